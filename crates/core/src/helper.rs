//! What the agents that the shorthand generates stand for. Engines need none of it: it is for messages.

use crate::{Span, Symbol};

/// One piece of a term in prefix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// An agent, whose ports follow.
    Node(Symbol),
    /// An integer.
    Int(i64),
    /// What the helper's next auxiliary port holds.
    Port,
    /// What its principal port meets.
    Inspected,
}

/// What a helper does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Work {
    /// It is a pair that is being matched: here are both sides, as far as they have been taken apart.
    Match(Vec<Part>),
    /// It waits for the operands of an expression or a guard, which is given as in `_ + 1`.
    Compute(Box<str>),
    /// It tries the patterns of a `match` or of a function value.
    Arms {
        /// How that starts, as in `match xs` or `%(a, x)`.
        title: Box<str>,
        /// How many terms it matches: those on its last auxiliary ports, and the one that it meets.
        inputs: usize,
    },
}

/// An agent that carries on the work of a written rule or net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Helper {
    /// The pair of the written rule; none for a net.
    pub pair: Option<[Symbol; 2]>,
    /// The pattern that it tests, or the operand that it waits for.
    pub span: Span,
    /// What it does.
    pub work: Work,
}
