//! The engine's state, and its side of the [`Engine`] contract.

use std::sync::atomic::Ordering::Relaxed;

use reknit_core::primitive::Look;
use reknit_core::{
    Called, Engine, Fault, Found, Leftover, Memory, Net, Number, Options, Outcome, Port, Rng, RuleBook, Run,
    Search, Sharing, Stats, Stop, Strategy, Symbol, View,
};
use rustc_hash::FxHashMap;

use crate::agenda::List;
use crate::build::{Binding, Builder};
use crate::calls::Calls;
use crate::graph::Full;
use crate::interact::{Action, Status};
use crate::{Graph, Id, Kind, Pair, Socket};

/// Steps between two reports of progress.
const PROGRESS_PERIOD: u64 = 1 << 12;

/// The reference reducer. It runs on one thread.
#[derive(Clone)]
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
    /// Present if the options ask for it.
    pub(crate) calls: Option<Calls>,
    pub(crate) peak_agents: u64,
    peak_bytes: u64,
    interactions: u64,
    /// The interactions that were really done, and not only counted.
    steps: u64,
    /// Hears the interactions of the running reduction, now and then.
    watcher: fn(u64),
    /// Whether no reduction may put elements on shelves.
    is_plain: bool,
    /// Whether the running one does.
    pub(crate) shelves: bool,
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
            calls: options.keeps_calls.then(Calls::default),
            peak_agents: 0,
            peak_bytes: 0,
            interactions: 0,
            steps: 0,
            watcher: |_| {},
            is_plain: false,
            shelves: false,
            options,
        }
    }

    /// An engine that tells of its progress, for where no other thread can look.
    pub fn watched(options: Options, watcher: fn(u64)) -> ReferenceEngine {
        ReferenceEngine { watcher, ..ReferenceEngine::new(options) }
    }

    /// An engine whose arrays share nothing, so that its [graph](Self::graph) has each element on its port.
    pub fn plain(options: Options) -> ReferenceEngine {
        ReferenceEngine { is_plain: true, ..ReferenceEngine::new(options) }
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
        if self.steps.is_multiple_of(PROGRESS_PERIOD) {
            run.control.interactions.store(self.interactions, Relaxed);
            run.control.bytes.store(self.graph.bytes(), Relaxed);
            run.outside.inspect(|outside| outside.pass_time());
            (self.watcher)(self.interactions);
        }
        if let Action::Rule(rule, _) = action {
            run.control.notices.meet(book, rule);
        }
        self.graph.arrays.skipped = 0;
        self.perform(book, action, run)?;
        self.steps += 1;
        let total = self.interactions.saturating_add(self.graph.arrays.skipped).saturating_add(1);
        self.interactions = total.min(run.max_interactions.unwrap_or(u64::MAX));
        if self.interactions < total { Err(Stop::Interactions) } else { Ok(()) }
    }

    /// The next pair, and whether it may be postponed.
    fn next_turn(&mut self, book: &RuleBook) -> Option<(Pair, bool)> {
        match self.next_pair(book) {
            Some(pair) => Some((pair, true)),
            None => Some((self.pair_of(self.graph.agenda.oldest(List::Postponed)?)?, false)),
        }
    }

    fn reduce_fully(&mut self, book: &RuleBook, run: &Run) -> Result<(), Stop> {
        while let Some((pair, may_wait)) = self.next_turn(book) {
            match self.status(book, pair) {
                Status::Ready(action @ Action::Array([dup, array]))
                    if self.shelves && self.symbol(dup) == Symbol::DUP =>
                {
                    let is_shelved = self.graph.shelve_elements(array, book).map_err(|Full| self.full())?;
                    if may_wait && !is_shelved {
                        // Or else a loop of writes could run ahead of its reads, and copy ever more open elements.
                        self.graph.agenda.remove(array);
                        self.graph.agenda.put(List::Postponed, dup);
                    } else {
                        self.perform_counted(book, &action, run)?;
                    }
                }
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

    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
        self.calls.iter_mut().for_each(Calls::leave);
        self.builder.values.try_reserve(net.values.len()).map_err(|_| self.full())?;
        net.eval_values(&[], &mut self.builder.values, &mut self.rng, self.options.overflow)
            .map_err(|error| Stop::Fault(Fault::Arithmetic { rule: None, error }))?;
        self.builder.slots.clear();
        self.builder.slots.try_reserve(ends.len()).map_err(|_| self.full())?;
        self.builder.slots.extend(ends.iter().map(|&end| Binding::Wire(end.into())));
        self.builder.build(&mut self.graph, net).map_err(|Full| self.full())?;
        self.calls
            .iter_mut()
            .for_each(|calls| calls.note(&book.symbols, None, Some(net), &self.builder.agents));
        ends.iter().for_each(|&end| self.graph.remove(Socket::from(end).node));
        self.peak_agents = self.graph.agents();
        Ok(())
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        let start_bytes = self.graph.bytes();
        (self.interactions, self.graph.allocations, self.peak_bytes) = (0, 0, start_bytes);
        // The weak strategy copies only the elements that are asked for.
        (self.steps, self.shelves) = (0, !self.is_plain && self.options.strategy != Strategy::Weak);
        let result = match self.options.strategy {
            Strategy::Fast | Strategy::Space => self.reduce_fully(book, run),
            Strategy::Weak => self.reduce_weakly(book, run),
        };
        self.shelves = false;
        let memory = Memory {
            allocations: self.graph.allocations,
            stores: None,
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

    fn length(&self, array: Port) -> usize {
        self.graph.length(array)
    }

    fn sharing(&self, port: Port) -> Sharing {
        self.graph.sharing(port)
    }

    fn free(&mut self, _: &RuleBook, end: Port) {
        self.graph.free_term(Socket::from(end).node);
    }

    fn recover(&mut self, _: &RuleBook, ends: &mut [Port]) {
        self.unseen.clear();
        self.graph.waiters.clear();
        self.graph.keep_only(ends.iter().map(|&end| Socket::from(end).node));
    }

    fn backtrace(&self) -> Vec<Called> {
        self.calls.as_ref().map_or(Vec::new(), Calls::backtrace)
    }

    fn faulty_pair(&self) -> Option<[Port; 2]> {
        self.faulty_pair
    }

    fn leftovers(&self, _: &RuleBook, _: Search, _: &reknit_core::Control) -> Vec<Leftover> {
        self.graph.leftovers()
    }
}
