//! The engine's state, and its side of the [`Engine`] contract.

use std::sync::Arc;

use reknit_core::{
    Builder, CellSizes, Control, Engine, Leftover, Net, Options, Outcome, Port, Rng, RuleBook, Run, Search,
    Sharing, Stats, Stop, Symbol, View,
};
use reknit_ir::{Settings, SlowPaths, Word};
use rustc_hash::FxHashSet;

use crate::Tuning;
use crate::jit::{Program, Update};
use crate::memory::{Cell, Pool, census};
use crate::net::{Copies, DataBuilder, Graph, array, child, view};
use crate::sampler::{Activity, Probe, Sampler, Step};
use crate::worker::{Job, Kept, Terms};

/// Runs nets as machine code, under the fast and the space strategy. A handle is a word of the net.
pub struct NativeEngine {
    options: Options,
    tuning: Tuning,
    graph: Box<Graph>,
    /// Made for the first net, whose symbols give the sizes of cells.
    program: Option<Program>,
    kept: Kept,
    /// The size of the heap after the last reduction.
    old_bytes: u64,
    /// Those of all reductions.
    interactions: u64,
    half_freed: FxHashSet<Cell>,
    /// Whether the heap still has what a stopped net left half built.
    is_littered: bool,
    /// Whether a frozen term may have a symbol that is no longer shareable.
    may_be_spoilt: bool,
    slow_paths: Option<SlowPaths>,
    sampler: Option<Sampler>,
}

impl NativeEngine {
    /// An engine with an empty net.
    pub fn new(options: Options) -> NativeEngine {
        NativeEngine::with_tuning(options, Tuning::default())
    }

    /// The same, with other thresholds.
    pub fn with_tuning(options: Options, tuning: Tuning) -> NativeEngine {
        let pool = Arc::new(Pool::new(options.max_memory, options.count_exactly));
        let sizes = CellSizes { min_words: 1, boxed_leaves: false };
        let mut graph =
            Box::new(Graph::new(Arc::clone(&pool), sizes, Rng::new(options.seed), options.overflow));
        graph.packs_from = tuning.packs_from(&options);
        NativeEngine {
            kept: Kept::new(&pool),
            graph,
            program: None,
            old_bytes: 0,
            interactions: 0,
            half_freed: FxHashSet::default(),
            is_littered: false,
            may_be_spoilt: false,
            slow_paths: None,
            sampler: None,
            options,
            tuning,
        }
    }

    /// Collects where the hot code leaves the fast path. It must be called before the first net.
    pub fn watch_slow_paths(&mut self) -> SlowPaths {
        self.slow_paths.get_or_insert_default().clone()
    }

    /// Has the sampler watch all that the engine does. It must be called before the first net, and the thread that calls
    /// the engine must [start](Sampler::start) its own timer.
    pub fn sample(&mut self, sampler: Sampler) {
        (self.sampler, self.graph.copies) = (Some(sampler), Copies::new(true));
    }

    /// Takes in the rules and symbols that the book has gained.
    fn update(&mut self, book: &RuleBook) {
        let Some(program) = &mut self.program else { return };
        let Update { has_new_rules, has_unshared } = program.update(book, &mut self.graph.symbols);
        self.may_be_spoilt |= has_unshared && self.kept.has_frozen();
        if has_new_rules {
            self.kept.forget_rules();
        }
    }

    fn with_census(&self, book: &RuleBook, stop: Stop) -> Stop {
        let pending = self.graph.fresh.iter().flat_map(|task| task.pair);
        match stop {
            Stop::Memory(_) if stop.greedy_primitive().is_none() => {
                Stop::Memory(census(&self.graph.heap.pool, pending, &book.symbols))
            }
            stop => stop,
        }
    }
}

