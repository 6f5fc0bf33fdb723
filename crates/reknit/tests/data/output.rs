//! Terms become files, whole or not at all.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::Home;
use crate::support::*;

fn written(term: &str, flags: &str) -> Ran {
    run(&format!("--output r=- {flags}"), &format!("use array; r ~ {term};"))
}

#[test]
fn each_format_has_its_plain_form() {
    let rows = r#"[(1, "a, b", 2.5), (-2, "=1+1", 1e21), (3, "007", 1.234)]"#;
    for (term, flags, text) in [
        (rows, "", "1,\"a, b\",2.5\n-2,'=1+1,1e21\n3,'007,1.234\n"),
        (rows, "--decimal comma --columns i,t,x", "i;t;x\n1;\"a, b\";2,5\n-2;'=1+1;1e21\n3;'007;1,2340\n"),
        (rows, "--guard no", "1,\"a, b\",2.5\n-2,=1+1,1e21\n3,007,1.234\n"),
        (r#"[("name", " age"), ("", 3), ("", "")]"#, "--guard no", "name,\" age\"\n,3\n,\n"),
        (r#"[("", 1, ""), ("a", "", "b")]"#, "", ",1,\na,,b\n"),
        (r#"[(1, ""), ("", "")]"#, "", "1,\n,\"\"\n"),
        (r#"[("", 1, "")]"#, "", "\"\",1,\"\"\n"),
        (r#"[1, ""]"#, "--guard no", "1\n\"\"\n"),
        (r#"["a, \"b\"", "", " - c", 2]"#, "--delimiter none", "a, \"b\"\n\n - c\n2\n"),
        (r#"Object([("k", "")])"#, "--format json --strings always", "{\"k\":\"\"}\n"),
        (r#"([[1], []], ["a", [1], ""])"#, "--format json --strings always", "[[[1],[]],[\"a\",[1],\"\"]]\n"),
        ("[(1, 2)]", "--format tsv", "1\t2\n"),
        (r#"[("name", "age"), ("MARCH1", 3)]"#, "", "'name,age\n'MARCH1,3\n"),
        ("@array.fromList([1, 2])", "", "1\n2\n"),
        ("[72, 105]", "--format json", "[72,105]\n"),
        ("[72, 105]", "--format json --strings always", "\"Hi\"\n"),
        (r#"[("a\n", [72]), ("", [7])]"#, "--format json", "[[\"a\\n\",[72]],[\"\",[7]]]\n"),
        (r#"Object([("k", "v")])"#, "--format json --strings never", "{\"k\":[118]}\n"),
        ("[True, None, 1.0]", "--format jsonl", "true\nnull\n1.0\n"),
        (
            "(2, 3, [(1, 2, 7)])",
            "--format mtx",
            "%%MatrixMarket matrix coordinate integer general\n2 3 1\n2 3 7\n",
        ),
    ] {
        for engine in ENGINES {
            assert_eq!(written(term, &format!("{flags} --engine {engine}")).output(), text);
        }
    }
}

#[test]
fn what_will_read_back_as_another_term_gets_a_note() {
    written("[(1, 2)]", "--format json").fails(0, "will be read as lists");
    written("(1, 2, [(0, 0, 1), (0, 1, 1.5)])", "--format mtx").fails(0, "will be read as floats");
    written("[[100, 200]]", "").fails(0, "a row of numbers is a tuple");
}

#[test]
fn a_term_that_does_not_fit_is_refused_with_its_place() {
    for (term, flags, words) in [
        ("7", "", "the term is the integer 7"),
        ("[(1, 2), 3]", "", "row 2 has 1 cell, but row 1 has 2"),
        ("[1]", "--columns a,b", "`--columns` names 2"),
        ("[(1, Some(2))]", "", "cell 2 of row 1 is `Some`"),
        ("[(1, 2)]", "--delimiter none", "row 1 has 2 cells"),
        (r#"["a", "b\nc"]"#, "--delimiter none", "row 2 has a line end"),
        ("[[1, 2]]", "", "a list that is no text"),
        ("1:later", "", "the list ends in an open wire"),
        (r#"Object([("a", [1, Leaf])])"#, "--format json", "`.a[1]` is `Leaf`"),
        ("[0.0 / 0]", "--format json", "no number in JSON"),
        ("Object([(1, 2)])", "--format json", "a key that is no text"),
        (&("[".repeat(5000) + &"]".repeat(5000)), "--format json", "nested more than 1000 deep"),
        ("(2, 2, [(0, 2, 1)])", "--format mtx", "the column of entry 1 is the integer 2"),
    ] {
        let ran = written(term, flags);
        ran.fails(1, words);
        assert_eq!(ran.out, "");
    }
    run("--output r=-", "r ~ [1]; free r;").fails(1, "the name is gone");
    run("--output r=-", &format!("{INC}inc(r) ~ later;")).fails(1, "`inc` waits for `later`");
}

const OUTPUTS: &str = "--output a=old.csv --output b=new.csv";

fn assert_untouched(home: &Home) {
    assert_eq!(
        (home.names(), home.read("old.csv")),
        (vec!["main.in".to_owned(), "old.csv".to_owned()], "old".to_owned())
    );
}

#[test]
fn after_an_error_no_file_has_changed() {
    for (program, flags, status, words) in [
        ("a ~ [1], b ~ [2]; x << Div(1, 0);", "", 1, "division by zero"),
        ("a ~ [1], b ~ [2, Leaf];", "", 1, "cannot write `b` to new.csv"),
        (&format!("{SPIN}a ~ [1], b ~ [2]; spin() ~ Z;"), "--max-interactions 99", 3, "limit"),
        ("use io; a ~ [1], b ~ [2]; _ << io.exit(0, io.World);", "", 0, "old.csv is not written"),
        // These are found before the run, which would not end.
        (&format!("{SPIN}a ~ [1], bb ~ [2]; spin() ~ Z;"), "", 2, "no free name `b`"),
        (
            &format!("{SPIN}a ~ [1], b ~ [2]; spin() ~ Z;"),
            "--output a=absent/a.csv",
            1,
            "cannot write absent/a.csv",
        ),
        (&format!("{SPIN}a ~ [1], b ~ [2]; spin() ~ Z;"), "--output a=a.xlsx", 2, "names no format"),
        (&format!("{SPIN}a ~ [1], b ~ [2]; spin() ~ Z;"), "--output a=new.csv", 2, "two outputs"),
        ("a ~ [1], b ~ [2];", "--output a=./new.csv", 2, "two outputs"),
        ("a ~ [1], b ~ [2];", "--output a=./main.in --format csv", 2, "part of the program"),
        ("a ~ [1], b ~ [2];", "--output b=/dev/full", 1, "cannot write /dev/full"),
    ] {
        let home = Home::new(program, &[("old.csv", "old")]);
        home.run(&format!("{OUTPUTS} {flags}")).fails(status, words);
        assert_untouched(&home);
    }
}

#[test]
fn a_write_that_fails_halfway_changes_no_file() {
    let home = Home::new("use list; a ~ [1], b << list.range(0, 9999);", &[("old.csv", "old")]);
    let script = format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" run main.in {OUTPUTS}");
    feed(Command::new("sh").args(["-c", &script, BINARY]).current_dir(&home.0), "")
        .fails(1, "cannot write new.csv");
    assert_untouched(&home);
}

/// Starts a run, and waits until it has printed a line.
fn started(home: &Home) -> Child {
    let mut child = home.command(OUTPUTS).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

fn press_ctrl_c(child: &Child) {
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
}

#[test]
fn after_ctrl_c_a_file_is_whole_or_untouched() {
    let home = Home::new(&format!("{SPIN}a ~ [1], b ~ [2]; a; spin() ~ Z;"), &[("old.csv", "old")]);
    let mut child = started(&home);
    press_ctrl_c(&child);
    assert_eq!(ended(&mut child).signal(), Some(2));
    assert_untouched(&home);

    // As soon as a draft is there, which is the worst moment.
    let home = Home::new(
        "use list; dup all << list.range(0, 200000), a ~ all, b ~ all, c ~ 1; c;",
        &[("old.csv", "old")],
    );
    let mut child = started(&home);
    while home.names().len() == 2 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    if child.try_wait().unwrap().is_none() {
        press_ctrl_c(&child);
    }
    ended(&mut child);
    if home.read("old.csv") == "old" {
        return assert_untouched(&home);
    }
    assert_eq!(home.names(), ["main.in", "new.csv", "old.csv"]);
    assert_eq!(["new.csv", "old.csv"].map(|name| home.read(name).lines().count()), [200_000; 2]);
}

#[test]
fn a_file_keeps_its_permissions_and_its_links_and_may_be_the_input() {
    let home = Home::new("use list; dup r << list.reverse(rows), a ~ r, b ~ r;", &[("old.csv", "1\n2\n")]);
    let path = |name: &str| home.0.path().join(name);
    fs::set_permissions(path("old.csv"), Permissions::from_mode(0o600)).unwrap();
    symlink("old.csv", path("link.csv")).unwrap();
    symlink("later.csv", path("new.csv")).unwrap();
    home.run("--input rows=old.csv --output a=link.csv --output b=new.csv").output();
    assert_eq!([home.read("old.csv"), home.read("later.csv")], ["2\n1\n"; 2]);
    assert_eq!(fs::metadata(path("old.csv")).unwrap().permissions().mode() & 0o777, 0o600);
}
