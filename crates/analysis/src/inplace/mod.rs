//! Proves bounds on the memory of one call of a function-like agent.
//!
//! `flow` finds the pairs that can arise, `potential` finds weights that none of them increases, and
//! `certificate` checks those exactly. docs/in-place.md has the argument in full.

mod allowance;
mod bound;
mod call;
mod catalogue;
mod certificate;
mod flow;
mod footprint;
mod json;
mod letters;
mod measure;
mod network;
mod plain;
mod potential;
mod proof;
mod report;
mod space;
mod unknown;
mod written;

use std::collections::BTreeSet;
use std::rc::Rc;

pub use bound::{Bound, PerInput};
pub use call::Call;
use catalogue::Catalogue;
use flow::{Detail, Effort};
pub use footprint::Footprint;
use measure::Measure;
use network::Network;
use plain::Rise;
use potential::{Inputs, best_bound, unpaid_growth};
pub use proof::{Extra, Growth, Obstacle, Proof, Verdict};
use reknit_core::{CellSizes, Layout, RuleBook, Symbol, SymbolKind};
use reknit_front::contracts::{Promise, promises};
use reknit_front::{Action, Front, Statement};
use reknit_infer::{Flow, Uses};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::words::{is_called, unique_name};

/// The first is needed for any verdict. The others sharpen it, for as long as they suffice.
const EFFORTS: [Effort; 5] = [
    Effort { depth: 0, steps: 10_000_000, meetings: 20_000 },
    Effort { depth: 1, steps: 500_000, meetings: 2_000 },
    Effort { depth: 2, steps: 500_000, meetings: 2_000 },
    Effort { depth: 4, steps: 500_000, meetings: 2_000 },
    Effort { depth: 16, steps: 500_000, meetings: 2_000 },
];

/// Proves bounds for the agents of one book.
pub struct Prover<'a> {
    catalogue: Catalogue<'a>,
    uses: Uses<'a>,
    sizes: CellSizes,
    entries: Vec<Symbol>,
    followed: usize,
}

impl<'a> Prover<'a> {
    /// For the function-like agents that have written rules, in the order of their first rules.
    pub fn new(book: &'a RuleBook, layout: Layout) -> Self {
        Prover::with_nets(book, &[], layout)
    }

    /// The same, where the nets among the statements show how the agents are called.
    pub fn with_nets(book: &'a RuleBook, statements: &'a [Statement], layout: Layout) -> Self {
        let uses = uses_in(statements);
        let catalogue = Catalogue::new(book, Flow::with_uses(book, &uses));
        let mut seen = vec![false; book.symbols.count()];
        let actors = book.rules().iter().flat_map(|rule| {
            let [a, b] = [0, 1].map(|side| rule.sides[side].symbol);
            // Where wires have no direction, two that look like data may meet, and that rule needs a verdict too.
            let is_named = |symbol: Symbol| book.symbols.kind(symbol) == SymbolKind::Named;
            let stands_in = a != b && !catalogue.is_function(b) && is_named(a) && is_named(b);
            [(stands_in || catalogue.is_function(a)).then_some(a), catalogue.is_function(b).then_some(b)]
        });
        let is_new = |symbol: &Symbol| !std::mem::replace(&mut seen[symbol.index()], true);
        let entries =
            actors.flatten().filter(|&symbol| book.symbols.helper(symbol).is_none()).filter(is_new).collect();
        Prover { catalogue, uses, sizes: CellSizes::new(layout, &book.symbols), entries, followed: 0 }
    }

    /// Only for the agents that are [called](Prover::called) so.
    pub fn for_entry(self, name: &str) -> Result<Self, String> {
        let entries = self.called(name)?;
        Ok(self.for_agents(entries))
    }

