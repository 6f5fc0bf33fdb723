//! Integer expressions and their meaning.

use crate::Span;

/// The largest integer: they have 63 bits.
pub const MAX_INT: i64 = i64::MAX >> 1;
/// The smallest integer.
pub const MIN_INT: i64 = i64::MIN >> 1;

/// An operator on two integers. Truth is 1 or 0, and division truncates.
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

/// An integer expression. `-x` is `0 - x` and `!x` is `x == 0`. The front end bounds the depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A literal.
    Int(i64),
    /// An `int` slot of the rule's left-hand side.
    Slot(u32),
    /// An earlier entry of the net's `values`.
    Value(u32),
    /// `&&` and `||` skip the right operand when the left one decides.
    Binary(BinaryOp, Box<[Expr; 2]>, Span),
    /// `rand(n)`.
    Rand(Box<Expr>, Span),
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
    /// By slot; only the entries of `int` slots are read.
    pub slots: &'a [i64],
    /// The values computed so far.
    pub values: &'a [i64],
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
            Expr::Int(_) | Expr::Slot(_) | Expr::Value(_) => visit(self),
        }
    }

    /// Computes the value, left to right.
    pub fn eval(&self, scope: &Scope, rng: &mut Rng) -> Result<i64, ArithmeticError> {
        match self {
            Expr::Int(n) => Ok(*n),
            Expr::Slot(slot) => Ok(scope.slots[*slot as usize]),
            Expr::Value(index) => Ok(scope.values[*index as usize]),
            Expr::Binary(op, operands, span) => match (op, operands[0].eval(scope, rng)?) {
                (BinaryOp::And, 0) => Ok(0),
                (BinaryOp::Or, left) if left != 0 => Ok(1),
                (_, left) => {
                    let right = operands[1].eval(scope, rng)?;
                    op.apply(left, right).map_err(|kind| ArithmeticError { kind, span: *span })
                }
            },
            Expr::Rand(bound, span) => match bound.eval(scope, rng)? {
                0 => Err(ArithmeticError { kind: ArithmeticKind::RandOfZero, span: *span }),
                bound => Ok(rng.below(bound)),
            },
        }
    }
}

/// The generator behind `rand`: SplitMix64, so that a seed means the same everywhere.
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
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
