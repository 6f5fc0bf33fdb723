//! One style for programs. Only white space changes.
//!
//! `shape` turns tokens into pieces of text with places to break, `lines` chooses the breaks, and `align`
//! lines up arrows and comments. Nothing recurses into a term, so terms may have any depth.

mod align;
mod declarations;
mod forms;
mod lines;
mod pieces;
mod shape;
mod terms;

use std::ops::Range;

use reknit_core::Span;
use reknit_syntax::ast::{ItemKind, Statement, StatementKind};
use reknit_syntax::tokens::{Kind, Lexer, Token, comments};
use reknit_syntax::{Diagnostic, Elements, Parser};

use crate::lines::Lines;
use crate::pieces::Writer;

/// The characters of a line. Comments, and words that cannot be parted, may go past it.
const WIDTH: usize = 100;
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The text in our style, or its syntax errors, whose spans get the number `file`.
pub fn format(text: &str, file: u32) -> Result<String, Vec<Diagnostic>> {
    let (statements, unread) = statements(text, file)?;
    let read = &text[..unread];
    let (mut writer, mut lines) = (Writer::new(read), Lines::default());
    for Outline { is_rule, forms } in statements {
        writer.forms = forms;
        writer.statement(is_rule);
        lines.add(&writer.take());
    }
    writer.end_text();
    lines.add(&writer.take());

    let mut formatted = String::from(if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" });
    let line_end = line_end(text);
    align::write(&lines.finish(), line_end, &mut formatted);
    if !words(read).map(|word| &read[word]).eq(words(&formatted).map(|word| &formatted[word])) {
        let error = Diagnostic::error(Span { file, start: 0, end: 0 }, "formatting would change this text");
        return Err(vec![error.with_help("this is a fault in Reknit: please report it")]);
    }
    if unread < text.len() {
        let end_of_words =
            |text| words(text).filter(|word| !word.is_empty()).last().map_or(0, |word| word.end);
        return Ok([&formatted[..end_of_words(&formatted)], &text[end_of_words(read)..]].concat());
    }
    Ok(formatted)
}

/// What the tokens of a statement do not show.
struct Outline {
    is_rule: bool,
    /// In the order of their starts.
    forms: Vec<Span>,
}

/// The statements, and where the text starts that is not read: after `exit;`, or at a
/// comment that is never closed.
fn statements(text: &str, file: u32) -> Result<(Vec<Outline>, usize), Vec<Diagnostic>> {
    let (mut outlines, mut errors, mut unread) = (Vec::new(), Vec::new(), text.len());
    for parsed in Parser::new(text, file) {
        match parsed {
            Ok(statement) => {
                errors.extend(errors_in_long_lists(text, &statement));
                let mut forms: Vec<Span> = statement.forms.iter().map(|form| form.span).collect();
                forms.sort_by_key(|form| form.start);
                outlines.push(Outline { is_rule: matches!(statement.kind, StatementKind::Rule(_)), forms });
                if statement.kind == StatementKind::Exit {
                    let end = statement.span.end as usize;
                    unread = if text[end..].trim().is_empty() { unread } else { end };
                    break;
                }
            }
            Err(error) if error.is_error() => errors.push(error),
            Err(open_comment) => unread = open_comment.span.start as usize,
        }
    }
    if errors.is_empty() { Ok((outlines, unread)) } else { Err(errors) }
}

/// The parser leaves these lists to whoever needs their elements.
fn errors_in_long_lists(text: &str, statement: &Statement) -> impl Iterator<Item = Diagnostic> {
    statement.items.iter().filter(|item| item.kind == ItemKind::LongList).filter_map(|list| {
        let (mut elements, mut at) = (Elements::new(text, list.span), list.span.start);
        while at + 1 < list.span.end {
            match elements.read(at + 1) {
                Ok((_, next)) => at = next,
                Err(error) => return Some(*error),
            }
        }
        None
    })
}

/// That of the first line.
fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// The tokens and the comments, in order.
fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let (mut lexer, mut after) = (Lexer::new(text, 0), Some(0));
    let with_comments = std::iter::from_fn(move || {
        let (from, Token { kind, start, end }) = (after?, lexer.token());
        after = (kind != Kind::EndOfText).then_some(end);
        Some(comments(text, from, start).chain(std::iter::once(start as usize..end as usize)))
    });
    with_comments.flatten()
}
