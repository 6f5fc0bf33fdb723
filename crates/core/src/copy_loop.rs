//! Functions that only move the elements of a list to their result, as `Append` does. An engine that packs texts
//! lets them pass a whole [run](Symbol::RUN) on.

use crate::{Decision, Rule, RuleBook, Symbol, Term};

impl RuleBook {
    /// Whether the function's rule for a list cell is `f(r, a, b) >< x:xs => r ~ x:w, f(w, a, b) ~ xs`, with any
    /// number of further ports.
    pub fn passes_runs(&self, function: Symbol) -> bool {
        self.written(function, Symbol::CONS).map_or(function == Symbol::APPEND, |rule| {
            !function.is_builtin() && rule.sides[0].symbol == function && is_copy_loop(rule)
        })
    }
}

fn is_copy_loop(rule: &Rule) -> bool {
    let ports = rule.sides[0].slots.len() as u32;
    let (Decision::Branch(_), [net]) = (&rule.decision, &rule.branches[..]) else { return false };
    if ports == 0
        || net.nodes.len() != 2
        || !net.values.is_empty()
        || rule.slots().any(|slot| slot.is_number())
    {
        return false;
    }
    let net = net.substituted();
    let ports_facing = |slot: u32, symbol: Symbol| match net.facing(Term::Slot(slot)) {
        Some(Term::Node(node)) if net.nodes[node as usize].symbol == symbol => net.ports(node),
        _ => &[],
    };
    match (ports_facing(0, Symbol::CONS), ports_facing(ports + 1, rule.sides[0].symbol)) {
        (&[head, rest], [result, others @ ..]) => {
            head == Term::Slot(ports)
                && rest == *result
                && others.iter().copied().eq((1..ports).map(Term::Slot))
        }
        _ => false,
    }
}
