//! The passes. Each rewrites a function, and needs nothing else.

pub(crate) mod carry;
pub(crate) mod fold;
pub(crate) mod ranges;
pub(crate) mod select;
pub(crate) mod simplify;
pub(crate) mod switch;
pub(crate) mod wrap;
