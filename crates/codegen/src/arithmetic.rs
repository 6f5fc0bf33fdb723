//! Checked arithmetic on integer words, which are twice their value: a word overflows exactly when
//! 63 bits do.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, TrapCode, Value};
use reknit_core::{ArithmeticKind, BinaryOp};
use reknit_ir::{Compare, Site, Val};

use crate::assembler::arg_offset;
use crate::lower::Lowering;

fn constant_last(op: BinaryOp, [a, b]: [Val; 2]) -> [Val; 2] {
    if matches!((op, a), (BinaryOp::Add | BinaryOp::Mul, Val::Int(_))) { [b, a] } else { [a, b] }
}

impl Lowering<'_, '_> {
    pub(crate) fn compare(&mut self, Compare(op, a, b): Compare) -> Value {
        if let (BinaryOp::Ne, Val::Int(0), Some((truth, holds))) = (op, b, self.last_truth)
            && self.val(a) == truth
        {
            return holds;
        }
        let relation = match op {
            BinaryOp::Eq => IntCC::Equal,
            BinaryOp::Ne => IntCC::NotEqual,
            BinaryOp::Lt => IntCC::SignedLessThan,
            BinaryOp::Le => IntCC::SignedLessThanOrEqual,
            BinaryOp::Gt => IntCC::SignedGreaterThan,
            BinaryOp::Ge => IntCC::SignedGreaterThanOrEqual,
            _ => unreachable!("{op:?} is no comparison"),
        };
        let (a, b) = (self.val(a), self.val(b));
        self.asm.builder.ins().icmp(relation, a, b)
    }

    /// The integer 1 if the test holds, or else 0.
    pub(crate) fn truth(&mut self, holds: Value) -> Value {
        let bit = self.asm.builder.ins().uextend(I64, holds);
        let truth = self.asm.builder.ins().iadd(bit, bit);
        self.last_truth = Some((truth, holds));
        truth
    }

    /// See [`Op::Exact`](reknit_ir::Op::Exact).
    pub(crate) fn exact(&mut self, op: BinaryOp, args: &[Val]) -> Value {
        let [left, right] = constant_last(op, [args[0], args[1]]);
        let (a, b) = (self.val(left), self.val(right));
        let builder = &mut self.asm.builder;
        match (op, right) {
            (BinaryOp::Add, _) => builder.ins().iadd(a, b),
            (BinaryOp::Sub, _) => builder.ins().isub(a, b),
            (BinaryOp::Mul, Val::Int(factor)) => self.times(a, factor),
            (BinaryOp::Mul, _) => {
                let factor = self.value_of(right);
                self.asm.builder.ins().imul(a, factor)
            }
            (_, Val::Int(divisor @ 2..)) => self.divide(op, a, divisor, false),
            (BinaryOp::Div, _) => {
                let quotient = builder.ins().udiv(a, b);
                builder.ins().iadd(quotient, quotient)
            }
            _ => builder.ins().urem(a, b),
        }
    }

    /// An integer itself, and not its word.
    fn value_of(&mut self, integer: Val) -> Value {
        if let Val::Int(value) = integer {
            return self.asm.constant(value as u64);
        }
        let word = self.val(integer);
        self.asm.builder.ins().sshr_imm_u(word, 1)
    }

