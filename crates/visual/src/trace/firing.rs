//! One pair is rewritten, and each new node gets its cell.

use reknit_core::primitive::Muted;
use reknit_core::{Net, Part, Portion, Stop, Term};
use reknit_plan::Cell;
use reknit_reference::{Id, Kind, Pair};
use rustc_hash::FxHashMap;

use super::Trace;
use crate::catalogue::{Event, Interaction};
use crate::diagram::{End, Role};
use crate::unfold::Unfolded;

/// What is known of a live node.
#[derive(Clone, Copy, Debug)]
pub struct Tag {
    /// Passes to the node that takes this one's place, and to no other.
    pub identity: u32,
    pub cell: Option<usize>,
    /// What the latest step did to it.
    pub role: Role,
}

/// One interaction of the latest step, or all those that match one written rule.
#[derive(Clone, Debug)]
pub struct Firing {
    /// An index into the catalogue.
    pub branch: usize,
    pub event: Event,
    /// The identities of the agents that it has built.
    pub built: Vec<u32>,
    pub freed: Vec<usize>,
    pub allocations: u64,
    pub allocations_without_reuse: u64,
}

/// What the interactions of one firing have taken from the picture.
#[derive(Default)]
struct Taken {
    /// The nodes whose places no new node has taken yet.
    spare: Vec<(Kind, Tag)>,
    /// By identity and port, the identity of the term that was there.
    terms: FxHashMap<(u32, usize), u32>,
    /// The identities of the nodes that the first interaction consumed, by side.
    roots: Option<[u32; 2]>,
    /// The cells that a guard has kept, if the pair goes on from one.
    reserved: Option<Vec<Option<Tag>>>,
    /// Those of a guard that is consumed before its results come.
    abandoned: Vec<Option<Tag>>,
    /// Where new nodes may be.
    seeds: Vec<Id>,
}

impl Taken {
    fn take_cell(&mut self, identity: u32) -> Option<Tag> {
        let place = self.spare.iter().position(|(_, tag)| tag.identity == identity && tag.cell.is_some())?;
        Some(self.spare.remove(place).1)
    }

    /// By node of the patterns, takes the cell of what it has matched.
    fn take_matched(&mut self, patterns: &Net) -> Vec<Option<Tag>> {
        if let Some(reserved) = self.reserved.take() {
            return reserved;
        }
        let [left, partner] = self.roots.unwrap_or_default();
        // A helper holds both sides, and its partner is deeper down.
        let right = self.terms.get(&(left, 0)).copied().unwrap_or(partner);
        let matched = self.lay(patterns, [left, right]).or_else(|| self.lay(patterns, [right, left]));
        matched.unwrap_or_default().into_iter().map(|identity| self.take_cell(identity)).collect()
    }

    /// By node of the patterns, the identity of the node under it. None if they do not fit this way round.
    fn lay(&self, patterns: &Net, [left, right]: [u32; 2]) -> Option<Vec<u32>> {
        let kinds: FxHashMap<u32, Kind> =
            self.spare.iter().map(|&(kind, tag)| (tag.identity, kind)).collect();
        let mut matched = vec![0; patterns.nodes.len()];
        let mut pending = vec![(patterns.links[0].0, Some(left)), (patterns.links[0].1, Some(right))];
        while let Some((pattern, identity)) = pending.pop() {
            let wanted = match pattern {
                Term::Node(node) => Kind::Agent(patterns.nodes[node as usize].symbol),
                Term::Int(number) => Kind::Number(number.into()),
                _ => continue,
            };
            let identity = identity.filter(|identity| kinds.get(identity) == Some(&wanted))?;
            if let Term::Node(node) = pattern {
                matched[node as usize] = identity;
                let below = |(port, &term)| (term, self.terms.get(&(identity, port)).copied());
                pending.extend((1..).zip(patterns.ports(node)).map(below));
            }
        }
        Some(matched)
    }
}

