//! A reduction, one step at a time, with the cell that each node lives in.
//!
//! The reference reducer does the rewriting and reuses nothing. The plans say which new node takes
//! over which old one, so a node can be followed from step to step.

mod calculus;
mod film;
mod heap;
mod page;
mod snapshot;
mod stage;
mod steadier;
mod steps;
mod views;

use std::fmt;

pub use page::page;
use reknit_core::primitive::Muted;
use reknit_core::{Options, Part, Reuse, RuleBook, Side, Stop, Symbol};
use reknit_plan::Cell;
use reknit_reference::{Id, Kind, Pair, ReferenceEngine, Step};
use rustc_hash::FxHashMap;
pub use stage::Stage;
pub use steps::Steps;

use crate::TooLarge;
use crate::catalogue::Catalogue;
use crate::diagram::Role;
use crate::unfold::{self, Unfolded};
use crate::words::{counted, grouped};
use heap::Heap;

/// The most nodes that a trace follows. Integers and free ports count too.
pub const MAX_TRACED_NODES: usize = 3_000;

/// How much one step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// The pair that the strategy would take.
    OnePair,
    /// Every pair that is ready.
    AllPairs,
}

/// Why a trace goes no further.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// No pair is ready.
    Finished,
    /// It reached the limit on its length.
    TooLong,
    /// The net outgrew [`MAX_TRACED_NODES`].
    TooLarge,
    /// The next interaction fails.
    Stopped(Stop),
}

/// What is known of a live node.
#[derive(Clone, Copy, Debug)]
struct Tag {
    /// Passes to the node that takes this one's place, and is never given out again.
    identity: u32,
    cell: Option<usize>,
    /// What the latest step did to it.
    role: Role,
}

/// Which spare tags a new node may take.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Handover {
    /// That of an equal node, which it is shown to be.
    Same,
    /// That of any node with a cell of its size.
    Cells,
    /// None with a cell.
    Nothing,
}

/// One interaction of the latest step, or all those that match one written rule.
#[derive(Clone, Debug)]
struct Firing {
    /// An index into the catalogue.
    branch: usize,
    freed: Vec<usize>,
}

/// A net that is being reduced by hand.
pub struct Trace {
    engine: ReferenceEngine,
    book: RuleBook,
    pace: Pace,
    max_interactions: u64,
    /// The free ports, oldest first.
    names: Vec<(Id, String)>,
    live: FxHashMap<Id, Tag>,
    /// For a helper that matches patterns, the tags of all but the first of the nodes that it stands for.
    held: FxHashMap<Id, Vec<Tag>>,
    identities: u32,
    heap: Heap,
    catalogue: Catalogue,
    /// For two symbols that have met: whether the first is on the left of their rule.
    leaders: FxHashMap<(Symbol, Symbol), bool>,
    fired: Vec<Firing>,
    steps: u64,
    interactions: u64,
    allocations: u64,
    allocations_without_reuse: u64,
    ending: Option<Ending>,
}

impl Trace {
    /// Follows the parts of the engine's net that hold a seed.
    fn new(
        engine: ReferenceEngine,
        options: &Options,
        book: RuleBook,
        names: Vec<(Id, String)>,
        seeds: &[Id],
    ) -> Result<Trace, TooLarge> {
        let mut trace = Trace {
            catalogue: Catalogue::new(options, &book.symbols),
            engine,
            book,
            pace: Pace::OnePair,
            max_interactions: u64::MAX,
            names,
            live: FxHashMap::default(),
            held: FxHashMap::default(),
            identities: 0,
            heap: Heap::default(),
            leaders: FxHashMap::default(),
            fired: Vec::new(),
            steps: 0,
            interactions: 0,
            allocations: 0,
            allocations_without_reuse: 0,
            ending: None,
        };
        seeds.iter().for_each(|&seed| trace.discover(vec![seed], &mut Vec::new(), Handover::Same));
        trace.names.retain(|(end, _)| trace.live.contains_key(end));
        if trace.live.len() > MAX_TRACED_NODES { Err(TooLarge(trace.live.len())) } else { Ok(trace) }
    }

    /// Sets the pace. No step starts once this many interactions are done.
    pub fn paced(self, pace: Pace, max_interactions: u64) -> Trace {
        Trace { pace, max_interactions, ..self }
    }

