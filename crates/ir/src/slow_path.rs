//! Where code leaves the fast path, in the user's terms. `explain` and `profile` show this.

use std::sync::{Arc, Mutex};

use reknit_core::{Rule, Symbol, Symbols};

/// What makes a step slow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// A call is made before one of its inputs.
    EarlyCall,
    /// The partner has often been an open wire.
    Partner,
    /// An `int` port is not ready.
    Integer,
    /// Nothing says which of two agents does the work.
    UnknownPair,
    Merger,
    /// `Dup` has often met an open term.
    OpenTerm,
    /// `Dup` has met an agent for which the program has its own rule.
    Unshared,
    LargeBranch,
}

/// A slow step of a rule.
#[derive(Clone, Debug)]
pub struct SlowPath {
    /// The rule that makes the agent, or else one of the agent's own.
    pub rule: Arc<Rule>,
    pub(crate) agent: Symbol,
    pub(crate) obstacle: Obstacle,
}

/// Collects the slow paths of all that is compiled. A clone is the same collection.
#[derive(Clone, Debug, Default)]
pub struct SlowPaths(Arc<Mutex<Vec<SlowPath>>>);

impl SlowPaths {
    pub(crate) fn add(&self, slow_path: SlowPath) {
        self.0.lock().expect("no worker panics").push(slow_path);
    }

    /// All so far. One may come several times.
    pub fn take(&self) -> Vec<SlowPath> {
        std::mem::take(&mut self.0.lock().expect("no worker panics"))
    }
}

impl SlowPath {
    /// What happens, and why.
    pub fn reason(&self, symbols: &Symbols) -> String {
        let agent = symbols
            .helper(self.agent)
            .and_then(|helper| helper.pair)
            .map_or(self.agent, |pair| symbols.function_of(pair));
        let name = symbols.name(agent).trim_start_matches('_');
        match self.obstacle {
            Obstacle::EarlyCall => {
                format!("`{name}` starts before one of its inputs is made, so that input takes a wire")
            }
            Obstacle::Partner => {
                format!("`{name}` often finds its partner not made yet, and waits in the heap")
            }
            Obstacle::Integer => {
                format!("`{name}` waits in the heap for an integer that later work computes")
            }
            Obstacle::UnknownPair => {
                format!("`{name}` is built in a cell, since only the run tells which rule it meets")
            }
            Obstacle::Merger => "`Merger` is interpreted, since it has two principal ports".to_owned(),
            Obstacle::OpenTerm => {
                "`Dup` often meets an unfinished term, which it must copy rather than share".to_owned()
            }
            Obstacle::Unshared => {
                "`Dup` copies cell by cell where the program has its own rule for it".to_owned()
            }
            Obstacle::LargeBranch => {
                "a branch has too many agents for machine code, and is interpreted".to_owned()
            }
        }
    }
}
