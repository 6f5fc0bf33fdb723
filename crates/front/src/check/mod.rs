//! From the syntax of one statement to its meaning.

mod annotations;
mod body;
mod integers;
mod known;
mod long_list;
mod names;
mod pattern;
mod replacement;
mod rule;
mod symmetry;
mod terms;

use reknit_core::{Span, Symbols};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{self, Item, StatementKind};

pub use integers::MAX_EXPRESSION_DEPTH;
pub(crate) use known::{Constant, Known};
pub(crate) use replacement::Provenance;

use crate::{Action, Name};

/// Checks one statement. After an error it goes on with a stand-in, to find the other errors.
pub(crate) struct Checker<'a> {
    text: &'a str,
    items: &'a [Item],
    known: &'a mut Known,
    symbols: &'a mut Symbols,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    pub fn new(
        text: &'a str,
        items: &'a [Item],
        known: &'a mut Known,
        symbols: &'a mut Symbols,
    ) -> Checker<'a> {
        Checker { text, items, known, symbols, diagnostics: Vec::new() }
    }

    /// The action means nothing if there is an error among the diagnostics.
    pub fn statement(mut self, statement: &ast::Statement) -> (Option<Action>, Vec<Diagnostic>) {
        let names = |spans: &[Span]| spans.iter().map(|&span| self.name(span)).collect();
        let action = match &statement.kind {
            StatementKind::Rule(rule) => self.rule(rule, statement.span),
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
            StatementKind::Use(..) => None,
            StatementKind::Import(import) => {
                self.error(import.module, "modules are not loaded yet", "write `use \"file.in\";`");
                None
            }
        };
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        (action, self.diagnostics)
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

fn last_bytes(span: Span, len: u32) -> Span {
    Span { start: span.end - len, ..span }
}

fn ports(count: usize) -> String {
    match count {
        0 => "no ports".to_owned(),
        1 => "1 port".to_owned(),
        _ => format!("{count} ports"),
    }
}
