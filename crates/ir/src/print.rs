//! The printed form of the IR, for `--emit ir`.

use std::fmt::Write;

use reknit_core::{Symbol, Symbols};

use crate::{
    Access, Arg, BlockId, Callee, Cause, Compare, End, Event, Function, Inst, Kind, Library, Match, Op,
    Shape, Target, Test, Val, Var,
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

impl Shape {
    /// The shape as the left side of a rule.
    pub fn print(&self, symbols: &Symbols) -> String {
        let ports = list(&self.ports[1..], |port| port.print(symbols));
        let cells: String = self.cells.iter().map(|words| format!(", cell {words}")).collect();
        format!("{}({ports}) >< {}{cells}", name(symbols, self.symbol), self.ports[0].print(symbols))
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
            Cause::Integer(..) | Cause::Event(_, Event::Waited | Event::Misjudged) => "no integer",
            Cause::Event(_, Event::Open) => "an open term",
            Cause::Event(_, Event::Boxed) => "a result in a cell",
            Cause::Untried => "not taken yet",
        }
    }
}

impl Function {
    /// The function as text. A block that only bails is shown where it is named.
    pub fn print(&self, library: &Library, symbols: &Symbols) -> String {
        let (printer, params) = (Printer { function: self, library, symbols }, &self.blocks[0].params);
        let mut text = format!("fn {}({})", library.name(self.callee, symbols), printer.defined(params));
        if let Target::Function(shape) = &**library.target(self.callee) {
            write!(text, " = {}", shape.print(symbols)).ok();
        }
        text += "\n";
        if let Some(carrier) = self.carrier {
            writeln!(text, "  on entry v{}[0] = v0", params[carrier].0).ok();
        }
        for (id, block) in
            self.blocks.iter().enumerate().skip(1).filter(|&(id, _)| printer.bail(id).is_none() || id == 1)
        {
            if id > 1 {
                let params = printer.defined(&block.params);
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
            Val::Int(value) => value.to_string(),
            Val::Float(value) => value.to_string(),
            Val::Leaf(symbol) | Val::Bare(symbol) => name(self.symbols, symbol).to_owned(),
        }
    }

    fn defined(&self, vars: &[Var]) -> String {
        list(vars, |&var| {
            let kind = match self.function.kind(Val::Var(var)) {
                Kind::Int => "int",
                Kind::Float => "float",
                Kind::Owned => "owned",
                Kind::Lent => "lent",
                Kind::Place => "place",
                Kind::Cell(_) => "cell",
            };
            format!("v{}: {kind}", var.0)
        })
    }

    fn vals(&self, vals: &[Val]) -> String {
        list(vals, |&val| self.val(val))
    }

    fn record(&self, frozen: Var) -> String {
        let record = self.function.hints.records.get(&frozen);
        record.map_or(String::new(), |record| format!(" like {}", name(self.symbols, record.0)))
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
            Op::Cell(..) => format!("open {all}"),
            Op::Load(offset) => format!("{all}[{offset}]"),
            Op::Read(_, port) => format!("read {all}[{port}]"),
            Op::Store(offset) => format!("{}[{offset}] = {}", arg(0), arg(1)),
            Op::Keep(offset) => format!("keep {}[{offset}]", arg(0)),
            Op::Offset(offset) => format!("&{all}[{offset}]"),
            Op::Local(index) => format!("&local{index}"),
            Op::Agent(symbol) => format!("{} at {all}", name(self.symbols, *symbol)),
            Op::Restore => format!("restore {}", arg(1)),
            Op::Alloc(words) => format!("alloc {words}"),
            Op::Free(words) => format!("free {words} {all}"),
            Op::Wire => "wire".to_owned(),
            Op::Arithmetic(op, _) | Op::Truth(op) | Op::Float(op) => {
                format!("{} {} {}", arg(0), op.sign(), arg(1))
            }
            Op::Exact(op) => format!("exact {} {} {}", arg(0), op.sign(), arg(1)),
            Op::Decode => format!("decode {all}"),
            Op::Swap => format!("swap {all}"),
            Op::ToFloat => format!("convert {all}"),
            Op::Box => format!("box {all}"),
            Op::Unbox => format!("unbox {all}"),
            Op::ReadFloat => format!("read {all}"),
            Op::LookUp(least, table) => {
                format!("table {all} from {least}: {}", list(&table[..], i64::to_string))
            }
            Op::Formula(applied) => format!("{}({all})", applied.formula.name),
            Op::Length => format!("length {all}"),
            Op::Element(Access::Read | Access::Copy | Access::Number) => format!("&element {all}"),
            Op::Element(Access::Write) => format!("&own element {all}"),
            Op::ReadAt => format!("read at {all}"),
            Op::CopyAt => format!("copy at {all}"),
            Op::Rand(_) => format!("rand {all}"),
            Op::Select(op) => {
                format!("select {} {} {}, {}", arg(0), op.sign(), arg(1), self.vals(&inst.args[2..]))
            }
            Op::Count(count) => format!("count {count}"),
            Op::Acquire => format!("acquire {all}"),
            Op::Release => format!("release {all}"),
            Op::CountRest => format!("count rest of {all}"),
            Op::Weigh => format!("weigh {all}"),
            Op::Erase => format!("erase {all}"),
            Op::Keys => format!("keys {all}"),
            Op::Seal => format!("seal {all}{}", self.record(inst.results[0])),
            Op::Copy => format!("copy {all}"),
            Op::Wait => format!("wait {all}"),
            Op::Ready(symbol) => format!("ready {}({all})", self.symbols.name(*symbol)),
            Op::Primitive(symbol) => format!("primitive {}({all})", self.symbols.name(*symbol)),
            Op::Call(callee) => format!("call {}({all})", self.library.name(*callee, self.symbols)),
        };
        if inst.results.is_empty() { text } else { format!("{} = {text}", self.defined(&inst.results)) }
    }

    fn tests(&self, tests: &Match) -> String {
        let arm = |&(test, block): &(Test, BlockId)| {
            let test = match test {
                Test::Is(symbol) => name(self.symbols, symbol),
                Test::Unboxed => "unboxed",
                Test::Plain => "any",
                Test::Shared => "shared",
                Test::Open => "open",
            };
            format!("{test} {}", self.target(block))
        };
        let settled = tests
            .settle
            .as_ref()
            .map(|settle| format!("{} = ", self.defined(&[settle.word])))
            .unwrap_or_default();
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
            End::Switch(switch) => {
                let cases = list(&switch.cases, |&(case, block)| format!("{case} {}", self.target(block)));
                format!("switch {}: {cases}, else {}", self.val(switch.value), self.target(switch.otherwise))
            }
            End::Freeze(word, var, [closed, open]) => {
                format!(
                    "{} = freeze {}{}: {}, else {}",
                    self.defined(&[*var]),
                    self.val(*word),
                    self.record(*var),
                    self.target(*closed),
                    self.target(*open)
                )
            }
            End::Poll(block) => format!("poll {}", self.target(*block)),
            End::Return(results) => format!("return {}", self.vals(results)).trim_end().to_owned(),
            End::TailCall(callee, args) => {
                format!("jump {}({})", self.library.name(*callee, self.symbols), self.vals(args))
            }
            End::Bail(snapshot, _) => {
                format!("bail: {}", self.function.snapshots[*snapshot as usize].cause.describe())
            }
        }
    }
}
