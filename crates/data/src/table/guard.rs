//! The apostrophe that keeps a text from being taken for a number, a date or a formula.
//!
//! The writer and the reader ask the same question, so a text that does start with an apostrophe gets one more.

use super::delimiter::CANDIDATES;
use super::head::ends_in_next_year;
use super::numeral::read_word;
use super::sample::Row;
use crate::{Delimiter, Format, Settings};

pub(super) const GUARD: char = '\'';

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Whether a spreadsheet, or our reader, would make something else of this text.
pub(super) fn is_needed(text: &str) -> bool {
    let text = text.trim_start_matches(GUARD);
    let Some(first) = text.chars().next() else { return true };
    let is_month =
        || MONTHS.iter().any(|month| text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(month)));
    first.is_whitespace()
        || first.is_numeric()
        || "=+-@.,(#%$€£¥−＝＋－＠\u{feff}".contains(first)
        || text.ends_with(char::is_whitespace)
        || ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || read_word(text).is_some()
        || (text.ends_with(|last: char| last.is_ascii_digit()) && is_month())
}

/// How the writer guards and quotes the texts of a file. An apostrophe that it would not have added is text.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub is_on: bool,
    delimiter: Delimiter,
    quotes_spaces: bool,
}

impl Guard {
    pub fn new(settings: &Settings, delimiter: Delimiter) -> Guard {
        Guard {
            is_on: settings.guard != Some(false) && delimiter != Delimiter::None,
            delimiter,
            quotes_spaces: settings.format == Some(Format::Text) || delimiter == Delimiter::Spaces,
        }
    }

    /// Any character that might be taken for the delimiter needs them.
    pub fn needs_quotes(self, text: &str) -> bool {
        text.bytes().any(|byte| {
            CANDIDATES.contains(&byte)
                || matches!(byte, b'"' | b'\n' | b'\r')
                || Delimiter::Byte(byte) == self.delimiter
                || (self.quotes_spaces && byte == b' ')
        })
    }

    /// What follows the apostrophe of a cell that is quoted only if the writer would quote it.
    fn rest(self, cell: &str, is_quoted: bool) -> Option<&str> {
        let rest = (if is_quoted { cell } else { cell.trim_start() }).strip_prefix(GUARD)?;
        let is_spaced_empty = rest.is_empty() && self.quotes_spaces;
        (self.is_on && (!is_quoted || is_spaced_empty || self.needs_quotes(rest))).then_some(rest)
    }

    /// The text of a cell that says that it is one: `'007`, or `="007"` as other programs write it.
    pub fn strip(self, cell: &str, is_quoted: bool) -> Option<&str> {
        let formula = || {
            cell.trim()
                .strip_prefix("=\"")?
                .strip_suffix('"')
                .filter(|text| self.is_on && !text.contains('"'))
        };
        self.rest(cell, is_quoted).filter(|text| is_needed(text)).or_else(formula)
    }

    /// Whether the first cell has an apostrophe that keeps its row from being left out. Files are in use that have
    /// one for each of these reasons, so none may go.
    pub fn marks(self, rows: &[Row]) -> bool {
        let [first, below @ ..] = rows else { return false };
        let is_above_number = |column: usize| {
            !first.kinds[column].is_number()
                && below.iter().any(|row| row.kinds.get(column).is_some_and(|kind| kind.is_number()))
        };
        self.rest(&first.cells[0].text, first.cells[0].is_quoted).is_some_and(|rest| {
            is_needed(rest)
                || rest.starts_with(GUARD)
                || rest.trim_start_matches('"').to_ascii_lowercase().starts_with("sep=")
                || ends_in_next_year(first)
                || (0..first.cells.len()).any(is_above_number)
        })
    }
}
