//! A library: functions that C calls, on terms in a buffer of the caller's.

mod bound;
mod contract;
mod direct;
mod entry;
mod frames;
mod interface;

use std::collections::BTreeSet;

use bound::Bytes;
use contract::Contracts;
pub use direct::sure_error;
use entry::Entry;
use frames::Frames;
use interface::Interface;
use reknit_analysis::inplace::Footprint;
use reknit_core::{RuleBook, Span, Symbol};
use reknit_front::{Diagnostic, Program};

use crate::compile::{Code, Expectations};
use crate::options::Options;
use crate::primitives::works_on_texts;
use crate::reachable::{Reachable, made};
use crate::text::{harmless, runtime};
use crate::unit::{Runtime, Unit};

/// A library's arrays have chunks of 16 ports, since its buffer must have room for a last one that is nearly empty.
const SMALL_CHUNK_BITS: u32 = 4;

/// What a library is made of.
#[derive(Clone, Debug)]
pub struct LibraryFiles {
    /// The C file, which needs no other.
    pub source: String,
    /// Its header.
    pub header: String,
    /// Why the header has no macro for the size of the buffer, if it has none.
    pub unbounded: Option<String>,
}

/// Why there is no library.
#[derive(Clone, Debug)]
pub enum Refusal {
    /// What is wrong with the name of an entry.
    Name(String),
    /// An entry can reach what needs an operating system.
    Unsupported(Box<Diagnostic>),
}

/// The error for a primitive of `text` or `io`, if one is reachable.
fn unsupported(program: &Program, book: &RuleBook, reachable: &Reachable) -> Option<Diagnostic> {
    let symbol = *reachable
        .symbols
        .iter()
        .find(|&&symbol| book.symbols.ruleless(symbol).is_some_and(works_on_texts))?;
    let nodes = reachable.rules.values().flat_map(|rule| &rule.branches).flat_map(|net| &net.nodes);
    let places = nodes.filter(|node| node.symbol == symbol && node.span != Span::NONE).map(|node| node.span);
    let place = places.min_by_key(|&span| program.front.is_standard(span)).unwrap_or(Span::NONE);
    let help = "a library has no input, output or formatting; do that in C, or build a program";
    let error = Diagnostic::error(place, format!("a library cannot use `{}`", book.symbols.name(symbol)));
    Some(error.with_label("an entry can come here").with_help(help))
}

/// The prover follows the rules for integers only. Those are the rules for floats too, unless there is a wildcard,
/// or a rule for each kind.
fn tells_floats_apart(book: &RuleBook, reachable: &Reachable) -> bool {
    let has_both = |symbol: Symbol| {
        [Symbol::INT, Symbol::FLOAT].iter().all(|&kind| book.written(symbol, kind).is_some())
    };
    reachable.has(Symbol::FLOAT)
        && reachable
            .symbols
            .iter()
            .any(|&symbol| has_both(symbol) || book.written(symbol, Symbol::ANY).is_some())
}

