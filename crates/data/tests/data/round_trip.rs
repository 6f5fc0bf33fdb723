//! What is written is read back as the same term, with no flag. `REKNIT_SEEDS=100000` runs more terms.

use reknit_core::{Engine, Float, MAX_INT, MIN_INT, Options, Piece, Rng, RuleBook, Symbol};
use reknit_data::{Decimal, Format, Settings, Strings, write};
use reknit_reference::ReferenceEngine;

use crate::support::*;

/// Texts are put together from what the readers and spreadsheets are apt to take for something else.
const SCRAPS: [&str; 40] = [
    "a", "name", "Zoë", "😀", " ", "  ", "\t", "\n", "\r", "\r\n", ",", ";", "|", "\"", "'", "''", "=", "+",
    "-", "@", "#", "%", "0", "7", "007", "1,234", "1.5", "e3", "nan", "inf", "true", "n/a", "sep=", "Total",
    "\u{feff}", "\u{a0}", "[", "{", "\\", ".",
];

struct Maker {
    rng: Rng,
    book: RuleBook,
    pieces: Vec<Piece>,
}

impl Maker {
    fn below(&mut self, limit: usize) -> usize {
        self.rng.below(limit as i64) as usize
    }

    fn agent(&mut self, symbol: Symbol) {
        self.pieces.push(Piece::Agent(symbol));
    }

    fn list(&mut self, most: usize, mut element: impl FnMut(&mut Maker)) {
        for _ in 0..self.below(most + 1) {
            self.agent(Symbol::CONS);
            element(self);
        }
        self.agent(Symbol::NIL);
    }

    fn integer(&mut self) {
        let value = match self.below(8) {
            0 => [MIN_INT, MAX_INT, 2020, 2021][self.below(4)],
            1 => self.rng.below(MAX_INT) * 2 - MAX_INT,
            2 | 3 => self.rng.below(3000) - 1000,
            _ => self.rng.below(130),
        };
        self.pieces.push(Piece::Int(value));
    }

    fn float(&mut self, is_finite: bool) {
        let value = match self.below(4) {
            0 => {
                [0.0, -0.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 5e-324, 1e21][self.below(8)]
            }
            1 => f64::from_bits((self.rng.below(MAX_INT) as u64) << 2 | self.below(4) as u64),
            _ => self.rng.below(100_000) as f64 / 1000.0,
        };
        self.pieces.push(Piece::Float(Float::new(if is_finite && !value.is_finite() { 1.0 } else { value })));
    }

    fn text(&mut self) {
        for _ in 0..self.below(4) {
            let scrap = if self.below(3) == 0 { "word" } else { SCRAPS[self.below(SCRAPS.len())] };
            self.pieces.extend(scrap.chars().map(Piece::Letter));
        }
        self.agent(Symbol::NIL);
    }

    /// Most cells are of their column's kind.
    fn table(&mut self) {
        let kinds: Vec<usize> = (0..=self.below(4)).map(|_| self.below(3)).collect();
        let most = if self.below(500) == 0 { 3000 } else { 6 };
        self.list(most, |maker| {
            if kinds.len() > 1 {
                let tuple = maker.book.symbols.tuple(kinds.len()).unwrap();
                maker.agent(tuple);
            }
            for &kind in &kinds {
                match if maker.below(4) == 0 { maker.below(3) } else { kind } {
                    0 => maker.integer(),
                    1 => maker.float(false),
                    _ => maker.text(),
                }
            }
        });
    }

    fn json(&mut self, depth: usize) {
        match self.below(if depth == 0 { 4 } else { 8 }) {
            0 => self.integer(),
            1 => self.float(true),
            2 => self.text(),
            3 => {
                let name = ["True", "False", "None"][self.below(3)];
                let word = self.book.symbols.named(name, 0).unwrap();
                self.agent(word);
            }
            4 => self.list(3, Maker::integer),
            5 => self.list(4, |maker| maker.json(depth - 1)),
            _ => {
                let object = self.book.symbols.named("Object", 1).unwrap();
                self.agent(object);
                self.list(4, |maker| {
                    maker.agent(Symbol::PAIR);
                    maker.text();
                    maker.json(depth - 1);
                });
            }
        }
    }

