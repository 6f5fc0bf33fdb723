//! Keeps two workers from writing to the same lines of the cache.
//!
//! A cell goes to the free list of whoever frees it, and is then used again at once. After a hand-over, two workers
//! would so go on using neighbouring cells for ever. So each sets aside the *strays*, the free cells in blocks that
//! another has cut. Once there are many they go to the pool, and whoever takes them sorts them again.

use reknit_ir::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chunk::BLOCK;
use super::{Cell, Heap};

/// So many cells at the top of each free list are looked at. Those below are not in the cache.
const HOT_CELLS: usize = 1024;
/// A worker in company cuts so many blocks before it takes what others have freed. They fill a second-level cache.
const OWN_BLOCKS: usize = 64;
/// The most words of one size that are kept aside.
const MOST_WORDS: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Strays {
    own_blocks: FxHashSet<u64>,
    /// By size, the first cell of a list and its length.
    lists: FxHashMap<usize, (u64, usize)>,
}

impl Strays {
    /// Whether the worker has enough blocks of its own to keep its hot cells in.
    pub fn has_own_room(&self) -> bool {
        self.own_blocks.len() >= OWN_BLOCKS
    }

    pub fn note_own(&mut self, address: u64) {
        self.own_blocks.insert(address / BLOCK as u64);
    }
}

impl Heap {
    pub fn set_strays_aside(&mut self) {
        let Strays { own_blocks, lists } = &mut self.strays;
        for (words, first) in self.context.free.iter_mut().enumerate().filter(|(_, first)| **first != 0) {
            let (strays, count) = lists.entry(words).or_default();
            let (mut kept, mut next) = (None::<Cell>, *first);
            for _ in 0..HOT_CELLS {
                let cell @ Cell(1..) = Cell(next) else { break };
                next = cell.get(0).0;
                if own_blocks.contains(&(cell.0 / BLOCK as u64)) {
                    kept = Some(cell);
                    continue;
                }
                kept.map_or_else(|| *first = next, |kept| kept.set(0, Word(next)));
                cell.set(0, Word(std::mem::replace(strays, cell.0)));
                *count += 1;
            }
            if *count * words > MOST_WORDS {
                self.pool.give_list(words, std::mem::take(strays));
                *count = 0;
            }
        }
    }

    /// At the end of a reduction.
    pub fn give_strays(&mut self) {
        let lists = self.strays.lists.drain().filter(|(_, (first, _))| *first != 0);
        lists.for_each(|(words, (first, _))| self.pool.give_list(words, first));
    }
}
