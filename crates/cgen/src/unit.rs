//! The part of a C file that programs and libraries have in common: the runtime, tables and functions.

use std::fmt::Write;

use reknit_core::{Symbol, SymbolKind, Symbols};
use reknit_ir::{Callee, Target, is_plain};
use rustc_hash::FxHashMap;

use crate::cast::{Cast, is_whole};
use crate::compile::Code;
use crate::function::{self, Names};
use crate::messages::Messages;
use crate::primitives::Primitives;
use crate::text::{Identifiers, list, table, wrapped};

/// The text of some files of the runtime.
macro_rules! runtime {
    ($($name:literal),+) => { concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/runtime/", $name, ".c")), "\n"),+) };
}
pub(crate) use runtime;

/// The symbols that the runtime knows.
const KNOWN: [(Symbol, &str); 13] = [
    (Symbol::INT, "INT"),
    (Symbol::ANY, "ANY"),
    (Symbol::NIL, "NIL"),
    (Symbol::CONS, "CONS"),
    (Symbol::PAIR, "PAIR"),
    (Symbol::ERASER, "ERASER"),
    (Symbol::DUP, "DUP"),
    (Symbol::MERGER, "MERGER"),
    (Symbol::MERGER_INLET, "INLET"),
    (Symbol::FLOAT, "FLOAT"),
    (Symbol::ARRAY, "ARRAY"),
    (Symbol::CHUNKS[0], "NARROWEST"),
    (Symbol::CHUNKS[Symbol::CHUNKS.len() - 1], "WIDEST"),
];
/// The words of a task.
pub const RECORD_WORDS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runtime {
    Program,
    Library,
    /// A library that needs no tasks, and for which each bail is an error.
    Direct,
}

#[derive(Default)]
pub struct Recipes {
    pub text: String,
    pub length: usize,
    pub starts: FxHashMap<String, usize>,
}

pub struct Unit<'a> {
    pub runtime: Runtime,
    pub messages: Option<Messages<'a>>,
    pub recipes: Recipes,
    pub primitives: Primitives,
    pub has_floats: bool,
    /// Whether some code is for floats, or for arrays. It may be for a rule that cannot run.
    pub names_floats: bool,
    pub names_arrays: bool,
    /// The sizes of the machine's arrays.
    pub registers: usize,
    pub results: usize,
    pub widest: usize,
    /// By symbol, whether it may be frozen.
    freezes: Vec<bool>,
    symbols: Vec<String>,
    function_names: Identifiers,
    /// The functions that tail calls ask for, with the parameters that are addresses.
    bounces: Vec<(String, Vec<bool>)>,
    tables: String,
    eras: Vec<String>,
    prototypes: String,
    functions: String,
    /// The cases of `rk_enter`, by era.
    entries: Vec<String>,
}

/// A word for a symbol, from which its identifiers are made.
pub fn spoken(symbols: &Symbols, symbol: Symbol) -> String {
    match (symbol, symbols.kind(symbol)) {
        (Symbol::NIL, _) => "nil".to_owned(),
        (Symbol::CONS, _) => "cons".to_owned(),
        (Symbol::PAIR, _) => "pair".to_owned(),
        (_, SymbolKind::Tuple) => format!("tuple{}", symbols.arity(symbol)),
        _ => symbols.name(symbol).replace('%', "function_"),
    }
}

