//! Gives an idle worker a part of the work, and keeps those that are ahead within their means.

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use reknit_ir::Word;

use super::Work;
use crate::Tuning;
use crate::memory::{Full, Ports};
use crate::net::{Pair, Tasks, view};
use crate::sampler::{Activity, doing};
use crate::worker::placement::Core;
use crate::worker::{Job, Worker};

/// So many of the last tasks are searched for one to give.
const SEARCHED: usize = 4096;
/// More tasks than this that can run are no path through a tree, but a row of like ones. Half of them is given.
const PATH: usize = 64;
/// The quanta for which a pipeline's cut is kept open without a hand-over.
const CUT_QUANTA: u64 = 64;
/// The stages that have been passed in so many quanta are handed over together.
const BATCH_QUANTA: u64 = 8;
/// Splitting gained if two workers ran together for this part of all the work since one last ran out.
/// For less, it only moves the terms from one core's cache to another's.
const WORTHWHILE_PART: u64 = 16;
/// The bounds of that part, in quanta.
const WORTHWHILE_QUANTA: RangeInclusive<u64> = 2..=16;
/// The workers that are ahead may together take at most so many times the leader's memory.
const MAX_AHEAD: i64 = 3;

/// What the workers of a job have learnt about splitting. Each try has a cost, so vain ones become rarer.
pub(super) struct Pace {
    /// The interactions that a worker lets pass between two tries.
    interval: AtomicU64,
    /// The tries in vain since the last that gained.
    failures: AtomicU64,
    /// The job's interactions when a worker last ran out of work.
    last_idle: AtomicU64,
}

pub(super) struct Splitting {
    /// Whether the current task began while earlier work was pending.
    pub was_ahead: bool,
    /// The count at the last try, plus what that try cost.
    last: u64,
    /// This worker's count and the total when it last took work.
    taken: (u64, u64),
    /// Its count when it last went back to the start of its part.
    rewound: u64,
    /// The count up to which it leaves the tasks that it has passed for another worker.
    cut_until: u64,
    /// The quanta since the last hand-over in which another worker had nothing to do.
    idle: u64,
}

impl Pace {
    pub fn new(tuning: &Tuning) -> Pace {
        Pace {
            interval: AtomicU64::new(*tuning.share_interval.start()),
            failures: AtomicU64::new(0),
            last_idle: AtomicU64::new(0),
        }
    }

    /// Notes that a worker ran out of work at `total`, after `overlap` interactions beside others.
    fn learn(&self, total: u64, overlap: u64, tuning: &Tuning) {
        let part = total.saturating_sub(self.last_idle.swap(total, Relaxed)) / WORTHWHILE_PART;
        let (least, most) = WORTHWHILE_QUANTA.into_inner();
        self.adjust(overlap >= part.clamp(least * tuning.quantum, most * tuning.quantum), tuning);
    }

    fn adjust(&self, has_gained: bool, tuning: &Tuning) {
        let (interval, (least, most)) =
            (self.interval.load(Relaxed), tuning.share_interval.clone().into_inner());
        self.interval
            .store(if has_gained { interval / 4 } else { 2 * interval + 1 }.clamp(least, most), Relaxed);
        self.failures.store(if has_gained { 0 } else { self.failures.load(Relaxed) + 1 }, Relaxed);
    }
}

impl Splitting {
    pub fn new(job: &Job) -> Splitting {
        let total = job.totals.interactions.load(Relaxed);
        let last = job.terms.tuning.warm_up.saturating_sub(total);
        Splitting { was_ahead: false, last, taken: (0, total), rewound: 0, cut_until: 0, idle: 0 }
    }
}

/// How well a task lends itself to another worker.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    Blocked,
    /// It follows an earlier task through the same data.
    Woken,
    /// It can start, but some of its arguments are still to come.
    Started,
    Independent,
}

