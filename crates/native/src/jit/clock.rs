//! The time as the schedule sees it: without that of compiling.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

pub(crate) struct Clock {
    start: Instant,
    left_out: AtomicU64,
}

impl Clock {
    pub fn new() -> Clock {
        Clock { start: Instant::now(), left_out: AtomicU64::new(0) }
    }

    /// In nanoseconds.
    pub fn now(&self) -> u64 {
        (self.start.elapsed().as_nanos() as u64).saturating_sub(self.left_out.load(Relaxed))
    }

    /// Takes out the time that has passed since then.
    pub fn leave_out(&self, start: Instant) {
        self.left_out.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
    }
}
