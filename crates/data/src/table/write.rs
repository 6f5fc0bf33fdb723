//! Writes a list of rows so that the reader, and a spreadsheet, find the same cells.

use csv::{QuoteStyle, WriterBuilder};
use reknit_core::{Number, Port, Symbols};

use super::Table;
use super::delimiter::CANDIDATES;
use super::guard::{self, GUARD};
use crate::remark::counted;
use crate::source::{is_printable, write_number};
use crate::text::lines;
use crate::{Decimal, Delimiter, Format, Remark, Settings, Source, Written};

const SHAPE: &str = "a table is a list of tuples, or of single cells, and a cell is a number or a text";
/// More than the reader samples.
const CHECKED_LINES: usize = 20_000;

struct Writer {
    /// It is told of no quotes, since any character that might be taken for the delimiter needs them too.
    csv: csv::Writer<Vec<u8>>,
    delimiter: u8,
    quotes_spaces: bool,
    has_comma: bool,
    is_one_column: bool,
    /// A row that starts with a number or an apostrophe is always read as data.
    starts_with_bare_text: bool,
    cell: Vec<u8>,
}

impl Writer {
    fn number(&mut self, number: Number) {
        self.cell.clear();
        write_number(number, &mut self.cell);
        let Some(point) = self.cell.iter().position(|&byte| byte == b'.') else {
            return self.end_cell(false);
        };
        // Where the other mark is usual, `1.234` would be read as thousands.
        if (self.has_comma || self.delimiter == b';')
            && self.cell.len() == point + 4
            && !self.cell.contains(&b'e')
        {
            self.cell.push(b'0');
        }
        if self.has_comma {
            self.cell[point] = b',';
        }
        // Alone on its line, `2,5` would be read as two cells.
        self.end_cell(self.has_comma && (self.delimiter == b',' || self.is_one_column));
    }

    fn text(&mut self, text: &str, is_guarded: bool) {
        self.cell.clear();
        self.cell.extend(is_guarded.then_some(GUARD as u8).into_iter().chain(text.bytes()));
        let is_special = |byte: &u8| {
            CANDIDATES.contains(byte)
                || matches!(byte, b'"' | b'\n' | b'\r')
                || *byte == self.delimiter
                || (self.quotes_spaces && *byte == b' ')
        };
        self.end_cell(self.cell.iter().any(is_special) || (text.is_empty() && self.delimiter == b' '));
    }

    fn end_cell(&mut self, is_quoted: bool) {
        if is_quoted {
            let doubled =
                self.cell.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
            self.cell = [b'"'].into_iter().chain(doubled).chain([b'"']).collect();
        }
        self.csv.write_field(&self.cell).expect("a vector takes all");
    }

    fn end_row(&mut self) {
        self.csv.write_record(None::<&[u8]>).expect("a vector takes all");
    }
}

pub(crate) fn write(
    source: Source,
    term: Port,
    format: Format,
    settings: &Settings,
) -> Result<Written, Remark> {
    let has_comma = settings.decimal == Some(Decimal::Comma);
    let delimiter = match (settings.delimiter, format) {
        (Some(Delimiter::Byte(byte)), _) => byte,
        (Some(Delimiter::Spaces), _) => b' ',
        (_, Format::Csv) if has_comma => b';',
        (_, Format::Csv) => b',',
        _ => b'\t',
    };
    let csv = WriterBuilder::new()
        .delimiter(delimiter)
        .quote_style(QuoteStyle::Never)
        .flexible(true)
        .from_writer(Vec::new());
    let mut writer = Writer {
        csv,
        delimiter,
        quotes_spaces: format == Format::Text,
        has_comma,
        is_one_column: false,
        starts_with_bare_text: false,
        cell: Vec::new(),
    };
    if !settings.columns.is_empty() {
        settings.columns.iter().for_each(|name| writer.text(name, guard::is_needed(name)));
        writer.end_row();
    }
    let mut notes = write_rows(source, term, settings, &mut writer)?;
    let may_be_heading = settings.columns.is_empty() && writer.starts_with_bare_text;
    let mut bytes = writer.csv.into_inner().expect("a vector takes all");
    if may_be_heading && !starts_with_data(&bytes, format, settings) {
        bytes.insert(usize::from(bytes[0] == b'"'), GUARD as u8);
        let note = Remark::at(1, "this row would be read as a header, so an apostrophe marks it as data");
        notes.push(
            note.with_help("to write a header, leave it out of the list and give `--columns NAME,NAME`"),
        );
    }
    Ok(Written { bytes, notes })
}

