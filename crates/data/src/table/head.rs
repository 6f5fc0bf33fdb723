//! Finds the title and the header above the data. The lower half of the sample shows what data looks like.

use rustc_hash::FxHashMap;

use super::guard::GUARD;
use super::rows::{Body, Row};
use crate::remark::quote;
use crate::{Remark, Settings};

/// A header is looked for in so many rows, comments aside.
const REACH: usize = 30;
/// What people put for a number that they do not have. It is never a heading.
const MISSING: [&str; 9] = ["", "-", "--", "?", "na", "n/a", "#n/a", "null", "none"];

#[derive(Default)]
pub(super) struct Head {
    /// The rows above the table.
    pub titles: usize,
    /// The rows after those that name the columns.
    pub headers: usize,
    pub width: usize,
    /// Whether some column is one of numbers.
    pub has_numbers: bool,
    pub is_marked: bool,
    /// A row that can be read in two ways.
    pub doubt: Option<(usize, Doubt)>,
}

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    HeaderOrData,
    SecondHeader,
    HeaderBelowData,
}

impl Doubt {
    pub fn error(self, body: &Body, row: &Row) -> Remark {
        let (line, text) = (body.line(row.offset), quote(body.line_text(row.offset)));
        let (message, help) = match self {
            Doubt::HeaderOrData => {
                ("may be a header or data", "say which with `--header yes` or `--header no`".to_owned())
            }
            Doubt::SecondHeader => (
                "may be a second row of the header, or data",
                format!("`--skip {line}` leaves it out with all above it, and `--header yes` keeps it"),
            ),
            Doubt::HeaderBelowData => (
                "looks like a header, but what is above it looks like data",
                format!("`--skip {}` starts the table here, and `--skip 0` at the top", line - 1),
            ),
        };
        Remark::at(line, format!("{text} {message}")).with_help(help)
    }
}

/// For each column, whether it is one of numbers.
struct Columns(Vec<bool>);

impl Columns {
    fn of(rows: &[Row]) -> Columns {
        let lower = &rows[rows.len() / 2..];
        let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
        lower.iter().for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
        let width =
            counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |(width, _)| width);
        let lower: Vec<&Row> = lower.iter().filter(|row| row.cells.len() == width).collect();
        let is_numeric = |column: usize| {
            let cells = lower.iter().skip_while(|row| !row.numbers[column]);
            let (numbers, others): (Vec<&&Row>, Vec<&&Row>) =
                cells.filter(|row| !is_missing(&row.cells[column])).partition(|row| row.numbers[column]);
            !numbers.is_empty() && numbers.len() >= others.len()
        };
        Columns((0..width).map(is_numeric).collect())
    }

    /// The cells of a row that stand above numbers, with whether they are numbers too.
    fn above_numbers<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (&'a String, bool)> {
        let cells = row.cells.iter().zip(row.numbers.iter().copied());
        cells.zip(&self.0).filter_map(|(cell, &is_numeric)| is_numeric.then_some(cell))
    }

    fn fit(&self, row: &Row) -> bool {
        row.fits(self.0.len())
    }

    /// Rows of data may end in a delimiter where the header does not.
    fn has_heading(&self, row: &Row) -> bool {
        let spans_numbers = self.0.iter().skip(row.cells.len()).all(|&is_numeric| !is_numeric);
        (self.fit(row) || (row.cells.len() + 1 == self.0.len() && row.cells.len() > 1 && spans_numbers))
            && self.above_numbers(row).any(|(cell, is_number)| !is_number && !is_missing(cell))
    }

    fn is_header(&self, row: &Row) -> bool {
        self.has_heading(row) && row.count_numbers() == 0
    }

    fn is_data(&self, row: &Row) -> bool {
        row.starts_with_number() || (self.fit(row) && self.above_numbers(row).any(|(_, is_number)| is_number))
    }
}

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}

/// `#ff0000` and the `#` of a header are cells.
fn is_comment(row: &Row, columns: &Columns, is_spaced: bool) -> bool {
    let rest = row.cells[0].strip_prefix(['#', '%']);
    rest.is_some_and(|rest| !columns.fit(row) || rest.starts_with(' ') || (rest.is_empty() && is_spaced))
}

