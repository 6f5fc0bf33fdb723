//! What users feed to the command: the examples, files in any encoding, and very large programs.
#![cfg(feature = "cli")]

mod command;
mod examples;
mod fuzzed;
mod saved;
mod sizes;
