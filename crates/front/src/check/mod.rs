//! From the syntax of one statement to its meaning.

mod annotations;
mod awaited;
mod body;
mod calls;
mod closures;
mod copies;
mod helpers;
mod known;
mod long_list;
mod mends;
mod modules;
mod names;
mod numbers;
mod pattern;
mod rule;
mod scope;
mod symmetry;
mod terms;

use std::sync::Arc;

pub(crate) use helpers::{continuation, new_helper, renumber_slots};
pub(crate) use known::{Constant, Known};
pub use numbers::MAX_EXPRESSION_DEPTH;
use reknit_core::{Rule, Shorthand, Span, Symbol, Symbols};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{self, Item, StatementKind};
pub use scope::COMMON as COMMON_CONSTRUCTORS;
pub(crate) use symmetry::differ;

use crate::matching::Clause;
use crate::{Action, Name, RuleSyntax};

/// What a statement comes to.
pub(crate) enum Meaning {
    /// One of the rules of a pair.
    Rule(Arc<Clause>, RuleSyntax, Option<Shorthand>),
    Action(Action),
}

/// Checks one statement. After an error it goes on with a stand-in, to find the other errors.
pub(crate) struct Checker<'a> {
    text: &'a str,
    items: &'a [Item],
    span: Span,
    has_shorthand: bool,
    known: &'a mut Known,
    symbols: &'a mut Symbols,
    diagnostics: Vec<Diagnostic>,
    /// The pair, in a rule.
    pair: Option<[Symbol; 2]>,
    /// The rules of the statement's helpers.
    made: Vec<Rule>,
    /// How many helpers' rules are being built, each inside the one before.
    depth: usize,
}

impl<'a> Checker<'a> {
    pub fn new(
        text: &'a str,
        statement: &'a ast::Statement,
        known: &'a mut Known,
        symbols: &'a mut Symbols,
    ) -> Checker<'a> {
        Checker {
            text,
            items: &statement.items,
            span: statement.span,
            has_shorthand: statement.items.iter().any(|item| item.kind.shorthand().is_some()),
            known,
            symbols,
            diagnostics: Vec::new(),
            pair: None,
            made: Vec::new(),
            depth: 0,
        }
    }

    /// The meaning, and the rules of the helpers that it needs. They mean nothing if there is an error.
    pub fn statement(mut self, kind: &StatementKind) -> (Option<Meaning>, Vec<Rule>, Vec<Diagnostic>) {
        let meaning = match kind {
            StatementKind::Rule(rule) => self.rule(rule, self.span),
            _ => self.action(kind).map(Meaning::Action),
        };
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        (meaning, self.made, self.diagnostics)
    }

    fn action(&mut self, kind: &StatementKind) -> Option<Action> {
        let names = |spans: &[Span]| spans.iter().map(|&span| self.name(span)).collect();
        match kind {
            StatementKind::Net(body) => Some(self.net(body)),
            StatementKind::Print(spans) => Some(Action::Print(names(spans))),
            StatementKind::PrintNat(span) => Some(Action::PrintNat(self.name(*span))),
            StatementKind::Free(spans) => Some(Action::Free(names(spans))),
            StatementKind::FreeAll => Some(Action::FreeAll),
            StatementKind::Interface => Some(Action::Interface),
            StatementKind::MemStat => Some(Action::MemStat),
            StatementKind::Exit => Some(Action::Exit),
            StatementKind::Const(binding) => {
                let value = self.number(self.items[binding.value.start]);
                self.define_constant(binding.name, value);
                None
            }
            StatementKind::Rule(_)
            | StatementKind::Use(..)
            | StatementKind::Import(_)
            | StatementKind::Declaration(_)
            | StatementKind::Contract(_) => None,
        }
    }

    fn errors(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
    }

    fn text(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn name(&self, span: Span) -> Name {
        Name { text: self.text(span).into(), span }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::error(span, message).with_help(help));
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::warning(span, message).with_help(help));
    }
}

fn first_bytes(span: Span, len: u32) -> Span {
    Span { end: span.start + len, ..span }
}

/// The name after `@` or `%`.
fn after_sign(span: Span, len: u32) -> Span {
    Span { start: span.start + 1, end: span.start + 1 + len, ..span }
}

fn last_bytes(span: Span, len: u32) -> Span {
    Span { start: span.end - len, ..span }
}

/// Source text without its comments and line ends.
fn one_line(text: &str) -> String {
    reknit_syntax::tokens::on_one_line(text).collect()
}

fn ports(count: usize) -> String {
    match count {
        0 => "no ports".to_owned(),
        1 => "1 port".to_owned(),
        _ => format!("{count} ports"),
    }
}
