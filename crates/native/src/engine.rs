//! The engine's state, and its side of the [`Engine`] contract.

use std::sync::Arc;

use reknit_core::{
    CellSizes, Engine, Leftover, Net, Options, Outcome, Port, Rng, RuleBook, Run, Search, Stop, View,
};
use reknit_ir::Word;
use rustc_hash::FxHashSet;

use crate::Tuning;
use crate::jit::Program;
use crate::memory::{Cell, Pool, census};
use crate::net::{Graph, view};
use crate::worker::{Job, Known, Stack, Terms};

/// Runs nets as machine code, under the fast and the space strategy. A handle is a word of the net.
pub struct NativeEngine {
    options: Options,
    tuning: Tuning,
    graph: Box<Graph>,
    /// Whether the sizes of cells have been taken from the symbols.
    is_sized: bool,
    /// The bytes in use, but for the changes that the graph's heap has counted since.
    live: u64,
    /// The size of the heap after the last reduction.
    old_bytes: u64,
    half_freed: FxHashSet<Cell>,
    /// Whether the heap still has what a stopped net left half built.
    is_littered: bool,
    program: Option<(Program, Known)>,
    stack: Option<Stack>,
}

impl NativeEngine {
    /// An engine with an empty net.
    pub fn new(options: Options) -> NativeEngine {
        NativeEngine::with_tuning(options, Tuning::default())
    }

    /// The same, with other thresholds.
    pub fn with_tuning(options: Options, tuning: Tuning) -> NativeEngine {
        let sizes = CellSizes { min_words: 1, boxed_leaves: false };
        NativeEngine {
            graph: Box::new(Graph::new(
                Arc::new(Pool::new(options.max_memory)),
                sizes,
                Rng::new(options.seed),
            )),
            is_sized: false,
            live: 0,
            old_bytes: 0,
            half_freed: FxHashSet::default(),
            is_littered: false,
            program: None,
            stack: None,
            options,
            tuning,
        }
    }

    fn with_census(&self, book: &RuleBook, stop: Stop) -> Stop {
        match stop {
            Stop::Memory(_) => Stop::Memory(census(&self.graph.heap.pool, &self.graph.pairs, &book.symbols)),
            stop => stop,
        }
    }
}

impl Engine for NativeEngine {
    fn open_wire(&mut self) -> Result<[Port; 2], Stop> {
        Ok([Port(self.graph.wire()?.0); 2])
    }

    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
        if !std::mem::replace(&mut self.is_sized, true) {
            self.graph.sizes = CellSizes::new(self.options.layout, &book.symbols);
        }
        self.graph.load(net, ends.iter().map(|end| Word(end.0))).map_err(|stop| self.with_census(book, stop))
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        // Any rule may have been inlined anywhere, so a new one drops all code.
        self.program.take_if(|(program, _)| program.version != book.version());
        let new = || (Program::new(book, &self.options, self.graph.sizes), Known::default());
        let (program, known) = self.program.get_or_insert_with(new);
        program.cover(book);
        self.live = self.live.saturating_add_signed(std::mem::take(&mut self.graph.heap.context.live));
        let terms = Terms {
            book,
            run,
            program,
            options: &self.options,
            tuning: &self.tuning,
            old_bytes: self.old_bytes,
        };
        let outcome =
            Job::new(terms, &self.graph).run(&mut self.graph, known, &mut self.stack, &mut self.live);
        self.old_bytes = self.graph.heap.pool.bytes();
        if !self.is_sized {
            self.program = None;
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
        // Without memory for the walk, the terms stay among what was dropped.
        self.is_littered = self.graph.keep_only(ends, &book.symbols).is_err();
        (self.old_bytes, self.live) = (self.graph.heap.pool.bytes(), 0);
        self.half_freed.clear();
    }

    fn leftovers(&self, book: &RuleBook, search: Search) -> Vec<Leftover> {
        if self.is_littered {
            return Vec::new();
        }
        self.graph.leftovers(&book.symbols, search).unwrap_or_default()
    }
}
