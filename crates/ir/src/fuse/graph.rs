//! The part of the net that is known while compiling one path through a function.

use reknit_core::{Net, Symbol, Term};

use crate::{Place, Val};

/// A port of a node. Port 0 is the principal one, and the only one of whatever is no agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct End {
    pub node: usize,
    pub port: usize,
}

impl End {
    pub fn principal(node: usize) -> End {
        End { node, port: 0 }
    }

    pub fn auxiliary(node: usize, index: usize) -> End {
        End { node, port: index + 1 }
    }
}

/// A cell that the path owns.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub address: Val,
    pub words: u32,
    /// What its first ports hold.
    pub contents: Vec<Val>,
    /// The agent that it held, whose word serves again if the symbol stays.
    pub former: Option<(Symbol, Val)>,
}

#[derive(Clone, Debug)]
pub(super) struct Agent {
    pub symbol: Symbol,
    /// The cell that its plan gives it. Without one it is only in registers, so far.
    pub cell: Option<Cell>,
    /// The pairs whose inlining made it.
    pub lineage: Vec<(Symbol, Symbol)>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Agent(Agent),
    /// A word that is known only at run time, or an integer.
    Value(Val),
    /// The same, but it is expected to wait for a result rather than to be one.
    Waiter(Val),
    /// The result of a [`Fill`](crate::Inst::Fill), which is still to be linked.
    Filled(Val),
    /// Must be given what it is connected to. May hold a known word already.
    Place(Place, Option<Val>),
    Gone,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    kinds: Vec<Kind>,
    peers: Vec<Vec<End>>,
}

impl Graph {
    pub fn add(&mut self, kind: Kind, arity: usize) -> usize {
        let node = self.kinds.len();
        self.kinds.push(kind);
        self.peers.push(vec![End::principal(node); arity + 1]);
        node
    }

    /// Adds something without auxiliary ports at the end `to`.
    pub fn attach(&mut self, kind: Kind, to: End) {
        let node = self.add(kind, 0);
        self.connect(End::principal(node), to);
    }

    pub fn connect(&mut self, a: End, b: End) {
        self.peers[a.node][a.port] = b;
        self.peers[b.node][b.port] = a;
    }

    pub fn peer(&self, end: End) -> End {
        self.peers[end.node][end.port]
    }

    pub fn arity(&self, node: usize) -> usize {
        self.peers[node].len() - 1
    }

    pub fn kind(&self, node: usize) -> &Kind {
        &self.kinds[node]
    }

    pub fn agent(&self, node: usize) -> Option<&Agent> {
        if let Kind::Agent(agent) = &self.kinds[node] { Some(agent) } else { None }
    }

    pub fn symbol(&self, node: usize) -> Option<Symbol> {
        self.agent(node).map(|agent| agent.symbol)
    }

    pub fn take_cell(&mut self, node: usize) -> Option<Cell> {
        if let Kind::Agent(agent) = &mut self.kinds[node] { agent.cell.take() } else { None }
    }

    /// Removes a node. Its ports still tell, and follow, what they were connected to.
    pub fn remove(&mut self, node: usize) -> Kind {
        std::mem::replace(&mut self.kinds[node], Kind::Gone)
    }

    /// Wires up a right-hand side whose agents are `nodes`, in place of the removed ports `slots`.
    ///
    /// Each term is given a removed port that faces what the term stands for, and hands that over.
    /// This works in any order, also when the pair's own ports were connected to each other.
    pub fn splice(&mut self, net: &Net, nodes: &[usize], slots: &[End], int: impl Fn(Term) -> Option<Val>) {
        let mut second_ends: Vec<Option<End>> = vec![None; net.wires.len()];
        let mut facing = |graph: &mut Graph, term: Term| {
            let port = End::principal(graph.add(Kind::Gone, 1));
            match (term, int(term)) {
                (_, Some(val)) => graph.attach(Kind::Value(val), port),
                (Term::Slot(slot), _) => return slots[slot as usize],
                (Term::Node(node), _) => graph.connect(port, End::principal(nodes[node as usize])),
                (Term::Wire(wire), _) => {
                    let second = End::auxiliary(port.node, 0);
                    graph.connect(port, second);
                    return second_ends[wire as usize].replace(second).unwrap_or(port);
                }
                (Term::Int(_) | Term::Value(_), None) => unreachable!("integers have values"),
            }
            port
        };
        for (id, &node) in nodes.iter().enumerate() {
            for (index, &term) in net.ports(id as u32).iter().enumerate() {
                let port = facing(self, term);
                self.connect(End::auxiliary(node, index), self.peer(port));
            }
        }
        for &(left, right) in &net.links {
            let (left, right) = (facing(self, left), facing(self, right));
            self.connect(self.peer(left), self.peer(right));
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.kinds.len()).filter(|&node| !matches!(self.kinds[node], Kind::Gone))
    }

    /// The connections between two principal ports; all else hangs from these, or from a cycle.
    pub fn roots(&self) -> Vec<(usize, usize)> {
        let root = |node: usize| {
            let peer = self.peer(End::principal(node));
            (peer.port == 0 && node < peer.node).then_some((node, peer.node))
        };
        self.nodes().filter_map(root).collect()
    }
}
