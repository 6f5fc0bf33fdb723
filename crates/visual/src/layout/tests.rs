//! What the layout promises, on random nets with cycles, wide agents and long names.

use reknit_core::Rng;

use super::{Direction, Forest, Layout, Place, Point};
use crate::diagram::{Diagram, End, Role, Shape};
use crate::render::paint;
use crate::render::scene::{Mark, Scene};

fn random_net(seed: u64, agents: usize) -> Diagram {
    let (mut rng, mut diagram) = (Rng::new(seed), Diagram::default());
    let mut pick = |count: usize| rng.below(count as i64) as usize;
    let mut open: Vec<End> = Vec::new();
    for _ in 0..agents {
        let (shape, label, ports) = match pick(12) {
            0..=2 => (Shape::Cons, ":", 3),
            3 => (Shape::Value, "-4611686018427387904", 1),
            4 => (Shape::Value, "7", 1),
            5 => (Shape::Name, "result", 1),
            6 => (Shape::Agent, "a_rather_long_name", 1 + pick(13)),
            _ => (Shape::Agent, "Lam", 1 + pick(4)),
        };
        let node = diagram.add(shape, label, ports);
        if shape == Shape::Agent && pick(2) == 0 {
            diagram.nodes[node].role = Role::Fresh;
        }
        open.extend((0..ports).map(|port| End { node, port }));
    }
    while let Some(near) = open.pop() {
        let far = match open.len() {
            count if count > 0 && pick(4) > 0 => open.remove(count - 1 - pick(count.min(12))),
            _ => diagram.add_leaf(Shape::Name, "x"),
        };
        diagram.join(near, far);
    }
    diagram.take_values_inside();
    diagram
}

fn each_layout(check: impl Fn(&Diagram, &Layout, u64)) {
    for seed in 0..90 {
        let diagram = random_net(seed, if seed < 3 { 200 } else { 2 + seed as usize % 17 });
        check(&diagram, &Forest::new(&diagram, direction(seed)).into_layout(), seed);
    }
    each_printed_layout(check);
}

fn each_printed_layout(check: impl Fn(&Diagram, &Layout, u64)) {
    for seed in 100..150 {
        let diagram = random_net(seed, 2 + seed as usize % 7);
        check(&diagram, &Layout::new(&diagram, direction(seed)), seed);
    }
}

fn direction(seed: u64) -> Direction {
    [Direction::Right, Direction::Down][seed as usize % 2]
}

/// Each end of each wire with its port and the next corner.
fn departures(layout: &Layout) -> impl Iterator<Item = (End, Point, Point)> {
    layout.wires.iter().flat_map(|wire| {
        let (points, last) = (&wire.points, wire.points.len() - 1);
        [(wire.ends[0], points[0], points[1]), (wire.ends[1], points[last], points[last - 1])]
    })
}

fn overlap(a: Place, b: Place) -> bool {
    let (apart, reach) = (a.centre - b.centre, a.half + b.half);
    apart.x.abs() < reach.x && apart.y.abs() < reach.y
}

fn assert_apart(boxes: &[Place], what: &str, seed: u64) {
    for (index, &a) in boxes.iter().enumerate() {
        let hit = boxes[..index].iter().find(|&&b| overlap(a, b));
        assert!(hit.is_none(), "seed {seed}: {what} overlap: {a:?} and {hit:?}");
    }
}

fn span_of([from, to]: [Point; 2]) -> Place {
    Place { centre: (from + to) * 0.5, half: Point::new((to.x - from.x).abs(), (to.y - from.y).abs()) * 0.5 }
}

#[test]
fn no_nodes_or_labels_overlap() {
    each_layout(|diagram, layout, seed| {
        assert_apart(&layout.places, "nodes", seed);
        let mut scene = Scene::default();
        paint::diagram(&mut scene, diagram, layout, Point::default());
        let labels = scene.marks.iter().filter_map(|mark| {
            let Mark::Text { at, text, font, .. } = mark else { return None };
            let half = Point::new(font.width(text) / 2.0, font.size() * 0.38);
            Some(Place { centre: *at - Point::new(0.0, half.y), half })
        });
        assert_apart(&labels.collect::<Vec<_>>(), "labels", seed);
    });
}

