//! A net as a picture needs it: labelled nodes whose ports name each other.

use reknit_core::{Side, Symbol, Symbols};
use rustc_hash::FxHashSet;

/// One port of one node. Port 0 is the principal one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct End {
    pub node: usize,
    pub port: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Agent,
    /// A list cell: its tail continues the chain.
    Cons,
    /// An integer, or an expression for one.
    Value,
    /// A free port.
    Name,
    /// A running merger, which has no principal port.
    Hub,
}

/// Where a node's cell comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Cell(Side),
    Fresh,
}

impl Role {
    pub fn badge(self) -> Option<&'static str> {
        match self {
            Role::Plain => None,
            Role::Cell(Side::Left) => Some("*L"),
            Role::Cell(Side::Right) => Some("*R"),
            Role::Fresh => Some("new"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub label: String,
    pub shape: Shape,
    pub role: Role,
    /// The far end of each port.
    pub peers: Vec<End>,
    /// The ports that a reused cell need not write.
    pub kept: Vec<usize>,
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        self.peers.len() == 1
    }

    pub fn is_agent(&self) -> bool {
        matches!(self.shape, Shape::Agent | Shape::Cons)
    }

    /// Whether the auxiliary ports show their numbers. Those of a list cell are plain to see.
    pub fn numbers_ports(&self) -> bool {
        self.shape == Shape::Agent && self.peers.len() > 2
    }
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub nodes: Vec<Node>,
    /// The nodes that would rather be leftmost, best first.
    pub roots: Vec<usize>,
    /// The wires, by their lesser end, that the layout should leave out of its forest if it can.
    pub detours: FxHashSet<End>,
}

impl Diagram {
    /// Adds a node, all of whose ports are still to be joined.
    pub fn add(&mut self, shape: Shape, label: impl Into<String>, ports: usize) -> usize {
        let node = self.nodes.len();
        let peers = (0..ports).map(|port| End { node, port }).collect();
        self.nodes.push(Node { label: label.into(), shape, role: Role::Plain, peers, kept: Vec::new() });
        node
    }

    pub fn add_leaf(&mut self, shape: Shape, label: impl Into<String>) -> End {
        End { node: self.add(shape, label, 1), port: 0 }
    }

    pub fn add_agent(&mut self, symbols: &Symbols, symbol: Symbol, ports: usize) -> usize {
        let shape = if symbol == Symbol::CONS { Shape::Cons } else { Shape::Agent };
        self.add(shape, symbols.name(symbol), ports)
    }

    pub fn join(&mut self, a: End, b: End) {
        self.nodes[a.node].peers[a.port] = b;
        self.nodes[b.node].peers[b.port] = a;
    }

    pub fn peer(&self, end: End) -> End {
        self.nodes[end.node].peers[end.port]
    }

    pub fn is_principal(&self, end: End) -> bool {
        end.port == 0 && !matches!(self.nodes[end.node].shape, Shape::Name | Shape::Hub)
    }

    /// Whether the wire at this port joins an active pair.
    pub fn is_active(&self, end: End) -> bool {
        self.is_principal(end) && self.is_principal(self.peer(end))
    }
}
