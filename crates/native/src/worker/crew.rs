//! The hand-over protocol. `docs/concurrency.md` explains it, and `tests/loom.rs` checks this file.
//!
//! All pending work is one sequence in the serial order, cut into parts. The worker that has the first part
//! *leads*. All decisions are made under one lock. The atomics only mirror its state, as hints.

use std::sync::atomic::Ordering::Relaxed;

use crate::sync::{AtomicBool, AtomicUsize, Condvar, Mutex, MutexGuard, SPINS, lock};

enum Part<Work> {
    /// The worker with this number has it.
    Running(usize),
    /// Any idle worker may take it.
    Offered(Work),
    /// It waits for the parts before it.
    Resting(Work),
}

struct State<Work> {
    parts: Vec<Part<Work>>,
    idle: usize,
    /// The threads that have been started, and those that still may be.
    hired: usize,
    vacancies: usize,
    sleeping: usize,
    /// Whether the leader wants all parts back.
    recalls: bool,
    over: bool,
}

/// The workers of one reduction. It starts with number 0, which has all the work.
pub(crate) struct Crew<Work> {
    state: Mutex<State<Work>>,
    news: Condvar,
    wants_work: AtomicBool,
    has_news: AtomicBool,
    is_over: AtomicBool,
    recalls: AtomicBool,
    leader: AtomicUsize,
    active: AtomicUsize,
}

impl<Work> Part<Work> {
    fn into_work(self) -> Option<Work> {
        if let Part::Offered(work) | Part::Resting(work) = self { Some(work) } else { None }
    }
}

impl<Work> State<Work> {
    fn position(&self, worker: usize) -> usize {
        self.parts
            .iter()
            .position(|part| matches!(part, Part::Running(id) if *id == worker))
            .expect("it has a part")
    }

    fn count(&self, is_counted: impl Fn(&Part<Work>) -> bool) -> usize {
        self.parts.iter().filter(|part| is_counted(part)).count()
    }

    fn running(&self) -> usize {
        self.count(|part| matches!(part, Part::Running(_)))
    }

    fn offered(&self) -> usize {
        self.count(|part| matches!(part, Part::Offered(_)))
    }

    /// The part that an idle worker should take.
    fn available(&self) -> Option<usize> {
        let is_available = |(index, part): (usize, &Part<Work>)| match part {
            Part::Running(_) => false,
            Part::Offered(_) => !self.recalls,
            Part::Resting(_) => index == 0,
        };
        self.parts.iter().enumerate().position(is_available)
    }
}

impl<Work> Crew<Work> {
    pub fn new(threads: usize) -> Self {
        let (parts, vacancies) = (vec![Part::Running(0)], threads.saturating_sub(1));
        Crew {
            state: Mutex::new(State {
                parts,
                idle: 0,
                hired: 0,
                vacancies,
                sleeping: 0,
                recalls: false,
                over: false,
            }),
            news: Condvar::new(),
            wants_work: AtomicBool::new(vacancies > 0),
            has_news: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
            recalls: AtomicBool::new(false),
            leader: AtomicUsize::new(0),
            active: AtomicUsize::new(1),
        }
    }

