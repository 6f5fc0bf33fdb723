//! One text with the files that it uses: checked as a whole, and accepted or refused as a whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use reknit_core::{MAX_SYMBOLS, Mark, Rule, Span, Symbols, WrittenRule};
use reknit_syntax::ast::{self, Import, ItemKind, StatementKind};
use reknit_syntax::tokens::script_line;
use reknit_syntax::{Diagnostic, Encoding, Parser, Sources, decode};

use crate::accepted::Accepted;
use crate::contracts::{self, Contract};
use crate::matching::Provenance;
use crate::resolve;
use crate::scope::Words;
use crate::standard::{STANDARD_MODULES, StandardModule};
use crate::statement::{Action, Checked, Statement, Test};
use crate::subject::{Review, Subject};
use crate::translate::{self, Meaning};
use crate::tree::{Kind, Tree};
use crate::written::RuleSyntax;

/// The most bytes in one file or text.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;
/// The most files that are being read at once, each used by the one before it.
pub const MAX_USE_DEPTH: usize = 100;
/// The most `use` statements that one text carries out. A few files that each use the next one twice
/// would otherwise take for ever.
pub const MAX_USES: usize = 10_000;

/// With `WORD as NAME`, it makes a first line of a text, and the agent `WORD` then prints as `NAME`. So an
/// expansion prints what its program did, though no plain agent can be written `%f(k)` or `map.Empty`.
pub const PRINT_AS: &str = "// reknit prints ";

const TOO_LARGE: &str = "the text is larger than 1 GiB";

/// Adds a file to the sources and returns its number.
pub(crate) fn read(sources: &mut Sources, path: &Path) -> io::Result<u32> {
    if let Some(file) = sources.add_unsaved(path) {
        return Ok(file);
    }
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

/// How a text is read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    /// Whether it was typed at a prompt.
    pub is_typed: bool,
    /// Whether long lists are taken apart in the trees.
    pub is_whole: bool,
    pub has_tests_of_modules: bool,
    pub keeps_trees: bool,
    pub review: Option<Review>,
}

pub(crate) struct Loader<'a> {
    sources: &'a mut Sources,
    accepted: &'a mut Accepted,
    reading: Reading,
    trees: Vec<Tree>,
    tests: Vec<Test>,
    symbols: &'a mut Symbols,
    statements: Vec<Statement>,
    contracts: Vec<Contract>,
    diagnostics: Vec<Diagnostic>,
    /// The files being read, outermost first: as they were found, and canonical.
    open: Vec<(PathBuf, PathBuf)>,
    uses: usize,
    /// The number of the text that uses the others.
    main: u32,
    /// How many of the diagnostics have been seen to be no errors.
    harmless: usize,
}

