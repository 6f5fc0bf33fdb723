//! Reknit compiles interaction nets to machine code that rewrites them in place.

mod engine;
mod interpreter;
mod memory;

pub use engine::Engine;

/// For the `reknit` command and this project's tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{default_threads, new_engine};
    pub use crate::interpreter::*;
    pub use crate::memory::default_memory_limit;
}
