//! How often each name is written. A wire has no mark, so only that tells where it belongs.

use reknit_core::Span;
use reknit_syntax::ast::{Body, Equation, FormKind, Item, ItemKind};
use rustc_hash::FxHashMap;

use super::Resolver;
use crate::scope::{after_sign, last_bytes};

#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    /// The branches of a form count as one.
    pub ends: u32,
    /// Whether it also stands after `@`, where it may be this name or an agent.
    pub is_called: bool,
}

impl Count {
    pub fn has_loose_end(self) -> bool {
        self.ends % 2 == 1
    }
}

pub(super) type Counts<'a> = FxHashMap<&'a str, Count>;

/// The word of an item that is a name, with a mark or without.
pub(super) fn name_in(item: Item) -> Option<Span> {
    match item.kind {
        ItemKind::Name => Some(item.span),
        ItemKind::Marked { name_len, .. } | ItemKind::DupName { name_len } => {
            Some(last_bytes(item.span, name_len))
        }
        _ => None,
    }
}

/// The items of a connection: those of its outputs or its left side, and the others.
pub(super) fn halves<'i>(equation: &Equation, items: &'i [Item]) -> (&'i [Item], &'i [Item]) {
    let (items, outputs) = match equation {
        Equation::Link(terms) => (&items[terms.clone()], 1),
        Equation::Call(call) => (&items[call.terms.clone()], call.outputs),
    };
    // Where each term on the stack starts.
    let mut starts = Vec::new();
    for (index, item) in items.iter().enumerate() {
        starts.push(index);
        starts.truncate(starts.len() - item.kind.operands());
    }
    items.split_at(starts[outputs])
}

impl<'a> Resolver<'a, '_> {
    pub fn count(&self, items: &[Item]) -> Counts<'a> {
        let mut counts = Counts::default();
        self.add(items, &mut counts);
        counts
    }

    pub fn count_body(&self, body: &Body, items: &[Item]) -> Counts<'a> {
        let mut counts = Counts::default();
        body.bindings.iter().for_each(|binding| self.add(&items[binding.value.clone()], &mut counts));
        for equation in &body.equations {
            let (Equation::Link(terms) | Equation::Call(reknit_syntax::ast::Call { terms, .. })) = equation;
            self.add(&items[terms.clone()], &mut counts);
        }
        counts
    }

    pub fn add(&self, items: &[Item], counts: &mut Counts<'a>) {
        for item in items {
            match item.kind {
                ItemKind::Name => counts.entry(self.words.text(item.span)).or_default().ends += 1,
                ItemKind::Call { name_len, .. } => {
                    counts.entry(self.words.text(after_sign(item.span, name_len))).or_default().is_called =
                        true;
                }
                ItemKind::Form(form) => {
                    for (name, inner) in &self.escaping[form as usize] {
                        let count = counts.entry(name).or_default();
                        count.ends += inner.ends;
                        count.is_called |= inner.is_called;
                    }
                }
                _ => {}
            }
        }
    }

    /// Inner forms come first, so each finds those in it surveyed.
    pub fn survey_forms(&mut self) {
        for form in self.forms {
            let (items, mut escaping) = (&form.items[..], Counts::default());
            let mut branch = |mut counts: Counts<'a>, bound: &mut dyn Iterator<Item = Span>| {
                bound.for_each(|name| _ = counts.remove(self.words.text(name)));
                for (name, count) in counts {
                    let outer = escaping.entry(name).or_default();
                    outer.ends |= count.ends % 2;
                    outer.is_called |= count.is_called && count.ends == 0;
                }
            };
            let count = |terms: &std::ops::Range<usize>| self.count(&items[terms.clone()]);
            let names =
                |terms: &std::ops::Range<usize>| items[terms.clone()].iter().copied().filter_map(name_in);
            // What a form looks at before it chooses lies outside its branches.
            let subject = match &form.kind {
                FormKind::If(arms, otherwise) => {
                    let terms = arms.iter().flat_map(|(condition, value)| [condition, value]).skip(1);
                    terms.chain([otherwise]).for_each(|term| branch(count(term), &mut std::iter::empty()));
                    arms[0].0.clone()
                }
                FormKind::Match(subject, arms) => {
                    arms.iter().for_each(|(pattern, value)| branch(count(value), &mut names(pattern)));
                    subject.clone()
                }
                FormKind::Function(parameters, value) => {
                    branch(count(value), &mut parameters.iter().flat_map(names));
                    0..0
                }
                FormKind::Let(body, value) => {
                    let mut counts = self.count_body(body, items);
                    self.add(&items[value.clone()], &mut counts);
                    let marked = items.iter().filter(|item| matches!(item.kind, ItemKind::DupName { .. }));
                    let bound = body.bindings.iter().map(|binding| binding.name);
                    branch(counts, &mut marked.copied().filter_map(name_in).chain(bound));
                    0..0
                }
            };
            self.add(&items[subject], &mut escaping);
            escaping.retain(|_, count| count.ends > 0 || count.is_called);
            self.escaping.push(escaping);
        }
    }
}
