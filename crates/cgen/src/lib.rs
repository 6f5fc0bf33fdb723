//! The second back end: from the IR to one file of C99. `docs/c-internals.md` has the design.
//!
//! ```text
//! cast -> compile -> function -> unit -> program
//!            |          |                library
//!        reknit-ir    recipe
//! ```
//!
//! `cast` finds what can occur, and `compile` has the IR make code for that. `function` writes each function as
//! C, and `recipe` writes each net that is left to the runtime as data. The runtime is in `runtime/`.

mod cast;
mod compile;
mod function;
mod library;
mod messages;
mod primitives;
mod program;
mod recipe;
mod text;
mod unit;
mod vars;

pub use library::{LibraryFiles, Refusal, library};
pub use messages::Wording;
pub use program::program;

/// What a run of built code cannot be told, and so is built in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The seed of `rand`.
    pub seed: u64,
    /// What becomes of an integer that is too large.
    pub overflow: reknit_core::Overflow,
    /// The most bytes for the cells of a program. A library has its buffer.
    pub max_memory: Option<u64>,
}

impl Options {
    /// The macros for the runtime that programs and libraries both have.
    fn settings(self) -> Vec<(&'static str, String)> {
        let wraps = u8::from(self.overflow == reknit_core::Overflow::Wrap);
        vec![("RK_SEED", format!("UINT64_C({})", self.seed)), ("RK_WRAPS", wraps.to_string())]
    }
}