/// A name and then years, as in `country,2020,2021`.
fn has_years(row: &Row) -> bool {
    let years: Option<Vec<u32>> = row.cells.iter().rev().take(2).map(|cell| cell.parse().ok()).collect();
    !row.numbers[0] && matches!(years.as_deref(), Some(&[last, before @ 1900..2100]) if last == before + 1)
}

impl Head {
    pub fn find(rows: &[Row], settings: &Settings) -> Head {
        let columns = Columns::of(rows);
        let mut head = Head { has_numbers: columns.0.contains(&true), ..Head::default() };
        head.is_marked =
            settings.header != Some(true) && rows.first().is_some_and(|row| row.cells[0].starts_with(GUARD));
        if !head.is_marked && settings.skip.is_none() {
            head.find_titles(rows, &columns);
        }
        let table = &rows[head.titles..];
        head.width = table.first().map_or(0, |row| row.cells.len());
        match settings.header {
            Some(is_there) => head.headers = usize::from(is_there).min(table.len()),
            None if !head.is_marked => head.find_headers(table, &columns),
            None => {}
        }
        head
    }

    fn find_titles(&mut self, all: &[Row], columns: &Columns) {
        let is_spaced = all.last().is_some_and(|row| row.numbers.iter().all(|&is_number| is_number));
        let comments = all.iter().take_while(|row| is_comment(row, columns, is_spaced)).count();
        let rows = &all[comments..all.len().min(comments + REACH)];
        let is_slighter = |row: &Row, header: &Row| !columns.fit(row) || row.filled() < header.filled();

        // An empty row and a header end the title, even if that has numbers in it.
        if let Some(gap) = (1..rows.len()).find(|&index| {
            rows[index].follows_gap
                && columns.is_header(&rows[index])
                && rows[index].filled() * 2 > columns.0.len()
        }) && !rows[..gap].iter().any(Row::starts_with_number)
        {
            if rows[..gap].iter().any(|row| columns.is_data(row) && !is_slighter(row, &rows[gap])) {
                self.doubt = Some((comments + gap, Doubt::HeaderBelowData));
            }
            self.titles = comments + gap;
            return;
        }
        let lead = &rows[..rows.iter().take_while(|row| !columns.is_data(row)).count()];
        let headers = (0..lead.len()).filter(|&index| columns.is_header(&lead[index]));
        let fullest = headers.rev().max_by_key(|&index| lead[index].filled());
        let header = fullest.filter(|&index| lead[..index].iter().all(|row| is_slighter(row, &lead[index])));

        let is_sparse = |row: &Row| !columns.fit(row) || (row.filled() == 1 && columns.0.len() > 1);
        let sparse = lead.iter().take_while(|row| is_sparse(row)).count();
        let above_gap = (1..=sparse).rev().find(|&index| rows.get(index).is_some_and(|row| row.follows_gap));
        let is_short = |row: &&Row| {
            row.cells.len() < columns.0.len()
                && row.count_numbers() == 0
                && row.cells.iter().any(|cell| cell.contains(char::is_alphabetic))
        };
        self.titles =
            comments + header.or(above_gap).unwrap_or_else(|| lead.iter().take_while(is_short).count());
    }

    fn find_headers(&mut self, table: &[Row], columns: &Columns) {
        // Below a header, `about 3` and `#DIV/0!` are more likely to be spoilt numbers than units.
        let is_spoilt = |row: &Row| {
            columns
                .above_numbers(row)
                .any(|(cell, _)| cell.starts_with('#') || cell.contains(char::is_numeric))
        };
        let is_header =
            |(index, row): &(usize, &Row)| columns.is_header(row) && (*index == 0 || !is_spoilt(row));
        self.headers = table.iter().enumerate().take(REACH).take_while(is_header).count();
        let doubt = match table.first() {
            // Where all columns have numbers, a row without one cannot be data.
            Some(_) if self.headers > 1 && columns.0.contains(&false) => {
                (self.titles + 1, Doubt::SecondHeader)
            }
            Some(first)
                if self.headers == 0
                    && table.len() > 1
                    && !first.starts_with_number()
                    && (columns.has_heading(first) || has_years(first)) =>
            {
                (self.titles, Doubt::HeaderOrData)
            }
            _ => return,
        };
        self.doubt.get_or_insert(doubt);
    }
}
