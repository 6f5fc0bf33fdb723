//! All that bounds the compiler's work and its code.
//!
//! A function gets an *allowance* of instructions that follows the size of its source, and work in proportion to
//! that. As its code grows it takes in less of other functions, and calls that do not fit stay calls. If its work
//! runs out, what is left bails. The program as a whole has an allowance too, past which functions get the least
//! and no new variants. So the time to compile and the code are linear in the source. None of this changes a result.

use reknit_core::{Net, Rule};

/// The allowance of a function: so many instructions, and so many for each unit of its [source](source_size).
const FUNCTION: (usize, usize) = (900, 8);
/// The same once the program's is used up.
const FRUGAL: (usize, usize) = (16, 4);
/// That of a program.
const PROGRAM: (usize, usize) = (8000, 64);
/// Ahead of time: at least so many, and so many for each unit of the written rules that can run.
const AHEAD: (usize, usize) = (9000, 8);
/// The allowance of a function with [`Effort::Lean`].
const LEAN: (usize, usize) = (100, 4);
/// The nodes that the steps of a function may go through, for each instruction of its allowance.
const WORK: usize = 600;
/// No function grows past so many times its full allowance.
const CEILING: usize = 8;
/// What a step costs beside its nodes.
const STEP: usize = 32;

/// The instructions that a run may compile before it has earned any [`Credit`].
const ADVANCE: u64 = 2000;
/// The instructions of a small function.
const SMALL_FUNCTION: u64 = 40;

/// A branch with more nodes is left to the interpreter, which spends its time on the nodes just as code would.
const BRANCH_NODES: usize = 4096;
/// A branch of at most this cost gets code even if it has never been taken, or is only a guess.
pub(crate) const CHEAP: usize = 12;
/// A function that would add more to each caller is called. Calls pass tuples and results in registers too, so
/// little hangs on the number.
pub(crate) const INLINED: usize = 32;
/// What a call adds to the cost of a branch.
pub(crate) const CALL: usize = 3;
/// A test has arms for so many partners that it has not met, and so many that it only peeks at.
pub(crate) const GUESSED_RULES: usize = 8;
pub(crate) const GUESSED_FUNCTIONS: usize = 4;
/// So many applications of unknown functions are unfolded inside each other.
pub(crate) const NESTED_APPLICATIONS: usize = 3;
/// A symbol gets so many functions for one kind of partner and one choice of known functions, and about so many
/// in all. Further calls make do with those.
pub(crate) const VARIANTS: usize = 4;
pub(crate) const ALL_VARIANTS: usize = 32;
/// One call passes at most so many ports of tuples that have no cell.
pub(crate) const UNPACKED_WORDS: usize = 16;

/// How much of its allowance a function has left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Room {
    /// It takes in any small function.
    Plenty,
    /// Past the allowance: only those that leave no call.
    Scarce,
    /// Past twice that: only arithmetic and patterns, and its branches meet again at once.
    None,
    /// Past four times: even those only in its own rules.
    Overdrawn,
}

/// How much is spent on each function. A run has a profile to keep its code small. Code that is made ahead of time
/// must provide for all that can occur, so it takes the first of these with which the program [fits](fits_ahead).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// As in a run.
    #[default]
    Full,
    /// One function for each kind of partner and choice of known functions, and no spare cells for calls. An unknown function is applied by
    /// the linker.
    Lean,
    /// As once the program's allowance is used up.
    Least,
}

/// Whether so much code is within the allowance of a program that is compiled ahead of time from these rules.
pub fn fits_ahead<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> impl Fn(usize) -> bool {
    let source: usize = rules.into_iter().map(source_size).sum();
    let allowance = AHEAD.0.max(AHEAD.1 * source);
    move |code| code <= allowance
}

/// What one function may still take.
#[derive(Debug)]
pub(crate) struct Budget {
    allowance: usize,
    /// The instructions past which all that is left bails.
    ceiling: usize,
    work: usize,
}

