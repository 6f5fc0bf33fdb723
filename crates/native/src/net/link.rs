//! Connects terms. Machine code has its own copy of [`Graph::link`], which runs the pair at once.

use reknit_ir::Word;

use super::array::is_array;
use super::{Graph, Pair, wire};
use crate::memory::{Cell, Full, Owned};

/// A pair that waits is kept as its two words and the address of the port.
const WAITING_WORDS: usize = 3;
/// With this bit, that address is of a list of the ports whose whole terms the pair waits for.
const WHOLE: u64 = 2;
/// An entry of that list has the address of a port, and that of the next entry or 0.
const ENTRY_WORDS: usize = 2;

impl Graph {
    /// Both ends of a new wire.
    pub fn wire(&mut self) -> Result<Word, Full> {
        let cell = self.heap.allocate(1)?;
        cell.set(0, Word::EMPTY);
        Ok(Word::tagged(Word::WIRE, cell.0))
    }

    /// Reads through filled wires, and frees them.
    #[inline]
    pub fn resolve(&mut self, mut word: Word) -> Word {
        while word.is_wire()
            && let Some(content) = wire::peek(Cell::of_wire(word).atomic(0))
            && content.tag() != Word::WAITING
        {
            self.heap.free(Cell::of_wire(word), 1);
            word = content;
        }
        word
    }

    /// Reads through the filled wires on the agent's ports, and on those of a tuple that it meets, so that its
    /// entry finds what it guesses.
    pub fn resolve_arguments(&mut self, agent: Owned, partner: Word) {
        let tuple = Owned::new(partner).filter(|_| self.traits(partner).is_tuple);
        for holder in [Some(agent), tuple].into_iter().flatten() {
            for port in self.places(holder) {
                port.set(0, self.resolve(port.get(0)));
            }
        }
    }

    /// Like [`Graph::link`], but a call does not go to wait in an open wire. It keeps its turn as a task, since
    /// the work that fills the wire comes before it.
    pub fn connect(&mut self, a: Word, b: Word) -> Result<(), Full> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let waits = |call: Word, end: Word| end.is_wire() && self.traits(call).keeps_turn;
        if !self.notes_holders && (waits(a, b) || waits(b, a)) { self.push([a, b]) } else { self.link(a, b) }
    }

    pub fn link(&mut self, mut a: Word, mut b: Word) -> Result<(), Full> {
        loop {
            if a.tag() == Word::WAITING {
                return self.wake(Cell::of_wire(a), b);
            }
            (a, b) = (self.resolve(a), self.resolve(b));
            if self.notes_holders && (self.write_through(a, b) || self.write_through(b, a)) {
                return Ok(());
            }
            let (end, term) = if b.is_wire() { (b, a) } else { (a, b) };
            if !end.is_wire() {
                return self.push([a, b]);
            }
            let cell = Cell::of_wire(end);
            if end == term {
                self.heap.free(cell, 1);
                return Ok(());
            }
            let Some(content) = wire::meet(cell.atomic(0), term, self.heap.is_shared()) else {
                return Ok(());
            };
            self.heap.free(cell, 1);
            (a, b) = (content, term);
        }
    }

    /// Leaves a pair in the open wire on one of its marked ports.
    pub fn wait(&mut self, pair: Pair, port: Cell) -> Result<(), Full> {
        self.park(pair, port, port.0)
    }

    /// The same for a port whose wire was open a moment ago, and may lie behind filled ones.
    pub(super) fn await_root(&mut self, pair: Pair, port: Cell) -> Result<(), Full> {
        let word = self.resolve(port.get(0));
        port.set(0, word);
        if word.is_wire() { self.wait(pair, port) } else { self.push(pair) }
    }

    /// Makes a task of the pair once the terms at these ports, and at those of the list, have no open wire.
    /// Each part of them is looked at once, however often the pair has to wait.
    pub(super) fn await_whole(
        &mut self,
        pair: Pair,
        mut unseen: Vec<Cell>,
        mut list: Cell,
    ) -> Result<(), Full> {
        loop {
            let port = match (unseen.pop(), list) {
                (Some(port), _) => port,
                (None, Cell(0)) => return self.push(pair),
                (None, entry) => {
                    let port = Cell(entry.get(0).0);
                    list = Cell(entry.get(1).0);
                    self.heap.free(entry, ENTRY_WORDS);
                    port
                }
            };
            let word = self.resolve(port.get(0));
            port.set(0, word);
            if word.is_wire() {
                for later in unseen.into_iter().chain([port]) {
                    let entry = self.heap.allocate(ENTRY_WORDS)?;
                    entry.set(0, Word(later.0));
                    entry.set(1, Word(std::mem::replace(&mut list, entry).0));
                }
                return self.park(pair, port, list.0 | WHOLE);
            } else if let Some(agent) = Owned::new(word) {
                let places = self.open_places(agent, port)?;
                unseen.try_reserve(places.len()).map_err(|_| Full)?;
                unseen.extend(places.rev());
            }
        }
    }

    /// The places below a port, for a walk that may write what it finds through wires there.
    fn open_places(
        &mut self,
        agent: Owned,
        port: Cell,
    ) -> Result<impl DoubleEndedIterator<Item = Cell> + ExactSizeIterator + use<>, Full> {
        let agent = if is_array(agent.word()) { self.open_array(agent.word())? } else { agent };
        port.set(0, agent.word());
        Ok(self.places(agent))
    }

    fn park(&mut self, [a, b]: Pair, port: Cell, note: u64) -> Result<(), Full> {
        let record = self.heap.allocate(WAITING_WORDS)?;
        [a, b, Word(note)].into_iter().enumerate().for_each(|(index, word)| record.set(index, word));
        let cell = Cell::of_wire(port.get(0));
        match wire::meet(cell.atomic(0), Word::tagged(Word::WAITING, record.0), self.heap.is_shared()) {
            Some(content) if content.tag() != Word::WAITING => {
                self.heap.free(cell, 1);
                self.wake(record, content)
            }
            // The other end waits too, so neither pair will run. `leftovers` is to find both.
            Some(other) => {
                record.set(2, other);
                Ok(())
            }
            None => Ok(()),
        }
    }

    /// On another open wire the pair goes on waiting. If it ran, a call would give its outputs new wires,
    /// and in a vicious circle each of them would wake it again.
    fn wake(&mut self, record: Cell, term: Word) -> Result<(), Full> {
        let (pair, note, term) = ([record.get(0), record.get(1)], record.get(2).0, self.resolve(term));
        self.heap.free(record, WAITING_WORDS);
        if note & WHOLE != 0 {
            let list = Cell(note - WHOLE);
            Cell(list.get(0).0).set(0, term);
            return self.await_whole(pair, Vec::new(), list);
        }
        Cell(note).set(0, term);
        self.await_root(pair, Cell(note))
    }
}
