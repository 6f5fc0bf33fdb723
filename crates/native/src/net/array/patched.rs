//! An array that is a frozen flat one, its *base*, and a radix tree of the elements that have been written since.
//!
//! The tree is made of ordinary agents, so versions share it as they share any term. `WEIGHT` is what a walk over
//! the base and the tree counts beyond the array's own elements, and `LOG` counts the accesses to this version.

use std::sync::atomic::Ordering::{Relaxed, Release};

use reknit_core::{MAX_INT, Symbol};
use reknit_ir::Word;
use reknit_ir::array::{BASE, BLOCK, FLAT, LENGTH, LOG, ROOT, UNSEEN, WEIGHT, WORDS};

use super::{ZERO, block, element, is_patched, length};
use crate::memory::{Cell, Full, Owned, Ports};
use crate::net::Graph;

/// A node of the tree, and the bits of an index that it takes.
const NODE: Symbol = Symbol::CHUNKS[1];
const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;
/// Stands for elements that are still the base's.
const UNCHANGED: Word = Word::agent(Symbol::CHUNKS[0], 0);
/// An access through the tree costs about as much as copying so many elements.
const ACCESS_COST: u64 = 8;
/// A write counts as so many accesses. It thaws the nodes on its way, which the next `Dup` freezes again.
pub(super) const WRITE: i64 = 16;

/// The bits of an index that the levels below the root take.
fn top_shift(array: Word) -> u32 {
    (length(array) - 1).ilog2() / BITS * BITS
}

/// The port to take at each level, from the root down.
fn way(array: Word, index: usize) -> impl Iterator<Item = usize> {
    (0..=top_shift(array) / BITS).rev().map(move |level| (index >> (level * BITS)) % WIDTH)
}

pub(super) fn find(array: Word, index: usize) -> Ports {
    let below =
        |place: Ports, port: usize| (place.get(0) != UNCHANGED).then(|| Ports::of(place.get(0)).field(port));
    let written = way(array, index).try_fold(Ports::of(array).field(ROOT), below);
    written
        .filter(|place| place.get(0) != UNCHANGED)
        .unwrap_or_else(|| element(Ports::of(array).get(BASE), index))
}

fn is_paid_for(array: Word, accesses: u64) -> bool {
    accesses * ACCESS_COST >= length(array) as u64
}

impl Graph {
    /// A new version of a frozen array. Its accesses are counted afresh, or each of many versions of one array
    /// could be made flat at the others' expense.
    pub(super) fn patch(&mut self, array: Word) -> Result<Owned, Full> {
        let (cell, old) = (self.heap.allocate(WORDS)?, Ports::of(array));
        [FLAT, BLOCK, LOG].into_iter().for_each(|field| cell.set(field, ZERO));
        self.note_copy(Symbol::ARRAY, WORDS);
        cell.set(LENGTH, old.get(LENGTH));
        cell.set(UNSEEN, Word::int(MAX_INT));
        let is_first = !is_patched(array);
        let parts = if is_first {
            [UNCHANGED, array, Word::int(2)]
        } else {
            [ROOT, BASE, WEIGHT].map(|field| old.get(field))
        };
        [ROOT, BASE, WEIGHT].into_iter().zip(parts).for_each(|(field, word)| cell.set(field, word));
        if !is_first {
            parts.into_iter().for_each(|part| self.acquire(part));
            self.release(array)?;
        }
        Ok(Owned::at(Symbol::ARRAY, cell))
    }

    /// What a walk over an array's parts counts too much.
    pub(in crate::net) fn surplus(&self, array: Word) -> i64 {
        if self.weighs && is_patched(array) { Ports::of(array).get(WEIGHT).as_int() } else { 0 }
    }

    /// The place of an element in the tree, to which the way is the array's alone.
    pub(super) fn override_element(&mut self, array: Owned, index: usize) -> Result<Cell, Full> {
        let (mut place, mut surplus) = (array.cell().field(ROOT), array.cell().get(WEIGHT).as_int());
        for port in way(array.word(), index) {
            let node = if place.get(0) == UNCHANGED {
                let cell = self.heap.allocate(self.sizes.words(WIDTH))?;
                (0..WIDTH).for_each(|port| cell.set(port, UNCHANGED));
                surplus += WIDTH as i64;
                Owned::at(NODE, cell)
            } else {
                self.thaw(place.get(0))?
            };
            place.set(0, node.word());
            place = node.cell().field(port);
        }
        if place.get(0) == UNCHANGED {
            let old = element(array.cell().get(BASE), index).get(0);
            self.acquire(old);
            place.set(0, old);
            surplus += self.weight(old) as i64;
        }
        array.cell().set(WEIGHT, Word::int(surplus.min(MAX_INT)));
        Ok(place)
    }

    /// Counts accesses by the only owner, and makes the array flat once that is paid for.
    pub(super) fn wear(&mut self, array: Owned, more: i64) -> Result<Owned, Full> {
        if !is_patched(array.word()) {
            return Ok(array);
        }
        let accesses = array.cell().get(LOG).as_int() + more;
        array.cell().set(LOG, Word::int(accesses));
        if is_paid_for(array.word(), accesses as u64) { self.flatten(array) } else { Ok(array) }
    }

    /// The same for a reader of a frozen array. The one whose access pays for it gives the array a block, which
    /// only shows the elements: the base and the tree still own them. Without memory for that, all stays as it is.
    pub(super) fn wear_frozen(&mut self, array: Word) {
        let (cell, step) = (Ports::of(array), Word::int(1).0);
        if !is_patched(array) {
            return;
        }
        let before = Word(cell.note(LOG).atomic(0).fetch_add(step, Relaxed)).as_int() as u64;
        if !is_paid_for(array, before)
            && is_paid_for(array, before + 1)
            && let Ok(block) = self.heap.allocate_block(length(array))
        {
            (0..length(array)).for_each(|index| block.set(index, find(array, index).get(0)));
            cell.note(BLOCK).atomic(0).store(block.0, Relaxed);
            cell.note(FLAT).atomic(0).store(cell.get(LENGTH).0, Release);
        }
    }

    pub(super) fn flatten(&mut self, array: Owned) -> Result<Owned, Full> {
        let [root, base] = [ROOT, BASE].map(|field| array.cell().get(field));
        let flat = match self.thaw_if_sole(base) {
            Some(flat) => flat,
            None => self.copy_block(base).and_then(|copy| self.release(base).map(|()| copy))?,
        };
        self.unsee(flat);
        self.apply(root, top_shift(array.word()), block(flat))?;
        self.free_array(array);
        Ok(flat)
    }

    /// Moves the elements of a node to their places, which start at `first`. It recurses once for each level.
    fn apply(&mut self, node: Word, shift: u32, first: Cell) -> Result<(), Full> {
        if node == UNCHANGED {
            return Ok(());
        }
        let node = self.thaw(node)?.cell();
        for port in 0..WIDTH {
            let (child, place) = (node.get(port), first.field(port << shift));
            if shift > 0 {
                self.apply(child, shift - BITS, place)?;
            } else if child != UNCHANGED {
                Some(place.get(0)).filter(|old| old.is_frozen()).map_or(Ok(()), |old| self.release(old))?;
                place.set(0, child);
            }
        }
        self.heap.free(node, self.sizes.words(WIDTH));
        Ok(())
    }
}
