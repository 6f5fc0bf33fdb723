//! The symbols that a run can come to, and their rules.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use reknit_core::{Origin, Rule, RuleBook, Symbol};

/// Built-in rules are for these, or for a symbol with itself. They count as always there.
const COMMON: [Symbol; 5] = [Symbol::INT, Symbol::ANY, Symbol::NIL, Symbol::CONS, Symbol::PAIR];

#[derive(Clone, Default)]
pub struct Cast {
    pub symbols: BTreeSet<Symbol>,
    /// By their symbols, the lesser first. A wildcard rule is as it is written. The built-in rules of an agent
    /// that [takes whole terms](is_whole) are left out.
    pub rules: BTreeMap<[Symbol; 2], Arc<Rule>>,
}

/// Whether the symbol is `Dup` or `Eraser`, and has only its built-in rules.
pub fn is_whole(book: &RuleBook, symbol: Symbol) -> bool {
    is_generic(symbol) && book.partners(symbol).iter().all(|&other| other == Symbol::ANY)
}

pub fn is_generic(symbol: Symbol) -> bool {
    matches!(symbol, Symbol::DUP | Symbol::ERASER)
}

impl Cast {
    pub fn of(book: &RuleBook, symbols: impl IntoIterator<Item = Symbol>) -> Cast {
        let mut cast = Cast::default();
        cast.add(book, COMMON);
        cast.add(book, symbols);
        cast
    }

    /// Adds symbols, and all that their rules make.
    pub fn add(&mut self, book: &RuleBook, symbols: impl IntoIterator<Item = Symbol>) {
        let mut pending: Vec<Symbol> = symbols.into_iter().filter(|symbol| !self.has(*symbol)).collect();
        while let Some(symbol) = pending.pop() {
            if !self.symbols.insert(symbol) {
                continue;
            }
            pending.extend((symbol == Symbol::MERGER).then_some(Symbol::MERGER_INLET));
            let mut others =
                [book.partners(symbol), &COMMON, &[symbol, Symbol::DUP, Symbol::ERASER]].concat();
            if is_generic(symbol) {
                others.extend(&self.symbols);
            }
            for other in others.into_iter().filter(|other| self.symbols.contains(other)) {
                if let Some(rule) = rule(book, symbol, other) {
                    pending.extend(rule.branches.iter().flat_map(|net| &net.nodes).map(|node| node.symbol));
                    self.rules.insert([symbol.min(other), symbol.max(other)], rule);
                }
            }
        }
    }

    pub fn has(&self, symbol: Symbol) -> bool {
        self.symbols.contains(&symbol)
    }
}

fn rule(book: &RuleBook, a: Symbol, b: Symbol) -> Option<Arc<Rule>> {
    if a == Symbol::ANY || b == Symbol::ANY {
        return book.written(a, b).cloned();
    }
    let rule = book.find(a, b)?.rule;
    let is_walked = rule.origin == Origin::Builtin && is_whole(book, rule.sides[0].symbol);
    (rule.origin != Origin::Wildcard && !is_walked).then_some(rule)
}
