//! Runs the solver on each part of a program, and makes one message of each slip.

use reknit_core::{Span, Symbol};
use reknit_syntax::{Diagnostic, Severity};
use rustc_hash::FxHashSet;

use crate::graph::EntryId;
use crate::head::Head;
use crate::messages::{self, Refusal};
use crate::program::Program;
use crate::refusals::Answer;
use crate::slips::{Families, Sifter};
use crate::solver::{Cause, Listener, Solver, Task};
use crate::template::{Callee, Reason};
use crate::{Rigour, spelling};

/// No more refusals than this are looked into by one solver, since each takes a search.
const SIFTED: usize = 2_000;
/// The first so many slips hide their other halves.
const MIRRORED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Gravity {
    /// A declaration does not hold.
    Broken,
    /// It is surely or almost surely a mistake.
    Slip,
    /// It may go wrong.
    Risk,
}

pub struct Judge<'a, 'p> {
    program: &'a Program<'p>,
    rigour: Rigour,
    families: Families,
    found: Vec<Diagnostic>,
    /// The places that a message has covered.
    told: FxHashSet<Span>,
    misspelt: FxHashSet<Symbol>,
    /// Both spellings of each.
    confused: FxHashSet<Symbol>,
    /// The steps taken so far.
    pub work: usize,
}

impl<'a, 'p> Judge<'a, 'p> {
    pub fn new(program: &'a Program<'p>, rigour: Rigour) -> Judge<'a, 'p> {
        let (found, told, misspelt, confused) = Default::default();
        Judge { program, rigour, families: Families::new(program), found, told, misspelt, confused, work: 0 }
    }

    pub fn run(&mut self) -> Vec<Diagnostic> {
        let program = self.program;
        if !program.declared.errors.is_empty() {
            return program.declared.errors.clone();
        }
        let mut declared: Vec<_> =
            program.declared.signatures.iter().filter(|own| !own.1.is_trusted).collect();
        declared.sort_unstable_by_key(|own| own.0);
        let mut named = FxHashSet::default();
        for &(symbol, span) in program.undefined.iter().filter(|own| named.insert(own.0)) {
            let is_inside = |&rule: &usize| crate::holds(program.templates[rule].span, span);
            let breaks = declared.iter().any(|own| program.function(*own.0).rules.iter().any(is_inside));
            self.tell(
                if breaks { Gravity::Broken } else { Gravity::Slip },
                messages::undefined(program, symbol, span),
            );
        }
        if let Some(rule) = program.sides.own_copying {
            self.tell(Gravity::Risk, messages::unjudged(rule, Reason::OwnCopying));
        }
        let mut is_reached = vec![false; program.templates.len()];
        for &(&function, signature) in &declared {
            let rules = &program.function(function).rules;
            rules.iter().for_each(|&rule| is_reached[rule] = true);
            if program.symbols.primitive(function).is_some() {
                continue;
            }
            if rules.is_empty() {
                let message = format!(
                    "`{}` has a signature, but no rules that it can be held to",
                    program.symbols.full_name(function)
                );
                let help = "each rule must join the function, whose outputs are its first ports, and data";
                self.tell(Gravity::Broken, Diagnostic::error(signature.span, message).with_help(help));
                continue;
            }
            self.stage(&mut is_reached, |solver, _| solver.check_signature(function));
        }
        self.stage(&mut is_reached, |solver, _| solver.run_nets());
        for cause in [Cause::Library, Cause::DeadRule] {
            self.stage(&mut is_reached, |solver, is_reached| {
                for &function in &program.callers_first {
                    let rules = program.function(function).rules.iter();
                    let mut reached = rules.map(|&rule| is_reached[rule] || solver.reached.contains(&rule));
                    if if cause == Cause::Library { !reached.any(|own| own) } else { !reached.all(|own| own) }
                    {
                        for end in solver.call_from_outside(function, cause) {
                            solver.graph.put_leaf(end, Head::Unknown, Span::NONE);
                        }
                        solver.solve();
                    }
                }
            });
        }
        if self.work > program.budget {
            let severity = if self.rigour == Rigour::Strict { Severity::Error } else { Severity::Warning };
            self.found.push(Diagnostic { severity, ..messages::too_large() });
        }
        self.found.sort_by_key(|own| (own.span.file, own.span.start));
        std::mem::take(&mut self.found)
    }

