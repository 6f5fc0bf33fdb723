//! The language server. It runs no net.
//!
//! Diagnostics and the hover come from the front end and the analyses, as for `reknit check`. Names come from
//! `index`, which has the front end resolve each statement by itself, and so works on unfinished text.

mod check;
mod colours;
mod complete;
mod files;
mod hover;
mod index;
mod navigate;
mod outline;
mod rename;
mod server;
mod text;
mod transport;

use lsp_server::{Connection, Message};
use serde_json::{Value, json};

use crate::server::Server;

/// Serves one client on standard input and output. The error says why that did not end as the protocol asks.
pub fn serve() -> Result<(), String> {
    let (connection, threads) = transport::stdio();
    let served = converse(&connection);
    drop(connection);
    let ended = threads.end();
    let was_shut_down = served?;
    ended.map_err(|error| format!("cannot talk to the editor: {error}"))?;
    if was_shut_down { Ok(()) } else { Err("the editor left without `shutdown`".to_owned()) }
}

fn converse(connection: &Connection) -> Result<bool, String> {
    let (id, client) = connection
        .initialize_start()
        .map_err(|error| format!("no editor has spoken ({error}); this command is for editors to start"))?;
    let server_info = json!({"name": "reknit", "version": env!("CARGO_PKG_VERSION")});
    let greeting = json!({"capabilities": capabilities(), "serverInfo": server_info});
    connection.initialize_finish(id, greeting).map_err(|error| error.to_string())?;
    let mut server = Server::new(&client, |message| drop(connection.sender.send(message)));
    // Edits that arrive during a check are all applied before the next.
    while let Ok(first) = connection.receiver.recv() {
        for message in std::iter::once(first).chain(connection.receiver.try_iter()) {
            match message {
                Message::Notification(notification) if notification.method == "exit" => {
                    return Ok(server.is_shut_down);
                }
                Message::Notification(notification) => server.notice(notification),
                Message::Request(request) => server.answer(request),
                Message::Response(_) => {}
            }
        }
        server.publish();
    }
    Ok(server.is_shut_down)
}

fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "completionProvider": {"triggerCharacters": [".", "@", "%", "\"", "/"]},
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": {"prepareProvider": true},
        "semanticTokensProvider": {"legend": colours::legend(), "full": true},
    })
}
