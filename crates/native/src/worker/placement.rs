//! Linux may queue a new or woken thread behind its waker for milliseconds while another core is idle,
//! above all in a virtual machine. So the giver of work yields once, and a taker on its core moves away.

#[cfg(target_os = "linux")]
use rustix::thread::{sched_getaffinity, sched_getcpu, sched_setaffinity};

/// The core that a thread was running on, where the system tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Core(Option<usize>);

#[cfg(target_os = "linux")]
impl Core {
    pub fn current() -> Core {
        Core(Some(sched_getcpu()))
    }

    /// Moves the calling thread off this core, if it is on it. It stays free to run anywhere.
    pub fn leave(self) {
        let Some(core) = self.0.filter(|_| self == Core::current()) else { return };
        let Ok(allowed) = sched_getaffinity(None) else { return };
        let mut others = allowed;
        others.unset(core);
        if sched_setaffinity(None, &others).is_ok() {
            sched_setaffinity(None, &allowed).ok();
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Core {
    pub fn current() -> Core {
        Core::default()
    }

    pub fn leave(self) {}
}
