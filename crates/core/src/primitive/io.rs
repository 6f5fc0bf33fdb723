//! The module `io`. An effect needs the token on its principal port, and hands it on only when it is done.

use std::borrow::Cow;
use std::fmt::Debug;
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{Call, Held, INT, Input, Primitive, Work, on_terms};
use crate::{Fault, Run, Stop, Symbol};

/// Where a text is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard output.
    Output,
    /// Standard error.
    Errors,
}

/// The world that effects happen in. Its methods may be called on any thread. A read that fails with
/// [`io::ErrorKind::OutOfMemory`] stops the run for that reason. What blocks may give up at an interrupt.
pub trait Outside: Debug + Send + Sync {
    /// Prints a text as it is.
    fn print(&self, stream: Stream, text: &str) -> io::Result<()>;

    /// Ends any delay of what has been printed.
    fn flush(&self) -> io::Result<()>;

    /// The reference engine calls this every few thousand steps. A world that may be ended without notice can then
    /// show what it has held back.
    fn pass_time(&self) {}

    /// The next line of standard input with its end, or all that is left. It is empty at the end of the input.
    /// A byte-order mark at the very start of the input is left out.
    fn read(&self, only_a_line: bool) -> io::Result<Vec<u8>>;

    /// The contents of a file.
    fn read_file(&self, path: &str) -> io::Result<Vec<u8>>;

    /// Replaces the contents of a file.
    fn write_file(&self, path: &str, text: &str) -> io::Result<()>;

    /// The program's arguments.
    fn arguments(&self) -> &[String];
}

/// The world of the tools that only watch a program: what it prints is dropped, its input is empty, and it has no files.
#[derive(Debug, Default)]
pub struct Muted {
    was_asked: AtomicBool,
}

impl Muted {
    /// Whether the program has wanted input or a file, and so may have gone another way than in a run.
    pub fn was_asked(&self) -> bool {
        self.was_asked.load(Relaxed)
    }

    fn no_files<T>(&self) -> io::Result<T> {
        self.was_asked.store(true, Relaxed);
        Err(io::Error::other("there are no files here"))
    }
}

impl Outside for Muted {
    fn print(&self, _: Stream, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn flush(&self) -> io::Result<()> {
        Ok(())
    }

    fn read(&self, _: bool) -> io::Result<Vec<u8>> {
        self.was_asked.store(true, Relaxed);
        Ok(Vec::new())
    }

    fn read_file(&self, _: &str) -> io::Result<Vec<u8>> {
        self.no_files()
    }

    fn write_file(&self, _: &str, _: &str) -> io::Result<()> {
        self.no_files()
    }

    fn arguments(&self) -> &[String] {
        &[]
    }
}

const TEXT_AND_WORLD: &[Input] = &[Input::Whole, Input::World];

pub(super) static TABLE: [Primitive; 12] = [
    Primitive {
        call: "World",
        summary: "the first token",
        outputs: 0,
        inputs: Cow::Borrowed(&[]),
        work: Work::Token,
    },
    on_terms("print(text, w)", "the token, once the text is on standard output", 1, TEXT_AND_WORLD, |call| {
        print(call, Stream::Output)
    }),
    on_terms("eprint(text, w)", "the same for standard error", 1, TEXT_AND_WORLD, |call| {
        print(call, Stream::Errors)
    }),
    on_terms(
        "line, w2 << readLine(w)",
        "`Ok(text)` without the line end, or `Err(\"end of input\")`",
        2,
        &[Input::World],
        read_line,
    ),
    on_terms(
        "all, w2 << readAll(w)",
        "`Ok(text)` with the rest of standard input",
        2,
        &[Input::World],
        |call| read(call, false),
    ),
    on_terms("all, w2 << readFile(path, w)", "`Ok(text)` with the whole file", 2, TEXT_AND_WORLD, read_file),
    on_terms(
        "done, w2 << writeFile(path, text, w)",
        "`Ok(())`, once the file has been replaced as a whole",
        2,
        &[Input::Whole, Input::Whole, Input::World],
        write_file,
    ),
    on_terms("texts, w2 << args(w)", "the arguments that follow `--`", 2, &[Input::World], arguments),
    on_terms(
        "exit(status, w)",
        "nothing: it ends the program with this status",
        1,
        &[INT, Input::World],
        exit,
    ),
    on_terms(
        "fail(text)",
        "nothing: it ends the run with this message and status 1, and needs no token",
        1,
        &[Input::Whole],
        |call| Err(Stop::Fault(Fault::Failure(call.written(call.inputs[0])?))),
    ),
    on_terms(
        "debug(label, x)",
        "`x`, once it is shown on standard error; it needs no token either",
        1,
        &[Input::Whole; 2],
        debug,
    ),
    // The next line with its end, which is empty at the end of the input.
    on_terms("piece, w2 << readPiece(w)", "", 2, &[Input::World], |call| read(call, true)),
];

fn outside<'a>(call: &Call<'a>) -> Result<&'a dyn Outside, Stop> {
    call.run.outside.ok_or(Stop::Fault(Fault::Effect(call.symbol)))
}

