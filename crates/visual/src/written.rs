//! Diagrams of what a program says: the two sides of a rule, and top-level nets.

use reknit_core::{CellSizes, Expr, Net, Rule, Side, Symbol, Symbols, Term};
use reknit_plan::{Cell, Estimate, pattern_side};

use crate::diagram::{Diagram, End, Role, Shape, is_operation};
use crate::formula::Scope;

/// How each slot is shown.
struct Slots<'a> {
    names: Vec<&'a str>,
    shapes: Vec<Shape>,
}

impl<'a> Slots<'a> {
    fn of_rule(rule: &'a Rule) -> Slots<'a> {
        let shapes = rule.sides.iter().flat_map(|pattern| {
            pattern.slots.iter().map(|slot| match pattern.symbol {
                Symbol::ANY => Shape::Agent,
                _ if slot.is_number() => Shape::Value,
                _ => Shape::Name,
            })
        });
        Slots { names: rule.slots().map(|slot| &*slot.name).collect(), shapes: shapes.collect() }
    }
}

/// A diagram, and the node of each slot that is a free port.
pub struct Written {
    pub diagram: Diagram,
    ports: Vec<Option<usize>>,
}

impl Written {
    fn new(slots: &Slots) -> Written {
        Written { diagram: Diagram::default(), ports: vec![None; slots.names.len()] }
    }

    fn slot(&mut self, slots: &Slots, slot: usize) -> End {
        let end = self.diagram.add_leaf(slots.shapes[slot], slots.names[slot]);
        self.ports[slot] = (slots.shapes[slot] == Shape::Name).then_some(end.node);
        end
    }

    /// The diagram that grows from its free ports, in the order of their slots.
    pub fn into_diagram(mut self) -> Diagram {
        self.diagram.roots.splice(0..0, self.ports.iter().flatten().copied());
        self.diagram.take_values_inside();
        self.diagram
    }

    /// The same for a side of a rule, with these slots on its two borders.
    pub fn into_side(mut self, border: &[Vec<usize>; 2]) -> Diagram {
        self.diagram.border =
            border.each_ref().map(|slots| slots.iter().filter_map(|&slot| self.ports[slot]).collect());
        self.into_diagram()
    }