    /// Whether an offer would find a taker.
    pub fn wants_work(&self) -> bool {
        self.wants_work.load(Relaxed)
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    /// Whether the leader waits for the others to put down their parts.
    pub fn is_recalled(&self) -> bool {
        self.recalls.load(Relaxed)
    }

    /// Once this holds, it does so until the worker itself gives up the first part.
    pub fn leads(&self, worker: usize) -> bool {
        self.leader.load(Relaxed) == worker
    }

    /// The workers that have a part, or are about to take one.
    pub fn active(&self) -> usize {
        self.active.load(Relaxed)
    }

    /// Whether no other worker runs, or can start to. All that they did then happens before what this one does.
    pub fn is_alone(&self, worker: usize) -> bool {
        let state = lock(&self.state);
        state.position(worker) == 0 && state.running() + state.offered() == 1
    }

    /// Updates the hints, and wakes those who wait.
    fn publish(&self, state: &State<Work>) {
        let has_news = state.over || state.available().is_some() || (state.recalls && state.running() == 1);
        self.wants_work.store(!state.recalls && state.idle + state.vacancies > state.offered(), Relaxed);
        self.has_news.store(has_news, Relaxed);
        self.is_over.store(state.over, Relaxed);
        self.recalls.store(state.recalls, Relaxed);
        self.leader
            .store(if let Some(Part::Running(id)) = state.parts.first() { *id } else { usize::MAX }, Relaxed);
        self.active.store(state.running() + state.offered(), Relaxed);
        if has_news && state.sleeping > 0 {
            if state.over || state.recalls { self.news.notify_all() } else { self.news.notify_one() }
        }
    }

    /// Offers what comes just before the worker's part, or just after it. Returns the number of a thread that
    /// the caller should start, which then calls [`Crew::join`].
    pub fn offer(&self, worker: usize, work: Work, is_earlier: bool) -> Option<usize> {
        let mut state = lock(&self.state);
        let position = state.position(worker) + usize::from(!is_earlier);
        state.parts.insert(position, Part::Offered(work));
        let hires = state.offered() > state.idle && state.vacancies > 0;
        if hires {
            (state.vacancies, state.hired, state.idle) =
                (state.vacancies - 1, state.hired + 1, state.idle + 1);
        }
        self.publish(&state);
        hires.then_some(state.hired)
    }

    /// Notes that a thread could not be started. Its work is taken by whoever runs out first.
    pub fn give_up_hiring(&self) {
        let mut state = lock(&self.state);
        state.idle -= 1;
        state.vacancies = 0;
        self.publish(&state);
    }

    /// Takes the part after the worker's own, unless another worker has it.
    pub fn successor(&self, worker: usize) -> Option<Work> {
        let mut state = lock(&self.state);
        let next = state.position(worker) + 1;
        matches!(state.parts.get(next)?, Part::Offered(_) | Part::Resting(_)).then_some(())?;
        let part = state.parts.remove(next);
        self.publish(&state);
        part.into_work()
    }

    /// Gives the leader all other parts, in order, once their workers have put them down.
    pub fn recall(&self) -> Vec<Work> {
        let mut state = lock(&self.state);
        state.recalls = true;
        state = self.wait_until(state, |state| state.running() == 1);
        state.recalls = false;
        let parts = if state.over { Vec::new() } else { state.parts.split_off(1) };
        self.publish(&state);
        parts.into_iter().filter_map(Part::into_work).collect()
    }

    /// Waits for a new thread's first work. None means that the reduction is over.
    pub fn join(&self, worker: usize) -> Option<Work> {
        self.take(lock(&self.state), worker)
    }

    /// Puts down what is left of the worker's part, and waits for another.
    pub fn rest(&self, worker: usize, left: Option<Work>) -> Option<Work> {
        let mut state = lock(&self.state);
        let position = state.position(worker);
        state.parts.splice(position..=position, left.map(Part::Resting));
        state.idle += 1;
        state.over |= state.parts.is_empty();
        self.take(state, worker)
    }

    /// Ends the reduction, whatever is left.
    pub fn halt(&self) {
        let mut state = lock(&self.state);
        state.over = true;
        self.publish(&state);
    }

    fn take<'a>(&'a self, state: MutexGuard<'a, State<Work>>, worker: usize) -> Option<Work> {
        let mut state = self.wait_until(state, |state| state.available().is_some());
        let position = state.available().filter(|_| !state.over)?;
        let part = std::mem::replace(&mut state.parts[position], Part::Running(worker));
        state.idle -= 1;
        self.publish(&state);
        part.into_work()
    }

    /// Also returns when the reduction is over.
    fn wait_until<'a>(
        &'a self,
        mut state: MutexGuard<'a, State<Work>>,
        holds: impl Fn(&State<Work>) -> bool,
    ) -> MutexGuard<'a, State<Work>> {
        let mut spins = SPINS;
        if state.over || !holds(&state) {
            self.publish(&state);
        }
        while !state.over && !holds(&state) {
            if spins > 0 {
                drop(state);
                spins -= 1;
                while spins > 0 && !self.has_news.load(Relaxed) {
                    std::hint::spin_loop();
                    spins -= 1;
                }
                state = lock(&self.state);
            } else {
                state.sleeping += 1;
                state = self.news.wait(state).expect("no worker panics");
                state.sleeping -= 1;
                spins = SPINS;
            }
        }
        state
    }
}
