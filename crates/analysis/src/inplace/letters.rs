//! The constructors of an input that one call can tell apart.
//!
//! Two constructors with the same number of ports are *alike* for a call if no function that it reaches has a
//! written rule for either. Only wildcards, `Dup` and `Eraser` then meet them, and treat both the same. So a run
//! stays a run when one is put in the place of the other, and one of them can stand for all in a proof.

use std::collections::BTreeMap;
use std::sync::Arc;

use reknit_core::{RuleBook, Symbol, SymbolKind};
use rustc_hash::FxHashSet;

/// The constructors of a book.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Kinds {
    /// Those that no other is like: the language has rules for them, or they have rules with other data.
    singular: Vec<Symbol>,
    /// The others, by their number of ports; sorted.
    groups: Vec<Vec<Symbol>>,
    /// By symbol.
    group_of: Vec<Option<usize>>,
}

impl Kinds {
    pub fn new(book: &RuleBook, constructors: &[Symbol], is_function: impl Fn(Symbol) -> bool) -> Kinds {
        let symbols = &book.symbols;
        let (mut singular, mut by_arity) = (Vec::new(), BTreeMap::<usize, Vec<Symbol>>::new());
        for &symbol in constructors {
            let is_ordinary = symbols.kind(symbol) == SymbolKind::Named
                && !symbol.is_builtin()
                && symbols.primitive(symbol).is_none()
                && book.partners(symbol).iter().all(|&partner| is_function(partner));
            match is_ordinary {
                true => by_arity.entry(symbols.arity(symbol)).or_default().push(symbol),
                false => singular.push(symbol),
            }
        }
        let (groups, mut group_of) = (Vec::from_iter(by_arity.into_values()), vec![None; symbols.count()]);
        for (number, group) in groups.iter().enumerate() {
            group.iter().for_each(|symbol| group_of[symbol.index()] = Some(number));
        }
        Kinds { singular, groups, group_of }
    }
}

/// Which constructors one call has told apart so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Letters {
    kinds: Arc<Kinds>,
    named: FxHashSet<Symbol>,
    /// By group, its first member that is not named. That one stands for all such.
    stand_ins: Vec<usize>,
}

impl Letters {
    pub fn new(kinds: &Arc<Kinds>) -> Letters {
        Letters {
            kinds: Arc::clone(kinds),
            named: FxHashSet::default(),
            stand_ins: vec![0; kinds.groups.len()],
        }
    }

    fn stand_in(&self, group: usize) -> Option<Symbol> {
        self.kinds.groups[group].get(self.stand_ins[group]).copied()
    }

    /// Those that an input must be tried with.
    pub fn all(&self) -> impl Iterator<Item = Symbol> {
        let stand_ins = (0..self.stand_ins.len()).filter_map(|group| self.stand_in(group));
        self.kinds.singular.iter().chain(&self.named).copied().chain(stand_ins)
    }

    /// Tells a constructor apart from all others. Returns what that adds to [`Letters::all`].
    pub fn name(&mut self, symbol: Symbol) -> Option<Symbol> {
        let group = self.kinds.group_of[symbol.index()].filter(|_| self.named.insert(symbol))?;
        if self.stand_in(group) != Some(symbol) {
            return Some(symbol);
        }
        while self.stand_in(group).is_some_and(|next| self.named.contains(&next)) {
            self.stand_ins[group] += 1;
        }
        self.stand_in(group)
    }

    /// The symbol, and those that it stands for.
    pub fn like(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> {
        let group = self.kinds.group_of.get(symbol.index()).copied().flatten();
        let group = group.filter(|&group| self.stand_in(group) == Some(symbol));
        let others =
            group.into_iter().flat_map(|group| &self.kinds.groups[group][self.stand_ins[group] + 1..]);
        std::iter::once(symbol).chain(others.copied().filter(|other| !self.named.contains(other)))
    }
}
