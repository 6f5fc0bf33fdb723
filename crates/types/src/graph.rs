//! Sets of values, and the edges that carry them from one set to another.
//!
//! A set holds one value for each head. When a second one arrives the two are merged, which makes their fields share
//! what they hold. So there are as many entries as sets times heads, however many places make a list, and a cycle of
//! fields is a recursive type.

use std::collections::VecDeque;

use reknit_core::Span;
use rustc_hash::FxHashMap;

use crate::head::Head;

/// One end of a wire, and the set of what its holder sends. The holder hears the set [`far`]`(end)`.
pub type End = u32;
pub type ValueId = u32;
pub type EntryId = u32;

const NONE: u32 = u32::MAX;
/// A set with more entries than this is searched through a table.
const SCANNED: u32 = 12;

pub fn far(end: End) -> End {
    end ^ 1
}

/// What it says about a program that a value is among others of another kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// `0`, `-1` or `[]`, which often stands for nothing.
    Filler,
    /// One alternative of a declared type.
    Alternative,
}

/// All the terms that one place in the source makes.
#[derive(Clone, Copy)]
pub struct Value {
    pub head: Head,
    pub span: Span,
    pub role: Role,
    /// It is written in a net, and no test of numbers keeps it from being made.
    pub is_certain: bool,
    /// The declared type that it is made from.
    pub declared: Option<u32>,
    fields: (u32, u32),
    merged_with: ValueId,
}

/// How a value came into a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Wire,
    /// Into a rule, by this port of a call.
    In {
        site: u32,
        port: u16,
    },
    /// Out of a rule.
    Out,
    /// Out of a field of a term.
    Field,
    /// Through a variable of a signature.
    Held,
}

/// A value in a set. Earlier entries have lower numbers.
#[derive(Clone, Copy)]
pub struct Entry {
    pub set: End,
    pub head: Head,
    pub value: ValueId,
    pub step: Step,
    from: EntryId,
    next: EntryId,
}

#[derive(Clone, Copy)]
struct Set {
    heads: u64,
    count: u32,
    entries: EntryId,
    outlets: u32,
}

#[derive(Clone, Copy)]
pub enum Target {
    Set(End, Step),
    Listener(u32),
}

#[derive(Default)]
pub struct Graph {
    sets: Vec<Set>,
    /// They are also the queue of work: those before `spread` have been passed on.
    entries: Vec<Entry>,
    spread: EntryId,
    in_large_sets: FxHashMap<(End, Head), EntryId>,
    /// Linked lists.
    targets: Vec<(Target, u32)>,
    values: Vec<Value>,
    fields: Vec<End>,
    merges: Vec<[ValueId; 2]>,
    news: VecDeque<(u32, EntryId)>,
    /// The steps taken so far.
    pub work: usize,
}

impl Graph {
    /// The first end of this many new wires.
    pub fn wires(&mut self, count: u32) -> End {
        let first = self.sets.len();
        self.sets
            .resize(first + 2 * count as usize, Set { heads: 0, count: 0, entries: NONE, outlets: NONE });
        self.work += count as usize;
        first as End
    }

    pub fn new_value(&mut self, head: Head, fields: impl IntoIterator<Item = End>, span: Span) -> ValueId {
        let (id, start) = (self.values.len() as ValueId, self.fields.len() as u32);
        self.fields.extend(fields);
        let fields = (start, self.fields.len() as u32);
        self.values.push(Value {
            head,
            span,
            role: Role::Plain,
            is_certain: false,
            declared: None,
            fields,
            merged_with: id,
        });
        id
    }

    pub fn value(&self, id: ValueId) -> &Value {
        &self.values[id as usize]
    }

    pub fn value_mut(&mut self, id: ValueId) -> &mut Value {
        &mut self.values[id as usize]
    }

    /// The ends that the value holds.
    pub fn fields(&self, id: ValueId) -> &[End] {
        let (start, end) = self.value(id).fields;
        &self.fields[start as usize..end as usize]
    }

    pub fn entry(&self, id: EntryId) -> Entry {
        self.entries[id as usize]
    }

    /// The newest first.
    pub fn entries(&self, set: End) -> impl Iterator<Item = (EntryId, Entry)> + Clone {
        let some = |id: EntryId| (id != NONE).then(|| (id, self.entry(id)));
        std::iter::successors(some(self.sets[set as usize].entries), move |(_, entry)| some(entry.next))
    }

    /// The way that a value has come, from this entry back to where it is made.
    pub fn path(&self, id: EntryId) -> impl Iterator<Item = (EntryId, Entry)> {
        let some = |id: EntryId| (id != NONE).then(|| (id, self.entry(id)));
        std::iter::successors(some(id), move |(_, entry)| some(entry.from))
    }

