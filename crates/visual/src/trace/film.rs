//! A trace as data for the page. `page/film.js` reads it and names the fields.
//!
//! A frame lists only the nodes and wires that differ from the frame before.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::picture::{Numbering, PlacedNode, corners};
use super::steadier::Steadier;
use super::{Ending, Host, Subject, Trace};
use crate::layout::Bounds;

/// The latest record of each key, against which the next frame is written.
#[derive(Default)]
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

#[derive(Default)]
struct Recorder {
    nodes: Records<9>,
    wires: Records<21>,
    labels: Numbering<String>,
    wire_keys: Numbering<[i32; 4]>,
    steadier: Steadier,
    bounds: Bounds,
    frames: String,
}

/// Runs the trace. Returns it as JSON, and the place of each fired pair among the ready ones.
pub fn record(trace: &mut Trace, subject: &Subject, host: Host) -> (String, Vec<usize>) {
    let mut recorder = Recorder::default();
    trace.chosen = Some(Vec::new());
    recorder.add_frame(trace, subject);
    while trace.advance() {
        recorder.frames.push(',');
        recorder.add_frame(trace, subject);
    }
    let chosen = trace.chosen.take().unwrap_or_default();
    let head = json!({
        "labels": recorder.labels.into_list(),
        "cellWords": trace.now.heap.words,
        "bounds": corners(recorder.bounds),
        "ending": trace.full_ending(subject, host),
        "isComplete": trace.ending() == Some(&Ending::Finished),
        "chosen": chosen,
    });
    (format!(r#"{{"head":{head},"frames":[{}]}}"#, recorder.frames), chosen)
}

impl Recorder {
    fn add_frame(&mut self, trace: &mut Trace, subject: &Subject) {
        let picture = trace.picture(&mut self.steadier, &subject.style, &mut self.labels);
        self.bounds.cover(picture.bounds.min);
        self.bounds.cover(picture.bounds.max);
        let nodes = picture.nodes.iter().map(|&PlacedNode { identity, parent, look, role, cell }| {
            let [x, y, width, height, label, shape] = look;
            (identity, [parent, x, y, width, height, label, shape, role, cell])
        });
        let wires = picture.wires.iter().map(|&(is_active, ends @ [a, b])| {
            let mut record = [i32::from(is_active); 21];
            for (fields, end) in record[1..].chunks_mut(10).zip(ends) {
                fields[0] = end.identity;
                fields[1..].copy_from_slice(&end.course);
            }
            (self.wire_keys.of([a.identity, a.port, b.identity, b.port]), record)
        });
        self.frames.push('[');
        self.nodes.write_changes(nodes.collect(), &mut self.frames);
        self.frames.push(',');
        self.wires.write_changes(wires.collect(), &mut self.frames);
        let (next, ready) = (trace.next_pairs().unwrap_or_default(), trace.ready_pairs());
        let now = &trace.now;
        let identity = |node| Some(now.live.get(&node)?.identity);
        let mut reserved: Vec<usize> = now.reserved.values().flatten().filter_map(|&tag| tag?.cell).collect();
        reserved.sort_unstable();
        let facts = json!([
            now.fired.iter().map(|firing| [firing.branch, firing.event as usize]).collect::<Vec<_>>(),
            now.fired.iter().flat_map(|firing| &firing.freed).collect::<Vec<_>>(),
            reserved,
            next.iter().flat_map(|pair| pair.0).filter_map(identity).collect::<Vec<_>>(),
            ready.iter().map(|pair| identity(pair.0[0])).collect::<Vec<_>>(),
            now.interactions,
            now.heap.live,
            now.allocations,
            now.allocations_without_reuse,
            picture.equations,
        ]);
        _ = write!(self.frames, ",{facts}]");
    }
}
