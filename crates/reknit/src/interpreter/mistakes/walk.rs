//! A look at terms that costs a bounded time, however large or circular they are.

use reknit_core::{Port, Symbol, View};

use crate::interpreter::Interpreter;

/// Terms with more ports than this are large.
const SMALL: usize = 4096;
/// The most ports that are looked at for the warnings of one kind.
const BUDGET: usize = 1 << 22;

/// What each of so many walks may look at.
pub fn share(walks: usize) -> usize {
    (BUDGET / walks.max(1)).max(64)
}

#[derive(Default)]
pub struct Walk {
    /// The open wires, nearest first. One with both ends in the terms is here twice.
    pub wires: Vec<u64>,
    /// The agents on the way back to the first root, if there is one.
    pub circle: Vec<Symbol>,
    pub is_whole: bool,
}

impl Interpreter {
    pub(super) fn walk(&self, roots: &[Port], limit: usize) -> Walk {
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
                View::Agent(symbol) if found.len() < limit => {
                    let children = (0..self.book.symbols.arity(symbol)).map(|at| self.engine.child(port, at));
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
        !self.walk(roots, SMALL).is_whole
    }
}
