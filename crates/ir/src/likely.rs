//! What is only *likely*, as opposed to what is [proved](crate::facts).

use reknit_core::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Var;

/// What some variables of a function are likely to be. Code tests for that first.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// For the result of freezing or sealing, an agent that is proved to be shareable, and the size of its cell.
    pub records: FxHashMap<Var, (Symbol, u32)>,
    /// The owned words that are frozen, and have other owners.
    pub shared: FxHashSet<Var>,
}

/// An answer of the inference or the profile. It may be wrong or incomplete, so it can only choose between codes
/// that are all correct: which test comes first, what is inlined, and what is left to a bail.
#[derive(Clone, Debug)]
pub struct Likely<T>(pub(crate) T);

impl<T> Likely<T> {
    /// The answer, for a choice that does no harm if it is wrong.
    pub fn guess(self) -> T {
        self.0
    }
}
