//! Applies one rule by interpreting its plan.

use std::sync::Arc;

use reknit_core::{Fault, Number, Rule, Side, Stop, Symbol};
use reknit_ir::{Planned, Word};

use super::{Graph, Pair, number, view};
use crate::memory::{Cell, Full};

fn sides(rule: &Rule, [a, b]: Pair) -> Pair {
    if a.symbol() == rule.sides[0].symbol { [a, b] } else { [b, a] }
}

impl Graph {
    /// The marked port that the pair must wait for, if any.
    pub fn awaited_port(&mut self, rule: &Rule, pair: Pair) -> Option<Cell> {
        for (pattern, agent) in rule
            .sides
            .iter()
            .zip(sides(rule, pair))
            .filter(|(_, agent)| !agent.symbol().is_number() && !agent.is_frozen())
        {
            for port in (0..pattern.slots.len()).filter(|&port| pattern.slots[port].is_number()) {
                let port = Cell::of(agent).field(port);
                let word = self.resolve(port.get(0));
                port.set(0, word);
                if number(word).is_none() {
                    return word.is_wire().then_some(port);
                }
            }
        }
        None
    }

    /// A float is only read, so it may stay frozen.
    fn unshare(&mut self, word: Word) -> Result<Word, Full> {
        if word.symbol() == Symbol::FLOAT { Ok(word) } else { self.thaw(word) }
    }

    /// Returns the branch that was taken, or None if the pair now waits for a number.
    pub fn rewrite(&mut self, planned: &Planned, [a, b]: Pair) -> Result<Option<usize>, Stop> {
        let rule = &planned.rule;
        let sides = sides(rule, [self.unshare(a)?, self.unshare(b)?]);
        self.scratch.slots.clear();
        self.scratch.numbers.clear();
        for (pattern, agent) in rule.sides.iter().zip(sides) {
            for (port, slot) in pattern.slots.iter().enumerate() {
                let mut word = if pattern.symbol.is_number() { agent } else { Cell::of(agent).get(port) };
                if slot.is_number() && word.is_wire() {
                    word = self.resolve(word);
                    Cell::of(agent).set(port, word);
                    if word.is_wire() {
                        self.wait(sides, Cell::of(agent).field(port))?;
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
        let branch = rule.choose(&self.scratch.numbers, &mut self.rng, self.overflow).map_err(fault)?;
        let plan = &planned.branches[branch].plan;
        plan.net
            .eval_values(&self.scratch.numbers, &mut self.scratch.values, &mut self.rng, self.overflow)
            .map_err(fault)?;
        for slot in 0..self.scratch.slots.len() {
            if let (Number::Float(_), word) = (self.scratch.numbers[slot], self.scratch.slots[slot])
                && !word.is_int()
            {
                self.free_float(word)?;
            }
        }
        let cells = sides.map(Cell::of);
        for side in Side::BOTH.into_iter().filter(|&side| plan.frees(side)) {
            self.heap.free(cells[side as usize], self.sizes.words(rule.side(side).slots.len()));
        }
        self.build(&plan.net, Some((plan, cells)))?;
        self.connect_links(&plan.net)?;
        self.heap.context.count += 1;
        Ok(Some(branch))
    }
}