fn write_rows(
    source: Source,
    term: Port,
    settings: &Settings,
    writer: &mut Writer,
) -> Result<Vec<Remark>, Remark> {
    let misshapen =
        |what: String| Remark::new(what).with_help(format!("{SHAPE}; `--format json` takes more"));
    let rows =
        source.list(term).ok_or_else(|| misshapen(format!("the term is {}", source.describe(term))))?;
    let (mut width, mut text, mut may_be_numbers) = (None, String::new(), false);
    for (number, row) in (1_u64..).zip(rows) {
        let row = row.map_err(|end| misshapen(format!("the list ends in {}", source.describe(end))))?;
        let tuple = source.width(row).filter(|&width| width > 0);
        let cells = tuple.unwrap_or(1);
        let first =
            *width.get_or_insert(if settings.columns.is_empty() { cells } else { settings.columns.len() });
        if cells != first {
            let other = if settings.columns.is_empty() { "row 1 has" } else { "`--columns` names" };
            return Err(Remark::new(format!(
                "row {number} has {}, but {other} {first}",
                counted(cells, "cell")
            )));
        }
        writer.is_one_column = cells == 1;
        let mut is_empty = true;
        for index in 0..cells {
            let cell = if tuple.is_some() { source.look.child(row, index) } else { row };
            if let Some(value) = source.number(cell) {
                writer.number(value);
                is_empty = false;
                continue;
            }
            if !source.text(cell, is_printable, &mut text) {
                let no_text = if source.list(cell).is_some() { " that is no text" } else { "" };
                return Err(misshapen(format!(
                    "cell {} of row {number} is {}{no_text}",
                    index + 1,
                    source.describe(cell)
                )));
            }
            is_empty &= text.is_empty();
            may_be_numbers |= cells == 1 && !text.is_ascii();
            // Empty rows, and empty columns at the sides, are not read. An apostrophe in the first cell is a guard.
            let (is_first, is_last) = (index == 0, index + 1 == cells);
            let is_guarded = match text.is_empty() {
                true => (is_last && is_empty) || (number == 1 && (is_first || is_last)),
                false => {
                    guard::is_needed(&text)
                        || (number == 1 && is_first && settings.columns.is_empty() && text.starts_with(GUARD))
                }
            };
            writer.starts_with_bare_text |= number == 1 && is_first && !is_guarded;
            writer.text(&text, is_guarded);
        }
        writer.end_row();
    }
    let note = Remark::new("each row is a list of integers, and is written as a text")
        .with_help("a row of numbers is a tuple");
    Ok(Vec::from_iter(may_be_numbers.then_some(note)))
}

/// Asks the reader.
fn starts_with_data(bytes: &[u8], format: Format, settings: &Settings) -> bool {
    let text = std::str::from_utf8(bytes).expect("only texts and numbers were written");
    let mut quotes = 0;
    let mut row_starts = lines(text).filter(|(_, line)| {
        let is_outside = quotes % 2 == 0;
        quotes += line.matches('"').count();
        is_outside
    });
    let end = row_starts.nth(CHECKED_LINES).map_or(text.len(), |(offset, _)| offset);
    let settings =
        Settings { delimiter: settings.delimiter, decimal: settings.decimal, ..Settings::default() };
    let table =
        Table::new(text[..end].to_owned(), format, &settings, &mut Symbols::default(), &mut Vec::new());
    table.is_ok_and(|table| table.start == 0 && table.body.line(0) == 1)
}
