//! Compiles functions and puts them in their slots.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

use reknit_codegen::{Backend, Linker, Services, Stub};
use reknit_core::{RuleBook, Symbol};
use reknit_ir::{Callee, Library, Profile, Source};
use rustc_hash::FxHashMap;

use super::Slot;
use super::pages::Pages;

/// A function whose frame has more bytes is not used, so that a quantum's stack has a bound.
pub(crate) const MAX_FRAME: usize = 2048;

pub(super) struct Compiler {
    pub enter: u64,
    pub sources: Vec<Source>,
    backend: Backend,
    pages: Pages,
    slots: FxHashMap<Callee, Arc<Slot>>,
    /// The partners that the last try at each function knew of.
    tried: FxHashMap<Callee, Vec<Symbol>>,
}

struct Linking<'a> {
    slots: &'a mut FxHashMap<Callee, Arc<Slot>>,
    library: &'a mut Library,
    book: &'a RuleBook,
    miss: u64,
    callee: Callee,
    first_source: u32,
}

impl Linker for Linking<'_> {
    fn slot(&mut self, callee: Callee) -> u64 {
        let new = || {
            Slot::new(callee, callee.symbol().map(|own| self.library.signature(self.book, own)), self.miss)
        };
        self.slots.entry(callee).or_insert_with(new).address()
    }

    fn has_code(&self, callee: Callee) -> bool {
        callee == self.callee || self.slots[&callee].target.code.load(Relaxed) != self.miss
    }

    fn version(&self) -> u64 {
        self.slots[&self.callee].version.load(Relaxed) + 1
    }

    fn first_source(&self) -> u32 {
        self.first_source
    }
}

impl Compiler {
    pub fn new(services: Services, counts_memory: bool) -> Option<Compiler> {
        let (mut backend, mut pages) = (Backend::new(counts_memory)?, Pages::default());
        let link = Slot::new(Callee::Link, None, 0);
        backend.services = Services { link_slot: link.address(), ..services };
        let mut install = |backend: &mut Backend, stub: Stub| {
            pages.install(&backend.stub(stub)?.bytes, || format!("{stub:?}"))
        };
        backend.services.miss_stub = install(&mut backend, Stub::Miss)?;
        backend.services.refill_stub = install(&mut backend, Stub::Refill)?;
        backend.services.fill_stub = install(&mut backend, Stub::Fill)?;
        link.target.code.store(install(&mut backend, Stub::Link)?, Release);
        let enter = install(&mut backend, Stub::Enter)?;
        let slots = [(Callee::Link, link)].into_iter().collect();
        Some(Compiler { enter, sources: Vec::new(), backend, pages, slots, tried: FxHashMap::default() })
    }

    pub fn miss_stub(&self) -> u64 {
        self.backend.services.miss_stub
    }

    /// Compiles the function unless nothing new is known of it. Returns its code, if it has any now.
    pub fn improve(
        &mut self,
        library: &mut Library,
        book: &RuleBook,
        profile: &dyn Profile,
        callee: Callee,
    ) -> Option<u64> {
        let mut partners =
            if let Callee::Agent(symbol) = callee { profile.partners(symbol) } else { Vec::new() };
        if self.tried.get(&callee).is_none_or(|tried| partners.iter().any(|partner| !tried.contains(partner)))
        {
            let function = reknit_ir::compile(library, book, profile, callee);
            partners.extend(&function.partners);
            self.tried.insert(callee, partners);
            let (miss, first_source) = (self.miss_stub(), self.sources.len() as u32);
            let mut linking = Linking { slots: &mut self.slots, library, book, miss, callee, first_source };
            linking.slot(callee);
            let code = self.backend.function(&function, &book.symbols, &mut linking);
            if let Some(code) = code.filter(|code| code.frame <= MAX_FRAME)
                && let Some(address) = self.pages.install(&code.bytes, || callee.name(&book.symbols))
            {
                self.sources.extend(function.sources);
                // In this order, so that whoever sees the version also finds its code.
                self.slots[&callee].target.code.store(address, Release);
                self.slots[&callee].version.fetch_add(1, Release);
                if let Callee::Block(symbol) = callee {
                    self.slots[&Callee::Agent(symbol)].target.block.store(address, Release);
                }
            }
        }
        Some(self.slots[&callee].target.code.load(Relaxed)).filter(|&code| code != self.miss_stub())
    }
}
