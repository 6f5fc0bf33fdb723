//! The rules and nets as they are written, and which of them can call which.

use reknit_core::{Net, Span, Symbol, SymbolKind, Symbols, builtin_rule};
use reknit_front::{Action, Program, STANDARD_MODULES, Sources};
use reknit_native::Authored;
use rustc_hash::{FxHashMap, FxHashSet};

/// An index into [`Outline::items`].
pub type ItemId = usize;

/// A rule statement or a net statement.
pub struct Item {
    pub span: Span,
    /// The pair of a rule.
    pub pair: Option<[Symbol; 2]>,
    /// The agents that it makes, also through its helpers.
    pub makes: FxHashSet<Symbol>,
}

pub struct Outline {
    /// In the order of their places.
    pub items: Vec<Item>,
    pub authored: Authored,
    /// By agent, the items that say what it does.
    rules: FxHashMap<Symbol, Vec<ItemId>>,
    /// By agent that is not the user's, those of its kind that can make it.
    makers: FxHashMap<Symbol, FxHashSet<Symbol>>,
}

/// The files that are not standard modules.
pub fn own_files(sources: &Sources) -> FxHashSet<u32> {
    let files = (0..).map_while(|number| Some((number, sources.file(number)?)));
    let is_standard = |name: &str| STANDARD_MODULES.iter().any(|module| name == format!("<{}>", module.name));
    files.filter(|(_, file)| !is_standard(&file.name)).map(|(number, _)| number).collect()
}

/// `%f` counts as `f`.
fn made<'a>(net: &'a Net, symbols: &'a Symbols) -> impl Iterator<Item = Symbol> + 'a {
    net.nodes.iter().map(|node| match symbols.kind(node.symbol) {
        SymbolKind::Percent(function) => function,
        _ => node.symbol,
    })
}

impl Outline {
    pub fn new(program: &Program) -> Outline {
        let symbols = &program.book.symbols;
        let item = |span, pair| Item { span, pair, makes: FxHashSet::default() };
        let rules = program.front.written_rules().iter().map(|written| &written.rule);
        let nets =
            program.statements.iter().filter(|statement| matches!(statement.action, Action::Net { .. }));
        let mut items: Vec<Item> =
            rules.map(|rule| item(rule.span, Some(rule.written_pair(symbols)))).collect();
        items.extend(nets.map(|net| item(net.span, None)));
        items.sort_by_key(|item| (item.span.file, item.span.start));
        let authored = Authored { files: own_files(program.front.sources()), agents: FxHashSet::default() };
        let mut outline =
            Outline { items, authored, rules: FxHashMap::default(), makers: FxHashMap::default() };

        let mut standard = FxHashSet::from_iter([Symbol::ANY, Symbol::DUP, Symbol::ERASER]);
        for statement in &program.statements {
            match &statement.action {
                Action::Net { net, .. } => _ = outline.add_net(statement.span, net, symbols),
                Action::Rule { rule, .. } => {
                    let sides = rule.sides.each_ref().map(|side| side.symbol);
                    for (branch, net) in rule.branches.iter().enumerate() {
                        let Some(item) = outline.add_net(rule.written_span(branch), net, symbols) else {
                            continue;
                        };
                        sides.iter().for_each(|&side| outline.rules.entry(side).or_default().push(item));
                        if !outline.is_own(item) {
                            standard.extend(sides);
                            let is_helper = symbols.helper(sides[0]).is_some();
                            outline.add_maker(
                                if is_helper { sides[0] } else { symbols.function_of(sides) },
                                net,
                                symbols,
                            );
                        }
                    }
                }
                _ => {}
            }
        }
        for agent in symbols.iter().filter(|symbol| symbol.is_builtin() && symbol.is_agent()) {
            let rules = [Symbol::INT, Symbol::CONS].map(|partner| builtin_rule(symbols, agent, partner));
            for rule in rules.iter().flatten().filter(|rule| rule.sides[0].symbol == agent) {
                rule.branches.iter().for_each(|net| outline.add_maker(agent, net, symbols));
            }
        }
        for items in outline.rules.values_mut() {
            items.sort_unstable();
            items.dedup();
        }
        let is_own = |symbol: &Symbol| {
            let is_structure =
                matches!(*symbol, Symbol::NIL | Symbol::CONS) || symbols.kind(*symbol) == SymbolKind::Tuple;
            symbol.is_agent() && !is_structure && !standard.contains(symbol)
        };
        outline.authored.agents = outline.rules.keys().copied().filter(is_own).collect();
        outline
    }

    fn add_net(&mut self, place: Span, net: &Net, symbols: &Symbols) -> Option<ItemId> {
        self.item_at(place).inspect(|&item| self.items[item].makes.extend(made(net, symbols)))
    }

    fn add_maker(&mut self, maker: Symbol, net: &Net, symbols: &Symbols) {
        made(net, symbols).for_each(|symbol| _ = self.makers.entry(symbol).or_default().insert(maker));
    }

    /// The item that a place is in.
    pub fn item_at(&self, place: Span) -> Option<ItemId> {
        let after =
            self.items.partition_point(|item| (item.span.file, item.span.start) <= (place.file, place.start));
        after.checked_sub(1).filter(|&item| self.items[item].span.file == place.file)
    }

    pub fn is_own(&self, item: ItemId) -> bool {
        self.authored.files.contains(&self.items[item].span.file)
    }

    /// The user's items that say what an agent does.
    pub fn rules_of(&self, agent: Symbol) -> impl Iterator<Item = ItemId> {
        self.rules.get(&agent).into_iter().flatten().copied().filter(|&item| self.is_own(item))
    }

    /// An agent, and those that can make it with no rule of the user's.
    pub fn leading_to(&self, agent: Symbol) -> FxHashSet<Symbol> {
        let (mut leading, mut pending) = (FxHashSet::from_iter([agent]), vec![agent]);
        while let Some(agent) = pending.pop() {
            pending.extend(
                self.makers.get(&agent).into_iter().flatten().filter(|&&maker| leading.insert(maker)),
            );
        }
        leading
    }

    /// The user's items that make one of those.
    pub fn callers_of(&self, agent: Symbol) -> Vec<ItemId> {
        let leading = self.leading_to(agent);
        (0..self.items.len())
            .filter(|&item| self.is_own(item) && !self.items[item].makes.is_disjoint(&leading))
            .collect()
    }

    /// Those of some items that the fewest calls lead to from an agent.
    pub fn nearest(&self, from: Symbol, among: &[ItemId]) -> Vec<ItemId> {
        let (mut seen, mut agents) = (FxHashSet::from_iter([from]), vec![from]);
        while !agents.is_empty() {
            let items: FxHashSet<ItemId> = agents.iter().flat_map(|&agent| self.rules_of(agent)).collect();
            let found: Vec<ItemId> = among.iter().copied().filter(|item| items.contains(item)).collect();
            if !found.is_empty() {
                return found;
            }
            let made = items.iter().flat_map(|&item| &self.items[item].makes).copied();
            agents =
                made.filter(|&agent| self.authored.agents.contains(&agent) && seen.insert(agent)).collect();
        }
        Vec::new()
    }
}
