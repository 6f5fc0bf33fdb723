//! Finds each function's [`Summary`](crate::summary::Summary): where loops are cut, what is inlined, and how it is called.

mod credits;
mod group;
mod ports;
mod queries;
mod steady;
mod writes;