    pub fn targets(&self, set: End) -> impl Iterator<Item = Target> {
        let some = |id: u32| self.targets.get(id as usize);
        std::iter::successors(some(self.sets[set as usize].outlets), move |(_, next)| some(*next))
            .map(|link| link.0)
    }

    pub fn find(&self, set: End, head: Head) -> Option<EntryId> {
        let Set { heads, count, .. } = self.sets[set as usize];
        match count {
            _ if heads & head.bit() == 0 => None,
            ..=SCANNED => self.entries(set).find(|(_, entry)| entry.head == head).map(|(id, _)| id),
            _ => self.in_large_sets.get(&(set, head)).copied(),
        }
    }

    pub fn has(&self, set: End, head: Head) -> bool {
        self.find(set, head).is_some()
    }

    /// Puts a value where it is made.
    pub fn put(&mut self, set: End, value: ValueId) {
        self.add(set, value, NONE, Step::Wire);
    }

    /// Puts a new value without fields there.
    pub fn put_leaf(&mut self, set: End, head: Head, span: Span) {
        if !self.has(set, head) {
            let value = self.new_value(head, [], span);
            self.put(set, value);
        }
    }

    /// Passes the value of one entry on.
    pub fn pass(&mut self, entry: EntryId, set: End, step: Step) {
        self.add(set, self.entry(entry).value, entry, step);
    }

    fn add(&mut self, set: End, value: ValueId, from: EntryId, step: Step) {
        self.work += 1;
        let Value { head, fields, .. } = *self.value(value);
        if let Some(first) = self.find(set, head) {
            let first = self.entry(first).value;
            self.merges.extend((fields.0 < fields.1 && first != value).then_some([first, value]));
            return;
        }
        let (id, own) = (self.entries.len() as EntryId, &mut self.sets[set as usize]);
        self.entries.push(Entry { set, head, value, step, from, next: own.entries });
        (own.entries, own.count, own.heads) = (id, own.count + 1, own.heads | head.bit());
        let unlisted = match own.count {
            ..=SCANNED => return,
            count if count == SCANNED + 1 => count,
            _ => 1,
        };
        let listed: Vec<_> =
            self.entries(set).take(unlisted as usize).map(|(id, entry)| ((set, entry.head), id)).collect();
        self.in_large_sets.extend(listed);
    }

    /// All that is or comes to be in the set goes to the target.
    pub fn connect(&mut self, set: End, target: Target) {
        let own = &mut self.sets[set as usize];
        self.targets.push((target, std::mem::replace(&mut own.outlets, self.targets.len() as u32)));
        self.work += 1;
        let mut id = own.entries;
        while id != NONE {
            if id < self.spread {
                self.deliver(id, target);
            }
            id = self.entry(id).next;
        }
    }

    fn deliver(&mut self, entry: EntryId, target: Target) {
        match target {
            Target::Set(set, step) => self.pass(entry, set, step),
            Target::Listener(listener) => self.news.push_back((listener, entry)),
        }
    }

    pub fn flow(&mut self, from: End, to: End, step: Step) {
        self.connect(from, Target::Set(to, step));
    }

    /// Joins two ends that one holder has. The steps are those from `a` to `b`, and back.
    pub fn link(&mut self, a: End, b: End, [there, back]: [Step; 2]) {
        self.flow(far(a), b, there);
        self.flow(far(b), a, back);
    }

    fn representative(&mut self, mut id: ValueId) -> ValueId {
        loop {
            let parent = self.value(id).merged_with;
            if parent == id {
                return id;
            }
            self.value_mut(id).merged_with = self.value(parent).merged_with;
            id = parent;
        }
    }

    /// The fields are joined to those of the representative, so that no chain of merges makes a long way.
    fn merge(&mut self, values: [ValueId; 2]) {
        let [a, b] = values.map(|value| self.representative(value));
        if a == b {
            return;
        }
        self.value_mut(a.max(b)).merged_with = a.min(b);
        for index in 0..self.fields(a).len() {
            let (a, b) = (self.fields(a)[index], self.fields(b)[index]);
            for (from, to) in [(a, b), (b, a), (far(a), far(b)), (far(b), far(a))] {
                self.flow(from, to, Step::Field);
            }
        }
    }

    /// Spreads values until a listener has something to hear. None at the end, or once the work is past the limit.
    pub fn next_news(&mut self, limit: usize) -> Option<(u32, EntryId)> {
        while self.work <= limit {
            self.work += 1;
            if let Some(news) = self.news.pop_front() {
                return Some(news);
            }
            if let Some(values) = self.merges.pop() {
                self.merge(values);
                continue;
            }
            let (id, set) = (self.spread, self.entries.get(self.spread as usize)?.set);
            self.spread += 1;
            let mut link = self.sets[set as usize].outlets;
            while let Some(&(target, next)) = self.targets.get(link as usize) {
                self.deliver(id, target);
                link = next;
            }
        }
        None
    }
}
