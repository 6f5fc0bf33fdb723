//! Integer expressions and guards, folded where their operands are known.

use std::sync::Arc;

use reknit_core::{BinaryOp, Expr, Rule, Span};

use super::{Fuser, Path};
use crate::{Compare, Cond, Inst, Site, Source, Val, Word};

const ZERO: Val = Val::Const(Word::int(0));

/// The integers of one application of a rule.
pub(super) struct Env<'a> {
    pub rule: &'a Arc<Rule>,
    pub slots: &'a [Option<Val>],
    pub values: Vec<Val>,
}

fn is_arithmetic(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem)
}

fn fold(op: BinaryOp, a: Val, b: Val) -> Option<i64> {
    let (Val::Const(a), Val::Const(b)) = (a, b) else { return None };
    op.apply(a.as_int(), b.as_int()).ok()
}

impl Fuser<'_> {
    fn site(&mut self, env: &Env, span: Span) -> Site {
        self.sources.push(Source { rule: Arc::clone(env.rule), span });
        Site::At(self.sources.len() as u32 - 1)
    }

    pub(super) fn value(&mut self, path: &mut Path, env: &Env, expr: &Expr) -> Val {
        let val = match expr {
            Expr::Int(n) => return Val::Const(Word::int(*n)),
            Expr::Slot(slot) => {
                return env.slots[*slot as usize]
                    .expect("the front end lets only `int` slots into expressions");
            }
            Expr::Value(index) => return env.values[*index as usize],
            Expr::Binary(op, operands, span) if is_arithmetic(*op) => {
                let (a, b) = (self.value(path, env, &operands[0]), self.value(path, env, &operands[1]));
                if let Some(n) = fold(*op, a, b) {
                    return Val::Const(Word::int(n));
                }
                let site = self.site(env, *span);
                self.define(&mut path.code, |var| Inst::Arithmetic(var, *op, a, b, site))
            }
            Expr::Binary(..) => match self.test(path, env, expr) {
                Cond::Known(holds) => return Val::Const(Word::int(holds.into())),
                cond => self.define(&mut path.code, |var| Inst::Truth(var, cond)),
            },
            Expr::Rand(bound, span) => {
                let (bound, site) = (self.value(path, env, bound), self.site(env, *span));
                self.define(&mut path.code, |var| Inst::Rand(var, bound, site))
            }
        };
        path.integers.push(val);
        val
    }

    /// Whether the expression is not zero.
    pub(super) fn test(&mut self, path: &mut Path, env: &Env, expr: &Expr) -> Cond {
        let compare = match expr {
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), operands, _) => {
                let decisive = *op == BinaryOp::Or;
                return match self.test(path, env, &operands[0]) {
                    Cond::Known(holds) if holds == decisive => Cond::Known(holds),
                    Cond::Known(_) => self.test(path, env, &operands[1]),
                    left => {
                        let before = std::mem::take(&mut path.code);
                        let right = self.test(path, env, &operands[1]);
                        let both = vec![
                            left,
                            Cond::After(std::mem::replace(&mut path.code, before), Box::new(right)),
                        ];
                        if decisive { Cond::Any(both) } else { Cond::All(both) }
                    }
                };
            }
            Expr::Binary(op, operands, _) if !is_arithmetic(*op) => {
                Compare(*op, self.value(path, env, &operands[0]), self.value(path, env, &operands[1]))
            }
            _ => Compare(BinaryOp::Ne, self.value(path, env, expr), ZERO),
        };
        let known = path.facts.iter().find(|(fact, _)| *fact == compare).map(|&(_, holds)| holds);
        known
            .or(fold(compare.0, compare.1, compare.2).map(|n| n != 0))
            .map_or(Cond::Compare(compare), Cond::Known)
    }
}
