//! Splits a text into rows of cells.
//!
//! The `csv` crate would not say which cells were quoted, and lets a quote that is never closed swallow the rest
//! of a file. The tests compare with it.

use std::borrow::Cow;

use memchr::{memchr, memchr3};

use crate::text::{line_at, lines};
use crate::{Delimiter, Remark};

/// Each line is one cell, which may be quoted: no text has this delimiter.
pub(super) const ONE_COLUMN: Delimiter = Delimiter::Byte(0);

/// A text, and the way to split it.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub text: &'a str,
    pub delimiter: Delimiter,
}

pub(super) struct Cell<'a> {
    /// Without its quotes, but with its spaces.
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl<'a> Cell<'a> {
    fn bare(text: &'a str) -> Cell<'a> {
        Cell { text: text.into(), is_quoted: false }
    }

    /// `""` is not: somebody has written an empty value.
    pub fn is_blank(&self) -> bool {
        !self.is_quoted && self.text.trim_start().is_empty()
    }
}

impl<'a> Body<'a> {
    /// The data may start with empty lines.
    fn past_line_ends(self, offset: usize) -> usize {
        self.text.len() - self.text[offset..].trim_start_matches(['\r', '\n']).len()
    }

    pub fn line(self, offset: usize) -> usize {
        line_at(self.text, offset)
    }

    pub fn line_text(self, offset: usize) -> &'a str {
        lines(&self.text[self.past_line_ends(offset)..]).next().map_or("", |(_, line)| line)
    }

    /// Puts the row at an offset in `cells`, and returns the offset of the next. An empty line has one cell.
    pub fn split(self, mut at: usize, cells: &mut Vec<Cell<'a>>) -> Result<usize, Remark> {
        let bytes = self.text.as_bytes();
        cells.clear();
        loop {
            let (cell, end) = self.cell(at)?;
            cells.push(cell);
            at = if self.delimiter == Delimiter::Spaces { self.past_padding(end) } else { end };
            match bytes[at..] {
                [] => return Ok(at),
                [b'\r', b'\n', ..] => return Ok(at + 2),
                [b'\r' | b'\n', ..] => return Ok(at + 1),
                _ => at += usize::from(self.delimiter != Delimiter::Spaces),
            }
        }
    }

    /// Shows `visit` each row from an offset, until it returns false or a row cannot be split.
    pub fn visit(self, mut at: usize, mut visit: impl FnMut(usize, &[Cell]) -> bool) {
        let mut cells = Vec::new();
        while at < self.text.len()
            && let Ok(next) = self.split(at, &mut cells)
            && visit(at, &cells)
        {
            at = next;
        }
    }

    #[inline]
    pub fn past_padding(self, at: usize) -> usize {
        let is_padding =
            |&&byte: &&u8| matches!(byte, b' ' | b'\t') && self.delimiter != Delimiter::Byte(byte);
        at + self.text.as_bytes()[at..].iter().take_while(is_padding).count()
    }

    fn bare_end(self, at: usize) -> usize {
        let rest = &self.text.as_bytes()[at..];
        let length = match self.delimiter {
            Delimiter::Byte(byte) => memchr3(byte, b'\n', b'\r', rest),
            Delimiter::Spaces => rest.iter().position(|byte| b" \t\n\r".contains(byte)),
            Delimiter::None => memchr::memchr2(b'\n', b'\r', rest),
        };
        at + length.unwrap_or(rest.len())
    }

    /// The cell at an offset, and the offset of its end.
    fn cell(self, at: usize) -> Result<(Cell<'a>, usize), Remark> {
        let (text, open) = (self.text, self.past_padding(at));
        if self.delimiter == Delimiter::None || !text[open..].starts_with('"') {
            let start = if self.delimiter == Delimiter::Spaces { open } else { at };
            let end = self.bare_end(start);
            return Ok((Cell::bare(&text[start..end]), end));
        }
        let quoted = |close: usize, escaped: &str| {
            let end =
                if self.delimiter == Delimiter::Spaces { close + 1 } else { self.past_padding(close + 1) };
            let inside = &text[open + 1..close];
            (self.bare_end(end) == end).then(|| {
                let text =
                    if inside.contains('"') { inside.replace(escaped, "\"").into() } else { inside.into() };
                (Cell { text, is_quoted: true }, end)
            })
        };
        let close = closing_quote(text.as_bytes(), open);
        let as_r_writes_it = || quoted(unescaped_quote(text.as_bytes(), open)?, "\\\"");
        if let Some(found) = close.and_then(|close| quoted(close, "\"\"")).or_else(as_r_writes_it) {
            return Ok(found);
        }
        let end = self.bare_end(open);
        let message = match close {
            // `"Hi" she said` only starts with a quote.
            Some(close) if close < end => return Ok((Cell::bare(&text[open..end]), end)),
            Some(_) => "this quoted cell goes on after its closing quote",
            None => "this quote is never closed",
        };
        Err(Remark::at(self.line(open), message).with_help(
            "inside a quoted cell, a quote is written `\"\"`; `--delimiter none` reads each line as it is",
        ))
    }
}

fn quote_from(bytes: &[u8], start: usize) -> Option<usize> {
    memchr(b'"', &bytes[start..]).map(|length| start + length)
}

fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut quote = quote_from(bytes, open + 1)?;
    while bytes.get(quote + 1) == Some(&b'"') {
        quote = quote_from(bytes, quote + 2)?;
    }
    Some(quote)
}

/// R's `write.table` puts a backslash before a quote in a cell.
fn unescaped_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut quote = quote_from(bytes, open + 1)?;
    while bytes[quote - 1] == b'\\' {
        quote = quote_from(bytes, quote + 1)?;
    }
    Some(quote)
}
