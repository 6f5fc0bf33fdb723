//! A worker: one thread's loop over tasks, and all that interrupts it.

mod checkpoint;
mod crew;
mod demand;
mod interpret;
mod job;
mod locality;
mod miss;
mod placement;
mod policy;
mod record;
mod services;
mod space;
mod stack;
mod watch;

use reknit_codegen::Meter;
use reknit_core::{Stop, Strategy, Symbol};
use reknit_schedule::{Net, Schedule};

use crate::memory::Charge;
use crate::net::{Graph, Task, Tasks};
use crate::sampler::{Activity, Probe};
use interpret::Known;
pub(crate) use job::{Job, Kept, Terms};
use locality::Locality;
use stack::Hatch;
use watch::Watch;

/// Why the stack is unwound.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// The schedule changes the order of work.
    Reorder,
    /// The terms are scattered over the heap.
    Tidy,
}

struct Worker<'a> {
    job: &'a Job<'a>,
    /// Its number in the crew.
    id: usize,
    graph: &'a mut Graph,
    known: &'a mut Known,
    /// Starts another worker, with its number and a seed for its `rand`.
    hire: &'a dyn Fn(usize, u64),
    hatch: Option<Hatch>,
    /// The bytes of stack that machine code may use, and those that it has used.
    stack: (u64, Charge),
    /// The meter as machine code was last given it.
    meter: Meter,
    /// The count at which the quantum is over.
    limit: u64,
    /// The count that the job's totals include.
    reported: u64,
    /// The count when the current task began.
    started: u64,
    /// While set, every call becomes a task instead of running.
    is_unwinding: bool,
    /// What is to be done once the stack is empty.
    turn: Option<Turn>,
    /// Whether the current task began while earlier work was pending.
    is_ahead: bool,
    /// None while it is asking the worker.
    schedule: Option<Box<Schedule<Tasks>>>,
    /// When it next sets stray cells aside.
    next_sorting: u64,
    locality: Locality,
    watch: Option<Watch<'a>>,
    /// The address of the thread's [`Probe`], for the trampolines.
    probe: usize,
}

impl<'a> Worker<'a> {
    fn new(
        job: &'a Job<'a>,
        id: usize,
        graph: &'a mut Graph,
        known: &'a mut Known,
        hire: &'a dyn Fn(usize, u64),
    ) -> Self {
        let context = &mut graph.heap.context;
        (context.count, context.allocations, context.live, context.peak) = (0, 0, 0, 0);
        let schedule = Some(Box::new(Schedule::new(id, job.policy, Tasks::new(&graph.heap.pool))));
        let stack = (0, Charge::new(&graph.heap.pool));
        Worker {
            job,
            id,
            graph,
            known,
            hire,
            hatch: None,
            stack,
            meter: Meter::default(),
            limit: 0,
            reported: 0,
            started: 0,
            is_unwinding: false,
            turn: None,
            is_ahead: false,
            schedule,
            next_sorting: 0,
            locality: Locality::default(),
            watch: job.terms.program.sampler.as_ref().map(Watch::new),
            probe: Probe::with(|probe| std::ptr::from_ref(probe).expose_provenance()),
        }
    }

    fn count(&self) -> u64 {
        self.graph.heap.context.count as u64
    }

    fn is_due(&self) -> bool {
        self.count() >= self.limit
    }

    /// Works until the reduction is over.
    fn drive(&mut self) -> Result<(), Stop> {
        if let Some(recording) = &self.job.terms.tuning.recording {
            self.record(recording)?;
        } else if self.job.terms.options.strategy == Strategy::Space {
            self.follow_urgency()?;
        }
        loop {
            self.with_schedule(|schedule, worker| schedule.adopt(&mut worker.graph.fresh))?;
            if self.is_due() && self.turn.is_none() {
                self.checkpoint(None)?;
            }
            if self.turn == Some(Turn::Tidy) {
                self.tidy();
            }
            let Some(task) = self.next_task()? else { return Ok(()) };
            if self.turn.take().is_some() {
                // One interaction is always let through, so that no series of turns can stall the run.
                self.limit = self.limit.max(self.count() + 1);
            }
            let before = (self.is_ahead && task.pair[0].symbol() == Symbol::DUP).then(|| self.live());
            self.run(task)?;
            if let Some(before) = before {
                self.with_schedule(|schedule, worker| schedule.note_copy((worker.live() - before).max(0)));
            }
        }
    }

    fn run(&mut self, task: Task) -> Result<(), Stop> {
        let [agent, partner] = task.pair;
        if partner.is_wire() {
            return Ok(self.graph.link(agent, partner)?);
        }
        let gate = self.job.terms.program.gate.get().filter(|_| !task.is_refused);
        match gate.and_then(|gate| Some((gate, gate.entry(agent.symbol())?))) {
            Some((gate, code)) => {
                let agent = self.graph.thaw(agent)?;
                self.graph.resolve_arguments(agent, partner);
                self.started = self.count();
                self.wind_meter();
                self.watch_activity(Activity::Rules);
                self.enter(gate, code, [partner, agent.word()]);
                self.watch_activity(Activity::Runtime);
                self.read_meter();
                self.is_unwinding = false;
                Ok(())
            }
            None => self.interpret_cold(task.pair),
        }
    }
}
