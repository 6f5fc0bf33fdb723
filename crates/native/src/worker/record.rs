//! Records a reduction for the simulator: its interactions in the serial order, and which waits for which.

use std::sync::Mutex;

use reknit_core::Stop;
use reknit_ir::Word;
use reknit_schedule::graph::{Graph, Step, StepId};
use reknit_schedule::{Net, Tasks as _};
use rustc_hash::FxHashMap;

use super::Worker;
use crate::memory::Ports;
use crate::net::{Pair, view};
use crate::sync::lock;

/// What a step finds at the end of a wire, and the step that has put it there.
type Arrival = (Word, StepId);

impl Worker<'_> {
    pub(super) fn record(&mut self, longest: &Mutex<Graph>) -> Result<(), Stop> {
        let mut graph = vec![Step { turns: 1, ..Step::default() }];
        let mut fillers: FxHashMap<Word, StepId> = FxHashMap::default();
        let (mut pending, mut id, mut arrivals) = (Vec::new(), 0, Vec::<Arrival>::new());
        loop {
            while let Some(task) = self.graph.fresh.pop_back() {
                // Linking reads through filled wires, so the task no longer shows that it has waited.
                let needs =
                    arrivals.iter().filter(|(word, _)| task.pair.contains(word)).map(|arrival| arrival.1);
                let call = graph.len();
                graph.push(Step { turns: 1, needs: needs.collect(), ..Step::default() });
                graph[id].calls.insert(0, call);
                pending.push((task, call));
            }
            let Some((mut task, next)) = pending.pop() else { break };
            if self.is_due() {
                self.checkpoint(None)?;
            }
            let (ends, mut open) = (self.ends(task.pair), Vec::new());
            (id, arrivals) = (next, Vec::new());
            for (end, is_awaited) in ends {
                let (term, filler) = (view(end).1, fillers.get(&end).copied());
                match filler {
                    _ if term.is_wire() => open.push((end, term)),
                    Some(filler) if is_awaited => graph[id].needs.push(filler),
                    _ => arrivals.extend(filler.map(|filler| (term, filler))),
                }
            }

            let (work, live) = (self.count(), self.live());
            task.pair = self.orient(task.pair);
            (graph[id].kind, graph[id].only_produces) = (self.kind(&task), self.only_produces(&task));
            self.start(&task, false);
            match task.pair {
                [agent, partner] if partner.is_wire() => self.graph.link(agent, partner)?,
                pair => {
                    graph[id].is_slight = !self.makes_calls(pair);
                    self.interpret(pair)?;
                }
            }
            (graph[id].interactions, graph[id].growth) = (self.count() - work, self.live() - live);
            // The last step to hold an open wire is the one that fills it.
            fillers.extend(open.into_iter().flat_map(|(end, wire)| [(end, id), (wire, id)]));
        }
        let mut longest = lock(longest);
        if graph.len() > longest.len() {
            *longest = graph;
        }
        Ok(())
    }

    /// The wires of a pair and on its ports, each with whether the pair waits for it.
    fn ends(&mut self, pair: Pair) -> Vec<(Word, bool)> {
        let (mut ends, agents) = (pair.map(|word| (word, true)).to_vec(), pair.map(|word| view(word).1));
        for agent in agents.into_iter().filter(|agent| !agent.is_wire() && !agent.is_frozen()) {
            for port in 0..self.graph.traits(agent).arity.into() {
                ends.push((Ports::of(agent).get(port), self.takes_number(agents, agent.symbol(), port)));
            }
        }
        ends.retain(|(word, _)| word.is_wire());
        ends
    }
}