    fn stage(&mut self, is_reached: &mut [bool], start: impl FnOnce(&mut Solver, &[bool])) {
        let Some(limit) = self.program.budget.checked_sub(self.work) else { return };
        let mut solver = Solver::new(self.program, limit);
        start(&mut solver, is_reached);
        solver.solve();
        self.work += solver.graph.work;
        if !solver.is_exhausted() {
            solver.reached.iter().for_each(|&rule| is_reached[rule] = true);
            self.sift(&solver);
        }
    }

    fn is_wanted(&self, gravity: Gravity) -> bool {
        gravity
            <= match self.rigour {
                Rigour::Declarations => Gravity::Broken,
                Rigour::Slips => Gravity::Slip,
                Rigour::Strict => Gravity::Risk,
            }
    }

    fn tell(&mut self, gravity: Gravity, mut diagnostic: Diagnostic) {
        if self.is_wanted(gravity) && self.told.insert(diagnostic.span) {
            let is_error = gravity == Gravity::Broken || self.rigour == Rigour::Strict;
            diagnostic.severity = if is_error { Severity::Error } else { Severity::Warning };
            diagnostic.related.retain(|own| own.0.file != Span::NONE.file);
            self.found.push(diagnostic);
        }
    }

    fn sift(&mut self, solver: &Solver) {
        if self.is_wanted(Gravity::Slip) {
            for (diagnostic, symbols) in spelling::misspellings(solver, &self.families, &mut self.misspelt) {
                self.confused.extend(symbols);
                self.tell(Gravity::Slip, diagnostic);
            }
        }
        let sifter = Sifter::new(solver, &self.families);
        let (mut refusals, mut sifted) = (Vec::new(), 0);
        for listener in &solver.listeners {
            let graded = solver.refused(listener).into_iter().filter_map(|entry| {
                sifted += 1;
                let is_slip = sifted <= SIFTED && sifter.is_slip(listener, entry);
                Some((gravity(solver, listener, entry, is_slip)?, !is_slip, entry))
            });
            let mut graded: Vec<(Gravity, bool, EntryId)> = graded.collect();
            graded.extend(only_integers(solver, listener).map(|entry| (Gravity::Broken, false, entry)));
            graded.sort_by_key(|own| (own.0, own.1));
            let Some(&(gravity, is_unsure, first)) = graded.first().filter(|own| self.is_wanted(own.0))
            else {
                continue;
            };
            // What is of no use at all is shown whole, as `Some(_)` or `None` is.
            let has_fit = sifter.first_fit(listener, listener.set).is_some();
            let is_data = |entry| solver.graph.entry(entry).head.is_data();
            graded.retain(|own| {
                own.2 == first || is_data(first) && is_data(own.2) && (own.0 == gravity || !has_fit)
            });
            let entries = graded.into_iter().map(|own| own.2).collect();
            refusals.push((
                (gravity, is_unsure, has_fit, first),
                Refusal { solver, sifter: &sifter, listener, entries },
            ));
        }
        refusals.sort_by_key(|own| own.0);
        let (mut covered, mut messages, mut slips) =
            (FxHashSet::default(), Vec::new(), Vec::<Refusal>::new());
        for ((gravity, is_unsure, ..), refusal) in refusals {
            let is_confused = |&entry: &EntryId| matches!(solver.graph.entry(entry).head, Head::Agent(own) if self.confused.contains(&own));
            if gravity != Gravity::Broken && refusal.entries.iter().all(is_confused) {
                continue;
            }
            // A slip shows wherever its value goes, and one that swaps two values shows for both.
            let calls = solver.site_of(refusal.listener).into_iter().chain(refusal.passes().map(|own| own.0));
            let calls = calls
                .map(|site| &solver.sites[site as usize])
                .filter(|site| site.frame.template != usize::MAX);
            let mut places: Vec<Span> = calls.map(|site| site.span).chain([refusal.listener.span]).collect();
            let origin = solver.origin(refusal.entries[0]);
            if !matches!(refusal.listener.frame.cause, Cause::Signature(_)) || !is_unsure {
                places.push(origin);
            }
            let is_new = places.iter().all(|place| !covered.contains(place) && !self.told.contains(place));
            let is_new = is_new && !slips.iter().any(|slip| slip.mirrors(&refusal));
            if !is_unsure {
                covered.extend(places);
            } else {
                covered.insert(refusal.listener.span);
            }
            messages.extend(is_new.then(|| (gravity, refusal.message(!is_unsure))));
            slips.extend((is_new && !is_unsure && slips.len() < MIRRORED).then_some(refusal));
        }
        messages.into_iter().for_each(|(gravity, message)| self.tell(gravity, message));
        self.told.extend(covered);
        for &site in
            solver.early.iter().filter(|&&site| solver.sites[site as usize].frame.cause != Cause::DeadRule)
        {
            self.tell(Gravity::Risk, messages::too_early(solver, site));
        }
        let mut reasons = Vec::new();
        for &(span, reason, cause) in &solver.unjudged {
            let is_told = reason == Reason::Undefined && !self.program.undefined.is_empty();
            if cause != Cause::DeadRule && !is_told && !reasons.contains(&std::mem::discriminant(&reason)) {
                reasons.push(std::mem::discriminant(&reason));
                let gravity = if let Cause::Signature(_) = cause { Gravity::Broken } else { Gravity::Risk };
                self.tell(gravity, messages::unjudged(span, reason));
            }
        }
    }
}

