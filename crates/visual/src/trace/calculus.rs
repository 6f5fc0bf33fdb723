//! A diagram as equations, in the syntax of programs.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagram::{Diagram, End, Shape};

enum Task {
    /// What is at the far end of this port.
    Beyond(End),
    Node(usize),
    Text(&'static str),
}

struct Writer<'a> {
    diagram: &'a Diagram,
    text: String,
    written: Vec<bool>,
    /// The names made up for wires, by their lesser end.
    wires: FxHashMap<End, String>,
    free_names: FxHashSet<&'a str>,
    counter: usize,
    /// Each root, with the bytes of its equation.
    roots: Vec<(usize, Range<usize>)>,
}

/// The diagram's roots are its free ports and the left agents of its pairs.
pub fn equations(diagram: &Diagram) -> String {
    write(diagram).text
}

/// The one of them that has this node of an active pair, with the same names for its wires.
pub fn equation_of(diagram: &Diagram, node: usize) -> String {
    let (writer, partner) = (write(diagram), diagram.nodes[node].peers[0].node);
    let found = writer.roots.into_iter().find(|(root, _)| [node, partner].contains(root));
    found.map_or(String::new(), |(_, bytes)| writer.text[bytes].trim_start_matches(", ").to_owned())
}

fn write(diagram: &Diagram) -> Writer<'_> {
    let names = diagram.nodes.iter().filter(|node| node.shape == Shape::Name);
    let mut writer = Writer {
        diagram,
        text: String::new(),
        written: vec![false; diagram.nodes.len()],
        wires: FxHashMap::default(),
        free_names: names.map(|node| node.label.as_str()).collect(),
        counter: 0,
        roots: Vec::new(),
    };
    let count = diagram.nodes.len();
    let is_source = |&node: &usize| matches!(diagram.nodes[node].shape, Shape::Name | Shape::Hub);
    for node in diagram.roots.iter().copied().chain((0..count).filter(is_source)) {
        let start = writer.text.len();
        writer.root(node);
        writer.roots.push((node, start..writer.text.len()));
    }
    for node in 0..count {
        writer.cycle(node);
    }
    writer
}

impl Writer<'_> {
    fn root(&mut self, node: usize) {
        let (end, shape) = (End { node, port: 0 }, self.diagram.nodes[node].shape);
        let peer = self.diagram.peer(end);
        let has_equation =
            self.diagram.is_principal(peer) || self.diagram.nodes[peer.node].shape == Shape::Name;
        match shape {
            _ if self.written[node] => {}
            Shape::Hub => self.equation(vec![Task::Node(node)]),
            _ if has_equation => self.equation(vec![Task::Beyond(end), Task::Text(" ~ "), Task::Node(node)]),
            _ => {}
        }
    }

    /// What no root reaches hangs from a cycle of principal ports, which a name has to cut.
    fn cycle(&mut self, mut node: usize) {
        if self.written[node] {
            return;
        }
        let mut passed = FxHashSet::default();
        while passed.insert(node) {
            node = self.diagram.nodes[node].peers[0].node;
        }
        self.written[node] = true;
        let parent = self.diagram.nodes[node].peers[0];
        self.equation(vec![Task::Node(node), Task::Text(" ~ "), Task::Beyond(parent)]);
    }

    /// The tasks are done from the last to the first.
    fn equation(&mut self, mut tasks: Vec<Task>) {
        if !self.text.is_empty() {
            self.text.push_str(", ");
        }
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(text) => self.text.push_str(text),
                Task::Node(node) => self.node(node, &mut tasks),
                Task::Beyond(end) => match self.term_at(end) {
                    Some(node) => self.node(node, &mut tasks),
                    None => self.wire(end),
                },
            }
        }
    }

    fn term_at(&self, end: End) -> Option<usize> {
        let peer = self.diagram.peer(end);
        let is_term = peer.port == 0 && self.diagram.nodes[peer.node].shape != Shape::Hub;
        (is_term && !self.written[peer.node]).then_some(peer.node)
    }

    fn wire(&mut self, end: End) {
        let name = self.wires.entry(end.min(self.diagram.peer(end))).or_insert_with(|| {
            loop {
                self.counter += 1;
                let name = format!("w{}", self.counter);
                if !self.free_names.contains(name.as_str()) {
                    break name;
                }
            }
        });
        self.text.push_str(name);
    }

    fn node(&mut self, index: usize, tasks: &mut Vec<Task>) {
        self.written[index] = true;
        let node = &self.diagram.nodes[index];
        let ports = |first| (first..node.peers.len()).map(|port| End { node: index, port }).collect();
        let label = node.label.as_str();
        match node.shape {
            Shape::Name if label.is_empty() => self.wire(End { node: index, port: 0 }),
            Shape::Name | Shape::Value => self.text.push_str(label),
            Shape::Cons => self.list(index, tasks),
            Shape::Agent
                if node.is_leaf()
                    && !label.rsplit('.').next().unwrap_or(label).starts_with(char::is_lowercase) =>
            {
                self.text.push_str(label)
            }
            Shape::Agent | Shape::Hub => {
                self.text.extend([if label.starts_with('(') { "" } else { label }, "("]);
                tasks.push(Task::Text(")"));
                push_separated(tasks, ports(usize::from(node.shape == Shape::Agent)), ",");
            }
        }
    }

    fn list(&mut self, first: usize, tasks: &mut Vec<Task>) {
        let (mut items, mut last) = (vec![End { node: first, port: 1 }], first);
        let is_cons = |&node: &usize| self.diagram.nodes[node].shape == Shape::Cons;
        while let Some(node) = self.term_at(End { node: last, port: 2 }).filter(is_cons) {
            self.written[node] = true;
            items.push(End { node, port: 1 });
            last = node;
        }
        let tail = End { node: last, port: 2 };
        let parent = self.diagram.nodes[first].peers[0];
        let (open, separator, close) = match self.term_at(tail) {
            Some(nil) if self.diagram.nodes[nil].label == "[]" => {
                self.written[nil] = true;
                ("[", ",", "]")
            }
            _ => {
                items.push(tail);
                if is_cons(&parent.node) && parent.port == 1 { ("(", ":", ")") } else { ("", ":", "") }
            }
        };
        self.text.push_str(open);
        tasks.push(Task::Text(close));
        push_separated(tasks, items, separator);
    }
}

fn push_separated(tasks: &mut Vec<Task>, items: Vec<End>, separator: &'static str) {
    tasks
        .extend(items.into_iter().rev().flat_map(|item| [Task::Text(separator), Task::Beyond(item)]).skip(1));
}
