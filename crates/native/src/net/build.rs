//! Builds a net in the heap: a top-level one, or what a function has left.

use reknit_core::{Fault, Net, Number, Stop, Symbol, Term};
use reknit_ir::Word;

use super::Graph;
use crate::memory::{Cell, Full, Owned};

/// What the terms of the net being built stand for.
#[derive(Default)]
pub(super) struct Scratch {
    pub slots: Vec<Word>,
    /// By slot; the integer 0 unless it is marked. It may be empty.
    pub numbers: Vec<Number>,
    pub values: Vec<Number>,
    pub wires: Vec<Word>,
    /// The stack of a rule's bytecode.
    pub words: Vec<Word>,
    nodes: Vec<Owned>,
}

impl Graph {
    /// A float may have a cell, so each use of a slot that held one makes it anew.
    #[inline]
    pub(super) fn slot_word(&mut self, slot: u32) -> Result<Word, Full> {
        match self.scratch.numbers.get(slot as usize) {
            Some(&float @ Number::Float(_)) => self.number_word(float),
            _ => Ok(self.scratch.slots[slot as usize]),
        }
    }

    #[inline]
    pub(super) fn make_wires(&mut self, count: usize) -> Result<(), Full> {
        self.scratch.wires.clear();
        self.scratch.wires.try_reserve(count).map_err(|_| Full)?;
        for _ in 0..count {
            let wire = self.wire()?;
            self.scratch.wires.push(wire);
        }
        Ok(())
    }

    /// Its ports are still to be written.
    #[inline]
    pub(super) fn new_agent(&mut self, symbol: Symbol, arity: usize) -> Result<Owned, Full> {
        let cell = match arity {
            length if symbol == Symbol::ARRAY => self.allocate_array(length)?.cell(),
            0 => Cell(0),
            arity => self.heap.allocate(self.sizes.words(arity))?,
        };
        Ok(Owned::at(symbol, cell))
    }

    /// The word for one occurrence of a term.
    #[inline]
    pub(super) fn word(&mut self, term: Term) -> Result<Word, Full> {
        let scratch = &self.scratch;
        let number = match term {
            Term::Node(node) => return Ok(scratch.nodes[node as usize].word()),
            Term::Wire(wire) => return Ok(scratch.wires[wire as usize]),
            Term::Slot(slot) => return self.slot_word(slot),
            Term::Int(value) => Number::Int(value),
            Term::Float(value) => Number::Float(value),
            Term::Value(index) => scratch.values[index as usize],
        };
        self.number_word(number)
    }

    pub(super) fn connect_terms(&mut self, (a, b): (Term, Term)) -> Result<(), Full> {
        let (a, b) = (self.word(a)?, self.word(b)?);
        self.connect(a, b)
    }

    /// Adds a top-level net, whose slots are joined to `ends`.
    pub fn load(&mut self, net: &Net, ends: impl ExactSizeIterator<Item = Word>) -> Result<(), Stop> {
        let Scratch { slots, numbers, values, .. } = &mut self.scratch;
        slots.clear();
        numbers.clear();
        slots.try_reserve(ends.len()).and(values.try_reserve(net.values.len())).map_err(|_| Full)?;
        slots.extend(ends);
        net.eval_values(&[], values, &mut self.rng, self.overflow)
            .map_err(|error| Stop::Fault(Fault::Arithmetic { rule: None, error }))?;
        let built =
            self.build(net).and_then(|()| net.links.iter().try_for_each(|&link| self.connect_terms(link)));
        // A literal can be far larger than any rule.
        self.scratch = Scratch::default();
        Ok(built?)
    }

    /// Nothing is linked until all is built, so running out of memory leaves no term half made.
    pub(super) fn build(&mut self, net: &Net) -> Result<(), Full> {
        self.scratch.nodes.clear();
        self.scratch.nodes.try_reserve(net.nodes.len()).map_err(|_| Full)?;
        for (id, node) in (0..).zip(&net.nodes) {
            let agent = self.new_agent(node.symbol, net.ports(id).len())?;
            self.scratch.nodes.push(agent);
        }
        self.make_wires(net.wires.len())?;
        for id in 0..net.nodes.len() as u32 {
            for (port, &term) in net.ports(id).iter().enumerate() {
                let word = self.word(term)?;
                self.set_part(self.scratch.nodes[id as usize], port, word);
            }
        }
        if self.notes_holders {
            for id in (0..net.nodes.len()).filter(|&id| net.nodes[id].symbol != Symbol::ARRAY) {
                let cell = self.scratch.nodes[id].cell();
                (0..net.ports(id as u32).len()).for_each(|port| self.hold(cell.field(port)));
            }
        }
        Ok(())
    }
}
