//! Follows the [decisions](crate::matching) of a call as its values arrive.

use std::rc::Rc;

use super::{Frame, Site, Solver, Task};
use crate::graph::{End, EntryId, Step, far};
use crate::head::{ANY, Head, NIL};
use crate::matching::{Decision, FAIL, Key, Outcome, arm, literals};
use crate::template::Callee;

/// A port of a call, or a field of a term that the call has taken apart.
#[derive(Clone, Copy)]
pub struct Position {
    end: End,
    /// The port that it is, or is a field of if that holds a tuple of arguments.
    port: Option<u16>,
    /// Once it has been inspected, what is left of its values.
    left: Left,
}

#[derive(Clone, Copy)]
enum Left {
    All,
    One(EntryId),
    Those(End),
}

impl Solver<'_, '_> {
    pub(super) fn start_matching(&mut self, site: u32, decision: usize) {
        let ports = self.sites[site as usize].ports.iter().zip(0..);
        let positions = ports.map(|(&(end, _), port)| Position { end, port: Some(port), left: Left::All });
        self.decide(site, decision, positions.collect());
    }

    fn decide(&mut self, site: u32, mut decision: usize, positions: Rc<[Position]>) {
        self.graph.work += positions.len() / 4;
        let (program, frame) = (self.program, self.sites[site as usize].frame);
        loop {
            match program.decisions.all[decision] {
                Decision::Fail => return,
                Decision::Inspect { position, span, .. } => {
                    let end = positions[position].end;
                    let span = self.sites[site as usize].ports.get(position).map_or(span, |port| port.1);
                    self.graph.put_leaf(end, Head::Taker, self.sites[site as usize].span);
                    return self.listen(far(end), Task::Inspect { site, decision, positions }, span, frame);
                }
                Decision::Matched { outcome, ref binds, before } => {
                    self.matched(site, outcome, binds, &positions);
                    self.early.extend((before == Some(FAIL)).then_some(site));
                    decision = before.unwrap_or(FAIL);
                }
            }
        }
    }

    fn matched(&mut self, site: u32, outcome: Outcome, binds: &[(usize, End)], positions: &[Position]) {
        let Site { frame: caller, instance, callee, .. } = self.sites[site as usize];
        self.sites[site as usize].has_matched = true;
        let frame = match (outcome, callee) {
            (Outcome::Rule(template), _) => {
                let key = (instance.map_or(0, |own| own.0), template);
                *self.frames.entry(key).or_insert_with(|| {
                    let base = self.graph.wires(self.program.templates[template].wires);
                    let frame = Frame { base, template, instance, ..caller };
                    self.bases.push((base, template));
                    self.reached.insert(template);
                    self.pending.push((frame, 0));
                    frame
                })
            }
            (Outcome::Block(block), _) => {
                self.pending.extend(self.open_blocks.insert((caller.base, block)).then_some((caller, block)));
                caller
            }
            (Outcome::Signature, Callee::Function(function)) => {
                let mut ends: Vec<End> = self.sites[site as usize].ports.iter().map(|port| port.0).collect();
                let (last, own) = (ends.len() - 1, self.graph.wires(1));
                self.bind(site, positions[last], own, caller);
                ends[last] = far(own);
                return self.apply_signature(site, function, &ends);
            }
            (Outcome::Signature, Callee::Arms(_)) => return,
        };
        binds
            .iter()
            .for_each(|&(position, end)| self.bind(site, positions[position], frame.base + end, frame));
    }

    fn bind(&mut self, site: u32, Position { end, port, left }: Position, name: End, frame: Frame) {
        let steps = port.map_or([Step::Field; 2], |port| [Step::In { site, port }, Step::Out]);
        match left {
            Left::All => return self.graph.link(end, name, steps),
            Left::One(entry) => self.graph.pass(entry, name, steps[0]),
            Left::Those(set) => self.graph.flow(set, name, steps[0]),
        }
        self.outlet(name, Some(end), frame);
    }

