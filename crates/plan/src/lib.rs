//! Reuse: the paper's `Match`, a planner that places both cells of a pair jointly, and its checker.

mod bytecode;
mod checker;
mod matching;
mod plan;
mod planner;
mod shorthand;
mod steps;

pub use bytecode::{Bytecode, Instruction};
pub use checker::{Flaw, check, check_steps};
pub use matching::{Match, Score, TermPath, matches, score};
pub use plan::{Cell, Cost, Plan, side_words};
pub use planner::{plan, plan_where};
pub use shorthand::{Estimate, estimate, estimate_guard, guard_allocations, pattern_side};
pub use steps::Step;
