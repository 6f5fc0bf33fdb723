//! The spare cells that a function needs from its caller to stay in place.

use std::collections::VecDeque;

use reknit_core::{Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::group::{Group, Member, data, is_tuple};

/// A function that wants more spare cells than this is taken to grow without end.
const MAX_CREDITS: usize = 4;

impl Group<'_> {
    /// Raises the credits of a cycle until they hold.
    pub(super) fn find_credits(&mut self, component: &[usize]) {
        let mut callers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for &caller in component {
            self.members[caller]
                .calls
                .iter()
                .for_each(|call| callers.entry(call.0).or_default().push(caller));
        }
        let mut pending = VecDeque::from_iter(component.iter().copied());
        let mut is_pending = FxHashSet::from_iter(component.iter().copied());
        while let Some(member) = pending.pop_front() {
            is_pending.remove(&member);
            let ((mut credits, mut grows), mut has_risen) = (self.credits(member), false);
            grows |= credits.len() > MAX_CREDITS;
            credits.truncate(MAX_CREDITS);
            self.change(member, |summary| {
                has_risen = !summary.grows && (grows || credits.len() > summary.credits.len());
                (summary.credits, summary.grows) = (credits, grows || summary.grows);
            });
            let affected = callers.get(&member).filter(|_| has_risen).into_iter().flatten();
            pending.extend(affected.filter(|&&caller| is_pending.insert(caller)));
        }
    }

    fn credits(&self, member: usize) -> (Vec<u32>, bool) {
        let (Member { symbol, rules, .. }, book) = (&self.members[member], self.book);
        let words = |symbol: Symbol| self.library.settings.sizes.words(book.symbols.arity(symbol)) as u32;
        let mut most: Vec<u32> = Vec::new();
        for (rule, branch) in
            rules.iter().flat_map(|rule| rule.branches.iter().map(move |branch| (rule, branch)))
        {
            let mut wanted: Vec<u32> = data(book, branch).map(words).take(4 * MAX_CREDITS).collect();
            for (node, callee) in branch.calls() {
                let summary = &self.library.summaries[&callee];
                if summary.grows
                    && summary.cycle.is_some()
                    && summary.cycle == self.library.summaries[symbol].cycle
                {
                    return (summary.credits.clone(), true);
                }
                wanted.extend(summary.credits.iter().filter(|_| !summary.grows));
                let is_waiter = |(parent, port): (u32, usize)| {
                    let parent = self.library.summaries.get(&branch.plan.net.nodes[parent as usize].symbol);
                    parent.is_some_and(|parent| parent.continuations.get(port) == Some(&true))
                };
                if branch.holders(Term::Node(node)).any(is_waiter) {
                    wanted.retain(|size| !summary.credits.contains(size));
                    wanted.push(words(callee));
                }
            }
            let taken = rule.rule.side(rule.side_of(*symbol).other()).symbol;
            for size in most.iter().copied().chain((!is_tuple(book, taken)).then(|| words(taken))) {
                wanted.iter().position(|&other| other == size).inspect(|&at| _ = wanted.swap_remove(at));
            }
            most.extend(wanted);
            if most.len() > MAX_CREDITS {
                break;
            }
        }
        most.sort_unstable();
        (most, false)
    }
}
