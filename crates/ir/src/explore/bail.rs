//! Turns a state into a [`Snapshot`].

use std::sync::{Arc, OnceLock};

use reknit_core::{Net, RuleBook, Span, Term};
use rustc_hash::FxHashMap;

use super::explorer::Explorer;
use super::graph::{Class, Item, Port};
use super::state::State;
use crate::{BlockId, Cause, End, Loose, Operand, Snapshot, Spot, Target, Val, Var, Word};

/// A [`Cause`], with a node of the state for its word.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Partner(Spot, usize),
    Integer(Spot, usize),
    Other(Cause),
}

/// The variables that a snapshot reads.
#[derive(Default)]
struct Operands {
    vals: Vec<Val>,
    positions: FxHashMap<Val, u32>,
}

impl Operands {
    fn of(&mut self, val: Val) -> Operand {
        if let Some(bits) = val.bits() {
            return Operand::Const(Word(bits));
        }
        Operand::Arg(*self.positions.entry(val).or_insert_with(|| {
            self.vals.push(val);
            self.vals.len() as u32 - 1
        }))
    }
}

/// The whole of a call as a net, whose operands are the call's arguments.
pub fn unstarted(book: &RuleBook, target: &Target) -> Snapshot {
    let state =
        if let Target::Function(shape) = target { State::of_shape(book, shape) } else { State::of_pair() };
    let mut operands = Operands::default();
    (0..target.params().len() as u32).for_each(|index| _ = operands.of(Val::Var(Var(index))));
    snapshot(&state, Reason::Other(Cause::Unstarted), &mut operands)
}

fn snapshot(state: &State, reason: Reason, operands: &mut Operands) -> Snapshot {
    let (graph, mut net, mut slots) = (&state.graph, Net::default(), Vec::new());
    let mut nodes: Vec<usize> = graph.nodes().collect();
    nodes.sort_by_key(|&node| graph.agent(node).map(|agent| (!agent.acts, &agent.path)));
    let mut terms = vec![Term::Int(0); graph.bound()];
    for &node in &nodes {
        let loose = match *graph.item(node) {
            Item::Agent(ref agent) => {
                terms[node] =
                    net.add_node(agent.symbol, &vec![Term::Int(0); graph.arity(node)], None, Span::NONE);
                continue;
            }
            Item::Word(val, Class::Int | Class::Owned) => Loose::Word(operands.of(val)),
            Item::Word(val, Class::Float) => match state.encoded(val) {
                Some(word) => Loose::Word(operands.of(word)),
                None => Loose::Float(operands.of(val)),
            },
            Item::Word(val, Class::Waiter) => Loose::Waiter(operands.of(val)),
            Item::Word(val, Class::Lent(_)) => Loose::Lent(operands.of(val)),
            Item::Place(address, offset) => Loose::Place(operands.of(address), offset),
            Item::Result(index, _) => Loose::Result(index),
            Item::Gone => unreachable!("it is not among the nodes"),
        };
        terms[node] = Term::Slot(slots.len() as u32);
        slots.push(loose);
    }
    let mut is_linked = vec![false; graph.bound()];
    let (agents, others): (Vec<usize>, Vec<usize>) =
        nodes.iter().partition(|&&node| graph.agent(node).is_some());
    for node in agents.into_iter().chain(others) {
        let set = |net: &mut Net, port: Port, term: Term| {
            let Term::Node(id) = terms[port.node] else { unreachable!("only an agent has such a port") };
            net.set_port(id, port.port - 1, term);
        };
        let parent = graph.peer(Port::principal(node));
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
    Snapshot { cause, site: None, slots, spare, held, net, recursive: Vec::new(), arranged: OnceLock::new() }
}

impl Explorer<'_> {
    pub(super) fn bail(&mut self, state: &State, cause: Cause) {
        self.bail_from(state.block, state, Reason::Other(cause));
    }

    /// Ends a block by handing the state to the runtime. Returns the number of the snapshot.
    pub(super) fn bail_from(&mut self, block: BlockId, state: &State, reason: Reason) -> u32 {
        let mut operands = Operands::default();
        let mut snapshot = snapshot(state, reason, &mut operands);
        let operands = operands.vals;
        let calls = state.graph.agents().filter(|(_, agent)| agent.acts).map(|(_, agent)| agent.symbol);
        snapshot.recursive.extend(calls.filter(|&symbol| self.is_recursive(symbol)));
        let index = self.code.function.snapshots.len() as u32;
        self.code.size += operands.len() / 2;
        self.code.function.snapshots.push(Arc::new(snapshot));
        self.code.end(block, End::Bail(index, operands));
        index
    }
}
