//! What the compiler and the runtime ask of the summaries.

use reknit_core::{RuleBook, Symbol, Urgency};
use rustc_hash::FxHashSet;

use super::group::own_cost;
use crate::{Branch, Library, budget};

impl Library {
    /// Whether a branch of the symbol's rule is a step of a loop that takes no new node.
    pub fn loops_in_place(&mut self, book: &RuleBook, symbol: Symbol, branch: &Branch) -> bool {
        branch.fits()
            && branch.calls().any(|(_, callee)| {
                // The symbol may be a tuple with a rule for each closure. It has a summary if the callee reaches it.
                let cycle = self.summary(book, callee).cycle;
                cycle.is_some() && self.summaries.get(&symbol).is_some_and(|own| own.cycle == cycle)
            })
    }

    /// Whether the symbol walks along a list, or the like, and so can take it as it comes.
    pub fn streams(&mut self, book: &RuleBook, symbol: Symbol) -> bool {
        let partners = self.partners(book, symbol).guess();
        let is_chain = |&partner: &Symbol| {
            let links = (0..book.symbols.arity(partner))
                .filter(|&port| self.flow.reach(partner, port).binary_search(&partner).is_ok());
            partner == Symbol::CONS || links.count() == 1
        };
        partners.iter().any(is_chain) && self.summary(book, symbol).cycle.is_some()
    }

    /// Whether no rule that a call of the symbol can come to leaves more nodes than it takes.
    pub fn is_calm(&mut self, book: &RuleBook, symbol: Symbol) -> bool {
        let (mut pending, mut seen) = (vec![symbol], FxHashSet::from_iter([symbol]));
        while let Some(symbol) = pending.pop() {
            let rules = self.own_rules(book, symbol).guess();
            if rules.is_empty() && symbol != Symbol::ERASER
                || rules.iter().any(|planned| planned.rule.urgency() == Urgency::Grows)
            {
                return false;
            }
            for (_, callee) in rules.iter().flat_map(|rule| &rule.branches).flat_map(Branch::calls) {
                pending.extend(seen.insert(callee).then_some(callee));
            }
        }
        true
    }

    /// The size of a branch's code with all that it inlines.
    pub(crate) fn cost(&mut self, book: &RuleBook, branch: &Branch) -> usize {
        let calls = branch.calls().map(|(_, symbol)| self.summary(book, symbol));
        calls.map(|summary| if summary.is_inlined { summary.cost } else { budget::CALL }).sum::<usize>()
            + own_cost(book, branch)
    }

    /// The same, if it leaves no call.
    pub(crate) fn flat_cost(&mut self, book: &RuleBook, branch: &Branch) -> Option<usize> {
        branch.calls().all(|(_, symbol)| self.summary(book, symbol).is_flat).then(|| self.cost(book, branch))
    }
}