fn gravity(solver: &Solver, listener: &Listener, entry: EntryId, is_slip: bool) -> Option<Gravity> {
    let (program, head, frame) = (solver.program, solver.graph.entry(entry).head, listener.frame);
    let is_declared = match (&listener.task, frame.cause) {
        (&Task::Typed { port, .. }, _)
            if program.signature(solver.ports[port].function).is_some_and(|own| !own.is_trusted) =>
        {
            true
        }
        (_, Cause::Signature(_)) if is_slip || matches!(head, Head::Opaque(_)) => true,
        (&Task::Inspect { site, .. }, Cause::Signature(function)) => {
            let callee = solver.sites[site as usize].callee;
            frame.template == usize::MAX
                || matches!(callee, Callee::Arms(_))
                    && program.function(function).rules.contains(&frame.template)
        }
        (_, Cause::Signature(function)) => {
            program.function(function).rules.contains(&frame.template)
                && !matches!(listener.task, Task::Typed { .. })
        }
        _ => false,
    };
    let is_doubtful =
        matches!(head, Head::MaybeInt | Head::Eraser) || solver.graph.has(listener.set, Head::Excuse);
    match () {
        _ if is_declared && (is_slip || !is_doubtful) => Some(Gravity::Broken),
        _ if is_slip => Some(Gravity::Slip),
        _ => (frame.cause != Cause::DeadRule).then_some(Gravity::Risk),
    }
}

/// An integer may stand for a float, but a function that is declared to give floats must give some.
fn only_integers(solver: &Solver, listener: &Listener) -> Option<EntryId> {
    let Task::Typed { port, .. } = listener.task else { return None };
    let is_result = solver.ports[port].site.is_none() && solver.expected(listener) == [Head::Float];
    let is_other = |head: Head| {
        head != Head::Int && (head.is_wild() || solver.answer(listener, head) == Answer::Understood)
    };
    let is_whole = solver.program.signature(solver.ports[port].function)?.ports[solver.ports[port].number].0;
    let is_root = matches!(listener.task, Task::Typed { wanted, .. } if wanted == is_whole);
    let has_other = || solver.graph.entries(listener.set).any(|own| is_other(own.1.head));
    solver.graph.find(listener.set, Head::Int).filter(|_| is_result && is_root && !has_other())
}
