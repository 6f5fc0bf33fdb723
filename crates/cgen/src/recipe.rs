//! Writes nets as the data that `runtime/recipes.c` follows.

use std::collections::BTreeSet;
use std::sync::Arc;

use reknit_core::{BinaryOp, Decision, Expr, Float, Mark, Net, Rule, RuleBook, Span, Symbol, Term};
use reknit_ir::{Loose, Operand, Planned, Snapshot, Word};

use crate::compile::Code;
use crate::operation::{Operation, operator};
use crate::text::{comment, wrapped};
use crate::unit::Unit;

/// An operand of an item has so many bits.
const OPERAND_BITS: u32 = 27;

/// What a slot or a value stands for.
#[derive(Clone, Copy)]
enum Source {
    Register(usize),
    /// The register has a number that may be a float, of which each use takes a copy.
    Number(usize),
    Const(Word),
    Float(Float),
    /// The register has the bits of a float.
    Bits(u32),
    /// The register has the address at which the term belongs.
    Output(usize),
}

const ZERO: Source = Source::Const(Word::int(0));

struct Recipe<'a, 'b> {
    unit: &'a mut Unit<'b>,
    book: &'a RuleBook,
    rule: Option<&'a Arc<Rule>>,
    steps: Vec<String>,
    /// In items, of which a step may be several.
    length: usize,
    slots: Vec<Source>,
    values: Vec<Source>,
    /// The number of registers in use.
    registers: usize,
}

impl Unit<'_> {
    /// Returns where the recipe starts, as the next two do.
    pub fn net(&mut self, book: &RuleBook, net: &Net, slots: usize) -> usize {
        let mut recipe = Recipe::new(self, book, slots);
        recipe.net(net);
        recipe.finish(Some("a net"))
    }

    pub fn rule(&mut self, book: &RuleBook, planned: &Planned) -> usize {
        let rule = &planned.rule;
        let mut recipe = Recipe { rule: Some(rule), ..Recipe::new(self, book, rule.slots().count()) };
        let numbers = || rule.slots().enumerate().filter(|(_, slot)| slot.is_number());
        for (index, slot) in numbers() {
            let ((side, port), takes_float) = (rule.locate(index), slot.mark != Mark::Int);
            if rule.side(side).symbol.is_agent() || (rule.side(side).symbol == Symbol::FLOAT && !takes_float)
            {
                let message = recipe.unit.message(|messages| messages.not_an_integer(rule, index));
                recipe.add(
                    format!("RK_NEEDS({}, {port}, {}, {message})", side as usize, u8::from(takes_float)),
                    2,
                );
            }
        }
        for (index, slot) in numbers().filter(|(_, slot)| slot.mark != Mark::Int) {
            if slot.mark == Mark::Float {
                recipe.add(format!("RK_TO_FLOAT({index})"), 1);
            }
            recipe.slots[index] = recipe.kept(Source::Register(index));
        }
        recipe.decide(planned, &rule.decision);
        let is_written = rule.sides.iter().all(|side| book.symbols.helper(side.symbol).is_none());
        recipe.finish(is_written.then(|| rule.title(&book.symbols)).as_deref())
    }

    pub fn snapshot(&mut self, code: &Code, snapshot: &Snapshot, operands: usize) -> usize {
        let mut recipe = Recipe::new(self, code.book, operands);
        recipe.slots = snapshot.slots.iter().map(|&slot| recipe.loose(slot)).collect();
        for &(address, words) in &snapshot.spare {
            recipe.add(format!("RK_FREE({}, {words})", register(address)), 2);
        }
        for &hold in snapshot.held.iter().filter(|hold| matches!(hold, Operand::Arg(_))) {
            recipe.add(format!("RK_RELEASE({})", register(hold)), 1);
        }
        recipe.net(snapshot.arrange(code.book, &code.library.flow));
        recipe.finish(None)
    }
}

fn register(address: Operand) -> u32 {
    let Operand::Arg(index) = address else { unreachable!("no address is a constant") };
    index
}

impl<'a, 'b> Recipe<'a, 'b> {
    /// The first registers hold the slots.
    fn new(unit: &'a mut Unit<'b>, book: &'a RuleBook, registers: usize) -> Self {
        unit.registers = unit.registers.max(registers);
        let slots = (0..registers).map(Source::Register).collect();
        Recipe { unit, book, rule: None, steps: Vec::new(), length: 0, slots, values: Vec::new(), registers }
    }

