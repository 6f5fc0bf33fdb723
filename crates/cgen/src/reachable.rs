//! The symbols that a run can come to, and their rules.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use reknit_core::{Expr, Mark, Net, Origin, Rule, RuleBook, Symbol, Term};

use crate::primitives::made_by;

/// Built-in rules are for these, or for a symbol with itself. They count as always there.
const COMMON: [Symbol; 5] = [Symbol::INT, Symbol::ANY, Symbol::NIL, Symbol::CONS, Symbol::PAIR];

#[derive(Clone, Default)]
pub struct Reachable {
    pub symbols: BTreeSet<Symbol>,
    /// By their symbols, the lesser first. A wildcard rule is as it is written. The built-in rules of `Dup` and
    /// `Eraser` are left out, since the runtime has them as walks.
    pub rules: BTreeMap<[Symbol; 2], Arc<Rule>>,
}

pub fn is_generic(symbol: Symbol) -> bool {
    matches!(symbol, Symbol::DUP | Symbol::ERASER)
}

impl Reachable {
    pub fn of(book: &RuleBook, symbols: impl IntoIterator<Item = Symbol>) -> Reachable {
        let mut reachable = Reachable::default();
        reachable.add(book, COMMON);
        reachable.add(book, symbols);
        reachable
    }

    /// Adds symbols, and all that their rules make.
    pub fn add(&mut self, book: &RuleBook, symbols: impl IntoIterator<Item = Symbol>) {
        let mut pending: Vec<Symbol> = symbols.into_iter().filter(|symbol| !self.has(*symbol)).collect();
        while let Some(symbol) = pending.pop() {
            if !self.symbols.insert(symbol) {
                continue;
            }
            pending.extend((symbol == Symbol::MERGER).then_some(Symbol::MERGER_INLET));
            pending.extend(
                book.symbols
                    .ruleless(symbol)
                    .into_iter()
                    .flat_map(|primitive| made_by(&book.symbols, primitive)),
            );
            let mut others =
                [book.partners(symbol), &COMMON, &[symbol, Symbol::DUP, Symbol::ERASER, Symbol::FLOAT]]
                    .concat();
            if is_generic(symbol) || symbol == Symbol::FLOAT {
                others.extend(&self.symbols);
            }
            for other in others.into_iter().filter(|other| self.symbols.contains(other)) {
                if let Some(rule) = rule(book, symbol, other) {
                    pending.extend(rule.branches.iter().flat_map(made));
                    pending.extend(tests_floats(&rule).then_some(Symbol::FLOAT));
                    self.rules.insert([symbol.min(other), symbol.max(other)], rule);
                }
            }
        }
    }

    pub fn has(&self, symbol: Symbol) -> bool {
        self.symbols.contains(&symbol)
    }
}

/// The symbols of a net, where [`Symbol::FLOAT`] stands for a literal float.
pub fn made(net: &Net) -> impl Iterator<Item = Symbol> {
    let ports = (0..net.nodes.len() as u32).flat_map(|node| net.ports(node)).copied();
    let mut terms = ports.chain(net.links.iter().flat_map(|&(left, right)| [left, right]));
    let mut has_float = terms.any(|term| matches!(term, Term::Float(_)));
    net.values
        .clone()
        .iter_mut()
        .for_each(|value| value.each_leaf(&mut |leaf| has_float |= matches!(leaf, Expr::Float(_))));
    net.nodes.iter().map(|node| node.symbol).chain(has_float.then_some(Symbol::FLOAT))
}

fn tests_floats(rule: &Rule) -> bool {
    let mut has_float = rule.slots().any(|slot| slot.mark == Mark::Float);
    rule.decision.clone().each_leaf(&mut |leaf| has_float |= matches!(leaf, Expr::Float(_)));
    has_float
}

fn rule(book: &RuleBook, a: Symbol, b: Symbol) -> Option<Arc<Rule>> {
    if a == Symbol::ANY || b == Symbol::ANY {
        return book.written(a, b).cloned();
    }
    let rule = book.find(a, b)?.rule;
    let is_walked = rule.origin == Origin::Builtin && is_generic(rule.sides[0].symbol);
    (rule.origin != Origin::Wildcard && !is_walked).then_some(rule)
}
