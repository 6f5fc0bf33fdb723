//! The words of one statement, and the messages about it.

use reknit_core::{Side, Span, Symbols};
use reknit_syntax::Diagnostic;

use super::known::Known;

/// Looks up the words of one statement. After an error it gives a stand-in, so that the other errors are found.
pub(crate) struct Words<'a> {
    /// That of the whole file.
    pub text: &'a str,
    /// The statement.
    pub span: Span,
    pub known: &'a mut Known,
    pub symbols: &'a mut Symbols,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str, span: Span, known: &'a mut Known, symbols: &'a mut Symbols) -> Words<'a> {
        Words { text, span, known, symbols, diagnostics: Vec::new() }
    }

    /// The diagnostics, in source order.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        self.diagnostics
    }

    pub fn errors(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::error(span, message).with_help(help));
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::warning(span, message).with_help(help));
    }
}

pub(crate) fn first_bytes(span: Span, len: u32) -> Span {
    Span { end: span.start + len, ..span }
}

/// The name after `@` or `%`.
pub(crate) fn after_sign(span: Span, len: u32) -> Span {
    Span { start: span.start + 1, end: span.start + 1 + len, ..span }
}

pub(crate) fn last_bytes(span: Span, len: u32) -> Span {
    Span { start: span.end - len, ..span }
}

/// Source text without its comments and line ends.
pub(crate) fn one_line(text: &str) -> String {
    reknit_syntax::tokens::on_one_line(text).collect()
}

pub(crate) fn ports(count: usize) -> String {
    match count {
        0 => "no ports".to_owned(),
        1 => "1 port".to_owned(),
        _ => format!("{count} ports"),
    }
}

/// The annotation for a side, and what the side is called.
pub(crate) fn side_words(side: Side) -> (&'static str, &'static str) {
    match side {
        Side::Left => ("(*L)", "left"),
        Side::Right => ("(*R)", "right"),
    }
}
