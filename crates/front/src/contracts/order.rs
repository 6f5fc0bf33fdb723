//! Finds work that a recursive call leaves pending, in the serial order of `reknit_infer::order`.

use reknit_core::NodeId;
use reknit_infer::order::arrange_branch;

use super::agents::Agents;
use super::certificate::{Id, Role};
use super::functions::Branch;
use super::ledger::Ledger;

/// A recursive call, and work that it leaves pending. For an application they are the same.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub branch: &'a Branch,
    pub call: NodeId,
    pub pending: NodeId,
}

impl Ledger<'_> {
    /// Why the pending work of an instance may grow, given which calls are recursive.
    pub(super) fn frame(&self, id: Id, is_recursive: &dyn Fn(Id) -> bool) -> Option<Frame<'_>> {
        let instance = &self.instances[id];
        let recursive = |entry: &super::ledger::Entry| -> Vec<(Id, NodeId)> {
            entry.calls.iter().copied().filter(|call| is_recursive(call.0)).collect()
        };
        if let [(callee, _)] = instance.entries.iter().flat_map(recursive).collect::<Vec<_>>()[..]
            && self.instances[callee].symbol == instance.symbol
            && instance.function.waits_in_cells
        {
            return None;
        }
        instance.branches().find_map(|(branch, entry)| {
            let (call, pending) = match recursive(entry)[..] {
                [] => return None,
                [(_, call), ..] if branch.wiring.role(call) == Role::Apply => (call, call),
                [(_, call)] => (call, pending(&self.agents, branch, call)?),
                [(_, call), (_, pending), ..] => (call, pending),
            };
            Some(Frame { branch, call, pending })
        })
    }
}

fn pending(agents: &Agents, branch: &Branch, call: NodeId) -> Option<NodeId> {
    let wiring = &branch.wiring;
    let order = arrange_branch(&mut wiring.net.clone(), &branch.rule, agents.book, &agents.flow);
    let (before, after) = (wiring.before(call), wiring.after(call));
    let others = || wiring.nodes().filter(|&node| node != call && wiring.role(node).is_work());
    // Dropping is done at once, so it is over before a call that runs with the same link.
    let is_over = |node: NodeId| match order[node as usize].rank.cmp(&order[call as usize].rank) {
        std::cmp::Ordering::Equal if wiring.role(node) == Role::Drop => true,
        position => position.is_lt() || before[node as usize],
    };
    others().find(|&node| after[node as usize]).or_else(|| others().find(|&node| !is_over(node)))
}
