//! Finds the title and the header above the data.
//!
//! A title is what cannot be a row of the table, and a header is one row at most. A row that may be data stays.

use super::guard::Guard;
use super::sample::{Kind, Row, Sample};
use crate::remark::quote;
use crate::{Delimiter, Format, Remark, Settings};

/// A title has at most so many rows, comments aside.
const REACH: usize = 30;
const SAY_WHICH: &str = "`--header yes` leaves it out, and `--header no` agrees";

#[derive(Default)]
pub(super) struct Head {
    /// The rows above the table.
    pub titles: usize,
    /// Whether the row after those names the columns.
    pub has_header: bool,
    /// Whether the header has no cell for the first column, as R writes it, or for a last that is empty.
    pub is_short: bool,
    /// Whether only their want of cells tells the rows above the table from data.
    pub is_loose: bool,
    /// Whether the first cell has an apostrophe which says that it is data.
    pub is_marked: bool,
}

impl Head {
    pub fn find(sample: &Sample, settings: &Settings) -> Head {
        let (rows, mut head) = (&sample.rows[..], Head::default());
        if settings.header != Some(true) && Guard::new(settings, sample.body.delimiter).marks(rows) {
            return Head { is_marked: true, ..head };
        }
        let mut comments = 0;
        if settings.skip.is_none() && sample.body.delimiter != Delimiter::None {
            comments = rows.iter().take_while(|row| is_comment(sample, row, settings)).count();
            let (titles, is_loose) = count_titles(sample, &rows[comments..], settings);
            (head.titles, head.is_loose) = (comments + titles, is_loose);
        }
        let table = &rows[head.titles..];
        head.is_short = settings.header != Some(false) && is_short_header(sample, table);
        head.is_loose |= head.is_short && !table[0].is_quoted() && table[0].cells.len() == 1;
        head.has_header = match settings.header {
            _ if head.is_short => true,
            // numpy writes its header as a comment.
            Some(true) if comments > 0 && comments == head.titles => {
                let names_columns = sample.width() > 1 && sample.fits(&rows[comments - 1]);
                table
                    .first()
                    .is_some_and(|row| sample.has_heading(row) || (row.numbers() == 0 && !names_columns))
            }
            Some(is_there) => is_there && !table.is_empty(),
            None => is_header(sample, table),
        };
        head
    }

    pub fn data<'a>(&self, sample: &'a Sample<'a>) -> &'a [Row<'a>] {
        &sample.rows[self.titles + usize::from(self.has_header)..]
    }

    /// Refuses what is as likely to be a header as data.
    pub fn check(&self, sample: &Sample, settings: &Settings) -> Result<(), Remark> {
        let (titles, table) = sample.rows.split_at(self.titles);
        let line = |row: &Row| sample.body.line(row.offset);
        let full = titles.iter().filter(|row| {
            !row.may_be_comment()
                && sample.fits(row)
                && table.first().is_some_and(|header| row.filled() >= header.filled())
        });
        let may_be_data = full.clone().count() > 1
            || full.clone().any(|row| sample.has_above_numbers(row, Kind::is_number));
        match table {
            [header, ..] if self.has_header && may_be_data => {
                let above = line(header) - 1;
                Err(remark(sample, header, "looks like a header, but what is above it looks like data")
                    .with_help(format!("`--skip {above}` starts the table here, and `--skip 0` at the top")))
            }
            _ if settings.header.is_some() || self.is_marked => Ok(()),
            [header, units, ..] if self.has_header && has_only_headings(sample, units) => {
                let start = header.filled_span().start;
                if units.filled_span().start <= start || sample.numeric.get(start) != Some(&false) {
                    return Ok(());
                }
                Err(remark(sample, units, "may be a second row of the header, or data").with_help(format!(
                    "`--skip {}` leaves it out with all above it, and `--header yes` keeps it",
                    line(units)
                )))
            }
            [first, _, ..]
                if !self.has_header
                    && !first.starts_with_number()
                    && (sample.has_heading(first) || ends_in_next_year(first)) =>
            {
                Err(remark(sample, first, "may be a header or data")
                    .with_help("say which with `--header yes` or `--header no`"))
            }
            _ => Ok(()),
        }
    }

