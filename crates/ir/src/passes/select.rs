//! If-conversion. Two branches that differ only in their operands become one that selects them, so that a
//! comparison of data, which no CPU can predict, costs no misprediction.

use reknit_core::BinaryOp;
use rustc_hash::FxHashMap;

use super::simplify;
use crate::{Block, Compare, End, Function, Inst, Kind, Op, Provenance, Site, Val, Var};

/// With more selections, the branch is cheaper even when mispredicted half of the time.
const MAX_SELECTS: usize = 8;

struct Merger<'a> {
    compare: Compare,
    provenance: Provenance,
    kinds: &'a mut Vec<Kind>,
    /// The second branch's variables go by the names of the first's.
    names: FxHashMap<Var, Var>,
    selects: Vec<(Val, Val, Var)>,
    code: Vec<Inst>,
}

pub(crate) fn run(function: &mut Function) {
    let mut has_changed = false;
    for id in 0..function.blocks.len() {
        let End::Branch(compare, [yes, no]) = function.blocks[id].end else { continue };
        if !is_unpredictable(compare, &function.blocks[id]) {
            continue;
        }
        let mut merger = Merger {
            provenance: function.blocks[id].provenance,
            compare,
            kinds: &mut function.kinds,
            names: FxHashMap::default(),
            selects: Vec::new(),
            code: Vec::new(),
        };
        if let Some(end) = merger
            .block(&function.blocks[yes], &function.blocks[no])
            .filter(|_| merger.selects.len() <= MAX_SELECTS)
        {
            function.blocks[id].code.extend(merger.code);
            (function.blocks[id].end, has_changed) = (end, true);
        }
    }
    if has_changed {
        // Blocks stay apart, so that each selects by one comparison at most. The checker follows its two outcomes.
        simplify::order(function);
    }
}

/// A test against a constant, or for equality, nearly always goes the same way.
fn is_unpredictable(Compare(op, a, b): Compare, block: &Block) -> bool {
    let is_truth = |val: Val| {
        block.code.iter().any(|inst| matches!(inst.op, Op::Truth(_)) && val == Val::Var(inst.results[0]))
    };
    let orders_floats = |inst: &Inst| {
        matches!(
            (&inst.op, &inst.args[..]),
            (Op::Float(BinaryOp::Lt | BinaryOp::Gt), [Val::Var(_), Val::Var(_)])
        ) && a == Val::Var(inst.results[0])
    };
    block.code.iter().any(orders_floats)
        || matches!((a, b), (Val::Var(_), Val::Var(_)))
            && (!matches!(op, BinaryOp::Eq | BinaryOp::Ne) || is_truth(a) || is_truth(b))
}

impl Merger<'_> {
    /// The kind that covers both.
    fn kind(&self, vals: [Val; 2]) -> Kind {
        match vals.map(|val| Kind::of(val, self.kinds)) {
            [a, b] if a == b => a,
            [a, _] if a.is_address() => Kind::Place,
            _ => Kind::Owned,
        }
    }
    fn rename(&self, val: Val) -> Val {
        if let Val::Var(var) = val { Val::Var(*self.names.get(&var).unwrap_or(&var)) } else { val }
    }

    fn val(&mut self, a: Val, b: Val) -> Val {
        let b = self.rename(b);
        if a == b {
            return a;
        }
        let made = self.selects.iter().find(|select| (select.0, select.1) == (a, b)).map(|select| select.2);
        Val::Var(made.unwrap_or_else(|| {
            let (var, Compare(op, left, right)) = (Var(self.kinds.len() as u32), self.compare);
            self.kinds.push(self.kind([a, b]));
            self.selects.push((a, b, var));
            self.code.push(Inst {
                results: vec![var],
                op: Op::Select(op),
                args: vec![left, right, a, b],
                provenance: self.provenance,
            });
            var
        }))
    }

    fn vals(&mut self, a: &[Val], b: &[Val]) -> Vec<Val> {
        a.iter().zip(b).map(|(&a, &b)| self.val(a, b)).collect()
    }

    fn inst(&mut self, a: &Inst, b: &Inst) -> Option<()> {
        let is_same = a.args.iter().zip(&b.args).all(|(&a, &b)| a == self.rename(b));
        let op = match (&a.op, &b.op) {
            (Op::Keep(i), Op::Keep(j)) if i == j && is_same => Op::Keep(*i),
            (Op::Store(i) | Op::Keep(i), Op::Store(j) | Op::Keep(j)) if i == j => Op::Store(*i),
            (Op::Arithmetic(op, first), Op::Arithmetic(other, second @ Site::At(_))) if op == other => {
                Op::Arithmetic(*op, Site::Either(self.compare, Box::new([first.clone(), second.clone()])))
            }
            (Op::Exact(op), checked @ Op::Arithmetic(other, _))
            | (checked @ Op::Arithmetic(other, _), Op::Exact(op))
                if op == other =>
            {
                checked.clone()
            }
            // While a call runs, a misprediction is the least cost.
            (op, other) if op == other && !matches!(op, Op::Call(_)) => op.clone(),
            _ => return None,
        };
        let args = self.vals(&a.args, &b.args);
        self.names.extend(b.results.iter().copied().zip(a.results.iter().copied()));
        self.code.push(Inst { results: a.results.clone(), op, args, provenance: a.provenance });
        Some(())
    }

    fn block(&mut self, a: &Block, b: &Block) -> Option<End> {
        (a.code.len() == b.code.len()).then_some(())?;
        a.code.iter().zip(&b.code).try_for_each(|(a, b)| self.inst(a, b))?;
        match (&a.end, &b.end) {
            (End::Return(a), End::Return(b)) => Some(End::Return(self.vals(a, b))),
            (End::Jump(f, a), End::Jump(g, b)) if f == g => Some(End::Jump(*f, self.vals(a, b))),
            (End::TailCall(f, a), End::TailCall(g, b)) if f == g => Some(End::TailCall(*f, self.vals(a, b))),
            _ => None,
        }
    }
}
