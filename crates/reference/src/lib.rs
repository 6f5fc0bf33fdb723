//! The reference reducer: interaction nets as a port graph, in safe Rust, written to be plainly right.
//!
//! It is the oracle of the tests, so it shares nothing with the native engine below the checked rules.
//! It builds each right-hand side as written and never reuses a node, whatever the options say.
//!
//! [`ReferenceEngine`] is an [`Engine`](reknit_core::Engine). It can also be inspected through
//! [`graph`](ReferenceEngine::graph) and stepped by hand with [`fire`](ReferenceEngine::fire).
//!
//! # What it counts as memory
//!
//! Every agent, number, loose end and running merger is one node. Its bytes are those that it takes
//! here: a fixed record, and 8 for each port, the principal one included. A wire is two ports that name
//! each other, and a pending pair is a link in a node's record, so neither takes bytes of its own.
//! Elements that arrays share count once, with the forks of the trees that lead to them.
//! `allocations` is the number of nodes and forks that interactions make. The peak is taken between interactions.

mod agenda;
mod array;
mod build;
mod calls;
mod engine;
mod graph;
mod interact;
mod leftovers;
mod merger;
mod primitive;
mod shelves;
mod step;
mod sweep;
mod weak;

pub use engine::ReferenceEngine;
pub use graph::{Graph, Id, Kind, Socket};
pub use step::{Pair, Step};
