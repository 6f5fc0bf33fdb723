//! The printed form of the IR, for `--emit ir`.

use reknit_core::{Symbol, Symbols};

use crate::{Arg, Block, Callee, Compare, Cond, Exit, Function, Inst, Place, Val, Var};

struct Printer<'a> {
    symbols: &'a Symbols,
    text: String,
}

impl Callee {
    /// The name in printed code.
    pub fn name(self, symbols: &Symbols) -> String {
        match self {
            Callee::Agent(symbol) => symbols.name(symbol).to_owned(),
            Callee::Pair(symbol, partner) => format!("{}><{}", symbols.name(symbol), symbols.name(partner)),
            Callee::Entry(symbol) => format!("entry.{}", symbols.name(symbol)),
            Callee::Block(symbol) => format!("block.{}", symbols.name(symbol)),
            Callee::Link => "link".to_owned(),
        }
    }
}

impl Function {
    /// The function as text.
    pub fn print(&self, symbols: &Symbols) -> String {
        let mut printer = Printer { symbols, text: String::new() };
        let param =
            |index: u32| format!("{}v{index}", if self.integers.contains(&Var(index)) { "int " } else { "" });
        printer.line(
            0,
            &format!("fn {}({}):", self.callee.name(symbols), list((0..self.params).map(param), ", ")),
        );
        if let Some(Var(index)) = self.carrier {
            printer.line(1, &format!("on entry v{index}[0] = v0"));
        }
        printer.block(1, &self.body);
        printer.text
    }
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, line: &str) {
        self.text += &format!("{}{line}\n", "  ".repeat(depth));
    }

    fn val(&self, val: Val) -> String {
        match val {
            Val::Var(Var(index)) => format!("v{index}"),
            Val::Const(word) if word.is_int() => word.as_int().to_string(),
            Val::Const(word) => self.symbols.name(word.symbol()).to_owned(),
        }
    }

    fn vals(&self, vals: &[Val]) -> String {
        list(vals.iter().map(|&val| self.val(val)), ", ")
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Field(address, index) => format!("{}[{index}]", self.val(address)),
            Place::Local(local) => format!("local{local}"),
        }
    }

    fn compare(&self, Compare(op, a, b): Compare) -> String {
        format!("{} {} {}", self.val(a), op.sign(), self.val(b))
    }

    fn cond(&self, cond: &Cond) -> String {
        let join = |conds: &[Cond], word: &str| {
            let part = |cond: &Cond| match cond {
                Cond::All(inner) | Cond::Any(inner) if inner.len() > 1 => format!("({})", self.cond(cond)),
                _ => self.cond(cond),
            };
            list(conds.iter().map(part), word)
        };
        match cond {
            Cond::Known(holds) => holds.to_string(),
            Cond::Compare(compare) => self.compare(*compare),
            Cond::Is(val, symbol) => format!("{} is {}", self.val(*val), self.symbol(*symbol)),
            Cond::IsLeaf(val) => format!("{} is leaf", self.val(*val)),
            Cond::All(conds) if conds.is_empty() => "true".to_owned(),
            Cond::All(conds) => join(conds, " and "),
            Cond::Any(conds) => join(conds, " or "),
            Cond::After(code, cond) => format!(
                "{{ {} }}",
                list(code.iter().map(|inst| self.inst(inst)).chain([self.cond(cond)]), "; ")
            ),
        }
    }

    fn symbol(&self, symbol: Symbol) -> &str {
        if symbol == Symbol::CONS { "(:)" } else { self.symbols.name(symbol) }
    }

    fn inst(&self, inst: &Inst) -> String {
        let (var, value) = match inst {
            Inst::Load(var, place) => (var, self.place(*place)),
            Inst::Cell(var, word) => (var, format!("cell {}", self.val(*word))),
            Inst::Offset(var, address, index) => {
                (var, format!("&{}", self.place(Place::Field(*address, *index))))
            }
            Inst::Agent(var, symbol, address) => {
                (var, format!("{} at {}", self.symbol(*symbol), self.val(*address)))
            }
            Inst::Alloc(var, words) => (var, format!("alloc {words}")),
            Inst::Wire(var) => (var, "wire".to_owned()),
            Inst::Fill(var, wire, term) => (var, format!("fill {}", self.vals(&[*wire, *term]))),
            Inst::Arithmetic(var, op, a, b, _) => (var, self.compare(Compare(*op, *a, *b))),
            Inst::Rand(var, bound, _) => (var, format!("rand {}", self.val(*bound))),
            Inst::Truth(var, cond) => (var, self.cond(cond)),
            Inst::Select(var, compare, a, b) => {
                (var, format!("select {}, {}", self.compare(*compare), self.vals(&[*a, *b])))
            }
            Inst::Store(place, word) => return format!("{} = {}", self.place(*place), self.val(*word)),
            Inst::Keep(place, _) => return format!("keep {}", self.place(*place)),
            Inst::Free(address, words) => return format!("free {words} {}", self.val(*address)),
            Inst::Count(count) => return format!("count {count}"),
            Inst::Inline(_) => return "inline:".to_owned(),
            Inst::Call(callee, args) => {
                let arg = |arg: &Arg| match *arg {
                    Arg::Val(val) => self.val(val),
                    Arg::Local(local) => format!("&local{local}"),
                };
                return format!("call {}({})", callee.name(self.symbols), list(args.iter().map(arg), ", "));
            }
        };
        format!("v{} = {value}", var.0)
    }

    fn block(&mut self, depth: usize, block: &Block) {
        for inst in &block.code {
            self.line(depth, &self.inst(inst));
            if let Inst::Inline(inner) = inst {
                self.block(depth + 1, inner);
            }
        }
        match &block.exit {
            Exit::Return => self.line(depth, "return"),
            Exit::Miss => self.line(depth, "miss"),
            Exit::Jump(callee, args) => {
                self.line(depth, &format!("jump {}({})", callee.name(self.symbols), self.vals(args)))
            }
            Exit::Loop { args, .. } => self.line(depth, &format!("loop({})", self.vals(args))),
            Exit::If(cond, arms) => {
                self.line(depth, &format!("if {}:", self.cond(cond)));
                self.block(depth + 1, &arms[0]);
                self.block(depth, &arms[1]);
            }
            Exit::Switch(word, cases) => {
                self.line(depth, &format!("switch {}:", self.val(*word)));
                for (symbol, case) in cases {
                    self.line(depth + 1, &format!("case {}:", self.symbol(*symbol)));
                    self.block(depth + 2, case);
                }
                self.line(depth, "miss");
            }
        }
    }
}
