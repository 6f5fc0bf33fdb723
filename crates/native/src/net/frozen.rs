//! Frozen terms: making them, owning them, and getting a cell of one back. See `docs/sharing.md`.

use reknit_core::MAX_INT;
use reknit_ir::Word;

use super::array::{is_array, is_flat};
use super::text::is_run;
use super::{Graph, Traits};
use crate::memory::{Cell, Full, Owned, Ports, WORD, owners};

/// The way back from the top.
const TOP: Word = Word(Word::WIRE);

/// The quick walks call themselves so many times.
pub(super) const DEPTH: u32 = 48;

/// The word, unless it is frozen or a leaf.
#[inline]
fn unfrozen(word: Word) -> Option<Owned> {
    Owned::new(word).filter(|_| !word.is_leaf())
}

/// The quick way to freeze a term that has no wire, and is deep only by its last ports. All leaves must be shareable.
struct Freezer<'a> {
    symbols: &'a [Traits],
    /// Those of the cells that it has frozen.
    words: u64,
}

impl Freezer<'_> {
    /// Marks all below `top` on its way down, and takes the marks on its own path back if it fails.
    #[inline]
    fn freeze(&mut self, top: Owned, depth: u32) -> bool {
        let (mut agent, mut words) = (top, 0);
        'down: loop {
            let (cell, traits) = (agent.cell(), &self.symbols[agent.word().cell_symbol().index()]);
            if !traits.is_shareable || traits.arity == 0 {
                break;
            }
            let last = usize::from(traits.arity) - 1;
            for port in 0..last {
                if let Some(child) = unfrozen(cell.get(port)) {
                    if depth == 0 || !self.branch(child, depth - 1) {
                        break 'down;
                    }
                    cell.set(port, Word(child.word().0 | Word::FROZEN));
                }
            }
            words += u64::from(traits.words);
            let Some(next) = unfrozen(cell.get(last)) else {
                self.words += words;
                return true;
            };
            cell.set(last, Word(next.word().0 | Word::FROZEN));
            agent = next;
        }
        self.undo(top, agent);
        false
    }

    #[inline(never)]
    fn branch(&mut self, top: Owned, depth: u32) -> bool {
        self.freeze(top, depth)
    }

    #[cold]
    fn undo(&self, mut agent: Owned, end: Owned) {
        while agent != end {
            let port = agent.cell().field(usize::from(self.symbols[agent.word().symbol().index()].arity) - 1);
            port.set(0, Word(port.get(0).0 & !Word::FROZEN));
            agent = Owned::new(port.get(0)).expect("its mark has been taken back");
        }
    }
}

impl Graph {
    fn others(&self, word: Word) -> Cell {
        Ports::of(word).shadow(self.heap.shadow)
    }

    /// Whether a word may have several owners as it is.
    #[inline]
    pub(super) fn is_closed(&self, word: Word) -> bool {
        word.is_frozen() || (word.is_leaf() && (self.symbols.shares_leaves || self.traits(word).is_shareable))
    }

