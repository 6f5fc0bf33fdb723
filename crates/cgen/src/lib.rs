//! The second back end: from the IR to one file of C99. `docs/c-internals.md` has the design.
//!
//! ```text
//! reachable -> compile -> epoch -> function -> recipe -> unit -> program, library
//!                 |
//!             reknit-ir
//! ```
//!
//! `reachable` finds what can occur, and `compile` has the IR make code for that. `function` writes each function as
//! C, and `recipe` writes each net that is left to the runtime as data. Both add to a `unit`, which is the file. The
//! runtime is in `runtime/`.

mod compile;
mod epoch;
mod function;
mod library;
mod messages;
mod operation;
mod options;
mod primitives;
mod program;
mod reachable;
mod recipe;
mod text;
mod unit;
mod vars;

pub use library::{LibraryFiles, Refusal, library};
pub use messages::Wording;
pub use options::Options;
pub use program::program;
