//! Reads the rows of data, and decides what each cell is.

use reknit_core::{Number, Symbol};

use super::Table;
use super::guard::GUARD;
use super::numeral::{self, Numeral};
use super::rows::Cell;
use crate::remark::{counted, quote};
use crate::{Decimal, Delimiter, Error, Remark, Sink};

/// The most notes on the columns of one table.
const NOTED_COLUMNS: usize = 5;

#[derive(Clone, Default)]
pub(super) struct Column {
    pub is_text: bool,
    pub has_number: bool,
    /// The offsets of rows, for the notes.
    pub first_text: Option<usize>,
    /// An integer with leading zeros or with groups, which may be a code.
    first_code: Option<usize>,
}

pub(super) struct Cells<'a> {
    pub table: &'a Table,
    /// None until a cell needs it.
    pub mark: Option<Decimal>,
    mark_note: Option<Remark>,
    /// On the first apostrophe that is taken for a guard, but may be one of `'90s`.
    guard_note: Option<Remark>,
    has_crlf: bool,
}

impl Table {
    pub fn read(&self, sink: &mut Sink, notes: &mut Vec<Remark>) -> Result<(), Error> {
        let has_crlf = self.text.ends_with("\r\n");
        let mut cells =
            Cells { table: self, mark: self.decimal, mark_note: None, guard_note: None, has_crlf };
        let column = |index| Column { is_text: self.text_columns.contains(&index), ..Column::default() };
        let mut columns: Vec<Column> = self.columns.clone().map(column).collect();
        let (mut record, mut at, mut last, mut first_empty) = (Vec::new(), self.start, None, None);
        while at < self.text.len() {
            let is_marked = self.is_marked && last.is_none();
            if !is_marked && let Some(next) = cells.plain_row(at, &mut columns, sink) {
                (last, at) = (Some(at), next);
                sink.make_room()?;
                continue;
            }
            let offset = at;
            at = self.body().split(offset, &mut record)?;
            if record.iter().all(Cell::is_blank) {
                let may_be_row = record.len() >= self.columns.end && !is_marked;
                if may_be_row && record.len() > 1 && self.keeps_empty_rows.is_none() {
                    first_empty.get_or_insert(offset);
                }
                if !may_be_row || self.keeps_empty_rows != Some(true) {
                    continue;
                }
            }
            self.check_width(offset, &record)?;
            sink.cons()?;
            self.tuple.into_iter().for_each(|tuple| sink.agent(tuple));
            let mut row = columns.iter_mut().zip(&record[self.columns.start..]);
            if is_marked && let Some((column, cell)) = row.next() {
                cells.guarded(&cell.text.trim_start()[GUARD.len_utf8()..], column, offset, sink)?;
            }
            row.try_for_each(|(column, cell)| cells.read(&cell.text, cell.is_quoted, column, offset, sink))?;
            last = Some(offset);
        }
        sink.agent(Symbol::NIL);
        let empty = first_empty.map(|offset| {
            Remark::at(self.body().line(offset), "rows whose cells are all empty, such as this, are left out")
                .with_help("`--empty-rows keep` keeps them, and `--empty-rows skip` agrees")
        });
        notes.extend([cells.mark_note, cells.guard_note, empty].into_iter().flatten());
        let remarks =
            self.columns.clone().zip(&columns).flat_map(|(index, column)| self.remarks(index, column));
        notes.extend(remarks.take(NOTED_COLUMNS).chain(last.and_then(|offset| self.totals(offset))));
        Ok(())
    }

    fn check_width(&self, offset: usize, record: &[Cell]) -> Result<(), Remark> {
        if record.len() >= self.columns.end && record.iter().skip(self.columns.end).all(Cell::is_blank) {
            return Ok(());
        }
        let (line, model) = (self.body().line(offset), self.body().line(self.model));
        let message = format!(
            "this row has {}, but line {model} has {}",
            counted(record.len(), "cell"),
            self.columns.end
        );
        let is_one_number = |offset: usize| numeral::is_number(self.body().line_text(offset).trim());
        Err(Remark::at(line, message).with_help(
            if self.delimiter == Delimiter::Byte(b',') && is_one_number(offset) && is_one_number(self.start) {
                "if each line is one number, give `--decimal comma` for fractions, or `--decimal point` for thousands"
            } else {
                "quote a cell that has the delimiter in it; `--delimiter` sets another, and `--skip N` leaves out a title"
            },
        ))
    }

