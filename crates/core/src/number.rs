//! Numbers: integers and floats, and the marks that ask for them.

use std::fmt;

use crate::Symbol;

/// The largest integer: they have 63 bits.
pub const MAX_INT: i64 = i64::MAX >> 1;
/// The smallest integer.
pub const MIN_INT: i64 = i64::MIN >> 1;

/// An IEEE double, compared by its bits. There is one NaN, since processors differ in those that they make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Float(u64);

/// What an expression computes with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    /// At most 63 bits.
    Int(i64),
    /// A float.
    Float(Float),
}

/// What a port asks for. A marked name may be used any number of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Any term.
    None,
    /// `int x`.
    Int,
    /// `float x`, which converts an integer.
    Float,
    /// `number x`, which takes either kind as it is.
    Number,
}

/// What becomes of an integer that needs more than 63 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Overflow {
    /// It stops the run.
    #[default]
    Error,
    /// It keeps its low bits, as in Inpla.
    Wrap,
}

/// The integer with the same low 63 bits.
pub const fn wrap(value: i64) -> i64 {
    value << 1 >> 1
}

impl Float {
    /// The float of this value.
    #[inline]
    pub fn new(value: f64) -> Float {
        Float(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    /// Its value.
    #[inline]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// An expression that gives this float. Infinity and NaN have no literal.
    pub fn source(self) -> String {
        match self.get() {
            value if value.is_finite() => self.to_string(),
            value if value.is_nan() => "(0.0 / 0.0)".to_owned(),
            value => format!("({:?} / 0.0)", value.signum()),
        }
    }
}

/// The shortest form that reads back the same, and never that of an integer.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.get().is_nan() { f.write_str("nan") } else { write!(f, "{:?}", self.get()) }
    }
}

impl Number {
    /// The value as a float, to which an integer is rounded.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Number::Int(value) => value as f64,
            Number::Float(value) => value.get(),
        }
    }

    /// Whether a test takes it for true.
    #[inline]
    pub fn is_true(self) -> bool {
        match self {
            Number::Int(value) => value != 0,
            Number::Float(value) => value.get() != 0.0,
        }
    }

    /// [`Symbol::INT`] or [`Symbol::FLOAT`].
    pub fn symbol(self) -> Symbol {
        if let Number::Int(_) = self { Symbol::INT } else { Symbol::FLOAT }
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Number {
        Number::Int(value)
    }
}

impl From<f64> for Number {
    #[inline]
    fn from(value: f64) -> Number {
        Number::Float(Float::new(value))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Int(value) => value.fmt(f),
            Number::Float(value) => value.fmt(f),
        }
    }
}

impl Mark {
    /// The number that a port with this mark binds. None if it refuses this one.
    #[inline]
    pub fn accept(self, number: Number) -> Option<Number> {
        match (self, number) {
            (Mark::None, _) | (Mark::Int, Number::Float(_)) => None,
            (Mark::Float, Number::Int(value)) => Some((value as f64).into()),
            _ => Some(number),
        }
    }

    /// The kind of a result that is a float if an operand is.
    pub fn join(self, other: Mark) -> Mark {
        match (self, other) {
            (Mark::Float, _) | (_, Mark::Float) => Mark::Float,
            (Mark::Int, Mark::Int) => Mark::Int,
            _ => Mark::Number,
        }
    }

    /// The symbol of what it binds, if that is always the same.
    pub fn symbol(self) -> Option<Symbol> {
        match self {
            Mark::Int => Some(Symbol::INT),
            Mark::Float => Some(Symbol::FLOAT),
            Mark::None | Mark::Number => None,
        }
    }

    /// As it is written before a name, with its space.
    pub fn prefix(self) -> &'static str {
        ["", "int ", "float ", "number "][self as usize]
    }

    /// What it asks for, in a sentence.
    pub fn wish(self) -> &'static str {
        ["a term", "an integer", "a number", "a number"][self as usize]
    }
}
