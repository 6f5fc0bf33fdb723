//! What happens when machine code cannot go on.
//!
//! At a *miss* a call has not started, so it can be tried again. At a *bail* it has. Either way, what is left
//! of it can become tasks. Its callers then follow, since their work comes after those.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use reknit_core::{Stop, Symbol};
use reknit_ir::{Arg, Callee, Cause, Credit, Event, Snapshot, Spot, Target, Word};

use super::Worker;
use super::checkpoint::Pause;
use crate::jit::{Exit, Gate};
use crate::memory::{Full, Owned};
use crate::net::Pair;
use crate::net::text::is_run;

/// What unwinding the stack costs, in interpreted steps.
const UNWINDING: u64 = 50;
/// Thawing so many cells costs as much as an interpreted step.
const THAWS: u64 = 4;

impl<'a> Worker<'a> {
    fn gate(&self) -> &'a Gate {
        self.job.terms.program.gate.get().expect("machine code is running")
    }

    pub(super) fn credit(&self) -> Credit {
        let (terms, unreported) = (&self.job.terms, self.count().saturating_sub(self.reported));
        let current = self.job.totals.interactions.load(Relaxed) + unreported;
        Credit { interactions: terms.old_interactions.saturating_add(current), hot: terms.tuning.hot }
    }

    /// Deals with the call in the context. Returns the code to try again with, or None when it is done.
    pub(super) fn miss(&mut self, depth: u64) -> Result<Option<u64>, Stop> {
        let (terms, callee) = (self.job.terms, Callee(self.graph.heap.context.callee as u32));
        let [first, second, ..] = self.graph.heap.context.args;
        if callee == Callee::LINK && first.tag() == Word::WAITING {
            // Linking has taken this out of its wire, and could not be tried again with it.
            self.graph.link(first, second)?;
            self.is_unwinding |= !self.graph.fresh.is_empty();
            return Ok(None);
        }
        let called = self
            .known
            .called
            .entry(callee)
            .or_insert_with(|| Arc::new(terms.program.called(terms.book, callee)));
        let called = Arc::clone(called);
        let partner = match &*called.target {
            Target::Function(shape) if !matches!(shape.ports[0], Arg::Owned | Arg::Lent) => None,
            _ => Some(first),
        };
        if !self.is_unwinding && (self.is_due() || depth > self.max_depth()) {
            self.checkpoint(Some(Pause { depth, partner: partner.unwrap_or(Word::int(0)) }))?;
        }
        let code = match &*called.target {
            _ if self.is_unwinding => None,
            Target::Link => {
                let pair @ [agent, partner] = self.orient([first, second]);
                if !partner.is_wire()
                    && terms.book.symbols.ruleless(agent.symbol()).is_some()
                    && !(self.graph.defers_reads && self.graph.traits(agent).reads)
                {
                    // It runs here, so its caller can go on unless it wakes other work.
                    self.interpret(pair)?;
                    self.is_unwinding |= !self.graph.fresh.is_empty();
                    return Ok(None);
                }
                self.retry_link(pair)?
            }
            target => self.gate().code(&called.slot).or_else(|| {
                let partner = partner.filter(|partner| !partner.is_wire());
                if let Some((symbol, partner)) = target.symbol().zip(partner) {
                    let seen = self.graph.seen_by(symbol, partner);
                    terms.program.observe(move |profile| profile.meet(Spot::of(symbol), seen, 1));
                }
                terms.program.improve(terms.book, callee, 0, self.credit());
                self.gate().code(&called.slot)
            }),
        };
        if code.is_none() {
            let is_stuck = !self.is_unwinding || self.count() == self.started;
            self.leave(&called.snapshot, called.target.symbol(), is_stuck)?;
        }
        Ok(code)
    }

    /// The linker has found an agent that is frozen, or has no entry.
    fn retry_link(&mut self, [agent, partner]: Pair) -> Result<Option<u64>, Full> {
        let agent = self.graph.thaw(agent)?.word();
        self.graph.heap.context.args[..2].copy_from_slice(&[agent, partner]);
        if self.gate().entry(agent.symbol()).is_none() {
            self.warm(agent.symbol(), UNWINDING);
        }
        Ok(self.gate().entry(agent.symbol()).map(|_| self.gate().link))
    }

    /// Makes tasks of a snapshot, and starts the unwinding.
    fn leave(&mut self, snapshot: &Snapshot, agent: Option<Symbol>, is_refused: bool) -> Result<(), Full> {
        let first = self.graph.fresh.len();
        self.graph.resume(snapshot, snapshot.arranged().expect("the program arranges what it hands out"))?;
        let made = first..self.graph.fresh.len();
        // Machine code may well take a call whose partner has only been late.
        let is_late = |pair: Pair| pair.iter().any(|word| word.is_wire());
        self.graph.fresh.range_mut(made).for_each(|task| task.is_refused = is_refused && !is_late(task.pair));
        if self.watch.is_some() {
            self.stamp(first, agent.unwrap_or(Symbol::ANY), None);
        }
        self.is_unwinding |= !self.graph.fresh.is_empty();
        Ok(())
    }

    fn exit(&mut self, number: usize) -> &mut (Exit, u64) {
        let terms = self.job.terms;
        self.known.exits.entry(number).or_insert_with(|| (terms.program.exit(terms.book, number), 0))
    }

    pub(super) fn bail(&mut self) -> Result<(), Full> {
        let Exit { callee, agent, snapshot } = self.exit(self.graph.heap.context.callee as usize).0.clone();
        let is_first = !self.is_unwinding;
        if is_first {
            self.learn(callee, snapshot.cause);
        }
        self.leave(&snapshot, agent, is_first)
    }

    /// Tells the profile why a function bailed, unless that was only the order of work.
    fn learn(&mut self, callee: Callee, cause: Cause) {
        let (mut partner, mut event) = (None, None);
        match cause {
            Cause::Partner(spot, word) if !self.graph.operand(word).is_wire() => {
                partner = Some((spot, self.graph.operand(word).symbol()))
            }
            Cause::Integer(spot, word) if !self.graph.operand(word).is_wire() => {
                partner = Some((Spot::numbers(spot), self.graph.operand(word).symbol()))
            }
            Cause::Partner(..) | Cause::Integer(..) if self.is_ahead || !self.graph.fresh.is_empty() => {
                return;
            }
            Cause::Partner(spot, _) => event = Some((spot, Event::Blocked)),
            Cause::Integer(spot, _) => event = Some((spot, Event::Waited)),
            Cause::Event(spot, happened) => event = Some((spot, happened)),
            Cause::Unstarted | Cause::Untried => {}
        }
        if let Cause::Partner(spot, word) | Cause::Integer(spot, word) = cause
            && self.graph.operand(word).tag() == Word::tag_of(Symbol::FLOAT)
        {
            event = Some((spot, Event::Boxed));
        }
        let terms = self.job.terms;
        terms.program.observe(move |profile| {
            partner.into_iter().for_each(|(spot, partner)| profile.meet(spot, partner, 1));
            event.into_iter().for_each(|(spot, event)| profile.note(spot, event));
        });
        terms.program.improve(terms.book, callee, UNWINDING, self.credit());
    }

    /// See [`Settle`](reknit_ir::Settle).
    pub(super) fn settle(&mut self, word: Word, exit: usize) -> Result<Word, Full> {
        let (word, terms) = (self.graph.resolve(word), self.job.terms);
        if word.is_frozen() {
            let credit = self.credit();
            let (Exit { callee, snapshot, .. }, thaws) = self.exit(exit);
            *thaws += 1;
            let batch = terms.tuning.hot.min(UNWINDING);
            if let (Cause::Partner(spot, _), true) = (snapshot.cause, thaws.is_multiple_of(batch * THAWS)) {
                let spots = snapshot.site.into_iter().chain([spot]);
                terms.program.observe(move |profile| {
                    spots.for_each(|spot| (0..batch * THAWS).for_each(|_| profile.note(spot, Event::Shared)));
                });
                terms.program.improve(terms.book, *callee, batch, credit);
            }
        }
        // A function that passes runs on bails at its first, as at any new partner, and so gets an arm for them.
        if is_run(word)
            && let Cause::Partner(spot, _) = self.exit(exit).0.snapshot.cause
            && spot.function().is_some_and(|function| self.graph.seen_by(function, word) == Symbol::RUN)
        {
            return Ok(word);
        }
        self.graph.settle(word).map(Owned::word)
    }

    /// See [`Op::Wait`](reknit_ir::Op::Wait).
    pub(super) fn wait(&mut self, pair: Pair) -> Result<(), Full> {
        let pair @ [agent, partner] = self.orient(pair);
        if let Some(port) = (!partner.is_wire()).then(|| self.awaited_port(pair)).flatten() {
            return self.graph.wait(pair, port);
        }
        // This partner's rule may need no integer, and then machine code would only come here again.
        let first = self.graph.fresh.len();
        self.graph.link(agent, partner)?;
        let made = first..self.graph.fresh.len();
        self.graph.fresh.range_mut(made).for_each(|task| task.is_refused = true);
        Ok(())
    }
}
