//! What a reduction counted, and what a text printed.

use std::time::Duration;

use crate::interpreter::Reduction;

/// The counts of one net.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Applications of rules.
    pub interactions: u64,
    /// The time to load and reduce the net, and to compile the rules that it needed.
    pub elapsed: Duration,
    /// Present under [`Config::count_memory`](crate::Config::count_memory).
    pub memory: Option<MemoryStats>,
}

/// What one net did to the heap. These are counted, not estimated, and differ between engines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryStats {
    /// Cells and wires taken from the allocator while reducing.
    pub allocations: u64,
    /// Live cells, wires and pending work when reduction started.
    pub start_bytes: u64,
    /// The same at its highest.
    pub peak_bytes: u64,
    /// The cells that `Dup` shared instead of copying them. A cell counts once, however many own it.
    pub shared_bytes: u64,
}

/// What came of running a text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// What its statements printed.
    pub output: String,
    /// Its warnings, each with its source line.
    pub warnings: Vec<String>,
    /// One entry for each net statement.
    pub nets: Vec<Stats>,
}

impl Stats {
    pub(super) fn of(reduction: &Reduction) -> Stats {
        let memory = reduction.stats.memory.map(|memory| MemoryStats {
            allocations: memory.allocations,
            start_bytes: memory.start_bytes,
            peak_bytes: memory.peak_bytes,
            shared_bytes: memory.shared_bytes,
        });
        Stats { interactions: reduction.stats.interactions, elapsed: reduction.elapsed, memory }
    }
}
