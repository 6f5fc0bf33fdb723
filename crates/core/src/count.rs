//! The size of terms, for `memstat`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::primitive::Look;
use crate::{Port, Sharing, Symbols, View};

enum Task {
    Visit(Port),
    /// The end of a shared term, with the agents that were counted before it.
    Remember {
        term: u64,
        before: u64,
    },
}

/// The agents and the wires that can be reached from these loose ends, or none if the walk may not go on.
/// A shared term counts for each of its owners, but is walked once. The count stops at the largest `u64`.
pub fn count_nodes(look: &dyn Look, symbols: &Symbols, ends: &[Port]) -> Option<(u64, u64)> {
    let (mut agents, mut wires, mut sizes) = (0_u64, FxHashSet::default(), FxHashMap::<u64, u64>::default());
    let mut tasks: Vec<Task> = ends.iter().copied().map(Task::Visit).collect();
    while let Some(task) = tasks.pop() {
        // While a table doubles, the old one is there too.
        let tables = 4 * size_of::<u64>() * (wires.capacity() + 2 * sizes.capacity());
        look.may_hold(size_of_val(&tasks[..]) + tables).then_some(())?;
        match task {
            Task::Remember { term, before } => {
                sizes.insert(term, agents);
                agents = agents.saturating_add(before);
            }
            Task::Visit(port) => match look.view(port) {
                View::Int(_) | View::Float(_) => {}
                View::Open(wire) => _ = wires.insert(wire),
                View::Agent(_) => {
                    if let Sharing::Shared(term) = look.sharing(port) {
                        if let Some(&size) = sizes.get(&term) {
                            agents = agents.saturating_add(size);
                            continue;
                        }
                        tasks.push(Task::Remember { term, before: std::mem::take(&mut agents) });
                    }
                    agents = agents.saturating_add(1);
                    // The last port comes last, so that a list needs no stack.
                    let parts = (0..look.arity(port, symbols)).rev().map(|index| look.child(port, index));
                    tasks.extend(parts.filter(|&part| look.view(part).number().is_none()).map(Task::Visit));
                }
            },
        }
    }
    Some((agents, wires.len() as u64))
}