/// The library for the agents with these names, under the rules at the end of the program. Its own names start
/// with `prefix`.
pub fn library(
    program: &Program,
    names: &[String],
    prefix: &str,
    options: Options,
) -> Result<LibraryFiles, Refusal> {
    let (book, mut entries) = (&program.final_book(), Vec::<Entry>::new());
    for name in names {
        let entry = Entry::of(program, book, name).map_err(Refusal::Name)?;
        entries
            .extend(entries.iter().all(|other| other.call.function != entry.call.function).then_some(entry));
    }
    let is_common = |symbol: &Symbol| entries.iter().all(|entry| entry.call.alphabet.contains(symbol));
    // No caller can have a function value that a standard module makes for itself.
    let made_in = |is_standard: bool| -> BTreeSet<Symbol> {
        let rules = book.rules().iter().filter(|rule| program.front.is_standard(rule.span) == is_standard);
        rules.flat_map(|rule| &rule.branches).flat_map(made).collect()
    };
    let internal = &made_in(true) - &made_in(false);
    let is_private =
        |symbol: &Symbol| internal.contains(symbol) && book.symbols.name(*symbol).starts_with('%');
    let alphabet: Vec<Symbol> =
        book.symbols.iter().filter(|own| is_common(own) && !is_private(own)).collect();
    let roots: Vec<Symbol> =
        entries.iter().map(|entry| entry.call.function).chain(alphabet.iter().copied()).collect();
    let contracts = Contracts::of(program, book, &entries, &alphabet);
    let kept = contracts.as_ref().and_then(|contracts| contracts.as_ref().ok());
    let book = kept.map_or(book, |contracts| &contracts.book);
    let reachable = Reachable::of(book, roots.iter().copied());

    if let Some(error) = unsupported(program, book, &reachable) {
        return Err(Refusal::Unsupported(Box::new(error)));
    }
    for entry in
        entries.iter_mut().filter(|entry| entry.footprint.is_some() && tells_floats_apart(book, &reachable))
    {
        entry.footprint = None;
        entry.excuse =
            "a rule may treat a float otherwise than an integer, and the proof follows only integers"
                .to_owned();
    }
    let has_floats = reachable.has(Symbol::FLOAT);
    let footprints = entries.iter().map(|entry| entry.footprint.as_ref().filter(|_| !has_floats));
    let footprints: Option<Vec<&Footprint>> = footprints.collect();
    let expectations = |resumes: bool| match &footprints {
        Some(footprints) => Expectations {
            is_exact: true,
            resumes,
            ..Expectations::new(footprints.iter().flat_map(|footprint| footprint.pairs()))
        },
        None => Expectations::of(&reachable),
    };
    let (hopeful, general) = (expectations(false), expectations(true));
    let compile = |expectations| Code::whole(book, expectations, &roots);
    let direct = footprints.as_ref().and_then(|footprints| {
        let results: BTreeSet<Symbol> = footprints.iter().flat_map(|footprint| footprint.results()).collect();
        let code = compile(&hopeful);
        let depth =
            direct::depth(&code, &|_| true).filter(|_| direct::is_complete(&code, &alphabet, &results))?;
        Some((code, Some(depth)))
    });
    // Direct code that a verdict has given may keep the contracts too.
    let also_kept = kept.filter(|contracts| {
        direct.as_ref().is_some_and(|(code, _)| contracts.depth(code, &alphabet).is_some())
    });
    let promised =
        kept.filter(|_| direct.is_none()).map(|contracts| (contracts, contracts.expectations(&reachable)));
    let (kept, by_contract) = Option::unzip(promised.as_ref().and_then(|(contracts, expectations)| {
        // The inputs are data, and no data acts.
        let code = Code::whole(book, expectations, &roots[..entries.len()]);
        let depth = contracts.depth(&code, &alphabet);
        let is_kept =
            depth.is_some() || (contracts.need_a_stack() && contracts.are_kept_by(&code, &alphabet));
        is_kept.then_some((*contracts, (code, depth)))
    }));
    let (mut code, depth) = direct.or(by_contract).unwrap_or_else(|| (compile(&general), None));

    let runtime = if depth.is_some() { Runtime::Direct } else { Runtime::Library };
    let mut unit = Unit::new(runtime, book, None);
    unit.has_floats = has_floats;
    unit.has_arrays = reachable.has(Symbol::ARRAY);
    unit.chunk_bits = SMALL_CHUNK_BITS;
    unit.add_epoch(&mut code, &reachable);
    let frames = Frames::of(&code, &unit, depth);
    let by_verdict = Bytes::of(&code, &unit, &entries, &alphabet, &frames);
    let tight =
        kept.or(also_kept).map(|contracts| contracts.bytes(&code, &unit, &entries, &alphabet, &frames));
    let (bytes, shallow) = match (tight, depth) {
        (Some(tight), Some(_)) => {
            let is_as_good = |own: &Bytes| also_kept.is_some() && own.per_node == tight.per_node;
            (Ok(by_verdict.ok().filter(is_as_good).unwrap_or(tight)), None)
        }
        (shallow, _) => (by_verdict, shallow),
    };
    let bytes = bytes.map_err(|excuse| match &contracts {
        Some(Err(reason)) => reason.clone(),
        Some(Ok(contracts)) if contracts.need_a_stack() => {
            let rest = shallow.as_ref().map_or("", |_| "; there is one for calls that stay on the C stack");
            format!("its contract allows any stack{rest}")
        }
        Some(Ok(_)) => {
            "its code leaves a step to the runtime, which takes wires; `reknit explain` may say which"
                .to_owned()
        }
        None => excuse,
    });
    let interface = Interface::new(prefix, book, &unit, &entries, &alphabet);
    let origin = harmless(program.front.sources().file(0).map_or("", |file| &file.name));
    let header = interface.header(&origin, &bytes, shallow.as_ref(), &frames);
    let mut settings = options.settings();
    settings.push(("RK_STATE_WORDS", bound::state_words(&unit).to_string()));
    settings.extend(depth.is_none().then(|| ("RK_DEPTH", format!("{}_DEPTH", interface.macros))));
    let source =
        [&header, "\n", &unit.text(&settings), runtime!("library"), &interface.definitions()].concat();
    Ok(LibraryFiles { source, header, unbounded: bytes.err() })
}
