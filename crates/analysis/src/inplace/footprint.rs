//! What a back end needs to size a buffer for a call: the pairs that can form, and bounds on its own measures.

use std::collections::BTreeSet;

use reknit_core::{Origin, Symbol};

use super::flow::Detail;
use super::measure::Measure;
use super::network::{Network, Point};
use super::potential::best_bound;
use super::{Bound, Proof, Prover};

/// All that can happen in one call, in any order.
pub struct Footprint(Network);

impl Prover<'_> {
    /// None if the proof has an obstacle.
    pub fn footprint(&mut self, proof: &Proof) -> Option<Footprint> {
        self.follow(&mut proof.call.clone(), Detail::Each).ok().map(Footprint)
    }
}

impl Footprint {
    /// The pairs that can form and have a rule.
    pub fn pairs(&self) -> BTreeSet<[Symbol; 2]> {
        self.0
            .meetings
            .iter()
            .map(|meeting| meeting.sides.map(|class| self.0.classes[class].symbol))
            .collect()
    }

    /// Symbols of which each such pair has one.
    pub fn actors(&self) -> BTreeSet<Symbol> {
        self.0.meetings.iter().map(|meeting| self.0.classes[meeting.actor].symbol).collect()
    }

    /// The symbols that rules look for in the input, rather than copy, drop or hand on whatever is there. Where
    /// a copy or a wildcard hides which nodes are the input's, it is all that they look for.
    pub fn inspected(&self) -> BTreeSet<Symbol> {
        let (mut inputs, mut all, mut is_copied) = (BTreeSet::new(), BTreeSet::new(), false);
        for meeting in &self.0.meetings {
            let (rule, classes) = (&meeting.rule.rule, meeting.sides.map(|class| self.0.classes[class]));
            match (rule.origin, rule.sides[0].symbol) {
                (Origin::Builtin, Symbol::DUP) => is_copied |= classes[1].input.is_some(),
                (Origin::Builtin, Symbol::ERASER) | (Origin::Wildcard, _) => {}
                _ => {
                    all.extend(classes.map(|class| class.symbol));
                    inputs.extend(
                        classes.iter().filter(|class| class.input.is_some()).map(|class| class.symbol),
                    );
                }
            }
        }
        if is_copied || inputs.is_empty() { all } else { inputs }
    }

    /// The symbols that rules can put on an output.
    pub fn results(&self) -> BTreeSet<Symbol> {
        let outputs =
            self.0.points.iter().zip(&self.0.neighbours).filter(|(point, _)| matches!(point, Point::Free(_)));
        let symbol = |&far: &usize| {
            if let Point::Principal(class) = self.0.points[far] {
                Some(self.0.classes[class].symbol)
            } else {
                None
            }
        };
        outputs.flat_map(|(_, neighbours)| neighbours).filter_map(symbol).collect()
    }

    /// How far the sum of `size` over the live nodes can rise above its start. Integers must have the size 0.
    pub fn extra(&self, size: impl Fn(Symbol) -> u64) -> Option<Bound> {
        best_bound(
            &self.0,
            &Measure::relative(self.0.classes.iter().map(|class| size(class.symbol) as i64).collect()),
        )
    }
}
