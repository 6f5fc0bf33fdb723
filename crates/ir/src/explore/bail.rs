//! Turns a state into a [`Residue`].

use std::sync::{Arc, OnceLock};

use reknit_core::{Net, RuleBook, Span, Term};
use rustc_hash::FxHashMap;

use super::Explorer;
use super::graph::{Class, End, Kind};
use super::state::State;
use crate::{BlockId, Cause, End as Exit, Loose, Operand, Residue, Spot, Target, Val, Var};

/// A [`Cause`], with a node of the state for its word.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Partner(Spot, usize),
    Integer(Spot, usize),
    Other(Cause),
}

/// The variables that a residue reads.
struct Operands<'a> {
    vals: Vec<Val>,
    /// A float is passed as its bits, so that the way that does not bail never takes it apart.
    cuts: &'a FxHashMap<Val, (Val, usize)>,
}

impl Operands<'_> {
    fn of(&mut self, val: Val) -> Operand {
        match (val, self.cuts.get(&val)) {
            (Val::Const(word), _) => Operand::Const(word),
            (_, Some(&(bits, half))) => Operand::Half(self.position(bits), half),
            _ => Operand::Arg(self.position(val)),
        }
    }

    fn position(&mut self, val: Val) -> u32 {
        let known = self.vals.iter().position(|&other| other == val);
        known.unwrap_or_else(|| {
            self.vals.push(val);
            self.vals.len() - 1
        }) as u32
    }
}

/// The whole of a call as a net, whose operands are the call's arguments.
pub fn unstarted(book: &RuleBook, target: &Target) -> Residue {
    // The halves of each float go by variables of their own, after the parameters.
    let (count, mut cuts) = (target.params() as u32, FxHashMap::default());
    let mut split = |bits: Val| {
        [0, 1].map(|half| {
            let val = Val::Var(Var(count + cuts.len() as u32));
            cuts.insert(val, (bits, half));
            val
        })
    };
    let state = if let Target::Function(shape) = target {
        State::of_shape(book, shape, &mut split)
    } else {
        State::of_pair()
    };
    let vals = (0..count).map(|index| Val::Var(Var(index))).collect();
    residue(&state, Reason::Other(Cause::Unstarted), &mut Operands { vals, cuts: &cuts })
}

fn residue(state: &State, reason: Reason, operands: &mut Operands) -> Residue {
    let (graph, mut net, mut slots) = (&state.graph, Net::default(), Vec::new());
    let mut nodes: Vec<usize> = graph.nodes().collect();
    nodes.sort_by_key(|&node| graph.agent(node).map(|agent| (!agent.acts, &agent.path)));
    let mut terms = vec![Term::Int(0); graph.bound()];
    for &node in &nodes {
        let loose = match *graph.kind(node) {
            Kind::Agent(ref agent) => {
                terms[node] =
                    net.add_node(agent.symbol, &vec![Term::Int(0); graph.arity(node)], None, Span::NONE);
                continue;
            }
            Kind::Word(val, Class::Int | Class::Owned) => Loose::Word(operands.of(val)),
            Kind::Word(val, Class::Waiter) => Loose::Waiter(operands.of(val)),
            Kind::Word(val, Class::Lent(_)) => Loose::Lent(operands.of(val)),
            Kind::Place(address, offset) => Loose::Place(operands.of(address), offset),
            Kind::Result(index, _) => Loose::Result(index),
            Kind::Gone => unreachable!("it is not among the nodes"),
        };
        terms[node] = Term::Slot(slots.len() as u32);
        slots.push(loose);
    }
    let mut is_linked = vec![false; graph.bound()];
    let (agents, others): (Vec<usize>, Vec<usize>) =
        nodes.iter().partition(|&&node| graph.agent(node).is_some());
    for node in agents.into_iter().chain(others) {
        let set = |net: &mut Net, port: End, term: Term| {
            let Term::Node(id) = terms[port.node] else { unreachable!("only an agent has such a port") };
            net.set_port(id, port.port - 1, term);
        };
        let parent = graph.peer(End::principal(node));
        if parent.port == 0 && !std::mem::replace(&mut is_linked[node], true) {
            is_linked[parent.node] = true;
            net.links.push((terms[node], terms[parent.node]));
        } else if parent.port > 0 && graph.arity(node) == 0 {
            set(&mut net, parent, terms[node]);
        } else if parent.port > 0 {
            // The two may be part of a circle, which a net can only close with a wire.
            let wire = net.add_wire("");
            set(&mut net, parent, wire);
            net.links.push((terms[node], wire));
        }
        for (port, far) in graph.ports(node).map(|port| (port, graph.peer(port))) {
            if far.port > 0 && (port.node, port.port) < (far.node, far.port) {
                let wire = net.add_wire("");
                [port, far].into_iter().for_each(|end| set(&mut net, end, wire));
            }
        }
    }
    let mut word = |node: usize| operands.of(graph.word(node).expect("a word was tested").0);
    let cause = match reason {
        Reason::Partner(spot, node) => Cause::Partner(spot, word(node)),
        Reason::Integer(spot, node) => Cause::Integer(spot, word(node)),
        Reason::Other(cause) => cause,
    };
    let spare = state.spare.iter().map(|cell| (operands.of(cell.address), cell.words)).collect();
    let held = state.holds.iter().map(|&hold| operands.of(hold)).collect();
    Residue { cause, slots, spare, held, net, recursive: Vec::new(), arranged: OnceLock::new() }
}

impl Explorer<'_> {
    pub(super) fn bail(&mut self, state: &State, cause: Cause) {
        self.bail_from(state.block, state, Reason::Other(cause));
    }

    /// Ends a block by handing the state to the runtime. Returns the number of the residue.
    pub(super) fn bail_from(&mut self, block: BlockId, state: &State, reason: Reason) -> u32 {
        let mut operands = Operands { vals: Vec::new(), cuts: &self.cuts };
        let mut residue = residue(state, reason, &mut operands);
        let operands = operands.vals;
        let calls = state.graph.agents().filter(|(_, agent)| agent.acts).map(|(_, agent)| agent.symbol);
        residue.recursive.extend(calls.filter(|&symbol| self.is_recursive(symbol)));
        let index = self.function.residues.len() as u32;
        self.size += operands.len() / 2;
        self.function.residues.push(Arc::new(residue));
        self.end(block, Exit::Bail(index, operands));
        index
    }
}
