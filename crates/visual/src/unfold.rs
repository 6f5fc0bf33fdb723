//! A helper that matches patterns stands for the pair that it has taken apart, and is shown as that pair.

use reknit_core::{Part, Symbol, Symbols};

use crate::diagram::End;

/// What a picture shows for one agent. Its nodes are numbered from 0, and the first is an agent.
pub struct Unfolded {
    /// Agents and integers.
    pub nodes: Vec<Part>,
    pub wires: Vec<[End; 2]>,
    /// Where each port of the agent is.
    pub ports: Vec<End>,
}

impl Unfolded {
    pub fn of(symbols: &Symbols, symbol: Symbol) -> Unfolded {
        let ends = |node: usize, arity: usize| (0..=arity).map(move |port| End { node, port });
        let mut unfolded = Unfolded {
            nodes: Vec::new(),
            wires: Vec::new(),
            ports: ends(0, symbols.arity(symbol)).collect(),
        };
        let Some(shape) = symbols.held_pair(symbol) else {
            return Unfolded { nodes: vec![Part::Node(symbol)], ..unfolded };
        };
        // Each side hangs from the principal port of the other, and one of them is an agent: node 0.
        let (mut pending, mut next_port) = (vec![End { node: 0, port: 0 }], 1);
        let mut literal = None;
        for (index, &part) in shape.iter().enumerate() {
            if let (Part::Node(symbol), true) = (part, unfolded.nodes.is_empty()) {
                unfolded.nodes.push(part);
                pending.extend((1..=symbols.arity(symbol)).rev().map(|port| End { node: 0, port }));
                continue;
            }
            let parent = pending.pop().expect("a shape is two whole terms");
            match part {
                Part::Inspected => unfolded.ports[0] = parent,
                Part::Port => {
                    unfolded.ports[next_port] = parent;
                    next_port += 1;
                }
                Part::Int(_) if index == 0 => literal = Some((part, parent)),
                Part::Int(_) | Part::Node(_) => pending.extend(unfolded.hang(part, parent, symbols)),
            }
        }
        if let Some((part, parent)) = literal {
            unfolded.hang(part, parent, symbols);
        }
        unfolded
    }

    /// Adds a node, and returns its auxiliary ports from the last to the first.
    fn hang(&mut self, part: Part, parent: End, symbols: &Symbols) -> Vec<End> {
        let node = self.nodes.len();
        self.nodes.push(part);
        self.wires.push([parent, End { node, port: 0 }]);
        let arity = if let Part::Node(symbol) = part { symbols.arity(symbol) } else { 0 };
        (1..=arity).rev().map(|port| End { node, port }).collect()
    }
}
