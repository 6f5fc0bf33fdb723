//! The printed form of the IR, for `--emit ir`.

use std::fmt::Write;

use reknit_core::{Symbol, Symbols};

use crate::{
    Access, Arg, BlockId, Callee, Cause, Compare, End, Event, Function, Inst, Library, Match, Op, Target,
    Test, Val, Var,
};

struct Printer<'a> {
    function: &'a Function,
    library: &'a Library,
    symbols: &'a Symbols,
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn name(symbols: &Symbols, symbol: Symbol) -> &str {
    if symbol == Symbol::CONS { "(:)" } else { symbols.name(symbol) }
}

impl Arg {
    fn print(&self, symbols: &Symbols) -> String {
        match self {
            Arg::Owned => "_".to_owned(),
            Arg::Waiter => "waiter".to_owned(),
            Arg::Int => "int".to_owned(),
            Arg::Float => "float".to_owned(),
            Arg::Lent => "lent".to_owned(),
            Arg::Place => "place".to_owned(),
            Arg::Result(None) => "result".to_owned(),
            Arg::Result(Some((symbol, _))) => format!("result {}", name(symbols, *symbol)),
            Arg::Known(symbol, ports) if ports.is_empty() => name(symbols, *symbol).to_owned(),
            Arg::Known(symbol, ports) => {
                let head =
                    Some(name(symbols, *symbol)).filter(|name| !name.starts_with("(,")).unwrap_or_default();
                format!("{head}({})", list(ports, |port| port.print(symbols)))
            }
        }
    }
}

impl Library {
    /// The name in printed code. The functions of one symbol are numbered from the second on.
    pub fn name(&self, callee: Callee, symbols: &Symbols) -> String {
        match &**self.target(callee) {
            Target::Link => "link".to_owned(),
            Target::Entry(symbol) => format!("entry.{}", name(symbols, *symbol)),
            Target::Function(shape) => {
                match self.functions(shape.symbol).iter().position(|&other| other == callee) {
                    Some(index @ 1..) => format!("{}.{}", name(symbols, shape.symbol), index + 1),
                    _ => name(symbols, shape.symbol).to_owned(),
                }
            }
        }
    }
}

impl Cause {
    /// Why the fast path is left, in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Cause::Unstarted => "not started",
            Cause::Partner(..) | Cause::Event(_, Event::Blocked | Event::Shared) => "another partner",
            Cause::Integer(..) | Cause::Event(_, Event::Waited) => "no integer",
            Cause::Event(_, Event::Open) => "an open term",
            Cause::Event(_, Event::Boxed) => "a result in a cell",
            Cause::Event(_, Event::Float) => "a float",
            Cause::Event(_, Event::NoFloat) => "no float",
            Cause::Untried => "not taken yet",
        }
    }
}

impl Function {
    /// The function as text. A block that only bails is shown where it is named.
    pub fn print(&self, library: &Library, symbols: &Symbols) -> String {
        let (printer, params) = (Printer { function: self, library, symbols }, &self.blocks[0].params);
        let mut text = format!(
            "fn {}({})",
            library.name(self.callee, symbols),
            list(params, |Var(index)| format!("v{index}"))
        );
        if let Target::Function(shape) = &**library.target(self.callee) {
            let ports = list(&shape.ports[1..], |port| port.print(symbols));
            write!(text, " = {}({ports}) >< {}", name(symbols, shape.symbol), shape.ports[0].print(symbols))
                .ok();
            shape.cells.iter().for_each(|words| _ = write!(text, ", cell {words}"));
        }
        text += "\n";
        if let Some(carrier) = self.carrier {
            writeln!(text, "  on entry v{}[0] = v0", params[carrier].0).ok();
        }
        for (id, block) in
            self.blocks.iter().enumerate().skip(1).filter(|&(id, _)| printer.bail(id).is_none() || id == 1)
        {
            if id > 1 {
                let params = list(&block.params, |Var(index)| format!("v{index}"));
                writeln!(text, "b{id}{}:", if params.is_empty() { params } else { format!("({params})") })
                    .ok();
            }
            block.code.iter().for_each(|inst| _ = writeln!(text, "  {}", printer.inst(inst)));
            writeln!(text, "  {}", printer.end(&block.end)).ok();
        }
        text
    }
}

