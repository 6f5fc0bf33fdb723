//! The numbers of the ready pairs, and a choice among them.
//!
//! A pair's number depends only on the net, and not on how the net came about, so the page, the prompt and
//! `--order` all count alike.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use reknit_core::Symbol;
use reknit_reference::{Id, Kind, Pair};
use rustc_hash::FxHashMap;

use super::Trace;

/// In parts that no name reaches, the pairs are told apart by this many nodes in all, and by at least the other each.
const COMPARED: (usize, usize) = (2_048, 8);
/// The most pairs that a refusal lists.
const LISTED: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    Number(NonZeroUsize),
    /// The first pair with this agent, or these two.
    Agents(Vec<String>),
}

/// The pairs to fire, one after another, as in `2,1,put,count><S`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Order(pub(super) Vec<Choice>);

impl FromStr for Order {
    type Err = String;

    fn from_str(text: &str) -> Result<Order, String> {
        let choice = |part: &str| {
            let names: Vec<String> = part.split("><").map(|name| name.trim().to_owned()).collect();
            match part.trim().parse() {
                Ok(number) => Ok(Choice::Number(number)),
                _ if names.len() > 2 || names.iter().any(|name| name.starts_with('0') || name.is_empty()) => {
                    Err(format!(
                        "`{part}` is not the number of a pair, from 1, nor an agent or a pair such as `add><S`"
                    ))
                }
                _ => Ok(Choice::Agents(names)),
            }
        };
        text.split(',').filter(|_| !text.trim().is_empty()).map(choice).collect::<Result<_, _>>().map(Order)
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Choice::Number(number) => write!(f, "{number}"),
            Choice::Agents(names) => f.write_str(&names.join("><")),
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Choice::to_string).collect::<Vec<_>>().join(","))
    }
}

/// The net, depth first from its free ports.
#[derive(Default)]
pub struct Walk {
    pub nodes: Vec<Id>,
    places: FxHashMap<Id, u32>,
    /// Those that are ready, as they are met. The first node of each is an agent, and the helper if there is one.
    pub pairs: Vec<Pair>,
}

/// Equal for two nets only if they are the same.
pub type Wiring = (Vec<Kind>, Vec<Option<(u32, u32)>>);

impl Trace {
    /// The same as those of a [`walk`](Self::walk), which a single pair does not need.
    pub(super) fn ready_pairs(&mut self) -> Vec<Pair> {
        let ready = self.unordered_pairs();
        if ready.len() > 1 { self.walk().pairs } else { self.in_order(ready, &Walk::default()) }
    }

    fn unordered_pairs(&mut self) -> Vec<Pair> {
        let mut ready = self.now.engine.ready_pairs(&self.book);
        ready.retain(|pair| self.now.live.contains_key(&pair.0[0]));
        ready
    }

    fn in_order(&self, mut ready: Vec<Pair>, walk: &Walk) -> Vec<Pair> {
        let place = |node| walk.places.get(&node).copied();
        let is_number = |node| matches!(self.now.engine.graph().kind(node), Some(Kind::Number(_)));
        ready.sort_by_cached_key(|pair| place(pair.0[0]).min(place(pair.0[1])));
        for Pair(nodes) in &mut ready {
            nodes.sort_by_key(|&node| (!self.is_matching(node), is_number(node), place(node)));
        }
        ready
    }

    pub(super) fn walk(&mut self) -> Walk {
        let (mut walk, ready) = (Walk::default(), self.unordered_pairs());
        self.names.iter().for_each(|&(end, _)| self.explore(end, &mut walk, usize::MAX));
        if walk.nodes.len() < self.now.live.len() {
            let mut starts: Vec<Id> = ready.iter().flat_map(|pair| pair.0).collect();
            starts.retain(|node| !walk.places.contains_key(node));
            let reach = (COMPARED.0 / starts.len().max(1)).max(COMPARED.1);
            let rank = |kind| match kind {
                Kind::Agent(symbol) => (symbol.index(), String::new()),
                Kind::Number(number) => (0, number.to_string()),
                _ => (0, String::new()),
            };
            starts.sort_by_cached_key(|&start| {
                let mut nearby = Walk::default();
                self.explore(start, &mut nearby, reach);
                let (kinds, peers) = self.wiring(&nearby);
                (Vec::from_iter(kinds.into_iter().map(rank)), peers)
            });
            starts
                .into_iter()
                .chain(self.by_age())
                .for_each(|start| self.explore(start, &mut walk, usize::MAX));
        }
        Walk { pairs: self.in_order(ready, &walk), ..walk }
    }

    fn explore(&self, start: Id, walk: &mut Walk, most: usize) {
        let mut pending = vec![start];
        while let Some(node) = pending.pop().filter(|_| walk.nodes.len() < most) {
            if !walk.places.contains_key(&node) && self.now.live.contains_key(&node) {
                walk.places.insert(node, walk.nodes.len() as u32);
                walk.nodes.push(node);
                pending.extend(self.neighbours(node).rev());
            }
        }
    }

    pub(super) fn wiring(&self, walk: &Walk) -> Wiring {
        let graph = self.now.engine.graph();
        let sockets =
            walk.nodes.iter().flat_map(|&node| (0..graph.ports(node)).map(move |port| node.port(port)));
        let peers = sockets
            .map(|socket| graph.peer(socket).and_then(|far| Some((*walk.places.get(&far.node)?, far.port))));
        (walk.nodes.iter().filter_map(|&node| graph.kind(node)).collect(), peers.collect())
    }

    /// The names of the two sides, as its rule is written.
    pub(super) fn pair_names(&mut self, Pair(nodes): Pair) -> [String; 2] {
        let [a, b] = nodes.map(|node| match self.now.engine.graph().kind(node) {
            Some(Kind::Agent(symbol)) => symbol,
            Some(Kind::Number(number)) => number.symbol(),
            _ => Symbol::ANY,
        });
        let own = if self.leads(a, b) { [a, b] } else { [b, a] };
        let symbols = &self.book.symbols;
        let written = own.into_iter().find_map(|symbol| symbols.helper(symbol)?.pair);
        written.unwrap_or(own).map(|symbol| symbols.full_name(symbol).into_owned())
    }

    /// The pair, with its place among the ready ones. The error lists those.
    pub(super) fn find_pair(&mut self, choice: &Choice) -> Result<(usize, Pair), String> {
        let pairs = self.ready_pairs();
        let is_chosen = |&(place, pair): &(usize, Pair)| match choice {
            Choice::Number(number) => place + 1 == number.get(),
            Choice::Agents(wanted) => {
                let [a, b] = self.pair_names(pair);
                [[&a, &b], [&b, &a]]
                    .iter()
                    .any(|names| wanted.iter().zip(names).all(|(wanted, &name)| wanted == name))
            }
        };
        if let Some(found) = pairs.iter().copied().enumerate().find(is_chosen) {
            return Ok(found);
        }
        let listed = (1..=LISTED)
            .zip(&pairs)
            .map(|(number, &pair)| format!("{number} is `{}`", self.pair_names(pair).join("><")));
        let listed: Vec<String> =
            listed.chain((pairs.len() > LISTED).then(|| "and so on".to_owned())).collect();
        let ready = if pairs.is_empty() { "none is ready".to_owned() } else { listed.join(", ") };
        Err(format!("there is no pair `{choice}` for step {}: {ready}", self.now.steps + 1))
    }
}
