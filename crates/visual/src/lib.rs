//! Pictures of rules, nets and reductions.
//!
//! A rule or a net becomes a diagram, which is a port graph with labels. The layout gives it
//! coordinates, a [`Figure`] arranges several on a sheet, and a [`Format`] writes that out.
//! A [`Trace`] makes one diagram for each step of the reference reducer; a [`Profiler`] only counts.

mod catalogue;
mod diagram;
mod figure;
mod formula;
mod layout;
mod profile;
mod render;
mod shared;
mod trace;
mod unfold;
mod words;
mod written;

pub use figure::{Figure, MAX_DRAWN_NODES, Style, TooLarge};
pub use layout::Direction;
pub use profile::{MAX_LISTED_STEPS, Profile, Profiler, aligned};
pub use render::Format;
pub use trace::{Ending, MAX_TRACED_NODES, Pace, Stage, Steps, Trace, page};
pub use words::net_title;
