//! The only reads and writes of the heap from Rust.
//!
//! Any word gives [`Ports`], which can only be read. A [`Cell`], which can be written, comes from the allocator, from
//! machine code, or from a word that has been shown not to be frozen: an [`Owned`].
#![allow(unsafe_code)]

use std::ptr::with_exposed_provenance_mut;
use std::sync::atomic::AtomicU64;

use reknit_core::Symbol;
use reknit_ir::Word;

use super::WORD;
use super::owners::Sole;

/// The address of some words that the holder owns: a cell, or a place for a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell(pub u64);

/// The address of some words that may have other owners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ports(Cell);

/// A word that is not frozen, so that its cell, if it has one, is the holder's to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Owned(Word);

impl Owned {
    #[inline]
    pub fn new(word: Word) -> Option<Owned> {
        (!word.is_frozen()).then_some(Owned(word))
    }

    /// A frozen word of which the holder has been found to be the last owner.
    #[inline]
    pub fn last(word: Word, _: Sole) -> Owned {
        Owned(Word(word.0 & !Word::FROZEN))
    }

    #[inline]
    pub fn at(symbol: Symbol, cell: Cell) -> Owned {
        Owned(Word::agent(symbol, cell.0))
    }

    #[inline]
    pub fn word(self) -> Word {
        self.0
    }

    #[inline]
    pub fn cell(self) -> Cell {
        Cell(self.0.address())
    }
}

impl Ports {
    #[inline]
    pub fn of(word: Word) -> Ports {
        Ports(Cell(word.address()))
    }

    pub fn at(address: u64) -> Ports {
        Ports(Cell(address))
    }

    pub fn address(self) -> u64 {
        self.0.0
    }

    pub fn field(self, index: usize) -> Ports {
        Ports(self.0.field(index))
    }

    #[inline]
    pub fn get(self, index: usize) -> Word {
        self.0.get(index)
    }

    /// A word of a frozen array that its readers keep for each other. It is no part of the term.
    pub fn note(self, index: usize) -> Cell {
        self.0.field(index)
    }

    /// What the pool keeps beside the cell, so many bytes further. All of its owners may write that.
    #[inline]
    pub fn shadow(self, distance: u64) -> Cell {
        self.0.shadow(distance)
    }
}

impl From<Cell> for Ports {
    fn from(cell: Cell) -> Ports {
        Ports(cell)
    }
}

impl Cell {
    /// The cell of a wire, or of the pair that waits in one. Neither is ever frozen.
    #[inline]
    pub fn of_wire(word: Word) -> Cell {
        debug_assert!(word.is_wire() || word.tag() == Word::WAITING);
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
        with_exposed_provenance_mut::<u64>(self.0 as usize).wrapping_add(index)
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

    /// Fills the first words with those of another cell.
    #[inline]
    pub fn copy_from(self, source: Ports, words: usize) {
        if words > 0 {
            // SAFETY: as in `get`, for each of the words.
            unsafe { self.pointer(0).copy_from(source.0.pointer(0), words) }
        }
    }

    /// A word that another worker may use too.
    pub fn atomic(&self, index: usize) -> &AtomicU64 {
        // SAFETY: the cell is alive and aligned. While it has two holders both use atomic accesses;
        // the one that frees it has first acquired the other's last access.
        unsafe { AtomicU64::from_ptr(self.pointer(index)) }
    }
}
