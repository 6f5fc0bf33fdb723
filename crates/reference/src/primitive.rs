//! Primitives that have no rule. A term that one holds hangs from a joint with a single port.

use std::sync::atomic::Ordering::Relaxed;

use reknit_core::primitive::{Call, Heap, Held, Look, OwnedPort, Wait, first_open};
use reknit_core::{Number, Port, RuleBook, Run, Sharing, Stop, Symbol, View};

use crate::build::dissolve;
use crate::graph::Full;
use crate::interact::{Action, Status};
use crate::{Graph, Id, Kind, ReferenceEngine, Socket};

impl Look for Graph {
    fn view(&self, port: Port) -> View {
        let near = Socket::from(port);
        match self.term_at(near).and_then(|term| self.kind(term)) {
            Some(Kind::Number(number)) => number.into(),
            Some(Kind::Agent(symbol)) => View::Agent(symbol),
            _ => View::Open(Port::from(self.peer(near).map_or(near, |far| far.min(near))).0),
        }
    }

    fn child(&self, port: Port, index: usize) -> Port {
        let socket = self.agent_at(port).port(1 + index);
        self.shelved(socket).map_or(socket, |element| element.shelf.port(0)).into()
    }

    fn length(&self, array: Port) -> usize {
        self.ports(self.agent_at(array)) - 1
    }

    fn sharing(&self, port: Port) -> Sharing {
        let socket = Socket::from(port);
        match self.term_at(socket).and_then(|term| self.array(term)) {
            _ if self.kind(socket.node) == Some(Kind::Shelf) => Sharing::Shared(port.0),
            Some(array) if array.wired.is_empty() => Sharing::Closed,
            _ => Sharing::Unknown,
        }
    }
}

impl Graph {
    fn agent_at(&self, port: Port) -> Id {
        self.term_at(port.into()).expect("the port shows an agent")
    }
}

/// The census is added later.
impl From<Full> for Stop {
    fn from(_: Full) -> Stop {
        Stop::Memory(Vec::new())
    }
}

/// The graph, with a list of the agents that are added to it.
struct Workspace<'a> {
    graph: &'a mut Graph,
    made: &'a mut Vec<Id>,
    book: &'a RuleBook,
    run: &'a Run<'a>,
    /// Whether a new array may share its elements.
    shelves: bool,
}

impl Workspace<'_> {
    fn add(&mut self, kind: Kind, ports: usize) -> Result<Id, Stop> {
        let node = self.graph.add(kind, ports)?;
        self.made.extend(matches!(kind, Kind::Agent(_)).then_some(node));
        Ok(node)
    }

    fn place(&mut self, socket: Socket, term: Held) {
        let handle = Socket::from(Port(term.0));
        self.graph.hand_over(handle, socket);
        self.graph.remove(handle.node);
    }

    fn take_at(&mut self, socket: Socket) -> Result<Held, Stop> {
        let handle = self.add(Kind::Joint, 1)?.port(0);
        self.graph.hand_over(socket, handle);
        Ok(Held(Port::from(handle).0))
    }

    fn copy_at(&mut self, socket: Socket) -> Result<Held, Stop> {
        let dup = self.add(Kind::Agent(Symbol::DUP), 3)?;
        self.graph.hand_over(socket, dup.port(0));
        self.graph.connect(dup.port(1), socket);
        self.hold(dup.port(2))
    }

    /// Holds what is behind a free port.
    fn hold(&mut self, socket: Socket) -> Result<Held, Stop> {
        let handle = self.add(Kind::Joint, 1)?.port(0);
        self.graph.connect(handle, socket);
        Ok(Held(Port::from(handle).0))
    }
}

impl Look for Workspace<'_> {
    fn view(&self, port: Port) -> View {
        self.graph.view(port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        self.graph.child(port, index)
    }

    fn length(&self, array: Port) -> usize {
        self.graph.length(array)
    }

    fn sharing(&self, port: Port) -> Sharing {
        self.graph.sharing(port)
    }
}

