//! The space strategy, step by step. A long reduction goes on under the schedule, which keeps close to it.

use reknit_core::{Stop, Urgency};
use reknit_schedule::Tasks as _;

use super::Worker;
use crate::net::{Task, Tasks};

impl Worker<'_> {
    /// Leaves the tasks that it has not come to among the fresh ones, most urgent first.
    pub(super) fn follow_urgency(&mut self) -> Result<(), Stop> {
        let mut ready: [Tasks; Urgency::Grows as usize + 1] =
            std::array::from_fn(|_| Tasks::new(&self.graph.heap.pool));
        self.graph.notes_holders = true;
        let result = self.run_ready(&mut ready);
        self.graph.forget_holders();
        result?;
        for list in &mut ready {
            while let Some(task) = list.pop_back() {
                self.graph.fresh.push_back(task)?;
            }
        }
        Ok(())
    }

    fn run_ready(&mut self, ready: &mut [Tasks]) -> Result<(), Stop> {
        while self.count() < self.job.terms.tuning.exact_steps {
            while let Some(task) = self.graph.fresh.pop_front() {
                let pair @ [agent, partner] = self.orient(task.pair);
                if partner.is_wire() {
                    self.graph.heap.count_live(-Task::WORDS);
                    self.graph.link(agent, partner)?;
                } else {
                    ready[self.urgency(pair) as usize].push_back(Task { pair, ..task })?;
                }
            }
            let Some(task @ Task { pair, .. }) = ready.iter_mut().find_map(Tasks::pop_back) else {
                return Ok(());
            };
            if self.is_due() {
                self.checkpoint(None)?;
            }
            self.graph.heap.count_live(-Task::WORDS);
            self.watch_task(&task);
            self.graph.forget_ports(pair);
            self.interpret(pair)?;
        }
        Ok(())
    }
}
