//! CSV, TSV and columns of text.
//!
//! One rule settles how a table is read:
//!
//! 1. A flag always wins.
//! 2. The plain reading of the format that the extension names wins wherever it is consistent.
//! 3. One cell never settles the delimiter or the decimal mark against the rest.
//! 4. No row of data is dropped, and no cell changed, on a guess.
//! 5. What stays ambiguous gets a note or an error that names the flag.
//!
//! `rows` splits the text. From a `sample`, `delimiter` chooses how, and `head` finds the title and the header.
//! `cells` reads the rest, with the decimal mark that `mark` finds. `plain` is a short cut for most rows.

mod cells;
mod delimiter;
mod guard;
mod head;
mod mark;
mod numeral;
mod plain;
mod rows;
mod sample;
mod write;

use std::ops::Range;

use guard::Guard;
use head::Head;
use reknit_core::{MAX_PORTS, Symbol, Symbols};
use rows::Body;
use sample::Sample;
pub(crate) use write::write;

use crate::text::lines;
use crate::{Decimal, Delimiter, Format, Remark, Settings};

pub(crate) struct Table {
    text: String,
    delimiter: Delimiter,
    /// The offset of the data.
    start: usize,
    /// The offset of the row that sets the width.
    model: usize,
    /// Without those at either side that are blank in every row.
    columns: Range<usize>,
    /// Whether the first cell has an apostrophe which says that it is data.
    is_marked: bool,
    guard: Guard,
    tuple: Option<Symbol>,
    decimal: Option<Decimal>,
    text_columns: Vec<usize>,
    keeps_empty_rows: Option<bool>,
}

impl Table {
    pub fn new(
        text: String,
        format: Format,
        settings: &Settings,
        symbols: &mut Symbols,
        notes: &mut Vec<Remark>,
    ) -> Result<Table, Remark> {
        let settings = &Settings { format: Some(format), ..settings.clone() };
        let declared = declared_delimiter(&text).filter(|_| settings.delimiter != Some(Delimiter::None));
        let skipped = settings.skip.unwrap_or(0).max(declared.map_or(0, |_| 1));
        let top = lines(&text).nth(skipped).map_or(text.len(), |(offset, _)| offset);
        let delimiter = match settings.delimiter.or(declared) {
            Some(delimiter) => delimiter,
            None => delimiter::choose(&text, top, format, settings, notes)?,
        };
        let body = Body { text: &text, delimiter };
        let sample = Sample::new(body, top, usize::MAX);
        let head = Head::find(&sample, settings);
        head.check(&sample, settings)?;
        notes.extend(head.notes(&sample, settings));
        if settings.decimal.is_none() {
            notes.extend(mark::note_on_thousands(body, head.data(&sample)));
        }

        let table = &sample.rows[head.titles..];
        let start = match table.first() {
            Some(header) if head.has_header => header.end,
            Some(first) if head.titles > 0 => first.offset,
            _ => sample.rows[..head.titles].last().map_or(top, |title| title.end),
        };
        let (model, columns) = match table.get(usize::from(head.is_short)) {
            Some(model) => (model.offset, used_columns(body, table[0].offset, model.cells.len())),
            None => (start, 0..1),
        };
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
        Ok(Table {
            tuple: (columns.len() > 1).then(|| symbols.tuple(columns.len())).transpose()?,
            text,
            delimiter,
            start,
            model,
            columns,
            is_marked: head.is_marked,
            guard: Guard::new(settings, delimiter),
            decimal: settings.decimal,
            text_columns: settings.text_columns.clone(),
            keeps_empty_rows: settings.keeps_empty_rows.or((delimiter == Delimiter::None).then_some(true)),
        })
    }

    fn body(&self) -> Body<'_> {
        Body { text: &self.text, delimiter: self.delimiter }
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

/// A spreadsheet saves the blank columns beside a table too.
fn used_columns(body: Body, start: usize, width: usize) -> Range<usize> {
    let (mut first, mut end) = (width, 0);
    body.visit(start, |_, cells| {
        for (column, _) in cells.iter().enumerate().take(width).filter(|(_, cell)| !cell.is_blank()) {
            (first, end) = (first.min(column), end.max(column + 1));
        }
        (first, end) != (0, width)
    });
    first..end
}
