//! Nets as flat data, so that no depth of nesting needs recursion.

use std::ops::Range;

use crate::{ArithmeticError, Expr, Float, Mark, Number, Overflow, Portion, Rng, Scope, Side, Span, Symbol};

/// An index into [`Net::nodes`].
pub type NodeId = u32;

/// What a port or one side of an equation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// The principal port of a node. Each node is referred to exactly once.
    Node(NodeId),
    /// In a rule, a slot of the left-hand side: used once, or any number of times if it is marked.
    /// In a top-level net, one of its free names.
    Slot(u32),
    /// One end of a wire inside the net. Each wire occurs exactly twice.
    Wire(u32),
    /// A literal.
    Int(i64),
    /// A literal.
    Float(Float),
    /// An entry of [`Net::values`].
    Value(u32),
}

impl From<Number> for Term {
    fn from(number: Number) -> Term {
        match number {
            Number::Int(value) => Term::Int(value),
            Number::Float(value) => Term::Float(value),
        }
    }
}

/// One agent of a net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// Its symbol. An array has as many ports as elements.
    pub symbol: Symbol,
    /// Its `(*L)` or `(*R)`. The front end drops those on a side that is an integer or a wildcard.
    pub annotation: Option<Side>,
    /// The term that this node heads, without its annotation.
    pub span: Span,
    ports: Range<u32>,
}

/// A right-hand side, or a top-level net.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Net {
    /// Computed in order before the net is built, whether used or not.
    pub values: Vec<Expr>,
    /// The agents, in no particular order.
    pub nodes: Vec<Node>,
    /// The equations, in the order and with the sides as written.
    pub links: Vec<(Term, Term)>,
    /// The name of each wire, for display; empty where it has none.
    pub wires: Vec<Box<str>>,
    /// The written rule that a branch comes from, where one rule does the work of several.
    pub source: Option<Span>,
    /// The written rule and the net of it that this one builds. That net's nodes come first; any others put
    /// together again what was taken apart only to be looked at.
    pub builds: Option<(Span, Portion)>,
    pub(crate) terms: Vec<Term>,
}

impl Net {
    /// Adds an agent and returns its principal port.
    #[inline]
    pub fn add_node(&mut self, symbol: Symbol, ports: &[Term], annotation: Option<Side>, span: Span) -> Term {
        let start = self.terms.len() as u32;
        self.terms.extend_from_slice(ports);
        self.nodes.push(Node { symbol, annotation, span, ports: start..self.terms.len() as u32 });
        Term::Node(self.nodes.len() as u32 - 1)
    }

    /// Adds a wire; the term is to be used twice.
    pub fn add_wire(&mut self, name: &str) -> Term {
        self.wires.push(name.into());
        Term::Wire(self.wires.len() as u32 - 1)
    }

    /// Adds a computed number.
    pub fn add_value(&mut self, value: Expr) -> Term {
        self.values.push(value);
        Term::Value(self.values.len() as u32 - 1)
    }

    /// What the auxiliary ports of a node hold.
    #[inline]
    pub fn ports(&self, node: NodeId) -> &[Term] {
        let Range { start, end } = self.nodes[node as usize].ports;
        &self.terms[start as usize..end as usize]
    }

    /// The other side of the first equation that has this term as a side.
    pub fn facing(&self, term: Term) -> Option<Term> {
        let sides = self.links.iter().flat_map(|&(left, right)| [(left, right), (right, left)]);
        sides.into_iter().find(|&(own, _)| own == term).map(|(_, other)| other)
    }

    /// Changes what an auxiliary port holds.
    #[inline]
    pub fn set_port(&mut self, node: NodeId, port: usize, term: Term) {
        self.terms[self.nodes[node as usize].ports.start as usize + port] = term;
    }

    /// Removes all but the first `count` agents.
    pub fn truncate_nodes(&mut self, count: usize) {
        self.nodes.truncate(count);
        self.terms.truncate(self.nodes.last().map_or(0, |node| node.ports.end as usize));
    }

    /// Every term of the net: those in ports, then the sides of the equations.
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.terms.iter_mut().chain(self.links.iter_mut().flat_map(|(left, right)| [left, right]))
    }

    /// Whether it has a literal float.
    pub fn has_float(&self) -> bool {
        let mut found = false;
        self.values
            .iter()
            .for_each(|value| value.clone().each_leaf(&mut |leaf| found |= matches!(leaf, Expr::Float(_))));
        let mut terms =
            self.terms.iter().copied().chain(self.links.iter().flat_map(|&(left, right)| [left, right]));
        found || terms.any(|term| matches!(term, Term::Float(_)))
    }

    /// Extends a list of the kinds of the first values to all of them, given those of the slots.
    pub fn add_kinds(&self, slot: impl Fn(u32) -> Mark, kinds: &mut Vec<Mark>) {
        for expr in &self.values[kinds.len()..] {
            kinds.push(expr.kind(&slot, kinds));
        }
    }

    /// Replaces the contents of `values` with the net's values, given the marked slots.
    pub fn eval_values(
        &self,
        slots: &[Number],
        values: &mut Vec<Number>,
        rng: &mut Rng,
        overflow: Overflow,
    ) -> Result<(), ArithmeticError> {
        values.clear();
        for expr in &self.values {
            let value = expr.eval(&Scope { slots, values, overflow }, rng)?;
            values.push(value);
        }
        Ok(())
    }
}
