//! Rules: guards, branches, and the use of each port.

use std::sync::Arc;

use reknit_core::{Decision, Net, Origin, Rule, Side, Span};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{self, Choice};

use super::Checker;
use super::body::Builder;
use super::names::Uses;
use super::pattern::Head;
use super::symmetry::depends_on_side;
use crate::{Action, RuleSyntax};

/// A rule in the making.
pub(super) struct Draft<'a> {
    pub head: Head<'a>,
    pub syntax: RuleSyntax,
    pub branches: Vec<Net>,
    /// The slots that a branch does not use exactly once, with that branch's place. They are judged
    /// at the end, because a later branch may show a slot to be an integer.
    pub misused: Vec<(u32, Uses, Span)>,
}

impl<'a> Checker<'a> {
    pub(super) fn rule(&mut self, rule: &ast::Rule, span: Span) -> Option<Action> {
        let head = self.head(&rule.patterns, rule.paper)?;
        let syntax = RuleSyntax { paper: rule.paper, ..RuleSyntax::default() };
        let mut draft = Draft { head, syntax, branches: Vec::new(), misused: Vec::new() };
        let decision = self.decision(&rule.choice, &mut draft);
        self.report_misuse(&draft);
        let Draft { head, mut syntax, branches, .. } = draft;
        syntax.annotations.sort_by_key(|annotation| annotation.span.start);
        let pair = head.sides[0].span.to(head.sides[1].span);
        let is_self_rule = head.sides[0].symbol == head.sides[1].symbol;
        if is_self_rule && head.agent(Side::Left).is_none() {
            let message = "this rule never applies: two integers or two wildcards are no active pair";
            self.warn(pair, message, "put an agent on one side");
            return None;
        }
        let rule = Rule { sides: head.sides, decision, branches, origin: Origin::User, span };
        if is_self_rule && !self.diagnostics.iter().any(Diagnostic::is_error) && depends_on_side(&rule) {
            let name = self.symbols.name(rule.sides[0].symbol);
            let message =
                format!("the rule of `{name}` with itself is not symmetric: its result depends on the side");
            self.warn(pair, message, "treat both agents alike, or give one of them another name");
        }
        Some(Action::Rule { rule: Arc::new(rule), syntax })
    }

    fn decision(&mut self, choice: &Choice, draft: &mut Draft<'a>) -> Decision {
        match choice {
            Choice::Body(body) => {
                Builder::new(self, Some(draft)).branch(body);
                Decision::Branch(draft.branches.len() - 1)
            }
            Choice::Guards(arms, otherwise) => {
                let mut checked = Vec::new();
                for (guard, arm) in arms {
                    let guard = Builder::new(self, Some(draft)).expression(guard.clone());
                    checked.push((guard, self.decision(arm, draft)));
                }
                Decision::Guards(checked, Box::new(self.decision(otherwise, draft)))
            }
        }
    }

    fn report_misuse(&mut self, draft: &Draft) {
        for &(number, uses, branch) in &draft.misused {
            let slot = draft.head.slot(number);
            let name = &slot.name;
            let error = match uses.count {
                _ if slot.is_int => continue,
                0 if draft.branches.len() > 1 => {
                    Diagnostic::error(branch, format!("`{name}` is not used in this branch"))
                        .with_related(slot.span, "it is bound here")
                }
                0 => Diagnostic::error(slot.span, format!("`{name}` is not used on the right-hand side")),
                _ => Diagnostic::error(uses.places[1], format!("`{name}` is used more than once"))
                    .with_related(uses.places[0], "first used here"),
            };
            let mend = match uses.count {
                0 => format!("drop it with `Eraser ~ {name}`"),
                _ => format!("copy it with `Dup({name}1, {name}2) ~ {name}`"),
            };
            let help = format!("a port is used exactly once: {mend}, or mark an integer as `int {name}`");
            let habit =
                self.constructor_hint(name, draft.head.is_wildcard(number)).filter(|_| uses.count == 0);
            self.report(
                error.with_help(habit.map_or(help.clone(), |habit| format!("{habit}; otherwise {mend}"))),
            );
        }
    }
}
