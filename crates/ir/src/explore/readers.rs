//! Makes reading through `dup` free. The readers of a held word go before its writer, which then ends the hold and
//! is the last owner. And a record whose copies are only taken apart is not frozen at all: its fields are.

use reknit_core::Symbol;

use super::explorer::Explorer;
use super::graph::{Class, Graph, Item, Port};
use super::state::State;
use crate::summary::Summary;
use crate::{Cause, End, Event, Op, Pass, Test, Val};

/// Whether a call starts a loop that passes the held word on unchanged. One frame then holds it for all rounds.
pub(super) fn is_steady(graph: &Graph, call: usize, summary: &Summary, hold: Val) -> bool {
    let is_held = |word: usize| graph.word(word) == Some((hold, Class::Lent(Some(hold))));
    let steady = graph.ports(call).zip(&summary.steady).filter(|port| *port.1);
    steady.filter_map(|port| graph.child(port.0)).flat_map(|argument| graph.tree(argument)).any(is_held)
}

impl Explorer<'_> {
    /// What `find` sees in the terms that a call is likely to change. It is given the node on each port.
    fn written<T>(&mut self, graph: &Graph, node: usize, find: impl Fn(usize) -> Vec<T>) -> Vec<T> {
        let Some(symbol) = graph.symbol(node).filter(|_| graph.acts(node) && self.has(Pass::Readers)) else {
            return Vec::new();
        };
        let found = (0..=graph.arity(node)).filter_map(|port| {
            let found = find(graph.child(Port { node, port })?);
            (!found.is_empty() && self.library.writes(self.book, symbol, port).guess()).then_some(found)
        });
        found.flatten().collect()
    }

    /// The holds of the borrowed words that a call is likely to change, once for each word.
    fn written_holds(&mut self, graph: &Graph, node: usize) -> Vec<Val> {
        let hold = |word: usize| if let (_, Class::Lent(hold)) = graph.word(word)? { hold } else { None };
        let mut holds = self.written(graph, node, |child| {
            let data = (!graph.acts(child)).then(|| graph.tree(child));
            data.into_iter().flatten().filter_map(hold).collect()
        });
        if let Some(symbol) = graph.symbol(node) {
            holds.retain(|&hold| !is_steady(graph, node, &self.summary(symbol), hold));
        }
        holds
    }

    /// Whether a call is likely to change a term that the function owns.
    pub(super) fn is_writer(&mut self, graph: &Graph, node: usize) -> bool {
        let owned = |child: usize| Vec::from_iter(graph.word(child).filter(|word| word.1 == Class::Owned));
        !self.written(graph, node, owned).is_empty()
    }

    /// Whether a call is likely to change a term that something else has borrowed too.
    pub(super) fn is_early_writer(&mut self, state: &State, node: usize) -> bool {
        !state.holds.is_empty()
            && self
                .written_holds(&state.graph, node)
                .into_iter()
                .any(|hold| state.borrowers(hold).count() > 1)
    }

    /// Before such a call: makes owners of the borrowers, so that the hold itself does not keep the term shared.
    /// That gains nothing while two of them are the held word.
    pub(super) fn end_holds(&mut self, state: &mut State, node: usize) {
        if state.holds.is_empty() {
            return;
        }
        for hold in self.written_holds(&state.graph, node) {
            let (whole, parts): (Vec<usize>, Vec<usize>) = state
                .borrowers(hold)
                .partition(|&word| state.graph.word(word).is_some_and(|(val, _)| val == hold));
            if whole.len() > 1 || !state.holds.contains(&hold) {
                continue;
            }
            for word in parts.into_iter().chain(whole.iter().copied()) {
                let (val, _) = state.graph.word(word).expect("a borrower is a word");
                if val != hold {
                    self.code.emit(state.block, Op::Acquire, &[val]);
                    self.code.function.hints.shared.extend(val.var());
                }
                *state.graph.item_mut(word) = Item::Word(val, Class::Owned);
            }
            if whole.is_empty() { self.release(state, hold) } else { state.forget_hold(hold) }
        }
    }

    /// The record that all copies of a `Dup`'s partner, but at most one, are about to be taken apart as.
    fn inspected_record(&mut self, graph: &Graph, dup: usize) -> Option<Symbol> {
        let (mut copies, mut record, mut others) = (Vec::from_iter(graph.ports(dup)), None, 0);
        while let Some(copy) = copies.pop() {
            let taker = graph.child(copy).and_then(|taker| Some((taker, graph.agent(taker)?)));
            match taker {
                Some((taker, agent)) if agent.symbol == Symbol::DUP && taker != dup => {
                    copies.extend(graph.ports(taker))
                }
                Some((_, agent)) if agent.symbol == Symbol::ERASER => {}
                Some((_, agent)) if agent.acts && self.inlines(agent) => {
                    match self.library.partners(self.book, agent.symbol).guess()[..] {
                        [symbol] if record.is_none_or(|other| other == symbol) => record = Some(symbol),
                        _ => others += 1,
                    }
                }
                _ => others += 1,
            }
        }
        record.filter(|&symbol| {
            others <= 1
                && self.book.symbols.arity(symbol) > 0
                && self.book.is_shareable(symbol)
                && !self.library.flow.is_recursive(self.book, symbol)
        })
    }

    /// Lets a `Dup` go on with the fields of such a record. Returns whether the state, where the word is anything
    /// else, has been dealt with too. A run gives up where that is common, since a record that is frozen stays so.
    pub(super) fn copy_fields(&mut self, state: &mut State, node: usize, word: usize) -> bool {
        let record = self.has(Pass::Readers).then(|| self.inspected_record(&state.graph, node)).flatten();
        let dup = state.graph.agent(node).expect("it is a `Dup`").clone();
        let is_shared = self.speculates() && self.library.profile.is_common(dup.spot, Event::Shared);
        let Some(record) = record.filter(|_| !is_shared && self.room() == crate::budget::Room::Plenty) else {
            return false;
        };
        let mut tests = self.open_match(state, word, false);
        let mut found = state.at(self.code.block());
        tests.arms.push((Test::Is(record), found.block));
        self.code.end(std::mem::replace(&mut state.block, tests.otherwise), End::Match(Box::new(tests)));
        let other = self.expose(&mut found, word, record, &dup);
        if self.apply_builtin(&mut found, node, other) {
            self.advance(found)
        } else {
            self.bail(&found, Cause::Untried)
        }
        let is_rare = !self.provides_for(dup.spot, Event::Shared);
        if is_rare {
            self.bail(state, Cause::Event(dup.spot, Event::Shared));
        }
        is_rare
    }
}
