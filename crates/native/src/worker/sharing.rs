//! When to give work away. Each try has a cost, so tries that gain nothing become rarer.

use std::sync::atomic::Ordering::Relaxed;

use super::{Job, Worker};
use crate::memory::Full;

/// Of so many oldest pairs, every second one is given away.
const DEALT: usize = 256;
/// Two workers gained from sharing if both then worked for so many quanta.
const WORTHWHILE_QUANTA: u64 = 2;

/// How many quanta a sleeping worker gets to wake up.
const WAKING_QUANTA: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Sharing {
    /// The count at the last try, plus what that try cost.
    last: u64,
    /// What is added to the interval after tries that found nothing to give.
    reluctance: u64,
    /// The count at which a sleeping worker was woken for the coming try.
    roused: Option<u64>,
    /// This worker's count and the total when it last took work.
    taken: (u64, u64),
}

impl Sharing {
    pub fn new(job: &Job) -> Sharing {
        let total = job.totals.interactions.load(Relaxed);
        Sharing {
            last: job.terms.tuning.warm_up.saturating_sub(total),
            reluctance: 0,
            roused: None,
            taken: (0, total),
        }
    }
}

impl Worker<'_> {
    /// Shares a pair if a try is due. Returns true if there is none, and the stack should be unwound.
    pub(super) fn try_sharing(&mut self) -> bool {
        let (job, Sharing { last, reluctance, roused, .. }) = (self.job, self.sharing);
        let is_due = self.count() > last + reluctance + job.share_interval.load(Relaxed);
        if !job.crew.wants_work() || !is_due || self.offer(0) {
            return false;
        }
        // A stage of a pipeline ends sooner than a thread wakes, so the taker must be awake first.
        match roused {
            _ if !job.crew.is_asleep() || job.terms.tuning.warm_up == 0 => return true,
            None => {
                job.crew.rouse();
                self.sharing.roused = Some(self.count());
            }
            Some(since) if self.count() > since + WAKING_QUANTA * job.terms.tuning.quantum => {
                self.give_up_sharing()
            }
            Some(_) => {}
        }
        false
    }

    fn give_up_sharing(&mut self) {
        let tuning = self.job.terms.tuning;
        let reluctance = (2 * self.sharing.reluctance + tuning.quantum).min(*tuning.share_interval.end());
        self.sharing = Sharing { last: self.count(), reluctance, roused: None, ..self.sharing };
    }

    /// Gives away some of the oldest pairs, but never the newest `kept`. Returns whether there were any.
    fn offer(&mut self, kept: usize) -> bool {
        let pairs = &mut self.graph.pairs;
        let (dealt, mut gives) = (pairs.len().saturating_sub(kept).min(DEALT), false);
        let alternate = |_: &mut _| {
            gives = !gives;
            gives
        };
        let work: Vec<_> = pairs.extract_if(..dealt, alternate).collect();
        let Some(work) = Some(work).filter(|work| !work.is_empty()).or_else(|| self.take_rested()) else {
            return false;
        };
        let last = self.count() + self.graph.pairs.len() as u64;
        self.sharing = Sharing { last, reluctance: 0, roused: None, ..self.sharing };
        self.graph.heap.context.shared = 1;
        if self.job.crew.offer(work) {
            (self.hire)(self.graph.rng.bits());
        }
        true
    }

    /// Shares what came of moving so many pending calls to the heap.
    pub(super) fn share_unwound(&mut self, calls: u64) {
        let tuning = self.job.terms.tuning;
        if !self.offer(1) {
            self.give_up_sharing();
        }
        self.sharing.last += calls * tuning.unwinding_cost;
    }

    /// Waits for work from the others. Returns false when the reduction is over.
    pub(super) fn find_work(&mut self) -> Result<bool, Full> {
        let (job, tuning) = (self.job, self.job.terms.tuning);
        if job.threads == 1 || self.graph.heap.context.shared == 0 {
            return Ok(false);
        }
        let (own, total) = (self.count() - self.sharing.taken.0, self.report() - self.sharing.taken.1);
        let interval = job.share_interval.load(Relaxed);
        let gained = own.min(total.saturating_sub(own)) >= WORTHWHILE_QUANTA * tuning.quantum;
        let interval = if gained { interval / 4 } else { 2 * interval + 1 };
        job.share_interval
            .store(interval.clamp(*tuning.share_interval.start(), *tuning.share_interval.end()), Relaxed);

        self.graph.heap.give_lists();
        let Some(pairs) = job.crew.next() else { return Ok(false) };
        self.sharing.taken = (self.count(), job.totals.interactions.load(Relaxed));
        self.sharing.last = self.sharing.last.max(self.count());
        self.graph.heap.context.blocked = 0;
        self.graph.adopt(&pairs).map(|()| true)
    }
}
