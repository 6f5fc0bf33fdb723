//! Packed texts. A *run* is one cell that stands for the list cells of some letters. See `docs/primitives.md`.
//!
//! Its ports are the number of its letters, their UTF-8 in integers, and the rest of the list. It is never frozen, so
//! whoever meets one owns it, and may unpack it.

use reknit_core::{MAX_SYMBOLS, RUN_PORTS, Symbol};
use reknit_ir::Word;
use rustc_hash::FxHashSet;

use super::{Child, Graph, Pair, view};
use crate::memory::{Cell, Full, Ports, WORD};

const LETTERS: usize = 0;
pub(super) const TAIL: usize = RUN_PORTS - 1;
/// The bytes in one port. Its lowest is 0, so that it is an integer.
const PORT_BYTES: usize = WORD as usize - 1;
/// The most bytes in one run.
pub(crate) const RUN_BYTES: usize = (TAIL - 1) * PORT_BYTES;
/// A run is copied so many times before `Dup` unpacks and shares it. All its copies then take less room than its list.
const MAX_COPIES: u64 = 3;
/// The port whose lowest byte counts those.
const COPIES: usize = 1;
pub(super) const NIL: Word = Word::agent(Symbol::NIL, 0);

#[inline]
pub(crate) fn is_run(word: Word) -> bool {
    word.tag() == Word::tag_of(Symbol::RUN)
}

/// The number of a run's letters.
#[inline]
pub(super) fn letters(run: Word) -> i64 {
    Ports::of(run).get(LETTERS).as_int()
}

/// Whether a run has been copied as often as that is worth it.
#[inline]
pub(super) fn is_worn(run: Word) -> bool {
    Ports::of(run).get(COPIES).0 as u8 == Word::int(MAX_COPIES as i64).0 as u8
}

/// Counts one more copy of the run in this cell.
#[inline]
pub(super) fn wear(run: Cell) {
    if !is_worn(Word::agent(Symbol::RUN, run.0)) {
        run.set(COPIES, Word(run.get(COPIES).0 + Word::int(1).0));
    }
}

/// The bytes of a run, and how many there are.
pub(super) struct Bytes([u8; RUN_BYTES], usize);

impl Bytes {
    #[inline]
    pub fn of(run: Word) -> Bytes {
        const HIGH_BITS: u64 = u64::from_ne_bytes([0x80; 8]);
        let (mut bytes, mut length) = ([0; RUN_BYTES], letters(run) as usize);
        for (port, part) in bytes.as_chunks_mut::<PORT_BYTES>().0.iter_mut().enumerate() {
            let bits = Ports::of(run).get(1 + port).0;
            part.copy_from_slice(&bits.to_le_bytes()[1..]);
            if bits & HIGH_BITS != 0 {
                // A byte that goes on with a letter starts with the bits 10.
                length += (bits & !(bits << 1) & HIGH_BITS).count_ones() as usize;
            }
        }
        Bytes(bytes, length)
    }

    #[inline]
    pub fn get(&self) -> &[u8] {
        &self.0[..self.1]
    }

    pub fn text(&self) -> &str {
        str::from_utf8(self.get()).expect("a run has whole letters")
    }
}

/// The ports, but for the tail, of each run of a text.
pub(super) fn runs(mut text: &str) -> impl Iterator<Item = [Word; TAIL]> {
    std::iter::from_fn(move || {
        let (part, mut bytes, mut ports);
        (part, text) = text.split_at(text.floor_char_boundary(RUN_BYTES));
        (bytes, ports) = ([0; RUN_BYTES + 1], [Word(0); TAIL]);
        bytes[..part.len()].copy_from_slice(part.as_bytes());
        ports[LETTERS] = Word::int(if part.is_ascii() { part.len() } else { part.chars().count() } as i64);
        for (port, bits) in ports[1..].iter_mut().zip(bytes.windows(WORD as usize).step_by(PORT_BYTES)) {
            *port = Word(u64::from_le_bytes(bits.try_into().expect("it is a word")) << u8::BITS);
        }
        (!part.is_empty()).then_some(ports)
    })
}

