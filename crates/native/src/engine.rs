//! The engine's state, and its side of the [`Engine`] contract.

use std::sync::Arc;

use reknit_core::{
    Builder, CellSizes, Engine, Leftover, Net, Options, Outcome, Port, Rng, RuleBook, Run, Search, Stop, View,
};
use reknit_ir::{Detours, Settings, Word};
use rustc_hash::FxHashSet;

use crate::Tuning;
use crate::jit::Program;
use crate::memory::{Cell, Pool, census};
use crate::net::{DataBuilder, Graph, view};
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
    half_freed: FxHashSet<Cell>,
    /// Whether the heap still has what a stopped net left half built.
    is_littered: bool,
    detours: Option<Detours>,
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
        NativeEngine {
            kept: Kept::new(&pool),
            graph: Box::new(Graph::new(pool, sizes, Rng::new(options.seed), options.overflow)),
            program: None,
            old_bytes: 0,
            half_freed: FxHashSet::default(),
            is_littered: false,
            detours: None,
            options,
            tuning,
        }
    }

    /// Collects where the hot code leaves the fast path. It must be called before the first net.
    pub fn watch_detours(&mut self) -> Detours {
        self.detours.get_or_insert_default().clone()
    }

    /// Takes in the rules and symbols that the book has gained.
    fn update(&mut self, book: &RuleBook) {
        let Some(program) = &mut self.program else { return };
        if program.update(book, self.kept.has_frozen(), &mut self.graph.symbols) {
            self.kept.forget_rules();
        }
    }

    fn with_census(&self, book: &RuleBook, stop: Stop) -> Stop {
        let pending = self.graph.fresh.iter().flat_map(|task| task.pair);
        match stop {
            Stop::Memory(_) => Stop::Memory(census(&self.graph.heap.pool, pending, &book.symbols)),
            stop => stop,
        }
    }
}

impl Engine for NativeEngine {
    fn open_wire(&mut self) -> Result<[Port; 2], Stop> {
        Ok([Port(self.graph.wire()?.0); 2])
    }

    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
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
            let program = Program::new(settings, *count_memory, graph.heap.shadow as u32);
            program.with_library(|library| library.detours = self.detours.clone());
            program
        });
        self.update(book);
        let program = self.program.as_ref().filter(|_| net.links.len() > 1);
        let arranged = program
            .map(|program| program.with_library(|library| reknit_ir::arrange_net(net, book, &library.flow)));
        let loaded = self.graph.load(arranged.as_ref().unwrap_or(net), ends.iter().map(|end| Word(end.0)));
        loaded.map_err(|stop| self.with_census(book, stop))
    }

    fn builder<'a>(&'a mut self, book: &'a RuleBook) -> Result<Box<dyn Builder + 'a>, Stop> {
        // The first net, even an empty one, fixes the sizes of cells.
        self.load(book, &Net::default(), &[])?;
        Ok(Box::new(DataBuilder::new(&mut self.graph)?))
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        self.update(book);
        let Some(program) = &self.program else { return self.kept.idle(&self.options, &mut self.graph) };
        let (options, tuning, old_bytes) = (&self.options, &self.tuning, self.old_bytes);
        let job = Job::new(Terms { book, run, program, options, tuning, old_bytes }, &self.graph);
        let outcome = job.run(&mut self.graph, &mut self.kept);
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
        Port(Cell::of(view(Word(port.0)).1).get(index).0)
    }

    fn free(&mut self, book: &RuleBook, end: Port) {
        self.graph.free_term(Word(end.0), &book.symbols, &mut self.half_freed);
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

    fn leftovers(&self, book: &RuleBook, search: Search) -> Vec<Leftover> {
        if self.is_littered {
            return Vec::new();
        }
        self.graph.leftovers(&book.symbols, search).unwrap_or_default()
    }
}
