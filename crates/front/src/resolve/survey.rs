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
    /// Mentions in a `let` that gives the name later. They are ends only if something around it has that name too.
    pub early: u32,
    /// Whether it also stands after `@`, where it may be this name or an agent.
    pub is_called: bool,
}

impl Count {
    pub fn has_loose_end(self) -> bool {
        self.ends > 0 && self.mentions() % 2 == 1
    }

    fn mentions(self) -> u32 {
        self.ends + self.early
    }

    /// What is left of it after an earlier part.
    pub fn after(self, earlier: Count) -> Count {
        Count { ends: self.mentions().saturating_sub(earlier.mentions()), early: 0, ..self }
    }
}

/// A name that a `let` gives.
pub(super) struct Given {
    /// The word that gives it.
    pub name: Span,
    /// Where that word means what it does around the `let`, if it means anything there.
    pub before: Span,
    /// Its mentions in that place.
    pub earlier: Count,
    /// The `r` of `NAME ~ (r, x)`, if no earlier connection has it.
    pub result: Option<Span>,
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
                        count.early += inner.early;
                        count.is_called |= inner.is_called;
                    }
                }
                _ => {}
            }
        }
    }

    /// All the mentions in a `let`, and its own names: those that it binds or marks, and those that one of its
    /// connections makes and that it uses elsewhere.
    pub fn survey_local(&self, body: &Body, value: &[Item], items: &[Item]) -> (Counts<'a>, Vec<Given>) {
        let mut all = self.count_body(body, items);
        self.add(value, &mut all);
        // For each binding and connection: the names that receive, and whether each is marked; its two halves; and
        // whether it is a link.
        let mut steps = Vec::new();
        steps.extend(
            body.bindings
                .iter()
                .map(|own| (vec![(own.name, true)], &[][..], &items[own.value.clone()], false)),
        );
        for equation in &body.equations {
            let ((outputs, inputs), is_link) =
                (halves(equation, items), matches!(equation, Equation::Link(_)));
            let is_receiver = |item: &Item| {
                name_in(*item).is_some() || matches!(item.kind, ItemKind::Round(_) | ItemKind::Drop)
            };
            let names =
                outputs.iter().filter_map(|item| Some((name_in(*item)?, item.kind != ItemKind::Name)));
            let receives = !is_link || outputs.iter().all(is_receiver);
            steps.push((
                names.filter(|&(_, is_marked)| receives || is_marked).collect(),
                outputs,
                inputs,
                is_link,
            ));
        }
        steps.sort_by_key(|(_, _, inputs, _)| inputs[0].span.start);
        let (mut seen, mut given) = (Counts::default(), Vec::new());
        for (receivers, outputs, inputs, is_link) in steps {
            let (taken, end) = (self.count(inputs), inputs[inputs.len() - 1].span.end);
            let is_pair = is_link && inputs[inputs.len() - 1].kind == ItemKind::Round(2);
            let first = Some(inputs[0]).filter(|first| is_pair && first.kind == ItemKind::Name);
            let result =
                first.map(|first| first.span).filter(|&span| !seen.contains_key(self.words.text(span)));
            self.add(inputs, &mut seen);
            for (name, is_marked) in receivers {
                let [all, seen, taken] = [&all, &seen, &taken]
                    .map(|counts| counts.get(self.words.text(name)).copied().unwrap_or_default());
                let is_used = |earlier: Count| is_marked || all.is_called || all.after(earlier).ends > 1;
                // A name that is not mentioned later is the other end of an earlier mention.
                let (start, earlier) =
                    if is_used(seen) { (body.span.start, seen) } else { (name.start, taken) };
                let (before, result) = (Span { start, end, ..name }, result.filter(|_| !is_marked));
                given.extend(is_used(earlier).then_some(Given { name, before, earlier, result }));
            }
            self.add(outputs, &mut seen);
        }
        (all, given)
    }

    /// Inner forms come first, so each finds those in it surveyed.
    pub fn survey_forms(&mut self) {
        for form in self.forms {
            let (items, mut escaping) = (&form.items[..], Counts::default());
            let mut branch = |mut counts: Counts<'a>, bound: &mut dyn Iterator<Item = Span>| {
                bound.for_each(|name| _ = counts.remove(self.words.text(name)));
                for (name, count) in counts {
                    let outer = escaping.entry(name).or_default();
                    outer.ends |= u32::from(count.has_loose_end());
                    outer.early =
                        u32::from(outer.ends == 0 && (outer.early > 0 || count.ends == 0 && count.early > 0));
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
                    let (mut counts, given) = self.survey_local(body, &items[value.clone()], items);
                    for Given { name, earlier, .. } in given.into_iter().rev() {
                        counts.insert(
                            self.words.text(name),
                            Count { ends: 0, early: earlier.mentions(), ..earlier },
                        );
                    }
                    branch(counts, &mut std::iter::empty());
                    0..0
                }
            };
            // If one branch applies a name, the mentions in the others are that same end.
            escaping.values_mut().filter(|count| count.is_called).for_each(|count| count.ends = 0);
            self.add(&items[subject], &mut escaping);
            escaping.retain(|_, count| count.mentions() > 0 || count.is_called);
            self.escaping.push(escaping);
        }
    }
}
