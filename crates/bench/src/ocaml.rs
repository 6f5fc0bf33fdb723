//! Builds the twins in OCaml.

use std::io;
use std::path::Path;
use std::process::Command;

pub fn is_installed() -> bool {
    Command::new("ocamlopt").arg("-version").output().is_ok_and(|output| output.status.success())
}

/// Makes an executable of the `.ml` file beside it.
pub fn build(executable: &Path) -> io::Result<()> {
    let source = executable.with_extension("ml");
    let output = Command::new("ocamlopt").arg("-O3").arg(&source).arg("-o").arg(executable).output()?;
    if output.status.success() {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "{} does not build:\n{}",
        source.display(),
        String::from_utf8_lossy(&output.stderr)
    )))
}
