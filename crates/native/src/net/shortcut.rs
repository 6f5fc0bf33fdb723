//! The usual cases of the primitives that inner loops call, straight on the words that machine code passes. They spare
//! the way through [`Heap`](reknit_core::primitive::Heap), which takes longer than their work.

use reknit_core::primitive::key::Walk;
use reknit_core::primitive::text::parse_integer;
use reknit_core::primitive::{Stream, Work, print_text};
use reknit_core::{Run, Stop, Symbol, Symbols};
use reknit_ir::Word;
use rustc_hash::FxHashSet;

use super::text::{self, NIL};
use super::{Graph, array};
use crate::memory::Full;

/// A buffer that has grown beyond so many bytes is not kept.
const KEPT_BYTES: usize = 1 << 10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shortcut {
    Show,
    /// With the number of the symbol `Some`.
    ParseInt(u16),
    Print,
    Hash,
    Order,
    Push,
    Pop,
}

impl Shortcut {
    pub fn of(symbol: Symbol, symbols: &Symbols) -> Option<Shortcut> {
        // A host function may have any name.
        let primitive =
            symbols.ruleless(symbol).filter(|primitive| matches!(primitive.work, Work::Terms(_)))?;
        Some(match primitive.name() {
            "print" => Shortcut::Print,
            "show" => Shortcut::Show,
            "parseInt" => Shortcut::ParseInt(symbols.find("Some", 1)?.0.try_into().ok()?),
            "hash" => Shortcut::Hash,
            "order" => Shortcut::Order,
            "push" => Shortcut::Push,
            "pop" => Shortcut::Pop,
            _ => return None,
        })
    }
}

impl Graph {
    /// Whether the context's arguments are sure to be what the primitive waits for.
    #[inline]
    pub(super) fn is_surely_ready(&self, symbol: Symbol, symbols: &Symbols) -> bool {
        let [first, second, ..] = self.heap.context.args;
        match self.symbols[symbol.index()].shortcut {
            Some(Shortcut::Show | Shortcut::ParseInt(_) | Shortcut::Hash) => {
                first.is_leaf() || self.is_whole(first)
            }
            Some(Shortcut::Print) => is_token(second, symbols) && self.is_whole(first),
            Some(Shortcut::Push) => array::is_array(second),
            Some(Shortcut::Pop) => array::is_array(first),
            _ => false,
        }
    }

    /// Does the primitive's work on the context's arguments, if this is a usual case. Returns whether it is.
    #[inline]
    pub(super) fn take_shortcut(
        &mut self,
        symbol: Symbol,
        symbols: &Symbols,
        run: &Run,
    ) -> Result<bool, Stop> {
        let ([first, second, ..], walk) = (self.heap.context.args, Walk::of(symbols, &run.control.interrupt));
        let shortcut = self.symbols[symbol.index()].shortcut;
        self.heap.context.args[0] = match shortcut {
            Some(Shortcut::Show) if first.is_int() => self.numeral(first.as_int())?,
            Some(Shortcut::ParseInt(some))
                if let Some(Some(value)) = self.with_text(first, parse_integer) =>
            {
                self.free_whole(first);
                let cell = self.heap.allocate(self.sizes.words(1))?;
                cell.set(0, Word::int(value));
                Word::agent(Symbol(some.into()), cell.0)
            }
            Some(Shortcut::Print)
                if let Some(printed) =
                    self.with_text(first, |text| print_text(run, symbol, Stream::Output, text)) =>
            {
                printed?;
                self.free_whole(first);
                self.resolve(second)
            }
            Some(Shortcut::Hash) => {
                let hash = self.hash_key(first, walk)?;
                self.free_whole(first);
                Word::int(hash)
            }
            Some(Shortcut::Order) => {
                let order = self.order_keys([first, second], walk)?;
                [first, second].into_iter().for_each(|key| self.free_whole(key));
                Word::int(order as i64)
            }
            Some(Shortcut::Push) if array::is_array(second) => {
                let element = self.resolve(first);
                self.push_element(second, element)?
            }
            Some(Shortcut::Pop) if array::is_array(first) && array::length(first) > 0 => {
                let (array, last) = self.pop_element(first)?;
                self.heap.context.args[1] = array;
                last
            }
            _ => return Ok(false),
        };
        self.heap.context.count += 1;
        Ok(true)
    }

    #[inline]
    pub(super) fn free_whole(&mut self, term: Word) {
        if !term.is_leaf() {
            self.free_term(term, &mut FxHashSet::default());
        }
    }

    fn numeral(&mut self, value: i64) -> Result<Word, Full> {
        const BASE: u64 = 10;
        let (mut list, mut rest) = (NIL, value.unsigned_abs());
        while rest > 0 || list == NIL {
            list = self.cons(Word::int(i64::from(b'0') + (rest % BASE) as i64), list)?;
            rest /= BASE;
        }
        if value < 0 { self.cons(Word::int(b'-'.into()), list) } else { Ok(list) }
    }

    #[inline]
    fn cons(&mut self, head: Word, tail: Word) -> Result<Word, Full> {
        let cell = self.heap.allocate(self.sizes.words(2))?;
        cell.set(0, head);
        cell.set(1, tail);
        Ok(Word::agent(Symbol::CONS, cell.0))
    }

    /// None if the term is no text, or an empty one.
    #[inline]
    fn with_text<T>(&mut self, list: Word, read: impl FnOnce(&str) -> T) -> Option<T> {
        let is_text = text::read(list, &mut self.bytes).is_some_and(|rest| rest.get(0) == NIL);
        let value = str::from_utf8(&self.bytes).ok().filter(|_| is_text).map(read);
        self.bytes.clear();
        self.bytes.shrink_to(KEPT_BYTES);
        value
    }
}

fn is_token(word: Word, symbols: &Symbols) -> bool {
    word.is_leaf() && symbols.is_token(word.symbol())
}
