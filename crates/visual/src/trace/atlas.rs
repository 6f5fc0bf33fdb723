//! The nets that can be reached by hand, and the moves between them. `page/hand.js` reads it.
//!
//! The page has no engine, so it gets these beforehand. Interactions commute, so many orders lead to one net, which
//! is stored once. Its nodes are in *slots*, counted from 1 in the order of a walk. A move says from which slot
//! each node comes, and the page works out identities and cells along the way that the user has taken.

use std::collections::VecDeque;

use reknit_core::Rng;
use reknit_reference::Pair;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::firing::Tag;
use super::order::Wiring;
use super::picture::{Numbering, corners, role_number};
use super::steadier::Steadier;
use super::{Moment, Subject, Trace};
use crate::diagram::Role;

/// What a move costs beyond its nodes.
const MOVE_COST: usize = 8;

struct State {
    /// The first by which the net was reached.
    moment: Moment,
    steadier: Steadier,
    /// By identity in that moment.
    slots: FxHashMap<i32, i32>,
    pairs: Vec<Pair>,
    /// Its picture, as JSON.
    fields: String,
    /// By pair, once it is tried: its JSON, and where it leads unless it fails.
    moves: Vec<Option<(String, Option<usize>)>>,
}

struct Atlas<'a> {
    trace: &'a mut Trace,
    subject: &'a Subject<'a>,
    states: Vec<State>,
    known: FxHashMap<(Wiring, Vec<usize>, Rng), usize>,
    labels: Numbering<String>,
    looks: Numbering<[i32; 6]>,
    courses: Numbering<[i32; 9]>,
    /// The nodes of all moves so far.
    spent: usize,
}

