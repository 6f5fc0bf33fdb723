//! All that the policy may ask and do.

use crate::{Board, Signals};

/// What the policy notes on a task. It is packed, so that a task takes three words.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed)]
pub struct Marks {
    /// The words that were taken ahead of the serial order before this task was left behind.
    pub(crate) debt: u32,
    pub(crate) role: Role,
    /// Whether one worker would have run it without making a task of it.
    pub(crate) is_leftover: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Plain,
    /// It is expected to take memory, so a tour passes it.
    Source,
    /// It is one of a row of like calls, which came of unrolling a loop.
    Element,
}

/// Where a task stands in the order when it is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// All earlier work is done.
    InOrder,
    /// Some is not.
    Ahead,
    /// The same, but the leader is running what a stream waits for.
    Pull,
    /// The same, and the aim is to free memory.
    Tour,
}

/// Whether a task can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It needs a result that earlier work is still to give.
    Blocked,
    /// It can, but will cost less when its turn has come.
    Premature,
    /// It can, and its next step makes no call.
    Slight,
    /// It can.
    Ready,
}

/// A sequence of tasks. Growing it may fail for want of memory.
pub trait Tasks: Sized {
    /// One pending call.
    type Task;
    /// Why it could not grow.
    type Full;

    /// An empty one of the same kind.
    fn another(&self) -> Self;
    /// The number of tasks.
    fn count(&self) -> usize;
    /// The task at a position.
    fn at(&mut self, position: usize) -> &mut Self::Task;
    /// Takes the first task.
    fn pop_front(&mut self) -> Option<Self::Task>;
    /// Takes the last.
    fn pop_back(&mut self) -> Option<Self::Task>;
    /// Adds a last one.
    fn push_back(&mut self, task: Self::Task) -> Result<(), Self::Full>;
    /// Moves all of `earlier` before these, at a cost that follows the shorter sequence.
    fn prepend(&mut self, earlier: &mut Self) -> Result<(), Self::Full>;
    /// Takes out the tasks from `start` on.
    fn split_off(&mut self, start: usize) -> Result<Self, Self::Full>;

    /// Moves all of `later` after these.
    fn append(&mut self, mut later: Self) -> Result<(), Self::Full> {
        later.prepend(self)?;
        *self = later;
        Ok(())
    }
}

/// One worker's view of the running net.
pub trait Net {
    /// One pending call.
    type Task: AsMut<Marks>;
    /// A sequence of them.
    type Tasks: Tasks<Task = Self::Task>;
    /// What ends a run early.
    type Stop: From<<Self::Tasks as Tasks>::Full>;

    /// Can the task run?
    fn standing(&mut self, task: &mut Self::Task, occasion: Occasion) -> Standing;
    /// Which function does a task that can run call?
    fn kind(&self, task: &Self::Task) -> u64;
    /// Has it nothing to consume, as a call on a number?
    fn only_produces(&self, task: &Self::Task) -> bool;
    /// Does it copy a term which, once it is finished, could be shared instead?
    fn copies(&self, _task: &Self::Task) -> bool {
        false
    }
    /// Which task that can run is the last stream among these waiting for, or is that stream itself?
    fn demanded(&mut self, tasks: &mut Self::Tasks) -> Option<usize>;

    /// The time, less that of compiling, which one worker would spend too. It may go back when another has compiled.
    fn now(&self) -> u64;
    /// This worker's interactions so far.
    fn work(&self) -> u64;
    /// The change in live bytes since the start, with all that this worker has done.
    fn live(&self) -> i64;

    /// Does one interaction of a task that can run. The tasks that take its place go to `made`, which is empty.
    fn step(&mut self, task: Self::Task, made: &mut Self::Tasks) -> Result<(), Self::Stop>;
    /// Says that other workers may run from now on, or that none can.
    fn set_company(&mut self, has_company: bool);

    /// The hints that all workers read.
    fn signals(&self) -> &Signals;
    /// Works on the board, alone, and then [mirrors](Signals::mirror) it.
    fn with_board<T>(&mut self, change: impl FnOnce(&mut Board<Self::Tasks>) -> T) -> T;
}
