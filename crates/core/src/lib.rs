//! Checked rules and nets: what the front end produces, and all that the two engines share.

mod book;
mod build;
mod builtin;
mod copy_loop;
mod count;
mod engine;
mod expr;
mod helper;
mod namesakes;
mod net;
mod notice;
mod number;
mod options;
pub mod primitive;
pub mod print;
mod rule;
mod sharing;
mod span;
mod substitute;
mod symbol;
mod written;

pub use book::{Found, RuleBook};
pub use build::{Builder, Piece};
pub use builtin::rule as builtin_rule;
pub use count::count_nodes;
pub use engine::{
    Called, Control, Engine, Fault, Leftover, Memory, Outcome, Port, Run, Search, Sharing, Stats, Stop, View,
};
pub use expr::{ArithmeticError, ArithmeticKind, BinaryOp, Expr, Rng, Scope};
pub use helper::{Helper, Part, Work};
pub use namesakes::Namesakes;
pub use net::{Net, Node, NodeId, Term};
pub use notice::{Notice, Notices};
pub use number::{Float, MAX_INT, MIN_INT, Mark, Number, Overflow, wrap};
pub use options::{CellSizes, Layout, Options, Reuse, Strategy};
pub use rule::{Decision, Origin, Pattern, Rule, Side, Slot, Urgency};
pub use span::Span;
pub use symbol::{MAX_PORTS, MAX_SYMBOLS, RUN_PORTS, Symbol, SymbolKind, Symbols, TooManySymbols};
pub use written::{Portion, Shorthand, WaitingGuard, WrittenBranch, WrittenRule};
