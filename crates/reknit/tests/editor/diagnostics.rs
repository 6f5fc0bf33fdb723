//! Diagnostics, quick fixes, and input that is not as it should be.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::client::Client;

#[test]
fn every_statement_is_checked_though_one_is_unfinished_and_no_net_runs() {
    let text = "f(r) >< S(lost) => r ~ Z;\na ~ S(;\nspin() >< Z => spin() ~ Z; spin() ~ Z;\ng(r) ><";
    let mut client = Client::start(&[("a.in", text)]);
    let expected = [
        "a.in:1:lost `lost` is not used on the right-hand side",
        "a.in:2:; expected a term, found `;`",
        "a.in:4: expected a term, but the text ends",
    ];
    assert_eq!(client.diagnostics(), expected);
    client.replace("a.in", "lost", "_");
    client.replace("a.in", "a ~ S(;", "f(a) ~ Z;");
    client.replace("a.in", "g(r) ><", "");
    assert_eq!(client.diagnostics(), ["a.in:2:f(a) no rule for f><Z"]);
}

#[test]
fn a_used_file_is_read_from_the_editor_and_its_errors_show_at_the_use() {
    let main = "use \"lib/m.in\" as m;\na << m.one([]);";
    let mut client = Client::start(&[
        ("a.in", main),
        ("lib/m.in", "use \"n.in\";"),
        ("lib/n.in", "one(r) >< [] => r ~ 1"),
    ]);
    let found = client.diagnostics();
    assert_eq!(found[0], "a.in:1:\"lib/m.in\" `n.in` has errors");
    assert_eq!(found.last().unwrap(), "lib/n.in:1: expected `,` or `;`, but the text ends");
    client.open("lib/n.in");
    assert_eq!(client.diagnostics(), found);
    client.replace("lib/n.in", "1", "1;");
    assert_eq!(client.diagnostics(), [""; 0]);
    client.replace("lib/n.in", "one", "ones");
    assert_eq!(client.diagnostics(), ["a.in:2:m.one the module `m` has no agent or constant `one`"]);

    let fix = &client.ask("codeAction", "a.in", "a <<")[0];
    assert_eq!(fix["title"], "Replace `m.one` with `m.ones`");
    assert_eq!(
        client.edited("a.in", &fix["edit"]["changes"][client.uri("a.in")]),
        main.replace("one", "ones")
    );
    for name in ["a.in", "lib/n.in"] {
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri(name)}}));
    }
    assert_eq!(client.diagnostics(), [""; 0]);
}

#[test]
fn a_buffer_without_a_file_is_served() {
    let mut client = Client::start(&[("a.in", "")]);
    client.texts.insert("untitled:1".to_owned(), "a ~".to_owned());
    client.notify(
        "textDocument/didOpen",
        json!({"textDocument": {"uri": "untitled:1", "version": 1, "text": "a ~"}}),
    );
    assert_eq!(client.diagnostics(), ["untitled:1:1: expected a term, but the text ends"]);
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let text = "\u{feff}use list (map); use \"a.in\" as é; const N = 1; /* 😀 */\r\n\
        f(r, dup g) >< (int x):[y | _] | @g(x % N) => let a = 1; in r, s << (*L)f(%f(1), list.sum(y)) end\r\n\
        | _ => r ~ \"é where b = dup c = 1; free ifce; exit; (";
    let mut client = Client::start(&[("a.in", "")]);
    let document = json!({"uri": client.uri("a.in")});
    for (at, _) in text.char_indices() {
        for typed in [&text[..at], &text[at..]] {
            client.notify(
                "textDocument/didChange",
                json!({"textDocument": document, "contentChanges": [{"text": typed}]}),
            );
            let position = json!({"line": at % 3, "character": if at % 2 == 0 { 999 } else { at % 60 }});
            let params = json!({"textDocument": document, "position": position, "newName": "z"});
            for topic in
                ["completion", "definition", "documentSymbol", "hover", "references", "semanticTokens/full"]
            {
                client.request(&format!("textDocument/{topic}"), params.clone()).unwrap();
            }
            let _refused_or_not = ["rename", "formatting"]
                .map(|topic| client.request(&format!("textDocument/{topic}"), params.clone()));
        }
    }
}

