//! Any bytes, in each format: a reader gives one whole term or an error, and what is written
//! again reads back the same.
#![no_main]

use libfuzzer_sys::fuzz_target;
use reknit_core::{Engine, Options, Port, RuleBook, Symbols, View};
use reknit_data::{Decimal, Delimiter, Error, Format, Reader, Settings, write};
use reknit_reference::ReferenceEngine;

const FORMATS: [Format; 6] =
    [Format::Csv, Format::Tsv, Format::Text, Format::MatrixMarket, Format::Json, Format::JsonLines];

fn load(bytes: &[u8], settings: &Settings, book: &mut RuleBook) -> Option<(ReferenceEngine, Port)> {
    let reader = Reader::new(bytes.to_vec(), settings, &mut book.symbols).ok()?;
    let mut engine = ReferenceEngine::new(Options::default());
    let mut builder = engine.builder(book).unwrap();
    if let Err(error) = reader.read(&mut *builder) {
        assert!(
            matches!(error, Error::Data(remark) if remark.line.is_none_or(|line| line <= bytes.len() + 1))
        );
        return None;
    }
    let term = builder.finish();
    Some((engine, term))
}

fn flat((engine, term): &(ReferenceEngine, Port), symbols: &Symbols) -> Vec<View> {
    let (mut views, mut pending) = (Vec::new(), vec![*term]);
    while let Some(port) = pending.pop() {
        views.push(engine.view(port));
        if let View::Agent(symbol) = engine.view(port) {
            pending.extend((0..symbols.arity(symbol)).map(|index| engine.child(port, index)));
        }
    }
    views
}

fuzz_target!(|bytes: &[u8]| {
    // The length chooses the flags, so that ordinary files are seeds.
    let choice = bytes.len();
    for format in FORMATS {
        let plain = Settings { format: Some(format), ..Settings::default() };
        let flagged = Settings {
            delimiter: [None, Some(Delimiter::Byte(b':')), Some(Delimiter::Spaces), Some(Delimiter::None)]
                [choice % 4],
            decimal: [None, Some(Decimal::Point), Some(Decimal::Comma)][choice % 3],
            header: [None, None, None, Some(true), Some(false)][choice % 5],
            skip: (choice % 7 == 0).then_some(1),
            text_columns: Vec::from_iter((choice % 11 == 0).then_some(1)),
            ..plain.clone()
        };
        for settings in [&plain, &flagged].into_iter().take(if format.is_table() { 2 } else { 1 }) {
            let mut book = RuleBook::default();
            let Some(first) = load(bytes, settings, &mut book) else { continue };
            let Ok(written) = write(&(&first.0 as &dyn Engine), &book.symbols, first.1, &plain) else {
                continue;
            };
            let text = String::from_utf8_lossy(&written.bytes);
            let second =
                load(&written.bytes, &plain, &mut book).unwrap_or_else(|| panic!("{format:?}: {text:?}"));
            assert!(flat(&first, &book.symbols) == flat(&second, &book.symbols), "{format:?}: {text:?}");
        }
    }
});