    /// Whether there are cases for several of numbers, lists, tuples of some width and constructors.
    fn tells_kinds_apart(&self, arms: &[(Key, usize)], otherwise: usize) -> bool {
        let mut kinds = arms.iter().filter(|arm| arm.1 != FAIL).filter_map(|arm| match arm.0 {
            Key::Literal(_) => None,
            Key::Head(head) if head.is_number() => Some(Head::Int),
            Key::Head(head) if head.is_list() => Some(NIL),
            Key::Head(head) => Some(if head.is_tuple(&self.program.symbols) { head } else { ANY }),
        });
        let Some(first) = kinds.next() else { return false };
        kinds.any(|kind| kind != first) || otherwise != FAIL && first != ANY
    }

    pub(super) fn inspect(
        &mut self,
        listener: usize,
        site: u32,
        decision: usize,
        positions: &[Position],
        entry: EntryId,
    ) {
        let program = self.program;
        let Decision::Inspect { position, ref arms, otherwise, .. } = program.decisions.all[decision] else {
            return;
        };
        let heard = self.graph.entry(entry);
        let is_principal = position + 1 == self.sites[site as usize].ports.len();
        let narrowed = |left: Left, head: Head, fields: &[End]| {
            let port = positions[position].port.filter(|_| is_principal && head.is_tuple(&program.symbols));
            let mut all = positions.to_vec();
            all[position].left = left;
            all.into_iter().chain(fields.iter().map(|&end| Position { end, port, left: Left::All })).collect()
        };
        let fits_all = heard.head.is_wild() || matches!(heard.head, Head::Opaque(_));
        if heard.head == Head::Unknown && self.tells_kinds_apart(arms, otherwise) {
            // What it gives depends on the kind that it is given, which is not known.
            let Site { ref ports, span, .. } = self.sites[site as usize];
            ports.iter().for_each(|&(end, _)| self.graph.put_leaf(end, Head::Excuse, span));
        }
        if fits_all {
            for &(key, next) in arms {
                let head = if let Key::Head(head) = key { head } else { Head::Int };
                let fields: Vec<End> =
                    (0..head.fields(&program.symbols)).map(|_| self.graph.wires(1)).collect();
                for &field in &fields {
                    match heard.head {
                        Head::Opaque(_) => {
                            self.graph.put_leaf(far(field), ANY, self.graph.value(heard.value).span)
                        }
                        _ => self.graph.pass(entry, far(field), Step::Field),
                    }
                }
                if heard.head == Head::Unknown && next != FAIL {
                    self.listeners[listener].opened.push((head, fields.iter().copied().map(far).collect()));
                }
                let left = match heard.head {
                    Head::Opaque(_) if head.is_number() => {
                        let set = self.graph.wires(1);
                        self.graph.put_leaf(set, head, self.graph.value(heard.value).span);
                        Left::Those(set)
                    }
                    _ => Left::One(entry),
                };
                self.decide(site, next, narrowed(left, head, &fields));
            }
        } else if !heard.head.is_data() {
            return;
        } else {
            let own = arm(arms, heard.head);
            let is_integer = heard.head.is_number() && heard.head != Head::Float;
            let float = arm(arms, Head::Float).filter(|_| heard.head == Head::Number);
            for next in literals(arms).iter().filter(|_| is_integer).map(|arm| arm.1).chain(own).chain(float)
            {
                self.decide(
                    site,
                    next,
                    narrowed(Left::One(entry), heard.head, self.graph.fields(heard.value)),
                );
            }
            if own.is_some() {
                return;
            }
        }
        if otherwise != FAIL {
            if self.listeners[listener].passes.is_empty() {
                let rest = self.graph.wires(1);
                self.listeners[listener].passes.push(rest);
                self.decide(site, otherwise, narrowed(Left::Those(rest), ANY, &[]));
            }
            self.graph.pass(entry, self.listeners[listener].passes[0], Step::Wire);
        }
    }
}
