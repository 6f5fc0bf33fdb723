//! `dup x` and `_`: names that may be used any number of times.

use reknit_core::{Span, Symbol, Term};
use reknit_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::body::Builder;
use crate::Form;

/// A value, and the wires that each want a copy of it.
struct Copied {
    source: Term,
    uses: Vec<Term>,
    span: Span,
}

#[derive(Default)]
pub(super) struct Copies<'a> {
    values: Vec<Copied>,
    by_name: FxHashMap<&'a str, usize>,
    by_slot: FxHashMap<u32, usize>,
}

impl Copies<'_> {
    /// Where a name is marked, if it is.
    pub fn place(&self, name: &str) -> Option<Span> {
        self.by_name.get(name).map(|&index| self.values[index].span)
    }

    /// The wire that brings the value of the output marked at `span`.
    pub fn output(&self, name: &str, span: Span) -> Option<Term> {
        let value = &self.values[*self.by_name.get(name)?];
        (value.span == span).then_some(value.source)
    }
}

impl<'a> Builder<'a, '_> {
    pub fn declare_copied(&mut self, name: &'a str, source: Term, span: Span) {
        self.copies.by_name.insert(name, self.copies.values.len());
        if let Term::Slot(slot) = source {
            self.copies.by_slot.insert(slot, self.copies.values.len());
        }
        self.copies.values.push(Copied { source, uses: Vec::new(), span });
    }

    /// `dup name << …` or `dup name ~ …`. It holds in the whole body, so it is declared before any of that is built.
    pub fn declare_output(&mut self, span: Span) {
        let name = self.checker.text(span);
        let slot = self.rule.as_ref().and_then(|rule| Some(rule.head.slot(rule.head.find(name)?).span));
        if let Some(first) = slot.or(self.copies.place(name)) {
            let error = Diagnostic::error(span, format!("`{name}` is already bound"))
                .with_related(first, "it is bound here")
                .with_help(format!("`dup` gives a name to a new value: call this one `{name}'`"));
            return self.checker.report(error);
        }
        let wire = self.names.fresh();
        self.declare_copied(name, wire, span);
    }

    pub fn copy_of_name(&mut self, name: &str) -> Option<Term> {
        self.copies.by_name.get(name).copied().map(|index| self.copy(index))
    }

    pub fn copy_of_slot(&mut self, slot: u32) -> Option<Term> {
        self.copies.by_slot.get(&slot).copied().map(|index| self.copy(index))
    }

    fn copy(&mut self, index: usize) -> Term {
        let wire = self.names.fresh();
        self.copies.values[index].uses.push(wire);
        wire
    }

    /// Joins each value to its uses: by an `Eraser` for none, directly for one, and by `Dup`s for more.
    pub fn close_copies(&mut self) {
        let mut links = Vec::new();
        for Copied { mut source, mut uses, span } in std::mem::take(&mut self.copies).values {
            let Some(last) = uses.pop() else {
                if self.rule.is_none() {
                    let help = "`dup` holds for one net: to keep the result on a name, remove it";
                    let name = self.checker.text(span);
                    self.checker.warn(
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
