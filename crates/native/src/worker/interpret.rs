//! Runs pairs without machine code, and notices which functions deserve some.

use std::sync::Arc;

use reknit_core::{Fault, Notice, Stop, Symbol, Urgency};
use reknit_ir::{Callee, Library, Planned, Word};
use rustc_hash::FxHashMap;

use super::Worker;
use super::services::services;
use crate::net::{MergerStep, Pair};

/// What one step of an in-place loop weighs. Only machine code runs such a loop without a wire for each
/// step, so it is compiled almost at once.
const IN_PLACE_HEAT: u64 = 500;

/// What a worker knows of one pair of symbols.
struct Meeting {
    rule: Option<Arc<Planned>>,
    urgency: Urgency,
    /// The one whose entry runs the rule.
    runner: Symbol,
    /// By branch, once it has been taken: whether it is a step of an in-place loop.
    in_place: Vec<Option<bool>>,
}

#[derive(Default)]
struct Heat {
    level: u64,
    /// Each try to compile doubles what the next one needs.
    tries: u32,
}

/// One worker's copy of what the program has derived, so that interpreting takes no lock.
#[derive(Default)]
pub(crate) struct Known {
    meetings: FxHashMap<[Symbol; 2], Meeting>,
    heat: FxHashMap<Callee, Heat>,
    /// How often an agent has met a partner since the program was last told.
    news: FxHashMap<[Symbol; 2], u64>,
}

impl Known {
    pub(super) fn note(&mut self, agent: Symbol, partner: Symbol) {
        *self.news.entry([agent, partner]).or_default() += 1;
    }

    fn meeting(&mut self, terms: &super::Terms, pair: Pair) -> &mut Meeting {
        let [a, b] = pair.map(Word::symbol);
        let derive = |library: &mut Library| {
            let rule = library.rule(terms.book, a, b);
            rule.iter().for_each(|planned| terms.run.control.notices.meet(terms.book, &planned.rule));
            let urgency = match &rule {
                Some(planned) => planned.rule.urgency(),
                None => MergerStep::of(pair).map_or(Urgency::Shrinks, |(step, _)| step.urgency()),
            };
            let runner =
                if library.priority(terms.book, a) < library.priority(terms.book, b) { b } else { a };
            let in_place = vec![None; rule.as_ref().map_or(0, |planned| planned.plans.len())];
            Meeting { rule, urgency, runner, in_place }
        };
        self.meetings.entry([a.min(b), a.max(b)]).or_insert_with(|| terms.program.with_library(derive))
    }
}

impl Worker<'_> {
    pub(super) fn urgency(&mut self, pair: Pair) -> Urgency {
        self.known.meeting(&self.job.terms, pair).urgency
    }

    /// Does one interaction, unless the pair must wait. Returns the branch, if a rule was applied.
    pub(super) fn interpret(&mut self, pair @ [a, b]: Pair) -> Result<Option<usize>, Stop> {
        if a.is_int() && b.is_int() {
            return Err(Stop::Fault(Fault::IntegerPair(a.as_int(), b.as_int())));
        }
        if let Some(planned) = &self.known.meeting(&self.job.terms, pair).rule {
            return self.graph.rewrite(planned, pair);
        }
        let (step, pair) = MergerStep::of(pair).ok_or(Stop::Fault(Fault::NoRule(a.symbol(), b.symbol())))?;
        self.graph.merge(step, pair)?;
        Ok(None)
    }

    /// Interprets a pair whose entry has no code, and adds so much to that entry's heat.
    pub(super) fn interpret_cold(&mut self, pair: Pair, weight: u64) -> Result<(), Stop> {
        if let Some(branch) = self.interpret(pair)? {
            self.warm_entry(pair, branch, weight);
        }
        if self.growth.is_due(&self.graph.heap) {
            self.graph.heap.context.limit = 0;
        }
        Ok(())
    }

    fn warm_entry(&mut self, pair: Pair, branch: usize, weight: u64) {
        let terms = self.job.terms;
        let Meeting { rule, runner, in_place, .. } = self.known.meeting(&terms, pair);
        let (runner, [a, b]) = (*runner, pair.map(Word::symbol));
        let Some(planned) = rule.as_ref().filter(|_| Library::is_callable(terms.book, runner)) else {
            return;
        };
        let loops =
            |library: &mut Library| library.loops_in_place(terms.book, runner, &planned.plans[branch]);
        let in_place = *in_place[branch].get_or_insert_with(|| terms.program.with_library(loops));
        self.known.note(runner, if runner == a { b } else { a });
        self.warm(Callee::Entry(runner), if in_place { IN_PLACE_HEAT.max(weight) } else { weight });
    }

    /// Notes that the callee lacked code, and compiles it if it is hot.
    pub(super) fn warm(&mut self, callee: Callee, weight: u64) {
        let (known, terms) = (&mut *self.known, self.job.terms);
        let heat = known.heat.entry(callee).or_default();
        heat.level += weight;
        if heat.level >> heat.tries >= terms.tuning.hot {
            *heat = Heat { level: 0, tries: heat.tries + 1 };
            terms.program.improve(terms.book, services(), callee, known.news.drain());
            if terms.program.gate.get().is_none() {
                terms.run.control.notices.give(terms.book, Notice::NoMachineCode);
            }
        }
    }
}
