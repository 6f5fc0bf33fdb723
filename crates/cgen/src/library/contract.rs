//! The code and the bytes of a library whose entries state contracts. `docs/c-internals.md` has the argument.
//!
//! The contract bounds the cells of data. That nothing else grows is read off the code itself: it must make no wire,
//! and bail only for an error.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use reknit_core::{RuleBook, Symbol};
use reknit_front::Program;
use reknit_front::contracts::Reach;

use super::bound::{Bytes, WORD_BYTES, state_words};
use super::direct;
use super::entry::Entry;
use super::frames::Frames;
use crate::compile::{Code, Expectations, built};
use crate::reachable::Reachable;
use crate::unit::{RECORD_WORDS, Unit};

/// The contracts of all entries.
pub struct Contracts {
    reach: Reach,
    /// The rules, in which no array is lent.
    pub book: RuleBook,
}

impl Contracts {
    /// None unless each entry states one. The error says why they cannot size the buffer.
    pub fn of(
        program: &Program,
        book: &RuleBook,
        entries: &[Entry],
        alphabet: &[Symbol],
    ) -> Option<Result<Contracts, String>> {
        let functions: Vec<Symbol> = entries.iter().map(|entry| entry.call.function).collect();
        functions
            .iter()
            .all(|&function| program.front.contract(&book.symbols, function).is_some())
            .then_some(())?;
        let is_for_calls = |reach: &Reach| {
            reach.promises.iter().zip(entries).all(|(promise, entry)| promise.outputs == entry.call.outputs)
        };
        let Some(mut reach) = Reach::of(book, &functions, alphabet).filter(is_for_calls) else {
            return Some(Err("its contract does not hold for all that C can give it".to_owned()));
        };
        let Some(rules) = reach.without_loans.take() else {
            return Some(Err("it lends an array to a function, and a library can only copy it; hand it back with `array.get`".to_owned()));
        };
        let mut book = book.clone();
        rules.into_iter().for_each(|rule| book.define(Arc::new(rule)));
        Some(Ok(Contracts { reach, book }))
    }

    pub fn need_a_stack(&self) -> bool {
        self.reach.promises.iter().any(|promise| promise.terms.with_stack)
    }

    /// Each pair that can form.
    pub fn expectations(&self, reachable: &Reachable) -> Expectations {
        let (has_floats, book) = (reachable.has(Symbol::FLOAT), &self.book);
        let is_data = |&symbol: &Symbol| !symbol.is_storage() && book.symbols.primitive(symbol).is_none();
        let others = |function: Symbol| {
            reachable.symbols.iter().copied().filter(is_data).map(move |other| [function, other])
        };
        let wildcards =
            self.reach.pairs.iter().filter(|pair| pair[1] == Symbol::ANY).flat_map(|pair| others(pair[0]));
        let functions = BTreeSet::from_iter(self.reach.pairs.iter().map(|pair| pair[0]));
        let can_form = |&[function, other]: &[Symbol; 2]| {
            let is_generic =
                crate::reachable::is_generic(other) || (other != Symbol::PAIR && functions.contains(&other));
            other == Symbol::ANY
                || other == Symbol::ARRAY
                || (!is_generic && book.find(function, other).is_some())
        };
        let pairs = self.reach.pairs.iter().copied().chain(wildcards.filter(can_form));
        let pairs = pairs.filter(|pair| has_floats || pair[1] != Symbol::FLOAT);
        // A proof provides for every function value of the book, but only those that can be made need code.
        let pairs = pairs.filter(|pair| pair.iter().all(|&side| !side.is_agent() || reachable.has(side)));
        let mut partners = Expectations::new(pairs).partners;
        // A pair that meets a function is data, so it acts only where it applies or unpacks.
        partners
            .entry(Symbol::PAIR)
            .or_default()
            .retain(|&other| self.reach.pairs.contains(&[Symbol::PAIR, other]));
        Expectations { partners, is_exact: true, freezes: false, resumes: self.need_a_stack(), has_floats }
    }

    /// Whether the code takes nothing beyond data and its frames.
    pub fn are_kept_by(&self, code: &Code, alphabet: &[Symbol]) -> bool {
        // With a stack, calls that wait in cells have no bound.
        direct::is_complete(code, alphabet, &self.reach.data)
            && (!self.need_a_stack() || waiting(code).is_empty())
    }

    /// The most functions on the C stack, if the code keeps contracts without one.
    pub fn depth(&self, code: &Code, alphabet: &[Symbol]) -> Option<usize> {
        let waiting = waiting(code);
        let is_linked = |symbol: &Symbol| waiting.contains(symbol) || !code.library.flow.is_function(*symbol);
        direct::depth(code, &is_linked).filter(|_| !self.need_a_stack() && self.are_kept_by(code, alphabet))
    }

