//! All that is derived from the rules: plans, a profile and machine code.
//!
//! Only the making of a function's IR holds a lock for long, that of the library. A worker that finds it taken does
//! without: it plans a rule for itself, leaves a note for the profile, or goes on interpreting.

mod clock;
mod compiler;
mod pages;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use reknit_codegen::{Entry, Services};
use reknit_core::{RuleBook, Symbol};
use reknit_infer::Flow;
use reknit_ir::{
    Callee, Credit, Library, Planned, Profile, Settings, Snapshot, Source, Target, is_plain, unstarted,
};

use crate::memory::WORD;
use crate::net::{Table, Traits};
use crate::sampler::{Activity, Sampler, doing};
use crate::sync::lock;
use compiler::Compiler;

/// The way into machine code.
pub(crate) struct Gate {
    /// The address of [`Stub::Enter`](reknit_codegen::Stub::Enter).
    pub enter: u64,
    /// That of the linker.
    pub link: u64,
    /// By symbol.
    pub entries: Vec<Entry>,
    /// What an entry or a slot without code holds.
    miss: u64,
}

/// What the runtime needs to stand in for a callee.
pub(crate) struct Called {
    pub target: Arc<Target>,
    /// Its whole work.
    pub snapshot: Snapshot,
    /// Where callers find its code.
    pub slot: Arc<AtomicU64>,
}

/// A place at which machine code may bail.
#[derive(Clone)]
pub(crate) struct Exit {
    pub callee: Callee,
    /// The agent that the callee reduces.
    pub agent: Option<Symbol>,
    pub snapshot: Arc<Snapshot>,
}

/// What the book's gain means for the runtime.
pub(crate) struct Update {
    pub has_new_rules: bool,
    /// Whether a symbol is no longer shareable.
    pub has_unshared: bool,
}

type Note = Box<dyn FnOnce(&mut Profile) + Send>;

pub(crate) struct Program {
    pub gate: OnceLock<Gate>,
    pub sampler: Option<Sampler>,
    pub clock: clock::Clock,
    counts_memory: bool,
    shadow: u32,
    library: Mutex<Library>,
    /// The library's own, which do not change during a reduction.
    settings: Settings,
    flow: Arc<Flow>,
    /// What was seen while the library was in use.
    notes: Mutex<Vec<Note>>,
    /// Made when the first function is hot; then None if this machine cannot run generated code.
    compiler: OnceLock<Option<Compiler>>,
}

impl Gate {
    /// The code for the pairs that this symbol runs.
    pub fn entry(&self, symbol: Symbol) -> Option<u64> {
        self.code(&self.entries[symbol.index()].code)
    }

    pub fn code(&self, slot: &AtomicU64) -> Option<u64> {
        Some(slot.load(Acquire)).filter(|&code| code != self.miss)
    }

    /// Writes the entries of these symbols and of the new ones, and keeps their code.
    fn describe(&mut self, library: &Library, book: &RuleBook, changed: &[Symbol]) {
        let new = (self.entries.len() as u32..book.symbols.count() as u32).map(Symbol);
        let blank = || Entry {
            code: AtomicU64::new(self.miss),
            priority: 0,
            is_plain: 0,
            port_bytes: 0,
            cell_bytes: 0,
        };
        self.entries.resize_with(book.symbols.count(), blank);
        for symbol in new.chain(changed.iter().copied()) {
            let entry = &mut self.entries[symbol.index()];
            let traits = Traits::of(symbol, book, &library.flow, library.settings.sizes);
            (entry.priority, entry.is_plain) = (traits.priority, is_plain(book, symbol).into());
            entry.port_bytes = if traits.is_shareable { u32::from(traits.arity) * WORD as u32 } else { 0 };
            entry.cell_bytes = u32::from(traits.words) * WORD as u32;
        }
    }
}

impl Program {
    pub fn new(settings: Settings, counts_memory: bool, shadow: u32, sampler: Option<Sampler>) -> Program {
        let mut library = Library::new(settings);
        library.keeps_provenance = sampler.is_some();
        Program {
            gate: OnceLock::new(),
            clock: clock::Clock::new(),
            sampler,
            counts_memory,
            shadow,
            library: Mutex::new(library),
            settings,
            flow: Arc::default(),
            notes: Mutex::default(),
            compiler: OnceLock::new(),
        }
    }

