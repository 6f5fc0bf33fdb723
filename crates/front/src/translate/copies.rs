//! `dup x` and `_`: names that may be used any number of times.

use reknit_core::{Symbol, Term};
use rustc_hash::FxHashMap;

use super::body::Builder;
use crate::tree::{Body, Kind, NameId};
use crate::written::Form;

/// A value, and the wires that each want a copy of it.
struct Copied {
    name: NameId,
    source: Term,
    uses: Vec<Term>,
}

#[derive(Default)]
pub(super) struct Copies {
    values: Vec<Copied>,
    by_name: FxHashMap<NameId, usize>,
}

impl Copies {
    /// What brings the value of a name, if it is copied.
    pub fn source(&self, name: NameId) -> Option<Term> {
        self.by_name.get(&name).map(|&index| self.values[index].source)
    }
}

impl Builder<'_, '_> {
    pub fn declare_copied(&mut self, name: NameId, source: Term) {
        self.copies.by_name.insert(name, self.copies.values.len());
        self.copies.values.push(Copied { name, source, uses: Vec::new() });
    }

    pub fn copy_of_name(&mut self, name: NameId) -> Option<Term> {
        self.copies.by_name.get(&name).copied().map(|index| self.copy(index))
    }

    /// Takes back a copy that has not been connected.
    pub fn forgo_copy(&mut self, name: NameId, copy: Term) {
        self.copies.values[self.copies.by_name[&name]].uses.retain(|&wire| wire != copy);
        self.names.identify(copy, Term::Int(0));
    }

    fn copy(&mut self, index: usize) -> Term {
        let wire = self.names.fresh();
        self.copies.values[index].uses.push(wire);
        wire
    }

    /// Joins each value to its uses: by an `Eraser` for none, directly for one, and by `Dup`s for more.
    pub fn close_copies(&mut self) {
        let mut links = Vec::new();
        for Copied { name, mut source, mut uses } in std::mem::take(&mut self.copies).values {
            let span = self.checker.tree.names[name].span;
            let Some(last) = uses.pop() else {
                let is_of_net = |body: &Body| {
                    body.copied.contains(&name) || body.bindings.iter().any(|own| own.name == name)
                };
                if matches!(&self.checker.tree.kind, Kind::Net(body) if self.rule.is_none() && is_of_net(body))
                {
                    let help = "`dup` holds for one net: to keep the result on a name, remove it";
                    let name = self.checker.words.text(span);
                    self.checker.words.warn(
                        span,
                        format!("`{name}` is not used in this net, so it is dropped"),
                        help,
                    );
                }
                links.push((self.add_node(Symbol::ERASER, &[], Form::Named, span), source));
                continue;
            };
            for first in uses {
                let rest = self.names.fresh();
                links.push((self.add_node(Symbol::DUP, &[first, rest], Form::Named, span), source));
                source = rest;
            }
            self.names.identify(last, source);
        }
        self.net.links.splice(0..0, links);
    }
}
