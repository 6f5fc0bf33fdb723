//! Arrays. `docs/primitives.md` explains them, and [`reknit_ir::array`] has the layout of their cell.
//!
//! A *flat* array has its elements in one block. A write to a large one that has other owners makes a *patched*
//! array instead of a copy, which becomes flat again once it has been used enough to pay for that.

mod flat;
mod patched;
mod resize;

use reknit_core::Symbol;
use reknit_ir::array::{BASE, BLOCK, FLAT, LENGTH, LOG, ROOT, SPARE, UNSEEN, WEIGHT, WORDS};
use reknit_ir::{Access, Word};

use super::Graph;
use crate::memory::{Cell, Full, Owned, Ports, SMALL_ARRAY};

const ZERO: Word = Word::int(0);

#[inline]
pub(crate) fn is_array(word: Word) -> bool {
    word.tag() == Word::tag_of(Symbol::ARRAY)
}

pub(crate) fn length(array: Word) -> usize {
    Ports::of(array).get(LENGTH).as_int() as usize
}

#[inline]
pub(super) fn is_flat(word: Word) -> bool {
    is_array(word) && !is_patched(word)
}

fn is_patched(array: Word) -> bool {
    Ports::of(array).get(BASE) != ZERO
}

/// The place of an element. The index is inside the array.
pub(crate) fn element(array: Word, index: usize) -> Ports {
    if is_patched(array) {
        patched::find(array, index)
    } else {
        Ports::at(Ports::of(array).get(BLOCK).0).field(index)
    }
}

/// Where the words are that an array owns, and their number.
pub(super) fn parts(array: Word) -> (Ports, usize) {
    let cell = Ports::of(array);
    if is_patched(array) { (cell.field(ROOT), 2) } else { (Ports::at(cell.get(BLOCK).0), length(array)) }
}

/// The words of an array's block that no element has.
pub(super) fn spare(array: Word) -> usize {
    if is_patched(array) { 0 } else { Ports::of(array).get(SPARE).as_int() as usize }
}

/// The block of a flat array.
pub(super) fn block(array: Owned) -> Cell {
    Cell(array.cell().get(BLOCK).0)
}

impl Graph {
    /// An array whose elements are yet to be written.
    pub(super) fn allocate_array(&mut self, length: usize) -> Result<Owned, Full> {
        let (block, cell) = (self.heap.allocate_block(length)?, self.heap.allocate(WORDS)?);
        (0..WORDS).for_each(|field| cell.set(field, ZERO));
        [LENGTH, FLAT].into_iter().for_each(|field| cell.set(field, Word::int(length as i64)));
        cell.set(BLOCK, Word(block.0));
        Ok(Owned::at(Symbol::ARRAY, cell))
    }

    /// Frees an array whose parts have been taken.
    pub(super) fn free_array(&mut self, array: Owned) {
        self.unsee(array);
        self.heap.free_block(block(array), array.cell().get(FLAT).as_int() as usize + spare(array.word()));
        self.heap.free(array.cell(), WORDS);
    }

    /// What an owner of a frozen array writes to, if there are others. It takes over that ownership.
    pub(super) fn fork_array(&mut self, array: Word) -> Result<Owned, Full> {
        if length(array) > SMALL_ARRAY {
            return self.patch(array);
        }
        let copy = self.copy_block(array)?;
        // All of its elements are closed.
        [UNSEEN, WEIGHT].into_iter().for_each(|field| copy.cell().set(field, Ports::of(array).get(field)));
        self.release(array)?;
        Ok(copy)
    }

    /// A new flat array with the elements of a frozen flat one.
    fn copy_block(&mut self, array: Word) -> Result<Owned, Full> {
        let (copy, (elements, length)) = (self.allocate_array(length(array))?, parts(array));
        let block = block(copy);
        self.note_copy(Symbol::ARRAY, WORDS + length);
        block.copy_from(elements, length);
        if self.has_frozen_parts(array) {
            (0..length).for_each(|index| self.acquire(elements.get(index)));
        }
        Ok(copy)
    }

    /// Most frozen arrays hold only numbers. Unless freezing has noted that, this looks at several at a time.
    pub(super) fn has_frozen_parts(&self, array: Word) -> bool {
        if !self.weighs && is_flat(array) && Ports::of(array).get(WEIGHT) == ZERO {
            return false;
        }
        self.children(array).fold(0, |any, part| any | part.frozen_bit()) != 0
    }

    /// The array as a flat one that is the caller's alone, and of whose elements nothing is known.
    pub(super) fn open_array(&mut self, array: Word) -> Result<Owned, Full> {
        let array = self.own_flat(array)?;
        self.unsee(array);
        Ok(array)
    }

