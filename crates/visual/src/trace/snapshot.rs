//! The net of a trace as a diagram.

use reknit_core::Symbol;
use reknit_reference::{Id, Kind};
use rustc_hash::FxHashMap;

use super::Trace;
use super::firing::Tag;
use crate::diagram::{Diagram, End, Node, Shape};
use crate::layout::Direction;
use crate::unfold::Unfolded;

pub struct Snapshot {
    /// Its roots are the free ports, and then the left agent of each active pair.
    pub diagram: Diagram,
    /// By node, in the order of their identities. The loose ends of wires into what was freed come last, and have none.
    pub(super) tags: Vec<Tag>,
}

impl Snapshot {
    pub(super) fn node(&self, identity: u32) -> Option<usize> {
        self.tags.binary_search_by_key(&identity, |tag| tag.identity).ok()
    }

    /// By node, and never 0. A loose end without a tag is told apart by its place in the list.
    pub(super) fn identities(&self) -> Vec<i32> {
        let tagged = self.tags.iter().map(|tag| tag.identity as i32);
        tagged.chain((1..).map(|loose| -loose)).take(self.diagram.nodes.len()).collect()
    }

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
    /// What the picture shows, in the order of identities: a node of the net, and one of those that it stands for.
    fn pieces(&self) -> Vec<((Id, usize), Kind, Tag)> {
        let mut pieces = Vec::new();
        for (&node, tag) in &self.now.live {
            let tags = [tag].into_iter().chain(self.now.held.get(&node).into_iter().flatten());
            let kinds = self.shown(self.now.engine.graph().kind(node).unwrap_or(Kind::End));
            pieces.extend((0..).zip(kinds).zip(tags).map(|((piece, kind), &tag)| ((node, piece), kind, tag)));
        }
        pieces.sort_unstable_by_key(|(.., tag)| tag.identity);
        pieces
    }

    pub(super) fn snapshot(&mut self) -> Snapshot {
        let pieces = self.pieces();
        let index: FxHashMap<(Id, usize), usize> = pieces.iter().map(|&(piece, ..)| piece).zip(0..).collect();
        let (graph, symbols, mut diagram) = (self.now.engine.graph(), &self.book.symbols, Diagram::default());
        for &((node, _), kind, tag) in &pieces {
            let added = match kind {
                Kind::Agent(symbol) if self.now.held.contains_key(&node) => {
                    diagram.add_agent(symbols, symbol, 1 + symbols.arity(symbol))
                }
                Kind::Agent(symbol) => diagram.add_agent(symbols, symbol, graph.ports(node)),
                Kind::Number(number) => diagram.add(Shape::Value, number.to_string(), 1),
                Kind::Hub { .. } => diagram.add(Shape::Hub, "_Merging", graph.ports(node)),
                _ => diagram.add(Shape::Name, "", 1),
            };
            diagram.nodes[added].role = tag.role;
        }
        for (end, name) in &self.names {
            diagram.nodes[index[&(*end, 0)]].label.clone_from(name);
            diagram.roots.push(index[&(*end, 0)]);
        }
        let placed = |node: Id, end: End| End { node: index[&(node, end.node)], ..end };
        let mut unfolded = FxHashMap::default();
        for &node in self.now.held.keys() {
            let Some(Kind::Agent(symbol)) = graph.kind(node) else { continue };
            let Unfolded { wires, ports, .. } = Unfolded::of(symbols, symbol);
            wires.into_iter().for_each(|[a, b]| diagram.join(placed(node, a), placed(node, b)));
            unfolded.insert(node, ports);
        }
        let end = |node: Id, port: usize| {
            placed(node, unfolded.get(&node).map_or(End { node: 0, port }, |ports| ports[port]))
        };
        for &((node, _), ..) in pieces.iter().filter(|((_, piece), ..)| *piece == 0) {
            for port in 0..graph.ports(node) {
                let far = match graph.peer(node.port(port)) {
                    Some(peer) => end(peer.node, peer.port as usize),
                    None => diagram.add_leaf(Shape::Name, ""),
                };
                diagram.join(end(node, port), far);
            }
        }
        let symbol =
            |node: usize| if let Kind::Agent(symbol) = pieces[node].1 { symbol } else { Symbol::INT };
        for node in 0..pieces.len() {
            let partner = diagram.nodes[node].peers[0].node;
            if node < partner && diagram.is_active(End { node, port: 0 }) {
                diagram.roots.push(if self.leads(symbol(node), symbol(partner)) { node } else { partner });
            }
        }
        Snapshot { diagram, tags: pieces.into_iter().map(|(.., tag)| tag).collect() }
    }
}
