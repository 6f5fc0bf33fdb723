//! A net or a right-hand side: its bindings and its connections.

use reknit_core::{Mark, Net, Span, Term};

use super::awaited::Awaited;
use super::copies::Copies;
use super::misuse::Misuse;
use super::names::Names;
use super::rule::Draft;
use super::terms::Operand;
use super::{Checker, Meaning};
use crate::statement::{Action, Test};
use crate::tree::{Body, Connection, Terms};
use crate::written::NodeSyntax;

/// Builds one net, or one guard, by running postfix nodes on a stack.
pub(super) struct Builder<'a, 'b> {
    pub checker: &'b mut Checker<'a>,
    /// None in a top-level net.
    pub rule: Option<&'b mut Draft>,
    pub net: Net,
    /// Those of the first values of the net.
    pub kinds: Vec<Mark>,
    pub names: Names,
    pub copies: Copies,
    /// The wires that expressions wait for.
    pub awaited: Vec<Awaited>,
    /// A guard keeps its net only if it waits.
    pub is_guard: bool,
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
        Action::Net { net, free }
    }

    /// Its net puts each term on the slot of that number.
    pub(super) fn test(&mut self, name: Span, terms: &[Terms; 2]) -> Meaning {
        let mut builder = Builder::new(self, None);
        for (slot, term) in (0..).zip(terms) {
            builder.give(Term::Slot(slot), term);
        }
        let (free, net) = (builder.close_wires(), builder.net);
        for name in free {
            let help = "a test runs without the nets of its file: make the value with a call, or with `let`";
            self.words.error(name.span, format!("`{}` has no value in this test", name.text), help);
        }
        let letters = self.words.letters(name).into_iter().filter_map(|letter| char::from_u32(letter as u32));
        let (name, terms) = (letters.collect(), terms.each_ref().map(|term| self.tree.span_of(term)));
        Meaning::Test(Test { name, rules: Vec::new(), net, terms, span: self.words.span })
    }
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(checker: &'b mut Checker<'a>, rule: Option<&'b mut Draft>) -> Self {
        let copied = |rule: &&mut Draft| -> Vec<_> {
            rule.head
                .copied
                .iter()
                .copied()
                .filter(|(slot, _)| rule.spent.binary_search(slot).is_err())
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
            awaited: Vec::new(),
            is_guard: false,
            stack: Vec::new(),
            ports: Vec::new(),
            written: Vec::new(),
            reused: [None; 2],
        };
        copied.into_iter().for_each(|(slot, name)| builder.declare_copied(name, Term::Slot(slot)));
        builder
    }

    /// Adds a right-hand side to the rule.
    pub fn branch(mut self, body: &Body) {
        self.body(body);
        self.finish(body.span);
    }

    /// Adds a right-hand side to a helper's rule, which puts a term on the helper's first port.
    pub fn answer(mut self, term: &Terms) {
        self.give(Term::Slot(0), term);
        let span = self.checker.tree.span_of(term);
        self.finish(span);
    }

    pub fn give(&mut self, result: Term, term: &Terms) {
        self.run(term.clone());
        let value = self.take_term();
        self.net.links.push((result, value));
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
        for (slot, name) in (0..).zip(&rule.head.names) {
            let Some(name) = name.filter(|&name| !self.checker.tree.names[name].is_refused) else { continue };
            let uses = self.names.slot_uses(slot);
            if uses.count != times && !rule.head.slot(slot).is_number() && !rule.head.is_copied(slot) {
                rule.misused.push(Misuse { slot, name, uses, place, in_guard: times == 0 });
            }
        }
    }

    pub fn body(&mut self, body: &Body) {
        for &name in &body.copied {
            let wire = self.names.fresh();
            self.declare_copied(name, wire);
        }
        body.bindings.iter().for_each(|binding| self.bind(binding));
        for connection in &body.connections {
            match connection {
                Connection::Link(terms) => {
                    self.run(terms.clone());
                    self.link();
                }
                Connection::Call(call) => self.call(call),
            }
        }
    }

    /// Connects the top two operands.
    pub fn link(&mut self) {
        self.take_ports(2);
        self.net.links.push((self.ports[0], self.ports[1]));
    }
}
