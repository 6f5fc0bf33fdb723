//! One worker's cells: a free list for each size, last in, first out.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use reknit_codegen::Context;
use reknit_ir::Word;

use super::pool::size_bit;
use super::strays::Strays;
use super::{Cell, Full, Marks, Pool, WORD};

/// The bytes that are cut into cells at a time.
const RUN: u64 = 4096;
/// A run with room for so many cells can afford to leave one out.
const GAP_FROM: u64 = 64;
/// A sweep cuts a gap of fewer bytes into small cells at once.
const SMALL_GAP: u64 = 1024;
/// A free list of more cells did not come from one refill.
const SURPLUS: usize = 1100;

pub(crate) const SMALL_ARRAY: usize = reknit_ir::array::SMALL;

pub(crate) struct Heap {
    /// Holds the free lists and the counts, where machine code finds them.
    pub context: Context,
    pub pool: Arc<Pool>,
    /// [`Geometry::distance`](super::chunk::Geometry::distance).
    pub shadow: u64,
    block: Range<u64>,
    pub(super) strays: Strays,
}

impl Heap {
    pub fn new(pool: Arc<Pool>) -> Heap {
        let strays = pool.take_strays();
        Heap {
            context: Context::default(),
            shadow: pool.geometry.distance() as u64,
            pool,
            block: 0..0,
            strays,
        }
    }

    /// Whether other workers may be running.
    pub fn is_shared(&self) -> bool {
        self.context.shared != 0
    }

    #[inline]
    pub fn allocate(&mut self, words: usize) -> Result<Cell, Full> {
        if self.context.free[words] == 0 {
            self.refill(words)?;
        }
        let cell = Cell(self.context.free[words]);
        self.context.free[words] = cell.get(0).0;
        self.context.allocations += 1;
        self.count_live(words as i64);
        Ok(cell)
    }

    /// Allocates a cell for each item.
    #[inline]
    pub fn allocate_each<T>(
        &mut self,
        words: usize,
        mut items: impl Iterator<Item = T>,
        mut fill: impl FnMut(Cell, T),
    ) -> Result<(), Full> {
        let (mut next, mut count) = (std::mem::take(&mut self.context.free[words]), 0);
        let done = items.try_for_each(|item| {
            if next == 0 {
                self.refill(words)?;
                next = std::mem::take(&mut self.context.free[words]);
            }
            let cell = Cell(next);
            (next, count) = (cell.get(0).0, count + 1);
            fill(cell, item);
            Ok(())
        });
        self.context.free[words] = next;
        self.context.allocations += count;
        self.count_live(count as i64 * words as i64);
        done
    }

    #[inline]
    pub fn free(&mut self, cell: Cell, words: usize) {
        debug_assert_eq!(cell.shadow(self.shadow).get(0).0, 0, "a cell is freed while it has other owners");
        cell.set(0, Word(self.context.free[words]));
        self.context.free[words] = cell.0;
        self.context.live -= words as i64 * WORD as i64;
    }

    /// Room for so many elements.
    pub fn allocate_block(&mut self, words: usize) -> Result<Cell, Full> {
        match words {
            0 => Ok(Cell(0)),
            1..=SMALL_ARRAY => self.allocate(words),
            _ => self.pool.array_block(words).inspect(|_| {
                self.context.allocations += 1;
                self.count_live(words as i64);
            }),
        }
    }

    pub fn free_block(&mut self, block: Cell, words: usize) {
        match words {
            0 => {}
            1..=SMALL_ARRAY => self.free(block, words),
            _ => {
                self.pool.free_array_block(block, words);
                self.count_live(-(words as i64));
            }
        }
    }

    pub fn count_live(&mut self, words: i64) {
        self.context.live += words * WORD as i64;
        self.context.peak = self.context.peak.max(self.context.live);
    }

    /// Fills an empty free list, if possible with cells that another worker freed.
    #[cold]
    pub fn refill(&mut self, words: usize) -> Result<(), Full> {
        if (!self.is_shared() || self.strays.has_own_room() || self.pool.is_tight())
            && let Some(first) = self.pool.take_list(words, self.is_shared())
        {
            self.context.free[words] = first;
            return Ok(());
        }
        while self.block.end - self.block.start < words as u64 * WORD {
            self.block = self.pool.block()?;
            self.strays.note_own(self.block.start);
        }
        let size = words as u64 * WORD;
        let room = (RUN / size).max(1).min((self.block.end - self.block.start) / size);
        // Without a gap, every 256th or 512th cell of a list would fall in the same few cache sets.
        let cells = room - u64::from(room >= GAP_FROM && size.is_power_of_two());
        let (first, last) = (self.block.start, self.block.start + (cells - 1) * size);
        self.block.start += room * size;
        for cell in (first..last).step_by(size as usize) {
            Cell(cell).set(0, Word(cell + size));
        }
        Cell(last).set(0, Word(0));
        self.context.free[words] = first;
        Ok(())
    }