fn print(call: &mut Call, stream: Stream) -> Result<(), Stop> {
    outside(call)?;
    print_text(call.run, call.symbol, stream, &call.text(0)?)?;
    call.hand_on()
}

/// The effect of the primitive with this symbol, for an engine that has read the text itself.
#[inline]
pub fn print_text(run: &Run, symbol: Symbol, stream: Stream, text: &str) -> Result<(), Stop> {
    match run.outside.ok_or(Stop::Fault(Fault::Effect(symbol)))?.print(stream, text) {
        _ if run.control.interrupt.load(Relaxed) => Err(Stop::Interrupted),
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Stop::Exit(0)),
        Err(error) => {
            Err(Stop::Fault(Fault::Primitive { symbol, problem: format!("cannot write: {error}") }))
        }
    }
}

/// It is no effect of the program's, so it is left out where it cannot be written.
fn debug(call: &mut Call) -> Result<(), Stop> {
    if let Some(outside) = call.run.outside {
        let line = format!("{}: {}\n", call.written(call.inputs[0])?, call.shown(call.inputs[1])?);
        outside.print(Stream::Errors, &line).ok();
    }
    call.hand_on()
}

fn decode(bytes: io::Result<Vec<u8>>) -> io::Result<String> {
    String::from_utf8(bytes?).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
        io::Error::other(if line > 1 { format!("not UTF-8, on line {line}") } else { "not UTF-8".to_owned() })
    })
}

/// Gives `Ok(value)` or `Err(message)`, and then the token. A message starts with the path, if there is one.
fn answer<T>(
    call: &mut Call,
    path: Option<&str>,
    result: io::Result<T>,
    make: impl FnOnce(&mut Call, T) -> Result<Held, Stop>,
) -> Result<(), Stop> {
    call.check_interrupt()?;
    let (name, port) = match (result, path) {
        (Ok(value), _) => ("Ok", make(call, value)?),
        (Err(error), _) if error.kind() == io::ErrorKind::OutOfMemory => {
            return Err(Stop::too_large(call.symbol));
        }
        (Err(error), Some(path)) => ("Err", call.new_text(&format!("{path}: {error}"))?),
        (Err(error), None) => ("Err", call.new_text(&error.to_string())?),
    };
    let answer = call.new_common(name, Some(port))?;
    call.give(answer)?;
    call.hand_on()
}

fn read_line(call: &mut Call) -> Result<(), Stop> {
    let line = decode(outside(call)?.read(true));
    let line =
        line.and_then(|line| if line.is_empty() { Err(io::Error::other("end of input")) } else { Ok(line) });
    answer(call, None, line, |call, line| call.new_text(line.lines().next().unwrap_or_default()))
}

fn read(call: &mut Call, only_a_line: bool) -> Result<(), Stop> {
    let text = decode(outside(call)?.read(only_a_line));
    answer(call, None, text, |call, text| call.new_text(&text))
}

fn read_file(call: &mut Call) -> Result<(), Stop> {
    let path = call.text(0)?;
    let text = decode(outside(call)?.read_file(&path));
    answer(call, Some(&path), text, |call, text| {
        call.new_text(text.strip_prefix('\u{feff}').unwrap_or(&text))
    })
}

fn write_file(call: &mut Call) -> Result<(), Stop> {
    let path = call.text(0)?;
    let written = outside(call)?.write_file(&path, &call.text(1)?);
    answer(call, Some(&path), written, |call, ()| {
        call.heap
            .agent(call.symbols.find_tuple(0).expect("it comes with every primitive"), &mut [].into_iter())
    })
}

fn arguments(call: &mut Call) -> Result<(), Stop> {
    let list = call.new_list(outside(call)?.arguments().iter(), |call, text| call.new_text(text))?;
    call.give(list)?;
    call.hand_on()
}

fn exit(call: &mut Call) -> Result<(), Stop> {
    let status = outside(call).map(|_| call.int(0))?;
    let refuse = |_| call.fail(format!("got the status {status}, which is not from 0 to 255"));
    Err(u8::try_from(status).map_or_else(refuse, Stop::Exit))
}
