//! Applies one rule by interpreting its plan.

use std::sync::Arc;

use reknit_core::{Fault, Number, Rule, Side, Stop};
use reknit_ir::{Planned, Word};

use super::{Graph, Pair, number, text, view};
use crate::memory::{Cell, Full, Owned};

fn sides(rule: &Rule, [a, b]: Pair) -> Pair {
    if a.symbol() == rule.sides[0].symbol { [a, b] } else { [b, a] }
}

impl Graph {
    /// The marked port that the pair must wait for, if any.
    pub fn awaited_port(&mut self, rule: &Rule, pair: Pair) -> Option<Cell> {
        let agents = rule.sides.iter().zip(sides(rule, pair)).filter(|(_, agent)| agent.symbol().is_agent());
        for (pattern, agent) in agents.filter_map(|(pattern, agent)| Some((pattern, Owned::new(agent)?))) {
            for port in (0..pattern.slots.len()).filter(|&port| pattern.slots[port].is_number()) {
                let port = agent.cell().field(port);
                let word = self.resolve(port.get(0));
                port.set(0, word);
                if number(word).is_none() {
                    return word.is_wire().then_some(port);
                }
            }
        }
        None
    }

    /// An agent with a cell of its own. A rule takes a number or an array as a whole, so that may stay frozen.
    fn open_side(&mut self, word: Word) -> Result<(Word, Cell), Full> {
        if !word.symbol().is_agent() {
            return Ok((word, Cell(0)));
        }
        self.thaw(word).map(|agent| (agent.word(), agent.cell()))
    }

    /// Returns the branch that was taken, or None if the pair now waits for a number.
    pub fn rewrite(&mut self, planned: &Planned, [a, b]: Pair) -> Result<Option<usize>, Stop> {
        let rule = &planned.rule;
        let [left, right] = sides(rule, [a, b]);
        let [left, right] = [self.open_side(left)?, self.open_side(right)?];
        let (sides, cells) = ([left.0, right.0], [left.1, right.1]);
        let steps = if text::is_run(right.0) { text::letters(right.0) } else { 1 };
        self.scratch.slots.clear();
        self.scratch.numbers.clear();
        for ((pattern, agent), cell) in rule.sides.iter().zip(sides).zip(cells) {
            for (port, slot) in pattern.slots.iter().enumerate() {
                let mut word = if pattern.symbol.is_agent() { cell.get(port) } else { agent };
                if slot.is_number() && word.is_wire() {
                    word = self.resolve(word);
                    cell.set(port, word);
                    if word.is_wire() {
                        self.wait(sides, cell.field(port))?;
                        return Ok(None);
                    }
                }
                let bound = if slot.is_number() {
                    number(word).and_then(|found| slot.mark.accept(found))
                } else {
                    Some(Number::Int(0))
                };
                let Some(bound) = bound else {
                    let (rule, slot) = (Arc::clone(rule), self.scratch.slots.len());
                    return Err(Stop::Fault(Fault::NotAnInteger { rule, slot, found: view(word).0 }));
                };
                self.scratch.slots.push(word);
                self.scratch.numbers.push(bound);
            }
        }

        let fault = |error| Stop::Fault(Fault::Arithmetic { rule: Some(Arc::clone(rule)), error });
        let branch = match planned.look_up(&self.scratch.numbers) {
            Some(branch) => branch,
            None => rule.choose(&self.scratch.numbers, &mut self.rng, self.overflow).map_err(fault)?,
        };
        let plan = &planned.branches[branch].plan;
        plan.net
            .eval_values(&self.scratch.numbers, &mut self.scratch.values, &mut self.rng, self.overflow)
            .map_err(fault)?;
        for slot in 0..self.scratch.slots.len() {
            if let (Number::Float(_), word) = (self.scratch.numbers[slot], self.scratch.slots[slot])
                && !word.is_leaf()
            {
                self.free_float(word)?;
            }
        }
        for side in Side::BOTH.into_iter().filter(|&side| plan.frees(side)) {
            self.heap.free(cells[side as usize], self.sizes.words(rule.side(side).slots.len()));
        }
        self.build(&plan.net, Some((plan, cells)))?;
        self.connect_links(&plan.net)?;
        self.heap.context.count += steps;
        Ok(Some(branch))
    }
}
