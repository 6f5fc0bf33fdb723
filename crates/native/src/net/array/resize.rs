//! Arrays that grow and shrink at their end. A block that is full, or three quarters empty, is replaced by one with
//! twice as many words as there are elements.

use reknit_ir::Word;
use reknit_ir::array::{BLOCK, FLAT, LENGTH, SPARE, UNSEEN};

use super::{ZERO, block, is_patched, length, spare};
use crate::memory::{Full, Owned, SMALL_ARRAY};
use crate::net::Graph;

/// No block is replaced by a smaller one than this.
const LEAST_WORDS: usize = 4;

fn set_length(array: Owned, new: usize) {
    let (cell, room) = (array.cell(), length(array.word()) + spare(array.word()));
    let unseen = (cell.get(UNSEEN).as_int() as usize).min(new);
    for (field, count) in [(LENGTH, new), (FLAT, new), (SPARE, room - new), (UNSEEN, unseen)] {
        cell.set(field, Word::int(count as i64));
    }
}

impl Graph {
    /// The array as a flat one that is the caller's alone.
    pub(super) fn own_flat(&mut self, array: Word) -> Result<Owned, Full> {
        let array = self.thaw(array)?;
        if is_patched(array.word()) { self.flatten(array) } else { Ok(array) }
    }

    fn move_elements(&mut self, array: Owned) -> Result<(), Full> {
        let (old, length) = (block(array), length(array.word()));
        let room = (2 * length).max(LEAST_WORDS);
        let new = self.heap.allocate_block(room)?;
        new.copy_from(old.into(), length);
        // A large block comes zeroed.
        (length..if room > SMALL_ARRAY { length } else { room }).for_each(|index| new.set(index, ZERO));
        self.heap.free_block(old, length + spare(array.word()));
        array.cell().set(BLOCK, Word(new.0));
        array.cell().set(SPARE, Word::int((room - length) as i64));
        Ok(())
    }

    pub(in crate::net) fn push_element(&mut self, array: Word, element: Word) -> Result<Word, Full> {
        let array = self.own_flat(array)?;
        if spare(array.word()) == 0 {
            self.move_elements(array)?;
        }
        let index = length(array.word());
        block(array).set(index, element);
        set_length(array, index + 1);
        Ok(array.word())
    }

    /// Gives the array, and the element that was its last.
    pub(in crate::net) fn pop_element(&mut self, array: Word) -> Result<(Word, Word), Full> {
        let array = self.own_flat(array)?;
        let index = length(array.word()) - 1;
        let (_, element) = self.put_element(array.word(), index, ZERO)?;
        set_length(array, index);
        if spare(array.word()) > 3 * index.max(LEAST_WORDS) {
            self.move_elements(array)?;
        }
        Ok((array.word(), element))
    }
}
