//! `Dup` on a list of leaves that is not to be frozen: one that is still being made, or a packed text. Its cells are
//! copied in one loop, and a run as it is.

use reknit_core::{RUN_PORTS, Symbol};
use reknit_ir::Word;

use super::Graph;
use super::text::{self, is_run};
use crate::memory::{Cell, Full, Owned, Ports};

impl Graph {
    /// The port with the rest of a list, if that starts with a leaf or a run, in a cell of the caller's.
    #[inline]
    fn tail_after_leaves(list: Word) -> Option<Cell> {
        let cell = Owned::new(list).filter(|_| !list.is_leaf())?.cell();
        if list.tag() == Word::tag_of(Symbol::CONS) {
            cell.get(0).is_leaf().then(|| cell.field(1))
        } else {
            is_run(list).then(|| cell.field(text::TAIL))
        }
    }

    /// Reads through the filled wires between those cells. Returns whether they are better copied than frozen.
    fn straighten(&mut self, mut list: Word) -> bool {
        let (mut has_runs, mut is_worn, first) = (false, false, list);
        if !self.symbols.shares_leaves || !self.symbols[Symbol::CONS.index()].is_shareable {
            return false;
        }
        while let Some(tail) = Graph::tail_after_leaves(list) {
            if is_run(list) {
                (has_runs, is_worn) = (true, is_worn || text::is_worn(list));
            }
            list = tail.get(0);
            if list.is_wire() {
                list = self.resolve(list);
                tail.set(0, list);
            }
        }
        (list.is_wire() && list != first) || (has_runs && !is_worn)
    }

    /// As [`Graph::freeze`], but it leaves such a list for [`Graph::copy`].
    #[inline]
    pub fn freeze_for_copy(&mut self, word: Word) -> Word {
        let word = self.resolve(word);
        if Graph::tail_after_leaves(word).is_some() && self.straighten(word) {
            word
        } else {
            self.freeze(word)
        }
    }

    /// The two copies, if the term is such a list.
    pub(super) fn copy_spine(&mut self, list: Word) -> Result<Option<[Word; 2]>, Full> {
        if !self.straighten(list) {
            return Ok(None);
        }
        let (mut twin, mut rest, mut last) = (text::NIL, list, Cell(0));
        let mut hole = Cell((&raw mut twin).expose_provenance() as u64);
        while let Some(tail) = Graph::tail_after_leaves(rest) {
            let ports = if is_run(rest) { RUN_PORTS } else { 2 };
            let cell = self.heap.allocate(self.sizes.words(ports))?;
            if is_run(rest) {
                text::wear(Cell(rest.address()));
                cell.copy_from(Ports::of(rest), text::TAIL);
                self.heap.context.count += 2 * text::letters(rest);
            } else {
                cell.set(0, Ports::of(rest).get(0));
                self.heap.context.count += 2;
            }
            hole.set(0, Word::tagged(rest.tag(), cell.0));
            (hole, last, rest) = (cell.field(ports - 1), tail, tail.get(0));
        }
        hole.set(0, text::NIL);
        let [first, second] = self.copy_any(rest)?;
        last.set(0, first);
        hole.set(0, second);
        Ok(Some([list, twin]))
    }
}
