//! Integer expressions and guards, folded where their operands are known.

use std::sync::Arc;

use reknit_core::{BinaryOp, Decision, Expr, Mark, Rule, Span, Symbol, Term};

use super::Explorer;
use crate::{BlockId, Compare, End, Op, Site, Source, Val, Word};

const ZERO: Val = Val::Const(Word::int(0));
const ONE: Val = Val::Const(Word::int(1));

/// The integers of one application of a rule.
pub(super) struct Env<'a> {
    pub rule: &'a Arc<Rule>,
    pub slots: &'a [Option<Val>],
    pub values: Vec<Val>,
}

/// Where the code goes on if a test holds, and if it does not. None if that cannot be.
type Outcomes = [Option<BlockId>; 2];

fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(op, Eq | Ne | Lt | Le | Gt | Ge)
}

fn fold(op: BinaryOp, a: Val, b: Val) -> Option<i64> {
    let (Val::Const(a), Val::Const(b)) = (a, b) else { return None };
    op.apply(a.as_int(), b.as_int()).ok()
}

/// Whether the rule needs no float and no formula, as long as its numbers are integers.
pub(super) fn has_only_integers(rule: &Rule) -> bool {
    let (mut rule, mut is_plain) = (rule.clone(), true);
    let mut look = |leaf: &mut Expr| is_plain &= !matches!(leaf, Expr::Float(_));
    rule.decision.each_leaf(&mut look);
    rule.branches.iter_mut().flat_map(|net| &mut net.values).for_each(|value| value.each_leaf(&mut look));
    is_plain
        && rule.slots().all(|slot| slot.mark != Mark::Float)
        && rule.sides.iter().all(|side| side.symbol != Symbol::FLOAT)
        && rule.branches.iter_mut().all(|net| {
            !net.values.iter().any(|value| matches!(value, Expr::Apply(..)))
                && !net.terms_mut().any(|term| matches!(term, Term::Float(_)))
        })
}

/// Whether running the guards twice could give two answers.
pub(super) fn is_random(decision: &Decision) -> bool {
    fn draws(expr: &Expr) -> bool {
        matches!(expr, Expr::Rand(..))
            || matches!(expr, Expr::Binary(_, operands, _) if operands.iter().any(draws))
    }
    let Decision::Guards(arms, otherwise) = decision else { return false };
    arms.iter().any(|(guard, arm)| draws(guard) || is_random(arm)) || is_random(otherwise)
}

impl Explorer<'_> {
    fn site(&mut self, env: &Env, span: Span) -> Site {
        self.function.sources.push(Source { rule: Arc::clone(env.rule), span });
        Site::At(self.function.sources.len() as u32 - 1)
    }

    /// Computes a value in `block`, which moves on if that takes a branch.
    pub(super) fn value(&mut self, block: &mut BlockId, env: &Env, expr: &Expr) -> Val {
        match expr {
            Expr::Int(n) => Val::Const(Word::int(*n)),
            Expr::Float(_) | Expr::Apply(..) => unreachable!("such a rule is left to the interpreter"),
            Expr::Slot(slot) => env.slots[*slot as usize].expect("only `int` slots are in expressions"),
            Expr::Value(index) => env.values[*index as usize],
            Expr::Binary(BinaryOp::And | BinaryOp::Or, ..) => match self.test(*block, env, expr) {
                [Some(yes), Some(no)] => {
                    let truth = self.function.var();
                    *block = self.block();
                    self.function.blocks[*block].params.push(truth);
                    self.end(yes, End::Jump(*block, vec![ONE]));
                    self.end(no, End::Jump(*block, vec![ZERO]));
                    Val::Var(truth)
                }
                [yes, no] => {
                    *block = yes.or(no).expect("a test has an outcome");
                    if yes.is_some() { ONE } else { ZERO }
                }
            },
            Expr::Binary(op, operands, span) => {
                let [a, b] = [0, 1].map(|side| self.value(block, env, &operands[side]));
                if let Some(n) = fold(*op, a, b) {
                    return Val::Const(Word::int(n));
                }
                let op = if is_comparison(*op) {
                    Op::Truth(*op)
                } else {
                    Op::Arithmetic(*op, self.site(env, *span))
                };
                self.define(*block, op, &[a, b])
            }
            Expr::Rand(bound, span) => {
                let (bound, site) = (self.value(block, env, bound), self.site(env, *span));
                self.define(*block, Op::Rand(site), &[bound])
            }
        }
    }

    /// Branches on whether the expression is not zero.
    fn test(&mut self, mut block: BlockId, env: &Env, expr: &Expr) -> Outcomes {
        let compare = match expr {
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), operands, _) => {
                let decisive = usize::from(*op == BinaryOp::And);
                let left = self.test(block, env, &operands[0]);
                let mut right =
                    left[1 - decisive].map_or([None; 2], |block| self.test(block, env, &operands[1]));
                right[decisive] = self.either(left[decisive], right[decisive]);
                return right;
            }
            Expr::Binary(op, operands, _) if is_comparison(*op) => {
                let [a, b] = [0, 1].map(|side| self.value(&mut block, env, &operands[side]));
                Compare(*op, a, b)
            }
            _ => Compare(BinaryOp::Ne, self.value(&mut block, env, expr), ZERO),
        };
        match fold(compare.0, compare.1, compare.2) {
            Some(0) => [None, Some(block)],
            Some(_) => [Some(block), None],
            None => self.branch(block, compare).map(Some),
        }
    }

    pub(super) fn branch(&mut self, block: BlockId, compare: Compare) -> [BlockId; 2] {
        let arms = [self.block(), self.block()];
        self.end(block, End::Branch(compare, arms));
        arms
    }

    fn either(&mut self, a: Option<BlockId>, b: Option<BlockId>) -> Option<BlockId> {
        let (Some(a), Some(b)) = (a, b) else { return a.or(b) };
        let both = self.block();
        [a, b].into_iter().for_each(|block| self.end(block, End::Jump(both, Vec::new())));
        Some(both)
    }

    /// Runs the guards. Returns each branch that may be taken, with the block in which it is.
    pub(super) fn decide(&mut self, block: BlockId, env: &Env, decision: &Decision) -> Vec<(BlockId, usize)> {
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
