//! Reads and frees terms between reductions.

use reknit_core::{Sharing, Symbol, View};
use reknit_ir::Word;
use rustc_hash::FxHashSet;

use super::text::{self, Cursor};
use super::{Graph, array, number, wire};
use crate::memory::{Cell, Owned, Ports, owners};

/// What a word stands for, and the word after reading through filled wires.
pub(crate) fn view(mut word: Word) -> (View, Word) {
    while word.is_wire() {
        match wire::peek(Cell::of_wire(word).atomic(0)) {
            Some(content) if content.tag() != Word::WAITING => word = content,
            _ => return (View::Open(word.address()), word),
        }
    }
    let agent = || View::Agent(if Cursor::of(word).is_some() { Symbol::CONS } else { word.symbol() });
    (number(word).map_or_else(agent, View::from), word)
}

/// A child of an agent.
pub(crate) enum Child {
    At(Ports),
    /// A letter or a list cell inside a run, which has no place.
    Packed(Word),
}

impl Child {
    pub fn word(self) -> Word {
        match self {
            Child::At(place) => place.get(0),
            Child::Packed(word) => word,
        }
    }
}

/// That of the agent that a word stands for.
#[inline]
pub(crate) fn child(word: Word, index: usize) -> Child {
    let word = view(word).1;
    match Cursor::of(word) {
        Some(cursor) => cursor.child(index),
        None if array::is_array(word) => Child::At(array::element(word, index)),
        None => Child::At(Ports::of(word).field(index)),
    }
}

impl Graph {
    /// What is known of a term that the caller owns, or that is a part of one.
    pub fn sharing(&self, word: Word) -> Sharing {
        let word = view(word).1;
        if !word.is_frozen() {
            Sharing::Unknown
        } else if owners::sole(Ports::of(word).shadow(self.heap.shadow).atomic(0)).is_some() {
            Sharing::Closed
        } else {
            Sharing::Shared(word.address())
        }
    }

    /// Whether a term has no open wire.
    pub(super) fn is_whole(&self, mut word: Word) -> bool {
        let (is_known, mut later) = (|word: Word| word.is_leaf() || word.is_frozen(), Vec::new());
        loop {
            while word.tag() == Word::tag_of(Symbol::CONS)
                && !word.is_frozen()
                && is_known(Ports::of(word).get(0))
            {
                word = Ports::of(word).get(1);
            }
            let mut next = None;
            if word.is_wire() {
                next = Some(view(word).1);
                if next.is_some_and(Word::is_wire) {
                    return false;
                }
            } else if !is_known(word) && Cursor::of(word).is_some() {
                next = Some(Ports::of(word).get(text::TAIL));
            } else if !is_known(word) {
                let open = self.children(word).rev().filter(|&child| !is_known(child));
                open.for_each(|child| later.extend(next.replace(child)));
            }
            let Some(next) = next.or_else(|| later.pop()) else { return true };
            word = next;
        }
    }

    /// Frees a term. `half_freed` has the open wires of which one end is gone already.
    pub fn free_term(&mut self, term: Word, half_freed: &mut FxHashSet<Cell>) {
        let (mut next, mut pending, list_words) = (Some(term), Vec::new(), self.sizes.words(2));
        while let Some(mut word) = next.take().or_else(|| pending.pop()) {
            while word.tag() == Word::tag_of(Symbol::CONS)
                && let Some(cell) = Owned::new(word).map(Owned::cell)
                && cell.get(0).is_leaf()
            {
                word = cell.get(1);
                self.heap.free(cell, list_words);
            }
            let word = self.resolve(word);
            let Some(agent) = Owned::new(word) else {
                self.release(word).ok();
                continue;
            };
            if word.is_wire() {
                let cell = agent.cell();
                if !half_freed.insert(cell) {
                    half_freed.remove(&cell);
                    self.heap.free(cell, 1);
                }
            } else if !word.is_leaf() && word.symbol() != Symbol::MERGER_INLET {
                for child in self.children(word).rev().filter(|child| !child.is_leaf()) {
                    // Without memory for the walk, the rest stays allocated.
                    if next.is_some() && pending.try_reserve(1).is_err() {
                        return;
                    }
                    pending.extend(next.replace(child));
                }
                self.free_agent(agent);
            }
        }
    }
}
