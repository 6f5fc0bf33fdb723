//! The state of a conversation, and which message goes where.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use reknit_front::MAX_SOURCE_BYTES;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::check::{Check, Report};
use crate::files::{Document, Files, identity, path_of};
use crate::index::Index;
use crate::text::{Position, Range, Text};
use crate::{colours, complete, hover, navigate, outline, rename};

/// The parameters of all our messages about a document. Each has some of them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    text_document: Named,
    position: Option<Position>,
    range: Option<Range>,
    new_name: Option<String>,
    #[serde(default)]
    context: Value,
    #[serde(default)]
    content_changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Named {
    uri: String,
    version: Option<i64>,
    #[serde(default)]
    text: String,
}

#[derive(Deserialize)]
struct Change {
    range: Option<Range>,
    text: String,
}

type Refusal = (ErrorCode, String);

pub struct Server<Send> {
    send: Send,
    files: Files,
    /// For each open file that has not changed since, nor any that it uses.
    checks: BTreeMap<PathBuf, Check>,
    /// The address and the diagnostics that the client has for each file.
    published: BTreeMap<PathBuf, (String, Vec<Report>)>,
    /// The files that are owed diagnostics, even if those are as they were.
    edited: BTreeSet<PathBuf>,
    pub is_shut_down: bool,
}

