//! From the rule IR to machine code. This crate only makes bytes; the runtime maps and calls them.
//!
//! Every function has one convention, so that a stub can stand in for any: it takes the [`Meter`] and up to
//! [`REGISTER_ARGS`] words in registers, finds further ones in [`Context::args`], and returns the new meter
//! and its results in the same way. A reserved register points to the [`Context`].

mod arithmetic;
mod arrays;
mod assembler;
mod backend;
mod chains;
mod context;
mod floats;
mod lower;
mod matching;
mod services;
mod sharing;
mod small_arrays;
mod stubs;
mod views;
mod words;

pub use backend::{Backend, Code, LARGE_FRAME, SMALL_FRAME};
pub use context::{Context, Entry, MAX_ARGS, Meter, REGISTER_ARGS};
pub use services::{Linker, Services, Stub};
