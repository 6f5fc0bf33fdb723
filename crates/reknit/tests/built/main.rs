//! `reknit build`: programs, libraries, and firmware on an emulated board.

mod command;
mod contracts;
mod libraries;
mod primitives;
mod programs;
mod sizes;
mod support;
