//! Modules in files.

use std::fs;
use std::process::Command;

use crate::support::*;

const FILES: [(&str, &str); 9] = [
    ("script.in", "#!reknit run\ngo(r) >< (int n) => r ~ n + 1;"),
    ("tree.in", "const SIZE = 2; go(r) >< _ => r ~ Some(Node(Leaf, SIZE)); size(r) >< Leaf => r ~ 0;"),
    ("lib/tree.in", "use \"inner.in\" (base); go(r) >< _ => r ~ @base(Leaf);"),
    ("lib/inner.in", "use \"../tree.in\" as outer; base(r) >< x => r ~ (x, outer.Leaf);"),
    ("my-lib.v2.in", "go(r) >< x => r ~ (Mine, %go, x);"),
    ("a.in", "use \"b.in\" as b;"),
    ("b.in", "use \"a.in\" as a;"),
    ("runs.in", "x ~ 1;"),
    ("broken.in", "go(r) >< Box(lost) => r ~ Z;"),
];

/// Runs from another folder than that of the files.
fn tool(arguments: &str, program: &str) -> Ran {
    let home = tempfile::tempdir().unwrap();
    fs::create_dir(home.path().join("lib")).unwrap();
    for (name, text) in FILES.into_iter().chain([("main.in", program)]) {
        fs::write(home.path().join(name), text).unwrap();
    }
    feed(Command::new(BINARY).args(arguments.split(' ')).arg(home.path().join("main.in")), "")
}

#[test]
fn each_module_has_its_own_symbols_and_is_loaded_once() {
    let program = r#"use "tree.in" as t; use "lib/tree.in" as u; use "my-lib.v2.in" as v; use "./tree.in" (size, SIZE);
        go(r) >< Some(t.Node(t.Leaf, SIZE)) => r ~ Leaf;
        second(r) >< (_, leaf) => r << size(leaf);
        a << go(@t.go(1)), b << u.go(1), c << second(@u.go(1)), d << v.go(Z), e ~ t.SIZE + 1; a b c d e;"#;
    let (ran, expected) =
        (tool("run", program), "Leaf (tree.Leaf,tree.Leaf) 0 (my-lib.v2.Mine,%my-lib.v2.go,Z) 3\n");
    assert_eq!((&*ran.out, &*ran.err), (expected, ""));
    assert_eq!(run("", &tool("expand", program).output()).output(), expected);
}

#[test]
fn a_constant_of_a_module_can_be_set() {
    assert_eq!(
        tool("run -d tree.SIZE=9", r#"use "tree.in" as t; a << t.go(1); a;"#).output(),
        "Some(tree.Node(tree.Leaf,9))\n"
    );
}

#[test]
fn a_program_can_extend_a_function_to_its_own_data() {
    assert_eq!(
        tool("run", r#"use "tree.in" (size); size(r) >< Mine => r ~ 1; a << size(Mine); a;"#).output(),
        "1\n"
    );
}

#[test]
fn each_mistake_gets_an_error_with_its_place() {
    for (program, words, place) in [
        (r#"use "a.in" as a;"#, "uses itself", "b.in:1:5"),
        (r#"use "tree.in" as t; a << t.sise(1);"#, "did you mean `t.size`?", "main.in:1:26"),
        (r#"use "tree.in" (go, missing);"#, "has no agent or constant `missing`", "main.in:1:20"),
        (r#"use "tree.in" (go); use "lib/tree.in" (go);"#, "the name `go` clashes", "main.in:1:40"),
        (r#"use "tree.in" as t; use "lib/tree.in" as t;"#, "the name `t` clashes", "main.in:1:42"),
        (r#"go(r) >< Z => r ~ Z; use "tree.in" (go);"#, "the name `go` clashes", "main.in:1:37"),
        (r#"use list (map); map(r, _) >< [] => r ~ 1;"#, "the name `map` clashes", "main.in:1:17"),
        (r#"use "runs.in" as r;"#, "a module holds only rules", "runs.in:1:1"),
        (r#"use "broken.in" as r;"#, "`lost` is not used", "broken.in:1:14"),
        (r#"use "absent.in" as r;"#, "cannot find the file", "main.in:1:5"),
        ("use lists;", "there is no standard module `lists`", "main.in:1:5"),
        ("use list; a << list.onto([], []);", "has no agent or constant `onto`", "main.in:1:16"),
        ("use list; a << list.take([]);", "`list.take` has 2 ports, not 1", "main.in:1:16"),
        ("a << list.reverse([]);", "write `use list;` first", "main.in:1:"),
    ] {
        let ran = tool("run", program);
        ran.fails(1, words);
        ran.fails(1, place);
    }
}

#[test]
fn messages_tell_apart_two_modules_with_one_stem() {
    let uses = r#"use "tree.in" as t; use "lib/tree.in" as u;"#;
    for command in ["run", "check"] {
        let ran = tool(command, &format!("{uses} r << t.size(u.Leaf);"));
        assert!(
            ran.status == 1 && ran.err.contains("/tree.size") && ran.err.contains("lib/tree.Leaf"),
            "{ran:?}"
        );
        assert!(!ran.err.contains("lib/tree.size") && !ran.err.contains("number of ports"), "{ran:?}");
    }
    tool("check", &format!("{uses} r << u.size(Z);")).fails(1, "the module `lib/tree` has no");
    let explained = tool("explain --rule lib/tree.go", uses).output();
    assert_eq!(explained.matches("tree.go><").count(), 1, "{explained}");
    tool("run", r#"use "tree.in" as t; r << t.size(Z);"#).fails(1, "`tree.size(x) >< Z`");
}

#[test]
fn every_tool_takes_a_script() {
    let line = "#!/usr/bin/env -S reknit run /* --\n";
    let text = format!("{line}use \"script.in\" as s;\nr << s.go(1);\nr;\n");
    for start in ["", "\u{feff}"] {
        let text = format!("{start}{text}");
        assert_eq!(tool("run", &text).output(), "2\n");
        assert_eq!(run("", &tool("expand", &text).output()).output(), "2\n");
        assert_eq!(tool("annotate", &text).output(), text);
        assert_eq!(reknit("fmt -", &text.replace("<< ", "<<")).output(), text);
    }
    for text in ["#!reknit\n", "#!reknit\r\n\r\n// One.\r\na ~ 1;\r\n"] {
        assert_eq!(reknit("fmt -", text).output(), text);
    }
    assert!(reknit("annotate -", "#!reknit\na ~ 1;").err.contains("Inpla cannot read a line with `#!`"));
    run("", "\n#!reknit\na ~ 1;").fails(1, "<stdin>:2:1");
}
