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

    /// Makes a second Ctrl-C end the process, should the first not be enough.
    pub fn catch_only_once(&self) {
        let _ = flag::register(SIGINT, Arc::clone(&self.exits));
    }

    pub fn catch(&self, is_caught: bool) {
        self.exits.store(!is_caught, Ordering::SeqCst);
    }
}
