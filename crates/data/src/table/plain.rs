//! The short cut for plain rows, which reads each number as it finds its end.
//!
//! Splitting a row first and parsing it afterwards takes twice as long. So only the rows that this gives up go to
//! the `csv` crate: those with a doubled quote, a long cell, an empty first cell, another width or an error.

use reknit_core::Symbol;

use super::cells::{Cells, Column};
use super::numeral;
use super::rows::is_blank;
use crate::Sink;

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
        let (bytes, delimiter) = (table.body.text.as_bytes(), table.body.delimiter);
        let is_line_end = |at: usize| matches!(bytes.get(at), Some(b'\n' | b'\r'));
        let mut at = offset;
        while is_line_end(at) {
            at += 1;
        }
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
                at = self.plain_cell(at, index == 0, column, offset, sink)?;
            }
            while bytes.get(at) == Some(&delimiter) {
                at += 1;
            }
            is_line_end(at).then_some(at + 1)
        })
    }

    /// Returns the offset of the cell's end.
    #[inline]
    fn plain_cell(
        &mut self,
        at: usize,
        is_first: bool,
        column: &mut Column,
        row: usize,
        sink: &mut Sink,
    ) -> Option<usize> {
        let body = &self.table.body;
        let (bytes, delimiter) = (body.text.as_bytes(), body.delimiter);
        let is_quoted = bytes.get(at) == Some(&b'"') && body.has_quoting;
        let (start, closer) = if is_quoted { (at + 1, b'"') } else { (at, delimiter) };
        let is_stop = |byte: u8| byte == closer || byte == b'\n' || byte == b'\r';
        let past = |end: usize| match is_quoted {
            true => (bytes[end] == b'"' && bytes.get(end + 1) != Some(&b'"')).then_some(end + 1),
            false => Some(end),
        };

        if !column.is_text
            && let Some((number, end)) =
                numeral::scan(bytes, start, self.plain_mark.filter(|&mark| mark != closer))
            && bytes.get(end).copied().is_some_and(is_stop)
        {
            let next = past(end)?;
            column.has_number = true;
            sink.number(number);
            return Some(next);
        }
        let end = start + bytes[start..].iter().take(LONGEST).position(|&byte| is_stop(byte))?;
        let (cell, next) = (&body.text[start..end], past(end)?);
        if is_plain_word(cell) {
            column.first_text.get_or_insert(row);
            sink.short_text(cell);
        } else if is_first && is_blank(cell.as_bytes()) {
            return None;
        } else {
            self.read(cell, column, row, sink).ok()?;
        }
        Some(next)
    }
}
