//! From rules to the IR.
//!
//! ```text
//! rules -> order -> explore -> passes -> Function
//!            |         |
//!          infer     traits, profile
//! ```
//!
//! A function reduces one agent, which is passed in a [`Shape`]: what is known of each port, and where each
//! result is to go. `explore` runs the rules on a symbolic net of that shape, and leaves code for all
//! that it cannot do now. Wherever the code meets what it was not made for, it *bails*: it hands the
//! runtime a [`Residue`], which is the symbolic net at that point. So every guess is safe.

mod detour;
mod echo;
mod explore;
mod ir;
mod library;
mod order;
mod passes;
mod print;
mod profile;
mod residue;
mod shape;
mod traits;
mod verify;
mod word;

pub use detour::{Detour, Detours};
pub use explore::unstarted;
pub use ir::{
    Access, Applied, Block, BlockId, Compare, End, Function, Inst, Match, Op, Settle, Site, Source, Test,
    Val, Var,
};
pub use library::{Branch, Library, Planned, Settings, is_plain};
pub use order::arrange_net;
pub use passes::{Passes, compile, compile_all};
pub use profile::{Event, Profile, Spot};
pub use residue::{Cause, Loose, Operand, Residue};
pub use shape::{Arg, Callee, MAX_RESULTS, Shape, Target};
pub use word::Word;
