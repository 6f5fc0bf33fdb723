//! The worlds that effects happen in: the process's own, and one that only keeps what is printed.

use std::fmt;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use reknit_core::primitive::{Outside, Stream};

use super::place::{Channel, unless_unread};
use super::replace_file;
use super::streams::{self, Output};

/// A code point takes a list cell of so many bytes.
const BYTES_PER_LETTER: u64 = 16;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The streams and the files of the process.
pub struct System {
    arguments: Vec<String>,
    /// No longer text fits in memory.
    max_bytes: u64,
    interrupt: Arc<AtomicBool>,
    out: Mutex<Output>,
    input: Mutex<Input>,
    is_terminal: bool,
    /// Whether nothing else in the process reads standard input, so that what is buffered of it is known.
    owns_input: bool,
    before_showing: Box<dyn Fn() + Send + Sync>,
}

#[derive(Default)]
struct Input {
    has_begun: bool,
    /// Whether the next byte needs no call to the system.
    is_buffered: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl System {
    /// `max_memory` is the limit of the engine, and `interrupt` its flag.
    pub fn new(arguments: Vec<String>, max_memory: Option<u64>, interrupt: Arc<AtomicBool>) -> System {
        System {
            arguments,
            max_bytes: max_memory.unwrap_or(u64::MAX) / BYTES_PER_LETTER,
            out: Mutex::new(Output::new(Arc::clone(&interrupt))),
            interrupt,
            input: Mutex::default(),
            is_terminal: io::stdout().is_terminal(),
            owns_input: false,
            before_showing: Box::new(|| {}),
        }
    }

    /// For a process that does nothing else. `before_showing` is called before it writes where the user looks.
    pub fn owning_the_process(self, before_showing: impl Fn() + Send + Sync + 'static) -> System {
        System { owns_input: true, before_showing: Box::new(before_showing), ..self }
    }

    fn check_size(&self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() as u64 > self.max_bytes { Err(io::ErrorKind::OutOfMemory.into()) } else { Ok(()) }
    }

    /// Before work that may wait, so that what has been printed is seen meanwhile. A failure is left for the
    /// next print, or the end of the net.
    fn show_printed(&self) {
        lock(&self.out).flush_or_keep_error();
    }
}

impl Outside for System {
    fn print(&self, stream: Stream, text: &str) -> io::Result<()> {
        if self.is_terminal || stream == Stream::Errors {
            (self.before_showing)();
        }
        let mut out = lock(&self.out);
        if stream == Stream::Errors {
            return out
                .flush()
                .and(streams::send(stream, text.as_bytes(), &self.interrupt).or_else(unless_unread));
        }
        out.write_all(text.as_bytes())?;
        if self.is_terminal { out.flush() } else { Ok(()) }
    }

    fn flush(&self) -> io::Result<()> {
        lock(&self.out).flush()
    }

    fn read(&self, only_a_line: bool) -> io::Result<Vec<u8>> {
        let (mut input, mut stdin, mut bytes) = (lock(&self.input), io::stdin().lock(), Vec::new());
        loop {
            if !input.is_buffered {
                (self.before_showing)();
                self.show_printed();
                if self.owns_input {
                    streams::await_input(&self.interrupt)?;
                }
            }
            let block = match stdin.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                block => block?,
            };
            let end = only_a_line.then(|| block.iter().position(|&byte| byte == b'\n')).flatten();
            let count = end.map_or(block.len(), |end| end + 1);
            bytes.extend_from_slice(&block[..count]);
            input.is_buffered = self.owns_input && count < block.len();
            stdin.consume(count);
            self.check_size(&bytes)?;
            if end.is_some() || count == 0 {
                break;
            }
        }
        if !std::mem::replace(&mut input.has_begun, true) && bytes.starts_with(BYTE_ORDER_MARK) {
            bytes.drain(..BYTE_ORDER_MARK.len());
        }
        Ok(bytes)
    }

    fn read_file(&self, path: &str) -> io::Result<Vec<u8>> {
        self.show_printed();
        let mut bytes = Vec::new();
        streams::open(Path::new(path), &self.interrupt)?.take(self.max_bytes + 1).read_to_end(&mut bytes)?;
        self.check_size(&bytes).map(|()| bytes)
    }

    fn write_file(&self, path: &str, text: &str) -> io::Result<()> {
        self.show_printed();
        let (path, bytes) = (Path::new(path), text.as_bytes());
        match Channel::at(path) {
            Some(Channel::Output) => streams::send(Stream::Output, bytes, &self.interrupt),
            Some(Channel::Errors) => streams::send(Stream::Errors, bytes, &self.interrupt),
            _ => streams::write_device(path, bytes, &self.interrupt)
                .unwrap_or_else(|| replace_file(path, bytes)),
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

/// Takes what a net prints, on either stream, while that net runs. It is flushed as [time passes](Outside::pass_time).
pub type Printer = Box<dyn Write + Send>;

/// A world without input or files. It keeps both streams in one text, unless a printer takes them.
pub(super) struct Captured {
    kept: Mutex<String>,
    printer: Option<Mutex<Printer>>,
}

impl fmt::Debug for Captured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Captured").finish_non_exhaustive()
    }
}

impl Captured {
    /// More than this in one net counts as a closed pipe.
    const MAX_BYTES: usize = 1 << 24;

    pub fn new(printer: Option<Printer>) -> Captured {
        Captured { kept: Mutex::default(), printer: printer.map(Mutex::new) }
    }

    pub fn take(&self) -> String {
        std::mem::take(&mut lock(&self.kept))
    }
}

fn no_files<T>() -> io::Result<T> {
    Err(io::Error::other("there are no files here"))
}

impl Outside for Captured {
    fn print(&self, _: Stream, text: &str) -> io::Result<()> {
        if let Some(printer) = &self.printer {
            return lock(printer).write_all(text.as_bytes());
        }
        let mut printed = lock(&self.kept);
        printed.push_str(text);
        if printed.len() > Captured::MAX_BYTES { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn flush(&self) -> io::Result<()> {
        self.printer.as_ref().map_or(Ok(()), |printer| lock(printer).flush())
    }

    fn pass_time(&self) {
        // A printer that has failed says so at the next print.
        self.flush().ok();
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
