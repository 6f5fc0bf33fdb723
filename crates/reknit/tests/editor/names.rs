//! Definitions, references, renaming and completion.

use std::fs;

use serde_json::json;

use crate::client::Client;

const TREE: &str = "const SIZE = 2;
// Adds a key.
put(r, k) >< Leaf => r ~ Node(k);
put(r, k) >< Node(old) => go(r, k) ~ old;
go(r, k) >< old => r ~ (k, old);
";
const MAIN: &str = "use \"lib/tree.in\" as t;
go(r) >< x => r ~ x;
a << t.put(t.SIZE, t.Leaf), b ~ @t.put(1, a), c << go(%t.put);
b c;
";
const OTHER: &str = "use \"lib/tree.in\" (put);\nput(r, 1) ~ 2;\n";

fn project() -> Client {
    Client::start(&[
        ("main.in", MAIN),
        ("lib/tree.in", TREE),
        ("other.in", OTHER),
        ("apart.in", "put(r, 1) ~ 2;"),
    ])
}

#[test]
fn definitions_follow_modules() {
    let mut client = project();
    for (place, expected) in [
        ("t.^put(t", &["lib/tree.in:3:put", "lib/tree.in:4:put"][..]),
        ("%t.put^", &["lib/tree.in:3:put", "lib/tree.in:4:put"]),
        ("t.^SIZE", &["lib/tree.in:1:SIZE"]),
        ("t.^Leaf", &["lib/tree.in:3:Leaf"]),
        ("t.Leaf", &["main.in:1:t"]),
        ("tree.in", &["lib/tree.in:1:"]),
        ("go(%", &["main.in:2:go"]),
        ("b c;", &["main.in:3:b"]),
    ] {
        assert_eq!(client.places("definition", "main.in", place), expected, "{place}");
    }
}

