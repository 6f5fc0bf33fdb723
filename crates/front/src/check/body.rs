//! A net or a right-hand side: its bindings and its connections.

use reknit_core::{Mark, Net, Span, Term};
use reknit_syntax::ast::{Body, Equation};
use rustc_hash::FxHashMap;

use super::Checker;
use super::copies::Copies;
use super::names::Names;
use super::rule::{Draft, Misuse};
use super::terms::Operand;
use crate::{Action, NodeSyntax};

/// Builds one net, or one guard, by running postfix items on a stack.
pub(super) struct Builder<'a, 'b> {
    pub checker: &'b mut Checker<'a>,
    /// None in a top-level net.
    pub rule: Option<&'b mut Draft<'a>>,
    pub net: Net,
    /// Those of the first values of the net.
    pub kinds: Vec<Mark>,
    pub names: Names<'a>,
    pub copies: Copies<'a>,
    /// How often each name is written; counted only where there is shorthand.
    pub mentions: FxHashMap<&'a str, u32>,
    /// The wires that expressions wait for.
    pub awaited: Vec<(Term, Span)>,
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
        let (free, net) = (builder.close_wires(), builder.net);
        self.known.names.extend(free.iter().map(|name| name.text.clone()));
        Action::Net { net, free }
    }
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(checker: &'b mut Checker<'a>, rule: Option<&'b mut Draft<'a>>) -> Self {
        let copied = |rule: &&mut Draft<'a>| -> Vec<_> {
            rule.head
                .copied
                .iter()
                .filter(|(slot, _)| rule.spent.binary_search(slot).is_err())
                .map(|&(slot, name)| (name, Term::Slot(slot), rule.head.slot(slot).span))
                .collect()
        };
        let copied = rule.as_ref().map(copied).unwrap_or_default();
        let mut builder = Builder {
            checker,
            rule,
            net: Net::default(),
            kinds: Vec::new(),
            names: Names::default(),
            copies: Copies::default(),
            mentions: FxHashMap::default(),
            awaited: Vec::new(),
            stack: Vec::new(),
            ports: Vec::new(),
            written: Vec::new(),
            reused: [None; 2],
        };
        copied.into_iter().for_each(|(name, slot, span)| builder.declare_copied(name, slot, span));
        builder
    }

    /// Adds a right-hand side to the rule.
    pub fn branch(mut self, body: &Body) {
        self.body(body);
        self.finish(body.span);
    }

    pub fn finish(mut self, span: Span) {
        self.close_wires();
        self.judge_slots(span, 1);
        let Some(rule) = self.rule else { return };
        rule.branches.push(self.net);
        rule.syntax.branches.push(self.written);
    }

    /// Notes the linear slots that are not used this many times: once in a branch, never in a guard.
    pub fn judge_slots(&mut self, place: Span, times: u32) {
        let Some(rule) = &mut self.rule else { return };
        for slot in 0..rule.head.slot_count() as u32 {
            let uses = self.names.slot_uses(slot).filter(|uses| uses.count != times);
            if let Some(uses) =
                uses.filter(|_| !rule.head.slot(slot).is_number() && !rule.head.is_copied(slot))
            {
                rule.misused.push(Misuse { slot, uses, place, in_guard: times == 0 });
            }
        }
    }

    fn body(&mut self, body: &Body) {
        if self.checker.has_shorthand {
            body.bindings.iter().for_each(|binding| self.survey(binding.value.clone(), 0));
            for equation in &body.equations {
                match equation {
                    Equation::Link(terms) => self.survey(terms.clone(), 1),
                    Equation::Call(call) => self.survey(call.terms.clone(), call.outputs),
                }
            }
        }
        for binding in &body.bindings {
            self.bind(binding);
        }
        for equation in &body.equations {
            match equation {
                Equation::Link(terms) => {
                    self.run(terms.clone());
                    self.link();
                }
                Equation::Call(call) => self.call(call),
            }
        }
    }

    /// Connects the top two operands.
    pub fn link(&mut self) {
        self.take_ports(2);
        self.net.links.push((self.ports[0], self.ports[1]));
    }
}
