//! The blocks of large arrays, which lie outside the heap of cells.

use std::ops::Range;

use memmap2::MmapMut;
use rustc_hash::FxHashMap;

use super::{Full, WORD};

/// From so many words on a block is mapped by itself, with huge pages. The allocator keeps smaller ones for reuse.
const MAPPED_WORDS: usize = 1 << 19;

enum Block {
    Allocated(Vec<u64>),
    Mapped(MmapMut),
}

/// By address, each with its size in words.
#[derive(Default)]
pub(super) struct Blocks(FxHashMap<u64, (Block, usize)>);

/// A block that is not yet among the others.
pub(super) struct NewBlock(u64, (Block, usize));

impl NewBlock {
    /// It is zeroed.
    pub fn new(words: usize) -> Result<NewBlock, Full> {
        if words < MAPPED_WORDS {
            let mut block = Vec::new();
            block.try_reserve_exact(words).map_err(|_| Full)?;
            block.resize(words, 0_u64);
            return Ok(NewBlock(
                block.as_mut_ptr().expose_provenance() as u64,
                (Block::Allocated(block), words),
            ));
        }
        let mut map = MmapMut::map_anon(words * WORD as usize).map_err(|_| Full)?;
        #[cfg(target_os = "linux")]
        map.advise(memmap2::Advice::HugePage).ok();
        Ok(NewBlock(map.as_mut_ptr().expose_provenance() as u64, (Block::Mapped(map), words)))
    }
}

impl Blocks {
    pub fn add(&mut self, NewBlock(address, block): NewBlock) -> u64 {
        self.0.insert(address, block);
        address
    }

    /// Frees a block. With `is_tight`, its pages go back to the system at once.
    pub fn remove(&mut self, address: u64, is_tight: bool) {
        match self.0.remove(&address).map(|block| block.0) {
            Some(Block::Allocated(block)) if is_tight => super::discard(block),
            Some(Block::Mapped(map)) => drop(map),
            _ => {}
        }
    }

    pub fn retain(&mut self, is_kept: impl Fn(u64) -> bool) {
        self.0.retain(|&address, _| is_kept(address));
    }

    pub fn spans(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().map(|(&start, &(_, words))| start..start + words as u64 * WORD)
    }
}
