//! Drops the branches whose outcome is known from an earlier one, or makes no difference.

use super::simplify;
use crate::{BlockId, Compare, End, Function};

/// So many of the latest outcomes are remembered, which keeps a long chain of guards linear.
const REMEMBERED: usize = 16;

type Outcomes = Vec<(Compare, bool)>;

/// The blocks must be in order.
pub(crate) fn run(function: &mut Function) {
    let mut has_changed = false;
    let mut known: Vec<Option<Outcomes>> = vec![None; function.blocks.len()];
    known[0] = Some(Vec::new());
    for id in 0..function.blocks.len() {
        let Some(outcomes) = known[id].take() else { continue };
        if let End::Branch(compare, arms) = function.blocks[id].end
            && let Some(holds) = outcome(&outcomes, compare).or(are_alike(function, arms).then_some(true))
        {
            function.blocks[id].end = End::Jump(arms[usize::from(!holds)], Vec::new());
            has_changed = true;
        }
        let end = &function.blocks[id].end;
        for (index, target) in end.targets().into_iter().enumerate().filter(|&(_, target)| target != 0) {
            let mut outcomes = outcomes[outcomes.len().saturating_sub(REMEMBERED)..].to_vec();
            if let End::Branch(compare, _) = *end {
                outcomes.push((compare, index == 0));
            }
            known[target].get_or_insert_with(|| outcomes.clone()).retain(|own| outcomes.contains(own));
        }
    }
    if has_changed {
        simplify::run(function);
    }
}

fn outcome(outcomes: &Outcomes, compare: Compare) -> Option<bool> {
    let mut same = outcomes.iter().filter(|(earlier, _)| [compare, compare.negated()].contains(earlier));
    same.next().map(|&(earlier, held)| held == (earlier == compare))
}

fn are_alike(function: &Function, arms: [BlockId; 2]) -> bool {
    let [a, b] = arms.map(|arm| &function.blocks[arm]);
    a == b && matches!(a.end, End::Jump(..))
}
