//! Between two quanta: counts and limits.
//!
//! Every change of order is made the same way. The meter is left due, so each pending call hands its work to
//! the runtime as tasks. When the stack is empty, the schedule has them all, in their order.

use std::sync::atomic::Ordering::Relaxed;

use reknit_codegen::{Meter, SMALL_FRAME};
use reknit_core::{MAX_INT, Stop};
use reknit_ir::Word;
use reknit_schedule::{Net, TOLERANCE};

use super::{Turn, Worker};
use crate::memory::WORD;

/// An interaction adds at most the frames of an entry, a function, and a variant that it passes the call to.
const STACK_PER_INTERACTION: u64 = 3 * SMALL_FRAME as u64;

/// About the nanoseconds that it takes to turn a byte of the stack into tasks, and to run those later.
const UNWINDING_TIME: u64 = 4;

/// Where machine code has stopped for a checkpoint.
#[derive(Clone, Copy)]
pub(super) struct Pause {
    /// The bytes of its stack.
    pub depth: u64,
    /// The term that it is about to walk.
    pub partner: Word,
}

impl Worker<'_> {
    /// Gives machine code what is left of the quantum.
    pub(super) fn wind_meter(&mut self) {
        let fuel = if self.is_unwinding { 0 } else { self.limit.saturating_sub(self.count()) };
        self.meter = Meter::with_fuel(fuel as u32);
        self.graph.heap.context.meter = self.meter;
    }

    /// Takes in what machine code has counted.
    pub(super) fn read_meter(&mut self) {
        let context = &mut self.graph.heap.context;
        let (interactions, words) = context.meter.since(std::mem::replace(&mut self.meter, context.meter));
        context.count = (context.count + interactions as i64).min(MAX_INT);
        context.live += words * WORD as i64;
    }

    /// Adds the worker's counts to the job's. Returns the interactions of all.
    pub(super) fn report(&mut self) -> u64 {
        let (context, totals) = (&mut self.graph.heap.context, &self.job.totals);
        let growth = std::mem::take(&mut context.live);
        let before = totals.live.fetch_add(growth, Relaxed);
        if self.job.terms.options.count_memory {
            totals.allocations.fetch_add(std::mem::take(&mut context.allocations), Relaxed);
            totals.stores.fetch_add(std::mem::take(&mut context.stores), Relaxed);
            totals.peak.fetch_max(before + std::mem::take(&mut context.peak), Relaxed);
        }
        if context.frozen > 0 {
            totals.frozen.fetch_add(std::mem::take(&mut context.frozen), Relaxed);
        }
        self.with_schedule(|schedule, worker| schedule.note_growth(&worker.job.crew.signals, growth));
        let (count, most) = (self.count(), MAX_INT as u64);
        let new = count.saturating_sub(std::mem::replace(&mut self.reported, count));
        let add = |total: u64| Some((total + new).min(most));
        totals.interactions.fetch_update(Relaxed, Relaxed, add).map_or(most, |total| (total + new).min(most))
    }

    /// The depth past which the stack is unwound.
    pub(super) fn max_depth(&self) -> u64 {
        self.job.terms.tuning.depth.min(self.stack.0 / 2)
    }

    /// Starts the next quantum, or asks for a turn.
    pub(super) fn checkpoint(&mut self, pause: Option<Pause>) -> Result<(), Stop> {
        let has_grown = self.graph.heap.context.live > 0;
        let (total, terms, depth) = (self.report(), self.job.terms, pause.map_or(0, |pause| pause.depth));
        terms.run.control.interactions.store(total, Relaxed);
        terms.run.control.bytes.store(self.graph.heap.pool.bytes(), Relaxed);
        self.watch.iter().for_each(|watch| watch.sampler.drain());
        // If another worker has stopped the job, its reason is the one that counts.
        if terms.run.control.interrupt.load(Relaxed) || self.job.crew.is_over() {
            return Err(Stop::Interrupted);
        }
        let allowed =
            terms.run.max_interactions.unwrap_or(u64::MAX).checked_sub(total).ok_or(Stop::Interactions)?;
        self.stack.1.raise(depth)?;
        self.job.charge_shadows()?;
        if self.graph.heap.is_shared() {
            self.graph.heap.donate(has_grown);
            let start = self.now();
            if start >= self.next_sorting {
                self.graph.heap.set_strays_aside();
                self.next_sorting = start + 2 * TOLERANCE * self.now().saturating_sub(start);
            }
        }
        if self.count() > MAX_INT as u64 / 2 {
            // Only sharing can count this far. The job's total stays, and the quantum must still end.
            (self.graph.heap.context.count, self.reported) = (0, 0);
        }

        self.turn = if self.graph.notes_holders {
            None
        } else if self
            .with_schedule(|schedule, worker| schedule.checkpoint(worker, total, depth * UNWINDING_TIME))
        {
            Some(Turn::Reorder)
        } else {
            pause.is_some_and(|pause| self.should_tidy(pause.partner)).then_some(Turn::Tidy)
        };
        let has_tasks = !self.graph.fresh.is_empty();
        self.is_unwinding = pause.is_some() && (self.turn.is_some() || has_tasks || depth > self.max_depth());
        let room = self.stack.0.saturating_sub(depth.min(self.max_depth())) / STACK_PER_INTERACTION;
        self.limit = self.count() + self.job.quantum.min(room).min(allowed.saturating_add(1));
        Ok(())
    }
}
