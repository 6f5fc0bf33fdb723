//! Has the IR make code ahead of time. The profile, which a run would fill, is told of all that can occur.

use std::collections::{BTreeMap, BTreeSet};

use reknit_core::{CellSizes, Layout, Overflow, Reuse, RuleBook, Symbol, Term};
use reknit_ir::{
    Callee, Cause, End, Event, Function, Library, Loose, Match, Op, Passes, Residue, Settings, Spot, Target,
    Test, Val, is_plain,
};
use rustc_hash::FxHashSet;

use crate::cast::{Cast, is_generic, is_whole};

/// What the code is to expect.
pub struct Outlook {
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
    outlook: &'a Outlook,
    actors: BTreeSet<Symbol>,
    taught: FxHashSet<(Spot, Symbol)>,
}

/// A match that bails if the word is none of the partners that it has code for.
pub struct Dispatch<'a> {
    tests: &'a Match,
    spot: Spot,
    /// The agent that faces the word. Copies of one borrowed word can face several.
    pub agents: Vec<Symbol>,
}

impl Outlook {
    pub fn new(pairs: impl IntoIterator<Item = [Symbol; 2]>) -> Outlook {
        let mut partners: BTreeMap<Symbol, BTreeSet<Symbol>> = BTreeMap::new();
        for (symbol, other) in pairs.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
            partners.entry(symbol).or_default().insert(other);
        }
        Outlook { partners, is_exact: false, freezes: false, resumes: true, has_floats: false }
    }

    pub fn of(cast: &Cast) -> Outlook {
        // The one arm of a wildcard takes neither of these.
        let others = [Symbol::FLOAT, Symbol::ARRAY].into_iter().filter(|&symbol| cast.has(symbol));
        let owners = cast.rules.keys().filter(|pair| pair[0] == Symbol::ANY).map(|pair| pair[1]);
        let pairs = owners.flat_map(|owner| others.clone().map(move |other| [owner, other]));
        Outlook {
            has_floats: cast.has(Symbol::FLOAT),
            ..Outlook::new(cast.rules.keys().copied().chain(pairs))
        }
    }
}

pub fn new_library(book: &RuleBook, share: bool) -> Library {
    let (sizes, passes) = (CellSizes::new(Layout::Sized, &book.symbols), Passes { share, ..Passes::ALL });
    let mut library = Library::new(Settings {
        reuse: Reuse::Auto,
        sizes,
        weighs: false,
        overflow: Overflow::Error,
        passes,
    });
    library.update(book);
    library.profile.assumes_all = true;
    library
}

