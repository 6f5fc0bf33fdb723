//! The hand-over protocol. `docs/concurrency.md` explains it, and `tests/loom.rs` checks this file.
//!
//! All decisions are made under one lock. The atomics only mirror its state, as hints.

use std::sync::atomic::Ordering::Relaxed;

use crate::sync::{AtomicBool, AtomicUsize, Condvar, Mutex, MutexGuard, SPINS, lock};

struct State<Work> {
    offered: Vec<Work>,
    /// Work that is only taken when nothing else runs, because its input is still being made.
    postponed: Vec<Work>,
    busy: usize,
    idle: usize,
    /// The threads that may still be started.
    vacancies: usize,
    sleeping: usize,
    over: bool,
}

/// The workers of one reduction. It starts with one, which is busy.
pub(crate) struct Crew<Work> {
    state: Mutex<State<Work>>,
    news: Condvar,
    wants_work: AtomicBool,
    has_news: AtomicBool,
    is_over: AtomicBool,
    active: AtomicUsize,
}

impl<Work> Crew<Work> {
    pub fn new(threads: usize) -> Self {
        let (offered, postponed, vacancies) = (Vec::new(), Vec::new(), threads.saturating_sub(1));
        Crew {
            state: Mutex::new(State {
                offered,
                postponed,
                busy: 1,
                idle: 0,
                vacancies,
                sleeping: 0,
                over: false,
            }),
            news: Condvar::new(),
            wants_work: AtomicBool::new(vacancies > 0),
            has_news: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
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

    /// The workers that have work, or are about to take some.
    pub fn active(&self) -> usize {
        self.active.load(Relaxed)
    }

    fn publish(&self, state: &State<Work>) {
        self.wants_work.store(state.idle + state.vacancies > state.offered.len(), Relaxed);
        self.has_news.store(state.over || !state.offered.is_empty(), Relaxed);
        self.is_over.store(state.over, Relaxed);
        self.active.store(state.busy + state.offered.len().min(state.idle), Relaxed);
    }

    /// Returns whether the caller should start a thread, which then calls [`Crew::join`].
    pub fn offer(&self, work: Work) -> bool {
        let mut state = lock(&self.state);
        state.offered.push(work);
        let hires = state.offered.len() > state.idle && state.vacancies > 0;
        if hires {
            state.vacancies -= 1;
            state.idle += 1;
        }
        self.publish(&state);
        let wakes = state.sleeping > 0;
        drop(state);
        if wakes {
            self.news.notify_one();
        }
        hires
    }

    /// Notes that a thread could not be started. Its work is taken by whoever runs out first.
    pub fn give_up_hiring(&self) {
        let mut state = lock(&self.state);
        state.idle -= 1;
        state.vacancies = 0;
        self.publish(&state);
    }

    pub fn postpone(&self, work: Work) {
        lock(&self.state).postponed.push(work);
    }

    /// Waits for a new thread's first work. None means that the reduction is over.
    pub fn join(&self) -> Option<Work> {
        self.wait(lock(&self.state))
    }

    /// Waits for more work, once the caller has none left.
    pub fn next(&self) -> Option<Work> {
        let mut state = lock(&self.state);
        state.busy -= 1;
        state.idle += 1;
        self.wait(state)
    }

    /// Ends the reduction, whatever is left.
    pub fn halt(&self) {
        self.end(&mut lock(&self.state));
    }

    fn end(&self, state: &mut State<Work>) {
        state.over = true;
        self.publish(state);
        if state.sleeping > 0 {
            self.news.notify_all();
        }
    }

    fn wait<'a>(&'a self, mut state: MutexGuard<'a, State<Work>>) -> Option<Work> {
        let mut spins = SPINS;
        while !state.over {
            let is_last = state.busy == 0;
            if let Some(work) = state.offered.pop().or_else(|| state.postponed.pop_if(|_| is_last)) {
                state.idle -= 1;
                state.busy += 1;
                self.publish(&state);
                return Some(work);
            } else if is_last {
                self.end(&mut state);
                break;
            }
            state.sleeping += usize::from(spins == 0);
            self.publish(&state);
            if spins > 0 {
                drop(state);
                while spins > 0 && !self.has_news.load(Relaxed) {
                    std::hint::spin_loop();
                    spins -= 1;
                }
                state = lock(&self.state);
            } else {
                state = self.news.wait(state).expect("no worker panics");
                state.sleeping -= 1;
                spins = SPINS;
            }
        }
        None
    }
}