#[test]
fn wrong_messages_get_an_error_and_the_server_goes_on() {
    let mut client = Client::start(&[("a.in", "a ~ 1;")]);
    client.notify("textDocument/didChange", json!({"textDocument": 5}));
    assert!(client.request("textDocument/hover", Value::Null).is_err());
    let missing = json!({"textDocument": {"uri": client.uri("missing.in")}});
    assert!(client.request("textDocument/documentSymbol", missing).unwrap_err().contains("not open"));
    assert!(client.ask_with("foldingRange", "a.in", "a", json!({})).unwrap_err().contains("no method"));
    assert_eq!(client.diagnostics(), [""; 0]);

    let alone = Command::new(env!("CARGO_BIN_EXE_reknit")).arg("lsp").stdin(Stdio::null()).output().unwrap();
    assert_eq!(alone.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&alone.stderr).contains("for editors to start"));
}

#[test]
fn every_spelling_of_a_file_address_is_that_file() {
    let mut client = Client::start(&[("a.in", ""), ("m.in", "go(r) >< Z => r ~ Z;")]);
    let text = "#!/usr/bin/env -S reknit run\nuse \"m.in\" as m; r << m.go(m.Z);";
    for start in ["file:/", "FILE:///", "file://localhost/"] {
        let document =
            json!({"uri": client.uri("b.in").replace("file:///", start), "version": 1, "text": text});
        client.notify("textDocument/didOpen", json!({"textDocument": document}));
        assert_eq!(client.diagnostics(), [""; 0]);
        let place = json!({"textDocument": document, "position": {"line": 1, "character": 26}});
        assert_eq!(client.request("textDocument/definition", place).unwrap()[0]["uri"], client.uri("m.in"));
    }
}

#[test]
fn a_lone_surrogate_is_one_character() {
    let mut client = Client::start(&[("a.in", "")]);
    let text = "/* \u{fffd} */ a ~ S(;";
    client.texts.insert("a.in".to_owned(), text.to_owned());
    let params = json!({"textDocument": {"uri": client.uri("a.in")}, "contentChanges": [{"text": text}]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    client.send_raw(&message.to_string().replace('\u{fffd}', r"\ud83d"));
    assert_eq!(client.diagnostics(), ["a.in:1:; expected a term, found `;`"]);
}

#[test]
fn only_the_kinds_of_action_that_are_asked_for_are_given() {
    let mut client = Client::start(&[("a.in", "f(r) >< S(lost) => r ~ Z;")]);
    let has_fixes =
        [json!(null), json!(["source", "quickfix"]), json!(["source.fixAll"]), json!(["quickfix.x"])].map(
            |only| {
                client.ask_with("codeAction", "a.in", "lost", json!({"context": {"only": only}})).unwrap()
                    != json!([])
            },
        );
    assert_eq!(has_fixes, [true, true, false, false]);
}

#[test]
fn a_contract_that_is_not_proved_has_a_quick_fix_and_follows_a_renaming() {
    let mut client = Client::start(&[("a.in", "in place wrap;\nwrap(r) >< Z => r ~ Box(Z);")]);
    let expected = "a.in:2:Box(Z) the contract of `wrap` is not proved: `Box` (1 word) has no cell";
    assert_eq!(client.diagnostics(), [expected]);
    let fix = &client.ask("codeAction", "a.in", "Box")[0];
    assert_eq!(fix["title"], "Replace `in place wrap;` with `in place wrap plus 1;`");
    let renamed = client.rename("a.in", "wrap(", "pack").unwrap().concat();
    assert!(renamed.contains("in place pack;"), "{renamed}");
}
