//! A library: functions that C calls, on terms in a buffer of the caller's.

mod bound;
mod direct;
mod frames;
mod interface;

use std::collections::BTreeSet;

use bound::Bytes;
use frames::Frames;
use interface::Interface;
use reknit_analysis::inplace::{Call, Footprint, Prover, Verdict};
use reknit_core::{Layout, RuleBook, Symbol};
use reknit_front::Program;

use crate::Options;
use crate::cast::Cast;
use crate::compile::{Code, Outlook, new_library};
use crate::text::harmless;
use crate::unit::{Runtime, Unit, runtime};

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

/// An agent that C can call.
struct Entry {
    call: Call,
    footprint: Option<Footprint>,
    /// What to say if it has no bound.
    excuse: String,
}

impl Entry {
    fn of(program: &Program, book: &RuleBook, name: &str) -> Result<Entry, String> {
        let mut prover = Prover::with_nets(book, &program.statements, Layout::Sized)
            .for_own_agents(&program.front)
            .for_entry(name)?;
        let proofs = prover.prove_all();
        let [proof] = &proofs[..] else {
            let arities =
                proofs.iter().map(|proof| format!("`{name}/{}`", book.symbols.arity(proof.call.function)));
            return Err(format!(
                "`{name}` is more than one agent; choose {}",
                arities.collect::<Vec<_>>().join(" or ")
            ));
        };
        let summary = prover.summary(&proofs, program.front.sources());
        let verdict = summary.lines().next().unwrap_or_default();
        let excuse = match proof.verdict() {
            Verdict::NotProved => verdict.to_owned(),
            _ if proof.nodes.any_order.is_none() => {
                format!("{verdict}; built code does not follow that strategy")
            }
            _ => format!("{verdict}; but no linear bound was found for its pending work"),
        };
        Ok(Entry { call: proof.call.clone(), footprint: prover.footprint(proof), excuse })
    }
}

/// The library for the agents with these names, under the rules at the end of the program. Its own names start
/// with `prefix`. The error says what is wrong with a name.
pub fn library(
    program: &Program,
    names: &[String],
    prefix: &str,
    options: Options,
) -> Result<LibraryFiles, String> {
    let (book, mut entries) = (&program.final_book(), Vec::<Entry>::new());
    for name in names {
        let entry = Entry::of(program, book, name)?;
        entries
            .extend(entries.iter().all(|other| other.call.function != entry.call.function).then_some(entry));
    }
    let is_common = |symbol: &Symbol| entries.iter().all(|entry| entry.call.alphabet.contains(symbol));
    let alphabet: Vec<Symbol> = book.symbols.iter().filter(is_common).collect();
    let roots: Vec<Symbol> =
        entries.iter().map(|entry| entry.call.function).chain(alphabet.iter().copied()).collect();
    let cast = Cast::of(book, roots.iter().copied());

    let footprints: Option<Vec<&Footprint>> = entries.iter().map(|entry| entry.footprint.as_ref()).collect();
    let outlook = |resumes: bool| match &footprints {
        Some(footprints) => Outlook {
            is_exact: true,
            resumes,
            ..Outlook::new(footprints.iter().flat_map(|footprint| footprint.pairs()))
        },
        None => Outlook::of(&cast),
    };
    let (hopeful, general) = (outlook(false), outlook(true));
    let compile = |outlook| Code::new(book, new_library(book, true), outlook, roots.iter().copied());
    let direct = footprints.as_ref().and_then(|footprints| {
        let results: BTreeSet<Symbol> = footprints.iter().flat_map(|footprint| footprint.results()).collect();
        let code = compile(&hopeful);
        direct::depth(&code, &alphabet, &results).map(|depth| (code, Some(depth)))
    });
    let (mut code, depth) = direct.unwrap_or_else(|| (compile(&general), None));

    let runtime = if depth.is_some() { Runtime::Direct } else { Runtime::Library };
    let mut unit = Unit::new(runtime, &book.symbols, vec![false; book.symbols.count()], None);
    unit.add_era(&mut code, &cast);
    let frames = Frames::of(&code, &unit, depth);
    let bytes = Bytes::of(&code, &unit, &entries, &alphabet, &frames);
    let interface = Interface::new(prefix, book, &unit, &entries, &alphabet);
    let origin = harmless(program.front.sources().file(0).map_or("", |file| &file.name));
    let header = interface.header(&origin, &bytes, &frames);
    let mut settings = vec![
        ("RK_SEED", format!("UINT64_C({})", options.seed)),
        ("RK_STATE_WORDS", bound::state_words(&unit).to_string()),
    ];
    settings.extend(depth.is_none().then(|| ("RK_DEPTH", format!("{}_DEPTH", interface.macros))));
    let source =
        [&header, "\n", &unit.text(&settings), runtime!("library"), &interface.definitions()].concat();
    Ok(LibraryFiles { source, header, unbounded: bytes.err() })
}
