//! Has the IR make code ahead of time. The profile, which a run would fill, is told of all that can occur.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use reknit_core::primitive::array::Operation;
use reknit_core::{Options, RuleBook, Symbol, Term, Work};
use reknit_ir::{
    Block, Callee, Cause, Effort, End, Event, Function, Library, Loose, Op, Provenances, Snapshot, Spot,
    Target, Test, Val, Var, fits_ahead, is_plain, unstarted,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::reachable::{Reachable, is_generic};

/// With the least effort, the patterns of one pair get one in so many parts of the allowance.
const PATTERN_SHARE: usize = 3;

/// What the code is to expect.
pub struct Expectations {
    /// By symbol, those that it may meet and has a rule for.
    pub partners: BTreeMap<Symbol, BTreeSet<Symbol>>,
    /// Whether an analysis has found those, so that each is worth code wherever the symbol stands.
    pub is_exact: bool,
    /// Whether terms may be frozen. If not, `Dup` copies them.
    pub freezes: bool,
    /// Whether the runtime can go on where the code bails.
    pub resumes: bool,
    pub has_floats: bool,
}

/// The functions for one rule book.
pub struct Code<'a> {
    pub book: &'a RuleBook,
    pub library: Library,
    pub functions: Vec<Function>,
    pub entries: BTreeMap<Symbol, Callee>,
    /// Those of the primitives that reach one place of an array.
    pub array_spots: Vec<Spot>,
    expectations: &'a Expectations,
    effort: Effort,
    /// The agents that act, and have no entry yet.
    actors: BTreeSet<Symbol>,
    taught: FxHashSet<(Spot, Symbol)>,
}

/// A match that bails if the word is none of the partners that it has code for.
pub struct Dispatch {
    /// By symbol, whether its arm has code.
    named: FxHashMap<Symbol, bool>,
    takes_plain: bool,
    spot: Spot,
    /// The agent that faces the word. Copies of one borrowed word can face several.
    pub agents: Vec<Symbol>,
}

impl Expectations {
    pub fn new(pairs: impl IntoIterator<Item = [Symbol; 2]>) -> Expectations {
        let mut partners: BTreeMap<Symbol, BTreeSet<Symbol>> = BTreeMap::new();
        for (symbol, other) in pairs.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
            partners.entry(symbol).or_default().insert(other);
        }
        Expectations { partners, is_exact: false, freezes: false, resumes: true, has_floats: false }
    }

    pub fn of(reachable: &Reachable) -> Expectations {
        // The one arm of a wildcard takes neither of these.
        let others = [Symbol::FLOAT, Symbol::ARRAY].into_iter().filter(|&symbol| reachable.has(symbol));
        let owners = reachable.rules.keys().filter(|pair| pair[0] == Symbol::ANY).map(|pair| pair[1]);
        let pairs = owners.flat_map(|owner| others.clone().map(move |other| [owner, other]));
        Expectations {
            has_floats: reachable.has(Symbol::FLOAT),
            ..Expectations::new(reachable.rules.keys().copied().chain(pairs))
        }
    }
}

