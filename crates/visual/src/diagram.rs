//! A net as a picture needs it: labelled nodes whose ports name each other.

use reknit_core::{Part, Side, Symbol, Symbols, Work};
use rustc_hash::FxHashSet;

use crate::unfold::Unfolded;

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

/// How an agent is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outline {
    #[default]
    Round,
    Box,
    /// Lafont's, with the principal port at its tip.
    Triangle,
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
    /// The label for TikZ, if one was given in TeX.
    pub tex: Option<String>,
    pub shape: Shape,
    pub outline: Outline,
    pub role: Role,
    /// The far end of each port.
    pub peers: Vec<End>,
    /// The ports that a reused cell need not write.
    pub kept: Vec<usize>,
    /// The integers that are written inside, in the order of their ports. These ports have no wire.
    pub values: Vec<(usize, String)>,
    /// Whether it is named as functions are, and so is unlikely to be data.
    pub is_operation: bool,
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
        self.shape == Shape::Agent && self.auxiliary_wires() > 1
    }

    pub fn value(&self, port: usize) -> Option<&str> {
        let index = self.values.binary_search_by_key(&port, |&(port, _)| port).ok()?;
        Some(&self.values[index].1)
    }

    pub fn wired_ports(&self) -> impl Iterator<Item = usize> {
        (0..self.peers.len()).filter(|&port| self.value(port).is_none())
    }

    pub fn auxiliary_wires(&self) -> usize {
        self.peers.len() - 1 - self.values.len()
    }

    /// Whether it has several auxiliary wires, and is no list cell.
    pub fn forks(&self) -> bool {
        self.shape != Shape::Cons && self.auxiliary_wires() > 1
    }

    pub fn forks_data(&self) -> bool {
        self.forks() && !self.is_operation
    }
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub nodes: Vec<Node>,
    /// The nodes that the picture would rather grow from, best first.
    pub roots: Vec<usize>,
    /// The free ports of a rule, in order: those at which its pictures start, and those at their far side.
    pub border: [Vec<usize>; 2],
    /// The wires, by their lesser end, that the layout should leave out of its forest if it can.
    pub detours: FxHashSet<End>,
}

impl Diagram {
    /// Adds a node, all of whose ports are still to be joined.
    pub fn add(&mut self, shape: Shape, label: impl Into<String>, ports: usize) -> usize {
        let node = self.nodes.len();
        let peers = (0..ports).map(|port| End { node, port }).collect();
        let (label, kept, values) = (label.into(), Vec::new(), Vec::new());
        let (tex, outline, role) = (None, Outline::Round, Role::Plain);
        self.nodes.push(Node { label, tex, shape, outline, role, peers, kept, values, is_operation: false });
        node
    }

    pub fn add_leaf(&mut self, shape: Shape, label: impl Into<String>) -> End {
        End { node: self.add(shape, label, 1), port: 0 }
    }

    pub fn add_agent(&mut self, symbols: &Symbols, symbol: Symbol, ports: usize) -> usize {
        let shape = if symbol == Symbol::CONS { Shape::Cons } else { Shape::Agent };
        let label = match symbols.helper(symbol).map(|helper| &helper.work) {
            Some(Work::Compute(formula) | Work::Arms { title: formula, .. }) => format!("{{{formula}}}"),
            _ => symbols.name(symbol).to_owned(),
        };
        let node = self.add(shape, label, ports);
        self.nodes[node].is_operation = is_operation(symbols, symbol);
        node
    }

    /// Adds what an agent stands for, and returns where its ports are.
    pub fn add_unfolded(&mut self, symbols: &Symbols, symbol: Symbol) -> Vec<End> {
        let (Unfolded { nodes, wires, ports }, first) = (Unfolded::of(symbols, symbol), self.nodes.len());
        for part in nodes {
            match part {
                Part::Node(symbol) => self.add_agent(symbols, symbol, 1 + symbols.arity(symbol)),
                Part::Int(number) => self.add(Shape::Value, number.to_string(), 1),
                Part::Port | Part::Inspected => continue,
            };
        }
        let placed = |end: End| End { node: first + end.node, ..end };
        wires.into_iter().for_each(|[a, b]| self.join(placed(a), placed(b)));
        ports.into_iter().map(placed).collect()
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

    /// Each wire once.
    pub fn wires(&self) -> impl Iterator<Item = [End; 2]> {
        let ends = self
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(node, shown)| shown.wired_ports().map(move |port| End { node, port }));
        ends.map(|end| [end, self.peer(end)]).filter(|[near, far]| near < far)
    }

    /// Moves the integers on auxiliary ports into their agents. Returns, by old number, which nodes remain.
    pub fn take_values_inside(&mut self) -> Vec<bool> {
        let mut remains = vec![true; self.nodes.len()];
        for node in 0..self.nodes.len() {
            for port in 1..self.nodes[node].peers.len() {
                let far = self.nodes[node].peers[port].node;
                if self.nodes[node].is_agent() && self.nodes[far].shape == Shape::Value {
                    let value = std::mem::take(&mut self.nodes[far].label);
                    self.nodes[node].values.push((port, value));
                    self.nodes[node].peers[port] = End { node, port };
                    remains[far] = false;
                }
            }
        }
        let numbers = remains
            .iter()
            .scan(0, |next, &remains| Some(std::mem::replace(next, *next + usize::from(remains))));
        let numbers: Vec<usize> = numbers.collect();
        let mut flags = remains.iter();
        self.nodes.retain(|_| flags.next() == Some(&true));
        self.roots.retain(|&root| remains[root]);
        let peers = self.nodes.iter_mut().flat_map(|node| &mut node.peers).map(|end| &mut end.node);
        peers
            .chain(&mut self.roots)
            .chain(self.border.iter_mut().flatten())
            .for_each(|node| *node = numbers[*node]);
        remains
    }

    /// Forgets what is reused and what is kept.
    pub fn remove_marks(&mut self) {
        for node in &mut self.nodes {
            (node.role, node.kept) = (Role::Plain, Vec::new());
        }
    }
}

pub fn is_operation(symbols: &Symbols, symbol: Symbol) -> bool {
    let name = symbols.name(symbol);
    let first = name.rsplit('.').next().and_then(|own| own.chars().next()).unwrap_or_default();
    symbol.is_agent()
        && (first.is_ascii_lowercase() || first == '_' || symbol.is_builtin() && first.is_ascii_uppercase())
}
