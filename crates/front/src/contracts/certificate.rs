//! What the search claims, and the checker checks.

use std::collections::BTreeMap;

use bitflags::bitflags;
use reknit_core::{NodeId, Symbol};
use rustc_hash::FxHashMap;

/// The number of an *instance*: a function with the function values that it is given.
pub(super) type Id = usize;

/// Stands for an application of a function value that is not known.
pub(super) const APPLIED: Id = 0;

/// The need of a function that takes ever more cells.
pub(super) const ENDLESS: u64 = u64::MAX;

/// A closure keeps track of a function value that it holds only up to this size, so there are finitely many kinds.
const HELD_SIZE: usize = 8;

/// What is known of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Any,
    /// It has no cell.
    Leaf,
    /// Any term, which was copied with the closure that held it.
    Copied,
    /// A function value, with what it holds.
    Value(Symbol, Vec<Kind>),
}

impl Kind {
    /// What each copy of it is.
    pub fn copied(&self) -> Kind {
        let Kind::Value(symbol, held) = self else { return self.clone() };
        let copied = |kind: &Kind| if *kind == Kind::Any { Kind::Copied } else { kind.copied() };
        Kind::Value(*symbol, held.iter().map(copied).collect())
    }

    /// The function value, and all that it holds.
    pub fn values(&self) -> Vec<Symbol> {
        let Kind::Value(symbol, held) = self else { return Vec::new() };
        held.iter().flat_map(Kind::values).chain([*symbol]).collect()
    }

    pub fn may_be_held(&self) -> bool {
        self.values().len() <= HELD_SIZE
    }
}

bitflags! {
    /// What becomes of a term in a run that ends well. A number has every fate.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Fate: u8 {
        /// It meets a rule that takes only terms without a cell.
        const LEAF = 1;
        /// It is only applied or dropped.
        const APPLIED = 1 << 1;
        /// It is only put into an array or dropped.
        const SHELVED = 1 << 2;
        /// It is only dropped, or read by a primitive that does not give it back.
        const READ = 1 << 3;
        /// It is only dropped, so nothing shows it to be a function value.
        const DROPPED = 1 << 4;
    }

    /// What a call may do, in its own rules or in those that it reaches.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Traits: u16 {
        /// Something that no contract allows. Nothing else is claimed then.
        const BLOCKED = 1;
        /// Its pending work may grow.
        const STACK = 1 << 1;
        /// It applies or copies a function value that is not known.
        const UNKNOWN = 1 << 2;
        /// It gives such a value one argument.
        const UNARY = 1 << 3;
        /// It lets a value that takes several become unknown.
        const WIDE = 1 << 4;
        /// It reads an element that may have a cell, only to put it into an array.
        const SHELVES = 1 << 5;
        /// It reads one for another use.
        const SHARES = 1 << 6;
        /// It takes an element out of an array, for another use than that.
        const TAKES_OUT = 1 << 7;
        /// It takes a cell apart, or writes an array.
        const CHANGES = 1 << 8;
        /// It lends an array to a function.
        const LENDS = 1 << 9;
    }
}

impl Fate {
    /// Whether an unknown term with this fate is taken for a number or a function value.
    pub fn is_of_no_data(self) -> bool {
        self.contains(Fate::LEAF) || (self.contains(Fate::APPLIED) && !self.contains(Fate::DROPPED))
    }

    /// That of a term whose two copies have these.
    pub fn and(self, other: Fate) -> Fate {
        if (self | other).contains(Fate::LEAF) { Fate::all() } else { self & other }
    }
}

impl Traits {
    /// The trait for which no contract holds. An element that is read is shared, so it must not be changed. And a value
    /// that gets too few arguments leaves a tuple that waits for the rest.
    pub fn fault(self) -> Option<Traits> {
        let conflicts = [
            (Traits::BLOCKED, Traits::BLOCKED),
            (Traits::SHELVES, Traits::TAKES_OUT),
            (Traits::SHARES, Traits::CHANGES | Traits::UNKNOWN),
            (Traits::UNARY, Traits::WIDE),
        ];
        conflicts
            .into_iter()
            .find(|&(own, others)| self.contains(own) && self.intersects(others))
            .map(|found| found.0)
    }
}

/// What a node of a branch does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Data,
    /// A function value.
    Value,
    Call,
    Copy,
    Drop,
    /// The pair that applies a function value.
    Apply,
    /// The tuple of its result and its other arguments.
    Arguments,
    /// A tuple that takes another apart.
    Unpack,
}

impl Role {
    pub fn is_work(self) -> bool {
        !matches!(self, Role::Data | Role::Value | Role::Arguments)
    }
}

/// How to read a branch: each node after those that give it a term, with its role and the instance that it calls.
pub(super) type Reading = Vec<(NodeId, Role, Id)>;

/// What is claimed of one instance. Its *parameters* are its ports, and then its partner.
#[derive(Clone)]
pub(super) struct Claim {
    pub function: Symbol,
    /// By parameter.
    pub given: Vec<Kind>,
    /// By parameter.
    pub fates: Vec<Fate>,
    /// By size, the spare cells that a call needs.
    pub needs: BTreeMap<usize, u64>,
    /// No instance calls one of a higher rank.
    pub rank: usize,
    pub traits: Traits,
    /// By partner and branch.
    pub readings: FxHashMap<(Symbol, usize), Reading>,
}

impl Claim {
    pub fn need(&self, size: usize) -> u64 {
        self.needs.get(&size).copied().unwrap_or(0)
    }

    /// The new cells of data, or [`ENDLESS`].
    pub fn total(&self) -> u64 {
        self.needs.values().fold(0, |sum, &need| sum.saturating_add(need))
    }
}

/// Claims for all that some functions can reach.
#[derive(Clone, Default)]
pub(super) struct Certificate {
    pub claims: FxHashMap<Id, Claim>,
    /// The function values that become unknown, each with the instance that an application of it calls.
    pub escaped: FxHashMap<Kind, Id>,
}
