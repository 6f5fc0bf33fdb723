//! Runs the rules on a symbolic net, and leaves code for what only a run can decide: partial evaluation.
//!
//! A [`State`](state::State) is a net in which some terms are words in registers. Each of the `steps` takes one pair:
//!
//! | pair | step |
//! | --- | --- |
//! | two agents | `rewrite` applies the rule, at no cost at run time |
//! | an agent and a word | `dispatch` tests the word, and has a state for each answer; or `call` |
//! | `Dup` or `Eraser` | `share`, and `readers` to keep a copy from costing anything |
//! | a primitive of arrays | `array` |
//! | any other primitive without a rule | `primitive` |
//! | two words | a call of the linker |
//!
//! `choose` says which pair is next. States wait in the order of their next pairs, so those that came
//! from one test meet again, and `join` makes them one where that loses nothing. An agent gets a cell
//! only when `build` must make a word of it.

mod array;
mod bail;
mod build;
mod call;
mod choose;
mod dispatch;
mod expect;
mod explorer;
mod graph;
mod guess;
mod join;
mod number;
mod primitive;
mod readers;
mod rewrite;
mod share;
mod state;
mod steps;
mod variant;

pub use bail::unstarted;
pub(crate) use steps::explore;
