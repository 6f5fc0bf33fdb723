//! Choices that change how a net is reduced, and, but for that of overflow, never its result.

use crate::{Overflow, Symbols};

/// Where reuse comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reuse {
    /// Derive the best plan.
    #[default]
    Auto,
    /// Obey only `(*L)` and `(*R)`.
    Manual,
    /// Always allocate.
    Off,
}

/// How large cells are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// One word for each port.
    #[default]
    Sized,
    /// The paper's model: one size for all nodes.
    Fixed,
}

/// The order of reduction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Whatever is quickest.
    #[default]
    Fast,
    /// By [`Urgency`](crate::Urgency), newest first within a class, on one thread.
    Space,
    /// Only the pairs that a named loose end is waiting for, on one thread.
    ///
    /// A port *waits for* an agent when its wire leads to an auxiliary port of that agent. An agent
    /// outside a pair waits for what its principal port waits for. A pair whose first empty `int` port
    /// is open waits for what that port waits for. A merger's output waits for both inlets, in turns.
    /// A pair runs when a chain of such waits leads to one of its agents from a named loose end, and
    /// reduction ends when there is no such pair.
    ///
    /// So a name is reduced until it shows an agent or an integer, and nothing below that is. A chain
    /// that comes back to itself, or ends at a loose end, asks for nothing. The pairs that did not run,
    /// faulty ones too, stay for later reductions.
    Weak,
}

/// The settings of an engine, fixed for its life.
#[derive(Clone, Debug)]
pub struct Options {
    /// Where reuse comes from.
    pub reuse: Reuse,
    /// How large cells are.
    pub layout: Layout,
    /// The order of reduction.
    pub strategy: Strategy,
    /// The most threads to use; at least 1.
    pub threads: usize,
    /// The seed of `rand`.
    pub seed: u64,
    /// What becomes of an integer that is too large.
    pub overflow: Overflow,
    /// Whether to count allocations and bytes, which costs time.
    pub count_memory: bool,
    /// Whether the count of interactions must have those that sharing saves, which costs time and memory.
    pub count_exactly: bool,
    /// Whether to keep a [backtrace](crate::Engine::backtrace). Only the reference engine can.
    pub keeps_calls: bool,
    /// The most bytes for cells, wires and pending work.
    pub max_memory: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            reuse: Reuse::Auto,
            layout: Layout::Sized,
            strategy: Strategy::Fast,
            threads: 1,
            seed: 0,
            overflow: Overflow::Error,
            count_memory: false,
            count_exactly: true,
            keeps_calls: false,
            max_memory: None,
        }
    }
}

/// The size of a node's cell in 8-byte words. A cell is reused only for a node of the same size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellSizes {
    /// The least size of a cell.
    pub min_words: usize,
    /// Whether a node without ports has a cell, as in the paper and in Inpla. In the engines it has none.
    pub boxed_leaves: bool,
}

impl CellSizes {
    /// The sizes that the engines use. They take them at the first net: a wider symbol that a session
    /// meets later gets a size of its own.
    pub fn new(layout: Layout, symbols: &Symbols) -> CellSizes {
        let min_words = match layout {
            Layout::Sized => 1,
            Layout::Fixed => {
                let nodes = symbols.iter().filter(|symbol| !symbol.is_storage());
                nodes.map(|symbol| symbols.arity(symbol)).max().unwrap_or(1)
            }
        };
        CellSizes { min_words, boxed_leaves: false }
    }

    /// The words for a node with this many ports; 0 if it needs no cell.
    #[inline]
    pub fn words(self, arity: usize) -> usize {
        if arity == 0 && !self.boxed_leaves { 0 } else { arity.max(self.min_words) }
    }
}
