//! The parser: one statement at a time, going on after the next `;` when one is wrong.

mod body;
mod contract;
mod declaration;
mod form;
mod long_list;
mod statement;
mod term;

pub use form::MAX_FORM_DEPTH;
pub use long_list::Elements;
use reknit_core::Span;
pub use term::mark_of;

use crate::ast::{Form, Item, ItemKind, Statement, StatementKind};
use crate::lexer::{Kind, Lexer, Token};
use crate::stray::stray;
use crate::{Diagnostic, habits};

/// The most guards or `if`s inside one another. A chain of them counts once.
pub const MAX_GUARD_DEPTH: usize = 64;

/// Boxed, to keep the results of the hot paths small.
type Parsed<T> = Result<T, Box<Diagnostic>>;

/// Yields the statements of a text, or in place of one a diagnostic.
pub struct Parser<'a> {
    text: &'a str,
    file: u32,
    lexer: Lexer<'a>,
    token: Token,
    previous: Token,
    items: Vec<Item>,
    frames: Vec<term::Frame>,
    forms: Vec<Form>,
    /// The forms that are open.
    depth: usize,
    matches: form::Matches,
    /// Between `let` and `in`, or in braces, where `;` does not end the statement.
    in_bindings: bool,
    /// After `where`, where only a space parts a value from the next name.
    in_where: bool,
    /// The text has ended inside a statement or a comment.
    cut_short: bool,
    /// The statement is known to be a net.
    in_net: bool,
    /// How far the search for the ends of lists has come. No byte is searched twice.
    scanned: u32,
}

/// Whether the text stops in the middle of a statement or a comment, so that a prompt should read on.
pub fn is_incomplete(text: &str) -> bool {
    let mut parser = Parser::new(text, 0);
    let exits = parser.any(|parsed| parsed.is_ok_and(|statement| statement.kind == StatementKind::Exit));
    !exits && parser.cut_short
}

impl Iterator for Parser<'_> {
    type Item = Result<Statement, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.eat(Kind::Semicolon) {}
        if self.at(Kind::EndOfText) {
            return self.open_comment().map(Err);
        }
        let start = self.token.start;
        let declares = self.at_declaration();
        let mut parsed = if declares { self.declaration() } else { self.statement() };
        if parsed.is_err() && self.items.iter().any(|item| item.kind == ItemKind::LongList) {
            // The mistake may lie in a list that was stepped over.
            self.jump(start);
            self.in_bindings = false;
            parsed = self.statement();
        }
        let (items, forms) = (std::mem::take(&mut self.items), std::mem::take(&mut self.forms));
        Some(match parsed {
            Ok(kind) => Ok(Statement { kind, items, forms, span: self.span_from(start) }),
            Err(diagnostic) => {
                let habit = habits::explain(self.text, start, self.token, &diagnostic).filter(|_| !declares);
                match habit.as_ref().and_then(|habit| habit.resume) {
                    Some(end_of_comment) => self.jump(end_of_comment),
                    None => self.recover(),
                }
                Err(habit.map_or(*diagnostic, |habit| habit.error))
            }
        })
    }
}