    fn times(&mut self, value: Value, factor: i64) -> Value {
        if factor > 0 && factor.count_ones() == 1 {
            self.asm.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()))
        } else {
            self.asm.builder.ins().imul_imm_s(value, factor)
        }
    }

    /// The quotient or the remainder by a constant above 1, with a multiplication (Granlund and Montgomery, 1994).
    /// Integers have 63 bits, so the multiplier always fits a word.
    fn divide(&mut self, op: BinaryOp, word: Value, divisor: i64, may_be_negative: bool) -> Value {
        let (builder, bits) = (&mut self.asm.builder, i64::from((divisor - 1).ilog2()) + 1);
        let sign = may_be_negative.then(|| builder.ins().sshr_imm_u(word, 63));
        let quotient = if divisor.count_ones() == 1 {
            let rounded = sign.map_or(word, |sign| {
                let bias = builder.ins().ushr_imm_u(sign, 63 - bits);
                builder.ins().iadd(word, bias)
            });
            if op == BinaryOp::Rem {
                let multiple = builder.ins().band_imm_s(rounded, -2 * divisor);
                return builder.ins().isub(word, multiple);
            }
            builder.ins().sshr_imm_u(rounded, bits + 1)
        } else {
            let multiplier =
                builder.ins().iconst(I64, ((1_i128 << (62 + bits)) / i128::from(divisor) + 1) as i64);
            let high = builder.ins().smulhi(word, multiplier);
            let floor = builder.ins().sshr_imm_u(high, bits - 1);
            sign.map_or(floor, |sign| builder.ins().isub(floor, sign))
        };
        if op == BinaryOp::Div {
            return builder.ins().iadd(quotient, quotient);
        }
        let multiple = self.times(quotient, 2 * divisor);
        self.asm.builder.ins().isub(word, multiple)
    }

    pub(crate) fn arithmetic(&mut self, op: BinaryOp, left: Val, right: Val, site: &Site) -> Value {
        let [left, right] = constant_last(op, [left, right]);
        let (a, b) = (self.val(left), self.val(right));
        let known = if let Val::Int(value) = right { Some(value) } else { None };
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && known.is_none_or(|divisor| divisor == 0) {
            let is_zero = self.asm.compare(IntCC::Equal, b, 0);
            self.fail_if(is_zero, ArithmeticKind::DivisionByZero, site);
        }
        let builder = &mut self.asm.builder;
        let (result, overflowed) = match (op, known) {
            // A comparison fuses with its branch, which the overflow flag does not.
            (BinaryOp::Add | BinaryOp::Sub, Some(n)) => {
                let step = if op == BinaryOp::Add { n } else { -n };
                let result = builder.ins().iadd_imm_s(a, step.wrapping_mul(2));
                let rises = (op == BinaryOp::Add) == (n > 0);
                let wrapped = if rises { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
                (result, builder.ins().icmp(wrapped, result, a))
            }
            (BinaryOp::Add, _) => builder.ins().sadd_overflow(a, b),
            (BinaryOp::Sub, _) => builder.ins().ssub_overflow(a, b),
            (BinaryOp::Mul, Some(2)) => builder.ins().sadd_overflow(a, a),
            (BinaryOp::Mul, Some(-1)) => {
                let zero = builder.ins().iconst(I64, 0);
                builder.ins().ssub_overflow(zero, a)
            }
            (BinaryOp::Mul, _) => {
                let factor = self.value_of(right);
                self.asm.builder.ins().smul_overflow(a, factor)
            }
            (BinaryOp::Div | BinaryOp::Rem, Some(divisor @ 2..)) => return self.divide(op, a, divisor, true),
            (BinaryOp::Div, _) => {
                let quotient = builder.ins().sdiv(a, b);
                if known.is_some_and(|divisor| divisor != -1) {
                    return builder.ins().iadd(quotient, quotient);
                }
                builder.ins().sadd_overflow(quotient, quotient)
            }
            (BinaryOp::Rem, _) => return builder.ins().srem(a, b),
            _ => unreachable!("{op:?} is no arithmetic"),
        };
        self.fail_if(overflowed, ArithmeticKind::Overflow, site);
        result
    }

    pub(crate) fn rand(&mut self, bound: Val, site: &Site) -> Value {
        let bound = self.val(bound);
        let is_zero = self.asm.compare(IntCC::Equal, bound, 0);
        self.fail_if(is_zero, ArithmeticKind::RandOfZero, site);
        self.asm.service(self.asm.services.rand, &[bound])
    }

    pub(crate) fn fail_if(&mut self, test: Value, kind: ArithmeticKind, site: &Site) {
        let (failure, next) = (self.asm.cold_block(0), self.asm.next_block(0));
        self.asm.branch(test, (failure, &[]), (next, &[]));
        self.asm.switch_to(failure);
        let args = [self.source(site), self.asm.constant(kind as u64)];
        self.store_all(&args);
        let fault = *self.fault.get_or_insert_with(|| self.asm.cold_block(0));
        self.asm.jump(fault, &[]);
        self.asm.switch_to(next);
    }

    /// Writes the block that each [`Lowering::fail_if`] leads to.
    pub(crate) fn report_faults(&mut self) {
        let Some(fault) = self.fault else { return };
        self.asm.switch_to(fault);
        let args = [0, 1].map(|position| self.asm.get(arg_offset(position)));
        self.asm.service(self.asm.services.fault, &args);
        self.asm.builder.ins().trap(TrapCode::unwrap_user(1));
    }

    fn source(&mut self, site: &Site) -> Value {
        match site {
            Site::At(index) => self.asm.constant((self.linker.first_source() + index).into()),
            Site::Either(compare, sites) => {
                let (test, yes, no) =
                    (self.compare(*compare), self.source(&sites[0]), self.source(&sites[1]));
                self.asm.builder.ins().select(test, yes, no)
            }
        }
    }
}
