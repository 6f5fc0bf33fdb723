//! One reduction: what its workers share, and how they start and end.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::Scope;

use reknit_core::{CellSizes, Memory, Options, Outcome, Rng, RuleBook, Run, Stats, Stop, Strategy};

use reknit_schedule::Board;

use super::crew::Crew;
use super::placement::Core;
use super::stack::Stack;
use super::{Known, Worker};
use crate::Tuning;
use crate::jit::Program;
use crate::memory::{Charge, Full, Pool};
use crate::net::{Copies, Graph, Pair, Table, Tasks};
use crate::sampler::{Activity, doing};
use crate::sync::lock;

/// A thread needs little stack of its own, since it works on a [`Stack`].
const THREAD_STACK: usize = 256 << 10;
/// What a thread takes however little it does: its context, and the pages of its stacks that it touches.
const THREAD_BYTES: u64 = 128 << 10;
/// The space strategy looks at memory so many times as often.
const SPACE_CHECKS: u64 = 32;
/// Its batches are so many times smaller.
const SPACE_BATCHES: i64 = 128;
/// After a tour in vain, it lets memory grow by only one part in so many.
const SPACE_THRIFT: i64 = 8;
/// Near the limit, the planes of counts are measured whenever this part of the heap is new or newly frozen.
const MEASURED_PART: u64 = 32;

/// The sums over all workers, up to their last checkpoints.
#[derive(Default)]
pub(super) struct Totals {
    pub interactions: AtomicU64,
    pub allocations: AtomicU64,
    pub stores: AtomicU64,
    /// The change in live bytes.
    pub live: AtomicI64,
    pub peak: AtomicI64,
    /// The bytes that were frozen.
    pub frozen: AtomicU64,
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
    /// Those of all earlier reductions.
    pub old_interactions: u64,
}

/// What an engine keeps from one reduction for the next.
pub(crate) struct Kept {
    known: Known,
    stack: Option<Stack>,
    /// The bytes in use, but for the changes that the graph's heap has counted since.
    live: u64,
    has_frozen: bool,
    /// The time that sharing work may still lose, once a reduction has ended.
    savings: Option<i64>,
    /// For the counts of frozen cells.
    shadows: Charge,
}

pub(crate) struct Job<'a> {
    pub(super) terms: Terms<'a>,
    pub(super) crew: Crew<Tasks>,
    pub(super) totals: Totals,
    pub(super) policy: reknit_schedule::Terms,
    /// Where the worker that last woke another goes on running.
    pub(super) waker: Mutex<Core>,
    /// The interactions between two checkpoints.
    pub(super) quantum: u64,
    /// What this reduction adds to [`Kept::shadows`], and the frozen bytes that it covers.
    shadows: (Mutex<Charge>, AtomicU64),
    /// Whether an earlier reduction has frozen a term.
    had_frozen: bool,
    /// The bytes in use and the frozen ones, together, at which the planes are next measured.
    next_measure: AtomicU64,
    /// With the pair, if it is one without a rule.
    stop: OnceLock<(Stop, Option<Pair>)>,
    pool: Arc<Pool>,
    sizes: CellSizes,
    symbols: Arc<Table>,
}

impl Kept {
    pub fn new(pool: &Arc<Pool>) -> Kept {
        let shadows = Charge::new(pool);
        Kept { known: Known::default(), stack: None, live: 0, has_frozen: false, savings: None, shadows }
    }

    /// Whether any term may be frozen.
    pub fn has_frozen(&self) -> bool {
        self.has_frozen
    }

    pub fn forget_rules(&mut self) {
        self.known.forget_rules();
    }

    /// Before the heap is swept.
    pub fn forget_memory(&mut self, pool: &Arc<Pool>) {
        (self.live, self.shadows) = (0, Charge::new(pool));
    }

    /// The outcome of a reduction that has nothing to do.
    pub fn idle(&mut self, options: &Options, graph: &mut Graph) -> Outcome {
        self.live = self.live.saturating_add_signed(std::mem::take(&mut graph.heap.context.live));
        let memory =
            Memory { stores: Some(0), start_bytes: self.live, peak_bytes: self.live, ..Memory::default() };
        Outcome {
            stats: Stats { interactions: 0, memory: options.count_memory.then_some(memory) },
            stop: None,
        }
    }
}

