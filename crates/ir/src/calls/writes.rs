//! Tells the functions that change a term from those that only read it. A reader of a shared term goes first, so
//! that the writer is its last owner.

use reknit_core::primitive::array::changes_array;
use reknit_core::{RuleBook, Symbol};

use super::group::{Group, data};
use crate::{Library, Likely};

/// The top bit is for arrays alone.
fn bit(symbol: Symbol) -> u64 {
    1 << if symbol == Symbol::ARRAY { u64::BITS - 1 } else { symbol.0 % (u64::BITS - 1) }
}

impl Group<'_> {
    pub(super) fn find_builds(&mut self, component: &[usize]) {
        let mut builds = 0;
        for member in component.iter().map(|&member| &self.members[member]) {
            if self.book.symbols.primitive(member.symbol).is_some_and(changes_array) {
                builds |= bit(Symbol::ARRAY);
            }
            for branch in member.rules.iter().flat_map(|rule| &rule.branches) {
                let callees = branch.calls().map(|(_, callee)| self.library.summaries[&callee].builds);
                builds = data(self.book, branch).map(bit).chain(callees).fold(builds, |all, more| all | more);
            }
        }
        component.iter().for_each(|&member| self.change(member, |summary| summary.builds = builds));
    }
}

impl Library {
    /// Whether a function builds what it takes apart at a port, where 0 is the principal one. It could then do so
    /// in the same cells.
    pub(crate) fn writes(&mut self, book: &RuleBook, symbol: Symbol, port: usize) -> Likely<bool> {
        let builds = self.summary(book, symbol).builds;
        let taken = port
            .checked_sub(1)
            .map_or_else(|| self.flow.partners(symbol), |port| self.flow.reach(symbol, port));
        let has_cell = |&&taken: &&Symbol| book.symbols.arity(taken) > 0;
        // The inference does not follow arrays, but one that is written is seldom inside a list or a tree.
        let may_be_array = !taken.iter().any(|&taken| self.flow.is_recursive(book, taken));
        let wanted = taken.iter().filter(has_cell).copied().chain(may_be_array.then_some(Symbol::ARRAY));
        Likely(wanted.map(bit).any(|bit| builds & bit != 0))
    }
}
