//! From source text to checked statements: rules, nets and commands.
//!
//! [`Front`] reads one text after another, as a prompt does. [`compile`] reads a whole program.

mod front;
mod program;
mod statement;
mod written;

pub use front::{Checked, Front, is_incomplete};
pub use program::{Program, compile, compile_file};
pub use reknit_syntax::{Diagnostic, Encoding, Location, Severity, SourceFile, Sources, decode};
pub use statement::{Action, Name, Statement};
pub use written::{Annotation, Form, NodeSyntax, RuleSyntax};