    /// The agent, if freezing goes on into its cell.
    fn freezable(&self, word: Word) -> Option<Owned> {
        unfrozen(word).filter(|_| !word.is_wire() && self.traits(word).is_shareable)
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
    pub(super) fn seal(&mut self, agent: Owned) -> Word {
        let (word, traits) = (agent.word(), self.traits(agent.word()));
        self.heap.context.frozen += u64::from(traits.words) * WORD;
        if self.weighs {
            let ports =
                || self.children(word).map(|child| 1 + self.weight(child)).fold(0, u64::saturating_add);
            let weight = if is_array(word) { self.array_weight(word) } else { ports() }.min(MAX_INT as u64);
            self.others(word).shadow(self.heap.shadow).set(0, Word(weight));
        }
        Word(word.0 | Word::FROZEN)
    }

    /// The term frozen if it is closed, or else as it is. Either way its filled wires may be gone, and closed
    /// parts of it frozen.
    #[inline]
    pub fn freeze(&mut self, word: Word) -> Word {
        self.freeze_quickly(word).unwrap_or_else(|| self.freeze_any(word))
    }

    #[inline]
    fn freeze_quickly(&mut self, word: Word) -> Option<Word> {
        let top = unfrozen(word).filter(|_| self.walks_quickly())?;
        let mut freezer = Freezer { symbols: &self.symbols, words: 0 };
        let is_done = freezer.freeze(top, DEPTH);
        self.heap.context.frozen += freezer.words * WORD;
        is_done.then_some(Word(word.0 | Word::FROZEN))
    }

    /// Reads through filled wires, and unpacks the list that starts with a run, which the quick way then mostly
    /// takes. Without memory for that a run is left as an open term, whose copying fails.
    fn open_run(&mut self, word: Word) -> Word {
        let word = self.resolve(word);
        let Some(list) = is_run(word).then(|| self.unpack(word).ok()).flatten() else { return word };
        let mut rest = list;
        while let Some(cell) = unfrozen(rest).filter(|_| rest.tag() == list.tag()).map(Owned::cell) {
            rest = self.resolve(cell.get(1));
            rest = self.unpack(rest).unwrap_or(rest);
            cell.set(1, rest);
        }
        self.freeze_quickly(list).unwrap_or(list)
    }

    /// The walk turns pointers round, and so needs no memory.
    #[inline(never)]
    fn freeze_any(&mut self, word: Word) -> Word {
        let word = self.open_run(word);
        let Some(mut agent) = self.freezable(word) else { return word };
        let (mut parent, mut port, mut is_open) = (TOP, 0, false);
        'down: loop {
            while !is_open && let Some(place) = self.next_to_freeze(agent, port) {
                let mut child = self.open_run(place.get(0));
                if is_flat(agent.word()) {
                    child = self.freeze_quickly(child).unwrap_or(child);
                }
                if let Some(below) = self.freezable(child) {
                    place.set(0, Word(parent.0 | Word::WAY_BACK));
                    (parent, agent, port) = (agent.word(), below, 0);
                    continue 'down;
                }
                (is_open, port) = (!self.settle_part(agent, place, child), port + 1);
            }
            let done = if is_open { agent.word() } else { self.seal(agent) };
            if parent == TOP {
                return done;
            }
            agent = Owned::new(parent).expect("the walk has come through it");
            port = if is_flat(parent) {
                0
            } else {
                self.children(parent).take_while(|child| !child.leads_back()).count()
            };
            let place = self.next_to_freeze(agent, port).expect("the walk left its mark");
            parent = Word(place.get(0).0 & !Word::WAY_BACK);
            self.settle_part(agent, place, done);
            port += 1;
        }
    }

    /// The place of the agent's part with this number. A flat array knows by itself which is next.
    fn next_to_freeze(&mut self, agent: Owned, port: usize) -> Option<Cell> {
        if is_flat(agent.word()) {
            self.unfrozen_element(agent)
        } else {
            let mut places = self.places(agent);
            (port < places.len()).then(|| places.next()).flatten().map(|first| first.field(port))
        }
    }

    /// Leaves what freezing has made of a part in its place. Returns whether it is closed.
    fn settle_part(&mut self, agent: Owned, place: Cell, part: Word) -> bool {
        place.set(0, part);
        if is_flat(agent.word()) {
            self.note_frozen(agent, part);
        }
        self.is_closed(part)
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
        while let Some(sole) = owners::leave(self.others(word).atomic(0), self.heap.is_shared()) {
            let agent = Owned::last(word, sole);
            let (cell, Traits { arity, words, .. }) =
                (agent.cell(), self.symbols[word.cell_symbol().index()]);
            if arity == 0 {
                if self.has_frozen_parts(word) {
                    for child in self.children(word).filter(|child| child.is_frozen()) {
                        self.release_within(child, depth - 1)?;
                    }
                }
                self.free_agent(agent);
                break;
            }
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
            if let Some(sole) = owners::leave(self.others(word).atomic(0), shared) {
                for child in self.children(word).rev().filter(|child| child.is_frozen()) {
                    if let Some(later) = next.replace(child) {
                        self.postpone(later)?;
                    }
                }
                self.free_agent(Owned::last(word, sole));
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
    pub fn thaw(&mut self, word: Word) -> Result<Owned, Full> {
        Owned::new(word).map_or_else(|| self.thaw_frozen(word), Ok)
    }

    /// The first of those.
    pub(super) fn thaw_if_sole(&self, word: Word) -> Option<Owned> {
        owners::sole(self.others(word).atomic(0)).map(|sole| Owned::last(word, sole))
    }

    fn thaw_frozen(&mut self, word: Word) -> Result<Owned, Full> {
        if let Some(agent) = self.thaw_if_sole(word) {
            return Ok(agent);
        } else if is_array(word) {
            return self.fork_array(word);
        }
        let traits = self.traits(word);
        self.note_copy(word.symbol(), traits.words.into());
        let copy = self.heap.allocate(traits.words.into())?;
        for port in 0..if traits.arity == 0 { traits.words } else { traits.arity }.into() {
            let child = Ports::of(word).get(port);
            self.acquire(child);
            copy.set(port, child);
        }
        self.release(word)?;
        Ok(Owned::at(word.symbol(), copy))
    }

    /// Reads through filled wires, and thaws or unpacks what is found.
    pub fn settle(&mut self, word: Word) -> Result<Owned, Full> {
        let word = self.resolve(word);
        let word = self.unpack(word)?;
        self.thaw(word)
    }
}
