//! Compiles functions and puts them in their slots. Calls go through those, so that code can be compiled late,
//! and replaced while it runs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Release;

use reknit_codegen::{Backend, Linker, Services, Stub};
use reknit_core::{RuleBook, Symbol};
use reknit_ir::{Callee, Library, Source};
use rustc_hash::FxHashMap;

use super::Exit;
use super::pages::Pages;

/// The [size](reknit_ir::Function::size) of the small function that `Tuning::hot` speaks of.
const SMALL_FUNCTION: u64 = 40;

/// The last try at a function.
struct Version {
    /// [`Function::rules`](reknit_ir::Function::rules).
    rules: Vec<[Symbol; 2]>,
    size: u64,
    /// The profile's count of news then.
    news: u64,
    /// The time lost since, in interpreted steps.
    loss: u64,
}

/// The slots, and the numbers of the function that is being compiled.
struct Links {
    slots: FxHashMap<Callee, Arc<AtomicU64>>,
    miss: u64,
    first_source: u32,
    first_residue: u32,
}

pub(super) struct Compiler {
    pub enter: u64,
    pub sources: Vec<Source>,
    pub exits: Vec<Exit>,
    backend: Backend,
    pages: Pages,
    links: Links,
    versions: FxHashMap<Callee, Version>,
}

impl Links {
    fn get(&mut self, callee: Callee) -> &Arc<AtomicU64> {
        self.slots.entry(callee).or_insert_with(|| Arc::new(AtomicU64::new(self.miss)))
    }
}

impl Linker for Links {
    fn slot(&mut self, callee: Callee) -> u64 {
        Arc::as_ptr(self.get(callee)).expose_provenance() as u64
    }

    fn first_source(&self) -> u32 {
        self.first_source
    }

    fn first_residue(&self) -> u32 {
        self.first_residue
    }
}

/// Whether a new rule may change what a look-up of this pair found.
fn overturns(new: [Symbol; 2], old: [Symbol; 2]) -> bool {
    let is_either =
        |[a, b]: [Symbol; 2], [c, d]: [Symbol; 2]| a == c && (b == d || b == Symbol::ANY || d == Symbol::ANY);
    let turn = |[a, b]: [Symbol; 2]| [[a, b], [b, a]].into_iter().filter(|pair| pair[0] != Symbol::ANY);
    turn(new).any(|new| turn(old).any(|old| is_either(new, old)))
}

/// Adds to the file in which `perf` looks for the names of generated code, or to one beside it.
fn tell_perf(extension: &str, text: &str) -> std::io::Result<()> {
    use std::io::Write;
    let path = format!("/tmp/perf-{}.{extension}", std::process::id());
    writeln!(std::fs::File::options().create(true).append(true).open(path)?, "{text}")
}

impl Compiler {
    /// In `services`, the stubs that keep every register still have the addresses of their C functions.
    pub fn new(services: Services, counts_memory: bool, weighs: bool) -> Option<Compiler> {
        let (mut backend, mut pages) = (Backend::new(counts_memory)?, Pages::default());
        backend.services = services;
        let mut install = |backend: &mut Backend, stub: Stub| pages.install(&backend.stub(stub)?.bytes);
        backend.services.pause_stub = install(&mut backend, Stub::Pause)?;
        backend.services.miss_stub = install(&mut backend, Stub::Miss)?;
        backend.services.bail_stub = install(&mut backend, Stub::Bail)?;
        backend.services.link_stub = install(&mut backend, Stub::Link)?;
        backend.services.refill_stub = install(&mut backend, Stub::Preserving(services.refill_stub))?;
        backend.services.settle_stub = install(&mut backend, Stub::Preserving(services.settle_stub))?;
        backend.services.freeze_stub = install(&mut backend, Stub::Preserving(services.freeze_stub))?;
        backend.services.erase_stub = install(&mut backend, Stub::Preserving(services.erase_stub))?;
        if weighs {
            backend.services.release_stub = install(&mut backend, Stub::Preserving(services.release_stub))?;
        } else {
            let Services { freeze_stub, erase_stub, .. } = backend.services;
            backend.services.freeze_stub = install(&mut backend, Stub::Freeze(freeze_stub))?;
            backend.services.erase_stub = install(&mut backend, Stub::Drop(erase_stub))?;
            // The two differ only in what they count.
            backend.services.release_stub = backend.services.erase_stub;
        }
        let enter = install(&mut backend, Stub::Enter)?;
        let links = Links {
            slots: FxHashMap::default(),
            miss: backend.services.miss_stub,
            first_source: 0,
            first_residue: 0,
        };
        Some(Compiler {
            enter,
            sources: Vec::new(),
            exits: Vec::new(),
            backend,
            pages,
            links,
            versions: FxHashMap::default(),
        })
    }

    pub fn services(&self) -> Services {
        self.backend.services
    }

    pub fn size(&self) -> u64 {
        self.versions.values().map(|version| version.size).sum()
    }

    pub fn slot(&mut self, callee: Callee) -> &Arc<AtomicU64> {
        self.links.get(callee)
    }

    /// Takes away the code that rests on the rules for these pairs. Returns whose it was.
    pub fn drop_outdated(&mut self, changed: &[[Symbol; 2]]) -> Vec<Callee> {
        let is_outdated = |_: &Callee, version: &mut Version| {
            changed.iter().any(|&new| version.rules.iter().any(|&old| overturns(new, old)))
        };
        let outdated: Vec<Callee> = self.versions.extract_if(is_outdated).map(|(callee, _)| callee).collect();
        outdated.iter().for_each(|callee| self.links.slots[callee].store(self.links.miss, Release));
        outdated
    }

    /// Adds to the callee's loss, and says whether to compile it.
    pub fn is_due(&mut self, callee: Callee, news: u64, loss: u64, hot: u64) -> bool {
        self.versions.get_mut(&callee).is_none_or(|version| {
            version.loss += loss;
            loss > 0 && news > version.news && version.loss * SMALL_FUNCTION >= version.size * hot
        })
    }

    /// Returns the new code, unless the function is too large or the system refuses.
    pub fn compile(&mut self, library: &mut Library, book: &RuleBook, callee: Callee) -> Option<u64> {
        let mut function = reknit_ir::compile(library, book, callee);
        let (rules, size) = (std::mem::take(&mut function.rules), function.size() as u64);
        self.versions.insert(callee, Version { rules, size, news: library.profile.news, loss: 0 });
        let slot = Arc::clone(self.links.get(callee));
        (self.links.first_source, self.links.first_residue) =
            (self.sources.len() as u32, self.exits.len() as u32);
        let code = self.backend.function(&function, &book.symbols, &mut self.links)?;
        let address = self.pages.install(&code.bytes)?;
        if cfg!(feature = "perf-map") {
            let name = library.name(callee, &book.symbols);
            tell_perf("map", &format!("{address:x} {:x} {name}", code.bytes.len())).ok();
            tell_perf("ir", &function.print(library, &book.symbols)).ok();
        }
        self.sources.extend(function.sources);
        self.exits.extend(function.residues.into_iter().map(|residue| Exit { callee, residue }));
        slot.store(address, Release);
        Some(address)
    }
}
