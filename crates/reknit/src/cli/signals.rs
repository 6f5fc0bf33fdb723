//! Ctrl-C, and the signals that ask a process to end.

use std::ffi::c_int;
use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use reknit_core::Control;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

const ENDINGS: &[c_int] = &[
    SIGTERM,
    #[cfg(unix)]
    signal_hook::consts::SIGHUP,
];

/// A signal kills the process at once, wherever it is blocked or busy, except while it is caught: then
/// it sets the interrupt flag.
pub struct CtrlC {
    exits: Arc<AtomicBool>,
    /// The same for the [`ENDINGS`].
    ends: Arc<AtomicBool>,
    /// The one of those that has come, or 0.
    ending: Arc<AtomicUsize>,
    pub control: Arc<Control>,
}

impl CtrlC {
    pub fn install() -> CtrlC {
        let [exits, ends] = [true; 2].map(|is_on| Arc::new(AtomicBool::new(is_on)));
        let (ending, control, ignored) =
            (Arc::<AtomicUsize>::default(), Arc::<Control>::default(), ignored());
        for &signal in [SIGINT].iter().chain(ENDINGS).filter(|&signal| ignored & 1 << (signal - 1) == 0) {
            // Without the handlers, the signal still ends the process.
            let _ = flag::register_conditional_default(
                signal,
                Arc::clone(if signal == SIGINT { &exits } else { &ends }),
            );
            if signal != SIGINT {
                let _ = flag::register_usize(signal, Arc::clone(&ending), signal as usize);
            }
            let _ = flag::register(signal, Arc::clone(&control.interrupt));
        }
        CtrlC { exits, ends, ending, control }
    }

    /// Does work that watches the interrupt flag. A signal to end takes effect once it is done.
    pub fn caught<T>(&self, work: impl FnOnce() -> T) -> T {
        let ended = self.ends.swap(false, Ordering::SeqCst);
        let result = self.caught_alone(work);
        self.ends.store(ended, Ordering::SeqCst);
        if ended && self.is_ending() {
            let _ = low_level::emulate_default_handler(self.ending.load(Ordering::SeqCst) as c_int);
        }
        result
    }

    /// Catches Ctrl-C, and no other signal.
    pub fn caught_alone<T>(&self, work: impl FnOnce() -> T) -> T {
        let exited = self.exits.swap(false, Ordering::SeqCst);
        let result = work();
        self.exits.store(exited, Ordering::SeqCst);
        result
    }

    /// Whether the process has been asked to end.
    pub fn is_ending(&self) -> bool {
        self.ending.load(Ordering::SeqCst) != 0
    }
}

/// A shell leaves a loop only if its command died of the signal; an exit status of 130 is not enough.
pub fn die_of_ctrl_c() {
    let _ = low_level::emulate_default_handler(SIGINT);
}

/// One bit for each signal that is ignored, as Ctrl-C is for a job in the background, and a hangup under `nohup`.
fn ignored() -> u128 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
        .unwrap_or(0)
}
