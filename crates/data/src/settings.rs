//! What the user has said of a file. What is left unsaid is found out, or asked for.

use std::path::Path;

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A table, most likely with commas.
    Csv,
    /// A table, most likely with tabs.
    Tsv,
    /// A table that may also be set out with spaces, or lines of text.
    Text,
    /// One JSON value.
    Json,
    /// A list of JSON values, one on each line.
    JsonLines,
    /// A matrix.
    MatrixMarket,
}

impl Format {
    /// What the extension says, in either case.
    pub fn of_path(path: &Path) -> Option<Format> {
        Some(match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "csv" => Format::Csv,
            "tsv" | "tab" => Format::Tsv,
            "txt" | "dat" => Format::Text,
            "json" => Format::Json,
            "jsonl" | "ndjson" => Format::JsonLines,
            "mtx" | "mm" => Format::MatrixMarket,
            _ => return None,
        })
    }

    pub(crate) fn of_text(text: &str) -> Format {
        match text.trim_start().as_bytes() {
            [b'[' | b'{', ..] => Format::Json,
            [b'%', b'%', ..] => Format::MatrixMarket,
            _ => Format::Text,
        }
    }

    /// Whether it has rows and columns of cells.
    pub fn is_table(self) -> bool {
        matches!(self, Format::Csv | Format::Tsv | Format::Text)
    }
}

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// One ASCII character, which is no quote and no line end.
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// Nothing: each line is one cell, with any quotes that it has.
    None,
}

/// What stands before the fraction of a number. The other one may group its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Which lists of integers are written to JSON as strings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strings {
    /// Those that look like text, with a note.
    #[default]
    Guess,
    /// All that are printable.
    Always,
    /// Only the keys of objects.
    Never,
}

/// The flags of one file.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// From a flag, or from the extension.
    pub format: Option<Format>,
    /// Of a table.
    pub delimiter: Option<Delimiter>,
    /// Of a table.
    pub decimal: Option<Decimal>,
    /// Whether a table that is read has a header.
    pub header: Option<bool>,
    /// The lines above a table that is read.
    pub skip: Option<usize>,
    /// The columns, counted from 0, whose cells are read as text whatever they look like.
    pub text_columns: Vec<usize>,
    /// Whether a row that is read counts though its cells are all empty.
    pub keeps_empty_rows: Option<bool>,
    /// Whether an apostrophe marks the texts of a table that a spreadsheet would change. Unless denied, it does.
    pub guard: Option<bool>,
    /// The header of a table that is written.
    pub columns: Vec<String>,
    /// For JSON that is written.
    pub strings: Strings,
}
