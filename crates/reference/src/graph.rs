//! The port graph: nodes whose ports name each other.

use std::collections::TryReserveError;
use std::num::NonZeroU32;

use reknit_core::{MAX_PORTS, Number, Port, Symbol};

use rustc_hash::FxHashMap;

use crate::agenda::{Agenda, List};
use crate::array::{Array, Arrays};
use crate::shelves::Shelved;

/// A node. It keeps its id while it lives; a later interaction may give that id to a new node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(NonZeroU32);

impl Id {
    /// A small number: ids are dense.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    fn from_index(index: usize) -> Option<Id> {
        NonZeroU32::new(u32::try_from(index + 1).ok()?).map(Id)
    }

    /// One of the node's ports.
    pub fn port(self, port: usize) -> Socket {
        Socket { node: self, port: port as u32 }
    }
}

/// One port of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Socket {
    /// The node.
    pub node: Id,
    /// On an agent or an integer, 0 is the principal port and the auxiliary ones count from 1.
    pub port: u32,
}

impl Socket {
    pub(crate) fn next(self) -> Socket {
        Socket { port: self.port + 1, ..self }
    }
}

impl From<Socket> for Port {
    fn from(socket: Socket) -> Port {
        Port((socket.node.index() as u64) << 32 | u64::from(socket.port))
    }
}

impl From<Port> for Socket {
    fn from(port: Port) -> Socket {
        Socket { node: Id(NonZeroU32::MIN.saturating_add((port.0 >> 32) as u32)), port: port.0 as u32 }
    }
}

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An agent. A merger's inlet has one auxiliary port, which leads to its [`Kind::Hub`].
    Agent(Symbol),
    /// A number, with only a principal port.
    Number(Number),
    /// A loose end, with one port. Its [`Port`] converts to and from that [`Socket`].
    End,
    /// A running merger. Port 0 is the end of the list so far; 1 and 2 lead to the inlets.
    Hub {
        /// Whether one of the inputs has ended.
        half_closed: bool,
    },
    /// A piece of wire with two ports. None is left between interactions.
    Joint,
    /// Holds, on its one port, a closed term that arrays share.
    Shelf,
}

/// The limit on memory is reached, or the system has no more.
pub(crate) struct Full;

impl From<TryReserveError> for Full {
    fn from(_: TryReserveError) -> Full {
        Full
    }
}

#[derive(Clone)]
pub(crate) struct Node {
    /// None on a free list.
    kind: Option<Kind>,
    first_port: u32,
    /// Those in `peers`. An [`Array`] keeps the ports of its elements itself.
    ports: u16,
    /// The port whose term a pair is waiting for, or 0.
    awaits: u16,
    /// Threads a free list, or the stack of a walk that must not allocate.
    pub next: Option<Id>,
    /// The last walk that came here.
    mark: u32,
}

/// The whole net.
#[derive(Clone)]
pub struct Graph {
    nodes: Vec<Node>,
    /// The far end of each port; none if what was there has been freed.
    peers: Vec<Option<Socket>>,
    /// By number of ports.
    free_lists: Vec<Option<Id>>,
    walk: u32,
    agents: u64,
    leaves: u64,
    pub(crate) bytes: u64,
    max_bytes: u64,
    pub(crate) allocations: u64,
    pub(crate) agenda: Agenda,
    /// By node that awaits a term deep in the input of a primitive, that primitive.
    pub(crate) waiters: FxHashMap<Id, Id>,
    pub(crate) arrays: Arrays,
}

fn node_bytes(kind: Kind, ports: usize) -> u64 {
    let record = match kind {
        Kind::Agent(Symbol::ARRAY) => size_of::<(Id, Array)>(),
        Kind::Shelf => Shelved::BYTES,
        _ => 0,
    };
    (size_of::<Node>() + Agenda::BYTES_PER_NODE + record + ports * size_of::<Option<Socket>>()) as u64
}

fn is_leaf(kind: Kind, ports: usize) -> bool {
    ports == 1 && matches!(kind, Kind::Agent(symbol) if symbol != Symbol::ARRAY)
}

