//! Files and the terms that they give. `crates/reknit/tests/data` tests the flags and the engines.

mod json;
mod matrix;
mod round_trip;
mod rule;
mod samples;
mod support;
mod tables;
