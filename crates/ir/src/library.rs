//! What is derived from the rule book, each part when it is first asked for.

use std::sync::Arc;

use reknit_core::primitive::{Input, Work};
use reknit_core::{CellSizes, Mark, Options, RuleBook, Symbol, SymbolKind};
use reknit_infer::Flow;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{self, Account, Effort, source_size};
use crate::facts::{self, Echo, Proved};
use crate::summary::Summary;
use crate::{Callee, Likely, Passes, Planned, Profile, Settings, SlowPaths, Target};

/// What a book has gained.
#[derive(Debug, Default)]
pub struct Changes {
    /// The sides of the rules that are new or replaced.
    pub rules: Vec<[Symbol; 2]>,
    /// Whether there are other [unshareable leaves](RuleBook::unshareable_leaves). All code rests on those.
    pub has_other_leaves: bool,
    /// The older symbols of which the book or the flow may now say something else. The directions of the others'
    /// ports can change too, but those are only likely.
    pub symbols: Vec<Symbol>,
}

/// Plans, directions, the profile, and the numbers of all that is called.
#[derive(Debug)]
pub struct Library {
    /// What the code is for.
    pub settings: Settings,
    /// Which way data flows.
    pub flow: Arc<Flow>,
    /// What the runtime has seen.
    pub profile: Profile,
    /// [`RuleBook::unshareable_leaves`].
    pub unshareable_leaves: Vec<Symbol>,
    /// Where to note what leaves the fast path.
    pub slow_paths: Option<SlowPaths>,
    /// Whether functions say which rule each instruction comes from. The code is the same.
    pub keeps_provenance: bool,
    /// Whether code calls the primitives that work on terms itself, rather than through the linker.
    pub calls_primitives: bool,
    rules: FxHashMap<[Symbol; 2], Option<Arc<Planned>>>,
    /// The symbols that those, or any of the next three, say something of.
    consulted: FxHashSet<Symbol>,
    partners: FxHashMap<Symbol, Arc<[Symbol]>>,
    own_rules: FxHashMap<Symbol, Arc<[Arc<Planned>]>>,
    pub(crate) summaries: FxHashMap<Symbol, Arc<Summary>>,
    echoes: FxHashMap<Symbol, Option<Proved<Echo>>>,
    /// The number of [redefined](reknit_core::Symbols::redefined) symbols at the last update.
    redefined: usize,
    pub(crate) account: Account,
    sizes: FxHashMap<Callee, usize>,
    targets: Vec<Arc<Target>>,
    numbers: FxHashMap<Arc<Target>, Callee>,
    functions: FxHashMap<Symbol, Vec<Callee>>,
    by_partner: FxHashMap<(Symbol, Option<Symbol>), Vec<Callee>>,
    /// The size of the source when all symbols were last named as changed.
    surveyed: usize,
    /// The book's version at the last update.
    version: u64,
}

impl Library {
    /// A library that has read no rule.
    pub fn new(settings: Settings) -> Library {
        Library {
            settings,
            flow: Arc::default(),
            profile: Profile::default(),
            unshareable_leaves: Vec::new(),
            echoes: FxHashMap::default(),
            redefined: 0,
            account: Account::default(),
            sizes: FxHashMap::default(),
            slow_paths: None,
            keeps_provenance: false,
            calls_primitives: true,
            rules: FxHashMap::default(),
            partners: FxHashMap::default(),
            own_rules: FxHashMap::default(),
            summaries: FxHashMap::default(),
            by_partner: FxHashMap::default(),
            surveyed: 0,
            targets: vec![Arc::new(Target::Link)],
            numbers: FxHashMap::default(),
            functions: FxHashMap::default(),
            consulted: FxHashSet::default(),
            version: 0,
        }
    }

    /// A library that has read a whole book, for code that runs under these options and counts nothing that it saves.
    pub fn of(book: &RuleBook, &Options { reuse, layout, overflow, .. }: &Options) -> Library {
        let (sizes, passes) = (CellSizes::new(layout, &book.symbols), Passes::ALL);
        let mut library = Library::new(Settings { reuse, sizes, weighs: false, overflow, passes });
        library.update(book);
        library
    }

    /// Sets what is spent on each function from now on.
    pub fn set_effort(&mut self, effort: Effort) {
        self.account.effort = effort;
    }

    /// Takes in what the book has gained.
    pub fn update(&mut self, book: &RuleBook) -> Changes {
        let is_afresh = Arc::make_mut(&mut self.flow).update(book);
        let changed = book.defined_since(std::mem::replace(&mut self.version, book.version()));
        self.account.source += changed.iter().map(|rule| source_size(rule)).sum::<usize>();
        let nets = changed.iter().flat_map(|rule| &rule.branches);
        let mut symbols: Vec<Symbol> = nets.flat_map(|net| &net.nodes).map(|node| node.symbol).collect();
        let mut rules: Vec<[Symbol; 2]> =
            changed.into_iter().map(|rule| [0, 1].map(|side| rule.sides[side].symbol)).collect();
        let redefined = book.symbols.redefined();
        let new = &redefined[std::mem::replace(&mut self.redefined, redefined.len()).min(redefined.len())..];
        rules.extend(new.iter().map(|&symbol| [symbol, Symbol::ANY]));
        if rules.is_empty() {
            return Changes::default();
        }
        self.forget(book, &rules, is_afresh);
        self.profile.news += 1;
        if is_afresh || budget::pays_for_survey(self.account.source - self.surveyed, book.symbols.count()) {
            (symbols, self.surveyed) = (book.symbols.iter().collect(), self.account.source);
        } else {
            symbols.extend(rules.as_flattened().iter().chain(&[Symbol::INT, Symbol::FLOAT]));
        }
        let is_generic = |side: Symbol| matches!(side, Symbol::DUP | Symbol::ERASER | Symbol::ANY);
        let is_leaf = |side: Symbol| !side.is_agent() || book.symbols.arity(side) == 0;
        let affects_leaves = |&[a, b]: &[Symbol; 2]| {
            (is_generic(a) && is_leaf(b) && b != Symbol::ANY) || (is_generic(b) && is_leaf(a))
        };
        let leaves = rules.iter().any(affects_leaves).then(|| book.unshareable_leaves());
        let leaves = leaves.filter(|leaves| *leaves != self.unshareable_leaves);
        Changes {
            rules,
            symbols,
            has_other_leaves: leaves.map(|leaves| self.unshareable_leaves = leaves).is_some(),
        }
    }

