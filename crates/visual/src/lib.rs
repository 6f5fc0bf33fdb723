//! Pictures of rules, nets and reductions.
//!
//! A rule or a net becomes a diagram, which is a port graph with labels. The layout gives it
//! coordinates, a [`Figure`] arranges several on a sheet, and a [`Format`] writes that out.

mod diagram;
mod figure;
mod formula;
mod layout;
mod render;
mod written;

pub use figure::{Figure, MAX_DRAWN_NODES, TooLarge};
pub use render::Format;
