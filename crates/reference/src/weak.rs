//! The weak strategy, as [`Strategy::Weak`](reknit_core::Strategy::Weak) defines it.
//!
//! `chain` holds a loose end, the node that it waits for, the node that this one waits for, and so on.
//! An interaction changes only what the last link sees, so the search goes on from there. A node stays
//! marked when it leaves the chain stuck: reaching a marked node means a circle or a known dead end.

use reknit_core::{RuleBook, Run, Stop};

use crate::interact::{Action, Status};
use crate::{Id, Kind, ReferenceEngine, Socket};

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

    /// The unmarked node whose interaction could bring something to this port.
    fn supplier(&self, socket: Socket) -> Option<Id> {
        let peer = self.graph.peer(socket)?;
        let settled = self.graph.is_principal(peer) || self.graph.kind(peer.node) == Some(Kind::End);
        (!settled && !self.graph.is_marked(peer.node)).then_some(peer.node)
    }
}
