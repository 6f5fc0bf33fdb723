//! Adds a right-hand side or a top-level net to the graph.
//!
//! Every name becomes a joint, a node with a port for each of the name's two occurrences. When all is
//! connected, each joint is replaced by a plain wire. So chains and loops of names need no special case.

use reknit_core::{Net, Number, Term};

use crate::graph::Full;
use crate::{Graph, Id, Kind, Socket};

/// What a slot stands for.
#[derive(Clone, Copy)]
pub(crate) enum Binding {
    /// A number, copied for each use.
    Number(Number),
    /// The wire at a port that is about to go.
    Wire(Socket),
}

/// The working lists of a build, kept to spare their allocation.
#[derive(Clone, Default)]
pub(crate) struct Builder {
    /// Set before a build: by slot.
    pub slots: Vec<Binding>,
    /// Set before a build: the net's values.
    pub values: Vec<Number>,
    /// After a build: the new agents, by `NodeId`.
    pub agents: Vec<Id>,
    /// One for each slot, then one for each wire.
    joints: Vec<Id>,
}

impl Builder {
    pub fn build(&mut self, graph: &mut Graph, net: &Net) -> Result<(), Full> {
        self.agents.clear();
        self.agents.try_reserve(net.nodes.len())?;
        for (index, node) in net.nodes.iter().enumerate() {
            self.agents.push(graph.add(Kind::Agent(node.symbol), 1 + net.ports(index as u32).len())?);
        }
        self.joints.clear();
        self.joints.try_reserve(self.slots.len() + net.wires.len())?;
        for _ in 0..self.slots.len() + net.wires.len() {
            self.joints.push(graph.add(Kind::Joint, 2)?);
        }

        for (index, agent) in self.agents.iter().enumerate() {
            for (port, &term) in net.ports(index as u32).iter().enumerate() {
                let socket = self.socket(graph, term, None)?;
                graph.connect(agent.port(1 + port), socket);
            }
        }
        for &(left, right) in &net.links {
            let left = self.socket(graph, left, None)?;
            let right = self.socket(graph, right, Some(left))?;
            graph.connect(left, right);
        }
        for (slot, joint) in self.slots.iter().zip(&self.joints) {
            if let Binding::Wire(old) = *slot {
                graph.hand_over(old, joint.port(1));
            }
        }

        for &joint in &self.joints {
            dissolve(graph, joint);
        }
        Ok(())
    }

    /// The free port that a term stands for. `taken` is spoken for, though not yet connected.
    fn socket(&self, graph: &mut Graph, term: Term, taken: Option<Socket>) -> Result<Socket, Full> {
        let number = match term {
            Term::Node(node) => return Ok(self.agents[node as usize].port(0)),
            Term::Wire(wire) => {
                let joint = self.joints[self.slots.len() + wire as usize];
                let second = graph.peer(joint.port(0)).is_some() || taken == Some(joint.port(0));
                return Ok(joint.port(usize::from(second)));
            }
            Term::Slot(slot) => match self.slots[slot as usize] {
                Binding::Wire(_) => return Ok(self.joints[slot as usize].port(0)),
                Binding::Number(number) => number,
            },
            Term::Int(value) => Number::Int(value),
            Term::Float(value) => Number::Float(value),
            Term::Value(value) => self.values[value as usize],
        };
        Ok(graph.add(Kind::Number(number), 1)?.port(0))
    }
}

/// A joint that leads back to itself is a closed loop of wire, and just goes.
pub(crate) fn dissolve(graph: &mut Graph, joint: Id) {
    if let [Some(first), Some(second)] = [0, 1].map(|port| graph.unplug(joint.port(port))) {
        graph.connect(first, second);
    }
    graph.remove(joint);
}
