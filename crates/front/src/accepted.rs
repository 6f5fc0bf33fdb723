//! What the texts that have been accepted leave for the next one.

use reknit_core::{Span, WrittenRule};

use crate::contracts::Contracts;
use crate::matching::Definitions;
use crate::scope::Known;

#[derive(Clone, Debug, Default)]
pub(crate) struct Accepted {
    pub known: Known,
    /// The rules and declarations so far, if they are kept.
    pub trees: Vec<crate::tree::Tree>,
    pub definitions: Definitions,
    pub contracts: Contracts,
    /// The first form that Inpla lacks in each statement that has one, with what it is called.
    pub shorthand: Vec<(Span, &'static str)>,
    /// Every rule statement, in order.
    pub written: Vec<WrittenRule>,
    /// The nets so far.
    pub nets: usize,
}
