//! The public API, which `lib.rs` exports.

pub mod config;
mod convert;
pub mod error;
mod host;
pub mod report;
pub mod session;
pub mod term;
mod term_traits;
