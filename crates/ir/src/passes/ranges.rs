//! Value numbering and interval analysis of integers, in one walk down the dominator tree. A value that has been
//! computed is used again, a check that cannot fail is dropped, and a test of a truth becomes the comparison itself.

use reknit_core::{BinaryOp, MAX_INT, MIN_INT};
use rustc_hash::FxHashMap;

use super::simplify;
use crate::{Applied, BlockId, Compare, End, Function, Inst, Op, Val, Var};

/// The least and the greatest value. Products of two fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Range(i128, i128);

const ANY: Range = Range(MIN_INT as i128, MAX_INT as i128);
const TRUTH: Range = Range(0, 1);
/// Addresses have 48 bits, so no array is longer.
const INDEX: Range = Range(0, 1 << 48);

type Expression = (&'static str, Vec<Val>);

/// What holds only below one block, and so is taken back afterwards.
enum Undo {
    Range(Var, Range),
    Known(Expression),
}

struct Walk {
    ranges: Vec<Range>,
    known: FxHashMap<Expression, Val>,
    undo: Vec<Undo>,
    /// What stands for each variable that has been dropped.
    names: FxHashMap<Var, Val>,
    truths: FxHashMap<Val, Compare>,
    /// For the place of an element, its index.
    indices: FxHashMap<Val, Val>,
}

impl Range {
    fn meet(self, other: Range) -> Range {
        Range(self.0.max(other.0), self.1.min(other.1))
    }

    fn is_within(self, other: Range) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    /// That of the true result, which may be too large for an integer.
    fn of(op: BinaryOp, a: Range, b: Range) -> Range {
        let largest = |range: Range| range.0.abs().max(range.1.abs());
        let range = match op {
            BinaryOp::Add => Range(a.0 + b.0, a.1 + b.1),
            BinaryOp::Sub => Range(a.0 - b.1, a.1 - b.0),
            BinaryOp::Mul => [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1]
                .into_iter()
                .fold(Range(i128::MAX, i128::MIN), |all, one| Range(all.0.min(one), all.1.max(one))),
            BinaryOp::Div if b.0 > 0 => Range(a.0.min(0) / b.0, a.1.max(0) / b.0),
            BinaryOp::Div => Range(-largest(a), largest(a)),
            _ => Range(a.0.min(0), a.1.max(0)).meet(Range(1 - largest(b), largest(b) - 1)),
        };
        // Only an operation that always fails has no result.
        if range.0 <= range.1 { range } else { ANY }
    }
}

/// The blocks must be in order.
pub(crate) fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    let children = dominated(&predecessors);
    let (known, undo, names, truths, indices) = Default::default();
    let mut walk = Walk { ranges: vec![ANY; function.kinds.len()], known, undo, names, truths, indices };
    let mut pending = vec![(0, 0)];
    while let Some((id, depth)) = pending.pop() {
        walk.take_back(depth);
        if id != 0
            && let [from] = predecessors[id][..]
            && let End::Branch(compare, arms) = function.blocks[from].end
        {
            walk.assume(if arms[0] == id { compare } else { compare.negated() });
        }
        let block = &mut function.blocks[id];
        block.code.retain_mut(|inst| walk.keeps(inst));
        block.end.visit_vals(&mut |val| walk.rename(val));
        if let End::Branch(compare, arms) = &mut block.end {
            *compare = walk.unwrapped(*compare);
            if let Some(holds) = walk.outcome(*compare) {
                block.end = End::Jump(arms[usize::from(!holds)], Vec::new());
            }
        }
        pending.extend(children[id].iter().map(|&child| (child, walk.undo.len())));
    }
    simplify::run(function);
}

/// By block, those that it immediately dominates. The only way back leads to the first.
fn dominated(predecessors: &[Vec<BlockId>]) -> Vec<Vec<BlockId>> {
    let (mut parents, mut children) = (vec![0; predecessors.len()], vec![Vec::new(); predecessors.len()]);
    for (id, from) in predecessors.iter().enumerate().skip(1) {
        let common = |mut a: BlockId, mut b: BlockId| {
            while a != b {
                if a > b { a = parents[a] } else { b = parents[b] }
            }
            a
        };
        parents[id] = from.iter().copied().reduce(common).expect("each block can be reached");
        children[parents[id]].push(id);
    }
    children
}

impl Walk {
    fn take_back(&mut self, depth: usize) {
        for undo in self.undo.drain(depth..).rev() {
            match undo {
                Undo::Range(var, range) => self.ranges[var.0 as usize] = range,
                Undo::Known(expression) => _ = self.known.remove(&expression),
            }
        }
    }

    fn rename(&self, val: &mut Val) {
        *val = val.var().and_then(|var| self.names.get(&var)).copied().unwrap_or(*val);
    }

    fn range(&self, val: Val) -> Range {
        match val {
            Val::Int(value) => Range(value.into(), value.into()),
            Val::Var(var) => self.ranges[var.0 as usize],
            _ => ANY,
        }
    }

