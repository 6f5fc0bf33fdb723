//! The active pairs, in lists threaded through their nodes, so that any pair leaves in constant time.

use std::collections::TryReserveError;

use reknit_core::Urgency;

use crate::Id;

/// A list of pairs. One node of each pair stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum List {
    /// Pairs whose rule has not been looked up.
    Unsorted,
    /// Pairs that need not wait for an integer.
    Ready(Urgency),
    /// Ready pairs that let all others go first.
    Postponed,
}

impl List {
    /// The ready lists, in the order in which they are served.
    pub const READY: [List; 3] =
        [List::Ready(Urgency::Shrinks), List::Ready(Urgency::Keeps), List::Ready(Urgency::Grows)];

    fn index(self) -> usize {
        match self {
            List::Ready(urgency) => urgency as usize,
            List::Unsorted => List::READY.len(),
            List::Postponed => List::READY.len() + 1,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    list: Option<List>,
    older: Option<Id>,
    newer: Option<Id>,
}

#[derive(Clone, Default)]
pub(crate) struct Agenda {
    entries: Vec<Entry>,
    oldest: [Option<Id>; 5],
    newest: [Option<Id>; 5],
}

impl Agenda {
    pub const BYTES_PER_NODE: usize = size_of::<Entry>();

    /// Makes room for the nodes numbered below `count`.
    pub fn cover(&mut self, count: usize) -> Result<(), TryReserveError> {
        self.entries.try_reserve(count.saturating_sub(self.entries.len()))?;
        self.entries.resize(count, Entry::default());
        Ok(())
    }

    /// Makes `node` the newest of `list`, taking it off any other.
    pub fn put(&mut self, list: List, node: Id) {
        self.remove(node);
        let older = self.newest[list.index()].replace(node);
        self.entries[node.index()] = Entry { list: Some(list), older, newer: None };
        match older {
            Some(older) => self.entries[older.index()].newer = Some(node),
            None => self.oldest[list.index()] = Some(node),
        }
    }

    pub fn remove(&mut self, node: Id) {
        let Entry { list: Some(list), older, newer } = std::mem::take(&mut self.entries[node.index()]) else {
            return;
        };
        match older {
            Some(older) => self.entries[older.index()].newer = newer,
            None => self.oldest[list.index()] = newer,
        }
        match newer {
            Some(newer) => self.entries[newer.index()].older = older,
            None => self.newest[list.index()] = older,
        }
    }

    pub fn oldest(&self, list: List) -> Option<Id> {
        self.oldest[list.index()]
    }

    /// The ready pairs: most urgent first, and newest first within a class.
    pub fn ready(&self) -> impl Iterator<Item = Id> {
        List::READY.into_iter().flat_map(|list| {
            std::iter::successors(self.newest[list.index()], |node| self.entries[node.index()].older)
        })
    }
}
