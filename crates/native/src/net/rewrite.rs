//! Applies one rule by interpreting its plan.

use std::sync::Arc;

use reknit_core::{Fault, Rule, Side, Stop, Symbol};
use reknit_ir::Planned;

use super::{Graph, Pair};
use crate::memory::Cell;

fn sides(rule: &Rule, [a, b]: Pair) -> Pair {
    if a.symbol() == rule.sides[0].symbol { [a, b] } else { [b, a] }
}

impl Graph {
    /// The `int` port that the pair must wait for, if any.
    pub fn awaited_port(&mut self, rule: &Rule, pair: Pair) -> Option<Cell> {
        for (pattern, agent) in rule
            .sides
            .iter()
            .zip(sides(rule, pair))
            .filter(|(_, agent)| !agent.is_int() && !agent.is_frozen())
        {
            for port in (0..pattern.slots.len()).filter(|&port| pattern.slots[port].is_int) {
                let port = Cell::of(agent).field(port);
                let word = self.resolve(port.get(0));
                port.set(0, word);
                if !word.is_int() {
                    return word.is_wire().then_some(port);
                }
            }
        }
        None
    }

    /// Returns the branch that was taken, or None if the pair now waits for an integer.
    pub fn rewrite(&mut self, planned: &Planned, [a, b]: Pair) -> Result<Option<usize>, Stop> {
        let rule = &planned.rule;
        let sides = sides(rule, [self.thaw(a)?, self.thaw(b)?]);
        self.scratch.slots.clear();
        self.scratch.numbers.clear();
        for (pattern, agent) in rule.sides.iter().zip(sides) {
            for (port, slot) in pattern.slots.iter().enumerate() {
                let mut word = if pattern.symbol == Symbol::INT { agent } else { Cell::of(agent).get(port) };
                if slot.is_int && !word.is_int() {
                    word = self.resolve(word);
                    Cell::of(agent).set(port, word);
                    if word.is_wire() {
                        self.wait(sides, Cell::of(agent).field(port))?;
                        return Ok(None);
                    } else if !word.is_int() {
                        let (rule, slot) = (Arc::clone(rule), self.scratch.slots.len());
                        return Err(Stop::Fault(Fault::NotAnInteger { rule, slot, found: word.symbol() }));
                    }
                }
                self.scratch.slots.push(word);
                self.scratch.numbers.push(if slot.is_int { word.as_int() } else { 0 });
            }
        }

        let fault = |error| Stop::Fault(Fault::Arithmetic { rule: Some(Arc::clone(rule)), error });
        let branch = rule.choose(&self.scratch.numbers, &mut self.rng).map_err(fault)?;
        let plan = &planned.branches[branch].plan;
        plan.net
            .eval_values(&self.scratch.numbers, &mut self.scratch.values, &mut self.rng)
            .map_err(fault)?;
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
