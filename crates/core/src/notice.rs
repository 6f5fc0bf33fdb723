//! What an engine has to say while it goes on. The run may never end, so it cannot wait for that.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use crate::{Origin, Rule, RuleBook, Symbol};

/// Something that deserves a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notice {
    /// The system does not run generated code, so all rules are interpreted.
    NoMachineCode,
    /// Two agents met that both have a wildcard rule. That of the first one is used.
    TwoWildcards([Symbol; 2]),
}

type Listener = Box<dyn Fn(&RuleBook, Notice) + Send>;

#[derive(Default)]
struct State {
    given: FxHashSet<Notice>,
    unheard: Vec<Notice>,
    listener: Option<Listener>,
}

/// Passes each notice on once: to the listener if there is one, and else to [`Notices::take`].
#[derive(Default)]
pub struct Notices(Mutex<State>);

impl Notices {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For an engine, on any thread.
    pub fn give(&self, book: &RuleBook, notice: Notice) {
        let mut state = self.state();
        if state.given.insert(notice) {
            match &state.listener {
                Some(listener) => listener(book, notice),
                None => state.unheard.push(notice),
            }
        }
    }

    /// For an engine, at least the first time that a pair with this rule really meets.
    #[inline]
    pub fn meet(&self, book: &RuleBook, rule: &Rule) {
        if rule.origin == Origin::Wildcard {
            let [a, b] = [0, 1].map(|side| rule.sides[side].symbol);
            if let [Some(first), Some(_)] = [a, b].map(|owner| book.written(owner, Symbol::ANY))
                && book.symbols.helper(a).is_none()
            {
                self.give(book, Notice::TwoWildcards(if first.span == rule.span { [a, b] } else { [b, a] }));
            }
        }
    }

    /// Replaces the listener.
    pub fn listen(&self, listener: impl Fn(&RuleBook, Notice) + Send + 'static) {
        self.state().listener = Some(Box::new(listener));
    }

    /// The new notices that no listener has had.
    pub fn take(&self) -> Vec<Notice> {
        std::mem::take(&mut self.state().unheard)
    }

    /// Starts afresh, for another book.
    pub fn reset(&self) {
        *self.state() = State::default();
    }
}

impl fmt::Debug for Notices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Notices").finish_non_exhaustive()
    }
}
