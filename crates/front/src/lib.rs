//! From source text to checked statements: rules, nets and commands.
//!
//! [`Front`] reads one text after another, as a prompt does. [`compile`] reads a whole program.

mod check;
mod contracts;
mod front;
mod loader;
mod matching;
mod program;
mod standard;
mod statement;
mod written;

pub use check::{COMMON_CONSTRUCTORS, MAX_EXPRESSION_DEPTH};
pub use front::{Checked, Front};
pub use loader::{MAX_SOURCE_BYTES, MAX_USE_DEPTH, MAX_USES, PRINT_AS};
pub use matching::MAX_TRANSLATION;
pub use program::{Program, compile, compile_file};
pub use reknit_syntax::ast::Annotation;
pub use reknit_syntax::{
    Diagnostic, Encoding, Location, MAX_GUARD_DEPTH, Severity, SourceFile, Sources, decode, is_agent_name,
    is_incomplete,
};
pub use standard::{Member, STANDARD_MODULES, StandardModule};
pub use statement::{Action, Name, Statement};
pub use written::{Form, NodeSyntax, RuleSyntax};
