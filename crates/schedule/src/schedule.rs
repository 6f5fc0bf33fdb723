//! One worker's way through its part.

use std::sync::atomic::Ordering::Relaxed;

use crate::board::Lead;
use crate::net::Role;
use crate::share::Row;
use crate::{Board, Net, Occasion, PATIENCE, Signals, Standing, TASK_COST, TOLERANCE, Tasks, Terms};

/// Those that are ahead may together take so many batches each, and at most so many times the leader's memory.
const AHEAD: i64 = 4;
const WORD: i64 = 8;

/// What a worker is to do.
pub enum Next<Task> {
    /// Run a task.
    Run {
        /// The task.
        task: Task,
        /// Whether earlier work is pending.
        is_ahead: bool,
    },
    /// No earlier work can give this task what it needs, so it is to wait in the net, for later work.
    Park(Task),
    /// It has no part, and should [take](Board::take) another.
    Idle,
}

/// Why the pending calls are to become tasks.
#[derive(Clone, Copy)]
enum Turn {
    Tour,
    Share,
    /// The part is to be put down. If it `can_go_on`, the cause is not its own.
    Rest {
        can_go_on: bool,
    },
}

/// The state of one worker.
pub struct Schedule<T> {
    pub(crate) id: usize,
    pub(crate) terms: Terms,
    /// Its part: the tasks that it has passed, and those that it has not come to.
    pub(crate) passed: T,
    pub(crate) todo: T,
    pub(crate) lead: Option<Lead>,
    turn: Option<Turn>,
    /// Its share of [`Signals::ahead`] that no task carries, and all that it has added since it took its part.
    debt: i64,
    grown: i64,
    /// Its interactions then.
    taken: u64,
    /// The time before which it tries no hand-over.
    pub(crate) next_try: u64,
    /// What it kept of the loop that it last passed on.
    pub(crate) row: Option<Row>,
    /// The kind of the last task that it started out of order.
    pub(crate) started: u64,
}

impl<T: Tasks<Task: AsMut<crate::Marks>>> Schedule<T> {
    /// The schedule of the worker with this number, which has these tasks.
    pub fn new(id: usize, terms: Terms, todo: T) -> Schedule<T> {
        let passed = todo.another();
        Schedule {
            id,
            terms,
            passed,
            todo,
            lead: None,
            turn: None,
            debt: 0,
            grown: 0,
            taken: 0,
            next_try: 0,
            row: None,
            started: 0,
        }
    }

    /// Starts on a part that the worker has taken, when it has done so many interactions.
    pub fn begin(&mut self, todo: T, work: u64) {
        (self.todo, self.taken, self.grown, self.next_try) = (todo, work, 0, 0);
    }

    /// Puts the tasks that the last one has left in its place.
    #[inline]
    pub fn adopt(&mut self, fresh: &mut T) -> Result<(), T::Full> {
        self.todo.prepend(fresh)
    }

    /// Whether it has the first part.
    pub fn leads(&self) -> bool {
        self.lead.is_some()
    }

    /// The tasks that it has passed, and the others.
    pub fn tasks(&mut self) -> [&mut T; 2] {
        [&mut self.passed, &mut self.todo]
    }

    /// Notes the worker's change in live bytes. Whatever the leader does is in order, and settles its debt.
    pub fn note_growth(&mut self, signals: &Signals, growth: i64) {
        let debt = if self.lead.is_some() { 0 } else { (self.debt + growth).max(0) };
        let change = debt - std::mem::replace(&mut self.debt, debt);
        if change != 0 {
            self.grown += change;
            signals.ahead.fetch_add(change, Relaxed);
        }
    }

