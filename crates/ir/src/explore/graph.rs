//! The net that is known at one point of a function.

use std::rc::Rc;

use reknit_core::{Net, Symbol, Term};

use crate::expr::Num;
use crate::{Provenance, Spot, Val};

/// A port of a node. Port 0 is the principal one, and the only one of whatever is no agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Port {
    pub node: usize,
    pub port: usize,
}

impl Port {
    pub fn principal(node: usize) -> Port {
        Port { node, port: 0 }
    }

    pub fn auxiliary(node: usize, index: usize) -> Port {
        Port { node, port: index + 1 }
    }
}

/// A position in the order of work. The nodes that a rule makes extend the path of its pair.
pub(super) type Path = Rc<[u32]>;

/// What has been decided about an agent's next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Fresh,
    /// It is the function's own agent, so it cannot be left to a call.
    Root,
    /// It is left to a call.
    Called,
}

/// An agent that has no cell, so far.
#[derive(Clone, Debug)]
pub(super) struct Agent {
    pub symbol: Symbol,
    /// Whether it is a call, rather than data.
    pub acts: bool,
    pub stage: Stage,
    /// Whether its rule wants an integer that other work has yet to give.
    pub is_stalled: bool,
    /// Whether it is an `array.set` that has erased the old element already.
    pub has_vacated: bool,
    /// Whether it may be built in a spare cell.
    pub reuses: bool,
    /// How many of its symbol its right-hand side has.
    pub copies: usize,
    pub path: Path,
    /// The symbols whose rules were unfolded to make it.
    pub lineage: Rc<[Symbol]>,
    /// Where it is written.
    pub spot: Spot,
    /// The sides of the rule that made it.
    pub maker: Option<[Symbol; 2]>,
    /// The step that made it.
    pub provenance: Provenance,
}

/// What is known of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Int,
    /// It is a double, and gets a word only when it must.
    Float,
    Owned,
    /// Owned, and expected to wait for a result rather than to be one.
    Waiter,
    /// A leaf or a frozen word, which this hold keeps alive, or else a caller.
    Lent(Option<Val>),
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Agent(Agent),
    Word(Val, Class),
    /// The word so far after an address, which must be given what it is connected to.
    Place(Val, u32),
    /// The same for a result of the function. See [`Arg::Result`](crate::Arg::Result).
    Result(u32, Option<(Symbol, usize)>),
    Gone,
}

#[derive(Clone, Debug)]
struct Node {
    item: Item,
    /// Where its ports start in `peers`.
    first: usize,
    arity: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    peers: Vec<Port>,
}

impl From<Num> for Item {
    fn from(number: Num) -> Item {
        match number {
            Num::Int(val) => Item::Word(val, Class::Int),
            Num::Float(val) => Item::Word(val, Class::Float),
        }
    }
}