/// Charts the nets along the trace's order and around its end, and then along these paths, until moves with
/// `budget` nodes are made.
pub fn record(trace: &mut Trace, subject: &Subject, paths: &[Vec<usize>], budget: usize) -> String {
    let (order, (states, known, labels, looks, courses, spent)) = (trace.order.clone(), Default::default());
    let mut atlas = Atlas { trace, subject, states, known, labels, looks, courses, spent };
    let (mut origin, _) = atlas.arrive(Steadier::default());
    for choice in &order.0 {
        atlas.trace.now = atlas.states[origin].moment.clone();
        let Ok((place, _)) = atlas.trace.find_pair(choice) else { break };
        let Some(next) = atlas.follow(origin, place) else { break };
        origin = next;
    }
    atlas.spent = 0;
    let (mut queue, mut seen) = (VecDeque::from([origin]), FxHashSet::from_iter([origin]));
    atlas.spread(&mut queue, &mut seen, budget / 2);
    for (index, path) in paths.iter().enumerate() {
        let (mut state, limit) = (Some(0), budget / 2 + budget / 2 * (index + 1) / paths.len());
        for &place in path {
            let Some(from) = state.filter(|_| atlas.spent < limit) else { break };
            atlas.try_all(from, limit);
            state = atlas.follow(from, place);
        }
    }
    atlas.spread(&mut queue, &mut seen, budget);
    let states = atlas.states.iter().map(|state| {
        let moves: Vec<&str> =
            state.moves.iter().map(|made| made.as_ref().map_or("null", |(json, _)| json)).collect();
        format!("[{},[{}]]", state.fields, moves.join(","))
    });
    let states = states.collect::<Vec<_>>().join(",");
    let tables = json!([atlas.labels.into_list(), atlas.looks.into_list(), atlas.courses.into_list()]);
    format!(r#"{{"tables":{tables},"states":[{states}]}}"#)
}

impl Atlas<'_> {
    /// Breadth first.
    fn spread(&mut self, queue: &mut VecDeque<usize>, seen: &mut FxHashSet<usize>, limit: usize) {
        while let Some(&state) = queue.front().filter(|_| self.spent < limit) {
            queue.extend(self.try_all(state, limit).into_iter().filter(|&next| seen.insert(next)));
            if self.spent < limit {
                queue.pop_front();
            }
        }
    }

    fn try_all(&mut self, state: usize, limit: usize) -> Vec<usize> {
        let places = 0..self.states[state].pairs.len();
        places.filter_map(|place| if self.spent < limit { self.follow(state, place) } else { None }).collect()
    }

    /// Where a pair leads, unless it fails.
    fn follow(&mut self, from: usize, place: usize) -> Option<usize> {
        let state = &self.states[from];
        if let Some((_, target)) = state.moves.get(place)? {
            return *target;
        }
        self.trace.now = state.moment.clone();
        self.spent += MOVE_COST + state.slots.len();
        let made = match self.trace.try_pair(state.pairs[place], self.subject.describe) {
            Err(refusal) => (Value::from(refusal).to_string(), None),
            Ok(()) => {
                let (target, tags) = self.arrive(state.steadier.clone());
                (self.describe_move(&self.states[from], target, &tags), Some(target))
            }
        };
        self.states[from].moves[place].insert(made).1
    }

    fn describe_move(&self, from: &State, target: usize, tags: &[Tag]) -> String {
        let (before, now, slots) = (&from.moment, &self.trace.now, || (1..).zip(tags));
        // Most nodes move by as many slots as their neighbours, and such runs pack well.
        let shifts = slots().map(|(slot, tag)| Some(from.slots.get(&(tag.identity as i32))? - slot));
        let roles = slots()
            .filter(|(_, tag)| tag.role != Role::Plain)
            .map(|(slot, tag)| [slot, role_number(tag.role)]);
        let fields = (
            target,
            [now.fired[0].branch, now.fired[0].event as usize],
            shifts.collect::<Vec<_>>(),
            roles.collect::<Vec<_>>(),
            now.interactions - before.interactions,
            now.allocations - before.allocations,
            now.allocations_without_reuse - before.allocations_without_reuse,
        );
        serde_json::to_string(&fields).unwrap_or_default()
    }

    /// The state that the trace is in, and the tag in each of its slots.
    fn arrive(&mut self, mut steadier: Steadier) -> (usize, Vec<Tag>) {
        let (walk, now) = (self.trace.walk(), &self.trace.now);
        let tags = walk.nodes.iter().flat_map(|node| {
            let reserved = now.reserved.get(node).into_iter().flatten().flatten();
            [&now.live[node]].into_iter().chain(now.held.get(node).into_iter().flatten()).chain(reserved)
        });
        let tags: Vec<Tag> = tags.copied().collect();
        let words: Vec<usize> =
            tags.iter().map(|tag| tag.cell.map_or(0, |cell| now.heap.words[cell])).collect();
        let key = (self.trace.wiring(&walk), words.clone(), now.engine.rng().clone());
        let state = *self.known.entry(key).or_insert(self.states.len());
        if state < self.states.len() {
            return (state, tags);
        }
        let slots: FxHashMap<i32, i32> = tags.iter().map(|tag| tag.identity as i32).zip(1..).collect();
        let slot = |identity: i32| slots.get(&identity).copied().unwrap_or(identity);
        let ready: Vec<i32> =
            walk.pairs.iter().map(|pair| slot(now.live[&pair.0[0]].identity as i32)).collect();
        let ending = if ready.is_empty() { self.trace.no_pair_ready() } else { String::new() };
        let picture = self.trace.picture(&mut steadier, &self.subject.style, &mut self.labels);
        let mut nodes: Vec<[i32; 3]> = picture
            .nodes
            .iter()
            .map(|node| [slot(node.identity), slot(node.parent), self.looks.of(node.look)])
            .collect();
        let wires = picture.wires.iter().map(|&(is_active, ends)| {
            let mut ends = ends.map(|end| [slot(end.identity), end.port, self.courses.of(end.course)]);
            ends.sort_unstable();
            (ends, u8::from(is_active))
        });
        let mut wires: Vec<_> = wires.collect();
        nodes.sort_unstable();
        wires.sort_unstable();
        let fields = (words, nodes, wires, ready, corners(picture.bounds), picture.equations, ending);
        let fields = serde_json::to_string(&fields).unwrap_or_default();
        let (moment, moves) = (self.trace.now.clone(), vec![None; walk.pairs.len()]);
        self.states.push(State { moment, steadier, slots, pairs: walk.pairs, fields, moves });
        (state, tags)
    }
}
