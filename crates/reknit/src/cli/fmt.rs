//! `reknit fmt`.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use reknit_front::{MAX_SOURCE_BYTES, Sources, decode};

use super::{Done, Failure, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit fmt sort.in lib/*.in      format these files, each whole or not at all
  reknit fmt --check *.in          change nothing; list the files that would change
  reknit fmt - < sort.in           from standard input to standard output")]
pub struct Args {
    /// The programs; `-` reads standard input and prints the result
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Write nothing, and exit with status 1 if a file is not formatted
    #[arg(long)]
    check: bool,
}

/// A file that fails does not keep the others from being formatted.
pub fn run(args: Args) -> Done {
    let failures = args.files.iter().filter_map(|path| format_file(path, args.check).err());
    match failures.map(Failure::report).max() {
        None | Some(0) => Ok(()),
        Some(1) => Err(Failure::Reported),
        Some(_) => Err(Failure::Usage("some files could not be read".to_owned())),
    }
}

fn format_file(path: &Path, only_checks: bool) -> Done {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy() };
    let bytes = if is_stdin { read(io::stdin()) } else { File::open(path).and_then(read) };
    let bytes = bytes.map_err(|error| Failure::Usage(format!("cannot read {name}: {error}")))?;
    let (text, encoding) = decode(bytes.as_slice());
    let mut sources = Sources::default();
    let formatted =
        reknit_format::format(&text, sources.add(&name, text.as_str(), encoding)).map_err(|errors| {
            output::report(&sources, &errors);
            Failure::Reported
        })?;
    if only_checks && formatted != text {
        let line = 1 + text.lines().zip(formatted.lines()).take_while(|(old, new)| old == new).count();
        // A closed pipe is a success, and must not hide this failure.
        let _ = output::print(format!("{name}:{line}: not formatted\n"));
        return Err(Failure::Reported);
    }
    if only_checks || (formatted == text && !is_stdin) {
        return Ok(());
    }
    let refuse = |reason: &str| Err(Failure::Error(format!("{name} is left as it is: {reason}")));
    match encoding.encode(&formatted) {
        _ if encoding.encode(&text) != bytes => refuse("it is not valid in its encoding"),
        encoded if is_stdin => output::print(encoded),
        _ if !path.is_file() => refuse("it is no plain file; to format a stream, give it as `-`"),
        _ if fs::read(path).ok() != Some(bytes) => refuse("it has just changed"),
        encoded => output::write_file(path, encoded),
    }
}

fn read(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_SOURCE_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "the text is larger than 1 GiB"));
    }
    Ok(bytes)
}
