//! Data files as terms, and terms as data files. `docs/data.md` has the rules, as a user sees them.
//!
//! A reader hands its term to an engine in [`Piece`](reknit_core::Piece)s as it goes, so no tree lies between the
//! file and the heap. Nothing is guessed in silence: a doubt is an error or a note, and names its flag.

mod json;
mod matrix;
mod remark;
mod settings;
mod sink;
mod source;
mod table;
mod text;

pub use json::MAX_DEPTH;
use reknit_core::primitive::Look;
use reknit_core::{Builder, Port, Symbols};
pub use remark::{Error, Remark};
pub use settings::{Decimal, Delimiter, Format, Settings, Strings};
use sink::Sink;
use source::Source;
pub use text::MAX_BYTES;

/// A file whose format is known, and whose symbols the program has.
pub struct Reader {
    kind: Kind,
    notes: Vec<Remark>,
}

enum Kind {
    Table(Box<table::Table>),
    Json(json::Document),
    Matrix(matrix::Matrix),
}

impl Reader {
    /// Decodes a file and looks at its head. Without a format, the first characters choose one.
    pub fn new(bytes: Vec<u8>, settings: &Settings, symbols: &mut Symbols) -> Result<Reader, Remark> {
        let mut notes = Vec::new();
        let text = text::decode(bytes, &mut notes)?;
        let kind = match settings.format.unwrap_or_else(|| Format::of_text(&text)) {
            format @ (Format::Json | Format::JsonLines) => {
                Kind::Json(json::Document::new(text, format, symbols)?)
            }
            Format::MatrixMarket => Kind::Matrix(matrix::Matrix::new(text, symbols)?),
            format => Kind::Table(Box::new(table::Table::new(text, format, settings, symbols, &mut notes)?)),
        };
        Ok(Reader { kind, notes })
    }

    /// Builds the term, and returns the notes for the user.
    pub fn read(mut self, builder: &mut dyn Builder) -> Result<Vec<Remark>, Error> {
        let mut sink = Sink::new(builder);
        match &self.kind {
            Kind::Table(table) => table.read(&mut sink, &mut self.notes)?,
            Kind::Json(document) => document.read(&mut sink)?,
            Kind::Matrix(matrix) => matrix.read(&mut sink)?,
        }
        sink.flush()?;
        Ok(self.notes)
    }
}

/// The contents of a file, and the notes for the user.
#[derive(Debug, Default)]
pub struct Written {
    /// UTF-8.
    pub bytes: Vec<u8>,
    /// What will not read back as it was, or was guessed.
    pub notes: Vec<Remark>,
}

/// Writes the term at a port. Without a format, it is CSV.
pub fn write(look: &dyn Look, symbols: &Symbols, term: Port, settings: &Settings) -> Result<Written, Remark> {
    let source = Source { look, symbols };
    match settings.format.unwrap_or(Format::Csv) {
        format @ (Format::Json | Format::JsonLines) => json::write(source, term, format, settings.strings),
        Format::MatrixMarket => matrix::write(source, term),
        format => table::write(source, term, format, settings),
    }
}
