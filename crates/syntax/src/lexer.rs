//! Tokens. They hold no text, only their place.

use std::ops::Range;

use reknit_core::BinaryOp;

use crate::literal::{QUOTES, number_len, quoted_len};

/// What a token is.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Lower,
    Upper,
    /// An integer, a float or a character.
    Number,
    String,
    Operator(BinaryOp),
    Not,
    Cross,
    Arrow,
    Feed,
    Tilde,
    Equals,
    Bar,
    Colon,
    Comma,
    Semicolon,
    Underscore,
    At,
    OpenRound,
    CloseRound,
    OpenSquare,
    CloseSquare,
    OpenBrace,
    CloseBrace,
    Int,
    Let,
    In,
    End,
    Where,
    If,
    Then,
    Else,
    Interface,
    PrintNat,
    Free,
    MemStat,
    Exit,
    Rand,
    Const,
    Use,
    /// A string that its line does not close.
    OpenString,
    /// A character that is no part of the language.
    Stray,
    /// Covers the `/*` of a comment that is never closed, or else nothing.
    EndOfText,
}

impl Kind {
    /// Whether a term can start with this.
    pub fn starts_term(self) -> bool {
        matches!(
            self,
            Kind::Lower
                | Kind::Upper
                | Kind::Number
                | Kind::String
                | Kind::OpenRound
                | Kind::OpenSquare
                | Kind::Int
                | Kind::Underscore
                | Kind::At
                | Kind::Rand
                | Kind::If
                | Kind::Let
                | Kind::Not
                | Kind::Operator(BinaryOp::Sub | BinaryOp::Rem)
        )
    }
}

/// A word or a sign.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// What it is.
    pub kind: Kind,
    /// Its first byte.
    pub start: u32,
    /// One past its last byte.
    pub end: u32,
}

/// Steps over white space and comments. It takes any text.
#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

/// Whether this may follow the first letter of a name.
#[inline]
pub fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'' | b'.')
}

/// Whether a program can write this as the name of a constant.
pub fn is_constant_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_uppercase()) && name.bytes().all(continues_name)
}

/// Whether a program can write this as the name of an agent.
pub fn is_agent_name(name: &str) -> bool {
    let token = Lexer::new(name, 0).token();
    matches!(token.kind, Kind::Lower | Kind::Upper) && (token.start, token.end as usize) == (0, name.len())
}

/// Besides white space: byte-order marks, zero-width spaces, direction marks, and the end mark of DOS.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

fn word(text: &[u8]) -> Kind {
    match text {
        b"and" => Kind::Operator(BinaryOp::And),
        b"or" => Kind::Operator(BinaryOp::Or),
        b"not" => Kind::Not,
        b"int" => Kind::Int,
        b"let" => Kind::Let,
        b"in" => Kind::In,
        b"end" => Kind::End,
        b"where" => Kind::Where,
        b"if" => Kind::If,
        b"then" => Kind::Then,
        b"else" => Kind::Else,
        b"interface" | b"ifce" => Kind::Interface,
        b"prnat" => Kind::PrintNat,
        b"free" => Kind::Free,
        b"memstat" => Kind::MemStat,
        b"exit" => Kind::Exit,
        b"rand" => Kind::Rand,
        b"const" => Kind::Const,
        b"use" => Kind::Use,
        _ => Kind::Lower,
    }
}

fn sign(rest: &[u8]) -> Option<(Kind, usize)> {
    Some(match rest {
        [b'>', b'<', ..] => (Kind::Cross, 2),
        [b'=', b'>', ..] => (Kind::Arrow, 2),
        [b'<', b'<', ..] => (Kind::Feed, 2),
        [b'&', b'&', ..] => (Kind::Operator(BinaryOp::And), 2),
        [b'|', b'|', ..] => (Kind::Operator(BinaryOp::Or), 2),
        [b'=', b'=', ..] => (Kind::Operator(BinaryOp::Eq), 2),
        [b'!', b'=', ..] => (Kind::Operator(BinaryOp::Ne), 2),
        [b'<', b'=', ..] => (Kind::Operator(BinaryOp::Le), 2),
        [b'>', b'=', ..] => (Kind::Operator(BinaryOp::Ge), 2),
        [b'<', ..] => (Kind::Operator(BinaryOp::Lt), 1),
        [b'>', ..] => (Kind::Operator(BinaryOp::Gt), 1),
        [b'+', ..] => (Kind::Operator(BinaryOp::Add), 1),
        [b'-', ..] => (Kind::Operator(BinaryOp::Sub), 1),
        [b'*', ..] => (Kind::Operator(BinaryOp::Mul), 1),
        [b'/', ..] => (Kind::Operator(BinaryOp::Div), 1),
        [b'%', ..] => (Kind::Operator(BinaryOp::Rem), 1),
        [b'!', ..] => (Kind::Not, 1),
        [b'~', ..] => (Kind::Tilde, 1),
        [b'=', ..] => (Kind::Equals, 1),
        [b'|', ..] => (Kind::Bar, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b',', ..] => (Kind::Comma, 1),
        [b';', ..] => (Kind::Semicolon, 1),
        [b'_', ..] => (Kind::Underscore, 1),
        [b'@', ..] => (Kind::At, 1),
        [b'(', ..] => (Kind::OpenRound, 1),
        [b')', ..] => (Kind::CloseRound, 1),
        [b'[', ..] => (Kind::OpenSquare, 1),
        [b']', ..] => (Kind::CloseSquare, 1),
        [b'{', ..] => (Kind::OpenBrace, 1),
        [b'}', ..] => (Kind::CloseBrace, 1),
        _ => return None,
    })
}