impl Graph {
    pub(crate) fn new(max_bytes: Option<u64>) -> Graph {
        Graph {
            nodes: Vec::new(),
            peers: Vec::new(),
            free_lists: vec![None; MAX_PORTS + 2],
            walk: 0,
            agents: 0,
            leaves: 0,
            bytes: 0,
            max_bytes: max_bytes.unwrap_or(u64::MAX),
            allocations: 0,
            agenda: Agenda::default(),
            waiters: FxHashMap::default(),
            arrays: Arrays::default(),
        }
    }

    /// Every live node, by rising id.
    pub fn nodes(&self) -> impl Iterator<Item = (Id, Kind)> {
        self.ids().filter_map(|id| Some((id, self.kind(id)?)))
    }

    /// What the node is; none if it no longer lives.
    pub fn kind(&self, node: Id) -> Option<Kind> {
        self.nodes.get(node.index())?.kind
    }

    /// The number of a live node's ports, port 0 included.
    pub fn ports(&self, node: Id) -> usize {
        self.array(node).map_or(usize::from(self.nodes[node.index()].ports), |array| 1 + array.length())
    }

    /// The first of a node's ports from this one on that has no element on a shelf.
    pub(crate) fn next_port(&self, from: Socket) -> Option<Socket> {
        if self.position(from).is_some() {
            return Some(from);
        }
        self.array(from.node)?.wired.range(from.port..).next().map(|(&port, _)| Socket { port, ..from })
    }

    /// The other end of the wire at a live node's port; none if what was there has been freed.
    pub fn peer(&self, socket: Socket) -> Option<Socket> {
        match self.position(socket) {
            Some(position) => self.peers[position],
            None => *self.array(socket.node)?.wired.get(&socket.port)?,
        }
    }

    /// Whether this is the principal port of an agent or an integer.
    pub fn is_principal(&self, socket: Socket) -> bool {
        socket.port == 0 && matches!(self.kind(socket.node), Some(Kind::Agent(_) | Kind::Number(_)))
    }

    /// The agent or integer whose principal port is at the other end of the wire.
    pub fn term_at(&self, socket: Socket) -> Option<Id> {
        self.peer(socket).filter(|&peer| self.is_principal(peer)).map(|peer| peer.node)
    }

    /// The number of live agents. Integers and loose ends are not agents.
    pub fn agents(&self) -> u64 {
        self.agents
    }

