//! One simulated worker: the runtime's loop over tasks, and its answers to the policy.

use std::collections::HashMap;
use std::convert::Infallible;
use std::iter::successors;

use reknit_schedule::graph::StepId;
use reknit_schedule::{Board, Net, Next, Occasion, QUANTUM, Schedule, Signals, Standing, Tasks, Terms};

use crate::World;
use crate::tasks::{Sequence, Task};

pub(crate) struct Worker {
    id: usize,
    schedule: Schedule<Sequence>,
    core: Core,
    /// The task that it is running, and the turns of it that will be done at its clock.
    running: Option<(Task, u64)>,
    /// The count at which its quantum is over.
    limit: u64,
    /// Its tasks that are no pending calls on a stack, but have been paid for as tasks.
    unwound: usize,
}

#[derive(Default)]
struct Core {
    clock: u64,
    work: u64,
    /// The change in live bytes that the schedule has not been told of.
    growth: i64,
    has_company: bool,
}

/// A worker's view of the world.
struct View<'a, 'g>(&'a mut Core, &'a mut World<'g>);

impl Worker {
    pub fn new(id: usize, terms: Terms) -> Worker {
        let tasks = Sequence((id == 0).then(|| Task::new(0, 0)).into_iter().collect());
        let schedule = Schedule::new(id, terms, tasks);
        Worker { id, schedule, core: Core::default(), running: None, limit: 0, unwound: 0 }
    }

    /// Takes a part from the board, which has one. Returns when it starts on that.
    pub fn take(&mut self, world: &mut World) -> u64 {
        let tasks = world.board.take(self.id).expect("the board has work");
        world.signals.mirror(&world.board);
        world.outcome.hand_overs += 1;
        self.core.clock = self.core.clock.max(world.changed + world.machine.hand_over);
        (self.core.has_company, self.unwound) = (true, tasks.count());
        self.schedule.begin(tasks, self.core.work);
        self.core.clock
    }

    /// Ends what it was running, and starts on the next. Returns when that will end, or None if it is idle.
    pub fn advance(&mut self, world: &mut World) -> Option<u64> {
        let (view, schedule) = (&mut View(&mut self.core, world), &mut self.schedule);
        if let Some((task, turns)) = self.running.take() {
            let mut made = Sequence::default();
            view.finish(task, turns, &mut made);
            let Ok(()) = schedule.adopt(&mut made);
        }
        if view.0.work >= self.limit {
            self.limit = view.0.work + QUANTUM;
            schedule.note_growth(&view.1.signals, std::mem::take(&mut view.0.growth));
            let pending = schedule.tasks()[1].count();
            let unwinding = pending.saturating_sub(self.unwound) as u64 * view.1.machine.unwinding;
            if schedule.checkpoint(view, view.1.work, unwinding) {
                (view.0.clock, self.unwound) = (view.0.clock + unwinding, pending);
            }
        }
        let Ok(next) = schedule.next(view);
        self.unwound = self.unwound.min(schedule.tasks()[1].count());
        let task = match next {
            Next::Run { task, .. } => task,
            Next::Park(task) => panic!("step {} needs a later one", task.step),
            Next::Idle => {
                schedule.note_growth(&view.1.signals, std::mem::take(&mut view.0.growth));
                return None;
            }
        };
        let step = &view.1.graph[task.step];
        let fitting = self.limit.saturating_sub(view.0.work).div_ceil(step.interactions.max(1)).max(1);
        let turns = fitting.min(step.turns - task.turns);
        view.spend(&task, turns);
        self.running = Some((task, turns));
        Some(view.0.clock)
    }
}

impl View<'_, '_> {
    fn missing(&self, step: StepId) -> Option<StepId> {
        self.1.graph[step].needs.iter().copied().find(|&need| !self.1.is_done[need])
    }

    fn spend(&mut self, task: &Task, turns: u64) {
        assert_eq!(self.missing(task.step), None, "step {} runs too early", task.step);
        let (machine, interactions) = (self.1.machine, turns * self.1.graph[task.step].interactions);
        let each = machine.interaction * if self.0.has_company { machine.company } else { 1.0 };
        self.0.clock += (interactions as f64 * each) as u64;
    }

    fn finish(&mut self, task: Task, turns: u64, made: &mut Sequence) {
        let View(core, world) = self;
        let step = &world.graph[task.step];
        let (work, growth) = (turns * step.interactions, turns as i64 * step.growth);
        (core.work, core.growth) = (core.work + work, core.growth + growth);
        (world.work, world.live) = (world.work + work, world.live + growth);
        world.outcome.peak = world.outcome.peak.max(world.live);
        world.outcome.time = world.outcome.time.max(core.clock);
        if task.turns + turns < step.turns {
            return made.0.push_back(Task::new(task.step, task.turns + turns));
        }
        assert!(!std::mem::replace(&mut world.is_done[task.step], true), "step {} runs twice", task.step);
        made.0.extend(step.calls.iter().map(|&call| Task::new(call, 0)));
    }
}

impl Net for View<'_, '_> {
    type Task = Task;
    type Tasks = Sequence;
    type Stop = Infallible;

    fn standing(&mut self, task: &mut Task, _: Occasion) -> Standing {
        let step = &self.1.graph[task.step];
        match self.missing(task.step) {
            Some(_) => Standing::Blocked,
            None if step.is_slight => Standing::Slight,
            None => Standing::Ready,
        }
    }

    fn kind(&self, task: &Task) -> u64 {
        self.1.graph[task.step].kind
    }

    fn only_produces(&self, task: &Task) -> bool {
        self.1.graph[task.step].only_produces
    }

    fn demanded(&mut self, tasks: &mut Sequence) -> Option<usize> {
        let positions: HashMap<StepId, usize> = tasks.0.iter().map(|task| task.step).zip(0..).collect();
        let mut position = tasks.0.iter().rposition(|task| self.missing(task.step).is_some())?;
        while let Some(need) = self.missing(tasks.0[position].step) {
            let mut callers = successors(Some(need), |&step| (step != 0).then(|| self.1.callers[step]));
            position = callers.find_map(|step| positions.get(&step).copied())?;
        }
        Some(position)
    }

    fn now(&self) -> u64 {
        self.0.clock
    }

    fn work(&self) -> u64 {
        self.0.work
    }

    fn live(&self) -> i64 {
        self.1.live
    }

    fn step(&mut self, task: Task, made: &mut Sequence) -> Result<(), Infallible> {
        self.spend(&task, 1);
        self.0.clock += self.1.machine.step;
        self.finish(task, 1, made);
        Ok(())
    }

    fn set_company(&mut self, has_company: bool) {
        self.0.has_company = has_company;
    }

    fn signals(&self) -> &Signals {
        &self.1.signals
    }

    fn with_board<T>(&mut self, change: impl FnOnce(&mut Board<Sequence>) -> T) -> T {
        let result = change(&mut self.1.board);
        self.1.signals.mirror(&self.1.board);
        self.1.changed = self.0.clock;
        result
    }
}
