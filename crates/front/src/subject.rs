//! What the checker of types reads. It is a crate above this one, so a front end is handed it as a function.

use reknit_core::{Span, Symbols};
use reknit_syntax::{Diagnostic, Sources};

use crate::scope::Known;
use crate::statement::Statement;
use crate::tree::{Kind, Tree};

/// Judges a text that has no other errors. An error of its own refuses the text.
pub type Review = fn(Subject) -> Vec<Diagnostic>;

/// A program without errors.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// Its texts.
    pub sources: &'a Sources,
    /// Its symbols.
    pub symbols: &'a Symbols,
    /// Its statements as they run.
    pub statements: &'a [Statement],
    /// The rules and declarations of earlier texts, and the statements of this one.
    pub(crate) trees: [&'a [Tree]; 2],
    pub(crate) known: &'a Known,
}

impl<'a> Subject<'a> {
    /// Its statements as they are written.
    pub fn trees(self) -> impl Iterator<Item = &'a Tree> {
        self.trees.into_iter().flatten()
    }

    /// Whether a place is in a standard module.
    pub fn is_standard(self, span: Span) -> bool {
        self.known.modules.is_standard(span.file)
    }

    /// Whether it has a `type` or a signature outside the standard modules.
    pub fn declares(self) -> bool {
        self.trees().any(|tree| matches!(tree.kind, Kind::Declaration(_)) && !self.is_standard(tree.span))
    }
}
