//! Runs statements and shows what comes of them: the part that files and the prompt share.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;

use reknit::Engine;
use reknit::internal::{Event, Interpreter, Output, Reduction, System, describe_notice, new_engine, send};
use reknit_core::primitive::Stream;
use reknit_core::{Options, RuleBook, Span, Stop};
use reknit_front::{Action, Diagnostic, Sources, Statement};

use super::data::Files;
use super::progress::Progress;
use super::settings::{MemoryLimit, Settings};
use super::signals::CtrlC;
use super::simulation::{Simulation, Table};
use super::{Done, Failure, output, stats};

pub struct Runner<'a> {
    pub interpreter: Interpreter,
    pub out: Output,
    /// Whether each net is followed by the answer to `memstat;`.
    pub shows_memory: bool,
    /// Whether `exit;` has been reached.
    pub has_exited: bool,
    pub settings: &'a Settings,
    ctrl_c: &'a CtrlC,
    progress: Progress,
    memory_limit: MemoryLimit,
    /// The text of the last net. The listener has all sources that had been read by then.
    listens_to: Option<u32>,
    /// Present under `-s`.
    tables: Option<Receiver<Table>>,
}

impl<'a> Runner<'a> {
    pub fn new(settings: &'a Settings, book: RuleBook, ctrl_c: &'a CtrlC) -> Runner<'a> {
        let options = settings.options(settings.engine);
        Runner::with_engine(new_engine(settings.engine, &options), &options, settings, book, ctrl_c)
    }

    /// `options` are those that the engine was made with.
    pub fn with_engine(
        engine: Box<dyn reknit_core::Engine>,
        options: &Options,
        settings: &'a Settings,
        book: RuleBook,
        ctrl_c: &'a CtrlC,
    ) -> Runner<'a> {
        Runner::on(Interpreter::new(engine, options, book), settings, ctrl_c)
    }

    /// A runner for `-s`.
    pub fn simulating(
        processors: usize,
        settings: &'a Settings,
        book: RuleBook,
        ctrl_c: &'a CtrlC,
    ) -> Runner<'a> {
        let options = settings.options(Engine::Reference);
        let (engine, tables) = Simulation::new(&options, processors);
        let interpreter = Interpreter::new(Box::new(engine), &options, book);
        Runner { tables: Some(tables), ..Runner::on(interpreter, settings, ctrl_c) }
    }

    fn on(mut interpreter: Interpreter, settings: &'a Settings, ctrl_c: &'a CtrlC) -> Runner<'a> {
        interpreter.control = Arc::clone(&ctrl_c.control);
        interpreter.budget = settings.max_interactions;
        let progress = Progress::new(&ctrl_c.control);
        let (line, interrupt) = (progress.clone(), || Arc::clone(&ctrl_c.control.interrupt));
        let system = System::new(settings.arguments.clone(), interpreter.options().max_memory, interrupt())
            .owning_the_process(move || line.finish());
        interpreter.outside = Some(Arc::new(system));
        Runner {
            memory_limit: settings.memory_limit(interpreter.options()),
            interpreter,
            out: Output::new(interrupt()),
            shows_memory: false,
            has_exited: false,
            settings,
            ctrl_c,
            progress,
            listens_to: None,
            tables: None,
        }
    }

    /// Runs a whole program and ends the process.
    pub fn run_to_exit(mut self, statements: Vec<Statement>, sources: &Sources, files: &Files) -> ! {
        let done = self.run_program(statements, sources, files);
        self.exit(done)
    }

    pub fn run_program(&mut self, statements: Vec<Statement>, sources: &Sources, files: &Files) -> Done {
        files.read(&mut self.interpreter)?;
        let last_net = statements.iter().rposition(|next| matches!(next.action, Action::Net { .. }));
        // No signal kills the process while it holds printed text.
        let ran = self.ctrl_c.caught(|| {
            let ran = statements.into_iter().enumerate().try_for_each(|(index, statement)| {
                self.interpreter.reclaims = Some(index) < last_net;
                self.run(statement, sources)
            });
            let flushed = self.out.flush();
            ran.and_then(|()| Ok(flushed?))
        });
        if self.interpreter.take_interrupt() {
            return Err(Failure::Interrupted);
        }
        if let Err(Failure::Exited(_) | Failure::ClosedPipe) = ran {
            files.note_unwritten();
        }
        ran?;
        let contents = files.contents(&mut self.interpreter);
        // What is stuck may be why a result is not whole.
        self.end(Interpreter::end_program, sources)?;
        files.write(&contents?, self.ctrl_c)
    }

    /// Shows what is stuck at the end of a program or an input.
    pub fn end(&mut self, end: fn(&mut Interpreter), sources: &Sources) -> Done {
        // The results are seen before a search of the heap, which may take a while.
        self.out.flush()?;
        end(&mut self.interpreter);
        self.warn(sources)
    }

    fn warn(&mut self, sources: &Sources) -> Done {
        match &self.interpreter.take_warnings()[..] {
            [] => Ok(()),
            warnings => self.report(sources, warnings),
        }
    }

    /// Gives the next statements all of `--max-interactions` again.
    pub fn renew_budget(&mut self) {
        self.interpreter.budget = self.settings.max_interactions;
    }

    /// Signals must be caught meanwhile.
    pub fn run(&mut self, statement: Statement, sources: &Sources) -> Done {
        let event = if matches!(statement.action, Action::Net { .. }) {
            // What has been printed is seen during a long reduction, and outlives a kill.
            self.out.flush()?;
            self.listen(sources, statement.span);
            self.progress.start();
            let event = self.interpreter.execute(statement, &mut self.out);
            self.progress.finish();
            let flushed = self.interpreter.outside.iter().try_for_each(|outside| outside.flush());
            // Ctrl-C ends the reader of a pipe too, which must not hide it.
            flushed.or_else(|error| if self.is_interrupted() { Ok(()) } else { Err(error) })?;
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
            Event::Full(error) => return self.full(error, sources),
            Event::NotUnary(error) => return self.report(sources, &[error]).and(Err(Failure::Reported)),
        }
        self.warn(sources)?;
        if self.is_interrupted() { Err(Failure::Interrupted) } else { Ok(()) }
    }

    /// The flag stays set until all is flushed, so that a full pipe holds nothing up.
    fn is_interrupted(&self) -> bool {
        self.ctrl_c.control.interrupt.load(Ordering::Relaxed)
    }

    fn full(&mut self, error: Diagnostic, sources: &Sources) -> Done {
        self.report(sources, &[error.with_help("`--max-memory` sets the limit")]).and(Err(Failure::Limit))
    }

    /// Writes to standard error. If that fails there is nowhere left to say so.
    fn note(&self, text: &str) {
        let _ = send(Stream::Errors, text.as_bytes(), &self.ctrl_c.control.interrupt);
    }

    /// Has the notices of the net at `net` shown as soon as they are given.
    fn listen(&mut self, sources: &Sources, net: Span) {
        if self.listens_to.replace(net.file) != Some(net.file) {
            let sources = sources.clone();
            self.interpreter.control.notices.listen(move |book, notice| {
                output::report(&sources, &[describe_notice(notice, book)]);
            });
        }
    }

    /// Ends the process without taking the heap apart.
    pub fn exit(mut self, done: Done) -> ! {
        let flushed = self.out.flush().map_err(Failure::from);
        super::exit(done.and(flushed))
    }

    fn report(&mut self, sources: &Sources, diagnostics: &[Diagnostic]) -> Done {
        let flushed = self.out.flush();
        if !diagnostics.is_empty() {
            self.note(&sources.render_all(diagnostics, output::has_colour(&io::stderr())));
        }
        Ok(flushed?)
    }

    fn reduced(&mut self, reduction: &Reduction, sources: &Sources) -> Done {
        if let Some(format) = self.settings.stats {
            self.note(&stats::line(format, reduction, sources));
        }
        let table = self.tables.as_ref().and_then(|tables| tables.try_recv().ok());
        match &reduction.stop {
            None => self.finished(reduction, table, sources),
            Some(stop) => self.stopped(stop, sources),
        }
    }

    fn finished(&mut self, reduction: &Reduction, table: Option<Table>, sources: &Sources) -> Done {
        if let Some(table) = &table {
            table.write_csv(&self.interpreter.book.symbols, &mut BufWriter::new(io::stderr()))?;
        }
        if self.settings.shows_counts {
            let (count, seconds) = (reduction.stats.interactions, reduction.elapsed.as_secs_f64());
            let agents = table.map_or(String::new(), |table| format!(", {} agents", table.agents));
            writeln!(self.out, "({count} interactions, {seconds:.2} sec{agents})")?;
        }
        if self.shows_memory
            && let Event::Full(error) = self.interpreter.print_memory(reduction.span, &mut self.out)?
        {
            return self.full(error, sources);
        }
        Ok(())
    }

    fn stopped(&mut self, stop: &Stop, sources: &Sources) -> Done {
        let max_memory = self
            .interpreter
            .options()
            .max_memory
            .filter(|_| self.memory_limit != MemoryLimit::AboveAvailable);
        let error = self.interpreter.describe(stop, max_memory);
        let (error, failure) = match stop {
            Stop::Exit(status) => return Err(Failure::Exited(*status)),
            Stop::Fault(_) => (error, Failure::Reported),
            Stop::Interrupted if self.ctrl_c.is_ending() => return Err(Failure::Interrupted),
            Stop::Interrupted => (error, Failure::Interrupted),
            Stop::Interactions => {
                let limit = self.settings.max_interactions.unwrap_or_default();
                (
                    error.with_help(format!("if the net does end, raise `--max-interactions {limit}`")),
                    Failure::Limit,
                )
            }
            Stop::Memory(census) => {
                let advice = match stop.greedy_primitive() {
                    Some(_) => "give it a smaller input",
                    None if census.is_empty() => "look for a rule that never stops making nodes or pairs",
                    None => "look for a rule that never stops making these",
                };
                let limit = match self.memory_limit {
                    MemoryLimit::Given => ", or raise `--max-memory`",
                    MemoryLimit::AboveAvailable => "; `--max-memory` is above what the system has available",
                    MemoryLimit::Default => {
                        "; the limit follows from the memory available, and `--max-memory` sets another"
                    }
                };
                (error.with_help(format!("{advice}{limit}")), Failure::Limit)
            }
        };
        self.report(sources, &[error])?;
        if let Stop::Fault(_) = stop {
            self.note(&self.interpreter.backtrace(sources));
        }
        Err(failure)
    }
}
