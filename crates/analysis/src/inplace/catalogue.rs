//! What the proofs for all agents of one book share.

use std::rc::Rc;
use std::sync::Arc;

use reknit_core::{Mark, Net, Rule, RuleBook, Symbol, SymbolKind, Term};
use reknit_infer::{Direction, Flow};
use rustc_hash::FxHashMap;

use super::Call;
use super::allowance::Allowance;
use super::letters::Kinds;
use crate::wiring::{End, edges};

/// A rule without wildcards, with the edges of its branches.
pub(super) struct Concrete {
    /// Its pair, lesser symbol first.
    pub key: (Symbol, Symbol),
    pub rule: Arc<Rule>,
    pub is_number: Vec<bool>,
    pub edges: Vec<Vec<(End, End)>>,
    /// By branch, the wires that it makes.
    pub wires: Vec<usize>,
    /// Whether a branch leaves more floats than the pair has `float` ports.
    pub adds_floats: bool,
}

pub(super) struct Catalogue<'a> {
    pub book: &'a RuleBook,
    /// What an input may be made of, besides integers.
    pub constructors: Arc<[Symbol]>,
    pub kinds: Arc<Kinds>,
    /// The constructors that have a wildcard rule.
    pub wild: Vec<Symbol>,
    /// The agents that only drop terms, and so do not count as nodes; sorted.
    pub erasers: Vec<Symbol>,
    pub allowance: Rc<Allowance>,
    flow: Flow,
    rules: FxHashMap<(Symbol, Symbol), Option<Rc<Concrete>>>,
}

impl<'a> Catalogue<'a> {
    pub fn new(book: &'a RuleBook, flow: Flow) -> Self {
        let is_data =
            |&symbol: &Symbol| !flow.is_function(symbol) && symbol.is_agent() && !symbol.is_storage();
        let constructors: Arc<[Symbol]> = book.symbols.iter().filter(is_data).collect();
        let kinds = Arc::new(Kinds::new(book, &constructors, |symbol| flow.is_function(symbol)));
        let wild = book.partners(Symbol::ANY).iter().copied().filter(is_data).collect();
        let is_portless = |symbol: Symbol| book.symbols.arity(symbol) == 0 && flow.is_function(symbol);
        let mut erasers: Vec<Symbol> = book.symbols.iter().filter(|&symbol| is_portless(symbol)).collect();
        erasers.retain(|&symbol| {
            let mut rules = book.partners(symbol).iter().filter_map(|&partner| book.written(symbol, partner));
            symbol != Symbol::MERGER_INLET && rules.all(|rule| only_descends(rule, is_portless))
        });
        let allowance = Rc::new(Allowance::for_program());
        Catalogue { book, constructors, kinds, wild, erasers, allowance, flow, rules: FxHashMap::default() }
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.flow.is_function(symbol)
    }

    pub fn is_well_moded(&self) -> bool {
        self.flow.contradictions() == 0
    }

    pub fn is_output(&self, symbol: Symbol, port: usize) -> bool {
        self.flow.direction(symbol, port) == Direction::Out
    }

    /// The rule that the engines use for a pair, be it written, built in or a wildcard.
    pub fn rule(&mut self, a: Symbol, b: Symbol) -> Option<Rc<Concrete>> {
        let key = (a.min(b), a.max(b));
        let find = || {
            let rule = self.book.find(key.0, key.1)?.rule;
            let nets: Vec<Net> = rule.branches.iter().map(Net::substituted).collect();
            Some(Rc::new(Concrete {
                key,
                is_number: rule.slots().map(|slot| slot.is_number()).collect(),
                edges: nets.iter().map(edges).collect(),
                adds_floats: adds_floats(&rule),
                wires: nets.iter().map(|net| net.wires.len()).collect(),
                rule,
            }))
        };
        self.rules.entry(key).or_insert_with(find).clone()
    }

    /// The pairs that it has been asked for.
    pub fn pairs(&self) -> usize {
        self.rules.len()
    }

    /// Every symbol of the call's inputs that may have a rule with `symbol`; none if any may.
    pub fn candidates(&self, symbol: Symbol, call: &Call) -> Option<Vec<Symbol>> {
        let is_plain = self.book.symbols.kind(symbol) == SymbolKind::Named && !symbol.is_builtin();
        if !is_plain || self.book.written(symbol, Symbol::ANY).is_some() {
            return None;
        }
        let others = self.book.partners(symbol).iter().chain(&self.wild).chain(&call.functions);
        let others = others.chain(&[Symbol::DUP, Symbol::ERASER]).copied();
        Some(others.filter(|other| call.alphabet.binary_search(other).is_ok()).collect())
    }
}

fn adds_floats(rule: &Rule) -> bool {
    let marks: Vec<Mark> = rule.slots().map(|slot| slot.mark).collect();
    rule.branches.iter().cloned().any(|mut net| {
        let mut kinds = Vec::new();
        net.add_kinds(|slot| marks[slot as usize], &mut kinds);
        let is_float = |term: &&mut Term| match **term {
            Term::Slot(slot) => marks[slot as usize] == Mark::Float,
            Term::Value(value) => kinds[value as usize] == Mark::Float,
            term => matches!(term, Term::Float(_)),
        };
        net.terms_mut().filter(is_float).count() > marks.iter().filter(|&&mark| mark == Mark::Float).count()
    })
}

/// Whether each such agent that the rule makes is put on a port of the node that it has taken. There are
/// then never more of them than the ports of the nodes that have gone.
fn only_descends(rule: &Rule, is_portless: impl Fn(Symbol) -> bool) -> bool {
    let meets_integer = rule.sides.iter().any(|side| side.symbol.is_number());
    rule.branches.iter().map(Net::substituted).all(|net| {
        let is_one =
            |term: Term| matches!(term, Term::Node(node) if is_portless(net.nodes[node as usize].symbol));
        let descends = |&&(a, b): &&(Term, Term)| match (a, b) {
            (Term::Slot(_), other) | (other, Term::Slot(_)) => is_one(other) && !meets_integer,
            _ => false,
        };
        net.links.iter().filter(descends).count()
            == net.nodes.iter().filter(|node| is_portless(node.symbol)).count()
    })
}
