//! Keeps a producer from running far ahead of its consumers.
//!
//! When memory passes the ceiling, the leader takes back all parts, and goes through them once. It passes the
//! producer, and runs what can consume. Then it sets the next ceiling, and goes back to the serial order, or
//! to the producer that a stream is waiting for.

use std::sync::atomic::Ordering::Relaxed;

use reknit_core::{Strategy, Urgency};

use super::PATIENCE;
use crate::memory::{Full, WORD};
use crate::net::Task;
use crate::sampler::{Activity, doing};
use crate::worker::Worker;

/// The tasks that the first tour may add.
pub(super) const FIRST_WIDTH: usize = 64;
/// After a tour that added more, the next may add so many times as many. While the producer goes on, it comes at
/// so many times the memory.
const WIDENING: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Tour {
    /// The serial bytes when the ceiling was reached.
    height: i64,
    /// The number of tasks then.
    tasks: usize,
    /// Whether the ceiling has been set again since, and a producer is running out of turn.
    is_pulling: bool,
}

impl Worker<'_> {
    fn saves_space(&self) -> bool {
        self.job.terms.options.strategy == Strategy::Space
    }

    pub(super) fn is_at_ceiling(&self) -> bool {
        self.serial_bytes() > self.job.policy.ceiling.load(Relaxed)
    }

    /// The bytes up to the next ceiling. They grow with the memory that turns out to be needed, so a program
    /// makes few tours in vain, and with the tasks that a tour goes through.
    fn allowance(&self, was_in_vain: bool) -> i64 {
        let tasks = self.schedule.len() as i64 * Task::WORDS * WORD as i64;
        let (needed, part) =
            (if was_in_vain { self.serial_bytes() } else { tasks }, if self.saves_space() { 8 } else { 2 });
        self.job.policy.batch.max(needed / part)
    }

    /// After a quantum that took no memory: the producer that a widening tour made room for is done.
    pub(in crate::worker) fn lower_ceiling(&self) {
        let policy = &self.job.policy;
        if policy.is_filling.load(Relaxed) && self.schedule.tour.is_none() && self.leads() {
            let lower = policy.ceiling.load(Relaxed).min(self.serial_bytes() + self.allowance(true));
            policy.is_filling.store(false, Relaxed);
            policy.ceiling.store(lower, Relaxed);
            policy.need.store(lower.max(policy.batch), Relaxed);
        }
    }

    /// Takes back the other parts. Returns whether there were any.
    fn recall(&mut self) -> Result<bool, Full> {
        let waiting = doing(Activity::Waiting);
        let parts = if self.job.threads == 1 { Vec::new() } else { self.job.crew.recall() };
        drop(waiting);
        let has_parts = !parts.is_empty();
        parts.into_iter().try_for_each(|part| self.schedule.todo.append(part.tasks))?;
        Ok(has_parts)
    }

    pub(super) fn start_tour(&mut self) -> Result<(), Full> {
        let (policy, height) = (&self.job.policy, self.serial_bytes());
        if self.schedule.tour.is_none() {
            self.schedule.nearest().for_each(|task| task.is_source = false);
        }
        let culprits = usize::from(!self.schedule.was_copy);
        self.schedule.todo.iter_mut().take(culprits).for_each(|task| task.is_source = true);
        if let Some(tour) = self.schedule.tour.filter(|tour| !tour.is_pulling) {
            // A consumer has turned out to produce.
            self.mark_sources();
            policy.ceiling.store(height + policy.batch / 4, Relaxed);
            return if height - tour.height > self.allowance(true) { self.end_tour() } else { Ok(()) };
        }
        self.recall()?;
        self.schedule.rewind()?;
        self.mark_sources();
        self.schedule.tour = Some(Tour { height, tasks: self.schedule.len(), is_pulling: false });
        policy.ceiling.store(height + self.allowance(true) / 2, Relaxed);
        Ok(())
    }

    /// Whether the tour's consumers leave more and more tasks, as a sort of an unfinished list does. A stream
    /// leaves none.
    pub(super) fn tour_widens(&self) -> bool {
        self.schedule
            .tour
            .is_some_and(|tour| self.schedule.len() > tour.tasks + self.job.policy.width.load(Relaxed))
    }

    /// A call on a number has nothing to consume.
    fn mark_sources(&mut self) {
        for task in self.schedule.todo.iter_mut() {
            task.is_source |= task.pair.iter().any(|word| word.is_int());
        }
    }

    /// Whether a tour passes a task that could run. The space strategy knows which pairs take memory. It lets
    /// machine code run one only if all that can follow from it takes none.
    pub(super) fn tour_skips(&mut self, task: &mut Task) -> bool {
        match self.schedule.tour {
            Some(Tour { is_pulling: false, .. }) if self.saves_space() => {
                let (terms, symbol) = (self.job.terms, task.pair[0].symbol());
                let is_calm = || terms.program.with_library(|library| library.is_calm(terms.book, symbol));
                let grows = self.urgency(task.pair) == Urgency::Grows;
                task.is_refused |= !grows && !*self.known.calm.entry(symbol).or_insert_with(is_calm);
                task.is_source = grows;
                grows
            }
            tour => tour.is_some() && task.is_source,
        }
    }

    pub(super) fn end_tour(&mut self) -> Result<(), Full> {
        let Some(tour @ Tour { height, .. }) = self.schedule.tour else { return Ok(()) };
        if self.schedule.todo.is_empty() && self.recall()? {
            return Ok(());
        }
        self.schedule.rewind()?;
        let (policy, bytes) = (&self.job.policy, self.serial_bytes());
        let (has_widened, was_in_vain) = (self.tour_widens(), height - bytes < policy.batch / 4);
        let need = bytes + self.allowance(was_in_vain);
        policy.need.store(need.min(2 * policy.need.load(Relaxed)).max(policy.batch), Relaxed);
        let is_filling = has_widened && was_in_vain && !self.saves_space();
        policy.is_filling.store(is_filling, Relaxed);
        policy.ceiling.store(if is_filling { need.max(bytes * WIDENING as i64) } else { need }, Relaxed);
        if has_widened {
            policy.width.store(policy.width.load(Relaxed).saturating_mul(WIDENING).min(PATIENCE), Relaxed);
        }
        self.schedule.tour = None;
        if !has_widened && let Some(position @ 1..) = self.demanded() {
            let rest = self.schedule.todo.split_off(position)?;
            self.schedule.passed = std::mem::replace(&mut self.schedule.todo, rest);
            self.schedule.todo.iter_mut().take(1).for_each(|task| task.is_source = false);
            self.schedule.tour = Some(Tour { is_pulling: true, ..tour });
        }
        Ok(())
    }
}
