//! What a checked program is made of.

use std::sync::Arc;

use reknit_core::{Net, Rule, Span};
use reknit_syntax::Diagnostic;

use crate::tree::Tree;
use crate::written::RuleSyntax;

/// The outcome of reading one text and the files that it uses.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The text's number in [`Front::sources`](crate::Front::sources).
    pub file: u32,
    /// In the order in which they run; none if there is an error.
    pub statements: Vec<Statement>,
    /// Each statement as it is written, in the order in which they are read; none if there is an error.
    pub trees: Vec<Tree>,
    /// Those of the text and of the files that stand in it; none if there is an error.
    pub tests: Vec<Test>,
    /// Errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

impl Checked {
    /// Whether the text is refused.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// `test "NAME": t is u;`
#[derive(Clone, Debug)]
pub struct Test {
    /// Without its quotes.
    pub name: String,
    /// The rules of its helpers.
    pub rules: Vec<Arc<Rule>>,
    /// It puts `t` on its slot 0, and `u` on its slot 1.
    pub net: Net,
    /// The places of `t` and of `u`.
    pub terms: [Span; 2],
    /// The statement with its `;`.
    pub span: Span,
}

/// A name of the interface, where it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// As written.
    pub text: Box<str>,
    /// Its place.
    pub span: Span,
}

/// One step of a program. `const` and `use` leave none: the front end carries them out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// What to do.
    pub action: Action,
    /// The statement with its `;`.
    pub span: Span,
}

/// What a statement asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Define a rule.
    Rule {
        /// The rule.
        rule: Arc<Rule>,
        /// How it is written, for tools that rewrite source.
        syntax: RuleSyntax,
    },
    /// Load a net and reduce.
    Net {
        /// The net.
        net: Net,
        /// The names that occur once, by slot, in source order.
        free: Vec<Name>,
    },
    /// `a b c;`
    Print(Vec<Name>),
    /// `prnat a;`
    PrintNat(Name),
    /// `free a b c;`
    Free(Vec<Name>),
    /// `free ifce;`
    FreeAll,
    /// `ifce;`
    Interface,
    /// `memstat;`
    MemStat,
    /// `exit;`. It is always the last statement: the text after it is not read.
    Exit,
}
