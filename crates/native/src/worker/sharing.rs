//! When to give work away. Each try has a cost, so tries that gain nothing become rarer.

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use reknit_core::Stop;

use super::job::Work;
use super::placement::Core;
use super::{Job, Worker};
use crate::Tuning;
use crate::memory::Full;
use crate::net::Pair;

/// Of so many oldest pairs, every second one is given away.
const DEALT: usize = 256;
/// After a try that gained nothing, up to so many older pairs are given away all at once.
const CLEARED: usize = 4096;
/// A loop that starts so many calls which are ready to run is no pipeline.
const SPREAD: usize = 8;
/// Sharing gained if two workers ran together for this part of all the work since one last ran out.
/// For less, it only moves the terms from one core's cache to another's.
const WORTHWHILE_PART: u64 = 16;
/// The bounds of that part, in quanta.
const WORTHWHILE_QUANTA: RangeInclusive<u64> = 2..=16;

/// What the workers of a job have learnt about sharing.
pub(super) struct Pace {
    /// The interactions that a worker lets pass between two tries.
    interval: AtomicU64,
    /// The job's interactions when a worker last ran out of work.
    last_idle: AtomicU64,
    /// Whether that work had gained nothing by being shared.
    was_in_vain: AtomicBool,
    /// Whether to spread the outermost call before sharing. Each try in vain changes the way.
    spreads: AtomicBool,
}

#[derive(Clone, Copy)]
pub(super) struct Sharing {
    /// The count at the last try, plus what that try cost.
    last: u64,
    /// What is added to the interval after tries that found nothing to give.
    reluctance: u64,
    /// This worker's count and the total when it last took work.
    taken: (u64, u64),
}

impl Pace {
    pub fn new(tuning: &Tuning) -> Pace {
        Pace {
            interval: AtomicU64::new(*tuning.share_interval.start()),
            last_idle: AtomicU64::new(0),
            was_in_vain: AtomicBool::new(false),
            spreads: AtomicBool::new(false),
        }
    }

    /// Notes that a worker ran out of work at `total`, after `overlap` interactions beside others.
    fn learn(&self, total: u64, overlap: u64, tuning: &Tuning) {
        let part = total.saturating_sub(self.last_idle.swap(total, Relaxed)) / WORTHWHILE_PART;
        let (least, most) = WORTHWHILE_QUANTA.into_inner();
        let gained = overlap >= part.clamp(least * tuning.quantum, most * tuning.quantum);
        self.was_in_vain.store(!gained, Relaxed);
        self.spreads.fetch_xor(!gained, Relaxed);
        let interval = self.interval.load(Relaxed);
        let interval = if gained { interval / 4 } else { 2 * interval + 1 };
        let (least, most) = tuning.share_interval.clone().into_inner();
        self.interval.store(interval.clamp(least, most), Relaxed);
    }
}

impl Sharing {
    pub fn new(job: &Job) -> Sharing {
        let total = job.totals.interactions.load(Relaxed);
        Sharing { last: job.terms.tuning.warm_up.saturating_sub(total), reluctance: 0, taken: (0, total) }
    }
}

impl Worker<'_> {
    /// Shares a pair if a try is due. Returns true if there is none, and the stack should be unwound.
    pub(super) fn try_sharing(&mut self) -> bool {
        let (job, Sharing { last, reluctance, .. }) = (self.job, self.sharing);
        if !job.crew.wants_work() || self.count() <= last + reluctance + job.pace.interval.load(Relaxed) {
            return false;
        }
        // If some older pairs came to nothing, the others are likely no better, and would each cost a try.
        let clears = job.pace.was_in_vain.load(Relaxed) && self.graph.pairs.len() <= CLEARED;
        let pairs = if clears { self.graph.pairs.drain(..).collect() } else { self.deal(0) };
        !self.offer(pairs)
    }

    /// Shares what came of moving so many pending calls to the heap.
    pub(super) fn share_unwound(&mut self, calls: u64) -> Result<(), Stop> {
        let (tuning, pairs) = (self.job.terms.tuning, self.choose_unwound()?);
        if !self.offer(pairs) {
            let reluctance = (2 * self.sharing.reluctance + tuning.quantum).min(*tuning.share_interval.end());
            self.sharing = Sharing { last: self.count(), reluctance, ..self.sharing };
        }
        self.sharing.last += calls * tuning.unwinding_cost;
        Ok(())
    }

    /// Takes out the pairs to give away.
    fn choose_unwound(&mut self) -> Result<Vec<Pair>, Stop> {
        // The consumers of one call are all there is to run beside it. Those of several soon block again.
        if self.graph.pairs.len() < 2 {
            let calls = self.graph.split_off(0)?;
            self.graph.adopt(&std::mem::take(&mut self.woken))?;
            self.graph.adopt(&calls)?;
        }
        let is_two = self.graph.pairs.len() == 2;
        if self.graph.pairs.len() >= 2 && self.job.pace.spreads.load(Relaxed) {
            let inner = self.graph.split_off(1)?;
            let started = self.spread()?;
            if started.len() >= SPREAD {
                self.graph.adopt(&inner)?;
                return Ok(started);
            }
            self.graph.adopt(&started)?;
            self.graph.adopt(&inner)?;
        }
        // Two pairs may be a pipeline, in which the newer is ahead in the list. The taker starts late,
        // so it must get that one: the stages that follow then queue up for it.
        Ok(if is_two { self.graph.pairs.pop().into_iter().collect() } else { self.deal(1) })
    }

    /// Takes out every second of the oldest pairs, but never the newest `kept`.
    fn deal(&mut self, kept: usize) -> Vec<Pair> {
        let pairs = &mut self.graph.pairs;
        let (dealt, mut gives) = (pairs.len().saturating_sub(kept).min(DEALT), false);
        let alternate = |_: &mut _| {
            gives = !gives;
            gives
        };
        pairs.extract_if(..dealt, alternate).collect()
    }

    /// Gives away these pairs, or else some that rest. Returns whether there were any.
    fn offer(&mut self, pairs: Vec<Pair>) -> bool {
        let Some(pairs) = Some(pairs).filter(|pairs| !pairs.is_empty()).or_else(|| self.take_rested()) else {
            return false;
        };
        let last = self.count() + self.graph.pairs.len() as u64;
        self.sharing = Sharing { last, reluctance: 0, ..self.sharing };
        self.graph.heap.context.shared = 1;
        if self.job.crew.offer(Work { pairs, giver: Core::current() }) {
            (self.hire)(self.graph.rng.bits());
        }
        std::thread::yield_now();
        true
    }

    /// Waits for work from the others. Returns false when the reduction is over.
    pub(super) fn find_work(&mut self) -> Result<bool, Full> {
        let job = self.job;
        if job.threads == 1 || self.graph.heap.context.shared == 0 {
            return Ok(false);
        }
        let (own, total) = (self.count() - self.sharing.taken.0, self.report());
        let others = (total - self.sharing.taken.1).saturating_sub(own);
        job.pace.learn(total, own.min(others), job.terms.tuning);

        self.graph.heap.give_lists();
        let Some(Work { pairs, giver }) = job.crew.next() else { return Ok(false) };
        if job.crew.active() > 1 {
            giver.leave();
        }
        self.sharing.taken = (self.count(), job.totals.interactions.load(Relaxed));
        self.sharing.last = self.sharing.last.max(self.count());
        self.graph.heap.context.blocked = 0;
        self.graph.adopt(&pairs).map(|()| true)
    }
}
