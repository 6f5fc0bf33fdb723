//! The first rows of a table, and what they show of its columns.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::numeral;
use super::rows::{Body, Cell};

pub(super) const SAMPLED_ROWS: usize = 1000;
/// A sample has so many rows, however long they are.
const FEWEST_ROWS: usize = 8;
/// What people put for a number that they do not have. It is never a heading.
const MISSING: [&str; 9] = ["", "-", "--", "?", "na", "n/a", "#n/a", "null", "none"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Missing,
    Word,
    Year,
    Integer,
    Float,
}

/// A row that is not blank.
pub(super) struct Row<'a> {
    pub offset: usize,
    /// The offset of the next row.
    pub end: usize,
    pub cells: Vec<Cell<'a>>,
    pub kinds: Vec<Kind>,
    /// Whether a blank row is above it.
    pub follows_gap: bool,
}

pub(super) struct Sample<'a> {
    pub body: Body<'a>,
    pub rows: Vec<Row<'a>>,
    /// Whether it ends at a quote that is wrong.
    pub is_broken: bool,
    /// For each column, whether it is one of numbers.
    pub numeric: Vec<bool>,
}

impl Kind {
    fn of(cell: &Cell) -> Kind {
        let text = cell.text.trim();
        match text.parse::<i64>() {
            Ok(1800..2200) => Kind::Year,
            Ok(_) => Kind::Integer,
            _ if numeral::is_number(text) => Kind::Float,
            _ if MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing)) => Kind::Missing,
            _ => Kind::Word,
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Kind::Missing | Kind::Word)
    }
}

impl Row<'_> {
    pub fn text(&self, column: usize) -> &str {
        self.cells[column].text.trim()
    }

    fn filled_columns(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.text(column).is_empty())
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
        self.kinds[self.filled_span().start].is_number()
    }

    pub fn numbers(&self) -> usize {
        self.kinds.iter().filter(|kind| kind.is_number()).count()
    }

    pub fn is_quoted(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_quoted)
    }

    pub fn may_be_comment(&self) -> bool {
        self.text(0).starts_with(['#', '%'])
    }
}

impl<'a> Sample<'a> {
    /// From an offset, and ending with the row that passes `bytes`.
    pub fn new(body: Body<'a>, start: usize, bytes: usize) -> Sample<'a> {
        let (mut rows, mut offset, mut follows_gap, mut is_broken) = (Vec::new(), start, false, false);
        while offset < body.text.len()
            && rows.len() < SAMPLED_ROWS
            && (offset - start < bytes
                || rows.len() < FEWEST_ROWS
                || rows.last().is_some_and(Row::may_be_comment))
        {
            let mut cells = Vec::new();
            let Ok(end) = body.split(offset, &mut cells) else {
                is_broken = true;
                break;
            };
            let is_gap = cells.iter().all(Cell::is_blank);
            if !is_gap {
                rows.push(Row {
                    offset,
                    end,
                    kinds: cells.iter().map(Kind::of).collect(),
                    cells,
                    follows_gap,
                });
            }
            (offset, follows_gap) = (end, is_gap);
        }
        Sample { body, numeric: numeric_columns(&rows), rows, is_broken }
    }

    pub fn width(&self) -> usize {
        self.numeric.len()
    }

    pub fn has_numbers(&self) -> bool {
        self.numeric.contains(&true)
    }

    pub fn fits(&self, row: &Row) -> bool {
        row.fits(self.width())
    }

    /// Whether a row has a cell of such a kind in a column of numbers.
    pub fn has_above_numbers(&self, row: &Row, is_wanted: impl Fn(Kind) -> bool) -> bool {
        self.fits(row)
            && row.kinds.iter().zip(&self.numeric).any(|(&kind, &is_numeric)| is_numeric && is_wanted(kind))
    }

    pub fn has_heading(&self, row: &Row) -> bool {
        self.has_above_numbers(row, |kind| kind == Kind::Word)
    }
}

/// The lower half, which is clear of any title, sets the width. A column is one of numbers if most of its cells
/// are, both there and below the first row.
fn numeric_columns(rows: &[Row]) -> Vec<bool> {
    let comments = rows.iter().take_while(|row| row.may_be_comment()).count();
    let lower = &rows[(rows.len() / 2).max(if comments < rows.len() { comments } else { 0 })..];
    let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
    lower.iter().for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    let width = counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |(width, _)| width);
    let has_mostly_numbers = |rows: &[Row], column: usize| {
        let kinds = rows.iter().filter(|row| row.cells.len() == width).map(|row| row.kinds[column]);
        let numbers = kinds.clone().filter(|kind| kind.is_number()).count();
        numbers > 0 && numbers >= kinds.filter(|&kind| kind == Kind::Word).count()
    };
    let below_first = &rows[(comments % rows.len().max(1) + 1).min(rows.len() - lower.len())..];
    (0..width)
        .map(|column| has_mostly_numbers(lower, column) && has_mostly_numbers(below_first, column))
        .collect()
}
