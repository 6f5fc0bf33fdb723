//! The engine's state, and its side of the [`Engine`] contract.

use std::sync::atomic::Ordering::Relaxed;

use reknit_core::primitive::Look;
use reknit_core::{
    Engine, Fault, Found, Leftover, Memory, Net, Number, Options, Outcome, Port, Rng, RuleBook, Run, Search,
    Stats, Stop, Strategy, Symbol, View,
};
use rustc_hash::FxHashMap;

use crate::build::{Binding, Builder};
use crate::graph::Full;
use crate::interact::{Action, Status};
use crate::{Graph, Id, Kind, Socket};

/// Interactions between two reports of progress.
const PROGRESS_PERIOD: u64 = 1 << 12;

/// The reference reducer. It runs on one thread.
pub struct ReferenceEngine {
    pub(crate) options: Options,
    pub(crate) graph: Graph,
    pub(crate) builder: Builder,
    /// The numbers of the running rule, by slot.
    pub(crate) numbers: Vec<Number>,
    pub(crate) rng: Rng,
    /// By primitive that waits for a whole term, the ports of it that are yet to be seen.
    pub(crate) unseen: FxHashMap<Id, Vec<Port>>,
    /// What the book of `found_version` answered for each pair.
    pub(crate) found: FxHashMap<(Symbol, Symbol), Option<Found>>,
    pub(crate) found_version: u64,
    /// The last pair that was found to have no rule.
    pub(crate) faulty_pair: Option<[Port; 2]>,
    pub(crate) peak_agents: u64,
    peak_bytes: u64,
    interactions: u64,
}

impl ReferenceEngine {
    /// An engine with an empty net.
    pub fn new(options: Options) -> ReferenceEngine {
        ReferenceEngine {
            graph: Graph::new(options.max_memory),
            builder: Builder::default(),
            numbers: Vec::new(),
            rng: Rng::new(options.seed),
            found: FxHashMap::default(),
            found_version: 0,
            unseen: FxHashMap::default(),
            faulty_pair: None,
            peak_agents: 0,
            peak_bytes: 0,
            interactions: 0,
            options,
        }
    }

    pub(crate) fn full(&self) -> Stop {
        Stop::Memory(self.graph.census())
    }

    pub(crate) fn note_peaks(&mut self) {
        self.peak_agents = self.peak_agents.max(self.graph.agents());
        self.peak_bytes = self.peak_bytes.max(self.graph.bytes());
    }

    /// Does one interaction, if the terms of the run allow another.
    pub(crate) fn perform_counted(
        &mut self,
        book: &RuleBook,
        action: &Action,
        run: &Run,
    ) -> Result<(), Stop> {
        if run.control.interrupt.load(Relaxed) {
            return Err(Stop::Interrupted);
        }
        if run.max_interactions == Some(self.interactions) {
            return Err(Stop::Interactions);
        }
        if self.interactions.is_multiple_of(PROGRESS_PERIOD) {
            run.control.interactions.store(self.interactions, Relaxed);
            run.control.bytes.store(self.graph.bytes(), Relaxed);
        }
        if let Action::Rule(rule, _) = action {
            run.control.notices.meet(book, rule);
        }
        self.perform(book, action, run)?;
        self.interactions += 1;
        Ok(())
    }

    fn reduce_fully(&mut self, book: &RuleBook, run: &Run) -> Result<(), Stop> {
        while let Some(pair) = self.next_pair(book) {
            match self.status(book, pair) {
                Status::Ready(action) => self.perform_counted(book, &action, run)?,
                Status::Waiting(socket) => self.park(pair, socket),
                Status::Faulty(fault) => return Err(Stop::Fault(fault)),
            }
        }
        Ok(())
    }
}

impl Engine for ReferenceEngine {
    fn open_wire(&mut self) -> Result<[Port; 2], Stop> {
        let first = self.graph.add(Kind::End, 1).map_err(|Full| self.full())?.port(0);
        let second = self.graph.add(Kind::End, 1).map_err(|Full| self.full())?.port(0);
        self.graph.connect(first, second);
        Ok([first.into(), second.into()])
    }

    fn load(&mut self, _: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
        self.builder.values.try_reserve(net.values.len()).map_err(|_| self.full())?;
        net.eval_values(&[], &mut self.builder.values, &mut self.rng, self.options.overflow)
            .map_err(|error| Stop::Fault(Fault::Arithmetic { rule: None, error }))?;
        self.builder.slots.clear();
        self.builder.slots.try_reserve(ends.len()).map_err(|_| self.full())?;
        self.builder.slots.extend(ends.iter().map(|&end| Binding::Wire(end.into())));
        self.builder.build(&mut self.graph, net).map_err(|Full| self.full())?;
        ends.iter().for_each(|&end| self.graph.remove(Socket::from(end).node));
        self.peak_agents = self.graph.agents();
        Ok(())
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        let start_bytes = self.graph.bytes();
        (self.interactions, self.graph.allocations, self.peak_bytes) = (0, 0, start_bytes);
        let result = match self.options.strategy {
            Strategy::Fast | Strategy::Space => self.reduce_fully(book, run),
            Strategy::Weak => self.reduce_weakly(book, run),
        };
        let memory = Memory {
            allocations: self.graph.allocations,
            start_bytes,
            peak_bytes: self.peak_bytes,
            shared_bytes: 0,
        };
        let memory = self.options.count_memory.then_some(memory);
        Outcome { stats: Stats { interactions: self.interactions, memory }, stop: result.err() }
    }

    fn view(&self, port: Port) -> View {
        self.graph.view(port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        self.graph.child(port, index)
    }

    fn free(&mut self, _: &RuleBook, end: Port) {
        self.graph.free_term(Socket::from(end).node);
    }

    fn recover(&mut self, _: &RuleBook, ends: &mut [Port]) {
        self.unseen.clear();
        self.graph.waiters.clear();
        self.graph.keep_only(ends.iter().map(|&end| Socket::from(end).node));
    }

    fn faulty_pair(&self) -> Option<[Port; 2]> {
        self.faulty_pair
    }

    fn leftovers(&self, _: &RuleBook, _: Search) -> Vec<Leftover> {
        self.graph.leftovers()
    }
}