    /// Says what is left out, and what is kept though it may be a header.
    pub fn notes(&self, sample: &Sample, settings: &Settings) -> Vec<Remark> {
        let (titles, table) = sample.rows.split_at(self.titles);
        let (mut notes, data) = (Vec::new(), self.data(sample));
        let mut note =
            |row: &Row, what: &str, help: &str| notes.push(remark(sample, row, what).with_help(help));
        let line = |row: &Row| sample.body.line(row.offset);
        if let [first, ..] = titles {
            let more =
                titles[1..].last().map_or(String::new(), |last| format!("down to line {} ", line(last)));
            let what =
                if settings.header == Some(true) && !self.has_header { "the header" } else { "a title" };
            note(
                first,
                &format!("{more}is left out as {what}"),
                "`--skip N` says how many lines are above the table",
            );
        }
        let is_list = sample.width() == 1 && settings.format == Some(Format::Text);
        match (table.first(), settings.header) {
            (Some(header), None | Some(true))
                if self.is_short && (self.is_loose || settings.header.is_none()) =>
            {
                note(
                    header,
                    "is left out as the header, though it is one cell short",
                    "`--skip N` says how many lines are above the table",
                )
            }
            (Some(header), None) if self.has_header => {
                note(header, "is left out as the header", "`--header no` keeps it");
            }
            (Some(_), None) if self.is_marked => {}
            (Some(first), None) if !sample.has_numbers() && (!is_list || first.may_be_comment()) => {
                note(
                    first,
                    "is read as data: without a column of numbers, nothing tells a header",
                    SAY_WHICH,
                );
            }
            (Some(first), None) if sample.has_numbers() && stands_out(table, settings) => {
                note(first, "is read as data, but may be a header", SAY_WHICH);
            }
            _ => {}
        }
        if let Some(second) = data.first().filter(|row| self.has_header && has_only_headings(sample, row)) {
            let help = format!("`--skip {}` leaves it out with all above it", line(second));
            note(second, "is read as data, but may be a second row of the header", &help);
        }
        notes
    }
}

fn remark(sample: &Sample, row: &Row, what: &str) -> Remark {
    Remark::at(sample.body.line(row.offset), format!("{} {what}", quote(sample.body.line_text(row.offset))))
}

/// `#ff0000`, `% done,3` and the `#` of a header are cells.
fn is_comment(sample: &Sample, row: &Row, settings: &Settings) -> bool {
    if !row.may_be_comment() || !sample.fits(row) {
        return row.may_be_comment();
    }
    let rest = &row.text(0)[1..];
    let is_set_off = rest.starts_with(' ') || (rest.is_empty() && sample.body.delimiter == Delimiter::Spaces);
    is_set_off && (sample.has_heading(row) || (settings.header == Some(true) && row.numbers() == 0))
}

/// The rows of the title, and whether they are [loose](Head::is_loose).
fn count_titles(sample: &Sample, rows: &[Row], settings: &Settings) -> (usize, bool) {
    let count =
        |is_title: &dyn Fn(&Row) -> bool| rows.iter().take(REACH).take_while(|row| is_title(row)).count();
    let follows_gap =
        |index: usize| rows.get(index).is_some_and(|row| row.follows_gap || rows[index - 1].filled() == 0);
    let gap_within = |end: usize| (1..=end).filter(|&index| follows_gap(index));
    let is_heading = |index: usize| {
        settings.header != Some(false)
            && rows.get(index).is_some_and(|row| {
                has_only_headings(sample, row) && row.filled() * 2 > sample.width()
                    || is_short_header(sample, &rows[index..]) && row.is_quoted()
            })
    };
    // A gap and a header end the title, even if that has numbers in it.
    let lead = count(&|row| !row.starts_with_number());
    let first_heading = (0..lead).find(|&index| is_heading(index));
    if let Some(gap) = gap_within(lead).find(|&index| is_heading(index)) {
        return (gap, false);
    }
    // A spreadsheet fills up the row of a title with empty cells.
    let sparse = count(&|row| {
        !row.starts_with_number()
            && !sample.has_above_numbers(row, Kind::is_number)
            && (!sample.fits(row) || (1..=sample.width() / 2).contains(&row.filled()))
    });
    if let Some(header) = first_heading.filter(|&header| header <= sparse) {
        return (header, false);
    }
    if let Some(gap) = gap_within(sparse).rfind(|&index| rows[index].follows_gap) {
        return (gap, false);
    }
    let short = count(&|row| {
        row.cells.len() < sample.width()
            && row.numbers() == 0
            && (sample.has_numbers() || row.cells.len() == 1)
            && row.cells.iter().any(|cell| cell.text.contains(char::is_alphabetic))
    });
    match short.checked_sub(1) {
        Some(last) if settings.header != Some(false) && is_short_header(sample, &rows[last..]) => {
            (last, last > 0)
        }
        _ => (short, short > 0 && !is_header(sample, &rows[short..])),
    }
}

