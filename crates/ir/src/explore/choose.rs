//! Which pair is next: the serial order, except that a recursive call goes last, where it is a jump.

use std::rc::Rc;

use reknit_core::Symbol;
use reknit_infer::Direction;

use super::explorer::Explorer;
use super::graph::{Class, Graph, Path, Port, Stage};
use super::state::State;
use crate::Pass;
use crate::budget::Room;
use crate::facts::Proved;

/// A pair that can be stepped.
#[derive(Clone)]
pub(super) struct Task {
    /// The agent that does the work, if there is one.
    pub node: usize,
    pub other: usize,
    pub path: Path,
    /// Whether only the linker can tell what happens.
    pub is_link: bool,
}

impl Explorer<'_> {
    /// All pairs, in their order.
    pub(super) fn tasks(&self, graph: &Graph) -> Vec<Task> {
        let pairs = graph.roots().into_iter().filter(|&(a, b)| !graph.is_output(a) && !graph.is_output(b));
        let mut tasks: Vec<Task> = pairs.map(|(a, b)| self.task(graph, a, b)).collect();
        tasks.sort_by(|a, b| a.path.cmp(&b.path));
        tasks
    }

    fn task(&self, graph: &Graph, a: usize, b: usize) -> Task {
        let claim = |node: usize| {
            graph.agent(node).map(|agent| (agent.stage, self.library.flow.priority(self.book, agent.symbol)))
        };
        let (node, other) = if claim(a) >= claim(b) { (a, b) } else { (b, a) };
        let Some(agent) = graph.agent(node) else {
            return Task { node, other, path: Rc::from([]), is_link: true };
        };
        let path = match graph.agent(other) {
            Some(partner) if !agent.acts => agent.path.clone().max(partner.path.clone()),
            _ => agent.path.clone(),
        };
        let is_pattern =
            || (self.is_tuple(agent.symbol) || agent.symbol == Symbol::CONS) && !graph.is_closed(node);
        let is_link = match graph.word(other) {
            _ if agent.stage == Stage::Root => false,
            _ if agent.symbol == Symbol::MERGER => true,
            _ if self.book.symbols.ruleless(agent.symbol).is_some()
                && crate::facts::array_operation(self.book, agent.symbol).is_none()
                && self.direct_primitive(agent.symbol).is_none() =>
            {
                true
            }
            None | Some((_, Class::Int | Class::Float)) => false,
            Some((_, Class::Waiter)) => true,
            Some(_) => !agent.acts && !is_pattern(),
        };
        Task { node, other, path, is_link }
    }

    /// The number of outputs of a primitive that code calls itself.
    pub(super) fn direct_primitive(&self, symbol: Symbol) -> Option<Proved<usize>> {
        crate::facts::plain_primitive(self.book, symbol).filter(|_| self.library.calls_primitives)
    }

    pub(super) fn choose(&mut self, state: &State) -> Option<Task> {
        let graph = &state.graph;
        let tasks = self.tasks(graph);
        if tasks.len() <= 1 {
            return tasks.into_iter().next();
        }
        let (mut writers, mut links, mut calls, mut blocked) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for task in &tasks {
            let wakes = [task.node, task.other]
                .iter()
                .any(|&node| graph.word(node).is_some_and(|word| word.1 == Class::Waiter));
            if graph.agent(task.node).is_some_and(|agent| agent.is_stalled) {
                continue;
            } else if !self.is_ready(graph, task) {
                blocked.push(task);
            } else if wakes {
                links.push(task);
            } else if self.is_recursive_call(graph, task) {
                calls.push(task);
            } else if self.is_early_writer(state, task.node) {
                writers.push(task);
            } else {
                return Some(task.clone());
            }
        }
        if let Some(&writer) = writers.first() {
            return Some(writer.clone());
        }
        // Of recursive calls too, those that only read go first.
        calls.sort_by_cached_key(|task| self.is_early_writer(state, task.node));
        let early =
            blocked.iter().copied().find(|task| calls.len() == 1 && self.can_start_early(graph, task));
        early.or(links.into_iter().chain(calls).chain(blocked).next()).or(tasks.first()).cloned()
    }

    fn is_recursive_call(&mut self, graph: &Graph, task: &Task) -> bool {
        let Some(agent) = graph.agent(task.node).filter(|agent| agent.acts && agent.stage != Stage::Root)
        else {
            return false;
        };
        self.is_recursive(agent.symbol) && !self.summary(agent.symbol).is_inlined
    }

    /// Whether a call can go on without all of its inputs, as a helper that keeps or drops an element can, or
    /// the last step of a countdown.
    fn can_start_early(&mut self, graph: &Graph, task: &Task) -> bool {
        let Some(agent) = graph.agent(task.node).filter(|agent| agent.acts && !task.is_link) else {
            return false;
        };
        let summary = self.summary(agent.symbol);
        let is_needed = |port: Port| summary.inspects[port.port - 1] || summary.integers[port.port - 1];
        if graph.ports(task.node).any(|port| is_needed(port) && self.is_fed(graph, port)) {
            return false;
        }
        let is_on_number = graph.word(task.other).is_some_and(|word| word.1 == Class::Int);
        let may_peek = is_on_number
            && agent.stage == Stage::Fresh
            && self.has(Pass::Peek)
            && self.room() == Room::Plenty
            && self.is_recursive(agent.symbol)
            && !summary.integers.contains(&true);
        may_peek || (agent.symbol != Symbol::DUP && self.inlines(agent))
    }

    /// Whether no other work is still to give the pair an input.
    fn is_ready(&self, graph: &Graph, task: &Task) -> bool {
        let flow = &self.library.flow;
        let gives = |end: Port| {
            let agent = graph.agent(end.node).filter(|agent| agent.acts);
            agent.map(|agent| flow.direction(agent.symbol, end.port - 1) == Direction::Out)
        };
        let is_awaited = |port: Port| {
            let far = graph.peer(port);
            let head = graph.head(far.node);
            if far.port == 0 || head == task.node || head == task.other {
                return false;
            }
            gives(far).unwrap_or_else(|| self.position(graph, head).is_some_and(|path| path < task.path))
        };
        let inputs = graph.ports(task.node).filter(|&port| gives(port) != Some(true));
        inputs.chain([Port::principal(task.node)]).all(|port| {
            let Some(child) = graph.child(port) else { return !is_awaited(port) };
            let data = if graph.acts(child) { Vec::new() } else { graph.tree(child) };
            data.into_iter().filter(|&node| !graph.acts(node)).all(|node| !graph.ports(node).any(is_awaited))
        })
    }

    /// When the tree with this head is worked on. None if it only goes to an output.
    pub(super) fn position(&self, graph: &Graph, head: usize) -> Option<Path> {
        match (graph.agent(head), graph.child(Port::principal(head))) {
            (Some(agent), None) => Some(agent.path.clone()),
            (_, Some(other)) if !graph.is_output(head) && !graph.is_output(other) => {
                Some(self.task(graph, head, other).path)
            }
            _ => None,
        }
    }

    /// Whether the agent is the only work that is left.
    pub(super) fn is_alone(&self, graph: &Graph, node: usize) -> bool {
        let is_sink = |other: usize| {
            graph.symbol(other) == Some(Symbol::ERASER) && graph.peer(Port::principal(other)).node == node
        };
        graph.agents().all(|(other, agent)| other == node || !agent.acts || is_sink(other))
            && self.tasks(graph).len() == 1
    }

    /// Lets the agents that lacked an integer try again.
    pub(super) fn wake_stalled(&self, state: &mut State) {
        for node in 0..state.graph.bound() {
            state.graph.agent_mut(node).into_iter().for_each(|agent| agent.is_stalled = false);
        }
    }
}
