//! CSV, TSV and columns of text.
//!
//! `delimiter` chooses how rows are split, `rows` splits them, `head` finds the title and the header, and
//! `cells` reads the rest. The first three look only at a sample. `plain` is a short cut for most rows.

mod cells;
mod delimiter;
mod guard;
mod head;
mod numeral;
mod plain;
mod rows;
mod write;

use std::ops::Range;

use head::Head;
use reknit_core::{MAX_PORTS, Symbol, Symbols};
use rows::{Body, Row, is_blank};
pub(crate) use write::write;

use crate::remark::quote;
use crate::text::lines;
use crate::{Decimal, Delimiter, Format, Remark, Settings};

pub(crate) struct Table {
    body: Body,
    /// The offset of the first row of data.
    start: usize,
    /// The offset of the row that sets the width.
    model: usize,
    /// Without those at either side that are empty in every row.
    columns: Range<usize>,
    /// Whether the first cell has an apostrophe which says that it is data.
    is_marked: bool,
    tuple: Option<Symbol>,
    decimal: Option<Decimal>,
    text_columns: Vec<usize>,
}

impl Table {
    pub fn new(
        mut text: String,
        format: Format,
        settings: &Settings,
        symbols: &mut Symbols,
        notes: &mut Vec<Remark>,
    ) -> Result<Table, Remark> {
        let declared = declared_delimiter(&text);
        let skipped = settings.skip.unwrap_or(0).max(declared.map_or(0, |_| 1));
        let start = lines(&text).nth(skipped).map_or(text.len(), |(offset, _)| offset);
        text.drain(..start);
        let delimiter = match settings.delimiter.or(declared) {
            Some(delimiter) => delimiter,
            None => delimiter::choose(&text, skipped, format, settings, notes)?,
        };
        let body = Body::new(text, skipped, delimiter)?;
        let sample = body.sample();
        let head = Head::find(&sample, settings);
        if let Some((row, doubt)) = head.doubt {
            return Err(doubt.error(&body, &sample[row]));
        }
        notes.extend(left_out(&body, &sample, &head, format, settings));

        let table = &sample[head.titles..];
        let offset = |index: usize| table.get(index).map_or(body.text.len(), |row| row.offset);
        let (model, start) = (offset(0), offset(head.headers));
        let columns = used_columns(&body, table);
        if columns.len() > MAX_PORTS {
            let message =
                format!("this row has {} cells, but a tuple has at most {MAX_PORTS}", columns.len());
            return Err(Remark::at(body.line(model), message));
        }
        if let Some(column) =
            settings.text_columns.iter().find(|&&column| column >= columns.end && !table.is_empty())
        {
            let message =
                format!("`--text-columns` names column {}, but the last is {}", column + 1, columns.end);
            return Err(Remark::at(body.line(model), message));
        }
        let tuple = (columns.len() > 1).then(|| symbols.tuple(columns.len())).transpose()?;
        let (decimal, text_columns) = (settings.decimal, settings.text_columns.clone());
        Ok(Table { body, start, model, columns, is_marked: head.is_marked, tuple, decimal, text_columns })
    }
}

/// What a first line such as `sep=;` tells a spreadsheet.
fn declared_delimiter(text: &str) -> Option<Delimiter> {
    match lines(text).next()?.1.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte] if b",;|:^~\t ".contains(byte) => {
            Some(Delimiter::Byte(*byte))
        }
        _ => None,
    }
}

fn left_out(body: &Body, sample: &[Row], head: &Head, format: Format, settings: &Settings) -> Vec<Remark> {
    let note = |rows: &[Row], what: &str, help: &str| {
        let first = rows.first()?;
        let more = if rows.len() > 1 {
            format!(" down to line {}", body.line(rows[rows.len() - 1].offset))
        } else {
            String::new()
        };
        Some(
            Remark::at(
                body.line(first.offset),
                format!("{}{more} {what}", quote(body.line_text(first.offset))),
            )
            .with_help(help),
        )
    };
    let (titles, table) = sample.split_at(head.titles);
    let title = note(titles, "is left out as a title", "`--skip N` says how many lines are above the table");
    let is_plain_list = format == Format::Text && head.width == 1;
    let header = match settings.header {
        Some(_) => None,
        None if head.headers > 0 => {
            note(&table[..head.headers], "is left out as the header", "`--header no` keeps it")
        }
        None if head.has_numbers || head.is_marked || is_plain_list => None,
        None => note(
            &table[..table.len().min(1)],
            "is read as data: without a column of numbers, nothing tells a header",
            "`--header yes` leaves it out, and `--header no` agrees",
        ),
    };
    title.into_iter().chain(header).collect()
}

/// A spreadsheet saves the empty columns beside a table too.
fn used_columns(body: &Body, table: &[Row]) -> Range<usize> {
    let Some(model) = table.first() else { return 0..0 };
    let (width, mut used) = (model.cells.len(), model.filled_span());
    let mut rows = body.rows(model.offset);
    while used.len() < width
        && let Some((_, record)) = rows.next()
    {
        for (column, _) in record.iter().enumerate().take(width).filter(|(_, cell)| !is_blank(cell)) {
            used = used.start.min(column)..used.end.max(column + 1);
        }
    }
    used
}
