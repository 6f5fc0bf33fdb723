//! Guesses that a word is a number, from what its takers have been given. They would test it anyway. If that is
//! done at once, then copying it, reading it from an array and erasing it need no test of their own.

use reknit_core::primitive::Input;
use reknit_core::{Mark, Symbol};

use super::explorer::Explorer;
use super::graph::{Graph, Port};
use super::state::State;
use crate::{Cause, End, Event, Match, Pass, Spot, Test, Val, facts};

/// So many takers are asked.
const TAKERS: usize = 8;
/// An agent with more ports is frozen by a loop.
const FROZEN_PORTS: usize = 8;

impl Explorer<'_> {
    /// The kinds of all that a port has been seen with, or else is inferred to get.
    pub(super) fn kinds_at(&self, graph: &Graph, Port { node, port }: Port) -> Vec<Symbol> {
        let (Some(agent), flow) = (graph.agent(node), &self.library.flow) else { return Vec::new() };
        if let Some(primitive) = self.book.symbols.ruleless(agent.symbol)
            && let Some(input) = port.checked_sub(1 + primitive.outputs)
            && primitive.inputs.get(input) == Some(&Input::Number(Mark::Int))
        {
            return vec![Symbol::INT];
        }
        let (spot, inferred) = match port.checked_sub(1) {
            Some(index) => (Spot::argument(agent.symbol, index), flow.reach(agent.symbol, index)),
            None => (Spot::of(agent.symbol), flow.partners(agent.symbol)),
        };
        let seen = self.library.profile.partners(spot).guess();
        if seen.is_empty() { inferred.to_vec() } else { seen }
    }

    /// The ports that take what leaves by these, or copies of it.
    fn takers(graph: &Graph, mut ports: Vec<Port>) -> impl Iterator<Item = Port> {
        let next = move || {
            let taker = graph.peer(ports.pop()?);
            let symbol = graph.symbol(taker.node);
            ports.extend(graph.ports(taker.node).filter(|_| symbol == Some(Symbol::DUP) && taker.port == 0));
            Some(symbol.filter(|symbol| !matches!(*symbol, Symbol::DUP | Symbol::ERASER)).map(|_| taker))
        };
        std::iter::from_fn(next).take(TAKERS).flatten()
    }

    /// The kind of number that is likely to leave by these ports, unless such a guess has failed at the spot.
    pub(super) fn expected_number(&self, graph: &Graph, ports: Vec<Port>, spot: Spot) -> Option<Symbol> {
        if !self.speculates() || self.library.profile.is_common(spot, Event::Misjudged) {
            return None;
        }
        Self::takers(graph, ports).find_map(|taker| match self.kinds_at(graph, taker)[..] {
            [kind] if kind.is_number() && self.is_shareable(kind) => Some(kind),
            _ => None,
        })
    }

    /// The one agent with ports that the inference brings to a port.
    fn record_at(&self, graph: &Graph, Port { node, port }: Port) -> Option<Symbol> {
        let (symbol, flow) = (graph.symbol(node)?, &self.library.flow);
        let kinds =
            port.checked_sub(1).map_or_else(|| flow.partners(symbol), |index| flow.reach(symbol, index));
        let mut records = kinds.iter().copied().filter(|&kind| self.book.symbols.arity(kind) > 0);
        records.next().filter(|_| records.next().is_none())
    }

    /// The same for the partner of a `Dup`.
    pub(super) fn expected_record(&self, graph: &Graph, dup: usize) -> Option<Symbol> {
        Self::takers(graph, graph.ports(dup).collect()).find_map(|taker| self.record_at(graph, taker))
    }

    /// Notes the agent that is likely to be frozen into a variable. The code then tries that without a walk.
    pub(super) fn hint_record(&mut self, frozen: Val, record: Option<Symbol>) {
        let is_small = |&record: &Symbol| (1..=FROZEN_PORTS).contains(&self.book.symbols.arity(record));
        if let Some((frozen, record)) = frozen.var().zip(record.filter(is_small))
            && self.speculates()
            && facts::is_shareable(self.book, record).rely(&mut self.code.function.premises)
        {
            let words = self.words(record);
            self.code.function.hints.records.insert(frozen, (record, words));
        }
    }

    /// Whether code may leave out what it only hopes not to meet. Ahead of time it could not be made again.
    pub(super) fn speculates(&self) -> bool {
        self.has(Pass::Guess) && !self.library.profile.assumes_all
    }

    /// The test for a kind of number. It takes boxed floats only where they are common.
    pub(super) fn test_for(&self, kind: Symbol, spot: Spot) -> Test {
        let is_unboxed =
            kind == Symbol::FLOAT && self.speculates() && !self.library.profile.is_common(spot, Event::Boxed);
        if is_unboxed { Test::Unboxed } else { Test::Is(kind) }
    }

    /// Goes on where the guess is right, and gives the word that has been tested.
    pub(super) fn confirm(&mut self, state: &mut State, mut tests: Match, kind: Symbol, spot: Spot) -> Val {
        let (right, word) = (self.code.block(), tests.settle.as_ref().map(|settle| Val::Var(settle.word)));
        tests.arms.push((if kind == Symbol::INT { Test::Is(kind) } else { Test::Unboxed }, right));
        self.bail_match(state, &mut tests, super::bail::Reason::Other(Cause::Event(spot, Event::Misjudged)));
        let word = word.unwrap_or(tests.word);
        self.code.end(std::mem::replace(&mut state.block, right), End::Match(Box::new(tests)));
        word
    }

    /// Tests the partner of a `Dup` for the number that its copies are expected to be. Returns whether there is one.
    pub(super) fn copy_number(&mut self, state: &mut State, dup: usize, word: usize) -> bool {
        let spot = state.graph.agent(dup).expect("it is a `Dup`").spot;
        let Some(kind) = self.expected_number(&state.graph, state.graph.ports(dup).collect(), spot) else {
            return false;
        };
        let tests = self.open_match(state, word, true);
        let val = self.confirm(state, tests, kind, spot);
        let number = self.number_of(state, val, kind);
        state.learn_number(val, number);
        true
    }
}
