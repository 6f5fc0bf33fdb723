//! Rules: guards, branches, and the use of each port.

use std::sync::Arc;

use reknit_core::{
    Decision, Net, NodeId, Origin, Portion, Rule, Shorthand, Side, Slot, Span, Symbol, WaitingGuard, Work,
    WrittenBranch, WrittenRule,
};

use super::awaited::Waiter;
use super::body::Builder;
use super::misuse::Misuse;
use super::pattern::Head;
use super::{Checker, Meaning};
use crate::helpers::{continuation, renumber_slots};
use crate::matching::Clause;
use crate::scope::one_line;
use crate::symmetry::depends_on_side;
use crate::tree::{self, Choice};
use crate::written::RuleSyntax;

/// A rule in the making.
pub(super) struct Draft {
    pub head: Head,
    /// Whether its branches are written as terms.
    pub has_terms: bool,
    pub syntax: RuleSyntax,
    pub branches: Vec<Net>,
    /// They are told at the end, when the number of branches is known.
    pub misused: Vec<Misuse>,
    /// The copied slots that a guard has used up, since nothing after it names them; in order.
    pub spent: Vec<u32>,
    /// What follows each guard that waits.
    continuations: Vec<(Waiter, Decision, Vec<Net>)>,
    /// The guards that lead to the branch being built; none for `_`.
    pub path: Vec<Option<Span>>,
    /// Kept only where there is shorthand.
    written: Option<Vec<WrittenBranch>>,
    /// Likewise.
    waiting_guards: Vec<WaitingGuard>,
    /// Those of them that are tried before the branch being built.
    tried: Vec<usize>,
}

impl Draft {
    pub fn new(head: Head) -> Draft {
        let (syntax, branches, misused, spent, continuations, path) = Default::default();
        let (has_terms, written, waiting_guards, tried) = Default::default();
        Draft {
            head,
            has_terms,
            syntax,
            branches,
            misused,
            spent,
            continuations,
            path,
            written,
            waiting_guards,
            tried,
        }
    }

    pub fn of_terms(head: Head) -> Draft {
        Draft { has_terms: true, ..Draft::of_part(head) }
    }

    /// Its nets are those of the form at this place, and not of the whole statement.
    fn attribute_to(&mut self, form: Span) {
        let later = self.continuations.iter_mut().flat_map(|(.., branches)| branches);
        for (rule, _) in self.branches.iter_mut().chain(later).filter_map(|net| net.builds.as_mut()) {
            *rule = form;
        }
    }

    /// For the rule of a form, which reports show as it is written.
    pub fn of_part(head: Head) -> Draft {
        Draft { written: Some(Vec::new()), ..Draft::new(head) }
    }
}

