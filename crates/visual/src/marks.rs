//! The one source of the marks in `draw` and `trace`: the plans and estimates that `explain` reports.

use std::sync::Arc;

use reknit_core::{
    CellSizes, Net, Part, Portion, Reuse, Rule, Shorthand, Side, Span, Symbols, Term, WrittenBranch,
    WrittenRule,
};
use reknit_plan::{Cell, Estimate, estimate, estimate_guard, plan};

use crate::formula::Scope;

/// The patterns of a rule, as the one link of a net.
pub fn patterns(WrittenRule { rule, shorthand }: &WrittenRule) -> Net {
    if let Some(shorthand) = shorthand {
        return shorthand.pair.clone();
    }
    let mut net = Net::default();
    let [left, right] = Side::BOTH.map(|side| side_term(rule, side, &mut net));
    net.links.push((left, right));
    net
}

fn side_term(rule: &Rule, side: Side, net: &mut Net) -> Term {
    let (pattern, first) = (rule.side(side), rule.first_slot(side) as u32);
    if !pattern.symbol.is_agent() {
        return Term::Slot(first);
    }
    let ports: Vec<Term> = (first..).take(pattern.slots.len()).map(Term::Slot).collect();
    net.add_node(pattern.symbol, &ports, None, Span::NONE)
}

/// Where each node of one net of a rule lives. Its sources are nodes of [`patterns`].
pub fn of(
    written: &WrittenRule,
    portion: Portion,
    symbols: &Symbols,
    reuse: Reuse,
    sizes: CellSizes,
) -> Estimate {
    let plan = match (&written.shorthand, portion) {
        (Some(shorthand), Portion::Branch(branch)) => return estimate(shorthand, branch, reuse, sizes),
        (Some(shorthand), Portion::Guard(guard)) => {
            return estimate_guard(&shorthand.waiting_guards[guard], sizes);
        }
        (None, Portion::Branch(branch)) => plan(&written.rule, branch, symbols, reuse, sizes),
        (None, Portion::Guard(_)) => unreachable!("a guard that waits is shorthand"),
    };
    let left_nodes = u32::from(written.rule.sides[0].symbol.is_agent());
    let sources = plan.cells.iter().map(|cell| match cell {
        Cell::Reused(side) => Some(*side as u32 * left_nodes),
        Cell::Unboxed | Cell::Fresh => None,
    });
    let kept = |node| (0..plan.net.ports(node).len()).filter(|&port| plan.keeps(node, port)).collect();
    let kept = (0..plan.cells.len() as u32).map(kept).collect();
    Estimate { sources: sources.collect(), kept, net: plan.net, cells: plan.cells, cost: plan.cost }
}

/// One branch of a helper that matches patterns, as if it were written with all that the helper holds.
pub fn with_nested_patterns(
    rule: &Arc<Rule>,
    branch: usize,
    shape: &[Part],
    symbols: &Symbols,
) -> WrittenRule {
    let mut missing = 1;
    let ends_left_side = |part: &Part| {
        missing = missing + if let Part::Node(symbol) = part { symbols.arity(*symbol) } else { 0 } - 1;
        missing == 0
    };
    let (left, right) = shape.split_at(shape.iter().position(ends_left_side).map_or(0, |last| last + 1));
    let (mut pair, mut slots) = (Net::default(), 0);
    let [left, right] = [left, right].map(|side| {
        slots += side.iter().filter(|&&part| part == Part::Port).count() as u32;
        let (mut terms, mut slot) = (Vec::new(), slots);
        for &part in side.iter().rev() {
            let term = match part {
                Part::Int(number) => Term::Int(number),
                Part::Inspected => side_term(rule, Side::Right, &mut pair),
                Part::Port => {
                    slot -= 1;
                    Term::Slot(slot)
                }
                Part::Node(symbol) => {
                    let ports: Vec<Term> = terms.drain(terms.len() - symbols.arity(symbol)..).rev().collect();
                    pair.add_node(symbol, &ports, None, Span::NONE)
                }
            };
            terms.push(term);
        }
        terms[0]
    });
    pair.links.push((left, right));
    let (net, guards) = (rule.branches[branch].clone(), vec![guards(rule).swap_remove(branch)]);
    let branches = vec![WrittenBranch { guards, after_guards: Vec::new(), text: String::new(), net }];
    let shorthand =
        Shorthand { text: String::new(), pair, branches, parts: Vec::new(), waiting_guards: Vec::new() };
    WrittenRule { rule: Arc::clone(rule), shorthand: Some(Arc::new(shorthand)) }
}

/// The condition of each branch of a flat rule.
pub fn guards(rule: &Rule) -> Vec<String> {
    let names: Vec<&str> = rule.slots().map(|slot| &*slot.name).collect();
    Scope { slots: &names, values: &[] }.guards(&rule.decision, rule.branches.len())
}