    fn finish(self, title: Option<&str>) -> usize {
        let (recipes, text) = (&mut self.unit.recipes, wrapped(&self.steps));
        *recipes.starts.entry(text).or_insert_with_key(|text| {
            let label =
                title.map_or(recipes.length.to_string(), |title| format!("{}: {title}", recipes.length));
            recipes.text += &format!("    {} {}", comment(&label), text.trim_start());
            recipes.length += self.length;
            recipes.length - self.length
        })
    }

    fn add(&mut self, step: String, items: usize) {
        self.length += items;
        self.steps.push(step);
    }

    fn register(&mut self) -> usize {
        self.registers += 1;
        self.unit.registers = self.unit.registers.max(self.registers);
        self.registers - 1
    }

    fn loose(&mut self, slot: Loose) -> Source {
        match slot {
            Loose::Word(Operand::Const(word))
            | Loose::Waiter(Operand::Const(word))
            | Loose::Lent(Operand::Const(word)) => Source::Const(word),
            Loose::Float(Operand::Const(bits)) => Source::Float(Float::new(f64::from_bits(bits.0))),
            Loose::Float(bits) => Source::Bits(register(bits)),
            Loose::Word(word) | Loose::Waiter(word) => Source::Register(register(word) as usize),
            Loose::Lent(word) => {
                self.add(format!("RK_ACQUIRE({})", register(word)), 1);
                Source::Register(register(word) as usize)
            }
            Loose::Place(address, 0) => Source::Output(register(address) as usize),
            Loose::Place(address, offset) => {
                let place = self.register();
                self.add(format!("RK_PLACE({place}, {}, {offset})", register(address)), 3);
                Source::Output(place)
            }
            Loose::Result(index) => {
                let place = self.register();
                self.add(format!("RK_RESULT({place}, {index})"), 2);
                Source::Output(place)
            }
        }
    }

    fn source(&mut self, source: Source) {
        match source {
            Source::Register(index) => self.add(format!("RK_GET({index})"), 1),
            Source::Bits(bits) => self.add(format!("RK_BOX({bits})"), 1),
            Source::Number(index) => self.add(format!("RK_COPY({index})"), 1),
            Source::Float(value) => {
                let bits = value.get().to_bits();
                self.add(format!("RK_FLOAT({:#x}, {:#x})", bits >> u32::BITS, bits as u32), 3);
            }
            Source::Output(index) => self.add(format!("RK_OUTPUT({index})"), 1),
            // This marks a result that has no cell.
            Source::Const(word) if self.book.symbols.arity(word.symbol()) > 0 => {
                self.add(format!("RK_WORD(0, (uint32_t)RK_LEAF({}))", self.unit.symbol(word.symbol())), 3)
            }
            Source::Const(word) if !word.is_int() => {
                self.add(format!("RK_AGENT({})", self.unit.symbol(word.symbol())), 1)
            }
            Source::Const(word) if word.as_int() >> OPERAND_BITS == 0 => {
                self.add(format!("RK_INT({})", word.as_int()), 1)
            }
            Source::Const(Word(bits)) => {
                self.add(format!("RK_WORD({:#x}, {:#x})", bits >> u32::BITS, bits as u32), 3)
            }
        }
    }

    /// Lets a number be used any number of times.
    fn kept(&self, number: Source) -> Source {
        match number {
            Source::Register(index) if self.unit.has_floats => Source::Number(index),
            number => number,
        }
    }

    fn net(&mut self, net: &Net) {
        self.values.clear();
        for expr in &net.values {
            let value = self.value(expr);
            self.values.push(self.kept(value));
        }
        // A wire's register serves another once both of its ends are placed.
        let (mut wires, mut idle) = (vec![None; net.wires.len()], Vec::new());
        for &(left, right) in &net.links {
            let output = |(own, other): (Term, Term)| match own {
                Term::Slot(slot) if let Source::Output(place) = self.slots[slot as usize] => {
                    Some((place, other))
                }
                _ => None,
            };
            let (step, mut pending) = match output((left, right)).or(output((right, left))) {
                Some((place, term)) => (format!("RK_FILL({place})"), vec![term]),
                None => ("RK_LINK".to_owned(), vec![right, left]),
            };
            self.add(step, 1);
            while let Some(term) = pending.pop() {
                match term {
                    Term::Node(node) => {
                        self.add(
                            format!("RK_AGENT({})", self.unit.symbol(net.nodes[node as usize].symbol)),
                            1,
                        );
                        pending.extend(net.ports(node).iter().rev());
                    }
                    Term::Wire(wire) if let Some(register) = wires[wire as usize] => {
                        self.source(Source::Register(register));
                        idle.push(register);
                    }
                    Term::Wire(wire) => {
                        let register = idle.pop().unwrap_or_else(|| self.register());
                        wires[wire as usize] = Some(register);
                        self.add(format!("RK_NEW_WIRE({register})"), 1);
                    }
                    Term::Slot(slot) => self.source(self.slots[slot as usize]),
                    Term::Value(index) => self.source(self.values[index as usize]),
                    Term::Int(number) => self.source(Source::Const(Word::int(number))),
                    Term::Float(value) => self.source(Source::Float(value)),
                }
            }
        }
        let number = |source: &Source| if let Source::Number(index) = *source { Some(index) } else { None };
        let numbers: BTreeSet<usize> = self.slots.iter().chain(&self.values).filter_map(number).collect();
        numbers.into_iter().for_each(|index| self.add(format!("RK_DROP({index})"), 1));
        self.add("RK_END".to_owned(), 1);
    }