impl Trace {
    /// Fires a pair, and goes on for as long as its patterns can be matched without waiting.
    pub(super) fn fire(&mut self, pair: Pair) -> Result<(), Stop> {
        let mut taken = Taken::default();
        let (mut last, mut outcome) = (self.interact(pair, &mut taken)?, Ok(()));
        while self.catalogue.branches[last.branch].event == Event::Waits
            && let Some(&helper) = last.step.created.iter().find(|&&node| self.is_matching(node))
            && let Err(pair) = self.now.engine.awaited_by(&self.book, helper)
        {
            match self.interact(pair, &mut taken) {
                Ok(next) => last = next,
                Err(stop) => {
                    outcome = Err(stop);
                    break;
                }
            }
        }
        let (own, unused) = self.place(&last, &mut taken);
        // The helper comes last, and holds the oldest of the nodes that were looked at.
        let matching = last.step.created.iter().copied().filter(|&node| self.is_matching(node));
        let seeds = matching.chain(last.step.created.iter().copied()).chain(taken.seeds).collect();
        self.discover(seeds, &mut taken.spare);
        let unused = unused.into_iter().chain(taken.abandoned).flatten();
        let gone = unused.chain(taken.spare.into_iter().map(|(_, tag)| tag));
        self.now.fired.push(Firing {
            branch: last.branch,
            event: if outcome.is_ok() { self.catalogue.branches[last.branch].event } else { Event::Fails },
            built: last.step.created[..own].iter().map(|node| self.now.live[node].identity).collect(),
            freed: gone.filter_map(|tag| tag.cell).collect(),
            allocations: last.allocations,
            allocations_without_reuse: last.allocations_without_reuse,
        });
        self.now.allocations += last.allocations;
        self.now.allocations_without_reuse += last.allocations_without_reuse;
        outcome
    }

    pub(super) fn is_matching(&self, node: Id) -> bool {
        let kind = self.now.engine.graph().kind(node);
        matches!(kind, Some(Kind::Agent(symbol)) if self.book.symbols.held_pair(symbol).is_some())
    }

    pub(super) fn neighbours(&self, node: Id) -> impl DoubleEndedIterator<Item = Id> {
        let graph = self.now.engine.graph();
        (0..graph.ports(node)).filter_map(move |port| Some(graph.peer(node.port(port))?.node))
    }

    /// The nodes that an interaction may remove or join to new ones. A primitive works on whole terms.
    fn within_reach(&self, pair: Pair) -> Vec<Id> {
        let is_primitive = |&node: &Id| matches!(self.now.engine.graph().kind(node), Some(Kind::Agent(symbol)) if self.book.symbols.ruleless(symbol).is_some());
        if pair.0.iter().any(is_primitive) {
            return self.by_age();
        }
        pair.0.iter().flat_map(|&node| self.neighbours(node)).collect()
    }

