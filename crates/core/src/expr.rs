//! Expressions and their meaning.

use crate::primitive::Formula;
use crate::{Float, MAX_INT, MIN_INT, Mark, Number, Overflow, Span, wrap};

/// An operator on two numbers. Truth is 1 or 0, and the division of integers truncates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
}

/// An expression. `-x` is `0 - x` and `!x` is `x == 0`. The front end bounds the depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A literal.
    Int(i64),
    /// A literal.
    Float(Float),
    /// A marked slot of the rule's left-hand side.
    Slot(u32),
    /// An earlier entry of the net's `values`.
    Value(u32),
    /// `&&` and `||` skip the right operand when the left one decides.
    Binary(BinaryOp, Box<[Expr; 2]>, Span),
    /// `rand(n)`.
    Rand(Box<Expr>, Span),
    /// Only in the rule of a primitive.
    Apply(Formula, Box<[Expr]>),
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticKind {
    /// The result needs more than 63 bits.
    Overflow,
    /// `x / 0` or `x % 0`.
    DivisionByZero,
    /// `rand(0)`.
    RandOfZero,
    /// A primitive should give an integer, and none of 63 bits has that value.
    NoInteger,
}

/// A failed operation and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArithmeticError {
    /// What went wrong.
    pub kind: ArithmeticKind,
    /// The operation; [`Span::NONE`] in a built-in rule.
    pub span: Span,
}

/// What an expression may read.
pub struct Scope<'a> {
    /// By slot; only the entries of marked slots are read.
    pub slots: &'a [Number],
    /// The values computed so far.
    pub values: &'a [Number],
    /// What becomes of an integer that is too large.
    pub overflow: Overflow,
}

impl BinaryOp {
    /// The operator as it is written.
    pub fn sign(self) -> &'static str {
        ["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", "&&", "||"][self as usize]
    }

    /// Applies the operator to two 63-bit integers.
    pub fn apply(self, a: i64, b: i64) -> Result<i64, ArithmeticKind> {
        let result = match self {
            BinaryOp::Div | BinaryOp::Rem if b == 0 => return Err(ArithmeticKind::DivisionByZero),
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a.saturating_mul(b),
            BinaryOp::Div => a / b,
            BinaryOp::Rem => a % b,
            BinaryOp::Eq => i64::from(a == b),
            BinaryOp::Ne => i64::from(a != b),
            BinaryOp::Lt => i64::from(a < b),
            BinaryOp::Le => i64::from(a <= b),
            BinaryOp::Gt => i64::from(a > b),
            BinaryOp::Ge => i64::from(a >= b),
            BinaryOp::And => i64::from(a != 0 && b != 0),
            BinaryOp::Or => i64::from(a != 0 || b != 0),
        };
        if (MIN_INT..=MAX_INT).contains(&result) { Ok(result) } else { Err(ArithmeticKind::Overflow) }
    }

    /// Whether it gives 1 or 0, whatever it takes.
    pub fn gives_truth(self) -> bool {
        self as usize >= BinaryOp::Eq as usize
    }

    /// Applies the operator to any numbers. An integer that meets a float is converted.
    #[inline]
    pub fn compute(self, a: Number, b: Number, overflow: Overflow) -> Result<Number, ArithmeticKind> {
        let (Number::Int(a), Number::Int(b)) = (a, b) else {
            return Ok(self.on_floats(a.to_f64(), b.to_f64()));
        };
        match self.apply(a, b) {
            Err(ArithmeticKind::Overflow) if overflow == Overflow::Wrap => {
                Ok(Number::Int(wrap(match self {
                    BinaryOp::Add => a + b,
                    BinaryOp::Sub => a - b,
                    BinaryOp::Mul => a.wrapping_mul(b),
                    _ => a / b,
                })))
            }
            result => result.map(Number::Int),
        }
    }

    fn on_floats(self, a: f64, b: f64) -> Number {
        let truth = |holds: bool| Number::Int(holds.into());
        match self {
            BinaryOp::Add => (a + b).into(),
            BinaryOp::Sub => (a - b).into(),
            BinaryOp::Mul => (a * b).into(),
            BinaryOp::Div => (a / b).into(),
            BinaryOp::Rem => (a % b).into(),
            BinaryOp::Eq => truth(a == b),
            BinaryOp::Ne => truth(a != b),
            BinaryOp::Lt => truth(a < b),
            BinaryOp::Le => truth(a <= b),
            BinaryOp::Gt => truth(a > b),
            BinaryOp::Ge => truth(a >= b),
            BinaryOp::And => truth(a != 0.0 && b != 0.0),
            BinaryOp::Or => truth(a != 0.0 || b != 0.0),
        }
    }
}

