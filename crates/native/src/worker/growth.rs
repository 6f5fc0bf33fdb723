//! Keeps a producer from running far ahead of its consumer, on one worker or on several.
//!
//! A worker whose heap has grown by a step lets its current calls rest while other work runs. If that
//! frees memory, the next step is tiny, and the two take turns in the same cells. If not, the step
//! doubles, so that a program that really needs the memory is disturbed only a few times.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use super::Worker;
use crate::Tuning;
use crate::memory::{Full, Heap};
use crate::net::Pair;

/// A rest was worth it if this part of the first step is free afterwards.
const WORTHWHILE_PART: u64 = 4;
/// How many quanta the other workers get to free a cell, before one that has run out grows the heap.
const PATIENCE: u64 = 16;

pub(super) struct Growth {
    /// The growth at the start of the reduction.
    start: u64,
    /// The growth at which to rest next.
    next: u64,
    rested: VecDeque<Vec<Pair>>,
}

impl Growth {
    pub fn new(heap: &Heap, tuning: &Tuning) -> Growth {
        Growth { start: heap.grown, next: heap.grown + tuning.growth, rested: VecDeque::new() }
    }

    pub fn is_due(&self, heap: &Heap) -> bool {
        heap.grown > self.next
    }

    pub fn rested_pairs(&mut self) -> impl Iterator<Item = &mut Pair> {
        self.rested.iter_mut().flatten()
    }

    pub fn has_rested(&self) -> bool {
        !self.rested.is_empty()
    }
}

impl Worker<'_> {
    /// Sets aside the pairs after `older` others.
    pub(super) fn rest(&mut self, older: usize) -> Result<(), Full> {
        let grown = self.graph.heap.grown;
        self.growth.next = grown + (grown - self.growth.start);
        self.growth.rested.push_back(self.graph.split_off(older)?);
        Ok(())
    }

    /// Takes up the pairs that have rested longest, if there are any.
    pub(super) fn resume_rested(&mut self) -> Result<bool, Full> {
        let Some(pairs) = self.growth.rested.pop_front() else { return Ok(false) };
        if self.graph.heap.has_spare(self.job.terms.tuning.growth / WORTHWHILE_PART) {
            self.growth.next = self.graph.heap.grown;
        }
        self.graph.adopt(&pairs).map(|()| true)
    }

    pub(super) fn resume_all_rested(&mut self) -> Result<(), Full> {
        self.growth.rested.drain(..).rev().try_for_each(|pairs| self.graph.adopt(&pairs))
    }

    /// The pairs that have rested longest, for another worker.
    pub(super) fn take_rested(&mut self) -> Option<Vec<Pair>> {
        self.growth.rested.pop_front()
    }

    /// Fills a free list for machine code.
    pub(super) fn refill(&mut self, words: usize) -> Result<(), Full> {
        let heap = &mut self.graph.heap;
        if heap.context.shared != 0 && self.wait_for_cells(words) {
            // Another worker consumes, so it is to get what this one has made before the heap grows.
            self.growth.next = self.graph.heap.grown;
            return Ok(());
        }
        self.graph.heap.refill(words)?;
        if self.growth.is_due(&self.graph.heap) {
            self.graph.heap.context.limit = 0;
        }
        Ok(())
    }

    /// Past the soft limit, gives the other workers time to free cells. The limit rises if they do not.
    fn wait_for_cells(&mut self, words: usize) -> bool {
        let (job, heap) = (self.job, &mut self.graph.heap);
        if heap.pool.bytes() <= heap.pool.soft_limit.load(Relaxed) {
            return false;
        } else if heap.restock(words) {
            return true;
        } else if !heap.lacks_room(words) || job.crew.active() == 1 {
            return false;
        }
        let until = job.totals.interactions.load(Relaxed) + PATIENCE * job.terms.tuning.quantum;
        job.begging.fetch_add(1, Relaxed);
        heap.beg(words);
        let mut found = false;
        while !found
            && job.crew.active() > job.begging.load(Relaxed)
            && job.totals.interactions.load(Relaxed) < until
            && !job.crew.is_over()
        {
            std::thread::yield_now();
            found = heap.restock(words);
        }
        job.begging.fetch_sub(1, Relaxed);
        found = found || heap.restock(words);
        if !found && job.crew.active() > 1 {
            heap.pool.soft_limit.fetch_max(heap.pool.bytes() / 4 * 5, Relaxed);
        }
        found
    }
}