    /// The agents called `f` or `f/2`: those with written rules, or else a built-in one. The error is a message.
    pub fn called(&self, name: &str) -> Result<Vec<Symbol>, String> {
        let (book, symbols) = (self.catalogue.book, &self.catalogue.book.symbols);
        let is_written = |&symbol: &Symbol| symbols.helper(symbol).is_none();
        let called = symbols.iter().filter(is_written).filter(|&symbol| is_called(symbols, symbol, name));
        let (written, others): (Vec<Symbol>, Vec<Symbol>) =
            called.partition(|&symbol| !book.partners(symbol).is_empty());
        let entries: Vec<Symbol> = if written.is_empty() {
            others
                .into_iter()
                .filter(|&symbol| symbol.is_builtin() && symbols.kind(symbol) == SymbolKind::Named)
                .collect()
        } else {
            written
        };
        if entries.is_empty() {
            let known = self.entries.iter().map(|&symbol| unique_name(symbols, symbol));
            return Err(format!("no agent `{name}` has rules{}", crate::words::alternatives(known)));
        }
        Ok(entries)
    }

    /// Only for these agents. They count as functions, whatever they look like, and share no allowance.
    pub fn for_agents(mut self, mut entries: Vec<Symbol>) -> Self {
        let (book, mut seen) = (self.catalogue.book, FxHashSet::default());
        entries.retain(|&symbol| seen.insert(symbol));
        if !entries.iter().all(|&symbol| self.catalogue.is_function(symbol)) {
            self.uses.functions.clone_from(&entries);
            self.catalogue = Catalogue::new(book, Flow::with_uses(book, &self.uses));
        }
        self.catalogue.allowance = Rc::default();
        Prover { entries, ..self }
    }

    /// Only for those of its agents that are among these.
    pub fn among(mut self, symbols: &[Symbol]) -> Self {
        self.entries.retain(|entry| symbols.contains(entry));
        self
    }

    /// Not for closures, nor for the agents that have rules only in standard modules.
    pub fn for_own_agents(mut self, front: &Front) -> Self {
        let book = self.catalogue.book;
        self.entries.retain(|&symbol| {
            let mut rules = book.partners(symbol).iter().filter_map(|&partner| book.written(symbol, partner));
            !book.symbols.name(symbol).starts_with('%') && rules.any(|rule| !front.is_standard(rule.span))
        });
        self
    }

    /// The agents that only drop terms, as `Eraser` does. They have no cell, so they count as pending pairs
    /// and not as nodes.
    pub fn erasers(&self) -> &[Symbol] {
        &self.catalogue.erasers
    }

    /// A proof for each of its agents.
    pub fn prove_all(&mut self) -> Vec<Proof> {
        self.proofs(true)
    }

    /// The same verdicts, without the bounds on wires and pairs, which take most of the work.
    pub fn verdicts(&mut self) -> Vec<Proof> {
        self.proofs(false)
    }

    /// The pairs of classes that it has followed so far: a measure of its work.
    pub fn followed(&self) -> usize {
        self.followed
    }

    /// The pairs of symbols whose rules it has looked up so far: a measure of its memory.
    pub fn looked_up(&self) -> usize {
        self.catalogue.pairs()
    }

    fn proofs(&mut self, with_wires: bool) -> Vec<Proof> {
        let (entries, rises) = (self.entries.clone(), plain::rises(&mut self.catalogue, self.sizes));
        let contracts = promises(self.catalogue.book, &entries);
        let prove = |(function, contract): (Symbol, Option<Promise>)| {
            let proof = self.proof(function, rises[function.index()], with_wires);
            let is_same_call =
                |promise: &Promise| promise.outputs == proof.call.outputs && proof.call.functions.is_empty();
            Proof { contract: contract.filter(is_same_call), ..proof }
        };
        entries.into_iter().zip(contracts).map(prove).collect()
    }

    /// The full proof, unless a rise says as much, or all that there is time for.
    fn proof(&mut self, function: Symbol, rise: Option<Rise>, with_wires: bool) -> Proof {
        self.catalogue.allowance.start_function();
        let full = (with_wires || rise.is_none()).then(|| self.prove(function, with_wires));
        let call = Call::guess(&self.catalogue, function);
        let is_cut =
            |proof: &Proof| self.catalogue.allowance.has_refused() && proof.verdict() != Verdict::InPlace;
        match (full.filter(|proof| !is_cut(proof)), rise) {
            (Some(proof), _) if rise.is_none() || proof.obstacle != Some(Obstacle::TooLarge) => proof,
            (_, Some(rise)) => Proof::of_rise(call, rise),
            (_, None) => Proof { obstacle: Some(Obstacle::Crowded), ..Proof::empty(call) },
        }
    }