    /// Takes up to so many cells off a free list.
    pub fn take_free(&mut self, words: usize, most: usize, mut take: impl FnMut(Cell)) {
        let first = &mut self.context.free[words];
        for _ in 0..most {
            let cell @ Cell(1..) = Cell(*first) else { return };
            take(cell);
            *first = cell.get(0).0;
        }
    }

    /// Puts cells back on a free list, to be taken first and in this order.
    pub fn put_free(&mut self, words: usize, mut cells: impl Iterator<Item = Cell>) {
        let Some(first) = cells.next() else { return };
        let last = cells.fold(first, |previous, cell| {
            previous.set(0, Word(cell.0));
            cell
        });
        last.set(0, Word(std::mem::replace(&mut self.context.free[words], first.0)));
    }

    /// Gives away the free lists of the sizes that some worker is running out of. One that has just taken
    /// more than it freed is likely to be that worker.
    pub fn donate(&mut self, has_grown: bool) {
        let hungry = self.pool.hungry.load(Relaxed);
        let last = if hungry & size_bit(usize::MAX) == 0 { 63 } else { self.context.free.len() };
        for words in (1..last).take_while(|_| hungry != 0).filter(|&words| hungry & size_bit(words) != 0) {
            if (!has_grown || self.is_long(words)) && self.give_list(words) {
                self.pool.hungry.fetch_and(!size_bit(words), Relaxed);
            }
        }
    }

    fn is_long(&self, words: usize) -> bool {
        let next = |&cell: &u64| (cell != 0).then(|| Cell(cell).get(0).0);
        std::iter::successors(Some(self.context.free[words]), next).nth(SURPLUS).is_some()
    }

    /// Gives back the long free lists, before another worker starts.
    pub fn give_long_lists(&mut self) {
        for words in 1..self.context.free.len() {
            if self.is_long(words) {
                self.give_list(words);
            }
        }
    }

    /// Gives back every free cell.
    pub fn give_lists(&mut self) {
        for words in 1..self.context.free.len() {
            self.give_list(words);
        }
    }

    fn give_list(&mut self, words: usize) -> bool {
        let first = std::mem::take(&mut self.context.free[words]);
        if first != 0 {
            self.pool.give_list(words, first);
        }
        first != 0
    }

    /// Every free cell with its size in words. No other worker may be running.
    pub fn free_cells(&self) -> impl Iterator<Item = (Cell, usize)> {
        let lists = self.context.free.iter().copied().enumerate().chain(self.pool.lists());
        let cell = |address: u64| (address != 0).then_some(Cell(address));
        lists.flat_map(move |(words, first)| {
            std::iter::successors(cell(first), move |last| cell(last.get(0).0)).map(move |free| (free, words))
        })
    }

    /// Frees every word that has no mark, and counts the others as live. No other worker may be running.
    pub fn sweep(&mut self, kept: &Marks) {
        self.context.free.fill(0);
        self.block = 0..0;
        self.pool.forget_free_memory();
        for rest in kept.gaps().flat_map(|gap| self.pool.release(gap)) {
            rest.clone().step_by(WORD as usize).for_each(|address| Cell(address).set(0, Word(0)));
            if rest.end - rest.start >= SMALL_GAP {
                self.pool.return_block(rest);
                continue;
            }
            for cell in rest.clone().step_by(2 * WORD as usize) {
                let words = ((rest.end - cell) / WORD).min(2) as usize;
                Cell(cell).set(0, Word(std::mem::replace(&mut self.context.free[words], cell)));
            }
        }
        self.context.live = (kept.bytes()
            + self.pool.array_spans().iter().map(|span| span.end - span.start).sum::<u64>())
            as i64;
    }

    /// Gives back all memory that is not in use, when the worker ends.
    pub fn retire(&mut self) {
        self.give_lists();
        self.pool.leave_strays(std::mem::take(&mut self.strays));
        self.pool.return_block(std::mem::take(&mut self.block));
    }
}
