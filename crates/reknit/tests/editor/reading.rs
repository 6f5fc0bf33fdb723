//! The hover, the outline, colours and formatting.

use serde_json::{Value, json};

use crate::client::Client;

const DOUBLE: &str = "const N = 2;
// Twice as much.
dbl(r) >< Z => r ~ Z;
dbl(r) >< S(n) => r ~ S(S(w)), w << dbl(n);
swap(r) >< P(P(a, b), c) => r ~ P(a, P(b, c));
x << dbl(Z), y << Add(N, 1);
";

fn hover(client: &mut Client, place: &str) -> String {
    client.ask("hover", "a.in", place)["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn the_hover_tells_what_a_rule_reuses_and_allocates_and_what_is_proved() {
    let mut client = Client::start(&[("a.in", DOUBLE)]);
    for (place, words) in [
        ("S(S(", "**dbl: not proved in place, only bounded: at most 1 extra node per input `S`**"),
        ("S(S(", "dbl><S (a.in:4)"),
        ("S(S(", "with reuse  1 allocation, 0 frees"),
        ("P(b, c)", "**swap: in place**"),
        ("P(b, c)", "with reuse  0 allocations"),
        ("dbl(Z)", "dbl(r) >< Z\n```\nTwice as much."),
        ("dbl(Z)", "dbl :: SType -> SType;"),
        ("Add", "Add :: (number, number) -> number;"),
        ("N, 1", "const N = 2;"),
        ("Add", "Built in"),
    ] {
        let shown = hover(&mut client, place);
        assert!(shown.contains(words), "{place}: {shown}");
    }
    assert_eq!(hover(&mut client, "Twice"), "");
}

#[test]
fn a_rule_is_explained_while_others_have_errors_but_nothing_is_proved() {
    let mut client = Client::start(&[("a.in", DOUBLE)]);
    client.replace("a.in", "r ~ Z;", "r ~ S(");
    client.replace("a.in", "P(b, c)", "b");
    let shown = hover(&mut client, "S(S(w");
    assert!(shown.contains("1 allocation") && shown.starts_with("Nothing is proved"), "{shown}");
    assert!(hover(&mut client, "swap").starts_with("Mend the errors"));
}

#[test]
fn the_outline_groups_rules_by_function() {
    let mut client = Client::start(&[("a.in", &DOUBLE.replace("r ~ Z;", "r ~"))]);
    let names = |entries: &Value| {
        entries.as_array().unwrap().iter().map(|entry| entry["name"].clone()).collect::<Vec<_>>()
    };
    let outline = client.ask("documentSymbol", "a.in", "");
    assert_eq!(names(&outline), ["const N = 2;", "dbl", "swap", "x << dbl(Z), y << Add(N, 1);"]);
    assert_eq!(names(&outline[1]["children"]), ["dbl(r) >< Z", "dbl(r) >< S(n)"]);
}

#[test]
fn colours_tell_functions_from_data_and_ports_from_wires() {
    let mut client = Client::start(&[(
        "a.in",
        "/* é\n😀 */ use list;\nI(r) >< S(dup x) => r ~ (*R)S(w), w << list.sum(1);",
    )]);
    let data: Vec<usize> =
        serde_json::from_value(client.ask("semanticTokens/full", "a.in", "")["data"].clone()).unwrap();
    let (mut line, mut start, mut found) = (0, 0, Vec::new());
    for &[down, right, length, kind, _] in data.as_chunks().0 {
        (line, start) = (line + down, if down == 0 { start + right } else { right });
        let range = json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": start + length}});
        let word = client.show("a.in", &range).splitn(3, ':').last().unwrap().to_owned();
        found.push(format!("{word}={}", client.legend["tokenTypes"][kind].as_str().unwrap()));
    }
    let expected = "/* é=comment 😀 */=comment use=keyword list=namespace I=function r=parameter ><=operator S=type \
        dup=keyword x=parameter =>=operator r=parameter ~=operator (=decorator *=decorator R=decorator )=decorator S=type \
        w=variable w=variable <<=operator list=namespace sum=function 1=number";
    assert_eq!(found.join(" "), expected);
}

#[test]
fn formatting_changes_only_the_untidy_lines() {
    let mut client = Client::start(&[("a.in", DOUBLE)]);
    assert_eq!(client.ask("formatting", "a.in", ""), json!([]));
    client.replace("a.in", "r ~ Z", "r~Z");
    let edits = client.ask("formatting", "a.in", "");
    assert_eq!(client.show("a.in", &edits[0]["range"]), "a.in:3:dbl(r) >< Z => r~Z;\n");
    assert_eq!(client.edited("a.in", &edits), DOUBLE);
    client.replace("a.in", "r~Z", "r~");
    assert!(
        client.ask_with("formatting", "a.in", "", json!({})).unwrap_err().contains("line 3: expected a term")
    );
}

#[test]
fn the_hover_takes_a_nested_rule_as_it_is_written() {
    let rules = "turn(o) >< N(N(a, b), c) => o ~ N(a, N(b, c));\nturn(o) >< other => o ~ other;\n";
    let shown = hover(&mut Client::start(&[("a.in", rules)]), "N(b, c)");
    for words in ["turn(o) >< N(N(a, b), c)", "with reuse  0 allocations"] {
        assert!(shown.contains(words), "{shown}");
    }
}

#[test]
fn the_hover_shows_the_contract_of_a_function() {
    let text = "use list;\nin place box, bag plus 1;\nbox(r) >< x => r ~ Box(x);\nbag(r) >< x => r ~ Bag(x);\n\
                r << box(@list.reverse(@list.range(0, 2)));\n";
    let mut client = Client::start(&[("a.in", text)]);
    for (place, words) in [("box(@", "\nin place box plus 1;\n"), ("reverse", "\nin place reverse;\n")] {
        let shown = hover(&mut client, place);
        assert!(shown.contains(words), "{place}: {shown}");
    }
    assert!(!hover(&mut client, "range").contains("in place"));
}
