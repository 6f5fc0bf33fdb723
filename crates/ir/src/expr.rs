//! Expressions and guards, folded where their operands are known.

use std::sync::Arc;

use reknit_core::primitive::Formula;
use reknit_core::{BinaryOp, Decision, Expr, Float, Rng, Rule, Span};

use crate::builder::Builder;
use crate::{Applied, BlockId, Compare, End, Kind, Op, Site, Source, Val};

const ZERO: Val = Val::Int(0);
const ONE: Val = Val::Int(1);

/// A number whose kind is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Num {
    Int(Val),
    Float(Val),
}

/// The numbers of one application of a rule.
pub(crate) struct Env<'a> {
    pub rule: &'a Arc<Rule>,
    pub slots: &'a [Option<Num>],
    pub values: Vec<Num>,
}

/// Where the code goes on if a test holds, and if it does not. None if that cannot be.
type Outcomes = [Option<BlockId>; 2];

fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(op, Eq | Ne | Lt | Le | Gt | Ge)
}

fn float(value: f64) -> Val {
    Val::Float(Float::new(value))
}

fn fold(op: BinaryOp, a: Val, b: Val) -> Option<i64> {
    let (Val::Int(a), Val::Int(b)) = (a, b) else { return None };
    op.apply(a, b).ok()
}

/// Whether running the guards twice could give two answers.
pub(crate) fn is_random(decision: &Decision) -> bool {
    fn draws(expr: &Expr) -> bool {
        matches!(expr, Expr::Rand(..))
            || matches!(expr, Expr::Binary(_, operands, _) if operands.iter().any(draws))
    }
    let Decision::Guards(arms, otherwise) = decision else { return false };
    arms.iter().any(|(guard, arm)| draws(guard) || is_random(arm)) || is_random(otherwise)
}

impl Builder {
    /// A number as a float.
    pub(crate) fn as_float(&mut self, block: BlockId, number: Num) -> Val {
        match number {
            Num::Float(val) => val,
            Num::Int(Val::Int(value)) => float(value as f64),
            Num::Int(val) => self.define(block, Op::ToFloat, &[val]),
        }
    }
    fn site(&mut self, env: &Env, span: Span) -> Site {
        self.function.sources.push(Source { rule: Arc::clone(env.rule), span });
        Site::At(self.function.sources.len() as u32 - 1)
    }

    /// Computes a value in `block`, which moves on if that takes a branch.
    pub(crate) fn value(&mut self, block: &mut BlockId, env: &Env, expr: &Expr) -> Num {
        match expr {
            Expr::Int(n) => Num::Int(Val::Int(*n)),
            Expr::Float(x) => Num::Float(float(x.get())),
            Expr::Slot(slot) => env.slots[*slot as usize].expect("only marked slots are in expressions"),
            Expr::Value(index) => env.values[*index as usize],
            Expr::Binary(BinaryOp::And | BinaryOp::Or, ..) => Num::Int(match self.test(*block, env, expr) {
                [Some(yes), Some(no)] => {
                    *block = self.block();
                    self.end(yes, End::Jump(*block, vec![ONE]));
                    self.end(no, End::Jump(*block, vec![ZERO]));
                    self.param(*block, Kind::Int)
                }
                [yes, no] => {
                    *block = yes.or(no).expect("a test has an outcome");
                    if yes.is_some() { ONE } else { ZERO }
                }
            }),
            Expr::Binary(op, operands, span) => match [0, 1]
                .map(|side| self.value(block, env, &operands[side]))
            {
                [Num::Int(a), Num::Int(b)] => Num::Int(self.on_integers(*block, *op, [a, b], (env, *span))),
                operands if *op == BinaryOp::Rem => {
                    self.formula(*block, env, Formula::named("rem"), &operands)
                }
                operands => {
                    let result = self.on_floats(*block, *op, operands);
                    if is_comparison(*op) { Num::Int(result) } else { Num::Float(result) }
                }
            },
            Expr::Rand(bound, span) => match (self.value(block, env, bound), self.site(env, *span)) {
                (Num::Int(bound), site) => Num::Int(self.define(*block, Op::Rand(site), &[bound])),
                (bound, site) => {
                    let step = self.define(*block, Op::Rand(site), &[Val::Int(Rng::STEPS)]);
                    let fraction = self.on_floats(
                        *block,
                        BinaryOp::Div,
                        [Num::Int(step), Num::Float(float(Rng::STEPS as f64))],
                    );
                    Num::Float(self.on_floats(*block, BinaryOp::Mul, [Num::Float(fraction), bound]))
                }
            },
            Expr::Apply(formula, operands) => {
                let operands: Vec<Num> =
                    operands.iter().map(|operand| self.value(block, env, operand)).collect();
                self.formula(*block, env, *formula, &operands)
            }
        }
    }

