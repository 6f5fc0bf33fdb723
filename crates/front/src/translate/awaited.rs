//! Expressions and guards with operands that arrive on wires: results of calls, and `dup` names.
//!
//! Such an expression moves into the rule of a helper, which waits for the operands.

use reknit_core::{BinaryOp, Decision, Expr, Mark, Net, Slot, Span, Symbol, Term};
use reknit_syntax::MAX_GUARD_DEPTH;
use rustc_hash::FxHashMap;

use super::body::Builder;
use super::held::{Held, head_of};
use super::rule::Draft;
use super::terms::{Operand, Value};
use crate::helpers::continuation;
use crate::scope::one_line;
use crate::tree::{NameId, NameKind, NodeKind, Terms};

/// Until it is moved, an expression reads awaited operand `i` as the slot `AWAITED + i`.
pub(super) const AWAITED: u32 = 1 << 31;

/// An operand that arrives on a wire.
#[derive(Clone, Copy)]
pub(super) struct Awaited {
    pub wire: Term,
    pub span: Span,
    /// The name that it is a copy of.
    pub name: Option<NameId>,
}

/// The helper that goes on from a guard that must wait.
pub(super) struct Waiter {
    pub helper: Symbol,
    /// The slots of the written rule that it does not hold.
    pub spent: Vec<u32>,
    /// The slots that the helper's rule has after those of the written one.
    pub operands: Vec<Slot>,
}

impl Builder<'_, '_> {
    pub fn await_operand(&mut self, wire: Term, span: Span, name: Option<NameId>) -> Expr {
        self.awaited.push(Awaited { wire, span, name });
        Expr::Slot(AWAITED + self.awaited.len() as u32 - 1)
    }

    pub fn waits(&self, expr: &mut Expr) -> bool {
        !self.awaited.is_empty() && !self.awaited_places(expr).is_empty()
    }

    pub fn awaited_places(&self, expr: &mut Expr) -> Vec<Span> {
        let mut places = Vec::new();
        expr.each_leaf(&mut |leaf| {
            if let Expr::Slot(slot @ AWAITED..) = *leaf {
                places.push(self.awaited[(slot - AWAITED) as usize].span);
            }
        });
        places
    }

    /// The text of an expression, with `_` for each operand that it waits for.
    pub fn formula(&self, whole: Span, operands: &[Span]) -> String {
        const LENGTH: usize = 40;
        let (mut text, mut rest) = (String::new(), whole);
        for operand in operands {
            if rest.start <= operand.start && operand.end <= rest.end {
                text.extend([self.checker.words.text(Span { end: operand.start, ..rest }), "_"]);
                rest.start = operand.end;
            }
        }
        text.extend(self.checker.words.text(rest).chars().take(2 * LENGTH));
        let line = one_line(&text);
        if line.chars().count() > LENGTH {
            line.chars().take(LENGTH).chain("...".chars()).collect()
        } else {
            line
        }
    }

    /// The expression as a term.
    pub fn value(&mut self, mut expr: Expr, span: Span) -> Term {
        if !self.waits(&mut expr) {
            return self.net.add_value(expr);
        }
        let (result, formula) = (self.names.fresh(), self.formula(span, &self.awaited_places(&mut expr)));
        let mut held = vec![Held::result(result, span)];
        self.hold_operands(&mut expr, span, &mut held);
        let helper = self.send_waiter(&held, formula);
        let mut net = Net::default();
        let value = net.add_value(expr);
        net.links.push((Term::Slot(0), value));
        let slots = held.into_iter().map(|held| held.slot).collect();
        self.checker.made.push(continuation(
            helper,
            slots,
            Decision::Branch(0),
            vec![net],
            self.checker.words.span,
        ));
        result
    }

    /// A guard. If it has to wait, a net comes first, which computes its operands and hands them to a helper,
    /// with those of the rule's names that are still needed.
    pub fn guard(mut self, terms: Terms) -> (Expr, Option<(Net, Waiter)>) {
        self.is_guard = true;
        let (tree, mut expr) = (self.checker.tree, self.expression(terms.clone()));
        let (span, places) = (tree.span_of(&terms), self.awaited_places(&mut expr));
        if places.is_empty() {
            return (expr, None);
        }
        self.judge_slots(span, 0);
        let head = &self.rule.as_ref().expect("only a rule has guards").head;
        let is_spent = |&&(_, name): &&(u32, NameId)| tree.names[name].last < span.end;
        let spent: Vec<u32> = head.copied.iter().filter(is_spent).map(|&(slot, _)| slot).collect();
        let live: Vec<_> =
            (0..).zip(head.names.clone()).filter(|(slot, _)| spent.binary_search(slot).is_err()).collect();
        let (first, mut next) = (live.len(), head.slot_count() as u32);
        let mut held: Vec<Held> = Vec::new();
        for (slot, name) in live {
            let copy = name.and_then(|name| self.copy_of_name(name));
            held.push(Held::operand(copy.unwrap_or(Term::Slot(slot)), held.len(), Mark::None, span));
        }
        expr.each_leaf(&mut |leaf| {
            if let Expr::Slot(slot @ AWAITED..) = *leaf {
                let Awaited { wire, span, .. } = self.awaited[(slot - AWAITED) as usize];
                held.push(Held::operand(wire, held.len(), Mark::Number, span));
                (*leaf, next) = (Expr::Slot(next), next + 1);
            }
        });
        let helper = self.send_waiter(&held, format!("if {}", self.formula(span, &places)));
        self.close_wires();
        let operands = held.drain(first..).map(|held| held.slot).collect();
        (expr, Some((self.net, Waiter { helper, spent, operands })))
    }

