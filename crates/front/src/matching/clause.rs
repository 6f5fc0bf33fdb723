//! A written rule, with its patterns.

use std::sync::Arc;

use reknit_core::{Net, Part, Portion, Rule, Side, Span, Symbol, Term};

/// What a pattern asks of the term in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// Nothing. The term is this slot of [`Clause::rule`].
    Bind(u32),
    Int(i64),
    Agent(Symbol),
}

/// One node of a pattern.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub test: Test,
    pub ports: Vec<usize>,
    pub span: Span,
}

impl Node {
    fn part(&self) -> Part {
        match self.test {
            Test::Bind(_) => Part::Port,
            Test::Int(number) => Part::Int(number),
            Test::Agent(symbol) => Part::Node(symbol),
        }
    }
}

/// Both patterns in postfix order, so that no depth needs recursion.
#[derive(Clone, Debug, Default)]
pub(crate) struct Patterns {
    pub nodes: Vec<Node>,
    pub roots: [usize; 2],
}

impl Patterns {
    pub fn add(&mut self, test: Test, ports: Vec<usize>, span: Span) -> usize {
        self.nodes.push(Node { test, ports, span });
        self.nodes.len() - 1
    }

    /// Both as the one link of a net.
    pub fn net(&self) -> Net {
        let (mut net, mut terms) = (Net::default(), Vec::new());
        for node in &self.nodes {
            let ports: Vec<Term> = node.ports.iter().map(|&port| terms[port]).collect();
            terms.push(match node.test {
                Test::Bind(slot) => Term::Slot(slot),
                Test::Int(number) => Term::Int(number),
                Test::Agent(symbol) => net.add_node(symbol, &ports, None, node.span),
            });
        }
        net.links.push((terms[self.roots[0]], terms[self.roots[1]]));
        net
    }

    /// Both in prefix order, with a port for each name.
    pub(super) fn shape(&self) -> Vec<Part> {
        let (mut shape, mut pending) = (Vec::new(), vec![self.roots[1], self.roots[0]]);
        while let Some(node) = pending.pop().map(|index| &self.nodes[index]) {
            shape.push(node.part());
            pending.extend(node.ports.iter().rev());
        }
        shape
    }

    /// Whether they ask for no more than the pair's two symbols.
    pub fn is_flat(&self) -> bool {
        self.nodes.iter().enumerate().all(|(index, node)| match node.test {
            Test::Bind(_) => true,
            Test::Int(_) => false,
            Test::Agent(_) => self.roots.contains(&index),
        })
    }
}

/// Equal for two sides that are the same but for names and marks.
pub(super) type Outline = (Symbol, Vec<Part>);

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// Its slots are the names in the patterns, at any depth. If they are flat, it is an ordinary rule.
    pub rule: Arc<Rule>,
    pub patterns: Patterns,
    /// Whether a side is `_` or `dup x`, which unlike a plain name also takes integers.
    pub takes_integers: bool,
    /// Whether its right-hand sides hold helpers, which are new each time that it is read.
    pub has_helpers: bool,
}

impl Clause {
    pub(super) fn of_builtin(mut rule: Rule) -> Clause {
        for (branch, net) in rule.branches.iter_mut().enumerate() {
            net.builds = Some((Span::NONE, Portion::Branch(branch)));
        }
        let mut patterns = Patterns::default();
        for side in Side::BOTH {
            let (first, pattern) = (rule.first_slot(side), rule.side(side));
            let slots = first..first + pattern.slots.len();
            let ports: Vec<usize> =
                slots.map(|slot| patterns.add(Test::Bind(slot as u32), Vec::new(), Span::NONE)).collect();
            patterns.roots[side as usize] = match pattern.symbol {
                Symbol::INT | Symbol::FLOAT => ports[0],
                symbol => patterns.add(Test::Agent(symbol), ports, Span::NONE),
            };
        }
        Clause { rule: Arc::new(rule), patterns, takes_integers: false, has_helpers: false }
    }

    pub fn symbols(&self) -> [Symbol; 2] {
        [0, 1].map(|side| self.rule.sides[side].symbol)
    }

    pub fn pair_span(&self) -> Span {
        self.rule.sides[0].span.to(self.rule.sides[1].span)
    }

    /// The outlines of its sides in a fixed order, and whether that is the reverse of the written one.
    pub(super) fn outlines(&self) -> ([Outline; 2], bool) {
        let shape = self.patterns.shape();
        let (left, right) = shape.split_at(self.patterns.roots[0] + 1);
        let [a, b] = self.symbols();
        let [left, right] = [(a, left), (b, right)].map(|(symbol, parts)| (symbol, parts.to_vec()));
        if left <= right { ([left, right], false) } else { ([right, left], true) }
    }
}
