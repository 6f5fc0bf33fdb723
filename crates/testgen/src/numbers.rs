//! Integer expressions, fully bracketed.

use reknit_core::{MAX_INT, MIN_INT};

use crate::Dice;

pub const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

/// Where overflow begins: for sums, for products, and for 32-bit immediates.
const EDGES: [i64; 8] = [MAX_INT, MIN_INT, 1 << 61, MAX_INT / 3, 1 << 31, 1 << 32, 3_037_000_499, 1 << 47];

pub fn literal(number: i64) -> String {
    match number {
        MIN_INT => format!("(-{MAX_INT} - 1)"),
        ..0 => format!("({number})"),
        _ => number.to_string(),
    }
}

pub fn small(dice: &mut Dice) -> String {
    let bound = dice.pick(&[3, 10, 10, 100]);
    literal(dice.below(bound) as i64 - if dice.percent(15) { 5 } else { 0 })
}

pub fn edgy(dice: &mut Dice) -> String {
    let number = match dice.below(10) {
        0..=3 => dice.pick(&[0, 0, 1, 1, -1, -1, 2, -2, 3, 7, -7, 8, -8, 10, 1024]),
        4 => dice.seed() as i64 >> dice.between(1, 60),
        _ => (dice.pick(&EDGES) + dice.pick(&[-2, -1, 0, 0, 0, 1])) * dice.pick(&[1, 1, -1]),
    };
    literal(number.clamp(MIN_INT, MAX_INT))
}

/// The variables that an expression may read, and how daring it is.
#[derive(Clone, Default)]
pub struct Numbers {
    pub variables: Vec<String>,
    /// The chance, in percent, that a literal is near an edge or that an operation is unprotected.
    pub risk: usize,
}

impl Numbers {
    fn constant(&self, dice: &mut Dice) -> String {
        if dice.percent(self.risk) { edgy(dice) } else { small(dice) }
    }

    fn operand(&self, dice: &mut Dice) -> String {
        match dice.pick_from(self.variables.iter()) {
            Some(variable) if dice.percent(85) => variable.clone(),
            _ => self.constant(dice),
        }
    }

    pub fn expression(&self, dice: &mut Dice, depth: usize) -> String {
        if depth == 0 || dice.percent(35) {
            return self.operand(dice);
        }
        let left = self.expression(dice, depth - 1);
        let right = if dice.percent(40) { self.constant(dice) } else { self.expression(dice, depth - 1) };
        let risky = dice.percent(self.risk);
        match dice.below(13) {
            0..=3 => format!("({left} + {right})"),
            4..=5 => format!("({left} - {right})"),
            6..=7 if risky => format!("({left} * {right})"),
            6..=7 => format!("((({left} % 10007) * ({right} % 101)) % 1009)"),
            8..=10 => {
                let divisor = match dice.percent(50) {
                    _ if risky => right,
                    true => format!("(({right} % 7) + 8)"),
                    false => literal(dice.pick(&[1, 2, 3, 4, 5, 8, 10, 16, -1, -2, -3])),
                };
                format!("({left} {} {divisor})", dice.pick(&["/", "%"]))
            }
            11 => format!("(-{left})"),
            _ => self.condition(dice, depth - 1),
        }
    }

    pub fn condition(&self, dice: &mut Dice, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match dice.below(12) {
            0..=1 if depth > 0 => {
                let (left, right) = (self.condition(dice, inner), self.condition(dice, inner));
                format!("({left} {} {right})", dice.pick(&["&&", "||"]))
            }
            2 if depth > 0 => format!("(!{})", self.condition(dice, inner)),
            3 => self.expression(dice, depth),
            4 => format!("(({} % {}) == 0)", self.operand(dice), dice.between(2, 4)),
            5 => {
                // Only the short circuit saves this one.
                let (divisor, dividend) = (self.operand(dice), self.operand(dice));
                format!("(({divisor} != 0) && (({dividend} / {divisor}) > 1))")
            }
            _ => {
                let (left, right) = (self.expression(dice, inner), self.expression(dice, inner));
                format!("({left} {} {right})", dice.pick(&COMPARISONS))
            }
        }
    }
}
