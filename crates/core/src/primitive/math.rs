//! The module `math`.

use super::{Input, Primitive, formula};
use crate::{ArithmeticKind, MAX_INT, MIN_INT, Mark, Number};

const FLOAT: Input = Input::Number(Mark::Float);
const NUMBER: Input = Input::Number(Mark::Number);

type Computed = Result<Number, ArithmeticKind>;

pub(super) static TABLE: [Primitive; 15] = [
    formula("sqrt(x)", "the square root", &[FLOAT], Mark::Float, |x| one(x, f64::sqrt)),
    formula("exp(x)", "e to the power of `x`", &[FLOAT], Mark::Float, |x| one(x, f64::exp)),
    formula("ln(x)", "the natural logarithm", &[FLOAT], Mark::Float, |x| one(x, f64::ln)),
    formula("pow(x, y)", "`x` to the power of `y`, as a float", &[FLOAT; 2], Mark::Float, |x| {
        two(x, f64::powf)
    }),
    formula("rem(x, y)", "`x % y`, as a float", &[FLOAT; 2], Mark::Float, |x| two(x, |a, b| a % b)),
    formula("sin(x)", "the sine of an angle in radians", &[FLOAT], Mark::Float, |x| one(x, f64::sin)),
    formula("cos(x)", "the cosine", &[FLOAT], Mark::Float, |x| one(x, f64::cos)),
    formula("tan(x)", "the tangent", &[FLOAT], Mark::Float, |x| one(x, f64::tan)),
    formula("atan2(y, x)", "the angle of the point `(x, y)`", &[FLOAT; 2], Mark::Float, |x| {
        two(x, f64::atan2)
    }),
    formula("abs(x)", "the magnitude, of the same kind as `x`", &[NUMBER], Mark::Number, abs),
    formula("min(x, y)", "the lesser; a float if either is", &[NUMBER; 2], Mark::Number, |x| pick(x, true)),
    formula("max(x, y)", "the greater; a float if either is", &[NUMBER; 2], Mark::Number, |x| pick(x, false)),
    formula("toFloat(x)", "the number as a float", &[FLOAT], Mark::Float, |x| Ok(x[0])),
    formula("floor(x)", "the greatest integer that is not above `x`", &[NUMBER], Mark::Int, |x| {
        whole(x, f64::floor)
    }),
    formula("round(x)", "the nearest integer; a half goes away from 0", &[NUMBER], Mark::Int, |x| {
        whole(x, f64::round)
    }),
];

fn one(x: &[Number], function: fn(f64) -> f64) -> Computed {
    Ok(function(x[0].to_f64()).into())
}

fn two(x: &[Number], function: fn(f64, f64) -> f64) -> Computed {
    Ok(function(x[0].to_f64(), x[1].to_f64()).into())
}

fn abs(x: &[Number]) -> Computed {
    match x[0] {
        Number::Int(MIN_INT) => Err(ArithmeticKind::NoInteger),
        Number::Int(value) => Ok(value.abs().into()),
        Number::Float(_) => one(x, f64::abs),
    }
}

/// As in IEEE 754's `minimum` and `maximum`, NaN wins, and -0.0 is below 0.0.
fn pick(x: &[Number], wants_lesser: bool) -> Computed {
    let (a, b) = (x[0].to_f64(), x[1].to_f64());
    Ok(match *x {
        [Number::Int(a), Number::Int(b)] => if (a < b) == wants_lesser { a } else { b }.into(),
        _ if a.is_nan() || b.is_nan() => f64::NAN.into(),
        _ => if a.total_cmp(&b).is_lt() == wants_lesser { a } else { b }.into(),
    })
}

fn whole(x: &[Number], rounding: fn(f64) -> f64) -> Computed {
    let Number::Float(value) = x[0] else { return Ok(x[0]) };
    let rounded = Some(rounding(value.get())).filter(|value| !value.is_nan()).map(|value| value as i64);
    rounded
        .filter(|value| (MIN_INT..=MAX_INT).contains(value))
        .map(Number::Int)
        .ok_or(ArithmeticKind::NoInteger)
}
