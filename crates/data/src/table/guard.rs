//! The apostrophe that keeps a text from being taken for a number, a date or a formula.
//!
//! The writer and the reader ask the same question, so a text that does start with an apostrophe gets one more.

use super::numeral::read_word;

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

/// The text of a cell that says that it is one: `'007`, or `="007"` as other programs write it.
pub(super) fn strip(cell: &str) -> Option<&str> {
    let formula =
        || cell.trim_end().strip_prefix("=\"")?.strip_suffix('"').filter(|text| !text.contains('"'));
    cell.strip_prefix(GUARD).filter(|text| is_needed(text)).or_else(formula)
}
