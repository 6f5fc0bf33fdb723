//! Checked arithmetic on integer words, which are twice their value: a word overflows exactly when
//! 63 bits do.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, TrapCode, Value};
use reknit_core::{ArithmeticKind, BinaryOp};
use reknit_ir::{Compare, Site, Val};

use crate::assembler::arg_offset;
use crate::lower::Lowering;

impl Lowering<'_, '_> {
    pub(crate) fn compare(&mut self, Compare(op, a, b): Compare) -> Value {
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

    pub(crate) fn arithmetic(&mut self, op: BinaryOp, left: Val, right: Val, site: &Site) -> Value {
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
                let result =
                    if op == BinaryOp::Add { builder.ins().iadd(a, b) } else { builder.ins().isub(a, b) };
                let rises = (op == BinaryOp::Add) == (n > 0);
                let wrapped = if rises { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
                (result, builder.ins().icmp(wrapped, result, a))
            }
            (BinaryOp::Add, _) => builder.ins().sadd_overflow(a, b),
            (BinaryOp::Sub, _) => builder.ins().ssub_overflow(a, b),
            (BinaryOp::Mul, _) => {
                let factor = builder.ins().sshr_imm_u(b, 1);
                builder.ins().smul_overflow(a, factor)
            }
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
