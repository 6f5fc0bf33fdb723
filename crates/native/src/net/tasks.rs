//! Pending work, in its order. Its memory counts against the limit.

use std::collections::VecDeque;
use std::ops::{Deref, Range};
use std::sync::Arc;

use reknit_schedule::{Marks, Tasks as Sequence};

use super::Pair;
use crate::memory::{Charge, Full, Pool, WORD, discard, move_over};

/// A pair, or a call on a wire that earlier work is to fill.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub pair: Pair,
    pub marks: Marks,
    /// Whether machine code could not take its next step.
    pub is_refused: bool,
    /// For the sampler, the number of the user's step that led to it, or 0. It takes no room of its own.
    pub cause: u8,
}

pub(crate) struct Tasks {
    tasks: VecDeque<Task>,
    charge: Charge,
}

impl Task {
    pub const WORDS: i64 = size_of::<Task>() as i64 / WORD as i64;

    pub fn new(pair: Pair) -> Task {
        Task { pair, marks: Marks::default(), is_refused: false, cause: 0 }
    }
}

impl AsMut<Marks> for Task {
    fn as_mut(&mut self) -> &mut Marks {
        &mut self.marks
    }
}

impl Deref for Tasks {
    type Target = VecDeque<Task>;

    fn deref(&self) -> &VecDeque<Task> {
        &self.tasks
    }
}

impl Drop for Tasks {
    fn drop(&mut self) {
        if self.charge.pool.is_tight() {
            self.tasks.clear();
            discard(std::mem::take(&mut self.tasks).into());
        }
    }
}

impl Tasks {
    pub fn new(pool: &Arc<Pool>) -> Tasks {
        Tasks { tasks: VecDeque::new(), charge: Charge::new(pool) }
    }

    #[inline]
    fn reserve(&mut self, more: usize) -> Result<(), Full> {
        if self.tasks.capacity() - self.tasks.len() >= more {
            return Ok(());
        }
        self.grow(more)
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), Full> {
        let capacity = (self.tasks.len() + more).max(self.tasks.capacity() * 3 / 2 + 16);
        self.charge.raise((capacity * size_of::<Task>()) as u64)?;
        if !self.charge.pool.is_tight() {
            return self.tasks.try_reserve_exact(capacity - self.tasks.len()).map_err(|_| Full);
        }
        let mut larger = VecDeque::new();
        larger.try_reserve_exact(capacity).map_err(|_| Full)?;
        move_over(std::mem::replace(&mut self.tasks, larger), &mut self.tasks);
        Ok(())
    }

    pub fn range_mut(&mut self, range: Range<usize>) -> impl DoubleEndedIterator<Item = &mut Task> {
        self.tasks.range_mut(range)
    }

    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Task> {
        self.tasks.iter_mut()
    }
}

impl Sequence for Tasks {
    type Task = Task;
    type Full = Full;

    fn another(&self) -> Tasks {
        Tasks::new(&self.charge.pool)
    }

    #[inline]
    fn count(&self) -> usize {
        self.tasks.len()
    }

    fn at(&mut self, position: usize) -> &mut Task {
        &mut self.tasks[position]
    }

    #[inline]
    fn pop_front(&mut self) -> Option<Task> {
        self.tasks.pop_front()
    }

    fn pop_back(&mut self) -> Option<Task> {
        self.tasks.pop_back()
    }

    #[inline]
    fn push_back(&mut self, task: Task) -> Result<(), Full> {
        self.reserve(1)?;
        self.tasks.push_back(task);
        Ok(())
    }

    #[inline]
    fn prepend(&mut self, earlier: &mut Tasks) -> Result<(), Full> {
        if earlier.len() > self.len().max(64) {
            std::mem::swap(self, earlier);
            self.reserve(earlier.len())?;
            self.tasks.append(&mut earlier.tasks);
            return Ok(());
        }
        self.reserve(earlier.len())?;
        while let Some(task) = earlier.tasks.pop_back() {
            self.tasks.push_front(task);
        }
        Ok(())
    }

    fn split_off(&mut self, start: usize) -> Result<Tasks, Full> {
        let mut part = Tasks::new(&self.charge.pool);
        if start > self.len() / 2 {
            part.reserve(self.len() - start)?;
            part.tasks.extend(self.tasks.drain(start..));
            return Ok(part);
        }
        part.reserve(start)?;
        part.tasks.extend(self.tasks.drain(..start));
        Ok(std::mem::replace(self, part))
    }
}
