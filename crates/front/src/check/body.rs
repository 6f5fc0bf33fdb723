//! A net or a right-hand side: its bindings and its connections.

use reknit_core::{Net, Span, Term};
use reknit_syntax::ast::{Body, Call, Equation};

use super::Checker;
use super::names::Names;
use super::rule::Draft;
use super::terms::Operand;
use crate::{Action, Form, NodeSyntax};

/// Builds one net, or one guard, by running postfix items on a stack.
pub(super) struct Builder<'a, 'b> {
    pub checker: &'b mut Checker<'a>,
    /// None in a top-level net.
    pub rule: Option<&'b mut Draft<'a>>,
    pub net: Net,
    pub names: Names<'a>,
    pub stack: Vec<Operand>,
    /// Room for the ports of the node being built.
    pub ports: Vec<Term>,
    /// By node; kept only in a rule.
    pub written: Vec<NodeSyntax>,
    /// By side, the annotation that reuses it.
    pub reused: [Option<Span>; 2],
}

impl Checker<'_> {
    pub(super) fn net(&mut self, body: &Body) -> Action {
        let mut builder = Builder::new(self, None);
        builder.body(body);
        let free = builder.close_wires();
        Action::Net { net: builder.net, free }
    }
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(checker: &'b mut Checker<'a>, rule: Option<&'b mut Draft<'a>>) -> Self {
        let (net, names) = (Net::default(), Names::default());
        Builder {
            checker,
            rule,
            net,
            names,
            stack: Vec::new(),
            ports: Vec::new(),
            written: Vec::new(),
            reused: [None; 2],
        }
    }

    /// Adds a right-hand side to the rule.
    pub fn branch(mut self, body: &Body) {
        self.body(body);
        self.close_wires();
        let Some(rule) = self.rule else { return };
        for slot in 0..rule.head.slot_count() as u32 {
            let uses = self.names.slot_uses(slot);
            if uses.count != 1 && !rule.head.slot(slot).is_int {
                rule.misused.push((slot, uses, body.span));
            }
        }
        rule.branches.push(self.net);
        rule.syntax.branches.push(self.written);
    }

    fn body(&mut self, body: &Body) {
        for binding in &body.bindings {
            self.bind(binding);
        }
        for equation in &body.equations {
            match equation {
                Equation::Link(terms) => {
                    self.run(terms.clone());
                    self.take_ports(2);
                    self.net.links.push((self.ports[0], self.ports[1]));
                }
                Equation::Call(call) => self.call(call),
            }
        }
    }

    /// `a << f(b, c)` is `f(a, b) ~ c`, but for `Append` and `Merger`, whose inputs read better otherwise.
    fn call(&mut self, call: &Call) {
        self.run(call.terms.clone());
        let inputs = self.stack.len() - call.outputs;
        let name = self.checker.text(call.name);
        if name == "Append" && inputs > 1 {
            self.stack.swap(call.outputs, call.outputs + 1);
        }
        if name == "Merger" && inputs > 1 {
            let symbol = self.checker.tuple(call.inputs, inputs);
            self.push_node(symbol, inputs, Form::MergerPair, call.inputs);
        }
        let last = self.pop();
        let symbol = self.checker.named(call.name, self.stack.len());
        let form = if name == "Merger" { Form::MergerCall } else { Form::Call };
        self.push_node(symbol, self.stack.len(), form, call.name.to(call.inputs));
        if let Some(annotation) = call.annotation {
            self.annotate(annotation);
        }
        self.stack.push(last);
        self.take_ports(2);
        self.net.links.push((self.ports[0], self.ports[1]));
    }
}
