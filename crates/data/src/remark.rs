//! Errors and notes.

use reknit_core::{MAX_SYMBOLS, Stop, TooManySymbols};

/// The most characters of a file that a message quotes.
const QUOTED: usize = 40;

/// What there is to say of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// Counted from 1.
    pub line: Option<usize>,
    /// What was found.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

/// Why a file was not read to its end.
#[derive(Debug)]
pub enum Error {
    /// It is wrong, or can be read in two ways.
    Data(Remark),
    /// The engine has no room for it.
    Stop(Stop),
}

impl Remark {
    pub(crate) fn new(message: impl Into<String>) -> Remark {
        Remark { line: None, message: message.into(), help: None }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Remark {
        Remark { line: Some(line), ..Remark::new(message) }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Remark {
        Remark { help: Some(help.into()), ..self }
    }
}

impl From<Remark> for Error {
    fn from(remark: Remark) -> Error {
        Error::Data(remark)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Stop(stop)
    }
}

impl From<TooManySymbols> for Remark {
    fn from(_: TooManySymbols) -> Remark {
        Remark::new(format!("with this data, the program has more than {MAX_SYMBOLS} symbols"))
    }
}

/// The start of a text in backquotes, with nothing that a terminal would obey.
pub(crate) fn quote(text: &str) -> String {
    let shown = text.chars().take(QUOTED).map(|letter| if letter.is_control() { ' ' } else { letter });
    let cut = if text.chars().nth(QUOTED).is_some() { "..." } else { "" };
    format!("`{}{cut}`", shown.collect::<String>())
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
