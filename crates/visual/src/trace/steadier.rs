//! Lays out each frame as much as possible like the one before, so that little has to move.

use super::snapshot::Snapshot;
use crate::diagram::{End, Role, Shape};
use crate::layout::{Growth, Layout};

/// The last frame's choices. Nodes go by their identities.
#[derive(Default)]
pub struct Steadier {
    roots: Vec<u32>,
    detours: Vec<[(u32, usize); 2]>,
}

impl Steadier {
    /// Changes the diagram's roots and detours to suit.
    pub fn lay_out(&mut self, Snapshot { diagram, tags, .. }: &mut Snapshot) -> Layout {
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
        let layout = Layout::new(diagram, Growth::TermsFirst);
        let name = |end: End| Some((tags.get(end.node)?.identity, end.port));
        let detours =
            layout.detours().iter().filter_map(|route| Some([name(route.ends[0])?, name(route.ends[1])?]));
        self.detours = detours.collect();
        self.roots = layout.roots.iter().filter_map(|&root| Some(tags.get(root)?.identity)).collect();
        layout
    }
}
