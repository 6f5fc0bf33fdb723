//! Runs pairs without machine code, and notices which functions deserve some.

use std::sync::Arc;

use reknit_core::{Fault, Notice, Origin, Span, Stop, Symbol, Urgency};
use reknit_ir::{Callee, Event, Library, Planned, Profile, Spot, Word};
use rustc_hash::FxHashMap;

use super::services::services;
use super::{Terms, Worker};
use crate::jit::{Called, Exit};
use crate::memory::{Cell, Ports};
use crate::net::{MergerStep, Pair, number, view};

/// What one step of an in-place loop weighs. Only machine code runs such a loop without a wire for each
/// step, so it is compiled almost at once.
const IN_PLACE_HEAT: u64 = 500;
/// The profile is told of so many frozen partners of one pair.
const TOLD_THAWS: u32 = 16;

/// What a worker knows of one pair of symbols.
struct Meeting {
    rule: Option<Arc<Planned>>,
    urgency: Urgency,
    makes_calls: bool,
    /// By branch, once it has been taken: whether it is a step of an in-place loop.
    in_place: Vec<Option<bool>>,
    times: u64,
    thaws: u32,
}

/// One worker's copy of what the program has derived, so that it rarely takes a lock.
#[derive(Default)]
pub(super) struct Known {
    meetings: FxHashMap<[Symbol; 2], Meeting>,
    pub calm: FxHashMap<Symbol, bool>,
    /// The time that was lost for want of an entry, in interpreted steps.
    pub heat: FxHashMap<Symbol, u64>,
    pub called: FxHashMap<Callee, Arc<Called>>,
    /// By number, with the cells that were thawed at each.
    pub exits: FxHashMap<usize, (Exit, u64)>,
}

impl Known {
    pub fn forget_rules(&mut self) {
        (self.meetings, self.calm) = Default::default();
    }

    fn meeting(&mut self, terms: &Terms, pair: Pair) -> &mut Meeting {
        let [a, b] = pair.map(Word::symbol);
        let derive = || {
            let rule = terms.program.rule(terms.book, a, b);
            rule.iter().for_each(|planned| terms.run.control.notices.meet(terms.book, &planned.rule));
            let urgency = match &rule {
                Some(planned) => planned.rule.urgency(),
                None => MergerStep::of(pair).map_or(Urgency::Shrinks, |(step, _)| step.urgency()),
            };
            let in_place = vec![None; rule.as_ref().map_or(0, |planned| planned.branches.len())];
            let is_whole = |rule: &Planned| {
                rule.rule.origin == Origin::Builtin
                    && [a, b].iter().any(|&side| side == Symbol::DUP || side == Symbol::ERASER)
            };
            let makes_calls = rule.as_deref().is_some_and(|rule| rule.makes_calls() && !is_whole(rule));
            Meeting { rule, urgency, makes_calls, in_place, times: 0, thaws: 0 }
        };
        self.meetings.entry([a.min(b), a.max(b)]).or_insert_with(derive)
    }
}

