//! The parts of the benchmark, and the choice among them.

use crate::row::Row;
use crate::targets::MEMORY;

/// The part of the report that a program belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Inpla,
    Kernels,
    Twins,
    Tools,
    Fresh,
    /// Programs of the other groups that have work to do side by side, in longer runs.
    Parallel,
    /// More such programs, which nobody has tuned.
    FreshParallel,
    Nets,
    Qtree,
    Memory,
    Cliffs,
    Compiling,
    /// Some kernels and twins, rule by rule.
    Plans,
    Data,
    StartUp,
    Editor,
    Python,
    /// The kernels with about ten times the work, and QTreeInpla's other experiments.
    Large,
}

pub const NAMES: [(&str, Group); 18] = [
    ("inpla", Group::Inpla),
    ("kernels", Group::Kernels),
    ("twins", Group::Twins),
    ("tools", Group::Tools),
    ("fresh", Group::Fresh),
    ("parallel", Group::Parallel),
    ("fresh-parallel", Group::FreshParallel),
    ("nets", Group::Nets),
    ("qtree", Group::Qtree),
    ("memory", Group::Memory),
    ("cliffs", Group::Cliffs),
    ("compiling", Group::Compiling),
    ("plans", Group::Plans),
    ("data", Group::Data),
    ("start-up", Group::StartUp),
    ("editor", Group::Editor),
    ("python", Group::Python),
    ("large", Group::Large),
];

/// The groups whose times make up the comparison with a baseline.
pub const COMPARED: [Group; 6] =
    [Group::Inpla, Group::Kernels, Group::Twins, Group::Tools, Group::Nets, Group::Qtree];

/// Whether a word of the command line asks for this row. A large one must be asked for in full.
pub fn selects(word: &str, row: &Row) -> bool {
    match NAMES.iter().find(|(name, _)| *name == word) {
        Some((_, Group::Memory)) => MEMORY.iter().any(|(title, _)| *title == row.title),
        Some(&(_, group)) => group == row.group,
        None => word == "all" || word == row.title || (row.group != Group::Large && row.title.contains(word)),
    }
}
