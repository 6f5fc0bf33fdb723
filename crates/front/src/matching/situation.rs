//! How far a pair has been taken apart, and which of its rules are still possible.

use std::ops::Range;
use std::sync::Arc;

use reknit_core::{Mark, Net, Part, Slot, Span, Symbols, Term};
use rustc_hash::FxHashMap;

use super::clause::{Clause, Node, Test};

/// A written rule, turned to face the pair.
pub(super) struct Row {
    pub clause: Arc<Clause>,
    pub swapped: bool,
    /// The names of its patterns.
    pub slots: Vec<Slot>,
}

impl Row {
    pub fn new(clause: Arc<Clause>, swapped: bool) -> Row {
        Row { slots: clause.rule.slots().cloned().collect(), clause, swapped }
    }
}

/// A row laid over a shape.
pub(super) struct Fit<'a> {
    pub number: usize,
    pub row: &'a Row,
    /// By part, the pattern there; none below a name.
    pub nodes: Vec<Option<&'a Node>>,
}

impl<'a> Fit<'a> {
    pub fn new(number: usize, row: &'a Row, shape: &[Part], symbols: &Symbols) -> Fit<'a> {
        let patterns = &row.clause.patterns;
        let mut pending: Vec<Option<&Node>> =
            patterns.roots.iter().map(|&root| Some(&patterns.nodes[root])).collect();
        if !row.swapped {
            pending.reverse();
        }
        let lay = |&part: &Part| {
            let node = pending.pop().flatten();
            let ports = (0..ports(part, symbols)).rev();
            pending.extend(ports.map(|port| Some(&patterns.nodes[*node?.ports.get(port)?])));
            node
        };
        Fit { number, row, nodes: shape.iter().map(lay).collect() }
    }

    /// What the row asks of a part, if anything.
    pub fn test(&self, part: usize) -> Option<Test> {
        self.nodes[part].map(|node| node.test).filter(|test| !matches!(test, Test::Bind(_)))
    }

    /// The name that the row gives to a part, with its number.
    pub fn name(&self, part: usize) -> Option<(usize, &'a Slot)> {
        let Test::Bind(slot) = self.nodes[part]?.test else { return None };
        Some((slot as usize, &self.row.slots[slot as usize]))
    }

    pub fn mark(&self, part: usize) -> Mark {
        self.name(part).map_or(Mark::None, |(_, slot)| slot.mark)
    }

    /// The first port that is yet to be tested, in the order in which the row is written.
    pub fn next_test(&self, shape: &[Part], symbols: &Symbols) -> Option<usize> {
        let start = if self.row.swapped { subterm(shape, 0, symbols).end } else { 0 };
        (start..shape.len())
            .chain(0..start)
            .find(|&part| shape[part] == Part::Port && self.test(part).is_some())
    }
}

/// The rows that are left for each thing that a part may turn out to be.
pub(super) struct Split {
    /// In the order in which they are first asked for.
    pub cases: Vec<(Test, Vec<usize>)>,
    pub others: Vec<usize>,
}

impl Split {
    /// None if it takes more than `steps`, which it counts down.
    pub fn new(fits: &[Fit], part: usize, steps: &mut usize) -> Option<Split> {
        let (mut split, mut numbers) =
            (Split { cases: Vec::new(), others: Vec::new() }, FxHashMap::default());
        for fit in fits {
            *steps = steps.checked_sub(if fit.test(part).is_some() {
                split.others.len()
            } else {
                split.cases.len()
            })?;
            let Some(test) = fit.test(part) else {
                split.cases.iter_mut().for_each(|(_, rows)| rows.push(fit.number));
                split.others.push(fit.number);
                continue;
            };
            let case = *numbers.entry(test).or_insert_with(|| {
                split.cases.push((test, split.others.clone()));
                split.cases.len() - 1
            });
            split.cases[case].1.push(fit.number);
        }
        Some(split)
    }
}

fn ports(part: Part, symbols: &Symbols) -> usize {
    if let Part::Node(symbol) = part { symbols.arity(symbol) } else { 0 }
}

/// The parts of the term that starts at `start`.
pub(super) fn subterm(shape: &[Part], start: usize, symbols: &Symbols) -> Range<usize> {
    let (mut end, mut missing) = (start, 1);
    while missing > 0 {
        missing = missing + ports(shape[end], symbols) - 1;
        end += 1;
    }
    start..end
}

/// A shape inside one rule, where each port is a slot.
#[derive(Clone)]
pub(super) struct Held {
    pub shape: Vec<Part>,
    /// By part; it means something only for a port.
    pub slots: Vec<u32>,
}

impl Held {
    /// Puts the term at `start` together again.
    pub fn build(&self, start: usize, net: &mut Net, symbols: &Symbols, span: Span) -> Term {
        let mut terms = Vec::new();
        for part in subterm(&self.shape, start, symbols).rev() {
            let term = match self.shape[part] {
                Part::Int(number) => Term::Int(number),
                Part::Port | Part::Inspected => Term::Slot(self.slots[part]),
                Part::Node(symbol) => {
                    let ports: Vec<Term> = terms.drain(terms.len() - symbols.arity(symbol)..).rev().collect();
                    net.add_node(symbol, &ports, None, span)
                }
            };
            terms.push(term);
        }
        terms[0]
    }
}