    /// Those of them that have no auxiliary port, and are no array.
    pub fn leaves(&self) -> u64 {
        self.leaves
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether nodes with so many more ports may fit.
    pub(crate) fn has_room(&self, ports: u64) -> bool {
        ports < u64::from(u32::MAX) && self.fits(ports * size_of::<Option<Socket>>() as u64)
    }

    pub(crate) fn fits(&self, bytes: u64) -> bool {
        self.bytes.saturating_add(bytes) <= self.max_bytes
    }

    /// Every id in use or on a free list.
    pub(crate) fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.nodes.len()).filter_map(Id::from_index)
    }

    pub(crate) fn node(&mut self, node: Id) -> &mut Node {
        &mut self.nodes[node.index()]
    }

    /// None for the port of an element.
    fn position(&self, socket: Socket) -> Option<usize> {
        let node = &self.nodes[socket.node.index()];
        (socket.port < u32::from(node.ports)).then(|| node.first_port as usize + socket.port as usize)
    }

    fn set_peer(&mut self, socket: Socket, peer: Option<Socket>) {
        match self.position(socket) {
            Some(position) => self.peers[position] = peer,
            None => _ = self.array_mut(socket.node).wired.insert(socket.port, peer),
        }
    }

    fn awaited(&self, node: Id) -> u32 {
        self.array(node).map_or(self.nodes[node.index()].awaits.into(), |array| array.awaits)
    }

    /// Notes that a pair waits for a term at this port. Port 0 ends the wait.
    pub(crate) fn await_at(&mut self, socket: Socket) {
        match self.array(socket.node) {
            Some(_) => self.array_mut(socket.node).awaits = socket.port,
            None => self.node(socket.node).awaits = socket.port as u16,
        }
    }

    /// Makes a node whose ports lead nowhere.
    pub(crate) fn add(&mut self, kind: Kind, ports: usize) -> Result<Id, Full> {
        if kind == Kind::Agent(Symbol::ARRAY) {
            self.add_array(ports - 1)
        } else {
            self.add_node(kind, ports)
        }
    }

    pub(crate) fn add_node(&mut self, kind: Kind, ports: usize) -> Result<Id, Full> {
        if !self.fits(node_bytes(kind, ports)) {
            return Err(Full);
        }
        let id = match self.free_lists[ports] {
            Some(id) => id,
            None => self.grow(ports)?,
        };
        let node = &mut self.nodes[id.index()];
        self.free_lists[ports] = node.next;
        *node = Node { kind: Some(kind), awaits: 0, next: None, mark: 0, ..*node };
        self.bytes += node_bytes(kind, ports);
        self.agents += u64::from(matches!(kind, Kind::Agent(_)));
        self.leaves += u64::from(is_leaf(kind, ports));
        self.allocations += u64::from(kind != Kind::Joint);
        Ok(id)
    }

    fn grow(&mut self, ports: usize) -> Result<Id, Full> {
        let id = Id::from_index(self.nodes.len()).ok_or(Full)?;
        let first_port = u32::try_from(self.peers.len()).map_err(|_| Full)?;
        self.nodes.try_reserve(1)?;
        self.peers.try_reserve(ports)?;
        self.agenda.cover(self.nodes.len() + 1)?;
        self.nodes.push(Node { kind: None, first_port, ports: ports as u16, awaits: 0, next: None, mark: 0 });
        self.peers.resize(self.peers.len() + ports, None);
        Ok(id)
    }

    /// Frees a node. The wires that it still has then lead nowhere.
    pub(crate) fn remove(&mut self, id: Id) {
        let mut from = id.port(0);
        while let Some(socket) = self.next_port(from) {
            self.unplug(socket);
            from = socket.next();
        }
        self.agenda.remove(id);
        let (kind, ports) = (self.kind(id).expect("it lives"), usize::from(self.node(id).ports));
        if kind == Kind::Agent(Symbol::ARRAY) {
            self.forget_array(id);
        }
        self.bytes -= node_bytes(kind, ports);
        self.leaves -= u64::from(is_leaf(kind, ports));
        let node = &mut self.nodes[id.index()];
        self.agents -= u64::from(matches!(node.kind.take(), Some(Kind::Agent(_))));
        node.next = self.free_lists[ports].replace(id);
    }

    pub(crate) fn set_kind(&mut self, id: Id, kind: Kind) {
        self.node(id).kind = Some(kind);
    }

    /// Cuts the wire at a port, and returns its other end.
    pub(crate) fn unplug(&mut self, socket: Socket) -> Option<Socket> {
        let peer = self.peer(socket)?;
        for end in [socket, peer] {
            self.set_peer(end, None);
        }
        Some(peer)
    }

    /// Moves the wire at `from` to the free port `to`.
    pub(crate) fn hand_over(&mut self, from: Socket, to: Socket) {
        if let Some(peer) = self.unplug(from) {
            self.connect(to, peer);
        }
    }

    /// Joins two free ports. If that makes a pair, or ends a pair's wait, the pair goes on the agenda.
    pub(crate) fn connect(&mut self, a: Socket, b: Socket) {
        for (end, peer) in [(a, b), (b, a)] {
            self.set_peer(end, Some(peer));
            if end.port != 0 && end.port == self.awaited(end.node) && self.is_principal(peer) {
                self.await_at(end.node.port(0));
                self.agenda.put(List::Unsorted, self.waiters.remove(&end.node).unwrap_or(end.node));
            }
        }
        if self.is_principal(a) && self.is_principal(b) {
            self.agenda.put(List::Unsorted, a.node);
        }
    }

    /// Forgets all marks.
    pub(crate) fn start_walk(&mut self) {
        if self.walk == u32::MAX {
            self.nodes.iter_mut().for_each(|node| node.mark = 0);
            self.walk = 0;
        }
        self.walk += 1;
    }

    pub(crate) fn mark(&mut self, node: Id) {
        self.nodes[node.index()].mark = self.walk;
    }

    pub(crate) fn unmark(&mut self, node: Id) {
        self.nodes[node.index()].mark = 0;
    }

    pub(crate) fn is_marked(&self, node: Id) -> bool {
        self.nodes[node.index()].mark == self.walk
    }
}
