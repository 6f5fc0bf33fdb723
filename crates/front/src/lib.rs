//! From source text to checked statements: rules, nets and commands.
//!
//! [`Front`] reads one text after another, as a prompt does. [`compile`] reads a whole program.

mod accepted;
pub mod contracts;
mod front;
mod helpers;
mod loader;
mod matching;
mod program;
mod resolution;
mod resolve;
mod scope;
mod standard;
mod statement;
mod subject;
mod symmetry;
mod translate;
pub mod tree;
mod written;

pub use front::Front;
pub use loader::{MAX_SOURCE_BYTES, MAX_USE_DEPTH, MAX_USES, PRINT_AS};
pub use matching::MAX_TRANSLATION;
pub use program::{Program, compile, compile_file};
pub use reknit_syntax::ast::Annotation;
pub use reknit_syntax::{
    Diagnostic, Encoding, Location, MAX_FORM_DEPTH, MAX_GUARD_DEPTH, Severity, SourceFile, Sources, decode,
    is_agent_name, is_incomplete, spelling,
};
pub use resolution::{Global, Resolution};
pub use scope::{COMMON_CONSTRUCTORS, Home};
pub use standard::{Member, STANDARD_MODULES, StandardModule};
pub use statement::{Action, Checked, Name, Statement, Test};
pub use subject::{Review, Subject};
pub use translate::MAX_EXPRESSION_DEPTH;
pub use written::{Form, NodeSyntax, RuleSyntax};
