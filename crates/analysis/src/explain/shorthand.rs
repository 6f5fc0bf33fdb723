//! A rule with nested patterns or waiting expressions, explained as a whole.

use reknit_core::{NodeId, Reuse, Rule, Shorthand, Term};
use reknit_plan::{estimate, guard_allocations, pattern_side};

use super::{Branch, Case, Explainer};
use crate::words::{count, nodes_taken};

impl Explainer<'_> {
    pub(super) fn written_branch(&self, rule: &Rule, shorthand: &Shorthand, branch: usize) -> Branch {
        let (symbols, written, pair) = (&self.book.symbols, &shorthand.branches[branch], &shorthand.pair);
        let chosen = estimate(shorthand, branch, self.reuse, self.sizes);
        let slots: Vec<_> = rule.slots().collect();
        let mut kept = Vec::new();
        for (node, (source, ports)) in (0..).zip(chosen.sources.iter().zip(&chosen.kept)) {
            for (old, &port) in
                source.iter().flat_map(|&old: &NodeId| ports.iter().map(move |port| (old, port)))
            {
                if let Term::Slot(slot) = chosen.net.ports(node)[port] {
                    kept.push((pattern_side(pair, old), port, slots[slot as usize].name.to_string()));
                }
            }
        }
        let roots =
            <[Term; 2]>::from(pair.links[0]).iter().filter(|root| matches!(root, Term::Node(_))).count();
        let (nested, wildcards) = (pair.nodes.len() - roots, nodes_taken(rule) - roots);
        let (taken, nodes) = (2 + nested, written.net.nodes.len() + wildcards);
        let waiting = written.net.nodes.iter().filter(|node| symbols.helper(node.symbol).is_some()).count();
        let notes = [
            (nested > 0).then(|| {
                format!(
                    "the patterns take {}, and the cells of all are reused in machine code",
                    count(taken, "node")
                )
            }),
            (waiting > 0).then(|| {
                format!(
                    "{} for operands, as one node each",
                    count(waiting, "expression") + if waiting == 1 { " waits" } else { " wait" }
                )
            }),
        ];
        Branch {
            guards: written.guards.clone(),
            case: match nodes.cmp(&taken) {
                std::cmp::Ordering::Less => Case::Shrinks,
                std::cmp::Ordering::Equal => Case::Keeps,
                std::cmp::Ordering::Greater => Case::Grows,
            },
            nodes,
            paper: (nodes.saturating_sub(taken), taken.saturating_sub(nodes)),
            annotated: written.text.clone(),
            kept,
            guard_allocations: guard_allocations(shorthand, branch, self.sizes),
            with_reuse: chosen.cost,
            without_reuse: estimate(shorthand, branch, Reuse::Off, self.sizes).cost,
            notes: notes.into_iter().flatten().collect(),
        }
    }
}
