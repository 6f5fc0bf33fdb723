//! The spare cells that a function needs from its caller to stay in place.

use reknit_core::{Symbol, Term};

use super::{Group, Member, data, holders, is_tuple};

/// A function that wants more spare cells than this is taken to grow without end.
const MAX_APPETITE: usize = 4;

impl Group<'_> {
    /// Raises the appetites of a cycle until they hold.
    pub(super) fn find_appetites(&mut self, component: &[usize]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &member in component {
                let (mut appetite, mut grows) = self.appetite(member);
                grows |= appetite.len() > MAX_APPETITE;
                appetite.truncate(MAX_APPETITE);
                self.change(member, |traits| {
                    has_changed |= !traits.grows && (grows || appetite.len() > traits.appetite.len());
                    (traits.appetite, traits.grows) = (appetite, grows || traits.grows);
                });
            }
        }
    }

    fn appetite(&self, member: usize) -> (Vec<u32>, bool) {
        let (Member { symbol, rules, .. }, book) = (&self.members[member], self.book);
        let words = |symbol: Symbol| self.library.settings.sizes.words(book.symbols.arity(symbol)) as u32;
        let mut most: Vec<u32> = Vec::new();
        for (rule, branch) in
            rules.iter().flat_map(|rule| rule.branches.iter().map(move |branch| (rule, branch)))
        {
            let mut wanted: Vec<u32> = data(book, branch).map(words).take(4 * MAX_APPETITE).collect();
            for (node, callee) in branch.calls() {
                let traits = &self.library.traits[&callee];
                if traits.grows && traits.cycle.is_some() && traits.cycle == self.library.traits[symbol].cycle
                {
                    return (traits.appetite.clone(), true);
                }
                wanted.extend(traits.appetite.iter().filter(|_| !traits.grows));
                let is_waiter = |(parent, port): (u32, usize)| {
                    let parent = self.library.traits.get(&branch.plan.net.nodes[parent as usize].symbol);
                    parent.is_some_and(|parent| parent.continuations.get(port) == Some(&true))
                };
                if holders(&branch.plan.net, Term::Node(node)).any(is_waiter) {
                    wanted.retain(|size| !traits.appetite.contains(size));
                    wanted.push(words(callee));
                }
            }
            let taken = rule.rule.side(rule.side_of(*symbol).other()).symbol;
            for size in most.iter().copied().chain((!is_tuple(book, taken)).then(|| words(taken))) {
                wanted.iter().position(|&other| other == size).inspect(|&at| _ = wanted.swap_remove(at));
            }
            most.extend(wanted);
        }
        most.sort_unstable();
        (most, false)
    }
}
