//! The only reads and writes of the heap from Rust.
#![allow(unsafe_code)]

use std::ptr::with_exposed_provenance_mut;
use std::sync::atomic::AtomicU64;

use reknit_ir::Word;

use super::WORD;

/// The address of some words that the holder owns: a cell, or a place for a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell(pub u64);

impl Cell {
    pub fn of(word: Word) -> Cell {
        Cell(word.address())
    }

    /// The place of one word.
    pub fn field(self, index: usize) -> Cell {
        Cell(self.0 + index as u64 * WORD)
    }

    /// The words that lie so many bytes further, in a plane that the pool keeps beside the heap.
    pub fn shadow(self, distance: u64) -> Cell {
        Cell(self.0 + distance)
    }

    fn pointer(self, index: usize) -> *mut u64 {
        with_exposed_provenance_mut(self.field(index).0 as usize)
    }

    pub fn get(self, index: usize) -> Word {
        // SAFETY: by the crate's invariant the cell is alive and no other thread writes it. Callers take
        // the index from the arity of the symbol that the cell was sized for. Chunks start zeroed.
        Word(unsafe { self.pointer(index).read() })
    }

    pub fn set(self, index: usize, word: Word) {
        // SAFETY: as in `get`.
        unsafe { self.pointer(index).write(word.0) }
    }

    /// A word that another worker may use too.
    pub fn atomic(&self, index: usize) -> &AtomicU64 {
        // SAFETY: the cell is alive and aligned. While it has two holders both use atomic accesses;
        // the one that frees it has first acquired the other's last access.
        unsafe { AtomicU64::from_ptr(self.pointer(index)) }
    }
}
