//! A trace as data for the page. `page/film.js` reads it and names the fields.
//!
//! A frame lists only the nodes and wires that differ from the frame before. A node is placed from
//! its parent in the layout's tree and a wire from its two ends, so a subtree moves for free.

use std::borrow::Cow;
use std::fmt::Write;

use reknit_core::Side;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::snapshot::Snapshot;
use super::steadier::Steadier;
use super::{Ending, Trace, calculus};
use crate::diagram::{End, Node, Role, Shape};
use crate::layout::{Bounds, Face, Forest, Point, shortened};
use crate::render::{sheet, svg};
use crate::{Figure, Style};

/// The most bytes of a frame's equations.
const TEXT_LENGTH: usize = 400;

type NodeRecord = [i32; 9];
type WireRecord = [i32; 21];

/// The latest record of each key, against which the next frame is written.
struct Records<const N: usize>(FxHashMap<i32, [i32; N]>);

impl<const N: usize> Records<N> {
    /// Writes `[[key, fields…], …]` for what is new or changed, and then the keys that are gone.
    /// Differences pack better: a key is counted from the one before, a field from its last value.
    fn write_changes(&mut self, mut current: Vec<(i32, [i32; N])>, out: &mut String) {
        current.sort_unstable_by_key(|&(key, _)| key);
        out.push('[');
        let mut last_key = 0;
        for (key, record) in &current {
            let old = self.0.remove(key);
            if old.as_ref() != Some(record) {
                out.push_str(if out.ends_with('[') { "[" } else { ",[" });
                _ = write!(out, "{}", key - std::mem::replace(&mut last_key, *key));
                record
                    .iter()
                    .zip(old.unwrap_or([0; N]))
                    .for_each(|(field, old)| _ = write!(out, ",{}", field - old));
                out.push(']');
            }
        }
        let mut gone: Vec<i32> = self.0.drain().map(|(key, _)| key).collect();
        gone.sort_unstable();
        _ = write!(out, "],{}", Value::from(gone));
        self.0.extend(current);
    }
}

/// Numbers things in the order in which they first come.
struct Numbering<K>(FxHashMap<K, i32>);

impl<K: std::hash::Hash + Eq> Numbering<K> {
    fn of(&mut self, key: K) -> i32 {
        let next = self.0.len() as i32;
        *self.0.entry(key).or_insert(next)
    }
}

struct Recorder {
    nodes: Records<9>,
    wires: Records<21>,
    labels: Numbering<String>,
    wire_keys: Numbering<[i32; 4]>,
    steadier: Steadier,
    bounds: Bounds,
    frames: String,
}

