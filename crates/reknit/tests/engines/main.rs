//! The native engine against the reference reducer, and against counts that it must meet.

mod files;
mod generated;
mod in_place;
mod primitives;
mod setting;
mod threads;
