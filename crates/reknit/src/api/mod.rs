//! The public API, which `lib.rs` exports.

pub mod config;
mod convert;
pub mod error;
pub mod report;
pub mod session;
pub mod term;
mod term_traits;
