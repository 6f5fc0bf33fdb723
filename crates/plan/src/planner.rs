//! Chooses the nodes that take over the two cells of a pair.
//!
//! What a cell saves depends only on the node that it becomes, and the one constraint is that the
//! two cells become different nodes. So a best plan uses, for each side, one of that side's two best
//! nodes, and one pass over the branch finds those.

use reknit_core::{CellSizes, Net, NodeId, Reuse, Rule, Side, Symbols, Term};

use crate::plan::OldCell;
use crate::{Plan, check, score};

/// The plan for one branch of a rule.
pub fn plan(rule: &Rule, branch: usize, symbols: &Symbols, reuse: Reuse, sizes: CellSizes) -> Plan {
    let nodes = &rule.branches[branch].nodes;
    plan_where(rule, branch, symbols, sizes, |side, node| match reuse {
        Reuse::Auto => true,
        Reuse::Manual => nodes[node as usize].annotation == Some(side),
        Reuse::Off => false,
    })
}

/// The best plan among those that put a side's cell only in a node that `allowed` admits.
pub fn plan_where(
    rule: &Rule,
    branch: usize,
    symbols: &Symbols,
    sizes: CellSizes,
    allowed: impl Fn(Side, NodeId) -> bool,
) -> Plan {
    let written = &rule.branches[branch];
    let net = written.substituted();
    let order = reading_order(written);
    let sides = Side::BOTH.map(|side| OldCell::new(rule, side, symbols, sizes));
    let [lefts, rights] = Side::BOTH.map(|side| {
        let old = sides[side as usize];
        let fits = |node| old.words > 0 && sizes.words(net.ports(node).len()) == old.words;
        let candidates = order.iter().zip(0..).filter(|&(&node, _)| fits(node) && allowed(side, node));
        best_two(candidates.map(|(&node, position)| {
            let paper = score(rule, side, written, Term::Node(node));
            let savings = old.savings(&net, node, sizes.boxed_leaves);
            Choice {
                merit: [1, savings as i64, paper.agent as i64, paper.names as i64, -position],
                node: Some(node),
            }
        }))
    });
    let (left, right) = lefts
        .into_iter()
        .flat_map(|left| rights.map(|right| (left, right)))
        .filter(|(left, right)| left.node.is_none() || left.node != right.node)
        .max_by_key(|(left, right)| {
            let joint: Merit = std::array::from_fn(|rank| left.merit[rank] + right.merit[rank]);
            (joint, left.merit)
        })
        .unwrap_or_default();
    let plan = Plan::new(net, sides, [left.node, right.node], sizes);
    debug_assert_eq!(check(rule, branch, symbols, sizes, &plan), Ok(()), "{}", rule.title(symbols));
    plan
}

/// More is better, from the left: cells reused, stores saved, the two parts of the paper's score,
/// and earliness in the text.
type Merit = [i64; 5];

/// One use of a cell. The default frees it.
#[derive(Clone, Copy, Default)]
struct Choice {
    merit: Merit,
    node: Option<NodeId>,
}

fn best_two(choices: impl Iterator<Item = Choice>) -> [Choice; 2] {
    choices.fold([Choice::default(); 2], |[first, second], choice| match choice.merit {
        merit if merit > first.merit => [choice, first],
        merit if merit > second.merit => [first, choice],
        _ => [first, second],
    })
}

/// The nodes in the order of `Match`.
fn reading_order(net: &Net) -> Vec<NodeId> {
    let mut order = Vec::with_capacity(net.nodes.len());
    let mut pending: Vec<Term> = net.links.iter().rev().flat_map(|&(left, right)| [right, left]).collect();
    while let Some(term) = pending.pop() {
        if let Term::Node(node) = term {
            order.push(node);
            pending.extend(net.ports(node).iter().rev());
        }
    }
    order
}