impl Printer<'_> {
    fn val(&self, val: Val) -> String {
        match val {
            Val::Var(Var(index)) => format!("v{index}"),
            Val::Const(word) if word.is_int() => word.as_int().to_string(),
            // Only the bits of a float can look like this.
            Val::Const(word) if !word.is_leaf() || word.symbol().index() >= self.symbols.count() => {
                format!("{:#x}", word.0)
            }
            Val::Const(word) => name(self.symbols, word.symbol()).to_owned(),
        }
    }

    fn float(&self, val: Val) -> String {
        if let Val::Const(bits) = val { format!("{:?}", f64::from_bits(bits.0)) } else { self.val(val) }
    }

    fn vals(&self, vals: &[Val]) -> String {
        list(vals, |&val| self.val(val))
    }

    fn bail(&self, block: BlockId) -> Option<String> {
        let block = &self.function.blocks[block];
        (block.code.is_empty() && matches!(block.end, End::Bail(..))).then(|| "bail".to_owned())
    }

    fn target(&self, block: BlockId) -> String {
        self.bail(block)
            .filter(|_| self.function.blocks[block].params.is_empty())
            .unwrap_or_else(|| format!("b{block}"))
    }

    fn inst(&self, inst: &Inst) -> String {
        let (arg, all) = (|index: usize| self.val(inst.args[index]), self.vals(&inst.args));
        let text = match &inst.op {
            Op::Cell => format!("cell {all}"),
            Op::Load(offset) => format!("{all}[{offset}]"),
            Op::Read(port) => format!("read {all}[{port}]"),
            Op::Store(offset) => format!("{}[{offset}] = {}", arg(0), arg(1)),
            Op::Keep(offset) => format!("keep {}[{offset}]", arg(0)),
            Op::Offset(offset) => format!("&{all}[{offset}]"),
            Op::Local(index) => format!("&local{index}"),
            Op::Agent(symbol) => format!("{} at {all}", name(self.symbols, *symbol)),
            Op::Alloc(words) => format!("alloc {words}"),
            Op::Free(words) => format!("free {words} {all}"),
            Op::Wire => "wire".to_owned(),
            Op::Arithmetic(op, _) | Op::Truth(op) => format!("{} {} {}", arg(0), op.sign(), arg(1)),
            Op::Float(op) => {
                format!("{} {}. {}", self.float(inst.args[0]), op.sign(), self.float(inst.args[1]))
            }
            Op::ToFloat => format!("float {all}"),
            Op::Half(half) => format!("{} {all}", ["low", "high"][*half as usize]),
            Op::Join => format!("join {all}"),
            Op::LoadFloat => format!("{all}[float]"),
            Op::ReadFloat => format!("read {all}[float]"),
            Op::StoreFloat => format!("{}[float] = {}", arg(0), self.float(inst.args[1])),
            Op::Formula(applied) if applied.on_floats => {
                format!("{}({})", applied.formula.name, list(&inst.args, |&val| self.float(val)))
            }
            Op::Formula(applied) => format!("{}({all})", applied.formula.name),
            Op::Element(Access::Length) => format!("&length {}", arg(0)),
            Op::Element(Access::Read) => format!("&element {all}"),
            Op::Element(Access::Write) => format!("&own element {all}"),
            Op::CopyAt => format!("copy at {all}"),
            Op::Rand(_) => format!("rand {all}"),
            Op::Select(op) => {
                format!("select {} {} {}, {}", arg(0), op.sign(), arg(1), self.vals(&inst.args[2..]))
            }
            Op::Count(count) => format!("count {count}"),
            Op::Acquire => format!("acquire {all}"),
            Op::Release => format!("release {all}"),
            Op::Weigh => format!("weigh {all}"),
            Op::Erase => format!("erase {all}"),
            Op::Copy => format!("copy {all}"),
            Op::Wait => format!("wait {all}"),
            Op::Call(callee) => format!("call {}({all})", self.library.name(*callee, self.symbols)),
        };
        if inst.results.is_empty() {
            text
        } else {
            format!("{} = {text}", list(&inst.results, |&var| self.val(Val::Var(var))))
        }
    }

    fn tests(&self, tests: &Match) -> String {
        let arm = |&(test, block): &(Test, BlockId)| {
            let test = match test {
                Test::Is(symbol) => name(self.symbols, symbol),
                Test::Plain => "any",
                Test::Shared => "shared",
                Test::Open => "open",
            };
            format!("{test} {}", self.target(block))
        };
        let settled =
            tests.settle.as_ref().map(|settle| format!("v{} = ", settle.word.0)).unwrap_or_default();
        format!(
            "{settled}match {}: {}, else {}",
            self.val(tests.word),
            list(&tests.arms, arm),
            self.target(tests.otherwise)
        )
    }

    fn end(&self, end: &End) -> String {
        match end {
            End::Jump(0, args) => format!("loop({})", self.vals(args)),
            End::Jump(block, args) if args.is_empty() => format!("goto {}", self.target(*block)),
            End::Jump(block, args) => format!("goto b{block}({})", self.vals(args)),
            End::Branch(Compare(op, a, b), [yes, no]) => {
                format!(
                    "if {} {} {}: {}, else {}",
                    self.val(*a),
                    op.sign(),
                    self.val(*b),
                    self.target(*yes),
                    self.target(*no)
                )
            }
            End::Match(tests) => self.tests(tests),
            End::Freeze(word, Var(index), [closed, open]) => {
                format!(
                    "v{index} = freeze {}: {}, else {}",
                    self.val(*word),
                    self.target(*closed),
                    self.target(*open)
                )
            }
            End::Poll(block) => format!("poll {}", self.target(*block)),
            End::Return(results) => format!("return {}", self.vals(results)).trim_end().to_owned(),
            End::TailCall(callee, args) => {
                format!("jump {}({})", self.library.name(*callee, self.symbols), self.vals(args))
            }
            End::Bail(residue, _) => {
                format!("bail: {}", self.function.residues[*residue as usize].cause.describe())
            }
        }
    }
}
