//! Splits a text into rows of cells.
//!
//! The `csv` crate does the splitting. It takes any bytes without complaint, so a quote that is never closed would
//! swallow the rest of a file. One pass beforehand refuses that, and mends what people type by hand.

use std::io::Cursor;
use std::ops::Range;

use csv::{ByteRecord, Position, ReaderBuilder};
use memchr::{memchr, memchr2, memchr3};

use super::numeral;
use crate::text::{line_at, lines};
use crate::{Delimiter, Remark};

const SAMPLED_ROWS: usize = 1000;
/// It is filled again after each jump to a row.
const BUFFER: usize = 512;
/// A delimiter that no text has.
pub(super) const NO_BYTE: u8 = 0;

/// A text that is strict CSV, with each row on the line that it had in the file.
pub(super) struct Body {
    pub text: String,
    pub delimiter: u8,
    pub has_quoting: bool,
    skipped_lines: usize,
}

pub(super) struct Rows<'a> {
    reader: csv::Reader<Cursor<&'a [u8]>>,
    record: ByteRecord,
}

/// A row of the sample, which is never empty.
pub(super) struct Row {
    pub offset: usize,
    /// Trimmed.
    pub cells: Vec<String>,
    /// By cell.
    pub numbers: Vec<bool>,
    /// Whether an empty row is above it.
    pub follows_gap: bool,
}

pub(super) fn as_text(cell: &[u8]) -> &str {
    std::str::from_utf8(cell).expect("a text is split only at ASCII characters")
}

#[inline]
pub(super) fn is_blank(cell: &[u8]) -> bool {
    cell.first().is_none_or(|first| !first.is_ascii_graphic() && as_text(cell).trim_start().is_empty())
}

impl Body {
    pub fn new(text: String, skipped_lines: usize, delimiter: Delimiter) -> Result<Body, Remark> {
        let (text, byte) = match delimiter {
            Delimiter::Byte(byte) => (text, byte),
            Delimiter::Spaces => (with_tabs(&text), b'\t'),
            Delimiter::None => (text, NO_BYTE),
        };
        let mut body =
            Body { text, delimiter: byte, has_quoting: delimiter != Delimiter::None, skipped_lines };
        if body.has_quoting {
            body.mend_quotes()?;
        }
        Ok(body)
    }

    /// A body as it is, for a guess.
    pub fn unchecked(text: &str, delimiter: Delimiter) -> Body {
        Body::new(text.to_owned(), 0, delimiter).unwrap_or_else(|_| {
            let delimiter = if let Delimiter::Byte(byte) = delimiter { byte } else { b' ' };
            Body { text: text.to_owned(), delimiter, has_quoting: true, skipped_lines: 0 }
        })
    }

    /// The offset of a row may be that of the line ends before it.
    fn past_line_ends(&self, offset: usize) -> usize {
        self.text.len() - self.text[offset..].trim_start_matches(['\r', '\n']).len()
    }

    pub fn line(&self, offset: usize) -> usize {
        self.skipped_lines + line_at(&self.text, self.past_line_ends(offset))
    }

    pub fn line_text(&self, offset: usize) -> &str {
        lines(&self.text[self.past_line_ends(offset)..]).next().map_or("", |(_, line)| line)
    }

