//! What a checked program is made of.

use std::sync::Arc;

use reknit_core::{Net, Rule, Span};

use crate::RuleSyntax;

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
