//! A worker: one thread's loop over pairs, and all that interrupts it.

mod checkpoint;
mod crew;
mod growth;
mod interpret;
mod job;
mod locality;
mod miss;
mod placement;
mod retreat;
mod services;
mod sharing;
mod space;
mod spread;
mod stack;

use reknit_core::{Stop, Strategy};

use crate::net::{Graph, Pair};
use checkpoint::Turn;
use growth::Growth;
pub(crate) use interpret::Known;
pub(crate) use job::{Job, Terms};
use locality::Locality;
use retreat::Retreats;
use sharing::Sharing;
use stack::Hatch;
pub(crate) use stack::Stack;

struct Worker<'a> {
    job: &'a Job<'a>,
    graph: &'a mut Graph,
    known: &'a mut Known,
    /// Starts another worker, with a seed for its `rand`.
    hire: &'a dyn Fn(u64),
    hatch: Option<Hatch>,
    /// The count that the job's totals include.
    reported: u64,
    /// While set, every call moves to the heap instead of running. It has the number of older pairs.
    unwinding: Option<(Turn, usize)>,
    /// The consumers that were woken by the results of the calls being unwound, innermost first.
    woken: Vec<Pair>,
    growth: Growth,
    sharing: Sharing,
    retreats: Retreats,
    locality: Locality,
}

impl<'a> Worker<'a> {
    fn new(job: &'a Job<'a>, graph: &'a mut Graph, known: &'a mut Known, hire: &'a dyn Fn(u64)) -> Self {
        let context = &mut graph.heap.context;
        (context.count, context.limit, context.allocations, context.live, context.peak) = (0, 0, 0, 0, 0);
        context.blocked = 0;
        let (growth, sharing) = (Growth::new(&graph.heap, job.terms.tuning), Sharing::new(job));
        Worker {
            job,
            graph,
            known,
            hire,
            hatch: None,
            reported: 0,
            unwinding: None,
            woken: Vec::new(),
            growth,
            sharing,
            retreats: Retreats::default(),
            locality: Locality::default(),
        }
    }

    fn count(&self) -> u64 {
        self.graph.heap.context.count
    }

    fn is_due(&self) -> bool {
        self.count() >= self.graph.heap.context.limit
    }

    /// Works until the reduction is over.
    fn drive(&mut self) -> Result<(), Stop> {
        if self.job.terms.options.strategy == Strategy::Space {
            return self.drive_by_urgency();
        }
        loop {
            while let Some(pair) = self.graph.pairs.pop() {
                if self.is_due() && self.unwinding.is_none() {
                    self.checkpoint(0, pair[1])?;
                }
                if self.unwinding.is_some() {
                    self.graph.pairs.push(pair);
                } else {
                    self.graph.start_pair();
                    match self.job.terms.program.gate.get().and_then(|gate| Some((gate, gate.entry(pair)?))) {
                        Some((gate, (code, args))) => self.enter(gate, code, args),
                        None => self.interpret_cold(pair, 1)?,
                    }
                }
                if let Some((turn, older)) = self.unwinding.take() {
                    self.take_turn(turn, older)?;
                }
            }
            if !self.resume_rested()? && !self.find_work()? {
                return Ok(());
            }
        }
    }
}
