//! What the proofs for all agents of one book share.

use std::rc::Rc;
use std::sync::Arc;

use reknit_core::{Net, Rule, RuleBook, Symbol, SymbolKind};
use rustc_hash::FxHashMap;

use crate::wiring::{End, edges};
use crate::{modes, roles};

/// A rule without wildcards, with the edges of its branches.
pub(super) struct Concrete {
    /// Its pair, lesser symbol first.
    pub key: (Symbol, Symbol),
    pub rule: Arc<Rule>,
    pub is_int: Vec<bool>,
    pub edges: Vec<Vec<(End, End)>>,
    /// By branch, the wires that it makes.
    pub wires: Vec<usize>,
}

pub(super) struct Catalogue<'a> {
    pub book: &'a RuleBook,
    /// What an input may be made of, besides integers.
    pub constructors: Vec<Symbol>,
    functions: Vec<bool>,
    outputs: Vec<Vec<bool>>,
    rules: FxHashMap<(Symbol, Symbol), Option<Rc<Concrete>>>,
}

impl<'a> Catalogue<'a> {
    /// The symbols of `known` are functions, whatever they look like.
    pub fn new(book: &'a RuleBook, known: &[Symbol]) -> Self {
        let functions = roles::functions(book, known);
        let is_data =
            |symbol: &Symbol| !functions[symbol.index()] && !matches!(*symbol, Symbol::INT | Symbol::ANY);
        let constructors = book.symbols.iter().filter(is_data).collect();
        let outputs = modes::outputs(book, &functions);
        Catalogue { book, constructors, functions, outputs, rules: FxHashMap::default() }
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.functions[symbol.index()]
    }

    pub fn is_output(&self, symbol: Symbol, port: usize) -> bool {
        self.outputs[symbol.index()][port]
    }

    /// The rule that the engines use for a pair, be it written, built in or a wildcard.
    pub fn rule(&mut self, a: Symbol, b: Symbol) -> Option<Rc<Concrete>> {
        let key = (a.min(b), a.max(b));
        let find = || {
            let rule = self.book.find(key.0, key.1)?.rule;
            let nets: Vec<Net> = rule.branches.iter().map(Net::substituted).collect();
            Some(Rc::new(Concrete {
                key,
                is_int: rule.slots().map(|slot| slot.is_int).collect(),
                edges: nets.iter().map(edges).collect(),
                wires: nets.iter().map(|net| net.wires.len()).collect(),
                rule,
            }))
        };
        self.rules.entry(key).or_insert_with(find).clone()
    }

    /// Every symbol of a sorted alphabet that may have a rule with `symbol`.
    pub fn candidates(&self, symbol: Symbol, alphabet: &[Symbol]) -> Vec<Symbol> {
        let is_letter = |other: &Symbol| alphabet.binary_search(other).is_ok();
        let is_plain = self.book.symbols.kind(symbol) == SymbolKind::Named && !symbol.is_builtin();
        if !is_plain || self.book.written(symbol, Symbol::ANY).is_some() {
            return alphabet.to_vec();
        }
        let meet_anything = self.book.partners(Symbol::ANY).iter().chain(&[Symbol::DUP, Symbol::ERASER]);
        self.book.partners(symbol).iter().chain(meet_anything).copied().filter(is_letter).collect()
    }
}
