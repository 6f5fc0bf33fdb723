//! The short cut for plain rows, which reads each number as it finds its end.
//!
//! Splitting a row first and parsing it afterwards takes twice as long. So only the rows that this gives up go to
//! `rows`: those with a doubled or padded quote, a long cell, an empty first cell, another width or an error.

use reknit_core::Symbol;

use super::cells::{Cells, Column};
use super::numeral;
use crate::{Decimal, Delimiter, Sink};

/// The pieces of a row wait until it is whole, so no cell may be longer.
const LONGEST: usize = 1024;

/// Whether a cell is the text that it seems to be, with nothing to trim.
#[inline]
fn is_plain_word(cell: &str) -> bool {
    let bytes = cell.as_bytes();
    bytes.first().is_some_and(u8::is_ascii_alphabetic)
        && bytes.last().is_some_and(u8::is_ascii_graphic)
        && numeral::read_word(cell).is_none()
}

impl Cells<'_> {
    /// Reads the row at an offset, and returns the offset of the next.
    #[inline]
    pub fn plain_row(&mut self, offset: usize, columns: &mut [Column], sink: &mut Sink) -> Option<usize> {
        let table = self.table;
        let (body, bytes) = (table.body(), table.text.as_bytes());
        let (delimiter, is_spaced) = match table.delimiter {
            Delimiter::Byte(byte) => (byte, false),
            Delimiter::Spaces => (b' ', true),
            Delimiter::None => return None,
        };
        let is_line_end = |at: usize| matches!(bytes.get(at), Some(b'\n' | b'\r'));
        let mut at = offset;
        if table.columns.start > 0 || columns.is_empty() {
            return None;
        }
        sink.attempt(|sink| {
            sink.agent(Symbol::CONS);
            table.tuple.into_iter().for_each(|tuple| sink.agent(tuple));
            for (index, column) in columns.iter_mut().enumerate() {
                if index > 0 {
                    at = (bytes.get(at) == Some(&delimiter)).then_some(at + 1)?;
                }
                if is_spaced {
                    at = body.past_padding(at);
                }
                at = self.plain_cell(at, delimiter, index == 0 || is_spaced, column, offset, sink)?;
            }
            while bytes.get(at) == Some(&delimiter) {
                at += 1;
            }
            is_line_end(at).then(|| at + 1 + usize::from(bytes[at..].starts_with(b"\r\n")))
        })
    }

    /// Returns the offset of the cell's end.
    #[inline]
    fn plain_cell(
        &mut self,
        at: usize,
        delimiter: u8,
        needs_text: bool,
        column: &mut Column,
        row: usize,
        sink: &mut Sink,
    ) -> Option<usize> {
        let table = self.table;
        let bytes = table.text.as_bytes();
        let is_quoted = bytes.get(at) == Some(&b'"');
        let (start, closer) = if is_quoted { (at + 1, b'"') } else { (at, delimiter) };
        let is_stop = |byte: u8| byte == closer || byte == b'\n' || byte == b'\r';
        let past = |end: usize| match is_quoted {
            true => (bytes[end] == b'"' && bytes.get(end + 1) != Some(&b'"')).then_some(end + 1),
            false => Some(end),
        };

        if !column.is_text
            && let Some((number, end)) =
                numeral::scan(bytes, start, self.mark.map(Decimal::mark).filter(|&mark| mark != closer))
            && bytes.get(end).copied().is_some_and(is_stop)
        {
            let next = past(end)?;
            column.has_number = true;
            sink.number(number);
            return Some(next);
        }
        let end = start + bytes[start..].iter().take(LONGEST).position(|&byte| is_stop(byte))?;
        let (cell, next) = (&table.text[start..end], past(end)?);
        if closer == b' ' && cell.contains('\t') {
            return None;
        }
        if is_plain_word(cell) {
            column.first_text.get_or_insert(row);
            sink.short_text(cell);
        } else if !is_quoted && cell.trim_start().chars().next().map_or(needs_text, |first| first == '"') {
            return None;
        } else {
            self.read(cell, is_quoted, column, row, sink).ok()?;
        }
        Some(next)
    }
}
