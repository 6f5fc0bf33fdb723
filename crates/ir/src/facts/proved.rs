//! A fact, and what it rests on.

use reknit_core::Symbol;

/// Something about the rules that a later rule can make false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Premise {
    /// This pair has the rule that it has now, or still none.
    Pair([Symbol; 2]),
    /// No further rule names this symbol.
    RulesOf(Symbol),
}

/// An answer that holds for as long as its premises do.
#[derive(Clone, Debug)]
pub(crate) struct Proved<T> {
    value: T,
    premises: Vec<Premise>,
}

impl Premise {
    /// Whether a new rule with these sides may make it false.
    pub fn is_overturned_by(self, sides @ [left, right]: [Symbol; 2]) -> bool {
        // The rule for one kind of number may serve the other.
        let covers = |side: Symbol, old: Symbol| {
            side == old || side == Symbol::ANY || old == Symbol::ANY || (side.is_number() && old.is_number())
        };
        let is_like = |[a, b]: [Symbol; 2], [c, d]: [Symbol; 2]| a == c && a != Symbol::ANY && covers(b, d);
        match self {
            Premise::RulesOf(symbol) => sides.contains(&symbol),
            Premise::Pair([a, b]) => {
                [[a, b], [b, a]].into_iter().any(|old| is_like(sides, old) || is_like([right, left], old))
            }
        }
    }
}

impl<T> Proved<T> {
    pub(super) fn new(value: T, premises: Vec<Premise>) -> Proved<T> {
        Proved { value, premises }
    }

    /// The only way to the answer: whoever uses it takes over its premises.
    pub fn rely(self, premises: &mut Vec<Premise>) -> T {
        premises.extend(self.premises);
        self.value
    }
}
