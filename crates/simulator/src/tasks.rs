//! The simulator's tasks.

use std::collections::VecDeque;
use std::convert::Infallible;

use reknit_schedule::graph::StepId;
use reknit_schedule::{Marks, Tasks};

pub(crate) struct Task {
    pub step: StepId,
    /// The turns of the step that are done.
    pub turns: u64,
    marks: Marks,
}

impl Task {
    pub fn new(step: StepId, turns: u64) -> Task {
        Task { step, turns, marks: Marks::default() }
    }
}

impl AsMut<Marks> for Task {
    fn as_mut(&mut self) -> &mut Marks {
        &mut self.marks
    }
}

#[derive(Default)]
pub(crate) struct Sequence(pub VecDeque<Task>);

impl Tasks for Sequence {
    type Task = Task;
    type Full = Infallible;

    fn another(&self) -> Sequence {
        Sequence::default()
    }

    fn count(&self) -> usize {
        self.0.len()
    }

    fn at(&mut self, position: usize) -> &mut Task {
        &mut self.0[position]
    }

    fn pop_front(&mut self) -> Option<Task> {
        self.0.pop_front()
    }

    fn pop_back(&mut self) -> Option<Task> {
        self.0.pop_back()
    }

    fn push_back(&mut self, task: Task) -> Result<(), Infallible> {
        self.0.push_back(task);
        Ok(())
    }

    fn prepend(&mut self, earlier: &mut Sequence) -> Result<(), Infallible> {
        if earlier.count() > self.count() {
            std::mem::swap(self, earlier);
            self.0.append(&mut earlier.0);
        }
        earlier.0.drain(..).rev().for_each(|task| self.0.push_front(task));
        Ok(())
    }

    fn split_off(&mut self, start: usize) -> Result<Sequence, Infallible> {
        Ok(if start == 0 { std::mem::take(self) } else { Sequence(self.0.split_off(start)) })
    }
}
