//! Figures for Graphviz. Edges run as in our own layout.

use super::printable;
use super::scene::Ink;
use crate::Figure;
use crate::diagram::{Diagram, End, Node, Outline, Role, Shape};
use crate::figure::Row;
use crate::layout::{Direction, Face, Layout, shortened};

/// A quoted string of these lines.
fn quoted(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        printable(line).collect::<String>().replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let lines: Vec<String> = lines.iter().filter(|line| !line.is_empty()).map(escape).collect();
    format!("\"{}\"", lines.join(r"\n"))
}

#[derive(Clone, Copy)]
struct Look {
    direction: Direction,
    is_plain: bool,
}

impl Look {
    fn hex(self, ink: Ink) -> &'static str {
        if self.is_plain { ink.plain_hex() } else { ink.hex() }
    }
}

pub fn document(figure: &Figure) -> String {
    let diagrams = figure.rows.iter().flat_map(Row::diagrams);
    let direction = figure.style.direction.unwrap_or_else(|| Direction::suiting(diagrams));
    let look = Look { direction, is_plain: figure.style.is_plain };
    let mut lines = vec![
        "digraph net {".to_owned(),
        format!(
            "  graph [tooltip={}, rankdir={}, fontname=Helvetica, labeljust=l, compound=true];",
            quoted(&[&figure.name]),
            if direction == Direction::Down { "TB" } else { "LR" }
        ),
        r#"  node [fontname=Helvetica, fontsize=12, margin="0.04,0.02", width=0.5, height=0.5];"#.to_owned(),
        "  edge [dir=both, fontname=Helvetica, labelfontsize=8, labeldistance=1.7, arrowsize=0.7];"
            .to_owned(),
    ];
    if !figure.remark.is_empty() {
        lines.push(format!("  label={};", quoted(&[&figure.remark])));
    }
    let mut rows: Vec<(usize, &Row)> = figure.rows.iter().enumerate().collect();
    if direction == Direction::Right {
        // Graphviz stacks clusters from the bottom up.
        rows.reverse();
    }
    for (index, row) in rows.into_iter().filter(|(_, row)| !row.title.is_empty()) {
        write_row(&mut lines, row, &format!("r{index}"), look);
    }
    lines.join("\n") + "\n}\n"
}

fn write_row(lines: &mut Vec<String>, row: &Row, id: &str, look: Look) {
    let frame = if look.is_plain { "invis" } else { "gray80" };
    lines.push(format!("  subgraph cluster_{id} {{\n    label={}; color={frame};", quoted(&[&row.title])));
    let left = row.left.as_ref().map(|left| write_diagram(lines, left, &format!("{id}l"), "", look));
    for (index, panel) in row.panels.iter().enumerate() {
        let [first, _] = write_diagram(lines, &panel.diagram, &format!("{id}p{index}"), &panel.note, look);
        if let Some([_, last]) = &left {
            lines.push(format!(
                "    {last} -> {first} [ltail=cluster_{id}l, lhead=cluster_{id}p{index}, dir=forward, \
                 arrowhead=vee, arrowsize=1.3, color=\"black:invis:black\", minlen=2, label={}];",
                quoted(&[&shortened(&panel.guard)])
            ));
        }
    }
    lines.push("  }".to_owned());
}

/// Returns the names of the first and the last node.
fn write_diagram(
    lines: &mut Vec<String>,
    diagram: &Diagram,
    id: &str,
    note: &str,
    look: Look,
) -> [String; 2] {
    lines.push(format!(
        "    subgraph cluster_{id} {{\n      label={}; fontsize=10; color=invis;",
        quoted(&[note])
    ));
    if diagram.nodes.is_empty() {
        lines.push(format!("      {id}n0 [shape=plain, label=\"the empty net\"];"));
    }
    let layout = Layout::new(diagram, look.direction);
    for (index, (node, face)) in diagram.nodes.iter().zip(&layout.faces).enumerate() {
        lines.push(format!("      {id}n{index} [{}{}];", node_attributes(node, look), outline(node, face)));
    }
    // Along the direction, and across it.
    let place = |node: usize| {
        let centre = layout.places[node].centre;
        if look.direction == Direction::Down { centre.mirrored() } else { centre }
    };
    for wire in &layout.wires {
        let [a, b] = wire.ends;
        let [tail, head] = if place(b.node).x < place(a.node).x { [b, a] } else { [a, b] };
        let mut attributes =
            [end_attributes(diagram, tail, "tail"), end_attributes(diagram, head, "head")].join(", ");
        if diagram.is_active(tail) {
            attributes += &format!(", penwidth=2, color=\"#{}\"", look.hex(Ink::Active));
        }
        if place(tail.node).y == place(head.node).y {
            attributes += ", weight=10";
        }
        lines.push(format!("      {id}n{} -> {id}n{} [{attributes}];", tail.node, head.node));
    }
    lines.push("    }".to_owned());
    let x = |&node: &usize| place(node).x as u64;
    let nodes = 0..diagram.nodes.len();
    [nodes.clone().min_by_key(x), nodes.max_by_key(x)].map(|node| format!("{id}n{}", node.unwrap_or(0)))
}

fn node_attributes(node: &Node, look: Look) -> String {
    let cells = (1..node.peers.len()).filter(|_| !node.values.is_empty());
    let cells: Vec<_> = cells.map(|port| shortened(node.value(port).unwrap_or("·"))).collect();
    let label = quoted(&[&shortened(&node.label), &cells.join(" "), node.role.badge().unwrap_or_default()]);
    let (ink, tint) = Ink::of_role(node.role);
    let style = if node.role == Role::Fresh { "filled,dashed" } else { "filled" };
    match node.shape {
        Shape::Name => format!("label={label}, shape=plain, fontname=\"Helvetica-Oblique\""),
        Shape::Value => format!("label={label}, shape=box, width=0.3, height=0.3"),
        Shape::Agent | Shape::Cons | Shape::Hub => {
            format!(
                "label={label}, style=\"{style}\", color=\"#{}\", fillcolor=\"#{}\"",
                look.hex(ink),
                look.hex(tint)
            )
        }
    }
}

/// Graphviz turns a polygon clockwise, from a tip on top.
fn outline(node: &Node, face: &Face) -> String {
    match face.triangle {
        Some((way, _)) => {
            format!(", shape=triangle, orientation={}", way.x.atan2(-way.y).to_degrees().rem_euclid(360.0))
        }
        None if node.outline == Outline::Box => ", shape=box".to_owned(),
        None => String::new(),
    }
}

/// `inv` points away from the node, as a principal port does.
fn end_attributes(diagram: &Diagram, end: End, which: &str) -> String {
    let node = &diagram.nodes[end.node];
    let arrow = match end.port {
        0 if node.is_agent() => "inv",
        port if node.kept.contains(&port) => "dot",
        _ => "none",
    };
    let number = if end.port > 0 && node.peers.len() > 2 {
        format!(", {which}label={}", end.port)
    } else {
        String::new()
    };
    format!("arrow{which}={arrow}{number}")
}