impl<'a> Parser<'a> {
    /// Starts on a text of less than 4 GiB. Its spans get the number `file`.
    pub fn new(text: &'a str, file: u32) -> Parser<'a> {
        let mut lexer = Lexer::new(text, 0);
        let token = lexer.token();
        let (items, frames) = (Vec::new(), Vec::new());
        Parser {
            text,
            file,
            lexer,
            token,
            previous: token,
            items,
            frames,
            forms: Vec::new(),
            depth: 0,
            matches: form::Matches::default(),
            in_bindings: false,
            in_where: false,
            cut_short: false,
            in_net: false,
            scanned: 0,
        }
    }

    /// The same, but it steps over no long list.
    pub fn whole(text: &'a str, file: u32) -> Parser<'a> {
        Parser { scanned: u32::MAX, ..Parser::new(text, file) }
    }

    /// Goes on from this offset, where a statement starts.
    pub fn starting_at(mut self, offset: u32) -> Parser<'a> {
        self.jump(offset);
        self
    }

    /// Inpla lets a comment run to the end of the file, so this is no error.
    fn open_comment(&mut self) -> Option<Diagnostic> {
        let span = self.span_of(self.token);
        self.token.end = self.token.start;
        self.cut_short |= span.start < span.end;
        (span.start < span.end).then(|| {
            Diagnostic::warning(span, "this comment is never closed")
                .with_label("the rest of the file is not read")
                .with_help("end it with `*/`")
                .with_insertion(Span { start: self.text.len() as u32, ..span }, "*/")
        })
    }

    fn recover(&mut self) {
        loop {
            let skipped = self.advance().kind;
            match skipped {
                Kind::EndOfText => self.cut_short = true,
                Kind::Let | Kind::OpenBrace => self.in_bindings = true,
                Kind::In | Kind::CloseBrace => self.in_bindings = false,
                _ => {}
            }
            let ends = match skipped {
                Kind::Semicolon => !(self.in_bindings && self.at_more_bindings()),
                Kind::EndOfText | Kind::OpenString => true,
                _ => false,
            };
            if ends {
                self.in_bindings = false;
                return;
            }
        }
    }

    fn at_more_bindings(&self) -> bool {
        self.at(Kind::In)
            || self.at(Kind::CloseBrace)
            || (self.at(Kind::Lower) && self.peek() == Kind::Equals)
    }

    /// Tries another reading from an earlier token. If that fails, the parser is left as it was.
    fn reread<T>(&mut self, from: Token, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let before = (self.lexer.clone(), self.token, self.previous);
        self.frames.clear();
        self.jump(from.start);
        read(self).inspect_err(|_| (self.lexer, self.token, self.previous) = before)
    }

    fn at_word(&self, word: &str) -> bool {
        self.at(Kind::Lower) && self.text_of(self.token) == word
    }

    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    /// The token after the current one.
    fn peek(&self) -> Kind {
        self.lexer.clone().token().kind
    }

    /// The token after that.
    fn peek_second(&self) -> Kind {
        let mut lexer = self.lexer.clone();
        lexer.token();
        lexer.token().kind
    }

    /// Whether the current token is the rest of a word such as `_x`.
    fn follows_underscore(&self) -> bool {
        self.previous.kind == Kind::Underscore
            && self.previous.end == self.token.start
            && matches!(self.token.kind, Kind::Lower | Kind::Upper | Kind::Number)
    }

    fn advance(&mut self) -> Token {
        self.previous = std::mem::replace(&mut self.token, self.lexer.token());
        self.previous
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Span> {
        if self.eat(kind) { Ok(self.span_of(self.previous)) } else { Err(self.unexpected(wanted)) }
    }

    fn span_of(&self, token: Token) -> Span {
        Span { file: self.file, start: token.start, end: token.end }
    }

    /// From `start` through the last token that was taken.
    fn span_from(&self, start: u32) -> Span {
        Span { file: self.file, start, end: self.previous.end }
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.start as usize..token.end as usize]
    }

    /// The error for the current token, where `wanted` should be.
    #[cold]
    fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let (span, text) = (self.span_of(self.token), self.text_of(self.token));
        let after_previous = self.span_from(self.previous.end);
        let shown = &text[..text.floor_char_boundary(40)];
        let error = Diagnostic::error(span, format!("expected {wanted}, found `{shown}`"));
        let is_word = text.starts_with(|c: char| c.is_ascii_lowercase());
        Box::new(match self.token.kind {
            Kind::Stray => stray(text.chars().next().unwrap_or_default(), span),
            Kind::OpenString => Diagnostic::error(span, "this string is not closed")
                .with_help("end it with `\"` on the same line")
                .with_insertion(
                    Span { start: span.start + text.trim_end_matches([';', ' ']).len() as u32, ..span },
                    "\"",
                ),
            Kind::EndOfText => {
                Diagnostic::error(after_previous, format!("expected {wanted}, but the text ends"))
                    .with_help("finish the statement, and end it with `;`")
            }
            _ if self.at(Kind::Underscore) || self.follows_underscore() => {
                error.with_help("a name starts with a letter; `_` alone drops a value")
            }
            kind if is_word
                && kind != Kind::Lower
                && (wanted.contains("name") || wanted.contains("term")) =>
            {
                error
                    .with_help(format!("`{text}` is a keyword; for a name, write `{text}'` or another word"))
                    .with_mend(span, format!("{text}'"))
            }
            _ => error,
        })
    }

    /// Offers to write `text` after the last token that was taken, unless the error has a mend of its own.
    #[cold]
    fn lacking(&self, text: &str, error: Box<Diagnostic>) -> Box<Diagnostic> {
        if error.mends.is_empty() {
            Box::new(error.with_mend(self.span_from(self.previous.end), text))
        } else {
            error
        }
    }

    /// The same as `unexpected`, with advice unless the token itself has some.
    #[cold]
    fn unexpected_with(&self, wanted: &str, help: &str) -> Box<Diagnostic> {
        let mut error = self.unexpected(wanted);
        error.help.get_or_insert_with(|| help.to_owned());
        error
    }
}