impl Engine for NativeEngine {
    fn open_wire(&mut self) -> Result<[Port; 2], Stop> {
        Ok([Port(self.graph.wire()?.0); 2])
    }

    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
        Probe::with(|probe| probe.set_activity(Activity::Reading));
        let (Options { reuse, layout, count_exactly: weighs, count_memory, .. }, graph) =
            (&self.options, &mut self.graph);
        self.program.get_or_insert_with(|| {
            graph.sizes = CellSizes::new(*layout, &book.symbols);
            let settings = Settings {
                reuse: *reuse,
                sizes: graph.sizes,
                weighs: *weighs,
                overflow: graph.overflow,
                passes: self.tuning.passes,
            };
            let program =
                Program::new(settings, *count_memory, graph.heap.shadow as u32, self.sampler.clone());
            program.with_library(|library| library.slow_paths = self.slow_paths.clone());
            program
        });
        self.update(book);
        let program = self.program.as_ref().filter(|_| net.links.len() > 1);
        let arranged = program
            .map(|program| program.with_library(|library| reknit_ir::arrange_net(net, book, &library.flow)));
        let loaded = self.graph.load(arranged.as_ref().unwrap_or(net), ends.iter().map(|end| Word(end.0)));
        if let Some((sampler, node)) = self.sampler.as_ref().zip(net.nodes.first()) {
            let cause = sampler.number(Step { agent: Symbol::ANY, rule: Some(node.span) });
            self.graph.fresh.iter_mut().for_each(|task| task.cause = cause);
        }
        loaded.map_err(|stop| self.with_census(book, stop))
    }

    fn builder<'a>(&'a mut self, book: &'a RuleBook) -> Result<Box<dyn Builder + 'a>, Stop> {
        // The first net, even an empty one, fixes the sizes of cells.
        self.load(book, &Net::default(), &[])?;
        Ok(Box::new(DataBuilder::new(&mut self.graph)?))
    }

    fn wants_interface(&self) -> bool {
        self.may_be_spoilt
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        self.update(book);
        Probe::with(|probe| probe.set_activity(Activity::Printing));
        if self.may_be_spoilt {
            let ends = run.interface.iter().map(|end| Word(end.0));
            if let Err(stop) = self.graph.unshare(ends, &run.control.interrupt) {
                return Outcome { stats: Stats::default(), stop: Some(self.with_census(book, stop)) };
            }
            self.may_be_spoilt = false;
        }
        let Some(program) = &self.program else { return self.kept.idle(&self.options, &mut self.graph) };
        let (options, tuning, old_bytes) = (&self.options, &self.tuning, self.old_bytes);
        let job = Job::new(
            Terms { book, run, program, options, tuning, old_bytes, old_interactions: self.interactions },
            &self.graph,
            &self.kept,
        );
        let outcome = job.run(&mut self.graph, &mut self.kept);
        self.interactions = self.interactions.saturating_add(outcome.stats.interactions);
        self.sampler.iter().for_each(Sampler::end_reduction);
        self.old_bytes = self.graph.heap.pool.bytes();
        if cfg!(debug_assertions)
            && outcome.stats.interactions > 0
            && outcome.stop.is_none()
            && self.kept.has_frozen()
            && !self.is_littered
        {
            self.graph.audit_owners();
        }
        Outcome { stop: outcome.stop.map(|stop| self.with_census(book, stop)), ..outcome }
    }

    fn view(&self, port: Port) -> View {
        view(Word(port.0)).0
    }

    fn child(&self, port: Port, index: usize) -> Port {
        Port(child(Word(port.0), index).word().0)
    }

    fn length(&self, array: Port) -> usize {
        array::length(view(Word(array.0)).1)
    }

    fn sharing(&self, port: Port) -> Sharing {
        self.graph.sharing(Word(port.0))
    }

    fn spare_bytes(&self) -> Option<u64> {
        Some(self.graph.heap.pool.spare_bytes())
    }

    fn free(&mut self, _: &RuleBook, end: Port) {
        self.graph.free_term(Word(end.0), &mut self.half_freed);
    }

    fn recover(&mut self, book: &RuleBook, ends: &mut [Port]) {
        self.graph.faulty_pair = None;
        self.kept.forget_memory(&self.graph.heap.pool);
        // Without memory for the walk, the terms stay among what was dropped.
        self.is_littered = self.graph.keep_only(ends, &book.symbols).is_err();
        self.old_bytes = self.graph.heap.pool.bytes();
        self.half_freed.clear();
    }

    fn faulty_pair(&self) -> Option<[Port; 2]> {
        self.graph.faulty_pair.map(|pair| pair.map(|word| Port(word.0)))
    }

    fn leftovers(&self, book: &RuleBook, search: Search, control: &Control) -> Vec<Leftover> {
        if self.is_littered {
            return Vec::new();
        }
        self.graph.leftovers(&book.symbols, search, &control.interrupt).unwrap_or_default()
    }
}
