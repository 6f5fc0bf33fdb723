//! Reads the rows of data, and decides what each cell is.

use csv::ByteRecord;
use memchr::memchr;
use reknit_core::{Number, Symbol};

use super::numeral::{self, Numeral};
use super::rows::{as_text, is_blank};
use super::{Table, guard};
use crate::remark::{counted, quote};
use crate::{Decimal, Error, Remark, Sink};

/// The most notes on the columns of one table.
const NOTED_COLUMNS: usize = 5;

/// How the decimal mark is known.
#[derive(Clone, Copy)]
enum Mark {
    /// No cell has needed one yet.
    Unasked,
    Given(Decimal),
    /// By the row at this offset.
    Shown(Decimal, usize),
    /// No cell shows it.
    Unshown,
}

#[derive(Clone, Default)]
pub(super) struct Column {
    pub is_text: bool,
    pub has_number: bool,
    /// The offsets of rows, for the notes.
    pub first_text: Option<usize>,
    first_zeros: Option<usize>,
}

pub(super) struct Cells<'a> {
    pub table: &'a Table,
    mark: Mark,
    /// The mark that needs no second thought.
    pub plain_mark: Option<u8>,
    has_crlf: bool,
}

impl Table {
    pub fn read(&self, sink: &mut Sink, notes: &mut Vec<Remark>) -> Result<(), Error> {
        let mark = self.decimal.map_or(Mark::Unasked, Mark::Given);
        let (plain_mark, has_crlf) = (self.decimal.map(Decimal::mark), self.body.text.ends_with("\r\n"));
        let mut cells = Cells { table: self, mark, plain_mark, has_crlf };
        let column = |index| Column { is_text: self.text_columns.contains(&index), ..Column::default() };
        let mut columns: Vec<Column> = self.columns.clone().map(column).collect();
        let (mut rows, mut at, mut last) = (self.body.rows(0), self.start, None);
        loop {
            let is_marked = self.is_marked && last.is_none();
            if !is_marked && let Some(next) = cells.plain_row(at, &mut columns, sink) {
                (last, at) = (Some(at), next);
                sink.make_room()?;
                continue;
            }
            rows.seek(at);
            let Some((offset, record)) = rows.next() else { break };
            if !record.iter().all(is_blank) {
                self.check_width(offset, record)?;
                sink.cons()?;
                self.tuple.into_iter().for_each(|tuple| sink.agent(tuple));
                let mut row = columns.iter_mut().zip(record.iter().skip(self.columns.start).map(as_text));
                if is_marked && let Some((column, cell)) = row.next() {
                    cells.text(&cell.trim_start()[1..], column, offset, sink)?;
                }
                row.try_for_each(|(column, cell)| cells.read(cell, column, offset, sink))?;
                last = Some(offset);
            }
            at = rows.position();
        }
        sink.agent(Symbol::NIL);
        let remarks =
            self.columns.clone().zip(&columns).flat_map(|(index, column)| self.remarks(index, column));
        notes.extend(remarks.take(NOTED_COLUMNS).chain(last.and_then(|offset| self.totals(offset))));
        Ok(())
    }

    fn check_width(&self, offset: usize, record: &ByteRecord) -> Result<(), Remark> {
        if record.len() >= self.columns.end && record.iter().skip(self.columns.end).all(is_blank) {
            return Ok(());
        }
        let (line, model) = (self.body.line(offset), self.body.line(self.model));
        let message = format!(
            "this row has {}, but line {model} has {}",
            counted(record.len(), "cell"),
            self.columns.end
        );
        let is_one_number = |offset: usize| numeral::is_number(self.body.line_text(offset).trim());
        Err(Remark::at(line, message).with_help(
            if self.body.delimiter == b',' && is_one_number(offset) && is_one_number(self.start) {
                "if each line is one number, give `--decimal comma` for fractions, or `--decimal point` for thousands"
            } else {
                "quote a cell that has the delimiter in it; `--delimiter` sets another, and `--skip N` leaves out a title"
            },
        ))
    }

    fn cell_at(&self, offset: usize, index: usize) -> String {
        let mut rows = self.body.rows(offset);
        rows.next().and_then(|(_, record)| record.get(index)).map_or("", as_text).trim().to_owned()
    }

    fn remarks(&self, index: usize, column: &Column) -> impl Iterator<Item = Remark> {
        let number = index + 1;
        let text = column.first_text.filter(|_| column.has_number).map(|offset| {
            let what = match self.cell_at(offset, index) {
                cell if cell.is_empty() => "an empty cell is read as the empty text".to_owned(),
                cell => format!("{} is read as text", quote(&cell)),
            };
            (offset, format!("column {number} has numbers, but {what}"))
        });
        let zeros = column.first_zeros.map(|offset| {
            (
                offset,
                format!(
                    "{} is read as a number, without its leading zeros",
                    quote(&self.cell_at(offset, index))
                ),
            )
        });
        text.into_iter().chain(zeros).map(move |(offset, message)| {
            Remark::at(self.body.line(offset), message)
                .with_help(format!("`--text-columns {number}` reads all of that column as text"))
        })
    }

