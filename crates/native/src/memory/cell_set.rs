//! A set of cells that gives them back in the order in which they lie in memory.

use rustc_hash::FxHashMap;

use super::chunk::REGION;
use super::{Cell, Pool, WORD};

const MASKS: usize = REGION / WORD as usize / u64::BITS as usize;

/// One bit for each word of a region, set where a cell starts.
type Marks = Box<[u64; MASKS]>;

/// Cells of one size.
#[derive(Default)]
pub(crate) struct CellSet {
    regions: Vec<(u64, Marks)>,
    by_start: FxHashMap<u64, usize>,
    /// The region that was last added to.
    recent: usize,
}

/// The cells of a set, in order.
pub(crate) struct Ascending {
    regions: Vec<(u64, Marks)>,
    /// The number of masks taken so far, over all regions.
    taken: usize,
    mask: u64,
    /// The address of the mask's lowest bit.
    base: u64,
}

impl CellSet {
    #[inline]
    pub fn insert(&mut self, cell: Cell) {
        let (start, word) = (cell.0 & !(REGION as u64 - 1), cell.0 as usize % REGION / WORD as usize);
        if self.regions.get(self.recent).is_none_or(|region| region.0 != start) {
            self.recent = *self.by_start.entry(start).or_insert_with(|| {
                self.regions.push((start, Box::new([0; MASKS])));
                self.regions.len() - 1
            });
        }
        self.regions[self.recent].1[word / u64::BITS as usize] |= 1 << (word % u64::BITS as usize);
    }

    pub fn ascending(mut self, pool: &Pool) -> Ascending {
        self.regions.sort_by_cached_key(|&(start, _)| pool.positions(&[Cell(start)]));
        Ascending { regions: self.regions, taken: 0, mask: 0, base: 0 }
    }
}

impl Iterator for Ascending {
    type Item = Cell;

    #[inline]
    fn next(&mut self) -> Option<Cell> {
        while self.mask == 0 {
            let ((start, marks), index) = (self.regions.get(self.taken / MASKS)?, self.taken % MASKS);
            (self.mask, self.base) = (marks[index], start + index as u64 * u64::from(u64::BITS) * WORD);
            self.taken += 1;
        }
        let cell = Cell(self.base).field(self.mask.trailing_zeros() as usize);
        self.mask &= self.mask - 1;
        Some(cell)
    }
}
