//! The C for one instruction.

use reknit_core::{BinaryOp, Float};
use reknit_ir::{Access, Applied, Callee, Compare, Inst, Op, Site, Source, Val, Var, Word};

use super::Writer;
use crate::primitives::applied;
use crate::recipe::{Operation, operator};
use crate::unit::Runtime;
use crate::vars::is_silent;

impl Writer<'_, '_> {
    pub(super) fn compare(&self, Compare(op, a, b): Compare) -> String {
        let (left, right) = (self.word(a), self.word(b));
        match op {
            // A compiler warns of a variable that is compared with itself.
            BinaryOp::Eq | BinaryOp::Ne if a != b => format!("{left} {} {right}", op.sign()),
            _ => format!("rk_signed({left}) {} rk_signed({right})", op.sign()),
        }
    }

    /// The message for an operation that fails.
    fn message(&mut self, op: Operation, site: &Site) -> String {
        match site {
            _ if self.unit.runtime != Runtime::Program => "0".to_owned(),
            Site::At(index) => {
                let Source { rule, span } = &self.function.sources[*index as usize];
                self.unit.arithmetic(self.code.book, Some(rule), op, *span).to_string()
            }
            Site::Either(compare, sites) => {
                let [yes, no] = [0, 1].map(|side| self.message(op, &sites[side]));
                format!("({} ? {yes} : {no})", self.compare(*compare))
            }
        }
    }

    pub(super) fn instruction(&mut self, inst @ Inst { results, op, args }: &Inst) {
        if is_silent(inst) || (op.is_pure() && !self.needs(results[0])) {
            return;
        }
        match *op {
            Op::Alloc(words) | Op::Free(words) => self.unit.widest = self.unit.widest.max(words as usize),
            Op::Float(_)
            | Op::ToFloat
            | Op::Half(_)
            | Op::Join
            | Op::LoadFloat
            | Op::ReadFloat
            | Op::StoreFloat
            | Op::Formula(Applied { on_floats: true, .. }) => self.unit.names_floats = true,
            Op::Element(_) => self.unit.names_arrays = true,
            _ => {}
        }
        let word = |index: usize| self.word(args[index]);
        let expression = match *op {
            Op::Cell => format!("rk_cell({})", word(0)),
            Op::Load(offset) => format!("{}[{offset}]", self.address(args[0])),
            Op::Read(port) => format!("rk_frozen_cell({})[{port}]", word(0)),
            Op::Store(offset) => format!("{}[{offset}] = {}", self.address(args[0]), word(1)),
            Op::Offset(offset) => format!("{} + {offset}", self.address(args[0])),
            Op::Local(index) => format!("&local{index}"),
            Op::Agent(symbol) => format!("rk_agent({}, {})", self.unit.symbol(symbol), self.address(args[0])),
            Op::Alloc(words) => format!("rk_alloc(m, {words})"),
            Op::Free(words) => format!("rk_free(m, {}, {words})", self.address(args[0])),
            Op::Wire => "rk_wire(m)".to_owned(),
            Op::Arithmetic(op, ref site) => {
                let (a, b) = (word(0), word(1));
                format!(
                    "rk_{}(m, {a}, {b}, {})",
                    operator(op).to_lowercase(),
                    self.message(Operation::Binary(op), site)
                )
            }
            Op::Float(op) => {
                let [a, b] = [0, 1].map(|index| format!("rk_real({})", self.bits(args[index])));
                format!("{}({a} {} {b})", if op.gives_truth() { "RK_NUMBER" } else { "rk_bits" }, op.sign())
            }
            Op::ToFloat => format!("rk_to_float({})", word(0)),
            Op::Half(half) => {
                format!("rk_{}({})", if half == 0 { "low" } else { "high" }, self.bits(args[0]))
            }
            Op::Join => format!("rk_join({}, {})", word(0), word(1)),
            Op::LoadFloat => format!("rk_load_float({})", self.address(args[0])),
            Op::ReadFloat => format!("rk_load_float(rk_any_cell({}))", word(0)),
            Op::StoreFloat => format!("rk_store_float({}, {})", self.address(args[0]), self.bits(args[1])),
            Op::Formula(Applied { formula, on_floats, ref site }) => {
                let [a, b] = [0, args.len() - 1]
                    .map(|index| if on_floats { self.bits(args[index]) } else { word(index) });
                applied(formula, on_floats, &a, &b, &self.message(Operation::Formula(formula), site))
            }
            Op::Element(access) => return self.element(access, args, results),
            Op::CopyAt => format!("rk_copy_at(m, {})", self.address(args[0])),
            Op::Rand(ref site) => {
                let bound = word(0);
                format!("rk_rand(m, {bound}, {})", self.message(Operation::Rand, site))
            }
            Op::Truth(op) => format!("RK_NUMBER({})", self.compare(Compare(op, args[0], args[1]))),
            Op::Select(op) => {
                let [yes, no] =
                    [2, 3].map(|index| self.typed(args[index], self.is_address[results[0].0 as usize]));
                format!("{} ? {yes} : {no}", self.compare(Compare(op, args[0], args[1])))
            }
            Op::Acquire => format!("rk_acquire({})", word(0)),
            Op::Release => format!("rk_release(m, {})", word(0)),
            Op::Erase => format!("rk_erase(m, {})", word(0)),
            Op::Copy => return self.copy(args[0], results),
            Op::Wait => return self.call_and_return(Callee::LINK, args, results),
            Op::Call(callee) => return self.call_and_return(callee, args, results),
            Op::Keep(_) | Op::Count(_) | Op::Weigh => unreachable!("{op:?} is silent"),
        };
        self.assign(results.first(), &expression);
    }