impl<'a> Code<'a> {
    /// Compiles the entries of the agents that can lie in the heap, starting from `roots`, and all that they call.
    pub fn new(
        book: &'a RuleBook,
        library: Library,
        outlook: &'a Outlook,
        roots: impl IntoIterator<Item = Symbol>,
    ) -> Code<'a> {
        let acts = |(&symbol, others): (&Symbol, &BTreeSet<Symbol>)| {
            let is_special = !symbol.is_agent() || symbol == Symbol::MERGER || is_whole(book, symbol);
            let acts_on =
                |&other: &Symbol| other == Symbol::ANY || library.flow.actor(book, symbol, other) == symbol;
            (!is_special && others.iter().any(acts_on)).then_some(symbol)
        };
        let actors = outlook.partners.iter().filter_map(acts).collect();
        let (functions, entries, taught) = Default::default();
        let mut code = Code { book, library, functions, entries, outlook, actors, taught };
        if outlook.freezes {
            outlook.partners.keys().for_each(|&symbol| _ = code.expect(Spot::of(symbol), Event::Shared));
        }
        let (mut pending, mut is_seen) = (Vec::new(), FxHashSet::from_iter([Callee::LINK]));
        code.open_entries(roots, &mut pending);
        while let Some(callee) = pending.pop() {
            if is_seen.insert(callee) {
                let function = code.compile(callee);
                code.open_entries(code.resumed(&function).into_iter().chain(built(&function)), &mut pending);
                pending.extend(function.callees());
                code.functions.push(function);
            }
        }
        code
    }

    fn open_entries(&mut self, symbols: impl IntoIterator<Item = Symbol>, pending: &mut Vec<Callee>) {
        for symbol in symbols {
            if self.actors.remove(&symbol) {
                let callee = self.library.callee(Target::Entry(symbol));
                self.entries.insert(symbol, callee);
                pending.push(callee);
            }
        }
    }

    /// The agents that the runtime must be able to hand back to code. A helper that was inlined is interpreted,
    /// since it soon leads to one of these.
    fn resumed(&self, function: &Function) -> Vec<Symbol> {
        match () {
            _ if !self.outlook.resumes => Vec::new(),
            _ if bails(function).any(|residue| residue.cause == Cause::Untried) => {
                self.actors.iter().copied().collect()
            }
            _ => self.library.target(function.callee).symbol().into_iter().collect(),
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
        for residue in bails(function) {
            match residue.cause {
                Cause::Event(_, Event::Open) if self.outlook.freezes => {}
                Cause::Event(spot, event) => has_news |= self.expect(spot, event),
                Cause::Integer(spot, _) if self.outlook.has_floats => {
                    [Symbol::INT, Symbol::FLOAT]
                        .into_iter()
                        .for_each(|kind| has_news |= self.meet(Spot::numbers(spot), kind));
                }
                _ => {}
            }
        }
        for dispatch in self.dispatches(function) {
            has_news |= self.outlook.freezes && self.expect(dispatch.spot, Event::Shared);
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
        let is_pattern = dispatch.spot != Spot::of(agent) && dispatch.covers(self.book, agent);
        self.outlook.is_exact
            || (!is_pattern
                && !is_generic(other)
                && self.library.flow.actor(self.book, agent, other) == agent)
    }

    /// The partners that the agent may meet there, and for which it would bail.
    pub fn uncovered(&self, dispatch: &Dispatch, agent: Symbol) -> impl Iterator<Item = Symbol> {
        let partners = self.outlook.partners.get(&agent).into_iter().flatten().copied();
        partners.filter(|&other| other != Symbol::ANY && !dispatch.covers(self.book, other))
    }

    pub fn dispatches<'f>(&self, function: &'f Function) -> Vec<Dispatch<'f>> {
        let dispatch = |end: &'f End| {
            let End::Match(tests) = end else { return None };
            let End::Bail(residue, _) = function.blocks[tests.otherwise].end else { return None };
            let residue = &function.residues[residue as usize];
            let Cause::Partner(spot, word) = residue.cause else { return None };
            let net = residue.arrange(self.book, &self.library.flow);
            let sides = net.links.iter().flat_map(|&(left, right)| [(left, right), (right, left)]);
            let agents = sides.filter_map(|sides| match sides {
                (Term::Node(node), Term::Slot(slot)) => {
                    let is_word = [Loose::Word, Loose::Waiter, Loose::Lent].map(|loose| loose(word));
                    is_word.contains(&residue.slots[slot as usize]).then(|| net.nodes[node as usize].symbol)
                }
                _ => None,
            });
            Some(Dispatch { tests, spot, agents: agents.collect() })
        };
        function.blocks.iter().filter_map(|block| dispatch(&block.end)).collect()
    }
}

impl Dispatch<'_> {
    fn covers(&self, book: &RuleBook, partner: Symbol) -> bool {
        let arm = |test: Test| self.tests.arms.iter().find(|arm| arm.0 == test);
        let takes_any = || arm(Test::Plain).filter(|_| partner != Symbol::INT && is_plain(book, partner));
        arm(Test::Is(partner)).or_else(takes_any).is_some_and(|arm| arm.1 != self.tests.otherwise)
    }
}

/// The residues that the function can come to.
pub fn bails(function: &Function) -> impl Iterator<Item = &Residue> {
    function.blocks.iter().filter_map(|block| match block.end {
        End::Bail(residue, _) => Some(&*function.residues[residue as usize]),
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
            symbols.extend(if let Val::Const(word) = val { Some(word.symbol()) } else { None })
        });
    }
    symbols
}
