//! What can be told from the rules without running them.

mod annotate;
mod certain;
pub mod explain;
pub mod inplace;
mod show;
mod wiring;
mod words;

pub use annotate::{annotate, strip};
pub use certain::certain_faults;
