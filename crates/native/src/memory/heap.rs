//! One worker's cells: a free list for each size, last in, first out.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use reknit_codegen::Context;
use reknit_ir::Word;

use super::pool::size_bit;
use super::{Cell, Full, Marks, Pool, WORD};

/// The bytes that are cut into cells at a time.
const RUN: u64 = 4096;
/// A run with room for so many cells can afford to leave one out.
const GAP_FROM: u64 = 64;
/// A sweep cuts a gap of fewer bytes into small cells at once.
const SMALL_GAP: u64 = 1024;

pub(crate) struct Heap {
    /// Holds the free lists and the counts, where machine code finds them.
    pub context: Context,
    pub pool: Arc<Pool>,
    /// The bytes cut into cells so far.
    pub grown: u64,
    /// The size in words that last made the heap grow.
    pub growing: usize,
    block: Range<u64>,
}

impl Heap {
    pub fn new(pool: Arc<Pool>) -> Heap {
        Heap { context: Context::default(), pool, grown: 0, growing: 0, block: 0..0 }
    }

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

    pub fn free(&mut self, cell: Cell, words: usize) {
        cell.set(0, Word(self.context.free[words]));
        self.context.free[words] = cell.0;
        self.count_live(-(words as i64));
    }

    pub fn count_live(&mut self, words: i64) {
        self.context.live += words * WORD as i64;
        self.context.peak = self.context.peak.max(self.context.live);
    }

    /// Whether a refill would take another block, unless a list is in stock.
    pub fn lacks_room(&self, words: usize) -> bool {
        self.block.end - self.block.start < words as u64 * WORD
    }

    /// Fills an empty free list with cells that another worker freed, if there are any.
    pub fn restock(&mut self, words: usize) -> bool {
        self.pool.take_list(words).map(|first| self.context.free[words] = first).is_some()
    }

    /// Asks the other workers for their free cells of one size.
    pub fn beg(&self, words: usize) {
        self.pool.hungry.fetch_or(size_bit(words), Relaxed);
    }

    /// Fills an empty free list.
    #[cold]
    pub fn refill(&mut self, words: usize) -> Result<(), Full> {
        if self.restock(words) {
            return Ok(());
        }
        while self.lacks_room(words) {
            self.block = self.pool.block()?;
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
        (self.grown, self.growing) = (self.grown + cells * size, words);
        Ok(())
    }

    /// Whether at least so many bytes are free in cells of the size that last made the heap grow.
    pub fn has_spare(&self, bytes: u64) -> bool {
        let next = |&cell: &u64| (cell != 0).then(|| Cell(cell).get(0).0);
        let cells = bytes / (self.growing.max(1) as u64 * WORD);
        std::iter::successors(Some(self.context.free[self.growing]), next).nth(cells as usize).is_some()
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

    /// Gives away the free lists of the sizes that another worker has run out of.
    pub fn donate(&mut self) {
        let hungry = self.pool.hungry.load(Relaxed);
        let last = if hungry & size_bit(usize::MAX) == 0 { 63 } else { self.context.free.len() };
        for words in (1..last).take_while(|_| hungry != 0).filter(|&words| hungry & size_bit(words) != 0) {
            if self.give_list(words) {
                self.pool.hungry.fetch_and(!size_bit(words), Relaxed);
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
        self.context.live = kept.bytes() as i64;
    }

    /// Gives back all memory that is not in use, when the worker ends.
    pub fn retire(&mut self) {
        self.give_lists();
        self.pool.return_block(std::mem::take(&mut self.block));
    }
}
