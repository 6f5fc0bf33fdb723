//! One text with the files that it uses: checked as a whole, and accepted or refused as a whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use reknit_core::{Rule, Span, Symbols};
use reknit_syntax::ast::StatementKind;
use reknit_syntax::{Diagnostic, Parser, Sources, decode};

use crate::check::{Checker, Known, Provenance};
use crate::{Action, Checked, Statement};

/// The most bytes in one file or text.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;
/// The most files that are being read at once, each used by the one before it.
pub const MAX_USE_DEPTH: usize = 100;
/// The most `use` statements that one text carries out. A few files that each use the next one twice
/// would otherwise take for ever.
pub const MAX_USES: usize = 10_000;

const TOO_LARGE: &str = "the text is larger than 1 GiB";

/// Adds a file to the sources and returns its number.
pub(crate) fn read(sources: &mut Sources, path: &Path) -> io::Result<u32> {
    let file = File::open(path)?;
    let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, TOO_LARGE);
    let size = file.metadata()?.len();
    if size > MAX_SOURCE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize)?;
    // A pipe or a device states no size.
    if file.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_SOURCE_BYTES {
        return Err(too_large());
    }
    let (text, encoding) = decode(bytes);
    Ok(sources.add(&path.to_string_lossy(), text, encoding))
}

pub(crate) struct Loader<'a> {
    sources: &'a mut Sources,
    known: &'a mut Known,
    symbols: &'a mut Symbols,
    statements: Vec<Statement>,
    diagnostics: Vec<Diagnostic>,
    /// The files being read, outermost first: as they were found, and canonical.
    open: Vec<(PathBuf, PathBuf)>,
    uses: usize,
    /// The number of the text that uses the others.
    main: u32,
    /// Whether that text was typed at a prompt.
    pub is_typed: bool,
    defined: Vec<(Arc<Rule>, Provenance)>,
}

impl<'a> Loader<'a> {
    pub fn new(sources: &'a mut Sources, known: &'a mut Known, symbols: &'a mut Symbols) -> Loader<'a> {
        Loader {
            sources,
            known,
            symbols,
            statements: Vec::new(),
            diagnostics: Vec::new(),
            open: Vec::new(),
            uses: 0,
            main: 0,
            is_typed: false,
            defined: Vec::new(),
        }
    }

    pub fn run(mut self, file: u32, path: Option<&Path>) -> Checked {
        let mark = self.known.mark(self.symbols);
        self.open.extend(path.map(|path| (path.to_owned(), canonical(path))));
        self.main = file;
        self.text(file);
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            self.known.roll_back(mark, self.symbols);
            self.statements.clear();
        } else {
            self.diagnostics.extend(self.known.settle_percents(mark, self.symbols));
            for (rule, from) in self.defined {
                self.diagnostics.extend(self.known.define(&rule, from, self.symbols));
            }
        }
        Checked { file, statements: self.statements, diagnostics: self.diagnostics }
    }

    fn text(&mut self, file: u32) {
        let Some(text) = self.sources.file(file).map(|source| Arc::clone(&source.text)) else { return };
        if text.len() > MAX_SOURCE_BYTES {
            self.diagnostics.push(Diagnostic::error(Span::NONE, TOO_LARGE).with_help("split it into files"));
            return;
        }
        for parsed in Parser::new(&text, file) {
            match parsed {
                Err(diagnostic) => self.diagnostics.push(diagnostic),
                Ok(statement) => match &statement.kind {
                    StatementKind::Use(name, span) => {
                        if let Err(error) = self.include(Path::new(name), *span) {
                            self.diagnostics.push(*error);
                        }
                    }
                    _ => {
                        let checker = Checker::new(&text, &statement.items, self.known, self.symbols);
                        let (action, diagnostics) = checker.statement(&statement);
                        self.diagnostics.extend(diagnostics);
                        match &action {
                            Some(Action::Rule { rule, .. }) => {
                                self.defined.push((Arc::clone(rule), self.provenance(file)))
                            }
                            Some(Action::Net { .. }) => self.known.nets += 1,
                            _ => {}
                        }
                        self.statements
                            .extend(action.map(|action| Statement { action, span: statement.span }));
                    }
                },
            }
            if self.statements.last().is_some_and(|last| last.action == Action::Exit) {
                return;
            }
        }
    }

    fn provenance(&self, file: u32) -> Provenance {
        let path = self.open.last().map(|(_, canonical)| canonical.as_path().into());
        let is_typed = self.is_typed && file == self.main;
        Provenance { file, path, text: self.main, nets: self.known.nets, is_typed }
    }

    fn include(&mut self, name: &Path, span: Span) -> Result<(), Box<Diagnostic>> {
        let refuse = |message: String, help: &str| Box::new(Diagnostic::error(span, message).with_help(help));
        self.uses += 1;
        if self.uses > MAX_USES {
            let error = refuse(format!("more than {MAX_USES} files are used"), "use each file once");
            return if self.uses == MAX_USES + 1 { Err(error) } else { Ok(()) };
        }
        let shown = name.to_string_lossy().escape_debug().to_string();
        let beside = self.open.last().and_then(|(path, _)| path.parent()).map(|folder| folder.join(name));
        let Some(path) = [Some(name.to_owned()), beside].into_iter().flatten().find(|path| path.is_file())
        else {
            let help = "`use` looks in the working directory, then beside the file that holds it";
            return Err(refuse(format!("cannot find the file `{shown}`"), help));
        };
        let identity = canonical(&path);
        if let Some(first) = self.open.iter().position(|(_, open)| *open == identity) {
            let cycle = self.open[first..].iter().map(|(path, _)| path).chain([&path]);
            let cycle: Vec<_> = cycle.map(|path| path.to_string_lossy()).collect();
            let help = format!("break the cycle: {}", cycle.join(" uses "));
            return Err(refuse(format!("`{shown}` uses itself"), &help));
        }
        if self.open.len() == MAX_USE_DEPTH {
            let message = format!("`use` is nested more than {MAX_USE_DEPTH} deep");
            return Err(refuse(message, "use the files one after another, from one file"));
        }
        let file = read(self.sources, &path)
            .map_err(|error| refuse(format!("cannot read `{shown}`: {error}"), "check the file"))?;
        self.open.push((path, identity));
        self.text(file);
        self.open.pop();
        Ok(())
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
