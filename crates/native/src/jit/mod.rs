//! All that is derived from one version of the rules: plans, a profile and machine code.

mod compiler;
mod pages;
mod slots;

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Mutex, OnceLock};

use reknit_codegen::{Entry, Services};
use reknit_core::{CellSizes, Options, RuleBook, Symbol};
use reknit_ir::{Callee, Library, Source, Word};
use rustc_hash::FxHashMap;

use crate::net::Pair;
use crate::sync::lock;
use compiler::Compiler;
pub(crate) use compiler::MAX_FRAME;
pub(crate) use slots::Slot;

/// A function gets code for its commonest partners: the first number of them in any case, and up to
/// the second if they are [`COMMON`]. The others stay interpreted.
const PARTNERS: RangeInclusive<usize> = 16..=512;
/// The meetings that make a partner common.
const COMMON: u64 = 4;

/// How often each symbol has met each partner in the interpreter.
#[derive(Default)]
struct Profile(FxHashMap<Symbol, FxHashMap<Symbol, u64>>);

impl reknit_ir::Profile for Profile {
    fn partners(&self, symbol: Symbol) -> Vec<Symbol> {
        let mut partners: Vec<(&Symbol, &u64)> = self.0.get(&symbol).into_iter().flatten().collect();
        partners.sort_by_key(|&(partner, count)| (std::cmp::Reverse(count), partner));
        let common = partners.partition_point(|&(_, &count)| count >= COMMON);
        partners.truncate(common.clamp(*PARTNERS.start(), *PARTNERS.end()));
        partners.into_iter().map(|(&partner, _)| partner).collect()
    }
}

/// The way into machine code.
pub(crate) struct Gate {
    /// The address of [`Stub::Enter`](reknit_codegen::Stub::Enter).
    pub enter: u64,
    /// By symbol.
    pub entries: Vec<Entry>,
    /// What an entry without code holds.
    miss: u64,
}

struct Derived {
    library: Library,
    profile: Profile,
    /// Made when the first function is hot; then None if this machine cannot run generated code.
    compiler: Option<Option<Compiler>>,
}

pub(crate) struct Program {
    pub version: u64,
    pub gate: OnceLock<Gate>,
    counts_memory: bool,
    derived: Mutex<Derived>,
}

impl Gate {
    /// The code for a pair, and its arguments. It chooses as linking in machine code does.
    pub fn entry(&self, [a, b]: Pair) -> Option<(u64, Pair)> {
        let entry = |word: Word| &self.entries[word.symbol().index()];
        let args @ [_, agent] = if entry(a).priority < entry(b).priority { [a, b] } else { [b, a] };
        Some((entry(agent).code.load(Acquire), args)).filter(|&(code, _)| code != self.miss)
    }

    fn cover(&mut self, library: &mut Library, book: &RuleBook) {
        for symbol in book.symbols.iter().skip(self.entries.len()) {
            self.entries
                .push(Entry { code: AtomicU64::new(self.miss), priority: library.priority(book, symbol) });
        }
    }
}

impl Program {
    pub fn new(book: &RuleBook, options: &Options, sizes: CellSizes) -> Program {
        let library = Library::new(options.reuse, sizes);
        Program {
            version: book.version(),
            gate: OnceLock::new(),
            counts_memory: options.count_memory,
            derived: Mutex::new(Derived { library, profile: Profile::default(), compiler: None }),
        }
    }

    /// Makes room for symbols that came with a net rather than with a rule.
    pub fn cover(&mut self, book: &RuleBook) {
        if let Some(gate) = self.gate.get_mut() {
            gate.cover(&mut lock(&self.derived).library, book);
        }
    }

    pub fn with_library<T>(&self, look: impl FnOnce(&mut Library) -> T) -> T {
        look(&mut lock(&self.derived).library)
    }

    /// The operation that machine code names by this number.
    pub fn source(&self, number: usize) -> Source {
        let derived = lock(&self.derived);
        derived.compiler.iter().flatten().next().expect("machine code has a compiler").sources[number].clone()
    }

    /// Adds meetings of an agent and a partner to the profile, and compiles the callee if that gains.
    pub fn improve(
        &self,
        book: &RuleBook,
        services: Services,
        callee: Callee,
        meetings: impl Iterator<Item = ([Symbol; 2], u64)>,
    ) {
        let Derived { library, profile, compiler } = &mut *lock(&self.derived);
        for ([agent, partner], count) in meetings {
            *profile.0.entry(agent).or_default().entry(partner).or_default() += count;
        }
        let Some(compiler) = compiler.get_or_insert_with(|| Compiler::new(services, self.counts_memory))
        else {
            return;
        };
        let gate = self.gate.get_or_init(|| {
            let mut gate = Gate { enter: compiler.enter, entries: Vec::new(), miss: compiler.miss_stub() };
            gate.cover(library, book);
            gate
        });
        let mut compile = |callee: Callee| compiler.improve(library, book, profile, callee);
        match callee {
            Callee::Entry(symbol) => {
                let code = compile(Callee::Agent(symbol)).and_then(|_| compile(callee));
                code.inspect(|&code| gate.entries[symbol.index()].code.store(code, Release))
            }
            _ => compile(callee),
        };
    }
}
