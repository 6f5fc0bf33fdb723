//! Answers the questions of the [policy](reknit_schedule), and does what it decides.

use std::sync::atomic::Ordering::Relaxed;

use reknit_core::{Stop, Strategy, Symbol, Urgency};
use reknit_schedule::{Board, Net, Next, Occasion, Schedule, Signals, Standing, Tasks as _};

use super::Worker;
use super::crew::Taker;
use super::placement::Core;
use crate::net::{Task, Tasks};
use crate::sampler::{Activity, doing};
use crate::sync::lock;

impl Net for Worker<'_> {
    type Task = Task;
    type Tasks = Tasks;
    type Stop = Stop;

    /// It leaves the task oriented.
    fn standing(&mut self, task: &mut Task, occasion: Occasion) -> Standing {
        task.pair = self.orient(task.pair);
        if occasion != Occasion::InOrder && !task.is_refused && self.graph.copies_open_array(&mut task.pair) {
            // A tour puts it off only once, since a stream may be waiting for it.
            task.is_refused = occasion == Occasion::Tour;
            return if task.is_refused { Standing::Premature } else { Standing::Blocked };
        }
        let must_wait = self.obstacle(task.pair).is_some()
            || match occasion {
                Occasion::Ahead => task.pair.iter().any(|&word| self.graph.traits(word).reads),
                Occasion::Tour => self.is_too_costly(task),
                Occasion::InOrder | Occasion::Pull => false,
            };
        if must_wait {
            Standing::Blocked
        } else if occasion == Occasion::Ahead && !self.makes_calls(task.pair) {
            Standing::Slight
        } else {
            Standing::Ready
        }
    }

    fn kind(&self, task: &Task) -> u64 {
        task.pair[0].symbol().0.into()
    }

    fn only_produces(&self, task: &Task) -> bool {
        self.job.terms.options.strategy != Strategy::Space && task.pair.iter().any(|word| word.is_int())
    }

    fn copies(&self, task: &Task) -> bool {
        let [agent, partner] = task.pair;
        let is_plain = partner.is_leaf() || partner.is_wire() || partner.is_frozen();
        agent.symbol() == Symbol::DUP && !is_plain && self.job.terms.options.strategy != Strategy::Space
    }

    fn demanded(&mut self, tasks: &mut Tasks) -> Option<usize> {
        let position = self.find_demanded(tasks)?;
        let task = tasks.at(position);
        task.is_refused |= self.graph.copies_open_array(&mut task.pair);
        Some(position)
    }

    fn now(&self) -> u64 {
        self.job.terms.program.clock.now()
    }

    fn work(&self) -> u64 {
        self.count()
    }

    fn live(&self) -> i64 {
        self.job.totals.live.load(Relaxed) + self.graph.heap.context.live
    }

    fn step(&mut self, task: Task, made: &mut Tasks) -> Result<(), Stop> {
        self.start(&task, true);
        self.interpret(task.pair)?;
        std::mem::swap(made, &mut self.graph.fresh);
        Ok(())
    }

    fn set_company(&mut self, has_company: bool) {
        self.graph.heap.context.shared = has_company.into();
    }

    fn signals(&self) -> &Signals {
        &self.job.crew.signals
    }

    fn with_board<T>(&mut self, change: impl FnOnce(&mut Board<Tasks>) -> T) -> T {
        let (result, taker) = self.job.crew.with_board(change);
        if taker != Taker::Awake {
            *lock(&self.job.waker) = Core::current();
            // It may lose its core before it is asked for them.
            self.graph.heap.give_long_lists();
            if let Taker::New(id) = taker {
                (self.hire)(id, self.graph.rng.bits());
            }
            std::thread::yield_now();
        }
        result
    }
}

impl Worker<'_> {
    /// Lends the schedule, which asks the rest of the worker.
    #[inline]
    pub(super) fn with_schedule<T>(&mut self, ask: impl FnOnce(&mut Schedule<Tasks>, &mut Self) -> T) -> T {
        let mut schedule = self.schedule.take().expect("a question of the schedule's does not lead to it");
        let answer = ask(&mut schedule, self);
        self.schedule = Some(schedule);
        answer
    }

    /// The space strategy knows which pairs take memory, and a tour passes those. It lets machine code run one only
    /// if all that can follow from it takes none.
    fn is_too_costly(&mut self, task: &mut Task) -> bool {
        if self.job.terms.options.strategy != Strategy::Space {
            return false;
        }
        let grows = self.urgency(task.pair) == Urgency::Grows;
        task.is_refused |= !grows && !self.is_calm(task.pair[0].symbol());
        grows
    }

    fn is_calm(&mut self, symbol: Symbol) -> bool {
        let terms = self.job.terms;
        let ask = || terms.program.with_library(|library| library.is_calm(terms.book, symbol));
        *self.known.calm.entry(symbol).or_insert_with(ask)
    }

    /// Takes an oriented task out of the sequence.
    pub(super) fn start(&mut self, task: &Task, is_ahead: bool) {
        self.graph.heap.count_live(-Task::WORDS);
        self.watch_task(task);
        // A copy of an open array that has been put off once is not put off again.
        let is_due = task.is_refused && task.pair[0].symbol() == Symbol::DUP;
        (self.is_ahead, self.graph.is_ahead) = (is_ahead, is_ahead && !is_due);
    }

    /// The next task to run, started. None ends the reduction.
    pub(super) fn next_task(&mut self) -> Result<Option<Task>, Stop> {
        loop {
            let (task, is_ahead) = match self.with_schedule(Schedule::next)? {
                Next::Run { task, is_ahead } => (task, is_ahead),
                Next::Park(task) => (Task { is_refused: true, ..task }, false),
                Next::Idle => {
                    self.report();
                    if self.graph.heap.is_shared() {
                        self.graph.heap.give_long_lists();
                    }
                    let Some(tasks) = self.job.wait_for_work(self.id) else { return Ok(None) };
                    self.set_company(true);
                    self.with_schedule(|schedule, worker| schedule.begin(tasks, worker.count()));
                    self.limit = self.limit.max(self.count() + 1);
                    continue;
                }
            };
            self.graph.defers_reads = !self.with_schedule(|schedule, _| schedule.leads());
            self.start(&task, is_ahead);
            return Ok(Some(task));
        }
    }

    /// After a stop: leaves the worker's tasks where a census finds them.
    pub(super) fn abandon(&mut self) {
        self.with_schedule(|schedule, worker| {
            let [_, todo] = schedule.tasks();
            if todo.len() > worker.graph.fresh.len() {
                std::mem::swap(todo, &mut worker.graph.fresh);
            }
        });
    }
}

impl super::Job<'_> {
    /// None means that the reduction is over.
    pub(super) fn wait_for_work(&self, worker: usize) -> Option<Tasks> {
        let _doing = doing(Activity::Waiting);
        let tasks = self.crew.take(worker)?;
        std::mem::take(&mut *lock(&self.waker)).leave();
        Some(tasks)
    }
}
