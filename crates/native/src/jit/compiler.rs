//! Compiles functions and puts them in their slots. Calls go through those, so that code can be compiled late,
//! and replaced while it runs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Release;

use reknit_codegen::{Backend, Linker, Services, Stub};
use reknit_core::RuleBook;
use reknit_ir::{Callee, Changes, Credit, Library, Premise, Provenance, Source, Word};
use rustc_hash::FxHashMap;

use super::Exit;
use super::pages::Pages;
use crate::sampler::{Activity, Piece, Sampler, doing};

/// The last try at a function.
struct Version {
    premises: Vec<Premise>,
    size: u64,
    /// The profile's count of news then.
    news: u64,
    /// The time lost since, in interpreted steps.
    loss: u64,
}

/// The slots, and the numbers of the function that is being compiled.
struct Links {
    slots: FxHashMap<Callee, Arc<AtomicU64>>,
    tables: Vec<Box<[Word]>>,
    miss: u64,
    first_source: u32,
    first_snapshot: u32,
}

pub(super) struct Compiler {
    pub enter: u64,
    pub sources: Vec<Source>,
    pub exits: Vec<Exit>,
    backend: Backend,
    pages: Pages,
    links: Links,
    versions: FxHashMap<Callee, Version>,
    /// The sizes of all versions that were ever compiled.
    spent: u64,
    sampler: Option<Sampler>,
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

    fn table(&mut self, words: Box<[Word]>) -> u64 {
        self.tables.push(words);
        self.tables[self.tables.len() - 1].as_ptr().expose_provenance() as u64
    }

    fn first_source(&self) -> u32 {
        self.first_source
    }

    fn first_snapshot(&self) -> u32 {
        self.first_snapshot
    }
}

/// Adds to the file in which `perf` looks for the names of generated code, or to one beside it.
fn tell_perf(extension: &str, text: &str) -> std::io::Result<()> {
    use std::io::Write;
    let path = format!("/tmp/perf-{}.{extension}", std::process::id());
    writeln!(std::fs::File::options().create(true).append(true).open(path)?, "{text}")
}

