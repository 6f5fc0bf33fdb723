//! A text, and the protocol's positions in it, which count lines and units of UTF-16.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// Offsets in a text.
pub type Bytes = std::ops::Range<u32>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

pub struct Text {
    pub string: Arc<String>,
    line_starts: Vec<u32>,
    /// The end of each character that is not ASCII, and how many more bytes than units the text has up to there.
    surplus: Vec<(u32, u32)>,
}

impl Text {
    pub fn new(string: impl Into<Arc<String>>) -> Text {
        let string = string.into();
        let (mut line_starts, mut surplus, mut total) = (vec![0], Vec::new(), 0);
        for (at, &byte) in (1..).zip(string.as_bytes()) {
            if byte == b'\n' || (byte == b'\r' && string.as_bytes().get(at as usize) != Some(&b'\n')) {
                line_starts.push(at);
            } else if byte >= 0xC0 {
                let len = byte.leading_ones();
                total += len - if len == 4 { 2 } else { 1 };
                surplus.push((at - 1 + len, total));
            }
        }
        Text { string, line_starts, surplus }
    }

    /// For a file that is not open: an editor will not show its byte-order mark.
    pub fn saved(string: impl Into<Arc<String>>) -> Text {
        let mut text = Text::new(string);
        if text.string.starts_with('\u{feff}') {
            text.line_starts[0] = '\u{feff}'.len_utf8() as u32;
        }
        text
    }

    pub fn slice(&self, bytes: &Bytes) -> &str {
        &self.string[bytes.start as usize..bytes.end as usize]
    }

    pub fn all(&self) -> Bytes {
        0..self.string.len() as u32
    }

    fn units_before(&self, offset: u32) -> u32 {
        let before = self.surplus.partition_point(|&(end, _)| end <= offset);
        offset - before.checked_sub(1).map_or(0, |last| self.surplus[last].1)
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = offset.max(self.line_starts[0]);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        Position {
            line: line as u32,
            character: self.units_before(offset) - self.units_before(self.line_starts[line]),
        }
    }

    pub fn range(&self, bytes: &Bytes) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    pub fn edit(&self, bytes: &Bytes, new_text: &str) -> Value {
        json!({"range": self.range(bytes), "newText": new_text})
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.line_starts.get(position.line as usize) else { return self.all().end };
        let (mut offset, mut units) = (start, 0);
        for c in self.string[start as usize..].chars().take_while(|&c| c != '\n' && c != '\r') {
            units += c.len_utf16() as u32;
            if units > position.character {
                break;
            }
            offset += c.len_utf8() as u32;
        }
        offset
    }

    pub fn bytes(&self, range: Range) -> Bytes {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    /// The edits are in order, and do not overlap.
    pub fn edited<'a>(&self, edits: impl IntoIterator<Item = (Bytes, &'a str)>) -> Text {
        let (mut string, mut at) = (String::with_capacity(self.string.len()), 0);
        for (bytes, new_text) in edits {
            string.extend([self.slice(&(at..bytes.start)), new_text]);
            at = bytes.end;
        }
        Text::new(string + self.slice(&(at..self.all().end)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_units_and_every_kind_of_line_end() {
        let text = Text::new("é€😀x\r\ny\rz\n".to_owned());
        for (offset, line, character) in [(2, 0, 1), (5, 0, 2), (9, 0, 4), (12, 1, 0), (14, 2, 0), (16, 3, 0)]
        {
            assert_eq!(text.position(offset), Position { line, character });
            assert_eq!(text.offset(Position { line, character }), offset);
        }
        let offset = |line, character| text.offset(Position { line, character });
        assert_eq!([offset(0, 3), offset(0, 99), offset(99, 0)], [5, 10, 16]);
        assert_eq!(Text::saved("\u{feff}ab".to_owned()).position(4), Position { line: 0, character: 1 });
    }
}
