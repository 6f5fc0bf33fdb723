//! Runs statements and shows what comes of them: the part that files and the prompt share.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::Arc;

use reknit::internal::{Event, Interpreter, Reduction, describe_stop};
use reknit_core::{RuleBook, Stop};
use reknit_front::{Action, Diagnostic, Sources, Statement};

use super::progress::Progress;
use super::settings::Settings;
use super::signals::CtrlC;
use super::{Done, Failure, output, stats};

pub struct Runner<'a> {
    pub interpreter: Interpreter,
    pub out: BufWriter<Stdout>,
    /// Whether each net is followed by Inpla's `(N interactions, T sec)`.
    pub shows_counts: bool,
    /// Whether each net is followed by the answer to `memstat;`.
    pub shows_memory: bool,
    /// Whether `exit;` has been reached.
    pub has_exited: bool,
    settings: &'a Settings,
    ctrl_c: &'a CtrlC,
    progress: Progress,
}

impl<'a> Runner<'a> {
    pub fn new(settings: &'a Settings, book: RuleBook, ctrl_c: &'a CtrlC) -> Runner<'a> {
        let mut interpreter = settings.interpreter(book);
        interpreter.control = Arc::clone(&ctrl_c.control);
        let (out, progress) =
            (BufWriter::with_capacity(64 << 10, io::stdout()), Progress::new(&ctrl_c.control));
        Runner {
            interpreter,
            out,
            shows_counts: false,
            shows_memory: false,
            has_exited: false,
            settings,
            ctrl_c,
            progress,
        }
    }

    pub fn run_all(&mut self, statements: Vec<Statement>, sources: &Sources) -> Done {
        statements.into_iter().try_for_each(|statement| self.run(statement, sources))
    }

    pub fn run(&mut self, statement: Statement, sources: &Sources) -> Done {
        let event = if matches!(statement.action, Action::Net { .. }) {
            // What has been printed is seen during a long reduction, and outlives a kill.
            self.out.flush()?;
            self.progress.start();
            let event = self.ctrl_c.caught(|| self.interpreter.execute(statement, &mut self.out));
            self.progress.finish();
            event?
        } else {
            self.interpreter.execute(statement, &mut self.out)?
        };
        match event {
            Event::Done | Event::Interrupted => {}
            Event::Exit => self.has_exited = true,
            Event::Reduced(reduction) => self.reduced(&reduction, sources)?,
            Event::Cut => {
                self.out.flush()?;
                output::note("(a long list was cut: `full NAME` prints all of it)\n");
            }
            Event::Warned(warnings) => self.report(sources, &warnings)?,
            Event::NotUnary(error) => return self.report(sources, &[error]).and(Err(Failure::Reported)),
        }
        if self.interpreter.take_interrupt() { Err(Failure::Interrupted) } else { Ok(()) }
    }

    /// Ends the process without taking the heap apart.
    pub fn exit(mut self, done: Done) -> ! {
        let flushed = self.out.flush().map_err(Failure::from);
        super::exit(done.and(flushed))
    }

    fn report(&mut self, sources: &Sources, diagnostics: &[Diagnostic]) -> Done {
        let flushed = self.out.flush();
        output::report(sources, diagnostics);
        Ok(flushed?)
    }

    fn reduced(&mut self, reduction: &Reduction, sources: &Sources) -> Done {
        if let Some(format) = self.settings.stats {
            output::note(&stats::line(format, reduction, sources));
        }
        let Some(stop) = &reduction.stop else {
            if self.shows_counts {
                let (count, seconds) = (reduction.stats.interactions, reduction.elapsed.as_secs_f64());
                writeln!(self.out, "({count} interactions, {seconds:.2} sec)")?;
            }
            if self.shows_memory {
                self.interpreter.print_memory(&mut self.out)?;
            }
            return Ok(());
        };
        let max_memory = self.interpreter.options().max_memory;
        let error = describe_stop(stop, &self.interpreter.book, reduction.span, max_memory);
        let (error, failure) = match stop {
            Stop::Fault(_) => (error, Failure::Reported),
            Stop::Interrupted => (error, Failure::Interrupted),
            Stop::Interactions => {
                let limit = self.settings.max_interactions.unwrap_or_default();
                (
                    error.with_help(format!("if the net does end, raise `--max-interactions {limit}`")),
                    Failure::Limit,
                )
            }
            Stop::Memory(_) if self.settings.has_memory_limit() => (
                error.with_help("look for a rule that never stops making these, or raise `--max-memory`"),
                Failure::Limit,
            ),
            Stop::Memory(_) => {
                let help = "look for a rule that never stops making these; the limit follows from the memory \
                            available, and `--max-memory` sets another";
                (error.with_help(help), Failure::Limit)
            }
        };
        self.report(sources, &[error])?;
        Err(failure)
    }
}
