//! The net of a trace as a diagram.

use reknit_core::Symbol;
use reknit_reference::{Id, Kind, Pair};
use rustc_hash::FxHashMap;

use super::{Tag, Trace};
use crate::diagram::{Diagram, End, Node, Shape};
use crate::layout::Direction;

pub struct Snapshot {
    /// Its roots are the free ports, and then the left agent of each active pair.
    pub diagram: Diagram,
    /// By node, in the order of their identities. The loose ends of wires into what was freed come last, and have none.
    pub(super) tags: Vec<Tag>,
    /// The identities of the nodes that the next step consumes.
    pub next: Vec<u32>,
}

impl Snapshot {
    pub(super) fn has_tree(&self) -> bool {
        self.diagram.nodes.iter().any(Node::forks) && {
            let mut compact = self.diagram.clone();
            compact.take_values_inside();
            Direction::suiting([&compact].into_iter()) == Direction::Down
        }
    }

    pub(super) fn take_values_inside(&mut self) {
        let remains = self.diagram.take_values_inside();
        let mut flags = remains.iter();
        self.tags.retain(|_| flags.next() == Some(&true));
    }
}

impl Trace {
    pub(super) fn snapshot(&mut self) -> Snapshot {
        let mut nodes: Vec<(Id, Tag)> = self.live.iter().map(|(&node, &tag)| (node, tag)).collect();
        nodes.sort_unstable_by_key(|(_, tag)| tag.identity);
        let index: FxHashMap<Id, usize> = nodes.iter().map(|&(node, _)| node).zip(0..).collect();
        let (graph, mut diagram) = (self.engine.graph(), Diagram::default());
        for &(node, tag) in &nodes {
            let added = match graph.kind(node) {
                Some(Kind::Agent(symbol)) => diagram.add_agent(&self.book.symbols, symbol, graph.ports(node)),
                Some(Kind::Int(number)) => diagram.add(Shape::Value, number.to_string(), 1),
                Some(Kind::Hub { .. }) => diagram.add(Shape::Hub, "_Merging", graph.ports(node)),
                _ => diagram.add(Shape::Name, "", 1),
            };
            diagram.nodes[added].role = tag.role;
        }
        for (end, name) in &self.names {
            diagram.nodes[index[end]].label.clone_from(name);
            diagram.roots.push(index[end]);
        }
        for (node, &(id, _)) in nodes.iter().enumerate() {
            for port in 0..graph.ports(id) {
                let far = match graph.peer(id.port(port)) {
                    Some(peer) => End { node: index[&peer.node], port: peer.port as usize },
                    None => diagram.add_leaf(Shape::Name, ""),
                };
                diagram.join(End { node, port }, far);
            }
        }
        let symbol = |&(node, _): &(Id, Tag)| match graph.kind(node) {
            Some(Kind::Agent(symbol)) => symbol,
            _ => Symbol::INT,
        };
        let symbols: Vec<Symbol> = nodes.iter().map(symbol).collect();
        for node in 0..nodes.len() {
            let partner = diagram.nodes[node].peers[0].node;
            if node < partner && diagram.is_active(End { node, port: 0 }) {
                diagram.roots.push(if self.leads(symbols[node], symbols[partner]) { node } else { partner });
            }
        }
        let next = self.next_pairs().into_iter().flat_map(|Pair(pair)| pair);
        let next = next.filter_map(|node| Some(self.live.get(&node)?.identity)).collect();
        Snapshot { diagram, tags: nodes.into_iter().map(|(_, tag)| tag).collect(), next }
    }
}