    fn on_floats(&mut self, block: BlockId, op: BinaryOp, operands: [Num; 2]) -> Val {
        let bits = operands.map(|operand| self.as_float(block, operand));
        self.define(block, Op::Float(op), &bits)
    }

    fn on_integers(
        &mut self,
        block: BlockId,
        op: BinaryOp,
        [a, b]: [Val; 2],
        (env, span): (&Env, Span),
    ) -> Val {
        if let Some(n) = fold(op, a, b) {
            return Val::Int(n);
        }
        let op = if is_comparison(op) { Op::Truth(op) } else { Op::Arithmetic(op, self.site(env, span)) };
        self.define(block, op, &[a, b])
    }

    /// If one operand is a float, so are all.
    fn formula(&mut self, block: BlockId, env: &Env, formula: Formula, operands: &[Num]) -> Num {
        let on_floats = operands.iter().any(|operand| matches!(operand, Num::Float(_)));
        let val = |&operand: &Num| match operand {
            Num::Int(val) if !on_floats => val,
            _ => self.as_float(block, operand),
        };
        let args: Vec<Val> = operands.iter().map(val).collect();
        let applied = Applied { formula, on_floats, site: self.site(env, Span::NONE) };
        let kind = if applied.gives_float() { Num::Float } else { Num::Int };
        kind(self.define(block, Op::Formula(applied), &args))
    }

    /// Branches on whether the expression is not zero.
    fn test(&mut self, mut block: BlockId, env: &Env, expr: &Expr) -> Outcomes {
        let (op, operands) = match expr {
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), operands, _) => {
                let decisive = usize::from(*op == BinaryOp::And);
                let left = self.test(block, env, &operands[0]);
                let mut right =
                    left[1 - decisive].map_or([None; 2], |block| self.test(block, env, &operands[1]));
                right[decisive] = self.either(left[decisive], right[decisive]);
                return right;
            }
            Expr::Binary(op, operands, _) if is_comparison(*op) => {
                (*op, [0, 1].map(|side| self.value(&mut block, env, &operands[side])))
            }
            _ => (BinaryOp::Ne, [self.value(&mut block, env, expr), Num::Int(ZERO)]),
        };
        let compare = match operands {
            [Num::Int(a), Num::Int(b)] => Compare(op, a, b),
            _ => Compare(BinaryOp::Ne, self.on_floats(block, op, operands), ZERO),
        };
        match fold(compare.0, compare.1, compare.2) {
            Some(0) => [None, Some(block)],
            Some(_) => [Some(block), None],
            None => self.branch(block, compare).map(Some),
        }
    }

    fn either(&mut self, a: Option<BlockId>, b: Option<BlockId>) -> Option<BlockId> {
        let (Some(a), Some(b)) = (a, b) else { return a.or(b) };
        let both = self.block();
        [a, b].into_iter().for_each(|block| self.end(block, End::Jump(both, Vec::new())));
        Some(both)
    }

    /// Runs the guards. Returns each branch that may be taken, with the block in which it is.
    pub(crate) fn decide(&mut self, block: BlockId, env: &Env, decision: &Decision) -> Vec<(BlockId, usize)> {
        let (arms, otherwise) = match decision {
            Decision::Branch(branch) => return vec![(block, *branch)],
            Decision::Guards(arms, otherwise) => (arms, otherwise),
        };
        let (mut taken, mut rest) = (Vec::new(), Some(block));
        for (guard, arm) in arms {
            let [yes, no] = rest.map_or([None; 2], |block| self.test(block, env, guard));
            taken.extend(yes.into_iter().flat_map(|block| self.decide(block, env, arm)));
            rest = no;
        }
        taken.extend(rest.into_iter().flat_map(|block| self.decide(block, env, otherwise)));
        taken
    }
}