    fn narrow(&mut self, val: Val, bounds: Range) {
        let (old, new) = (self.range(val), self.range(val).meet(bounds));
        if let Some(var) = val.var().filter(|_| new.0 <= new.1 && new != old) {
            self.ranges[var.0 as usize] = new;
            self.undo.push(Undo::Range(var, old));
        }
    }

    fn assume(&mut self, Compare(op, a, b): Compare) {
        match (op, self.indices.get(&a)) {
            (BinaryOp::Ne, Some(&index)) => self.narrow(index, INDEX),
            (BinaryOp::Gt, _) => self.assume(Compare(BinaryOp::Lt, b, a)),
            (BinaryOp::Ge, _) => self.assume(Compare(BinaryOp::Le, b, a)),
            (BinaryOp::Lt | BinaryOp::Le, _) => {
                let gap = i128::from(op == BinaryOp::Lt);
                self.narrow(a, Range(ANY.0, self.range(b).1 - gap));
                self.narrow(b, Range(self.range(a).0 + gap, ANY.1));
            }
            _ => {}
        }
    }

    /// Only an order is decided: equality also tests what is no integer.
    fn outcome(&self, Compare(op, a, b): Compare) -> Option<bool> {
        let always = |op: BinaryOp| {
            let (a, b) = (self.range(a), self.range(b));
            match op {
                BinaryOp::Lt => a.1 < b.0,
                BinaryOp::Le => a.1 <= b.0,
                BinaryOp::Gt => a.0 > b.1,
                BinaryOp::Ge => a.0 >= b.1,
                _ => false,
            }
        };
        always(op).then_some(true).or(always(Compare(op, a, b).negated().0).then_some(false))
    }

    fn unwrapped(&self, compare: Compare) -> Compare {
        match (compare, self.truths.get(&compare.1)) {
            (Compare(BinaryOp::Ne, _, Val::Int(0)), Some(&inner)) => inner,
            (Compare(BinaryOp::Eq, _, Val::Int(0)), Some(inner)) => inner.negated(),
            _ => compare,
        }
    }

    /// Improves an instruction. Returns false if an earlier value stands for it.
    fn keeps(&mut self, inst: &mut Inst) -> bool {
        inst.visit_vals(&mut |val| self.rename(val));
        let name = match &inst.op {
            // Operands of floats are never those of integers, so the two kinds can share the signs.
            Op::Arithmetic(op, _) | Op::Truth(op) => Some(op.sign()),
            Op::Float(op) if !op.gives_truth() => Some(op.sign()),
            Op::ToFloat => Some("convert"),
            Op::Formula(Applied { formula, on_floats: false, .. }) => Some(formula.name),
            _ => None,
        };
        if let Some(expression) = name.map(|name| (name, inst.args.clone())) {
            let is_truth = inst.op == Op::Truth(BinaryOp::Ne)
                && inst.args[1] == Val::Int(0)
                && self.range(inst.args[0]).is_within(TRUTH);
            if let Some(earlier) = is_truth.then_some(inst.args[0]).or(self.known.get(&expression).copied()) {
                self.names.insert(inst.results[0], earlier);
                return false;
            }
            self.known.insert(expression.clone(), Val::Var(inst.results[0]));
            self.undo.push(Undo::Known(expression));
        }
        if let Some(range) = self.result(inst) {
            self.ranges[inst.results[0].0 as usize] = range;
        }
        true
    }

    /// The range of an instruction's result. It loses its check if that cannot fail.
    fn result(&mut self, Inst { results, op, args, .. }: &mut Inst) -> Option<Range> {
        let [a, b] = [args.first()?, args.last()?].map(|&arg| self.range(arg));
        Some(match *op {
            Op::Arithmetic(operator, _) => {
                let range = Range::of(operator, a, b);
                let divides = matches!(operator, BinaryOp::Div | BinaryOp::Rem);
                if if divides { a.0 >= 0 && b.0 > 0 } else { range.is_within(ANY) } {
                    *op = Op::Exact(operator);
                }
                Some(range.meet(ANY)).filter(|range| range.0 <= range.1)?
            }
            Op::Truth(relation) => {
                self.truths.insert(Val::Var(results[0]), self.unwrapped(Compare(relation, args[0], args[1])));
                TRUTH
            }
            Op::Float(relation) if relation.gives_truth() => TRUTH,
            Op::Length => Range(-1, INDEX.1),
            Op::Element(_) => {
                self.indices.insert(Val::Var(results[0]), args[1]);
                return None;
            }
            Op::Formula(Applied { formula, on_floats: false, .. }) => match formula.name {
                "min" => Range(a.0.min(b.0), a.1.min(b.1)),
                "max" => Range(a.0.max(b.0), a.1.max(b.1)),
                "abs" => Range(0, a.0.abs().max(a.1.abs()).min(ANY.1)),
                "and" => Range(0, [a, b].iter().filter(|mask| mask.0 >= 0).map(|mask| mask.1).min()?),
                _ => return None,
            },
            _ => return None,
        })
    }
}