fn letter_word(letter: char) -> Word {
    Word::int(u32::from(letter).into())
}

/// A list cell that lies inside a run, for those who only look. It is a word that is in no net: the run's, with a spare
/// symbol that says at which byte its letter starts.
#[derive(Clone, Copy)]
pub(crate) struct Cursor(Ports, usize);

impl Cursor {
    /// None unless the word is a run or a cursor.
    #[inline]
    pub fn of(word: Word) -> Option<Cursor> {
        let offset = if is_run(word) { 0 } else { word.symbol().index().checked_sub(MAX_SYMBOLS)? };
        (offset < RUN_BYTES).then(|| Cursor(Ports::of(word), offset))
    }

    pub fn child(self, index: usize) -> Child {
        let Cursor(run, offset) = self;
        let byte = |at: usize| run.get(1 + at / PORT_BYTES).0.to_le_bytes()[1 + at % PORT_BYTES];
        let width = byte(offset).leading_ones().max(1) as usize;
        if index == 0 {
            let first = i64::from(byte(offset) & if width == 1 { 0x7f } else { 0x7f >> width });
            let code =
                (offset + 1..offset + width).fold(first, |code, at| code << 6 | i64::from(byte(at) & 0x3f));
            return Child::Packed(Word::int(code));
        }
        // The bytes past the last are 0, but so is one letter.
        let next = offset + width;
        if next < RUN_BYTES
            && (byte(next) != 0 || next < Bytes::of(Word::agent(Symbol::RUN, run.address())).1)
        {
            Child::Packed(Word::agent(Symbol((MAX_SYMBOLS + next) as u32), run.address()))
        } else {
            Child::At(run.field(TAIL))
        }
    }
}

/// A place in a list, from which its packed letters are read as bytes.
pub(super) struct Reader {
    /// The run that it is in, with its bytes and the next of them; or else the rest of the list.
    word: Word,
    bytes: Bytes,
    next: usize,
}

impl Reader {
    pub fn new(word: Word) -> Reader {
        Reader { word, bytes: if is_run(word) { Bytes::of(word) } else { Bytes([0; RUN_BYTES], 0) }, next: 0 }
    }

    /// The rest of the run. It is empty where there is none.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes.get()[self.next..]
    }

    /// Goes past some of those, which are whole letters.
    pub fn skip(&mut self, count: usize) {
        self.next += count;
        if self.bytes().is_empty() {
            *self = Reader::new(view(Ports::of(self.word).get(TAIL)).1);
        }
    }

    /// The rest of the list, which may be a [`Cursor`].
    pub fn rest(&self) -> Word {
        if self.next == 0 {
            self.word
        } else {
            Word::agent(Symbol((MAX_SYMBOLS + self.next) as u32), self.word.address())
        }
    }
}

/// Adds the letters with which a list starts to `bytes`. Returns the port that has the rest, unless it took none.
#[inline]
pub(super) fn read(mut list: Word, bytes: &mut Vec<u8>) -> Option<Ports> {
    let mut rest = None;
    loop {
        let cell = Ports::of(list);
        let tail = if list.tag() == Word::tag_of(Symbol::CONS) {
            let head = cell.get(0);
            match u32::try_from(head.as_int()).ok().filter(|_| head.is_int()) {
                Some(code @ ..0x80) => bytes.push(code as u8),
                code if let Some(letter) = code.and_then(char::from_u32) => {
                    bytes.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes())
                }
                _ => return rest,
            }
            cell.field(1)
        } else if is_run(list) {
            bytes.extend_from_slice(Bytes::of(list).get());
            cell.field(TAIL)
        } else if list.is_wire() && !view(list).1.is_wire() {
            list = view(list).1;
            continue;
        } else {
            return rest;
        };
        (list, rest) = (tail.get(0), Some(tail));
    }
}

