//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use reknit_core::Control;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::failure::INTERRUPTED;

/// Ctrl-C ends the process at once with status 130, wherever it is blocked or busy, except while
/// it is caught: then it sets the interrupt flag.
pub struct CtrlC {
    exits: Arc<AtomicBool>,
    pub control: Arc<Control>,
}

impl CtrlC {
    pub fn install() -> CtrlC {
        let (exits, control) = (Arc::new(AtomicBool::new(true)), Arc::<Control>::default());
        // Without the handlers, Ctrl-C still ends the process.
        let _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), Arc::clone(&exits))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&control.interrupt)));
        CtrlC { exits, control }
    }

    /// Does work that watches the interrupt flag.
    pub fn caught<T>(&self, work: impl FnOnce() -> T) -> T {
        let exited = self.exits.swap(false, Ordering::SeqCst);
        let result = work();
        self.exits.store(exited, Ordering::SeqCst);
        result
    }
}
