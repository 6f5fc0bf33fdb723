//! What a statement is made of before its lines are chosen, and how comments find their places in it.

use std::ops::Range;

use reknit_core::Span;
use reknit_syntax::tokens::{Kind, Lexer, Token, comments};

/// How a group that does not fit in its line is broken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breaking {
    /// At each of its breaks.
    Everywhere,
    /// Only before a part that does not fit, and after one that took several lines.
    AsNeeded,
}

pub enum Piece<'a> {
    Text(&'a str),
    Space,
    /// Where a line may end. The next is indented by `indent` more than the line where the group starts.
    Break {
        indent: usize,
        is_spaced: bool,
        is_forced: bool,
    },
    /// An empty line. It follows a forced break.
    Blank,
    /// A comment at the end of a line of code. A forced break follows it.
    Remark(&'a str),
    /// The `=>` of a guard comes next. The number is that of its list of guards.
    Arrow(u32),
    Open(Breaking),
    Close,
}

/// What stands between two tokens.
#[derive(Clone, Copy)]
pub enum Gap {
    Nothing,
    Space,
    /// A space or a new line, with its indent.
    Soft(usize),
    /// Nothing or a new line.
    Tight(usize),
    /// Like `Soft`, but the author's new line stays.
    Kept(usize),
    Line(usize),
}

/// The indent after a comment that ends a line where we would not.
const UNPLANNED_INDENT: usize = 4;

/// Walks the tokens of a text that has no syntax error.
pub struct Writer<'a> {
    text: &'a str,
    pub lexer: Lexer<'a>,
    pub token: Token,
    pub previous: Option<Token>,
    /// Whether the gap before `token` is written.
    has_gap: bool,
    pub pieces: Vec<Piece<'a>>,
    /// Those of the statement, in the order of their starts.
    pub forms: Vec<Span>,
}

impl<'a> Writer<'a> {
    pub fn new(text: &'a str) -> Writer<'a> {
        let mut lexer = Lexer::new(text, 0);
        let (pieces, forms) = Default::default();
        Writer { text, token: lexer.token(), lexer, previous: None, has_gap: false, pieces, forms }
    }

    /// Where the `if`, `match`, `let` or function value ends that starts with this token.
    pub fn end_of_form(&self, token: Token) -> Option<u32> {
        Some(self.forms[self.forms.binary_search_by_key(&token.start, |form| form.start).ok()?].end)
    }

    pub fn at_form(&self) -> bool {
        self.end_of_form(self.token).is_some()
    }

    pub fn take(&mut self) -> Vec<Piece<'a>> {
        std::mem::take(&mut self.pieces)
    }

    pub fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    pub fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.start as usize..token.end as usize]
    }

    /// Writes the current token, after `gap` unless another is written already.
    pub fn word(&mut self, gap: Gap) {
        self.gap(gap);
        self.pieces.push(Piece::Text(self.text_of(self.token)));
        self.previous = Some(std::mem::replace(&mut self.token, self.lexer.token()));
        self.has_gap = false;
    }

    pub fn open(&mut self, breaking: Breaking) {
        self.pieces.push(Piece::Open(breaking));
    }

    pub fn close(&mut self) {
        self.pieces.push(Piece::Close);
    }

    /// Writes the gap before the current token, with its comments. Only the first call counts.
    pub fn gap(&mut self, gap: Gap) {
        if std::mem::replace(&mut self.has_gap, true) {
            return;
        }
        let (from, to) = (self.previous.map_or(0, |token| token.end), self.token.start);
        let found: Vec<Range<usize>> = comments(self.text, from, to).collect();
        let starts = found.iter().map(|comment| comment.start).chain([to as usize]);
        let ends = std::iter::once(from as usize).chain(found.iter().map(|comment| comment.end));
        // The line ends before each comment, and before the token.
        let mut feeds: Vec<usize> =
            ends.zip(starts).map(|(end, start)| line_ends(&self.text[end..start])).collect();
        if self.at(Kind::EndOfText) {
            feeds[found.len()] = 1;
        }
        if self.previous.is_none() {
            feeds[0] = 1;
        }
        let last_feed = feeds.iter().rposition(|&count| count > 0);
        let indent = match gap {
            Gap::Nothing | Gap::Space => UNPLANNED_INDENT,
            Gap::Soft(indent) | Gap::Tight(indent) | Gap::Kept(indent) | Gap::Line(indent) => indent,
        };
        let keeps_lines = matches!(gap, Gap::Kept(_) | Gap::Line(_));
        // The comments on the token's line go wherever it goes.
        let leading = last_feed.unwrap_or(0);
        let mut is_on_code = true;
        for (comment, &count) in found[..leading].iter().zip(&feeds) {
            let comment = &self.text[comment.clone()];
            is_on_code &= count == 0;
            match count {
                _ if is_on_code => self.pieces.push(Piece::Remark(comment)),
                0 => self.pieces.extend([Piece::Space, Piece::Text(comment)]),
                _ => {
                    self.new_line(indent, count);
                    self.pieces.push(Piece::Text(comment));
                }
            }
        }
        let is_spaced = !matches!(gap, Gap::Nothing | Gap::Tight(_));
        match gap {
            _ if leading > 0 || (keeps_lines && last_feed.is_some()) => self.new_line(indent, feeds[leading]),
            Gap::Line(_) => self.new_line(indent, 1),
            Gap::Nothing if found.is_empty() => {}
            Gap::Nothing | Gap::Space => self.pieces.push(Piece::Space),
            _ => self.pieces.push(Piece::Break { indent, is_spaced, is_forced: false }),
        }
        for comment in &found[leading..] {
            self.pieces.extend([Piece::Text(&self.text[comment.clone()]), Piece::Space]);
        }
    }

    fn new_line(&mut self, indent: usize, line_ends: usize) {
        self.pieces.push(Piece::Break { indent, is_spaced: false, is_forced: true });
        self.pieces.extend((line_ends > 1).then_some(Piece::Blank));
    }
}

fn line_ends(space: &str) -> usize {
    space.matches(['\r', '\n']).count() - space.matches("\r\n").count()
}
