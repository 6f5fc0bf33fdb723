//! What the words for agents, constants and modules stand for. It outlives a statement, unlike the names of wires.

mod closures;
mod known;
mod literals;
mod members;
mod mends;
mod modules;
mod symbols;
mod words;

pub(crate) use known::{Constant, Known, STAND_IN};
pub(crate) use members::Scope;
pub use members::{COMMON as COMMON_CONSTRUCTORS, Home};
pub(crate) use mends::Stands;
pub(crate) use words::{Words, after_sign, first_bytes, last_bytes, one_line, ports, side_words};
