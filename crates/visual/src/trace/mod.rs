//! A reduction, one step at a time, with the cell that each node lives in.
//!
//! The reference reducer does the rewriting and reuses nothing. The marks of the written rules say which new node
//! takes over which old one, so a node can be followed from step to step.

mod atlas;
mod calculus;
mod film;
mod firing;
mod hand;
mod heap;
mod json;
mod order;
mod page;
mod picture;
mod snapshot;
mod stage;
mod steadier;
mod steps;
mod stuck;
mod views;

use std::fmt;

use firing::{Firing, Tag};
pub use hand::Hand;
use heap::Heap;
pub use order::Order;
pub use page::{Host, moves, page};
use reknit_core::{Port, RuleBook, Side, Stop, Symbol};
use reknit_reference::{Id, Pair, ReferenceEngine};
use reknit_syntax::Sources;
use rustc_hash::FxHashMap;
pub use stage::Stage;
pub use steps::Steps;
pub use views::{draw_side_by_side, write_side_by_side};

use crate::catalogue::Catalogue;
use crate::diagram::Role;
use crate::words::{counted, grouped};
use crate::{Style, TooLarge};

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
    /// No pair is ready, or none is asked for.
    Finished,
    /// No pair is ready, but some agents wait. This says which, and for what.
    Stuck(String),
    /// It reached the limit on its length.
    TooLong,
    /// The net outgrew [`MAX_TRACED_NODES`].
    TooLarge,
    /// The [`Order`] asks for a pair that is not ready. This says which are.
    NoSuchPair(String),
    /// The next interaction fails.
    Stopped(Stop),
}

/// What a page or a JSON file tells of a trace, beyond its steps.
pub struct Subject<'a> {
    /// That of the program.
    pub name: &'a str,
    /// The start of the net.
    pub title: &'a str,
    /// The texts of the rules.
    pub sources: &'a Sources,
    /// Puts an error into words.
    pub describe: &'a dyn Fn(&Stop) -> String,
    /// Only its labels count.
    pub style: Style,
}

/// All that a step changes.
#[derive(Clone)]
struct Moment {
    engine: ReferenceEngine,
    live: FxHashMap<Id, Tag>,
    /// For a helper that matches patterns, the tags of all but the first of the nodes that it stands for.
    held: FxHashMap<Id, Vec<Tag>>,
    /// For a helper that waits in a guard, the cells that the pair keeps for the branch, by node of the patterns.
    reserved: FxHashMap<Id, Vec<Option<Tag>>>,
    identities: u32,
    heap: Heap,
    fired: Vec<Firing>,
    steps: u64,
    interactions: u64,
    allocations: u64,
    allocations_without_reuse: u64,
    ending: Option<Ending>,
}

/// A net that is being reduced step by step.
pub struct Trace {
    book: RuleBook,
    catalogue: Catalogue,
    /// For two symbols that have met: whether the first is on the left of their rule.
    leaders: FxHashMap<(Symbol, Symbol), bool>,
    /// The free ports, oldest first.
    names: Vec<(Id, String)>,
    /// Under the weak strategy, the loose ends that ask for work.
    interface: Option<Vec<Port>>,
    pace: Pace,
    max_interactions: u64,
    order: Order,
    /// If it is kept: the place of each fired pair among the ready ones.
    chosen: Option<Vec<usize>>,
    now: Moment,
}

impl Trace {
    /// Follows the parts of the engine's net that hold a seed.
    fn new(
        engine: ReferenceEngine,
        catalogue: Catalogue,
        book: RuleBook,
        names: Vec<(Id, String)>,
        seeds: &[Id],
    ) -> Result<Trace, TooLarge> {
        let (live, held, reserved, identities, heap, fired, ending) = Default::default();
        let (steps, interactions, allocations, allocations_without_reuse) = Default::default();
        let now = Moment {
            engine,
            live,
            held,
            reserved,
            identities,
            heap,
            fired,
            steps,
            interactions,
            allocations,
            allocations_without_reuse,
            ending,
        };
        let (leaders, interface, order, chosen) = Default::default();
        let (pace, max_interactions) = (Pace::OnePair, u64::MAX);
        let mut trace =
            Trace { book, catalogue, leaders, names, interface, pace, max_interactions, order, chosen, now };
        seeds.iter().for_each(|&seed| trace.discover(vec![seed], &mut Vec::new()));
        trace.names.retain(|(end, _)| trace.now.live.contains_key(end));
        let nodes = trace.now.live.len();
        if nodes > MAX_TRACED_NODES { Err(TooLarge(nodes)) } else { Ok(trace) }
    }

    /// Sets the pace. No step starts once this many interactions are done.
    pub fn paced(self, pace: Pace, max_interactions: u64) -> Trace {
        Trace { pace, max_interactions, ..self }
    }

    /// Single steps take these pairs first. Then the strategy goes on.
    pub fn following(self, order: Order) -> Trace {
        Trace { order, ..self }
    }

    /// Why the trace ended, once it has been run.
    pub fn ending(&self) -> Option<&Ending> {
        self.now.ending.as_ref()
    }

