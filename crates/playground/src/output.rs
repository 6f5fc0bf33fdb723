//! Standard output, as calls of a JavaScript function.

use std::io::{self, Write};

#[cfg(target_family = "wasm")]
#[wasm_bindgen::prelude::wasm_bindgen]
extern "C" {
    /// The worker defines it.
    fn printed(text: &str);
}

/// Elsewhere the crate is only compiled, so that a change which breaks it shows without WebAssembly.
#[cfg(not(target_family = "wasm"))]
fn printed(_: &str) {}

/// More than this would make the page slow, and nobody reads it.
const MAX_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Output {
    pending: Vec<u8>,
    written: usize,
}

impl Output {
    pub fn is_full(&self) -> bool {
        self.written == MAX_BYTES
    }
}

impl Write for Output {
    /// Takes nothing once it is full, which ends the printing.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(MAX_BYTES - self.written);
        self.pending.extend(&bytes[..taken]);
        self.written += taken;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.pending.is_empty() {
            printed(&String::from_utf8_lossy(&std::mem::take(&mut self.pending)));
        }
        Ok(())
    }
}