/// Runs the trace, and returns it as JSON.
pub fn record(trace: &mut Trace) -> String {
    let mut recorder = Recorder {
        nodes: Records(FxHashMap::default()),
        wires: Records(FxHashMap::default()),
        labels: Numbering(FxHashMap::default()),
        wire_keys: Numbering(FxHashMap::default()),
        steadier: Steadier::default(),
        bounds: Bounds::default(),
        frames: String::new(),
    };
    recorder.add_frame(trace);
    while trace.advance() {
        recorder.frames.push(',');
        recorder.add_frame(trace);
    }
    let mut labels: Vec<(String, i32)> = recorder.labels.0.into_iter().collect();
    labels.sort_unstable_by_key(|&(_, number)| number);
    let Bounds { min, max } = recorder.bounds;
    let head = json!({
        "labels": labels.iter().map(|(label, _)| label).collect::<Vec<_>>(),
        "rules": rule_cards(trace),
        "cellWords": trace.heap.words,
        "bounds": [min.x, min.y, max.x, max.y],
        "ending": trace.to_string(),
        "isComplete": trace.ending == Some(Ending::Finished),
    });
    format!(r#"{{"head":{head},"frames":[{}]}}"#, recorder.frames)
}

fn rule_cards(trace: &Trace) -> Vec<Value> {
    let cards = trace.catalogue.branches.iter().map(|branch| {
        let picture = branch.planned.as_ref().and_then(|(rule, number, plan)| {
            let mut figure =
                Figure::new(&branch.title, Style { is_plain: branch.matches_patterns, ..Style::default() });
            figure
                .add_branches(rule, &[(*number, plan.clone())], &trace.book.symbols, trace.catalogue.sizes)
                .ok()?;
            figure.rows[0].title.clear();
            Some(svg::themed(&sheet::rows(&figure), &branch.title))
        });
        json!({ "title": branch.title, "picture": picture.unwrap_or_default() })
    });
    cards.collect()
}

impl Recorder {
    fn add_frame(&mut self, trace: &mut Trace) {
        let mut snapshot = trace.snapshot();
        let mut text = calculus::equations(&snapshot.diagram);
        if text.len() > TEXT_LENGTH {
            text.replace_range(text.floor_char_boundary(TEXT_LENGTH).., "…");
        }
        let layout = self.steadier.lay_out(&mut snapshot);
        self.bounds.cover(layout.bounds.min);
        self.bounds.cover(layout.bounds.max);
        let identities = identities(&snapshot);
        let nodes = (0..identities.len())
            .map(|node| (identities[node], self.node(&snapshot, &layout, &identities, node)));
        let nodes = nodes.collect();
        let wires = self.wires(&snapshot, &layout, &identities);
        self.frames.push('[');
        self.nodes.write_changes(nodes, &mut self.frames);
        self.frames.push(',');
        self.wires.write_changes(wires, &mut self.frames);
        let facts = json!([
            trace.fired.iter().map(|firing| firing.branch).collect::<Vec<_>>(),
            trace.fired.iter().flat_map(|firing| &firing.freed).collect::<Vec<_>>(),
            snapshot.next,
            trace.interactions,
            trace.heap.live,
            trace.allocations,
            trace.allocations_without_reuse,
            text,
        ]);
        _ = write!(self.frames, ",{facts}]");
    }

    fn node(&mut self, snapshot: &Snapshot, layout: &Forest, identities: &[i32], index: usize) -> NodeRecord {
        let (node, place, parent) =
            (&snapshot.diagram.nodes[index], layout.places[index], layout.parents[index]);
        let [x, y] =
            pixels(place.centre - parent.map_or(Point::default(), |parent| layout.places[parent].centre));
        let [width, height] = pixels(place.half);
        let role = match node.role {
            Role::Plain => 0,
            Role::Cell(Side::Left) => 1,
            Role::Cell(Side::Right) => 2,
            Role::Fresh => 3,
        };
        let text = inscription(node, &layout.faces[index]);
        let label = self.labels.0.get(&*text).copied().unwrap_or_else(|| self.labels.of(text.into_owned()));
        let cell = snapshot.tags.get(index).and_then(|tag| tag.cell).map_or(-1, |cell| cell as i32);
        [
            parent.map_or(0, |parent| identities[parent]),
            x,
            y,
            width,
            height,
            label,
            node.shape as i32,
            role,
            cell,
        ]
    }

    fn wires(&mut self, snapshot: &Snapshot, layout: &Forest, identities: &[i32]) -> Vec<(i32, WireRecord)> {
        let name = |end: End| [identities[end.node], end.port as i32];
        let records = layout.routes.iter().map(|route| {
            let sides = if name(route.ends[0]) < name(route.ends[1]) { [0, 1] } else { [1, 0] };
            let [[a, a_port], [b, b_port]] = sides.map(|side| name(route.ends[side]));
            let mut record = [0; 21];
            record[0] = i32::from(snapshot.diagram.is_active(route.ends[0]));
            for (fields, side) in record[1..].chunks_mut(10).zip(sides) {
                let end = route.ends[side];
                let node = &snapshot.diagram.nodes[end.node];
                let mark = match end.port {
                    0 if node.is_agent() => -1,
                    port if layout.numbered[end.node] => port as i32,
                    _ => 0,
                };
                let corners =
                    route.halves[side].map(|corner| pixels(corner - layout.places[end.node].centre));
                fields[..2].copy_from_slice(&[identities[end.node], mark]);
                fields[2..].copy_from_slice(corners.as_flattened());
            }
            (self.wire_keys.of([a, a_port, b, b_port]), record)
        });
        records.collect()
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

/// By node, and never 0. A loose end without a tag is told apart by its place in the list.
fn identities(snapshot: &Snapshot) -> Vec<i32> {
    let tagged = snapshot.tags.iter().map(|tag| tag.identity as i32);
    tagged.chain((1..).map(|loose| -loose)).take(snapshot.diagram.nodes.len()).collect()
}
