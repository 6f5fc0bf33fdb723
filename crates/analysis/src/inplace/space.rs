//! Bounds that hold under the space strategy only.
//!
//! The strategy runs a growing rule only when the net is *settled*: no pair of another class is ready.
//! A *short-lived* node is in such a pair all its life, so a settled net has none. Two potentials then
//! bound a quantity. `calm` covers it, and only growing rules increase `calm`. `settled` covers `calm`
//! on all nodes but the short-lived ones, and no rule increases it. So before each growing step
//! `calm` is at most the `settled` of the call, and at any time it is at most one step more.

use reknit_core::Urgency;

use super::Bound;
use super::measure::Measure;
use super::network::{ClassId, ENTRY, INTEGER, Meeting, Network};
use super::potential::{best_bound, least_weights};

/// How far below zero the weight of a short-lived node may go. Any floor is sound.
const DEBT: i64 = -(1 << 16);

/// A bound on the growth of a relative measure.
pub(super) fn bound_under_space(network: &Network, measure: &Measure) -> Option<Bound> {
    let short_lived = short_lived(network);
    let calm =
        least_weights(network, &Measure { skips_growing_rules: true, ..measure.clone() }, &short_lived)?;
    let floor = |(&weight, &is_short_lived): (&i64, &bool)| if is_short_lived { DEBT } else { weight };
    let settled = Measure {
        sizes: calm.weights.iter().zip(&short_lived).map(floor).collect(),
        bases: measure.bases.iter().map(|base| base * calm.scale).collect(),
        ..measure.clone()
    };
    let mut bound = best_bound(network, &settled)?;
    let steps =
        network.meetings.iter().flat_map(|meeting| meeting.made.iter().map(|made| calm.gain(meeting, made)));
    let step = u64::try_from(steps.max().unwrap_or(0).max(0)).ok()?;
    bound.constant = step.checked_mul(bound.denominator)?.checked_add(bound.constant)?;
    bound.denominator = bound.denominator.checked_mul(calm.scale as u64)?;
    Some(bound.reduced())
}

/// By class. A pair without a rule is an error, which ends the run.
fn short_lived(network: &Network) -> Vec<bool> {
    let mut always_urgent: Vec<Option<bool>> = vec![None; network.classes.len()];
    for meeting in &network.meetings {
        let is_urgent = meeting.rule.rule.urgency() != Urgency::Grows && never_waits(network, meeting);
        for class in meeting.sides {
            always_urgent[class] = Some(always_urgent[class].unwrap_or(true) && is_urgent);
        }
    }
    let is_made = |class: ClassId| class > ENTRY && network.classes[class].input.is_none();
    let is_paired = |class: ClassId| network.is_always_filled(network.principal(class));
    (0..network.classes.len())
        .map(|class| always_urgent[class] == Some(true) && is_made(class) && is_paired(class))
        .collect()
}

fn never_waits(network: &Network, meeting: &Meeting) -> bool {
    meeting.rule.is_number.iter().enumerate().filter(|&(_, &is_number)| is_number).all(|(slot, _)| {
        let (side, port) = meeting.rule.rule.locate(slot);
        let class = meeting.sides[side as usize];
        class == INTEGER || network.is_always_filled(network.auxiliary(class, port))
    })
}