impl Compiler {
    /// In `services`, the stubs that keep every register still have the addresses of their C functions.
    pub fn new(
        services: Services,
        counts_memory: bool,
        weighs: bool,
        sampler: Option<Sampler>,
    ) -> Option<Compiler> {
        let (mut backend, mut pages) = (Backend::new(counts_memory)?, Pages::default());
        backend.services = services;
        let mut install = |backend: &mut Backend, stub: Stub| {
            let bytes = backend.stub(stub)?.bytes;
            let address = pages.install(&bytes)?;
            let piece = || match stub {
                Stub::Enter => Piece::Entrance,
                Stub::Freeze(_) => Piece::Stub(Activity::Copying),
                Stub::Drop(_) => Piece::Stub(Activity::Dropping),
                Stub::Preserving(service)
                    if [services.erase_stub, services.release_stub].contains(&service) =>
                {
                    Piece::Stub(Activity::Dropping)
                }
                Stub::Preserving(service)
                    if [services.settle_stub, services.freeze_stub].contains(&service) =>
                {
                    Piece::Stub(Activity::Copying)
                }
                _ => Piece::Stub(Activity::Runtime),
            };
            sampler
                .iter()
                .for_each(|sampler| sampler.note_code(address..address + bytes.len() as u64, piece()));
            Some(address)
        };
        backend.services.pause_stub = install(&mut backend, Stub::Pause)?;
        backend.services.miss_stub = install(&mut backend, Stub::Miss)?;
        backend.services.bail_stub = install(&mut backend, Stub::Bail)?;
        backend.services.link_stub = install(&mut backend, Stub::Link)?;
        backend.services.refill_stub = install(&mut backend, Stub::Preserving(services.refill_stub))?;
        backend.services.settle_stub = install(&mut backend, Stub::Preserving(services.settle_stub))?;
        backend.services.freeze_stub = install(&mut backend, Stub::Preserving(services.freeze_stub))?;
        backend.services.erase_stub = install(&mut backend, Stub::Preserving(services.erase_stub))?;
        backend.services.element_stub = install(&mut backend, Stub::Preserving(services.element_stub))?;
        backend.services.box_stub = install(&mut backend, Stub::Preserving(services.box_stub))?;
        backend.services.unbox_stub = install(&mut backend, Stub::Preserving(services.unbox_stub))?;
        backend.services.read_box_stub = install(&mut backend, Stub::Preserving(services.read_box_stub))?;
        backend.services.element_any_stub = backend.services.element_stub;
        backend.services.erase_any_stub = backend.services.erase_stub;
        backend.services.freeze_any_stub = backend.services.freeze_stub;
        if weighs {
            backend.services.release_stub = install(&mut backend, Stub::Preserving(services.release_stub))?;
        } else {
            let Services { freeze_stub, erase_stub, .. } = backend.services;
            backend.services.freeze_stub = install(&mut backend, Stub::Freeze(freeze_stub))?;
            backend.services.erase_stub = install(&mut backend, Stub::Drop(erase_stub))?;
            // The two differ only in what they count.
            backend.services.release_stub = backend.services.erase_stub;
            // The runtime's copy is the one that counts allocations, and tells the sampler.
            if !counts_memory && sampler.is_none() {
                let general = backend.services.element_stub;
                backend.services.element_stub = install(&mut backend, Stub::Fork(general))?;
            }
        }
        let enter = install(&mut backend, Stub::Enter)?;
        let links = Links {
            slots: FxHashMap::default(),
            tables: Vec::new(),
            miss: backend.services.miss_stub,
            first_source: 0,
            first_snapshot: 0,
        };
        Some(Compiler {
            enter,
            sources: Vec::new(),
            exits: Vec::new(),
            backend,
            pages,
            links,
            versions: FxHashMap::default(),
            spent: 0,
            sampler,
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

    /// Takes away the code that rests on what has changed. Returns whose it was.
    pub fn drop_outdated(&mut self, changes: &Changes) -> Vec<Callee> {
        let is_outdated = |_: &Callee, version: &mut Version| {
            let overturns = |&new| version.premises.iter().any(|old| old.is_overturned_by(new));
            changes.has_other_leaves || changes.rules.iter().any(overturns)
        };
        let outdated: Vec<Callee> = self.versions.extract_if(is_outdated).map(|(callee, _)| callee).collect();
        outdated.iter().for_each(|callee| self.links.slots[callee].store(self.links.miss, Release));
        outdated
    }

    /// Adds to the callee's loss, and says whether to compile it.
    pub fn is_due(&mut self, callee: Callee, news: u64, loss: u64, credit: Credit) -> bool {
        let is_wanted = self.versions.get_mut(&callee).is_none_or(|version| {
            version.loss += loss;
            loss > 0 && news > version.news && version.loss >= credit.price(version.size)
        });
        is_wanted && credit.outlasts(self.spent)
    }

    /// Returns the new code, unless the function is too large or the system refuses.
    pub fn compile(&mut self, library: &mut Library, book: &RuleBook, callee: Callee) -> Option<u64> {
        let _doing = doing(Activity::Compiling);
        let mut function = reknit_ir::compile(library, book, callee);
        let (premises, size) = (std::mem::take(&mut function.premises), function.size() as u64);
        self.spent += size;
        self.versions.insert(callee, Version { premises, size, news: library.profile.news, loss: 0 });
        let slot = Arc::clone(self.links.get(callee));
        (self.links.first_source, self.links.first_snapshot) =
            (self.sources.len() as u32, self.exits.len() as u32);
        let code = self.backend.function(&function, &book.symbols, &mut self.links)?;
        let address = self.pages.install(&code.bytes)?;
        if cfg!(feature = "perf-map") {
            let name = library.name(callee, &book.symbols);
            tell_perf("map", &format!("{address:x} {:x} {name}", code.bytes.len())).ok();
            tell_perf("ir", &function.print(library, &book.symbols)).ok();
            tell_perf("code", &String::from_iter(code.bytes.iter().map(|byte| format!("{byte:02x}")))).ok();
        }
        let agent = library.target(callee).symbol();
        if let Some((sampler, agent)) = self.sampler.as_ref().zip(agent) {
            let starts = [(0, Provenance::default())].into_iter().chain(code.provenances);
            let map =
                starts.map(|(offset, last)| (offset, function.provenances.chain(agent, last))).collect();
            sampler.note_code(address..address + code.bytes.len() as u64, Piece::Function(map));
        }
        self.sources.extend(function.sources);
        self.exits.extend(function.snapshots.into_iter().map(|snapshot| Exit { callee, agent, snapshot }));
        slot.store(address, Release);
        Some(address)
    }
}
