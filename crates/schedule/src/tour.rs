//! Keeps a producer from running far ahead of its consumers.
//!
//! When memory passes the ceiling, the lead goes through all parts once. It passes the producer, and runs what can
//! consume. Then the next ceiling is set, and work goes back to the serial order, or to the producer that a stream is
//! waiting for.

use crate::board::Lead;
use crate::net::Role;
use crate::{Marks, Net, Occasion, PATIENCE, Schedule, Standing, Tasks};

/// A tour that frees less than one part in so many of a batch was in vain. One that finds no stream at all lets memory
/// grow to so many times as much, since its work out of order was dear.
const MARGIN: i64 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Tour {
    /// The serial bytes when the ceiling was reached.
    height: i64,
    /// The bytes that it has copied since.
    copied: i64,
    /// The tasks that it has found, as against those that it has made.
    tasks: usize,
    /// The leader's interactions when it last pulled.
    work: u64,
    /// Whether the ceiling has been set again since, and a producer is running out of turn.
    pub is_pulling: bool,
}

impl Tour {
    /// Comes to another part. What sharing has left there may be of the tour's own making.
    pub fn find<T: Tasks<Task: AsMut<Marks>>>(&mut self, part: &mut T) {
        self.tasks += (0..part.count()).filter(|&position| !part.at(position).as_mut().is_leftover).count();
    }
}

impl<T: Tasks<Task: AsMut<Marks>>> Schedule<T> {
    /// The bytes up to the next ceiling, when so many have turned out to be needed.
    fn allowance(&self, needed: i64) -> i64 {
        self.terms.batch.max(needed / self.terms.thrift)
    }

    fn set_tour(&mut self, tour: Option<Tour>, ceiling: i64) {
        self.lead.iter_mut().for_each(|lead| (lead.tour, lead.ceiling) = (tour, ceiling));
    }

    fn tour(&self) -> Option<Tour> {
        self.lead.as_ref()?.tour
    }

    /// Notes that the last task has copied so many bytes for two consumers. That makes it no producer.
    pub fn note_copy(&mut self, bytes: i64) {
        if let Some(Lead { tour: Some(tour), ceiling, .. }) = &mut self.lead
            && !tour.is_pulling
        {
            (tour.copied, *ceiling) = (tour.copied + bytes, *ceiling + bytes);
        }
    }

    /// Whether the task is a copy that is to wait for its turn.
    pub(crate) fn puts_off<N: Net>(&mut self, net: &N, task: &N::Task, occasion: Occasion) -> bool {
        let is_concerned = |lead: &&mut Lead| lead.copies_wait_below.is_some() && net.copies(task);
        let Some(lead) = self.lead.as_mut().filter(is_concerned) else { return false };
        lead.copies_wait_below
            .take_if(|bytes| occasion == Occasion::InOrder || Self::serial_bytes(net) > *bytes);
        lead.copies_wait_below.is_some()
    }

    /// The first task has reached the ceiling.
    pub(crate) fn start_tour<N: Net<Task = T::Task, Tasks = T>>(
        &mut self,
        net: &mut N,
    ) -> Result<(), T::Full> {
        let (height, earlier, count) = (Self::serial_bytes(net), self.tour(), self.todo.count());
        // Out of order, the first task may be only a call of the loop that produces, or come after a copy that is done.
        let is_producer = |&position: &usize| {
            let task = self.todo.at(position);
            net.kind(task) == self.started && net.standing(task, Occasion::Pull) != Standing::Blocked
        };
        let producer = if earlier.is_some() { (0..count).find(is_producer) } else { Some(0) };
        for position in 0..count {
            let task = self.todo.at(position);
            let (only_produces, role) = (net.only_produces(task), &mut task.as_mut().role);
            let is_blamed = producer.is_some_and(|producer| position == 0 || position == producer);
            if is_blamed || (only_produces && *role != Role::Element) {
                *role = Role::Source;
            } else if earlier.is_none() && *role == Role::Source {
                *role = Role::Plain;
            }
        }
        match earlier.filter(|tour| !tour.is_pulling) {
            Some(tour) => {
                self.set_tour(earlier, height + self.terms.batch / MARGIN);
                if height - tour.height - tour.copied > self.allowance(height) {
                    self.end_tour(net)?;
                }
            }
            None => {
                self.rewind()?;
                let tour = Tour { height, copied: 0, tasks: self.todo.count(), work: 0, is_pulling: false };
                self.set_tour(Some(tour), height + self.allowance(height) / 2);
            }
        }
        Ok(())
    }

    /// Whether the tour's consumers leave more and more tasks, as a sort of an unfinished list does. A stream
    /// leaves one for each stage, and one with many stages has them all after a few tours.
    pub(crate) fn tour_widens(&self) -> bool {
        self.tour().is_some_and(|tour| self.passed.count() > MARGIN as usize * tour.tasks + PATIENCE)
    }

    pub(crate) fn end_tour<N: Net<Task = T::Task, Tasks = T>>(&mut self, net: &mut N) -> Result<(), T::Full> {
        let (Some(tour), has_widened) = (self.tour(), self.tour_widens()) else { return Ok(()) };
        while self.take_successor(net)? {}
        self.rewind()?;
        let bytes = Self::serial_bytes(net);
        let least = self.terms.batch / MARGIN;
        let has_freed = tour.height - bytes >= least;
        if let Some(lead) = self.lead.as_mut().filter(|_| !tour.is_pulling) {
            if has_freed {
                lead.copies_wait_below = None;
            } else if tour.copied.min(bytes - tour.height) >= least {
                // The readers may only lag, and then their stream needs the copies to go on. So the wait has an end.
                lead.copies_wait_below = Some(bytes * MARGIN * MARGIN);
            }
        }
        let needed = if has_freed {
            // The next tour goes through all tasks again.
            (self.todo.count() * size_of::<T::Task>()) as i64
        } else if has_widened {
            bytes * MARGIN
        } else {
            bytes
        };
        // A pull must have paid for the next pass through the tasks.
        let has_paid = net.work().abs_diff(tour.work) >= self.todo.count() as u64;
        let demanded = if has_widened || !has_paid { None } else { net.demanded(&mut self.todo) };
        let pulled = demanded.filter(|&position| position > 0);
        if let Some(position) = pulled {
            let rest = self.todo.split_off(position)?;
            self.passed = std::mem::replace(&mut self.todo, rest);
            self.todo.at(0).as_mut().role = Role::Plain;
        }
        let tasks = self.passed.count() + self.todo.count();
        self.set_tour(
            pulled.map(|_| Tour { is_pulling: true, tasks, work: net.work(), ..tour }),
            bytes + self.allowance(needed),
        );
        Ok(())
    }
}
