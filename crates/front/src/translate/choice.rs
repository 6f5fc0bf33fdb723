//! `if` as a term, and `where` before guards. Each is a helper whose rule has guards.

use reknit_core::{Expr, Mark, Span, Symbol, Term};
use rustc_hash::FxHashMap;

use super::Checker;
use super::body::Builder;
use super::held::{Held, head_of};
use super::pattern::Head;
use super::rule::Draft;
use crate::tree::{self, NameId, NodeKind, Terms};

/// The helper for the arms of an `if` from one on, before it has its rule.
struct Chooser {
    helper: Symbol,
    head: Head,
    /// The condition of that arm.
    guard: Expr,
}

/// Makes the number at `principal` the last, which the helper meets.
fn move_to_end(held: &mut [Held], principal: usize, expr: &mut Expr) {
    let (principal, last) = (principal as u32, held.len() as u32 - 1);
    held[principal as usize..].rotate_left(1);
    expr.each_leaf(&mut |leaf| {
        if let Expr::Slot(slot) = leaf {
            *slot = if *slot == principal { last } else { *slot - u32::from(*slot > principal) };
        }
    });
}

impl Builder<'_, '_> {
    /// One helper tries all the conditions that it can read from its ports. One that must wait starts another.
    pub fn conditional(&mut self, arms: &[(Terms, Terms)], otherwise: &Terms, span: Span) -> Term {
        let tree = self.checker.tree;
        // Each name from around it, with the place of its first use and the start of its last.
        let (mut names, mut last) = (Vec::new(), FxHashMap::default());
        for term in arms.iter().flat_map(|(condition, value)| [condition, value]).skip(1).chain([otherwise]) {
            for (name, place) in self.outer_uses(term, tree.span_of(term)) {
                names.extend(last.insert(name, place.start).is_none().then_some((name, place)));
            }
        }
        let result = self.names.fresh();
        let (mut chooser, mut next) = (Some(self.chooser(result, &arms[0].0, &names)), 0);
        while let Some(Chooser { helper, head, guard }) = chooser.take() {
            let (mut draft, mut guards, mut guard) = (Draft::of_terms(head), Vec::new(), Some(guard));
            let first = tree.span_of(&arms[next].0);
            while let Some(condition) = guard.take() {
                let [test, value] = [&arms[next].0, &arms[next].1].map(|term| Some(tree.span_of(term)));
                Builder::new(self.checker, Some(&mut draft)).answer(&arms[next].1);
                draft.path = vec![test];
                guards.push((condition, self.checker.note_branch(&mut draft, value)));
                next += 1;
                let mut rest = Builder::new(self.checker, Some(&mut draft));
                match arms.get(next) {
                    None => rest.answer(otherwise),
                    Some((condition, _)) if rest.is_plain(condition) => {
                        guard = Some(rest.expression(condition.clone()))
                    }
                    Some((condition, _)) => {
                        let place = tree.span_of(condition);
                        names.retain(|(name, _)| last[name] >= place.end);
                        let uses: Vec<_> =
                            names.iter().map(|&(name, first)| (name, later(first, last[&name]))).collect();
                        chooser = Some(rest.chooser(Term::Slot(0), condition, &uses));
                        rest.finish(place.to(span));
                    }
                }
            }
            let last = tree.span_of(otherwise);
            let rest = arms.get(next).map_or(last, |(condition, _)| tree.span_of(condition).to(last));
            draft.path = vec![None];
            let decision = self.checker.note_branch(&mut draft, Some(rest)).after(guards);
            self.checker.finish_part((helper, first), draft, decision);
        }
        result
    }

    /// Sends the helper for a condition, which takes the names that are used after it.
    fn chooser(&mut self, result: Term, condition: &Terms, uses: &[(NameId, Span)]) -> Chooser {
        let (span, mut guard) = (self.checker.tree.span_of(condition), self.expression(condition.clone()));
        let places = self.awaited_places(&mut guard);
        let mut held = vec![Held::result(result, span)];
        self.hold_all(uses.iter().copied(), &mut held);
        self.hold_operands(&mut guard, span, &mut held);
        // It meets the last operand that must be waited for, or else the last that it reads.
        let mut principal = None;
        guard.each_leaf(&mut |leaf| {
            if let Expr::Slot(slot) = *leaf
                && places.last().is_none_or(|&last| held[slot as usize].slot.span == last)
            {
                principal = Some(slot as usize);
            }
        });
        match principal {
            Some(principal) => move_to_end(&mut held, principal, &mut guard),
            None => held.push(Held::operand(Term::Int(0), held.len(), Mark::Int, span)),
        }
        let helper = self.send_waiter(&held, format!("if {}", self.formula(span, &places)));
        Chooser { helper, head: head_of(&held, span), guard }
    }

    /// Whether a term computes with numbers that are at hand, and builds nothing.
    fn is_plain(&self, term: &Terms) -> bool {
        use NodeKind::{Binary, Group, Name, Negate, Not, Number, Rand};
        self.checker.tree.nodes[term.clone()].iter().all(|node| match node.kind {
            Name(name) => self.number_of(name).is_some(),
            _ => matches!(node.kind, Number(_) | Binary(_) | Negate | Not | Rand | Group),
        })
    }
}

/// The same word, where it starts at this offset.
fn later(word: Span, start: u32) -> Span {
    Span { start, end: start + (word.end - word.start), ..word }
}

impl Checker<'_> {
    /// The only branch of a rule with a `where` before its guards. It hands the bindings to a helper as numbers,
    /// and returns their place.
    pub(super) fn before_guards(&mut self, rule: &tree::Rule, draft: &mut Draft) -> Span {
        let (tree, ports) = (self.tree, draft.head.names.clone());
        let span = tree.names[rule.bindings[0].name]
            .span
            .to(tree.span_of(&rule.bindings[rule.bindings.len() - 1].value));
        let mut builder = Builder::new(self, Some(draft));
        rule.bindings.iter().for_each(|binding| builder.bind(binding));
        let mut held = Vec::new();
        for (slot, name) in (0..).zip(ports.into_iter().flatten()) {
            let is_linear = builder.number_of(name).is_none() && builder.copies.source(name).is_none();
            if tree.names[name].last >= span.end || (is_linear && builder.names.slot_uses(slot).count == 0) {
                held.push(builder.hold(name, later(tree.names[name].span, tree.names[name].last)));
            }
        }
        for binding in &rule.bindings {
            let mut bound = builder.hold(binding.name, span);
            if !bound.slot.is_number() {
                (bound.slot.mark, bound.is_copied) = (Mark::Number, false);
            }
            held.push(bound);
        }
        let helper = builder.send_waiter(&held, format!("where {}", builder.formula(span, &[])));
        builder.finish(span);
        let mut inner = Draft::of_part(head_of(&held, span));
        let decision = self.decision(&rule.choice, &mut inner);
        self.finish_part((helper, span), inner, decision);
        span
    }
}