    /// For each right operand of `&&` or `||` that holds a call or a form: where it starts, and its operator.
    pub fn skippable_calls(&self, terms: Terms) -> FxHashMap<usize, usize> {
        let nodes = &self.checker.tree.nodes;
        let (mut found, mut last_call) = (FxHashMap::default(), None);
        for index in terms.clone() {
            match nodes[index].kind {
                NodeKind::Call { .. } | NodeKind::Apply { .. } | NodeKind::Form(_) => last_call = Some(index),
                NodeKind::Binary(BinaryOp::And | BinaryOp::Or) if last_call.is_some() => {
                    let right = nodes[index - 1].span.start;
                    let start = terms.start
                        + nodes[terms.start..index].partition_point(|node| node.span.start < right);
                    found.extend((last_call >= Some(start)).then_some((start, index)));
                }
                _ => {}
            }
        }
        found
    }

    /// `left && right` or `left || right`, where `right` makes calls. It becomes a branch of a helper's rule, so
    /// that they are made only if `left`, on the stack, does not decide.
    pub fn short_circuit(&mut self, right: Terms) {
        let (operator, left) = (&self.checker.tree.nodes[right.end], self.pop());
        let (span, left_span) = (operator.span, left.span);
        if self.checker.depth == MAX_GUARD_DEPTH {
            let message = format!("calls after `&&` and `||` are nested more than {MAX_GUARD_DEPTH} deep");
            self.checker.words.error(span, message, "move a part of the test into a function");
            return self.push(Value::Refused, span);
        }
        let result = self.names.fresh();
        let mut held = vec![Held::result(result, span)];
        for (name, places) in self.free_names(&right) {
            let own = self.hold(name, places[0]);
            let is_linear = !own.is_copied && !own.slot.is_number();
            // A linear name is connected at each of its places, so that two of them are still an error.
            places[1..].iter().filter(|_| is_linear).for_each(|&place| _ = self.connect_name(name, place));
            held.push(Held { is_copied: !own.slot.is_number(), ..own });
        }
        let left = match self.operand(left).map_or(Expr::Int(0), |(expr, _)| expr) {
            Expr::Slot(slot @ AWAITED..) => self.awaited[(slot - AWAITED) as usize].wire,
            computed => self.value(computed, left_span),
        };
        held.push(Held::operand(left, held.len(), Mark::Number, left_span));
        let helper = self.send_waiter(&held, self.formula(span, &[left_span]));
        let (decided, go_on) = match operator.kind {
            NodeKind::Binary(BinaryOp::And) => (0, BinaryOp::Ne),
            _ => (1, BinaryOp::Eq),
        };
        let mut draft = Draft::new(head_of(&held, span));
        self.checker.depth += 1;
        for operand in [Some(right), None] {
            let mut branch = Builder::new(self.checker, Some(&mut draft));
            match operand {
                Some(terms) => {
                    branch.run(terms);
                    let operand = branch.pop();
                    branch.push_binary(BinaryOp::Ne, operand, Operand::int(0, span), span);
                }
                None => branch.push(Value::Number(i64::into(decided)), span),
            }
            let value = branch.take_term();
            branch.net.links.push((Term::Slot(0), value));
            branch.finish(span);
        }
        self.checker.depth -= 1;
        let guard = Expr::binary(go_on, Expr::Slot(held.len() as u32 - 1), Expr::Int(0), span);
        self.checker.finish_waiter(
            helper,
            draft,
            Decision::Branch(1).after(vec![(guard, Decision::Branch(0))]),
        );
        self.push(Value::Wire(result), span);
    }

    /// The names in a term that have their value or their other end outside it, with their places.
    fn free_names(&self, term: &Terms) -> Vec<(NameId, Vec<Span>)> {
        let (tree, mut places) = (self.checker.tree, FxHashMap::<NameId, Vec<Span>>::default());
        for (name, place) in self.outer_uses(term, tree.span_of(term)) {
            places.entry(name).or_default().push(place);
        }
        let is_own = |name: NameId, places: &[Span]| {
            places.len() == 2 && tree.names[name].kind == NameKind::Wire && self.find_slot(name).is_none()
        };
        let mut names: Vec<_> = places.into_iter().filter(|(name, places)| !is_own(*name, places)).collect();
        names.sort_by_key(|(_, places)| places[0].start);
        names
    }
}