impl<'a> Code<'a> {
    /// The code of a library, whose bounds need a function for every call.
    pub fn whole(book: &'a RuleBook, expectations: &'a Expectations, roots: &[Symbol]) -> Code<'a> {
        let mut code = Code::new(book, expectations, Effort::Full);
        code.library.calls_primitives = false;
        code.fill(roots, &|_| true);
        code
    }

    /// The code of a program, with the most effort that its allowance has room for.
    pub fn fitted(
        book: &'a RuleBook,
        expectations: &'a Expectations,
        roots: &[Symbol],
        reachable: &Reachable,
    ) -> Code<'a> {
        let written =
            reachable.rules.iter().filter(|(sides, _)| !sides.iter().any(|&side| is_pattern(book, side)));
        let fits = fits_ahead(written.map(|(_, rule)| &**rule));
        let attempt = |effort: Effort| {
            let mut code = Code::new(book, expectations, effort);
            code.fill(roots, &fits).then_some(code)
        };
        [Effort::Full, Effort::Lean, Effort::Least]
            .into_iter()
            .find_map(attempt)
            .expect("the last always ends")
    }

    fn new(book: &'a RuleBook, expectations: &'a Expectations, effort: Effort) -> Code<'a> {
        let mut library = Library::of(book, &Options::default());
        library.profile.assumes_all = true;
        library.set_effort(effort);
        let acts = |(&symbol, others): (&Symbol, &BTreeSet<Symbol>)| {
            let is_walk = is_generic(symbol) && !book.has_own_rules(symbol);
            let is_special = !symbol.is_agent() || symbol == Symbol::MERGER || is_walk;
            let acts_on =
                |&other: &Symbol| other == Symbol::ANY || library.flow.actor(book, symbol, other) == symbol;
            (!is_special && others.iter().any(acts_on)).then_some(symbol)
        };
        let actors = expectations.partners.iter().filter_map(acts).collect();
        let (functions, entries, taught) = Default::default();
        let is_on_array = |&symbol: &Symbol| book.symbols.primitive(symbol).and_then(Operation::of).is_some();
        let array_spots = book.symbols.iter().filter(is_on_array).map(Spot::of).collect();
        let mut code =
            Code { book, library, functions, entries, array_spots, expectations, effort, actors, taught };
        // With less effort, a pattern thaws what lies below a cell that it owns, and so needs no twin that borrows.
        let borrows = |symbol: &&Symbol| {
            expectations.freezes && (effort == Effort::Full || !is_pattern(book, **symbol))
        };
        for &symbol in expectations.partners.keys().filter(borrows) {
            code.expect(Spot::of(symbol), Event::Shared);
        }
        code
    }

    /// Compiles the entries of the agents that can lie in the heap, starting from `roots`, and all that they call.
    /// Returns false as soon as that does not fit, unless the effort is the least already. Then the deeper tests of
    /// a pair's patterns, which a short text can have by the thousand, are left to the tables of the rules.
    fn fill(&mut self, roots: &[Symbol], fits: &dyn Fn(usize) -> bool) -> bool {
        let (mut pending, mut is_seen, mut size) = (VecDeque::new(), FxHashSet::from_iter([Callee::LINK]), 0);
        let mut by_pair: FxHashMap<Option<[Symbol; 2]>, usize> = FxHashMap::default();
        self.open_entries(roots.iter().copied(), &mut pending);
        while let Some(callee) = pending.pop_front() {
            if !is_seen.insert(callee) {
                continue;
            }
            let symbol = self.library.target(callee).symbol().expect("the linker is not compiled");
            let pair = self.book.symbols.helper(symbol).and_then(|helper| helper.pair);
            let spent = by_pair.entry(pair).or_default();
            let is_left = self.effort == Effort::Least
                && is_pattern(self.book, symbol)
                && !fits(PATTERN_SHARE * *spent);
            let function = if is_left { self.interpreted(callee) } else { self.compile(callee) };
            *spent += function.size();
            size += function.size();
            if self.effort < Effort::Least && !fits(size) {
                return false;
            }
            self.open_entries(self.resumed(&function).into_iter().chain(built(&function)), &mut pending);
            pending.extend(function.callees());
            self.functions.push(function);
        }
        true
    }

    /// A function that bails at once.
    fn interpreted(&self, callee: Callee) -> Function {
        let target = self.library.target(callee);
        let kinds = target.params();
        let params: Vec<Var> = (0..kinds.len() as u32).map(Var).collect();
        let bail = Block::new(End::Bail(0, params.iter().copied().map(Val::Var).collect()));
        Function {
            hints: Default::default(),
            callee,
            results: target.results(),
            blocks: vec![Block { params, ..bail }],
            carrier: None,
            kinds,
            sources: Vec::new(),
            snapshots: vec![Arc::new(unstarted(self.book, target))],
            premises: Vec::new(),
            provenances: Provenances::default(),
            unshareable_leaves: Vec::new(),
            weighs: false,
        }
    }

    fn open_entries(&mut self, symbols: impl IntoIterator<Item = Symbol>, pending: &mut VecDeque<Callee>) {
        for symbol in symbols {
            if self.actors.remove(&symbol) {
                let callee = self.library.callee(Target::Entry(symbol));
                self.entries.insert(symbol, callee);
                pending.push_back(callee);
            }
        }
    }

    /// The agents that the runtime must be able to hand back to code. A function that was inlined is interpreted, since
    /// it soon leads to one of these. So is a helper: any loop through it goes through its written rule.
    fn resumed(&self, function: &Function) -> Vec<Symbol> {
        let symbols = &self.book.symbols;
        let own = self.library.target(function.callee).symbol().expect("the linker is not compiled");
        match symbols.helper(own).map(|helper| helper.pair) {
            _ if !self.expectations.resumes => Vec::new(),
            _ if bails(function).any(|snapshot| snapshot.cause == Cause::Untried) => {
                self.actors.iter().copied().filter(|&symbol| symbols.helper(symbol).is_none()).collect()
            }
            Some(pair) => pair.into_iter().map(|[a, b]| self.library.flow.actor(self.book, a, b)).collect(),
            None => vec![own],
        }
    }

    fn compile(&mut self, callee: Callee) -> Function {
        loop {
            let function = reknit_ir::compile(&mut self.library, self.book, callee);
            if !self.teach(&function) {
                return function;
            }
        }
    }

    /// Makes an event common. Returns whether that is news.
    fn expect(&mut self, spot: Spot, event: Event) -> bool {
        let is_news = !self.library.profile.is_common(spot, event);
        while !self.library.profile.is_common(spot, event) {
            self.library.profile.note(spot, event);
        }
        is_news
    }

    /// The same for a partner.
    fn meet(&mut self, spot: Spot, partner: Symbol) -> bool {
        let is_news = self.taught.insert((spot, partner));
        self.library.profile.meet(spot, partner, is_news.into());
        is_news
    }

    /// Tells the profile what the function would bail for. Returns whether there is news.
    fn teach(&mut self, function: &Function) -> bool {
        let mut has_news = false;
        for snapshot in bails(function) {
            match snapshot.cause {
                Cause::Event(_, Event::Open) if self.expectations.freezes => {}
                Cause::Event(spot, event) => has_news |= self.expect(spot, event),
                Cause::Integer(spot, _) if self.expectations.has_floats => {
                    [Symbol::INT, Symbol::FLOAT]
                        .into_iter()
                        .for_each(|kind| has_news |= self.meet(Spot::numbers(spot), kind));
                }
                _ => {}
            }
        }
        for dispatch in self.dispatches(function) {
            let borrows = self.expectations.freezes && self.effort == Effort::Full;
            has_news |= borrows && self.expect(dispatch.spot, Event::Shared);
            let mut wanted = Vec::new();
            for &agent in &dispatch.agents {
                wanted.extend(
                    self.uncovered(&dispatch, agent).filter(|&other| self.is_likely(&dispatch, agent, other)),
                );
            }
            wanted.into_iter().for_each(|partner| has_news |= self.meet(dispatch.spot, partner));
        }
        has_news
    }

    /// A tuple that only takes another apart is not expected to meet a function.
    fn is_likely(&self, dispatch: &Dispatch, agent: Symbol, other: Symbol) -> bool {
        let takes_apart = dispatch.spot != Spot::of(agent) && dispatch.covers(self.book, agent);
        self.expectations.is_exact
            || (!takes_apart
                && !is_generic(other)
                && self.library.flow.actor(self.book, agent, other) == agent)
    }

    /// The partners that the agent may meet there, and for which it would bail.
    pub fn uncovered(&self, dispatch: &Dispatch, agent: Symbol) -> impl Iterator<Item = Symbol> {
        let partners = self.expectations.partners.get(&agent).into_iter().flatten().copied();
        partners.filter(|&other| other != Symbol::ANY && !dispatch.covers(self.book, other))
    }

    pub fn dispatches(&self, function: &Function) -> Vec<Dispatch> {
        let dispatch = |end: &End| {
            let End::Match(tests) = end else { return None };
            let End::Bail(snapshot, _) = function.blocks[tests.otherwise].end else { return None };
            let snapshot = &function.snapshots[snapshot as usize];
            let Cause::Partner(spot, word) = snapshot.cause else { return None };
            let net = snapshot.arrange(self.book, &self.library.flow);
            let sides = net.links.iter().flat_map(|&(left, right)| [(left, right), (right, left)]);
            let agents = sides.filter_map(|sides| match sides {
                (Term::Node(node), Term::Slot(slot)) => {
                    let is_word = [Loose::Word, Loose::Waiter, Loose::Lent].map(|loose| loose(word));
                    is_word.contains(&snapshot.slots[slot as usize]).then(|| net.nodes[node as usize].symbol)
                }
                _ => None,
            });
            let named = tests.arms.iter().filter_map(|&(test, block)| match test {
                Test::Is(symbol) => Some((symbol, block != tests.otherwise)),
                _ => None,
            });
            let takes_plain = tests.arms.iter().any(|arm| arm.0 == Test::Plain && arm.1 != tests.otherwise);
            Some(Dispatch { named: named.rev().collect(), takes_plain, spot, agents: agents.collect() })
        };
        function.blocks.iter().filter_map(|block| dispatch(&block.end)).collect()
    }
}

