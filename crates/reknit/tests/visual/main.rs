//! `draw`, `trace` and `profile`, as a user runs them.

#[cfg(unix)]
mod browser;
mod draw;
mod manual;
#[cfg(unix)]
mod page;
mod profile;
mod support;
mod tools;
mod trace;