    /// The end of a quantum, when all have done so much `work`. Returns whether the worker's pending calls must
    /// become tasks, which would take about as long as `unwinding`.
    pub fn checkpoint<N: Net<Tasks = T>>(&mut self, net: &mut N, work: u64, unwinding: u64) -> bool {
        if self.is_promoted(net) {
            if self.passed.count() > 0 {
                return true;
            }
            self.take_lead(net);
        }
        let now = if self.terms.workers > 1 { net.now() } else { 0 };
        if self.terms.workers > 1 {
            self.settle(net, now, work);
        }
        let signals = net.signals();
        let (ahead, room) = (signals.ahead.load(Relaxed), signals.room.load(Relaxed));
        let may_share = signals.wants_work.load(Relaxed) && ahead <= room;
        self.turn = match &self.lead {
            Some(lead) if Self::serial_bytes(net) > lead.ceiling => Some(Turn::Tour),
            // One part cannot take all the room.
            None if ahead > room || self.grown > room / 2 => Some(Turn::Rest { can_go_on: false }),
            None if !signals.is_open.load(Relaxed) => Some(Turn::Rest { can_go_on: true }),
            _ => (may_share && now >= self.next_try + TOLERANCE * unwinding).then_some(Turn::Share),
        };
        self.turn.is_some()
    }

    /// The live bytes that the serial order accounts for.
    pub(crate) fn serial_bytes(net: &impl Net) -> i64 {
        net.live() - net.signals().ahead.load(Relaxed)
    }

    /// The leader says how much time and memory the others have.
    fn settle(&mut self, net: &mut impl Net, now: u64, work: u64) {
        let (Some(lead), terms) = (&mut self.lead, &self.terms) else { return };
        if lead.tour.is_none() {
            lead.need = lead.need.max(Self::serial_bytes(net));
        }
        let workers = terms.workers as i64;
        let room = workers.min(AHEAD) * (terms.start + lead.need) + workers * AHEAD * terms.batch;
        net.signals().room.store(room, Relaxed);
        let (is_alone, was_open) = (net.signals().active() == 1, net.signals().is_open.load(Relaxed));
        let is_open = lead.account.settle(terms, now, work, is_alone);
        if is_alone || is_open != was_open {
            let active = net.with_board(|board| {
                board.is_open = is_open;
                board.active()
            });
            net.set_company(active > 1);
        }
    }

    fn is_promoted(&self, net: &impl Net) -> bool {
        self.lead.is_none() && net.signals().leader.load(Relaxed) == self.id
    }

    /// The worker has passed no task.
    fn take_lead<N: Net<Tasks = T>>(&mut self, net: &mut N) {
        let (mut lead, passed) = net.with_board(Board::take_lead);
        if let Some(passed) = passed {
            self.passed = passed;
            lead.account.note_try();
        }
        lead.tour.iter_mut().for_each(|tour| tour.find(&mut self.todo));
        self.lead = Some(lead);
        self.note_growth(net.signals(), 0);
    }

    pub(crate) fn rewind(&mut self) -> Result<(), T::Full> {
        self.todo.prepend(&mut self.passed)
    }

    /// What to do next. The worker has no pending call.
    #[inline]
    pub fn next<N: Net<Task = T::Task, Tasks = T>>(&mut self, net: &mut N) -> Result<Next<T::Task>, N::Stop>
    where
        N::Stop: From<T::Full>,
    {
        loop {
            if self.is_promoted(net) {
                self.rewind()?;
                self.take_lead(net);
                self.turn = self.turn.filter(|turn| matches!(turn, Turn::Share));
            }
            match self.turn.take() {
                Some(Turn::Tour) => self.start_tour(net)?,
                Some(Turn::Share) => self.share(net)?,
                Some(Turn::Rest { can_go_on }) => return Ok(self.rest(net, can_go_on)?),
                None => {}
            }
            if self.tour_widens() {
                self.end_tour(net)?;
            }
            let occasion = match &self.lead {
                Some(_) if self.passed.count() == 0 => Occasion::InOrder,
                Some(Lead { tour: Some(tour), .. }) if !tour.is_pulling => Occasion::Tour,
                Some(_) => Occasion::Pull,
                None => Occasion::Ahead,
            };
            let Some(mut task) = self.next_in_line(net, occasion) else {
                if self.go_on(net)? {
                    continue;
                }
                return Ok(self.rest(net, false)?);
            };
            let standing = net.standing(&mut task, occasion);
            if standing == Standing::Premature || self.puts_off(net, &task, occasion) {
                task.as_mut().role = Role::Source;
            }
            let is_blocked = standing == Standing::Blocked;
            let is_source = task.as_mut().role == Role::Source && self.is_touring_or_ahead();
            if is_source || (is_blocked && occasion != Occasion::InOrder) {
                self.pass(task)?;
                let allowed = PATIENCE as u64 + net.work().saturating_sub(self.taken) / TASK_COST;
                if self.lead.is_none() && self.passed.count() as u64 > allowed {
                    return Ok(self.rest(net, false)?);
                }
                continue;
            }
            self.take_debt(&mut task);
            let is_ahead = occasion != Occasion::InOrder;
            if is_ahead {
                self.started = net.kind(&task);
            }
            return Ok(if is_blocked { Next::Park(task) } else { Next::Run { task, is_ahead } });
        }
    }