/// Words above numbers, and no number.
fn has_only_headings(sample: &Sample, row: &Row) -> bool {
    sample.has_heading(row) && row.numbers() == 0
}

fn is_header(sample: &Sample, table: &[Row]) -> bool {
    let [first, below @ ..] = table else { return false };
    // R quotes all names, and no number.
    let has_quoted_names = first.is_quoted()
        && first.cells.iter().all(|cell| !cell.text.contains(','))
        && below.first().is_some_and(|row| {
            let is_bare = |column: usize| {
                !first.text(column).is_empty()
                    && row.kinds[column].is_number()
                    && !row.cells[column].is_quoted
            };
            first.numbers() > 0 && (0..first.cells.len().min(row.cells.len())).any(is_bare)
        });
    // pandas numbers the rows from 0 and R from 1, and neither names that column.
    let from = usize::from(
        first.is_quoted() && below.first().is_some_and(|row| row.cells[0].is_quoted && row.text(0) == "1"),
    );
    let has_row_numbers = first.filled_span() == (1..sample.width())
        && below.len() + from > 1
        && below.iter().zip(from..).all(|(row, number)| row.text(0).parse() == Ok(number));
    has_only_headings(sample, first) || has_quoted_names || has_row_numbers
}

fn is_short_header(sample: &Sample, table: &[Row]) -> bool {
    let [first, next, ..] = table else { return false };
    first.cells.len() + 1 == sample.width()
        && next.cells.len() == sample.width()
        && !next.follows_gap
        && !has_only_headings(sample, next)
        && match first.is_quoted() {
            true => first.numbers() == 0 || !next.is_quoted(),
            false => {
                sample.has_numbers()
                    && first.kinds.iter().all(|&kind| kind == Kind::Word)
                    && first.text(0).contains(char::is_alphabetic)
            }
        }
}

/// A name and then years, as in `country,2020,2021`.
pub(super) fn ends_in_next_year(row: &Row) -> bool {
    let years: Option<Vec<u32>> =
        row.cells.iter().rev().take(2).map(|cell| cell.text.trim().parse().ok()).collect();
    !row.kinds[0].is_number()
        && matches!(years.as_deref(), Some(&[last, before @ 1900..2100]) if last == before + 1)
}

/// Whether the first row numbers the columns, as pandas does, or has a cell unlike all below it.
fn stands_out(table: &[Row], settings: &Settings) -> bool {
    let [first, below @ ..] = table else { return false };
    let Some(second) = below.first() else { return false };
    let is_numbered = settings.format != Some(Format::Text)
        && (0..first.cells.len()).all(|column| first.text(column).parse() == Ok(column))
        && (first.cells.len() > 1 || second.text(0) != "1");
    let is_odd = |(column, &kind): (usize, &Kind)| {
        let mut others = below.iter().filter_map(|row| row.kinds.get(column).copied());
        match kind {
            Kind::Missing => column == 0 && others.all(|other| other != kind),
            Kind::Word => others.clone().any(Kind::is_number) && others.all(|other| other != kind),
            Kind::Year => others.all(|other| other != kind),
            Kind::Integer => others.all(|other| matches!(other, Kind::Word | Kind::Float)),
            Kind::Float => others.all(|other| other == Kind::Word),
        }
    };
    is_numbered || first.kinds.iter().enumerate().any(is_odd)
}
