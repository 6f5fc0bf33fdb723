//! Puts terms back in the order in which they are walked.
//!
//! Relinking in place scatters a list over the heap, and then each step waits for memory. But a worker
//! owns all that hangs from its pairs, down to open wires and frozen terms, so nothing else points to those cells. It
//! may write the terms out, and back into the same cells in another order.

use reknit_core::{Symbol, Symbols};
use reknit_ir::Word;

use super::Graph;
use crate::memory::{Ascending, Cell, CellSet, Owned};

/// The ports that a walk in preorder has yet to visit.
struct Walk {
    next: Cell,
    left: usize,
    later: Vec<(Cell, usize)>,
}

impl Walk {
    /// Starts at words that are not in the heap.
    fn over(roots: &mut [Word]) -> Walk {
        Walk {
            next: Cell(roots.as_mut_ptr().expose_provenance() as u64),
            left: roots.len(),
            later: Vec::new(),
        }
    }

    #[inline]
    fn port(&mut self) -> Option<Cell> {
        if self.left == 0 {
            (self.next, self.left) = self.later.pop()?;
        }
        let port = self.next;
        (self.next, self.left) = (port.field(1), self.left - 1);
        Some(port)
    }

    #[inline]
    fn descend(&mut self, cell: Cell, arity: usize) {
        if self.left > 0 {
            self.later.push((self.next, self.left));
        }
        (self.next, self.left) = (cell, arity);
    }
}

/// The cells of a term in the order of a walk, up to `most`.
pub(crate) fn first_cells(term: Word, symbols: &Symbols, most: usize) -> Vec<Cell> {
    let (mut cells, mut pending) = (Vec::with_capacity(most), vec![term]);
    while let Some(word) = pending.pop().filter(|_| cells.len() < most) {
        if let arity @ 1.. = symbols.arity(word.symbol())
            && let Some(agent) = Owned::new(word)
        {
            cells.push(agent.cell());
            pending.extend((0..arity).rev().map(|port| agent.cell().get(port)));
        }
    }
    cells
}

impl Graph {
    /// Reorders the cells of these terms, and the free ones. Only as much moves as `scratch` has room for.
    pub fn tidy(&mut self, roots: &mut [Word], symbols: &Symbols, scratch: &mut Vec<Word>) {
        let Some(mut room) = scratch.capacity().checked_sub(roots.len()) else { return };
        let shape = |symbol: Symbol| (symbols.arity(symbol), self.sizes.words(symbols.arity(symbol)));
        let shapes: Vec<(usize, usize)> = symbols.iter().map(shape).collect();
        let sizes = 1 + shapes.iter().map(|&(_, size)| size).fold(1, usize::max);
        let mut cells: Vec<CellSet> = std::iter::repeat_with(CellSet::default).take(sizes).collect();

        // The terms in preorder. Of the agents with ports, the first `moved` are followed by their ports.
        let (mut walk, mut moved) = (Walk::over(roots), 0_usize);
        scratch.clear();
        while let Some(port) = walk.port() {
            let word = self.resolve(port.get(0));
            scratch.push(word);
            if !word.is_int()
                && let Some(agent) = Owned::new(word)
                && let (arity @ 1.., size) = shapes[word.symbol().index()]
            {
                let fits = arity <= room;
                room = room.saturating_sub(arity);
                if fits {
                    moved += 1;
                    cells[size].insert(agent.cell());
                    walk.descend(agent.cell(), arity);
                }
            }
        }
        for (size, cells) in cells.iter_mut().enumerate().skip(1) {
            self.heap.take_free(size, scratch.capacity() / size, |cell| cells.insert(cell));
        }

        let mut cells: Vec<Ascending> = cells.into_iter().map(|set| set.ascending(&self.heap.pool)).collect();
        let mut walk = Walk::over(roots);
        for &word in scratch.iter() {
            let port = walk.port().expect("the words were written by the same walk");
            port.set(0, word);
            if !word.is_int()
                && !word.is_frozen()
                && let (arity @ 1.., size) = shapes[word.symbol().index()]
                && moved > 0
            {
                let cell = cells[size].next().expect("each moved agent left a cell");
                moved -= 1;
                port.set(0, Word::tagged(word.tag(), cell.0));
                walk.descend(cell, arity);
            }
        }
        cells.into_iter().enumerate().for_each(|(size, rest)| self.heap.put_free(size, rest));
    }
}
