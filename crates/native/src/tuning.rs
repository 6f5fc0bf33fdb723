//! The thresholds of the runtime. None of them changes a result or a count of interactions.

use std::sync::{Arc, LazyLock, Mutex};
use std::thread::available_parallelism;

use reknit_core::{Options, Rng, Strategy};
use reknit_ir::Passes;
use reknit_schedule::graph::Graph;
use reknit_schedule::{QUANTUM, Terms};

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
    pub(crate) policy: Terms,
    /// Whether there may be more workers than cores.
    overbooks: bool,
    /// Where to record the run, which is then only interpreted.
    pub(crate) recording: Option<Arc<Mutex<Graph>>>,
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
            quantum: QUANTUM,
            depth: 8 << 20,
            policy: Terms::USUAL,
            overbooks: false,
            recording: None,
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
            policy: Terms {
                beat: 1 << up_to(14),
                advance: i64::MAX / 2,
                batch: up_to(2048) as i64,
                ..Terms::USUAL
            },
            overbooks: true,
            recording: None,
            exact_steps: up_to(64),
            tidy_from: 0,
            shortest_packed: up_to(3) as usize,
        }
    }

    /// Runs in the serial order, and leaves the graph of the longest reduction for the simulator.
    pub fn recording(graph: Arc<Mutex<Graph>>) -> Tuning {
        Tuning { recording: Some(graph), ..Tuning::default() }
    }

    /// A worker without a core of its own would only hold up those that wait for its results.
    pub(crate) fn workers(&self, threads: usize) -> usize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| available_parallelism().map_or(usize::MAX, usize::from));
        if threads == 1 || self.overbooks { threads } else { threads.min(*CORES) }
    }

    /// The space strategy packs nothing, since it keeps to the steps and the cells of the rules as written.
    pub(crate) fn packs_from(&self, options: &Options) -> usize {
        if options.strategy == Strategy::Space { usize::MAX } else { self.shortest_packed }
    }

    /// Compiles nothing, so that each rule is applied alone, by its plan.
    pub fn without_code() -> Tuning {
        Tuning { hot: u64::MAX, ..Tuning::default() }
    }

    /// The same with only some optimisations: one bit for each, as [`Passes`] has them.
    pub fn with_passes(self, bits: u64) -> Tuning {
        Tuning { passes: Passes(bits), ..self }
    }
}
