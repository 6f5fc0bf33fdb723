//! The order of work. `docs/concurrency.md` has the argument.
//!
//! All pending work is one sequence of tasks, in the serial order, cut into parts. The worker with the first part
//! *leads*: it does what one thread would do. There are two departures from that order, and each has a bound:
//!
//! - `tour`: when memory reaches a new height, the consumers of what has been made so far get their turn.
//! - `share`: an idle worker gets the oldest pending call, or the rest of a loop. The `account` stops that where it
//!   loses time.
//!
//! Nothing here touches a heap, starts a thread or waits. All that it knows comes through [`Net`], so the runtime
//! and the simulator drive the same code.

mod account;
mod board;
pub mod graph;
mod net;
mod schedule;
mod share;
mod tour;

pub use board::{Board, Signals};
pub use net::{Marks, Net, Occasion, Standing, Tasks};
pub use schedule::{Next, Schedule};

/// The interactions between two checkpoints. A checkpoint costs about as much as a hundred.
pub const QUANTUM: u64 = 8192;
/// Whatever may be in vain takes at most one part in so many of the time.
pub const TOLERANCE: u64 = 32;
/// Leaving a task behind and running it later takes some 200 ns, or so many interactions in machine code.
const TASK_COST: u64 = 128;
/// Work out of order may leave so many tasks behind before it is judged. A pipeline leaves one for each stage.
const PATIENCE: usize = 64;

/// What the policy is told of the machine and the run. Times are in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// The most workers.
    pub workers: usize,
    /// The least time between two hand-overs of one worker. One hand-over should cost a small part of it.
    pub beat: u64,
    /// The time that a try at sharing may lose before it has gained any. It pays for waking threads and cold caches.
    pub advance: i64,
    /// The bytes that a producer may take before its consumers get their turn.
    pub batch: i64,
    /// After a tour in vain, memory may grow by one part in so many before the next.
    pub thrift: i64,
    /// The bytes in use at the start.
    pub start: i64,
}

impl Terms {
    /// A hand-over takes about 5,000 ns, and a batch fits a core's second cache.
    pub const USUAL: Terms =
        Terms { workers: 1, beat: 100_000, advance: 1_000_000, batch: 512 << 10, thrift: 2, start: 0 };

    /// How long a worker's share of a loop should last: until the loop has been round all the others, and so long that
    /// the wait for the next share, about a third of a beat, is tolerable.
    fn round(&self) -> u64 {
        (self.workers as u64).max(TOLERANCE / 4) * self.beat
    }
}
