//! Orders what is left of a path so that results are there before they are needed, with no wire.

use super::graph::{End, Kind};
use super::{Fuser, Path};
use crate::{Mode, roles};

/// What to do about a connection between two principal ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Call the function of this agent.
    Call(usize),
    /// Build both sides and link them.
    Link(usize, usize),
}

impl Fuser<'_> {
    fn function_at(&mut self, path: &Path, node: usize) -> bool {
        path.graph.symbol(node).is_some_and(|symbol| self.is_function(symbol))
    }

    /// None if one side is a place, which only needs a store.
    fn action(&mut self, path: &Path, a: usize, b: usize) -> Option<Action> {
        let calls = |fuser: &mut Self, node: usize, other: usize| {
            fuser.function_at(path, node)
                && match (path.graph.symbol(node), path.graph.kind(other)) {
                    (Some(symbol), Kind::Agent(partner)) => {
                        roles::driver(fuser.book, symbol, partner.symbol) == symbol
                    }
                    (_, kind) => matches!(kind, Kind::Value(_)),
                }
        };
        match (path.graph.kind(a), path.graph.kind(b)) {
            (Kind::Place(..), _) | (_, Kind::Place(..)) => None,
            _ if calls(self, a, b) => Some(Action::Call(a)),
            _ if calls(self, b, a) => Some(Action::Call(b)),
            _ => Some(Action::Link(a, b)),
        }
    }

    /// Whether the agent will be called, now or once the result that it faces is there.
    pub(super) fn will_be_called(&mut self, path: &Path, mut node: usize) -> bool {
        // The bound ends the walk in a vicious circle.
        for _ in path.graph.nodes() {
            let facing = path.graph.peer(End::principal(node));
            if facing.port == 0 {
                return self.action(path, node, facing.node) == Some(Action::Call(node));
            }
            if !self.function_at(path, node) || !self.is_output(path, facing) {
                break;
            }
            node = facing.node;
        }
        false
    }

    fn is_output(&mut self, path: &Path, end: End) -> bool {
        let symbol = path.graph.symbol(end.node).filter(|&symbol| end.port > 0 && self.is_function(symbol));
        symbol.is_some_and(|symbol| self.signature(symbol).modes[end.port - 1] == Mode::Output)
    }

    /// Whether a word will come out of this port by itself: from a call, or from taking a result apart.
    fn will_yield(&mut self, path: &Path, end: End) -> bool {
        let mut port = end;
        for _ in path.graph.nodes() {
            if self.function_at(path, port.node) {
                return self.is_output(path, port) && self.will_be_called(path, port.node);
            }
            port = path.graph.peer(End::principal(port.node));
            if port.port == 0 {
                break;
            }
        }
        false
    }

    /// Whether nothing that the action takes in is still to be computed.
    fn is_ready(&mut self, path: &Path, action: Action) -> bool {
        let graph = &path.graph;
        let ports = |node: usize| (0..graph.arity(node)).map(move |index| End::auxiliary(node, index));
        let (mut taken, mut pending): (Vec<usize>, Vec<End>) = match action {
            Action::Call(agent) => {
                let inputs = ports(agent).filter(|&port| !self.is_output(path, port));
                (vec![agent], inputs.chain([End::principal(agent)]).collect())
            }
            Action::Link(a, b) => (vec![a, b], ports(a).chain(ports(b)).collect()),
        };
        let mut loose = Vec::new();
        while let Some(port) = pending.pop() {
            let peer = graph.peer(port);
            if peer.port == 0 {
                taken.push(peer.node);
                pending.extend(ports(peer.node));
            } else {
                loose.push(peer);
            }
        }
        !loose.into_iter().any(|end| !taken.contains(&end.node) && self.will_yield(path, end))
    }

    /// Whether a link besides that of `node` could be made now, and has not had its wire filled.
    pub(super) fn has_other_link(&mut self, path: &Path, node: usize) -> bool {
        path.graph.roots().into_iter().any(|(a, b)| {
            ![a, b].contains(&node)
                && !Self::is_filled(path, a, b)
                && self.action(path, a, b) == Some(Action::Link(a, b))
                && self.is_ready(path, Action::Link(a, b))
        })
    }

    fn is_filled(path: &Path, a: usize, b: usize) -> bool {
        [a, b].iter().any(|&node| matches!(path.graph.kind(node), Kind::Filled(_)))
    }

    /// The next call or link. Recursion goes last, where it is a jump.
    pub(super) fn next_action(&mut self, path: &Path) -> Option<Action> {
        let cycle = self.signature(self.symbol).cycle;
        let actions: Vec<Action> =
            path.graph.roots().into_iter().filter_map(|(a, b)| self.action(path, a, b)).collect();
        actions.into_iter().min_by_key(|&action| {
            let (lateness, position) = match action {
                Action::Link(a, b) => (1 + u8::from(Self::is_filled(path, a, b)), a.max(b)),
                Action::Call(agent) => match path.graph.symbol(agent) {
                    Some(symbol) if symbol == self.symbol => (4, agent),
                    Some(symbol) if cycle.is_some() && self.signature(symbol).cycle == cycle => (3, agent),
                    _ => (0, agent),
                },
            };
            (!self.is_ready(path, action), lateness, position)
        })
    }
}
