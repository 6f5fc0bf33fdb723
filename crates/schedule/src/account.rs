//! Why several workers are never much slower than one.
//!
//! While the leader runs alone, it measures its pace. While it does not, the work of all, at that pace, is what one
//! worker would have taken, and the difference from the time that has passed goes to the balance. So it has every cost
//! in it, also those of caches, locks and a busy machine. A small part of all time is credited too. Sharing is open
//! only while the balance is positive.

use crate::{TASK_COST, TOLERANCE, Terms};

/// The pace is that of so many quanta.
const SAMPLES: usize = 16;
/// One that takes more than so many times the median has lost its core or met new pages, and counts as no longer.
const OUTLIER: f64 = 4.0;

pub(crate) struct Account {
    /// The time that sharing may still lose.
    pub balance: i64,
    /// The tasks that sharing has left, and that the leader has started since the last reading.
    pub leftovers: u64,
    is_open: bool,
    /// The time and the interactions of all at the last reading.
    last: Option<(u64, u64)>,
    was_alone: bool,
    /// Whether a hand-over has been tried since the last quantum alone.
    has_tried: bool,
    /// Times for an interaction, and how many of them have been taken in a row.
    samples: [f64; SAMPLES],
    taken: usize,
    pace: f64,
    /// When the pace was first measured, and when it must be measured again.
    start: Option<u64>,
    expiry: u64,
}

impl Account {
    pub fn new(balance: i64) -> Account {
        Account {
            balance,
            leftovers: 0,
            is_open: false,
            last: None,
            was_alone: true,
            has_tried: false,
            samples: [0.0; SAMPLES],
            taken: 0,
            pace: 0.0,
            start: None,
            expiry: 0,
        }
    }

    /// Notes that the leader has left the plain course of its work.
    pub fn note_try(&mut self) {
        (self.was_alone, self.has_tried) = (false, true);
    }

    /// Takes in a reading, and says whether sharing is open.
    pub fn settle(&mut self, terms: &Terms, now: u64, work: u64, is_alone: bool) -> bool {
        let Some((then, done)) = self.last.replace((now, work)) else { return false };
        let (time, work) = (now.saturating_sub(then), work.saturating_sub(done));
        // Many leftovers slow the leader, which must not pass for its pace.
        let is_plain = std::mem::take(&mut self.leftovers) * TASK_COST <= work / 2;
        let gain = if std::mem::replace(&mut self.was_alone, is_alone) && is_alone && is_plain {
            self.measure(terms, now, time, work);
            // A try that fails has its price too.
            -((u64::from(std::mem::take(&mut self.has_tried)) * terms.beat) as i64)
        } else {
            self.taken = 0;
            // One long stall is the system's or the heap's, and would have come to one worker too.
            ((self.pace * work as f64) as i64).saturating_sub(time as i64).max(-terms.advance / 4)
        };
        // Old gains do not pay for a long run of losses.
        let most = self.balance.max((TOLERANCE * terms.workers as u64 * terms.beat) as i64);
        self.balance = self.balance.saturating_add(gain).saturating_add((time / TOLERANCE) as i64).min(most);
        let stake = if self.is_open { 0 } else { terms.advance.min(most) };
        if self.is_open && self.balance < 0 {
            // The heap and the caches that it leaves behind cost about as much again.
            self.balance -= terms.advance;
        }
        self.is_open = self.balance >= stake && now < self.expiry;
        self.is_open
    }

    fn measure(&mut self, terms: &Terms, now: u64, time: u64, work: u64) {
        self.samples[self.taken % SAMPLES] = time as f64 / work.max(1) as f64;
        self.taken += 1;
        if self.taken.is_multiple_of(SAMPLES) {
            self.samples.sort_unstable_by(f64::total_cmp);
            let most = OUTLIER * self.samples[SAMPLES / 2];
            self.pace = self.samples.iter().map(|sample| sample.min(most)).sum::<f64>() / SAMPLES as f64;
            // A measure costs its own time, and a round before all are at work again.
            let cost = ((self.pace * work as f64) as u64).min(time) * SAMPLES as u64 + terms.round();
            // A young run is still warming up.
            let age = now.saturating_sub(*self.start.get_or_insert(now)) + cost;
            self.expiry = now + (TOLERANCE * cost).min(4 * age);
        }
    }
}
