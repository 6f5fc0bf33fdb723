//! The exact half of a proof. Nothing that the solver computes in floating point is trusted.

use std::sync::Arc;

use super::measure::Measure;
use super::network::{ClassId, ENTRY, INTEGER, Meeting, Network};
use super::{Bound, PerInput};

/// A weight for each class, in units of `1 / scale`.
pub(super) struct Certificate {
    pub weights: Vec<i64>,
    pub scale: i64,
}

impl Certificate {
    /// The sizes themselves, if they pass the check.
    pub fn plain(network: &Network, measure: &Measure) -> Option<Certificate> {
        let plain =
            Certificate { weights: measure.sizes.iter().map(|&size| size.max(0)).collect(), scale: 1 };
        plain.holds(network, measure).then_some(plain)
    }

    /// The nearest weights with a small denominator that pass the check.
    pub fn round(weights: &[f64], network: &Network, measure: &Measure) -> Option<Certificate> {
        let scaled = |scale: i64| weights.iter().map(move |weight| weight * scale as f64);
        let is_close = |&scale: &i64| scaled(scale).all(|weight| (weight - weight.round()).abs() < 1e-4);
        // 720720 is divisible by every number up to 16.
        (1..=256).filter(is_close).chain([1, 720_720, 720_720 << 10]).find_map(|scale| {
            let certificate =
                Certificate { weights: scaled(scale).map(|w| w.round() as i64).collect(), scale };
            certificate.holds(network, measure).then_some(certificate)
        })
    }

    /// Whether every node weighs at least its size, and no branch of any pair adds weight.
    pub fn holds(&self, network: &Network, measure: &Measure) -> bool {
        let scale = i128::from(self.scale);
        let weight = |&class: &usize| i128::from(self.weights[class]);
        let covers = |(class, &size): (usize, &i64)| weight(&class) >= i128::from(size) * scale;
        self.weights[INTEGER] == 0
            && measure.sizes.iter().enumerate().all(covers)
            && measure.meetings(network).all(|meeting| {
                meeting.made.iter().enumerate().all(|(branch, made)| {
                    self.gain(meeting, made) + i128::from(measure.charge(meeting, branch)) * scale <= 0
                })
            })
    }

    /// How much more the nodes of a branch weigh than the pair.
    pub fn gain(&self, meeting: &Meeting, made: &[ClassId]) -> i128 {
        let weight =
            |classes: &[ClassId]| classes.iter().map(|&class| i128::from(self.weights[class])).sum::<i128>();
        weight(made) - weight(&meeting.sides)
    }

    /// The weight of the call, which the measure never exceeds.
    pub fn bound(&self, network: &Network, measure: &Measure) -> Bound {
        let excess = |class: usize| (self.weights[class] - measure.bases[class] * self.scale) as u64;
        let per_input: Vec<PerInput> = (network.classes.iter().enumerate())
            .filter_map(|(id, class)| Some((id, class.input?, class.symbol)))
            .map(|(id, port, symbol)| PerInput { port, symbol, amount: excess(id) })
            .filter(|term| term.amount > 0)
            .collect();
        let letters = Arc::clone(&network.letters);
        Bound { constant: excess(ENTRY), per_input, letters, denominator: self.scale as u64 }.reduced()
    }
}

#[cfg(test)]
mod tests {
    use super::super::catalogue::Catalogue;
    use super::super::{Call, EFFORTS, flow};
    use super::*;

    #[test]
    fn weights_that_are_nearly_right_are_refused() {
        let program = reknit_front::compile("dbl(r) >< S(x) => r ~ S(S(w)), dbl(w) ~ x;").unwrap();
        let book = program.final_book();
        let mut catalogue = Catalogue::new(&book, reknit_infer::Flow::of(&book));
        let call = Call::guess(&catalogue, book.symbols.with_name("dbl")[0]);
        let network = flow::follow(&mut catalogue, &call, EFFORTS[0], flow::Detail::Each).unwrap();
        let measure = Measure::nodes(&network, &[]);
        let with_input_weight = |input: i64| {
            let weight =
                |class: usize| network.classes[class].input.map_or(measure.sizes[class] << 40, |_| input);
            Certificate { weights: (0..network.classes.len()).map(weight).collect(), scale: 1 << 40 }
        };
        assert!(with_input_weight(2 << 40).holds(&network, &measure));
        assert!(!with_input_weight((2 << 40) - 1).holds(&network, &measure));
    }
}
