//! Gives an idle worker the oldest pending call, after heartbeat scheduling (Acar and others, 2018).
//!
//! In a tree of calls that is the largest. But the rest of a loop is nearly all of its work, so a few steps of it are
//! taken first, without their calls. The giver keeps those as a *row*, and the loop goes on to the next worker.

use crate::net::Role;
use crate::{Marks, Net, Occasion, PATIENCE, Schedule, Standing, TOLERANCE, Tasks};

/// A row may be so many times as long as the last, since the time of a short one says little.
const STRIDE_GROWTH: u64 = 8;

/// The steps of a loop that a worker has kept.
pub(crate) struct Row {
    kind: u64,
    steps: u64,
    /// The time that it took to unroll them.
    cost: u64,
    /// When the worker began on their calls.
    start: u64,
}

impl<T: Tasks<Task: AsMut<Marks>>> Schedule<T> {
    pub(crate) fn share<N: Net<Task = T::Task, Tasks = T>>(&mut self, net: &mut N) -> Result<(), N::Stop>
    where
        N::Stop: From<T::Full>,
    {
        let (start, mut blocked) = (net.now(), self.todo.another());
        self.lead.iter_mut().for_each(|lead| lead.account.note_try());
        self.learn_stride(net, false);
        let mut cut = None;
        while cut.is_none()
            && let Some(last) = (0..self.todo.count()).rev().find(|&position| self.can_run(net, position))
        {
            blocked.prepend(&mut self.todo.split_off(last + 1)?)?;
            let is_row = last > 0 && self.todo.at(last).as_mut().role == Role::Element;
            cut = if is_row { self.middle(0) } else { self.unroll(net, &mut blocked)? };
            // Only what has come to an end is passed over, so each task is looked at once.
            if cut.is_none() && self.todo.count() > last {
                blocked.prepend(&mut self.todo.split_off(last)?)?;
            }
        }
        let Some(cut @ 1..) = cut else {
            self.row = None;
            self.next_try = start + self.terms.beat.max(TOLERANCE * net.now().saturating_sub(start));
            return Ok(self.todo.append(blocked)?);
        };
        let tasks = self.todo.split_off(cut)?;
        net.set_company(true);
        net.with_board(|board| board.offer(self.id, tasks, blocked))?;
        let now = net.now();
        self.row.iter_mut().for_each(|row| row.start = now);
        self.next_try = now + self.terms.beat;
        Ok(())
    }

    fn can_run<N: Net<Task = T::Task>>(&mut self, net: &mut N, position: usize) -> bool {
        let passes_sources = self.is_touring_or_ahead();
        let task = self.todo.at(position);
        !(passes_sources && task.as_mut().role == Role::Source)
            && net.standing(task, Occasion::Ahead) != Standing::Blocked
    }

    /// The position of the middle one of the elements from `start` on.
    fn middle(&mut self, start: usize) -> Option<usize> {
        let positions = start..self.todo.count();
        let elements: Vec<usize> =
            positions.filter(|&position| self.todo.at(position).as_mut().role == Role::Element).collect();
        elements.get(elements.len() / 2).copied()
    }

    /// Takes steps of the last task, each time of the last call that it has led to. Returns where to cut.
    fn unroll<N: Net<Task = T::Task, Tasks = T>>(
        &mut self,
        net: &mut N,
        blocked: &mut T,
    ) -> Result<Option<usize>, N::Stop>
    where
        N::Stop: From<T::Full>,
    {
        let start = self.todo.count() - 1;
        let kind = net.kind(self.todo.at(start));
        let (steps, pause) = net.with_board(|board| board.strides.get(&kind).copied().unwrap_or((1, 0)));
        if net.now() < pause {
            return Ok(None);
        }
        let (began, mut kinds, mut spare) =
            (net.now(), Vec::new(), [self.todo.another(), self.todo.another()]);
        for _ in 0..steps {
            let Some(last) = self.step_last(net, &mut kinds, &mut spare)? else {
                return Ok(self.middle(start));
            };
            if last + 1 < self.todo.count() {
                blocked.prepend(&mut self.todo.split_off(last + 1)?)?;
            }
            // It is no loop if its rest is one more of its elements. It branches, or has ended.
            if kinds.contains(&net.kind(self.todo.at(last))) {
                self.todo.at(last).as_mut().role = Role::Element;
                return Ok(self.middle(start));
            }
        }
        self.row =
            (!kinds.is_empty()).then(|| Row { kind, steps, cost: net.now().saturating_sub(began), start: 0 });
        Ok(Some(self.todo.count() - 1))
    }

    /// Replaces the last task with those that its step makes, and returns the position of the last that can run. The
    /// others become elements, of these `kinds`. Slight ones are done at once, since the rest may need their results.
    fn step_last<N: Net<Task = T::Task, Tasks = T>>(
        &mut self,
        net: &mut N,
        kinds: &mut Vec<u64>,
        [made, woken]: &mut [T; 2],
    ) -> Result<Option<usize>, N::Stop>
    where
        N::Stop: From<T::Full>,
    {
        let mut task = self.todo.pop_back().expect("it has been looked at");
        self.take_debt(&mut task);
        let first = self.todo.count();
        net.step(task, made)?;
        let mut slight = 0..PATIENCE;
        while let Some(mut task) = made.pop_front() {
            if net.standing(&mut task, Occasion::Ahead) == Standing::Slight && slight.next().is_some() {
                net.step(task, woken)?;
                made.prepend(woken)?;
            } else {
                task.as_mut().is_leftover = true;
                self.todo.push_back(task)?;
            }
        }
        // A loop that has yet to get what its calls are to work on would only leave them waiting.
        if first < self.todo.count() && !self.can_run(net, first) {
            return Ok(None);
        }
        let mut last = None;
        for position in first..self.todo.count() {
            if self.can_run(net, position)
                && let Some(element) = last.replace(position).map(|earlier| self.todo.at(earlier))
            {
                element.as_mut().role = Role::Element;
                kinds.extend(Some(net.kind(element)).filter(|kind| !kinds.contains(kind)));
            }
        }
        Ok(last)
    }

    /// Sets the stride by the time of the last row, if that `has_ended` or has been too long already.
    pub(crate) fn learn_stride(&mut self, net: &mut impl Net, has_ended: bool) {
        let Some(Row { kind, steps, cost, start }) = self.row.take() else { return };
        let now = net.now();
        let (time, round) = (now.saturating_sub(start), self.terms.round());
        if has_ended || time > round {
            let is_slight = time < cost && 2 * cost > self.terms.beat;
            let fitting = (steps * round / (cost + time).max(1)).clamp(1, STRIDE_GROWTH * steps);
            let stride = if is_slight { (1, now + TOLERANCE * round) } else { (fitting, 0) };
            net.with_board(|board| board.strides.insert(kind, stride));
        }
    }
}
