//! The front end, through its public interface.

mod accepted;
mod incremental;
mod long_lists;
mod messages;
mod refused;
mod show;
mod sizes;
mod used_files;
mod warned;
mod written;
