//! Floats, and the formulas of primitives. A float stays in a float register until something wants its bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I8X16, I64};
use cranelift_codegen::ir::{ConstantData, Endianness, InstBuilder, MemFlagsData, Type, Value};
use reknit_core::{ArithmeticKind, BinaryOp};
use reknit_ir::{Applied, Function, Op, Val, Var, Word};

use crate::assembler::Assembler;
use crate::lower::Lowering;

const HALF: i64 = u32::BITS as i64;

/// By variable, whether it is read as a float.
pub(crate) fn float_variables(function: &Function) -> Vec<bool> {
    let mut is_float = vec![false; function.vars as usize];
    let code = function.blocks.iter().flat_map(|block| &block.code);
    for inst in code {
        let floats = match inst.op {
            Op::Float(_) | Op::Half(_) | Op::Formula(Applied { on_floats: true, .. }) => &inst.args[..],
            Op::StoreFloat => &inst.args[1..],
            _ => &[],
        };
        for arg in floats {
            if let Val::Var(Var(index)) = *arg {
                is_float[index as usize] = true;
            }
        }
    }
    is_float
}

/// A float's cell is read and written as a vector, since its [halves](Word::halves) are the odd lanes.
impl Assembler<'_> {
    pub(crate) fn load_float(&mut self, cell: Value) -> Value {
        let ports = self.builder.ins().load(I8X16, MemFlagsData::new().with_notrap(), cell, 0);
        let odd = self.pick_lanes([ports; 2], [1, 3, 1, 3]);
        let floats = self.relane(odd, F64X2);
        self.builder.ins().extractlane(floats, 0)
    }

    pub(crate) fn store_float(&mut self, cell: Value, float: Value) {
        let floats = self.builder.ins().splat(F64X2, float);
        let zero = self.builder.func.dfg.constants.insert(ConstantData::from(&[0; 16][..]));
        let vectors = [self.builder.ins().vconst(I8X16, zero), self.relane(floats, I8X16)];
        let ports = self.pick_lanes(vectors, [0, 4, 1, 5]);
        self.builder.ins().store(MemFlagsData::new().with_notrap(), ports, cell, 0);
    }

    /// Four of the eight 32-bit lanes of two vectors.
    fn pick_lanes(&mut self, [first, second]: [Value; 2], lanes: [u8; 4]) -> Value {
        let bytes = lanes.into_iter().flat_map(|lane| 4 * lane..4 * lane + 4).collect();
        let mask = self.builder.func.dfg.immediates.push(bytes);
        self.builder.ins().shuffle(first, second, mask)
    }

    fn relane(&mut self, vector: Value, wanted: Type) -> Value {
        self.builder.ins().bitcast(wanted, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }
}

impl Lowering<'_, '_> {
    pub(crate) fn float(&mut self, val: Val) -> Value {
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
                Op::Half(0) => builder.ins().ishl_imm_u(first, HALF),
                Op::Half(_) => builder.ins().band_imm_s(first, -1 << HALF),
                Op::Join => {
                    let low = builder.ins().ushr_imm_u(first, HALF);
                    let bits = builder.ins().bor(low, last);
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