/// What the functions of a program have taken.
#[derive(Debug, Default)]
pub(crate) struct Account {
    pub source: usize,
    /// The sizes of the last versions of all functions.
    pub code: usize,
    pub effort: Effort,
}

impl Account {
    pub fn is_used_up(&self) -> bool {
        self.effort == Effort::Least || self.code > PROGRAM.0 + PROGRAM.1 * self.source
    }

    /// The functions that a symbol gets for one kind of partner and one choice of known functions.
    pub fn variants(&self) -> usize {
        if self.effort == Effort::Full { VARIANTS } else { 1 }
    }

    /// Whether calls hand over spare cells. Each choice of them is one more function.
    pub fn passes_cells(&self) -> bool {
        self.effort == Effort::Full
    }

    fn for_function(&self) -> (usize, usize) {
        match self.effort {
            _ if self.is_used_up() => FRUGAL,
            Effort::Lean => LEAN,
            _ => FUNCTION,
        }
    }
}

/// Whether so much new source is worth a look at every symbol.
pub(crate) fn pays_for_survey(source: usize, symbols: usize) -> bool {
    source * 32 >= symbols
}

/// How many functions of a cycle become loops before the search for cycles starts again.
pub(crate) fn cuts(functions: usize) -> usize {
    functions.div_ceil(32)
}

/// What a run may spend on compiling. It earns that by its interactions, so compiling never takes much longer than
/// interpreting them all would have. A function that gets no code for want of credit is interpreted meanwhile.
#[derive(Clone, Copy, Debug)]
pub struct Credit {
    /// Those of the whole run.
    pub interactions: u64,
    /// Interpreting so many takes about as long as compiling a small function.
    pub hot: u64,
}

impl Credit {
    /// What compiling so many instructions costs, in interpreted steps.
    pub fn price(self, instructions: u64) -> u64 {
        (instructions * self.hot).div_ceil(SMALL_FUNCTION)
    }

    /// Whether any is left after compiling so many instructions.
    pub fn outlasts(self, instructions: u64) -> bool {
        self.price(instructions.saturating_sub(ADVANCE)) <= self.interactions
    }
}

/// The ports, nodes and values of a rule.
pub(crate) fn source_size(rule: &Rule) -> usize {
    let size = |net: &Net| 1 + (net.nodes.len() + net.values.len()).min(BRANCH_NODES);
    rule.slots().count() + rule.branches.iter().map(size).sum::<usize>()
}

impl Budget {
    pub fn new(source: usize, program: &Account) -> Budget {
        let own = program.for_function();
        let full = FUNCTION.0 + FUNCTION.1 * source;
        Budget { allowance: own.0 + own.1 * source, ceiling: CEILING * full, work: WORK * full }
    }

    /// The room beside so many instructions.
    pub fn room(&self, code: usize) -> Room {
        match code / self.allowance {
            0 => Room::Plenty,
            1 => Room::Scarce,
            2 | 3 => Room::None,
            _ => Room::Overdrawn,
        }
    }

    /// Pays for a step on a net of so many nodes. Returns false if no work is left, or no room beside
    /// so many instructions.
    pub fn spend(&mut self, nodes: usize, code: usize) -> bool {
        self.work = self.work.saturating_sub(STEP + nodes);
        self.work > 0 && code <= self.ceiling
    }

    /// Whether a row of tests is worth starting on. Each has a bail, which stores all nodes of the net.
    pub fn affords_tests(&self, tests: usize, nodes: usize) -> bool {
        tests * nodes <= self.ceiling
    }

    /// Whether a branch is worth starting on. Each of its calls takes a step over all of it.
    pub fn affords(&self, nodes: usize, calls: usize) -> bool {
        nodes <= BRANCH_NODES && nodes * calls * calls.isqrt() <= self.work
    }
}

impl Room {
    /// The most states that go on side by side, if they can be joined.
    pub fn states(self) -> usize {
        if self <= Room::Scarce { 12 } else { 1 }
    }

    /// An agent that took more rules to make is left to the run. Those rules may never end.
    pub fn unfoldings(self) -> usize {
        if self < Room::Overdrawn { 48 } else { 1 }
    }
}