impl Graph {
    pub fn add(&mut self, item: Item, arity: usize) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { item, first: self.peers.len(), arity });
        self.peers.extend(std::iter::repeat_n(Port::principal(node), arity + 1));
        node
    }

    /// Adds something without auxiliary ports at the end `to`.
    pub fn attach(&mut self, item: Item, to: Port) -> usize {
        let node = self.add(item, 0);
        self.connect(Port::principal(node), to);
        node
    }

    /// Puts something without auxiliary ports in the stead of a port that is done with.
    pub fn replace(&mut self, port: Port, item: Item) -> usize {
        self.attach(item, self.peer(port))
    }

    pub fn connect(&mut self, a: Port, b: Port) {
        self.peers[self.nodes[a.node].first + a.port] = b;
        self.peers[self.nodes[b.node].first + b.port] = a;
    }

    pub fn peer(&self, end: Port) -> Port {
        self.peers[self.nodes[end.node].first + end.port]
    }

    /// The node whose principal port is connected to this end.
    pub fn child(&self, end: Port) -> Option<usize> {
        Some(self.peer(end)).filter(|peer| peer.port == 0).map(|peer| peer.node)
    }

    /// The auxiliary ports of a node.
    pub fn ports(&self, node: usize) -> impl DoubleEndedIterator<Item = Port> + ExactSizeIterator + use<> {
        (0..self.nodes[node].arity).map(move |index| Port::auxiliary(node, index))
    }

    pub fn arity(&self, node: usize) -> usize {
        self.nodes[node].arity
    }

    pub fn item(&self, node: usize) -> &Item {
        &self.nodes[node].item
    }

    pub fn item_mut(&mut self, node: usize) -> &mut Item {
        &mut self.nodes[node].item
    }

    pub fn agent(&self, node: usize) -> Option<&Agent> {
        if let Item::Agent(agent) = self.item(node) { Some(agent) } else { None }
    }

    pub fn agent_mut(&mut self, node: usize) -> Option<&mut Agent> {
        if let Item::Agent(agent) = self.item_mut(node) { Some(agent) } else { None }
    }

    pub fn word(&self, node: usize) -> Option<(Val, Class)> {
        if let Item::Word(val, class) = *self.item(node) { Some((val, class)) } else { None }
    }

    pub fn symbol(&self, node: usize) -> Option<Symbol> {
        self.agent(node).map(|agent| agent.symbol)
    }

    /// The same, or that of a float.
    pub fn known_symbol(&self, node: usize) -> Option<Symbol> {
        if let Some((_, Class::Float)) = self.word(node) { Some(Symbol::FLOAT) } else { self.symbol(node) }
    }

    /// The number that a node is known to be.
    pub fn number(&self, node: usize) -> Option<Num> {
        match self.word(node)? {
            (val, Class::Int) => Some(Num::Int(val)),
            (val, Class::Float) => Some(Num::Float(val)),
            _ => None,
        }
    }

    /// Removes the number at a port.
    pub fn remove_number(&mut self, port: Port) {
        self.remove(self.peer(port).node);
    }

    pub fn acts(&self, node: usize) -> bool {
        self.agent(node).is_some_and(|agent| agent.acts)
    }

    pub fn is_output(&self, node: usize) -> bool {
        matches!(self.item(node), Item::Place(..) | Item::Result(..))
    }

    /// Removes a node. Its ports still tell, and follow, what they were connected to.
    pub fn remove(&mut self, node: usize) -> Item {
        std::mem::replace(self.item_mut(node), Item::Gone)
    }

    /// More than any node's number.
    pub fn bound(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&node| !matches!(self.item(node), Item::Gone))
    }

    pub fn agents(&self) -> impl Iterator<Item = (usize, &Agent)> {
        (0..self.nodes.len()).filter_map(|node| Some((node, self.agent(node)?)))
    }

    /// The connections between two principal ports; all else hangs from these, or from a cycle.
    pub fn roots(&self) -> Vec<(usize, usize)> {
        let root =
            |node: usize| Some((node, self.child(Port::principal(node)).filter(|&other| node < other)?));
        self.nodes().filter_map(root).collect()
    }

    /// A node and all that hangs from it, parents first. It does not look into the calls that it finds.
    pub fn tree(&self, root: usize) -> Vec<usize> {
        let (mut tree, mut next) = (vec![root], 0);
        while let Some(&node) = tree.get(next) {
            next += 1;
            if node == root || !self.acts(node) {
                tree.extend(
                    self.ports(node).filter_map(|port| self.child(port)).filter(|&child| child != root),
                );
            }
        }
        tree
    }

    /// Whether a node heads data that is complete: only constructors and words.
    pub fn is_closed(&self, root: usize) -> bool {
        self.tree(root).into_iter().all(|node| {
            !self.acts(node)
                && !self.is_output(node)
                && self.ports(node).all(|port| self.child(port).is_some())
        })
    }

    /// The nearest call that a node hangs from, or else the top of its tree. It may be the node itself.
    pub fn head(&self, mut node: usize) -> usize {
        // The bound ends the climb in a vicious circle.
        for _ in 0..self.nodes.len() {
            let parent = self.peer(Port::principal(node));
            if self.acts(node) || parent.port == 0 {
                break;
            }
            node = parent.node;
        }
        node
    }

    /// Wires up a right-hand side whose agents are `nodes`, in place of the removed ports `slots`.
    ///
    /// Each term is given a removed port that faces what the term stands for, and hands that over.
    /// This works in any order, also when the pair's own ports were connected to each other.
    pub fn splice(
        &mut self,
        net: &Net,
        nodes: &[usize],
        slots: &[Port],
        number: impl Fn(Term) -> Option<Num>,
    ) {
        let mut second_ends: Vec<Option<Port>> = vec![None; net.wires.len()];
        let mut facing = |graph: &mut Graph, term: Term| {
            let port = Port::principal(graph.add(Item::Gone, 1));
            match (term, number(term)) {
                (_, Some(number)) => _ = graph.attach(number.into(), port),
                (Term::Slot(slot), _) => return slots[slot as usize],
                (Term::Node(node), _) => graph.connect(port, Port::principal(nodes[node as usize])),
                (Term::Wire(wire), _) => {
                    let second = Port::auxiliary(port.node, 0);
                    graph.connect(port, second);
                    return second_ends[wire as usize].replace(second).unwrap_or(port);
                }
                (Term::Int(_) | Term::Float(_) | Term::Value(_), None) => {
                    unreachable!("numbers have values")
                }
            }
            port
        };
        for (id, &node) in nodes.iter().enumerate() {
            for (index, &term) in net.ports(id as u32).iter().enumerate() {
                let port = facing(self, term);
                self.connect(Port::auxiliary(node, index), self.peer(port));
            }
        }
        for &(left, right) in &net.links {
            let (left, right) = (facing(self, left), facing(self, right));
            self.connect(self.peer(left), self.peer(right));
        }
    }

    /// Forgets the removed nodes. The others keep their order, but not their numbers.
    pub fn compact(&mut self) {
        let (old, mut numbers) = (std::mem::take(self), Vec::new());
        let mut count = 0;
        for node in &old.nodes {
            numbers.push(count);
            count += usize::from(!matches!(node.item, Item::Gone));
        }
        for node in old.nodes.into_iter().filter(|node| !matches!(node.item, Item::Gone)) {
            let (peers, first) = (&old.peers[node.first..=node.first + node.arity], self.peers.len());
            self.peers.extend(peers.iter().map(|peer| Port { node: numbers[peer.node], port: peer.port }));
            self.nodes.push(Node { first, ..node });
        }
    }
}
