//! What is derived from the rule book, each part when it is first asked for.

use std::sync::Arc;

use reknit_core::primitive::{Input, Work};
use reknit_core::{CellSizes, Mark, Overflow, Reuse, Rule, RuleBook, Side, Symbol, SymbolKind};
use reknit_infer::{Direction, Flow};
use reknit_plan::{Cell, Plan};
use rustc_hash::FxHashMap;

use crate::order::{Role, arrange};
use crate::traits::Traits;
use crate::{Callee, Detours, Passes, Profile, Target};

/// What the code is for.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Where reuse comes from.
    pub reuse: Reuse,
    /// How large cells are.
    pub sizes: CellSizes,
    /// Whether to count the interactions that sharing saves.
    pub weighs: bool,
    /// What becomes of an integer that is too large.
    pub overflow: Overflow,
    /// The optimisations.
    pub passes: Passes,
}

/// One right-hand side, ready to be built.
#[derive(Debug)]
pub struct Branch {
    /// Its net has its links in the order of work.
    pub plan: Plan,
    pub(crate) roles: Vec<Role>,
}

/// A rule with its branches.
#[derive(Debug)]
pub struct Planned {
    /// The rule.
    pub rule: Arc<Rule>,
    /// In the rule's order.
    pub branches: Vec<Branch>,
}

impl Planned {
    /// The side that a symbol is on; the left one if it is on both.
    pub fn side_of(&self, symbol: Symbol) -> Side {
        if self.rule.sides[0].symbol == symbol { Side::Left } else { Side::Right }
    }

    /// The symbol that the rule pairs with this one.
    pub fn partner_of(&self, symbol: Symbol) -> Symbol {
        self.rule.side(self.side_of(symbol).other()).symbol
    }

    /// The symbols of the two sides.
    pub fn sides(&self) -> [Symbol; 2] {
        [0, 1].map(|side| self.rule.sides[side].symbol)
    }
}

impl Branch {
    /// Whether the branch takes no new node.
    pub fn fits(&self) -> bool {
        !self.plan.cells.contains(&Cell::Fresh)
    }

    /// The nodes that are calls, with their symbols.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (u32, Symbol)> {
        let nodes = (0..).zip(&self.plan.net.nodes).zip(&self.roles);
        nodes.filter(|(_, role)| role.acts).map(|((id, node), _)| (id, node.symbol))
    }
}

/// Whether an agent that has no rule with some function always gets that function's wildcard rule.
pub fn is_plain(book: &RuleBook, symbol: Symbol) -> bool {
    let is_internal = book.symbols.kind(symbol) == SymbolKind::Internal;
    (!is_internal || matches!(symbol, Symbol::NIL | Symbol::CONS | Symbol::ARRAY))
        && !matches!(symbol, Symbol::DUP | Symbol::ERASER)
        && book.symbols.ruleless(symbol).is_none()
        && book.written(symbol, Symbol::ANY).is_none()
}

/// Plans, directions, the profile, and the numbers of all that is called.
#[derive(Debug)]
pub struct Library {
    /// What the code is for.
    pub settings: Settings,
    /// Which way data flows.
    pub flow: Flow,
    /// What the runtime has seen.
    pub profile: Profile,
    /// Whether frozen terms obey the built-in rules of `Dup` and `Eraser`. A late rule can end that.
    pub trusts_frozen: bool,
    /// Where to note what leaves the fast path.
    pub detours: Option<Detours>,
    rules: FxHashMap<[Symbol; 2], Option<Arc<Planned>>>,
    pub(crate) traits: FxHashMap<Symbol, Arc<Traits>>,
    targets: Vec<Arc<Target>>,
    numbers: FxHashMap<Arc<Target>, Callee>,
    functions: FxHashMap<Symbol, Vec<Callee>>,
    /// The written rules, and the book's version, at the last update.
    read: (Vec<Arc<Rule>>, u64),
}

impl Library {
    /// A library that has read no rule.
    pub fn new(settings: Settings) -> Library {
        Library {
            settings,
            flow: Flow::default(),
            profile: Profile::default(),
            trusts_frozen: true,
            detours: None,
            rules: FxHashMap::default(),
            traits: FxHashMap::default(),
            targets: vec![Arc::new(Target::Link)],
            numbers: FxHashMap::default(),
            functions: FxHashMap::default(),
            read: (Vec::new(), 0),
        }
    }

