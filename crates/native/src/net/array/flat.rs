//! What freezing knows of a flat array, so that it looks only at the elements that have been written since.
//!
//! The elements before `UNSEEN` are closed, but for those in the *log*, and `WEIGHT` is the sum of the weights of
//! these closed ones. Where no weights are kept, it is 0 only if all of them are leaves. An array that was never frozen
//! has seen nothing, and so logs nothing.

use reknit_core::MAX_INT;
use reknit_ir::Word;
use reknit_ir::array::{LOG, UNSEEN, WEIGHT};

use super::{ZERO, block, is_patched, length};
use crate::memory::{Cell, Full, Owned};
use crate::net::Graph;

/// An entry of the log has an index, the number of entries up to it, and the address of the one before.
const ENTRY_WORDS: usize = 3;
/// A log is dropped when it has an entry for one in so many elements. Looking at all is then paid for.
const ELEMENTS_PER_ENTRY: i64 = 16;

/// So many elements are tested at once.
const STRIDE: usize = 16;

fn last_entry(array: Owned) -> Option<Cell> {
    Some(Cell(array.cell().get(LOG).0)).filter(|entry| entry.0 != 0)
}

/// Whether the array is flat, and all of its elements are known to be closed.
pub(super) fn is_all_seen(array: Owned) -> bool {
    !is_patched(array.word())
        && last_entry(array).is_none()
        && array.cell().get(UNSEEN).as_int() as usize == length(array.word())
}

impl Graph {
    /// Forgets what is known of the elements.
    pub(super) fn unsee(&mut self, array: Owned) {
        if !is_patched(array.word()) {
            while self.pop_entry(array) {}
            [UNSEEN, WEIGHT].into_iter().for_each(|field| array.cell().set(field, ZERO));
        }
    }

    fn pop_entry(&mut self, array: Owned) -> bool {
        let Some(entry) = last_entry(array) else { return false };
        array.cell().set(LOG, entry.get(2));
        self.heap.free(entry, ENTRY_WORDS);
        true
    }

    fn add_weight(&self, array: Owned, element: Word) {
        let weight = if self.weighs { self.weight(element) as i64 } else { (!element.is_leaf()).into() };
        let sum = array.cell().get(WEIGHT).as_int() + weight;
        array.cell().set(WEIGHT, Word::int(sum.min(MAX_INT)));
    }

    /// Before `new` replaces an element.
    pub(super) fn note_write(&mut self, array: Owned, index: usize, new: Word) -> Result<(), Full> {
        let (cell, last) = (array.cell(), last_entry(array));
        let (weight, entries) = (cell.get(WEIGHT).as_int(), last.map_or(0, |entry| entry.get(1).as_int()));
        if index >= cell.get(UNSEEN).as_int() as usize {
            return Ok(());
        } else if weight == MAX_INT || entries * ELEMENTS_PER_ENTRY > length(array.word()) as i64 {
            self.unsee(array);
            return Ok(());
        }
        cell.set(WEIGHT, Word::int(weight - self.weight(block(array).get(index)) as i64));
        self.add_weight(array, new);
        if !self.is_closed(new) {
            let entry = self.heap.allocate(ENTRY_WORDS)?;
            let words = [Word::int(index as i64), Word::int(entries + 1), cell.get(LOG)];
            words.into_iter().enumerate().for_each(|(field, word)| entry.set(field, word));
            cell.set(LOG, Word(entry.0));
        }
        Ok(())
    }

    /// The element that freezing is at: the log's last, or the first that is unseen. None at the end.
    pub(in crate::net) fn unfrozen_element(&mut self, array: Owned) -> Option<Cell> {
        let (cell, block) = (array.cell(), block(array));
        while let Some(entry) = last_entry(array) {
            let (index, unseen) = (entry.get(0).as_int(), cell.get(UNSEEN).as_int());
            let place = block.field(index as usize);
            // Its element may have been popped since.
            if index < unseen && !self.is_closed(place.get(0)) {
                return Some(place);
            }
            self.pop_entry(array);
        }
        let (mut index, length) = (cell.get(UNSEEN).as_int() as usize, length(array.word()));
        let is_number = |index: usize| block.get(index).agent_bit() ^ 1;
        while self.walks_quickly()
            && index + STRIDE <= length
            && (index..index + STRIDE).map(is_number).fold(1, |all, one| all & one) == 1
        {
            index += STRIDE;
        }
        while index < length && self.is_closed(block.get(index)) {
            if self.weighs || !block.get(index).is_leaf() {
                self.add_weight(array, block.get(index));
            }
            index += 1;
        }
        cell.set(UNSEEN, Word::int(index as i64));
        (index < length).then(|| block.field(index))
    }

    /// Notes that the element which freezing is at has been replaced by this word.
    pub(in crate::net) fn note_frozen(&mut self, array: Owned, element: Word) {
        if last_entry(array).is_some() {
            self.add_weight(array, element);
        }
    }

    /// The agents and numbers below an array whose parts are all closed.
    pub(in crate::net) fn array_weight(&self, array: Word) -> u64 {
        let (parts, count) = super::parts(array);
        let kept = crate::memory::Ports::of(array).get(WEIGHT).as_int() as u64;
        if is_patched(array) {
            (0..count).map(|part| 1 + self.weight(parts.get(part))).sum::<u64>().saturating_sub(kept)
        } else {
            count as u64 + kept
        }
    }
}
