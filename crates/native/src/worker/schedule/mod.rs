//! The order of work. `docs/concurrency.md` has the argument.
//!
//! All pending work is one sequence of tasks, in the serial order. A worker goes through its part of it, and
//! *passes* what it cannot run. There are two reasons to depart from that order, each with a bound:
//!
//! - `tour`: when memory reaches a new height, the consumers of what has been made so far get their turn.
//! - `split`: an idle worker gets a part, and may take only so much memory ahead of the leader.

mod demand;
mod split;
mod tour;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize};

use reknit_core::{Stop, Strategy, Symbol};

use super::checkpoint::Pause;
use super::placement::Core;
use super::{Job, Terms, Worker};
use crate::memory::{Full, Pool, WORD};
use crate::net::{Task, Tasks};
use split::{Pace, Splitting};
use tour::Tour;

/// Work out of order gives up after leaving so many tasks, since each costs more than it would in order.
const PATIENCE: usize = 1024;
/// Under the space strategy a batch is so many times smaller.
const SPACE_BATCHES: u64 = 128;

/// Why the stack is unwound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Turn {
    /// Memory has reached the ceiling.
    Tour,
    /// Another worker has nothing to do.
    Split,
    /// This one is too far ahead, or the leader wants its part.
    Rest,
    /// The terms are scattered over the heap.
    Tidy,
}

/// A part on its way to another worker.
pub(super) struct Work {
    pub tasks: Tasks,
    /// Where its giver goes on running.
    giver: Core,
}

/// What the workers of a job share. Bytes are counted from the start of the reduction.
pub(super) struct Policy {
    /// The bytes that a producer may take before its consumers get their turn.
    batch: i64,
    /// The bytes that were taken ahead of the serial order, and that the leader has not come to.
    ahead: AtomicI64,
    /// When the other live bytes pass this, the leader starts a tour.
    ceiling: AtomicI64,
    /// What those that are ahead go by. It follows the ceiling only step by step, or what they took would raise it.
    need: AtomicI64,
    /// Whether the ceiling leaves room for a producer whose consumers are no stream.
    is_filling: AtomicBool,
    /// The tasks that a tour may add.
    width: AtomicUsize,
    /// What the terms of the reduction took at its start.
    pub start: u64,
    pace: Pace,
}

/// One worker's part: the tasks that it has passed, and those that it has not come to.
pub(super) struct Schedule {
    passed: Tasks,
    todo: Tasks,
    /// Its share of [`Policy::ahead`] that no task carries.
    debt: i64,
    tour: Option<Tour>,
    /// Whether the last task was a `Dup`. It takes its memory at once, and what follows it is not to blame.
    was_copy: bool,
    splitting: Splitting,
}

impl Policy {
    pub fn new(terms: &Terms) -> Policy {
        let batches = if terms.options.strategy == Strategy::Space { SPACE_BATCHES } else { 1 };
        let batch = terms.tuning.batch.div_ceil(batches) as i64;
        Policy {
            batch,
            ahead: AtomicI64::new(0),
            ceiling: AtomicI64::new(batch),
            need: AtomicI64::new(batch),
            is_filling: AtomicBool::new(false),
            width: AtomicUsize::new(tour::FIRST_WIDTH),
            start: 0,
            pace: Pace::new(terms.tuning),
        }
    }
}

impl Schedule {
    pub fn new(job: &Job, pool: &Arc<Pool>) -> Schedule {
        Schedule {
            passed: Tasks::new(pool),
            todo: Tasks::new(pool),
            debt: 0,
            tour: None,
            was_copy: false,
            splitting: Splitting::new(job),
        }
    }

    /// Puts the tasks that the last step made in its place.
    #[inline]
    pub fn adopt(&mut self, fresh: &mut Tasks) -> Result<(), Full> {
        self.todo.prepend(fresh)
    }

    fn len(&self) -> usize {
        self.passed.len() + self.todo.len()
    }

    fn rewind(&mut self) -> Result<(), Full> {
        self.todo.prepend(&mut self.passed)
    }

    /// The tasks, those that are likely to run soon first.
    pub fn nearest(&mut self) -> impl Iterator<Item = &mut Task> {
        self.passed.iter_mut().chain(self.todo.iter_mut())
    }
}

