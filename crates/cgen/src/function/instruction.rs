//! The C for one instruction.

use reknit_core::{BinaryOp, Symbol};
use reknit_ir::{Access, Applied, Callee, Compare, Inst, Op, Site, Source, Val, Var};

use super::writer::Writer;
use crate::operation::{Operation, operator};
use crate::primitives::applied;
use crate::text::{list, wrapped};
use crate::unit::Runtime;
use crate::vars::is_silent;

/// No primitive has more.
const INPUTS: usize = 3;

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
                self.unit
                    .message(|messages| messages.arithmetic(self.code.book, Some(rule), op, *span))
                    .to_string()
            }
            Site::Either(compare, sites) => {
                let [yes, no] = [0, 1].map(|side| self.message(op, &sites[side]));
                format!("({} ? {yes} : {no})", self.compare(*compare))
            }
        }
    }

    pub(super) fn instruction(&mut self, inst @ Inst { results, op, args, .. }: &Inst) {
        if is_silent(inst) || (op.is_pure() && !self.needs(results[0])) {
            return;
        }
        match *op {
            Op::Alloc(words) | Op::Free(words) => self.unit.widest = self.unit.widest.max(words as usize),
            Op::Float(_)
            | Op::ToFloat
            | Op::Box
            | Op::Unbox
            | Op::ReadFloat
            | Op::Formula(Applied { on_floats: true, .. }) => self.unit.names_floats = true,
            Op::Element(_) | Op::Swap | Op::Length | Op::Seal => self.unit.names_arrays = true,
            _ => {}
        }
        let word = |index: usize| self.word(args[index]);
        let expression = match *op {
            Op::Cell(..) => format!("rk_cell({})", word(0)),
            Op::Load(offset) => format!("{}[{offset}]", self.typed(args[0])),
            Op::ReadAt => format!("*{}", self.typed(args[0])),
            Op::Length => format!("rk_length({})", word(0)),
            Op::LookUp(least, ref table) => return self.look_up(least, table, args[0], results[0]),
            Op::Read(_, port) => format!("rk_cell({})[{port}]", word(0)),
            Op::Store(offset) => format!("{}[{offset}] = {}", self.typed(args[0]), word(1)),
            Op::Offset(offset) => format!("{} + {offset}", self.typed(args[0])),
            Op::Local(index) => format!("&local{index}"),
            Op::Agent(symbol) => format!("rk_agent({}, {})", self.unit.symbol(symbol), self.typed(args[0])),
            Op::Alloc(words) => format!("rk_alloc(m, {words})"),
            Op::Free(words) => format!("rk_free(m, {}, {words})", self.typed(args[0])),
            Op::Wire => "rk_wire(m)".to_owned(),
            Op::Arithmetic(op, ref site) => {
                let (a, b) = (word(0), word(1));
                format!(
                    "rk_{}(m, {a}, {b}, {})",
                    operator(op).to_lowercase(),
                    self.message(Operation::Binary(op), site)
                )
            }
            Op::Exact(BinaryOp::Mul) => format!("{} * (rk_word)rk_value({})", word(0), word(1)),
            Op::Exact(BinaryOp::Div) => format!("{} / {} * 2", word(0), word(1)),
            Op::Exact(op) => format!("{} {} {}", word(0), op.sign(), word(1)),
            Op::Float(op) => {
                let [a, b] = [0, 1].map(|index| format!("rk_real({})", word(index)));
                format!("{}({a} {} {b})", if op.gives_truth() { "RK_NUMBER" } else { "rk_bits" }, op.sign())
            }
            Op::ToFloat => format!("rk_to_float({})", word(0)),
            Op::Box => format!("rk_box(m, {})", word(0)),
            Op::Unbox => format!("rk_unbox(m, {})", word(0)),
            Op::ReadFloat => format!("rk_read_float({})", word(0)),
            Op::Formula(Applied { formula, on_floats, ref site }) => {
                let [a, b] = [0, args.len() - 1].map(word);
                self.unit.primitives.formula(formula);
                applied(formula, on_floats, &a, &b, &self.message(Operation::Formula(formula), site))
            }
            Op::Element(_) | Op::Swap => {
                let call = match op {
                    Op::Swap => format!("rk_swap(m, &array, {}, {})", word(1), word(2)),
                    Op::Element(Access::Write) => {
                        format!("rk_element_for(m, &array, {}, {})", word(1), word(2))
                    }
                    _ => format!("rk_element(m, &array, RK_READS, {})", word(1)),
                };
                return self.reach(&call, args[0], results);
            }
            Op::Seal => format!("rk_seal(m, {}, {})", word(0), word(1)),
            Op::CopyAt => format!("rk_copy_at(m, {})", self.typed(args[0])),
            Op::Rand(ref site) => {
                let bound = word(0);
                format!("rk_rand(m, {bound}, {})", self.message(Operation::Rand, site))
            }
            Op::Truth(op) => format!("RK_NUMBER({})", self.compare(Compare(op, args[0], args[1]))),
            Op::Select(op) => {
                let [yes, no] = [2, 3].map(|index| self.typed(args[index]));
                format!("{} ? {yes} : {no}", self.compare(Compare(op, args[0], args[1])))
            }
            Op::Acquire => format!("rk_acquire({})", word(0)),
            Op::Release => format!("rk_release(m, {})", word(0)),
            Op::Erase => format!("rk_erase(m, {})", word(0)),
            Op::Copy => return self.copy(args[0], results),
            Op::Ready(symbol) => format!("RK_NUMBER(rk_is_ready({}))", self.job(symbol, args)),
            Op::Primitive(symbol) => {
                let call = format!("rk_call_primitive({})", self.job(symbol, args));
                self.unit.results = self.unit.results.max(results.len());
                self.assign(results.first(), &call);
                return self.take_further(results);
            }
            Op::Keys => {
                let name = if args.len() == 1 { "hash_key" } else { "order_keys" };
                let call = format!("rk_{name}(m, {})", list(args.iter().map(|&arg| self.word(arg))));
                self.unit.primitives.use_keys(&self.code.book.symbols);
                call
            }
            Op::Decode => unreachable!("ahead of time, any float may have a cell"),
            Op::Wait => return self.call_and_return(Callee::LINK, args, results),
            Op::Call(callee) => return self.call_and_return(callee, args, results),
            Op::Keep(_) | Op::Restore | Op::Count(_) | Op::CountRest | Op::Weigh => {
                unreachable!("{op:?} is silent")
            }
        };
        self.assign(results.first(), &expression);
    }

    fn assign(&mut self, var: Option<&Var>, expression: &str) {
        match var.filter(|&&var| self.needs(var)) {
            Some(Var(index)) => self.line(format!("v{index} = {expression};")),
            None => self.line(format!("{expression};")),
        }
    }

    /// The arguments with which the runtime is asked about a primitive. That may be in a rule that cannot run.
    fn job(&mut self, symbol: Symbol, args: &[Val]) -> String {
        self.unit.primitives.row(&self.code.book.symbols, symbol);
        let words = (0..INPUTS).map(|index| args.get(index).map_or("0".to_owned(), |&arg| self.word(arg)));
        format!("m, {}, {}", self.unit.symbol(symbol), list(words))
    }

    fn look_up(&mut self, least: i64, table: &[i64], index: Val, result: Var) {
        self.line("{");
        self.line(format!(
            "static const int64_t table[] = {{\n{}}};",
            wrapped(table.iter().map(i64::to_string))
        ));
        self.assign(Some(&result), &format!("RK_NUMBER(table[rk_value({}) - ({least})])", self.word(index)));
        self.line("}");
    }

    /// A call that may change the word of an array.
    fn reach(&mut self, call: &str, array: Val, results: &[Var]) {
        self.line("{");
        self.line(format!("rk_word array = {};", self.word(array)));
        self.assign(results.first(), call);
        if results.get(1).is_some_and(|&array| self.needs(array)) {
            self.assign(results.get(1), "array");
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
        self.take_further(results);
    }

    /// Takes the results after the first.
    fn take_further(&mut self, results: &[Var]) {
        for (index, var) in results.iter().enumerate().skip(1) {
            if self.needs(*var) {
                self.assign(Some(var), &format!("m->results[{index}]"));
            }
        }
    }
}
