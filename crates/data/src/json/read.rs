//! Turns what `serde_json` finds into pieces.

use std::fmt;

use reknit_core::{MAX_INT, MIN_INT, Stop, Symbol, Symbols};
use serde_core::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::Deserializer;

use super::{MAX_DEPTH, OBJECT, WORDS};
use crate::remark::quote;
use crate::text::{line_at, lines};
use crate::{Error, Format, Remark, Sink};

pub(crate) struct Document {
    text: String,
    is_lines: bool,
    object: Symbol,
    /// In the order of [`WORDS`].
    words: Vec<Symbol>,
}

struct Walk<'a, 'b> {
    document: &'a Document,
    sink: &'a mut Sink<'b>,
    depth: usize,
    stop: Option<Stop>,
    /// Whether a number may have been an integer that is too long. `serde_json` hands those over as floats.
    has_huge_number: bool,
}

/// The next value. In a list, a cell is put before it, once it is known to be there.
struct Value<'w, 'a, 'b> {
    walk: &'w mut Walk<'a, 'b>,
    place: Place,
}

#[derive(PartialEq, Eq)]
enum Place {
    Alone,
    Element,
    Key,
}

impl Document {
    pub fn new(text: String, format: Format, symbols: &mut Symbols) -> Result<Document, Remark> {
        let words = WORDS.iter().map(|(name, _)| symbols.named(name, 0)).collect::<Result<_, _>>()?;
        Ok(Document { text, is_lines: format == Format::JsonLines, object: symbols.named(OBJECT, 1)?, words })
    }

    pub fn read(&self, sink: &mut Sink) -> Result<(), Error> {
        let mut walk = Walk { document: self, sink, depth: 0, stop: None, has_huge_number: false };
        if self.is_lines {
            for (offset, line) in lines(&self.text).filter(|(_, line)| !line.trim().is_empty()) {
                walk.parse(line, offset, Place::Element)?;
            }
            walk.sink.agent(Symbol::NIL);
        } else {
            walk.parse(&self.text, 0, Place::Alone)?;
        }
        match walk.has_huge_number.then(|| long_integer(&self.text)).flatten() {
            Some((offset, digits)) => {
                let message = format!("the integer {} has more than 63 bits", quote(digits));
                let error = Remark::at(line_at(&self.text, offset), message);
                Err(error.with_help("write it as a string, or with `.0` for the nearest float").into())
            }
            None => Ok(()),
        }
    }
}

impl Walk<'_, '_> {
    /// `text` starts at this offset of the document.
    fn parse(&mut self, text: &str, offset: usize, place: Place) -> Result<(), Error> {
        let mut json = Deserializer::from_str(text);
        json.disable_recursion_limit();
        let Err(error) = Value { walk: self, place }.deserialize(&mut json).and_then(|()| json.end()) else {
            return Ok(());
        };
        if let Some(stop) = self.stop.take() {
            return Err(stop.into());
        }
        let (row, whole) =
            (text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or(""), error.to_string());
        let line = line_at(&self.document.text, offset) + error.line().saturating_sub(1);
        let (before, rest) = row.split_at(row.floor_char_boundary(error.column().saturating_sub(1)));
        let found = if error.is_eof() { String::new() } else { format!(", at {}", quote(rest.trim_end())) };
        let problem = whole.rsplit_once(" at line ").map_or(&*whole, |(problem, _)| problem);
        let remark = Remark::at(line, format!("{problem} in column {}{found}", before.chars().count() + 1));
        Err(match problem {
            _ if text.trim().is_empty() => Remark::new("the file is empty, which JSON never is"),
            "trailing characters" if !self.document.is_lines => {
                remark.with_help("if each line has a value of its own, give `--format jsonl`")
            }
            _ if ["NaN", "Infinity"].iter().any(|word| rest.starts_with(word)) => remark.with_help(
                "JSON has no such number, though Python writes it; put `null` there, as pandas does",
            ),
            _ if self.document.is_lines && error.is_eof() => {
                remark.with_help("if one value goes on over several lines, give `--format json`")
            }
            _ => remark,
        }
        .into())
    }

    fn check<E: de::Error>(&mut self, done: Result<(), Stop>) -> Result<(), E> {
        self.stop = done.err();
        if self.stop.is_none() { Ok(()) } else { Err(E::custom("no room")) }
    }

    fn enter<E: de::Error>(&mut self) -> Result<(), E> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            Err(E::custom(format!("values are nested more than {MAX_DEPTH} deep")))
        } else {
            Ok(())
        }
    }

    fn leave(&mut self) {
        self.depth -= 1;
        self.sink.agent(Symbol::NIL);
    }
}

impl<'de> DeserializeSeed<'de> for Value<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        if self.place != Place::Alone {
            let done = self.walk.sink.cons();
            self.walk.check(done)?;
        }
        if self.place == Place::Key {
            self.walk.sink.agent(Symbol::PAIR);
        }
        json.deserialize_any(self.walk)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.sink.agent(self.document.words[usize::from(value)]);
        Ok(())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.sink.agent(self.document.words[2]);
        Ok(())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        if !(MIN_INT..=MAX_INT).contains(&value) {
            return self.visit_f64(value as f64);
        }
        self.sink.number(value.into());
        Ok(())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.visit_i64(value.try_into().unwrap_or(i64::MAX))
    }

    fn visit_f64<E>(self, value: f64) -> Result<(), E> {
        self.has_huge_number |= value.abs() >= MAX_INT as f64;
        self.sink.number(value.into());
        Ok(())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let done = self.sink.text(text);
        self.check(done)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        self.enter()?;
        while elements.next_element_seed(Value { walk: self, place: Place::Element })?.is_some() {}
        self.leave();
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        self.enter()?;
        self.sink.agent(self.document.object);
        while members.next_key_seed(Value { walk: self, place: Place::Key })?.is_some() {
            members.next_value_seed(Value { walk: self, place: Place::Alone })?;
        }
        self.leave();
        Ok(())
    }
}

/// The first integer of more than 63 bits in valid JSON.
fn long_integer(text: &str) -> Option<(usize, &str)> {
    let (bytes, mut at, mut is_in_string) = (text.as_bytes(), 0, false);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => at += 1,
            b'-' | b'0'..=b'9' if !is_in_string => {
                let length = bytes[at..].iter().take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
                let number = &text[at..at + length];
                if !number.contains(['.', 'e', 'E']) && !matches!(number.parse(), Ok(MIN_INT..=MAX_INT)) {
                    return Some((at, number));
                }
                at += length - 1;
            }
            _ => {}
        }
        at += 1;
    }
    None
}
