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
    /// The program's own rules for `Dup` or `Eraser` rule sharing out.
    Unshared,
    LargeBranch,
}

/// A slow step of a rule.
#[derive(Clone, Debug)]
pub struct Detour {
    /// The rule that makes the agent, or else one of the agent's own.
    pub rule: Arc<Rule>,
    pub(crate) agent: Symbol,
    pub(crate) obstacle: Obstacle,
}

/// Collects the detours of all that is compiled. A clone is the same collection.
#[derive(Clone, Debug, Default)]
pub struct Detours(Arc<Mutex<Vec<Detour>>>);

impl Detours {
    pub(crate) fn add(&self, detour: Detour) {
        self.0.lock().expect("no worker panics").push(detour);
    }

    /// All so far. One may come several times.
    pub fn take(&self) -> Vec<Detour> {
        std::mem::take(&mut self.0.lock().expect("no worker panics"))
    }
}

impl Detour {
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
                "`Dup` copies cell by cell, since it or `Eraser` has its own rule for a term without ports"
                    .to_owned()
            }
            Obstacle::LargeBranch => {
                "a branch has too many agents for machine code, and is interpreted".to_owned()
            }
        }
    }
}
