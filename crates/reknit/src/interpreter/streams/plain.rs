//! Where nothing can be polled, what blocks sees no interrupt.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;

use reknit_core::primitive::Stream;

/// Writes to a standard stream.
pub fn send(stream: Stream, bytes: &[u8], _: &AtomicBool) -> io::Result<()> {
    match stream {
        Stream::Output => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        Stream::Errors => io::stderr().write_all(bytes),
    }
}

pub fn await_input(_: &AtomicBool) -> io::Result<()> {
    Ok(())
}

pub fn open(path: &Path, _: &AtomicBool) -> io::Result<impl Read> {
    File::open(path)
}

pub fn write_device(_: &Path, _: &[u8], _: &AtomicBool) -> Option<io::Result<()>> {
    None
}
