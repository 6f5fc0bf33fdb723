//! The hand-over protocol: one lock around the board, and a way to wait for it. `tests/loom.rs` checks this file.
//!
//! Tasks pass between workers only under that lock, which so orders their cells too.

use std::sync::atomic::Ordering::Relaxed;

use reknit_schedule::{Board, Signals};

use crate::sync::{AtomicBool, Condvar, Mutex, MutexGuard, SPINS, lock};

struct State<Tasks> {
    board: Board<Tasks>,
    /// The threads that have been started, with the first.
    started: usize,
    sleeping: usize,
    is_halted: bool,
}

/// The workers of one reduction.
pub(crate) struct Crew<Tasks> {
    pub signals: Signals,
    threads: usize,
    state: Mutex<State<Tasks>>,
    news: Condvar,
    has_news: AtomicBool,
    is_over: AtomicBool,
}

/// Who is to do the work that a change has put on the board.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Taker {
    /// Nobody, or a worker that is looking for it.
    Awake,
    Woken,
    /// The caller should start the worker with this number.
    New(usize),
}

impl<Tasks> State<Tasks> {
    fn is_over(&self) -> bool {
        self.is_halted || self.board.is_done()
    }
}

impl<Tasks> Crew<Tasks> {
    pub fn new(threads: usize, board: Board<Tasks>) -> Self {
        let signals = Signals::default();
        signals.mirror(&board);
        Crew {
            signals,
            threads,
            state: Mutex::new(State { board, started: 1, sleeping: 0, is_halted: false }),
            news: Condvar::new(),
            has_news: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    /// [`Board::savings`].
    pub fn savings(&self) -> Option<i64> {
        lock(&self.state).board.savings()
    }

    /// Updates the hints, and wakes those who wait. Returns whether there were any.
    fn publish(&self, state: &State<Tasks>) -> bool {
        let has_news = state.is_over() || state.board.has_work();
        self.signals.mirror(&state.board);
        self.has_news.store(has_news, Relaxed);
        self.is_over.store(state.is_over(), Relaxed);
        let wakes = has_news && state.sleeping > 0;
        match wakes {
            true if state.is_over() => self.news.notify_all(),
            true => self.news.notify_one(),
            false => {}
        }
        wakes
    }

    pub fn with_board<T>(&self, change: impl FnOnce(&mut Board<Tasks>) -> T) -> (T, Taker) {
        let mut state = lock(&self.state);
        let (result, has_woken) = (change(&mut state.board), self.publish(&state));
        if state.started < state.board.active().min(self.threads) {
            state.started += 1;
            return (result, Taker::New(state.started - 1));
        }
        (result, if has_woken { Taker::Woken } else { Taker::Awake })
    }

    /// Notes that a thread could not be started. Its work is taken by whoever runs out first.
    pub fn give_up_hiring(&self) {
        let mut state = lock(&self.state);
        let started = std::mem::replace(&mut state.started, self.threads);
        state.board.limit_workers((started - 1).max(1));
        self.publish(&state);
    }

    /// Ends the reduction, whatever is left.
    pub fn halt(&self) {
        let mut state = lock(&self.state);
        state.is_halted = true;
        self.publish(&state);
    }

    /// Waits for a part. None means that the reduction is over.
    pub fn take(&self, worker: usize) -> Option<Tasks> {
        let (mut state, mut spins) = (lock(&self.state), SPINS);
        while !state.is_over() {
            if let Some(tasks) = state.board.take(worker) {
                self.publish(&state);
                return Some(tasks);
            }
            state = self.pause(state, &mut spins);
        }
        None
    }

    fn pause<'a>(
        &'a self,
        mut state: MutexGuard<'a, State<Tasks>>,
        spins: &mut usize,
    ) -> MutexGuard<'a, State<Tasks>> {
        if *spins == 0 {
            state.sleeping += 1;
            state = self.news.wait(state).expect("no worker panics");
            state.sleeping -= 1;
            *spins = SPINS;
            return state;
        }
        drop(state);
        *spins -= 1;
        while *spins > 0 && !self.has_news.load(Relaxed) {
            std::hint::spin_loop();
            *spins -= 1;
        }
        lock(&self.state)
    }
}
