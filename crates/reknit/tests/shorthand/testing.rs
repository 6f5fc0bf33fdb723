//! `reknit test`, and the standard modules' own tests.

use std::fs;
use std::process::Command;

use reknit_front::STANDARD_MODULES;

use crate::in_project;
use crate::support::*;

#[test]
fn each_member_of_a_standard_module_has_tests_that_pass() {
    // Effects are tested through the command.
    let modules = STANDARD_MODULES.iter().filter(|module| module.name != "io");
    let files: Vec<_> = modules
        .clone()
        .map(|module| in_project(&format!("crates/front/modules/tests/{}.in", module.name)))
        .collect();
    let mut count = 0;
    for (module, file) in modules.zip(&files) {
        let text = fs::read_to_string(file).unwrap();
        let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '.').collect();
        for member in module.members().map(|member| format!("{}.{}", module.name, member.name)) {
            assert!(words.contains(&&*member), "{} has no test of {member}", file.display());
        }
        count += text.lines().filter(|line| line.starts_with("test ")).count();
    }
    for engine in ENGINES {
        let ran = feed(Command::new(BINARY).args(["test", "--engine", engine]).args(&files), "");
        assert_eq!((ran.out, &*ran.err), (format!("{count} passed, 0 failed\n"), ""));
    }
}

#[test]
fn a_test_that_fails_or_stops_does_not_keep_the_others_from_running() {
    let program = format!(
        "{INC}{SPIN}test \"differs\": Box(@inc(1)) is Box(3);
        test \"stops\": @inc(A) is 1;
        test \"spins\": let spin() ~ Z in 1 is 1;
        test \"holds\": @later(1) is [2];
        later(r) >< (int n) => r ~ [@inc(n)];
        1 ~ 2;"
    );
    let ran = reknit("test - --max-interactions 1000", &program);
    assert_eq!(ran.out, "1 passed, 3 failed\n");
    for words in ["<stdin>:3:", "this is Box(2)", "this is Box(3)", "\"stops\" fails", "\"spins\" fails"] {
        ran.fails(1, words);
    }
    assert_eq!(reknit("test - --only holds", &program).output(), "1 passed, 0 failed\n");
}

#[test]
fn a_test_sees_no_net_and_a_run_no_test() {
    reknit("test -", "x ~ 1; test \"t\": x is 1;").fails(1, "`x` has no value in this test");
    assert_eq!(run("", "test \"t\": 1 is 2; x ~ 1; x;").output(), "1\n");
}

#[test]
fn the_tests_of_a_module_run_only_if_they_are_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.in"), format!("{INC}test \"inner\": @inc(1) is 2;")).unwrap();
    fs::write(folder.path().join("main.in"), "use \"m.in\" as m; test \"outer\": @m.inc(2) is 3;").unwrap();
    for (words, passed) in [("main.in", 1), ("main.in --modules", 2), ("m.in main.in", 2)] {
        let ran = feed(Command::new(BINARY).arg("test").args(words.split(' ')).current_dir(&folder), "");
        assert_eq!(ran.output(), format!("{passed} passed, 0 failed\n"));
    }
}
