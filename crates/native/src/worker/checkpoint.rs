//! Between two quanta: limits, counts, and the decision to change the order of work.
//!
//! Every change of order is made the same way. The limit is set to 0, so each pending call misses and
//! moves to the heap. When the stack is empty, the driver has them as pairs, and sorts them.

use std::sync::atomic::Ordering::Relaxed;

use reknit_core::{Stop, Strategy};
use reknit_ir::Word;

use super::{Stack, Worker};

/// Why the stack is being unwound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Turn {
    /// It is too deep.
    Flatten,
    /// Another worker has nothing to do.
    Share,
    /// The heap is growing, and other work may free it.
    Rest,
    /// Most calls find that their input is not there yet.
    Retreat,
    /// The terms are scattered over the heap.
    Tidy,
}

impl Worker<'_> {
    /// Adds the worker's counts to the job's, and returns the interactions of all.
    pub(super) fn report(&mut self) -> u64 {
        let (context, totals) = (&mut self.graph.heap.context, &self.job.totals);
        if self.job.terms.options.count_memory {
            totals.allocations.fetch_add(std::mem::take(&mut context.allocations), Relaxed);
            let before = totals.live.fetch_add(std::mem::take(&mut context.live), Relaxed);
            totals.peak.fetch_max(before + std::mem::take(&mut context.peak), Relaxed);
        }
        let new = context.count - std::mem::replace(&mut self.reported, context.count);
        totals.interactions.fetch_add(new, Relaxed) + new
    }

    /// Starts the next quantum, or the unwinding of a stack of this depth in bytes. `partner` is the
    /// term that is to be walked next.
    pub(super) fn checkpoint(&mut self, depth: u64, partner: Word) -> Result<(), Stop> {
        let (total, terms) = (self.report(), self.job.terms);
        terms.run.control.interactions.store(total, Relaxed);
        terms.run.control.bytes.store(self.graph.heap.pool.bytes(), Relaxed);
        // If another worker has stopped the job, its reason is the one that counts.
        if terms.run.control.interrupt.load(Relaxed) || self.job.crew.is_over() {
            return Err(Stop::Interrupted);
        }
        let allowed =
            terms.run.max_interactions.unwrap_or(u64::MAX).checked_sub(total).ok_or(Stop::Interactions)?;
        self.graph.heap.donate();

        let turn =
            if terms.options.strategy == Strategy::Fast { self.choose_turn(depth, partner) } else { None };
        self.unwinding = turn.map(|turn| (turn, self.graph.pairs.len()));
        let quantum = terms.tuning.quantum.min(Stack::room(depth)).min(allowed.saturating_add(1));
        self.graph.heap.context.limit = if turn.is_some() { 0 } else { self.count() + quantum };
        Ok(())
    }

    fn choose_turn(&mut self, depth: u64, partner: Word) -> Option<Turn> {
        let tuning = self.job.terms.tuning;
        let is_starved = std::mem::take(&mut self.graph.heap.context.blocked) > tuning.starved;
        if is_starved && self.may_retreat() {
            Some(Turn::Retreat)
        } else if self.growth.is_due(&self.graph.heap) {
            Some(Turn::Rest)
        } else if self.try_sharing() {
            Some(Turn::Share)
        } else if self.should_tidy(partner) {
            Some(Turn::Tidy)
        } else {
            (depth > tuning.depth).then_some(Turn::Flatten)
        }
    }

    /// Sorts the pairs that unwinding made, which come after `older` others.
    pub(super) fn take_turn(&mut self, turn: Turn, older: usize) -> Result<(), Stop> {
        // The innermost call came first, and is to go on first.
        self.graph.pairs[older..].reverse();
        let calls = std::mem::take(&mut self.graph.heap.context.blocked).max(0) as u64;
        let calls = calls + (self.graph.pairs.len() - older) as u64;
        match turn {
            Turn::Flatten => {}
            Turn::Tidy => self.tidy(),
            Turn::Share => self.share_unwound(calls)?,
            Turn::Rest => self.rest(older)?,
            Turn::Retreat => self.retreat(older)?,
        }
        self.woken.reverse();
        self.graph.adopt(&std::mem::take(&mut self.woken))?;
        // One interaction is always let through, so that no series of turns can stall the run.
        self.graph.heap.context.limit = self.count() + 1;
        Ok(())
    }
}
