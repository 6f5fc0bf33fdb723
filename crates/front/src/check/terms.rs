//! Terms: from postfix items to nodes.

use reknit_core::{BinaryOp, Expr, NodeId, Number, Span, Symbol, Term};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Annotation, Item, ItemKind, Terms};

use super::body::Builder;
use super::{after_sign, first_bytes, last_bytes};
use crate::{Form, NodeSyntax};

/// A term that its parent has not taken yet. The parent decides whether it is a port or a number.
pub(super) enum Value {
    Node(NodeId),
    Name(Span),
    /// The result of a call.
    Wire(Term),
    Number(Number),
    /// With its depth.
    Computed(Box<Expr>, u32),
    /// Already reported.
    Refused,
}

pub(super) struct Operand {
    pub value: Value,
    /// With its brackets and its annotation.
    pub span: Span,
}

impl Operand {
    pub fn int(value: i64, span: Span) -> Operand {
        Operand { value: Value::Number(Number::Int(value)), span }
    }
}

impl Builder<'_, '_> {
    /// Leaves one operand on the stack for each term.
    pub fn run(&mut self, terms: Terms) {
        let (items, skippable) = (&self.checker.items[..terms.end], self.skippable_calls(terms.clone()));
        let mut next = terms.start;
        while let Some(&item) = items.get(next) {
            if let Some(&operator) = skippable.get(&next) {
                self.short_circuit(next..operator);
                next = operator + 1;
                continue;
            }
            next += 1;
            if let ItemKind::Round(_) | ItemKind::Nothing = item.kind
                && let Some(Item { kind: ItemKind::Annotated { side, .. }, .. }) = items.get(next)
                && self.keep_symbol(item, *side)
            {
                continue;
            }
            self.step(item);
        }
    }

    pub fn step(&mut self, item: Item) {
        let item = self.checker.qualify(item);
        let span = item.span;
        match item.kind {
            ItemKind::Name => self.push(Value::Name(span), span),
            ItemKind::Text => {
                let letters = self.checker.letters(span);
                self.stack.extend(letters.iter().map(|&letter| Operand::int(letter, span)));
                self.list(letters.len() as u32, span);
            }
            ItemKind::Marked { mark, name_len } => {
                let word = mark.prefix().trim_end();
                let help = format!("`{word}` marks a port of an active pair; here, write the name alone");
                let error = Diagnostic::error(span, format!("`{word}` cannot stand here")).with_help(help);
                self.checker.report(error.with_mend(span, self.checker.text(last_bytes(span, name_len))));
                self.push(Value::Name(last_bytes(span, name_len)), span);
            }
            ItemKind::Number | ItemKind::NegativeNumber { .. } => {
                let number = self.checker.number(item);
                self.push(Value::Number(number), span);
            }
            ItemKind::Agent { name_len, ports } => {
                let name = first_bytes(span, name_len);
                if ports == 0
                    && let Some(constant) = self.checker.constant(name)
                {
                    return self.push(Value::Number(constant.value), span);
                }
                let symbol = self.checker.named(name, ports as usize);
                self.push_node(symbol, ports as usize, Form::Named, span);
            }
            ItemKind::Percent { name_len } => {
                let symbol = self.checker.percent(last_bytes(span, name_len));
                self.push_node(symbol, 0, Form::Percent, span);
            }
            ItemKind::Round(1) => {
                if let Some(written) = self.written_at(1) {
                    written.brackets.get_or_insert(span);
                }
                let operand = self.pop();
                self.push(operand.value, span);
            }
            ItemKind::Round(width) => {
                let symbol = self.checker.tuple(span, width as usize);
                self.push_node(symbol, width as usize, Form::Tuple, span);
            }

            ItemKind::List(length) => self.list(length, span),
            ItemKind::LongList => {
                let list = self.long_list(span).map_err(|error| self.checker.report(*error));
                self.push(list.unwrap_or(Value::Refused), span);
            }
            ItemKind::Cons => {
                if let Some(written) = self.written_at(2) {
                    written.heads_cons = true;
                }
                self.push_node(Symbol::CONS, 2, Form::Cons, span);
            }
            ItemKind::BracketCons => self.push_node(Symbol::CONS, 2, Form::BracketCons, span),
            ItemKind::Annotated { side, len } => {
                self.annotate(Annotation { side, span: first_bytes(span, len) });
                let operand = self.pop();
                self.push(operand.value, span);
            }
            ItemKind::Nothing => {
                let help = "write the agent that reuses the node, as in `(*L)S(x)`";
                self.checker.error(span, "expected an agent after the annotation", help);
                self.push(Value::Refused, span);
            }
            ItemKind::Binary(op) => {
                let (right, left) = (self.pop(), self.pop());
                self.push_binary(op, left, right, span);
            }
            ItemKind::Negate => self.push_negation(span),
            ItemKind::Not => {
                let operand = self.pop();
                self.push_binary(BinaryOp::Eq, operand, Operand::int(0, span), span);
            }
            ItemKind::Drop => self.push_node(Symbol::ERASER, 0, Form::Named, span),
            ItemKind::DupName { name_len } => {
                let name = last_bytes(span, name_len);
                let output = self.copies.output(self.checker.text(name), name);
                if output.is_none() && self.checker.errors() == 0 {
                    let help = "`dup` marks a name in a pattern, or a new value as in `dup x << f(y)` and `dup x ~ [1]`";
                    let error = Diagnostic::error(span, "`dup` cannot stand here").with_help(help);
                    self.checker.report(error.with_mend(span, self.checker.text(last_bytes(span, name_len))));
                }
                self.push(output.map_or(Value::Name(name), Value::Wire), span);
            }
            ItemKind::Call { name_len, inputs } => self.call_as_term(item, name_len, inputs as usize),
            ItemKind::Closure { name_len, ports } => {
                let symbol = self.checker.closure(after_sign(span, name_len), ports as usize, span);
                self.push_node(symbol, ports as usize, Form::Percent, span);
            }
            ItemKind::Rand => self.push_rand(span),
        }
    }