    /// The number of the latest step.
    pub fn steps(&self) -> u64 {
        self.now.steps
    }

    /// Takes one step; false if there is none.
    pub fn advance(&mut self) -> bool {
        if self.now.ending.is_some() {
            return false;
        }
        self.now.ending = Some(match self.next_pairs() {
            Err(refusal) => Ending::NoSuchPair(refusal),
            Ok(pairs) if pairs.is_empty() => self.obstacle().map_or(Ending::Finished, Ending::Stuck),
            Ok(_) if self.now.interactions >= self.max_interactions => Ending::TooLong,
            Ok(pairs) => return self.step(&pairs),
        });
        false
    }

    /// Fires these ready pairs; false if that leaves nothing new to show.
    fn step(&mut self, pairs: &[Pair]) -> bool {
        self.now.fired.clear();
        let tags = self.now.live.values_mut().chain(self.now.held.values_mut().flatten());
        tags.for_each(|tag| tag.role = Role::Plain);
        let before = self.now.interactions;
        for &pair in pairs {
            if self.chosen.is_some() {
                let place = self.ready_pairs().iter().position(|ready| ready.0.contains(&pair.0[0]));
                self.chosen.iter_mut().for_each(|chosen| chosen.extend(place));
            }
            if let Err(stop) = self.fire(pair) {
                self.now.ending =
                    Some(if stop == Stop::Exit(0) { Ending::Finished } else { Ending::Stopped(stop) });
                break;
            }
            if self.now.live.len() > MAX_TRACED_NODES {
                (self.now.ending, self.now.interactions) = (Some(Ending::TooLarge), before);
                return false;
            }
        }
        // Pairs that run side by side cannot pass cells to each other.
        let Moment { fired, heap, steps, .. } = &mut self.now;
        fired.iter().flat_map(|firing| &firing.freed).for_each(|&cell| heap.free(cell));
        *steps += u64::from(!fired.is_empty());
        !fired.is_empty()
    }

    /// The error is for an order that asks for a pair which is not ready.
    fn next_pairs(&mut self) -> Result<Vec<Pair>, String> {
        if let Some(choice) =
            self.order.0.get(self.now.steps as usize).filter(|_| self.pace == Pace::OnePair).cloned()
        {
            return self.find_pair(&choice).map(|(_, pair)| vec![pair]);
        }
        let mut pairs = match (&self.interface, self.pace) {
            (Some(interface), _) => self.now.engine.demanded_pairs(&self.book, interface),
            (None, Pace::OnePair) => Vec::from_iter(self.now.engine.next_pair(&self.book)),
            (None, Pace::AllPairs) => self.now.engine.ready_pairs(&self.book),
        };
        pairs.retain(|pair| self.now.live.contains_key(&pair.0[0]));
        pairs.truncate(if self.pace == Pace::OnePair { 1 } else { usize::MAX });
        Ok(pairs)
    }

    /// Whether `a` is on the left of its rule with `b`, or is likely to be.
    fn leads(&mut self, a: Symbol, b: Symbol) -> bool {
        let has_more_rules = self.book.partners(a).len() >= self.book.partners(b).len();
        let found = || self.book.find(a, b).map_or(has_more_rules, |found| found.first == Side::Left);
        *self.leaders.entry((a, b)).or_insert_with(found)
    }

    /// How it ended, with advice for the command line.
    pub fn closing(&self) -> String {
        let advice =
            if self.ending() == Some(&Ending::TooLong) { " --max-steps sets the limit." } else { "" };
        format!("{self}{advice}")
    }

    /// How it ended, and why if it failed.
    fn full_ending(&self, subject: &Subject, host: Host) -> String {
        match &self.now.ending {
            Some(Ending::Stopped(stop)) => format!("{self} Error: {}", (subject.describe)(stop)),
            Some(Ending::NoSuchPair(refusal)) => format!("{self} Error: {refusal}"),
            _ if host == Host::File => self.closing(),
            _ => self.to_string(),
        }
    }
}

/// One sentence on how a trace that has been run ended.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (steps, interactions) =
            (counted(self.now.steps, "step"), counted(self.now.interactions, "interaction"));
        let length = match self.pace {
            Pace::OnePair if self.now.steps == self.now.interactions => interactions,
            Pace::OnePair | Pace::AllPairs => format!("{interactions} in {steps}"),
        };
        match &self.now.ending {
            None | Some(Ending::Finished) if self.interface.is_some() => {
                write!(f, "The reduction ends after {length}: no name asks for more.")
            }
            None | Some(Ending::Finished) => write!(f, "The reduction ends after {length}."),
            Some(Ending::Stuck(why)) => write!(f, "The reduction is stuck after {length}: {why}."),
            Some(Ending::TooLong) => write!(f, "Cut after {steps}: the run goes on."),
            Some(Ending::TooLarge) => {
                write!(f, "Cut after {steps}: the net grows past {} nodes.", grouped(MAX_TRACED_NODES as u64))
            }
            Some(Ending::NoSuchPair(_)) => write!(f, "The order cannot be followed after {steps}."),
            Some(Ending::Stopped(_)) => write!(f, "The next interaction fails, after {length}."),
        }
    }
}
