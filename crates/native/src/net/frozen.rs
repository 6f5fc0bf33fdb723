//! Frozen terms: making them, owning them, and getting a cell of one back. See `docs/sharing.md`.

use reknit_core::{MAX_INT, Symbol};
use reknit_ir::Word;

use super::{Graph, Traits};
use crate::memory::{Cell, Full, WORD, owners};

/// While a term is being frozen, the port that the walk went down holds the way back up, with this bit.
const WAY_BACK: u64 = Word::FROZEN << 1;
/// The way back from the top.
const TOP: Word = Word(Word::WIRE as u64);

/// The quick walks call themselves so many times.
pub(super) const DEPTH: u32 = 48;

#[inline]
fn is_closed(word: Word) -> bool {
    // The frozen bit is part of an integer's value, and an integer is closed too.
    word.0 & Word::FROZEN != 0 || word.is_leaf()
}

/// The quick way to freeze a term that has no wire, and is deep only by its last ports.
struct Freezer<'a> {
    symbols: &'a [Traits],
    /// Those of the cells that it has frozen.
    words: u64,
}

impl Freezer<'_> {
    /// Marks all below `top` on its way down, and takes the marks on its own path back if it fails.
    #[inline]
    fn freeze(&mut self, top: Word, depth: u32) -> bool {
        let (mut word, mut words) = (top, 0);
        'down: loop {
            let (cell, traits) = (Cell::of(word), &self.symbols[usize::from(word.tag() >> 1)]);
            if word.is_wire() || !traits.may_freeze() {
                break;
            }
            let last = usize::from(traits.arity) - 1;
            for port in 0..last {
                let child = cell.get(port);
                if !is_closed(child) {
                    if depth == 0 || !self.branch(child, depth - 1) {
                        break 'down;
                    }
                    cell.set(port, Word(child.0 | Word::FROZEN));
                }
            }
            (word, words) = (cell.get(last), words + u64::from(traits.words));
            if is_closed(word) {
                self.words += words;
                return true;
            }
            cell.set(last, Word(word.0 | Word::FROZEN));
        }
        self.undo(top, word);
        false
    }

    #[inline(never)]
    fn branch(&mut self, top: Word, depth: u32) -> bool {
        self.freeze(top, depth)
    }

    #[cold]
    fn undo(&self, mut word: Word, end: Word) {
        while word != end {
            let port = Cell::of(word).field(usize::from(self.symbols[word.symbol().index()].arity) - 1);
            word = Word(port.get(0).0 & !Word::FROZEN);
            port.set(0, word);
        }
    }
}

impl Graph {
    fn others(&self, word: Word) -> Cell {
        Cell::of(word).shadow(self.heap.shadow)
    }

    /// The agents and numbers below the top of a closed term, if they are counted.
    pub(super) fn weight(&self, word: Word) -> u64 {
        if self.weighs && word.is_frozen() { self.others(word).shadow(self.heap.shadow).get(0).0 } else { 0 }
    }

    /// Counts the interactions of copying or erasing a closed term.
    pub(super) fn count_whole(&mut self, word: Word) {
        let count = self.heap.context.count + 1 + self.weight(word) as i64;
        self.heap.context.count = count.min(MAX_INT - 1);
    }

    /// Freezes an agent whose ports are all closed.
    #[inline]
    pub(super) fn seal(&mut self, word: Word) -> Word {
        let traits = self.traits(word);
        self.heap.context.frozen += u64::from(traits.words) * WORD;
        if self.weighs {
            let ports = (0..traits.arity.into()).map(|port| 1 + self.weight(Cell::of(word).get(port)));
            let weight = if word.symbol() == Symbol::FLOAT {
                0
            } else {
                ports.fold(0, u64::saturating_add).min(MAX_INT as u64)
            };
            self.others(word).shadow(self.heap.shadow).set(0, Word(weight));
        }
        Word(word.0 | Word::FROZEN)
    }

    /// The term frozen if it is closed, or else as it is. Either way its filled wires may be gone, and closed
    /// parts of it frozen.
    #[inline]
    pub fn freeze(&mut self, word: Word) -> Word {
        if !self.weighs && !is_closed(word) {
            let mut freezer = Freezer { symbols: &self.symbols, words: 0 };
            let is_done = freezer.freeze(word, DEPTH);
            self.heap.context.frozen += freezer.words * WORD;
            if is_done {
                return Word(word.0 | Word::FROZEN);
            }
        }
        self.freeze_any(word)
    }