    /// From left to right, the slots that hang from a tree of these agents on one slot.
    fn fringe(&self, root: usize, label: &str) -> Vec<usize> {
        let nodes = &self.diagram.nodes;
        let mut pending: Vec<End> = self.ports[root].map(|node| nodes[node].peers[0]).into_iter().collect();
        pending.retain(|end| nodes[end.node].label == label);
        let mut fringe = Vec::new();
        while let Some(End { node, port }) = pending.pop() {
            if port == 0 && nodes[node].label == label && nodes[node].forks_data() {
                pending.extend(nodes[node].peers[1..].iter().rev());
            } else {
                fringe.extend(self.ports.iter().position(|&free| free == Some(node)));
            }
        }
        fringe
    }
}

/// The slots of the function, where the pictures of a rule start, and those of the data. A subtree that
/// the function only holds, and puts into the tree that it builds, stands with the data.
pub fn border(rule: &Rule, symbols: &Symbols, first_branch: Option<&Written>) -> [Vec<usize>; 2] {
    let leader = leading_side(rule, symbols);
    let [mut top, mut bottom] = [leader, leader.other()].map(|side| {
        let first = rule.first_slot(side);
        Vec::from_iter(first..first + rule.side(side).slots.len())
    });
    let data = symbols.name(rule.side(leader.other()).symbol);
    let fringe =
        top.first().zip(first_branch).map_or(Vec::new(), |(&root, branch)| branch.fringe(root, data));
    if let Some(own) = fringe.iter().position(|slot| bottom.contains(slot)) {
        let [before, after] = [&fringe[..own], &fringe[own..]]
            .map(|slots| slots.iter().copied().filter(|slot| top.contains(slot)).collect::<Vec<_>>());
        bottom = [before, bottom, after].concat();
        top.retain(|slot| !fringe.contains(slot));
    }
    [top, bottom]
}

/// The side that looks more like the function, with which the picture starts.
fn leading_side(rule: &Rule, symbols: &Symbols) -> Side {
    let [left, right] = Side::BOTH.map(|side| {
        let pattern = rule.side(side);
        let is_data = pattern.symbol.is_builtin() && !is_operation(symbols, pattern.symbol);
        let has_result = pattern.slots.first().is_some_and(|slot| slot.name.starts_with('r'));
        (!is_data, is_operation(symbols, pattern.symbol), has_result)
    });
    if right > left { Side::Right } else { Side::Left }
}

/// The active pair. `has_cell` says which of its agents leave a cell.
pub fn left_side(rule: &Rule, symbols: &Symbols, has_cell: [bool; 2]) -> Written {
    let slots = Slots::of_rule(rule);
    let mut written = Written::new(&slots);
    let [left, right] = Side::BOTH.map(|side| {
        let (pattern, first) = (rule.side(side), rule.first_slot(side));
        if !pattern.symbol.is_agent() {
            return written.slot(&slots, first);
        }
        let node = written.diagram.nodes.len();
        let ends = written.diagram.add_unfolded(symbols, pattern.symbol);
        if has_cell[side as usize] {
            written.diagram.nodes[node].role = Role::Cell(side);
        }
        for port in 0..pattern.slots.len() {
            let slot = written.slot(&slots, first + port);
            written.diagram.join(ends[1 + port], slot);
        }
        ends[0]
    });
    written.diagram.join(left, right);
    written.diagram.roots.push(match leading_side(rule, symbols) {
        _ if symbols.helper(rule.sides[0].symbol).is_some() => 0,
        Side::Left => left.node,
        Side::Right => right.node,
    });
    written
}

/// The same for a pair with nested patterns.
pub fn patterns(rule: &Rule, pair: &Net, symbols: &Symbols, sizes: CellSizes) -> Written {
    let mut written = build(pair, &Slots::of_rule(rule), symbols);
    for node in (0..pair.nodes.len() as u32).filter(|&node| sizes.words(pair.ports(node).len()) > 0) {
        written.diagram.nodes[node as usize].role = Role::Cell(pattern_side(pair, node));
    }
    if let Term::Node(root) = <[Term; 2]>::from(pair.links[0])[leading_side(rule, symbols) as usize] {
        written.diagram.roots.push(root as usize);
    }
    written
}

/// One net of a rule, with what it reuses and keeps.
pub fn right_side(rule: &Rule, Estimate { net, cells, kept, .. }: &Estimate, symbols: &Symbols) -> Written {
    let mut written = build(net, &Slots::of_rule(rule), symbols);
    if net.nodes.iter().any(|node| symbols.held_pair(node.symbol).is_some()) {
        return written;
    }
    for ((node, cell), kept) in written.diagram.nodes.iter_mut().zip(cells).zip(kept) {
        node.role = match *cell {
            Cell::Unboxed => Role::Plain,
            Cell::Fresh => Role::Fresh,
            Cell::Reused(side) => Role::Cell(side),
        };
        node.kept = kept.iter().map(|port| port + 1).collect();
    }
    written
}

/// A top-level net with these free names.
pub fn net(net: &Net, names: &[&str], symbols: &Symbols) -> Written {
    let slots = Slots { names: names.to_vec(), shapes: vec![Shape::Name; names.len()] };
    build(&net.substituted(), &slots, symbols)
}

/// The net has its names substituted, so no equation joins two wires. Its nodes keep their numbers, unless
/// one is unfolded.
fn build(net: &Net, slots: &Slots, symbols: &Symbols) -> Written {
    let mut written = Written::new(slots);
    let ends: Vec<Vec<End>> =
        net.nodes.iter().map(|node| written.diagram.add_unfolded(symbols, node.symbol)).collect();
    let scope = Scope { slots: &slots.names, values: &net.values };
    let mut first_ends = vec![None; net.wires.len()];
    let mut attach = |written: &mut Written, term: Term, near: Option<End>| {
        let far = match term {
            Term::Node(node) => Some(ends[node as usize][0]),
            Term::Slot(slot) => Some(written.slot(slots, slot as usize)),
            Term::Int(number) => Some(written.diagram.add_leaf(Shape::Value, number.to_string())),
            Term::Float(number) => Some(written.diagram.add_leaf(Shape::Value, number.to_string())),
            Term::Value(value) => {
                Some(written.diagram.add_leaf(Shape::Value, scope.text(&Expr::Value(value))))
            }
            Term::Wire(wire) => std::mem::replace(&mut first_ends[wire as usize], near),
        };
        if let (Some(near), Some(far)) = (near, far) {
            written.diagram.join(near, far);
        }
        far
    };
    for (node, ends) in (0..).zip(&ends) {
        for (&end, &term) in ends[1..].iter().zip(net.ports(node)) {
            attach(&mut written, term, Some(end));
        }
    }
    for &(left, right) in &net.links {
        let (first, second) = if matches!(left, Term::Wire(_)) { (right, left) } else { (left, right) };
        let end = attach(&mut written, first, None);
        attach(&mut written, second, end);
    }
    written
}