    /// The first task that it has not come to, unless the one before can run by now. So it also follows results that
    /// flow against the serial order.
    fn next_in_line(&mut self, net: &mut impl Net<Task = T::Task>, occasion: Occasion) -> Option<T::Task> {
        if let Some(last) = self.passed.count().checked_sub(1).map(|last| self.passed.at(last))
            && last.as_mut().role != Role::Source
            && net.standing(last, occasion) != Standing::Blocked
        {
            return self.passed.pop_back();
        }
        self.todo.pop_front()
    }

    /// Takes on what a task carries, since the worker has come to it.
    pub(crate) fn take_debt(&mut self, task: &mut T::Task) {
        let marks = std::mem::take(task.as_mut());
        self.debt += i64::from(marks.debt) * WORD;
        if let Some(lead) = self.lead.as_mut().filter(|_| marks.is_leftover) {
            lead.account.leftovers += 1;
        }
    }

    /// Whether it passes the sources.
    pub(crate) fn is_touring_or_ahead(&self) -> bool {
        self.lead.as_ref().is_none_or(|lead| lead.tour.is_some())
    }

    /// Leaves a task behind. It carries the worker's debt from here on, until the leader comes to it.
    fn pass(&mut self, mut task: T::Task) -> Result<(), T::Full> {
        Self::charge(&mut self.debt, &mut task);
        task.as_mut().is_leftover |= self.lead.is_none();
        self.passed.push_back(task)
    }

    fn charge(debt: &mut i64, task: &mut T::Task) {
        let words = u32::try_from(*debt / WORD).unwrap_or(u32::MAX).min(u32::MAX - task.as_mut().debt);
        task.as_mut().debt += words;
        *debt -= i64::from(words) * WORD;
    }

    /// Joins the next part to the worker's own, unless another worker has it.
    pub(crate) fn take_successor<N: Net<Tasks = T>>(&mut self, net: &mut N) -> Result<bool, T::Full> {
        let Some(mut tasks) = net.with_board(|board| board.successor(self.id)) else { return Ok(false) };
        self.lead.iter_mut().flat_map(|lead| &mut lead.tour).for_each(|tour| tour.find(&mut tasks));
        self.todo.append(tasks).map(|()| true)
    }

    /// At the end of its part: whether the worker has found more to do.
    fn go_on<N: Net<Task = T::Task, Tasks = T>>(&mut self, net: &mut N) -> Result<bool, T::Full> {
        self.learn_stride(net, true);
        if self.take_successor(net)? {
            return Ok(true);
        }
        let is_touring = self.lead.as_ref().is_some_and(|lead| lead.tour.is_some());
        let ends_tour = is_touring && net.with_board(|board| board.is_last(self.id));
        if ends_tour {
            self.end_tour(net)?;
        }
        Ok(ends_tour)
    }

    /// Gives up the part. The leader only does so at its end.
    fn rest<N: Net<Tasks = T>>(&mut self, net: &mut N, can_go_on: bool) -> Result<Next<T::Task>, T::Full> {
        self.row = None;
        if let Some(lead) = self.lead.take() {
            let passed = self.passed.split_off(0)?;
            net.with_board(|board| board.pass_lead(lead, passed));
        } else {
            self.rewind()?;
            if let Some(last) = self.todo.count().checked_sub(1) {
                Self::charge(&mut self.debt, self.todo.at(last));
            }
            let left = self.todo.split_off(0)?;
            net.with_board(|board| board.put_down(self.id, left, can_go_on))?;
        }
        net.signals().ahead.fetch_sub(std::mem::take(&mut self.debt), Relaxed);
        Ok(Next::Idle)
    }
}