impl Worker<'_> {
    fn leads(&self) -> bool {
        self.job.crew.leads(self.id)
    }

    /// Whether all work that comes before the current call has been done.
    pub(super) fn is_in_order(&self) -> bool {
        self.leads()
            && self.schedule.passed.is_empty()
            && self.graph.fresh.is_empty()
            && !self.schedule.splitting.was_ahead
    }

    /// The live bytes that the serial order accounts for.
    fn serial_bytes(&self) -> i64 {
        self.job.totals.live.load(Relaxed) + self.graph.heap.context.live
            - self.job.policy.ahead.load(Relaxed)
    }

    /// Notes the worker's change in live bytes. Whatever the leader does is in order, and settles its debt.
    pub(super) fn note_growth(&mut self, growth: i64) {
        let debt = if self.leads() { 0 } else { (self.schedule.debt + growth).max(0) };
        let change = debt - std::mem::replace(&mut self.schedule.debt, debt);
        if change != 0 {
            self.job.policy.ahead.fetch_add(change, Relaxed);
        }
    }

    /// At a checkpoint: whether to change the order of work.
    pub(super) fn choose_turn(&mut self, pause: Option<Pause>) -> Result<Option<Turn>, Full> {
        let (crew, leads) = (&self.job.crew, self.leads());
        if leads && self.graph.heap.is_shared() && crew.active() == 1 && crew.is_alone(self.id) {
            self.graph.heap.context.shared = 0;
        }
        Ok(if !leads && (crew.is_recalled() || self.is_too_far_ahead()) {
            Some(Turn::Rest)
        } else if leads && self.is_at_ceiling() {
            Some(Turn::Tour)
        } else if self.try_split(pause.is_some())? {
            Some(Turn::Split)
        } else {
            pause.is_some_and(|pause| self.should_tidy(pause.partner)).then_some(Turn::Tidy)
        })
    }

    pub(super) fn take_turn(&mut self, turn: Turn) -> Result<(), Stop> {
        match turn {
            Turn::Tour => self.start_tour()?,
            Turn::Split => self.split_unwound()?,
            Turn::Rest => _ = self.rest()?,
            Turn::Tidy => self.tidy(),
        }
        // One interaction is always let through, so that no series of turns can stall the run.
        self.limit = self.limit.max(self.count() + 1);
        Ok(())
    }

    /// The next task to run, oriented. One that is blocked is to wait in its wire. None ends the reduction.
    pub(super) fn next_task(&mut self) -> Result<Option<Task>, Stop> {
        loop {
            if self.tour_widens() {
                self.end_tour()?;
            }
            let leads = self.leads();
            if leads && !self.schedule.passed.is_empty() && self.schedule.tour.is_none() && !self.keeps_cut()
            {
                self.schedule.rewind()?;
            }
            let is_patient = leads || self.schedule.passed.len() < PATIENCE;
            let Some(mut task) = self.schedule.todo.pop_front() else {
                if self.schedule.tour.is_some() {
                    self.end_tour()?;
                } else if !self.find_work()? {
                    return Ok(None);
                }
                continue;
            };
            task.pair = self.orient(task.pair);
            let is_first = leads && self.schedule.passed.is_empty();
            // Such a copy is put off only once, since a tour may come back for it.
            let is_costly = !is_first && self.graph.copies_open_array(&mut task.pair);
            let is_put_off = is_costly && !std::mem::replace(&mut task.is_refused, true);
            let is_blocked = is_put_off || self.obstacle(task.pair).is_some();
            if (is_blocked && !is_first) || !is_patient || (!is_blocked && self.tour_skips(&mut task)) {
                self.pass(Task { is_woken: task.is_woken || task.pair[1].is_wire(), ..task })?;
                if !is_patient && !self.rest()? {
                    return Ok(None);
                }
                continue;
            }
            self.schedule.debt += i64::from(task.debt) * WORD as i64;
            (self.schedule.splitting.was_ahead, self.graph.is_ahead) = (!is_first, !is_first && !is_costly);
            self.schedule.was_copy = task.pair[0].symbol() == Symbol::DUP;
            return Ok(Some(Task { is_refused: task.is_refused || is_blocked, ..task }));
        }
    }

    /// Leaves a task behind. It carries the worker's debt from here on, until the leader comes to it.
    fn pass(&mut self, mut task: Task) -> Result<(), Full> {
        self.charge_debt(&mut task);
        self.schedule.passed.push_back(task)
    }

    fn charge_debt(&mut self, task: &mut Task) {
        let words =
            u32::try_from(self.schedule.debt / WORD as i64).unwrap_or(u32::MAX).min(u32::MAX - task.debt);
        task.debt += words;
        self.schedule.debt -= i64::from(words) * WORD as i64;
    }

    /// After a stop: leaves the worker's tasks where a census finds them.
    pub(super) fn abandon(&mut self) {
        if self.schedule.todo.len() > self.graph.fresh.len() {
            std::mem::swap(&mut self.schedule.todo, &mut self.graph.fresh);
        }
    }
}
