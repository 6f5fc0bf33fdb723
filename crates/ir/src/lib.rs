//! From planned rules to the rule IR.
//!
//! Each function-like symbol becomes a function that takes the agent's ports in registers and the
//! term on its principal port. An *output* port is passed as the address at which to store the term
//! that belongs there. Any choice of outputs is correct, since a wire can always be stored; a good
//! choice means that none is needed.

mod carry;
mod flow;
mod fuse;
mod ir;
mod library;
mod merge;
mod print;
mod roles;
mod word;

pub use fuse::{Profile, compile};
pub use ir::{Arg, Block, Callee, Compare, Cond, Exit, Function, Inst, Place, Site, Source, Val, Var};
pub use library::{Library, Planned};
pub use roles::{Mode, Signature, driver, is_function};
pub use word::Word;