    /// Why the trace ended, once it has been run.
    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    /// Takes one step; false if there is none.
    fn advance(&mut self) -> bool {
        if self.ending.is_some() {
            return false;
        }
        let pairs = self.next_pairs();
        self.ending = match () {
            () if pairs.is_empty() => Some(Ending::Finished),
            () if self.interactions >= self.max_interactions => Some(Ending::TooLong),
            () => None,
        };
        if self.ending.is_some() {
            return false;
        }
        self.fired.clear();
        self.live.values_mut().for_each(|tag| tag.role = Role::Plain);
        let before = self.interactions;
        for pair in pairs {
            if let Err(stop) = self.fire(pair) {
                self.ending =
                    Some(if stop == Stop::Exit(0) { Ending::Finished } else { Ending::Stopped(stop) });
                break;
            }
            if self.live.len() > MAX_TRACED_NODES {
                (self.ending, self.interactions) = (Some(Ending::TooLarge), before);
                return false;
            }
        }
        // Pairs that run side by side cannot pass cells to each other.
        self.fired.iter().flat_map(|firing| &firing.freed).for_each(|&cell| self.heap.free(cell));
        self.steps += u64::from(!self.fired.is_empty());
        !self.fired.is_empty()
    }

    fn next_pairs(&mut self) -> Vec<Pair> {
        match self.pace {
            Pace::OnePair => Vec::from_iter(self.engine.next_pair(&self.book)),
            Pace::AllPairs => self.engine.ready_pairs(&self.book),
        }
    }

    fn neighbours(&self, node: Id) -> impl Iterator<Item = Id> {
        let graph = self.engine.graph();
        (0..graph.ports(node)).filter_map(move |port| Some(graph.peer(node.port(port))?.node))
    }

    /// Fires a pair, and goes on for as long as its patterns can be matched without waiting.
    fn fire(&mut self, pair: Pair) -> Result<(), Stop> {
        let mut created = self.interact(pair)?;
        while let Some(&helper) = created.iter().find(|node| self.held.contains_key(node))
            && let Some(pair) =
                self.engine.ready_pairs(&self.book).into_iter().find(|pair| pair.0.contains(&helper))
        {
            created = self.interact(pair)?;
            let before = self.fired.swap_remove(self.fired.len() - 2);
            self.fired.last_mut().into_iter().for_each(|firing| firing.freed.extend(&before.freed));
        }
        Ok(())
    }

    /// The nodes that an interaction may remove or join to new ones. A primitive works on whole terms.
    fn within_reach(&self, pair: Pair) -> Vec<Id> {
        let is_primitive = |&node: &Id| matches!(self.engine.graph().kind(node), Some(Kind::Agent(symbol)) if self.book.symbols.ruleless(symbol).is_some());
        if !pair.0.iter().any(is_primitive) {
            return pair.0.iter().flat_map(|&node| self.neighbours(node)).collect();
        }
        let mut all: Vec<Id> = self.live.keys().copied().collect();
        all.sort_unstable_by_key(|node| self.live[node].identity);
        all
    }

    /// Returns the new agents.
    fn interact(&mut self, pair: Pair) -> Result<Vec<Id>, Stop> {
        let around = self.within_reach(pair);
        let kinds: Vec<Option<Kind>> = around.iter().map(|&node| self.engine.graph().kind(node)).collect();
        let step = self.engine.fire_in(&self.book, pair, Some(&Muted::default()))?;
        let branch = self.catalogue.number(&step, &self.book.symbols);
        let handover = match &step.rule {
            Some(rule) if self.catalogue.branches[branch].matches_patterns => match self.catalogue.reuse {
                _ if unfold::goes_on_matching(rule, step.branch, &self.book.symbols) => Handover::Same,
                Reuse::Off => Handover::Nothing,
                Reuse::Auto | Reuse::Manual => Handover::Cells,
            },
            _ => {
                self.reuse_cells(&step, branch);
                Handover::Same
            }
        };

        let gone = around.iter().zip(kinds).filter(|&(&node, kind)| self.engine.graph().kind(node) != kind);
        let mut spare: Vec<(Kind, Tag)> = Vec::new();
        for (node, kind) in gone.filter_map(|(&node, kind)| Some((node, kind?))).collect::<Vec<_>>() {
            let tags = self.live.remove(&node).into_iter().chain(self.held.remove(&node).unwrap_or_default());
            spare.extend(self.shown(kind).into_iter().zip(tags));
        }
        self.discover([&step.created[..], &around].concat(), &mut spare, handover);
        self.fired.push(Firing { branch, freed: spare.iter().filter_map(|(_, tag)| tag.cell).collect() });
        self.interactions += 1;
        self.allocations += self.catalogue.branches[branch].allocations;
        self.allocations_without_reuse += self.catalogue.branches[branch].allocations_without_reuse;
        Ok(step.created)
    }

