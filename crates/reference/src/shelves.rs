//! Where an array's elements are shelved: a persistent vector, whose versions share all that they have in common.

use std::sync::Arc;

use crate::Id;

/// The bits of an index that a fork takes.
const BITS: u32 = 3;
const WAYS: usize = 1 << BITS;
/// The two counts of an [`Arc`].
const COUNTS: usize = 2 * size_of::<usize>();

/// A closed term that never changes.
pub(crate) struct Shelved {
    /// The [node](crate::Kind::Shelf) that it hangs from.
    pub shelf: Id,
    /// Its agents and numbers, and so the interactions of copying or erasing it.
    pub weight: u64,
}

impl Shelved {
    pub const BYTES: usize = size_of::<Shelved>() + COUNTS;
}

#[derive(Clone)]
enum Tree {
    /// What all indices below here have.
    All(Option<Arc<Shelved>>),
    Fork(Arc<[Tree; WAYS]>),
}

#[derive(Clone)]
pub(crate) struct Shelves {
    root: Tree,
    /// The forks on the way to an index.
    levels: u32,
    length: usize,
    weight: u128,
}

impl Shelves {
    pub const FORK_BYTES: u64 = (size_of::<[Tree; WAYS]>() + COUNTS) as u64;

    pub fn new(length: usize, all: Option<Shelved>) -> Shelves {
        let weight = all.as_ref().map_or(0, |element| u128::from(element.weight) * length as u128);
        let levels = (usize::BITS - length.saturating_sub(1).leading_zeros()).div_ceil(BITS);
        Shelves { root: Tree::All(all.map(Arc::new)), levels, length, weight }
    }

    /// Adds an index, which has whatever its place had. Returns the number of forks that had to be made.
    pub fn lengthen(&mut self) -> u64 {
        let is_full = self.length as u64 >> (self.levels * BITS) > 0;
        if is_full {
            let mut first = Some(std::mem::replace(&mut self.root, Tree::All(None)));
            self.root =
                Tree::Fork(Arc::new(std::array::from_fn(|_| first.take().unwrap_or(Tree::All(None)))));
            self.levels += 1;
        }
        self.weight += self.get(self.length).map_or(0, |element| u128::from(element.weight));
        self.length += 1;
        u64::from(is_full)
    }

    /// Removes the last index, which has nothing.
    pub fn shorten(&mut self) {
        self.length -= 1;
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// That of all elements. It stops at the largest `u64`.
    pub fn weight(&self) -> u64 {
        u64::try_from(self.weight).unwrap_or(u64::MAX)
    }

    /// The way to take at each fork.
    fn ways(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.levels).rev().map(move |level| (index >> (level * BITS)) % WAYS)
    }

    pub fn get(&self, index: usize) -> Option<&Shelved> {
        let (mut tree, mut ways) = (&self.root, self.ways(index));
        loop {
            match tree {
                Tree::All(element) => return element.as_deref(),
                Tree::Fork(parts) => tree = &parts[ways.next()?],
            }
        }
    }

    /// Returns what was there, and the number of forks that had to be made.
    pub fn replace(&mut self, index: usize, new: Option<Shelved>) -> (Option<Arc<Shelved>>, u64) {
        let (ways, mut tree, mut forks) = (self.ways(index), &mut self.root, 0);
        for way in ways {
            if let Tree::All(_) = tree {
                *tree = Tree::Fork(Arc::new(std::array::from_fn(|_| tree.clone())));
                forks += 1;
            }
            let Tree::Fork(parts) = tree else { unreachable!("it has been made one") };
            forks += u64::from(Arc::strong_count(parts) > 1);
            tree = &mut Arc::make_mut(parts)[way];
        }
        self.weight += new.as_ref().map_or(0, |element| u128::from(element.weight));
        let Tree::All(old) = std::mem::replace(tree, Tree::All(new.map(Arc::new))) else {
            unreachable!("no fork is below the last level")
        };
        self.weight -= old.as_ref().map_or(0, |element| u128::from(element.weight));
        (old, forks)
    }

    /// Names each shelf that no other version has, and returns the number of such forks.
    pub fn release(self, unused: &mut impl FnMut(Id)) -> u64 {
        self.root.release(unused)
    }
}

impl Tree {
    fn release(self, unused: &mut impl FnMut(Id)) -> u64 {
        match self {
            Tree::All(element) => {
                if let Some(element) = element.and_then(Arc::into_inner) {
                    unused(element.shelf);
                }
                0
            }
            Tree::Fork(parts) => Arc::into_inner(parts)
                .map_or(0, |parts| 1 + parts.into_iter().map(|part| part.release(unused)).sum::<u64>()),
        }
    }
}
