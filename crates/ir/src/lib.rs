//! From rules to the IR.
//!
//! ```text
//! rules -> order -> explore -> passes -> checker -> Function
//!                      |
//!      proved: facts   +   likely: infer, calls, profile
//! ```
//!
//! A function reduces one agent, which is passed in a [`Shape`]: what is known of each port, and where each
//! result is to go. `explore` runs the rules on a symbolic net of that shape, and leaves code for all
//! that it cannot do now. Wherever the code meets what it was not made for, it *bails*: it hands the
//! runtime a [`Snapshot`], which is the symbolic net at that point. So every guess is safe.

mod budget;
mod builder;
mod calls;
mod checker;
mod compile;
mod explore;
mod expr;
mod facts;
mod ir;
mod layout;
mod library;
mod likely;
mod passes;
mod planned;
mod print;
mod profile;
mod provenance;
mod settings;
mod shape;
mod slow_path;
mod snapshot;
mod summary;
mod value;

pub use budget::{Credit, Effort, fits_ahead};
pub use checker::check;
pub use compile::{compile, compile_all};
pub use explore::unstarted;
pub use facts::{Premise, is_plain};
pub use ir::{
    Access, Applied, Block, BlockId, Compare, End, Function, Inst, Match, Op, Settle, Site, Source, Switch,
    Test,
};
pub use layout::{Word, array};
pub use library::{Changes, Library};
pub use likely::{Hints, Likely};
pub use planned::{Branch, Planned};
pub use profile::{Event, Profile, Spot};
pub use provenance::{Provenance, Provenances, Step};
pub use reknit_infer::order::arrange_net;
pub use settings::{Pass, Passes, Settings};
pub use shape::{Arg, Callee, MAX_RESULTS, Shape, Target};
pub use slow_path::{SlowPath, SlowPaths};
pub use snapshot::{Cause, Loose, Operand, Snapshot};
pub use value::{Kind, Val, Var};
