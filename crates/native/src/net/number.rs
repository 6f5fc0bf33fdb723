//! Numbers as words. A float is an agent whose two ports are integers, so no walk needs to know of it.

use reknit_core::{Float, Number, Symbol};
use reknit_ir::Word;

use super::Graph;
use crate::memory::{Cell, Full};

/// The number that a word is, if it is one. It must not be a filled wire.
#[inline]
pub(crate) fn number(word: Word) -> Option<Number> {
    match word.symbol() {
        Symbol::INT if word.is_int() => Some(Number::Int(word.as_int())),
        Symbol::FLOAT => {
            let bits = Word::join([0, 1].map(|port| Cell::of(word).get(port)));
            Some(Number::Float(Float::new(f64::from_bits(bits))))
        }
        _ => None,
    }
}

/// Fills a new cell of two ports.
#[inline]
pub(super) fn float_in(cell: Cell, value: Float) -> Word {
    let halves = Word::halves(value.get().to_bits());
    (0..2).for_each(|port| cell.set(port, halves[port]));
    Word::agent(Symbol::FLOAT, cell.0)
}

impl Graph {
    /// A new word for the number.
    #[inline]
    pub(super) fn number_word(&mut self, number: Number) -> Result<Word, Full> {
        match number {
            Number::Int(value) => Ok(Word::int(value)),
            Number::Float(value) => Ok(float_in(self.heap.allocate(self.sizes.words(2))?, value)),
        }
    }

    /// Gives up a float that has been read.
    pub(super) fn free_float(&mut self, word: Word) -> Result<(), Full> {
        if word.is_frozen() {
            return self.release(word);
        }
        self.heap.free(Cell::of(word), self.sizes.words(2));
        Ok(())
    }
}