    fn list(&mut self, length: u32, span: Span) {
        if length == 0 {
            return self.push_node(Symbol::NIL, 0, Form::Nil, span);
        }
        let closing = self.checker.text(span).chars().next_back().map_or(0, char::len_utf8);
        self.push_node(Symbol::NIL, 0, Form::ListEnd, last_bytes(span, closing as u32));
        for _ in 1..length {
            let element = self.stack[self.stack.len() - 2].span;
            self.push_node(Symbol::CONS, 2, Form::ListRest, element.to(span));
        }
        self.push_node(Symbol::CONS, 2, Form::List, span);
    }

    pub fn push(&mut self, value: Value, span: Span) {
        self.stack.push(Operand { value, span });
    }

    pub fn pop(&mut self) -> Operand {
        self.stack.pop().expect("the parser gives each item its operands")
    }

    /// How the operand this far from the top is written, if it is a node of a rule.
    pub fn written_at(&mut self, depth: usize) -> Option<&mut NodeSyntax> {
        match self.stack[self.stack.len() - depth].value {
            Value::Node(node) => self.written.get_mut(node as usize),
            _ => None,
        }
    }

    /// Replaces the top `arity` operands with a node that holds them.
    pub fn push_node(&mut self, symbol: Symbol, arity: usize, form: Form, span: Span) {
        self.take_ports(arity);
        self.push(Value::Node(self.net.nodes.len() as NodeId), span);
        let ports = std::mem::take(&mut self.ports);
        self.add_node(symbol, &ports, form, span);
        self.ports = ports;
    }

    pub fn add_node(&mut self, symbol: Symbol, ports: &[Term], form: Form, span: Span) -> Term {
        if self.rule.is_some() {
            self.written.push(NodeSyntax { form, span, brackets: None, heads_cons: false, annotation: None });
        }
        self.net.add_node(symbol, ports, None, span)
    }

    /// Moves the top `count` operands into `ports`.
    pub fn take_ports(&mut self, count: usize) {
        self.ports.clear();
        let first = self.stack.len() - count;
        for index in first..self.stack.len() {
            let term = match std::mem::replace(&mut self.stack[index].value, Value::Refused) {
                Value::Node(node) => Term::Node(node),
                Value::Name(name) => self.connect_name(name),
                Value::Number(number) => number.into(),
                Value::Wire(wire) => wire,
                Value::Computed(expr, _) => self.value(*expr, self.stack[index].span),
                Value::Refused => Term::Int(0),
            };
            self.ports.push(term);
        }
        self.stack.truncate(first);
    }
}