    fn matrix(&mut self) {
        let (triple, is_real) = (self.book.symbols.tuple(3).unwrap(), self.below(2) == 0);
        let size = [(); 2].map(|()| [1, 5, MAX_INT][self.below(3)]);
        self.agent(triple);
        self.pieces.extend(size.map(Piece::Int));
        self.list(8, |maker| {
            maker.agent(triple);
            let place = size.map(|count| Piece::Int(maker.rng.below(count)));
            maker.pieces.extend(place);
            if is_real { maker.float(false) } else { maker.integer() }
        });
    }
}

fn without_letters(pieces: &[Piece]) -> Vec<Piece> {
    let spelt = |&piece: &Piece| match piece {
        Piece::Letter(letter) => vec![Piece::Agent(Symbol::CONS), Piece::Int(u32::from(letter).into())],
        _ => vec![piece],
    };
    pieces.iter().flat_map(spelt).collect()
}

/// The file, which has been found to give the term again.
fn round_trip(seed: u64, settings: &Settings, make: impl Fn(&mut Maker)) -> String {
    let mut maker = Maker { rng: Rng::new(seed), book: RuleBook::default(), pieces: Vec::new() };
    make(&mut maker);
    let mut engine = ReferenceEngine::new(Options::default());
    let mut builder = engine.builder(&maker.book).unwrap();
    maker.pieces.chunks(1 + seed as usize % 70).for_each(|batch| builder.add(batch).unwrap());
    let term = builder.finish();

    let written = write(&(&engine as &dyn Engine), &maker.book.symbols, term, settings).unwrap();
    let text = String::from_utf8(written.bytes).unwrap();
    let found = pieces(text.as_bytes(), &of(settings.format.unwrap()), &mut maker.book.symbols);
    let (found, notes) = found.unwrap_or_else(|error| panic!("seed {seed}: {text:?}: {error:?}"));
    assert!(without_letters(&found) == without_letters(&maker.pieces), "seed {seed}: {text:?}: {notes:?}");
    text
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("REKNIT_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(1500)
}

#[test]
fn csv() {
    for seed in seeds() {
        let text = round_trip(seed, &of(Format::Csv), Maker::table);
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
        for record in reader.records().map(Result::unwrap) {
            let is_formula = |cell: &str| {
                cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err()
            };
            assert!(!record.iter().any(is_formula), "seed {seed}: {text:?}");
        }
    }
}

#[test]
fn csv_with_decimal_commas() {
    let settings = Settings { decimal: Some(Decimal::Comma), ..of(Format::Csv) };
    seeds().for_each(|seed| drop(round_trip(seed, &settings, Maker::table)));
}

#[test]
fn tsv() {
    seeds().for_each(|seed| drop(round_trip(seed, &of(Format::Tsv), Maker::table)));
}

#[test]
fn text() {
    seeds().for_each(|seed| drop(round_trip(seed, &of(Format::Text), Maker::table)));
}

#[test]
fn json() {
    for seed in seeds() {
        let strings = [Strings::Guess, Strings::Always, Strings::Never][seed as usize % 3];
        round_trip(seed, &Settings { strings, ..of(Format::Json) }, |maker| maker.json(4));
    }
}

#[test]
fn json_lines() {
    seeds().for_each(|seed| {
        drop(round_trip(seed, &of(Format::JsonLines), |maker| maker.list(4, |maker| maker.json(2))))
    });
}

#[test]
fn matrix_market() {
    seeds().for_each(|seed| drop(round_trip(seed, &of(Format::MatrixMarket), Maker::matrix)));
}
