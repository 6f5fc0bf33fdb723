//! The native engine against the reference reducer, and against counts that it must meet.

mod arrays;
mod files;
mod flat_arrays;
mod generated;
mod in_place;
mod primitives;
mod setting;
mod simulated;
mod texts;
mod threads;
