//! Matrix Market, after Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial Design".

use std::io::Write;

use reknit_core::{MAX_INT, MIN_INT, Number, Port, Symbol, Symbols};

use crate::remark::quote;
use crate::source::write_number;
use crate::text::{line_at, lines};
use crate::{Error, Remark, Sink, Source, Written};

const BANNER: &str = "%%MatrixMarket matrix coordinate real general";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Real,
    Integer,
    Pattern,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

pub(crate) struct Matrix {
    text: String,
    /// Whether the entries have no coordinates, and follow each other down each column.
    is_array: bool,
    field: Field,
    symmetry: Symmetry,
    triple: Symbol,
}

struct Size {
    rows: i64,
    columns: i64,
    entries: i128,
}

impl Matrix {
    pub fn new(text: String, symbols: &mut Symbols) -> Result<Matrix, Remark> {
        let (offset, banner) = lines(&text).find(|(_, line)| !line.trim().is_empty()).unwrap_or_default();
        let (line, banner) = (line_at(&text, offset), banner.to_ascii_lowercase());
        let refuse = |message: &str| Remark::at(line, message);
        let unknown = |word: &str, known: &str| refuse(&format!("{} is not {known}", quote(word)));
        let ["%%matrixmarket" | "%matrixmarket", object, form, field, symmetry] =
            banner.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return Err(refuse("this is not the first line of a Matrix Market file")
                .with_help(format!("that has five words, as in `{BANNER}`")));
        };
        if object != "matrix" {
            return Err(unknown(object, "`matrix`, the one object that can be read"));
        }
        let is_array = match form {
            "coordinate" | "array" => form == "array",
            _ => return Err(unknown(form, "`coordinate` or `array`")),
        };
        let field = match field {
            "real" | "double" => Field::Real,
            "integer" | "unsigned-integer" => Field::Integer,
            "pattern" if is_array => {
                return Err(refuse("a `pattern` has coordinates, and cannot be an `array`"));
            }
            "pattern" => Field::Pattern,
            "complex" => {
                return Err(refuse("a `complex` matrix cannot be read: there are no complex numbers"));
            }
            _ => return Err(unknown(field, "`real`, `integer` or `pattern`")),
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "skew-symmetric" if field == Field::Pattern => {
                return Err(refuse("a `pattern` has no signs, and cannot be `skew-symmetric`"));
            }
            "skew-symmetric" => Symmetry::Skew,
            "hermitian" => {
                return Err(refuse("only a complex matrix is `hermitian`; a real one is `symmetric`"));
            }
            _ => return Err(unknown(symmetry, "`general`, `symmetric` or `skew-symmetric`")),
        };
        Ok(Matrix { text, is_array, field, symmetry, triple: symbols.tuple(3)? })
    }

    pub fn read(&self, sink: &mut Sink) -> Result<(), Error> {
        let at = |offset: usize| move |message: String| Remark::at(line_at(&self.text, offset), message);
        let mut lines = lines(&self.text)
            .filter(|(_, line)| !matches!(line.trim_ascii_start().as_bytes(), [] | [b'%', ..]));
        let (start, line) =
            lines.next().ok_or_else(|| Remark::new("the file ends before the size of the matrix"))?;
        let size = self.size(line).map_err(at(start))?;
        sink.agent(self.triple);
        [size.rows, size.columns].into_iter().for_each(|count| sink.number(count.into()));

        let (mut count, mut next, mut is_upper) = (0, [self.top(0), 0], None);
        for (offset, line) in lines {
            count += 1;
            if count > size.entries {
                return Err(at(offset)(format!(
                    "this is one entry more than the size says, {}",
                    size.entries
                ))
                .into());
            }
            let ([row, column], value) = self.entry(line, &size, next).map_err(at(offset))?;
            next = if row + 1 < size.rows { [row + 1, column] } else { [self.top(column + 1), column + 1] };
            self.put(sink, row, column, value)?;
            if let Some(image) = self.mirror(row, column, value, &mut is_upper).map_err(at(offset))? {
                self.put(sink, column, row, image)?;
            }
        }
        if count < size.entries {
            let message =
                format!("the number of entries is {} by this size, but the file has {count}", size.entries);
            return Err(at(start)(message).into());
        }
        sink.agent(Symbol::NIL);
        Ok(())
    }

    fn put(&self, sink: &mut Sink, row: i64, column: i64, value: Number) -> Result<(), Error> {
        sink.cons()?;
        sink.agent(self.triple);
        [row.into(), column.into(), value].into_iter().for_each(|number| sink.number(number));
        Ok(())
    }

    /// The first row that an array has of a column.
    fn top(&self, column: i64) -> i64 {
        match self.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        }
    }

    fn size(&self, line: &str) -> Result<Size, String> {
        let count = |word: &str| word.parse().ok().filter(|count| (0..=MAX_INT).contains(count));
        let counts: Option<Vec<i64>> = line.split_ascii_whitespace().map(count).collect();
        let (rows, columns, entries) = match (counts.as_deref(), self.is_array) {
            (Some(&[rows, columns, entries]), false) => (rows, columns, entries.into()),
            (Some(&[rows, columns]), true) => {
                let (height, width) = (i128::from(rows), i128::from(columns));
                let entries = match self.symmetry {
                    Symmetry::General => height * width,
                    Symmetry::Symmetric => height * (height + 1) / 2,
                    Symmetry::Skew => height * (height - 1) / 2,
                };
                (rows, columns, entries)
            }
            (_, true) => return Err(format!("{} is not the numbers of rows and columns", quote(line))),
            (_, false) => {
                return Err(format!("{} is not the numbers of rows, columns and entries", quote(line)));
            }
        };
        if self.symmetry != Symmetry::General && rows != columns {
            return Err(format!("a matrix with a symmetry is square, but this one is {rows} by {columns}"));
        }
        Ok(Size { rows, columns, entries })
    }

    /// `next` is the place of an entry of an array.
    fn entry(&self, line: &str, size: &Size, next: [i64; 2]) -> Result<([i64; 2], Number), String> {
        let misshapen = || {
            let shape = match (self.is_array, self.field) {
                (true, _) => "one value",
                (_, Field::Pattern) => "a row and a column",
                _ => "a row, a column and a value",
            };
            format!("an entry of this matrix is {shape}, but this is {}", quote(line))
        };
        let mut words = line.split_ascii_whitespace();
        let mut word = || words.next().ok_or_else(misshapen);
        let place = match self.is_array {
            true => next,
            false => [index(word()?, "row", size.rows)?, index(word()?, "column", size.columns)?],
        };
        let value = match self.field {
            Field::Pattern => Number::Int(1),
            Field::Integer => integer(word()?)?,
            Field::Real => real(word()?)?,
        };
        if words.next().is_some() { Err(misshapen()) } else { Ok((place, value)) }
    }

    /// The entry that the symmetry adds. Some programs store the upper triangle, but with both, each entry
    /// would come twice.
    fn mirror(
        &self,
        row: i64,
        column: i64,
        value: Number,
        is_upper: &mut Option<bool>,
    ) -> Result<Option<Number>, String> {
        if self.symmetry == Symmetry::Skew && row == column && value.is_true() {
            return Err("the diagonal of a `skew-symmetric` matrix is zero".to_owned());
        }
        if self.symmetry == Symmetry::General || row == column {
            return Ok(None);
        }
        if *is_upper.get_or_insert(row < column) != (row < column) {
            return Err(
                "with a symmetry only one triangle is stored, but this entry is in the other".to_owned()
            );
        }
        Ok(Some(match (self.symmetry, value) {
            (Symmetry::Skew, Number::Int(MIN_INT)) => {
                return Err(format!("{} has more than 63 bits", -MIN_INT));
            }
            (Symmetry::Skew, Number::Int(value)) => Number::Int(-value),
            (Symmetry::Skew, Number::Float(value)) => (0.0 - value.get()).into(),
            _ => value,
        }))
    }
}