impl<'a> Unit<'a> {
    pub fn new(
        runtime: Runtime,
        symbols: &Symbols,
        freezes: Vec<bool>,
        messages: Option<Messages<'a>>,
    ) -> Unit<'a> {
        let mut identifiers = Identifiers::default();
        let known: FxHashMap<Symbol, String> =
            KNOWN.iter().map(|&(symbol, name)| (symbol, identifiers.fresh(name))).collect();
        let name = |symbol: Symbol| {
            known.get(&symbol).cloned().unwrap_or_else(|| identifiers.fresh(&spoken(symbols, symbol)))
        };
        Unit {
            runtime,
            messages,
            recipes: Recipes::default(),
            registers: 1,
            results: 1,
            widest: RECORD_WORDS,
            primitives: Primitives::default(),
            has_floats: false,
            names_floats: false,
            names_arrays: false,
            freezes,
            symbols: symbols.iter().map(name).map(|name| format!("RK_S_{name}")).collect(),
            function_names: Identifiers::default(),
            bounces: Vec::new(),
            tables: String::new(),
            eras: Vec::new(),
            prototypes: String::new(),
            functions: String::new(),
            entries: Vec::new(),
        }
    }

    pub fn symbol(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.index()]
    }

    /// The number by which a tail call asks for a function.
    pub fn bounce(&mut self, name: &str, params: Vec<bool>) -> usize {
        let known = self.bounces.iter().position(|bounce| bounce.0 == name);
        1 + known.unwrap_or_else(|| {
            self.bounces.push((name.to_owned(), params));
            self.bounces.len() - 1
        })
    }

    pub fn add_era(&mut self, code: &mut Code, cast: &Cast) {
        let (era, symbols) = (self.eras.len(), &code.book.symbols);
        self.widest = cast.symbols.iter().map(|&symbol| symbols.arity(symbol)).fold(self.widest, usize::max);
        let mut names = Names::from_iter([(Callee::LINK, "rk_link".to_owned())]);
        for function in &code.functions {
            let target = code.library.target(function.callee);
            let name = spoken(symbols, target.symbol().expect("the linker is not compiled"));
            let name = if let Target::Entry(_) = **target { format!("enter_{name}") } else { name };
            names.insert(function.callee, format!("rk_f_{}", self.function_names.fresh(&name)));
            self.results = self.results.max(function.results);
        }
        for function in &code.functions {
            writeln!(self.prototypes, "{};", function::prototype(code, &names, function)).ok();
            let definition = function::definition(self, code, &names, function);
            self.functions += &definition;
        }
        let case = |(&symbol, callee): (&Symbol, &Callee)| {
            format!("case {}: return {}(m, partner, agent);\n", self.symbol(symbol), names[callee])
        };
        self.entries.push(code.entries.iter().map(case).collect());

        let rows = self.symbol_rows(code, cast);
        self.tables += &table(&format!("rk_symbol rk_symbols_{era}"), rows);
        let rules = if self.runtime == Runtime::Direct { Vec::new() } else { self.rule_rows(code, cast) };
        if rules.is_empty() {
            return self.eras.push(format!("{{rk_symbols_{era}, NULL, 0}}"));
        }
        self.eras.push(format!("{{rk_symbols_{era}, rk_rules_{era}, {}}}", rules.len()));
        self.tables += &table(&format!("rk_rule rk_rules_{era}"), rules);
    }

    fn symbol_rows(&mut self, Code { book, library, entries, .. }: &Code, cast: &Cast) -> Vec<String> {
        let mut priorities: Vec<u32> =
            book.symbols.iter().map(|symbol| library.flow.priority(book, symbol)).collect();
        priorities.sort_unstable();
        let row = |symbol: Symbol| {
            let flags = [
                ("RK_COMPILED", entries.contains_key(&symbol)),
                ("RK_PLAIN", is_plain(book, symbol)),
                ("RK_FREEZES", self.freezes[symbol.index()]),
                ("RK_KEEPS_TURN", keeps_turn(library, symbol)),
                ("RK_HELPER", book.symbols.helper(symbol).is_some()),
                ("RK_WHOLE", is_whole(book, symbol)),
                ("RK_TOKEN", book.symbols.is_token(symbol)),
            ];
            let flags: Vec<&str> =
                flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).collect();
            let flags = if flags.is_empty() { "0".to_owned() } else { flags.join(" | ") };
            let priority = priorities.partition_point(|&other| other < library.flow.priority(book, symbol));
            let primitive = if cast.has(symbol) { self.primitives.row(&book.symbols, symbol) } else { 0 };
            format!(
                "[{}] = {{{}, {flags}, {primitive}, {priority}}}",
                self.symbol(symbol),
                book.symbols.arity(symbol)
            )
        };
        book.symbols.iter().map(row).collect()
    }

    fn rule_rows(&mut self, code: &mut Code, cast: &Cast) -> Vec<String> {
        let wildcards = code.book.partners(Symbol::ANY);
        let row = |&[low, high]: &[Symbol; 2]| {
            let planned =
                code.library.rule(code.book, low, high).expect("the cast has only pairs with rules");
            let owner = [(low, high), (high, low)].into_iter().find(|sides| sides.1 == Symbol::ANY);
            let age =
                owner.and_then(|(owner, _)| wildcards.iter().position(|&other| other == owner)).unwrap_or(0);
            let recipe = self.rule(code.book, &planned);
            let sides = list([low, high, planned.sides()[0]].map(|symbol| self.symbol(symbol).to_owned()));
            format!("{{{sides}, {age}, {recipe}}}")
        };
        cast.rules.keys().map(row).collect()
    }

    fn enter(&self) -> String {
        let switch = |cases: &str, indent: &str| {
            let cases: String = cases.lines().map(|case| format!("{indent}{case}\n")).collect();
            format!("{indent}switch (rk_tag(agent) >> 1) {{\n{cases}{indent}default: break;\n{indent}}}\n")
        };
        let era = |(era, cases): (usize, &String)| {
            format!("    case {era}:\n{}        break;\n", switch(cases, "        "))
        };
        let body = match &self.entries[..] {
            [cases] => switch(cases, "    "),
            eras => format!(
                "    switch (m->era - rk_eras) {{\n{}    default: break;\n    }}\n",
                eras.iter().enumerate().map(era).collect::<String>()
            ),
        };
        format!(
            "static rk_word rk_enter(rk_machine *m, rk_word partner, rk_word agent) {{\n{body}    return rk_refuse(m, partner, agent);\n}}\n\n"
        )
    }

    fn bounce_function(&self) -> String {
        let case = |(index, (name, params)): (usize, &(String, Vec<bool>))| {
            let arg = |(index, &is_address): (usize, &bool)| match is_address {
                true => format!(", rk_place(m->registers[{index}])"),
                false => format!(", m->registers[{index}]"),
            };
            format!(
                "    case {}: return {name}(m{});\n",
                index + 1,
                params.iter().enumerate().map(arg).collect::<String>()
            )
        };
        let cases: String = self.bounces.iter().enumerate().map(case).collect();
        format!(
            "static rk_word rk_bounce(rk_machine *m) {{\n    const uint32_t next = m->next;\n    m->next = 0;\n    \
             switch (next) {{\n{cases}    default: return 0;\n    }}\n}}\n\n"
        )
    }

    /// `settings` are macros for the runtime.
    pub fn text(&self, settings: &[(&str, String)]) -> String {
        let own = [
            ("RK_LIBRARY", usize::from(self.runtime != Runtime::Program)),
            ("RK_DIRECT", usize::from(self.runtime == Runtime::Direct)),
            ("RK_SHARES", usize::from(self.freezes.contains(&true))),
            ("RK_FLOATS", usize::from(self.has_floats)),
            ("RK_PRIMITIVES", usize::from(self.primitives.has_ruleless())),
            ("RK_TEXTS", usize::from(self.primitives.has_texts())),
            ("RK_REGISTERS", self.registers),
            ("RK_RESULTS", self.results),
            ("RK_WIDEST", self.widest),
        ];
        let own = own.map(|(name, value)| (name, value.to_string()));
        let mut text: String =
            own.iter().chain(settings).map(|(name, value)| format!("#define {name} {value}\n")).collect();
        write!(text, "\nenum {{\n{}    RK_SYMBOLS\n}};\n\n", wrapped(&self.symbols)).ok();
        text += runtime!("words", "machine", "arithmetic", "formulas", "wires", "terms", "calls");
        text += if self.has_floats || self.names_floats { runtime!("floats") } else { "" };
        text += if self.primitives.has_ruleless() || self.names_arrays { runtime!("arrays") } else { "" };
        text.extend([&*self.tables, &table("rk_era rk_eras", self.eras.iter().cloned())]);
        if self.runtime == Runtime::Direct {
            text += runtime!("direct");
        } else {
            text += runtime!("recipes");
            write!(text, "static const uint32_t rk_recipes[] = {{\n{}    RK_END\n}};\n\n", self.recipes.text)
                .ok();
            text += &self.primitives.formulas(self.has_floats);
            if self.primitives.has_ruleless() {
                text.extend([runtime!("signatures"), &self.primitives.table(), runtime!("primitives")]);
            }
            text += runtime!("rules", "tasks");
        }
        text.extend([
            "/* The compiled rules. */\n\n",
            &self.prototypes,
            "\n",
            &self.functions,
            &self.enter(),
        ]);
        if self.runtime != Runtime::Program {
            text += &self.bounce_function();
        }
        text
    }
}

/// Whether the symbol is a call that is kept as a task while its partner is an open wire.
pub fn keeps_turn(library: &reknit_ir::Library, symbol: Symbol) -> bool {
    symbol == Symbol::MERGER_INLET || (symbol != Symbol::ERASER && library.flow.is_function(symbol))
}
