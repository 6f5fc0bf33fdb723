//! Rules, guards, bindings and connections.

use reknit_core::{Mark, Span};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{self, Equation, Item, ItemKind};

use super::Resolver;
use super::survey::{Counts, halves, name_in};
use crate::scope::first_bytes;
use crate::tree::{Binding, Body, Call, Choice, Connection, NameId, NameKind, NodeKind, Rule, Terms};

pub(super) fn span_of(items: &[Item]) -> Span {
    items[items.len() - 1].span
}

impl<'a> Resolver<'a, '_> {
    pub fn rule(&mut self, rule: &ast::Rule, items: &[Item]) -> Rule {
        self.enter(self.tree.span);
        let errors = self.words.errors();
        let patterns = rule.patterns.clone().map(|side| self.pattern(&items[side]));
        for side in &patterns {
            if let NodeKind::Bind(name) = self.tree.root(side).kind {
                self.usage[name].is_wildcard = true;
            }
        }
        let agents = patterns.each_ref().map(|side| self.tree.agent(side));
        // A rule for an imported function and a type of one's own extends it. Any other would redefine it.
        let root = items[rule.patterns[0].end - 1];
        if let ItemKind::Agent { name_len, .. } = root.kind
            && self.words.errors() == errors
            && !self.words.text(root.span).starts_with(char::is_uppercase)
            && !agents[1].is_some_and(|agent| self.words.owns(agent))
        {
            self.words.redefines_import(first_bytes(root.span, name_len));
        }
        self.end_patterns(errors);
        self.kept = rule.paper.then_some(agents);
        let bindings = self.bindings(&rule.bindings, items, false);
        Rule { patterns, paper: rule.paper, bindings, choice: self.choice(&rule.choice, items) }
    }

    fn choice(&mut self, choice: &ast::Choice, items: &[Item]) -> Choice {
        match choice {
            ast::Choice::Body(body) => Choice::Body(self.body(body, items)),
            ast::Choice::Guards(arms, otherwise) => {
                let arm = |(guard, arm): &(Terms, _)| {
                    let items_of_guard = &items[guard.clone()];
                    self.enter_body(span_of(items_of_guard), self.count(items_of_guard));
                    let guard = self.number(items_of_guard);
                    self.scopes.pop();
                    (guard, self.choice(arm, items))
                };
                Choice::Guards(arms.iter().map(arm).collect(), Box::new(self.choice(otherwise, items)))
            }
        }
    }

    fn enter_body(&mut self, span: Span, mut counts: Counts<'a>) {
        counts.retain(|word, count| {
            count.ends > 0 && !matches!(self.find(word, span.start), Some((_, Some(_))))
        });
        let scope = self.enter(span);
        (scope.wires, scope.is_body) = (counts, true);
    }

    /// A net or a right-hand side.
    pub fn body(&mut self, body: &ast::Body, items: &[Item]) -> Body {
        let counts = if self.has_shorthand { self.count_body(body, items) } else { Counts::default() };
        self.enter_body(body.span, counts);
        let body = self.contents(body, items, false);
        self.scopes.pop();
        body
    }

    /// Only the names of a `let` may hide others.
    pub fn contents(&mut self, body: &ast::Body, items: &[Item], may_hide: bool) -> Body {
        let mut copied = Vec::new();
        if self.has_shorthand {
            let outputs = body.equations.iter().flat_map(|equation| halves(equation, items).0);
            let marked = outputs.filter(|item| matches!(item.kind, ItemKind::DupName { .. }));
            copied.extend(marked.filter_map(|&item| self.copied_output(name_in(item)?, may_hide)));
        }
        let bindings = self.bindings(&body.bindings, items, may_hide);
        let connections = body.equations.iter().map(|equation| self.connection(equation, items)).collect();
        Body { copied, bindings, connections, span: body.span }
    }

    /// The name that a new one with this word would clash with.
    fn clash(&self, span: Span, may_hide: bool) -> Option<NameId> {
        let word = self.words.text(span);
        let found = if may_hide { self.own(word) } else { self.find(word, span.start)?.1 };
        found.filter(|&name| self.tree.names[name].kind != NameKind::Wire)
    }

    /// `dup name << …` or `dup name ~ …`. It holds in the whole body.
    fn copied_output(&mut self, span: Span, may_hide: bool) -> Option<NameId> {
        let Some(first) = self.clash(span, may_hide) else {
            return Some(self.define(span, NameKind::Copied));
        };
        let word = self.words.text(span);
        let error = Diagnostic::error(span, format!("`{word}` is already bound"))
            .with_related(self.tree.names[first].span, "it is bound here")
            .with_help(format!("`dup` gives a name to a new value: call this one `{word}'`"));
        self.words.report(error);
        None
    }

    fn bindings(&mut self, bindings: &[ast::Binding], items: &[Item], may_hide: bool) -> Vec<Binding> {
        let binding = |binding: &ast::Binding| {
            let value = self.number(&items[binding.value.clone()]);
            let Some(first) = self.clash(binding.name, may_hide) else {
                return Some(Binding { name: self.define(binding.name, NameKind::Bound), value });
            };
            let word = self.words.text(binding.name);
            let message = format!("`{word}` is already bound");
            // Inpla ignores a second binding, but has no `let` as a term. What it does to a port depends on the expression.
            let is_again = self.tree.names[first].kind == NameKind::Bound && self.own(word) == Some(first);
            let diagnostic = match is_again && !may_hide && !self.waits(&value) {
                true => Diagnostic::warning(binding.name, message).with_label("this binding is ignored"),
                false => Diagnostic::error(binding.name, message),
            };
            let help = format!("a name keeps its value: call the new one `{word}'`");
            self.words.report(
                diagnostic.with_related(self.tree.names[first].span, "it is bound here").with_help(help),
            );
            None
        };
        bindings.iter().filter_map(binding).collect()
    }

    /// Whether an expression has an operand that arrives on a wire.
    fn waits(&self, terms: &Terms) -> bool {
        self.tree.nodes[terms.clone()].iter().any(|node| match node.kind {
            NodeKind::Name(name) => {
                matches!(
                    self.tree.names[name].kind,
                    NameKind::Port(Mark::None) | NameKind::Copied | NameKind::Wire
                )
            }
            NodeKind::Call { .. } | NodeKind::Apply { .. } | NodeKind::Form(_) => true,
            _ => false,
        })
    }

    fn connection(&mut self, equation: &Equation, items: &[Item]) -> Connection {
        let call = match equation {
            Equation::Link(terms) => return Connection::Link(self.terms(&items[terms.clone()]).0),
            Equation::Call(call) => call,
        };
        let (terms, roots) = self.terms(&items[call.terms.clone()]);
        for &(name, span) in roots[..call.outputs].iter().flatten() {
            if self.tree.names[name].kind == NameKind::Wire {
                self.tree.names[name].span = span;
            }
        }
        let symbol = self.callee(call.name, call.outputs, roots.len() - call.outputs);
        let ast::Call { outputs, annotation, name, inputs, .. } = *call;
        Connection::Call(Call { terms, outputs, symbol, name, inputs, annotation })
    }
}