impl Dispatch {
    fn covers(&self, book: &RuleBook, partner: Symbol) -> bool {
        let takes_any = || self.takes_plain && partner != Symbol::INT && is_plain(book, partner);
        self.named.get(&partner).copied().unwrap_or_else(takes_any)
    }
}

/// Whether the symbol is a helper that tests a part of a pattern.
fn is_pattern(book: &RuleBook, symbol: Symbol) -> bool {
    book.symbols.helper(symbol).is_some_and(|helper| matches!(helper.work, Work::Match(_)))
}

/// The snapshots that the function can come to.
pub fn bails(function: &Function) -> impl Iterator<Item = &Snapshot> {
    function.blocks.iter().filter_map(|block| match block.end {
        End::Bail(snapshot, _) => Some(&*function.snapshots[snapshot as usize]),
        _ => None,
    })
}

/// The symbols of which the function makes words.
pub fn built(function: &Function) -> BTreeSet<Symbol> {
    let mut symbols = BTreeSet::new();
    for mut block in function.blocks.iter().cloned() {
        symbols.extend(
            block
                .code
                .iter()
                .filter_map(|inst| if let Op::Agent(symbol) = inst.op { Some(symbol) } else { None }),
        );
        block.visit_vals(&mut |val| {
            symbols.extend(if let Val::Leaf(symbol) | Val::Bare(symbol) = *val { Some(symbol) } else { None })
        });
    }
    symbols
}
