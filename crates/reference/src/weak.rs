//! The weak strategy, as [`Strategy::Weak`](reknit_core::Strategy::Weak) defines it.
//!
//! `chain` holds a loose end, the node that it waits for, the node that this one waits for, and so on.
//! An interaction changes only what the last link sees, so the search goes on from there. A node stays
//! marked when it leaves the chain stuck: reaching a marked node means a circle or a known dead end.

use reknit_core::{Port, RuleBook, Run, Stop};

use crate::interact::{Action, Status};
use crate::{Id, Kind, Pair, ReferenceEngine, Socket};

impl ReferenceEngine {
    pub(crate) fn reduce_weakly(&mut self, book: &RuleBook, run: &Run) -> Result<(), Stop> {
        self.graph.start_walk();
        let mut chain: Vec<Id> = Vec::new();
        for &end in run.interface {
            let end = Socket::from(end).node;
            chain.push(end);
            while let Some(&node) = chain.last() {
                let awaited = match self.pair_of(node).map(|pair| self.status(book, pair)) {
                    Some(Status::Faulty(fault)) => return Err(Stop::Fault(fault)),
                    Some(Status::Ready(action)) => {
                        self.perform_counted(book, &action, run)?;
                        // An array outlives its interactions, and may have to be followed again.
                        self.graph.unmark(node);
                        chain.pop();
                        if let Action::Merger(..) = action {
                            // What one inlet delivers may free what the other was stuck on.
                            self.graph.start_walk();
                            chain.truncate(1);
                        }
                        continue;
                    }
                    Some(Status::Waiting(socket)) => self.supplier(socket),
                    None if matches!(self.graph.kind(node), Some(Kind::Hub { .. })) => {
                        self.supplier(node.port(1)).or_else(|| self.supplier(node.port(2)))
                    }
                    None => self.supplier(node.port(0)),
                };
                match awaited {
                    Some(awaited) => {
                        chain.try_reserve(1).map_err(|_| self.full())?;
                        self.graph.mark(awaited);
                        chain.push(awaited);
                    }
                    None => drop(chain.pop()),
                }
            }
        }
        Ok(())
    }

    /// The ready pairs that these loose ends ask for, in the order in which the weak strategy comes to them.
    pub fn demanded_pairs(&mut self, book: &RuleBook, interface: &[Port]) -> Vec<Pair> {
        self.graph.start_walk();
        let mut pending: Vec<Id> = interface.iter().rev().map(|&end| Socket::from(end).node).collect();
        let mut pairs = Vec::new();
        while let Some(node) = pending.pop() {
            if self.graph.is_marked(node) {
                continue;
            }
            self.graph.mark(node);
            match self.awaited_by(book, node) {
                Ok(awaited) => pending.extend(awaited.into_iter().rev()),
                Err(pair) => {
                    self.graph.mark(pair.0[1]);
                    pairs.push(pair);
                }
            }
        }
        pairs
    }

    /// The nodes whose interactions could bring this one what it waits for. If it need not wait, its pair.
    pub fn awaited_by(&mut self, book: &RuleBook, node: Id) -> Result<Vec<Id>, Pair> {
        let sockets = match self.pair_of(node).map(|pair| (pair, self.status(book, pair))) {
            Some((_, Status::Waiting(socket))) => vec![socket],
            Some((pair, _)) => return Err(pair),
            None if matches!(self.graph.kind(node), Some(Kind::Hub { .. })) => {
                vec![node.port(1), node.port(2)]
            }
            None => vec![node.port(0)],
        };
        Ok(sockets.into_iter().filter_map(|socket| self.unsettled(socket)).collect())
    }

    /// The node whose interaction could bring something to this port.
    fn unsettled(&self, socket: Socket) -> Option<Id> {
        let peer = self.graph.peer(socket)?;
        let settled = self.graph.is_principal(peer) || self.graph.kind(peer.node) == Some(Kind::End);
        (!settled).then_some(peer.node)
    }

    /// The same, unless it is marked.
    fn supplier(&self, socket: Socket) -> Option<Id> {
        self.unsettled(socket).filter(|&node| !self.graph.is_marked(node))
    }
}
