//! Work whose input is still being made goes on anyway, and fills the heap with blocked agents that
//! must each be woken later. So a worker that mostly blocks first looks for whatever makes the input.

use super::Worker;
use super::job::Work;
use super::placement::Core;
use crate::memory::Full;

/// Some nets block by their nature. Retreats that follow each other closely become ever rarer.
#[derive(Default)]
pub(super) struct Retreats {
    last: u64,
    pause: u64,
}

impl Worker<'_> {
    pub(super) fn may_retreat(&self) -> bool {
        self.count() >= self.retreats.last + self.retreats.pause
            && (self.growth.has_rested() || !self.graph.pairs.is_empty() || self.job.crew.active() > 1)
    }

    /// Gives way to other work. The blocking pairs come after `older` others.
    pub(super) fn retreat(&mut self, older: usize) -> Result<(), Full> {
        let (quantum, Retreats { last, pause }) = (self.job.terms.tuning.quantum, &self.retreats);
        let follows = self.count() <= last + 2 * (pause + quantum);
        let pause = if follows { pause + pause / 2 + quantum / 8 + 1 } else { 0 };
        self.retreats = Retreats { last: self.count(), pause };
        if self.growth.has_rested() {
            self.resume_all_rested()?;
        } else if self.job.crew.active() > 1 && (older == 0 || follows) {
            self.job.crew.postpone(Work { pairs: self.graph.split_off(0)?, giver: Core::default() });
        } else {
            // Oldest first: the calls that were made before these are the likeliest to feed them.
            self.graph.pairs.reverse();
        }
        Ok(())
    }
}
