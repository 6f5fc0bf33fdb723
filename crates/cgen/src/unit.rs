//! The part of a C file that programs and libraries have in common: the runtime, tables and functions.

use std::fmt::Write;

use reknit_core::{RuleBook, Symbol, SymbolKind, Symbols};
use reknit_ir::{Kind, Word};
use rustc_hash::FxHashMap;

use crate::messages::Messages;
use crate::primitives::{Primitives, keys};
use crate::text::{Identifiers, runtime, table, wrapped};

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
/// The layout of words.
const LAYOUT: [(&str, u64); 12] = [
    ("RK_CLASS", Word::CLASS),
    ("RK_SYMBOL_SHIFT", Word::SYMBOL_SHIFT as u64),
    ("RK_TAG", Word::TAG),
    ("RK_ADDRESS_SHIFT", Word::ADDRESS_SHIFT as u64),
    ("RK_FROZEN", Word::FROZEN),
    ("RK_WAY_BACK", Word::WAY_BACK),
    ("RK_WIRE", Word::WIRE),
    ("RK_EMPTY", Word::EMPTY.0),
    ("RK_WAITING", Word::WAITING),
    ("RK_FLOAT_BIAS", Word::FLOAT_BIAS),
    ("RK_FLOAT_ROTATION", Word::FLOAT_ROTATION as u64),
    ("RK_FLOAT_WORDS", Word::FLOAT_WORDS as u64),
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
    /// Whether C may make and read arrays.
    pub has_arrays: bool,
    /// The widest chunk of an array has two to this power of ports.
    pub chunk_bits: u32,
    /// Whether some code is for floats, or for arrays. It may be for a rule that cannot run.
    pub names_floats: bool,
    pub names_arrays: bool,
    /// The sizes of the machine's arrays.
    pub registers: usize,
    pub results: usize,
    pub widest: usize,
    /// Whether terms may be frozen. If not, `Dup` copies them.
    pub shares: bool,
    /// It has all rules of the program. A term that is frozen stays so under later ones.
    pub last_book: &'a RuleBook,
    symbols: Vec<String>,
    pub function_names: Identifiers,
    /// The functions that tail calls ask for, with their parameters.
    bounces: Vec<(String, Vec<Kind>)>,
    pub tables: String,
    pub epochs: Vec<String>,
    pub prototypes: String,
    pub functions: String,
    /// The cases of `rk_enter`, by epoch.
    pub entries: Vec<String>,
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
    pub fn new(runtime: Runtime, last_book: &'a RuleBook, messages: Option<Messages<'a>>) -> Unit<'a> {
        let (symbols, mut identifiers) = (&last_book.symbols, Identifiers::default());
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
            has_arrays: false,
            chunk_bits: symbols.arity(Symbol::CHUNKS[Symbol::CHUNKS.len() - 1]).ilog2(),
            names_floats: false,
            names_arrays: false,
            shares: false,
            last_book,
            symbols: symbols.iter().map(name).map(|name| format!("RK_S_{name}")).collect(),
            function_names: Identifiers::default(),
            bounces: Vec::new(),
            tables: String::new(),
            epochs: Vec::new(),
            prototypes: String::new(),
            functions: String::new(),
            entries: Vec::new(),
        }
    }

    pub fn symbol(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.index()]
    }

    /// The number by which a tail call asks for a function.
    pub fn bounce(&mut self, name: &str, params: Vec<Kind>) -> usize {
        let known = self.bounces.iter().position(|bounce| bounce.0 == name);
        1 + known.unwrap_or_else(|| {
            self.bounces.push((name.to_owned(), params));
            self.bounces.len() - 1
        })
    }

    /// The row of a message. A library has none.
    pub fn message(&mut self, add: impl FnOnce(&mut Messages<'a>) -> usize) -> usize {
        self.messages.as_mut().map_or(0, add)
    }

    fn enter(&self) -> String {
        let switch = |cases: &str, indent: &str| {
            let cases: String = cases.lines().map(|case| format!("{indent}{case}\n")).collect();
            format!("{indent}switch (rk_symbol_of(agent)) {{\n{cases}{indent}default: break;\n{indent}}}\n")
        };
        let epoch = |(epoch, cases): (usize, &String)| {
            format!("    case {epoch}:\n{}        break;\n", switch(cases, "        "))
        };
        let body = match &self.entries[..] {
            [cases] => switch(cases, "    "),
            epochs => format!(
                "    switch (m->epoch - rk_epochs) {{\n{}    default: break;\n    }}\n",
                epochs.iter().enumerate().map(epoch).collect::<String>()
            ),
        };
        format!(
            "static rk_word rk_enter(rk_machine *m, rk_word partner, rk_word agent) {{\n{body}    return rk_refuse(m, partner, agent);\n}}\n\n"
        )
    }

    fn bounce_function(&self) -> String {
        let case = |(index, (name, params)): (usize, &(String, Vec<Kind>))| {
            let arg = |(index, kind): (usize, &Kind)| match kind.is_address() {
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
        let (has_texts, has_keys) =
            (self.primitives.has_texts(), self.primitives.has_keys() && self.runtime != Runtime::Direct);
        let own = [
            ("RK_LIBRARY", usize::from(self.runtime != Runtime::Program)),
            ("RK_DIRECT", usize::from(self.runtime == Runtime::Direct)),
            ("RK_SHARES", usize::from(self.shares)),
            ("RK_PLAIN_LEAVES", usize::from(self.last_book.unshareable_leaves().is_empty())),
            ("RK_FLOATS", usize::from(self.has_floats)),
            ("RK_PRIMITIVES", usize::from(self.primitives.has_ruleless())),
            ("RK_TEXTS", usize::from(has_texts)),
            ("RK_KEYS", usize::from(has_keys)),
            ("RK_WHOLES", usize::from(has_texts || has_keys)),
            ("RK_REGISTERS", self.registers),
            ("RK_RESULTS", self.results),
            ("RK_WIDEST", self.widest),
            ("RK_CHUNK_BITS", self.chunk_bits as usize),
            ("RK_ARRAYS", usize::from(self.has_arrays)),
        ];
        let own = own.map(|(name, value)| (name, value.to_string()));
        let layout = LAYOUT.map(|(name, value)| (name, format!("{value:#x}u")));
        let mut text: String = own
            .iter()
            .chain(settings)
            .chain(&layout)
            .map(|(name, value)| format!("#define {name} {value}\n"))
            .collect();
        write!(text, "\nenum {{\n{}    RK_SYMBOLS\n}};\n\n", wrapped(&self.symbols)).ok();
        text += runtime!("words", "machine", "arithmetic", "formulas", "wires", "terms", "calls");
        text += if self.has_floats || self.names_floats { runtime!("floats") } else { "" };
        text += if self.primitives.has_ruleless() || self.names_arrays { runtime!("arrays") } else { "" };
        text += if has_texts || has_keys { runtime!("wholes") } else { "" };
        text.extend(has_keys.then(|| keys(&self.last_book.symbols)));
        text += &self.primitives.letters();
        text.extend([&*self.tables, &table("rk_epoch rk_epochs", self.epochs.iter().cloned())]);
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
