//! An engine's net, seen from one name.

use std::borrow::Cow;

use reknit_core::{Engine, Port, Sharing, Symbols, View};

use super::names::{NameId, Names};
use super::print::{Head, Tree};

pub(crate) struct NetView<'a> {
    pub(super) engine: &'a dyn Engine,
    pub(super) symbols: &'a Symbols,
    pub(super) names: &'a mut Names,
    pub(super) owner: NameId,
}

impl NetView<'_> {
    pub fn root(&self) -> Port {
        self.names.entry(self.owner).port
    }

    /// The name at the far end of a wire.
    pub(super) fn name_on(&mut self, wire: u64) -> Option<NameId> {
        self.names.on_wire(self.engine, wire, self.owner)
    }

    /// The open wires in the term, left to right.
    pub(super) fn wires(&self) -> impl Iterator<Item = u64> {
        let mut pending = vec![self.root()];
        std::iter::from_fn(move || {
            loop {
                let port = pending.pop()?;
                match self.engine.view(port) {
                    View::Int(_) | View::Float(_) => {}
                    View::Agent(_) if self.engine.sharing(port) != Sharing::Unknown => {}
                    View::Open(wire) => return Some(wire),
                    View::Agent(_) => {
                        let ports = (0..self.engine.arity(port, self.symbols)).rev();
                        pending.extend(ports.map(|index| self.engine.child(port, index)));
                    }
                }
            }
        })
    }
}

impl Tree for NetView<'_> {
    type At = Port;

    #[inline]
    fn head(&mut self, at: Port) -> Head<'_> {
        match self.engine.view(at) {
            View::Open(wire) => Head::Open(match self.name_on(wire) {
                Some(name) => Cow::Borrowed(&*self.names.entry(name).text),
                None => Cow::Owned(self.names.label(wire, self.owner)),
            }),
            // As the program is written, this is a port of a pair that waits.
            View::Agent(symbol) if self.symbols.helper(symbol).is_some() => {
                Head::Open(Cow::Owned(self.names.label(!at.0, self.owner)))
            }
            view => Head::of(view, at, &self.engine, self.symbols),
        }
    }

    fn child(&self, at: Port, index: usize) -> Port {
        self.engine.child(at, index)
    }

    fn sharing_at(&self, at: Port) -> Sharing {
        self.engine.sharing(at)
    }
}
