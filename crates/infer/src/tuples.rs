//! Directions through tuples. A field usually flows as its tuple does, but `(result, argument)` has one
//! each way. What one use of a class shows holds for the others.

use reknit_core::Symbol;

use crate::Flow;
use crate::classes::Class;
use crate::signs::Sign;

/// One tuple of a rule.
#[derive(Clone, Debug)]
pub(crate) struct Tuple {
    pub symbol: Symbol,
    pub class: Class,
    pub gives: Sign,
    pub fields: Vec<Sign>,
    /// Whether it is connected to a port of the pair, rather than handed to another agent.
    pub faces_slot: bool,
    /// False for the tuples that a `%f` behaves as.
    pub is_written: bool,
}

/// Each round carries a direction through one more tuple. Longer chains get the usual directions.
const ROUNDS: usize = 12;

impl Flow {
    pub(crate) fn solve_tuples(&mut self) {
        let mut tuples = std::mem::take(&mut self.tuples);
        self.propagate(&mut tuples);
        tuples.iter().for_each(|tuple| self.orient(tuple));
        self.propagate(&mut tuples);
        for tuple in &tuples {
            for &field in &tuple.fields {
                self.signs.equate(field, !tuple.gives);
            }
        }
        for tuple in &tuples {
            self.signs.decide(tuple.gives);
            self.observe(tuple);
        }
    }

    /// Drops the tuples of which all is known.
    fn propagate(&mut self, tuples: &mut Vec<Tuple>) {
        for _ in 0..ROUNDS {
            tuples.iter().for_each(|tuple| self.observe(tuple));
            tuples.retain(|tuple| {
                tuple.fields.iter().chain([&tuple.gives]).any(|&sign| self.signs.known(sign).is_none())
            });
            for tuple in tuples.iter() {
                let fields = self.classes.fields(tuple.class, tuple.symbol, tuple.fields.len());
                for (field, &sign) in fields.iter().zip(&tuple.fields) {
                    field
                        .is_reversed()
                        .inspect(|&reversed| _ = self.signs.equate(sign, tuple.gives.flipped(!reversed)));
                }
            }
        }
    }

    fn observe(&mut self, tuple: &Tuple) {
        let Some(gives) = self.signs.known(tuple.gives) else { return };
        if gives && tuple.is_written {
            self.classes.add(tuple.class, tuple.symbol);
        }
        let fields = self.classes.fields(tuple.class, tuple.symbol, tuple.fields.len());
        for (field, &sign) in fields.iter_mut().zip(&tuple.fields) {
            self.signs
                .known(sign)
                .inspect(|&field_gives| field.seen[usize::from(field_gives == gives)] = true);
        }
    }

    /// `f ~ (r, 1)` builds a pair or calls `f`. It is a call if `f` is a copy, or `r` looks like a result.
    fn looks_like_call(&self, tuple: &Tuple) -> bool {
        let (signs, &[result, argument]) = (&self.signs, &tuple.fields[..]) else { return false };
        [tuple.gives, result].iter().all(|&sign| signs.known(sign).is_none())
            && signs.known(argument) == Some(false)
            && !signs.guess(tuple.gives)
            && (signs.is_likely(tuple.gives) || (tuple.faces_slot && signs.guess(result)))
    }

    /// Gives a tuple the direction of its fields. With some each way, it is given to whatever it calls.
    fn orient(&mut self, tuple: &Tuple) {
        if self.looks_like_call(tuple) {
            self.signs.equate(tuple.gives, Sign::TAKES);
        }
        let any = |gives: bool| tuple.fields.iter().any(|&field| self.signs.known(field) == Some(gives));
        let gives = match (any(true), any(false)) {
            (false, false) => return,
            (true, true) => !tuple.faces_slot,
            (_, takes) => takes,
        };
        self.signs.equate(tuple.gives, Sign::of(gives));
    }
}
