//! Terms: from postfix items to nodes.

use reknit_core::{BinaryOp, Expr, NodeId, Span, Symbol, Term};
use reknit_syntax::ast::{Annotation, Item, ItemKind, Terms};

use super::body::Builder;
use super::{first_bytes, last_bytes};
use crate::{Form, NodeSyntax};

/// A term that its parent has not taken yet. The parent decides whether it is a port or an integer.
pub(super) enum Value {
    Node(NodeId),
    Name(Span),
    Int(i64),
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

impl Builder<'_, '_> {
    /// Leaves one operand on the stack for each term.
    pub fn run(&mut self, terms: Terms) {
        let items = &self.checker.items[terms];
        for (index, &item) in items.iter().enumerate() {
            if let ItemKind::Round(_) | ItemKind::Nothing = item.kind
                && let Some(Item { kind: ItemKind::Annotated { side, .. }, .. }) = items.get(index + 1)
                && self.keep_symbol(item, *side)
            {
                continue;
            }
            self.step(item);
        }
    }

    pub fn step(&mut self, item: Item) {
        let span = item.span;
        match item.kind {
            ItemKind::Name => self.push(Value::Name(span), span),
            ItemKind::IntName { name_len } => {
                let help = "`int` marks a port of an active pair; here, write the name alone";
                self.checker.error(span, "`int` cannot stand here", help);
                self.push(Value::Name(last_bytes(span, name_len)), span);
            }
            ItemKind::Number | ItemKind::NegativeNumber { .. } => {
                let number = self.checker.number(item);
                self.push(Value::Int(number), span);
            }
            ItemKind::Agent { name_len, ports } => {
                let name = first_bytes(span, name_len);
                if ports == 0
                    && let Some(constant) = self.checker.constant(name)
                {
                    return self.push(Value::Int(constant.value), span);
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
            ItemKind::List(0) => self.push_node(Symbol::NIL, 0, Form::Nil, span),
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
            ItemKind::Negate => {
                let operand = self.pop();
                self.push_binary(BinaryOp::Sub, Operand { value: Value::Int(0), span }, operand, span);
            }
            ItemKind::Not => {
                let operand = self.pop();
                self.push_binary(BinaryOp::Eq, operand, Operand { value: Value::Int(0), span }, span);
            }
            ItemKind::Drop | ItemKind::DupName { .. } | ItemKind::Call { .. } | ItemKind::Closure { .. } => {
                self.checker.error(span, "this form is not translated yet", "write it out with rules");
                if let ItemKind::Call { inputs: count, .. } | ItemKind::Closure { ports: count, .. } =
                    item.kind
                {
                    self.take_ports(count as usize);
                }
                self.push(Value::Refused, span);
            }
            ItemKind::Rand => self.push_rand(span),
        }
    }

    fn list(&mut self, length: u32, span: Span) {
        self.push_node(Symbol::NIL, 0, Form::ListEnd, last_bytes(span, 1));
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
        self.net.add_node(symbol, &self.ports, None, span);
        if self.rule.is_some() {
            self.written.push(NodeSyntax { form, span, brackets: None, heads_cons: false, annotation: None });
        }
    }

    /// Moves the top `count` operands into `ports`.
    pub fn take_ports(&mut self, count: usize) {
        self.ports.clear();
        let first = self.stack.len() - count;
        for index in first..self.stack.len() {
            let term = match std::mem::replace(&mut self.stack[index].value, Value::Refused) {
                Value::Node(node) => Term::Node(node),
                Value::Name(name) => self.connect_name(name),
                Value::Int(number) => Term::Int(number),
                Value::Computed(expr, _) => self.net.add_value(*expr),
                Value::Refused => Term::Int(0),
            };
            self.ports.push(term);
        }
        self.stack.truncate(first);
    }
}