#[test]
fn no_wire_passes_through_a_node() {
    each_layout(|_, layout, seed| {
        for route in &layout.wires {
            for leg in route.points.windows(2) {
                let others = layout
                    .places
                    .iter()
                    .enumerate()
                    .filter(|(node, _)| route.ends.iter().all(|end| end.node != *node));
                for (node, &place) in others {
                    assert!(
                        !overlap(span_of([leg[0], leg[1]]), place),
                        "seed {seed}: {route:?} meets node {node}"
                    );
                }
            }
        }
    });
}

#[test]
fn no_two_wires_share_a_stretch() {
    each_layout(|_, layout, seed| {
        let straight = |across: fn(Point) -> f64, thickness: Point| {
            let legs = layout
                .wires
                .iter()
                .flat_map(|wire| wire.points.array_windows().copied())
                .filter(|&[from, to]| across(from) == across(to))
                .map(span_of);
            legs.map(|leg| Place { half: leg.half + thickness, ..leg }).collect::<Vec<_>>()
        };
        assert_apart(&straight(|point| point.y, Point::new(0.0, 1.5)), "level wires", seed);
        assert_apart(&straight(|point| point.x, Point::new(1.5, 0.0)), "upright wires", seed);
    });
}

#[test]
fn animated_ports_run_clockwise_from_the_principal_one() {
    for seed in 0..60 {
        let diagram = random_net(seed, 2 + seed as usize % 17);
        let layout = Forest::new(&diagram, Direction::Right).into_layout();
        let mut angles = vec![std::collections::BTreeMap::new(); diagram.nodes.len()];
        for (end, port, _) in departures(&layout) {
            let from_centre = port - layout.places[end.node].centre;
            angles[end.node].insert(end.port, from_centre.y.atan2(from_centre.x));
        }
        for angles in angles.iter().filter(|angles| angles.len() > 1) {
            let rises = angles.values().zip(angles.values().cycle().skip(1)).filter(|(a, b)| a < b);
            assert_eq!(rises.count(), angles.len() - 1, "seed {seed}: {angles:?}");
        }
    }
}

#[test]
fn printed_ports_are_in_order_and_opposite_the_principal_one() {
    each_printed_layout(|diagram, layout, seed| {
        let upright =
            |point: Point| if direction(seed) == Direction::Down { point } else { point.mirrored() };
        let mut ports = vec![std::collections::BTreeMap::new(); diagram.nodes.len()];
        for (end, port, next) in departures(layout) {
            ports[end.node].insert(end.port, (upright(port).x, upright((next - port).unit())));
        }
        for mut ports in ports {
            let (_, principal) = ports.remove(&0).unwrap();
            assert!(ports.values().all(|(_, way)| way.dot(principal) < -0.999), "seed {seed}: {ports:?}");
            assert!(ports.values().is_sorted_by(|a, b| a.0 < b.0), "seed {seed}: {ports:?}");
        }
    });
}

#[test]
fn a_list_is_level_even_when_its_elements_are_wired_together() {
    let mut diagram = Diagram::default();
    let mut tail = diagram.add_leaf(Shape::Name, "r");
    let cells: Vec<usize> = (0..8).map(|_| diagram.add(Shape::Cons, ":", 3)).collect();
    for &node in &cells {
        diagram.join(tail, End { node, port: 0 });
        tail = End { node, port: 2 };
    }
    let nil = diagram.add_leaf(Shape::Agent, "[]");
    diagram.join(tail, nil);
    for index in 0..4 {
        diagram.join(End { node: cells[index], port: 1 }, End { node: cells[7 - index], port: 1 });
    }
    let layout = Layout::new(&diagram, Direction::Right);
    let centres: Vec<Point> = cells.iter().map(|&cell| layout.places[cell].centre).collect();
    assert!(centres.windows(2).all(|pair| pair[0].y == pair[1].y && pair[0].x < pair[1].x), "{centres:?}");
}
