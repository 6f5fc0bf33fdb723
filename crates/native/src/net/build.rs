//! Builds a net in the heap: a right-hand side by its plan, or a top-level net.

use reknit_core::{Fault, Net, Number, Stop, Symbol, Term};
use reknit_ir::Word;
use reknit_plan::Plan;

use super::Graph;
use crate::memory::{Cell, Full, Owned};

/// What the terms of the net being built stand for.
#[derive(Default)]
pub(super) struct Scratch {
    pub slots: Vec<Word>,
    /// By slot; the integer 0 unless it is marked. It may be empty.
    pub numbers: Vec<Number>,
    pub values: Vec<Number>,
    nodes: Vec<Owned>,
    wires: Vec<Word>,
}

impl Scratch {
    /// A float may have a cell, so each use of a slot that held one makes it anew.
    fn float(&self, slot: u32) -> Option<Number> {
        self.numbers.get(slot as usize).copied().filter(|number| matches!(number, Number::Float(_)))
    }
}

impl Graph {
    /// The word for one occurrence of a term.
    #[inline]
    pub(super) fn word(&mut self, term: Term) -> Result<Word, Full> {
        let scratch = &self.scratch;
        let number = match term {
            Term::Node(node) => return Ok(scratch.nodes[node as usize].word()),
            Term::Wire(wire) => return Ok(scratch.wires[wire as usize]),
            Term::Slot(slot) if let Some(float) = scratch.float(slot) => float,
            Term::Slot(slot) => return Ok(scratch.slots[slot as usize]),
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
        let built = self.build(net, None).and_then(|()| self.connect_links(net));
        // A literal can be far larger than any rule.
        self.scratch = Scratch::default();
        Ok(built?)
    }

    /// Nothing is linked until all is built, so running out of memory leaves no term half made.
    pub(super) fn build(&mut self, net: &Net, reuse: Option<(&Plan, [Cell; 2])>) -> Result<(), Full> {
        let Scratch { nodes, wires, .. } = &mut self.scratch;
        nodes.clear();
        wires.clear();
        nodes.try_reserve(net.nodes.len()).and(wires.try_reserve(net.wires.len())).map_err(|_| Full)?;
        for (id, node) in (0..).zip(&net.nodes) {
            let planned = reuse.map(|(plan, cells)| (plan.cells[id as usize], cells));
            let cell = match (planned, net.ports(id).len()) {
                (_, length) if node.symbol == Symbol::ARRAY => self.allocate_array(length)?.cell(),
                (Some((reknit_plan::Cell::Reused(side), cells)), _) => cells[side as usize],
                (_, 0) => Cell(0),
                (_, arity) => self.heap.allocate(self.sizes.words(arity))?,
            };
            self.scratch.nodes.push(Owned::at(node.symbol, cell));
        }
        for _ in &net.wires {
            let wire = self.wire()?;
            self.scratch.wires.push(wire);
        }
        for id in 0..net.nodes.len() as u32 {
            for (port, &term) in net.ports(id).iter().enumerate() {
                let is_float = matches!(term, Term::Slot(slot) if self.scratch.float(slot).is_some());
                if is_float || !reuse.is_some_and(|(plan, _)| plan.keeps(id, port)) {
                    let word = self.word(term)?;
                    self.set_part(self.scratch.nodes[id as usize], port, word);
                }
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

    pub(super) fn connect_links(&mut self, net: &Net) -> Result<(), Full> {
        net.links.iter().try_for_each(|&link| self.connect_terms(link))
    }
}
