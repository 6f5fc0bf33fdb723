//! The scopes of `if`, `match`, `let` and function values.

use reknit_core::Span;
use reknit_syntax::ast::{self, Item};
use rustc_hash::FxHashMap;

use super::Resolver;
use super::bodies::span_of;
use super::survey::Given;
use super::terms::Root;
use crate::tree::{Form, FormKind, NameKind, NodeKind, Terms};

impl Resolver<'_, '_> {
    /// A `let` has the root of its value.
    pub fn form(&mut self, number: usize, root: &mut Root) -> NodeKind {
        let ast::Form { kind, items, span } = &self.forms[number];
        self.open.push(Vec::new());
        let kind = match kind {
            ast::FormKind::If(arms, otherwise) => {
                let arm = |(condition, value): &(Terms, Terms)| {
                    let condition = &items[condition.clone()];
                    self.enter_branch(condition);
                    let condition = self.number(condition);
                    self.scopes.pop();
                    (condition, self.branch(&items[value.clone()]))
                };
                FormKind::If {
                    arms: arms.iter().map(arm).collect(),
                    otherwise: self.branch(&items[otherwise.clone()]),
                }
            }
            ast::FormKind::Match(subject, arms) => {
                let subject = self.terms(&items[subject.clone()]).0;
                let arm = |(pattern, value): &(Terms, Terms)| {
                    let (patterns, value) = self.arm(std::slice::from_ref(pattern), value, items);
                    (patterns[0].clone(), value)
                };
                FormKind::Match { subject, arms: arms.iter().map(arm).collect() }
            }
            ast::FormKind::Function(parameters, value) => {
                let (parameters, value) = self.arm(parameters, value, items);
                FormKind::Function { parameters, value }
            }
            ast::FormKind::Let(body, value) => {
                self.enter_local(body, &items[value.clone()], items, *span);
                let body = self.contents(body, items, true);
                let (value, roots) = self.terms(&items[value.clone()]);
                self.scopes.pop();
                *root = roots[0];
                FormKind::Let { body, value }
            }
        };
        let captures = self.close_form();
        self.tree.forms.push(Form { kind, captures });
        NodeKind::Form(self.tree.forms.len() - 1)
    }

    /// A wire with both of its ends in a branch belongs to it, unless something around it has that name.
    fn enter_branch(&mut self, items: &[Item]) {
        let (span, mut counts) = (span_of(items), self.count(items));
        let is_outermost = self.scopes.is_empty();
        counts.retain(|word, count| {
            count.ends > 0 && !count.has_loose_end() && self.find(word, span.start).is_none()
        });
        let scope = self.enter(span);
        (scope.wires, scope.is_body) = (counts, is_outermost);
    }

    pub fn branch(&mut self, items: &[Item]) -> Terms {
        self.enter_branch(items);
        let (terms, _) = self.terms(items);
        self.scopes.pop();
        terms
    }

    fn arm(&mut self, patterns: &[Terms], value: &Terms, items: &[Item]) -> (Vec<Terms>, Terms) {
        let (value, errors) = (&items[value.clone()], self.words.errors());
        self.enter(span_of(&items[patterns[0].clone()]).to(span_of(value)));
        let patterns = patterns.iter().map(|pattern| self.pattern(&items[pattern.clone()])).collect();
        self.end_patterns(errors);
        let value = self.branch(value);
        self.scopes.pop();
        (patterns, value)
    }

    /// A `let` has the wires that a branch would, and the names that it gives. One of those hides another from the end
    /// of its connection on.
    fn enter_local(&mut self, body: &ast::Body, value: &[Item], items: &[Item], span: Span) {
        let (counts, given) = self.survey_local(body, value, items);
        let (mut wires, mut hidden) = (counts.clone(), FxHashMap::default());
        wires.retain(|word, count| {
            count.ends > 0 && !count.has_loose_end() && self.find(word, span.start).is_none()
        });
        for Given { name, before, earlier, result } in given.into_iter().rev() {
            let word = self.words.text(name);
            let (count, outer) = (counts.get(word).copied().unwrap_or_default(), self.find(word, span.start));
            // `f ~ (r, x)` with a new `r` applies a copy of `f`.
            let is_new = |result: Span| {
                let word = self.words.text(result);
                let is_bound = body.bindings.iter().any(|binding| self.words.text(binding.name) == word);
                !is_bound && self.find(word, span.start).is_none()
            };
            if matches!(outer, Some((_, Some(name))) if self.tree.names[name].kind == NameKind::Copied)
                && result.is_some_and(is_new)
            {
                continue;
            }
            wires.insert(word, if outer.is_some() { count.after(earlier) } else { count });
            hidden.extend(outer.map(|_| (word, (before, name))));
        }
        body.bindings.iter().for_each(|binding| _ = wires.remove(self.words.text(binding.name)));
        let scope = self.enter(span);
        (scope.wires, scope.hidden) = (wires, hidden);
    }
}
