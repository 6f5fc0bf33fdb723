//! Terms as pieces, and as text.

use reknit_core::{Builder, Piece, Port, Stop, Symbol, SymbolKind, Symbols};
use reknit_data::{Error, Format, Reader, Remark, Settings};

#[derive(Default)]
struct Recorder(Vec<Piece>);

impl Builder for Recorder {
    fn add(&mut self, pieces: &[Piece]) -> Result<(), Stop> {
        self.0.extend(pieces);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Port {
        unreachable!("a reader leaves that to its caller")
    }
}

pub fn of(format: Format) -> Settings {
    Settings { format: Some(format), ..Settings::default() }
}

pub fn pieces(
    bytes: &[u8],
    settings: &Settings,
    symbols: &mut Symbols,
) -> Result<(Vec<Piece>, Vec<Remark>), Remark> {
    let mut recorder = Recorder::default();
    match Reader::new(bytes.to_vec(), settings, symbols)?.read(&mut recorder) {
        Ok(notes) => Ok((recorder.0, notes)),
        Err(Error::Data(remark)) => Err(remark),
        Err(Error::Stop(stop)) => panic!("{stop:?}"),
    }
}

/// As a program writes it. The empty text is `[]`.
fn show(pieces: &mut impl Iterator<Item = Piece>, symbols: &Symbols) -> String {
    let (mut text, mut elements) = (String::new(), Vec::new());
    loop {
        match pieces.next().unwrap() {
            Piece::Int(value) => return value.to_string(),
            Piece::Float(value) => return value.to_string(),
            Piece::Letter(letter) => text.push(letter),
            Piece::Agent(Symbol::CONS) => elements.push(show(pieces, symbols)),
            Piece::Agent(Symbol::NIL) if text.is_empty() => return format!("[{}]", elements.join(",")),
            Piece::Agent(Symbol::NIL) => return format!("'{text}'"),
            Piece::Agent(symbol) => {
                let ports: Vec<String> = (0..symbols.arity(symbol)).map(|_| show(pieces, symbols)).collect();
                let name = if symbols.kind(symbol) == SymbolKind::Tuple { "" } else { symbols.name(symbol) };
                return if ports.is_empty() {
                    name.to_owned()
                } else {
                    format!("{name}({})", ports.join(","))
                };
            }
        }
    }
}

fn told(remark: &Remark) -> String {
    format!("{}: {} / {}\n", remark.line.unwrap_or(0), remark.message, remark.help.as_deref().unwrap_or(""))
}

/// The term and the notes, or the error.
pub fn read(bytes: impl AsRef<[u8]>, settings: &Settings) -> Result<(String, String), String> {
    let mut symbols = Symbols::default();
    let (pieces, notes) = pieces(bytes.as_ref(), settings, &mut symbols).map_err(|error| told(&error))?;
    let mut pieces = pieces.into_iter();
    let term = show(&mut pieces, &symbols);
    assert_eq!(pieces.next(), None);
    Ok((term, notes.iter().map(told).collect()))
}

/// `words` must be among the notes, and if there are none, there must be no note.
#[track_caller]
pub fn assert_reads(text: &str, settings: &Settings, term: &str, words: &[&str]) {
    let (found, notes) = read(text, settings).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    assert_eq!(found, term, "{text:?}: {notes}");
    assert!(
        words.iter().all(|words| notes.contains(words)) && words.is_empty() == notes.is_empty(),
        "{text:?}: {notes}"
    );
}

#[track_caller]
pub fn assert_refuses(bytes: impl AsRef<[u8]>, settings: &Settings, line: usize, words: &str) {
    let found = read(&bytes, settings);
    let is_right =
        found.as_ref().is_err_and(|error| error.starts_with(&format!("{line}: ")) && error.contains(words));
    assert!(is_right, "{:?}: {found:?}", String::from_utf8_lossy(bytes.as_ref()));
}
