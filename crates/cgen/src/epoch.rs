//! Adds the code and the tables of one epoch: a stretch of a program in which no rule changes what a net does.

use std::fmt::Write;

use reknit_core::Symbol;
use reknit_ir::{Callee, Target, is_plain};

use crate::compile::Code;
use crate::function::{self, Names};
use crate::reachable::Reachable;
use crate::text::{list, rows, table};
use crate::unit::{Runtime, Unit, spoken};

/// The words of an array's own cell: see `runtime/arrays.c`.
const ARRAY_WORDS: usize = 3;

impl Unit<'_> {
    pub fn add_epoch(&mut self, code: &mut Code, reachable: &Reachable) {
        let (epoch, symbols) = (self.epochs.len(), &code.book.symbols);
        let is_used =
            |symbol: &&Symbol| !symbol.is_chunk() || symbols.arity(**symbol) <= 1 << self.chunk_bits;
        let sizes = reachable.symbols.iter().filter(is_used).map(|&symbol| symbols.arity(symbol));
        self.widest = sizes.fold(self.widest, usize::max);
        let mut names = Names::from_iter([(Callee::LINK, "rk_link".to_owned())]);
        for function in &code.functions {
            let target = code.library.target(function.callee);
            let name = spoken(symbols, target.symbol().expect("the linker is not compiled"));
            let name = if let Target::Entry(_) = **target { format!("enter_{name}") } else { name };
            names.insert(function.callee, format!("rk_f_{}", self.function_names.fresh(&name)));
            self.results = self.results.max(function.results);
        }
        for function in &code.functions {
            writeln!(self.prototypes, "{};", function::prototype(&names, function)).ok();
            let definition = function::definition(self, code, &names, function);
            self.functions += &definition;
        }
        let case = |(&symbol, callee): (&Symbol, &Callee)| {
            format!("case {}: return {}(m, partner, agent);\n", self.symbol(symbol), names[callee])
        };
        self.entries.push(code.entries.iter().map(case).collect());

        let about = self.symbol_rows(code, reachable);
        self.tables += &table(&format!("rk_symbol rk_symbols_{epoch}"), about);
        let rules =
            if self.runtime == Runtime::Direct { Vec::new() } else { self.rule_rows(code, reachable) };
        if rules.is_empty() {
            return self.epochs.push(format!("{{rk_symbols_{epoch}, NULL, 0}}"));
        }
        self.epochs.push(format!("{{rk_symbols_{epoch}, rk_rules_{epoch}, {}}}", rules.len()));
        self.tables += &rows(&format!("rk_rule rk_rules_{epoch}"), rules);
    }

    fn symbol_rows(
        &mut self,
        Code { book, library, entries, .. }: &Code,
        reachable: &Reachable,
    ) -> Vec<String> {
        let mut priorities: Vec<u32> =
            book.symbols.iter().map(|symbol| library.flow.priority(book, symbol)).collect();
        priorities.sort_unstable();
        let row = |symbol: Symbol| {
            let flags = [
                ("RK_COMPILED", entries.contains_key(&symbol)),
                ("RK_PLAIN", is_plain(book, symbol)),
                ("RK_SHAREABLE", self.last_book.is_shareable(symbol)),
                ("RK_KEEPS_TURN", library.flow.keeps_turn(symbol)),
                ("RK_HELPER", book.symbols.helper(symbol).is_some()),
                (
                    "RK_COPIED",
                    book.is_copied(symbol) || symbol == Symbol::DUP && book.written(symbol, symbol).is_none(),
                ),
                ("RK_ERASED", book.is_erased(symbol)),
                ("RK_TOKEN", book.symbols.is_token(symbol)),
            ];
            let flags: Vec<&str> =
                flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).collect();
            let flags = if flags.is_empty() { "0".to_owned() } else { flags.join(" | ") };
            let priority = priorities.partition_point(|&other| other < library.flow.priority(book, symbol));
            let primitive =
                if reachable.has(symbol) { self.primitives.row(&book.symbols, symbol) } else { 0 };
            let arity = if symbol == Symbol::ARRAY { ARRAY_WORDS } else { book.symbols.arity(symbol) };
            format!("[{}] = {{{arity}, {flags}, {primitive}, {priority}}}", self.symbol(symbol))
        };
        book.symbols.iter().map(row).collect()
    }

    fn rule_rows(&mut self, code: &mut Code, reachable: &Reachable) -> Vec<String> {
        let wildcards = code.book.partners(Symbol::ANY);
        let row = |&[low, high]: &[Symbol; 2]| {
            let planned = code.library.rule(code.book, low, high).expect("only pairs with rules are listed");
            let owner = [(low, high), (high, low)].into_iter().find(|sides| sides.1 == Symbol::ANY);
            let age =
                owner.and_then(|(owner, _)| wildcards.iter().position(|&other| other == owner)).unwrap_or(0);
            let recipe = self.rule(code.book, &planned);
            let sides = list([low, high, planned.sides()[0]].map(|symbol| self.symbol(symbol).to_owned()));
            format!("{{{sides}, {age}, {recipe}}}")
        };
        reachable.rules.keys().map(row).collect()
    }
}
