//! `draw`, `trace` and `profile`, as a user runs them.

#[cfg(unix)]
mod browser;
mod draw;
mod manual;
mod marks;
#[cfg(unix)]
mod page;
mod profile;
mod steering;
mod support;
mod tools;
mod trace;