fn index(word: &str, what: &str, count: i64) -> Result<i64, String> {
    match word.parse::<i64>() {
        Ok(index) if (1..=count).contains(&index) => Ok(index - 1),
        _ => Err(format!("{} is not a {what} from 1 to {count}", quote(word))),
    }
}

fn integer(word: &str) -> Result<Number, String> {
    match word.parse() {
        Ok(value @ MIN_INT..=MAX_INT) => Ok(Number::Int(value)),
        _ => Err(format!("the matrix is `integer`, but {} is no integer of at most 63 bits", quote(word))),
    }
}

/// Fortran writes a `D` for the exponent of a double.
fn real(word: &str) -> Result<Number, String> {
    match word.parse::<f64>().or_else(|_| word.replace(['d', 'D'], "e").parse()) {
        Ok(value) if value.is_infinite() && word.contains(|letter: char| letter.is_ascii_digit()) => {
            Err(format!("{} is too large for a float", quote(word)))
        }
        Ok(value) => Ok(value.into()),
        Err(_) => {
            Err(format!("{} is not a number as Matrix Market writes one, such as `-1.5e3`", quote(word)))
        }
    }
}

/// Writes the coordinate form, without a symmetry.
pub(crate) fn write(source: Source, term: Port) -> Result<Written, Remark> {
    let misshapen = |what: &str, port: Port| {
        Remark::new(format!("{what} is {}", source.describe(port)))
            .with_help("a matrix is `(rows, columns, [(row, column, value)])`, counted from 0")
    };
    let below = |port: Port, limit: i64| match source.number(port) {
        Some(Number::Int(value)) if (0..limit).contains(&value) => Some(value),
        _ => None,
    };
    let [rows, columns, entries] = source.parts(term).ok_or_else(|| misshapen("the term", term))?;
    let rows = below(rows, i64::MAX).ok_or_else(|| misshapen("the number of rows", rows))?;
    let columns = below(columns, i64::MAX).ok_or_else(|| misshapen("the number of columns", columns))?;

    let (mut body, mut integers, mut floats) = (Vec::new(), 0, 0);
    for entry in source.list(entries).ok_or_else(|| misshapen("the list of entries", entries))? {
        // It is copied once the head is known.
        source.hold(2 * body.len())?;
        let number = integers + floats + 1;
        let entry = entry.map_err(|end| misshapen("the end of the list of entries", end))?;
        let [row, column, value] =
            source.parts(entry).ok_or_else(|| misshapen(&format!("entry {number}"), entry))?;
        for (port, what, count) in [(row, "row", rows), (column, "column", columns)] {
            let wrong = || {
                misshapen(&format!("in a matrix of {rows} by {columns}, the {what} of entry {number}"), port)
            };
            write_number(Number::Int(below(port, count).ok_or_else(wrong)? + 1), &mut body);
            body.push(b' ');
        }
        let value =
            source.number(value).ok_or_else(|| misshapen(&format!("the value of entry {number}"), value))?;
        *(if let Number::Int(_) = value { &mut integers } else { &mut floats }) += 1_u64;
        write_number(value, &mut body);
        body.push(b'\n');
    }

    let (mut written, field) = (Written::default(), if floats > 0 { "real" } else { "integer" });
    writeln!(written.bytes, "{}\n{rows} {columns} {}", BANNER.replace("real", field), integers + floats)
        .expect("a vector takes all");
    written.bytes.append(&mut body);
    if floats > 0 && integers > 0 {
        written
            .notes
            .push(Remark::new("a matrix has one kind of number, so its integers will be read as floats"));
    }
    Ok(written)
}
