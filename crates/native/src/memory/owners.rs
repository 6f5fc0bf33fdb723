//! The count of a frozen cell's owners. `docs/sharing.md` explains it, and `tests/loom.rs` checks this file.
//!
//! The count leaves out one owner, so it is 0 for every cell that is not shared, and for every free one.
//! `shared` says whether other workers may be running.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use crate::sync::AtomicU64;

/// Shows that a cell has no other owner, so that it may be written or freed.
pub(crate) struct Sole(());

/// Whether the caller, an owner, is the only one.
#[inline]
pub(crate) fn sole(others: &AtomicU64) -> Option<Sole> {
    (others.load(Acquire) == 0).then_some(Sole(()))
}

/// Adds an owner. Some owner must stay one until this is done.
#[inline]
pub(crate) fn join(others: &AtomicU64, shared: bool) {
    if shared {
        others.fetch_add(1, Relaxed);
    } else {
        others.store(others.load(Relaxed) + 1, Relaxed);
    }
}

/// Takes the caller off the owners, unless it is the last. It must then free the cell.
#[inline]
pub(crate) fn leave(others: &AtomicU64, shared: bool) -> Option<Sole> {
    match others.load(Acquire) {
        0 => Some(Sole(())),
        count if !shared => {
            others.store(count - 1, Relaxed);
            None
        }
        // The others may all have left since the load.
        _ if others.fetch_sub(1, AcqRel) == 0 => {
            others.store(0, Relaxed);
            Some(Sole(()))
        }
        _ => None,
    }
}
