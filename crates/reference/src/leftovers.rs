//! Finds the vicious circles and the waiting pairs.

use reknit_core::Leftover;

use crate::{Graph, Id, Kind};

impl Graph {
    pub(crate) fn leftovers(&self) -> Vec<Leftover> {
        let mut found = Vec::new();
        // By node, the agent from which it was first reached.
        let mut reached_from: Vec<Option<Id>> = self.ids().map(|_| None).collect();
        for (start, _) in self.nodes().filter(|(_, kind)| matches!(kind, Kind::Agent(_) | Kind::Number(_))) {
            if let Some(partner) = self.term_at(start.port(0)).filter(|&partner| start < partner) {
                found.push(Leftover::Waiting([start.port(0).into(), partner.port(0).into()]));
            }
            let mut node = start;
            while reached_from[node.index()].is_none() {
                reached_from[node.index()] = Some(start);
                let is_agent = |id: Id| matches!(self.kind(id), Some(Kind::Agent(_)));
                let Some(above) = self.peer(node.port(0)).filter(|far| far.port > 0 && is_agent(far.node))
                else {
                    break;
                };
                if reached_from[above.node.index()] == Some(start) {
                    found.push(Leftover::Circle(above.into()));
                }
                node = above.node;
            }
        }
        found
    }
}
