//! What the runtime has seen. The compiler leaves out what has not happened, and bails there.

use std::hash::{Hash, Hasher};

use reknit_core::Symbol;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use crate::Likely;

/// A place in the rules, named in a way that survives compiling again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spot(u64);

impl Spot {
    /// Every agent of a symbol.
    pub fn of(symbol: Symbol) -> Spot {
        Spot(symbol.0.into())
    }

    /// The symbol of a spot that [`Spot::of`] has made.
    pub fn function(self) -> Option<Symbol> {
        u32::try_from(self.0).ok().map(Symbol)
    }

    /// A port of every agent of a symbol. The fields of a tuple that it meets are counted on from its ports.
    /// The profile has [`Symbol::ANY`] there for whatever has a cell.
    pub fn argument(symbol: Symbol, index: usize) -> Spot {
        Spot(u64::from(symbol.0) | (index as u64 + 1) << u32::BITS)
    }

    /// The kinds of number on one marked port. The profile has what was there, and had no code.
    pub fn numbers(spot: Spot) -> Spot {
        Spot::named(spot)
    }

    /// Whatever else has a name. Two that collide only share what is known of them.
    pub(crate) fn named(name: impl Hash) -> Spot {
        let mut hasher = FxHasher::default();
        name.hash(&mut hasher);
        Spot(hasher.finish() | 1 << 63)
    }
}

/// Something for which code is only made once it is common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// The partner was an open wire that no earlier work would fill.
    Blocked,
    /// The same for an `int` port.
    Waited,
    /// The partner was frozen.
    Shared,
    /// The term to copy was open.
    Open,
    /// The result or the float came in a cell.
    Boxed,
    /// The word was not the number that its takers suggested.
    Misjudged,
}

/// An event that happened less often is put down to chance, such as a change in the order of work.
const COMMON: u32 = 6;

/// Counts of partners, branches and events.
#[derive(Debug, Default)]
pub struct Profile {
    partners: FxHashMap<Spot, FxHashMap<Symbol, u64>>,
    branches: FxHashSet<([Symbol; 2], usize)>,
    events: FxHashMap<(Spot, Event), u32>,
    /// Whether to take every rule and branch as met, for code that is made ahead of time.
    pub assumes_all: bool,
    /// Rises whenever the compiler would get another answer.
    pub news: u64,
}

impl Profile {
    /// Notes meetings with a partner.
    pub fn meet(&mut self, spot: Spot, partner: Symbol, times: u64) {
        let count = self.partners.entry(spot).or_default().entry(partner).or_default();
        self.news += u64::from(*count == 0);
        *count += times;
    }

    /// Notes an argument. It only steers guesses, so it is no news.
    pub fn see(&mut self, spot: Spot, argument: Symbol) {
        *self.partners.entry(spot).or_default().entry(argument).or_default() += 1;
    }

    /// Notes that the rule with these sides took a branch.
    pub fn take_branch(&mut self, [a, b]: [Symbol; 2], branch: usize) {
        self.news += u64::from(self.branches.insert(([a.min(b), a.max(b)], branch)));
    }

    /// Notes an event.
    pub fn note(&mut self, spot: Spot, event: Event) {
        let count = self.events.entry((spot, event)).or_default();
        *count = count.saturating_add(1);
        self.news += u64::from(*count == COMMON);
    }

    /// The commonest first.
    pub(crate) fn partners(&self, spot: Spot) -> Likely<Vec<Symbol>> {
        let mut partners: Vec<(&Symbol, &u64)> = self.partners.get(&spot).into_iter().flatten().collect();
        partners.sort_by_key(|&(partner, count)| (std::cmp::Reverse(count), partner));
        Likely(partners.into_iter().map(|(&partner, _)| partner).collect())
    }

    pub(crate) fn has_taken(&self, [a, b]: [Symbol; 2], branch: usize) -> bool {
        self.assumes_all || self.branches.contains(&([a.min(b), a.max(b)], branch))
    }

    /// Whether code is made for the event.
    pub fn is_common(&self, spot: Spot, event: Event) -> bool {
        self.events.get(&(spot, event)).is_some_and(|&count| count >= COMMON)
    }
}