    fn cell_at(&self, offset: usize, index: usize) -> String {
        let (body, mut text) = (self.body(), String::new());
        body.visit(offset, |_, cells| {
            text.extend(cells.get(index).map(|cell| cell.text.trim()));
            false
        });
        text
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
        let code = column.first_code.map(|offset| {
            let cell = self.cell_at(offset, index);
            let lost = if cell.starts_with('0') { "leading zeros" } else { "marks of thousands" };
            (offset, format!("{} is read as a number, without its {lost}", quote(&cell)))
        });
        text.into_iter().chain(code).map(move |(offset, message)| {
            Remark::at(self.body().line(offset), message)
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
            Remark::at(self.body().line(offset), "this last row looks like totals, and is read as data")
                .with_help("if it is no data, remove it")
        })
    }
}

impl Cells<'_> {
    pub fn read(
        &mut self,
        cell: &str,
        is_quoted: bool,
        column: &mut Column,
        offset: usize,
        sink: &mut Sink,
    ) -> Result<(), Error> {
        if let Some(text) = self.table.guard.strip(cell, is_quoted) {
            return self.guarded(text, column, offset, sink);
        }
        let trimmed = cell.trim();
        let Some(number) = (if column.is_text { None } else { self.number(trimmed, offset)? }) else {
            let keeps_spaces = is_quoted || self.table.delimiter == Delimiter::None;
            return self.text(if keeps_spaces { cell } else { trimmed }, column, offset, sink);
        };
        let is_grouped = || {
            let is_known = |letter: char| self.table.decimal.is_some() && matches!(letter, '.' | ',');
            trimmed.chars().skip(1).any(|letter| !letter.is_ascii_digit() && !is_known(letter))
        };
        if matches!(number, Number::Int(_)) && (matches!(trimmed.as_bytes(), [b'0', _, ..]) || is_grouped()) {
            column.first_code.get_or_insert(offset);
        }
        column.has_number = true;
        sink.number(number);
        Ok(())
    }

    fn guarded(
        &mut self,
        text: &str,
        column: &mut Column,
        offset: usize,
        sink: &mut Sink,
    ) -> Result<(), Error> {
        if self.guard_note.is_none()
            && text.starts_with(|first: char| first.is_ascii_digit())
            && text.contains(char::is_alphabetic)
        {
            let message = format!(
                "the apostrophe before {} is left out, as a spreadsheet's mark of a text",
                quote(text)
            );
            let note = Remark::at(self.table.body().line(offset), message);
            self.guard_note = Some(note.with_help("`--guard NAME=no` keeps it"));
        }
        self.text(text, column, offset, sink)
    }

    fn text(&self, text: &str, column: &mut Column, offset: usize, sink: &mut Sink) -> Result<(), Error> {
        column.first_text.get_or_insert(offset);
        if self.has_crlf && text.contains('\r') {
            return Ok(sink.text(&text.replace("\r\n", "\n"))?);
        }
        Ok(sink.text(text)?)
    }

    fn number(&mut self, cell: &str, offset: usize) -> Result<Option<Number>, Remark> {
        if let Some((number, end)) = numeral::scan(cell.as_bytes(), 0, self.mark.map(Decimal::mark))
            && end == cell.len()
        {
            return Ok(Some(number));
        }
        if self.mark.is_none() && cell.contains(['.', ',']) && numeral::is_number(cell) {
            let (mark, note) = self.table.find_mark()?;
            (self.mark, self.mark_note) = (Some(mark), note);
        }
        match numeral::read(cell, self.mark.unwrap_or(Decimal::Point)) {
            Some(Numeral::Number(number)) => Ok(Some(number)),
            Some(Numeral::TooLarge) => {
                let message = format!(
                    "{} is too large: an integer has 63 bits, and a float is below 1.8e308",
                    quote(cell)
                );
                Err(Remark::at(self.table.body().line(offset), message)
                    .with_help("`--text-columns N` reads column N as text"))
            }
            None => Ok(None),
        }
    }
}