    /// The place at which `new` may replace an element. The array may become another word.
    pub(super) fn own_element(
        &mut self,
        array: Word,
        index: usize,
        new: Word,
    ) -> Result<(Owned, Cell), Full> {
        let array = self.thaw(array).and_then(|array| self.wear(array, patched::WRITE))?;
        self.place_for(array, index, new)
    }

    /// The same, but no other element moves.
    #[inline]
    fn place_for(&mut self, array: Owned, index: usize, new: Word) -> Result<(Owned, Cell), Full> {
        if is_patched(array.word()) {
            return Ok((array, self.override_element(array, index)?));
        }
        if !(new.is_leaf() && self.walks_quickly()) {
            self.note_write(array, index, new)?;
        }
        Ok((array, block(array).field(index)))
    }

    /// See [`Op::Element`](reknit_ir::Op::Element). An element that is to be copied is frozen first, and has no
    /// place if it is open.
    pub fn locate(
        &mut self,
        access: Access,
        array: Word,
        index: Word,
        new: Word,
    ) -> Result<(Word, Option<Ports>), Full> {
        let (mut array, index) = (self.resolve(array), index.as_int() as usize);
        if !is_array(array) || index >= length(array) {
            return Ok((array, None));
        } else if access == Access::Write {
            let (owned, place) = self.own_element(array, index, new)?;
            // As in machine code, a closed element leaves a frozen array frozen.
            let stays_frozen = array.is_frozen() && self.is_closed(new) && flat::is_all_seen(owned);
            return Ok((if stays_frozen { self.seal(owned) } else { owned.word() }, Some(place.into())));
        }
        match Owned::new(array) {
            Some(owned) => array = self.wear(owned, 1)?.word(),
            None => self.wear_frozen(array),
        }
        if access != Access::Read && !self.is_closed(element(array, index).get(0)) {
            array = self.freeze_element(array, index)?;
        }
        let place = element(array, index);
        Ok((array, Some(place).filter(|_| access == Access::Read || self.is_closed(place.get(0)))))
    }

    /// What machine code carries round a loop for any word: the elements in its block, the block, and their number
    /// again if they may be written.
    pub fn array_view(&self, array: Word) -> [Word; 3] {
        if !is_array(array) || is_patched(array) {
            return [ZERO; 3];
        }
        let (cell, is_own) = (Ports::of(array), !array.is_frozen() || self.thaw_if_sole(array).is_some());
        [cell.get(FLAT), cell.get(BLOCK), if is_own { cell.get(FLAT) } else { ZERO }]
    }

    /// See [`Op::Swap`](reknit_ir::Op::Swap). Gives the array, and one of the places if there are both.
    pub fn swap(&mut self, array: Word, indices: [Word; 2]) -> Result<(Word, Option<Ports>), Full> {
        let (array, [first, second]) = (self.resolve(array), indices.map(|index| index.as_int() as usize));
        if !is_array(array) || first.max(second) >= length(array) {
            return Ok((array, None));
        }
        let [a, b] = [first, second].map(|index| element(array, index).get(0));
        let (owned, one) = self.own_element(array, first, b)?;
        one.set(0, b);
        let (owned, other) = self.place_for(owned, second, a)?;
        other.set(0, a);
        let stays_frozen = array.is_frozen() && flat::is_all_seen(owned);
        Ok((if stays_frozen { self.seal(owned) } else { owned.word() }, Some(one.into())))
    }

    /// An element that is not closed is in an array that is not frozen.
    fn freeze_element(&mut self, array: Word, index: usize) -> Result<Word, Full> {
        let (array, place) = self.own_element(array, index, ZERO)?;
        let frozen = self.freeze(place.get(0));
        place.set(0, ZERO);
        self.put_element(array.word(), index, frozen).map(|(array, _)| array)
    }

    /// Gives the array, and the element that was there.
    pub(super) fn put_element(&mut self, array: Word, index: usize, new: Word) -> Result<(Word, Word), Full> {
        let (array, place) = self.own_element(array, index, new)?;
        let old = place.get(0);
        place.set(0, new);
        Ok((array.word(), old))
    }

    /// After a stop: forgets all of an array that is not its elements.
    pub(super) fn reset_array(array: Word) {
        // No worker runs.
        let cell = Cell(array.address());
        cell.set(LOG, ZERO);
        if is_patched(array) {
            [FLAT, BLOCK].into_iter().for_each(|field| cell.set(field, ZERO));
        } else if !array.is_frozen() {
            [UNSEEN, WEIGHT].into_iter().for_each(|field| cell.set(field, ZERO));
        }
    }
}
