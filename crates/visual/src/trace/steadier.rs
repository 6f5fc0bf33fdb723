//! Lays out each frame as much as possible like the one before, so that little has to move.

use super::snapshot::Snapshot;
use crate::diagram::{End, Role, Shape};
use crate::layout::{Direction, Forest};

/// The last frame's choices. Nodes go by their identities.
#[derive(Clone, Default)]
pub struct Steadier {
    /// From then on, the net grows downwards.
    has_seen_tree: bool,
    roots: Vec<u32>,
    detours: Vec<[(u32, usize); 2]>,
}

impl Steadier {
    /// Changes the snapshot to suit.
    pub fn lay_out(&mut self, snapshot: &mut Snapshot) -> Forest {
        self.has_seen_tree = self.has_seen_tree || snapshot.has_tree();
        if self.has_seen_tree {
            snapshot.take_values_inside();
        }
        let direction = if self.has_seen_tree { Direction::Down } else { Direction::Right };
        let Snapshot { diagram, tags, .. } = snapshot;
        let find = |identity: u32| tags.binary_search_by_key(&identity, |tag| tag.identity).ok();
        // A reused node travels through the net, so as a root it would drag all else about.
        let is_still = |&node: &usize| diagram.nodes[node].role == Role::Plain;
        let is_idle = |&node: &usize| is_still(&node) && !diagram.is_active(End { node, port: 0 });
        let names = diagram.roots.iter().copied().filter(|&node| diagram.nodes[node].shape == Shape::Name);
        let kept = self.roots.iter().filter_map(|&root| find(root)).filter(is_still);
        let oldest = (0..tags.len()).filter(|node| diagram.nodes[*node].is_agent() && is_idle(node));
        diagram.roots = names.chain(kept).chain(oldest).collect();

        for wire in &self.detours {
            if let [Some(a), Some(b)] = wire.map(|(identity, port)| Some(End { node: find(identity)?, port }))
                && diagram.nodes[a.node].peers.get(a.port) == Some(&b)
            {
                diagram.detours.insert(a.min(b));
            }
        }
        let layout = Forest::new(diagram, direction);
        let name = |end: End| Some((tags.get(end.node)?.identity, end.port));
        let detours =
            layout.detours().iter().filter_map(|route| Some([name(route.ends[0])?, name(route.ends[1])?]));
        self.detours = detours.collect();
        self.roots = layout.roots.iter().filter_map(|&root| Some(tags.get(root)?.identity)).collect();
        layout
    }
}
