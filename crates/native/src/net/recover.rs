//! After a stop: marks the terms that are kept where they lie, and frees all other memory.

use reknit_core::{Port, Symbol, Symbols, View};
use reknit_ir::Word;

use super::merger::HUB_WORDS;
use super::{Graph, Tasks, view};
use crate::memory::{Cell, Full, Marks};

impl Graph {
    /// Drops all but the terms at these ends, waiting pairs too, and counts the owners of what is
    /// frozen again. On an error nothing has been freed.
    pub fn keep_only(&mut self, ends: &mut [Port], symbols: &Symbols) -> Result<(), Full> {
        self.fresh = Tasks::new(&self.heap.pool);
        let (mut kept, mut owned) = (Marks::new(&self.heap.pool)?, Marks::new(&self.heap.pool)?);
        ends.iter_mut().for_each(|end| end.0 = view(Word(end.0)).1.0);
        let mut pending: Vec<Word> = ends.iter().map(|end| Word(end.0)).collect();
        while let Some(word) = pending.pop() {
            let cell = Cell::of(word);
            let (ports, size) = match view(word).0 {
                View::Int(_) => continue,
                View::Open(_) => (0, 1),
                View::Float(_) => (2, self.sizes.words(2)),
                View::Agent(Symbol::MERGER_INLET) => (HUB_WORDS, HUB_WORDS),
                View::Agent(symbol) => (symbols.arity(symbol), self.sizes.words(symbols.arity(symbol))),
            };
            if size == 0 || !kept.is_clear(cell) {
                continue;
            }
            kept.mark(cell, size);
            // This empties a wire, and clears the padding of an agent.
            (ports..size).for_each(|index| cell.set(index, Word::EMPTY));
            pending.try_reserve(ports).map_err(|_| Full)?;
            for port in (0..ports).rev() {
                cell.set(port, view(cell.get(port)).1);
                pending.extend(Some(cell.get(port)).filter(|word| !word.is_int()));
            }
        }
        self.heap.sweep(&kept);
        let words = kept.places().map(|place| place.get(0)).chain(ends.iter().map(|end| Word(end.0)));
        for word in words.filter(|word| word.is_frozen()) {
            if owned.is_clear(Cell::of(word)) { owned.mark(Cell::of(word), 1) } else { self.acquire(word) }
        }
        Ok(())
    }
}
