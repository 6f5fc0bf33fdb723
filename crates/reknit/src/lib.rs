//! Reknit compiles interaction nets to machine code that rewrites them in place.
//!
//! A [`Session`] loads rules from text, reduces nets that are built from [`Term`]s, and hands terms
//! back. It never exits, keeps no global state, and has no effect unless its [`Config`] allows them.
//!
//! ```
//! use reknit::{Session, Term};
//!
//! let mut session = Session::new();
//! session.load(
//!     "reverse(r, done) >< [] => r ~ done;
//!      reverse(r, done) >< x:xs => reverse(r, x:done) ~ xs;",
//! )?;
//!
//! let reverse = Term::agent("reverse", [Term::name("result"), Term::list(0..0)]);
//! let stats = session.reduce([(reverse, Term::list([1, 2, 3]))])?;
//!
//! assert_eq!(stats.interactions, 4);
//! assert_eq!(session.take("result"), Some(Term::list([3, 2, 1])));
//! # Ok::<(), reknit::Error>(())
//! ```
//!
//! A net that fails or reaches a limit gives an [`Error`], whose [`ErrorKind`] says why. [`Config`]
//! chooses the engine, the threads and the memory limit.
//!
//! The default feature, `cli`, builds the `reknit` command. Turn it off to embed only the library.

mod api;
mod engine;
mod interpreter;
mod memory;

pub use api::config::{Config, Strategy};
pub use api::error::{Error, ErrorKind};
pub use api::report::{MemoryStats, Report, Stats};
pub use api::session::{Interrupter, Session};
pub use api::term::{Shape, Term};
pub use engine::Engine;

/// For the `reknit` command and this project's tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{MAX_THREADS, default_threads, new_engine};
    pub use crate::interpreter::*;
    pub use crate::memory::{available_memory, default_memory_limit};
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct EmbeddingPage;
