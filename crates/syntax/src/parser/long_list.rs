//! Long list literals, which are how data comes in. A net's parser steps over them, and the checker
//! then asks for one element at a time, so that their items are never held all at once.

use reknit_core::Span;

use super::Parser;
use crate::Diagnostic;
use crate::ast::{Item, ItemKind};
use crate::lexer::{Kind, Lexer, continues_name};

/// The fewest bytes of a list that is worth stepping over.
const LONG: usize = 256;

impl Parser<'_> {
    /// After the `[` at `start`: steps over the list, if it is long and its end is plain to see.
    pub(super) fn skip_long_list(&mut self, start: u32) -> bool {
        if !self.in_net || start < self.scanned {
            return false;
        }
        let (len, is_closed) = scan(&self.text.as_bytes()[start as usize..]);
        self.scanned = start + len as u32;
        if !is_closed || len < LONG {
            return false;
        }
        self.jump(self.scanned - 1);
        self.advance();
        self.emit(ItemKind::LongList, start);
        true
    }

    pub(super) fn jump(&mut self, offset: u32) {
        self.lexer = Lexer::new(self.text, offset as usize);
        self.token = self.lexer.token();
    }
}

/// The bytes through the `]` that closes the first one, or else up to what only the parser can judge:
/// a comment, the `|` of `[h | t]`, a name, a call, a form, a quote, or the end of the statement.
fn scan(bytes: &[u8]) -> (usize, bool) {
    const STRIDE: usize = 64;
    // Without an early exit, these are a few vector instructions.
    let holds =
        |chunk: &[u8; STRIDE], sign: u8| chunk.iter().fold(false, |found, &byte| found | (byte == sign));
    let is_plain = |chunk: &[u8; STRIDE]| {
        !chunk.iter().fold(false, |found, byte| found | byte.is_ascii_lowercase())
            && !b"[]/|;@%\"'".iter().any(|&sign| holds(chunk, sign))
    };
    let mut depth = 0_usize;
    for (index, chunk) in bytes.chunks(STRIDE).enumerate() {
        if chunk.as_array().is_some_and(is_plain) {
            continue;
        }
        for (at, &byte) in (index * STRIDE..).zip(chunk) {
            match byte {
                b'[' => depth += 1,
                b']' if depth == 1 => return (at + 1, true),
                b']' => depth -= 1,
                b'/' | b'|' | b';' | b'@' | b'%' | b'"' | b'\'' => return (at, false),
                b'a'..=b'z' if !continues_name(bytes[at - 1]) => return (at, false),
                _ => {}
            }
        }
    }
    (bytes.len(), false)
}

/// The elements of an [`ItemKind::LongList`], of which there is at least one.
pub struct Elements<'a> {
    parser: Parser<'a>,
    list: Span,
}

impl<'a> Elements<'a> {
    /// `list` is the item's span in `text`.
    pub fn new(text: &'a str, list: Span) -> Elements<'a> {
        Elements { parser: Parser { text, ..Parser::new("", list.file) }, list }
    }

    /// The items of the element at `offset`, and the offset of the `,` or `]` after it.
    pub fn read(&mut self, offset: u32) -> Result<(&[Item], u32), Box<Diagnostic>> {
        let parser = &mut self.parser;
        parser.jump(offset);
        parser.items.clear();
        parser.term()?;
        if !parser.at(Kind::Comma) && !parser.at(Kind::CloseSquare) {
            return Err(parser.unclosed(self.list.start, "`,` or `]`"));
        }
        Ok((&parser.items, parser.token.start))
    }
}
