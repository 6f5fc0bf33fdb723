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
mod marks;
mod profile;
mod render;
mod shared;
mod style;
mod trace;
mod unfold;
mod words;
mod written;

pub use figure::{Figure, MAX_DRAWN_NODES, TooLarge};
pub use layout::Direction;
pub use profile::{MAX_LISTED_STEPS, Profile, Profiler, Sweep, aligned};
pub use render::Format;
pub use style::{Label, Shaping, Style};
pub use trace::{
    Ending, Hand, Host, MAX_TRACED_NODES, Order, Pace, Stage, Steps, Subject, Trace, draw_side_by_side,
    moves, page, write_side_by_side,
};
pub use words::net_title;
