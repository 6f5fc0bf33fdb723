//! Ctrl-C.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use reknit_core::Control;
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

/// Ctrl-C kills the process at once, wherever it is blocked or busy, except while it is caught: then
/// it sets the interrupt flag.
pub struct CtrlC {
    exits: Arc<AtomicBool>,
    pub control: Arc<Control>,
}

impl CtrlC {
    pub fn install() -> CtrlC {
        let (exits, control) = (Arc::new(AtomicBool::new(true)), Arc::<Control>::default());
        if !is_ignored() {
            // Without the handlers, Ctrl-C still ends the process.
            let _ = flag::register(SIGINT, Arc::clone(&control.interrupt))
                .and_then(|_| flag::register_conditional_default(SIGINT, Arc::clone(&exits)));
        }
        CtrlC { exits, control }
    }

    /// A switch for work that blocks while Ctrl-C is caught: when it is on, Ctrl-C kills the process after all.
    pub fn switch(&self) -> impl Fn(bool) + use<> {
        let (exits, control) = (Arc::clone(&self.exits), Arc::clone(&self.control));
        move |is_on| {
            exits.store(is_on, Ordering::SeqCst);
            // One that came just before would be lost. The handlers go in the opposite order, so one side sees it.
            if is_on && control.interrupt.load(Ordering::SeqCst) {
                die_of_ctrl_c();
            }
        }
    }

    /// Does work that watches the interrupt flag.
    pub fn caught<T>(&self, work: impl FnOnce() -> T) -> T {
        let exited = self.exits.swap(false, Ordering::SeqCst);
        let result = work();
        self.exits.store(exited, Ordering::SeqCst);
        result
    }
}

/// A shell leaves a loop only if its command died of the signal; an exit status of 130 is not enough.
pub fn die_of_ctrl_c() {
    let _ = low_level::emulate_default_handler(SIGINT);
}

/// A shell ignores the signal for a job in the background, which Ctrl-C is not meant for.
fn is_ignored() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask & 1 << (SIGINT - 1) != 0)
}
