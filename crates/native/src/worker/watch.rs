//! What a worker tells the sampler, if the run has one.
//!
//! A task of a standard module or of a built-in agent has no rule of the user's on its stack. So it carries the number
//! of its *cause*: the user's step that made it, or else the cause of the task that did.

use reknit_core::{Span, Symbol};
use reknit_ir::Word;
use rustc_hash::FxHashMap;

use super::Worker;
use crate::net::{Pair, Task};
use crate::sampler::{Activity, Probe, Sampler, Step};

pub(super) struct Watch<'a> {
    pub sampler: &'a Sampler,
    /// That of the running task.
    cause: u8,
    /// While the stack is unwound through functions that are not the user's, the cause that they share.
    unwound: Option<u8>,
    numbers: FxHashMap<Step, u8>,
    authored_at: FxHashMap<u64, Option<Step>>,
}

impl<'a> Watch<'a> {
    pub fn new(sampler: &'a Sampler) -> Watch<'a> {
        Watch {
            sampler,
            cause: 0,
            unwound: None,
            numbers: FxHashMap::default(),
            authored_at: FxHashMap::default(),
        }
    }

    fn number(&mut self, step: Step) -> u8 {
        *self.numbers.entry(step).or_insert_with(|| self.sampler.number(step))
    }

    /// The cause of what the running service does.
    fn caller(&mut self) -> u8 {
        let authored =
            |address| *self.authored_at.entry(address).or_insert_with(|| self.sampler.authored_at(address));
        Probe::with(|probe| probe.callers().find_map(authored)).map_or(self.cause, |step| self.number(step))
    }

    /// The cause of what a step makes.
    fn cause_after(&mut self, step: Step) -> u8 {
        if self.sampler.authored().has(step) {
            return self.number(step);
        }
        let cause = self.unwound.unwrap_or_else(|| self.caller());
        *self.unwound.insert(cause)
    }
}

impl Worker<'_> {
    /// Says what comes next: a task that is oriented.
    #[inline]
    pub(super) fn watch_task(&mut self, task: &Task) {
        if let Some(watch) = &mut self.watch {
            (watch.cause, watch.unwound) = (task.cause, None);
            Probe::with(|probe| probe.set_task(Some(task.pair[0]), task.cause));
        }
    }

    #[inline]
    pub(super) fn watch_activity(&self, activity: Activity) {
        if self.watch.is_some() {
            Probe::with(|probe| probe.set_activity(activity));
        }
    }

    /// Interprets a pair where the sampler sees it.
    #[inline(never)]
    pub(super) fn interpret_watched(&mut self, pair: Pair) -> Result<Option<usize>, reknit_core::Stop> {
        let (first, agent) = (self.graph.fresh.len(), pair[0].symbol());
        Probe::with(|probe| probe.set_step(Some(Step { agent, rule: None })));
        let step = Step { agent, rule: self.written_span(pair, None) };
        Probe::with(|probe| probe.set_step(Some(step)));
        let branch = self.apply(pair);
        if self.graph.fresh.len() > first {
            let rule = self.written_span(pair, *branch.as_ref().unwrap_or(&None));
            self.stamp(first, agent, rule);
        }
        Probe::with(|probe| probe.set_step(None));
        branch
    }

    /// Gives the fresh tasks from `first` on the cause that follows from the step which made them.
    pub(super) fn stamp(&mut self, first: usize, agent: Symbol, rule: Option<Span>) {
        let (Some(watch), graph) = (&mut self.watch, &mut *self.graph) else { return };
        let (step, authored) = (Step { agent, rule }, watch.sampler.authored());
        if !self.is_unwinding || authored.has(step) {
            watch.unwound = None;
        }
        for index in first..graph.fresh.len() {
            let priority = |word: &Word| (!word.is_wire()).then(|| graph.traits(*word).priority);
            let actor =
                graph.fresh[index].pair.into_iter().max_by_key(priority).filter(|word| !word.is_wire());
            if actor.is_some_and(|actor| !authored.agents.contains(&actor.symbol())) {
                let cause = watch.cause_after(step);
                graph.fresh.range_mut(index..index + 1).for_each(|task| task.cause = cause);
            }
        }
    }
}