    /// The nodes that a picture has for one of the net.
    fn shown(&self, kind: Kind) -> Vec<Kind> {
        let Kind::Agent(symbol) = kind else { return vec![kind] };
        let kind = |part| match part {
            Part::Node(symbol) => Some(Kind::Agent(symbol)),
            Part::Int(number) => Some(Kind::Number(number.into())),
            Part::Port | Part::Inspected => None,
        };
        Unfolded::of(&self.book.symbols, symbol).nodes.into_iter().filter_map(kind).collect()
    }

    /// Tags the new nodes that have a cell.
    fn reuse_cells(&mut self, step: &Step, branch: usize) {
        let Some((.., plan)) = &self.catalogue.branches[branch].planned else { return };
        for (&node, cell) in step.created.iter().zip(plan.cells.clone()) {
            let tag = match cell {
                Cell::Unboxed => None,
                Cell::Fresh => self.engine.graph().kind(node).map(|kind| self.new_tag(kind, Role::Fresh)),
                Cell::Reused(side) => self
                    .live
                    .remove(&step.consumed[side as usize])
                    .map(|tag| Tag { role: Role::Cell(side), ..tag }),
            };
            self.live.extend(tag.map(|tag| (node, tag)));
        }
    }

    /// Tags every untagged node at or beyond the seeds. One that equals a spare node takes its
    /// place, so that an integer which a rule only moves is seen to move.
    fn discover(&mut self, mut pending: Vec<Id>, spare: &mut Vec<(Kind, Tag)>, handover: Handover) {
        let seeds = pending.len();
        let mut next = 0;
        while let Some(&node) = pending.get(next) {
            next += 1;
            let Some(kind) = self.engine.graph().kind(node) else { continue };
            let is_new = !self.live.contains_key(&node);
            if is_new {
                let mut tags: Vec<Tag> =
                    self.shown(kind).into_iter().map(|kind| self.tag(kind, spare, handover)).collect();
                self.live.insert(node, tags.remove(0));
                if matches!(kind, Kind::Agent(symbol) if self.book.symbols.held_pair(symbol).is_some()) {
                    self.held.insert(node, tags);
                }
            }
            if is_new || next <= seeds {
                pending.extend(self.neighbours(node));
            }
        }
    }

    fn words(&self, kind: Kind) -> usize {
        if let Kind::Agent(symbol) = kind {
            self.catalogue.sizes.words(self.book.symbols.arity(symbol))
        } else {
            0
        }
    }

    fn tag(&mut self, kind: Kind, spare: &mut Vec<(Kind, Tag)>, handover: Handover) -> Tag {
        let (words, equal) = (self.words(kind), spare.iter().position(|&(old, _)| old == kind));
        let (found, kept, new) = match handover {
            Handover::Cells if words > 0 => {
                let fitting = equal.or_else(|| spare.iter().position(|&(old, _)| self.words(old) == words));
                (fitting, Role::Cell(Side::Right), Role::Fresh)
            }
            Handover::Nothing if words > 0 => (None, Role::Fresh, Role::Fresh),
            _ => (equal, Role::Plain, Role::Plain),
        };
        found
            .map(|index| Tag { role: kept, ..spare.remove(index).1 })
            .unwrap_or_else(|| self.new_tag(kind, new))
    }

    fn new_tag(&mut self, kind: Kind, role: Role) -> Tag {
        let words = self.words(kind);
        self.identities += 1;
        Tag { identity: self.identities, cell: (words > 0).then(|| self.heap.take(words)), role }
    }

    /// Whether `a` is on the left of its rule with `b`, or is likely to be.
    fn leads(&mut self, a: Symbol, b: Symbol) -> bool {
        let has_more_rules = self.book.partners(a).len() >= self.book.partners(b).len();
        let found = || self.book.find(a, b).map_or(has_more_rules, |found| found.first == Side::Left);
        *self.leaders.entry((a, b)).or_insert_with(found)
    }
}

/// One sentence on how a trace that has been run ended.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (steps, interactions) = (counted(self.steps, "step"), counted(self.interactions, "interaction"));
        let length = match self.pace {
            Pace::OnePair if self.steps == self.interactions => interactions,
            Pace::OnePair | Pace::AllPairs => format!("{interactions} in {steps}"),
        };
        match &self.ending {
            None | Some(Ending::Finished) => write!(f, "The reduction ends after {length}."),
            Some(Ending::TooLong) => {
                write!(f, "Cut after {steps}: the run goes on. --max-steps sets the limit.")
            }
            Some(Ending::TooLarge) => {
                write!(f, "Cut after {steps}: the net grows past {} nodes.", grouped(MAX_TRACED_NODES as u64))
            }
            Some(Ending::Stopped(_)) => write!(f, "The next interaction fails, after {length}."),
        }
    }
}
