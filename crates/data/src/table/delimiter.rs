//! Chooses the delimiter: that of the format if it makes a table of the first rows, or else the one that does.

use super::head::Head;
use super::numeral;
use super::rows::{Body, ONE_COLUMN};
use super::sample::{Row, Sample};
use crate::remark::quote;
use crate::{Decimal, Delimiter, Format, Remark, Settings};

/// Of two that do equally well the first wins, since a cell is the more likely to have the second in it.
pub(super) const CANDIDATES: [u8; 4] = [b'\t', b';', b'|', b','];
const COMMA: Delimiter = Delimiter::Byte(b',');
const TAB: Delimiter = Delimiter::Byte(b'\t');
const SAMPLED_BYTES: usize = 16 << 10;

/// How well a delimiter makes a table of two columns or more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    None,
    /// Most rows are as wide as each other. It will be an error.
    Ragged,
    /// All are, below some lines that only this delimiter makes a title of.
    Loose,
    Firm,
}

/// What a delimiter makes of the first rows.
struct Trial<'a> {
    delimiter: Delimiter,
    sample: Sample<'a>,
    head: Head,
    fit: Fit,
}

impl<'a> Trial<'a> {
    fn new(text: &'a str, start: usize, delimiter: Delimiter, settings: &Settings) -> Trial<'a> {
        let sample = Sample::new(Body { text, delimiter }, start, SAMPLED_BYTES);
        let head = Head::find(&sample, settings);
        let table = &sample.rows[head.titles + usize::from(head.is_short)..];
        let widths = table.first().map_or([0; 2], |model| [model.cells.len(), model.filled_span().end]);
        let is_even =
            !sample.is_broken && table.iter().all(|row| widths.iter().any(|&width| row.fits(width)));
        let is_titled = head.titles >= table.len() && !sample.has_numbers();
        let fit = match is_even && widths[0] > 1 {
            true if head.is_loose || is_titled => Fit::Loose,
            true => Fit::Firm,
            false if 2 * table.iter().filter(|row| row.cells.len() > 1).count() > table.len() => Fit::Ragged,
            false => Fit::None,
        };
        Trial { delimiter, sample, head, fit }
    }

    fn data(&self) -> &[Row<'_>] {
        self.head.data(&self.sample)
    }

    fn numbers(&self) -> usize {
        self.data().iter().map(Row::numbers).sum()
    }

    fn has_mostly_numbers(&self) -> bool {
        2 * self.numbers() >= self.data().iter().map(Row::filled).sum()
    }

    /// Whether the other's delimiter is found here only inside quotes and numbers, as the comma of `1;2,5`.
    fn explains(&self, other: &Trial) -> bool {
        let sign = if let Delimiter::Byte(byte) = other.delimiter { byte } else { b' ' };
        self.data().iter().flat_map(|row| row.cells.iter().zip(&row.kinds)).all(|(cell, kind)| {
            cell.is_quoted || kind.is_number() || !cell.text.trim_matches(' ').contains(char::from(sign))
        })
    }

    /// Whether this is a better reading than one cell on each line, which always fits.
    fn beats_lines(&self, format: Format) -> bool {
        let has_header = self.head.has_header && !self.head.is_loose && self.sample.has_numbers();
        match (format, self.fit, self.delimiter) {
            (_, Fit::None, _) | (Format::Csv | Format::Tsv, _, Delimiter::Spaces) => false,
            // Prose is no table, however many spaces and commas it has.
            (Format::Text, Fit::Ragged, _) => self.has_mostly_numbers(),
            (Format::Text, Fit::Firm, Delimiter::Spaces) => {
                self.numbers() > 0 || self.data().iter().all(Row::is_quoted)
            }
            (Format::Text, Fit::Loose, _) => self.sample.has_numbers(),
            (Format::Text | Format::Csv, Fit::Firm, _) => true,
            _ => has_header,
        }
    }

    fn remark(&self, what: &str) -> Remark {
        let (body, offset) = (self.sample.body, self.data().first().map_or(0, |row| row.offset));
        Remark::at(body.line(offset), format!("{} {what}", quote(body.line_text(offset))))
    }

    fn flag(&self) -> String {
        match self.delimiter {
            TAB => "`--delimiter tab`".to_owned(),
            Delimiter::Byte(byte) => format!("`--delimiter '{}'`", char::from(byte)),
            _ => "`--delimiter spaces`".to_owned(),
        }
    }
}

pub(super) fn choose(
    text: &str,
    start: usize,
    format: Format,
    settings: &Settings,
    notes: &mut Vec<Remark>,
) -> Result<Delimiter, Remark> {
    let trial = |delimiter| Trial::new(text, start, delimiter, settings);
    let plain = trial(if format == Format::Csv { COMMA } else { TAB });
    let end = plain.sample.rows.last().filter(|_| !plain.sample.is_broken).map_or(text.len(), |row| row.end);
    let others = unquoted_candidates(&text[start..end]).map(Delimiter::Byte).chain([Delimiter::Spaces]);
    let others: Vec<Trial> = others.filter(|&other| other != plain.delimiter).map(trial).collect();

    let is_plain_split = match format {
        Format::Text => plain.beats_lines(format),
        _ => plain.fit > Fit::None,
    };
    let beats_plain = |other: &&Trial| match is_plain_split {
        true if format == Format::Text && other.delimiter == Delimiter::Spaces => {
            other.fit > plain.fit && other.beats_lines(format)
        }
        true => {
            other.delimiter != Delimiter::Spaces
                && (other.fit > plain.fit || (other.fit == plain.fit && other.explains(&plain)))
        }
        // Some rows have the format's own delimiter, so lines are not the plain reading either.
        false if format != Format::Text && plain.data().iter().any(|row| row.cells.len() > 1) => {
            other.delimiter != Delimiter::Spaces && other.fit > Fit::None
        }
        false => other.beats_lines(format),
    };
    // Cells often have spaces and commas in them, and hardly ever the others.
    let rank =
        |other: &&Trial| (other.fit, !matches!(other.delimiter, COMMA | Delimiter::Spaces), other.numbers());
    let best = others.iter().filter(beats_plain).rev().max_by_key(rank).unwrap_or(&plain);

    if best.delimiter == COMMA && is_one_number(best, &trial(ONE_COLUMN), settings, notes)? {
        return Ok(ONE_COLUMN);
    }
    let is_lines = best.delimiter == plain.delimiter && !is_plain_split;
    let is_rival = |other: &&Trial| match other.delimiter {
        same if same == best.delimiter => false,
        Delimiter::Spaces => {
            is_lines
                && other.fit == Fit::Firm
                && other.data().iter().all(|row| row.numbers() + 1 >= row.cells.len() && row.numbers() > 1)
                && !best.explains(other)
        }
        _ if is_lines => {
            format != Format::Text && other.fit > Fit::None && other.numbers() > 0 && !best.explains(other)
        }
        // `--decimal comma` says what the commas are.
        COMMA if format == Format::Csv => {
            other.fit == Fit::Firm && settings.decimal.is_none() && best.numbers() > 0
        }
        _ => other.fit == Fit::Firm && !best.explains(other),
    };
    if let Some(rival) = others.iter().chain([&plain]).find(is_rival) {
        let what = if is_lines {
            "is read as one cell".to_owned()
        } else {
            format!("is read as with {}", best.flag())
        };
        notes.push(best.remark(&what).with_help(format!("{} fits too", rival.flag())));
    } else if format == Format::Text && best.delimiter == COMMA && !best.sample.has_numbers() {
        notes.push(best.remark("is read as cells").with_help("`--delimiter none` reads each line as it is"));
    }
    Ok(if is_lines && format == Format::Text { ONE_COLUMN } else { best.delimiter })
}

/// Whether each line, such as `2,5` or `1,234`, is one number and not two cells. Only a flag makes it so.
fn is_one_number(
    cells: &Trial,
    lines: &Trial,
    settings: &Settings,
    notes: &mut Vec<Remark>,
) -> Result<bool, Remark> {
    let are_numbers = |decimal| {
        !lines.data().is_empty()
            && lines.data().iter().all(|row| numeral::read(row.text(0), decimal).is_some())
    };
    let (are_fractions, are_grouped) = (are_numbers(Decimal::Comma), are_numbers(Decimal::Point));
    let is_named = cells.head.has_header && !cells.head.is_short;
    let remark = |what: &str| {
        let point = if are_grouped { "`--decimal point` for thousands, " } else { "" };
        cells
            .remark(what)
            .with_help(format!("give `--delimiter ,` for cells, {point}or `--decimal comma` for a fraction"))
    };
    match settings.decimal {
        Some(Decimal::Comma) => return Ok(are_fractions),
        Some(Decimal::Point) => return Ok(are_grouped && !is_named),
        None if is_named || cells.fit < Fit::Loose || !(are_fractions || are_grouped) => {}
        None if cells.head.is_loose => return Err(remark("may be cells, or one number")),
        None if are_grouped || settings.format == Some(Format::Text) => {
            notes.push(remark("is read as cells, but could be one number"));
        }
        None => {}
    }
    Ok(false)
}

/// The candidates that occur outside quoted cells.
fn unquoted_candidates(sample: &str) -> impl Iterator<Item = u8> {
    let (mut is_found, mut is_quoted, mut may_open) = ([false; CANDIDATES.len()], false, true);
    for byte in sample.bytes() {
        let candidate = CANDIDATES.iter().position(|&candidate| candidate == byte);
        if byte == b'"' && (is_quoted || may_open) {
            // After a closing quote, another one opens the same cell again.
            (is_quoted, may_open) = (!is_quoted, true);
        } else if !is_quoted {
            candidate.into_iter().for_each(|index| is_found[index] = true);
            may_open = candidate.is_some() || matches!(byte, b' ' | b'\n' | b'\r');
        }
    }
    CANDIDATES.into_iter().zip(is_found).filter_map(|(byte, is_found)| is_found.then_some(byte))
}
