//! An editor that times the language server's diagnostics.

use std::io::BufReader;
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;
use std::{fs, io};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::Fallible;

/// A rule in two steps of typing. Only with the second has the server all its work to do.
const UNFINISHED: &str = "typed(r) >< Z => r ~ Z";
const ITS_END: &str = ";";

struct Server {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Server {
    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.requests)
    }

    fn reply(&mut self) -> Fallible<Message> {
        Ok(Message::read(&mut self.replies)?.ok_or("the server has ended")?)
    }

    fn ask(&mut self, method: &str, params: Value) -> Fallible<Message> {
        Message::from(Request::new(1.into(), method.to_owned(), params)).write(&mut self.requests)?;
        self.reply()
    }

    /// Tells of a change, and waits for its diagnostics.
    fn change(&mut self, method: &str, params: Value, has_errors: bool) -> Fallible<()> {
        self.notify(method, params)?;
        match self.reply()? {
            Message::Notification(Notification { params, .. })
                if params["diagnostics"].as_array().is_some_and(|found| found.is_empty() != has_errors) =>
            {
                Ok(())
            }
            other => Err(format!("wrong diagnostics: {other:?}").into()),
        }
    }
}

/// Types a rule at the top of a good program. Returns the seconds from the last key to its diagnostics.
pub fn time_edit(reknit: &Path, file: &Path) -> Fallible<f64> {
    let mut child = Command::new(reknit).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (requests, replies) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    let mut server = Server { requests, replies: BufReader::new(replies) };
    server.ask("initialize", json!({"capabilities": {}}))?;
    server.notify("initialized", json!({}))?;

    let uri = format!("file://{}", file.display());
    let opened = json!({"textDocument": {"uri": uri, "version": 1, "text": fs::read_to_string(file)?}});
    server.change("textDocument/didOpen", opened, false)?;
    let mut write = |version: u8, column: usize, text: &str, has_errors: bool| {
        let place = json!({"line": 0, "character": column});
        let changes = json!([{"range": {"start": place, "end": place}, "text": text}]);
        let params = json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes});
        server.change("textDocument/didChange", params, has_errors)
    };
    write(2, 0, &format!("{UNFINISHED}\n"), true)?;
    let started = Instant::now();
    write(3, UNFINISHED.len(), ITS_END, false)?;
    let seconds = started.elapsed().as_secs_f64();

    server.ask("shutdown", Value::Null)?;
    server.notify("exit", Value::Null)?;
    if child.wait()?.success() { Ok(seconds) } else { Err("the server has failed".into()) }
}