impl Checker<'_> {
    pub(super) fn rule(&mut self, rule: &tree::Rule, has_shorthand: bool) -> Option<Meaning> {
        let (span, mut head) = (self.words.span, Head::new(false, Span::NONE));
        for side in [0, 1] {
            let root = self.pattern(&mut head, side, &rule.patterns[side]);
            head.set_root(side, root);
        }
        let mut draft = Draft::new(head);
        self.pair = Some([0, 1].map(|side| draft.head.sides[side].symbol));
        let is_flat = draft.head.patterns.is_flat();
        draft.syntax.paper = rule.paper;
        draft.written = (!is_flat || has_shorthand).then(Vec::new);
        let [first, last] = rule.patterns.each_ref().map(|side| self.tree.span_of(side));
        let decision = if rule.bindings.is_empty() {
            self.decision(&rule.choice, &mut draft)
        } else {
            let bindings = self.before_guards(rule, &mut draft);
            self.note_branch(&mut draft, Some(Span { start: last.end, ..bindings }))
        };
        self.report_misuse(&draft);
        self.add_continuations(&mut draft);
        let Draft { head, mut syntax, mut branches, written, waiting_guards, .. } = draft;
        for (branch, net) in branches.iter_mut().enumerate().filter(|_| written.is_none()) {
            net.builds = Some((span, Portion::Branch(branch)));
        }
        syntax.annotations.sort_by_key(|annotation| annotation.span.start);
        let pair = head.sides[0].span.to(head.sides[1].span);
        let is_self_rule = head.sides[0].symbol == head.sides[1].symbol
            || head.sides.iter().all(|side| side.symbol.is_number());
        if is_self_rule && head.agent(Side::Left).is_none() {
            let message = "this rule never applies: two integers or two wildcards are no active pair";
            self.words.warn(pair, message, "put an agent on one side");
            return None;
        }
        let takes_integers = head.copied.iter().any(|&(slot, _)| head.is_wildcard(slot));
        let rule = Rule { sides: head.sides, decision, branches, origin: Origin::User, span };
        let has_helpers = !self.made.is_empty();
        if is_self_rule && is_flat && !has_helpers && self.words.errors() == 0 && depends_on_side(&rule) {
            let name = self.words.symbols.name(rule.sides[0].symbol);
            let message =
                format!("the rule of `{name}` with itself is not symmetric: its result depends on the side");
            self.words.warn(pair, message, "treat both agents alike, or give one of them another name");
        }
        if written.is_some() {
            syntax = RuleSyntax::translated();
        }
        self.parts.sort_by_key(|part| part.rule.span.start);
        let shorthand = written.filter(|_| !is_flat || has_helpers).map(|branches| Shorthand {
            text: one_line(self.words.text(first.to(last))),
            pair: head.patterns.net(),
            waiting_guards,
            branches,
            parts: std::mem::take(&mut self.parts),
        });
        let clause = Clause { rule: Arc::new(rule), patterns: head.patterns, takes_integers, has_helpers };
        Some(Meaning::Rule(Arc::new(clause), syntax, shorthand))
    }

    /// Keeps the rule of a form as it is written. Its patterns must be whole.
    pub(super) fn note_part(&mut self, draft: &mut Draft, text: String, span: Span) {
        let (sides, decision) = (draft.head.sides.clone(), Decision::Branch(0));
        let rule = Arc::new(Rule { sides, decision, branches: Vec::new(), origin: Origin::User, span });
        let (pair, branches) = (draft.head.patterns.net(), draft.written.take().unwrap_or_default());
        let (parts, waiting_guards) = (Vec::new(), std::mem::take(&mut draft.waiting_guards));
        let shorthand = Some(Arc::new(Shorthand { text, pair, branches, parts, waiting_guards }));
        draft.attribute_to(span);
        self.parts.push(WrittenRule { rule, shorthand });
    }

    /// The same for a helper that meets the last of its slots, and then makes its rule.
    pub(super) fn finish_part(
        &mut self,
        (helper, span): (Symbol, Span),
        mut draft: Draft,
        decision: Decision,
    ) {
        let mut written =
            Draft { written: draft.written.take(), ..Draft::new(draft.head.meeting_last(helper)) };
        written.waiting_guards = std::mem::take(&mut draft.waiting_guards);
        draft.attribute_to(span);
        let Some(Work::Compute(text)) = self.words.symbols.helper(helper).map(|helper| &helper.work) else {
            return;
        };
        self.note_part(&mut written, text.to_string(), span);
        self.finish_waiter(helper, draft, decision);
    }

    /// Makes the rule of a helper that meets the last of its slots, which is a number.
    pub(super) fn finish_waiter(&mut self, helper: Symbol, mut draft: Draft, decision: Decision) {
        self.report_misuse(&draft);
        self.add_continuations(&mut draft);
        let [slots, _] = draft.head.sides.map(|side| side.slots);
        self.made.push(continuation(helper, slots, decision, draft.branches, self.words.span));
    }

    fn add_continuations(&mut self, draft: &mut Draft) {
        for (Waiter { helper, operands, spent }, mut decision, mut branches) in draft.continuations.drain(..)
        {
            let slots = draft.head.sides.iter().flat_map(|side| &side.slots).zip(0..);
            let live = slots.filter(|(_, number)| spent.binary_search(number).is_err());
            let slots: Vec<Slot> = live.map(|(slot, _)| slot.clone()).chain(operands).collect();
            renumber_slots(&mut decision, &mut branches, |slot| {
                slot - spent.partition_point(|&gone| gone < slot) as u32
            });
            self.made.push(continuation(helper, slots, decision, branches, self.words.span));
        }
    }

    /// Keeps the newest branch as it is written, and takes it.
    pub(super) fn note_branch(&self, draft: &mut Draft, body: Option<Span>) -> Decision {
        let branch = draft.branches.len() - 1;
        if let Some(written) = &mut draft.written {
            let text = |span: Option<Span>, none: &str| {
                span.map_or(none.to_owned(), |span| one_line(self.words.text(span)))
            };
            draft.branches[branch].builds = Some((self.words.span, Portion::Branch(written.len())));
            written.push(WrittenBranch {
                guards: draft.path.iter().map(|&guard| text(guard, "_")).collect(),
                after_guards: draft.tried.clone(),
                text: text(body, ""),
                net: draft.branches[branch].clone(),
            });
        }
        Decision::Branch(branch)
    }

    /// Keeps the net of a guard that waits.
    fn note_guard(&self, draft: &mut Draft, guard: Span, net: &mut Net, helper: Symbol) {
        let waiter = net.nodes.iter().rposition(|node| node.symbol == helper);
        if let Some(waiter) = waiter.filter(|_| draft.written.is_some()) {
            let (number, text) = (draft.waiting_guards.len(), one_line(self.words.text(guard)));
            net.builds = Some((self.words.span, Portion::Guard(number)));
            draft.waiting_guards.push(WaitingGuard { text, net: net.clone(), waiter: waiter as NodeId });
            draft.tried.push(number);
        }
    }

    pub(super) fn decision(&mut self, choice: &Choice, draft: &mut Draft) -> Decision {
        let (arms, otherwise) = match choice {
            Choice::Body(body) => {
                Builder::new(self, Some(draft)).branch(body);
                return self.note_branch(draft, Some(body.span).filter(|_| !body.connections.is_empty()));
            }
            Choice::Guards(arms, otherwise) => (arms, otherwise),
        };
        // A guard that waits ends this rule, and a helper's rule goes on from it.
        let (mut checked, mut ended, spent) = (Vec::new(), Vec::new(), draft.spent.clone());
        let tried = draft.tried.len();
        for (guard, arm) in arms {
            let place = self.tree.span_of(guard);
            draft.path.push(Some(place));
            let (guard, postponed) = Builder::new(self, Some(draft)).guard(guard.clone());
            if let Some((mut net, waiter)) = postponed {
                self.note_guard(draft, place, &mut net, waiter.helper);
                draft.spent.clone_from(&waiter.spent);
                let before = Decision::Branch(draft.branches.len()).after(std::mem::take(&mut checked));
                draft.branches.push(net);
                ended.push((before, std::mem::take(&mut draft.branches), waiter));
            }
            checked.push((guard, self.decision(arm, draft)));
            draft.path.pop();
        }
        draft.path.push(None);
        let mut decision = self.decision(otherwise, draft).after(checked);
        draft.tried.truncate(tried);
        draft.path.pop();
        draft.spent = spent;
        for (before, branches, waiter) in ended.into_iter().rev() {
            let branches = std::mem::replace(&mut draft.branches, branches);
            draft.continuations.push((waiter, std::mem::replace(&mut decision, before), branches));
        }
        decision
    }
}
