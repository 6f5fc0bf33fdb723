//! From bytes to syntax trees, and from spans back to messages.

mod diagnostic;
mod encoding;
mod render;
mod source;

pub use diagnostic::{Diagnostic, Severity};
pub use encoding::{Encoding, decode};
pub use source::{Location, SourceFile, Sources};
