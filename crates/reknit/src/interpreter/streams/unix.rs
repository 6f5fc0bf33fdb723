//! A signal neither reaches every thread nor ends a call that blocks. So nothing is read or written until
//! `poll` says that it can be, and the interrupt flag is looked at meanwhile.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::libc::{O_NONBLOCK, PIPE_BUF};
use nix::poll::{PollFd, PollFlags, poll};
use reknit_core::primitive::Stream;

/// The milliseconds between two looks at the flag.
const TICK: u8 = 50;
/// After an interrupt, a reader has so long to take what was printed.
const GRACE: Duration = Duration::from_millis(500);

/// Waits for at most a tick. What cannot be polled counts as ready, so that the read or write says what is wrong.
fn is_ready(file: BorrowedFd, event: PollFlags) -> bool {
    !matches!(poll(&mut [PollFd::new(file, event)], TICK), Ok(0) | Err(Errno::EINTR))
}

/// The error is not of the kind `Interrupted`, at which callers try again.
fn check(interrupt: &AtomicBool) -> io::Result<()> {
    if interrupt.load(Ordering::Relaxed) { Err(io::Error::other("interrupted")) } else { Ok(()) }
}

fn await_bytes(file: BorrowedFd, interrupt: &AtomicBool) -> io::Result<()> {
    check(interrupt)?;
    while !is_ready(file, PollFlags::POLLIN) {
        check(interrupt)?;
    }
    Ok(())
}

fn write_in_pieces(
    file: BorrowedFd,
    mut bytes: &[u8],
    piece: usize,
    interrupt: &AtomicBool,
) -> io::Result<()> {
    let mut interrupted = None;
    while !bytes.is_empty() {
        if check(interrupt).is_err() && interrupted.get_or_insert_with(Instant::now).elapsed() > GRACE {
            break;
        }
        if is_ready(file, PollFlags::POLLOUT) {
            match nix::unistd::write(file, &bytes[..bytes.len().min(piece)]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => bytes = &bytes[count..],
                Err(Errno::EINTR | Errno::EAGAIN) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
    Ok(())
}

fn without_blocking() -> OpenOptions {
    File::options().custom_flags(O_NONBLOCK).clone()
}

/// Writes to a standard stream. After an interrupt, what the reader does not take soon is dropped.
pub fn send(stream: Stream, bytes: &[u8], interrupt: &AtomicBool) -> io::Result<()> {
    let (mut out, errors) = (io::stdout().lock(), io::stderr());
    // What a host has printed comes first.
    let file = if stream == Stream::Output { out.flush().map(|()| out.as_fd())? } else { errors.as_fd() };
    // A pipe that is ready has room for only `PIPE_BUF` bytes for sure. To stop it from blocking would change it for
    // other processes too, but Linux can open it anew.
    if bytes.len() > PIPE_BUF {
        let path = format!("/proc/self/fd/{}", file.as_raw_fd());
        match fs::metadata(&path).map(|metadata| metadata.file_type()) {
            Ok(kind) if kind.is_file() => return write_in_pieces(file, bytes, usize::MAX, interrupt),
            Ok(kind) if kind.is_fifo() => {
                if let Ok(pipe) = without_blocking().write(true).open(&path) {
                    return write_in_pieces(pipe.as_fd(), bytes, usize::MAX, interrupt);
                }
            }
            _ => {}
        }
    }
    write_in_pieces(file, bytes, PIPE_BUF, interrupt)
}

/// Waits until standard input can be read.
pub fn await_input(interrupt: &AtomicBool) -> io::Result<()> {
    await_bytes(io::stdin().as_fd(), interrupt)
}

struct Polled<'a>(File, &'a AtomicBool);

impl Read for Polled<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            await_bytes(self.0.as_fd(), self.1)?;
            match self.0.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
    }
}

/// Opens a file, a pipe or a device for reading.
pub fn open(path: &Path, interrupt: &AtomicBool) -> io::Result<impl Read> {
    Ok(Polled(without_blocking().read(true).open(path)?, interrupt))
}

/// None unless the path names a pipe or a device, which can block.
pub fn write_device(path: &Path, bytes: &[u8], interrupt: &AtomicBool) -> Option<io::Result<()>> {
    let kind = fs::metadata(path).ok()?.file_type();
    (kind.is_fifo() || kind.is_char_device()).then(|| {
        loop {
            match without_blocking().write(true).open(path) {
                // The pipe has no reader yet.
                Err(error) if kind.is_fifo() && error.raw_os_error() == Some(Errno::ENXIO as i32) => {
                    check(interrupt)?;
                    std::thread::sleep(Duration::from_millis(TICK.into()));
                }
                file => return write_in_pieces(file?.as_fd(), bytes, usize::MAX, interrupt),
            }
        }
    })
}
