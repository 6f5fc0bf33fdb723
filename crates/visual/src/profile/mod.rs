//! Reduces in parallel steps, and counts what each step and each rule does.

mod causes;
mod chart;
mod series;
mod sweep;
mod tables;

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;

use causes::{Cause, Causes};
use reknit_core::{Engine, Net, Options, Outcome, RuleBook, Run, Span, Stats, Stop, WrittenRule};
use reknit_reference::{Pair, ReferenceEngine};
use rustc_hash::FxHashSet;
use series::{Series, Stretch};

pub use sweep::Sweep;
pub use tables::aligned;

use crate::catalogue::{Catalogue, Interaction};
use crate::shared::{Driver, Shared};

/// The most steps that are kept one by one. Totals and charts cover all steps.
pub const MAX_LISTED_STEPS: usize = 2_000_000;

/// What one rule did.
#[derive(Clone, Debug)]
struct RuleCount {
    /// The pair, as in `Add><S`.
    title: String,
    /// Where the rule is written; nowhere for a built-in one.
    span: Span,
    /// How often it ran.
    interactions: u64,
    /// The cells that it took for nodes.
    allocations: u64,
    /// The same if nothing were reused.
    allocations_without_reuse: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct StepCount {
    interactions: u32,
    ready: u32,
    agents: u32,
    allocations: u32,
}

/// The counts of one or more nets.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The most pairs in one step; none for no limit.
    processors: Option<NonZeroUsize>,
    /// In the order in which they first ran.
    rules: Vec<RuleCount>,
    /// The rules and nets that `Dup` and `Eraser` worked for.
    causes: Vec<Cause>,
    /// The most agents between two steps.
    peak_agents: u64,
    /// The same for those that have a cell.
    peak_cells: u64,
    series: Series,
    steps: Vec<StepCount>,
}

impl Profile {
    /// All interactions.
    fn work(&self) -> u64 {
        self.series.total().interactions
    }

    /// With reuse, and without.
    fn allocations(&self) -> (u64, u64) {
        let sum = |count: fn(&RuleCount) -> u64| self.rules.iter().map(count).sum();
        (sum(|rule| rule.allocations), sum(|rule| rule.allocations_without_reuse))
    }

    /// The number of parallel steps. Without a limit on processors this is the depth.
    pub fn steps(&self) -> u64 {
        self.series.total().steps
    }

    fn add_step(&mut self, step: StepCount) {
        self.series.push(Stretch::of_step(step.interactions.into(), step.ready.into()));
        if self.steps.len() < MAX_LISTED_STEPS {
            self.steps.push(step);
        }
    }
}

/// An engine that simulates processors in lock step, on the reference reducer.
pub struct Profiler(Shared<Simulation>);

impl Profiler {
    /// Each step runs the `processors` pairs that have been ready longest, or all of them. Copying and
    /// dropping are charged to the rules and nets in `own_files`.
    pub fn new(
        options: &Options,
        written: &[WrittenRule],
        processors: Option<NonZeroUsize>,
        own_files: FxHashSet<u32>,
    ) -> Profiler {
        let profile = Profile { processors, ..Profile::default() };
        Profiler(Shared::new(
            options.clone(),
            Simulation {
                options: options.clone(),
                profile,
                written: written.to_vec(),
                catalogue: None,
                rule_of: Vec::new(),
                causes: Causes::new(own_files),
            },
        ))
    }

    /// The engine for an interpreter.
    pub fn engine(&self) -> Box<dyn Engine> {
        self.0.engine()
    }

    /// The counts since the last call.
    pub fn take(&self) -> Profile {
        let simulation = &mut self.0.lock().1;
        (simulation.catalogue, simulation.rule_of) = (None, Vec::new());
        let fresh = Profile { processors: simulation.profile.processors, ..Profile::default() };
        Profile { causes: simulation.causes.take(), ..std::mem::replace(&mut simulation.profile, fresh) }
    }
}

