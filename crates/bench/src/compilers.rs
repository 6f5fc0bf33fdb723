//! Builds the executables that are measured: the twins in OCaml and C, and ours with `reknit build`.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::{env, io};

use crate::row::{Contender, Row};

/// The first line that a command prints, if it is there and succeeds.
fn first_line(program: &str, flag: &str) -> Option<String> {
    let output = Command::new(program).arg(flag).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).lines().next()?.to_owned())
}

pub fn ocaml_version() -> Option<String> {
    first_line("ocamlopt", "-version")
}

pub fn c_version() -> Option<String> {
    first_line("cc", "--version")
}

/// Makes an executable of the file beside it that has this extension.
fn build(compiler: &OsStr, flags: [&[&str]; 2], executable: &Path, extension: &str) -> io::Result<()> {
    let (source, [before, after]) = (executable.with_extension(extension), flags);
    let output =
        Command::new(compiler).args(before).arg(&source).arg("-o").arg(executable).args(after).output()?;
    let failure =
        || format!("{} does not build:\n{}", source.display(), String::from_utf8_lossy(&output.stderr));
    if output.status.success() { Ok(()) } else { Err(io::Error::other(failure())) }
}

pub fn build_ocaml(executable: &Path) -> io::Result<()> {
    build("ocamlopt".as_ref(), [&["-O3"], &[]], executable, "ml")
}

pub fn build_c(executable: &Path) -> io::Result<()> {
    build("cc".as_ref(), [&["-O2"], &["-lm"]], executable, "c")
}

/// Takes a contender out of all rows, with a notice if it was in any.
pub fn skip(rows: &mut [Row], contender: Contender, why: &str) {
    if rows.iter().any(|row| row.has(contender)) {
        eprintln!("notice: {why}");
    }
    rows.iter_mut().for_each(|row| row.entries.retain(|entry| entry.contender != contender));
}

/// A contender whose compiler is missing is left out.
pub fn build_all(rows: &mut [Row], reknit: &Path) -> io::Result<()> {
    if ocaml_version().is_none() {
        skip(rows, Contender::OCaml, "there is no `ocamlopt`, so the twins in OCaml are skipped");
    }
    if c_version().is_none() {
        skip(rows, Contender::C, "there is no `cc`, so the twins in C are skipped");
        if env::var_os("CC").is_none() {
            skip(rows, Contender::Built, "there is no `cc`, so the programs are not built to C");
        }
    }
    let mut built = BTreeSet::new();
    for entry in rows.iter().flat_map(|row| &row.entries).filter(|entry| built.insert(&entry.command[0])) {
        let executable = Path::new(&entry.command[0]);
        match entry.contender {
            Contender::OCaml => build_ocaml(executable)?,
            Contender::C => build_c(executable)?,
            Contender::Built => build(reknit.as_ref(), [&["build"], &[]], executable, "in")?,
            _ => {}
        }
    }
    Ok(())
}
