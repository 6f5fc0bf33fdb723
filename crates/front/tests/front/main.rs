//! The front end, through its public interface.

mod accepted;
mod contracts;
mod habits;
mod incremental;
mod long_lists;
mod mends;
mod messages;
mod refused;
mod replaced;
mod show;
mod sizes;
mod translation;
mod used_files;
mod warned;
mod written;