    /// Takes in what the book has gained, and drops the code that rests on what has changed.
    pub fn update(&mut self, book: &RuleBook, symbols: &mut Arc<Table>) -> Update {
        let library = self.library.get_mut().expect("no worker panics");
        let _doing = doing(Activity::Compiling);
        // With one owner, the flow is updated where it is.
        self.flow = Arc::default();
        let changed = library.update(book);
        self.flow = Arc::clone(&library.flow);
        let Table { rows: symbols, shares_leaves } = Arc::make_mut(symbols);
        *shares_leaves = library.unshareable_leaves.is_empty();
        let traits = |symbol: Symbol| Traits::of(symbol, book, &library.flow, library.settings.sizes);
        let mut has_unshared = false;
        for &symbol in &changed.symbols {
            if let Some(row) = symbols.get_mut(symbol.index()) {
                has_unshared |= std::mem::replace(row, traits(symbol)).is_shareable && !row.is_shareable;
            }
        }
        symbols.extend((symbols.len() as u32..book.symbols.count() as u32).map(Symbol).map(traits));
        if let (Some(gate), Some(Some(compiler))) = (self.gate.get_mut(), self.compiler.get()) {
            gate.describe(library, book, &changed.symbols);
            for callee in compiler.drop_outdated(&changed) {
                if let Target::Entry(symbol) = **library.target(callee) {
                    *gate.entries[symbol.index()].code.get_mut() = gate.miss;
                }
            }
        }
        Update { has_new_rules: !changed.rules.is_empty(), has_unshared }
    }

    /// For a caller that is the only worker.
    pub fn with_library<T>(&self, look: impl FnOnce(&mut Library) -> T) -> T {
        look(&mut lock(&self.library))
    }

    /// None if another worker is using it.
    pub fn try_library<T>(&self, look: impl FnOnce(&mut Library) -> T) -> Option<T> {
        Some(look(&mut *self.library.try_lock().ok()?))
    }

    /// Tells the profile something, before the next function is compiled.
    pub fn observe(&self, note: impl FnOnce(&mut Profile) + Send + 'static) {
        match self.library.try_lock() {
            Ok(mut library) => note(&mut library.profile),
            Err(_) => lock(&self.notes).push(Box::new(note)),
        }
    }

    pub fn rule(&self, book: &RuleBook, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        self.try_library(|library| library.rule(book, a, b))
            .unwrap_or_else(|| Planned::of(book, &self.flow, self.settings, [a, b]))
    }

    fn compiler(&self) -> &Compiler {
        self.compiler.get().and_then(Option::as_ref).expect("machine code has a compiler")
    }

    /// The operation that machine code names by this number.
    pub fn source(&self, number: usize) -> Source {
        self.compiler().source(number)
    }

    /// The same for a snapshot. Its net is arranged.
    pub fn exit(&self, book: &RuleBook, number: usize) -> Exit {
        let exit = self.compiler().exit(number);
        exit.snapshot.arrange(book, &self.flow);
        exit
    }

    /// The same for a callee.
    pub fn called(&self, book: &RuleBook, callee: Callee) -> Called {
        let (target, slot) = self.compiler().callee(callee);
        let snapshot = unstarted(book, &target);
        snapshot.arrange(book, &self.flow);
        Called { target, snapshot, slot }
    }

    /// Compiles the entry of a symbol, unless it has code. Returns false if this machine runs none.
    pub fn open_entry(&self, book: &RuleBook, services: Services, symbol: Symbol, credit: Credit) -> bool {
        let _doing = doing(Activity::Compiling);
        let callee = self.try_library(|library| {
            let services = Services { shadow: self.shadow, ..services };
            let new =
                || Compiler::new(services, self.counts_memory, self.settings.weighs, self.sampler.clone());
            let compiler = self.compiler.get_or_init(new).as_ref()?;
            self.gate.get_or_init(|| {
                let Services { link_stub: link, miss_stub: miss, .. } = compiler.services;
                let mut gate = Gate { enter: compiler.enter, link, entries: Vec::new(), miss };
                gate.describe(library, book, &[]);
                gate
            });
            Some(library.callee(Target::Entry(symbol)))
        });
        callee.flatten().into_iter().for_each(|callee| self.improve(book, callee, 0, credit));
        callee != Some(None)
    }

    /// Compiles a callee that has no code. One that has gets new code once there is news, and it has lost as
    /// much time as compiling takes. `loss` is in interpreted steps. Either needs credit.
    pub fn improve(&self, book: &RuleBook, callee: Callee, loss: u64, credit: Credit) {
        let compiler = self.compiler();
        let draft = self.try_library(|library| {
            std::mem::take(&mut *lock(&self.notes)).into_iter().for_each(|note| note(&mut library.profile));
            compiler
                .is_due(callee, library.profile.news, loss, credit)
                .then(|| (Instant::now(), compiler.draft(library, book, callee)))
        });
        let Some((start, draft)) = draft.flatten() else { return };
        let target = Arc::clone(&draft.target);
        if let (Some(code), &Target::Entry(symbol), Some(gate)) =
            (compiler.finish(draft, book), &*target, self.gate.get())
        {
            gate.entries[symbol.index()].code.store(code, Release);
        }
        self.clock.leave_out(start);
    }
}