fn count_while(bytes: &[u8], keep: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !keep(byte)).unwrap_or(bytes.len())
}

impl<'a> Lexer<'a> {
    /// Starts at this offset.
    pub fn new(text: &'a str, at: usize) -> Lexer<'a> {
        Lexer { text, at }
    }

    /// Goes on from another offset.
    pub fn jump(&mut self, offset: u32) {
        self.at = offset as usize;
    }

    /// The next token; at the end, the same one again and again.
    pub fn token(&mut self) -> Token {
        loop {
            let rest = &self.text.as_bytes()[self.at..];
            match rest {
                [] => return self.take(Kind::EndOfText, 0),
                [b' ' | b'\t' | b'\n' | b'\r', ..] => self.at += 1,
                [b'/', b'/', ..] => self.at += count_while(rest, |byte| byte != b'\n' && byte != b'\r'),
                [b'#', b'!', ..] if script_line(self.text) == Some(self.at) => {
                    self.at += count_while(rest, |byte| byte != b'\n' && byte != b'\r')
                }
                [b'/', b'*', ..] => match self.text[self.at + 2..].find("*/") {
                    Some(inside) => self.at += inside + 4,
                    None => {
                        return Token {
                            kind: Kind::EndOfText,
                            start: self.at as u32,
                            end: self.at as u32 + 2,
                        };
                    }
                },
                [b'a'..=b'z', ..] => {
                    let len = count_while(rest, continues_name);
                    return self.take(word(&rest[..len]), len);
                }
                [b'A'..=b'Z', ..] => return self.take(Kind::Upper, count_while(rest, continues_name)),
                [b'0'..=b'9', ..] => return self.take(Kind::Number, number_len(rest)),
                [b'\'', ..] if let Some(len) = quoted_len(rest) => return self.take(Kind::Number, len),
                [b'"', ..] if let Some(len) = quoted_len(rest) => return self.take(Kind::String, len),
                _ => {
                    if let Some((kind, len)) = sign(rest) {
                        return self.take(kind, len);
                    }
                    let c = self.text[self.at..].chars().next().unwrap_or_default();
                    if QUOTES.contains(&c) {
                        let (_, len, kind) = string(&self.text[self.at..]);
                        return self.take(kind, len);
                    }
                    if !is_blank(c) {
                        return self.take(Kind::Stray, c.len_utf8());
                    }
                    self.at += c.len_utf8();
                }
            }
        }
    }

    fn take(&mut self, kind: Kind, len: usize) -> Token {
        self.at += len;
        Token { kind, start: (self.at - len) as u32, end: self.at as u32 }
    }
}

/// Where the `#!` of a script stands, if the text starts with one. Its line is a comment.
pub fn script_line(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    rest.starts_with("#!").then_some(text.len() - rest.len())
}

/// The comments between the end of one token and the start of the next.
pub fn comments(text: &str, from: u32, to: u32) -> impl Iterator<Item = Range<usize>> {
    let (text, mut at) = (&text[..to as usize], from as usize);
    std::iter::from_fn(move || {
        let start = at + text[at..].find(['/', '#'])?;
        let rest = &text[start + 2..];
        let len = match text.as_bytes()[start + 1] {
            b'*' => rest.find("*/")? + 2,
            _ => rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())].trim_end_matches([' ', '\t']).len(),
        };
        at = start + 2 + len;
        Some(start..at)
    })
}

/// The letters of some code, with one space for each gap between tokens, whatever comments and lines are in it.
pub fn on_one_line(text: &str) -> impl Iterator<Item = char> {
    let (mut lexer, mut after) = (Lexer::new(text, 0), None);
    let words = std::iter::from_fn(move || {
        let token = Some(lexer.token()).filter(|token| token.kind != Kind::EndOfText)?;
        let gap = after.replace(token.end).filter(|&end| end < token.start).map(|_| ' ');
        Some(gap.into_iter().chain(text[token.start as usize..token.end as usize].chars()))
    });
    words.flatten()
}

/// The value, the length and the kind of the string that starts `text`.
pub(crate) fn string(text: &str) -> (String, usize, Kind) {
    let mut value = String::new();
    let mut chars = text.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        match c {
            '\n' | '\r' => return (value, at, Kind::OpenString),
            '\\' => value.push(match chars.next_if(|&(_, next)| matches!(next, '"' | '\\' | 'n' | 't')) {
                Some((_, 'n')) => '\n',
                Some((_, 't')) => '\t',
                Some((_, escaped)) => escaped,
                None => '\\',
            }),
            _ if QUOTES.contains(&c) => return (value, at + c.len_utf8(), Kind::String),
            _ => value.push(c),
        }
    }
    (value, text.len(), Kind::OpenString)
}