struct Simulation {
    options: Options,
    profile: Profile,
    written: Vec<WrittenRule>,
    catalogue: Option<Catalogue>,
    /// For each branch of the catalogue, the index of its rule in the profile.
    rule_of: Vec<usize>,
    causes: Causes,
}

impl Driver for Simulation {
    fn loaded(&mut self, engine: &ReferenceEngine, net: &Net) {
        self.causes.load(net, engine.created());
    }

    fn reduce(&mut self, engine: &mut ReferenceEngine, book: &RuleBook, run: &Run) -> Outcome {
        let mut stats = Stats::default();
        self.note_peaks(engine, book);
        let stop = self.run(engine, book, run, &mut stats.interactions).err();
        Outcome { stats, stop }
    }
}

impl Simulation {
    fn note_peaks(&mut self, engine: &ReferenceEngine, book: &RuleBook) {
        let catalogue =
            self.catalogue.get_or_insert_with(|| Catalogue::new(&self.options, &book.symbols, &self.written));
        let (graph, profile) = (engine.graph(), &mut self.profile);
        let unboxed = if catalogue.sizes.words(0) == 0 { graph.leaves() } else { 0 };
        profile.peak_agents = profile.peak_agents.max(graph.agents());
        profile.peak_cells = profile.peak_cells.max(graph.agents() - unboxed);
    }

    fn run(
        &mut self,
        engine: &mut ReferenceEngine,
        book: &RuleBook,
        run: &Run,
        done: &mut u64,
    ) -> Result<(), Stop> {
        let mut ready = VecDeque::from(engine.take_ready_pairs(book));
        while !ready.is_empty() {
            let mut step = StepCount { ready: ready.len() as u32, ..StepCount::default() };
            let running = self.profile.processors.map_or(ready.len(), |count| ready.len().min(count.get()));
            let outcome = ready.drain(..running).try_for_each(|pair| {
                if run.control.interrupt.load(Relaxed) {
                    return Err(Stop::Interrupted);
                }
                if run.max_interactions == Some(*done) {
                    return Err(Stop::Interactions);
                }
                step.allocations += self.fire(engine, book, run, pair)? as u32;
                step.interactions += 1;
                *done += 1;
                Ok(())
            });
            if step.interactions > 0 {
                self.note_peaks(engine, book);
                self.profile.add_step(StepCount { agents: engine.graph().agents() as u32, ..step });
            }
            outcome?;
            run.control.interactions.store(*done, Relaxed);
            ready.extend(engine.take_ready_pairs(book));
        }
        Ok(())
    }

    /// Returns the number of cells that the interaction took.
    fn fire(
        &mut self,
        engine: &mut ReferenceEngine,
        book: &RuleBook,
        run: &Run,
        pair: Pair,
    ) -> Result<u64, Stop> {
        let catalogue = self.catalogue.as_mut().expect("the peaks have been noted");
        let Interaction { step, branch: number, allocations, allocations_without_reuse, .. } =
            catalogue.fire(engine, book, pair, run.outside)?;
        self.causes.fire(&step, &book.symbols);
        let (branch, rules) = (&catalogue.branches[number], &mut self.profile.rules);
        if number == self.rule_of.len() {
            let (title, span) =
                (branch.title.clone(), step.rule.map_or(Span::NONE, |rule| rule.written_span(step.branch)));
            let known = rules.iter().position(|rule| rule.span == span && rule.title == title);
            self.rule_of.push(known.unwrap_or_else(|| {
                rules.push(RuleCount {
                    title,
                    span,
                    interactions: 0,
                    allocations: 0,
                    allocations_without_reuse: 0,
                });
                rules.len() - 1
            }));
        }
        let rule = &mut rules[self.rule_of[number]];
        rule.interactions += 1;
        rule.allocations += allocations;
        rule.allocations_without_reuse += allocations_without_reuse;
        Ok(allocations)
    }
}
