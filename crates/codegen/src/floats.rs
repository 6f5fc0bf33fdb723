//! Floats, and the formulas of primitives. A float stays in a float register until something wants its bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use reknit_core::{ArithmeticKind, BinaryOp, MIN_INT};
use reknit_ir::{Applied, Site, Val, Word};

use crate::assembler::Assembler;
use crate::lower::Lowering;

impl Assembler<'_> {
    /// See [`Op::Box`](reknit_ir::Op::Box).
    pub(crate) fn box_float(&mut self, float: Value, known: Option<f64>) -> Value {
        if let Some(word) = known.and_then(Word::float) {
            return self.constant(word.0);
        }
        let (word, slow, done) = (self.tag_float(float), self.cold_block(0), self.next_block(1));
        let is_boxed = self.is_not_float(word);
        self.branch(is_boxed, (slow, &[]), (done, &[word]));
        self.switch_to(slow);
        let word = self.ask(self.services.box_stub, float);
        self.jump(done, &[word]);
        self.switch_to(done)[0]
    }

    /// The float in a cell. Unless the word is lent, it is used up.
    fn open_box(&mut self, word: Value, is_lent: bool) -> Value {
        let bits =
            self.ask(if is_lent { self.services.read_box_stub } else { self.services.unbox_stub }, word);
        self.cast(bits, F64)
    }

    /// The same for the word of any float.
    pub(crate) fn unbox_float(&mut self, word: Value, is_lent: bool) -> Value {
        let (float, slow, done) = (self.untag_float(word), self.cold_block(0), self.next_block(0));
        self.builder.append_block_param(done, F64);
        let is_boxed = self.is_not_float(word);
        self.branch(is_boxed, (slow, &[]), (done, &[float]));
        self.switch_to(slow);
        let float = self.open_box(word, is_lent);
        self.jump(done, &[float]);
        self.switch_to(done)[0]
    }
}

impl Lowering<'_, '_> {
    pub(crate) fn float(&mut self, val: Val) -> Value {
        let value = self.as_made(val);
        self.asm.cast(value, F64)
    }

    pub(crate) fn convert(&mut self, integer: Value) -> Value {
        let value = self.asm.builder.ins().sshr_imm_u(integer, 1);
        self.asm.builder.ins().fcvt_from_sint(F64, value)
    }

    pub(crate) fn float_op(&mut self, op: BinaryOp, args: &[Val]) -> Value {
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
        // In this form, selecting one of the two is a single instruction.
        let (relation, a, b) = if op == BinaryOp::Gt { (FloatCC::LessThan, b, a) } else { (relation, a, b) };
        let holds = builder.ins().fcmp(relation, a, b);
        self.truth(holds)
    }

    /// A formula that is not known by its name here is a call of the table's function.
    pub(crate) fn formula(&mut self, applied: &Applied, args: &[Val]) -> Value {
        let name = applied.formula.name;
        let inline = match (name, applied.on_floats) {
            ("floor" | "round", true) => Some(self.whole(args[0], name == "round", &applied.site)),
            ("abs", false) => {
                let word = self.val(args[0]);
                let is_least = self.asm.compare(IntCC::Equal, word, Word::int(MIN_INT).0);
                self.fail_if(is_least, ArithmeticKind::NoInteger, &applied.site);
                Some(self.asm.builder.ins().iabs(word))
            }
            (_, true) => self.on_floats(name, args),
            (_, false) => self.on_integers(name, args),
        };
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

    /// `floor` or `round`, by way of truncation, for which every processor has an instruction.
    fn whole(&mut self, float: Val, rounds: bool, site: &Site) -> Value {
        let (mut value, limit) = (self.float(float), -(MIN_INT as f64));
        for (outside, bound) in [(FloatCC::UnorderedOrGreaterThanOrEqual, limit), (FloatCC::LessThan, -limit)]
        {
            let bound = self.asm.builder.ins().f64const(bound);
            let is_outside = self.asm.builder.ins().fcmp(outside, value, bound);
            self.fail_if(is_outside, ArithmeticKind::NoInteger, site);
        }
        let builder = &mut self.asm.builder;
        if rounds {
            // A whole half would carry the float just below it up to 1.
            let half = builder.ins().f64const(0.5_f64.next_down());
            let half = builder.ins().fcopysign(half, value);
            value = builder.ins().fadd(value, half);
        }
        let mut whole = builder.ins().fcvt_to_sint_sat(I64, value);
        if !rounds {
            let back = builder.ins().fcvt_from_sint(F64, whole);
            let is_above = builder.ins().fcmp(FloatCC::GreaterThan, back, value);
            let excess = builder.ins().uextend(I64, is_above);
            whole = builder.ins().isub(whole, excess);
        }
        builder.ins().iadd(whole, whole)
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
            "wrapMul" => self.exact(BinaryOp::Mul, args),
            "count" => {
                let count = builder.ins().popcnt(a);
                builder.ins().iadd(count, count)
            }
            "shl" | "shr" => {
                let places = if let Val::Int(count) = args[1] {
                    builder.ins().iconst(I64, (count as u64).min(63) as i64)
                } else {
                    let (count, most) = (builder.ins().sshr_imm_u(b, 1), builder.ins().iconst(I64, 63));
                    builder.ins().umin(count, most)
                };
                if name == "shl" {
                    return Some(builder.ins().ishl(a, places));
                }
                let shifted = builder.ins().sshr(a, places);
                builder.ins().band_imm_s(shifted, !1)
            }
            _ => return None,
        })
    }
}