#[test]
fn a_standard_module_can_be_read_but_not_renamed() {
    let mut client = Client::start(&[("a.in", "use list; a << list.reverse([]), b << Add(1, 2);")]);
    let found = &client.ask("definition", "a.in", "reverse")[0];
    let text = fs::read_to_string(found["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
    assert!(
        text.lines()
            .nth(found["range"]["start"]["line"].as_u64().unwrap() as usize)
            .unwrap()
            .starts_with("reverse(r)")
    );
    assert!(client.rename("a.in", "reverse", "rev").unwrap_err().contains("standard module"));
    assert!(client.ask_with("prepareRename", "a.in", "Add", json!({})).unwrap_err().contains("built in"));
}

#[test]
fn primitives_are_found_like_other_members_and_perform_no_effect() {
    let folder = tempfile::tempdir().unwrap();
    let written = folder.path().join("written");
    let text = format!(
        "use bits; use io; use math (sqrt);
        root(r) >< (float x) => r ~ (@sqrt(x * 2.5), \"x; \\\" // x\", 'x');
        n << bits.and(0xff, 3), ok, w << io.writeFile({written:?}, \"é\", io.World);"
    );
    let mut client = Client::start(&[("a.in", &text)]);
    assert_eq!(client.diagnostics(), [""; 0]);
    for (place, call) in [("@^sqrt", "sqrt(x)"), ("bits.^and", "and("), ("io.^writeFile", "<< writeFile(")] {
        assert!(
            client.ask("hover", "a.in", place)["contents"]["value"].as_str().unwrap().contains(call),
            "{place}"
        );
        assert_eq!(client.ask("definition", "a.in", place).as_array().unwrap().len(), 1, "{place}");
        assert!(client.rename("a.in", place, "other").unwrap_err().contains("standard module"), "{place}");
    }
    let renamed = text.replace("float x", "float y").replace("(x *", "(y *");
    assert_eq!(client.rename("a.in", "float ^x", "y").unwrap(), [renamed]);
    assert!(!written.exists());
}

#[test]
fn a_rename_reaches_the_programs_that_share_the_agent_and_no_others() {
    let mut client = project();
    assert_eq!(client.places("references", "main.in", "put(t").len(), 7);
    assert_eq!(
        client.rename("main.in", "put(t", "add").unwrap(),
        [TREE, MAIN, OTHER].map(|text| text.replace("put", "add"))
    );
    assert_eq!(client.rename("main.in", "go(%", "id").unwrap(), [MAIN.replace("go", "id")]);
    assert_eq!(client.rename("lib/tree.in", "go(r, k) ><", "id").unwrap(), [TREE.replace("go", "id")]);
    assert_eq!(
        client.rename("main.in", "as ^t", "tree").unwrap(),
        [MAIN.replace("t.", "tree.").replace("as t", "as tree")]
    );
}

#[test]
fn wires_belong_to_their_branch_and_agents_to_their_ports() {
    let text = "f(r) >< int n | n > 0 => r ~ S(w), w << f(n - 1) | _ => r ~ (w, w, n % n);\nf(a, 1) ~ Z, b, c << f(Z), d << Merger([], []), e << f(1);";
    let mut client = Client::start(&[("a.in", text)]);
    assert_eq!(client.rename("a.in", "w)", "v").unwrap(), [text.replacen('w', "v", 2)]);
    assert_eq!(client.rename("a.in", "int ^n", "k").unwrap(), [text.replace(" n", " k").replace("(n", "(k")]);
    assert_eq!(
        client.rename("a.in", "f(a", "g").unwrap(),
        [text.replace("f(a", "g(a").replace("f(Z", "g(Z")]
    );
    assert_eq!(client.ask("documentHighlight", "a.in", "f(r)").as_array().unwrap().len(), 3);
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let mut client = project();
    for (file, place, name, reason) in [
        ("lib/tree.in", "put", "go", "already stands for"),
        ("lib/tree.in", "put", "Dup", "already stands for"),
        ("lib/tree.in", "Leaf", "SIZE", "already stands for"),
        ("lib/tree.in", "old)", "k", "already stands for"),
        ("lib/tree.in", "Leaf", "leaf", "capital"),
        ("lib/tree.in", "old)", "Old", "lower case"),
        ("main.in", "b c", "c", "already stands for"),
        ("main.in", "go", "where", "keyword"),
        ("main.in", "go", "a b", "a name is"),
        ("main.in", "go", "", "keyword"),
    ] {
        assert!(client.rename(file, place, name).expect_err(name).contains(reason), "{name}");
    }
}

#[test]
fn completion_works_in_unfinished_text() {
    for (typed, wanted, unwanted) in [
        (
            "f(res, acc) >< x:rest => res ~ re^",
            &["rest", "acc", "go", "t.put", "Dup", "where"][..],
            &["put", "re", "b", "use"][..],
        ),
        ("x << t.^\nnext(r) >< Z => r ~ Z;", &["t.put", "t.SIZE", "t.Leaf", "next", "b"], &["t.", "r"]),
        ("use list; x << ^", &["list.map", "list.reverse"], &["list.onto", "map"]),
        (
            "use bits; use io; x << ^",
            &["bits.and", "bits.xor", "io.exit", "io.World", "io.printLine"],
            &["xor"],
        ),
        ("use math (s^", &["sqrt", "sin"], &["go"]),
        ("x ~ \"^", &[], &["other.in", "go"]),
        ("use ^", &["list", "map"], &["go"]),
        ("use list (m^", &["map", "sum"], &["go", "onto"]),
        ("use \"^", &["lib/", "other.in"], &["go"]),
        ("use \"lib/^\";", &["tree.in"], &["other.in"]),
        ("pr^", &["prnat", "b"], &["where"]),
        ("// a ^", &[], &["go"]),
    ] {
        let mut client = project();
        client.replace("main.in", "b c;\n", &format!("b c;\n{}", typed.replace('^', "")));
        let items = client.ask("completion", "main.in", &format!("b c;\n{typed}"));
        let labels: Vec<&str> =
            items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap()).collect();
        assert!(wanted.iter().all(|word| labels.contains(word)), "{typed}: {labels:?}");
        assert!(!unwanted.iter().any(|word| labels.contains(word)), "{typed}: {labels:?}");
        if let Some(put) =
            items.as_array().unwrap().iter().find(|item| item["label"] == "t.put" && typed.contains("t.^"))
        {
            assert_eq!(
                (&put["detail"], &put["documentation"]["value"]),
                (&json!("put(r, k) >< Leaf"), &json!("Adds a key."))
            );
            assert!(client.edited("main.in", &json!([put["textEdit"]])).contains("x << t.put\n"));
        }
    }
}

#[test]
fn each_form_has_names_of_its_own() {
    let text = "use list;
f(r, dup x) >< ys where k = 2 | _ => r ~ match ys { [x] => Lone(x), all => (x, let x << g(all) in x) };
g(r) >< xs => r << list.map(%(dup g) => @g(g), xs);
test \"match\": @g([]) is [];
match ~ if 1 then @g([]) else A;
match;";
    let mut client = Client::start(&[("a.in", text)]);
    for (place, name, edits) in [
        ("dup ^x", "v", &[("dup x", "dup v"), ("(x, let", "(v, let")][..]),
        ("Lone(^x", "v", &[("[x] => Lone(x)", "[v] => Lone(v)")]),
        ("in ^x", "v", &[("x << g(all) in x", "v << g(all) in v")]),
        ("@^g(g)", "h", &[("(dup g) => @g(g)", "(dup h) => @h(h)")]),
        ("g(all", "h", &[("g(all", "h(all"), ("g(r)", "h(r)"), ("@g([", "@h([")]),
        ("match;", "found", &[("\nmatch", "\nfound")]),
    ] {
        let renamed = edits.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
        assert_eq!(client.rename("a.in", place, name).unwrap(), [renamed], "{place}");
    }
    assert!(client.rename("a.in", "all =>", "x").unwrap_err().contains("already stands for"));
    assert!(client.rename("a.in", "match ys", "m").unwrap_err().contains("no name here"));
}

#[test]
fn a_declaration_is_renamed_with_what_it_declares() {
    let text = "type Tree(a) = Leaf | Node(a, Tree(a));
// The root.
top :: Tree(a) -> Tree(a);
top(r) >< t => r ~ match t { Leaf => Leaf, Node(x, _) => Node(x, Leaf) };
r << top(Leaf);";
    let mut client = Client::start(&[("a.in", text)]);
    for (place, old, new) in
        [("top(Leaf", "top", "root"), ("Node(x, _", "Node", "Fork"), ("Tree", "Tree", "T")]
    {
        assert_eq!(client.rename("a.in", place, new).unwrap(), [text.replace(old, new)], "{place}");
    }
    assert_eq!(client.places("definition", "a.in", "top(^Leaf"), ["a.in:1:Leaf"]);
    let hover = client.ask("hover", "a.in", "top(Leaf")["contents"]["value"].to_string();
    assert!(hover.contains("top :: Tree(a) -> Tree(a);") && hover.contains("The root."), "{hover}");
}
