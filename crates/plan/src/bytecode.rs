//! A rule and its plans as one run of instructions, for the interpreter.
//!
//! A rule is a tree of some twenty allocations. In a program with thousands of rules each of those is a miss in
//! the cache, at every step. Here a step reads a few neighbouring lines.

use reknit_core::{BinaryOp, Decision, Expr, Mark, Net, NodeId, Rule, Side, Span, Symbol, Term};

use crate::{Cell, Plan};

/// The machine has a stack of numbers, on which a branch leaves its values, and a stack of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// This port of a side must have such a number. These come first.
    Need(Side, Mark, u32),

    /// Pushes the number of a slot.
    Slot(u32),
    /// Pushes a value of the branch again.
    Value(u32),
    /// Pushes a literal.
    Int(i32),
    /// Pushes the value of one of [`Bytecode::exprs`].
    Expr(u32),
    /// Replaces two numbers by one. The operator is written at one of [`Bytecode::spans`].
    Binary(BinaryOp, u32),
    /// Pops a number, and goes to this position if it is zero.
    Unless(u32),
    /// Goes to this position.
    Jump(u32),

    /// Frees the cells of these sides, and makes so many wires. No fault can follow.
    Open([bool; 2], u32),
    /// Pushes the word of a slot.
    SlotWord(u32),
    /// Pushes a value of the branch, as a word.
    ValueWord(u32),
    /// Pushes a literal, as a word.
    IntWord(i32),
    /// Pushes an end of a wire.
    Wire(u32),
    /// Replaces so many words by the agent of this symbol that has them on its ports.
    Node(Cell, u16, u32),
    /// Connects the words two by two, from the first, and so ends the branch of this number.
    Link(u32),
}

/// All that it takes to apply one rule.
#[derive(Debug)]
pub struct Bytecode {
    /// The symbol of the left side.
    pub left: Symbol,
    /// The number of slots of each side.
    pub slots: [u32; 2],
    /// The instructions.
    pub code: Vec<Instruction>,
    /// By branch, its position.
    pub starts: Vec<Option<u32>>,
    /// The expressions that have no instructions of their own.
    pub exprs: Vec<Expr>,
    /// Where the operators are written.
    pub spans: Vec<Span>,
}

impl Bytecode {
    /// `plans` has one for each branch.
    pub fn new(rule: &Rule, plans: &[&Plan]) -> Bytecode {
        let needs = rule.slots().enumerate().filter(|(_, slot)| slot.is_number()).map(|(index, slot)| {
            let (side, port) = rule.locate(index);
            Instruction::Need(side, slot.mark, port as u32)
        });
        let mut bytecode = Bytecode {
            left: rule.sides[0].symbol,
            slots: Side::BOTH.map(|side| rule.side(side).slots.len() as u32),
            code: needs.collect(),
            starts: vec![None; plans.len()],
            exprs: Vec::new(),
            spans: Vec::new(),
        };
        bytecode.decide(&rule.decision, plans);
        bytecode.code.shrink_to_fit();
        bytecode
    }

    /// The marked ports.
    pub fn needs(&self) -> impl Iterator<Item = (Side, Mark, usize)> {
        self.code.iter().map_while(|&instruction| match instruction {
            Instruction::Need(side, mark, port) => Some((side, mark, port as usize)),
            _ => None,
        })
    }

    fn here(&self) -> u32 {
        self.code.len() as u32
    }

    fn decide(&mut self, mut decision: &Decision, plans: &[&Plan]) {
        let branch = loop {
            match decision {
                Decision::Branch(branch) => break *branch,
                Decision::Guards(arms, otherwise) => {
                    for (guard, arm) in arms {
                        self.compute(guard);
                        let test = self.code.len();
                        self.code.push(Instruction::Unless(0));
                        self.decide(arm, plans);
                        self.code[test] = Instruction::Unless(self.here());
                    }
                    decision = otherwise;
                }
            }
        };
        if let Some(start) = self.starts[branch] {
            return self.code.push(Instruction::Jump(start));
        }
        self.starts[branch] = Some(self.here());
        let plan = plans[branch];
        plan.net.values.iter().for_each(|value| self.compute(value));
        let words = self.words(plan);
        self.code
            .push(Instruction::Open(Side::BOTH.map(|side| plan.frees(side)), plan.net.wires.len() as u32));
        self.code.extend(words.into_iter().chain([Instruction::Link(branch as u32)]));
    }

    fn compute(&mut self, expr: &Expr) {
        let instruction = match *expr {
            Expr::Slot(slot) => Instruction::Slot(slot),
            Expr::Value(index) => Instruction::Value(index),
            Expr::Int(value) if let Ok(value) = value.try_into() => Instruction::Int(value),
            Expr::Binary(op, ref operands, span) if !matches!(op, BinaryOp::And | BinaryOp::Or) => {
                operands.iter().for_each(|operand| self.compute(operand));
                self.spans.push(span);
                Instruction::Binary(op, self.spans.len() as u32 - 1)
            }
            _ => {
                self.exprs.push(expr.clone());
                Instruction::Expr(self.exprs.len() as u32 - 1)
            }
        };
        self.code.push(instruction);
    }

    /// What pushes both sides of each link. A literal that fits no instruction is computed now, as one more value.
    fn words(&mut self, Plan { net, cells, .. }: &Plan) -> Vec<Instruction> {
        let (mut words, mut values) = (Vec::new(), net.values.len() as u32..);
        let mut pending: Vec<Term> = net.links.iter().flat_map(|&(left, right)| [left, right]).collect();
        let mut literal = |expr: Expr| {
            self.compute(&expr);
            Instruction::ValueWord(values.next().expect("the range has no end"))
        };
        // An agent and then its ports, from the last, is the reverse of the order that a stack wants.
        while let Some(term) = pending.pop() {
            words.push(match term {
                Term::Slot(slot) => Instruction::SlotWord(slot),
                Term::Value(index) => Instruction::ValueWord(index),
                Term::Wire(wire) => Instruction::Wire(wire),
                Term::Int(value) => {
                    value.try_into().map_or_else(|_| literal(Expr::Int(value)), Instruction::IntWord)
                }
                Term::Float(value) => literal(Expr::Float(value)),
                Term::Node(node) => {
                    pending.extend(net.ports(node));
                    agent(net, node, cells[node as usize])
                }
            });
        }
        words.reverse();
        words
    }
}

fn agent(net: &Net, node: NodeId, cell: Cell) -> Instruction {
    let symbol = net.nodes[node as usize].symbol.0.try_into().expect("a symbol has 15 bits");
    Instruction::Node(cell, symbol, net.ports(node).len() as u32)
}

const _: () = assert!(size_of::<Instruction>() == 8);
