//! What can be told from the rules without running them.

mod annotate;
mod certain;
mod expand;
pub mod explain;
pub mod inplace;
mod show;
mod wiring;
mod words;

pub use annotate::{annotate, strip, unreadable_for_inpla};
pub use certain::{certain_faults, faults};
pub use expand::expand;
