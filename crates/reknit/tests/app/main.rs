//! The `reknit` command and the library, as their users see them.

mod api;
mod commands;
#[cfg(unix)]
mod detours;
mod docs;
mod effects;
mod fmt;
mod host;
mod inpla;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod mistakes;
#[cfg(target_os = "linux")]
mod process;
#[cfg(unix)]
mod prompt;
mod run;
mod support;
#[cfg(unix)]
mod terminal;
mod weak;
