//! Finds the user's rule that a sample is to be charged to: the innermost one on its stack.
//!
//! Where a call in last place has taken that rule off the stack, the outline says which rules it can have been. If those
//! are several, they share the sample by how often each was seen at work.

use std::ops::Range;

use reknit_core::{Span, Symbol};
use reknit_native::{Activity, Sample, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{ItemId, Outline};

/// The nanoseconds that an item may have taken without being hit by a sample.
const UNSEEN: f64 = 1e6;

/// One level of a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Item(ItemId),
    /// An agent that has not chosen a written rule.
    Agent(Symbol),
}

/// A sample, or a share of one.
pub struct Charge {
    pub amount: f64,
    pub copied: Option<Symbol>,
    pub activity: Activity,
    /// The item of the user's that pays.
    pub payer: Option<ItemId>,
    /// Outermost first, up to the payer and with it; and what it has called.
    pub callers: Vec<Level>,
    pub callees: Vec<Level>,
}

/// How a step of a stack follows the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    Inlined,
    Called,
    /// Calls in last place, or a wire, may have come between.
    Unknown,
}

type Path = Vec<(Step, Link)>;

/// What the stack leaves open about the payer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// This agent is choosing its rule. The item may be known to have called it.
    Choosing(Symbol, Option<ItemId>),
    /// The first agent has left its place to the second, which is not the user's.
    Between(Symbol, Symbol),
    /// An agent that is not the user's is at work. The item may have called it, or only have woken it.
    Behind(Symbol, Option<ItemId>),
    /// Such an agent has waited in a wire.
    Woken(Symbol),
}

struct Judge<'a> {
    outline: &'a Outline,
    has_run: FxHashSet<ItemId>,
    answers: FxHashMap<Question, Vec<ItemId>>,
    leading: FxHashMap<Symbol, FxHashSet<Symbol>>,
}

fn path(sample: &Sample) -> Path {
    let mut path: Path = sample.cause.iter().map(|&cause| (cause, Link::Unknown)).collect();
    for (depth, &step) in sample.frames.iter().flat_map(|frame| frame.iter().enumerate()) {
        // A call and the function that it has come to are one step.
        let call = path.pop_if(|(call, _)| depth == 0 && call.rule.is_none() && call.agent == step.agent);
        path.push((
            step,
            match call {
                _ if depth > 0 => Link::Inlined,
                // The call may have been all that is known of a task.
                Some((_, Link::Unknown)) | None => Link::Unknown,
                Some(_) => Link::Called,
            },
        ));
    }
    path
}

