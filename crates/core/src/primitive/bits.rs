//! The module `bits`: integers as 63 bits in two's complement.

use super::{INT, Primitive, formula};
use crate::{ArithmeticKind, Mark, Number, wrap};

pub(super) static TABLE: [Primitive; 10] = [
    formula("and(a, b)", "the bits that both have", &[INT; 2], Mark::Int, |x| two(x, |a, b| a & b)),
    formula("or(a, b)", "the bits that either has", &[INT; 2], Mark::Int, |x| two(x, |a, b| a | b)),
    formula("xor(a, b)", "the bits that just one has", &[INT; 2], Mark::Int, |x| two(x, |a, b| a ^ b)),
    formula("not(a)", "the bits that `a` lacks", &[INT], Mark::Int, |x| one(x, |a| !a)),
    formula("shl(a, n)", "`a` shifted left; the high bits are lost", &[INT; 2], Mark::Int, |x| {
        two(x, |a, n| a << places(n))
    }),
    formula("shr(a, n)", "`a` shifted right; the sign stays", &[INT; 2], Mark::Int, |x| {
        two(x, |a, n| a >> places(n))
    }),
    formula("count(a)", "the number of bits that are set", &[INT], Mark::Int, |x| {
        one(x, |a| (a << 1).count_ones().into())
    }),
    formula("wrapAdd(a, b)", "the low 63 bits of the sum", &[INT; 2], Mark::Int, |x| {
        two(x, i64::wrapping_add)
    }),
    formula("wrapSub(a, b)", "those of the difference", &[INT; 2], Mark::Int, |x| two(x, i64::wrapping_sub)),
    formula("wrapMul(a, b)", "those of the product", &[INT; 2], Mark::Int, |x| two(x, i64::wrapping_mul)),
];

/// A negative count is taken as a large one: it shifts every bit out.
fn places(count: i64) -> u64 {
    (count as u64).min(63)
}

fn one(x: &[Number], function: fn(i64) -> i64) -> Result<Number, ArithmeticKind> {
    let [Number::Int(a)] = *x else { unreachable!("the input is marked `int`") };
    Ok(function(a).into())
}

fn two(x: &[Number], function: fn(i64, i64) -> i64) -> Result<Number, ArithmeticKind> {
    let [Number::Int(a), Number::Int(b)] = *x else { unreachable!("the inputs are marked `int`") };
    Ok(wrap(function(a, b)).into())
}
