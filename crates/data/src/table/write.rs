//! Writes a list of rows so that the reader, and a spreadsheet, find the same cells.

use reknit_core::{Number, Port, Symbols};

use super::Table;
use super::guard::{self, GUARD, Guard};
use super::sample::SAMPLED_ROWS;
use crate::remark::counted;
use crate::source::{is_printable, write_number};
use crate::{Decimal, Delimiter, Format, Remark, Settings, Source, Written};

const SHAPE: &str = "a table is a list of tuples, or of single cells, and a cell is a number or a text";
/// An empty cell that keeps its row, or its column at a side, from being left out as blank.
const EMPTY: &str = "\"\"";

struct Writer {
    out: Vec<u8>,
    delimiter: Delimiter,
    guard: Guard,
    has_comma: bool,
    /// The end of the rows that the reader samples.
    sample_end: usize,
}

impl Writer {
    fn start_cell(&mut self, index: usize) {
        if index > 0 {
            self.out.push(if let Delimiter::Byte(byte) = self.delimiter { byte } else { b' ' });
        }
    }

    fn number(&mut self, number: Number, is_alone: bool) {
        let start = self.out.len();
        write_number(number, &mut self.out);
        let cell = &self.out[start..];
        let Some(point) = cell.iter().position(|&byte| byte == b'.') else { return };
        // Where the other mark is usual, `1.234` would be read as thousands.
        if (self.has_comma || self.delimiter == Delimiter::Byte(b';'))
            && cell.len() == point + 4
            && !cell.contains(&b'e')
        {
            self.out.push(b'0');
        }
        if self.has_comma {
            self.out[start + point] = b',';
            // Alone on its line, `2,5` would be read as two cells.
            if self.delimiter == Delimiter::Byte(b',') || (is_alone && self.delimiter != Delimiter::None) {
                self.out.insert(start, b'"');
                self.out.push(b'"');
            }
        }
    }

    fn text(&mut self, text: &str, is_first: bool) {
        if self.delimiter == Delimiter::None {
            return self.out.extend(text.bytes());
        }
        let is_guarded = self.guard.is_on
            && !text.is_empty()
            && (guard::is_needed(text) || (is_first && text.starts_with(GUARD)));
        let loses_spaces = !is_guarded && text.trim().len() < text.len();
        let is_quoted = self.guard.needs_quotes(text)
            || loses_spaces
            || (text.is_empty() && self.delimiter == Delimiter::Spaces);
        self.out.extend(is_quoted.then_some(b'"').into_iter().chain(is_guarded.then_some(GUARD as u8)));
        match is_quoted {
            true => self.out.extend(text.replace('"', EMPTY).bytes().chain([b'"'])),
            false => self.out.extend(text.bytes()),
        }
    }

    fn insert(&mut self, offset: usize, text: &str) {
        self.out.splice(offset..offset, text.bytes());
        self.sample_end += text.len();
    }

    /// Asks the reader.
    fn starts_with_data(&self, format: Format, settings: &Settings) -> bool {
        let text = String::from_utf8_lossy(&self.out[..self.sample_end]).into_owned();
        let settings =
            Settings { delimiter: settings.delimiter, decimal: settings.decimal, ..Settings::default() };
        Table::new(text, format, &settings, &mut Symbols::default(), &mut Vec::new())
            .is_ok_and(|table| table.start == 0)
    }
}

pub(crate) fn write(
    source: Source,
    term: Port,
    format: Format,
    settings: &Settings,
) -> Result<Written, Remark> {
    let has_comma = settings.decimal == Some(Decimal::Comma);
    let delimiter = settings.delimiter.unwrap_or(Delimiter::Byte(match format {
        Format::Csv if has_comma => b';',
        Format::Csv => b',',
        _ => b'\t',
    }));
    let guard = Guard::new(&Settings { format: Some(format), ..settings.clone() }, delimiter);
    let mut writer = Writer { out: Vec::new(), delimiter, guard, has_comma, sample_end: 0 };
    if delimiter == Delimiter::None && settings.columns.len() > 1 {
        return Err(Remark::new("`--columns` names several cells, but `--delimiter none` parts none"));
    }
    for (index, name) in settings.columns.iter().enumerate() {
        writer.start_cell(index);
        writer.text(name, false);
    }
    writer.out.extend((!settings.columns.is_empty()).then_some(b'\n'));
    let mut notes = write_rows(source, term, settings, &mut writer)?;
    let starts_with_number = source.list(term).and_then(|mut rows| rows.next()?.ok()).is_none_or(|row| {
        source.number(source.tuple(row).and_then(|mut cells| cells.next()?.ok()).unwrap_or(row)).is_some()
    });
    if guard.is_on
        && settings.columns.is_empty()
        && !starts_with_number
        && !writer.starts_with_data(format, settings)
    {
        if writer.out.starts_with(EMPTY.as_bytes()) && writer.out[2] != b'"' {
            writer.out.drain(..EMPTY.len());
        }
        writer.out.insert(usize::from(writer.out[0] == b'"'), GUARD as u8);
        let note = Remark::at(1, "this row would be read as a header, so an apostrophe marks it as data");
        notes.push(
            note.with_help("to write a header, leave it out of the list and give `--columns NAME,NAME`"),
        );
    }
    Ok(Written { bytes: writer.out, notes })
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
    // The ends of the first row, for as long as the column there is blank.
    let mut blank_sides = [None; 2];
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
        let refuse_line = |what: String| {
            Remark::new(format!("row {number} has {what}"))
                .with_help("with `--delimiter none`, a row is one cell on one line")
        };
        if writer.delimiter == Delimiter::None && cells > 1 {
            return Err(refuse_line(counted(cells, "cell")));
        }
        let start = writer.out.len();
        for index in 0..cells {
            source.hold(writer.out.len())?;
            writer.start_cell(index);
            let cell = if tuple.is_some() { source.look.child(row, index) } else { row };
            if let Some(value) = source.number(cell) {
                writer.number(value, cells == 1);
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
            if writer.delimiter == Delimiter::None && text.contains(['\n', '\r']) {
                return Err(refuse_line("a line end in its text".to_owned()));
            }
            may_be_numbers |= cells == 1 && !text.is_ascii();
            writer.text(&text, start == 0 && index == 0);
        }
        let is_blank = writer.out.len() - start == cells - 1;
        if is_blank && writer.delimiter != Delimiter::None && (cells == 1 || writer.guard.is_on) {
            writer.out.extend(EMPTY.bytes());
        }
        if start == 0 && writer.guard.is_on {
            blank_sides = [Some(writer.out.len()), Some(0)];
        }
        for (side, byte) in blank_sides.iter_mut().zip([writer.out.last(), writer.out.get(start)]) {
            *side = side.filter(|_| byte.is_some_and(|&byte| Delimiter::Byte(byte) == writer.delimiter));
        }
        writer.out.push(b'\n');
        if number <= SAMPLED_ROWS as u64 {
            writer.sample_end = writer.out.len();
        }
    }
    blank_sides.into_iter().flatten().for_each(|offset| writer.insert(offset, EMPTY));
    let note = Remark::new("each row is a list of integers, and is written as a text")
        .with_help("a row of numbers is a tuple");
    Ok(Vec::from_iter(may_be_numbers.then_some(note)))
}
