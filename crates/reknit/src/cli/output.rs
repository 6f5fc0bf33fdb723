//! Writing to the terminal and to files. `println!` panics on a closed pipe, so nothing here uses it.

use std::env;

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use reknit::internal::replace_file;
use reknit_front::{Diagnostic, Sources};

use super::{Done, Failure};

/// Whether to colour what goes to this stream.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|term| term != "dumb")
        && stream.is_terminal()
}

/// Writes to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Done {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref())?;
    Ok(stdout.flush()?)
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Shows an error that has no place in a program.
pub fn error(message: &str) {
    report(&Sources::default(), &[Diagnostic::error(reknit_core::Span::NONE, message)]);
}

/// Shows diagnostics on standard error.
pub fn report(sources: &Sources, diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        note(&sources.render_all(diagnostics, has_colour(&io::stderr())));
    }
}

/// Writes a file, whole or not at all.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Done {
    replace_file(path, contents.as_ref()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Error(format!("cannot write {}: {error}", path.display())),
    })
}