impl Worker<'_> {
    pub(super) fn is_too_far_ahead(&self) -> bool {
        let (policy, others) = (&self.job.policy, self.job.threads as i64 - 1);
        let serial = policy.need.load(Relaxed) + policy.start as i64;
        policy.ahead.load(Relaxed) > others.min(MAX_AHEAD) * serial + others * policy.batch
    }

    pub(super) fn keeps_cut(&self) -> bool {
        self.count() < self.schedule.splitting.cut_until
    }

    /// Gives away a part if a try is due. Returns true if there is none, and the stack should be unwound.
    pub(super) fn try_split(&mut self, is_in_call: bool) -> Result<bool, Full> {
        let (job, last) = (self.job, self.schedule.splitting.last);
        if !job.crew.wants_work() {
            return Ok(false);
        }
        if self.is_too_fine() {
            if self.keeps_cut() {
                job.policy.pace.adjust(false, job.terms.tuning);
            }
            (self.schedule.splitting.cut_until, self.schedule.splitting.last) = (0, self.count());
            return Ok(false);
        }
        if is_in_call && self.keeps_cut() && !self.schedule.passed.is_empty() {
            let (count, splitting) = (self.count(), &mut self.schedule.splitting);
            splitting.idle += 1;
            if count < splitting.taken.0 + BATCH_QUANTA * job.quantum {
                return Ok(false);
            }
            // The other worker has too short a piece of the list, so the cut moves to where this one is.
            if std::mem::take(&mut splitting.idle) > BATCH_QUANTA * 5 / 8 {
                return Ok(true);
            }
        }
        if is_in_call && self.hand_over_passed()? {
            return Ok(false);
        }
        if self.count() <= last + job.policy.pace.interval.load(Relaxed)
            || self.keeps_cut()
            || self.is_too_far_ahead()
        {
            return Ok(false);
        }
        Ok(!self.split(usize::from(!is_in_call), Promise::Independent)?)
    }

    /// Whether the tasks that the worker has passed cost more than the work between them. A loop that runs
    /// ahead of its own accumulator leaves one in each turn, and would never get back in order.
    fn is_too_fine(&self) -> bool {
        let (passed, splitting) = (self.schedule.passed.len(), &self.schedule.splitting);
        let cut_from = splitting.cut_until.saturating_sub(CUT_QUANTA * self.job.quantum);
        let work = self.count().saturating_sub(splitting.taken.0.max(cut_from));
        passed > PATH && passed as u64 * self.job.terms.tuning.unwinding_cost > work
    }

    /// In a pipeline the worker goes on with the later stages, and another finishes those that it has passed.
    fn hand_over_passed(&mut self) -> Result<bool, Full> {
        let is_settled = !self.keeps_cut() || self.schedule.passed.len() > 1;
        let Some(first) = self.schedule.passed.front().filter(|_| is_settled && self.schedule.tour.is_none())
        else {
            return Ok(false);
        };
        let pair = self.orient(first.pair);
        self.schedule.passed.iter_mut().take(1).for_each(|task| task.pair = pair);
        if self.obstacle(pair).is_some() {
            return Ok(false);
        }
        let tasks = self.schedule.passed.split_off(0)?;
        self.schedule.splitting.cut_until = self.count() + CUT_QUANTA * self.job.quantum;
        self.offer(tasks, true);
        Ok(true)
    }

    pub(super) fn split_unwound(&mut self) -> Result<(), Full> {
        let (tuning, calls) = (self.job.terms.tuning, self.schedule.todo.len().min(1 << 20) as u64);
        let may_speculate = self.may_speculate();
        // Each try in vain changes the way that is tried first.
        let cuts_first = may_speculate && self.job.policy.pace.failures.load(Relaxed) % 2 == 1;
        let has_split = (cuts_first && self.cut()?)
            || self.split(1, Promise::Independent)?
            || (may_speculate && (self.cut()? || self.split(1, Promise::Started)?));
        if !has_split {
            self.job.policy.pace.adjust(false, tuning);
        }
        self.schedule.splitting.last = self.count() + calls * tuning.unwinding_cost;
        Ok(())
    }

    /// Work that starts without its inputs takes other ways, for which much of the code is compiled again. So
    /// that is tried only once the run has lasted long enough to bear it.
    fn may_speculate(&self) -> bool {
        let terms = self.job.terms;
        self.job.totals.interactions.load(Relaxed) >= terms.program.size() * terms.tuning.speculation
    }

    /// Passes the first stage of a pipeline, so that each later one stops where it did.
    fn cut(&mut self) -> Result<bool, Full> {
        let searched = if self.schedule.tour.is_none() { self.schedule.todo.len().min(PATH) } else { 0 };
        let Some(stage) = (1..searched).find(|&position| self.promise(position) > Promise::Blocked) else {
            return Ok(false);
        };
        for _ in 0..stage {
            self.schedule.todo.pop_front().map_or(Ok(()), |task| self.pass(task))?;
        }
        self.schedule.splitting.cut_until = self.count() + CUT_QUANTA * self.job.quantum;
        Ok(true)
    }

    /// Gives away the tasks from a late one that is promising on, but never the first `kept`. In a tree of
    /// calls the last is the largest. After tries in vain it gives more.
    fn split(&mut self, kept: usize, least: Promise) -> Result<bool, Full> {
        let count = self.schedule.todo.len();
        let positions = (kept.max(count.saturating_sub(SEARCHED))..count).rev();
        let promises: Vec<(usize, Promise)> =
            positions.map(|position| (position, self.promise(position))).collect();
        let Some(best) = promises.iter().map(|task| task.1).max().filter(|&best| best >= least) else {
            return Ok(false);
        };
        let starts: Vec<usize> = promises.iter().filter(|task| task.1 == best).map(|task| task.0).collect();
        let more = if starts.len() > PATH {
            starts.len() / 2
        } else {
            self.job.policy.pace.failures.load(Relaxed) as usize
        };
        let start = if starts.len() == SEARCHED { count / 2 } else { starts[more.min(starts.len() - 1)] };
        let tasks = self.schedule.todo.split_off(start)?;
        self.offer(tasks, false);
        self.schedule.splitting.last = self.count() + promises.len() as u64;
        Ok(true)
    }

    fn promise(&mut self, position: usize) -> Promise {
        let task = self.schedule.todo[position];
        let pair = self.orient(task.pair);
        self.schedule.todo.range_mut(position..position + 1).for_each(|task| task.pair = pair);
        match self.obstacle(pair) {
            Some(_) => Promise::Blocked,
            None if task.is_woken => Promise::Woken,
            None if self.lacks_argument(pair) => Promise::Started,
            None => Promise::Independent,
        }
    }

    fn lacks_argument(&self, [agent, partner]: Pair) -> bool {
        let is_open = |word: Word| view(word).1.is_wire();
        let has_open_field = |word: Word| {
            let (word, traits) = (view(word).1, self.graph.traits(view(word).1));
            traits.is_tuple && (0..traits.arity.into()).any(|port| is_open(Ports::of(word).get(port)))
        };
        let traits = self.graph.traits(agent);
        let mut inputs = (0..traits.arity.into())
            .filter(|&port| !traits.is_output(port))
            .map(|port| Ports::of(agent).get(port));
        has_open_field(partner) || inputs.any(|word| is_open(word) || has_open_field(word))
    }

    fn offer(&mut self, tasks: Tasks, is_earlier: bool) {
        self.graph.heap.context.shared = 1;
        self.graph.heap.give_long_lists();
        self.schedule.splitting.taken = (self.count(), self.job.totals.interactions.load(Relaxed));
        if let Some(id) = self.job.crew.offer(self.id, Work { tasks, giver: Core::current() }, is_earlier) {
            (self.hire)(id, self.graph.rng.bits());
        }
        std::thread::yield_now();
    }

    /// At the end of the worker's part. Returns false when the reduction is over.
    pub(super) fn find_work(&mut self) -> Result<bool, Full> {
        let (job, count, splitting) = (self.job, self.count(), &mut self.schedule.splitting);
        splitting.cut_until = 0;
        let has_worked = std::mem::replace(&mut splitting.rewound, count) != count;
        if !self.schedule.passed.is_empty() && (has_worked || self.leads()) {
            return self.schedule.rewind().map(|()| true);
        }
        if job.threads == 1 || job.crew.is_over() {
            return Ok(false);
        }
        match job.crew.successor(self.id) {
            Some(work) => self.schedule.todo.append(work.tasks).map(|()| true),
            None => self.rest(),
        }
    }

    /// Puts down the worker's part, and waits for another. Returns false when the reduction is over.
    pub(super) fn rest(&mut self) -> Result<bool, Full> {
        let (job, taken) = (self.job, self.schedule.splitting.taken);
        let (own, total) = (self.count().saturating_sub(taken.0), self.report());
        if !job.crew.is_recalled() {
            job.policy.pace.learn(total, own.min(total.saturating_sub(taken.1 + own)), job.terms.tuning);
        }
        self.schedule.rewind()?;
        if let Some(mut last) = self.schedule.todo.pop_back() {
            self.charge_debt(&mut last);
            self.schedule.todo.push_back(last)?;
        }
        job.policy.ahead.fetch_sub(std::mem::take(&mut self.schedule.debt), Relaxed);
        if self.graph.heap.is_shared() {
            self.graph.heap.give_lists();
        }
        let left = Some(Work { tasks: self.schedule.todo.split_off(0)?, giver: Core::default() })
            .filter(|left| !left.tasks.is_empty());
        let _doing = doing(Activity::Waiting);
        let Some(Work { tasks, giver }) = job.crew.rest(self.id, left) else { return Ok(false) };
        if job.crew.active() > 1 {
            giver.leave();
        }
        let (count, splitting) = (self.count(), &mut self.schedule.splitting);
        (splitting.taken, splitting.cut_until) = ((count, job.totals.interactions.load(Relaxed)), 0);
        (splitting.last, splitting.rewound) = (splitting.last.max(count), count);
        (self.schedule.todo, self.graph.heap.context.shared) = (tasks, 1);
        Ok(true)
    }
}
