//! Keeps the work on a whole program in proportion to its functions.
//!
//! Each call is followed through all that it reaches, so a chain of calls would take the square of its length. All
//! proofs therefore draw on one allowance. It is counted in steps, never in time.

use std::cell::Cell;

/// The steps for a program, and those that each function adds when its turn comes.
const PROGRAM: usize = 4_000_000;
const FUNCTION: usize = 4_000;
/// So many entries of a linear program's matrix cost one step.
const ENTRIES: usize = 4;
/// A rule that is made for one pair, as from a wildcard, costs so many steps, since it is kept to the end.
pub(super) const RULE: usize = 64;

/// The default has no end.
#[derive(Default)]
pub(super) struct Allowance {
    left: Cell<Option<usize>>,
    has_refused: Cell<bool>,
}

impl Allowance {
    pub fn for_program() -> Allowance {
        Allowance { left: Cell::new(Some(PROGRAM)), ..Allowance::default() }
    }

    pub fn start_function(&self) {
        self.left.update(|left| left.map(|left| left + FUNCTION));
        self.has_refused.set(false);
    }

    /// Returns false, and takes nothing, if so many are not left.
    pub fn spend(&self, steps: usize) -> bool {
        let Some(left) = self.left.get() else { return true };
        self.left.set(Some(left.checked_sub(steps).unwrap_or(left)));
        self.has_refused.update(|has_refused| has_refused || steps > left);
        steps <= left
    }

    /// The same for solving a linear program.
    pub fn spend_on_matrix(&self, rows: usize, columns: usize) -> bool {
        self.spend(rows * columns / ENTRIES)
    }

    /// Whether the current function has wanted more than there was.
    pub fn has_refused(&self) -> bool {
        self.has_refused.get()
    }
}
