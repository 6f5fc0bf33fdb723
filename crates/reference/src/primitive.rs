//! Primitives that have no rule. A term that one holds hangs from a joint with a single port.

use reknit_core::primitive::{Call, Heap, Held, Look, Wait, first_open};
use reknit_core::{Number, Port, RuleBook, Run, Stop, Symbol, View};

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
        self.term_at(port.into()).expect("the port shows an agent").port(1 + index).into()
    }
}

/// The graph, with a list of the agents that are added to it.
struct Workspace<'a> {
    graph: &'a mut Graph,
    made: &'a mut Vec<Id>,
}

impl Workspace<'_> {
    fn add(&mut self, kind: Kind, ports: usize) -> Result<Id, Stop> {
        let node = self.graph.add(kind, ports).map_err(|Full| Stop::Memory(Vec::new()))?;
        self.made.extend(matches!(kind, Kind::Agent(_)).then_some(node));
        Ok(node)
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
        (1..).zip(ports).for_each(|(port, term)| self.put(node.port(port).into(), term));
        self.hold(node.port(0))
    }

    fn own(&mut self, _: Port) -> Result<(), Stop> {
        Ok(())
    }

    fn take(&mut self, port: Port) -> Result<Held, Stop> {
        let handle = self.add(Kind::Joint, 1)?.port(0);
        self.graph.hand_over(port.into(), handle);
        Ok(Held(Port::from(handle).0))
    }

    fn put(&mut self, port: Port, term: Held) {
        let handle = Socket::from(Port(term.0));
        self.graph.hand_over(handle, port.into());
        self.graph.remove(handle.node);
    }

    fn copy(&mut self, port: Port) -> Result<Held, Stop> {
        let dup = self.add(Kind::Agent(Symbol::DUP), 3)?;
        self.graph.hand_over(port.into(), dup.port(0));
        self.graph.connect(dup.port(1), port.into());
        self.hold(dup.port(2))
    }

    fn erase(&mut self, term: Held) -> Result<(), Stop> {
        let eraser = self.add(Kind::Agent(Symbol::ERASER), 1)?;
        self.put(eraser.port(0).into(), term);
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
        let heap = &mut Workspace { graph: &mut self.graph, made: &mut self.builder.agents };
        let done =
            primitive.run(&mut Call { heap, symbols, run, symbol, inputs: &inputs, outputs: &mut outputs });
        let done = done.and_then(|()| {
            // An output may be wired to what the primitive holds, so each goes through a joint.
            for (port, term) in (1..).zip(outputs) {
                let joint = heap.add(Kind::Joint, 2)?;
                heap.put(joint.port(0).into(), term);
                heap.graph.hand_over(agent.port(port), joint.port(1));
                dissolve(heap.graph, joint);
            }
            Ok(())
        });
        done.map_err(|stop| if let Stop::Memory(_) = stop { self.full() } else { stop })?;
        self.graph.free_term(agent);
        Ok(())
    }
}
