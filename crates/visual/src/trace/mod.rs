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
use reknit_core::{Options, RuleBook, Side, Stop, Symbol};
use reknit_plan::Cell;
use reknit_reference::{Id, Kind, Pair, ReferenceEngine, Step};
use rustc_hash::FxHashMap;
pub use stage::Stage;
pub use steps::Steps;

use crate::TooLarge;
use crate::catalogue::Catalogue;
use crate::diagram::Role;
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

/// One interaction of the latest step.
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
        seeds.iter().for_each(|&seed| trace.discover(vec![seed], &mut Vec::new()));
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
                self.ending = Some(Ending::Stopped(stop));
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

    fn fire(&mut self, pair: Pair) -> Result<(), Stop> {
        let around: Vec<Id> = pair.0.iter().flat_map(|&node| self.neighbours(node)).collect();
        let kinds: Vec<Option<Kind>> = around.iter().map(|&node| self.engine.graph().kind(node)).collect();
        let step = self.engine.fire(&self.book, pair)?;
        let branch = self.catalogue.number(&step, &self.book.symbols);
        self.reuse_cells(&step, branch);

        let gone = around.iter().zip(kinds).filter(|&(&node, _)| self.engine.graph().kind(node).is_none());
        let mut spare: Vec<(Kind, Tag)> =
            gone.filter_map(|(node, kind)| Some((kind?, self.live.remove(node)?))).collect();
        self.discover([&step.created[..], &around].concat(), &mut spare);
        self.fired.push(Firing { branch, freed: spare.iter().filter_map(|(_, tag)| tag.cell).collect() });
        self.interactions += 1;
        self.allocations += self.catalogue.branches[branch].allocations;
        self.allocations_without_reuse += self.catalogue.branches[branch].allocations_without_reuse;
        Ok(())
    }

    /// Tags the new nodes that have a cell.
    fn reuse_cells(&mut self, step: &Step, branch: usize) {
        let Some((.., plan)) = &self.catalogue.branches[branch].planned else { return };
        for (&node, cell) in step.created.iter().zip(plan.cells.clone()) {
            let tag = match cell {
                Cell::Unboxed => None,
                Cell::Fresh => Some(self.new_tag(node, Role::Fresh)),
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
    fn discover(&mut self, mut pending: Vec<Id>, spare: &mut Vec<(Kind, Tag)>) {
        let seeds = pending.len();
        let mut next = 0;
        while let Some(&node) = pending.get(next) {
            next += 1;
            let Some(kind) = self.engine.graph().kind(node) else { continue };
            let is_new = !self.live.contains_key(&node);
            if is_new {
                let tag = match spare.iter().position(|&(old, _)| old == kind) {
                    Some(index) => Tag { role: Role::Plain, ..spare.remove(index).1 },
                    None => self.new_tag(node, Role::Plain),
                };
                self.live.insert(node, tag);
            }
            if is_new || next <= seeds {
                pending.extend(self.neighbours(node));
            }
        }
    }

    fn new_tag(&mut self, node: Id, role: Role) -> Tag {
        let words = match self.engine.graph().kind(node) {
            Some(Kind::Agent(symbol)) => self.catalogue.sizes.words(self.book.symbols.arity(symbol)),
            _ => 0,
        };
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
            Pace::OnePair => interactions,
            Pace::AllPairs => format!("{interactions} in {steps}"),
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
