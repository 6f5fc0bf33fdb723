//! Standard output and progress, as calls of JavaScript functions.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use reknit::internal::Printer;

#[cfg(target_family = "wasm")]
#[wasm_bindgen::prelude::wasm_bindgen]
extern "C" {
    /// The worker defines both.
    fn printed(text: &str);
    fn progressed(interactions: f64);
}

/// Elsewhere the crate is only compiled, so that a change which breaks it shows without WebAssembly.
#[cfg(not(target_family = "wasm"))]
fn printed(_: &str) {}
#[cfg(not(target_family = "wasm"))]
fn progressed(_: f64) {}

pub fn tell_progress(interactions: u64) {
    progressed(interactions as f64);
}

/// More than this would make the page slow, and nobody reads it.
const MAX_BYTES: usize = 1 << 20;
/// Each call is a message that waits for the page. After so many, a net's prints are gathered for some thousand steps.
const MAX_SINGLE_PRINTS: usize = 50_000;

#[derive(Default)]
struct State {
    pending: Vec<u8>,
    written: usize,
    calls: usize,
}

impl State {
    fn hand_over(&mut self) {
        if !self.pending.is_empty() {
            self.calls += 1;
            printed(&String::from_utf8_lossy(&std::mem::take(&mut self.pending)));
        }
    }
}

/// Its clones write to the same output.
#[derive(Clone, Default)]
pub struct Output(Arc<Mutex<State>>);

impl Output {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_full(&self) -> bool {
        self.state().written == MAX_BYTES
    }

    /// Shows a net's prints while it runs, since it may never end.
    pub fn printer(&self) -> Printer {
        Box::new(Prints(self.clone()))
    }
}

struct Prints(Output);

impl Write for Prints {
    /// A full output counts as a closed pipe.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes).map_err(|_| io::ErrorKind::BrokenPipe)?;
        if self.0.state().calls < MAX_SINGLE_PRINTS {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Write for Output {
    /// Takes nothing once it is full, which ends the printing.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.state();
        let taken = bytes.len().min(MAX_BYTES - state.written);
        state.pending.extend(&bytes[..taken]);
        state.written += taken;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.state().hand_over();
        Ok(())
    }
}