impl<'a> Loader<'a> {
    pub fn new(
        sources: &'a mut Sources,
        accepted: &'a mut Accepted,
        symbols: &'a mut Symbols,
        reading: Reading,
    ) -> Loader<'a> {
        Loader {
            sources,
            accepted,
            reading,
            trees: Vec::new(),
            tests: Vec::new(),
            symbols,
            statements: Vec::new(),
            contracts: Vec::new(),
            diagnostics: Vec::new(),
            open: Vec::new(),
            uses: 0,
            main: 0,
            harmless: 0,
        }
    }

    pub fn run(mut self, file: u32, path: Option<&Path>) -> Checked {
        let mark = self.accepted.known.mark(self.symbols);
        let (written, shorthand) = (self.accepted.written.len(), self.accepted.shorthand.len());
        self.accepted.definitions.mark();
        self.open.extend(path.map(|path| (path.to_owned(), canonical(path))));
        self.main = file;
        self.text(file);
        self.translate();
        if !self.has_errors() {
            self.diagnostics.extend(self.accepted.known.unsettled_closures(mark.symbols, self.symbols));
        }
        if !self.has_errors() {
            self.diagnostics.extend(contracts::errors(
                &self.accepted.known,
                &self.accepted.contracts,
                &self.contracts,
                &self.statements,
                self.symbols,
            ));
        }
        if !self.has_errors() {
            self.review();
        }
        if self.has_errors() {
            self.accepted.known.roll_back(mark, self.symbols);
            self.accepted.definitions.roll_back();
            self.accepted.written.truncate(written);
            self.accepted.shorthand.truncate(shorthand);
            (self.statements, self.trees, self.tests) = Default::default();
        } else {
            let lasts = |tree: &&Tree| matches!(tree.kind, Kind::Rule(_) | Kind::Declaration(_));
            self.accepted
                .trees
                .extend(self.trees.iter().filter(|_| self.reading.keeps_trees).filter(lasts).cloned());
            self.accepted.contracts.accept(self.contracts, &self.statements);
            self.diagnostics.extend(self.accepted.known.settle_percents(&mark, self.symbols));
        }
        Checked {
            file,
            statements: self.statements,
            trees: self.trees,
            tests: self.tests,
            diagnostics: self.diagnostics,
        }
    }

    fn review(&mut self) {
        let (known, trees) = (&self.accepted.known, [&self.accepted.trees[..], &self.trees]);
        let subject = Subject {
            sources: self.sources,
            symbols: self.symbols,
            statements: &self.statements,
            trees,
            known,
        };
        if let Some(review) = self.reading.review.filter(|_| subject.declares()) {
            let symbols = known.with_settled_percents(self.symbols);
            self.diagnostics.extend(review(Subject { symbols: &symbols, ..subject }));
        }
    }

    fn has_errors(&mut self) -> bool {
        self.harmless +=
            self.diagnostics[self.harmless..].iter().take_while(|diagnostic| !diagnostic.is_error()).count();
        self.harmless < self.diagnostics.len()
    }

    fn text(&mut self, file: u32) {
        let Some(text) = self.sources.file(file).map(|source| Arc::clone(&source.text)) else { return };
        if text.len() > MAX_SOURCE_BYTES {
            self.diagnostics.push(Diagnostic::error(Span::NONE, TOO_LARGE).with_help("split it into files"));
            return;
        }
        self.accepted
            .known
            .print_names
            .extend(print_names(&text).map(|(word, name)| (word.into(), name.into())));
        let script = script_line(&text).map(|at| Span { file, start: at as u32, end: at as u32 + 2 });
        self.accepted.shorthand.extend(script.map(|span| (span, "a line with `#!`")));
        for parsed in
            if self.reading.is_whole { Parser::whole(&text, file) } else { Parser::new(&text, file) }
        {
            if let Err(error) =
                parsed.map_err(Box::new).and_then(|statement| self.statement(&text, &statement))
            {
                self.diagnostics.push(*error);
            }
            if self.statements.last().is_some_and(|last| last.action == Action::Exit) {
                return;
            }
        }
    }

    fn statement(&mut self, text: &str, statement: &ast::Statement) -> Loaded<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Use(name, span) => return self.include(Path::new(name), *span),
            StatementKind::Import(import) => {
                self.accepted.shorthand.push((span, "a module"));
                let module = self.module(import)?;
                let mut words = Words::new(text, span, &mut self.accepted.known, self.symbols);
                words.import(import, module);
                self.diagnostics.extend(words.finish());
                return Ok(());
            }
            // The tests prove these, so that a run need not.
            StatementKind::Contract(_) if self.accepted.known.modules.is_standard(span.file) => return Ok(()),
            StatementKind::Contract(contract) => {
                self.accepted.shorthand.push((span, "a contract"));
                self.contracts.push(Contract::new(text, contract, span, &self.accepted.known, self.symbols));
                return Ok(());
            }
            StatementKind::Test(..)
                if self.accepted.known.scope.module.is_some() && !self.reading.has_tests_of_modules =>
            {
                return Ok(());
            }
            StatementKind::Declaration(_) if self.accepted.known.modules.is_standard(span.file) => {}
            StatementKind::Declaration(_) => self.accepted.shorthand.push((span, "a declaration")),
            StatementKind::Rule(_) | StatementKind::Const(_) | StatementKind::Test(..) => {}
            _ if self.accepted.known.scope.module.is_none() => {}
            _ => {
                let help = "move this to the program, or let the file stand for its text: `use \"file.in\";`";
                return Err(refuse(
                    span,
                    "a module holds only rules, contracts, tests, constants and `use`".to_owned(),
                    help,
                ));
            }
        }
        let mut words = Words::new(text, span, &mut self.accepted.known, self.symbols);
        let (tree, is_whole) = resolve::statement(&mut words, statement);
        let (meaning, helpers, diagnostics) = match is_whole {
            true => translate::statement(words, &tree, statement),
            false => (None, Vec::new(), words.finish()),
        };
        self.diagnostics.extend(diagnostics);
        self.trees.push(tree);
        let mut form = statement.items.iter().find_map(|item| Some((item.span, new_form(item, text)?)));
        form = form.or((!helpers.is_empty()).then_some((span, "an expression that waits")));
        match meaning {
            Some(Meaning::Test(test)) => {
                form = Some((span, "a test"));
                self.tests.push(Test { rules: helpers.into_iter().map(Arc::new).collect(), ..test });
            }
            Some(Meaning::Rule(clause, syntax, shorthand)) if !self.has_errors() => {
                form = form
                    .or((!clause.patterns.is_flat())
                        .then(|| (clause.pair_span(), "a nested or literal pattern")));
                let (from, position) = (self.provenance(span.file), self.statements.len());
                let (is_flat, warning) =
                    self.accepted.definitions.define(&clause, from, position, (self.symbols, self.sources));
                self.diagnostics.extend(warning);
                self.accepted
                    .written
                    .push(WrittenRule { rule: Arc::clone(&clause.rule), shorthand: shorthand.map(Arc::new) });
                let action = Action::Rule { rule: Arc::clone(&clause.rule), syntax };
                self.statements.extend(is_flat.then_some(Statement { action, span }));
                self.statements.extend(helpers.into_iter().map(generated));
            }
            Some(Meaning::Action(action)) => {
                if let Action::Net { .. } | Action::Exit = action {
                    self.accepted.nets += 1;
                    self.statements.extend(helpers.into_iter().map(generated));
                    self.translate();
                }
                self.statements.push(Statement { action, span });
            }
            _ => {}
        }
        self.accepted.shorthand.extend(form);
        Ok(())
    }

    /// Puts in the rules of the pairs that have changed since the last net, where their first change is written.
    fn translate(&mut self) {
        if self.has_errors() {
            return;
        }
        let mut rules =
            self.accepted.definitions.translate(self.symbols, &mut self.diagnostics).into_iter().peekable();
        let first = rules.peek().map_or(self.statements.len(), |&(position, _)| position);
        for (position, statement) in (first..).zip(self.statements.split_off(first)) {
            let due = std::iter::from_fn(|| rules.next_if(|&(at, _)| at == position));
            self.statements.extend(due.map(|(_, rule)| generated(rule)).chain([statement]));
        }
        let closures = self.accepted.known.closure_rules(self.symbols);
        self.statements.extend(rules.map(|(_, rule)| rule).chain(closures).map(generated));
    }

    fn provenance(&self, file: u32) -> Provenance {
        let path = self.open.last().map(|(_, canonical)| canonical.as_path().into());
        let is_typed = self.reading.is_typed && file == self.main;
        Provenance { file, path, text: self.main, nets: self.accepted.nets, is_typed }
    }

    fn include(&mut self, name: &Path, span: Span) -> Loaded<()> {
        self.uses += 1;
        if self.uses > MAX_USES {
            let error = refuse(span, format!("more than {MAX_USES} files are used"), "use each file once");
            return if self.uses == MAX_USES + 1 { Err(error) } else { Ok(()) };
        }
        let help = "`use` looks in the working directory, then beside the file that holds it";
        let path = find([Some(name.to_owned()), self.beside(name)], name, span, help)?;
        let file = self.open_file(path, name, span)?;
        self.text(file);
        self.open.pop();
        Ok(())
    }

    /// The number of a module, which is read if it is new.
    fn module(&mut self, import: &Import) -> Loaded<usize> {
        let span = import.module;
        let (file, stem, standard) = if let Some(name) = import.path.as_deref().map(Path::new) {
            let help = "a module is looked for beside the file that uses it";
            let path = find([self.beside(name).or_else(|| Some(name.to_owned())), None], name, span, help)?;
            let identity = canonical(&path);
            if let Some(module) = self
                .accepted
                .known
                .modules
                .find(&identity)
                .filter(|_| self.open.iter().all(|(_, open)| *open != identity))
            {
                return Ok(module);
            }
            (
                self.open_file(path, name, span)?,
                name.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                None,
            )
        } else {
            let word = self.sources.text(span);
            let Some(standard @ StandardModule { name, text }) =
                STANDARD_MODULES.into_iter().find(|module| module.name == word)
            else {
                let names = STANDARD_MODULES.map(|module| module.name).join("`, `");
                let help = format!("they are `{names}`; for a file, write `use \"{word}.in\" as {word};`");
                return Err(refuse(span, format!("there is no standard module `{word}`"), &help));
            };
            if let Some(module) = self.accepted.known.modules.find(Path::new(name)) {
                return Ok(module);
            }
            self.open.push((name.into(), name.into()));
            (self.sources.add(&format!("<{name}>"), text, Encoding::Utf8), name.to_owned(), Some(standard))
        };
        let (module, identity) =
            (self.accepted.known.modules.len(), self.open[self.open.len() - 1].1.clone());
        let outer = self.accepted.known.enter_module(
            identity,
            &stem,
            standard.map(|module| (module, file)),
            self.symbols,
        );
        if self.accepted.known.add_primitives(module, self.symbols).is_err() {
            let message = format!("the program has more than {MAX_SYMBOLS} symbols");
            self.diagnostics.push(*refuse(span, message, "this module needs some more"));
        }
        self.text(file);
        self.accepted.known.scope = outer;
        self.open.pop();
        Ok(module)
    }

    fn beside(&self, name: &Path) -> Option<PathBuf> {
        self.open.last().and_then(|(path, _)| path.parent()).map(|folder| folder.join(name))
    }

    /// Reads a file and notes it as open, unless it is open already.
    fn open_file(&mut self, path: PathBuf, name: &Path, span: Span) -> Loaded<u32> {
        let identity = canonical(&path);
        if let Some(first) = self.open.iter().position(|(_, open)| *open == identity) {
            let cycle = self.open[first..].iter().map(|(path, _)| path).chain([&path]);
            let cycle: Vec<_> = cycle.map(|path| path.to_string_lossy()).collect();
            let help = format!("break the cycle: {}", cycle.join(" uses "));
            return Err(refuse(span, format!("`{}` uses itself", shown(name)), &help));
        }
        if self.open.len() >= MAX_USE_DEPTH {
            let message = format!("`use` is nested more than {MAX_USE_DEPTH} deep");
            return Err(refuse(span, message, "use the files one after another, from one file"));
        }
        let file = read(self.sources, &path).map_err(|error| {
            refuse(span, format!("cannot read `{}`: {error}", shown(name)), "check the file")
        })?;
        self.open.push((path, identity));
        Ok(file)
    }
}

