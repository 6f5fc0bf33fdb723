//! `Merger`, whose two inlets share one output and so cannot be written as rules.

use reknit_core::{Symbol, Urgency};

use crate::graph::Full;
use crate::{Graph, Id, Kind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MergerStep {
    /// `Merger(r) >< (a,b)`.
    Start,
    /// An inlet meets `x:xs`.
    Element,
    /// An inlet meets `[]`.
    Close,
}

impl MergerStep {
    pub fn of(merger: Symbol, data: Symbol) -> Option<MergerStep> {
        match (merger, data) {
            (Symbol::MERGER, Symbol::PAIR) => Some(MergerStep::Start),
            (Symbol::MERGER_INLET, Symbol::CONS) => Some(MergerStep::Element),
            (Symbol::MERGER_INLET, Symbol::NIL) => Some(MergerStep::Close),
            _ => None,
        }
    }

    pub fn urgency(self) -> Urgency {
        if self == MergerStep::Close { Urgency::Shrinks } else { Urgency::Keeps }
    }

    /// Replaces the pair, and lists the new agents in `made`.
    pub fn perform(self, graph: &mut Graph, [merger, data]: [Id; 2], made: &mut Vec<Id>) -> Result<(), Full> {
        made.clear();
        match self {
            MergerStep::Start => {
                let hub = graph.add(Kind::Hub { half_closed: false }, 3)?;
                graph.hand_over(merger.port(1), hub.port(0));
                for port in [1, 2] {
                    let inlet = graph.add(Kind::Agent(Symbol::MERGER_INLET), 2)?;
                    graph.connect(inlet.port(1), hub.port(port));
                    graph.hand_over(data.port(port), inlet.port(0));
                    made.push(inlet);
                }
            }
            MergerStep::Element => {
                let hub = hub_of(graph, merger);
                let cell = graph.add(Kind::Agent(Symbol::CONS), 3)?;
                let inlet = graph.add(Kind::Agent(Symbol::MERGER_INLET), 2)?;
                graph.hand_over(hub.port(0), cell.port(0));
                graph.hand_over(data.port(1), cell.port(1));
                graph.connect(cell.port(2), hub.port(0));
                graph.hand_over(data.port(2), inlet.port(0));
                // The other inlet moves to the front, where the weak strategy asks first.
                if graph.unplug(merger.port(1)) == Some(hub.port(1)) {
                    graph.hand_over(hub.port(2), hub.port(1));
                }
                graph.connect(inlet.port(1), hub.port(2));
                made.extend([cell, inlet]);
            }
            MergerStep::Close => {
                let hub = hub_of(graph, merger);
                if graph.kind(hub) == Some(Kind::Hub { half_closed: true }) {
                    let nil = graph.add(Kind::Agent(Symbol::NIL), 1)?;
                    graph.hand_over(hub.port(0), nil.port(0));
                    graph.remove(hub);
                    made.push(nil);
                } else {
                    graph.set_kind(hub, Kind::Hub { half_closed: true });
                }
            }
        }
        graph.remove(merger);
        graph.remove(data);
        Ok(())
    }
}

pub(crate) fn hub_of(graph: &Graph, inlet: Id) -> Id {
    graph.peer(inlet.port(1)).expect("a hub outlives its inlets").node
}
