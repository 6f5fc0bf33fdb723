//! `Dup` and `Eraser` on a whole term, in one walk. They count the interactions that their rules would take.
//! Where the term has an open wire, or an agent with a rule of its own for them, they leave an agent there.

use std::ops::ControlFlow;

use reknit_core::Symbol;
use reknit_ir::Word;

use super::array::is_array;
use super::frozen::DEPTH;
use super::text::is_run;
use super::{Graph, Pair, Traits, number};
use crate::memory::{Full, Owned};

/// An agent that is being copied.
struct Copying {
    agent: Owned,
    port: usize,
    /// The second copy, once a port has turned out to be open. The first stays in the agent's own cell.
    twin: Option<Owned>,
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
        if self.walks_quickly() { self.erase_within(word, DEPTH) } else { self.erase_any(word) }
    }

    /// The quick way. It adds one for each cell, so that a quantum ends.
    fn erase_within(&mut self, mut word: Word, depth: u32) -> Result<(), Full> {
        while !word.is_leaf() {
            self.heap.context.count += 1;
            let Some(agent) = Owned::new(word) else { return self.release(word) };
            let (cell, Traits { arity, words, is_erased, .. }) =
                (agent.cell(), self.symbols[word.cell_symbol().index()]);
            if arity == 0 || !is_erased || depth == 0 {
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
            match Owned::new(word) {
                None => {
                    self.count_whole(word);
                    self.release(word)?;
                }
                Some(_) if is_run(word) => next = Some(self.erase_run(word)?),
                Some(_) if word.is_wire() || !self.traits(word).is_erased => {
                    self.link(Word::agent(Symbol::ERASER, 0), word)?;
                }
                Some(_) if word.is_leaf() => self.heap.context.count += 1,
                Some(agent) => {
                    self.heap.context.count += 1 - if is_array(word) { self.surplus(word) } else { 0 };
                    for child in self.children(word).rev() {
                        if child.is_leaf() && self.is_closed(child) {
                            self.heap.context.count += 1;
                        } else if let Some(later) = next.replace(child) {
                            self.postpone(later)?;
                        }
                    }
                    self.free_agent(agent);
                }
            }
            match next.or_else(|| (self.pending.len() > floor).then(|| self.pending.pop()).flatten()) {
                Some(next) => word = next,
                None => return Ok(()),
            }
        }
    }

    /// Shares the closed parts of a term, and copies the rest.
    pub fn copy(&mut self, word: Word) -> Result<[Word; 2], Full> {
        let word = self.resolve(word);
        self.copy_spine(word)?.map_or_else(|| self.copy_any(word), Ok)
    }

    pub(super) fn copy_any(&mut self, mut word: Word) -> Result<[Word; 2], Full> {
        let mut path: Vec<Copying> = Vec::new();
        loop {
            word = self.resolve(word);
            word = self.unpack(word)?;
            let mut copies = match self.copy_end(word)? {
                ControlFlow::Break(copies) => copies,
                ControlFlow::Continue(agent) => {
                    path.try_reserve(1).map_err(|_| Full)?;
                    path.push(Copying { agent, port: 0, twin: None });
                    word = self.parts(agent.word()).0.get(0);
                    continue;
                }
            };
            word = loop {
                let Some(top) = path.last_mut() else { return Ok(self.both(copies)) };
                self.fill_port(top, copies)?;
                let own = top.agent.word();
                if let (first, count) = self.parts(own)
                    && top.port < count
                {
                    break first.get(top.port);
                }
                if !self.traits(own).is_shareable || is_array(own) {
                    self.start_twin(top)?;
                }
                copies = match top.twin {
                    Some(twin) => Copies::Open([own, twin.word()]),
                    None => Copies::Closed(self.seal(top.agent)),
                };
                path.pop();
            };
        }
    }

    /// The copies of a word that the walk does not go below, or else the agent to go on with.
    fn copy_end(&mut self, word: Word) -> Result<ControlFlow<Copies, Owned>, Full> {
        let Some(agent) = Owned::new(word).filter(|_| !self.is_closed(word)) else {
            return Ok(ControlFlow::Break(Copies::Closed(word)));
        };
        let traits = self.traits(word);
        let copies = match number(word) {
            _ if traits.annihilates => {
                let copies = [0, 1].map(|port| agent.cell().get(port));
                self.heap.free(agent.cell(), traits.words.into());
                copies
            }
            _ if word.is_wire() || !traits.is_copied => {
                return Ok(ControlFlow::Break(Copies::Open(self.send_dup(word)?)));
            }
            _ if word.is_leaf() => [word; 2],
            Some(_) if traits.is_shareable => {
                return Ok(ControlFlow::Break(Copies::Closed(self.seal(agent))));
            }
            Some(float) => [word, self.number_word(float)?],
            None if is_array(word) => {
                let word = self.freeze(word);
                if self.is_ahead && !word.is_frozen() {
                    return Ok(ControlFlow::Break(Copies::Open(self.send_dup(word)?)));
                }
                let open = if word.is_frozen() { None } else { Some(self.open_array(word)?) };
                return Ok(open.map_or(ControlFlow::Break(Copies::Closed(word)), ControlFlow::Continue));
            }
            None => return Ok(ControlFlow::Continue(agent)),
        };
        self.heap.context.count += 1;
        Ok(ControlFlow::Break(Copies::Open(copies)))
    }

    /// Whether the pair is a `Dup` and an array that cannot be shared yet. Copying that costs its length, so it waits for
    /// its turn in the serial order, when the array is mostly closed.
    pub fn copies_open_array(&mut self, pair: &mut Pair) -> bool {
        let is_dup = |word: Word| word.tag() == Word::tag_of(Symbol::DUP);
        let Some(side) = (0..2).find(|&side| is_array(pair[side]) && is_dup(pair[1 - side])) else {
            return false;
        };
        pair[side] = self.freeze(pair[side]);
        !pair[side].is_frozen()
    }

    /// [`Graph::copy`], or only its first step where a walk would move words whose places have been noted.
    pub(super) fn copy_unnoted(&mut self, word: Word) -> Result<[Word; 2], Full> {
        if self.notes_holders && !self.is_closed(word) { self.send_dup(word) } else { self.copy(word) }
    }

    /// The same for [`Graph::erase`].
    pub(super) fn erase_unnoted(&mut self, word: Word) -> Result<(), Full> {
        if self.notes_holders && !self.is_closed(word) {
            self.link(Word::agent(Symbol::ERASER, 0), word)
        } else {
            self.erase(word)
        }
    }

    /// One interaction of `Dup` or `Eraser`, or all that follow from it unless places are being noted. The partner has
    /// no rule of the program's for it.
    pub fn take_whole(&mut self, [agent, partner]: Pair) -> Result<(), Full> {
        let partner = if agent.symbol() == Symbol::DUP { self.freeze_for_copy(partner) } else { partner };
        let stepped =
            if self.notes_holders && !partner.is_frozen() { Some(self.open_array(partner)?) } else { None };
        self.heap.context.count += i64::from(stepped.is_some());
        if agent.symbol() == Symbol::ERASER {
            let Some(array) = stepped else { return self.erase(partner) };
            self.children(array.word()).try_for_each(|element| self.erase_unnoted(element))?;
            self.free_array(array);
            return Ok(());
        }
        let dup = self.thaw(agent)?;
        let outputs = [0, 1].map(|port| dup.cell().get(port));
        self.free_agent(dup);
        let copies = match stepped {
            None => self.copy(partner)?,
            Some(array) => {
                let twin = self.allocate_array(self.children(array.word()).len())?;
                for (first, second) in self.places(array).zip(self.places(twin)) {
                    let copies = self.copy_unnoted(first.get(0))?;
                    [first, second].into_iter().zip(copies).for_each(|(place, copy)| place.set(0, copy));
                }
                [array.word(), twin.word()]
            }
        };
        (0..2).try_for_each(|port| self.connect(outputs[port], copies[port]))
    }

    /// Connects a new `Dup` to a word, and returns the wires of its copies.
    fn send_dup(&mut self, word: Word) -> Result<[Word; 2], Full> {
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
            self.set_part(agent.agent, agent.port, word);
        } else {
            let (twin, [first, second]) = (self.start_twin(agent)?, self.both(copies));
            self.set_part(agent.agent, agent.port, first);
            self.set_part(twin, agent.port, second);
        }
        agent.port += 1;
        Ok(())
    }

    pub(super) fn set_part(&self, agent: Owned, port: usize, word: Word) {
        self.places(agent).next().expect("the agent has that port").set(port, word);
    }

    /// The ports so far were all closed.
    fn start_twin(&mut self, agent: &mut Copying) -> Result<Owned, Full> {
        if let Some(twin) = agent.twin {
            return Ok(twin);
        }
        let own = agent.agent.word();
        let twin = match is_array(own) {
            true => self.allocate_array(self.children(own).len())?,
            false => Owned::at(own.symbol(), self.heap.allocate(self.traits(own).words.into())?),
        };
        self.heap.context.count += 1;
        for (place, child) in self.places(twin).zip(self.children(own)).take(agent.port) {
            place.set(0, self.both(Copies::Closed(child))[1]);
        }
        Ok(*agent.twin.insert(twin))
    }
}