type Loaded<T> = Result<T, Box<Diagnostic>>;

fn refuse(span: Span, message: String, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(span, message).with_help(help))
}

fn shown(name: &Path) -> String {
    name.to_string_lossy().escape_debug().to_string()
}

fn find(places: [Option<PathBuf>; 2], name: &Path, span: Span, help: &str) -> Loaded<PathBuf> {
    let found = places.into_iter().flatten().find(|path| path.is_file());
    found.ok_or_else(|| refuse(span, format!("cannot find the file `{}`", shown(name)), help))
}

/// What the form is called, if Inpla lacks it.
fn new_form(item: &ast::Item, text: &str) -> Option<&'static str> {
    let is_new = |byte: u8| byte == b'\'' || byte == b'.' || byte == b'_' || byte.is_ascii_alphabetic();
    let written = || text[item.span.start as usize..item.span.end as usize].bytes();
    match item.kind {
        ItemKind::Marked { mark: Mark::Float | Mark::Number, .. } => Some("this mark"),
        ItemKind::Number | ItemKind::NegativeNumber { .. } if written().any(is_new) => {
            Some("this form of number")
        }
        kind => kind.shorthand(),
    }
}

fn generated(rule: Rule) -> Statement {
    Statement {
        span: rule.span,
        action: Action::Rule { rule: Arc::new(rule), syntax: RuleSyntax::translated() },
    }
}

/// The words and names of the [`PRINT_AS`] lines that start a text.
fn print_names(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines()
        .skip(usize::from(script_line(text).is_some()))
        .map_while(|line| line.strip_prefix(PRINT_AS)?.split_once(" as "))
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
