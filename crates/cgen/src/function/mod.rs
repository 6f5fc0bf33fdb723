//! Writes one function of the IR as a function of C.

mod instruction;
mod matching;
mod writer;

pub use writer::{Names, definition, prototype};
