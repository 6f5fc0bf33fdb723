//! The `reknit` command and the library, as their users see them.

mod api;
mod commands;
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
#[cfg(target_os = "linux")]
mod shared;
#[cfg(target_os = "linux")]
mod signals;
#[cfg(unix)]
mod slow_paths;
mod support;
#[cfg(unix)]
mod terminal;
mod texts;
#[cfg(target_os = "linux")]
mod timing;
mod weak;
