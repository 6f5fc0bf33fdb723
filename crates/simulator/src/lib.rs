//! Drives the [policy](reknit_schedule) through a [`Graph`] of tasks, with any number of workers.
//!
//! Each worker has a clock, and the one that is furthest behind moves next, so a simulation is repeatable. It checks
//! that every step runs once, after those that it needs. It knows nothing of caches, of memory bandwidth or of
//! compiling, but for the costs in [`Machine`].

pub mod shapes;
mod tasks;
mod worker;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use reknit_schedule::graph::{Graph, StepId};
use reknit_schedule::{Board, Signals, Terms};

use tasks::Sequence;
use worker::Worker;

/// What things cost, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    /// The number of workers. Each has a core.
    pub workers: usize,
    /// An interaction in machine code.
    pub interaction: f64,
    /// How many times as long that takes while other workers may run.
    pub company: f64,
    /// A step that the policy takes itself, in the interpreter.
    pub step: u64,
    /// Making a task of a pending call, and running that later.
    pub unwinding: u64,
    /// From putting a part on the board until another worker runs it.
    pub hand_over: u64,
}

impl Machine {
    /// Costs near those of the runtime on a current x86-64 core.
    pub fn with(workers: usize) -> Machine {
        Machine { workers, interaction: 3.0, company: 1.02, step: 150, unwinding: 100, hand_over: 5000 }
    }
}

/// What a simulation found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The nanoseconds until the last step was done.
    pub time: u64,
    /// The most bytes that were live.
    pub peak: i64,
    /// The parts that idle workers took.
    pub hand_overs: u64,
}

/// What the workers share.
struct World<'a> {
    graph: &'a Graph,
    machine: Machine,
    callers: Vec<StepId>,
    is_done: Vec<bool>,
    board: Board<Sequence>,
    signals: Signals,
    /// When the board last changed.
    changed: u64,
    work: u64,
    live: i64,
    outcome: Outcome,
}

/// Runs the graph to its end, with the runtime's own constants.
///
/// # Panics
///
/// If the policy loses a step, repeats one, or runs one too early.
pub fn simulate(graph: &Graph, machine: Machine) -> Outcome {
    let terms = Terms { workers: machine.workers, ..Terms::USUAL };
    let mut callers = vec![0; graph.len()];
    for (id, step) in graph.iter().enumerate() {
        step.calls.iter().for_each(|&call| callers[call] = id);
    }
    let mut world = World {
        graph,
        machine,
        callers,
        is_done: vec![false; graph.len()],
        board: Board::new(&terms, terms.advance),
        signals: Signals::default(),
        changed: 0,
        work: 0,
        live: 0,
        outcome: Outcome { time: 0, peak: 0, hand_overs: 0 },
    };
    world.signals.mirror(&world.board);

    let mut workers: Vec<Worker> = (0..machine.workers).map(|id| Worker::new(id, terms)).collect();
    let (mut busy, mut idle) =
        (BinaryHeap::from([Reverse((0, 0))]), Vec::from_iter((1..machine.workers).rev()));
    while let Some(Reverse((_, id))) = busy.pop() {
        match workers[id].advance(&mut world) {
            Some(clock) => busy.push(Reverse((clock, id))),
            None => idle.push(id),
        }
        while world.board.has_work()
            && let Some(id) = idle.pop()
        {
            busy.push(Reverse((workers[id].take(&mut world), id)));
        }
    }
    assert!(world.board.is_done() && world.is_done.iter().all(|&is_done| is_done), "a step is lost");
    world.outcome
}

/// Makes each interaction stand for so many that one worker takes about `time`. A short run so stands for a long one.
pub fn stretch(graph: &mut Graph, time: u64) {
    let alone = simulate(graph, Machine::with(1)).time;
    graph.iter_mut().for_each(|step| step.interactions *= (time / alone.max(1)).max(1));
}

/// How many times as fast as one worker the machine is.
pub fn speed_up(graph: &Graph, machine: Machine) -> f64 {
    simulate(graph, Machine { workers: 1, ..machine }).time as f64 / simulate(graph, machine).time as f64
}
