//! What each listener makes of the values that reach it.

use reknit_core::Span;

use crate::graph::EntryId;
use crate::head::Head;
use crate::matching::{Decision, FAIL, arm, literals};
use crate::solver::{Listener, Solver, Task};
use crate::template::Callee;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a case for it.
    Understood,
    /// There are cases for some integers only.
    Partly,
    /// A catch-all takes it.
    Passed,
    Refused,
    /// It is a sign that does not matter here.
    Ignored,
}

impl Solver<'_, '_> {
    pub fn answer(&self, listener: &Listener, head: Head) -> Answer {
        let or_refused = |holds: bool, answer: Answer| if holds { answer } else { Answer::Refused };
        match listener.task {
            _ if head.is_wild() => Answer::Ignored,
            Task::Outlet { .. } => Answer::Ignored,
            Task::Copy => or_refused(!matches!(head, Head::Taker | Head::Copier), Answer::Ignored),
            Task::Meet(_) if !head.is_data() => Answer::Ignored,
            Task::Meet(own) => or_refused(self.joins(self.graph.value(own).head, head), Answer::Understood),
            _ if !head.is_data() => Answer::Refused,
            Task::Number { need, .. } => or_refused(need.takes(head), Answer::Understood),
            Task::Typed { port, wanted } => match (&self.ports[port], self.program.declared.shape(wanted)) {
                (port, shape) if port.takes(&shape, head) => Answer::Understood,
                (port, shape) => or_refused(port.is_open(&shape), Answer::Passed),
            },
            Task::Inspect { decision, .. } => {
                let Decision::Inspect { ref arms, otherwise, .. } = self.program.decisions.all[decision]
                else {
                    return Answer::Ignored;
                };
                let has_literals = head.is_number() && head != Head::Float && !literals(arms).is_empty();
                let takes = |head| arm(arms, head).unwrap_or(otherwise) != FAIL;
                match arm(arms, head) {
                    _ if matches!(head, Head::Opaque(_)) => {
                        or_refused(takes(head) && takes(Head::Int), Answer::Passed)
                    }
                    _ if head == Head::Number && !takes(head) && takes(Head::Float) => Answer::Passed,
                    Some(FAIL) => Answer::Refused,
                    Some(_) => Answer::Understood,
                    None if has_literals && otherwise == FAIL => Answer::Partly,
                    None if has_literals => Answer::Understood,
                    None => or_refused(otherwise != FAIL, Answer::Passed),
                }
            }
        }
    }

    /// The heads that a listener has cases for.
    pub fn expected(&self, listener: &Listener) -> Vec<Head> {
        match listener.task {
            Task::Outlet { .. } | Task::Copy => Vec::new(),
            Task::Meet(own) => {
                let own = self.graph.value(own).head;
                [own, Head::Function, crate::head::PAIR]
                    .into_iter()
                    .filter(|&other| self.joins(own, other))
                    .collect()
            }
            Task::Number { need, .. } => {
                [Head::Int, Head::Float].into_iter().filter(|&head| need.takes(head)).collect()
            }
            Task::Typed { wanted, .. } => {
                self.program.declared.shape(wanted).heads.iter().map(|own| own.0).collect()
            }
            Task::Inspect { decision, .. } => self.program.decisions.heads(decision),
        }
    }

    /// The entries that a listener refuses, or takes only in part; oldest first.
    pub fn refused(&self, listener: &Listener) -> Vec<EntryId> {
        let fails = |head| matches!(self.answer(listener, head), Answer::Refused | Answer::Partly);
        let mut found: Vec<EntryId> = self
            .graph
            .entries(listener.set)
            .filter(|(_, entry)| fails(entry.head))
            .map(|(id, _)| id)
            .collect();
        found.reverse();
        found
    }

    /// The call whose input a listener looks at.
    pub fn site_of(&self, listener: &Listener) -> Option<u32> {
        match listener.task {
            Task::Inspect { site, .. } => Some(site),
            Task::Typed { port, .. } => self.ports[port].site,
            _ => None,
        }
    }

    /// Whether a listener belongs to a function whose rules change while the program runs.
    pub fn is_unsteady(&self, listener: &Listener) -> bool {
        let callee = self.site_of(listener).map(|site| self.sites[site as usize].callee);
        matches!(callee, Some(Callee::Function(function)) if self.program.function(function).late_rule.is_some())
            && matches!(listener.task, Task::Inspect { .. })
    }

    /// Where the value of an entry is made.
    pub fn origin(&self, entry: EntryId) -> Span {
        self.graph.value(self.graph.entry(entry).value).span
    }
}