impl Graph {
    /// The words that a text of so many bytes takes, if it is ASCII.
    pub(super) fn text_words(&self, bytes: usize) -> usize {
        if bytes < self.packs_from { 2 * bytes } else { bytes.div_ceil(RUN_BYTES) * RUN_PORTS }
    }

    pub(super) fn new_text(&mut self, text: &str) -> Result<Word, Full> {
        if text.len() >= self.packs_from {
            self.chain(Symbol::RUN, runs(text), NIL)
        } else if text.is_ascii() {
            self.chain(Symbol::CONS, text.bytes().map(|byte| [Word::int(byte.into())]), NIL)
        } else {
            self.chain(Symbol::CONS, text.chars().map(|letter| [letter_word(letter)]), NIL)
        }
    }

    /// Makes cells that each have these integers, and then the next cell or `end`. It makes all or none.
    #[inline]
    fn chain<const SIDES: usize>(
        &mut self,
        symbol: Symbol,
        sides: impl Iterator<Item = [Word; SIDES]>,
        end: Word,
    ) -> Result<Word, Full> {
        let mut first = NIL;
        let mut hole = Cell((&raw mut first).expose_provenance() as u64);
        let made = self.heap.allocate_each(self.sizes.words(SIDES + 1), sides, |cell, sides| {
            sides.into_iter().enumerate().for_each(|(port, word)| cell.set(port, word));
            std::mem::replace(&mut hole, cell.field(SIDES)).set(0, Word::agent(symbol, cell.0));
        });
        hole.set(0, if made.is_ok() { end } else { NIL });
        made.map(|()| first).inspect_err(|_| self.free_term(first, &mut FxHashSet::default()))
    }

    /// The list cells that a run stands for, or any other word as it is. After an error the run is as it was.
    #[inline]
    pub fn unpack(&mut self, word: Word) -> Result<Word, Full> {
        if is_run(word) { self.unpack_run(word) } else { Ok(word) }
    }

    #[inline(never)]
    fn unpack_run(&mut self, run: Word) -> Result<Word, Full> {
        let (bytes, tail) = (Bytes::of(run), Ports::of(run).get(TAIL));
        let list = if bytes.1 == letters(run) as usize {
            self.chain(Symbol::CONS, bytes.get().iter().map(|&byte| [Word::int(byte.into())]), tail)
        } else {
            self.chain(Symbol::CONS, bytes.text().chars().map(|letter| [letter_word(letter)]), tail)
        }?;
        self.heap.free(Cell(run.address()), self.sizes.words(RUN_PORTS));
        Ok(list)
    }

    /// Whether the word is a run that the other cannot take as it is.
    #[inline]
    pub fn must_unpack(&self, word: Word, other: Word) -> bool {
        is_run(word) && !other.is_wire() && !self.traits(other).takes_runs
    }

    /// Unpacks each such side of a pair.
    #[inline]
    pub fn unpack_pair(&mut self, pair: &mut Pair) -> Result<(), Full> {
        for side in 0..2 {
            if self.must_unpack(pair[side], pair[1 - side]) {
                pair[side] = self.unpack_run(pair[side])?;
            }
        }
        Ok(())
    }

    /// The symbol that a function sees of its partner.
    pub fn seen_by(&self, function: Symbol, partner: Word) -> Symbol {
        if is_run(partner) && !self.symbols[function.index()].passes_runs {
            Symbol::CONS
        } else {
            partner.symbol()
        }
    }

    /// Does what `Eraser` does to a run, and returns what is left to erase.
    pub(super) fn erase_run(&mut self, run: Word) -> Result<Word, Full> {
        if !self.symbols[Symbol::ERASER.index()].takes_runs {
            return self.unpack_run(run);
        }
        let tail = Ports::of(run).get(TAIL);
        self.heap.context.count += 2 * letters(run);
        self.heap.free(Cell(run.address()), self.sizes.words(RUN_PORTS));
        Ok(tail)
    }
}