    pub fn rows(&self, start: usize) -> Rows<'_> {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(self.delimiter).quoting(self.has_quoting);
        let reader = builder.buffer_capacity(BUFFER).from_reader(Cursor::new(self.text.as_bytes()));
        let mut rows = Rows { reader, record: ByteRecord::new() };
        rows.seek(start);
        rows
    }

    /// The first rows that have something in them.
    pub fn sample(&self) -> Vec<Row> {
        let (mut rows, mut sample, mut follows_gap) = (self.rows(0), Vec::new(), false);
        while sample.len() < SAMPLED_ROWS
            && let Some((offset, record)) = rows.next()
        {
            if record.iter().all(is_blank) {
                follows_gap = true;
                continue;
            }
            let (before, offset) =
                (self.text[..offset].trim_end_matches(['\r', '\n']).len(), self.past_line_ends(offset));
            follows_gap |= lines(&self.text[before..offset]).nth(1).is_some();
            let cells: Vec<String> = record.iter().map(|cell| as_text(cell).trim().to_owned()).collect();
            let numbers = cells.iter().map(|cell| numeral::is_number(cell)).collect();
            sample.push(Row { offset, cells, numbers, follows_gap: std::mem::take(&mut follows_gap) });
        }
        sample
    }

    /// Drops the spaces around quoted cells, and quotes those like `"Hi" she said`, which only start with a quote.
    fn mend_quotes(&mut self) -> Result<(), Remark> {
        let (text, delimiter) = (&self.text, self.delimiter);
        let bytes = text.as_bytes();
        let is_padding = |byte: &&u8| **byte != delimiter && matches!(byte, b' ' | b'\t');
        let is_edge =
            |byte: Option<&u8>| byte.is_none_or(|&byte| byte == delimiter || matches!(byte, b'\n' | b'\r'));
        let (mut mended, mut copied, mut next) = (String::new(), 0, 0);
        while let Some(open) = quote_from(bytes, next) {
            let start = open - bytes[..open].iter().rev().take_while(is_padding).count();
            let cell_end = || {
                memchr3(delimiter, b'\n', b'\r', &bytes[open..]).map_or(bytes.len(), |length| open + length)
            };
            if !is_edge(bytes[..start].last()) {
                next = cell_end();
                continue;
            }
            let refuse = |message: &str| {
                Remark::at(self.line(open), message).with_help(
                    "inside a quoted cell, a quote is written `\"\"`; `--delimiter none` reads each line as it is",
                )
            };
            let closed = closing_quote(bytes, open).ok_or_else(|| refuse("this quote is never closed"))? + 1;
            next = closed + bytes[closed..].iter().take_while(is_padding).count();
            if is_edge(bytes.get(next)) {
                if (start, next) != (open, closed) {
                    mended.extend([&text[copied..start], &text[open..closed]]);
                    copied = next;
                }
                continue;
            }
            next = cell_end();
            if next < closed {
                return Err(refuse("this quoted cell goes on after its closing quote"));
            }
            mended.extend([&text[copied..start], "\"", &text[open..next].replace('"', "\"\""), "\""]);
            copied = next;
        }
        if copied > 0 {
            self.text = mended + &text[copied..];
        }
        Ok(())
    }
}

/// In a file with all cells quoted, the next quote is so near that a search costs more to start than a loop.
#[inline]
fn quote_from(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = &bytes[start..];
    rest.iter()
        .take(16)
        .position(|&byte| byte == b'"')
        .or_else(|| memchr(b'"', rest))
        .map(|length| start + length)
}

fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut quote = quote_from(bytes, open + 1)?;
    while bytes.get(quote + 1) == Some(&b'"') {
        quote = quote_from(bytes, quote + 2)?;
    }
    Some(quote)
}

/// Puts one tab for each run of spaces between two cells.
fn with_tabs(text: &str) -> String {
    let (bytes, mut tabbed, mut at) = (text.as_bytes(), Vec::with_capacity(text.len()), 0);
    let mut is_after_space = false;
    while let Some(&byte) = bytes.get(at) {
        let mut end = at + 1;
        if matches!(byte, b' ' | b'\t') {
            (is_after_space, at) = (true, end);
            continue;
        }
        let starts_line = matches!(tabbed.last(), None | Some(b'\n' | b'\r'));
        if is_after_space && !starts_line && !matches!(byte, b'\n' | b'\r') {
            tabbed.push(b'\t');
        }
        if byte == b'"' && (is_after_space || starts_line) {
            let line_end = || memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |length| at + length);
            end = closing_quote(bytes, at).map_or_else(line_end, |quote| quote + 1);
            tabbed.extend(&bytes[at..end]);
        } else {
            tabbed.push(byte);
        }
        (is_after_space, at) = (false, end);
    }
    String::from_utf8(tabbed).expect("only spaces have changed")
}

impl Rows<'_> {
    pub fn position(&self) -> usize {
        self.reader.position().byte() as usize
    }

    pub fn seek(&mut self, offset: usize) {
        if offset != self.position() {
            self.reader.seek(Position::new().set_byte(offset as u64).clone()).expect("bytes in memory");
        }
    }

    /// The next row with its offset. An empty line is none.
    #[inline]
    pub fn next(&mut self) -> Option<(usize, &ByteRecord)> {
        let offset = self.position();
        let is_there = self.reader.read_byte_record(&mut self.record).expect("bytes in memory, of any width");
        is_there.then_some((offset, &self.record))
    }
}

impl Row {
    fn filled_columns(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }

    pub fn filled(&self) -> usize {
        self.filled_columns().count()
    }

    pub fn filled_span(&self) -> Range<usize> {
        self.filled_columns().next().unwrap_or(0)
            ..self.filled_columns().next_back().map_or(0, |last| last + 1)
    }

    /// Whether it has so many cells, but for empty ones at its end.
    pub fn fits(&self, width: usize) -> bool {
        (self.filled_span().end..=self.cells.len()).contains(&width)
    }

    pub fn starts_with_number(&self) -> bool {
        self.numbers[self.filled_span().start]
    }

    pub fn count_numbers(&self) -> usize {
        self.numbers.iter().filter(|&&is_number| is_number).count()
    }
}
