//! Gathers the pieces of a term, and hands them to the engine a batch at a time.

use reknit_core::{Builder, Number, Piece, Stop, Symbol};

/// So many pieces stay in the first cache.
const BATCH: usize = 1024;

pub(crate) struct Sink<'a> {
    pieces: Vec<Piece>,
    builder: &'a mut dyn Builder,
    /// Whether the last pieces may yet be taken back.
    is_held: bool,
}

impl<'a> Sink<'a> {
    pub fn new(builder: &'a mut dyn Builder) -> Sink<'a> {
        Sink { pieces: Vec::with_capacity(2 * BATCH), builder, is_held: false }
    }

    #[inline]
    pub fn agent(&mut self, symbol: Symbol) {
        self.pieces.push(Piece::Agent(symbol));
    }

    #[inline]
    pub fn number(&mut self, number: Number) {
        self.pieces.push(match number {
            Number::Int(value) => Piece::Int(value),
            Number::Float(value) => Piece::Float(value),
        });
    }

    /// Starts the next element of a list.
    #[inline]
    pub fn cons(&mut self) -> Result<(), Stop> {
        self.agent(Symbol::CONS);
        self.make_room()
    }

    pub fn text(&mut self, text: &str) -> Result<(), Stop> {
        for letter in text.chars() {
            self.pieces.push(Piece::Letter(letter));
            self.make_room()?;
        }
        self.agent(Symbol::NIL);
        Ok(())
    }

    /// The same, for a text that needs no batches.
    #[inline]
    pub fn short_text(&mut self, text: &str) {
        match text.is_ascii() {
            true => self.pieces.extend(text.bytes().map(|byte| Piece::Letter(byte.into()))),
            false => self.pieces.extend(text.chars().map(Piece::Letter)),
        }
        self.agent(Symbol::NIL);
    }

    /// Keeps the pieces that `add` adds only if it succeeds.
    #[inline]
    pub fn attempt<T>(&mut self, add: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let length = self.pieces.len();
        self.is_held = true;
        let result = add(self);
        self.is_held = false;
        if result.is_none() {
            self.pieces.truncate(length);
        }
        result
    }

    #[inline]
    pub fn make_room(&mut self) -> Result<(), Stop> {
        if self.pieces.len() < BATCH || self.is_held { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        self.builder.add(&self.pieces)?;
        self.pieces.clear();
        Ok(())
    }
}
