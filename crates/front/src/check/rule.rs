//! Rules: guards, branches, and the use of each port.

use std::sync::Arc;

use reknit_core::{Decision, Net, Origin, Rule, Shorthand, Side, Span, WrittenBranch};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{self, Choice, ItemKind};
use rustc_hash::FxHashMap;

use super::awaited::Waiter;
use super::body::Builder;
use super::known::Stands;
use super::names::Uses;
use super::pattern::Head;
use super::symmetry::depends_on_side;
use super::{Checker, Meaning, after_sign, continuation, one_line, renumber_slots};
use crate::RuleSyntax;
use crate::matching::Clause;

/// A slot that is not used as often as it should be.
pub(super) struct Misuse {
    pub slot: u32,
    pub uses: Uses,
    /// The branch, which must use it once, or else the guard, which must leave it to the branches.
    pub place: Span,
    pub in_guard: bool,
}

/// A rule in the making.
pub(super) struct Draft<'a> {
    pub head: Head<'a>,
    pub syntax: RuleSyntax,
    pub branches: Vec<Net>,
    /// They are judged at the end, because a later branch may show a slot to be an integer.
    pub misused: Vec<Misuse>,
    /// The copied slots that a guard has used up, since nothing after it names them; in order.
    pub spent: Vec<u32>,
    /// By name, the last item that has it.
    pub last_mentions: FxHashMap<&'a str, usize>,
    /// What follows each guard that waits.
    continuations: Vec<(Waiter, Decision, Vec<Net>)>,
    /// The guards that lead to the branch being built; none for `_`.
    path: Vec<Option<Span>>,
    /// Kept only where there is shorthand.
    written: Option<Vec<WrittenBranch>>,
}

