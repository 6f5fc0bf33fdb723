//! The thresholds of the runtime. None of them changes a result or a count of interactions.

use std::ops::RangeInclusive;

use reknit_core::{Options, Rng, Strategy};
use reknit_ir::Passes;

use crate::net::text::RUN_BYTES;

/// When to compile, to share work and to change the order of work.
#[derive(Clone, Debug)]
pub struct Tuning {
    pub(crate) passes: Passes,
    /// Interpreting so many interactions takes about as long as compiling a small function.
    pub(crate) hot: u64,
    /// The interactions between two checkpoints.
    pub(crate) quantum: u64,
    /// The bytes of stack past which pending calls move to the heap.
    pub(crate) depth: u64,
    /// The interactions before the first try to share work.
    pub(crate) warm_up: u64,
    /// The same for work that lacks inputs, for each instruction that has been compiled.
    pub(crate) speculation: u64,
    /// The interactions between two tries.
    pub(crate) share_interval: RangeInclusive<u64>,
    /// What moving one pending call to the heap adds to that interval.
    pub(crate) unwinding_cost: u64,
    /// The bytes that a producer may take before its consumers get their turn.
    pub(crate) batch: u64,
    /// The interactions of a reduction for which the space strategy is followed step by step.
    pub(crate) exact_steps: u64,
    /// The new bytes from which the heap may be tidied.
    pub(crate) tidy_from: u64,
    /// The bytes from which a new text is packed. It is not 0.
    shortest_packed: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            passes: Passes::ALL,
            hot: 1000,
            quantum: 8192,
            depth: 8 << 20,
            warm_up: 1 << 18,
            speculation: 1 << 16,
            share_interval: 1 << 13..=1 << 23,
            unwinding_cost: 512,
            batch: 512 << 10,
            exact_steps: 1 << 16,
            tidy_from: 192 << 10,
            shortest_packed: RUN_BYTES,
        }
    }
}

impl Tuning {
    /// Makes small programs take the paths that otherwise only long runs take. For tests.
    pub fn stress(seed: u64) -> Tuning {
        let mut rng = Rng::new(seed);
        let mut up_to = |most: i64| 1 + rng.below(most) as u64;
        let quantum = 1 << (up_to(7) - 1);
        Tuning {
            passes: Passes::ALL,
            hot: if up_to(2) == 1 { 1 } else { up_to(6) },
            quantum,
            depth: up_to(4096),
            warm_up: 0,
            speculation: 0,
            share_interval: 0..=4 * quantum,
            unwinding_cost: 0,
            batch: up_to(2048),
            exact_steps: up_to(64),
            tidy_from: 0,
            shortest_packed: up_to(3) as usize,
        }
    }

    /// The space strategy packs nothing, since it keeps to the steps and the cells of the rules as written.
    pub(crate) fn packs_from(&self, options: &Options) -> usize {
        if options.strategy == Strategy::Space { usize::MAX } else { self.shortest_packed }
    }

    /// The same with only some optimisations: one bit for each, as [`Passes`] has them.
    pub fn with_passes(self, bits: u64) -> Tuning {
        Tuning { passes: Passes(bits), ..self }
    }
}
