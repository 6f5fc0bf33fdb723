//! After a stop: marks the terms that are kept where they lie, and frees all other memory.

use reknit_core::{Port, Symbol, Symbols, View};
use reknit_ir::{Word, array};
use rustc_hash::FxHashSet;

use super::array::{is_array, spare};
use super::merger::HUB_WORDS;
use super::{Graph, Tasks, view};
use crate::memory::{Cell, Full, Marks, Ports, SMALL_ARRAY, WORD};

impl Graph {
    /// Drops all but the terms at these ends, waiting pairs too, and counts the owners of what is
    /// frozen again. On an error the terms are still whole.
    pub fn keep_only(&mut self, ends: &mut [Port], symbols: &Symbols) -> Result<(), Full> {
        self.fresh = Tasks::new(&self.heap.pool);
        let (mut kept, mut owned) = (Marks::new(&self.heap.pool)?, Marks::new(&self.heap.pool)?);
        ends.iter_mut().for_each(|end| end.0 = view(Word(end.0)).1.0);
        let mut blocks = FxHashSet::default();
        let mut pending: Vec<Word> = ends.iter().map(|end| Word(end.0)).collect();
        while let Some(word) = pending.pop() {
            // No worker runs, and a port of a frozen cell is given the word that it has.
            let cell = Cell(word.address());
            let (ports, size) = match view(word).0 {
                _ if word.is_leaf() => continue,
                View::Open(_) => (0, 1),
                View::Int(_) | View::Float(_) => (Word::FLOAT_WORDS, Word::FLOAT_WORDS),
                View::Agent(Symbol::ARRAY) => (0, array::WORDS),
                View::Agent(Symbol::MERGER_INLET) => (HUB_WORDS, HUB_WORDS),
                View::Agent(_) => {
                    (symbols.arity(word.symbol()), self.sizes.words(symbols.arity(word.symbol())))
                }
            };
            if size == 0 || !kept.is_clear(cell) {
                continue;
            }
            kept.mark(cell, size);
            let (first, ports) = if is_array(word) {
                Graph::reset_array(word);
                let (first, count) = self.parts(word);
                let room = count + spare(word);
                if room > SMALL_ARRAY {
                    _ = blocks.insert(first.address())
                } else {
                    kept.mark(first, room)
                }
                (Cell(first.address()), count)
            } else {
                // This empties a wire, and clears the padding of an agent.
                (ports..size).for_each(|index| cell.set(index, Word::EMPTY));
                (cell, ports)
            };
            for port in (0..ports).rev().map(|port| first.field(port)) {
                port.set(0, view(port.get(0)).1);
                pending.try_reserve(1).map_err(|_| Full)?;
                pending.extend(Some(port.get(0)).filter(|word| !word.is_leaf()));
            }
        }
        self.heap.pool.keep_array_blocks(|address| blocks.contains(&address));
        self.heap.sweep(&kept);
        let elements =
            self.heap.pool.array_spans().into_iter().flat_map(|span| span.step_by(WORD as usize)).map(Cell);
        let words =
            kept.places().chain(elements).map(|place| place.get(0)).chain(ends.iter().map(|end| Word(end.0)));
        for word in words.filter(|word| word.is_frozen()) {
            if owned.is_clear(Ports::of(word)) { owned.mark(Ports::of(word), 1) } else { self.acquire(word) }
        }
        // A loose end cannot be changed, so one with a frozen term gets a wire, in which that can.
        for end in ends.iter_mut().filter(|end| Word(end.0).is_frozen()) {
            let wire = self.wire()?;
            Cell::of_wire(wire).set(0, Word(std::mem::replace(&mut end.0, wire.0)));
        }
        Ok(())
    }
}
