//! The worlds that effects happen in: the process's own, and one that only keeps what is printed.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufWriter, IsTerminal, Read, Stdout, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use reknit_core::primitive::{Outside, Stream};

use super::replace_file;

/// A code point takes a list cell of so many bytes.
const BYTES_PER_LETTER: u64 = 16;

/// What the owner of the process may have to know of an effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// It is about to write where the user looks.
    Shows,
    /// It may block from now on, and does not see an interrupt.
    Blocks,
    /// That is over.
    Resumes,
}

/// The streams and the files of the process.
pub struct System {
    arguments: Vec<String>,
    /// No longer text fits in memory.
    max_bytes: u64,
    out: Mutex<BufWriter<Stdout>>,
    is_terminal: bool,
    observer: Box<dyn Fn(Activity) + Send + Sync>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl System {
    /// `max_memory` is the limit of the engine.
    pub fn new(
        arguments: Vec<String>,
        max_memory: Option<u64>,
        observer: impl Fn(Activity) + Send + Sync + 'static,
    ) -> System {
        System {
            arguments,
            max_bytes: max_memory.unwrap_or(u64::MAX) / BYTES_PER_LETTER,
            out: Mutex::new(BufWriter::new(io::stdout())),
            is_terminal: io::stdout().is_terminal(),
            observer: Box::new(observer),
        }
    }

    /// Does work that may block. What has been printed is seen meanwhile.
    fn blocking<T>(&self, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        // A failure shows again at the next print, or at the end of the net.
        let _ = self.flush();
        (self.observer)(Activity::Blocks);
        let result = work();
        (self.observer)(Activity::Resumes);
        result
    }

    fn read_from(&self, source: impl BufRead, only_a_line: bool) -> io::Result<Vec<u8>> {
        let (mut source, mut bytes) = (source.take(self.max_bytes + 1), Vec::new());
        let count =
            if only_a_line { source.read_until(b'\n', &mut bytes) } else { source.read_to_end(&mut bytes) }?;
        if count as u64 > self.max_bytes { Err(io::ErrorKind::OutOfMemory.into()) } else { Ok(bytes) }
    }
}

impl Outside for System {
    fn print(&self, stream: Stream, text: &str) -> io::Result<()> {
        if self.is_terminal || stream == Stream::Errors {
            (self.observer)(Activity::Shows);
        }
        let mut out = lock(&self.out);
        if stream == Stream::Errors {
            return out.flush().and(io::stderr().write_all(text.as_bytes()));
        }
        out.write_all(text.as_bytes())?;
        if self.is_terminal { out.flush() } else { Ok(()) }
    }

    fn flush(&self) -> io::Result<()> {
        lock(&self.out).flush()
    }

    fn read(&self, only_a_line: bool) -> io::Result<Vec<u8>> {
        (self.observer)(Activity::Shows);
        self.blocking(|| self.read_from(io::stdin().lock(), only_a_line))
    }

    fn read_file(&self, path: &str) -> io::Result<Vec<u8>> {
        self.blocking(|| self.read_from(io::BufReader::new(File::open(path)?), false))
    }

    fn write_file(&self, path: &str, text: &str) -> io::Result<()> {
        let write = || replace_file(Path::new(path), text.as_bytes());
        // Only a pipe or a device can block, and only a file can be left half written.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            self.blocking(write)
        } else {
            write()
        }
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System").field("arguments", &self.arguments).finish_non_exhaustive()
    }
}

/// A world without input or files, which keeps both streams in one text.
#[derive(Debug, Default)]
pub(super) struct Captured(Mutex<String>);

impl Captured {
    /// More than this in one net counts as a closed pipe.
    const MAX_BYTES: usize = 1 << 24;

    pub fn take(&self) -> String {
        std::mem::take(&mut lock(&self.0))
    }
}

fn no_files<T>() -> io::Result<T> {
    Err(io::Error::other("there are no files here"))
}

impl Outside for Captured {
    fn print(&self, _: Stream, text: &str) -> io::Result<()> {
        let mut printed = lock(&self.0);
        printed.push_str(text);
        if printed.len() > Captured::MAX_BYTES { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn flush(&self) -> io::Result<()> {
        Ok(())
    }

    fn read(&self, _: bool) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn read_file(&self, _: &str) -> io::Result<Vec<u8>> {
        no_files()
    }

    fn write_file(&self, _: &str, _: &str) -> io::Result<()> {
        no_files()
    }

    fn arguments(&self) -> &[String] {
        &[]
    }
}
