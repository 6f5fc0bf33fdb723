//! JSON, and JSON Lines.

mod read;
mod write;

pub(crate) use read::Document;
pub(crate) use write::write;

/// The most arrays and objects inside one another.
pub const MAX_DEPTH: usize = 1000;

const OBJECT: &str = "Object";
/// The agents without ports, as a program and as JSON writes them.
const WORDS: [(&str, &str); 3] = [("False", "false"), ("True", "true"), ("None", "null")];