    /// Drops what new rules with these sides may have outdated. Most rules are for a function that nothing has
    /// looked at yet, and those leave the plans and the summaries of the others as they are.
    fn forget(&mut self, book: &RuleBook, rules: &[[Symbol; 2]], is_afresh: bool) {
        let is_call = |symbol: Symbol| {
            self.flow.is_function(symbol)
                || symbol.is_builtin() && book.symbols.kind(symbol) == SymbolKind::Named
        };
        let is_apart = |&[a, b]: &[Symbol; 2]| {
            [(a, b), (b, a)].into_iter().any(|(new, other)| {
                let is_new = new.is_agent() && !new.is_builtin() && !self.consulted.contains(&new);
                is_new && !(is_call(other) && self.consulted.contains(&other))
            })
        };
        if is_afresh || !rules.iter().all(is_apart) {
            (self.rules, self.consulted, self.partners, self.own_rules, self.summaries) = Default::default();
        }
        for side in rules.as_flattened() {
            _ = (self.partners.remove(side), self.own_rules.remove(side), self.summaries.remove(side));
        }
        self.echoes = FxHashMap::default();
    }

    pub(crate) fn echo(&mut self, book: &RuleBook, symbol: Symbol) -> Option<Proved<Echo>> {
        self.echoes.entry(symbol).or_insert_with(|| facts::echo(book, symbol)).clone()
    }

    /// [`Planned::of`], once for each pair.
    pub fn rule(&mut self, book: &RuleBook, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        let planned = self.rules.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            let planned = Planned::of(book, &self.flow, self.settings, [a, b]);
            let nodes = planned.iter().flat_map(|planned| &planned.rule.branches).flat_map(|net| &net.nodes);
            self.consulted.extend(nodes.map(|node| node.symbol).chain([a, b]));
            planned
        });
        planned.clone()
    }

    /// The partners that a symbol is expected to act on, without a wildcard. For all that it can meet, there is
    /// [`RuleBook::rules_of`].
    pub fn partners(&mut self, book: &RuleBook, symbol: Symbol) -> Likely<Arc<[Symbol]>> {
        self.consulted.insert(symbol);
        let acts_on =
            |&&other: &&Symbol| other != Symbol::ANY && self.flow.actor(book, symbol, other) == symbol;
        let find = || {
            let builtin =
                builtin_partners(book, symbol).iter().filter(|&&other| book.written(symbol, other).is_none());
            book.partners(symbol).iter().filter(acts_on).chain(builtin).copied().collect()
        };
        Likely(Arc::clone(self.partners.entry(symbol).or_insert_with(find)))
    }

    /// The rules in which a symbol is expected to act, its wildcard rule last.
    pub(crate) fn own_rules(&mut self, book: &RuleBook, symbol: Symbol) -> Likely<Arc<[Arc<Planned>]>> {
        if !self.own_rules.contains_key(&symbol) {
            let partners = self.partners(book, symbol).guess();
            let rules =
                partners.iter().chain(&[Symbol::ANY]).filter_map(|&other| self.rule(book, symbol, other));
            let rules = rules.collect();
            self.own_rules.insert(symbol, rules);
        }
        Likely(Arc::clone(&self.own_rules[&symbol]))
    }

    /// Notes the size of a function's last version.
    pub(crate) fn note_size(&mut self, callee: Callee, size: usize) {
        self.account.code = self.account.code + size - self.sizes.insert(callee, size).unwrap_or(0);
    }

    /// The number of a target.
    pub fn callee(&mut self, target: Target) -> Callee {
        if let Some(&callee) = self.numbers.get(&target) {
            return callee;
        }
        let (callee, target) = (Callee(self.targets.len() as u32), Arc::new(target));
        if let Target::Function(shape) = &*target {
            self.functions.entry(shape.symbol).or_default().push(callee);
            self.by_partner.entry((shape.symbol, shape.partner())).or_default().push(callee);
        }
        self.targets.push(Arc::clone(&target));
        self.numbers.insert(target, callee);
        callee
    }

    /// What a number stands for.
    pub fn target(&self, callee: Callee) -> &Arc<Target> {
        &self.targets[callee.0 as usize]
    }

    /// All that have a number, by number.
    pub fn targets(&self) -> &[Arc<Target>] {
        &self.targets
    }

    /// The shapes in which a symbol has been called.
    pub(crate) fn functions(&self, symbol: Symbol) -> &[Callee] {
        self.functions.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// Those of them for one known partner, or for an unknown one.
    pub(crate) fn functions_for(&self, symbol: Symbol, partner: Option<Symbol>) -> &[Callee] {
        self.by_partner.get(&(symbol, partner)).map_or(&[], Vec::as_slice)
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
