//! A plan as a sequence of memory operations.

use reknit_core::{NodeId, Rule, Side, Term};

use crate::{Cell, Plan};

/// One operation of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Reads a slot into a register.
    Load(u32),
    /// Takes a new cell for a node.
    Allocate(NodeId),
    /// Gives a node the cell of one side.
    Reuse(NodeId, Side),
    /// Writes a node's symbol into its cell, in a layout that keeps it there.
    StoreSymbol(NodeId),
    /// Writes one port of a node.
    Store(NodeId, usize, Term),
    /// Gives a side's cell back.
    Free(Side),
    /// Joins two terms.
    Link(Term, Term),
}

impl Plan {
    /// The operations, with every load before any store, since ports may be permuted.
    pub fn steps(&self, rule: &Rule) -> Vec<Step> {
        let mut writes = Vec::new();
        let mut places = Vec::new();
        for (node, &cell) in (0..).zip(&self.cells) {
            match cell {
                Cell::Unboxed => {}
                Cell::Fresh => places.push(Step::Allocate(node)),
                Cell::Reused(side) => places.push(Step::Reuse(node, side)),
            }
            writes.extend(self.writes_symbol(node).then_some(Step::StoreSymbol(node)));
            let ports = self.net.ports(node).iter().enumerate().filter(|&(port, _)| !self.keeps(node, port));
            writes.extend(ports.map(|(port, &term)| Step::Store(node, port, term)));
        }
        writes.extend(Side::BOTH.into_iter().filter(|&side| self.frees(side)).map(Step::Free));
        writes.extend(self.net.links.iter().map(|&(left, right)| Step::Link(left, right)));

        let mut needed = vec![false; rule.slots().count()];
        for step in &writes {
            let terms = match *step {
                Step::Store(_, _, term) => [term, term],
                Step::Link(left, right) => [left, right],
                _ => continue,
            };
            for term in terms {
                if let Term::Slot(slot) = term {
                    needed[slot as usize] = true;
                }
            }
        }
        let loads = (0..).zip(needed).filter(|&(_, needed)| needed).map(|(slot, _)| Step::Load(slot));
        loads.chain(places).chain(writes).collect()
    }
}