impl<Send: Fn(Message)> Server<Send> {
    pub fn new(client: &Value, send: Send) -> Self {
        let listed = client["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let folders = [&client["rootUri"]].into_iter().chain(listed).filter_map(Value::as_str);
        let mut files = Files::default();
        files.folders = folders.map(|uri| identity(&path_of(uri))).collect();
        files.folders.dedup();
        // `use` looks in the working directory first, and people run their programs from the project's root.
        let _ = files.folders.first().map(std::env::set_current_dir);
        if client["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
            let watch = json!({
                "id": "programs",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": {"watchers": [{"globPattern": "**/*.in"}]},
            });
            let method = "client/registerCapability".to_owned();
            send(Request::new(0.into(), method, json!({"registrations": [watch]})).into());
        }
        let (checks, published, edited) = Default::default();
        Server { send, files, checks, published, edited, is_shut_down: false }
    }

    pub fn notice(&mut self, Notification { method, params }: Notification) {
        if method == "workspace/didChangeWatchedFiles" {
            return self.checks.clear();
        }
        let Ok(Parameters { text_document: Named { uri, version, text }, content_changes, .. }) =
            serde_json::from_value(params)
        else {
            return;
        };
        let file = identity(&path_of(&uri));
        match &*method {
            "textDocument/didOpen" if text.len() <= MAX_SOURCE_BYTES => {
                self.files
                    .open
                    .insert(file.clone(), Document { uri, version, text: Rc::new(Text::new(text)) });
                self.edited.insert(file);
                self.checks.clear();
            }
            "textDocument/didChange" if let Some(document) = self.files.open.get_mut(&file) => {
                for Change { range, text } in content_changes {
                    let bytes = range.map_or(document.text.all(), |range| document.text.bytes(range));
                    document.text = Rc::new(document.text.edited([(bytes, &*text)]));
                }
                document.version = version;
                self.checks.retain(|_, check| !check.files.contains(&file));
                self.edited.insert(file);
            }
            "textDocument/didClose" => {
                self.files.open.remove(&file);
                self.checks.clear();
            }
            // The file may be one that another could not find.
            "textDocument/didSave" => self.checks.clear(),
            _ => {}
        }
    }

    /// Checks what has changed, and tells the client.
    pub fn publish(&mut self) {
        let mut unchecked = self.files.open.keys().filter(|file| !self.checks.contains_key(*file)).peekable();
        if unchecked.peek().is_none() && !self.files.open.is_empty() {
            return;
        }
        let fresh: Vec<_> = unchecked.map(|file| (file.clone(), Check::new(&self.files, file))).collect();
        self.checks.extend(fresh);
        let mut current: BTreeMap<PathBuf, (String, Vec<Report>)> = BTreeMap::new();
        let mut seen = BTreeSet::new();
        for report in self.checks.values().flat_map(|check| &check.reports) {
            let Range { start, end } = report.range;
            if seen.insert((&report.file, start, end, report.diagnostic["message"].as_str())) {
                let entry = current.entry(report.file.clone());
                entry.or_insert_with(|| (self.files.uri(&report.file), Vec::new())).1.push(report.clone());
            }
        }
        let edited = std::mem::take(&mut self.edited);
        let files: BTreeSet<&PathBuf> = current.keys().chain(self.published.keys()).chain(&edited).collect();
        for file in files {
            let (now, before) = (current.get(file), self.published.get(file));
            if now != before || edited.contains(file) {
                let uri = now.or(before).map_or_else(|| self.files.uri(file), |(uri, _)| uri.clone());
                let reports = now.into_iter().flat_map(|(_, reports)| reports);
                let diagnostics: Vec<&Value> = reports.map(|report| &report.diagnostic).collect();
                let mut params = json!({"uri": uri, "diagnostics": diagnostics});
                if let Some(version) = self.files.open.get(file).and_then(|document| document.version) {
                    params["version"] = version.into();
                }
                (self.send)(Notification::new("textDocument/publishDiagnostics".to_owned(), params).into());
            }
        }
        self.published = current;
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) {
        self.publish();
        let result = match &*method {
            _ if self.is_shut_down => Err((ErrorCode::InvalidRequest, "the server is shut down".to_owned())),
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            _ => self.about_document(&method, params),
        };
        (self.send)(Message::Response(match result {
            Ok(value) => Response::new_ok(id, value),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }));
    }

    fn about_document(&self, method: &str, params: Value) -> Result<Value, Refusal> {
        let unknown = || (ErrorCode::MethodNotFound, format!("there is no method `{method}`"));
        let invalid = |message: &str| (ErrorCode::InvalidParams, message.to_owned());
        let failed = |message: String| (ErrorCode::RequestFailed, message);
        let topic = method.strip_prefix("textDocument/").ok_or_else(unknown)?;
        let params: Parameters =
            serde_json::from_value(params).map_err(|error| invalid(&error.to_string()))?;
        let (files, file) = (&self.files, identity(&path_of(&params.text_document.uri)));
        let text =
            files.read(&file).ok_or_else(|| invalid("the document is not open, and cannot be read"))?;
        let index = || Index::new(files, &file);
        let at =
            || params.position.map(|position| text.offset(position)).ok_or_else(|| invalid("no position"));
        Ok(match topic {
            "codeAction" if !wants_quick_fixes(&params.context) => json!([]),
            "codeAction" => self.quick_fixes(&file, params.range.ok_or_else(|| invalid("no range"))?),
            "completion" => complete::completions(files, &index(), at()?),
            "definition" => navigate::definitions(files, &index(), at()?),
            "documentHighlight" => navigate::highlights(&index(), at()?),
            "documentSymbol" => outline::outline(&index()),
            "formatting" => formatting(&text).map_err(failed)?,
            "hover" => hover::hover(files, &index(), at()?),
            "prepareRename" => rename::prepare(files, &index(), at()?).map_err(failed)?,
            "references" => {
                navigate::references(files, index(), at()?, params.context["includeDeclaration"] != false)
            }
            "rename" => {
                let name = params.new_name.as_deref().ok_or_else(|| invalid("no new name"))?;
                rename::rename(files, index(), at()?, name).map_err(failed)?
            }
            "semanticTokens/full" => colours::colours(&index()),
            _ => return Err(unknown()),
        })
    }

    /// Those of the lines in the range, since a cursor is seldom just on the mistake.
    fn quick_fixes(&self, file: &Path, range: Range) -> Value {
        let reports = self.published.get(file).into_iter().flat_map(|(_, reports)| reports);
        let near = reports.filter(|report| {
            report.range.start.line <= range.end.line && range.start.line <= report.range.end.line
        });
        near.flat_map(Report::quick_fixes).collect()
    }
}

/// A client may ask for `only` some kinds of action. The empty kind is above all others.
fn wants_quick_fixes(context: &Value) -> bool {
    let kinds = context["only"].as_array().filter(|kinds| !kinds.is_empty());
    kinds.is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix" || kind == ""))
}

/// One edit, from the first line that changes to the last, so that the cursor and the marks stay elsewhere.
fn formatting(text: &Text) -> Result<Value, String> {
    let old = text.string.as_str();
    let new = reknit_format::format(old, 0).map_err(|errors| {
        format!("not formatted: line {}: {}", text.position(errors[0].span.start).line + 1, errors[0].message)
    })?;
    let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(same).sum();
    let rest = old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev());
    let tail: usize = rest.map_while(same).sum();
    let edit = text.edit(&(start as u32..(old.len() - tail) as u32), &new[start..new.len() - tail]);
    Ok((old != new).then_some(edit).into_iter().collect())
}