    /// A last row of sums would be counted twice.
    fn totals(&self, offset: usize) -> Option<Remark> {
        let labels = self.columns.clone().take(2).map(|index| self.cell_at(offset, index).to_lowercase());
        let is_total = labels
            .into_iter()
            .any(|label| matches!(label.trim_end_matches(':'), "total" | "totals" | "grand total" | "sum"));
        (is_total && self.columns.len() > 1).then(|| {
            Remark::at(self.body.line(offset), "this last row looks like totals, and is read as data")
                .with_help("if it is no data, remove it")
        })
    }

    /// The first cell that is a number with only one of the two marks.
    fn find_mark(&self) -> Mark {
        let (text, delimiter) = (&self.body.text, self.body.delimiter);
        let may_have_comma = memchr(if delimiter == b',' { b'"' } else { b',' }, text.as_bytes()).is_some();
        if !may_have_comma && delimiter != b';' {
            return Mark::Given(Decimal::Point);
        }
        let mut rows = self.body.rows(self.start);
        while let Some((offset, record)) = rows.next() {
            let cells = record.iter().enumerate().filter(|(index, _)| !self.text_columns.contains(index));
            let mut marked = cells.filter(|(_, cell)| cell.iter().any(|byte| matches!(byte, b'.' | b',')));
            if let Some(decimal) = marked.find_map(|(_, cell)| numeral::evidence(as_text(cell).trim())) {
                return Mark::Shown(decimal, offset);
            }
        }
        Mark::Unshown
    }
}

impl Cells<'_> {
    pub fn read(
        &mut self,
        cell: &str,
        column: &mut Column,
        offset: usize,
        sink: &mut Sink,
    ) -> Result<(), Error> {
        if let Some(text) = guard::strip(cell.trim_start()) {
            return self.text(text, column, offset, sink);
        }
        let cell = cell.trim();
        let Some(number) = (if column.is_text { None } else { self.number(cell, offset)? }) else {
            return self.text(cell, column, offset, sink);
        };
        if let (Number::Int(_), [b'0', _, ..]) = (number, cell.as_bytes()) {
            column.first_zeros.get_or_insert(offset);
        }
        column.has_number = true;
        sink.number(number);
        Ok(())
    }

    fn text(&self, text: &str, column: &mut Column, offset: usize, sink: &mut Sink) -> Result<(), Error> {
        column.first_text.get_or_insert(offset);
        if self.has_crlf && text.contains('\r') {
            return Ok(sink.text(&text.replace("\r\n", "\n"))?);
        }
        Ok(sink.text(text)?)
    }

    fn number(&mut self, cell: &str, offset: usize) -> Result<Option<Number>, Remark> {
        if let Some((number, end)) = numeral::scan(cell.as_bytes(), 0, self.plain_mark)
            && end == cell.len()
        {
            return Ok(Some(number));
        }
        let numeral = match cell.contains(['.', ',']) {
            true => self.marked_numeral(cell, offset)?,
            false => numeral::read(cell, Decimal::Point),
        };
        match numeral {
            Some(Numeral::Number(number)) => Ok(Some(number)),
            Some(Numeral::TooLarge) => {
                let message = format!(
                    "{} is too large: an integer has 63 bits, and a float is below 1.8e308",
                    quote(cell)
                );
                Err(Remark::at(self.table.body.line(offset), message)
                    .with_help("`--text-columns N` reads column N as text"))
            }
            None => Ok(None),
        }
    }

    fn marked_numeral(&mut self, cell: &str, offset: usize) -> Result<Option<Numeral>, Remark> {
        let body = &self.table.body;
        let is_european = body.delimiter == b';';
        if let Mark::Unasked = self.mark
            && numeral::is_number(cell)
        {
            self.mark = self.table.find_mark();
            self.plain_mark = match self.mark {
                Mark::Given(decimal) | Mark::Shown(decimal, _) => Some(decimal.mark()),
                _ => (!is_european).then_some(b'.'),
            };
        }
        let doubt = |message: String| {
            Remark::at(body.line(offset), format!("{} {message}", quote(cell)))
                .with_help("say what stands before a fraction, with `--decimal point` or `--decimal comma`")
        };
        match self.mark {
            Mark::Unasked => Ok(None),
            Mark::Given(decimal) => Ok(numeral::read(cell, decimal)),
            Mark::Shown(decimal, shown) => match numeral::read(cell, decimal) {
                None if numeral::evidence(cell).is_some() => {
                    let [own, other] =
                        if decimal == Decimal::Point { ["comma", "point"] } else { ["point", "comma"] };
                    Err(doubt(format!(
                        "needs a decimal {own}, but line {} needs a {other}",
                        body.line(shown)
                    )))
                }
                numeral => Ok(numeral),
            },
            Mark::Unshown
                if (is_european || cell.contains(',')) && numeral::read(cell, Decimal::Point).is_some() =>
            {
                Err(doubt(
                    "is ambiguous: its last three digits may be a fraction, or follow the thousands"
                        .to_owned(),
                ))
            }
            Mark::Unshown => Ok(numeral::read(cell, Decimal::Point)),
        }
    }
}
