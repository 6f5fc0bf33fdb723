//! Takes memory from the system, hands it out in blocks, and passes free cells between workers.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use reknit_ir::Word;
use rustc_hash::FxHashMap;

use super::blocks::{Blocks, NewBlock};
use super::chunk::{BLOCK, Chunk, Geometry};
use super::strays::Strays;
use super::{Cell, Full, WORD};
use crate::sync::lock;

/// A worker that is one of several takes so many free cells at a time, and leaves the rest to the others.
const RATION: usize = 1024;

/// Free cells count as taken, so a walk may pass the limit by this part of it, and by at least so many bytes.
const GRACE: (u64, u64) = (16, 1 << 20);
/// What the allocator keeps of freed lists does not matter while at most this part of the limit is in use.
const ROOMY: u64 = 8;

#[derive(Default)]
struct Stock {
    chunks: Vec<Chunk>,
    arrays: Blocks,
    /// The rests of blocks, from workers that have ended.
    remnants: Vec<Range<u64>>,
    /// Blocks that a sweep gave back to the system. They do not count until they are taken again.
    released: Vec<u64>,
    /// By size in words, the first cells of free lists.
    lists: FxHashMap<usize, Vec<u64>>,
    /// What workers that have ended knew of their blocks. Later ones take those over, and cut no new ones.
    strays: Vec<Strays>,
}

pub(crate) struct Pool {
    pub geometry: Geometry,
    stock: Mutex<Stock>,
    limit: u64,
    /// Blocks, and each [`Charge`].
    bytes: AtomicU64,
    /// The sizes of which there may be lists in stock, by [`size_bit`].
    stocked: AtomicU64,
    /// The sizes that some worker is about to run out of.
    pub hungry: AtomicU64,
}

/// Memory outside the heap that counts against the limit, until this is dropped.
pub(crate) struct Charge {
    pub pool: Arc<Pool>,
    bytes: u64,
}

/// All large sizes share the last bit.
pub(super) fn size_bit(words: usize) -> u64 {
    1 << words.min(63)
}

