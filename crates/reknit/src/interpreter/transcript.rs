//! A whole program on a given engine, with everything captured, for tests, the fuzzer and the playground.
//! It may print, but has no input and no files.

use std::io::Write;
use std::sync::Arc;

use reknit_core::{Engine, Options, Stats, Stop};
use reknit_front::{Diagnostic, Program, compile};

use super::outside::{Captured, Printer};
use super::{Event, Interpreter};

/// What a run printed and counted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transcript {
    /// Standard output.
    pub output: String,
    /// Warnings and errors, as standard error would show them.
    pub errors: String,
    /// One entry for each net statement, also the one that stopped.
    pub nets: Vec<Stats>,
    /// Why the last net stopped, if it did.
    pub stop: Option<Stop>,
    /// The exit status of `reknit run`.
    pub status: u8,
}

impl Transcript {
    /// The interactions of all nets.
    pub fn interactions(&self) -> u64 {
        self.nets.iter().map(|stats| stats.interactions).sum()
    }
}

/// Checks and runs a text, which messages call `input`. `options` are those of the engine, and
/// `max_interactions` is for all nets together.
pub fn run_text(
    text: &str,
    engine: Box<dyn Engine>,
    options: &Options,
    max_interactions: Option<u64>,
) -> Transcript {
    match compile(text) {
        Ok(program) => run_program(&program, engine, options, max_interactions),
        Err(errors) => Transcript { errors, status: 1, ..Transcript::default() },
    }
}

/// Runs a checked program until it ends or fails.
pub fn run_program(
    program: &Program,
    engine: Box<dyn Engine>,
    options: &Options,
    max_interactions: Option<u64>,
) -> Transcript {
    let mut output = Vec::new();
    let (transcript, diagnostics) =
        stream_program(program, engine, options, max_interactions, &mut output, None);
    let errors = program.front.sources().render_all(&[&program.warnings[..], &diagnostics].concat(), false);
    Transcript { output: String::from_utf8_lossy(&output).into_owned(), errors, ..transcript }
}

/// The same, but the output goes to `out` as it comes, and the messages of the run are left as data.
/// What a net prints goes there once the net has ended, or else to the `printer` at once.
pub fn stream_program(
    program: &Program,
    engine: Box<dyn Engine>,
    options: &Options,
    max_interactions: Option<u64>,
    out: &mut dyn Write,
    printer: Option<Printer>,
) -> (Transcript, Vec<Diagnostic>) {
    let mut interpreter = Interpreter::new(engine, options, program.book.clone());
    let captured = Arc::new(Captured::new(printer));
    interpreter.budget = max_interactions;
    interpreter.outside = Some(captured.clone());
    let (mut transcript, mut diagnostics) = (Transcript::default(), Vec::new());
    for statement in &program.statements {
        match interpreter.execute(statement.clone(), out) {
            Ok(Event::Reduced(reduction)) => {
                transcript.nets.push(reduction.stats);
                if let Some(Stop::Exit(status)) = reduction.stop {
                    (transcript.status, transcript.stop) = (status, reduction.stop);
                } else if let Some(stop) = reduction.stop {
                    diagnostics.push(interpreter.describe(&stop, options.max_memory));
                    transcript.status = if matches!(stop, Stop::Fault(_)) { 1 } else { 3 };
                    transcript.stop = Some(stop);
                }
            }
            Ok(Event::Warned(warnings)) => diagnostics.extend(warnings),
            Ok(Event::Full(error)) => {
                diagnostics.push(error);
                transcript.status = 3;
            }
            Ok(Event::NotUnary(error)) => {
                diagnostics.push(error);
                transcript.status = 1;
            }
            _ => {}
        }
        diagnostics.extend(interpreter.take_warnings());
        let written = out.write_all(captured.take().as_bytes()).and_then(|()| out.flush());
        if written.is_err() || transcript.status != 0 || transcript.stop.is_some() {
            break;
        }
    }
    if transcript.status == 0 && transcript.stop.is_none() {
        interpreter.end_program();
    }
    diagnostics.extend(interpreter.take_warnings());
    (transcript, diagnostics)
}
