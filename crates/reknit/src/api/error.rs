//! Why a call failed.

use std::fmt;

use reknit_core::primitive::Work;
use reknit_core::{ArithmeticKind, Fault, Stop, Symbols};

use super::report::Report;

/// The reason of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read. Nothing has run.
    Io,
    /// A text, a net or a constant is not valid. Nothing has run.
    Invalid,
    /// A pair has no rule, or two numbers met.
    NoRule,
    /// An agent is on a marked port, or a float on an `int` port.
    NotAnInteger,
    /// `prnat` was given something other than a unary number.
    NotUnary,
    /// A result needs more than 63 bits.
    Overflow,
    /// `x / 0`, `x % 0` or `rand(0)`.
    DivisionByZero,
    /// See [`Session::set_max_interactions`](crate::Session::set_max_interactions).
    InteractionLimit,
    /// See [`Config::max_memory`](crate::Config::max_memory).
    MemoryLimit,
    /// See [`Interrupter`](crate::Interrupter).
    Interrupted,
    /// A primitive was given what it cannot work on, such as an index outside its array.
    Primitive,
    /// A [host function](crate::Session::define) failed or panicked.
    Host,
    /// A net asked for an effect. See [`Config::effects`](crate::Config::effects).
    EffectRefused,
    /// `io.exit` ended the call. See [`Error::exit_status`].
    Exited,
}

/// A call that failed or was stopped. The session can be used again.
///
/// It displays as the command line shows it, with the source line and without colour.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    exit_status: Option<u8>,
    report: Box<Report>,
}

impl Error {
    /// The reason.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What the call printed and counted before it failed. A net that was stopped is the last entry.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The status that `io.exit` was given, if that ended the call.
    pub fn exit_status(&self) -> Option<u8> {
        self.exit_status
    }

    pub(super) fn of_stop(stop: &Stop, symbols: &Symbols, message: &str) -> Error {
        let exit_status = if let Stop::Exit(status) = *stop { Some(status) } else { None };
        Error { exit_status, ..Error::new(ErrorKind::of(stop, symbols), message) }
    }

    pub(super) fn new(kind: ErrorKind, message: &str) -> Error {
        Error { kind, message: message.trim_end().to_owned(), exit_status: None, report: Box::default() }
    }

    pub(super) fn after(self, report: Report) -> Error {
        Error { report: Box::new(report), ..self }
    }
}

impl ErrorKind {
    fn of(stop: &Stop, symbols: &Symbols) -> ErrorKind {
        match stop {
            Stop::Fault(Fault::NoRule(..) | Fault::NumberPair(..)) => ErrorKind::NoRule,
            Stop::Fault(Fault::NotAnInteger { .. }) => ErrorKind::NotAnInteger,
            Stop::Fault(Fault::Arithmetic { error, .. }) => match error.kind {
                ArithmeticKind::Overflow | ArithmeticKind::NoInteger => ErrorKind::Overflow,
                ArithmeticKind::DivisionByZero | ArithmeticKind::RandOfZero => ErrorKind::DivisionByZero,
            },
            Stop::Fault(Fault::Primitive { symbol, .. }) => {
                match symbols.primitive(*symbol).map(|primitive| &primitive.work) {
                    Some(Work::Host(_)) => ErrorKind::Host,
                    _ => ErrorKind::Primitive,
                }
            }
            Stop::Fault(Fault::Failure(_)) => ErrorKind::Primitive,
            Stop::Fault(Fault::Effect(_)) => ErrorKind::EffectRefused,
            Stop::Exit(_) => ErrorKind::Exited,
            Stop::Interactions => ErrorKind::InteractionLimit,
            Stop::Memory(_) => ErrorKind::MemoryLimit,
            Stop::Interrupted => ErrorKind::Interrupted,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
