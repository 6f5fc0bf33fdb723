//! Standard output in blocks, and reads and writes that an interrupt can end.

#[cfg(not(unix))]
mod plain;
#[cfg(unix)]
mod unix;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[cfg(not(unix))]
pub use plain::*;
use reknit_core::primitive::Stream;
#[cfg(unix)]
pub use unix::*;

const BLOCK: usize = 64 << 10;

/// Standard output. Its owner flushes it before anything that waits, and before the process ends.
pub struct Output {
    block: Vec<u8>,
    interrupt: Arc<AtomicBool>,
    unreported: Option<io::Error>,
}

impl Output {
    /// While `interrupt` is set, what a reader does not take soon is dropped.
    pub fn new(interrupt: Arc<AtomicBool>) -> Output {
        Output { block: Vec::new(), interrupt, unreported: None }
    }

    /// A flush whose error is that of the next write or flush.
    pub(super) fn flush_or_keep_error(&mut self) {
        self.unreported = self.flush().err();
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.block.len() + bytes.len() > BLOCK || self.unreported.is_some() {
            self.flush()?;
        }
        if bytes.len() > BLOCK {
            send(Stream::Output, bytes, &self.interrupt)?;
        } else {
            self.block.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unreported.take().map_or(Ok(()), Err)?;
        if self.block.is_empty() {
            return Ok(());
        }
        let sent = send(Stream::Output, &self.block, &self.interrupt);
        self.block.clear();
        sent
    }
}
