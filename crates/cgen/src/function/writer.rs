//! The frame of a function, its blocks and their ends. Blocks become labels, in the order that they have.

use std::collections::BTreeSet;
use std::fmt::Write;

use reknit_ir::{
    Block, BlockId, Callee, Cause, End, Function, Inst, Op, Operand, Target, Val, Var, unstarted,
};
use rustc_hash::FxHashMap;

use crate::compile::Code;
use crate::library::sure_error;
use crate::text::{comment, list, wrapped};
use crate::unit::{Runtime, Unit};
use crate::vars;

/// The names of the functions of one [`Code`].
pub type Names = FxHashMap<Callee, String>;

pub(super) struct Writer<'a, 'b> {
    pub unit: &'a mut Unit<'b>,
    pub code: &'a Code<'a>,
    names: &'a Names,
    pub function: &'a Function,
    is_needed: Vec<bool>,
    /// By block, how many ends name it.
    ways_in: Vec<usize>,
    labels: BTreeSet<BlockId>,
    /// The block that is written after the current one.
    next: Option<BlockId>,
    pub text: String,
    depth: usize,
}

/// The head of a function, without its `;` or its body.
pub fn prototype(names: &Names, function: &Function) -> String {
    let params = function.blocks[0].params.iter();
    let params: String = params.map(|&var| format!(", rk_word {}", declarator(function, var))).collect();
    format!("static rk_word {}(rk_machine *m{params})", names[&function.callee])
}

fn declarator(function: &Function, var: Var) -> String {
    format!("{}v{}", if function.kind(Val::Var(var)).is_address() { "*" } else { "" }, var.0)
}

fn calls(function: &Function) -> bool {
    function.blocks.iter().flat_map(|block| &block.code).any(|inst| matches!(inst.op, Op::Call(_)))
}

/// The word that a bail is about.
fn culprit(function: &Function, snapshot: u32, operands: &[Val]) -> Option<Val> {
    match function.snapshots[snapshot as usize].cause {
        Cause::Partner(_, Operand::Arg(index)) | Cause::Integer(_, Operand::Arg(index)) => {
            Some(operands[index as usize])
        }
        _ => None,
    }
}

pub fn definition(unit: &mut Unit, code: &Code, names: &Names, function: &Function) -> String {
    let (runtime, params) = (unit.runtime, &function.blocks[0].params);
    let polls = match runtime {
        Runtime::Direct => false,
        Runtime::Library => calls(function),
        Runtime::Program => function.callees().next().is_some(),
    };
    let mut given = if polls { params.clone() } else { Vec::new() };
    given.extend(function.carrier.into_iter().flat_map(|carrier| [params[0], params[carrier]]));
    let inst_reads = |inst: &Inst| match runtime {
        Runtime::Program => vars::inst_reads(inst),
        _ => inst.args.iter().copied().filter_map(Val::var).collect(),
    };
    let end_reads = |block: &Block| match &block.end {
        End::Bail(snapshot, operands) if runtime == Runtime::Direct => {
            culprit(function, *snapshot, operands).and_then(Val::var).into_iter().collect()
        }
        _ => vars::end_reads(block),
    };
    let mut ways_in = vec![0; function.blocks.len()];
    function.blocks.iter().flat_map(|block| block.end.targets()).for_each(|target| ways_in[target] += 1);
    let writer = Writer {
        is_needed: vars::needed(function, &given, inst_reads, end_reads),
        unit,
        code,
        names,
        function,
        ways_in,
        labels: BTreeSet::new(),
        next: None,
        text: String::new(),
        depth: 1,
    };
    writer.write(polls)
}

impl Writer<'_, '_> {
    fn write(mut self, polls: bool) -> String {
        let (function, symbols) = (self.function, &self.code.book.symbols);
        let title = match &**self.code.library.target(function.callee) {
            Target::Function(shape) => shape.print(symbols),
            _ => "Takes the agent v1 out of its cell, to meet v0.".to_owned(),
        };
        if let Some(carrier) = function.carrier {
            let params = &function.blocks[0].params;
            self.line(format!("v{}[0] = v{};", params[carrier].0, params[0].0));
        }
        // A loop that calls nothing cannot fill the stack, nor leave tasks behind.
        let polls_each_turn = polls && calls(function);
        if polls && !polls_each_turn {
            self.poll();
        }
        let mut text = self.take();
        let order: Vec<BlockId> = (0..function.blocks.len()).filter(|&id| !self.is_inline(id)).collect();
        let mut bodies = Vec::new();
        for (position, &id) in order.iter().enumerate() {
            self.next = order.get(position + 1).copied();
            if id == 0 && polls_each_turn {
                self.poll();
            }
            self.block(id);
            bodies.push((id, self.take()));
        }
        for (id, body) in bodies {
            if self.labels.contains(&id) {
                writeln!(text, "{}:", label(id)).ok();
            }
            text += &body;
        }
        let returns = |block: &Block| matches!(block.end, End::Return(_) | End::TailCall(..) | End::Bail(..));
        if !function.blocks.iter().any(returns) {
            text += "    return 0;\n";
        }
        self.declare(["(m,", "(m)", " m->"].iter().any(|form| text.contains(form)));
        format!("{}\n{} {{\n{}{text}}}\n\n", comment(&title), prototype(self.names, function), self.take())
    }

    fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        let line = line.as_ref();
        self.depth -= usize::from(line.starts_with('}'));
        writeln!(self.text, "{:width$}{line}", "", width = 4 * self.depth).ok();
        self.depth += usize::from(line.ends_with('{'));
    }

    pub fn needs(&self, Var(index): Var) -> bool {
        self.is_needed[index as usize]
    }

    /// Statements that make one step share lines.
    fn together(&mut self, statements: &[String]) {
        statements.chunks(4).for_each(|line| self.line(line.join(" ")));
    }

    fn declare(&mut self, uses_machine: bool) {
        let (function, params) = (self.function, &self.function.blocks[0].params);
        let vars = (0..function.kinds.len() as u32)
            .map(Var)
            .filter(|&var| self.needs(var) && !params.contains(&var));
        let mut declared: Vec<String> = vars.map(|var| declarator(function, var)).collect();
        for inst in function.blocks.iter().flat_map(|block| &block.code) {
            if let (Op::Local(index), true) = (&inst.op, inst.results.iter().all(|&var| self.needs(var))) {
                declared.push(format!("local{index} = 0"));
            }
        }
        if !declared.is_empty() {
            self.line(format!(
                "rk_word {};",
                wrapped(declared).trim().trim_end_matches(',').replace('\n', "\n        ")
            ));
        }
        let idle = params.iter().filter(|&&param| !self.needs(param)).map(|var| format!("(void)v{};", var.0));
        self.together(&Vec::from_iter(
            (!uses_machine).then(|| "(void)m;".to_owned()).into_iter().chain(idle),
        ));
    }

    pub fn word(&self, val: Val) -> String {
        match val {
            Val::Var(Var(index)) if self.is_address(val) => format!("rk_address(v{index})"),
            Val::Var(Var(index)) => format!("v{index}"),
            Val::Int(value) => format!("RK_NUMBER({value})"),
            Val::Float(value) => format!("UINT64_C({:#x}) /* {value} */", value.get().to_bits()),
            Val::Leaf(symbol) | Val::Bare(symbol) => format!("RK_LEAF({})", self.unit.symbol(symbol)),
        }
    }

    fn is_address(&self, val: Val) -> bool {
        self.function.kind(val).is_address()
    }

    /// As a pointer, if it is an address.
    pub fn typed(&self, val: Val) -> String {
        if let Val::Var(Var(index)) = val { format!("v{index}") } else { self.word(val) }
    }

    /// A block that only bails is written where it is named.
    fn is_inline(&self, id: BlockId) -> bool {
        let block = &self.function.blocks[id];
        self.ways_in[id] == 1
            && block.params.is_empty()
            && block.code.is_empty()
            && matches!(block.end, End::Bail(..))
    }

    /// Goes to a block from the end of the current one.
    pub fn go(&mut self, id: BlockId) {
        if self.is_inline(id) {
            self.block(id);
        } else if self.next != Some(id) || self.depth > 1 {
            self.labels.insert(id);
            self.line(format!("goto {};", label(id)));
        }
    }

    pub fn go_if(&mut self, test: &str, id: BlockId) {
        self.go_after(
            &if self.is_inline(id) { format!("if (RK_RARELY({test}))") } else { format!("if ({test})") },
            id,
        );
    }

    /// Goes to a block under an `if` or a `case`.
    pub fn go_after(&mut self, head: &str, id: BlockId) {
        let statement = match &self.function.blocks[id].end {
            End::Bail(snapshot, operands) if self.is_inline(id) => self.bail(*snapshot, operands),
            _ => {
                self.labels.insert(id);
                format!("goto {};", label(id))
            }
        };
        self.line(format!("{head} {statement}"));
    }

    fn branch(&mut self, test: &str, [yes, no]: [BlockId; 2]) {
        if self.next == Some(yes) {
            self.go_if(&format!("!({test})"), no);
        } else {
            self.go_if(test, yes);
            self.go(no);
        }
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        block.code.iter().for_each(|inst| self.instruction(inst));
        match &block.end {
            End::Jump(target, args) => self.jump(*target, args),
            End::Branch(compare, arms) => self.branch(&self.compare(*compare), *arms),
            End::Match(tests) => self.tests(id, tests),
            End::Switch(switch) => {
                let cases = switch.cases.iter().map(|&(case, block)| (format!("RK_NUMBER({case})"), block));
                self.switch(&self.word(switch.value), cases.collect());
                self.go(switch.otherwise);
            }
            End::Freeze(word, Var(index), arms) => {
                self.line(format!("v{index} = rk_freeze(m, {});", self.word(*word)));
                self.branch(&format!("rk_is_closed(m, v{index})"), *arms);
            }
            End::Poll(body) => self.go(*body),
            End::Return(results) => {
                for (index, &result) in results.iter().enumerate().skip(1) {
                    self.line(format!("m->results[{index}] = {};", self.word(result)));
                }
                self.line(format!(
                    "return {};",
                    results.first().map_or("0".to_owned(), |&first| self.word(first))
                ));
            }
            End::TailCall(callee, args) if self.unit.runtime == Runtime::Program => {
                self.line(format!("return {};", self.call(*callee, args)));
            }
            End::TailCall(callee, args) => {
                self.pass(args);
                let number =
                    self.unit.bounce(&self.names[callee], self.code.library.target(*callee).params());
                self.line(format!("m->next = {number}; /* {} */", self.names[callee]));
                self.line("return 0;");
            }
            End::Bail(snapshot, operands) => {
                let bail = self.bail(*snapshot, operands);
                self.line(bail);
            }
        }
    }

    fn jump(&mut self, target: BlockId, args: &[Val]) {
        let params = &self.function.blocks[target].params;
        let changes = |&(param, arg): &(Var, Val)| self.needs(param) && arg != Val::Var(param);
        let moves: Vec<(Var, Val)> =
            params.iter().copied().zip(args.iter().copied()).filter(changes).collect();
        let is_overwritten = |at: usize| moves[..at].iter().any(|&(param, _)| Val::Var(param) == moves[at].1);
        let mut saved = Vec::new();
        let mut assignments = Vec::new();
        for (at, &(Var(param), arg)) in moves.iter().enumerate() {
            let (is_address, mut value) = (self.is_address(arg), self.typed(arg));
            if is_overwritten(at) {
                saved.push(format!("{}next{param} = {value}", if is_address { "*" } else { "" }));
                value = format!("next{param}");
            }
            assignments.push(format!("v{param} = {value};"));
        }
        if saved.is_empty() {
            self.together(&assignments);
        } else {
            self.line("{");
            self.line(format!("rk_word {};", list(saved)));
            self.together(&assignments);
            self.line("}");
        }
        self.go(target);
    }

    pub fn call(&self, callee: Callee, args: &[Val]) -> String {
        let args = args.iter().map(|&arg| self.typed(arg));
        format!("{}(m, {})", self.names[&callee], list(args)).replace(", )", ")")
    }

    fn pass(&mut self, operands: &[Val]) {
        self.unit.registers = self.unit.registers.max(operands.len());
        let stores: Vec<String> = operands
            .iter()
            .enumerate()
            .map(|(index, &val)| format!("m->registers[{index}] = {};", self.word(val)))
            .collect();
        self.together(&stores);
    }

    fn poll(&mut self) {
        let params: Vec<Val> = self.function.blocks[0].params.iter().copied().map(Val::Var).collect();
        let snapshot = unstarted(self.code.book, self.code.library.target(self.function.callee));
        let recipe = self.unit.snapshot(self.code, &snapshot, params.len());
        self.line(format!("if (rk_is_due(m)) {}", self.leave(recipe, &params)));
    }

    fn leave(&self, recipe: usize, operands: &[Val]) -> String {
        let words: String = operands.iter().map(|&val| format!(", {}", self.word(val))).collect();
        format!("return rk_bail(m, {recipe}, {}{words});", operands.len())
    }

    /// The statement that bails.
    fn bail(&mut self, index: u32, operands: &[Val]) -> String {
        let snapshot = &self.function.snapshots[index as usize];
        if self.unit.runtime == Runtime::Direct {
            let usual =
                if let Cause::Integer(..) = snapshot.cause { "RK_NOT_AN_INTEGER" } else { "RK_NO_RULE" };
            let error = sure_error(self.code, snapshot).unwrap_or(usual);
            let word = culprit(self.function, index, operands).map_or("0".to_owned(), |val| self.word(val));
            return format!("return rk_fail(m, {error}, 0, {word}, 0), (rk_word)0;");
        }
        let recipe = self.unit.snapshot(self.code, snapshot, operands.len());
        format!("{} /* {} */", self.leave(recipe, operands), snapshot.cause.describe())
    }
}

fn label(id: BlockId) -> String {
    if id == 0 { "top".to_owned() } else { format!("b{id}") }
}
