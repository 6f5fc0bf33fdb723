//! The files as the editor has them, or else as they are saved.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use reknit_front::{Front, MAX_SOURCE_BYTES, STANDARD_MODULES, Sources, StandardModule, decode};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::text::{Bytes, Text};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// The most files and folders that are looked at in the search for programs.
const MAX_ENTRIES: usize = 100_000;

#[derive(Clone)]
pub struct Document {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Rc<Text>,
}

#[derive(Clone, Default)]
pub struct Files {
    /// By [`identity`].
    pub open: BTreeMap<PathBuf, Document>,
    /// The folders of the workspace.
    pub folders: Vec<PathBuf>,
    /// Copies of the standard modules, for the editor to show.
    standard: Rc<OnceCell<Option<TempDir>>>,
}

/// The same for all the paths of one file.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Any other kind of address, such as that of a buffer without a name, stands for itself.
pub fn path_of(uri: &str) -> PathBuf {
    let local = uri
        .split_once(':')
        .filter(|(scheme, rest)| scheme.eq_ignore_ascii_case("file") && rest.starts_with('/'));
    let Some((_, path)) = local else { return uri.replace('/', "%2F").into() };
    let path = path.strip_prefix("//").map_or(path, |rest| rest.strip_prefix("localhost").unwrap_or(rest));
    let path = percent_decode_str(path).decode_utf8_lossy();
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

/// The text of a module, and the head of a rule for each of its primitives. So they are found as others are.
fn with_primitives(module: StandardModule) -> String {
    let heads = module.primitives().iter().map(|primitive| {
        let (outputs, call) = primitive.call.split_once(" << ").unwrap_or(("result", primitive.call));
        let head = match call.trim_end_matches(')').split_once('(') {
            Some((name, inputs)) => match inputs.rsplit_once(", ") {
                Some((others, last)) => format!("{name}({outputs}, {others}) >< {last}"),
                None => format!("{name}({outputs}) >< {inputs}"),
            },
            None => call.to_owned(),
        };
        format!("\n/// {}: {}\n{head} /* in Rust */;\n", primitive.call, primitive.summary)
    });
    [module.text.to_owned()].into_iter().chain(heads).collect()
}

impl Files {
    /// `file` is an [`identity`], here and below.
    pub fn read(&self, file: &Path) -> Option<Rc<Text>> {
        if let Some(document) = self.open.get(file) {
            return Some(Rc::clone(&document.text));
        }
        fs::metadata(file).ok().filter(|found| found.is_file() && found.len() <= MAX_SOURCE_BYTES as u64)?;
        Some(Rc::new(Text::saved(decode(fs::read(file).ok()?).0)))
    }

    pub fn uri(&self, file: &Path) -> String {
        if let Some(document) = self.open.get(file) {
            return document.uri.clone();
        }
        let path = file.to_string_lossy();
        let path = if cfg!(windows) {
            format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")).into()
        } else {
            path
        };
        format!("file://{}", utf8_percent_encode(&path, ESCAPED))
    }

    pub fn location(&self, file: &Path, text: &Text, bytes: &Bytes) -> Value {
        json!({"uri": self.uri(file), "range": text.range(bytes)})
    }

    /// The path beside which the file's own `use` looks. It differs for a symbolic link.
    pub fn path(&self, file: &Path) -> PathBuf {
        self.open.get(file).map_or_else(|| file.to_owned(), |document| path_of(&document.uri))
    }

    /// These files, with one changed.
    pub fn with_text(mut self, file: &Path, text: Text) -> Files {
        self.open
            .insert(file.to_owned(), Document { uri: self.uri(file), version: None, text: Rc::new(text) });
        self
    }

    /// A front end that reads the open files from the editor.
    pub fn front(&self) -> Front {
        let texts = self.open.iter().map(|(file, document)| (self.path(file), document.text.string.clone()));
        Front::with_sources(Sources::with_unsaved(texts))
    }

    pub fn standard_module(&self, name: &str) -> Option<PathBuf> {
        STANDARD_MODULES.iter().find(|module| module.name == name)?;
        let copies = self.standard.get_or_init(|| {
            let folder = TempDir::with_prefix("reknit-modules-").ok()?;
            for module in STANDARD_MODULES {
                fs::write(folder.path().join(module.name).with_extension("in"), with_primitives(module))
                    .ok()?;
            }
            Some(folder)
        });
        Some(identity(&copies.as_ref()?.path().join(name).with_extension("in")))
    }

    pub fn is_standard(&self, file: &Path) -> bool {
        self.standard
            .get()
            .and_then(Option::as_ref)
            .is_some_and(|copies| file.starts_with(identity(copies.path())))
    }

    /// The open files, and the programs of the workspace; without a workspace, those beside `file`.
    pub fn programs(&self, file: &Path) -> Vec<PathBuf> {
        let mut found: Vec<PathBuf> = self.open.keys().cloned().collect();
        let is_inside = self.folders.iter().any(|folder| file.starts_with(folder));
        let beside = file.parent().filter(|_| !is_inside).map(|folder| (folder.to_owned(), false));
        let mut folders: Vec<(PathBuf, bool)> =
            self.folders.iter().map(|folder| (folder.clone(), true)).chain(beside).collect();
        let mut seen = 0;
        while let Some((folder, is_deep)) = folders.pop().filter(|_| seen < MAX_ENTRIES) {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                seen += 1;
                let (name, path) = (entry.file_name(), entry.path());
                let is_aside =
                    name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules";
                if is_deep && !is_aside && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push((path, true));
                } else if path.extension().is_some_and(|extension| extension == "in") {
                    found.push(identity(&path));
                }
            }
        }
        found.sort();
        found.dedup();
        found
    }
}
