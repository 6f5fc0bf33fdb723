//! `Dup` and `Eraser` on a whole term, in one walk. They count the interactions that their rules would take.
//! Where the term has an open wire, or an agent with a rule of its own for them, they leave an agent there.

use reknit_core::Symbol;
use reknit_ir::Word;

use super::frozen::DEPTH;
use super::{Graph, Traits};
use crate::memory::{Cell, Full};

/// An agent that is being copied.
struct Copying {
    word: Word,
    port: usize,
    /// The second copy, once a port has turned out to be open. The first stays in the agent's own cell.
    twin: Option<Cell>,
}

/// The two copies of a term. If it is closed they are the same word, which has only one owner so far.
#[derive(Clone, Copy)]
enum Copies {
    Closed(Word),
    Open([Word; 2]),
}

impl Graph {
    #[inline]
    pub fn erase(&mut self, word: Word) -> Result<(), Full> {
        if self.weighs { self.erase_any(word) } else { self.erase_within(word, DEPTH) }
    }

    /// The quick way, for when no one sees the count. It adds one for each cell, so that a quantum ends.
    fn erase_within(&mut self, mut word: Word, depth: u32) -> Result<(), Full> {
        while !word.is_leaf() {
            self.heap.context.count += 1;
            if word.is_frozen() {
                return self.release(word);
            }
            let (cell, Traits { arity, words, is_erased, .. }) =
                (Cell::of(word), self.symbols[usize::from(word.tag() >> 1)]);
            if word.is_wire() || !is_erased || depth == 0 {
                return self.erase_any(word);
            }
            for child in
                (0..usize::from(arity) - 1).map(|port| cell.get(port)).filter(|child| !child.is_leaf())
            {
                self.erase_within(child, depth - 1)?;
            }
            word = cell.get(usize::from(arity) - 1);
            self.heap.free(cell, words.into());
        }
        self.heap.context.count += 1;
        Ok(())
    }

    #[inline(never)]
    fn erase_any(&mut self, mut word: Word) -> Result<(), Full> {
        let floor = self.pending.len();
        loop {
            word = self.resolve(word);
            let mut next = None;
            if word.is_leaf() || word.is_frozen() {
                self.count_whole(word);
                if word.is_frozen() {
                    self.release(word)?;
                }
            } else if word.is_wire() || !self.traits(word).is_erased {
                self.link(Word::agent(Symbol::ERASER, 0), word)?;
            } else if word.symbol() == Symbol::FLOAT {
                self.heap.context.count += 1;
                self.free_float(word)?;
            } else {
                let (cell, traits) = (Cell::of(word), self.traits(word));
                self.heap.context.count += 1;
                for child in (0..traits.arity.into()).rev().map(|port| cell.get(port)) {
                    if child.is_leaf() {
                        self.heap.context.count += 1;
                    } else if let Some(later) = next.replace(child) {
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

    /// Shares the closed parts of a term, and copies the rest.
    pub fn copy(&mut self, mut word: Word) -> Result<[Word; 2], Full> {
        let mut path: Vec<Copying> = Vec::new();
        loop {
            word = self.resolve(word);
            let Some(mut copies) = self.copy_end(word)? else {
                path.try_reserve(1).map_err(|_| Full)?;
                path.push(Copying { word, port: 0, twin: None });
                word = Cell::of(word).get(0);
                continue;
            };
            word = loop {
                let Some(top) = path.last_mut() else { return Ok(self.both(copies)) };
                self.fill_port(top, copies)?;
                let traits = self.traits(top.word);
                if top.port < traits.arity.into() {
                    break Cell::of(top.word).get(top.port);
                }
                if !traits.may_freeze() {
                    self.start_twin(top)?;
                }
                copies = match top.twin {
                    Some(twin) => Copies::Open([top.word, Word::tagged(top.word.tag(), twin.0)]),
                    None => Copies::Closed(self.seal(top.word)),
                };
                path.pop();
            };
        }
    }

    /// The copies of a word that the walk does not go below.
    fn copy_end(&mut self, word: Word) -> Result<Option<Copies>, Full> {
        if word.is_leaf() || word.is_frozen() {
            return Ok(Some(Copies::Closed(word)));
        }
        let words = self.sizes.words(2);
        if self.traits(word).annihilates {
            let copies = [0, 1].map(|port| Cell::of(word).get(port));
            self.heap.free(Cell::of(word), words);
            self.heap.context.count += 1;
            return Ok(Some(Copies::Open(copies)));
        }
        if !word.is_wire() && self.traits(word).is_copied {
            return Ok(None);
        }
        self.send_dup(word).map(|copies| Some(Copies::Open(copies)))
    }

    /// Connects a new `Dup` to a word, and returns the wires of its copies.
    pub(super) fn send_dup(&mut self, word: Word) -> Result<[Word; 2], Full> {
        let (dup, copies) = (self.heap.allocate(self.sizes.words(2))?, [self.wire()?, self.wire()?]);
        (0..2).for_each(|port| dup.set(port, copies[port]));
        self.link(Word::agent(Symbol::DUP, dup.0), word)?;
        Ok(copies)
    }

    fn both(&mut self, copies: Copies) -> [Word; 2] {
        match copies {
            Copies::Open(words) => words,
            Copies::Closed(word) => {
                self.count_whole(word);
                self.acquire(word);
                [word; 2]
            }
        }
    }

    fn fill_port(&mut self, agent: &mut Copying, copies: Copies) -> Result<(), Full> {
        if let (Copies::Closed(word), None) = (copies, agent.twin) {
            Cell::of(agent.word).set(agent.port, word);
        } else {
            let (twin, [first, second]) = (self.start_twin(agent)?, self.both(copies));
            Cell::of(agent.word).set(agent.port, first);
            twin.set(agent.port, second);
        }
        agent.port += 1;
        Ok(())
    }

    /// The ports so far were all closed.
    fn start_twin(&mut self, agent: &mut Copying) -> Result<Cell, Full> {
        if let Some(twin) = agent.twin {
            return Ok(twin);
        }
        let twin = self.heap.allocate(self.traits(agent.word).words.into())?;
        self.heap.context.count += 1;
        for port in 0..agent.port {
            twin.set(port, self.both(Copies::Closed(Cell::of(agent.word).get(port)))[1]);
        }
        Ok(*agent.twin.insert(twin))
    }
}