    /// The live nodes, oldest first.
    pub(super) fn by_age(&self) -> Vec<Id> {
        let mut all: Vec<(u32, Id)> = self.now.live.iter().map(|(&node, tag)| (tag.identity, node)).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, node)| node).collect()
    }

    /// Does one interaction, and leaves its new nodes without tags.
    fn interact(&mut self, pair: Pair, taken: &mut Taken) -> Result<Interaction, Stop> {
        let around = self.within_reach(pair);
        let kinds: Vec<Option<Kind>> =
            around.iter().map(|&node| self.now.engine.graph().kind(node)).collect();
        pair.0.into_iter().for_each(|node| self.note_terms(node, taken));
        let done = self.catalogue.fire(&mut self.now.engine, &self.book, pair, Some(&Muted::default()))?;
        taken.roots.get_or_insert_with(|| done.step.consumed.map(|node| self.now.live[&node].identity));
        taken.reserved = self.now.reserved.remove(&done.step.consumed[0]);
        taken.abandoned.extend(self.now.reserved.remove(&done.step.consumed[1]).into_iter().flatten());
        for (&node, kind) in around.iter().zip(kinds) {
            let is_gone = self.now.engine.graph().kind(node) != kind || done.step.created.contains(&node);
            if let Some(kind) = kind.filter(|_| is_gone) {
                let tags = self
                    .now
                    .live
                    .remove(&node)
                    .into_iter()
                    .chain(self.now.held.remove(&node).unwrap_or_default());
                taken.spare.extend(self.shown(kind).into_iter().zip(tags));
            }
        }
        taken.seeds.extend(around);
        self.now.interactions += 1;
        Ok(done)
    }

    /// Notes what hangs from the nodes that a picture has for this one.
    fn note_terms(&self, node: Id, taken: &mut Taken) {
        let (graph, live) = (self.now.engine.graph(), &self.now.live);
        let (Some(first), Some(Kind::Agent(symbol))) = (live.get(&node), graph.kind(node)) else { return };
        let Unfolded { wires, ports, .. } = Unfolded::of(&self.book.symbols, symbol);
        let identity =
            |end: End| end.node.checked_sub(1).map_or(first, |at| &self.now.held[&node][at]).identity;
        taken
            .terms
            .extend(wires.into_iter().map(|[above, below]| ((identity(above), above.port), identity(below))));
        for (port, end) in ports.into_iter().enumerate() {
            let term = graph.term_at(node.port(port)).and_then(|term| live.get(&term));
            taken.terms.extend(term.map(|term| ((identity(end), end.port), term.identity)));
        }
    }

    /// Tags the new nodes that have a cell. Returns how many of the created nodes are the rule's own, and the
    /// cells of its patterns that are left over.
    fn place(&mut self, last: &Interaction, taken: &mut Taken) -> (usize, Vec<Option<Tag>>) {
        let (branch, created) = (&self.catalogue.branches[last.branch], &last.step.created);
        let (mut matched, mut waiter) = (Vec::new(), None);
        let cells: Vec<(Cell, Option<Tag>)> = match &branch.building {
            Some(building) => {
                matched = taken.take_matched(&building.patterns);
                let shorthand = branch.rule.as_ref().and_then(|rule| rule.shorthand.as_ref());
                if let (Portion::Guard(guard), Some(shorthand)) = (building.portion, shorthand) {
                    waiter = Some(created[shorthand.waiting_guards[guard].waiter as usize]);
                }
                let old =
                    building.marks.sources.iter().map(|&source| matched.get_mut(source? as usize)?.take());
                building.marks.cells.iter().copied().zip(old).collect()
            }
            None => {
                let roots = taken.roots.unwrap_or_default();
                let old = |&cell: &Cell| {
                    if let Cell::Reused(side) = cell { taken.take_cell(roots[side as usize]) } else { None }
                };
                last.cells.iter().copied().zip(last.cells.iter().map(old)).collect()
            }
        };
        for (&node, &(cell, old)) in created.iter().zip(&cells) {
            let role = match cell {
                Cell::Unboxed => continue,
                Cell::Fresh => Role::Fresh,
                Cell::Reused(side) => Role::Cell(side),
            };
            let tag =
                old.unwrap_or_else(|| self.new_tag(self.catalogue.words(self.now.engine.graph(), node)));
            self.now.live.insert(node, Tag { role, ..tag });
        }
        if let Some(waiter) = waiter {
            let tag = self.new_tag(0);
            self.now.live.insert(waiter, tag);
            let kept = matched.drain(..).map(|tag| Some(Tag { role: Role::Plain, ..tag? }));
            self.now.reserved.insert(waiter, kept.collect());
        }
        (cells.len(), matched)
    }

    /// The nodes that a picture has for one of the net.
    pub(super) fn shown(&self, kind: Kind) -> Vec<Kind> {
        let Kind::Agent(symbol) = kind else { return vec![kind] };
        let kind = |part| match part {
            Part::Node(symbol) => Some(Kind::Agent(symbol)),
            Part::Int(number) => Some(Kind::Number(number.into())),
            Part::Port | Part::Inspected => None,
        };
        Unfolded::of(&self.book.symbols, symbol).nodes.into_iter().filter_map(kind).collect()
    }

    /// Tags every untagged node at or beyond the seeds. One that equals a spare node takes its place, so that
    /// what a rule only moves or looks at is seen to stay the same.
    pub(super) fn discover(&mut self, mut pending: Vec<Id>, spare: &mut Vec<(Kind, Tag)>) {
        let seeds = pending.len();
        let mut next = 0;
        while let Some(&node) = pending.get(next) {
            next += 1;
            let Some(kind) = self.now.engine.graph().kind(node) else { continue };
            let (is_new, is_matching) = (!self.now.live.contains_key(&node), self.is_matching(node));
            if is_new && let Some(kept) = self.catalogue.kept_by(kind) {
                // A guard that waited before the trace began has the cells of its pair too, and none of its own.
                let tag = self.new_tag(0);
                self.now.live.insert(node, tag);
                let kept = kept.into_iter().map(|words| (words > 0).then(|| self.new_tag(words))).collect();
                self.now.reserved.insert(node, kept);
            } else if is_new {
                let tags = self.shown(kind).into_iter().map(|kind| {
                    match spare.iter().position(|&(old, _)| old == kind) {
                        Some(equal) => spare.remove(equal).1,
                        None if is_matching && let Kind::Agent(symbol) = kind => {
                            self.new_tag(self.catalogue.sizes.words(self.book.symbols.arity(symbol)))
                        }
                        None if is_matching => self.new_tag(0),
                        None => self.new_tag(self.catalogue.words(self.now.engine.graph(), node)),
                    }
                });
                let mut tags: Vec<Tag> = tags.collect();
                self.now.live.insert(node, tags.remove(0));
                self.now.held.extend(is_matching.then_some((node, tags)));
            }
            if is_new || next <= seeds {
                pending.extend(self.neighbours(node));
            }
        }
    }

    fn new_tag(&mut self, words: usize) -> Tag {
        self.now.identities += 1;
        Tag {
            identity: self.now.identities,
            cell: (words > 0).then(|| self.now.heap.take(words)),
            role: Role::Plain,
        }
    }
}