    /// Takes in what the book has gained. Returns the sides of the rules that are new or replaced.
    pub fn update(&mut self, book: &RuleBook) -> Vec<[Symbol; 2]> {
        self.flow.update(book);
        let ((known, version), rules) = (&mut self.read, book.rules());
        let mut changed: Vec<&Arc<Rule>> = rules[known.len()..].iter().collect();
        known.extend_from_slice(&rules[known.len()..]);
        if book.version() - std::mem::replace(version, book.version()) != changed.len() as u64 {
            for (old, new) in known.iter_mut().zip(rules).filter(|(old, new)| !Arc::ptr_eq(old, new)) {
                *old = Arc::clone(new);
                changed.push(new);
            }
        }
        if !changed.is_empty() {
            (self.rules, self.traits) = Default::default();
            self.profile.news += 1;
        }
        changed.into_iter().map(|rule| [0, 1].map(|side| rule.sides[side].symbol)).collect()
    }

    /// The rule for a pair. With [`Symbol::ANY`] it is the other symbol's wildcard rule, as written.
    pub fn rule(&mut self, book: &RuleBook, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        let (Settings { reuse, sizes, .. }, flow) = (self.settings, &self.flow);
        let plan = || {
            let is_wildcard = a == Symbol::ANY || b == Symbol::ANY;
            let rule = if is_wildcard { Arc::clone(book.written(a, b)?) } else { book.find(a, b)?.rule };
            let gives = |slot: u32| {
                let (side, port) = rule.locate(slot as usize);
                flow.direction(rule.side(side).symbol, port) == Direction::In
            };
            let branch = |index: usize| {
                let mut plan = reknit_plan::plan(&rule, index, &book.symbols, reuse, sizes);
                let roles = arrange(&mut plan.net, book, flow, &gives, &[flow.actor(book, a, b)]);
                Branch { plan, roles }
            };
            let branches = (0..rule.branches.len()).map(branch).collect();
            Some(Arc::new(Planned { branches, rule }))
        };
        self.rules.entry([a.min(b), a.max(b)]).or_insert_with(plan).clone()
    }

    /// The partners that a symbol has rules for and acts on, without a wildcard.
    pub fn partners(&self, book: &RuleBook, symbol: Symbol) -> Vec<Symbol> {
        let acts_on =
            |&other: &Symbol| other != Symbol::ANY && self.flow.actor(book, symbol, other) == symbol;
        let mut partners: Vec<Symbol> = book.partners(symbol).iter().copied().filter(acts_on).collect();
        if partners.is_empty() {
            partners.extend(builtin_partners(book, symbol));
        }
        partners
    }

    /// Whether `Dup` and `Eraser` may take a closed term as a whole. They may not if the program has its own
    /// rule for one of them and a word that has no cell, since any leaf might be that word.
    pub fn shares(&self, book: &RuleBook) -> bool {
        let mut partners = [Symbol::DUP, Symbol::ERASER].into_iter().flat_map(|symbol| book.partners(symbol));
        let has_leaf_rule = partners
            .any(|&other| other != Symbol::ANY && (book.symbols.arity(other) == 0 || other == Symbol::FLOAT));
        self.settings.passes.share && self.trusts_frozen && !has_leaf_rule
    }

    /// The number of a target.
    pub fn callee(&mut self, target: Target) -> Callee {
        if let Some(&callee) = self.numbers.get(&target) {
            return callee;
        }
        let (callee, target) = (Callee(self.targets.len() as u32), Arc::new(target));
        if let Target::Function(shape) = &*target {
            self.functions.entry(shape.symbol).or_default().push(callee);
        }
        self.targets.push(Arc::clone(&target));
        self.numbers.insert(target, callee);
        callee
    }

    /// What a number stands for.
    pub fn target(&self, callee: Callee) -> &Arc<Target> {
        &self.targets[callee.0 as usize]
    }

    /// The shapes in which a symbol has been called.
    pub(crate) fn functions(&self, symbol: Symbol) -> &[Callee] {
        self.functions.get(&symbol).map_or(&[], Vec::as_slice)
    }
}

/// What a built-in function takes.
pub(crate) fn builtin_partners(book: &RuleBook, symbol: Symbol) -> &'static [Symbol] {
    match symbol {
        Symbol::APPEND | Symbol::ZIP | Symbol::ZIP_CONS | Symbol::MAP => &[Symbol::CONS, Symbol::NIL],
        _ if symbol.arithmetic().is_some() => &[Symbol::INT],
        _ if let Some(primitive) =
            book.symbols.primitive(symbol).filter(|found| matches!(found.work, Work::Formula(_))) =>
        {
            if primitive.inputs.last() == Some(&Input::Number(Mark::Float)) {
                &[Symbol::FLOAT]
            } else {
                &[Symbol::INT]
            }
        }
        _ => &[],
    }
}
