//! From bytes to syntax trees, and from spans back to messages.

pub mod ast;
pub mod declaration;
mod diagnostic;
mod encoding;
mod habits;
mod lexer;
pub mod literal;
mod parser;
mod render;
mod source;
pub mod spelling;
mod stray;

/// For tools that work on text which may have errors.
pub mod tokens {
    pub use crate::lexer::{Kind, Lexer, Token, comments, on_one_line, script_line};
}

pub use diagnostic::{Diagnostic, Mend, Severity};
pub use encoding::{Encoding, decode};
pub use lexer::{continues_name, is_agent_name, is_constant_name};
pub use parser::{Elements, MAX_FORM_DEPTH, MAX_GUARD_DEPTH, Parser, is_incomplete, mark_of};
pub use source::{Location, SourceFile, Sources};
