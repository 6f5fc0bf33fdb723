//! Builds programs with `reknit build`.

use std::io;
use std::path::Path;
use std::process::Command;

use crate::row::{Contender, Row};

/// Makes each executable of the `.in` file beside it. Without a C compiler, they are left out.
pub fn build_all(rows: &mut [Row], reknit: &Path) -> io::Result<()> {
    let entries =
        rows.iter().flat_map(|row| &row.entries).filter(|entry| entry.contender == Contender::Built);
    let executables: Vec<&Path> = entries.map(|entry| Path::new(&entry.command[0])).collect();
    if !executables.is_empty()
        && std::env::var_os("CC").is_none()
        && Command::new("cc").arg("--version").output().is_err()
    {
        eprintln!("notice: there is no `cc`, so the programs are not built to C");
        rows.iter_mut().for_each(|row| row.entries.retain(|entry| entry.contender != Contender::Built));
        return Ok(());
    }
    executables.into_iter().try_for_each(|executable| {
        let source = executable.with_extension("in");
        let output = Command::new(reknit).arg("build").arg(&source).arg("-o").arg(executable).output()?;
        let failure =
            || format!("{} does not build:\n{}", source.display(), String::from_utf8_lossy(&output.stderr));
        if output.status.success() { Ok(()) } else { Err(io::Error::other(failure())) }
    })
}
