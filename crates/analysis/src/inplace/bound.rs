//! Linear bounds in the sizes of a call's inputs.

use std::sync::Arc;

use reknit_core::Symbol;

use super::letters::Letters;

/// `(constant + the sum of each amount times its count) / denominator`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// Paid once.
    pub constant: u64,
    /// With no amount of 0. A symbol stands for all that are like it.
    pub(super) per_input: Vec<PerInput>,
    pub(super) letters: Arc<Letters>,
    /// At least 1.
    pub denominator: u64,
}

/// One term of a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PerInput {
    /// The auxiliary port of the input; none for the principal port.
    pub port: Option<usize>,
    /// The nodes of that input to count.
    pub symbol: Symbol,
    /// Paid for each of them.
    pub amount: u64,
}

pub(super) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Bound {
    pub(super) fn of(constant: u64) -> Bound {
        Bound { constant, per_input: Vec::new(), letters: Arc::default(), denominator: 1 }
    }

    /// Sorted by input, with no amount of 0.
    pub fn terms(&self) -> Vec<PerInput> {
        let alike =
            |&term: &PerInput| self.letters.like(term.symbol).map(move |symbol| PerInput { symbol, ..term });
        let mut terms: Vec<PerInput> = self.per_input.iter().flat_map(alike).collect();
        terms.sort_by_key(|term| (term.port, term.symbol.is_builtin(), term.symbol));
        terms
    }

    /// Whether it is the same for all inputs.
    pub fn is_constant(&self) -> bool {
        self.per_input.is_empty()
    }

    /// Its value, rounded down, given the number of nodes of each symbol in each input.
    pub fn at(&self, count: impl Fn(Option<usize>, Symbol) -> u64) -> u128 {
        let terms = self.terms().into_iter();
        let sum: u128 =
            terms.map(|term| u128::from(term.amount) * u128::from(count(term.port, term.symbol))).sum();
        (sum + u128::from(self.constant)) / u128::from(self.denominator)
    }

    pub(super) fn reduced(mut self) -> Bound {
        let amounts = self.per_input.iter().map(|term| term.amount);
        let common = amounts.fold(gcd(self.denominator, self.constant), gcd);
        self.per_input.iter_mut().for_each(|term| term.amount /= common);
        Bound { constant: self.constant / common, denominator: self.denominator / common, ..self }
    }
}
