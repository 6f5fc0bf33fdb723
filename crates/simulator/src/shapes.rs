//! Generated graphs: the shapes that programs have. Costs are in interactions.

use reknit_schedule::graph::{Graph, Step, StepId};

/// The bytes of a list cell.
const CELL: i64 = 16;

#[derive(Clone, Copy)]
enum Function {
    Main,
    Branch,
    Join,
    Loop,
    Element,
    Sum,
}

/// Adds a step that loops so many times, as the last call of its caller.
fn call(graph: &mut Graph, caller: StepId, function: Function, turns: u64, needs: &[StepId]) -> StepId {
    let id = graph.len();
    let step =
        Step { kind: function as u64, turns, interactions: 1, needs: needs.to_vec(), ..Step::default() };
    graph.push(Step { is_slight: matches!(function, Function::Join | Function::Sum), ..step });
    graph[caller].calls.push(id);
    id
}

fn start() -> Graph {
    vec![Step { kind: Function::Main as u64, turns: 1, ..Step::default() }]
}

/// A function that calls itself twice and joins the results. Each leaf holds `bytes` while it works.
pub fn tree(depth: u32, mut cost: impl FnMut() -> u64, bytes: i64) -> Graph {
    fn grow(
        graph: &mut Graph,
        caller: StepId,
        depth: u32,
        cost: &mut dyn FnMut() -> u64,
        bytes: i64,
    ) -> StepId {
        let node = call(graph, caller, Function::Branch, 1, &[]);
        let (needs, held) = match depth {
            0 => (vec![call(graph, node, Function::Element, cost(), &[])], bytes),
            _ => ((0..2).map(|_| grow(graph, node, depth - 1, cost, bytes)).collect(), 0),
        };
        let join = call(graph, node, Function::Join, 1, &needs);
        (graph[node].growth, graph[join].growth) = (held, -held);
        join
    }
    let mut graph = start();
    grow(&mut graph, 0, depth, &mut cost, bytes);
    graph
}

/// What a loop does with the results of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loop {
    /// It makes a list of them, which is then summed.
    Map,
    /// It adds each to its sum at once.
    Fold,
    /// It gives each to the next element, so nothing can be done side by side.
    Chain,
}

/// A loop that makes a call for each of so many elements.
pub fn each(kind: Loop, length: usize, mut cost: impl FnMut() -> u64) -> Graph {
    let (mut graph, mut caller, mut last, mut elements) = (start(), 0, None, Vec::new());
    for _ in 0..length {
        caller = call(&mut graph, caller, Function::Loop, 1, &[]);
        let needs = last.filter(|_| kind == Loop::Chain);
        let element = call(&mut graph, caller, Function::Element, cost(), needs.as_slice());
        let operands = Vec::from_iter(last.into_iter().chain([element]));
        match kind {
            Loop::Map => elements.push(element),
            Loop::Fold => last = Some(call(&mut graph, caller, Function::Sum, 1, &operands)),
            Loop::Chain => last = Some(element),
        }
    }
    elements.into_iter().fold(0, |caller, element| {
        let sum = call(&mut graph, caller, Function::Sum, 1, &[element]);
        (graph[element - 1].growth, graph[sum].growth) = (CELL, -CELL);
        sum
    });
    graph
}

/// A producer of so many pieces, each of `cells` list cells, and stages that each take the last one's pieces. The last
/// stage frees them.
pub fn stream(pieces: usize, cells: u64, stages: usize) -> Graph {
    let (mut graph, mut earlier) = (start(), Vec::new());
    for stage in 0..=stages {
        let mut caller = 0;
        earlier = Vec::from_iter((0..pieces).map(|piece| {
            caller = call(&mut graph, caller, Function::Loop, cells, earlier.get(piece).copied().as_slice());
            let step = &mut graph[caller];
            step.kind += (stage as u64) << 8;
            step.only_produces = stage == 0;
            step.growth = CELL * (i64::from(stage == 0) - i64::from(stage == stages));
            caller
        }));
    }
    graph
}

/// So many runs of a graph, each when all of the last is done.
pub fn phases(phase: &Graph, count: usize) -> Graph {
    let (mut graph, mut ends) = (start(), Vec::new());
    for _ in 0..count {
        let base = graph.len();
        let moved = |ids: &[StepId]| ids.iter().map(|id| id + base).collect();
        graph.extend(phase.iter().map(|step| Step {
            needs: moved(&step.needs),
            calls: moved(&step.calls),
            ..*step
        }));
        graph[0].calls.push(base);
        graph[base].needs = ends;
        ends = (base..graph.len()).rev().filter(|&id| graph[id].calls.is_empty()).collect();
    }
    graph
}
