//! One moment of a trace in the numbers that the page draws from. `page/film.js` names the fields.

use std::borrow::Cow;
use std::hash::Hash;

use reknit_core::Side;
use rustc_hash::FxHashMap;

use super::steadier::Steadier;
use super::{Trace, calculus};
use crate::Style;
use crate::diagram::{End, Node, Role, Shape};
use crate::layout::{Bounds, Face, Point, shortened};

/// The most bytes of a picture's equations.
const TEXT_LENGTH: usize = 400;

/// Numbers things in the order in which they first come.
#[derive(Default)]
pub struct Numbering<K>(FxHashMap<K, i32>);

impl<K: Hash + Eq> Numbering<K> {
    pub fn of(&mut self, key: K) -> i32 {
        let next = self.0.len() as i32;
        *self.0.entry(key).or_insert(next)
    }

    pub fn into_list(self) -> Vec<K> {
        let mut all: Vec<(K, i32)> = self.0.into_iter().collect();
        all.sort_unstable_by_key(|&(_, number)| number);
        all.into_iter().map(|(key, _)| key).collect()
    }
}

/// A node is placed from its parent in the layout's tree, so a subtree moves for free.
pub struct PlacedNode {
    pub identity: i32,
    /// 0 for none.
    pub parent: i32,
    /// Its offset, half its size, its label and its shape.
    pub look: [i32; 6],
    pub role: i32,
    /// -1 for none.
    pub cell: i32,
}

/// Half of a wire.
#[derive(Clone, Copy)]
pub struct WireEnd {
    pub identity: i32,
    pub port: i32,
    /// Its mark, and four corners from the centre of the node.
    pub course: [i32; 9],
}

pub struct Picture {
    pub nodes: Vec<PlacedNode>,
    /// Whether each is active, and its ends, the lesser first.
    pub wires: Vec<(bool, [WireEnd; 2])>,
    pub bounds: Bounds,
    pub equations: String,
}

pub fn role_number(role: Role) -> i32 {
    match role {
        Role::Plain => 0,
        Role::Cell(Side::Left) => 1,
        Role::Cell(Side::Right) => 2,
        Role::Fresh => 3,
    }
}

impl Trace {
    pub(super) fn picture(
        &mut self,
        steadier: &mut Steadier,
        style: &Style,
        labels: &mut Numbering<String>,
    ) -> Picture {
        let mut snapshot = self.snapshot();
        let mut equations = calculus::equations(&snapshot.diagram);
        if equations.len() > TEXT_LENGTH {
            equations.replace_range(equations.floor_char_boundary(TEXT_LENGTH).., "…");
        }
        if !style.labels.is_empty() {
            style.dress(&mut snapshot.diagram);
        }
        let layout = steadier.lay_out(&mut snapshot);
        let (identities, diagram) = (snapshot.identities(), &snapshot.diagram);
        let nodes = diagram.nodes.iter().enumerate().map(|(index, node)| {
            let (place, parent) = (layout.places[index], layout.parents[index]);
            let [x, y] =
                pixels(place.centre - parent.map_or(Point::default(), |parent| layout.places[parent].centre));
            let ([width, height], text) = (pixels(place.half), inscription(node, &layout.faces[index]));
            let label = labels.0.get(&*text).copied().unwrap_or_else(|| labels.of(text.into_owned()));
            PlacedNode {
                identity: identities[index],
                parent: parent.map_or(0, |parent| identities[parent]),
                look: [x, y, width, height, label, node.shape as i32],
                role: role_number(node.role),
                cell: snapshot.tags.get(index).and_then(|tag| tag.cell).map_or(-1, |cell| cell as i32),
            }
        });
        let half = |end: End, corners: [Point; 4]| {
            let mut course = [0; 9];
            course[0] = match end.port {
                0 if diagram.nodes[end.node].is_agent() => -1,
                port if layout.numbered[end.node] => port as i32,
                _ => 0,
            };
            course[1..].copy_from_slice(
                corners.map(|corner| pixels(corner - layout.places[end.node].centre)).as_flattened(),
            );
            WireEnd { identity: identities[end.node], port: end.port as i32, course }
        };
        let wires = layout.routes.iter().map(|route| {
            let [a, b] = [0, 1].map(|side| half(route.ends[side], route.halves[side]));
            (
                diagram.is_active(route.ends[0]),
                if (a.identity, a.port) < (b.identity, b.port) { [a, b] } else { [b, a] },
            )
        });
        Picture { nodes: nodes.collect(), wires: wires.collect(), bounds: layout.bounds, equations }
    }
}

/// The label, and on a second line the integers inside.
fn inscription<'a>(node: &'a Node, face: &Face) -> Cow<'a, str> {
    let cells = || face.cells.iter().map(|(_, text, _)| text.as_str()).collect::<Vec<_>>().join(" ");
    match node.shape {
        _ if face.cells.is_empty() => shortened(&node.label),
        Shape::Cons => [1, 2].map(|port| shortened(node.value(port).unwrap_or_default())).join(":").into(),
        _ => format!("{}\n{}", shortened(&node.label), cells()).into(),
    }
}

fn pixels(point: Point) -> [i32; 2] {
    [point.x.round() as i32, point.y.round() as i32]
}

pub fn corners(Bounds { min, max }: Bounds) -> [i32; 4] {
    [min.x, min.y, max.x, max.y].map(|edge| edge.round() as i32)
}
