//! One reduction: what its workers share, and how they start and end.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::thread::Scope;

use reknit_core::{CellSizes, Memory, Options, Outcome, Rng, RuleBook, Run, Stats, Stop, Strategy};

use super::crew::Crew;
use super::placement::Core;
use super::sharing::Pace;
use super::stack::Stack;
use super::{Known, Worker};
use crate::Tuning;
use crate::jit::Program;
use crate::memory::{Full, Pool};
use crate::net::{Graph, Pair};

/// A thread needs little stack of its own, since it works on a [`Stack`].
const THREAD_STACK: usize = 256 << 10;

/// The sums over all workers, up to their last checkpoints.
#[derive(Default)]
pub(super) struct Totals {
    pub interactions: AtomicU64,
    pub allocations: AtomicU64,
    /// The change in live bytes.
    pub live: AtomicI64,
    pub peak: AtomicI64,
}

/// Pairs on their way to another worker.
pub(super) struct Work {
    pub pairs: Vec<Pair>,
    /// Where their giver goes on running.
    pub giver: Core,
}

/// What does not change during a reduction.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub book: &'a RuleBook,
    pub run: &'a Run<'a>,
    pub program: &'a Program,
    pub options: &'a Options,
    pub tuning: &'a Tuning,
    /// The size of the heap before this reduction's nets were loaded.
    pub old_bytes: u64,
}

pub(crate) struct Job<'a> {
    pub(super) terms: Terms<'a>,
    pub(super) crew: Crew<Work>,
    pub(super) totals: Totals,
    pub(super) pace: Pace,
    /// The workers that are waiting for free cells.
    pub(super) begging: AtomicUsize,
    pub(super) threads: usize,
    stop: OnceLock<Stop>,
    pool: Arc<Pool>,
    sizes: CellSizes,
}

impl<'a> Job<'a> {
    pub fn new(terms: Terms<'a>, graph: &Graph) -> Job<'a> {
        let threads = if terms.options.strategy == Strategy::Fast { terms.options.threads } else { 1 };
        Job {
            terms,
            crew: Crew::new(threads),
            totals: Totals::default(),
            pace: Pace::new(terms.tuning),
            begging: AtomicUsize::new(0),
            threads,
            stop: OnceLock::new(),
            pool: Arc::clone(&graph.heap.pool),
            sizes: graph.sizes,
        }
    }

    /// Reduces the graph's pairs. `live` is the bytes in use, before and after.
    pub fn run(
        self,
        graph: &mut Graph,
        known: &mut Known,
        stack: &mut Option<Stack>,
        live: &mut u64,
    ) -> Outcome {
        if !graph.pairs.is_empty() {
            *stack = stack.take().or_else(Stack::new);
            match stack {
                Some(stack) => std::thread::scope(|scope| self.work(scope, graph, known, stack)),
                None => self.halt(Full.into()),
            }
        }
        graph.heap.context.shared = 0;
        let (start_bytes, totals) = (*live, &self.totals);
        *live = live.saturating_add_signed(totals.live.load(Relaxed));
        let peak_bytes = start_bytes.saturating_add_signed(totals.peak.load(Relaxed));
        let memory = Memory { allocations: totals.allocations.load(Relaxed), start_bytes, peak_bytes };
        let memory = self.terms.options.count_memory.then_some(memory);
        // Limits are looked at between functions, so a few more interactions may have happened.
        let (interactions, stop) = match (totals.interactions.load(Relaxed), self.terms.run.max_interactions)
        {
            (count, Some(most)) if count > most => (most, Some(Stop::Interactions)),
            (count, _) => (count, self.stop.into_inner()),
        };
        Outcome { stats: Stats { interactions, memory }, stop }
    }

    /// Stops every worker. The first reason is the one that is reported.
    fn halt(&self, stop: Stop) {
        self.stop.get_or_init(|| stop);
        self.crew.halt();
    }

    fn work<'s>(&'s self, scope: &'s Scope<'s, '_>, graph: &mut Graph, known: &mut Known, stack: &mut Stack) {
        let hire = |seed: u64| {
            let hirer = Core::current();
            let builder = std::thread::Builder::new().name("reknit-worker".into()).stack_size(THREAD_STACK);
            if builder.spawn_scoped(scope, move || self.help(scope, seed, hirer)).is_err() {
                self.crew.give_up_hiring();
            }
        };
        let mut worker = Worker::new(self, graph, known, &hire);
        if let Err(stop) = stack.run(&mut worker) {
            self.halt(stop);
        }
        worker.report();
    }

    fn help<'s>(&'s self, scope: &'s Scope<'s, '_>, seed: u64, hirer: Core) {
        hirer.leave();
        let Some(mut stack) = Stack::new() else { return self.crew.give_up_hiring() };
        let Some(Work { pairs, .. }) = self.crew.join() else { return };
        let mut graph = Graph::new(Arc::clone(&self.pool), self.sizes, Rng::new(seed));
        graph.heap.context.shared = 1;
        match graph.adopt(&pairs) {
            Ok(()) => self.work(scope, &mut graph, &mut Known::default(), &mut stack),
            Err(full) => self.halt(full.into()),
        }
        graph.heap.retire();
    }
}
