//! What the playground's page calls. Each function takes a program, and answers in JSON.
//! `playground/src/protocol.ts` has the types of the answers.

mod output;
mod pictures;
mod report;

use reknit::internal::{grouped, stream_program};
use reknit_analysis::explain::{Explainer, Settings, listed, text};
use reknit_analysis::faults;
use reknit_analysis::inplace::Prover;
use reknit_core::{Layout, Options, Stop};
use reknit_front::Program;
use reknit_reference::ReferenceEngine;
use reknit_types::Rigour;
use report::{Answer, with_program, without_flags};
#[cfg(target_family = "wasm")]
use wasm_bindgen::prelude::wasm_bindgen;

/// For all the nets of one run.
const MAX_INTERACTIONS: u64 = 200_000_000;
const MAX_MEMORY: u64 = 256 << 20;

fn options() -> Options {
    Options { threads: 1, max_memory: Some(MAX_MEMORY), ..Options::default() }
}

/// The errors and warnings of `reknit check`.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn check(source: &str) -> String {
    with_program(source, |program| Answer {
        diagnostics: faults(program, Rigour::Slips),
        ..Answer::default()
    })
}

/// The signature of the function whose name is at this unit of UTF-16, or an empty body.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn signature(source: &str, at: usize) -> String {
    let before =
        char::decode_utf16(source.encode_utf16().take(at)).flatten().map(char::len_utf8).sum::<usize>();
    with_program(source, |program| {
        let found = reknit_types::signature_at(program.subject(), 0, before as u32);
        Answer { body: found.map_or(String::new(), |(_, text)| text), ..Answer::default() }
    })
}

/// Runs a program, and hands what it prints to the worker, piece by piece.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn run(source: &str) -> String {
    with_program(source, |program| {
        let engine = Box::new(ReferenceEngine::watched(options(), output::tell_progress));
        let mut out = output::Output::default();
        let printer = Some(out.printer());
        let (transcript, diagnostics) =
            stream_program(program, engine, &options(), Some(MAX_INTERACTIONS), &mut out, printer);
        let limit = match transcript.stop {
            _ if out.is_full() => " The output was cut at the playground's limit; the command line has none.",
            Some(Stop::Interactions | Stop::Memory(_)) => {
                " That is the playground's limit; the command line goes further."
            }
            _ => "",
        };
        let count = transcript.interactions();
        let work = format!("{} interaction{}", grouped(count), if count == 1 { "" } else { "s" });
        let summary = match (transcript.status, &transcript.stop) {
            _ if transcript.status == 0 || out.is_full() => format!("{work}.{limit}"),
            (status, Some(Stop::Exit(_))) => format!("The run failed with status {status} after {work}."),
            _ => format!("The run failed after {work}.{limit}"),
        };
        Answer { diagnostics, summary, ..Answer::default() }
    })
}

/// The page of `reknit trace` for the last net.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn trace(source: &str) -> String {
    with_program(source, pictures::trace)
}

/// What that page needs to follow an order such as `2,1,1` by hand.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn steer(source: &str, order: &str) -> String {
    with_program(source, |program| pictures::steer(program, order))
}

/// The SVG of `reknit draw`.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn draw(source: &str, is_plain: bool) -> String {
    with_program(source, |program| pictures::draw(program, is_plain))
}

/// A picture of the last net, and its place in the text.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn input(source: &str) -> String {
    with_program(source, pictures::input)
}

/// The reports of `reknit check --in-place` and `reknit explain`.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub fn prove(source: &str) -> String {
    with_program(source, |program: &Program| {
        let (book, sources) = (program.final_book(), program.front.sources());
        let mut prover =
            Prover::with_nets(&book, &program.statements, Layout::default()).for_own_agents(&program.front);
        let proofs = prover.prove_all();
        let explainer = Explainer::new(&book, Settings::default());
        let rules: Vec<_> = listed(&program.front).iter().map(|rule| explainer.explain(rule)).collect();
        let reuse = text(&rules, &book.symbols, sources, false);
        let verdicts: String =
            prover.summary(&proofs, sources).lines().map(|line| without_flags(line) + "\n").collect();
        Answer { body: format!("{verdicts}\n{reuse}"), ..Answer::default() }
    })
}
