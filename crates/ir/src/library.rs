//! What is derived from one version of the rule book, each part when it is first asked for.

use std::sync::Arc;

use reknit_core::{CellSizes, Reuse, Rule, RuleBook, Side, Symbol, SymbolKind};
use reknit_plan::{Cell, Plan};
use rustc_hash::FxHashMap;

use crate::roles::{self, Signature};

/// An agent with more ports stays in the heap, and its rules are interpreted.
const MAX_FUNCTION_PORTS: usize = 30;
/// A rule with more nodes, ports and values in all is interpreted: its code would gain little.
const MAX_RULE_SIZE: usize = 600;
/// A rule with more guard branches is interpreted.
const MAX_BRANCHES: usize = 48;

/// A rule with the plan of each branch.
#[derive(Debug)]
pub struct Planned {
    /// The rule.
    pub rule: Arc<Rule>,
    /// By branch.
    pub plans: Vec<Plan>,
}

impl Planned {
    /// The side that a symbol is on; the left one if it is on both.
    pub fn side_of(&self, symbol: Symbol) -> Side {
        if self.rule.sides[0].symbol == symbol { Side::Left } else { Side::Right }
    }

    /// Whether the rule is small enough to become machine code.
    pub fn is_compilable(&self) -> bool {
        let size = |plan: &Plan| {
            let ports: usize =
                (0..plan.net.nodes.len() as u32).map(|node| 1 + plan.net.ports(node).len()).sum();
            ports + plan.net.values.len() + plan.net.links.len()
        };
        self.plans.len() <= MAX_BRANCHES && self.plans.iter().map(size).sum::<usize>() <= MAX_RULE_SIZE
    }
}

/// Whether a branch takes no new node.
pub(crate) fn fits(plan: &Plan) -> bool {
    !plan.cells.contains(&Cell::Fresh)
}

/// Plans and signatures. Make a new one when the book's version changes.
#[derive(Debug)]
pub struct Library {
    /// Where reuse comes from.
    pub reuse: Reuse,
    /// How large cells are.
    pub sizes: CellSizes,
    rules: FxHashMap<(Symbol, Symbol), Option<Arc<Planned>>>,
    functions: FxHashMap<Symbol, bool>,
    pub(crate) signatures: FxHashMap<Symbol, Arc<Signature>>,
}

impl Library {
    /// An empty library.
    pub fn new(reuse: Reuse, sizes: CellSizes) -> Library {
        Library {
            reuse,
            sizes,
            rules: FxHashMap::default(),
            functions: FxHashMap::default(),
            signatures: FxHashMap::default(),
        }
    }

    /// The rule for a pair.
    pub fn rule(&mut self, book: &RuleBook, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        let (reuse, sizes) = (self.reuse, self.sizes);
        let plan = || {
            let rule = book.find(a, b)?.rule;
            let plan = |branch: usize| reknit_plan::plan(&rule, branch, &book.symbols, reuse, sizes);
            Some(Arc::new(Planned { plans: (0..rule.branches.len()).map(plan).collect(), rule }))
        };
        self.rules.entry((a.min(b), a.max(b))).or_insert_with(plan).clone()
    }

    /// How the symbol's function is called.
    pub fn signature(&mut self, book: &RuleBook, symbol: Symbol) -> Arc<Signature> {
        if !self.signatures.contains_key(&symbol) {
            crate::flow::infer(self, book, symbol);
        }
        Arc::clone(&self.signatures[&symbol])
    }

    /// Whether agents of the symbol can be kept in registers.
    pub fn is_callable(book: &RuleBook, symbol: Symbol) -> bool {
        book.symbols.arity(symbol) <= MAX_FUNCTION_PORTS
            && !matches!(symbol, Symbol::MERGER | Symbol::MERGER_INLET)
    }

    /// Whether the symbol acts on others, and is called where its partner is at hand.
    pub(crate) fn is_function(&mut self, book: &RuleBook, symbol: Symbol) -> bool {
        *self
            .functions
            .entry(symbol)
            .or_insert_with(|| Library::is_callable(book, symbol) && roles::is_function(book, symbol))
    }

    /// Of two agents in the heap, the one with the higher priority runs their rule. No two are equal.
    pub fn priority(&mut self, book: &RuleBook, symbol: Symbol) -> u64 {
        let class = match symbol {
            Symbol::INT => return 0,
            _ if !Library::is_callable(book, symbol) => u8::MAX,
            _ => 2 * roles::rank(book, symbol) + u8::from(self.is_function(book, symbol)),
        };
        u64::from(class) << u32::BITS | u64::from(!symbol.0)
    }

    /// Whether the branch goes round a loop in place, but for a wire that only compiled code avoids.
    pub fn loops_in_place(&mut self, book: &RuleBook, symbol: Symbol, plan: &Plan) -> bool {
        if !fits(plan) || plan.net.wires.is_empty() {
            return false;
        }
        let cycle = self.signature(book, symbol).cycle;
        let in_cycle = |node: &reknit_core::Node| {
            self.signatures.get(&node.symbol).is_some_and(|other| other.cycle == cycle)
        };
        cycle.is_some() && plan.net.nodes.iter().any(in_cycle)
    }

    /// The partners that the rules alone suggest, without a profile.
    pub fn written_partners(book: &RuleBook, symbol: Symbol) -> Vec<Symbol> {
        let mut partners: Vec<Symbol> = book.partners(symbol).to_vec();
        let copies = matches!(symbol, Symbol::DUP | Symbol::ERASER);
        partners.retain(|&other| other != Symbol::ANY && roles::driver(book, symbol, other) == symbol);
        let builtin: &[Symbol] = match symbol {
            _ if copies => &[Symbol::INT],
            _ if !partners.is_empty() => &[],
            Symbol::APPEND | Symbol::ZIP | Symbol::ZIP_CONS | Symbol::MAP => &[Symbol::CONS, Symbol::NIL],
            _ if symbol.arithmetic().is_some() => &[Symbol::INT],
            _ if matches!(book.symbols.kind(symbol), SymbolKind::Percent(_)) => &[Symbol::PAIR],
            _ => &[],
        };
        partners.retain(|other| !builtin.contains(other));
        partners.extend(builtin);
        partners
    }
}
