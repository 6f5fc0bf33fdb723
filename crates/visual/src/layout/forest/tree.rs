//! The spanning forest, and the way each port leaves its node.

use std::collections::VecDeque;

use crate::diagram::{Diagram, End, Shape};
use crate::layout::Direction;

/// Whether the wire at this port runs along a list.
fn is_spine(diagram: &Diagram, near: End) -> bool {
    [near, diagram.peer(near)].iter().any(|end| diagram.nodes[end.node].shape == Shape::Cons && end.port != 1)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// Level, into the next column.
    Straight,
    /// Up or down, to a leaf in the same column.
    Hang,
    /// Up or down, and then level into the next column.
    Elbow,
    /// Slanting through the gap between the columns.
    Slant,
}

/// A port other than the one that leads to the parent.
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub port: usize,
    /// None if the wire is not in the forest.
    pub child: Option<usize>,
    pub course: Course,
}

pub struct Tree {
    pub roots: Vec<usize>,
    /// Parents come before their children.
    pub order: Vec<usize>,
    /// By node, from top to bottom, which is clockwise.
    pub arms: Vec<Vec<Arm>>,
    pub parents: Vec<Option<usize>>,
    pub columns: Vec<usize>,
}

impl Tree {
    pub fn new(diagram: &Diagram, direction: Direction) -> Tree {
        let count = diagram.nodes.len();
        let mut tree = Tree {
            roots: Vec::new(),
            order: Vec::new(),
            arms: vec![Vec::new(); count],
            parents: vec![None; count],
            columns: vec![0; count],
        };
        let entries = tree.span(diagram);
        for &node in &tree.order {
            tree.arms[node] = arms(diagram, &entries, node, direction);
            for arm in &tree.arms[node] {
                if let Some(child) = arm.child {
                    tree.parents[child] = Some(node);
                    tree.columns[child] = tree.columns[node] + usize::from(arm.course != Course::Hang);
                }
            }
        }
        tree
    }

    /// Fills in the roots and the order, and returns the port by which each node is entered.
    fn span(&mut self, diagram: &Diagram) -> Vec<Option<usize>> {
        let count = diagram.nodes.len();
        let (mut entries, mut seen) = (vec![None; count], vec![false; count]);
        let in_pair =
            |&node: &usize| diagram.nodes[node].is_agent() && diagram.is_active(End { node, port: 0 });
        let [mut soon, mut later, mut last] = [(); 3].map(|()| VecDeque::new());
        for root in diagram.roots.iter().copied().chain((0..count).filter(in_pair)).chain(0..count) {
            if !seen[root] {
                self.roots.push(root);
                soon.push_back((root, None));
            }
            while let Some((node, entry)) =
                soon.pop_front().or_else(|| later.pop_front()).or_else(|| last.pop_front())
            {
                if std::mem::replace(&mut seen[node], true) {
                    continue;
                }
                entries[node] = entry;
                self.order.push(node);
                for (port, &peer) in diagram.nodes[node].peers.iter().enumerate() {
                    let (near, next) = (End { node, port }, (peer.node, Some(peer.port)));
                    if seen[peer.node] {
                        continue;
                    } else if diagram.is_active(near) {
                        // The agents of a pair always face each other.
                        soon.push_front(next);
                    } else if diagram.detours.contains(&near.min(peer)) && !is_spine(diagram, near) {
                        last.push_back(next);
                    } else if port == 0 || peer.port == 0 {
                        // Terms stay whole, which changes little from step to step.
                        soon.push_back(next);
                    } else {
                        later.push_back(next);
                    }
                }
            }
        }
        entries
    }
}

fn arms(diagram: &Diagram, entries: &[Option<usize>], node: usize, direction: Direction) -> Vec<Arm> {
    let peers = &diagram.nodes[node].peers;
    let ports = match entries[node] {
        Some(entry) => entry + 1..entry + peers.len(),
        None => 1..peers.len() + 1,
    };
    let arm = |port: usize| {
        let peer = peers[port];
        Arm {
            port,
            child: (entries[peer.node] == Some(peer.port)).then_some(peer.node),
            course: Course::Slant,
        }
    };
    let mut arms: Vec<Arm> = ports
        .map(|port| port % peers.len())
        .filter(|&port| diagram.nodes[node].value(port).is_none())
        .map(arm)
        .collect();
    let is_leaf = |arm: &Arm| arm.child.is_some_and(|child| diagram.nodes[child].is_leaf());
    let mut inner = (0..arms.len()).filter(|&index| arms[index].child.is_some() && !is_leaf(&arms[index]));
    let straight = match arms.iter().position(|arm| arm.port == 0) {
        Some(principal) => Some(principal),
        None if arms.len() == 1 || diagram.nodes[node].shape == Shape::Cons => arms.len().checked_sub(1),
        None if direction == Direction::Down => None,
        None => inner.next().filter(|_| inner.next().is_none()),
    };
    if let Some(straight) = straight {
        for outermost in [0, arms.len() - 1] {
            arms[outermost].course = if is_leaf(&arms[outermost]) { Course::Hang } else { Course::Elbow };
        }
        arms[straight].course = Course::Straight;
    }
    arms
}
