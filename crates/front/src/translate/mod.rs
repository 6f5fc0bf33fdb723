//! From the [`Tree`] of one statement to rules and nets. It also checks that each name is used as often as it must be.

mod annotations;
mod arms;
mod awaited;
mod body;
mod calls;
mod choice;
mod copies;
mod held;
mod long_list;
mod misuse;
mod names;
mod numbers;
mod pattern;
mod rule;
mod terms;

use std::sync::Arc;

pub use numbers::MAX_EXPRESSION_DEPTH;
use reknit_core::{Helper, Rule, Shorthand, Span, Symbol, Work, WrittenRule};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Statement, StatementKind};

use crate::helpers::new_helper;
use crate::matching::Clause;
use crate::scope::{STAND_IN, Words};
use crate::statement::{Action, Name, Test};
use crate::tree::{Kind, Tree};
use crate::written::RuleSyntax;

/// What a statement comes to.
pub(crate) enum Meaning {
    /// One of the rules of a pair.
    Rule(Arc<Clause>, RuleSyntax, Option<Shorthand>),
    Action(Action),
    /// Without the rules of its helpers.
    Test(Test),
}

/// Translates one statement. After an error it goes on with a stand-in, to find the other errors.
struct Checker<'a> {
    words: Words<'a>,
    tree: &'a Tree,
    /// The pair, in a rule.
    pair: Option<[Symbol; 2]>,
    /// The rules of the statement's helpers.
    made: Vec<Rule>,
    /// Its forms, as they are written.
    parts: Vec<WrittenRule>,
    /// How many right operands of `&&` and `||` are being built, each inside the one before.
    depth: usize,
}

/// The meaning, and the rules of the helpers that it needs. They mean nothing if there is an error.
pub(crate) fn statement<'a>(
    words: Words<'a>,
    tree: &'a Tree,
    written: &Statement,
) -> (Option<Meaning>, Vec<Rule>, Vec<Diagnostic>) {
    let mut checker = Checker { words, tree, pair: None, made: Vec::new(), parts: Vec::new(), depth: 0 };
    let meaning = match &tree.kind {
        Kind::Rule(rule) => checker.rule(rule, written.has_shorthand()),
        Kind::Net(body) => Some(Meaning::Action(checker.net(body))),
        Kind::Test { name, terms } => Some(checker.test(*name, terms)),
        _ => checker.command(&written.kind).map(Meaning::Action),
    };
    (meaning, checker.made, checker.words.finish())
}

impl Checker<'_> {
    fn command(&self, kind: &StatementKind) -> Option<Action> {
        let names = |spans: &[Span]| spans.iter().map(|&span| self.name(span)).collect();
        Some(match kind {
            StatementKind::Print(spans) => Action::Print(names(spans)),
            StatementKind::PrintNat(span) => Action::PrintNat(self.name(*span)),
            StatementKind::Free(spans) => Action::Free(names(spans)),
            StatementKind::FreeAll => Action::FreeAll,
            StatementKind::Interface => Action::Interface,
            StatementKind::MemStat => Action::MemStat,
            StatementKind::Exit => Action::Exit,
            _ => return None,
        })
    }

    fn name(&self, span: Span) -> Name {
        Name { text: self.words.text(span).into(), span }
    }

    fn helper(&mut self, span: Span, work: Work, arity: usize) -> Symbol {
        new_helper(self.words.symbols, Helper { pair: self.pair, span, work }, arity).unwrap_or_else(
            |error| {
                self.words.report(*error);
                STAND_IN
            },
        )
    }
}