    pub fn bytes(
        &self,
        code: &Code,
        unit: &Unit,
        entries: &[Entry],
        alphabet: &[Symbol],
        frames: &Frames,
    ) -> Bytes {
        let arity = |symbol: Symbol| self.book.symbols.arity(symbol) as u128;
        // A free cell only serves another of its size, so each size has the most that any entry needs.
        let mut cells = BTreeMap::<u128, u128>::new();
        for (promise, entry) in self.reach.promises.iter().zip(entries) {
            let mut own = BTreeMap::from_iter(
                promise.cells.iter().map(|(&size, &count)| (size as u128, u128::from(count))),
            );
            *own.entry(arity(entry.call.function)).or_default() += 1;
            *own.entry(1).or_default() +=
                promise.outputs.iter().filter(|&&is_output| is_output).count() as u128;
            own.into_iter().for_each(|(size, count)| {
                _ = cells.entry(size).and_modify(|most| *most = count.max(*most)).or_insert(count)
            });
        }
        let first_task = if frames.depth.is_none() { RECORD_WORDS } else { 0 };
        let own_words = (state_words(unit) + 1 + first_task) as u128
            + cells.iter().map(|(size, count)| size * count).sum::<u128>();

        // Each variable of a frame may hold a call that has a cell, a closure, or a float.
        let is_copied = code
            .functions
            .iter()
            .flat_map(|function| &function.blocks)
            .flat_map(|block| &block.code)
            .any(|inst| matches!(inst.op, reknit_ir::Op::Copy));
        let is_built = code
            .functions
            .iter()
            .flat_map(built)
            .any(|symbol| self.reach.pairs.contains(&[Symbol::PAIR, symbol]) && arity(symbol) > 0);
        let closures = self
            .reach
            .closure_cells
            .iter()
            .filter(|_| is_copied || is_built)
            .map(|(size, count)| (size * count) as u128);
        let held: u128 = closures.chain(waiting(code).into_iter().map(arity)).sum();
        let variables = (frames.words + unit.registers) as u128;
        let spare = frames.cells.iter().map(|(size, count)| (size * count) as u128).sum::<u128>();
        let (frame_words, frame_floats) = (spare + variables * held, spare + variables * (1 + held));
        // A call on the last level still gets its frame.
        let depth = frames.depth.unwrap_or(1) as u128;
        let per_frame = |count: u128| if frames.depth.is_none() { count } else { 0 };

        let nodes = alphabet.iter().copied().filter(|&symbol| arity(symbol) > 0);
        let conditions = [
            (
                self.reach.promises.iter().any(|promise| promise.is_conditional),
                "each function value in it is in place",
            ),
            (
                self.reach.promises.iter().any(|promise| promise.shares_elements),
                "the elements that it reads are numbers",
            ),
            (frames.depth.is_none(), "its calls go no deeper than @_DEPTH"),
        ];
        Bytes {
            fixed: WORD_BYTES * (own_words + depth * frame_words),
            per_frame: WORD_BYTES * per_frame(frame_words),
            per_node: nodes.map(|symbol| (symbol, WORD_BYTES * arity(symbol))).collect(),
            inspected: self.inspected(code, entries, alphabet),
            floats: unit.has_floats.then(|| {
                [own_words - state_words(unit) as u128 + depth * frame_floats, per_frame(frame_floats)]
            }),
            has_arrays: unit.has_arrays,
            conditions: conditions.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect(),
        }
    }

    /// The constructors with ports that the rules look for in the inputs.
    fn inspected(&self, code: &Code, entries: &[Entry], alphabet: &[Symbol]) -> BTreeSet<Symbol> {
        let (flow, symbols) = (&code.library.flow, &self.book.symbols);
        let mut found: BTreeSet<Symbol> = BTreeSet::new();
        for Entry { call, footprint, .. } in entries {
            // Stating a contract then leaves the parameters of the macro as they were.
            if let Some(footprint) = footprint {
                found.extend(footprint.inspected());
                continue;
            }
            let inputs = (0..call.outputs.len())
                .filter(|&port| !call.outputs[port])
                .flat_map(|port| flow.reach(call.function, port));
            let mut pending: Vec<Symbol> = inputs.chain(flow.partners(call.function)).copied().collect();
            let mut seen = BTreeSet::new();
            while let Some(symbol) = pending.pop() {
                if alphabet.contains(&symbol) && seen.insert(symbol) {
                    pending.extend((0..symbols.arity(symbol)).flat_map(|port| flow.reach(symbol, port)));
                }
            }
            let matched = self.reach.pairs.iter().filter(|pair| pair[0] != Symbol::PAIR).map(|pair| pair[1]);
            let matched: BTreeSet<Symbol> = matched.filter(|&symbol| symbols.arity(symbol) > 0).collect();
            found.extend(if matched.is_disjoint(&seen) { matched } else { &matched & &seen });
        }
        found.into_iter().filter(|&symbol| alphabet.contains(&symbol) && symbols.arity(symbol) > 0).collect()
    }
}

/// The calls that the code puts in cells.
fn waiting(code: &Code) -> BTreeSet<Symbol> {
    let is_call = |&symbol: &Symbol| code.library.flow.is_function(symbol) && symbol != Symbol::ERASER;
    code.functions.iter().flat_map(built).filter(is_call).collect()
}
