//! Finds the decimal mark of a table. All of its cells have a say.

use memchr::{memchr, memchr_iter};
use reknit_core::Number;
use rustc_hash::FxHashSet;

use super::Table;
use super::numeral::{self, Numeral};
use super::rows::Body;
use super::sample::{Kind, Row};
use crate::remark::quote;
use crate::{Decimal, Delimiter, Remark};

const HELP: &str = "say what stands before a fraction, with `--decimal point` or `--decimal comma`";
const AMBIGUOUS: &str = "is ambiguous: its last three digits may be a fraction, or follow the thousands";

/// The cells of one sort.
#[derive(Default)]
struct Tally {
    count: usize,
    /// The first, and the offset of its row.
    first: (String, usize),
    columns: FxHashSet<usize>,
}

/// The cells that have one of the marks.
#[derive(Default)]
struct Votes {
    /// Those that are numbers only if it stands before a fraction: `2.5`.
    sure: Tally,
    /// Those in which it may also follow the thousands: `2.500`.
    open: Tally,
}

impl Votes {
    fn all(&self) -> usize {
        self.sure.count + self.open.count
    }
}

impl Decimal {
    fn name(self) -> &'static str {
        if self == Decimal::Point { "point" } else { "comma" }
    }
}

/// A column such as `950`, `1.200`, `45.000` is read with a decimal point, though it may have none.
pub(super) fn note_on_thousands(body: Body, rows: &[Row]) -> Option<Remark> {
    if matches!(body.delimiter, Delimiter::Byte(b',' | b';')) {
        return None;
    }
    let cells = |kind: Kind| {
        rows.iter().flat_map(move |row| {
            (0..row.cells.len())
                .filter(move |&column| row.kinds[column] == kind)
                .map(move |column| (row, column))
        })
    };
    let is_open = |cell: &str| {
        !cell.contains(',')
            && matches!(numeral::read(cell, Decimal::Comma), Some(Numeral::Number(Number::Int(_))))
    };
    if !cells(Kind::Float).all(|(row, column)| is_open(row.text(column))) {
        return None;
    }
    let whole: FxHashSet<usize> = cells(Kind::Integer).map(|(_, column)| column).collect();
    let (row, column) =
        cells(Kind::Float).find(|(row, column)| whole.contains(column) && row.text(*column).contains('.'))?;
    let message =
        format!("{} is read as a fraction, but its point may follow the thousands", quote(row.text(column)));
    Some(Remark::at(body.line(row.offset), message).with_help(HELP))
}

impl Table {
    /// The mark, and a note if some cell speaks against it.
    pub(super) fn find_mark(&self) -> Result<(Decimal, Option<Remark>), Remark> {
        let body = self.body();
        let (has_commas, has_semicolons) =
            (self.delimiter == Delimiter::Byte(b','), self.delimiter == Delimiter::Byte(b';'));
        let usual = if has_semicolons { Decimal::Comma } else { Decimal::Point };
        let data = &self.text.as_bytes()[self.start..];
        let may_be_mark =
            |byte: u8| memchr_iter(byte, data).any(|at| data.get(at + 1).is_some_and(u8::is_ascii_digit));
        let may_have_comma = if has_commas { memchr(b'"', data).is_some() } else { may_be_mark(b',') };
        if !may_have_comma && !has_semicolons {
            return Ok((Decimal::Point, None));
        }
        let [point, comma] = self.count_votes([has_commas || !may_have_comma, !may_be_mark(b'.')]);
        let remark = |tally: &Tally, what: &str| {
            Remark::at(body.line(tally.first.1), format!("{} {what}", quote(&tally.first.0))).with_help(HELP)
        };
        let is_point = match has_commas {
            true => point.all() > 1 || point.all() >= comma.sure.count,
            false => (point.sure.count, point.all()) >= (comma.sure.count, comma.all()),
        };
        let (mark, own, other) =
            if is_point { (Decimal::Point, point, comma) } else { (Decimal::Comma, comma, point) };
        let is_plain = has_commas && is_point;
        let (name, other_name) = (mark.name(), mark.other().name());

        if own.sure.count == 0 && (other.open.count > 0 || has_semicolons || !is_point) {
            let open = if other.open.count > 0 { &other.open } else { &own.open };
            return if open.count == 0 { Ok((mark, None)) } else { Err(remark(open, AMBIGUOUS)) };
        }
        // To take a mark for that of thousands makes a number 1,000 times as large, so one cell is too little.
        let is_shown_there = other.open.columns.is_subset(&own.sure.columns);
        if other.open.count > 0 && !is_plain && (own.all() == 1 || (mark != usual && !is_shown_there)) {
            return Err(remark(&other.open, AMBIGUOUS));
        }
        let note = if other.sure.count > 0 {
            if !is_plain && (other.sure.count > 1 || own.sure.count == 1) {
                let line = body.line(own.sure.first.1);
                return Err(remark(
                    &other.sure,
                    &format!("needs a decimal {other_name}, but line {line} needs a {name}"),
                ));
            }
            Some(remark(&other.sure, &format!("is read as text, since other cells have a decimal {name}")))
        } else {
            let is_lone =
                own.sure.count == 1 && (own.open.count > 0 || (has_commas && self.columns.len() > 1));
            (mark != usual && is_lone).then(|| remark(&own.sure, &format!("alone shows a decimal {name}")))
        };
        Ok((mark, note))
    }

    /// For the point, and for the comma. Two cells settle a mark that is unopposed.
    fn count_votes(&self, is_unopposed: [bool; 2]) -> [Votes; 2] {
        let mut votes = [Votes::default(), Votes::default()];
        self.body().visit(self.start, |offset, cells| {
            for (column, cell) in
                cells.iter().enumerate().filter(|(column, _)| !self.text_columns.contains(column))
            {
                let cell = cell.text.trim();
                let Some(last) = cell.bytes().rfind(|byte| matches!(byte, b'.' | b',')) else { continue };
                let mark = if last == b'.' { Decimal::Point } else { Decimal::Comma };
                // Most numbers have no three digits after the mark, and are not worth reading twice.
                let is_sure = cell.as_bytes().iter().rev().nth(3) != Some(&last)
                    && numeral::scan(cell.as_bytes(), 0, Some(last))
                        .is_some_and(|(_, end)| end == cell.len());
                let readings = match is_sure {
                    true => [true, false],
                    false => [mark, mark.other()].map(|mark| numeral::read(cell, mark).is_some()),
                };
                let tally = match readings {
                    [true, false] => &mut votes[mark as usize].sure,
                    [true, true] => &mut votes[mark as usize].open,
                    // `1,234,567` shows a point. `1.234.567` may be a version, and shows nothing.
                    [false, true] if mark == Decimal::Comma => &mut votes[Decimal::Point as usize].sure,
                    _ => continue,
                };
                if tally.count == 0 {
                    tally.first = (cell.to_owned(), offset);
                }
                tally.count += 1;
                tally.columns.insert(column);
            }
            !votes.iter().zip(is_unopposed).any(|(votes, is_unopposed)| is_unopposed && votes.sure.count > 1)
        });
        votes
    }
}
