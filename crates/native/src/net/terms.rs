//! Reads and frees terms between reductions.

use reknit_core::{Symbols, View};
use reknit_ir::Word;
use rustc_hash::FxHashSet;

use super::{Graph, number, wire};
use crate::memory::Cell;

/// What a word stands for, and the word after reading through filled wires.
pub(crate) fn view(mut word: Word) -> (View, Word) {
    while word.is_wire() {
        match wire::peek(Cell::of(word).atomic(0)) {
            Some(content) if content.tag() != Word::WAITING => word = content,
            _ => return (View::Open(word.address()), word),
        }
    }
    (number(word).map_or(View::Agent(word.symbol()), View::from), word)
}

impl Graph {
    /// Frees a term. `half_freed` has the open wires of which one end is gone already.
    pub fn free_term(&mut self, term: Word, symbols: &Symbols, half_freed: &mut FxHashSet<Cell>) {
        let mut pending = vec![term];
        while let Some(word) = pending.pop() {
            let word = self.resolve(word);
            let cell = Cell::of(word);
            if word.is_frozen() {
                self.release(word).ok();
            } else if word.is_wire() {
                if !half_freed.insert(cell) {
                    half_freed.remove(&cell);
                    self.heap.free(cell, 1);
                }
            } else if let arity @ 1.. = symbols.arity(word.symbol()) {
                // Without memory for the walk, the rest stays allocated.
                if pending.try_reserve(arity).is_err() {
                    return;
                }
                pending.extend((0..arity).rev().map(|port| cell.get(port)).filter(|word| !word.is_int()));
                self.heap.free(cell, self.sizes.words(arity));
            }
        }
    }
}
