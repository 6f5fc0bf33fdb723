//! The scopes of `if`, `match`, `let` and function values.

use reknit_core::Span;
use reknit_syntax::ast::{self, Equation, Item, ItemKind};

use super::Resolver;
use super::bodies::span_of;
use super::survey::{halves, name_in};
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

    /// A `let` has the wires that a branch would. It also has each name that one of its connections makes and that it
    /// uses elsewhere, even if that hides another.
    fn enter_local(&mut self, body: &ast::Body, value: &[Item], items: &[Item], span: Span) {
        let mut counts = self.count_body(body, items);
        self.add(value, &mut counts);
        let (mut made, mut hidden) = (Vec::new(), Vec::new());
        for equation in &body.equations {
            let (outputs, inputs) = halves(equation, items);
            let is_link = matches!(equation, Equation::Link(_));
            let is_receiver = |item: &Item| {
                name_in(*item).is_some() || matches!(item.kind, ItemKind::Round(_) | ItemKind::Drop)
            };
            if outputs.is_empty() || (is_link && !outputs.iter().all(is_receiver)) {
                continue;
            }
            let (taken, rest) = (self.count(inputs), Span { start: span_of(outputs).end, ..span_of(inputs) });
            for (item, name) in outputs.iter().filter_map(|item| Some((item, name_in(*item)?))) {
                let (word, outer) = (self.words.text(name), self.find(self.words.text(name), span.start));
                let count = counts.get(word).copied().unwrap_or_default();
                let is_used =
                    count.is_called || count.ends > 1 + taken.get(word).map_or(0, |count| count.ends);
                // `f ~ (r, x)` applies a copy of `f`.
                let is_applied = is_link
                    && matches!(outer, Some((_, Some(name))) if self.tree.names[name].kind == NameKind::Copied);
                if item.kind != ItemKind::Name || (is_used && !is_applied) {
                    made.push((
                        word,
                        taken.get(word).filter(|_| outer.is_some()).map_or(0, |count| count.ends),
                    ));
                    hidden.extend(outer.map(|_| (word, rest)));
                }
            }
        }
        let mut wires = counts.clone();
        wires.retain(|word, count| {
            count.ends > 0 && !count.has_loose_end() && self.find(word, span.start).is_none()
        });
        for (word, outer_ends) in made {
            let count =
                wires.entry(word).insert_entry(counts.get(word).copied().unwrap_or_default()).into_mut();
            count.ends = count.ends.saturating_sub(outer_ends);
        }
        body.bindings.iter().for_each(|binding| _ = wires.remove(self.words.text(binding.name)));
        let scope = self.enter(span);
        (scope.wires, scope.hidden) = (wires, hidden.into_iter().collect());
    }
}
