//! What the wire and hand-over protocols are built from. The model checker has its own version.

pub(crate) use std::sync::atomic::{AtomicBool, AtomicU64};
pub(crate) use std::sync::{Condvar, Mutex, MutexGuard};

/// How often an idle worker looks for work before it sleeps: a few quanta, or about 0.1 ms.
pub(crate) const SPINS: usize = 4000;

/// Locks a mutex. A worker that panics ends the process, so none is ever poisoned.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no worker panics")
}
