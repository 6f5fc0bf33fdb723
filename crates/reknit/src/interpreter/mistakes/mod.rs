//! Finds what a program has done wrong without failing, and the cause behind a failure.

mod callers;
mod deadlock;
mod feedback;
mod held;
mod history;
mod makers;
mod near;
mod unknown;
mod waiting;
mod walk;

pub(super) use history::{Ending, History};
pub(super) use near::suggestion;
use reknit_core::{Fault, Search, Stop, Strategy};
use reknit_front::Diagnostic;

use super::names::NameId;
use super::{Interpreter, describe_notice, describe_stop, unmatched};

/// So many nets are each followed by a search, which tells the very net that ends in a deadlock.
const EARLY_SEARCHES: u32 = 32;

impl Interpreter {
    /// The error for a net that has just stopped, with what is known of its cause.
    pub fn describe(&self, stop: &Stop, max_memory: Option<u64>) -> Diagnostic {
        let error = self.describe_pair(stop, max_memory);
        if let Stop::Fault(fault) = stop { self.with_caller(fault, error) } else { error }
    }

    fn describe_pair(&self, stop: &Stop, max_memory: Option<u64>) -> Diagnostic {
        if let Stop::Fault(Fault::NoRule(a, b)) = *stop
            && let Some(error) =
                unmatched::no_rule(&self.book.symbols, [a, b], self.history.last_span(), Some(&*self.engine))
        {
            return error;
        }
        let error = describe_stop(stop, &self.book, self.history.last_span(), max_memory);
        let met = match *stop {
            Stop::Fault(Fault::NoRule(a, b)) => vec![a, b],
            Stop::Fault(Fault::NotAnInteger { found, .. }) => Vec::from_iter(found.symbol()),
            Stop::Fault(Fault::NumberPair(..)) => Vec::new(),
            _ => return error,
        };
        match self.history.held_by_mistake(&self.book, stop) {
            Some(names) => held::blame(&names, error),
            None => makers::point_at(&met, error, &self.book, &self.history),
        }
    }

    /// The warnings of the statements since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let notices =
            self.control.notices.take().into_iter().map(|notice| describe_notice(notice, &self.book));
        notices.chain(self.history.warnings.drain(..)).collect()
    }

    /// Warns of all that is stuck, since nothing more will be given.
    pub fn end_program(&mut self) {
        self.warn_of_stuck(true, true);
    }

    /// Warns of deadlocks. What waits may yet be given its input, and only counts if its result was asked for.
    pub fn end_input(&mut self) {
        self.warn_of_stuck(false, true);
    }

    /// The same, but it costs nothing unless a result was missing.
    pub(crate) fn end_call(&mut self) {
        self.warn_of_stuck(false, false);
    }

    pub(super) fn after_net(&mut self) {
        self.history.unsearched_nets += 1;
        if self.history.may_search_early(EARLY_SEARCHES) && !self.holds_much() {
            let leftovers = self.leftovers(Search::Quick);
            self.warn_of_deadlocks(&leftovers);
        }
    }

    /// For the names, `free ifce` is the end of the program.
    pub(super) fn before_free_all(&mut self) {
        self.warn_of_stuck(true, false);
        self.note_freed(self.names.ids());
    }

    pub(super) fn note_freed(&mut self, ids: Vec<NameId>) {
        for id in ids {
            let entry = self.names.entry(id);
            self.history.note_ending(&entry.text, Ending::Dropped);
            // The term loses its name, but stays in the heap.
            if !self.reclaims && !self.history.has_forgotten_much {
                self.history.has_forgotten_much = self.is_large(&[entry.port]);
            }
        }
    }

    fn warn_of_stuck(&mut self, is_final: bool, always_searches: bool) {
        let missed = self.missed_results();
        let has_printed_wire = self.names.take_has_labelled();
        if self.has_stopped {
            return;
        }
        let has_sign = !missed.is_empty() || has_printed_wire || (is_final && self.has_open_name());
        let leftovers = match has_sign {
            true => self.leftovers(Search::Thorough),
            // A search among large terms would cost a run that is not stuck.
            false if always_searches && !self.holds_much() => self.leftovers(Search::Quick),
            false => Default::default(),
        };
        self.warn_of_deadlocks(&leftovers);
        if is_final || !missed.is_empty() || has_printed_wire {
            self.warn_of_waiting(&leftovers, &missed);
        }
    }

    fn leftovers(&self, search: Search) -> deadlock::Leftovers {
        // Under the weak strategy, pairs that could run stay behind too.
        let found = match self.options.strategy {
            Strategy::Weak => Vec::new(),
            Strategy::Fast | Strategy::Space => self.engine.leftovers(&self.book, search, &self.control),
        };
        let leftovers = deadlock::Leftovers::sort(found, self);
        // Half a search would blame the wrong agents.
        if self.is_interrupted() { Default::default() } else { leftovers }
    }
}
