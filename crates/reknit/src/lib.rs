//! Reknit compiles interaction nets to machine code that rewrites them in place.

mod interpreter;

/// For the `reknit` command and this project's tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::interpreter::*;
}
