//! Runs statements and shows what comes of them: the part that files and the prompt share.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use reknit::Engine;
use reknit::internal::{Activity, Event, Interpreter, Reduction, System, describe_notice, new_engine};
use reknit_core::{RuleBook, Span, Stop};
use reknit_front::{Action, Diagnostic, Sources, Statement};

use super::data::Files;
use super::progress::Progress;
use super::settings::{MemoryLimit, Settings};
use super::signals::CtrlC;
use super::simulation::{Simulation, Table};
use super::{Done, Failure, output, stats};

pub struct Runner<'a> {
    pub interpreter: Interpreter,
    pub out: BufWriter<Stdout>,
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
        Runner::on(Interpreter::new(new_engine(settings.engine, &options), &options, book), settings, ctrl_c)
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
        let (line, kills) = (progress.clone(), ctrl_c.switch());
        let observer = move |activity| match activity {
            Activity::Shows => line.finish(),
            Activity::Blocks | Activity::Resumes => kills(activity == Activity::Blocks),
        };
        let system = System::new(settings.arguments.clone(), interpreter.options().max_memory, observer);
        interpreter.outside = Some(Arc::new(system));
        Runner {
            memory_limit: settings.memory_limit(interpreter.options()),
            interpreter,
            out: BufWriter::with_capacity(64 << 10, io::stdout()),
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

    fn run_program(&mut self, statements: Vec<Statement>, sources: &Sources, files: &Files) -> Done {
        files.read(&mut self.interpreter)?;
        let last_net = statements.iter().rposition(|next| matches!(next.action, Action::Net { .. }));
        let ran = statements.into_iter().enumerate().try_for_each(|(index, statement)| {
            self.interpreter.reclaims = Some(index) < last_net;
            self.run(statement, sources)
        });
        let ran = ran.and_then(|()| Ok(self.out.flush()?));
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

    pub fn run(&mut self, statement: Statement, sources: &Sources) -> Done {
        let event = if matches!(statement.action, Action::Net { .. }) {
            // What has been printed is seen during a long reduction, and outlives a kill.
            self.out.flush()?;
            self.listen(sources, statement.span);
            self.progress.start();
            let event = self.ctrl_c.caught(|| self.interpreter.execute(statement, &mut self.out));
            self.progress.finish();
            self.interpreter.outside.iter().try_for_each(|outside| outside.flush())?;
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
        self.warn(sources)?;
        if self.interpreter.take_interrupt() { Err(Failure::Interrupted) } else { Ok(()) }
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
        output::report(sources, diagnostics);
        Ok(flushed?)
    }

    fn reduced(&mut self, reduction: &Reduction, sources: &Sources) -> Done {
        if let Some(format) = self.settings.stats {
            output::note(&stats::line(format, reduction, sources));
        }
        let table = self.tables.as_ref().and_then(|tables| tables.try_recv().ok());
        match &reduction.stop {
            None => self.finished(reduction, table),
            Some(stop) => self.stopped(stop, sources),
        }
    }

    fn finished(&mut self, reduction: &Reduction, table: Option<Table>) -> Done {
        if let Some(table) = &table {
            table.write_csv(&self.interpreter.book.symbols, &mut BufWriter::new(io::stderr()))?;
        }
        if self.settings.shows_counts {
            let (count, seconds) = (reduction.stats.interactions, reduction.elapsed.as_secs_f64());
            let agents = table.map_or(String::new(), |table| format!(", {} agents", table.agents));
            writeln!(self.out, "({count} interactions, {seconds:.2} sec{agents})")?;
        }
        if self.shows_memory {
            self.interpreter.print_memory(&mut self.out)?;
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
            Stop::Interrupted => (error, Failure::Interrupted),
            Stop::Interactions => {
                let limit = self.settings.max_interactions.unwrap_or_default();
                (
                    error.with_help(format!("if the net does end, raise `--max-interactions {limit}`")),
                    Failure::Limit,
                )
            }
            Stop::Memory(census) => {
                let made = if census.is_empty() { "nodes or pairs" } else { "these" };
                let limit = match self.memory_limit {
                    MemoryLimit::Given => ", or raise `--max-memory`",
                    MemoryLimit::AboveAvailable => "; `--max-memory` is above what the system has available",
                    MemoryLimit::Default => {
                        "; the limit follows from the memory available, and `--max-memory` sets another"
                    }
                };
                (
                    error.with_help(format!("look for a rule that never stops making {made}{limit}")),
                    Failure::Limit,
                )
            }
        };
        self.report(sources, &[error])?;
        Err(failure)
    }
}
