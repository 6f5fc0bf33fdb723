//! Applies one rule by interpreting its [`Bytecode`].

use std::sync::Arc;

use reknit_core::{ArithmeticError, Fault, Number, Scope, Side, Stop, Symbol};
use reknit_ir::{Planned, Word};
use reknit_plan::{Bytecode, Instruction};

use super::build::Scratch;
use super::{Graph, Pair, number, text, view};
use crate::memory::{Cell, Full, Owned};

fn sides(bytecode: &Bytecode, [a, b]: Pair) -> Pair {
    if a.symbol() == bytecode.left { [a, b] } else { [b, a] }
}

impl Graph {
    /// The marked port that the pair must wait for, if any.
    pub fn awaited_port(&mut self, planned: &Planned, pair: Pair) -> Option<Cell> {
        let bytecode = planned.bytecode();
        let agents = sides(bytecode, pair).map(|word| Owned::new(word).filter(|_| word.symbol().is_agent()));
        for (side, _, port) in bytecode.needs() {
            let Some(agent) = agents[side as usize] else { continue };
            let port = agent.cell().field(port);
            let word = self.resolve(port.get(0));
            port.set(0, word);
            if number(word).is_none() {
                return word.is_wire().then_some(port);
            }
        }
        None
    }

    /// An agent with a cell of its own, whose ports become slots. A rule takes a number or an array as a whole, so
    /// that may stay frozen.
    fn open_side(&mut self, word: Word, slots: u32) -> Result<(Word, Cell), Full> {
        if !word.symbol().is_agent() {
            self.scratch.slots.push(word);
            return Ok((word, Cell(0)));
        }
        let agent = self.thaw(word)?;
        self.scratch.slots.extend((0..slots as usize).map(|port| agent.cell().get(port)));
        Ok((agent.word(), agent.cell()))
    }

    /// Returns the branch that was taken, or None if the pair now waits for a number.
    pub fn rewrite(&mut self, planned: &Planned, pair: Pair) -> Result<Option<usize>, Stop> {
        let bytecode = planned.bytecode();
        let [left, right] = sides(bytecode, pair);
        self.scratch.slots.clear();
        let [left, right] =
            [self.open_side(left, bytecode.slots[0])?, self.open_side(right, bytecode.slots[1])?];
        let (sides, cells) = ([left.0, right.0], [left.1, right.1]);
        let steps = if text::is_run(right.0) { text::letters(right.0) } else { 1 };
        self.scratch.numbers.clear();
        self.scratch.numbers.resize(self.scratch.slots.len(), Number::Int(0));
        let mut start = 0;
        for (side, mark, port) in bytecode.needs() {
            let slot = if side == Side::Left { port } else { bytecode.slots[0] as usize + port };
            let mut word = self.scratch.slots[slot];
            if word.is_wire() {
                word = self.resolve(word);
                cells[side as usize].set(port, word);
                if word.is_wire() {
                    self.wait(sides, cells[side as usize].field(port))?;
                    return Ok(None);
                }
            }
            let Some(bound) = number(word).and_then(|found| mark.accept(found)) else {
                let rule = Arc::clone(&planned.rule);
                return Err(Stop::Fault(Fault::NotAnInteger { rule, slot, found: view(word).0 }));
            };
            (self.scratch.slots[slot], self.scratch.numbers[slot], start) = (word, bound, start + 1);
        }
        let listed = planned.look_up(&self.scratch.numbers).and_then(|branch| bytecode.starts[branch]);
        let fault = |error| Stop::Fault(Fault::Arithmetic { rule: Some(Arc::clone(&planned.rule)), error });
        let rest = self.compute(bytecode, listed.unwrap_or(start)).map_err(fault)?;
        let branch = self.build_branch(bytecode, rest, cells)?;
        self.heap.context.count += steps;
        self.heap.context.stores += planned.branches[branch].plan.cost.stores as u64;
        Ok(Some(branch))
    }

