//! What the workers share: the parts of the sequence, in their order.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize};

use crate::account::Account;
use crate::tour::Tour;
use crate::{Tasks, Terms};

enum Part<T> {
    /// The worker with this number has it.
    Running(usize),
    /// An idle worker may take it, while sharing is open.
    Offered(T),
    /// It waits for the worker before it.
    Resting(T),
}

/// What only the leader uses. It passes from each leader to the next.
pub(crate) struct Lead {
    /// When the live bytes that the serial order accounts for pass this, a tour starts.
    pub ceiling: i64,
    /// The most that those have been outside a tour.
    pub need: i64,
    pub tour: Option<Tour>,
    /// After a tour whose copies were left unread: the bytes up to which further copies wait for their turn.
    pub copies_wait_below: Option<i64>,
    pub account: Account,
}

/// The parts of one reduction. It starts with worker 0, which has all the work.
pub struct Board<T> {
    parts: Vec<Part<T>>,
    /// Between two leaders: their state, and the tasks that a tour has passed.
    lead: Option<(Lead, Option<T>)>,
    workers: usize,
    /// Whether work may be done ahead of the leader.
    pub(crate) is_open: bool,
    /// By its kind, the steps of a loop that last for a round, and the time before which it is not to be shared.
    pub(crate) strides: BTreeMap<u64, (u64, u64)>,
}

/// What the workers read without the board. They are hints, but once a worker leads, it does until it says otherwise.
#[derive(Debug, Default)]
pub struct Signals {
    pub(crate) leader: AtomicUsize,
    pub(crate) is_open: AtomicBool,
    pub(crate) wants_work: AtomicBool,
    active: AtomicUsize,
    /// The bytes that were taken ahead of the serial order, and that the leader has not come to.
    pub(crate) ahead: AtomicI64,
    /// The most that those may be.
    pub(crate) room: AtomicI64,
}

impl Signals {
    /// Takes in the state of the board.
    pub fn mirror<T>(&self, board: &Board<T>) {
        let leader = if let Some(Part::Running(worker)) = board.parts.first() { *worker } else { usize::MAX };
        self.leader.store(leader, Relaxed);
        self.is_open.store(board.is_open, Relaxed);
        self.wants_work.store(board.is_open && board.active() < board.workers, Relaxed);
        self.active.store(board.active(), Relaxed);
    }

    /// [`Board::active`].
    pub fn active(&self) -> usize {
        self.active.load(Relaxed)
    }
}

impl<T> Board<T> {
    /// `savings` is the time that sharing may lose: an advance, or what an earlier reduction has [left](Self::savings).
    pub fn new(terms: &Terms, savings: i64) -> Board<T> {
        let lead = Lead {
            ceiling: terms.batch,
            need: 0,
            tour: None,
            copies_wait_below: None,
            account: Account::new(savings),
        };
        let (parts, lead) = (vec![Part::Running(0)], Some((lead, None)));
        Board { parts, lead, workers: terms.workers, is_open: false, strides: BTreeMap::new() }
    }

    /// Whether all work is done.
    pub fn is_done(&self) -> bool {
        self.parts.is_empty()
    }

    /// What is left then for the next reduction.
    pub fn savings(&self) -> Option<i64> {
        self.lead.as_ref().map(|(lead, _)| lead.account.balance)
    }

    /// The workers that have a part, and the parts that wait for one.
    pub fn active(&self) -> usize {
        let is_active = |part: &&Part<T>| match part {
            Part::Running(_) => true,
            Part::Offered(_) => self.is_open,
            Part::Resting(_) => false,
        };
        self.parts.iter().filter(is_active).count()
    }

    /// Says that no more than so many workers can be had.
    pub fn limit_workers(&mut self, most: usize) {
        self.workers = self.workers.min(most);
    }

    fn available(&self) -> Option<usize> {
        self.parts.iter().enumerate().position(|(position, part)| match part {
            Part::Running(_) => false,
            Part::Offered(_) => position == 0 || self.is_open,
            Part::Resting(_) => position == 0,
        })
    }

    /// Whether an idle worker would get a part.
    pub fn has_work(&self) -> bool {
        self.available().is_some()
    }

    /// Gives an idle worker the earliest part that it may have.
    pub fn take(&mut self, worker: usize) -> Option<T> {
        let position = self.available()?;
        std::mem::replace(&mut self.parts[position], Part::Running(worker)).into_tasks()
    }

    fn position(&self, worker: usize) -> usize {
        let is_its = |part: &Part<T>| matches!(part, Part::Running(other) if *other == worker);
        self.parts.iter().position(is_its).expect("it has a part")
    }

    /// Whether the worker's part is the last.
    pub(crate) fn is_last(&self, worker: usize) -> bool {
        self.position(worker) + 1 == self.parts.len()
    }

    pub(crate) fn take_lead(&mut self) -> (Lead, Option<T>) {
        self.lead.take().expect("the last leader has left it")
    }

    /// Takes the part after the worker's own, unless another worker has it.
    pub(crate) fn successor(&mut self, worker: usize) -> Option<T> {
        let next = self.position(worker) + 1;
        let is_free = !matches!(self.parts.get(next)?, Part::Running(_));
        is_free.then(|| self.parts.remove(next))?.into_tasks()
    }
}

impl<T: Tasks> Board<T> {
    /// Offers what comes just after the worker's part. What is `blocked` after that is not looked at again.
    pub(crate) fn offer(&mut self, worker: usize, tasks: T, blocked: T) -> Result<(), T::Full> {
        let next = self.position(worker) + 1;
        self.lay(next, blocked)?;
        self.parts.insert(next, Part::Offered(tasks));
        Ok(())
    }

    /// Puts down what is left of the worker's part. If it `can_go_on`, that is offered again.
    pub(crate) fn put_down(&mut self, worker: usize, left: T, can_go_on: bool) -> Result<(), T::Full> {
        let position = self.position(worker);
        self.parts.remove(position);
        if can_go_on {
            self.parts.insert(position, Part::Offered(left));
        } else {
            self.lay(position, left)?;
        }
        self.keep_tour();
        Ok(())
    }

    /// Ends the leader's part, and keeps what it has `passed` for the next one.
    pub(crate) fn pass_lead(&mut self, lead: Lead, passed: T) {
        self.parts.remove(0);
        self.lead = Some((lead, Some(passed)));
        self.keep_tour();
    }

    /// The last part may end before its worker knows that it leads. Someone must still end the tour.
    fn keep_tour(&mut self) {
        if let ([], Some((_, Some(passed)))) = (&self.parts[..], &self.lead)
            && passed.count() > 0
        {
            self.parts.push(Part::Resting(passed.another()));
        }
    }

    /// Resting parts that meet become one, so there are never many.
    fn lay(&mut self, position: usize, mut tasks: T) -> Result<(), T::Full> {
        if let Some(Part::Resting(_)) = self.parts.get(position) {
            self.parts.remove(position).into_tasks().map_or(Ok(()), |later| tasks.append(later))?;
        }
        match position.checked_sub(1).map(|before| &mut self.parts[before]) {
            _ if tasks.count() == 0 => {}
            Some(Part::Resting(earlier)) => earlier.append(tasks)?,
            _ => self.parts.insert(position, Part::Resting(tasks)),
        }
        Ok(())
    }
}

impl<T> Part<T> {
    fn into_tasks(self) -> Option<T> {
        if let Part::Offered(tasks) | Part::Resting(tasks) = self { Some(tasks) } else { None }
    }
}
