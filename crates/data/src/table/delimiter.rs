//! Chooses the delimiter: the one that splits the first rows evenly, and finds the most numbers in them.

use super::head::Head;
use super::numeral;
use super::rows::{Body, NO_BYTE, Row};
use crate::remark::quote;
use crate::text::lines;
use crate::{Decimal, Delimiter, Format, Remark, Settings};

/// Of two that do equally well the first wins, since a cell is the more likely to have the second in it.
pub(super) const CANDIDATES: [u8; 4] = [b'\t', b';', b'|', b','];
const COMMA: Delimiter = Delimiter::Byte(b',');
/// Each line is one cell, which may be quoted.
const ONE_COLUMN: Delimiter = Delimiter::Byte(NO_BYTE);
/// The sample ends with the line that reaches both of these.
const SAMPLED_BYTES: usize = 16 << 10;
const SAMPLED_LINES: usize = 4;

/// What a delimiter makes of the sample.
struct Trial {
    delimiter: Delimiter,
    body: Body,
    rows: Vec<Row>,
    head: Head,
}

impl Trial {
    fn new(sample: &str, is_cut: bool, delimiter: Delimiter, settings: &Settings) -> Trial {
        let body = Body::unchecked(sample, delimiter);
        let mut rows = body.sample();
        // The cut may have fallen inside a quoted cell.
        if is_cut && rows.len() > 1 {
            rows.pop();
        }
        Trial { delimiter, head: Head::find(&rows, settings), body, rows }
    }

    fn data(&self) -> &[Row] {
        &self.rows[self.head.titles + self.head.headers..]
    }

    fn is_even(&self) -> bool {
        let width = self.rows.get(self.head.titles).map_or(0, |model| model.filled_span().end);
        self.data().iter().all(|row| row.fits(self.head.width) || row.fits(width))
    }

    fn numbers(&self) -> usize {
        self.data().iter().map(Row::count_numbers).sum()
    }

    /// Lines of prose are no table, however many spaces and commas they have.
    fn may_be_table(&self, format: Format) -> bool {
        let cells: usize = self.data().iter().map(Row::filled).sum();
        match (self.is_even(), self.delimiter) {
            _ if self.head.width < 2 => false,
            (true, Delimiter::Spaces) => self.numbers() > 0,
            (true, _) => true,
            (false, _) => format != Format::Text || 2 * self.numbers() >= cells,
        }
    }
}

pub(super) fn choose(
    text: &str,
    skipped_lines: usize,
    format: Format,
    settings: &Settings,
    notes: &mut Vec<Remark>,
) -> Result<Delimiter, Remark> {
    let end =
        lines(text).skip(SAMPLED_LINES).map(|(offset, _)| offset).find(|&offset| offset >= SAMPLED_BYTES);
    let sample = &text[..end.unwrap_or(text.len())];
    let found = unquoted_candidates(sample)
        .map(Delimiter::Byte)
        .chain((format == Format::Text).then_some(Delimiter::Spaces));
    let trials = found.map(|delimiter| Trial::new(sample, end.is_some(), delimiter, settings));
    let mut trials: Vec<Trial> = trials.filter(|trial| trial.may_be_table(format)).collect();
    // Cells often have spaces in them, and hardly ever tabs.
    if trials
        .iter()
        .any(|trial| trial.is_even() && matches!(trial.delimiter, Delimiter::Byte(b'\t' | b';' | b'|')))
    {
        trials.retain(|trial| trial.delimiter != Delimiter::Spaces);
    }
    let rank = |trial: &Trial| {
        let is_even_tab = trial.is_even() && trial.delimiter == Delimiter::Byte(b'\t');
        (is_even_tab, trial.is_even(), trial.numbers(), trial.rows.len() - trial.head.titles)
    };
    let is_one_column = |decimal| {
        let column = Trial::new(sample, end.is_some(), ONE_COLUMN, settings);
        !column.data().is_empty()
            && column.data().iter().all(|row| numeral::read(&row.cells[0], decimal).is_some())
    };
    match trials.into_iter().rev().max_by_key(rank) {
        Some(best) if best.delimiter != COMMA => Ok(best.delimiter),
        _ if settings.decimal == Some(Decimal::Comma) && is_one_column(Decimal::Comma) => Ok(ONE_COLUMN),
        Some(best) if is_one_column(Decimal::Comma) || is_one_column(Decimal::Point) => {
            comma_or_number(&best, skipped_lines, format, settings, notes)
        }
        Some(_) => Ok(COMMA),
        None if settings.decimal == Some(Decimal::Point) && is_one_column(Decimal::Point) => Ok(ONE_COLUMN),
        None => Ok(match format {
            Format::Csv => COMMA,
            Format::Tsv => Delimiter::Byte(b'\t'),
            _ => ONE_COLUMN,
        }),
    }
}

/// Each line, such as `2,5` or `1,234`, could also be one number.
fn comma_or_number(
    trial: &Trial,
    skipped_lines: usize,
    format: Format,
    settings: &Settings,
    notes: &mut Vec<Remark>,
) -> Result<Delimiter, Remark> {
    let Some(first) = trial.data().first().filter(|_| trial.head.headers == 0) else { return Ok(COMMA) };
    let is_grouped =
        |row: &Row| numeral::read(trial.body.line_text(row.offset).trim(), Decimal::Point).is_some();
    let are_grouped = trial.data().iter().all(is_grouped);
    let has_one_heading = trial.head.titles > 0 && !first.follows_gap;
    let is_doubtful = has_one_heading || format == Format::Tsv;
    let remark = |message: &str| {
        let point = if are_grouped { "`--decimal point` for thousands, " } else { "" };
        let message = format!("{} {message}", quote(trial.body.line_text(first.offset)));
        Remark::at(skipped_lines + trial.body.line(first.offset), message)
            .with_help(format!("give `--delimiter ,` for cells, {point}or `--decimal comma` for a fraction"))
    };
    match settings.decimal {
        Some(_) if are_grouped => Ok(ONE_COLUMN),
        None if !trial.is_even() => Ok(COMMA),
        None if is_doubtful => Err(remark("may be cells, or one number")),
        None if are_grouped || format == Format::Text => {
            notes.push(remark("is read as cells, but could be one number"));
            Ok(COMMA)
        }
        _ => Ok(COMMA),
    }
}

/// The candidates that occur outside quoted cells. If some stand next to such cells, only those.
fn unquoted_candidates(sample: &str) -> impl Iterator<Item = u8> {
    let (mut is_found, mut borders) = ([false; CANDIDATES.len()], [false; CANDIDATES.len()]);
    let (mut is_quoted, mut may_open, mut has_closed, mut before) = (false, true, false, None::<usize>);
    for byte in sample.bytes() {
        let candidate = CANDIDATES.iter().position(|&candidate| candidate == byte);
        if byte == b'"' && (is_quoted || may_open) {
            before.take().into_iter().for_each(|index| borders[index] = true);
            // After a closing quote, another one opens the same cell again.
            (has_closed, is_quoted, may_open) = (is_quoted, !is_quoted, true);
        } else if !is_quoted && byte != b' ' {
            if let Some(index) = candidate {
                is_found[index] = true;
                borders[index] |= has_closed;
            }
            (may_open, has_closed, before) =
                (candidate.is_some() || matches!(byte, b'\n' | b'\r'), false, candidate);
        }
    }
    let chosen = if borders.contains(&true) { borders } else { is_found };
    CANDIDATES.into_iter().zip(chosen).filter_map(|(byte, is_chosen)| is_chosen.then_some(byte))
}