    /// The walk turns pointers round, and so needs no memory.
    #[inline(never)]
    fn freeze_any(&mut self, word: Word) -> Word {
        let (mut word, mut parent, mut port) = (self.resolve(word), TOP, 0);
        if is_closed(word) || word.is_wire() || !self.traits(word).may_freeze() {
            return word;
        }
        let mut is_open = false;
        loop {
            let (cell, arity) = (Cell::of(word), usize::from(self.traits(word).arity));
            while port < arity && !is_open {
                let mut child = cell.get(port);
                if child.is_wire() {
                    child = self.resolve(child);
                    cell.set(port, child);
                }
                if !is_closed(child) {
                    is_open = child.is_wire() || !self.traits(child).may_freeze();
                    break;
                }
                port += 1;
            }
            if port < arity && !is_open {
                let child = cell.get(port);
                cell.set(port, Word(parent.0 | WAY_BACK));
                (parent, word, port) = (word, child, 0);
                continue;
            }
            let done = if is_open { word } else { self.seal(word) };
            if parent == TOP {
                return done;
            }
            let cell = Cell::of(parent);
            port = (0..)
                .find(|&port| cell.get(port).0 & (WAY_BACK | 1) == WAY_BACK | 1)
                .expect("the walk left its mark");
            (word, parent) = (parent, Word(cell.get(port).0 & !WAY_BACK));
            cell.set(port, done);
            port += 1;
        }
    }

    /// Makes one more owner of a closed word.
    #[inline]
    pub fn acquire(&mut self, word: Word) {
        if word.is_frozen() {
            owners::join(self.others(word).atomic(0), self.heap.is_shared());
        }
    }

    /// Gives up a frozen word, and frees all that only it kept alive.
    #[inline]
    pub fn release(&mut self, word: Word) -> Result<(), Full> {
        self.release_within(word, DEPTH)
    }

    fn release_within(&mut self, mut word: Word, depth: u32) -> Result<(), Full> {
        if depth == 0 {
            return self.release_deep(word);
        }
        while owners::leave(self.others(word).atomic(0), self.heap.is_shared()) {
            let (cell, Traits { arity, words, .. }) =
                (Cell::of(word), self.symbols[usize::from(word.tag() >> 1)]);
            for child in
                (0..usize::from(arity) - 1).map(|port| cell.get(port)).filter(|child| child.is_frozen())
            {
                self.release_within(child, depth - 1)?;
            }
            word = cell.get(usize::from(arity) - 1);
            self.heap.free(cell, words.into());
            if !word.is_frozen() {
                break;
            }
        }
        Ok(())
    }

    #[cold]
    fn release_deep(&mut self, mut word: Word) -> Result<(), Full> {
        let (floor, shared) = (self.pending.len(), self.heap.is_shared());
        loop {
            let mut next = None;
            if owners::leave(self.others(word).atomic(0), shared) {
                let (cell, traits) = (Cell::of(word), self.traits(word));
                for child in (0..traits.arity.into())
                    .rev()
                    .map(|port| cell.get(port))
                    .filter(|child| child.is_frozen())
                {
                    if let Some(later) = next.replace(child) {
                        self.postpone(later)?;
                    }
                }
                self.heap.free(cell, traits.words.into());
            }
            match next.or_else(|| (self.pending.len() > floor).then(|| self.pending.pop()).flatten()) {
                Some(next) => word = next,
                None => return Ok(()),
            }
        }
    }

    #[inline]
    pub(super) fn postpone(&mut self, word: Word) -> Result<(), Full> {
        self.pending.try_reserve(1).map_err(|_| Full).inspect_err(|_| self.pending.clear())?;
        self.pending.push(word);
        Ok(())
    }

    /// The same agent in a cell that is the caller's alone: its own if there is no other owner, or else a copy.
    #[inline]
    pub fn thaw(&mut self, word: Word) -> Result<Word, Full> {
        if word.is_frozen() { self.thaw_frozen(word) } else { Ok(word) }
    }

    fn thaw_frozen(&mut self, word: Word) -> Result<Word, Full> {
        if owners::is_sole(self.others(word).atomic(0)) {
            return Ok(Word(word.0 & !Word::FROZEN));
        }
        let traits = self.traits(word);
        let copy = self.heap.allocate(traits.words.into())?;
        for port in 0..traits.arity.into() {
            let child = Cell::of(word).get(port);
            self.acquire(child);
            copy.set(port, child);
        }
        self.release(word)?;
        Ok(Word::tagged(word.tag(), copy.0))
    }

    /// Reads through filled wires, and thaws what is found.
    pub fn settle(&mut self, word: Word) -> Result<Word, Full> {
        let word = self.resolve(word);
        self.thaw(word)
    }
}
