//! Compiles functions and puts them in their slots. Calls go through those, so that code can be compiled late,
//! and replaced while it runs.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Release;
use std::sync::{Arc, Mutex};

use reknit_codegen::{Backend, Linker, Services, Stub};
use reknit_core::RuleBook;
use reknit_ir::{Callee, Changes, Credit, Function, Library, Premise, Provenance, Source, Target, Word};
use rustc_hash::FxHashMap;

use super::Exit;
use super::pages::Pages;
use crate::sampler::{Activity, Piece, Sampler, doing};
use crate::sync::lock;

/// The last try at a function.
struct Version {
    premises: Vec<Premise>,
    size: u64,
    /// The profile's count of news then.
    news: u64,
    /// The time lost since, in interpreted steps.
    loss: u64,
}

/// What code refers to, by number or by address. Its lock is only held for a look or an entry.
#[derive(Default)]
struct Directory {
    /// By callee.
    callees: Vec<(Arc<Target>, Arc<AtomicU64>)>,
    tables: Vec<Box<[Word]>>,
    sources: Vec<Source>,
    exits: Vec<Exit>,
    versions: FxHashMap<Callee, Version>,
    /// The sizes of all versions that were ever compiled.
    spent: u64,
}

/// A function that has its numbers, and no machine code yet.
pub(super) struct Draft<'a> {
    pub target: Arc<Target>,
    callee: Callee,
    function: Function,
    links: Links<'a>,
    /// For `perf`.
    name: Option<String>,
}

struct Links<'a> {
    directory: &'a Mutex<Directory>,
    first_source: u32,
    first_snapshot: u32,
}

pub(super) struct Compiler {
    pub enter: u64,
    pub services: Services,
    counts_memory: bool,
    /// Those that are not in use. Workers that compile at the same time have one each.
    backends: Mutex<Vec<Backend>>,
    pages: Mutex<Pages>,
    directory: Mutex<Directory>,
    sampler: Option<Sampler>,
}

impl Linker for Links<'_> {
    fn slot(&mut self, callee: Callee) -> u64 {
        Arc::as_ptr(&lock(self.directory).callees[callee.0 as usize].1).expose_provenance() as u64
    }

    fn table(&mut self, words: Box<[Word]>) -> u64 {
        let tables = &mut lock(self.directory).tables;
        tables.push(words);
        tables[tables.len() - 1].as_ptr().expose_provenance() as u64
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
        Some(Compiler {
            enter,
            services: backend.services,
            counts_memory,
            backends: Mutex::new(vec![backend]),
            pages: Mutex::new(pages),
            directory: Mutex::default(),
            sampler,
        })
    }

    pub fn source(&self, number: usize) -> Source {
        lock(&self.directory).sources[number].clone()
    }

    pub fn exit(&self, number: usize) -> Exit {
        lock(&self.directory).exits[number].clone()
    }

    /// What a number stands for, and its slot.
    pub fn callee(&self, callee: Callee) -> (Arc<Target>, Arc<AtomicU64>) {
        lock(&self.directory).callees[callee.0 as usize].clone()
    }

    /// Takes away the code that rests on what has changed. Returns whose it was.
    pub fn drop_outdated(&self, changes: &Changes) -> Vec<Callee> {
        let is_outdated = |_: &Callee, version: &mut Version| {
            let overturns = |&new| version.premises.iter().any(|old| old.is_overturned_by(new));
            changes.has_other_leaves || changes.rules.iter().any(overturns)
        };
        let Directory { versions, callees, .. } = &mut *lock(&self.directory);
        let outdated: Vec<Callee> = versions.extract_if(is_outdated).map(|(callee, _)| callee).collect();
        outdated
            .iter()
            .for_each(|callee| callees[callee.0 as usize].1.store(self.services.miss_stub, Release));
        outdated
    }

    /// Adds to the callee's loss, and says whether to compile it.
    pub fn is_due(&self, callee: Callee, news: u64, loss: u64, credit: Credit) -> bool {
        let mut directory = lock(&self.directory);
        let is_wanted = directory.versions.get_mut(&callee).is_none_or(|version| {
            version.loss += loss;
            loss > 0 && news > version.news && version.loss >= credit.price(version.size)
        });
        is_wanted && credit.outlasts(directory.spent)
    }

    /// The part of compiling that needs the library.
    pub fn draft(&self, library: &mut Library, book: &RuleBook, callee: Callee) -> Draft<'_> {
        let _doing = doing(Activity::Compiling);
        let mut function = reknit_ir::compile(library, book, callee);
        let name = cfg!(feature = "perf-map").then(|| {
            tell_perf("ir", &function.print(library, &book.symbols)).ok();
            library.name(callee, &book.symbols)
        });
        let (mut premises, size) = (std::mem::take(&mut function.premises), function.size() as u64);
        let (target, directory) = (Arc::clone(library.target(callee)), &mut *lock(&self.directory));
        directory.spent += size;
        // The slot may keep an earlier version, if this one fails or another worker finishes that one later.
        premises.extend(directory.versions.remove(&callee).into_iter().flat_map(|earlier| earlier.premises));
        premises.sort_unstable();
        premises.dedup();
        directory.versions.insert(callee, Version { premises, size, news: library.profile.news, loss: 0 });
        let new = &library.targets()[directory.callees.len()..];
        let empty_slot = || Arc::new(AtomicU64::new(self.services.miss_stub));
        directory.callees.extend(new.iter().map(|target| (Arc::clone(target), empty_slot())));
        let (first_source, first_snapshot) = (directory.sources.len() as u32, directory.exits.len() as u32);
        let exit = |snapshot| Exit { callee, agent: target.symbol(), snapshot };
        directory.sources.extend_from_slice(&function.sources);
        directory.exits.extend(function.snapshots.iter().cloned().map(exit));
        let links = Links { directory: &self.directory, first_source, first_snapshot };
        Draft { target, callee, function, links, name }
    }

    /// Returns the new code, unless the function is too large or the system refuses.
    pub fn finish(&self, draft: Draft, book: &RuleBook) -> Option<u64> {
        let _doing = doing(Activity::Compiling);
        let Draft { target, callee, function, mut links, name } = draft;
        let spare = lock(&self.backends).pop();
        let mut backend = spare.or_else(|| Backend::new(self.counts_memory))?;
        backend.services = self.services;
        let code = backend.function(&function, &book.symbols, &mut links);
        lock(&self.backends).push(backend);
        let code = code?;
        let address = lock(&self.pages).install(&code.bytes)?;
        if let Some(name) = name {
            tell_perf("map", &format!("{address:x} {:x} {name}", code.bytes.len())).ok();
            tell_perf("code", &String::from_iter(code.bytes.iter().map(|byte| format!("{byte:02x}")))).ok();
        }
        if let Some((sampler, agent)) = self.sampler.as_ref().zip(target.symbol()) {
            let starts = [(0, Provenance::default())].into_iter().chain(code.provenances);
            let map =
                starts.map(|(offset, last)| (offset, function.provenances.chain(agent, last))).collect();
            sampler.note_code(address..address + code.bytes.len() as u64, Piece::Function(map));
        }
        self.callee(callee).1.store(address, Release);
        Some(address)
    }
}
