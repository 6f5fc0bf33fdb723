//! Takes memory from the system, hands it out in blocks, and passes free cells between workers.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use memmap2::MmapMut;
use reknit_ir::Word;
use rustc_hash::FxHashMap;

use super::{Cell, Full};
use crate::sync::lock;

/// What a worker takes at a time. It holds the largest cell several times.
const BLOCK: usize = 32 << 10;
/// Every chunk starts and ends at a multiple of this, and the first ones are just one.
pub(super) const REGION: usize = 256 << 10;
const LARGEST_CHUNK: usize = 64 << 20;
const HUGE_PAGE: usize = 2 << 20;
/// Below this size a worker grows the heap without waiting for cells from the others.
const FIRST_SOFT_LIMIT: u64 = 4 << 20;

pub(super) struct Chunk {
    map: MmapMut,
    /// The part that has been handed out.
    used: Range<usize>,
    end: usize,
}

#[derive(Default)]
struct Stock {
    chunks: Vec<Chunk>,
    /// The rests of blocks, from workers that have ended.
    remnants: Vec<Range<u64>>,
    /// Blocks that a sweep gave back to the system. They do not count until they are taken again.
    released: Vec<u64>,
    /// By size in words, the first cells of free lists.
    lists: FxHashMap<usize, Vec<u64>>,
}

pub(crate) struct Pool {
    stock: Mutex<Stock>,
    limit: u64,
    /// Blocks and work lists.
    bytes: AtomicU64,
    /// The sizes of which there may be lists in stock, by [`size_bit`].
    stocked: AtomicU64,
    /// The sizes that some worker has run out of.
    pub hungry: AtomicU64,
    /// Past this size, a worker that runs out waits a little for cells from the others.
    pub soft_limit: AtomicU64,
}

/// All large sizes share the last bit.
pub(super) fn size_bit(words: usize) -> u64 {
    1 << words.min(63)
}

/// Whether a word can point to all of this memory. Linux maps nothing higher unless it is asked to.
fn is_addressable(start: usize, bytes: usize) -> bool {
    (start + bytes) as u64 <= 1 << (u64::BITS - Word::TAG_BITS)
}

impl Chunk {
    /// Small heaps keep small pages, which cost less to clear.
    fn new(size: usize) -> Option<Chunk> {
        let slack = if size < HUGE_PAGE { REGION } else { HUGE_PAGE };
        let map = MmapMut::map_anon(size + slack)
            .ok()
            .filter(|map| is_addressable(map.as_ptr().addr(), map.len()))?;
        let start = map.as_ptr().align_offset(slack);
        #[cfg(target_os = "linux")]
        if slack == HUGE_PAGE {
            // Only advice: without huge pages it is slower, and as right.
            map.advise(memmap2::Advice::HugePage).ok();
        }
        Some(Chunk { map, used: start..start, end: start + size })
    }

    /// The addresses that have been handed out.
    fn span(&self) -> Range<u64> {
        let base = self.map.as_ptr().addr();
        (base + self.used.start) as u64..(base + self.used.end) as u64
    }

    /// Zeroes whole blocks that nothing points to, and on Linux gives their pages back.
    #[allow(unsafe_code)]
    fn clear(&mut self, blocks: &Range<u64>) {
        let (offset, bytes) =
            (blocks.start as usize - self.map.as_ptr().addr(), (blocks.end - blocks.start) as usize);
        #[cfg(target_os = "linux")]
        if rustix::param::page_size() <= BLOCK {
            // SAFETY: these are whole pages, and nothing refers to them, so they may turn to zeros.
            let advised =
                unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, bytes) };
            if advised.is_ok() {
                return;
            }
        }
        self.map[offset..offset + bytes].fill(0);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map[self.used.clone()]
    }
}

impl Pool {
    pub fn new(limit: Option<u64>) -> Pool {
        Pool {
            stock: Mutex::default(),
            limit: limit.unwrap_or(u64::MAX),
            bytes: AtomicU64::new(0),
            stocked: AtomicU64::new(0),
            hungry: AtomicU64::new(0),
            soft_limit: AtomicU64::new(FIRST_SOFT_LIMIT),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    /// The bytes up to the limit.
    pub fn room(&self) -> u64 {
        self.limit - self.bytes()
    }

    /// Where cells would lie if the chunks followed each other. Unlike addresses, this is the same in
    /// every run.
    pub fn positions(&self, cells: &[Cell]) -> Vec<u64> {
        let stock = lock(&self.stock);
        let position = |cell: &Cell| {
            let mut before = 0;
            for chunk in &stock.chunks {
                let (start, size) = (chunk.map.as_ptr().addr() + chunk.used.start, chunk.used.len());
                if (start..start + size).contains(&(cell.0 as usize)) {
                    return before + cell.0 - start as u64;
                }
                before += size as u64;
            }
            before
        };
        cells.iter().map(position).collect()
    }

    /// Counts memory against the limit.
    pub fn charge(&self, bytes: u64) -> Result<(), Full> {
        let add = |used: u64| Some(used + bytes).filter(|&total| total <= self.limit);
        self.bytes.fetch_update(Relaxed, Relaxed, add).map(drop).map_err(|_| Full)
    }

    pub fn refund(&self, bytes: u64) {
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
        if stock.chunks.last().is_none_or(|chunk| chunk.used.end == chunk.end) {
            let size = match stock.chunks.len() {
                0 | 1 => REGION,
                _ => (self.bytes() as usize / 2).next_multiple_of(HUGE_PAGE).min(LARGEST_CHUNK),
            };
            let chunk = Chunk::new(size).or_else(|| Chunk::new(HUGE_PAGE)).ok_or(Full)?;
            stock.chunks.push(chunk);
        }
        let chunk = stock.chunks.last_mut().ok_or(Full)?;
        let start = (chunk.map.as_mut_ptr().expose_provenance() + chunk.used.end) as u64;
        chunk.used.end += BLOCK;
        Ok(start..start + BLOCK as u64)
    }

    pub fn return_block(&self, rest: Range<u64>) {
        lock(&self.stock).remnants.extend((!rest.is_empty()).then_some(rest));
    }

    pub fn give_list(&self, words: usize, first: u64) {
        let mut stock = lock(&self.stock);
        stock.lists.entry(words).or_default().push(first);
        self.stocked.fetch_or(size_bit(words), Relaxed);
    }

    pub fn take_list(&self, words: usize) -> Option<u64> {
        if self.stocked.load(Relaxed) & size_bit(words) == 0 {
            return None;
        }
        let mut stock = lock(&self.stock);
        let lists = stock.lists.get_mut(&words)?;
        if lists.len() <= 1 && size_bit(words) != size_bit(usize::MAX) {
            self.stocked.fetch_and(!size_bit(words), Relaxed);
        }
        lists.pop()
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

    /// Starts a sweep: all memory counts as in use, until it is released or returned.
    pub(super) fn forget_free_memory(&self) {
        let mut stock = lock(&self.stock);
        *stock = Stock { chunks: std::mem::take(&mut stock.chunks), ..Stock::default() };
        self.bytes.store(stock.chunks.iter().map(|chunk| chunk.used.len() as u64).sum(), Relaxed);
        self.stocked.store(0, Relaxed);
        self.soft_limit.store(FIRST_SOFT_LIMIT, Relaxed);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_above_48_bits_is_not_used() {
        assert!(is_addressable((1 << 48) - REGION, REGION));
        assert!(!is_addressable((1 << 48) - REGION, 2 * REGION));
        assert!(!is_addressable(1 << 56, REGION));
    }
}