    fn assign(&mut self, var: Option<&Var>, expression: &str) {
        match var.filter(|&&var| self.needs(var)) {
            Some(Var(index)) => self.line(format!("v{index} = {expression};")),
            None => self.line(format!("{expression};")),
        }
    }

    fn bits(&self, val: Val) -> String {
        match val {
            Val::Const(Word(bits)) => {
                format!("UINT64_C({bits:#x}) /* {} */", Float::new(f64::from_bits(bits)))
            }
            Val::Var(_) => self.word(val),
        }
    }

    fn element(&mut self, access: Access, args: &[Val], results: &[Var]) {
        let access = match access {
            Access::Read => "RK_READS",
            Access::Write => "RK_WRITES",
            Access::Length => "RK_MEASURES",
        };
        self.line("{");
        self.line(format!("rk_word array = {};", self.word(args[0])));
        self.assign(results.last(), &format!("rk_element(m, &array, {access}, {})", self.word(args[1])));
        if self.needs(results[0]) {
            self.assign(results.first(), "array");
        }
        self.line("}");
    }

    fn copy(&mut self, word: Val, results: &[Var]) {
        self.line("{");
        self.line(format!("const rk_pair copies = rk_copy(m, {});", self.word(word)));
        self.assign(results.first(), "copies.first");
        self.assign(results.last(), "copies.second");
        self.line("}");
    }

    fn call_and_return(&mut self, callee: Callee, args: &[Val], results: &[Var]) {
        let call = self.call(callee, args);
        match self.unit.runtime {
            Runtime::Program => self.assign(results.first(), &call),
            Runtime::Direct => self.assign(results.first(), &format!("rk_land(m, {call})")),
            Runtime::Library => {
                self.line("m->depth++;");
                self.assign(results.first(), &format!("rk_land(m, {call})"));
                self.line("m->depth--;");
            }
        }
        for (index, var) in results.iter().enumerate().skip(1) {
            if self.needs(*var) {
                self.assign(Some(var), &format!("m->results[{index}]"));
            }
        }
    }
}
