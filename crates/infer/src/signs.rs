//! Union-find with parity, over the question of whether an end gives.

use std::ops::Not;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sign {
    variable: u32,
    negated: bool,
}

impl Sign {
    /// Variable 0 is true, and is always a root.
    pub const GIVES: Sign = Sign { variable: 0, negated: false };
    pub const TAKES: Sign = Sign { variable: 0, negated: true };

    pub fn of(gives: bool) -> Sign {
        Sign::TAKES.flipped(gives)
    }

    pub fn flipped(self, flips: bool) -> Sign {
        Sign { negated: self.negated ^ flips, ..self }
    }
}

impl Not for Sign {
    type Output = Sign;

    fn not(self) -> Sign {
        self.flipped(true)
    }
}

/// A reason to think that an end gives. No number of one kind outweighs one of the kind before.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Habit {
    /// Agents without ports, lists and tuples are data.
    Shape = 40,
    /// What is copied or erased is data.
    Use = 20,
    /// The function stands on the left, and its result comes first.
    Spelling = 0,
}

#[derive(Clone, Debug)]
struct Variable {
    parent: Sign,
    size: u32,
    votes: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Signs(Vec<Variable>);

impl Default for Signs {
    fn default() -> Self {
        Signs(vec![Variable { parent: Sign::GIVES, size: u32::MAX, votes: 0 }])
    }
}

impl Signs {
    pub fn fresh(&mut self) -> Sign {
        let parent = Sign { variable: self.0.len() as u32, negated: false };
        self.0.push(Variable { parent, size: 1, votes: 0 });
        parent
    }

    fn root(&self, mut sign: Sign) -> Sign {
        loop {
            let parent = self.0[sign.variable as usize].parent;
            if parent.variable == sign.variable {
                return sign;
            }
            sign = parent.flipped(sign.negated);
        }
    }

    /// Makes two signs equal. Returns false, and changes nothing, if they are known to differ.
    pub fn equate(&mut self, a: Sign, b: Sign) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a.variable == b.variable {
            return a == b;
        }
        let size = |sign: Sign| self.0[sign.variable as usize].size;
        let (root, child) = if size(a) >= size(b) { (a, b) } else { (b, a) };
        let Variable { size, votes, .. } = self.0[child.variable as usize];
        let parent = root.flipped(child.negated);
        self.0[child.variable as usize].parent = parent;
        let root = &mut self.0[root.variable as usize];
        root.size = root.size.saturating_add(size);
        root.votes = root.votes.saturating_add(if parent.negated { -votes } else { votes });
        true
    }

    pub fn vote(&mut self, sign: Sign, habit: Habit) {
        let (root, weight) = (self.root(sign), 1 << habit as u32);
        let votes = &mut self.0[root.variable as usize].votes;
        *votes = votes.saturating_add(if root.negated { -weight } else { weight });
    }

    /// The value, if the connections decide it.
    pub fn known(&self, sign: Sign) -> Option<bool> {
        let root = self.root(sign);
        (root.variable == 0).then_some(!root.negated)
    }

    /// The value, or else what the votes say.
    pub fn guess(&self, sign: Sign) -> bool {
        let root = self.root(sign);
        (root.variable == 0 || self.0[root.variable as usize].votes > 0) != root.negated
    }

    /// Whether more than spelling is behind the guess.
    pub fn is_likely(&self, sign: Sign) -> bool {
        self.0[self.root(sign).variable as usize].votes.unsigned_abs() > 1 << (Habit::Use as u32 - 1)
    }

    /// Takes the guess as known.
    pub fn decide(&mut self, sign: Sign) {
        self.equate(sign, Sign::of(self.guess(sign)));
    }
}
