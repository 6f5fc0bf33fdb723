//! The progress line of a long reduction.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};
use std::{env, thread};

use reknit::internal::{byte_size, grouped};
use reknit_core::Control;

use super::output;

const DELAY: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Default)]
struct State {
    /// Set while a net is being reduced.
    started: Option<Instant>,
    is_shown: bool,
}

/// Does nothing, and has no thread, unless standard error is a terminal.
#[derive(Clone)]
pub struct Progress(Arc<Mutex<State>>);

impl Progress {
    pub fn new(control: &Arc<Control>) -> Progress {
        let state = Arc::default();
        if io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|term| term != "dumb") {
            let (state, control) = (Arc::downgrade(&state), Arc::clone(control));
            // The run matters more than its progress line.
            let _ = thread::Builder::new().stack_size(128 << 10).spawn(move || watch(&state, &control));
        }
        Progress(state)
    }

    pub fn start(&self) {
        self.set(Some(Instant::now()));
    }

    /// The line is gone when this returns.
    pub fn finish(&self) {
        self.set(None);
    }

    fn set(&self, started: Option<Instant>) {
        if let Ok(mut state) = self.0.lock() {
            if state.is_shown {
                output::note(ERASE_LINE);
            }
            *state = State { started, is_shown: false };
        }
    }
}

fn watch(state: &Weak<Mutex<State>>, control: &Control) {
    loop {
        thread::sleep(TICK);
        let Some(state) = state.upgrade() else { return };
        let Ok(mut state) = state.lock() else { return };
        let Some(elapsed) = state.started.map(|started| started.elapsed()).filter(|&time| time >= DELAY)
        else {
            continue;
        };
        let interactions = control.interactions.load(Ordering::Relaxed);
        let millions = interactions as f64 / elapsed.as_secs_f64() / 1e6;
        let memory = byte_size(control.bytes.load(Ordering::Relaxed));
        let (count, seconds) = (grouped(interactions), elapsed.as_secs());
        // Wrapping is off while the line is written, or a narrow terminal would scroll.
        output::note(&format!(
            "{ERASE_LINE}\x1b[?7l{seconds} s: {count} interactions, {millions:.1} M/s, {memory}\x1b[?7h"
        ));
        state.is_shown = true;
    }
}
