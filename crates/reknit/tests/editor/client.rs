//! A client that speaks of places by the text there.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    home: tempfile::TempDir,
    server: Child,
    replies: BufReader<ChildStdout>,
    /// By name, as the editor has them.
    pub texts: BTreeMap<String, String>,
    diagnostics: BTreeMap<String, Value>,
    pub legend: Value,
}

fn position(before: &str) -> Value {
    let line = before.rsplit('\n').next().unwrap();
    json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
}

fn offset(text: &str, wanted: &Value) -> usize {
    (0..=text.len()).find(|&at| text.get(..at).is_some_and(|before| position(before) == *wanted)).unwrap()
}

impl Client {
    /// Saves the files, and opens the first.
    pub fn start(files: &[(&str, &str)]) -> Client {
        let home = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = home.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_reknit"));
        let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let texts = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
        let mut client =
            Client { home, server, replies, texts, diagnostics: BTreeMap::new(), legend: Value::Null };
        let greeting =
            client.request("initialize", json!({"rootUri": client.uri(""), "capabilities": {}})).unwrap();
        client.legend = greeting["capabilities"]["semanticTokensProvider"]["legend"].clone();
        client.notify("initialized", json!({}));
        client.open(files[0].0);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.home.path().canonicalize().unwrap().display())
    }

    fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap_or(uri).to_owned()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    /// For what `serde_json` would not write.
    pub fn send_raw(&mut self, json: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{json}", json.len()).unwrap();
    }

    /// The error is the server's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let request = Message::from(Request::new(1.into(), method.to_owned(), params));
        request.write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            match Message::read(&mut self.replies).unwrap().expect("the server has ended") {
                Message::Response(response) => {
                    return response.response_result.map_err(|error| error.message);
                }
                Message::Notification(Notification { params, .. }) => {
                    self.diagnostics
                        .insert(self.name(params["uri"].as_str().unwrap()), params["diagnostics"].clone());
                }
                Message::Request(request) => panic!("{request:?}"),
            }
        }
    }

    pub fn open(&mut self, name: &str) {
        let document =
            json!({"uri": self.uri(name), "version": 1, "languageId": "reknit", "text": self.texts[name]});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Replaces the first `old`, without saving.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let (text, uri) = (self.texts[name].clone(), self.uri(name));
        let start = text.find(old).unwrap();
        let range = json!({"start": position(&text[..start]), "end": position(&text[..start + old.len()])});
        self.texts.insert(name.to_owned(), text.replacen(old, new, 1));
        let changes = json!([{"range": range, "text": new}]);
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": uri, "version": 2}, "contentChanges": changes}),
        );
    }

    /// Asks with the cursor at the `^` of `place`, or else at its start.
    pub fn ask_with(
        &mut self,
        topic: &str,
        name: &str,
        place: &str,
        mut params: Value,
    ) -> Result<Value, String> {
        let text = &self.texts[name];
        let at = text.find(&place.replace('^', "")).expect(place) + place.find('^').unwrap_or(0);
        params["textDocument"] = json!({"uri": self.uri(name)});
        params["position"] = position(&text[..at]);
        params["range"] = json!({"start": params["position"], "end": params["position"]});
        self.request(&format!("textDocument/{topic}"), params)
    }

    pub fn ask(&mut self, topic: &str, name: &str, place: &str) -> Value {
        self.ask_with(topic, name, place, json!({})).unwrap()
    }

    /// As `name:line:text`.
    pub fn show(&self, name: &str, range: &Value) -> String {
        let text = &self.texts[name];
        let line = range["start"]["line"].as_u64().unwrap() + 1;
        format!("{name}:{line}:{}", &text[offset(text, &range["start"])..offset(text, &range["end"])])
    }

    pub fn places(&mut self, topic: &str, name: &str, place: &str) -> Vec<String> {
        let found = self.ask(topic, name, place);
        let show = |found: &Value| self.show(&self.name(found["uri"].as_str().unwrap()), &found["range"]);
        found.as_array().into_iter().flatten().map(show).collect()
    }

    /// The place and the first line of each, in all files.
    pub fn diagnostics(&mut self) -> Vec<String> {
        // The answer to any request comes after the diagnostics that are due.
        self.request("ping", Value::Null).unwrap_err();
        let all = self
            .diagnostics
            .iter()
            .flat_map(|(name, found)| found.as_array().unwrap().iter().map(move |found| (name, found)));
        let headline = |found: &Value| found["message"].as_str().unwrap().lines().next().unwrap().to_owned();
        all.map(|(name, found)| format!("{} {}", self.show(name, &found["range"]), headline(found))).collect()
    }

    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.texts[name].clone();
        for edit in edits.as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|end| offset(&text, &edit["range"][end]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }

    /// The new texts of the files that change.
    pub fn rename(&mut self, name: &str, place: &str, new_name: &str) -> Result<Vec<String>, String> {
        let edit = self.ask_with("rename", name, place, json!({"newName": new_name}))?;
        Ok(edit["changes"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(uri, edits)| self.edited(&self.name(uri), edits))
            .collect())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return drop(self.server.kill());
        }
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}