impl<'a> Job<'a> {
    pub fn new(terms: Terms<'a>, graph: &Graph, kept: &Kept) -> Job<'a> {
        let (is_fast, tuning) = (terms.options.strategy == Strategy::Fast, terms.tuning);
        let mut policy = tuning.policy;
        policy.start = kept.live as i64 + graph.heap.context.live;
        let quantum = if is_fast {
            policy.workers = tuning.workers(terms.options.threads);
            tuning.quantum
        } else {
            (policy.batch, policy.thrift) = (1 + policy.batch / SPACE_BATCHES, SPACE_THRIFT);
            tuning.quantum.div_ceil(SPACE_CHECKS)
        };
        Job {
            terms,
            crew: Crew::new(policy.workers, Board::new(&policy, kept.savings.unwrap_or(policy.advance))),
            totals: Totals::default(),
            policy,
            waker: Mutex::default(),
            quantum,
            shadows: (Mutex::new(Charge::new(&graph.heap.pool)), AtomicU64::new(0)),
            had_frozen: false,
            next_measure: AtomicU64::new(0),
            stop: OnceLock::new(),
            pool: Arc::clone(&graph.heap.pool),
            sizes: graph.sizes,
            symbols: Arc::clone(&graph.symbols),
        }
    }

    /// Reduces the graph's tasks.
    pub fn run(mut self, graph: &mut Graph, kept: &mut Kept) -> Outcome {
        let idle = kept.idle(self.terms.options, graph);
        if graph.fresh.is_empty() {
            return idle;
        }
        self.had_frozen = kept.has_frozen;
        std::mem::swap(self.shadows.0.get_mut().expect("no worker has started"), &mut kept.shadows);
        kept.stack = kept.stack.take().or_else(|| Stack::new(self.terms.options));
        match &mut kept.stack {
            Some(stack) => std::thread::scope(|scope| self.work(scope, 0, graph, &mut kept.known, stack)),
            None => self.halt(Full.into(), None),
        }
        graph.heap.context.shared = 0;
        kept.savings = self.crew.savings();
        std::mem::swap(self.shadows.0.get_mut().expect("no worker panics"), &mut kept.shadows);
        let (totals, shared_bytes) = (&self.totals, self.totals.frozen.load(Relaxed));
        kept.has_frozen |= shared_bytes > 0;
        let (allocations, peak_bytes) =
            (totals.allocations.load(Relaxed), kept.live.saturating_add_signed(totals.peak.load(Relaxed)));
        let stores = Some(totals.stores.load(Relaxed));
        let memory = idle.stats.memory.map(|memory| Memory {
            allocations,
            stores,
            peak_bytes,
            shared_bytes,
            ..memory
        });
        kept.live = kept.live.saturating_add_signed(totals.live.load(Relaxed));
        let (stop, faulty_pair) = self.stop.into_inner().unzip();
        graph.faulty_pair = faulty_pair.flatten();
        // Limits are looked at between functions, so a few more interactions may have happened.
        let (interactions, stop) = match (totals.interactions.load(Relaxed), self.terms.run.max_interactions)
        {
            (count, Some(most)) if count > most => (most, Some(Stop::Interactions)),
            (count, _) => (count, stop),
        };
        Outcome { stats: Stats { interactions, memory }, stop }
    }

    /// Counts the planes beside the heap against the limit, as if frozen cells lay close together.
    pub(super) fn charge_shadows(&self) -> Result<(), Full> {
        let frozen = self.totals.frozen.load(Relaxed);
        if frozen > 0 || self.had_frozen {
            self.measure_shadows(frozen)?;
        }
        let new = frozen.saturating_sub(self.shadows.1.load(Relaxed));
        if new < THREAD_BYTES {
            return Ok(());
        }
        self.shadows.1.store(frozen, Relaxed);
        let (mut charge, planes) = (lock(&self.shadows.0), self.pool.geometry.shadows());
        let (old, heap) = (charge.bytes(), self.pool.bytes() - charge.bytes());
        charge.raise((old + new * planes).min(heap * planes))
    }

    /// One count takes a whole page, so scattered ones take far more. Where that could pass the limit, the
    /// system is asked.
    fn measure_shadows(&self, frozen: u64) -> Result<(), Full> {
        let bytes = self.pool.bytes();
        if bytes * self.pool.geometry.shadows() <= self.pool.room()
            || bytes + frozen < self.next_measure.load(Relaxed)
        {
            return Ok(());
        }
        // A short reduction beside a large heap pays for no measure.
        if self.next_measure.swap(bytes + frozen + bytes / MEASURED_PART, Relaxed) == 0 {
            return Ok(());
        }
        lock(&self.shadows.0).raise(self.pool.shadow_bytes())
    }

    /// Stops every worker. The first reason is the one that is reported.
    fn halt(&self, stop: Stop, faulty_pair: Option<Pair>) {
        self.stop.get_or_init(|| (stop, faulty_pair));
        self.crew.halt();
    }

    fn work<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        id: usize,
        graph: &mut Graph,
        known: &mut Known,
        stack: &mut Stack,
    ) {
        let hire = |id: usize, seed: u64| {
            let hirer = std::mem::take(&mut *lock(&self.waker));
            let builder = std::thread::Builder::new().name("reknit-worker".into()).stack_size(THREAD_STACK);
            if builder.spawn_scoped(scope, move || self.help(scope, id, seed, hirer)).is_err() {
                self.crew.give_up_hiring();
            }
        };
        let _halt_on_panic = HaltOnPanic(self);
        let mut worker = Worker::new(self, id, graph, known, &hire);
        if let Err(stop) = stack.run(&mut worker) {
            self.halt(stop, worker.graph.faulty_pair.take());
            worker.abandon();
        }
        worker.report();
        worker.graph.heap.give_strays();
    }

    fn help<'s>(&'s self, scope: &'s Scope<'s, '_>, id: usize, seed: u64, hirer: Core) {
        hirer.leave();
        let (_doing, sampler) = (doing(Activity::Waiting), self.terms.program.sampler.as_ref());
        // A thread that the system gives no timer still works.
        let _timer = sampler.and_then(|sampler| sampler.start().ok());
        let mut charge = Charge::new(&self.pool);
        let stack = Stack::new(self.terms.options).filter(|_| charge.raise(THREAD_BYTES).is_ok());
        let Some(mut stack) = stack else { return self.crew.give_up_hiring() };
        let Some(tasks) = self.wait_for_work(id) else { return };
        let mut graph =
            Graph::new(Arc::clone(&self.pool), self.sizes, Rng::new(seed), self.terms.options.overflow);
        (graph.fresh, graph.symbols, graph.heap.context.shared) = (tasks, Arc::clone(&self.symbols), 1);
        graph.copies = Copies::new(sampler.is_some());
        graph.packs_from = self.terms.tuning.packs_from(self.terms.options);
        self.work(scope, id, &mut graph, &mut Known::default(), &mut stack);
        graph.heap.retire();
    }
}

/// Keeps a fault of the runtime from leaving the other workers waiting.
struct HaltOnPanic<'a>(&'a Job<'a>);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.halt(Stop::Interrupted, None);
        }
    }
}
