//! Terms: from the nodes of the tree to those of a net.

use reknit_core::{BinaryOp, Expr, NodeId, Number, Span, Symbol, Term};

use super::body::Builder;
use crate::scope::last_bytes;
use crate::tree::{FormKind, NameId, Node, NodeKind, Notation, Terms};
use crate::written::{Form, NodeSyntax};

/// A term that its parent has not taken yet. The parent decides whether it is a port or a number.
pub(super) enum Value {
    Node(NodeId),
    Name(NameId, Span),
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
        let (nodes, skippable) = (&self.checker.tree.nodes[..terms.end], self.skippable_calls(terms.clone()));
        let mut next = terms.start;
        while let Some(node) = nodes.get(next) {
            if let Some(&operator) = skippable.get(&next) {
                self.short_circuit(next..operator);
                next = operator;
            } else {
                self.step(node);
            }
            next += 1;
        }
    }

    pub fn step(&mut self, node: &Node) {
        let span = node.span;
        match node.kind {
            NodeKind::Name(name) => {
                let word = self.checker.tree.names[name].span;
                self.push(Value::Name(name, last_bytes(span, word.end - word.start)), span);
            }
            NodeKind::Bind(name) => {
                self.push(self.copies.source(name).map_or(Value::Refused, Value::Wire), span)
            }
            NodeKind::Number(number) => self.push(Value::Number(number), span),
            NodeKind::Text(ref letters) => {
                self.stack.extend(letters.iter().map(|&letter| Operand::int(letter, span)));
                self.list(letters.len() as u32, span);
            }
            NodeKind::Agent { symbol, ports, notation } => {
                if notation == Notation::Cons
                    && let Some(written) = self.written_at(2)
                {
                    written.heads_cons = true;
                }
                self.push_node(symbol, ports as usize, form_of(notation), span);
            }
            NodeKind::List(length) => self.list(length, span),
            NodeKind::LongList => {
                let list = self.long_list(span).map_err(|error| self.checker.words.report(*error));
                self.push(list.unwrap_or(Value::Refused), span);
            }
            NodeKind::Call { symbol, name_len, inputs } => {
                self.call_as_term(symbol, name_len, inputs as usize, span)
            }
            NodeKind::Apply { function, inputs } => self.apply(function, inputs as usize, span),
            NodeKind::Group => {
                if let Some(written) = self.written_at(1) {
                    written.brackets.get_or_insert(span);
                }
                self.widen(span);
            }
            NodeKind::Annotated(annotation) => {
                self.annotate(annotation);
                self.widen(span);
            }
            NodeKind::Binary(op) => {
                let (right, left) = (self.pop(), self.pop());
                self.push_binary(op, left, right, span);
            }
            NodeKind::Negate => self.push_negation(span),
            NodeKind::Not => {
                let operand = self.pop();
                self.push_binary(BinaryOp::Eq, operand, Operand::int(0, span), span);
            }
            NodeKind::Rand => self.push_rand(span),
            NodeKind::Form(form) => self.form(&self.checker.tree.forms[form].kind, span),
            NodeKind::Refused(operands) => {
                self.take_ports(operands as usize);
                self.push(Value::Refused, span);
            }
        }
    }

    fn form(&mut self, form: &FormKind, span: Span) {
        let value = match form {
            FormKind::If { arms, otherwise } => Value::Wire(self.conditional(arms, otherwise, span)),
            FormKind::Match { subject, arms } => Value::Wire(self.matching(subject, arms, span)),
            FormKind::Function { parameters, value } => return self.function(parameters, value, span),
            FormKind::Let { body, value } => {
                self.body(body);
                self.run(value.clone());
                if !self.is_guard {
                    return self.widen(span);
                }
                let (wire, value) = (self.names.fresh(), self.take_term());
                self.net.links.push((wire, value));
                Value::Wire(wire)
            }
        };
        self.push(value, span);
    }

    /// Gives the top operand the place of what is around it.
    fn widen(&mut self, span: Span) {
        let operand = self.pop();
        self.push(operand.value, span);
    }

    fn list(&mut self, length: u32, span: Span) {
        if length == 0 {
            return self.push_node(Symbol::NIL, 0, Form::Nil, span);
        }
        let closing = self.checker.words.text(span).chars().next_back().map_or(0, char::len_utf8);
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

    /// Removes the top operand, as something to connect.
    pub fn take_term(&mut self) -> Term {
        self.take_ports(1);
        self.ports[0]
    }

    /// Moves the top `count` operands into `ports`.
    pub fn take_ports(&mut self, count: usize) {
        self.ports.clear();
        let first = self.stack.len() - count;
        for index in first..self.stack.len() {
            let term = match std::mem::replace(&mut self.stack[index].value, Value::Refused) {
                Value::Node(node) => Term::Node(node),
                Value::Name(name, span) => self.connect_name(name, span),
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

fn form_of(notation: Notation) -> Form {
    match notation {
        Notation::Named => Form::Named,
        Notation::Tuple => Form::Tuple,
        Notation::Cons => Form::Cons,
        Notation::BracketCons => Form::BracketCons,
        Notation::Percent | Notation::Closure => Form::Percent,
        Notation::Kept => Form::Kept,
    }
}