impl Judge<'_> {
    /// The items that may have to pay, and the steps of the path that they stand for.
    fn suspects(&mut self, path: &Path, copied: Option<Symbol>) -> (Vec<ItemId>, Range<usize>) {
        let outline = self.outline;
        let item = |step: Step| step.rule.and_then(|rule| outline.item_at(rule));
        for (index, &(step, link)) in path.iter().enumerate().rev() {
            // The function that has a frame of its own just after this step.
            let next = path.get(index + 1).filter(|(_, link)| *link != Link::Inlined);
            let called = next.map(|(next, _)| next.agent);
            let own_step = index..index + 1;
            let question = match (item(step), called) {
                (_, Some(called))
                    if !outline.authored.has(step) && next.is_some_and(|next| self.has_woken(step, next)) =>
                {
                    match self.answer(Question::Woken(called)) {
                        callers if callers.is_empty() => continue,
                        callers => return (callers, 0..index + 1),
                    }
                }
                _ if !outline.authored.has(step) => continue,
                (Some(item), Some(called)) if !outline.authored.agents.contains(&called) => {
                    Question::Behind(called, Some(item))
                }
                (Some(item), _) => return (vec![item], own_step),
                (None, Some(called)) => Question::Between(step.agent, called),
                (None, None) => {
                    let takes_it = |item: &ItemId| {
                        outline.items[*item].pair.is_some_and(|pair| pair.map(Some).contains(&copied))
                    };
                    match Vec::from_iter(outline.rules_of(step.agent).filter(takes_it)) {
                        rules if !rules.is_empty() => return (rules, own_step),
                        // Choosing a rule is part of the call.
                        _ if link == Link::Inlined => continue,
                        _ => Question::Choosing(
                            step.agent,
                            path[..index].last().and_then(|&(caller, _)| item(caller)),
                        ),
                    }
                }
            };
            return (self.answer(question), own_step);
        }
        (path.first().map_or(Vec::new(), |(task, _)| self.answer(Question::Behind(task.agent, None))), 0..0)
    }

    fn leading_to(&mut self, agent: Symbol) -> &FxHashSet<Symbol> {
        self.leading.entry(agent).or_insert_with(|| self.outline.leading_to(agent))
    }

    /// Whether a step that is not the user's has filled a wire, and so come to work that is not its own.
    fn has_woken(&mut self, step: Step, &(next, link): &(Step, Link)) -> bool {
        match next.agent {
            _ if link == Link::Called => false,
            Symbol::ERASER => false,
            // One that has its term is inlined.
            Symbol::DUP => step.agent != Symbol::DUP,
            agent => !self.leading_to(agent).contains(&step.agent),
        }
    }

    /// The function that an item must have called to come to an agent, if that is another, and there is only one.
    fn way_in(&mut self, item: ItemId, agent: Symbol) -> Option<Symbol> {
        let makes = &self.outline.items[item].makes;
        let ways = Vec::from_iter(makes.intersection(self.leading_to(agent)).copied());
        if let [way] = ways[..] { Some(way).filter(|&way| way != agent) } else { None }
    }

    fn answer(&mut self, question: Question) -> Vec<ItemId> {
        let (outline, has_run) = (self.outline, &self.has_run);
        let likely = |items: Vec<ItemId>| {
            let has_run = |item: &ItemId| outline.items[*item].pair.is_none() || has_run.contains(item);
            if items.iter().any(has_run) { items.into_iter().filter(has_run).collect() } else { items }
        };
        let answer = || match question {
            Question::Choosing(agent, known) => {
                let (rules, callers) =
                    (likely(outline.rules_of(agent).collect()), likely(outline.callers_of(agent)));
                let is_loop = rules.iter().any(|rule| callers.contains(rule));
                match known.filter(|known| callers.contains(known)) {
                    _ if rules.len() == 1 || is_loop || callers.is_empty() => rules,
                    Some(known) => vec![known],
                    None => callers,
                }
            }
            Question::Between(caller, callee) => {
                let callers = likely(outline.callers_of(callee));
                let guesses =
                    [outline.nearest(caller, &callers), callers, likely(outline.rules_of(caller).collect())];
                guesses.into_iter().find(|items| !items.is_empty()).unwrap_or_default()
            }
            Question::Woken(agent) => {
                let callers = likely(outline.callers_of(agent));
                let makes_it = |item: &ItemId| outline.items[*item].makes.contains(&agent);
                if callers.iter().any(makes_it) {
                    callers.into_iter().filter(makes_it).collect()
                } else {
                    callers
                }
            }
            Question::Behind(agent, known) => match (outline.callers_of(agent), known) {
                (callers, Some(known))
                    if agent == Symbol::ERASER || callers.is_empty() || callers.contains(&known) =>
                {
                    vec![known]
                }
                (callers, _) => likely(callers),
            },
        };
        self.answers.entry(question).or_insert_with(answer).clone()
    }

    fn levels(&self, path: &[(Step, Link)]) -> Vec<Level> {
        let level = |(step, _): &(Step, Link)| {
            step.rule
                .and_then(|rule| self.outline.item_at(rule))
                .map_or(Level::Agent(step.agent), Level::Item)
        };
        path.iter().map(level).collect()
    }
}

pub fn charges(outline: &Outline, samples: &[(Sample, u64)], rules_run: &[Span]) -> Vec<Charge> {
    let has_run = rules_run.iter().filter_map(|&rule| outline.item_at(rule)).collect();
    let mut judge = Judge { outline, has_run, answers: FxHashMap::default(), leading: FxHashMap::default() };
    let judged = samples.iter().map(|(sample, amount)| {
        let is_apart = matches!(
            sample.activity,
            Activity::Reading | Activity::Printing | Activity::Compiling | Activity::Waiting
        );
        let path = if is_apart { Path::new() } else { path(sample) };
        let (suspects, steps) = judge.suspects(&path, sample.copied);
        let entry = path.get(steps.end).map(|(step, _)| step.agent);
        (
            sample,
            *amount,
            suspects,
            entry,
            judge.levels(&path[..steps.start]),
            judge.levels(&path[steps.end..]),
        )
    });
    let judged: Vec<_> = judged.collect();

    let mut weights = vec![UNSEEN; outline.items.len()];
    for (sample, amount, suspects, ..) in &judged {
        if let (None, &[item]) = (sample.copied, &suspects[..]) {
            weights[item] += *amount as f64;
        }
    }

    let mut charges = Vec::new();
    for (&Sample { copied, activity, .. }, amount, suspects, entry, callers, callees) in judged {
        let mut charge = |payer: Option<ItemId>, share: f64| Charge {
            amount: amount as f64 * share,
            copied,
            activity,
            payer,
            callers: callers.iter().copied().chain(payer.map(Level::Item)).collect(),
            callees: payer
                .zip(entry)
                .and_then(|(item, agent)| judge.way_in(item, agent))
                .map(Level::Agent)
                .into_iter()
                .chain(callees.iter().copied())
                .collect(),
        };
        let total: f64 = suspects.iter().map(|&item| weights[item]).sum();
        charges.extend(suspects.iter().map(|&item| charge(Some(item), weights[item] / total)));
        charges.extend(suspects.is_empty().then(|| charge(None, 1.0)));
    }
    charges
}
