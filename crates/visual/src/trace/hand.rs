//! A trace that is stepped by hand, and can go back.

use std::num::NonZeroUsize;

use reknit_core::Stop;
use reknit_reference::Pair;

use super::order::Choice;
use super::{Ending, MAX_TRACED_NODES, Moment, Order, Trace, calculus};
use crate::aligned;
use crate::words::grouped;

/// The most bytes of one pair in a list.
const PAIR_LENGTH: usize = 72;

/// A net whose pairs are chosen one at a time.
pub struct Hand {
    trace: Trace,
    /// Before each step, with the number of the pair that it took.
    past: Vec<(Moment, NonZeroUsize)>,
}

impl Hand {
    /// Starts where the trace is.
    pub fn new(trace: Trace) -> Hand {
        Hand { trace, past: Vec::new() }
    }

    /// Rewrites these pairs, or else the first. The error is a message; the steps before it stay.
    pub fn rewrite(&mut self, order: &Order, describe: &dyn Fn(&Stop) -> String) -> Result<(), String> {
        let first = [Choice::Number(NonZeroUsize::MIN)];
        for choice in if order.0.is_empty() { &first[..] } else { &order.0 } {
            let ((place, pair), before) = (self.trace.find_pair(choice)?, self.trace.now.clone());
            if let Err(refusal) = self.trace.try_pair(pair, describe) {
                self.trace.now = before;
                return Err(refusal);
            }
            self.past.push((before, NonZeroUsize::MIN.saturating_add(place)));
        }
        Ok(())
    }

    /// Takes back this many steps, or all; false if there is none.
    pub fn undo(&mut self, steps: NonZeroUsize) -> bool {
        let earliest = self.past.drain(self.past.len().saturating_sub(steps.get())..).next();
        earliest.map(|(moment, _)| self.trace.now = moment).is_some()
    }

    /// The net as a line of a trace, and then its ready pairs with their numbers.
    pub fn listing(&mut self) -> String {
        let (snapshot, pairs) = (self.trace.snapshot(), self.trace.ready_pairs());
        let net = calculus::equations(&snapshot.diagram);
        let net = if net.is_empty() { "(the empty net)" } else { &net };
        let rules = self.trace.fired_rules();
        let head = format!(
            "step {}{}{rules}: {net}\n",
            self.past.len(),
            if rules.is_empty() { "" } else { ", by " }
        );
        let rows = (1_usize..).zip(&pairs).map(|(number, &pair)| {
            let identity = self.trace.now.live[&pair.0[0]].identity;
            let mut equation =
                calculus::equation_of(&snapshot.diagram, snapshot.node(identity).unwrap_or_default());
            if equation.len() > PAIR_LENGTH {
                equation.replace_range(equation.floor_char_boundary(PAIR_LENGTH).., "…");
            }
            [number.to_string(), self.trace.pair_names(pair).join("><"), equation]
        });
        let rows: Vec<_> = rows.collect();
        if !rows.is_empty() {
            return head + &aligned(["pair", "rule", "equation"], rows, 0..1);
        }
        let order = Order(self.past.iter().map(|&(_, number)| Choice::Number(number)).collect());
        let replay = if order.0.is_empty() {
            String::new()
        } else {
            format!(" `trace --order {order}` replays these steps.")
        };
        format!("{head}{}{replay}\n", self.trace.no_pair_ready())
    }
}

impl Trace {
    /// Takes a step with this pair. After an error, which is a message, the moment is of no more use.
    pub(super) fn try_pair(&mut self, pair: Pair, describe: &dyn Fn(&Stop) -> String) -> Result<(), String> {
        self.step(&[pair]);
        match &self.now.ending {
            None => Ok(()),
            Some(Ending::Stopped(stop)) => Err(describe(stop)),
            Some(Ending::TooLarge) => {
                Err(format!("the net would grow past {} nodes", grouped(MAX_TRACED_NODES as u64)))
            }
            Some(_) => Err("this pair ends the program".to_owned()),
        }
    }

    pub(super) fn no_pair_ready(&mut self) -> String {
        self.obstacle().map_or("No pair is left.".to_owned(), |why| format!("The reduction is stuck: {why}."))
    }
}
