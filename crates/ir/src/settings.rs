//! What the code is for.

use reknit_core::{CellSizes, Overflow, Reuse};

/// What the code is for.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Where reuse comes from.
    pub reuse: Reuse,
    /// How large cells are.
    pub sizes: CellSizes,
    /// Whether to count the interactions that sharing saves.
    pub weighs: bool,
    /// What becomes of an integer that is too large.
    pub overflow: Overflow,
    /// The optimisations.
    pub passes: Passes,
}

/// An optimisation. None changes a result or a count of interactions, so each can be turned off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Small functions are unfolded in their callers.
    Inline,
    /// A rule that ends a recursion is tried before the call.
    Peek,
    /// Branches meet again.
    Join,
    /// Tuples and small results travel in registers.
    Unbox,
    /// A function that would hand a borrowed term back only reads it.
    Echo,
    /// Twin branches become one that selects its operands.
    Select,
    /// A loop that passes a list on does not write its links.
    Carry,
    /// A comparison whose outcome is known is not made again.
    Fold,
    /// The readers of a copied term go before its writer.
    Readers,
    /// A word is tested early for the number that it is likely to be, and a float is taken to have no cell.
    Guess,
    /// Arithmetic is done once, and is not checked where it cannot fail.
    Ranges,
    /// A chain of comparisons with constants becomes one jump, or a table.
    Switch,
}

/// A set of optimisations, with one bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes(pub u64);

impl Passes {
    /// Every one.
    pub const ALL: Passes = Passes(u64::MAX);
    /// How many there are.
    pub const COUNT: u32 = Pass::Switch as u32 + 1;

    /// Whether the optimisation is on.
    pub fn has(self, pass: Pass) -> bool {
        self.0 >> pass as u32 & 1 != 0
    }
}
