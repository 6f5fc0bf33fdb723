//! The diagnostics of `reknit check`, in the protocol's terms.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use reknit_analysis::faults;
use reknit_core::{RuleBook, Span};
use reknit_front::{Diagnostic, Program, Sources};
use reknit_types::Rigour;
use serde_json::{Value, json};

use crate::files::{Files, identity};
use crate::index::Index;
use crate::text::{Range, Text};

/// One diagnostic.
#[derive(Clone, PartialEq)]
pub struct Report {
    pub file: PathBuf,
    pub range: Range,
    pub diagnostic: Value,
    /// The title and the edit of each.
    mends: Vec<(String, Value)>,
}

impl Report {
    pub fn quick_fixes(&self) -> impl Iterator<Item = Value> {
        self.mends.iter().enumerate().map(|(rank, (title, edit))| {
            json!({"title": title, "kind": "quickfix", "diagnostics": [self.diagnostic], "isPreferred": rank == 0, "edit": edit})
        })
    }
}

/// What is found in one program.
pub struct Check {
    /// The files that were read.
    pub files: Vec<PathBuf>,
    pub reports: Vec<Report>,
}

/// The program in a file. If it has errors, they are among its warnings, and it has no statements.
pub fn load(files: &Files, file: &Path) -> Option<Program> {
    let (mut front, mut book) = (files.front(), RuleBook::default());
    front.review_by(reknit_types::review);
    let checked = front.load_file(&files.path(file), &mut book.symbols).ok()?;
    Some(Program::of(front, book, checked))
}

impl Check {
    pub fn new(files: &Files, file: &Path) -> Check {
        // The copy of a standard module is only for reading, and no program.
        let Some(program) = (!files.is_standard(file)).then(|| load(files, file)).flatten() else {
            return Check { files: vec![file.to_owned()], reports: Vec::new() };
        };
        let faults = faults(&program, Rigour::Slips);
        let places = Places::new(files, file, program.front.sources());
        let (mut reports, index, mut told) = (Vec::new(), OnceCell::new(), Vec::new());
        for diagnostic in program.warnings.iter().chain(&faults) {
            let report = places.report(diagnostic);
            // An error in another file also shows at the `use` that leads there.
            if diagnostic.is_error() && report.file != file && !told.contains(&report.file) {
                let used = index
                    .get_or_init(|| Index::new(files, file))
                    .sources
                    .iter()
                    .find(|used| used.file == report.file);
                if let Some(bytes) = used.map(|used| &used.via) {
                    let name = report.file.file_name().unwrap_or_default().to_string_lossy();
                    let error = Diagnostic::error(
                        Span { file: 0, start: bytes.start, end: bytes.end },
                        format!("`{name}` has errors"),
                    );
                    reports.push(places.report(&error.with_related(diagnostic.span, &diagnostic.message)));
                }
                told.push(report.file.clone());
            }
            reports.push(report);
        }
        Check { files: places.texts.into_iter().filter_map(|(file, _)| file).collect(), reports }
    }
}

/// Finds the spans of one program in the editor's files.
struct Places<'a> {
    files: &'a Files,
    sources: &'a Sources,
    /// By the number of a source. A standard module has no file.
    texts: Vec<(Option<PathBuf>, OnceCell<Rc<Text>>)>,
}

impl<'a> Places<'a> {
    fn new(files: &'a Files, main: &Path, sources: &'a Sources) -> Places<'a> {
        let used = (1..).map_while(|number| sources.file(number)).map(|source| Path::new(&source.name));
        let all =
            [Some(main.to_owned())].into_iter().chain(used.map(|path| path.exists().then(|| identity(path))));
        Places { files, sources, texts: all.map(|file| (file, OnceCell::new())).collect() }
    }

    fn find(&self, span: Span) -> Option<(&Path, &Text)> {
        let (file, text) = self.texts.get(span.file as usize)?;
        let (file, source) = (file.as_deref()?, self.sources.file(span.file)?);
        let open = self.files.open.get(file).map(|document| Rc::clone(&document.text));
        Some((file, text.get_or_init(|| open.unwrap_or_else(|| Rc::new(Text::saved(source.text.clone()))))))
    }

    fn report(&self, found: &Diagnostic) -> Report {
        // What lies in a standard module is shown where the program has a part in it.
        let spans = [found.span].into_iter().chain(found.related.iter().map(|&(span, _)| span));
        let (span, (file, text)) = (spans.chain([Span { file: 0, start: 0, end: 0 }]))
            .find_map(|span| Some((span, self.find(span)?)))
            .expect("the main text has a file");
        let related = found.related.iter().filter_map(|(span, words)| {
            let (file, text) = self.find(*span)?;
            Some(json!({"location": self.files.location(file, text, &(span.start..span.end)), "message": words}))
        });
        let mends = found.mends.iter().filter_map(|mend| {
            let (file, text) = self.find(mend.span)?;
            let edit = text.edit(&(mend.span.start..mend.span.end), &mend.text);
            Some((mend.title(self.sources), json!({"changes": {self.files.uri(file): [edit]}})))
        });
        let range = text.range(&(span.start..span.end));
        let diagnostic = json!({
            "range": range,
            "severity": if found.is_error() { 1 } else { 2 },
            "source": "reknit",
            "message": found.plain_text(),
            "relatedInformation": related.collect::<Value>(),
        });
        Report { file: file.to_owned(), range, diagnostic, mends: mends.collect() }
    }
}
