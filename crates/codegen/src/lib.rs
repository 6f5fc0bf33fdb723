//! From the rule IR to machine code. This crate only makes bytes; the runtime maps and calls them.
//!
//! Every function has one shape, so that any can stand in for another: it takes the count of
//! interactions and up to [`REGISTER_ARGS`] words in registers, finds further ones in
//! [`Context::args`], and returns the new count. A reserved register points to the [`Context`].

mod arithmetic;
mod assembler;
mod backend;
mod context;
mod lower;
mod stubs;

pub use backend::{Backend, Code, Linker, Services, Stub};
pub use context::{Context, Entry, MAX_ARGS, REGISTER_ARGS, Target, VERSION_SHIFT};