impl Worker<'_> {
    pub(super) fn urgency(&mut self, pair: Pair) -> Urgency {
        self.known.meeting(&self.job.terms, pair).urgency
    }

    /// Whether the interpreter's next step of the pair may leave calls.
    pub(super) fn makes_calls(&mut self, pair: Pair) -> bool {
        self.known.meeting(&self.job.terms, pair).makes_calls
    }

    /// Reads through the pair's filled wires, unpacks a run if need be, and puts the agent that acts first.
    pub(super) fn orient(&mut self, pair: Pair) -> Pair {
        let mut pair = pair.map(|word| self.graph.resolve(word));
        // A run that has found no memory has no rule, and `apply` tries again.
        _ = self.graph.unpack_pair(&mut pair);
        let [a, b] = pair;
        if a.is_wire() || (!b.is_wire() && self.graph.traits(a).priority < self.graph.traits(b).priority) {
            [b, a]
        } else {
            [a, b]
        }
    }

    /// The open wire that an oriented pair waits for, as its partner or on an `int` port.
    pub(super) fn obstacle(&mut self, pair @ [_, partner]: Pair) -> Option<Word> {
        if partner.is_wire() { Some(partner) } else { self.awaited_port(pair).map(|port| port.get(0)) }
    }

    pub(super) fn awaited_port(&mut self, pair: Pair) -> Option<Cell> {
        let planned = self.known.meeting(&self.job.terms, pair).rule.as_ref()?;
        self.graph.awaited_port(planned, pair)
    }

    /// Whether the pair's rule needs a number on a port of its agent with this symbol.
    pub(super) fn takes_number(&mut self, pair: Pair, symbol: Symbol, port: usize) -> bool {
        let is_active = !pair.iter().any(|word| word.is_wire());
        let planned =
            is_active.then(|| &self.known.meeting(&self.job.terms, pair).rule).and_then(Option::as_ref);
        planned.is_some_and(|planned| planned.rule.side(planned.side_of(symbol)).slots[port].is_number())
    }

    /// Does one interaction of an oriented pair, unless it must wait. Returns the branch, if a rule was applied.
    #[inline]
    pub(super) fn interpret(&mut self, pair: Pair) -> Result<Option<usize>, Stop> {
        if self.watch.is_some() { self.interpret_watched(pair) } else { self.apply(pair) }
    }

    /// The place of the pair's rule, or of the written rule behind one of its branches.
    pub(super) fn written_span(&mut self, pair: Pair, branch: Option<usize>) -> Option<Span> {
        let rule = &self.known.meeting(&self.job.terms, pair).rule.as_ref()?.rule;
        (rule.origin != Origin::Builtin).then(|| branch.map_or(rule.span, |branch| rule.written_span(branch)))
    }

    pub(super) fn apply(&mut self, pair @ [agent, partner]: Pair) -> Result<Option<usize>, Stop> {
        if let Some(a) = number(agent)
            && let Some(b) = number(partner)
        {
            return Err(Stop::Fault(Fault::NumberPair(a, b)));
        }
        let (terms, graph) = (&self.job.terms, &mut *self.graph);
        let Some(planned) = &self.known.meeting(terms, pair).rule else {
            if graph.must_unpack(agent, partner) || graph.must_unpack(partner, agent) {
                let mut pair = pair;
                graph.unpack_pair(&mut pair)?;
                graph.push(pair)?;
                return Ok(None);
            }
            let acts = |pair: Pair| Some((terms.book.symbols.ruleless(pair[0].symbol())?, pair));
            if let Some((primitive, pair)) = acts(pair).or_else(|| acts([partner, agent])) {
                graph.run_primitive(primitive, pair, &terms.book.symbols, terms.run)?;
                return Ok(None);
            }
            if matches!(agent.symbol(), Symbol::DUP | Symbol::ERASER)
                && matches!(partner.symbol(), Symbol::ARRAY | Symbol::RUN)
            {
                graph.take_whole(pair)?;
                return Ok(None);
            }
            let Some((step, [merger, data])) = MergerStep::of(pair) else {
                graph.faulty_pair = Some(pair);
                return Err(Stop::Fault(Fault::NoRule(agent.symbol(), partner.symbol())));
            };
            let pair = [graph.thaw(merger)?, graph.thaw(data)?];
            graph.merge(step, pair)?;
            return Ok(None);
        };
        let is_walk = matches!(agent.symbol(), Symbol::ERASER | Symbol::DUP) && !graph.notes_holders;
        if !is_walk || planned.rule.origin != Origin::Builtin {
            return graph.rewrite(planned, pair);
        }
        graph.take_whole(pair)?;
        Ok(Some(0))
    }

    /// Interprets an oriented pair, tells the profile, and warms the agent's entry.
    pub(super) fn interpret_cold(&mut self, pair: Pair) -> Result<(), Stop> {
        let meeting = self.known.meeting(&self.job.terms, pair);
        if meeting.rule.is_some() && (meeting.times + 1).is_power_of_two() {
            self.note_arguments(pair);
        }
        let (Some(branch), terms) = (self.interpret(pair)?, self.job.terms) else { return Ok(()) };
        let ([agent, partner], meeting) = (pair.map(Word::symbol), self.known.meeting(&terms, pair));
        let planned = meeting.rule.as_ref().expect("it has been applied");
        let in_place = *meeting.in_place[branch].get_or_insert_with(|| {
            terms
                .program
                .sampler
                .iter()
                .for_each(|sampler| sampler.note_rule(planned.rule.written_span(branch)));
            let (sides, is_wildcard) = (planned.sides(), planned.rule.origin == Origin::Wildcard);
            terms.program.observe(move |profile| {
                profile.take_branch(sides, branch);
                if is_wildcard {
                    // One piece of code serves all the partners of a wildcard.
                    sides.into_iter().for_each(|side| profile.take_branch([side, Symbol::ANY], branch));
                }
            });
            let ask =
                |library: &mut Library| library.loops_in_place(terms.book, agent, &planned.branches[branch]);
            terms.program.try_library(ask).unwrap_or(false)
        });
        meeting.times += 1;
        if let times = meeting.times
            && times.is_power_of_two()
        {
            terms.program.observe(move |profile| profile.meet(Spot::of(agent), partner, times.div_ceil(2)));
        }
        if pair[1].is_frozen() && meeting.thaws < TOLD_THAWS {
            meeting.thaws += 1;
            terms.program.observe(move |profile| profile.note(Spot::of(agent), Event::Shared));
        }
        self.warm(agent, if in_place { IN_PLACE_HEAT } else { 1 });
        Ok(())
    }

    /// Tells the profile what the agent holds, and a tuple that it meets.
    pub(super) fn note_arguments(&self, [agent, partner]: Pair) {
        let holders = [Some(agent), Some(partner).filter(|&tuple| self.graph.traits(tuple).is_tuple)];
        let ports = |word: Word| {
            (0..self.graph.traits(word).arity.into()).map(move |port| view(Ports::of(word).get(port)).1)
        };
        let arguments =
            holders.into_iter().flatten().flat_map(ports).enumerate().filter(|(_, word)| !word.is_wire());
        let seen = |(index, word): (usize, Word)| {
            let symbol = if word.is_leaf() || number(word).is_some() { word.symbol() } else { Symbol::ANY };
            (Spot::argument(agent.symbol(), index), symbol)
        };
        let seen: Vec<(Spot, Symbol)> = arguments.map(seen).collect();
        let tell =
            |profile: &mut Profile| seen.into_iter().for_each(|(spot, symbol)| profile.see(spot, symbol));
        self.job.terms.program.observe(tell);
    }

    /// Notes time that was lost for want of an entry, and compiles that once it is hot.
    pub(super) fn warm(&mut self, symbol: Symbol, loss: u64) {
        let (heat, terms) = (self.known.heat.entry(symbol).or_default(), self.job.terms);
        *heat += loss;
        let has_rules = || {
            !symbol.is_number()
                && !matches!(symbol, Symbol::MERGER | Symbol::MERGER_INLET)
                && terms.book.symbols.ruleless(symbol).is_none()
        };
        if *heat >= terms.tuning.hot && has_rules() {
            *heat = 0;
            if !terms.program.open_entry(terms.book, services(self.watch.is_some()), symbol, self.credit()) {
                terms.run.control.notices.give(terms.book, Notice::NoMachineCode);
            }
        }
    }
}
