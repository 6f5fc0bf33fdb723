//! A look at terms that costs a bounded time, however large or circular they are.

use std::cell::RefCell;

use reknit_core::{Port, Sharing, Symbol, View};
use rustc_hash::FxHashSet;

use crate::interpreter::Interpreter;

/// Terms with more ports than this are large.
const SMALL: usize = 4096;
/// The most ports that are looked at for the warnings of one kind.
const BUDGET: usize = 1 << 22;
/// What a walk notes of one port, in lists that double.
const BYTES_PER_PORT: u64 = 80;

#[derive(Default)]
pub struct Walk {
    /// The open wires, nearest first. One with both ends in the terms is here twice.
    pub wires: Vec<u64>,
    /// The agents on the way back to the first root, if there is one.
    pub circle: Vec<Symbol>,
    pub is_whole: bool,
}

impl Interpreter {
    /// What each of so many walks may look at.
    pub(super) fn share(&self, walks: usize) -> usize {
        let ports = (self.spare_bytes() / BYTES_PER_PORT).min(BUDGET as u64) as usize;
        (ports / walks.max(1)).max(64)
    }

    /// Looks for wires and circles. A closed term has neither, however many copies it stands for.
    pub(super) fn walk(&self, roots: &[Port], limit: usize) -> Walk {
        self.walk_where(roots, limit, |port| self.engine.sharing(port) == Sharing::Unknown)
    }

    fn walk_where(&self, roots: &[Port], limit: usize, enters: impl Fn(Port) -> bool) -> Walk {
        let mut walk = Walk::default();
        // Each port with the index and the symbol of its agent.
        let mut found: Vec<(Port, Option<(usize, Symbol)>)> =
            roots.iter().map(|&root| (root, None)).collect();
        for index in 0..limit {
            let Some(&(port, above)) = found.get(index) else {
                walk.is_whole = true;
                break;
            };
            match self.engine.view(port) {
                View::Int(_) | View::Float(_) => {}
                View::Open(wire) => walk.wires.push(wire),
                View::Agent(_) if above.is_some() && port == roots[0] => {
                    let way = std::iter::successors(above, |&(index, _)| found[index].1);
                    walk.circle = way.map(|(_, symbol)| symbol).collect();
                }
                View::Agent(symbol) if found.len() < limit && enters(port) => {
                    let arity = self.engine.arity(port, &self.book.symbols);
                    let children = (0..arity.min(limit)).map(|at| self.engine.child(port, at));
                    found.extend(children.map(|child| (child, Some((index, symbol)))));
                }
                View::Agent(_) => {}
            }
        }
        walk
    }

    /// Whether the heap has large terms that are, or have been, a name's.
    pub(super) fn holds_much(&self) -> bool {
        let ends: Vec<Port> = self.names.entries().take(SMALL).map(|entry| entry.port).collect();
        self.history.has_forgotten_much || self.is_large(&ends)
    }

    pub(super) fn is_large(&self, roots: &[Port]) -> bool {
        // A shared term takes its memory once.
        let seen = RefCell::new(FxHashSet::default());
        let is_new = |port| match self.engine.sharing(port) {
            Sharing::Shared(term) => seen.borrow_mut().insert(term),
            Sharing::Closed | Sharing::Unknown => true,
        };
        !self.walk_where(roots, SMALL, is_new).is_whole
    }
}