    fn prove(&mut self, function: Symbol, with_wires: bool) -> Proof {
        let mut proof = Proof::empty(Call::guess(&self.catalogue, function));
        let network = match self.follow(&mut proof.call, Detail::Distinct) {
            Ok(network) => network,
            Err(obstacle) => return Proof { obstacle: Some(obstacle), ..proof },
        };
        self.followed += network.meetings.len();
        let (nodes, words) = (Measure::nodes(&network, self.erasers()), Measure::words(&network, self.sizes));
        proof.nodes = extra(&network, &nodes);
        if proof.verdict() != Verdict::NotProved {
            proof.words = extra(&network, &words);
        }
        let cells: BTreeSet<usize> =
            words.sizes.iter().map(|&size| size as usize).filter(|&size| size > 0).collect();
        for &size in cells.iter().filter(|_| cells.len() > 1) {
            if proof.verdict() < Verdict::Bounded {
                let found = extra(&network, &words.in_cells_of(size));
                if found.verdict() > proof.verdict() {
                    proof.one_size = Some((size, found));
                }
            }
        }
        if with_wires && proof.verdict() != Verdict::NotProved {
            proof.open_wires = best_bound(&network, &Measure::open_wires(&network, &self.catalogue));
            proof.wires_made = best_bound(&network, &Measure::wires_made(&network));
            proof.pairs = best_bound(&network, &Measure::pairs(&network));
        }
        if proof.verdict() != Verdict::InPlace {
            let (found, measure, unit) = match &proof.one_size {
                Some((size, found)) => (found, words.in_cells_of(*size), "word"),
                None if proof.nodes.verdict() == proof.verdict() => (&proof.nodes, nodes, "node"),
                None => (&proof.words, words, "word"),
            };
            let inputs = if found.any_order.is_some() { Inputs::PayNothing } else { Inputs::MayPay };
            let mut growth = unpaid_growth(&network, &measure, unit, inputs);
            growth.iter_mut().for_each(|growth| growth.cell = proof.one_size.as_ref().map(|&(size, _)| size));
            proof.growth = written::growth(growth, &self.catalogue.book.symbols, self.sizes);
        }
        proof
    }

    /// Widens the call as far as it goes, and returns the finest network within the limits.
    fn follow(&mut self, call: &mut Call, detail: Detail) -> Result<Network, Obstacle> {
        let mut best = loop {
            let network = flow::follow(&mut self.catalogue, call, EFFORTS[0], detail)?;
            if !call.widen(&self.catalogue, &network) {
                break network;
            }
        };
        for &effort in &EFFORTS[1..] {
            match best.merges_calls.then(|| flow::follow(&mut self.catalogue, call, effort, detail)) {
                Some(Ok(finer)) => best = finer,
                _ => break,
            }
        }
        unknown::called_input(&self.catalogue, &best)
            .map_or(Ok(best), |input| Err(Obstacle::UnknownFunction(input)))
    }
}

fn uses_in(statements: &[Statement]) -> Uses<'_> {
    let (mut nets, mut live, mut count) = (Vec::new(), FxHashMap::default(), 0);
    for statement in statements {
        match &statement.action {
            Action::Net { net, free } => {
                let numbers = free.iter().map(|name| {
                    count += 1;
                    live.remove(&name.text).unwrap_or_else(|| *live.entry(&name.text).or_insert(count))
                });
                nets.push((net, numbers.collect()));
            }
            Action::Free(names) => names.iter().for_each(|name| _ = live.remove(&name.text)),
            Action::FreeAll => live.clear(),
            _ => {}
        }
    }
    Uses { nets, ..Uses::default() }
}

fn extra(network: &Network, measure: &Measure) -> Extra {
    let mut extra = Extra { any_order: best_bound(network, measure), under_space: None };
    if extra.verdict() != Verdict::InPlace {
        let says_more = |bound: &Bound| bound.is_constant() || extra.any_order.is_none();
        extra.under_space = space::bound_under_space(network, measure).filter(says_more);
    }
    extra
}
