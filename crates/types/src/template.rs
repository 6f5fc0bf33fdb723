//! A rule or a net as constraints. Its ends are numbered from 0, and each instance adds a base to them.

use reknit_core::{Mark, Span, Symbol};

use crate::graph::{End, Role};
use crate::head::Head;

pub struct Template {
    pub wires: u32,
    /// The first is the body. The others are the arms of `match`es and the bodies of function values.
    pub blocks: Vec<Vec<Op>>,
    /// The functions that it calls or makes values of, once for each place.
    pub calls: Vec<Symbol>,
    /// The names that a net shares with other statements.
    pub interface: Vec<(Span, End)>,
    pub span: Span,
}

impl Template {
    pub fn new(span: Span) -> Template {
        Template { wires: 0, blocks: vec![Vec::new()], calls: Vec::new(), interface: Vec::new(), span }
    }
}

pub enum Op {
    /// Joins two ends.
    Link(End, End),
    /// From one set to another.
    Flow(End, End),
    /// A term whose root holds `end` and its fields.
    Make {
        end: End,
        head: Head,
        fields: Vec<End>,
        span: Span,
        role: Role,
        is_guarded: bool,
    },
    /// Sends a sign.
    Send(End, Head, Span),
    /// What arrives at `end` is copied, and sent from `to`.
    Copy {
        end: End,
        to: End,
        span: Span,
    },
    /// What arrives at `end` must be a number. It goes to the set `to`.
    Number {
        end: End,
        need: Need,
        to: Option<End>,
        span: Span,
        is_guarded: bool,
    },
    /// What this end sends comes by [`Op::Flow`], so nothing else hears what it meets.
    Outlet(End),
    Call(Call),
    /// A part that is not judged holds these ends.
    Unjudged(Vec<End>, Span, Reason),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Port(Mark),
    Operand,
    Condition,
}

impl Need {
    pub fn takes(self, head: Head) -> bool {
        head.is_number() && (head != Head::Float || self != Need::Port(Mark::Int))
    }
}

pub struct Call {
    pub callee: Callee,
    /// The last is the principal one.
    pub ports: Vec<(End, Span)>,
    pub span: Span,
    /// A test of numbers may keep it from happening.
    pub is_guarded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function(Symbol),
    /// A `match` or the parameters of a function value, with the root of its decisions.
    Arms(usize),
}

/// Why a part is not judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The rule at this place gives its agents no direction.
    Undirected(Span),
    OwnCopying,
    /// It has a message of its own.
    Undefined,
    TooManyPatterns,
    /// A primitive without a signature, or a function inside a long list.
    Unseen,
    /// A name that `free` may have taken.
    Freed,
}