    /// Writes the steps of `then`, and before them one that skips them if `test` is 0.
    fn only_if(&mut self, test: Source, then: impl FnOnce(&mut Self)) {
        let at = self.steps.len();
        self.add(String::new(), 1);
        self.source(test);
        let start = self.length;
        then(self);
        self.steps[at] = format!("RK_UNLESS({})", self.length - start);
    }

    fn decide(&mut self, planned: &Planned, decision: &Decision) {
        let registers = self.registers;
        match decision {
            Decision::Branch(branch) => self.net(&planned.branches[*branch].plan.net),
            Decision::Guards(arms, otherwise) => {
                for (guard, arm) in arms {
                    let mut test = self.value(guard);
                    if self.unit.has_floats {
                        let truth = self.register();
                        test = self.compute(truth, Operation::Binary(BinaryOp::Ne), [test, ZERO], Span::NONE);
                    }
                    self.registers = registers;
                    self.only_if(test, |recipe| recipe.decide(planned, arm));
                }
                self.decide(planned, otherwise);
            }
        }
        self.registers = registers;
    }

    fn compute(&mut self, target: usize, op: Operation, operands: [Source; 2], span: Span) -> Source {
        let message = self.unit.message(|messages| messages.arithmetic(self.book, self.rule, op, span));
        let name = match op {
            Operation::Binary(op) => operator(op),
            Operation::Rand => "RAND".to_owned(),
            Operation::Formula(formula) => format!("FORMULA + {}", self.unit.primitives.formula(formula)),
        };
        self.add(format!("RK_COMPUTE({target}, RK_{name}, {message})"), 3);
        operands.into_iter().for_each(|operand| self.source(operand));
        Source::Register(target)
    }

    fn value(&mut self, expr: &Expr) -> Source {
        let target = match expr {
            Expr::Int(number) => return Source::Const(Word::int(*number)),
            Expr::Float(value) => return Source::Float(*value),
            Expr::Slot(slot) => return self.slots[*slot as usize],
            Expr::Value(index) => return self.values[*index as usize],
            Expr::Binary(..) | Expr::Rand(..) | Expr::Apply(..) => self.register(),
        };
        match *expr {
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), ref operands, span) => {
                let left = self.value(&operands[0]);
                let mut goes_on = self.compute(target, Operation::Binary(BinaryOp::Ne), [left, ZERO], span);
                if op == BinaryOp::Or {
                    let opposite = self.register();
                    goes_on = self.compute(opposite, Operation::Binary(BinaryOp::Eq), [goes_on, ZERO], span);
                }
                self.only_if(goes_on, |recipe| {
                    let right = recipe.value(&operands[1]);
                    recipe.compute(target, Operation::Binary(BinaryOp::Ne), [right, ZERO], span);
                });
            }
            Expr::Binary(op, ref operands, span) => {
                let operands = [0, 1].map(|side| self.value(&operands[side]));
                self.compute(target, Operation::Binary(op), operands, span);
            }
            Expr::Rand(ref bound, span) => {
                let bound = self.value(bound);
                self.compute(target, Operation::Rand, [bound, ZERO], span);
            }
            Expr::Apply(formula, ref operands) => {
                let operands =
                    [0, 1].map(|side| operands.get(side).map_or(ZERO, |operand| self.value(operand)));
                self.compute(target, Operation::Formula(formula), operands, Span::NONE);
            }
            Expr::Int(_) | Expr::Float(_) | Expr::Slot(_) | Expr::Value(_) => {}
        }
        self.registers = target + 1;
        Source::Register(target)
    }
}
