//! Calls: passes an agent in its shape, and goes on with the results. The last call is a jump.

use std::sync::Arc;

use reknit_core::{BinaryOp, Mark, Reuse, Symbol};
use reknit_infer::Direction;

use super::explorer::Explorer;
use super::graph::{Agent, Class, Graph, Item, Port};
use super::state::State;
use super::variant::Partner;
use crate::slow_path::Obstacle;
use crate::{Arg, BlockId, Callee, Cause, Compare, End, Event, Kind, Op, Spot, Target, Val};

/// How a result comes back.
#[derive(Clone, Copy)]
enum Way {
    Returned(Option<(Symbol, usize)>),
    /// In the function's own word at this address.
    Local(Val),
}

/// A call that is being put together.
#[derive(Default)]
struct Passing {
    args: Vec<Val>,
    /// The ports of the removed agents that get results.
    outputs: Vec<(Port, Way)>,
    /// The words that the callee borrows. They stay in the net until it returns, and so keep their holds.
    lent: Vec<usize>,
}

impl Explorer<'_> {
    /// Leaves a pair to the linker.
    pub(super) fn link(&mut self, mut state: State, node: usize) {
        let args = self.take_pair(&mut state, node).to_vec();
        let wanted = self.wanted_cells(&state, None);
        let surplus = Self::surplus(&mut state, wanted);
        self.free_cells(&state, surplus);
        self.make_call(state, Callee::LINK, Passing { args, ..Passing::default() }, Spot::of(Symbol::ANY));
    }

    pub(super) fn link_slowly(&mut self, state: State, node: usize, obstacle: Obstacle) {
        self.note_slow_path(&state, node, obstacle);
        self.link(state, node);
    }

    pub(super) fn call(&mut self, mut state: State, node: usize, partner: Option<Partner>) {
        if let Some(guessed) = self.guess_arguments(&mut state, node) {
            self.call_as_known(guessed, node, partner);
        }
        self.call_as_known(state, node, partner);
    }

    fn call_as_known(&mut self, mut state: State, node: usize, partner: Option<Partner>) {
        let Agent { symbol, spot, .. } = *state.graph.agent(node).expect("an agent is called");
        let summary = self.summary(symbol);
        let integers: Vec<(Port, Mark)> = state
            .graph
            .ports(node)
            .filter(|port| summary.integers[port.port - 1])
            .map(|port| (port, Mark::Int))
            .collect();
        if !self.test_numbers(&mut state, node, &integers) {
            return;
        }
        self.skip_echo(&mut state, node);
        if state.graph.ports(node).any(|port| self.is_fed(&state.graph, port)) {
            self.note_slow_path(&state, node, Obstacle::EarlyCall);
        }
        if symbol == Symbol::DUP && !self.ruled_partners(symbol).is_empty() {
            self.note_slow_path(&state, node, Obstacle::Unshared);
        }
        let is_alone = self.is_alone(&state.graph, node);
        for (index, port) in state.graph.ports(node).enumerate() {
            let wants_place = summary.places[index] || (is_alone && summary.cycle.is_some());
            if wants_place && self.library.flow.direction(symbol, index) == Direction::Out {
                output_above(&state.graph, port).inspect(|&output| self.flush(&mut state, output));
            }
        }
        if is_alone && summary.cycle.is_some() {
            let graph = &state.graph;
            let arguments = graph
                .tree(node)
                .into_iter()
                .chain(graph.child(Port::principal(node)).into_iter().flat_map(|other| graph.tree(other)));
            let tuples =
                arguments.filter(|&tuple| graph.symbol(tuple).is_some_and(|symbol| self.is_tuple(symbol)));
            for field in tuples.flat_map(|tuple| graph.ports(tuple)).collect::<Vec<_>>() {
                output_above(&state.graph, field).inspect(|&output| self.flush(&mut state, output));
            }
        }
        let mut actual = self.describe(&mut state, node, partner, is_alone);
        if is_alone
            && summary.may_loop
            && has_misplaced_results(&state.graph, node, &actual, self.code.function.results)
        {
            // The callee can then jump to itself, whichever way it passes its outputs on.
            actual.iter_mut().filter(|arg| matches!(arg, Arg::Result(_))).for_each(|arg| *arg = Arg::Place);
        }

        let mut credits = if self.library.settings.reuse == Reuse::Off || summary.grows {
            Vec::new()
        } else {
            summary.credits.clone()
        };
        let mut wanted = self.wanted_cells(&state, Some(node));
        // The partner has no cell, and its rule may count on one. The state of a loop will need its own again.
        let partners = actual[0].agents().pop().into_iter();
        let records = actual[1..].iter().flat_map(Arg::agents).filter(|&record| !self.is_closure(record));
        for symbol in partners.chain(records).filter(|&symbol| !self.is_tuple(symbol) && !summary.grows) {
            credits.push(self.words(symbol));
            wanted
                .iter()
                .position(|&words| words == self.words(symbol))
                .inspect(|&at| _ = wanted.swap_remove(at));
        }
        let mut offered: Vec<u32> = state.spare.iter().map(|cell| cell.words).collect();
        offered.retain(|words| {
            wanted.iter().position(|other| other == words).map(|at| wanted.swap_remove(at)).is_none()
        });
        offered.retain(|words| {
            credits.iter().position(|other| other == words).map(|at| credits.swap_remove(at)).is_some()
        });
        offered.retain(|_| self.library.account.passes_cells());
        offered.sort_unstable();

        let callee = self.variant(symbol, &actual, &offered, partner);
        let target = Arc::clone(self.library.target(callee));
        let Target::Function(shape) = &*target else { unreachable!("a variant is a function") };
        let mut passing = Passing::default();
        state.graph.remove(node);
        for (port, arg) in shape.ports.iter().enumerate() {
            self.pass(&mut state, Port { node, port }, arg, &mut passing);
        }
        let wanted = self.wanted_cells(&state, None);
        let mut surplus = Self::surplus(&mut state, wanted);
        for &words in &shape.cells {
            let list =
                if surplus.iter().any(|cell| cell.words == words) { &mut surplus } else { &mut state.spare };
            // A loop leaves its spare cells where they are.
            let own =
                self.code.function.blocks[0].params.get(passing.args.len()).map(|&param| Val::Var(param));
            let same = list.iter().position(|cell| cell.words == words && Some(cell.address) == own);
            let cell =
                same.or(list.iter().rposition(|cell| cell.words == words)).map(|at| list.remove(at).address);
            passing.args.push(cell.unwrap_or_else(|| self.code.define(state.block, Op::Alloc(words), &[])));
        }
        self.free_cells(&state, surplus);
        self.make_call(state, callee, passing, spot);
    }

    fn pass(&mut self, state: &mut State, port: Port, arg: &Arg, passing: &mut Passing) {
        let peer = state.graph.peer(port);
        let val = match (arg, state.graph.item(peer.node)) {
            (Arg::Known(_, ports), _) => {
                state.graph.remove(peer.node);
                return state
                    .graph
                    .ports(peer.node)
                    .zip(ports)
                    .for_each(|(port, arg)| self.pass(state, port, arg, passing));
            }
            (Arg::Float, _) => {
                let number = self.read_number(state, port, Mark::Float);
                state.graph.remove_number(port);
                self.code.as_float(state.block, number)
            }
            (Arg::Result(unboxed), _) => return passing.outputs.push((port, Way::Returned(*unboxed))),
            (Arg::Lent, &Item::Word(val, Class::Lent(_))) => {
                passing.lent.push(peer.node);
                val
            }
            (Arg::Place, &Item::Place(address, offset)) => {
                state.graph.remove(peer.node);
                self.place(state.block, address, offset)
            }
            (Arg::Place, _) => {
                let local = self.code.local(state.block);
                passing.outputs.push((port, Way::Local(local)));
                local
            }
            _ => self.take(state, port),
        };
        passing.args.push(val);
    }

    /// The address of a port.
    pub(super) fn place(&mut self, block: BlockId, address: Val, offset: u32) -> Val {
        if offset == 0 { address } else { self.code.define(block, Op::Offset(offset), &[address]) }
    }

    fn make_call(&mut self, mut state: State, callee: Callee, passing: Passing, spot: Spot) {
        let is_complete = |state: &State, output: usize, term: usize| {
            // A held word that is stored after the call may take over the hold, and so need no count.
            let is_held = state.graph.word(term).is_some_and(|(val, class)| class == Class::Lent(Some(val)));
            matches!(state.graph.item(output), Item::Place(..))
                && state.graph.is_closed(term)
                && (!is_held || passing.lent.is_empty())
        };
        self.flush_outputs(&mut state, is_complete);
        self.release_idle_holds(&mut state);
        self.wake_stalled(&mut state);
        state.is_twin = false;
        if self.is_last(&state, &passing) {
            let spare = std::mem::take(&mut state.spare);
            self.free_cells(&state, spare);
            let end = if callee == self.code.function.callee {
                End::Jump(0, passing.args)
            } else {
                End::TailCall(callee, passing.args)
            };
            return self.code.end(state.block, end);
        }

        let kinds = vec![Kind::Owned; self.library.target(callee).results()];
        let mut results =
            self.code.emit_many(state.block, Op::Call(callee), &passing.args, &kinds).into_iter();
        passing.lent.into_iter().for_each(|word| _ = state.graph.remove(word));
        let mut unboxed = None;
        for (port, way) in passing.outputs {
            let val = match way {
                Way::Local(local) => self.code.define(state.block, Op::Load(0), &[local]),
                Way::Returned(_) => results.next().expect("the callee returns one for each output"),
            };
            let word = state.graph.replace(port, Item::Word(val, Class::Owned));
            if let Way::Returned(Some((symbol, arity))) = way {
                unboxed = Some((word, symbol, results.by_ref().take(arity).collect()));
            }
        }
        match unboxed {
            Some((word, symbol, ports)) => self.receive_unboxed(state, word, symbol, ports, spot),
            None => self.advance(state),
        }
    }

    /// Whether the callee's results are just the function's, and nothing else is left to do.
    fn is_last(&self, state: &State, passing: &Passing) -> bool {
        let mut next = 0;
        let is_own_result =
            |&(port, way): &(Port, Way)| match (state.graph.item(state.graph.peer(port).node), way) {
                (&Item::Result(index, own), Way::Returned(unboxed))
                    if index as usize == next && own == unboxed =>
                {
                    next += Arg::Result(own).results();
                    true
                }
                _ => false,
            };
        passing.outputs.iter().all(is_own_result)
            && next == self.code.function.results
            && state.holds.is_empty()
            && state.graph.nodes().count() == passing.outputs.len() + passing.lent.len()
    }

    fn receive_unboxed(
        &mut self,
        mut state: State,
        word: usize,
        symbol: Symbol,
        ports: Vec<Val>,
        spot: Spot,
    ) {
        let (val, _) = state.graph.word(word).expect("the result is a word");
        let [bare, other] = self.code.branch(state.block, Compare(BinaryOp::Eq, val, Val::Bare(symbol)));
        if self.is_tuple(symbol) && !self.provides_for(spot, Event::Boxed) {
            self.bail(&state.at(other), Cause::Event(spot, Event::Boxed));
        } else {
            self.advance(state.at(other));
        }
        let graph = &mut state.graph;
        graph.remove(word);
        let node = graph.add(Item::Agent(Agent::given(symbol, false)), ports.len());
        graph.connect(Port::principal(node), graph.peer(Port::principal(word)));
        graph
            .ports(node)
            .zip(ports)
            .for_each(|(port, val)| _ = graph.attach(Item::Word(val, Class::Owned), port));
        state.block = bare;
        self.advance(state);
    }
}

/// The output that gets the data which has a hole at this port.
fn output_above(graph: &Graph, port: Port) -> Option<usize> {
    let far = Some(graph.peer(port)).filter(|far| far.port > 0)?;
    let head = Some(graph.head(far.node)).filter(|&head| !graph.acts(head))?;
    graph.child(Port::principal(head)).filter(|&output| graph.is_output(output))
}

/// Whether the call's results all go to the function's own, but not one to one.
fn has_misplaced_results(graph: &Graph, node: usize, actual: &[Arg], results: usize) -> bool {
    let returned = graph.ports(node).zip(&actual[1..]).filter(|(_, arg)| matches!(arg, Arg::Result(_)));
    let index = |(port, _): (Port, &Arg)| {
        if let Item::Result(index, _) = graph.item(graph.peer(port).node) { Some(*index) } else { None }
    };
    let Some(indices) = returned.map(index).collect::<Option<Vec<u32>>>() else { return false };
    !indices.is_sorted() || actual.iter().map(Arg::results).sum::<usize>() != results
}
