//! Which written rule an instruction comes from, and which rules that one was inlined into. It is for the profile of time.

use reknit_core::{Span, Symbol};

/// An agent at work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// The agent.
    pub agent: Symbol,
    /// A place in the written rule that it has chosen, or in the net that it stands for. A built-in rule has none.
    pub rule: Option<Span>,
}

/// The number of a step among a function's [`Provenances`], from 1; or 0 for the function itself.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Provenance(pub u32);

/// All are equal, so that no pass which compares code depends on where that came from.
impl PartialEq for Provenance {
    fn eq(&self, _: &Provenance) -> bool {
        true
    }
}

/// The steps of one function, each with the step that made its agent.
#[derive(Clone, Debug, Default)]
pub struct Provenances(Vec<(Provenance, Step)>);

impl Provenances {
    pub(crate) fn add(&mut self, maker: Provenance, step: Step) -> Provenance {
        self.0.push((maker, step));
        Provenance(self.0.len() as u32)
    }

    pub(crate) fn get(&self, Provenance(number): Provenance) -> Option<(Provenance, Step)> {
        self.0.get(number.checked_sub(1)? as usize).copied()
    }

    /// Whether none has been kept.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The steps that lead to one, outermost first, in a function that reduces `agent`.
    pub fn chain(&self, agent: Symbol, last: Provenance) -> Vec<Step> {
        let steps = std::iter::successors(self.get(last), |&(maker, _)| self.get(maker));
        let mut chain: Vec<Step> = steps.map(|(_, step)| step).collect();
        if chain.last().is_none_or(|first| first.agent != agent) {
            chain.push(Step { agent, rule: None });
        }
        chain.reverse();
        chain
    }
}
