//! `--emit`: the code for a rule book, as it would be if every rule were hot.

use reknit_codegen::{Backend, Linker, Services};
use reknit_core::{Options, RuleBook};
use reknit_ir::{Callee, Library, SlowPath, SlowPaths, Target};

use crate::memory::Pool;

/// The form of the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// What is inferred of each port.
    Flow,
    /// The rule IR.
    Ir,
    /// Assembly for this machine.
    Asm,
}

/// Stands for addresses in a listing, where names then replace it.
const PLACEHOLDER: u64 = 0x7e57_0000_0000;
const SERVICES: [&str; 18] = [
    "box", "unbox", "read_box", "formula", "element", "table", "pause", "bail", "refill", "settle", "link",
    "freeze", "release", "erase", "copy", "wait", "rand", "fault",
];

struct Placeholders;

impl Linker for Placeholders {
    fn slot(&mut self, callee: Callee) -> u64 {
        PLACEHOLDER + SERVICES.len() as u64 + u64::from(callee.0)
    }

    fn table(&mut self, _: Box<[reknit_ir::Word]>) -> u64 {
        address("table")
    }

    fn first_source(&self) -> u32 {
        0
    }

    fn first_snapshot(&self) -> u32 {
        0
    }
}

fn name_addresses(listing: &str, library: &Library, book: &RuleBook) -> String {
    let name = |address: u64| {
        let number = u32::try_from(address.checked_sub(PLACEHOLDER)?).ok()?;
        Some(match number.checked_sub(SERVICES.len() as u32) {
            None => SERVICES[number as usize].to_owned(),
            Some(callee) => library.name(Callee(callee), &book.symbols),
        })
    };
    let piece = |piece: &str| {
        let digits = piece.trim_end_matches(|c: char| !c.is_ascii_hexdigit());
        let named =
            digits.strip_prefix("$0x").and_then(|hex| u64::from_str_radix(hex, 16).ok()).and_then(name);
        named.map_or(piece.to_owned(), |name| format!("$<{name}>{}", &piece[digits.len()..]))
    };
    listing.split_inclusive([' ', ',']).map(piece).collect()
}

fn address(service: &str) -> u64 {
    PLACEHOLDER + SERVICES.iter().position(|&other| other == service).expect("it is listed") as u64
}

fn backend(options: &Options) -> Option<Backend> {
    let mut backend = Backend::new(options.count_memory)?;
    backend.services = Services {
        box_stub: address("box"),
        unbox_stub: address("unbox"),
        read_box_stub: address("read_box"),
        freeze_any_stub: address("freeze"),
        erase_any_stub: address("erase"),
        formula: address("formula"),
        element_stub: address("element"),
        element_any_stub: address("element"),
        pause_stub: address("pause"),
        bail_stub: address("bail"),
        refill_stub: address("refill"),
        settle_stub: address("settle"),
        link_stub: address("link"),
        freeze_stub: address("freeze"),
        release_stub: address("release"),
        erase_stub: address("erase"),
        copy: address("copy"),
        wait: address("wait"),
        rand: address("rand"),
        fault: address("fault"),
        shadow: Pool::new(None, false).geometry.distance() as u32,
        ..Services::default()
    };
    backend.lists = true;
    Some(backend)
}

fn library(book: &RuleBook, options: &Options) -> Library {
    let mut library = Library::of(book, options);
    library.settings.weighs = options.count_exactly;
    library
}

/// Where the rules would leave the fast path on any input.
pub fn foresee_slow_paths(book: &RuleBook, options: &Options) -> Vec<SlowPath> {
    let (mut library, slow_paths) = (library(book, options), SlowPaths::default());
    library.slow_paths = Some(slow_paths.clone());
    reknit_ir::compile_all(&mut library, book).for_each(drop);
    slow_paths.take()
}

/// The functions of the user's rules, and those that they call.
pub fn emit(book: &RuleBook, options: &Options, form: Emit) -> String {
    let mut library = library(book, options);
    if form == Emit::Flow {
        return library.flow.print(book);
    }
    let (functions, mut backend) = (
        Vec::from_iter(reknit_ir::compile_all(&mut library, book)),
        (form == Emit::Asm).then(|| backend(options)),
    );
    let shown =
        functions.iter().filter(|function| matches!(**library.target(function.callee), Target::Function(_)));
    let text = |function: &reknit_ir::Function| {
        let Some(backend) = &mut backend else { return function.print(&library, &book.symbols) };
        let code =
            backend.as_mut().and_then(|backend| backend.function(function, &book.symbols, &mut Placeholders));
        let name = library.name(function.callee, &book.symbols);
        match code.and_then(|code| code.listing) {
            Some(listing) => format!("{name}:\n{}", name_addresses(&listing, &library, book)),
            None => format!("{name}: interpreted on this machine\n"),
        }
    };
    shown.map(text).collect::<Vec<_>>().join("\n")
}
