//! Builds a net in the heap: a right-hand side by its plan, or a top-level net.

use reknit_core::{Fault, Net, Stop, Term};
use reknit_ir::Word;
use reknit_plan::Plan;

use super::Graph;
use crate::memory::{Cell, Full};

/// What the terms of the net being built stand for.
#[derive(Default)]
pub(super) struct Scratch {
    pub slots: Vec<Word>,
    /// By slot; 0 unless it is an `int` slot.
    pub numbers: Vec<i64>,
    pub values: Vec<i64>,
    nodes: Vec<Word>,
    wires: Vec<Word>,
}

impl Scratch {
    pub fn word(&self, term: Term) -> Word {
        match term {
            Term::Node(node) => self.nodes[node as usize],
            Term::Slot(slot) => self.slots[slot as usize],
            Term::Wire(wire) => self.wires[wire as usize],
            Term::Int(n) => Word::int(n),
            Term::Value(index) => Word::int(self.values[index as usize]),
        }
    }
}

impl Graph {
    /// Adds a top-level net, whose slots are joined to `ends`.
    pub fn load(&mut self, net: &Net, ends: impl ExactSizeIterator<Item = Word>) -> Result<(), Stop> {
        let Scratch { slots, values, .. } = &mut self.scratch;
        slots.clear();
        slots.try_reserve(ends.len()).and(values.try_reserve(net.values.len())).map_err(|_| Full)?;
        slots.extend(ends);
        net.eval_values(&[], values, &mut self.rng)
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
                (Some((reknit_plan::Cell::Reused(side), cells)), _) => cells[side as usize],
                (_, 0) => Cell(0),
                (_, arity) => self.heap.allocate(self.sizes.words(arity))?,
            };
            self.scratch.nodes.push(Word::agent(node.symbol, cell.0));
        }
        for _ in &net.wires {
            let wire = self.wire()?;
            self.scratch.wires.push(wire);
        }
        for (id, &node) in (0..).zip(&self.scratch.nodes) {
            for (port, &term) in net.ports(id).iter().enumerate() {
                if !reuse.is_some_and(|(plan, _)| plan.keeps(id, port)) {
                    Cell::of(node).set(port, self.scratch.word(term));
                }
            }
        }
        if self.notes_holders {
            for id in 0..net.nodes.len() {
                let cell = Cell::of(self.scratch.nodes[id]);
                (0..net.ports(id as u32).len()).for_each(|port| self.hold(cell.field(port)));
            }
        }
        Ok(())
    }

    pub(super) fn connect_links(&mut self, net: &Net) -> Result<(), Full> {
        net.links.iter().try_for_each(|&(a, b)| self.connect(self.scratch.word(a), self.scratch.word(b)))
    }
}
