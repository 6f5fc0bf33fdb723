//! Linear bounds in the sizes of a call's inputs.

use reknit_core::Symbol;

/// `(constant + the sum of each amount times its count) / denominator`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// Paid once.
    pub constant: u64,
    /// Sorted by input, with no amount of 0.
    pub per_input: Vec<PerInput>,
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
    /// Whether it is the same for all inputs.
    pub fn is_constant(&self) -> bool {
        self.per_input.is_empty()
    }

    /// Its value, rounded down, given the number of nodes of each symbol in each input.
    pub fn at(&self, count: impl Fn(Option<usize>, Symbol) -> u64) -> u128 {
        let terms = self.per_input.iter();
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
