//! The arithmetic that code, recipes and messages all name.

use reknit_core::BinaryOp;
use reknit_core::primitive::Formula;

/// A step that computes a number.
#[derive(Clone, Copy)]
pub enum Operation {
    Binary(BinaryOp),
    Rand,
    Formula(Formula),
}

pub fn operator(op: BinaryOp) -> String {
    format!("{op:?}").to_uppercase()
}
