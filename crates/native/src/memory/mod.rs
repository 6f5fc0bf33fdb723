//! Memory for cells: a [`Pool`] for all workers, and a [`Heap`] for each.

mod blocks;
mod cell;
mod cell_set;
mod census;
mod chunk;
mod heap;
mod marks;
pub(crate) mod owners;
mod pool;
mod resident;
mod strays;

pub(crate) use cell::{Cell, Owned, Ports};
pub(crate) use cell_set::{Ascending, CellSet};
pub(crate) use census::census;
pub(crate) use heap::{Heap, SMALL_ARRAY};
pub(crate) use marks::Marks;
pub(crate) use pool::{Charge, Pool};
pub(crate) use resident::{discard, move_over};

/// The bytes of a word.
pub(crate) const WORD: u64 = size_of::<reknit_ir::Word>() as u64;

/// The limit is reached, or the system has no more memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Full;

impl From<Full> for reknit_core::Stop {
    /// The engine adds the census once every worker has stopped.
    fn from(_: Full) -> Self {
        reknit_core::Stop::Memory(Vec::new())
    }
}