impl Heap for Workspace<'_> {
    fn number(&mut self, number: Number) -> Result<Held, Stop> {
        let node = self.add(Kind::Number(number), 1)?;
        self.hold(node.port(0))
    }

    fn agent(
        &mut self,
        symbol: Symbol,
        ports: &mut dyn ExactSizeIterator<Item = Held>,
    ) -> Result<Held, Stop> {
        let node = self.add(Kind::Agent(symbol), 1 + ports.len())?;
        (1..).zip(ports).for_each(|(port, term)| self.place(node.port(port), term));
        self.hold(node.port(0))
    }

    fn take(&mut self, port: OwnedPort) -> Result<Held, Stop> {
        self.take_at(port.port().into())
    }

    fn put(&mut self, port: OwnedPort, term: Held) {
        self.place(port.port().into(), term);
    }

    fn copy(&mut self, port: OwnedPort) -> Result<Held, Stop> {
        self.copy_at(port.port().into())
    }

    fn new_array(&mut self, length: usize, value: OwnedPort) -> Result<Held, Stop> {
        if self.shelves
            && let Some(array) = self.graph.add_shelved_array(length, value.port().into(), self.book)?
        {
            return self.hold(array.port(0));
        }
        let array = self.add(Kind::Agent(Symbol::ARRAY), 1 + length)?;
        for port in 1..=length {
            if self.run.control.interrupt.load(Relaxed) {
                return Err(Stop::Interrupted);
            }
            let copy = self.copy(value)?;
            self.place(array.port(port), copy);
        }
        self.hold(array.port(0))
    }

    fn element(&mut self, array: OwnedPort, index: usize) -> Result<Held, Stop> {
        let socket = self.graph.agent_at(array.port()).port(1 + index);
        match self.graph.copy_from_shelf(socket)? {
            Some(copy) => self.hold(copy.port(0)),
            None => self.copy_at(socket),
        }
    }

    fn exchange(&mut self, array: OwnedPort, index: usize, term: Held) -> Result<Held, Stop> {
        let socket = self.graph.agent_at(array.port()).port(1 + index);
        self.graph.unshelve(socket)?;
        let old = self.take_at(socket)?;
        self.place(socket, term);
        Ok(old)
    }

    fn push(&mut self, array: OwnedPort, term: Held) -> Result<(), Stop> {
        let socket = self.graph.add_last_port(self.graph.agent_at(array.port()))?;
        self.place(socket, term);
        Ok(())
    }

    fn pop(&mut self, array: OwnedPort) -> Result<Held, Stop> {
        let node = self.graph.agent_at(array.port());
        let socket = node.port(self.graph.ports(node) - 1);
        self.graph.unshelve(socket)?;
        let last = self.take_at(socket)?;
        self.graph.remove_last_port(node);
        Ok(last)
    }

    fn erase(&mut self, term: Held) -> Result<(), Stop> {
        let eraser = self.add(Kind::Agent(Symbol::ERASER), 1)?;
        self.place(eraser.port(0), term);
        Ok(())
    }

    fn reserve(&mut self, ports: u64) -> Result<(), Stop> {
        if self.graph.has_room(ports) { Ok(()) } else { Err(Stop::Memory(Vec::new())) }
    }

    fn promise(&mut self) -> Result<(Held, Port), Stop> {
        let end = self.add(Kind::End, 1)?.port(0);
        Ok((self.hold(end)?, end.into()))
    }
}

impl ReferenceEngine {
    /// The ports of a primitive's inputs.
    fn inputs(&self, agent: Id, outputs: usize) -> Vec<Port> {
        (1 + outputs..self.graph.ports(agent)).chain([0]).map(|port| agent.port(port).into()).collect()
    }

    /// None unless one of the two is a primitive.
    pub(crate) fn primitive_status(&mut self, book: &RuleBook, [a, b]: [Id; 2]) -> Option<Status> {
        let acts = |nodes: [Id; 2]| Some((book.symbols.ruleless(self.symbol(nodes[0]))?, nodes));
        let (primitive, nodes @ [agent, _]) = acts([a, b]).or_else(|| acts([b, a]))?;
        let mut unseen = self.unseen.remove(&agent).unwrap_or_default();
        loop {
            if let Some(port) = first_open(&self.graph, &book.symbols, &mut unseen) {
                unseen.push(port);
                self.unseen.insert(agent, unseen);
                return Some(Status::Waiting(port.into()));
            }
            let inputs = self.inputs(agent, primitive.outputs);
            return Some(match primitive.obstacle(&self.graph, &book.symbols, self.symbol(agent), &inputs) {
                Ok(None) => Status::Ready(Action::Primitive(nodes)),
                Ok(Some(Wait::At(port))) => Status::Waiting(port.into()),
                Ok(Some(Wait::Below(port))) => {
                    unseen.push(port);
                    continue;
                }
                Err(fault) => Status::Faulty(fault),
            });
        }
    }

    pub(crate) fn run_primitive(
        &mut self,
        book: &RuleBook,
        nodes @ [agent, _]: [Id; 2],
        run: &Run,
    ) -> Result<(), Stop> {
        let (symbol, symbols) = (self.symbol(agent), &book.symbols);
        let primitive = symbols.ruleless(symbol).expect("the pair is ready");
        let (inputs, mut outputs) = (self.inputs(agent, primitive.outputs), Vec::new());
        self.builder.agents.clear();
        // The partner may live on.
        nodes.into_iter().for_each(|node| self.graph.agenda.remove(node));
        let heap = &mut Workspace {
            graph: &mut self.graph,
            made: &mut self.builder.agents,
            book,
            run,
            shelves: self.shelves,
        };
        let done =
            primitive.run(&mut Call { heap, symbols, run, symbol, inputs: &inputs, outputs: &mut outputs });
        let done = done.and_then(|()| {
            // An output may be wired to what the primitive holds, so each goes through a joint.
            for (port, term) in (1..).zip(outputs) {
                let joint = heap.add(Kind::Joint, 2)?;
                heap.place(joint.port(0), term);
                heap.graph.hand_over(agent.port(port), joint.port(1));
                dissolve(heap.graph, joint);
            }
            Ok(())
        });
        done.map_err(|stop| if stop == Stop::Memory(Vec::new()) { self.full() } else { stop })?;
        self.graph.free_term(agent);
        Ok(())
    }
}
