//! What `check` says of correct programs and of those with a slip, held against what a run does.

mod correct;
mod generated;
mod messages;
mod mutants;
mod slips;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use reknit_core::primitive::{Outside, Stream};
use reknit_core::{Control, Engine, Fault, Options, Port, RuleBook, Run, Stop};
use reknit_front::{Action, Diagnostic, Front, Program};
use reknit_reference::ReferenceEngine;
use reknit_types::Rigour;
use rustc_hash::FxHashMap;

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The program of a text with these constants. The error is the rendered report.
fn load(text: &str, constants: &[(&str, i64)]) -> Result<Program, String> {
    let (mut front, mut book) = (Front::default(), RuleBook::default());
    front.review_by(reknit_types::review);
    constants.iter().try_for_each(|&(name, value)| front.set_constant(name, value))?;
    let checked = front.load_text("input", text, &mut book.symbols);
    match checked.has_errors() {
        true => Err(front.sources().render_all(&checked.diagnostics, false)),
        false => Ok(Program::of(front, book, checked)),
    }
}

/// All that `check` prints.
fn check(program: &Program, rigour: Rigour) -> Vec<Diagnostic> {
    [program.warnings.clone(), reknit_analysis::faults(program, rigour)].concat()
}

fn passes_strictly(program: &Program) -> bool {
    !check(program, Rigour::Strict).iter().any(Diagnostic::is_error)
}

fn render(program: &Program, diagnostics: &[Diagnostic]) -> String {
    program.front.sources().render_all(diagnostics, false)
}

/// Whether `--strict` promises that it does not happen.
fn is_promised_against(fault: &Fault) -> bool {
    matches!(fault, Fault::NoRule(..) | Fault::NumberPair(..) | Fault::NotAnInteger { .. })
}

/// A world with a few lines of input.
#[derive(Debug)]
struct Typist(Mutex<Vec<&'static str>>);

impl Outside for Typist {
    fn print(&self, _: Stream, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn flush(&self) -> io::Result<()> {
        Ok(())
    }

    fn read(&self, _: bool) -> io::Result<Vec<u8>> {
        Ok(self.0.lock().unwrap().pop().unwrap_or_default().into())
    }

    fn read_file(&self, _: &str) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn write_file(&self, _: &str, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn arguments(&self) -> &[String] {
        &[]
    }
}

/// Runs a program for at most so many interactions. Returns how many it took, and why it stopped if it did.
fn run(program: &Program, budget: u64) -> (u64, Option<Stop>) {
    let mut engine = ReferenceEngine::new(Options { max_memory: Some(100 << 20), ..Options::default() });
    let (mut book, mut names, mut spent) = (program.book.clone(), FxHashMap::<&str, Port>::default(), 0);
    let typist = Typist(Mutex::new(vec!["To be, or not\n", "to be!\n"]));
    for statement in &program.statements {
        match &statement.action {
            Action::Rule { rule, .. } => book.define(Arc::clone(rule)),
            Action::Net { net, free } => {
                let ends = free.iter().map(|name| {
                    names.remove(&*name.text).unwrap_or_else(|| {
                        let [kept, end] = engine.open_wire().unwrap();
                        names.insert(&name.text, kept);
                        end
                    })
                });
                let ends: Vec<Port> = ends.collect();
                if let Err(stop) = engine.load(&book, net, &ends) {
                    return (spent, Some(stop));
                }
                let (control, max_interactions) = (&Control::default(), Some(budget - spent));
                let outcome = engine.reduce(
                    &book,
                    &Run { max_interactions, control, interface: &[], outside: Some(&typist) },
                );
                spent += outcome.stats.interactions;
                if outcome.stop.is_some() {
                    return (spent, outcome.stop);
                }
            }
            Action::Free(freed) => {
                freed
                    .iter()
                    .filter_map(|name| names.remove(&*name.text))
                    .for_each(|end| engine.free(&book, end));
            }
            Action::FreeAll => names.drain().for_each(|(_, end)| engine.free(&book, end)),
            _ => {}
        }
    }
    (spent, None)
}

/// The number that an environment variable has, or else the usual one.
fn setting(variable: &str, usual: usize) -> usize {
    std::env::var(variable).map_or(usual, |text| text.parse().unwrap())
}
