//! Expressions and guards with operands that arrive on wires: results of calls, and `dup` names.
//!
//! Such an expression moves into the rule of a helper, which waits for the operands.

use reknit_core::{BinaryOp, Decision, Expr, Mark, Net, Slot, Span, Symbol, Term};
use reknit_syntax::MAX_GUARD_DEPTH;
use reknit_syntax::ast::{ItemKind, Terms};
use rustc_hash::FxHashMap;

use super::body::Builder;
use super::pattern::Head;
use super::rule::Draft;
use super::terms::{Operand, Value};
use super::{after_sign, continuation, one_line};
use crate::Form;

/// Until it is moved, an expression reads awaited operand `i` as the slot `AWAITED + i`.
const AWAITED: u32 = 1 << 31;

/// The helper that goes on from a guard that must wait.
pub(super) struct Waiter {
    pub helper: Symbol,
    /// The slots of the written rule that it does not hold.
    pub spent: Vec<u32>,
    /// The slots that the helper's rule has after those of the written one.
    pub operands: Vec<Slot>,
}

fn operand_slot(number: usize, mark: Mark, span: Span) -> Slot {
    Slot { name: format!("n{number}").into(), mark, span }
}

impl<'a> Builder<'a, '_> {
    pub fn await_operand(&mut self, wire: Term, span: Span) -> Expr {
        self.awaited.push((wire, span));
        Expr::Slot(AWAITED + self.awaited.len() as u32 - 1)
    }

    pub fn waits(&self, expr: &mut Expr) -> bool {
        let mut found = false;
        if !self.awaited.is_empty() {
            expr.each_leaf(&mut |leaf| found |= matches!(leaf, Expr::Slot(AWAITED..)));
        }
        found
    }

    /// Adds the awaited operands to a helper's ports, and makes the expression read them as the slots from `next` on.
    fn move_awaited(&self, expr: &mut Expr, mut next: u32, ports: &mut Vec<Term>, slots: &mut Vec<Slot>) {
        expr.each_leaf(&mut |leaf| {
            if let Expr::Slot(slot @ AWAITED..) = *leaf {
                let (wire, span) = self.awaited[(slot - AWAITED) as usize];
                *leaf = Expr::Slot(next);
                next += 1;
                slots.push(operand_slot(ports.len(), Mark::Number, span));
                ports.push(wire);
            }
        });
    }

    /// The text of an expression, with `_` for each operand that it waits for.
    fn formula(&self, whole: Span, operands: &[Slot]) -> String {
        const LENGTH: usize = 40;
        let (mut text, mut rest) = (String::new(), whole);
        for operand in operands.iter().map(|slot| slot.span) {
            if rest.start <= operand.start && operand.end <= rest.end {
                text.extend([self.checker.text(Span { end: operand.start, ..rest }), "_"]);
                rest.start = operand.end;
            }
        }
        text.extend(self.checker.text(rest).chars().take(2 * LENGTH));
        let line = one_line(&text);
        if line.chars().count() > LENGTH {
            line.chars().take(LENGTH).chain("...".chars()).collect()
        } else {
            line
        }
    }

    /// Sends a new helper to the last of `terms`, with the others on its ports.
    fn send_waiter(&mut self, terms: &[Term], operand: Span, formula: String) -> Symbol {
        let (ports, last) = (&terms[..terms.len() - 1], terms[terms.len() - 1]);
        let helper = self.checker.waiter(operand, formula, ports.len());
        let node = self.add_node(helper, ports, Form::Named, operand);
        self.net.links.push((node, last));
        helper
    }

    /// The expression as a term.
    pub fn value(&mut self, mut expr: Expr, span: Span) -> Term {
        if !self.waits(&mut expr) {
            return self.net.add_value(expr);
        }
        let result = self.names.fresh();
        let (mut ports, mut slots) = (vec![result], vec![Slot { name: "r".into(), mark: Mark::None, span }]);
        let mut numbers = FxHashMap::default();
        expr.each_leaf(&mut |leaf| {
            let known = match *leaf {
                Expr::Slot(slot @ ..AWAITED) => Term::Slot(slot),
                Expr::Value(value) => Term::Value(value),
                _ => return,
            };
            let mark = self.kind(leaf);
            *leaf = Expr::Slot(*numbers.entry(known).or_insert_with(|| {
                slots.push(operand_slot(ports.len(), mark, span));
                ports.push(known);
                ports.len() as u32 - 1
            }));
        });
        let known = slots.len();
        self.move_awaited(&mut expr, known as u32, &mut ports, &mut slots);
        let helper =
            self.send_waiter(&ports, slots[slots.len() - 1].span, self.formula(span, &slots[known..]));
        let mut net = Net::default();
        let value = net.add_value(expr);
        net.links.push((Term::Slot(0), value));
        self.checker.made.push(continuation(
            helper,
            slots,
            Decision::Branch(0),
            vec![net],
            self.checker.span,
        ));
        result
    }

    /// A guard. If it has to wait, a net comes first, which computes its operands and hands them to a helper,
    /// with those of the rule's names that are still needed.
    pub fn guard(mut self, terms: Terms) -> (Expr, Option<(Net, Waiter)>) {
        let span = self.checker.items[terms.end - 1].span;
        let mut expr = self.expression(terms.clone());
        if !self.waits(&mut expr) {
            return (expr, None);
        }
        let rule = self.rule.as_ref().expect("only a rule has guards");
        let is_needed = |name| rule.last_mentions.get(name).is_some_and(|&last| last >= terms.end);
        let spent: Vec<u32> =
            rule.head.copied.iter().filter(|(_, name)| !is_needed(name)).map(|&(slot, _)| slot).collect();
        let count = rule.head.slot_count() as u32;
        self.judge_slots(span, 0);
        let mut ports: Vec<Term> = (0..count)
            .filter(|slot| spent.binary_search(slot).is_err())
            .map(|slot| self.copy_of_slot(slot).unwrap_or(Term::Slot(slot)))
            .collect();
        let mut operands = Vec::new();
        self.move_awaited(&mut expr, count, &mut ports, &mut operands);
        let formula = format!("if {}", self.formula(span, &operands));
        let helper = self.send_waiter(&ports, operands[operands.len() - 1].span, formula);
        self.close_wires();
        (expr, Some((self.net, Waiter { helper, spent, operands })))
    }

    /// For each right operand of `&&` or `||` that holds a call: where it starts, and its operator.
    pub fn skippable_calls(&self, terms: Terms) -> FxHashMap<usize, usize> {
        let items = self.checker.items;
        let (mut found, mut last_call) = (FxHashMap::default(), None);
        for index in terms.clone().filter(|_| self.checker.has_shorthand) {
            match items[index].kind {
                ItemKind::Call { .. } => last_call = Some(index),
                ItemKind::Binary(BinaryOp::And | BinaryOp::Or) => {
                    let right = items[index - 1].span.start;
                    let start = terms.start
                        + items[terms.start..index].partition_point(|item| item.span.start < right);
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
        let (operator, left) = (self.checker.items[right.end], self.pop());
        let (span, left_span) = (operator.span, left.span);
        if self.checker.depth == MAX_GUARD_DEPTH {
            let message = format!("calls after `&&` and `||` are nested more than {MAX_GUARD_DEPTH} deep");
            self.checker.error(span, message, "move a part of the test into a function");
            return self.push(Value::Refused, span);
        }
        let result = self.names.fresh();
        let (mut ports, mut head) = (vec![result], Head::of_helper(span));
        for (name, places) in self.free_names(right.clone()) {
            let mark = self.mark_of(name);
            // A linear name is connected at each of its places, so that two of them are still an error.
            let times =
                if mark != Mark::None || self.copies.place(name).is_some() { 1 } else { places.len() };
            let terms: Vec<Term> = places[..times].iter().map(|&place| self.connect_name(place)).collect();
            ports.push(terms[0]);
            head.capture(name, mark, places[0]);
        }
        let left = self.operand(left).map_or(Expr::Int(0), |(expr, _)| expr);
        ports.push(match left {
            Expr::Slot(slot @ AWAITED..) => self.awaited[(slot - AWAITED) as usize].0,
            computed => self.value(computed, left_span),
        });
        let helper = self.send_waiter(
            &ports,
            left_span,
            self.formula(span, &[operand_slot(0, Mark::Number, left_span)]),
        );
        let (decided, go_on) = match operator.kind {
            ItemKind::Binary(BinaryOp::And) => (0, BinaryOp::Ne),
            _ => (1, BinaryOp::Eq),
        };
        let mut draft = Draft::new(head);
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
            branch.take_ports(1);
            branch.net.links.push((Term::Slot(0), branch.ports[0]));
            branch.finish(span);
        }
        self.checker.depth -= 1;
        let mut slots = std::mem::take(&mut draft.head.sides[0].slots);
        let guard = Expr::binary(go_on, Expr::Slot(slots.len() as u32), Expr::Int(0), span);
        slots.push(operand_slot(slots.len(), Mark::Number, left_span));
        let decision = Decision::Branch(1).after(vec![(guard, Decision::Branch(0))]);
        self.checker.made.push(continuation(helper, slots, decision, draft.branches, self.checker.span));
        self.push(Value::Wire(result), span);
    }

    /// The names in these terms that have their value or their other end outside them, with their places.
    fn free_names(&self, terms: Terms) -> Vec<(&'a str, Vec<Span>)> {
        let mut places: FxHashMap<&'a str, Vec<Span>> = FxHashMap::default();
        for &item in &self.checker.items[terms] {
            let span = match item.kind {
                ItemKind::Name if !self.checker.is_qualified(item.span) => item.span,
                ItemKind::Call { name_len, inputs }
                    if self.holds_function(after_sign(item.span, name_len), inputs as usize) =>
                {
                    after_sign(item.span, name_len)
                }
                _ => continue,
            };
            places.entry(self.checker.text(span)).or_default().push(span);
        }
        let is_bound = |name: &str| {
            self.is_number_name(name) || self.copies.place(name).is_some() || self.find_slot(name).is_some()
        };
        let mut names: Vec<_> =
            places.into_iter().filter(|(name, places)| places.len() != 2 || is_bound(name)).collect();
        names.sort_by_key(|(_, places)| places[0].start);
        names
    }
}