impl From<Number> for Expr {
    fn from(number: Number) -> Expr {
        match number {
            Number::Int(value) => Expr::Int(value),
            Number::Float(value) => Expr::Float(value),
        }
    }
}

impl Expr {
    /// `left op right`.
    pub fn binary(op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
        Expr::Binary(op, Box::new([left, right]), span)
    }

    /// Visits the literals, slots and values, left to right.
    pub fn each_leaf(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Binary(_, operands, _) => operands.iter_mut().for_each(|operand| operand.each_leaf(visit)),
            Expr::Rand(bound, _) => bound.each_leaf(visit),
            Expr::Apply(_, operands) => operands.iter_mut().for_each(|operand| operand.each_leaf(visit)),
            Expr::Int(_) | Expr::Float(_) | Expr::Slot(_) | Expr::Value(_) => visit(self),
        }
    }

    /// The number, if this is a literal.
    pub fn literal(&self) -> Option<Number> {
        match *self {
            Expr::Int(value) => Some(Number::Int(value)),
            Expr::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    /// The kind of number that it gives, from those of the slots and of the earlier values.
    pub fn kind(&self, slot: &impl Fn(u32) -> Mark, values: &[Mark]) -> Mark {
        let of_all = |operands: &[Expr]| {
            operands.iter().fold(Mark::Int, |kind, next| kind.join(next.kind(slot, values)))
        };
        match self {
            Expr::Int(_) => Mark::Int,
            Expr::Float(_) => Mark::Float,
            Expr::Slot(number) => slot(*number),
            Expr::Value(index) => values[*index as usize],
            Expr::Binary(op, ..) if op.gives_truth() => Mark::Int,
            Expr::Binary(_, operands, _) => of_all(&operands[..]),
            Expr::Rand(bound, _) => bound.kind(slot, values),
            Expr::Apply(Formula { gives: Mark::Number, .. }, operands) => of_all(operands),
            Expr::Apply(formula, _) => formula.gives,
        }
    }

    /// Computes the value, left to right.
    pub fn eval(&self, scope: &Scope, rng: &mut Rng) -> Result<Number, ArithmeticError> {
        match self {
            Expr::Int(value) => Ok(Number::Int(*value)),
            Expr::Float(value) => Ok(Number::Float(*value)),
            Expr::Slot(slot) => Ok(scope.slots[*slot as usize]),
            Expr::Value(index) => Ok(scope.values[*index as usize]),
            Expr::Binary(op, operands, span) => match (op, operands[0].eval(scope, rng)?) {
                (BinaryOp::And, left) if !left.is_true() => Ok(Number::Int(0)),
                (BinaryOp::Or, left) if left.is_true() => Ok(Number::Int(1)),
                (_, left) => {
                    let right = operands[1].eval(scope, rng)?;
                    op.compute(left, right, scope.overflow)
                        .map_err(|kind| ArithmeticError { kind, span: *span })
                }
            },
            Expr::Rand(bound, span) => match bound.eval(scope, rng)? {
                Number::Int(0) => Err(ArithmeticError { kind: ArithmeticKind::RandOfZero, span: *span }),
                Number::Int(bound) => Ok(rng.below(bound).into()),
                Number::Float(bound) => {
                    Ok((rng.below(Rng::STEPS) as f64 / Rng::STEPS as f64 * bound.get()).into())
                }
            },
            Expr::Apply(formula, operands) => {
                let mut numbers = [Number::Int(0); 2];
                for (number, operand) in numbers.iter_mut().zip(operands) {
                    *number = operand.eval(scope, rng)?;
                }
                formula
                    .apply(&numbers[..operands.len()], scope.overflow)
                    .map_err(|kind| ArithmeticError { kind, span: Span::NONE })
            }
        }
    }
}

/// The generator behind `rand`: SplitMix64, so that a seed means the same everywhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rng(u64);

impl Rng {
    /// `rand` of a float is a fraction of it, with this denominator.
    pub const STEPS: i64 = 1 << f64::MANTISSA_DIGITS;

    /// Starts the sequence of this seed.
    pub fn new(seed: u64) -> Rng {
        Rng(seed)
    }

    /// The next 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A number from 0 up to, but not including, the magnitude of `bound`.
    pub fn below(&mut self, bound: i64) -> i64 {
        ((u128::from(self.bits()) * u128::from(bound.unsigned_abs())) >> 64) as i64
    }
}
