//! Rules, names and a net that live from call to call.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use reknit_core::{MAX_PORTS, MAX_SYMBOLS, RuleBook, Span, Stop};
use reknit_front::{Checked, Diagnostic, Front, Statement};

use super::convert::{self, MAX_PARTS};
use super::host;
use crate::engine::new_engine;
use crate::interpreter::print::{Head, Tree};
use crate::interpreter::{Event, Interpreter, Reduction, System};
use crate::{Config, Error, ErrorKind, Report, Stats, Term};

/// Rules, names and a net, with an engine of their own.
///
/// Sessions share nothing, and one can be moved to another thread. Dropping it frees its heap and its
/// generated code.
///
/// When a net fails or is stopped, the names that it made or used are dropped, and so are the pairs
/// that have not run. The rules, and the other names with their terms, stay.
pub struct Session {
    interpreter: Interpreter,
    front: Front,
    max_interactions: Option<u64>,
}

/// Stops a [`Session`] from another thread.
///
/// ```
/// use reknit::{ErrorKind, Session};
///
/// let mut session = Session::new();
/// let interrupter = session.interrupter();
/// std::thread::spawn(move || interrupter.interrupt());
/// let error = session.load("spin() >< Z => spin() ~ Z; spin() ~ Z;").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Interrupted);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Ends the running call of `load`, `load_file` or `reduce`, or else the next one, with
    /// [`ErrorKind::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Session {
    /// A session with the default [`Config`].
    pub fn new() -> Session {
        Session::with_config(Config::new())
    }

    /// A session with no rules but the built-in ones, and no names.
    pub fn with_config(config: Config) -> Session {
        let options = config.options();
        let mut interpreter =
            Interpreter::new(new_engine(config.engine, &options), &options, RuleBook::default());
        if config.effects {
            let interrupt = Arc::clone(&interpreter.control.interrupt);
            interpreter.outside =
                Some(Arc::new(System::new(config.arguments, options.max_memory, interrupt)));
        }
        let mut front = Front::default();
        front.review_by(reknit_types::review);
        front.keep_trees();
        Session { interpreter, front, max_interactions: None }
    }

    /// Sets a constant for the texts loaded from now on, as `-d` does: it wins over a `const`.
    pub fn set_constant(&mut self, name: &str, value: i64) -> Result<(), Error> {
        self.front.set_constant(name, value).map_err(|message| self.error(ErrorKind::Invalid, message))
    }

    /// Defines an agent by a closure. With two inputs it is called as `r << name(a, b)` or `@name(a, b)`.
    ///
    /// The closure gets its inputs once they are closed terms, and gives a closed term. It may be called on any of
    /// the session's threads, in any order. If it fails or panics, the net ends with [`ErrorKind::Host`]. A later
    /// definition replaces an earlier one.
    ///
    /// ```
    /// use reknit::{Session, Term};
    ///
    /// let mut session = Session::new();
    /// session.define("shout", 1, |inputs| Ok(Term::text(&inputs[0].as_text().ok_or("no text")?.to_uppercase())))?;
    /// session.load(r#"r << shout("hey");"#)?;
    /// assert_eq!(session.take("r"), Some(Term::text("HEY")));
    /// # Ok::<(), reknit::Error>(())
    /// ```
    pub fn define(
        &mut self,
        name: &str,
        inputs: usize,
        function: impl Fn(&[Term]) -> Result<Term, Box<dyn std::error::Error + Send + Sync>>
        + Send
        + Sync
        + 'static,
    ) -> Result<(), Error> {
        let (max_ports, book) = (self.max_ports(), &mut self.interpreter.book);
        let is_taken = |symbol: reknit_core::Symbol| {
            let is_standard =
                book.symbols.primitive(symbol).is_some_and(|primitive| !primitive.name().is_empty());
            is_standard || symbol.is_builtin() || !book.partners(symbol).is_empty()
        };
        let flaw = if !reknit_front::is_agent_name(name) {
            format!("`{name}` cannot name an agent")
        } else if !(1..=MAX_PORTS).contains(&inputs) {
            format!("a host function has from 1 to {MAX_PORTS} inputs; for none, pass it `()`")
        } else if book.symbols.find(name, inputs).is_some_and(is_taken) {
            format!("`{name}` is built in or has rules")
        } else if book
            .symbols
            .add_primitive(
                name,
                host::primitive(inputs, function, self.interpreter.promises.clone(), max_ports),
            )
            .is_err()
        {
            format!("there are more than {MAX_SYMBOLS} symbols")
        } else {
            return Ok(());
        };
        Err(self.error(ErrorKind::Invalid, flaw))
    }

    /// Limits the interactions of each later call. At first there is no limit.
    ///
    /// ```
    /// use reknit::{ErrorKind, Session};
    ///
    /// let mut session = Session::new();
    /// session.set_max_interactions(Some(1000));
    /// let error = session.load("spin() >< Z => spin() ~ Z; spin() ~ Z;").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::InteractionLimit);
    /// ```
    pub fn set_max_interactions(&mut self, limit: Option<u64>) {
        self.max_interactions = limit;
    }

    /// A handle with which another thread can stop this session's calls.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::clone(&self.interpreter.control.interrupt))
    }

    /// Checks a text and runs its statements: rules, nets and commands. `use` in it reads files, and
    /// `exit` only ends the text.
    ///
    /// ```
    /// let mut session = reknit::Session::new();
    /// let report = session.load("double(r) >< (int n) => r ~ 2 * n; x << double(21); x;")?;
    /// assert_eq!((report.output.as_str(), report.nets[0].interactions), ("42\n", 1));
    /// # Ok::<(), reknit::Error>(())
    /// ```
    pub fn load(&mut self, text: &str) -> Result<Report, Error> {
        let checked = self.front.load_text("<text>", text, &mut self.interpreter.book.symbols);
        self.run(checked)
    }

    /// The same as [`load`](Session::load), for a file.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<Report, Error> {
        let path = path.as_ref();
        match self.front.load_file(path, &mut self.interpreter.book.symbols) {
            Ok(checked) => self.run(checked),
            Err(error) => Err(self.error(ErrorKind::Io, format!("cannot read {}: {error}", path.display()))),
        }
    }

    /// Adds the net of these equations, each `left ~ right`, and reduces.
    ///
    /// A name that occurs once is joined to the session's name of that spelling, which uses it up; if
    /// there is none, it becomes one.
    ///
    /// ```
    /// use reknit::{Session, Term};
    ///
    /// let mut session = Session::new();
    /// let append = Term::agent("Append", [Term::name("both"), Term::list([3])]);
    /// session.reduce([(append, Term::list([1, 2]))])?;
    /// assert_eq!(session.take("both"), Some(Term::list([1, 2, 3])));
    /// assert_eq!(session.get("both"), None);
    /// # Ok::<(), reknit::Error>(())
    /// ```
    pub fn reduce(&mut self, equations: impl IntoIterator<Item = (Term, Term)>) -> Result<Stats, Error> {
        self.check_interrupt()?;
        let links = Vec::from_iter(equations);
        if !convert::fits(&links, self.max_ports().min(MAX_PARTS)) {
            return Err(self.error(ErrorKind::MemoryLimit, "the net is too large to load".to_owned()));
        }
        let (net, free) = convert::to_net(&links, &mut self.interpreter.book.symbols)
            .map_err(|message| self.error(ErrorKind::Invalid, message))?;
        drop(links);
        self.interpreter.budget = self.max_interactions;
        let reduction = self.interpreter.reduce(net, &free, Span::NONE);
        let stats = Stats::of(&reduction);
        self.check_stop(&reduction)
            .map_err(|error| error.after(Report { nets: vec![stats], ..Report::default() }))?;
        Ok(stats)
    }

    /// A copy of the term that a name holds; none if there is no such name or nothing has reached it. It is
    /// none too if the copy is too large, which [`try_get`](Session::try_get) tells apart.
    pub fn get(&mut self, name: &str) -> Option<Term> {
        self.try_get(name).ok()?
    }

    /// The same as [`get`](Session::get), but a copy that is too large is an [`ErrorKind::MemoryLimit`].
    ///
    /// That takes lists or arrays which share their ends in the net, and would pass the limit on memory if
    /// they did not. Whatever else the net shares, the copy shares too.
    pub fn try_get(&mut self, name: &str) -> Result<Option<Term>, Error> {
        let max_ports = self.max_ports();
        let Some(mut view) = self.interpreter.view_name(name) else { return Ok(None) };
        let root = view.root();
        if matches!(view.head(root), Head::Open(_)) {
            return Ok(None);
        }
        let term = convert::read(&mut view, root, |ports| ports <= max_ports);
        term.map(Some).ok_or_else(|| self.no_room(&format!("copying `{name}`")))
    }

    /// The same as [`get`](Session::get), but a term that is returned is freed in the session, with its
    /// name and the names in it.
    pub fn take(&mut self, name: &str) -> Option<Term> {
        let term = self.get(name)?;
        self.interpreter.free(name, Span::NONE).ok().map(|()| term)
    }

    /// The live names, oldest first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.interpreter.names()
    }

    /// The ports of the largest term that fits in memory.
    fn max_ports(&self) -> u64 {
        self.interpreter.options().max_memory.map_or(u64::MAX, |bytes| bytes / 8)
    }

    fn no_room(&self, doing: &str) -> Error {
        Error::new(ErrorKind::MemoryLimit, &self.render(&self.interpreter.no_room(Span::NONE, doing)))
    }

    fn run(&mut self, checked: Checked) -> Result<Report, Error> {
        if checked.has_errors() {
            return Err(Error::new(
                ErrorKind::Invalid,
                &self.front.sources().render_all(&checked.diagnostics, false),
            ));
        }
        let warnings = checked.diagnostics.iter().map(|warning| self.render(warning)).collect();
        let (mut report, mut output) = (Report { warnings, ..Report::default() }, Vec::new());
        self.interpreter.budget = self.max_interactions;
        let done =
            checked.statements.into_iter().try_for_each(|next| self.execute(next, &mut output, &mut report));
        if done.is_ok() {
            self.interpreter.end_call();
        }
        let warnings = self.interpreter.take_warnings();
        report.warnings.extend(warnings.iter().map(|warning| self.render(warning)));
        report.output = String::from_utf8(output).expect("only whole texts are written");
        match done {
            Ok(()) => Ok(report),
            Err(error) => Err(error.after(report)),
        }
    }

    fn execute(
        &mut self,
        statement: Statement,
        output: &mut Vec<u8>,
        report: &mut Report,
    ) -> Result<(), Error> {
        self.check_interrupt()?;
        let mut output = Kept { most: self.interpreter.spare_bytes(), bytes: output };
        match self.interpreter.execute(statement, &mut output).map_err(|_| self.no_room("printing"))? {
            Event::Full(error) => return Err(Error::new(ErrorKind::MemoryLimit, &self.render(&error))),
            Event::Reduced(reduction) => {
                report.nets.push(Stats::of(&reduction));
                self.check_stop(&reduction)?;
            }
            Event::Warned(warnings) => {
                report.warnings.extend(warnings.iter().map(|warning| self.render(warning)))
            }
            Event::NotUnary(error) => return Err(Error::new(ErrorKind::NotUnary, &self.render(&error))),
            Event::Interrupted => self.check_interrupt()?,
            Event::Done | Event::Cut | Event::Exit => {}
        }
        Ok(())
    }

    fn check_interrupt(&self) -> Result<(), Error> {
        if self.interpreter.take_interrupt() {
            return Err(self.error(ErrorKind::Interrupted, "interrupted".to_owned()));
        }
        Ok(())
    }

    fn check_stop(&mut self, reduction: &Reduction) -> Result<(), Error> {
        let flushed = self.interpreter.outside.as_ref().map_or(Ok(()), |outside| outside.flush());
        let Some(stop) = &reduction.stop else {
            return flushed.map_err(|error| {
                self.error(ErrorKind::Primitive, format!("cannot write the output: {error}"))
            });
        };
        if *stop == Stop::Interrupted {
            self.interpreter.take_interrupt();
        }
        self.interpreter.recover();
        let max_memory = self.interpreter.options().max_memory;
        let error = self.interpreter.describe(stop, max_memory);
        Err(Error::of_stop(stop, &self.interpreter.book.symbols, &self.render(&error)))
    }

    fn render(&self, diagnostic: &Diagnostic) -> String {
        self.front.sources().render(diagnostic, false)
    }

    fn error(&self, kind: ErrorKind, message: String) -> Error {
        Error::new(kind, &self.render(&Diagnostic::error(Span::NONE, message)))
    }
}

/// What a call has printed. It counts against the limit on memory.
struct Kept<'a> {
    bytes: &'a mut Vec<u8>,
    most: u64,
}

impl Write for Kept<'_> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if (self.bytes.len() + text.len()) as u64 > self.most {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.bytes.try_reserve(text.len())?;
        self.bytes.write(text)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("names", &Vec::from_iter(self.names())).finish_non_exhaustive()
    }
}
