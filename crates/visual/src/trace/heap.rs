//! A model of the allocator: one free list for each size of cell, the newest cell first.

use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub struct Heap {
    /// The size of every cell that has ever been taken.
    pub words: Vec<usize>,
    pub live: usize,
    free_lists: FxHashMap<usize, Vec<usize>>,
}

impl Heap {
    pub fn take(&mut self, words: usize) -> usize {
        self.live += 1;
        self.free_lists.entry(words).or_default().pop().unwrap_or_else(|| {
            self.words.push(words);
            self.words.len() - 1
        })
    }

    pub fn free(&mut self, cell: usize) {
        self.live -= 1;
        self.free_lists.entry(self.words[cell]).or_default().push(cell);
    }
}
