//! Tells the sampler of cells that are copied because they have another owner.

use reknit_core::{Rng, Symbol};

use super::Graph;
use crate::memory::WORD;
use crate::sampler::Probe;

/// A sample stands for about this part of all that its thread has copied before. So the first copies are all seen, and
/// the samples grow only with the logarithm of the bytes.
const PART: u64 = 256;

pub(crate) struct Copies {
    /// The bytes so far, those at the last sample, and those at which the next is due.
    total: u64,
    sampled: u64,
    due: u64,
    /// Even gaps could fall in step with a loop.
    rng: Rng,
}

impl Copies {
    pub fn new(is_sampled: bool) -> Copies {
        Copies { total: 0, sampled: 0, due: if is_sampled { 0 } else { u64::MAX }, rng: Rng::new(0) }
    }

    #[cold]
    fn sample(&mut self, symbol: Symbol) {
        // The gaps are drawn without regard to cells, so a large cell may end several.
        let before = self.sampled;
        while self.due < self.total {
            self.sampled = self.due + 1;
            self.due += 1 + self.rng.below((1 + 2 * self.total / PART) as i64) as u64;
        }
        Probe::with(|probe| probe.note_copy(symbol, self.sampled - before));
    }
}

impl Graph {
    /// To be called for each copy that a sole owner would not have made, from a service or from the interpreter.
    #[inline]
    pub(super) fn note_copy(&mut self, symbol: Symbol, words: usize) {
        self.copies.total += words as u64 * WORD;
        if self.copies.total > self.copies.due {
            self.copies.sample(symbol);
        }
    }
}
