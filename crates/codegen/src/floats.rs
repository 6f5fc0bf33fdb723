//! Floats, and the formulas of primitives. A float stays in a float register until something wants its bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use reknit_core::{ArithmeticKind, BinaryOp};
use reknit_ir::{Applied, Function, Op, Val, Var, Word};

use crate::lower::Lowering;

/// By variable, whether it is read as a float.
pub(crate) fn float_variables(function: &Function) -> Vec<bool> {
    let mut is_float = vec![false; function.vars as usize];
    let code = function.blocks.iter().flat_map(|block| &block.code);
    for inst in code.filter(|inst| {
        matches!(inst.op, Op::Float(_) | Op::Half(_) | Op::Formula(Applied { on_floats: true, .. }))
    }) {
        for arg in &inst.args {
            if let Val::Var(Var(index)) = *arg {
                is_float[index as usize] = true;
            }
        }
    }
    is_float
}

impl Lowering<'_, '_> {
    fn float(&mut self, val: Val) -> Value {
        match val {
            Val::Const(word) => self.asm.builder.ins().f64const(f64::from_bits(word.0)),
            Val::Var(var) => self.asm.cast(self.variable(var), F64),
        }
    }

    pub(crate) fn float_op(&mut self, op: &Op, args: &[Val]) -> Value {
        let Op::Float(op) = *op else {
            let words: Vec<Value> = args.iter().map(|&arg| self.val(arg)).collect();
            let (first, last) = (words[0], words[words.len() - 1]);
            let builder = &mut self.asm.builder;
            return match op {
                Op::Half(0) => builder.ins().band_imm_s(first, !1),
                Op::Half(_) => {
                    let bit = builder.ins().band_imm_u(first, 1);
                    builder.ins().iadd(bit, bit)
                }
                Op::Join => {
                    let bit = builder.ins().ushr_imm_u(last, 1);
                    let bits = builder.ins().bor(first, bit);
                    self.asm.cast(bits, F64)
                }
                _ => {
                    let value = builder.ins().sshr_imm_u(first, 1);
                    builder.ins().fcvt_from_sint(F64, value)
                }
            };
        };
        let (a, b) = (self.float(args[0]), self.float(args[1]));
        let builder = &mut self.asm.builder;
        let relation = match op {
            BinaryOp::Add => return builder.ins().fadd(a, b),
            BinaryOp::Sub => return builder.ins().fsub(a, b),
            BinaryOp::Mul => return builder.ins().fmul(a, b),
            BinaryOp::Div => return builder.ins().fdiv(a, b),
            BinaryOp::Eq => FloatCC::Equal,
            BinaryOp::Ne => FloatCC::NotEqual,
            BinaryOp::Lt => FloatCC::LessThan,
            BinaryOp::Le => FloatCC::LessThanOrEqual,
            BinaryOp::Gt => FloatCC::GreaterThan,
            BinaryOp::Ge => FloatCC::GreaterThanOrEqual,
            BinaryOp::Rem | BinaryOp::And | BinaryOp::Or => {
                unreachable!("{op:?} is no instruction on floats")
            }
        };
        let holds = builder.ins().fcmp(relation, a, b);
        let bit = builder.ins().uextend(I64, holds);
        builder.ins().iadd(bit, bit)
    }

    /// A formula that is not known by its name here is a call of the table's function.
    pub(crate) fn formula(&mut self, applied: &Applied, args: &[Val]) -> Value {
        let name = applied.formula.name;
        let inline =
            if applied.on_floats { self.on_floats(name, args) } else { self.on_integers(name, args) };
        inline.unwrap_or_else(|| {
            let [a, b] = [args[0], args[args.len() - 1]].map(|arg| self.val(arg));
            let [number, on_floats] = [applied.formula.number() as u64, applied.on_floats.into()]
                .map(|bits| self.asm.constant(bits));
            let result = self.asm.service(self.asm.services.formula, &[number, on_floats, a, b]);
            if !applied.gives_float() {
                let has_failed = self.asm.compare(IntCC::Equal, result, Word::EMPTY.0);
                self.fail_if(has_failed, ArithmeticKind::NoInteger, &applied.site);
            }
            result
        })
    }

    fn on_floats(&mut self, name: &str, args: &[Val]) -> Option<Value> {
        let [a, b] = [args[0], args[args.len() - 1]].map(|arg| self.float(arg));
        let ins = self.asm.builder.ins();
        Some(match name {
            "sqrt" => ins.sqrt(a),
            "abs" => ins.fabs(a),
            "min" => ins.fmin(a, b),
            "max" => ins.fmax(a, b),
            "toFloat" => a,
            _ => return None,
        })
    }

    /// A word is twice its integer, so it wraps just as 63 bits do.
    fn on_integers(&mut self, name: &str, args: &[Val]) -> Option<Value> {
        let [a, b] = [args[0], args[args.len() - 1]].map(|arg| self.val(arg));
        let builder = &mut self.asm.builder;
        Some(match name {
            "and" => builder.ins().band(a, b),
            "or" => builder.ins().bor(a, b),
            "xor" => builder.ins().bxor(a, b),
            "not" => builder.ins().bxor_imm_s(a, !1),
            "wrapAdd" => builder.ins().iadd(a, b),
            "wrapSub" => builder.ins().isub(a, b),
            "min" => builder.ins().smin(a, b),
            "max" => builder.ins().smax(a, b),
            "floor" | "round" => a,
            "wrapMul" => {
                let factor = builder.ins().sshr_imm_u(b, 1);
                builder.ins().imul(a, factor)
            }
            "count" => {
                let count = builder.ins().popcnt(a);
                builder.ins().iadd(count, count)
            }
            "shl" | "shr" => {
                let (count, most) = (builder.ins().sshr_imm_u(b, 1), builder.ins().iconst(I64, 63));
                let places = builder.ins().umin(count, most);
                let shifted =
                    if name == "shl" { builder.ins().ishl(a, places) } else { builder.ins().sshr(a, places) };
                builder.ins().band_imm_s(shifted, !1)
            }
            _ => return None,
        })
    }
}
