//! Runs a call on the reference reducer, and counts what a proof bounds after every step.
//!
//! Inputs are grown where the run asks for them, always with a node that has a rule there. A node that
//! nothing has reached yet is part of both the start and the peak, so leaving it out changes no growth.

use std::collections::{BTreeMap, BTreeSet};

use reknit_analysis::inplace::Call;
use reknit_core::{Engine, Net, Options, Port, Rng, RuleBook, Span, Strategy, Symbol, Term, Urgency};
use reknit_reference::{Id, Kind, Pair, ReferenceEngine};

/// An input, by its auxiliary port; none for the principal port.
type Root = Option<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Space,
    Random,
    GrowingFirst,
}

/// Nodes and words are counted from the start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub nodes: i64,
    pub words: i64,
    pub open_wires: i64,
    pub wires_made: i64,
    pub pairs: i64,
}

pub struct Probe<'a> {
    book: &'a RuleBook,
    call: &'a Call,
    /// The agents that do not count as nodes.
    pub erasers: &'a [Symbol],
    order: Order,
    engine: ReferenceEngine,
    rng: Rng,
    holes: Vec<(Port, Root)>,
    int_ports: BTreeSet<(Symbol, usize)>,
    /// The nodes given so far.
    pub given: BTreeMap<(Root, Symbol), u64>,
    /// After this many, inputs end as soon as they can.
    size: u64,
    wires_made: i64,
}

impl<'a> Probe<'a> {
    pub fn new(book: &'a RuleBook, call: &'a Call, order: Order, size: u64, seed: u64) -> Self {
        let strategy = if order == Order::Space { Strategy::Space } else { Strategy::Fast };
        let patterns = book.rules().iter().flat_map(|rule| &rule.sides);
        let int_ports = patterns.flat_map(|side| {
            (1..).zip(&side.slots).filter(|(_, slot)| slot.is_number()).map(|(port, _)| (side.symbol, port))
        });
        let mut probe = Probe {
            book,
            call,
            erasers: &[],
            order,
            engine: ReferenceEngine::new(Options { strategy, ..Options::default() }),
            rng: Rng::new(seed),
            holes: Vec::new(),
            int_ports: int_ports.collect(),
            given: BTreeMap::new(),
            size,
            wires_made: 0,
        };
        let [principal, hole] = probe.engine.open_wire().unwrap();
        probe.holes.push((hole, None));
        probe.attach(principal, call.function, |port| (!call.outputs[port]).then_some(Some(port)));
        probe
    }

    /// Puts a node at a loose end. `root` says which input, if any, each of its ports leads to.
    fn attach(&mut self, end: Port, symbol: Symbol, root: impl Fn(usize) -> Option<Root>) {
        let (mut net, mut ends) = (Net::default(), vec![end]);
        for port in 0..self.book.symbols.arity(symbol) {
            let [near, far] = self.engine.open_wire().unwrap();
            ends.push(near);
            self.holes.extend(root(port).map(|root| (far, root)));
        }
        let ports: Vec<Term> = (1..ends.len() as u32).map(Term::Slot).collect();
        let term = match symbol {
            Symbol::INT => Term::Int(self.rng.below(6)),
            _ => net.add_node(symbol, &ports, None, Span::NONE),
        };
        net.links.push((term, Term::Slot(0)));
        self.engine.load(self.book, &net, &ends).unwrap();
    }

    fn symbol(&self, node: Id) -> Option<Symbol> {
        match self.engine.graph().kind(node)? {
            Kind::Agent(symbol) => Some(symbol),
            Kind::Number(_) => Some(Symbol::INT),
            _ => None,
        }
    }

    /// What the hole needs now. None inside means that nothing would have a rule there.
    fn demand(&mut self, hole: Port) -> Option<Option<Symbol>> {
        let far = self.engine.graph().peer(hole.into())?;
        let reader = self.symbol(far.node)?;
        if far.port > 0 {
            return self.int_ports.contains(&(reader, far.port as usize)).then_some(Some(Symbol::INT));
        }
        let letters = self.call.alphabet.iter().copied().chain([Symbol::INT]);
        let mut letters: Vec<Symbol> =
            letters.filter(|&letter| self.book.find(reader, letter).is_some()).collect();
        let wants_leaf = self.given.values().sum::<u64>() >= self.size || self.rng.below(12) == 0;
        let suits = |letter: &Symbol| (self.book.symbols.arity(*letter) == 0) == wants_leaf;
        if letters.iter().any(suits) {
            letters.retain(suits);
        }
        Some(letters.get(self.rng.below(letters.len() as i64) as usize).copied())
    }

    /// False if the run has come to an error.
    fn feed(&mut self) -> bool {
        let mut is_sound = true;
        let mut index = 0;
        while let Some(&(hole, root)) = self.holes.get(index) {
            match self.demand(hole) {
                Some(Some(symbol)) => {
                    self.holes.swap_remove(index);
                    self.attach(hole, symbol, |_| Some(root));
                    *self.given.entry((root, symbol)).or_default() += u64::from(symbol != Symbol::INT);
                }
                demand => {
                    is_sound &= demand.is_none();
                    index += 1;
                }
            }
        }
        is_sound
    }

    fn urgency(&self, Pair([a, b]): Pair) -> Option<Urgency> {
        Some(self.book.find(self.symbol(a)?, self.symbol(b)?)?.rule.urgency())
    }

    /// Does one interaction. Only the space strategy stops at an error; the other orders step round it.
    pub fn step(&mut self) -> Option<Usage> {
        let is_sound = self.feed();
        let mut pairs = self.engine.ready_pairs(self.book);
        match self.order {
            Order::Space => pairs.truncate(usize::from(is_sound)),
            Order::Random => pairs.sort_by_cached_key(|_| self.rng.bits()),
            Order::GrowingFirst => pairs.sort_by_cached_key(|&pair| std::cmp::Reverse(self.urgency(pair))),
        }
        let step = pairs.into_iter().find_map(|pair| self.engine.fire(self.book, pair).ok())?;
        self.wires_made +=
            step.rule.expect("no merger is proved").branches[step.branch].substituted().wires.len() as i64;
        Some(self.usage())
    }

    fn usage(&self) -> Usage {
        let (graph, symbols) = (self.engine.graph(), &self.book.symbols);
        let mut usage = Usage { wires_made: self.wires_made, ..Usage::default() };
        for (node, symbol) in graph.nodes().filter_map(|(node, _)| Some((node, self.symbol(node)?))) {
            usage.nodes += i64::from(symbol != Symbol::INT && !self.erasers.contains(&symbol));
            usage.words += symbols.arity(symbol) as i64;
            let partner = graph.term_at(node.port(0)).filter(|&partner| partner > node);
            usage.pairs +=
                i64::from(partner.and_then(|partner| self.urgency(Pair([node, partner]))).is_some());
            for near in (1..graph.ports(node)).map(|port| node.port(port)) {
                usage.open_wires += i64::from(graph.peer(near).is_some_and(|far| far.port > 0 && far > near));
            }
        }
        let given = self.given.iter().map(|(&(_, symbol), &count)| (symbol, count as i64));
        for (symbol, count) in given.chain([(self.call.function, 1)]) {
            usage.nodes -= count * i64::from(!self.erasers.contains(&symbol));
            usage.words -= count * symbols.arity(symbol) as i64;
        }
        usage
    }
}
