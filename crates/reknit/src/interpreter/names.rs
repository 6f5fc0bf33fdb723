//! The interface: the names that have occurred once, each holding a loose end of the net.
//!
//! An engine shows an open wire only as a number, so to print the name at its far end is a search.
//! Names that may be connected form a group, and a search never leaves its group.

use std::collections::BTreeSet;
use std::sync::Arc;

use reknit_core::{Engine, Port, Span, View};
use reknit_front::Name;
use rustc_hash::FxHashMap;

/// One life of a name. Later names have larger numbers.
pub type NameId = u64;

/// Where a name first stood. Of two names on one wire, this decides which prints as the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    LeftOfLink,
    RightOfLink,
    InPort,
}

#[derive(Debug)]
pub struct Entry {
    pub text: Arc<str>,
    pub port: Port,
    pub group: GroupId,
    /// Its one occurrence.
    pub span: Span,
    pub is_printed: bool,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GroupId(u64);

#[derive(Debug, Default)]
struct Group {
    members: BTreeSet<NameId>,
    /// The members that were on each wire when last looked at. A hit must be confirmed.
    on_wire: FxHashMap<u64, [Option<NameId>; 2]>,
    /// Members that have not been looked at.
    unseen: Vec<NameId>,
    /// The value of `Names::changes` for which `on_wire` is complete.
    indexed_at: u64,
    /// The numbers under which nameless wires have been printed.
    labels: FxHashMap<u64, u64>,
}

#[derive(Debug, Default)]
pub struct Names {
    by_text: FxHashMap<Arc<str>, NameId>,
    entries: FxHashMap<NameId, Entry>,
    groups: FxHashMap<GroupId, Group>,
    next_id: u64,
    next_label: u64,
    has_labelled: bool,
    changes: u64,
}

impl Names {
    pub fn find(&self, text: &str) -> Option<NameId> {
        self.by_text.get(text).copied()
    }

    pub fn entry(&self, id: NameId) -> &Entry {
        &self.entries[&id]
    }

    pub fn get(&self, id: NameId) -> Option<&Entry> {
        self.entries.get(&id)
    }

    /// In no particular order.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values()
    }

    pub fn mark_printed(&mut self, id: NameId) {
        self.entries.entry(id).and_modify(|entry| entry.is_printed = true);
    }

    /// Whether a nameless wire has been printed since the last call.
    pub fn take_has_labelled(&mut self) -> bool {
        std::mem::take(&mut self.has_labelled)
    }

    /// All names, oldest first.
    pub fn ids(&self) -> Vec<NameId> {
        let mut ids: Vec<NameId> = self.entries.keys().copied().collect();
        ids.sort_unstable();
        ids
    }

    pub fn members(&self, group: GroupId) -> impl Iterator<Item = NameId> {
        self.groups.get(&group).into_iter().flat_map(|group| group.members.iter().copied())
    }

    pub fn has_group_besides(&self, group: GroupId) -> bool {
        self.groups.keys().any(|&other| other != group)
    }

    /// The group of a net that is about to be joined to these names.
    pub fn join(&mut self, used: impl Iterator<Item = NameId>) -> GroupId {
        self.changes += 1;
        let groups: Vec<GroupId> = used.map(|id| self.entries[&id].group).collect();
        let largest = groups.iter().copied().max_by_key(|group| self.groups[group].members.len());
        let id = largest.unwrap_or(GroupId(self.changes));
        let mut joined = self.groups.remove(&id).unwrap_or_default();
        joined.labels = FxHashMap::default();
        for member in groups.iter().filter_map(|other| self.groups.remove(other)).flat_map(|old| old.members)
        {
            self.entries.entry(member).and_modify(|entry| entry.group = id);
            joined.members.insert(member);
            joined.unseen.push(member);
        }
        if joined.unseen.len() > 2 * joined.members.len() {
            joined.unseen.retain(|member| joined.members.contains(member));
        }
        if !joined.members.is_empty() {
            self.groups.insert(id, joined);
        }
        id
    }

    pub fn insert(&mut self, name: &Name, port: Port, place: Place, group: GroupId) {
        let (id, text) = (self.next_id, Arc::<str>::from(&*name.text));
        self.next_id += 1;
        self.by_text.insert(Arc::clone(&text), id);
        self.entries.insert(id, Entry { text, port, group, span: name.span, is_printed: false, place });
        let group = self.groups.entry(group).or_default();
        group.members.insert(id);
        group.unseen.push(id);
    }

    /// Forgets a name and hands over its loose end.
    pub fn remove(&mut self, id: NameId) -> Option<Port> {
        let entry = self.entries.remove(&id)?;
        self.changes += 1;
        self.by_text.remove(&entry.text);
        if let Some(group) = self.groups.get_mut(&entry.group) {
            group.members.remove(&id);
            group.labels = FxHashMap::default();
            if group.members.is_empty() {
                self.groups.remove(&entry.group);
            }
        }
        Some(entry.port)
    }

    /// Lets `change` replace every name's handle, after which wires may have other numbers.
    pub fn replace_ports(&mut self, change: impl FnOnce(&mut [Port])) {
        let mut ports: Vec<Port> = self.entries.values().map(|entry| entry.port).collect();
        change(&mut ports);
        self.entries.values_mut().zip(ports).for_each(|(entry, port)| entry.port = port);
        self.groups.values_mut().for_each(|group| group.labels.clear());
        self.changes += 1;
    }

    /// The name, other than `asker`, whose loose end is on this wire of the asker's group.
    pub fn on_wire(&mut self, engine: &dyn Engine, wire: u64, asker: NameId) -> Option<NameId> {
        let entries = &self.entries;
        let group = self.groups.get_mut(&entries[&asker].group)?;
        let wire_of = |id: NameId| match engine.view(entries.get(&id)?.port) {
            View::Open(wire) => Some(wire),
            _ => None,
        };
        loop {
            for id in group.unseen.drain(..) {
                if let Some(wire) = wire_of(id) {
                    let ends = group.on_wire.entry(wire).or_default();
                    *ends = [Some(id), ends[0]];
                }
            }
            let mut ends = group.on_wire.get(&wire).into_iter().flatten().flatten().copied();
            let found = ends.find(|&id| id != asker && wire_of(id) == Some(wire));
            if found.is_some() || group.indexed_at == self.changes {
                return found;
            }
            group.on_wire = FxHashMap::default();
            group.unseen.extend(&group.members);
            group.indexed_at = self.changes;
        }
    }

    /// Of two names on one wire, whether the first prints as the second, as `x` does after `x ~ y`.
    pub fn points_at(&self, from: NameId, to: NameId) -> bool {
        match (self.entries[&from].place, self.entries[&to].place) {
            (Place::RightOfLink, Place::RightOfLink) => from > to,
            (first, second) => (first, from) < (second, to),
        }
    }

    /// The label of a nameless wire in the term of `asker`: `<a1>` to `<z1>`, then `<a2>`.
    pub fn label(&mut self, wire: u64, asker: NameId) -> String {
        self.has_labelled = true;
        let group = self.groups.entry(self.entries[&asker].group).or_default();
        let number = *group.labels.entry(wire).or_insert_with(|| {
            self.next_label += 1;
            self.next_label - 1
        });
        format!("<{}{}>", char::from(b'a' + (number % 26) as u8), number / 26 + 1)
    }
}
