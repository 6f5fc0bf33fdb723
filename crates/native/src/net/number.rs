//! Numbers as words. Only the rare float that is [boxed](Word) has a cell.

use reknit_core::{Float, Number, Symbol};
use reknit_ir::Word;

use super::Graph;
use crate::memory::{Cell, Full, Owned, Ports};

/// The number that a word is, if it is one. It must not be a filled wire.
#[inline]
pub(crate) fn number(word: Word) -> Option<Number> {
    if word.is_int() {
        Some(Number::Int(word.as_int()))
    } else if word.is_float() {
        Some(word.as_float().into())
    } else {
        (word.cell_symbol() == Symbol::FLOAT)
            .then(|| Word::join([0, 1].map(|half| Ports::of(word).get(half))).into())
    }
}

/// The word for a float. `allocate` gives its cell, if it needs one.
#[inline]
pub(super) fn float_word(
    value: Float,
    allocate: impl FnOnce(usize) -> Result<Cell, Full>,
) -> Result<Word, Full> {
    if let Some(word) = Word::float(value.get()) {
        return Ok(word);
    }
    let cell = allocate(Word::FLOAT_WORDS)?;
    Word::halves(value.get()).into_iter().enumerate().for_each(|(half, word)| cell.set(half, word));
    Ok(Word::agent(Symbol::FLOAT, cell.0))
}

impl Graph {
    /// A new word for the number.
    #[inline]
    pub fn number_word(&mut self, number: Number) -> Result<Word, Full> {
        match number {
            Number::Int(value) => Ok(Word::int(value)),
            Number::Float(value) => float_word(value, |words| self.heap.allocate(words)),
        }
    }

    /// Gives up a boxed float that has been read.
    pub fn free_float(&mut self, word: Word) -> Result<(), Full> {
        let Some(float) = Owned::new(word) else { return self.release(word) };
        self.heap.free(float.cell(), Word::FLOAT_WORDS);
        Ok(())
    }
}
