//! Decides when to tidy the heap: when the work done on scattered terms has cost about as much as
//! tidying would. It goes by addresses and counts, never by the clock, so that a run is repeatable.

use reknit_ir::Word;

use super::Worker;
use crate::memory::{WORD, discard};
use crate::net::{Task, Tasks, first_cells};

/// The cells of the current term that are looked at.
const SAMPLE: usize = 12;
/// One checkpoint in so many takes a sample.
const PERIOD: u64 = 4;
/// A cell this close to an earlier one is likely to be in the cache with it.
const NEAR: u64 = 256;
/// Terms that lie within so many bytes fit in a core's own cache.
const CACHE: u64 = 1 << 20;
/// What 128 steps lose, as bytes that could be tidied, if each waits for memory or for the cache.
const MEMORY_LOSS: u64 = 1024;
const CACHE_LOSS: u64 = 32;
/// The terms of so many nearest tasks are tidied.
const ROOTS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Locality {
    checkpoints: u64,
    /// The time lost to scattered terms, as the bytes that could have been tidied in it.
    loss: u64,
    scratch: Vec<Word>,
}

impl Worker<'_> {
    /// The bytes that tidying may borrow. A reduction that takes no new memory gets none.
    fn scratch_bytes(&self) -> u64 {
        let pool = &self.graph.heap.pool;
        (pool.bytes().saturating_sub(self.job.terms.old_bytes)).min(pool.room() / 4)
    }

    /// Samples the term that is about to be walked.
    pub(super) fn should_tidy(&mut self, partner: Word) -> bool {
        let tuning = self.job.terms.tuning;
        self.locality.checkpoints += 1;
        // The scratch is only borrowed from the room below the limit, and the heap may have grown into that.
        let borrowed = self.locality.scratch.capacity() as u64 * WORD;
        if borrowed > 0 && borrowed * self.job.crew.signals.active() as u64 > self.graph.heap.pool.room() {
            discard(std::mem::take(&mut self.locality.scratch));
        }
        if !self.locality.checkpoints.is_multiple_of(PERIOD) || self.scratch_bytes() < tuning.tidy_from {
            return false;
        }
        let pool = &self.graph.heap.pool;
        let cells = pool.positions(&first_cells(partner, &self.job.terms.book.symbols, SAMPLE));
        let (Some(low), Some(high), 4..) = (cells.iter().min(), cells.iter().max(), cells.len()) else {
            return false;
        };
        let is_far = |&at: &usize| cells[..at].iter().all(|earlier| earlier.abs_diff(cells[at]) > NEAR);
        let far = (1..cells.len()).filter(is_far).count() as u64;
        let weight = if high - low > CACHE { MEMORY_LOSS } else { CACHE_LOSS };
        self.locality.loss += PERIOD * self.job.quantum * weight * far / (cells.len() as u64 - 1) / 128;
        self.locality.loss >= pool.bytes() / self.job.crew.signals.active().max(1) as u64
    }

    pub(super) fn tidy(&mut self) {
        let words = (self.scratch_bytes() / WORD) as usize;
        let Locality { loss, scratch, .. } = &mut self.locality;
        *loss = 0;
        if scratch.capacity() < words {
            *scratch = Vec::new();
            // Without the memory, nothing moves.
            scratch.try_reserve_exact(words).ok();
        }
        let lists = self.schedule.iter_mut().flat_map(|schedule| schedule.tasks());
        let tasks: Vec<&mut Task> = lists.flat_map(Tasks::iter_mut).take(ROOTS).collect();
        let mut roots: Vec<Word> = tasks.iter().flat_map(|task| task.pair).collect();
        self.graph.tidy(&mut roots, &self.job.terms.book.symbols, scratch);
        tasks.into_iter().zip(roots.as_chunks().0).for_each(|(task, moved)| task.pair = *moved);
    }
}