impl Charge {
    pub fn new(pool: &Arc<Pool>) -> Charge {
        Charge { pool: Arc::clone(pool), bytes: 0 }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Makes it at least so many bytes.
    pub fn raise(&mut self, bytes: u64) -> Result<(), Full> {
        if bytes > self.bytes {
            self.pool.charge(bytes - self.bytes)?;
            self.bytes = bytes;
        }
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.pool.refund(self.bytes);
    }
}

impl Pool {
    pub fn new(limit: Option<u64>, weighs: bool) -> Pool {
        Pool {
            geometry: Geometry::new(weighs),
            stock: Mutex::default(),
            limit: limit.unwrap_or(u64::MAX),
            bytes: AtomicU64::new(0),
            stocked: AtomicU64::new(0),
            hungry: AtomicU64::new(0),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    /// The bytes up to the limit.
    pub fn room(&self) -> u64 {
        self.limit.saturating_sub(self.bytes())
    }

    /// The bytes that a walk over the terms may take for itself.
    pub fn spare_bytes(&self) -> u64 {
        self.room().saturating_add((self.limit / GRACE.0).max(GRACE.1))
    }

    /// Whether memory that is freed outside the heap must go back to the system.
    pub fn is_tight(&self) -> bool {
        self.bytes() > self.limit / ROOMY
    }

    /// The memory that the planes beside the heap take, as the system sees it.
    pub fn shadow_bytes(&self) -> u64 {
        lock(&self.stock).chunks.iter().map(Chunk::shadow_bytes).sum()
    }

    /// Where cells would lie if the chunks followed each other. Unlike addresses, this is the same in
    /// every run.
    pub fn positions(&self, cells: &[Cell]) -> Vec<u64> {
        let stock = lock(&self.stock);
        let position = |cell: &Cell| {
            let mut before = 0;
            for chunk in &stock.chunks {
                let span = chunk.span();
                if span.contains(&cell.0) {
                    return before + cell.0 - span.start;
                }
                before += span.end - span.start;
            }
            before
        };
        cells.iter().map(position).collect()
    }

    /// Counts memory against the limit.
    fn charge(&self, bytes: u64) -> Result<(), Full> {
        let add = |used: u64| Some(used + bytes).filter(|&total| total <= self.limit);
        self.bytes.fetch_update(Relaxed, Relaxed, add).map(drop).map_err(|_| Full)
    }

    fn refund(&self, bytes: u64) {
        self.bytes.fetch_sub(bytes, Relaxed);
    }

    /// The addresses of zeroed memory.
    pub fn block(&self) -> Result<Range<u64>, Full> {
        let mut stock = lock(&self.stock);
        if let Some(remnant) = stock.remnants.pop() {
            return Ok(remnant);
        }
        self.charge(BLOCK as u64)?;
        if let Some(start) = stock.released.pop() {
            return Ok(start..start + BLOCK as u64);
        }
        if let Some(block) = stock.chunks.last_mut().and_then(Chunk::block) {
            return Ok(block);
        }
        let mut chunk = Chunk::new(self.geometry, stock.chunks.is_empty())
            .ok_or(Full)
            .inspect_err(|_| self.refund(BLOCK as u64))?;
        let block = chunk.block();
        stock.chunks.push(chunk);
        block.ok_or(Full)
    }

    /// Zeroed memory for the elements of a large array.
    pub(super) fn array_block(&self, words: usize) -> Result<Cell, Full> {
        let bytes = (words as u64).checked_mul(WORD).filter(|&bytes| bytes <= self.room()).ok_or(Full)?;
        self.charge(bytes)?;
        let block = NewBlock::new(words).inspect_err(|_| self.refund(bytes))?;
        Ok(Cell(lock(&self.stock).arrays.add(block)))
    }

    pub(super) fn free_array_block(&self, block: Cell, words: usize) {
        lock(&self.stock).arrays.remove(block.0, self.is_tight());
        self.refund(words as u64 * WORD);
    }

    /// The addresses of all those.
    pub fn array_spans(&self) -> Vec<Range<u64>> {
        lock(&self.stock).arrays.spans().collect()
    }

    /// Frees those that are not kept, just before a sweep.
    pub fn keep_array_blocks(&self, is_kept: impl Fn(u64) -> bool) {
        lock(&self.stock).arrays.retain(is_kept);
    }

    pub fn return_block(&self, rest: Range<u64>) {
        lock(&self.stock).remnants.extend((!rest.is_empty()).then_some(rest));
    }

    pub fn give_list(&self, words: usize, first: u64) {
        let mut stock = lock(&self.stock);
        stock.lists.entry(words).or_default().push(first);
        self.stocked.fetch_or(size_bit(words), Relaxed);
    }

    /// A list of free cells. With `is_one_of_many` it is a short one, and the others are asked for more in time.
    pub fn take_list(&self, words: usize, is_one_of_many: bool) -> Option<u64> {
        let first = self.cut_list(words, is_one_of_many);
        if is_one_of_many && self.stocked.load(Relaxed) & size_bit(words) == 0 {
            self.hungry.fetch_or(size_bit(words), Relaxed);
        }
        first
    }

    pub(super) fn leave_strays(&self, strays: Strays) {
        lock(&self.stock).strays.push(strays);
    }

    pub(super) fn take_strays(&self) -> Strays {
        lock(&self.stock).strays.pop().unwrap_or_default()
    }

    fn cut_list(&self, words: usize, is_rationed: bool) -> Option<u64> {
        if self.stocked.load(Relaxed) & size_bit(words) == 0 {
            return None;
        }
        let mut stock = lock(&self.stock);
        let lists = stock.lists.get_mut(&words)?;
        let first = lists.pop()?;
        let mut cells = std::iter::successors(Some(Cell(first)), |cell| {
            Some(Cell(cell.get(0).0)).filter(|next| next.0 != 0)
        });
        if let Some(last) = is_rationed.then(|| cells.nth(RATION)).flatten() {
            lists.extend(cells.next().map(|rest| rest.0));
            last.set(0, Word(0));
        }
        if lists.is_empty() && size_bit(words) != size_bit(usize::MAX) {
            self.stocked.fetch_and(!size_bit(words), Relaxed);
        }
        Some(first)
    }

    /// The size in words and the first cell of each free list in stock.
    pub(super) fn lists(&self) -> Vec<(usize, u64)> {
        let stock = lock(&self.stock);
        stock
            .lists
            .iter()
            .flat_map(|(&words, lists)| lists.iter().map(move |&first| (words, first)))
            .collect()
    }

    /// The addresses that each chunk has handed out, in rising order.
    pub fn spans(&self) -> Vec<Range<u64>> {
        let mut spans: Vec<Range<u64>> = lock(&self.stock).chunks.iter().map(Chunk::span).collect();
        spans.sort_by_key(|span| span.start);
        spans
    }

    /// Starts a sweep: all memory counts as in use, until it is released or returned, and no cell has a second
    /// owner. No [`Charge`] may be left.
    pub(super) fn forget_free_memory(&self) {
        let mut stock = lock(&self.stock);
        *stock = Stock {
            chunks: std::mem::take(&mut stock.chunks),
            arrays: std::mem::take(&mut stock.arrays),
            ..Stock::default()
        };
        stock.chunks.iter_mut().for_each(Chunk::clear_owners);
        let arrays = stock.arrays.spans().map(|span| span.end - span.start);
        self.bytes
            .store(stock.chunks.iter().map(|chunk| chunk.bytes().len() as u64).chain(arrays).sum(), Relaxed);
        self.stocked.store(0, Relaxed);
    }

    /// Gives the whole blocks of a free range back to the system, and returns what is left on each side.
    pub(super) fn release(&self, gap: Range<u64>) -> [Range<u64>; 2] {
        let blocks = gap.start.next_multiple_of(BLOCK as u64)..gap.end - gap.end % BLOCK as u64;
        if blocks.is_empty() {
            return [gap, 0..0];
        }
        let mut stock = lock(&self.stock);
        let index = stock.chunks.iter().position(|chunk| chunk.span().contains(&gap.start));
        let index = index.expect("a gap lies in a chunk");
        if stock.chunks[index].span() == blocks {
            stock.chunks.remove(index);
        } else {
            stock.chunks[index].clear(&blocks);
            stock.released.extend(blocks.clone().step_by(BLOCK));
        }
        self.refund(blocks.end - blocks.start);
        [gap.start..blocks.start, blocks.end..gap.end]
    }

    /// Shows the memory in use. No worker may be running.
    pub(super) fn inspect<T>(&self, look: impl FnOnce(&[Chunk]) -> T) -> T {
        look(&lock(&self.stock).chunks)
    }
}