impl<'a> Draft<'a> {
    pub fn new(head: Head<'a>) -> Draft<'a> {
        let syntax = RuleSyntax { paper: head.paper, ..RuleSyntax::default() };
        Draft {
            head,
            syntax,
            branches: Vec::new(),
            misused: Vec::new(),
            spent: Vec::new(),
            last_mentions: FxHashMap::default(),
            continuations: Vec::new(),
            path: Vec::new(),
            written: None,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn rule(&mut self, rule: &ast::Rule, span: Span) -> Option<Meaning> {
        let mut draft = Draft::new(self.head(&rule.patterns, rule.paper)?);
        self.pair = Some([0, 1].map(|side| draft.head.sides[side].symbol));
        let is_flat = draft.head.patterns.is_flat();
        draft.written = (!is_flat || self.has_shorthand).then(Vec::new);
        for (index, item) in self.items.iter().enumerate().filter(|_| self.has_shorthand) {
            match item.kind {
                ItemKind::Name => draft.last_mentions.insert(self.text(item.span), index),
                ItemKind::Call { name_len, .. } => {
                    draft.last_mentions.insert(self.text(after_sign(item.span, name_len)), index)
                }
                _ => None,
            };
        }
        let decision = self.decision(&rule.choice, &mut draft, false);
        let [first, last] = [0, 1].map(|side| self.items[rule.patterns[side].end - 1].span);
        self.report_misuse(&draft);
        let Draft { head, mut syntax, branches, continuations, written, .. } = draft;
        syntax.annotations.sort_by_key(|annotation| annotation.span.start);
        let pair = head.sides[0].span.to(head.sides[1].span);
        let is_self_rule = head.sides[0].symbol == head.sides[1].symbol
            || head.sides.iter().all(|side| side.symbol.is_number());
        if is_self_rule && head.agent(Side::Left).is_none() {
            let message = "this rule never applies: two integers or two wildcards are no active pair";
            self.warn(pair, message, "put an agent on one side");
            return None;
        }
        let takes_integers = head.copied.iter().any(|&(slot, _)| head.is_wildcard(slot));
        let rule = Rule { sides: head.sides, decision, branches, origin: Origin::User, span };
        for (Waiter { helper, operands, spent }, mut decision, mut branches) in continuations {
            let live = rule.slots().zip(0..).filter(|(_, number)| spent.binary_search(number).is_err());
            let slots = live.map(|(slot, _)| slot.clone()).chain(operands).collect();
            renumber_slots(&mut decision, &mut branches, |slot| {
                slot - spent.partition_point(|&gone| gone < slot) as u32
            });
            self.made.push(continuation(helper, slots, decision, branches, span));
        }
        let has_helpers = !self.made.is_empty();
        if is_self_rule && is_flat && !has_helpers && self.errors() == 0 && depends_on_side(&rule) {
            let name = self.symbols.name(rule.sides[0].symbol);
            let message =
                format!("the rule of `{name}` with itself is not symmetric: its result depends on the side");
            self.warn(pair, message, "treat both agents alike, or give one of them another name");
        }
        if written.is_some() {
            syntax = RuleSyntax::translated();
        }
        let shorthand = written.filter(|_| !is_flat || has_helpers).map(|branches| Shorthand {
            text: one_line(self.text(first.to(last))),
            pair: head.patterns.net(),
            branches,
        });
        let clause = Clause { rule: Arc::new(rule), patterns: head.patterns, takes_integers, has_helpers };
        Some(Meaning::Rule(Arc::new(clause), syntax, shorthand))
    }

    fn decision(&mut self, choice: &Choice, draft: &mut Draft<'a>, follows_calls: bool) -> Decision {
        let (arms, otherwise) = match choice {
            Choice::Body(body) => {
                Builder::new(self, Some(draft)).branch(body);
                let branch = draft.branches.len() - 1;
                if let Some(written) = &mut draft.written {
                    let text = |span: Option<Span>, none: &str| {
                        span.map_or(none.to_owned(), |span| one_line(self.text(span)))
                    };
                    written.push(WrittenBranch {
                        guards: draft.path.iter().map(|&guard| text(guard, "_")).collect(),
                        follows_calls,
                        text: text(Some(body.span).filter(|_| !body.equations.is_empty()), ""),
                        net: draft.branches[branch].clone(),
                    });
                }
                return Decision::Branch(branch);
            }
            Choice::Guards(arms, otherwise) => (arms, otherwise),
        };
        // A guard that waits ends this rule, and a helper's rule goes on from it.
        let (mut checked, mut ended, spent) = (Vec::new(), Vec::new(), draft.spent.clone());
        for (guard, arm) in arms {
            draft.path.push(Some(self.items[guard.end - 1].span));
            let (guard, postponed) = Builder::new(self, Some(draft)).guard(guard.clone());
            if let Some((net, waiter)) = postponed {
                draft.spent.clone_from(&waiter.spent);
                let before = Decision::Branch(draft.branches.len()).after(std::mem::take(&mut checked));
                draft.branches.push(net);
                ended.push((before, std::mem::take(&mut draft.branches), waiter));
            }
            checked.push((guard, self.decision(arm, draft, follows_calls || !ended.is_empty())));
            draft.path.pop();
        }
        draft.path.push(None);
        let mut decision = self.decision(otherwise, draft, follows_calls || !ended.is_empty()).after(checked);
        draft.path.pop();
        draft.spent = spent;
        for (before, branches, waiter) in ended.into_iter().rev() {
            let branches = std::mem::replace(&mut draft.branches, branches);
            draft.continuations.push((waiter, std::mem::replace(&mut decision, before), branches));
        }
        decision
    }

    fn report_misuse(&mut self, draft: &Draft) {
        for &Misuse { slot: number, uses, place, in_guard } in &draft.misused {
            let slot = draft.head.slot(number);
            let name = &slot.name;
            let error = match uses.count {
                _ if slot.is_number() => continue,
                _ if in_guard => Diagnostic::error(uses.places[0], format!("a guard would use up `{name}`"))
                    .with_related(slot.span, "it is bound here"),
                0 if draft.syntax.branches.len() > 1 => {
                    Diagnostic::error(place, format!("`{name}` is not used in this branch"))
                        .with_related(slot.span, "it is bound here")
                }
                0 => Diagnostic::error(slot.span, format!("`{name}` is not used on the right-hand side")),
                _ => Diagnostic::error(uses.places[1], format!("`{name}` is used more than once"))
                    .with_related(uses.places[0], "first used here"),
            };
            let mend = match uses.count {
                0 if draft.syntax.branches.len() > 1 => {
                    format!("drop it with `Eraser ~ {name}`, or mark it `dup {name}`")
                }
                0 => format!("drop it with `_` in the pattern or with `Eraser ~ {name}`"),
                _ => format!("to copy it, write `dup {name}` in the pattern"),
            };
            let stands = if draft.head.is_wildcard(number) { Stands::AsSide } else { Stands::OnPort };
            let error = match uses.count {
                0 => self.mend_constructor(error, slot.span, stands),
                _ => error,
            };
            let error = self.mend_port(error, slot, uses.count, place, draft.syntax.branches.len() == 1);
            let habit = self.constructor_hint(name, stands).filter(|_| uses.count == 0);
            self.report(error.with_help(match habit {
                Some(habit) => format!("{habit}; otherwise {mend}"),
                None => format!("a port is used exactly once: {mend}; mark an integer `int {name}`"),
            }));
        }
    }
}