    /// Runs the guards, and computes the values of their branch. Returns the code that builds it.
    fn compute<'a>(
        &mut self,
        bytecode: &'a Bytecode,
        start: u32,
    ) -> Result<&'a [Instruction], ArithmeticError> {
        let (Scratch { numbers: slots, values, .. }, overflow) = (&mut self.scratch, self.overflow);
        let pop = |values: &mut Vec<Number>| values.pop().expect("an operand is pushed first");
        let mut next = start as usize;
        values.clear();
        loop {
            next += 1;
            let value = match bytecode.code[next - 1] {
                Instruction::Slot(slot) => slots[slot as usize],
                Instruction::Value(index) => values[index as usize],
                Instruction::Int(value) => Number::Int(value.into()),
                Instruction::Expr(index) => {
                    bytecode.exprs[index as usize].eval(&Scope { slots, values, overflow }, &mut self.rng)?
                }
                Instruction::Binary(op, place) => {
                    let (right, left) = (pop(values), pop(values));
                    let error = |kind| ArithmeticError { kind, span: bytecode.spans[place as usize] };
                    op.compute(left, right, overflow).map_err(error)?
                }
                Instruction::Unless(_) if pop(values).is_true() => continue,
                Instruction::Unless(target) | Instruction::Jump(target) => {
                    next = target as usize;
                    continue;
                }
                _ => return Ok(&bytecode.code[next - 1..]),
            };
            values.push(value);
        }
    }

    /// Nothing is linked until all is built, so running out of memory leaves no term half made.
    fn build_branch(
        &mut self,
        bytecode: &Bytecode,
        code: &[Instruction],
        cells: [Cell; 2],
    ) -> Result<usize, Full> {
        self.scratch.words.clear();
        for &instruction in code {
            let word = match instruction {
                Instruction::Open(frees, wires) => {
                    self.free_floats(bytecode)?;
                    for side in (0..2).filter(|&side| frees[side]) {
                        self.heap.free(cells[side], self.sizes.words(bytecode.slots[side] as usize));
                    }
                    self.make_wires(wires as usize)?;
                    continue;
                }
                Instruction::SlotWord(slot) => self.slot_word(slot)?,
                Instruction::ValueWord(index) => self.number_word(self.scratch.values[index as usize])?,
                Instruction::IntWord(value) => Word::int(value.into()),
                Instruction::Wire(wire) => self.scratch.wires[wire as usize],
                Instruction::Node(cell, symbol, arity) => {
                    let (symbol, arity) = (Symbol(symbol.into()), arity as usize);
                    let agent = match cell {
                        reknit_plan::Cell::Reused(side) if symbol != Symbol::ARRAY => {
                            Owned::at(symbol, cells[side as usize])
                        }
                        _ => self.new_agent(symbol, arity)?,
                    };
                    self.fill_from_stack(agent, arity)
                }
                Instruction::Link(branch) => {
                    for first in (0..self.scratch.words.len()).step_by(2) {
                        self.connect(self.scratch.words[first], self.scratch.words[first + 1])?;
                    }
                    return Ok(branch as usize);
                }
                _ => break,
            };
            self.scratch.words.push(word);
        }
        unreachable!("a branch builds words, and ends with their links")
    }

    /// Those on marked ports have been read.
    fn free_floats(&mut self, bytecode: &Bytecode) -> Result<(), Full> {
        for (side, _, port) in bytecode.needs() {
            let word =
                self.scratch.slots[if side == Side::Left { port } else { bytecode.slots[0] as usize + port }];
            if !word.is_leaf() {
                self.free_float(word)?;
            }
        }
        Ok(())
    }

    fn fill_from_stack(&mut self, agent: Owned, arity: usize) -> Word {
        let first = self.scratch.words.len() - arity;
        for (place, index) in self.places(agent).zip(first..first + arity) {
            place.set(0, self.scratch.words[index]);
            if self.notes_holders && agent.word().symbol() != Symbol::ARRAY {
                self.hold(place);
            }
        }
        self.scratch.words.truncate(first);
        agent.word()
    }
}
