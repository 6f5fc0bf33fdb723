//! Writing to the terminal and to files. `println!` panics on a closed pipe, so nothing here uses it.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use reknit::internal::{Channel, Draft, Identity};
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

/// Refuses an output that is a file of the program, by any name.
pub fn spare_sources(sources: &Sources, path: &Path) -> Done {
    let target = Identity::of(path);
    let mut names = (0..).map_while(|file| sources.file(file)).map(|file| Path::new(&*file.name));
    if path.is_file() && names.any(|name| Identity::of(name) == target) {
        return Err(Failure::Usage(format!(
            "{} is part of the program; choose another output",
            path.display()
        )));
    }
    Ok(())
}

pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Error(format!("cannot write {}: {error}", path.display())),
    }
}

/// Writes a file, whole or not at all.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Done {
    write_files(&[(path, contents.as_ref())], || Ok(()))
}

/// Writes all files or none. `may_go_on` is asked when they have their drafts.
pub fn write_files(files: &[(&Path, &[u8])], may_go_on: impl FnOnce() -> Done) -> Done {
    let (mut paths, mut drafts) = (Vec::new(), Vec::new());
    for &(path, contents) in files {
        let written = match Channel::at(path) {
            Some(channel) => channel.write(contents),
            None => Draft::new(path, contents).map(|draft| {
                paths.push(path);
                drafts.push(draft);
            }),
        };
        written.map_err(|error| unwritable(path, &error))?;
    }
    may_go_on()?;
    Draft::commit(drafts).map_err(|(index, error)| unwritable(paths[index], &error))
}
