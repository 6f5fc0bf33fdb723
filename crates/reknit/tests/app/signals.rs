//! What a signal leaves of the output, in a run and in a built program.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::process::{signal, ticks};
use crate::prompt::Prompt;
use crate::support::*;

const SIGNALS: [(&str, i32); 3] = [("HUP", 1), ("INT", 2), ("TERM", 15)];

/// The commands that run a program, and that run what it is built into.
fn both_ways(home: &Path, program: &str) -> [Command; 2] {
    fs::write(home.join("main.in"), format!("use io; {program}")).unwrap();
    feed(Command::new(BINARY).args(["build", "main.in", "-o", "main"]).current_dir(home), "").output();
    [&[BINARY, "run", "main.in"][..], &["./main"]].map(|words| {
        let mut command = Command::new("env");
        command.arg("--default-signal=INT,TERM,HUP").args(words).current_dir(home);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    })
}

fn wait_until(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline);
        thread::sleep(Duration::from_millis(20));
    }
}

fn await_mark(child: &mut Child) {
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
}

#[test]
fn what_was_printed_outlives_a_signal() {
    let home = tempfile::tempdir().unwrap();
    let program = format!(
        r#"{SPIN}later() >< w => _ ~ w, spin() ~ Z; later() ~ @io.print("kept", @io.eprint("mark\n", io.World));"#
    );
    for mut command in both_ways(home.path(), &program) {
        for (name, number) in SIGNALS {
            let mut child = command.spawn().unwrap();
            await_mark(&mut child);
            let marked = ticks(&child);
            wait_until(|| ticks(&child) > marked + 10);
            signal(&child, name);
            assert_eq!(ended(&mut child).signal(), Some(number));
            assert_eq!(child.wait_with_output().unwrap().stdout, b"kept", "{name}: {command:?}");
        }
    }
}

#[test]
fn an_interrupt_ends_the_walk_over_a_huge_key() {
    let home = tempfile::tempdir().unwrap();
    let rules = r#"use dict; use term; double(r, dup x) >< (int n) | n == 0 => r ~ x | _ => double(r, (x, x)) ~ n - 1;
        _ << io.eprint("mark\n", io.World);"#;
    for net in [
        "r << dict.insert(@double(A, 60), 1, dict.Empty);",
        "r << term.compare(@double(A, 60), @double(A, 60));",
    ] {
        for mut command in both_ways(home.path(), &format!("{rules} {net} r;")) {
            let mut child = command.spawn().unwrap();
            await_mark(&mut child);
            let marked = ticks(&child);
            wait_until(|| ticks(&child) > marked + 10);
            signal(&child, "INT");
            assert_eq!(ended(&mut child).signal(), Some(2), "{net}");
        }
    }
}

#[test]
fn a_full_pipe_does_not_hold_up_a_signal() {
    let home = tempfile::tempdir().unwrap();
    let prints = r#"say() >< w => say() ~ @io.print("again and again\n", w); say() ~ io.World;"#;
    let shows = "double(r, dup x) >< (int n) | n == 0 => r ~ x | _ => double(r, (x, x)) ~ n - 1; r << double(A, 60); r;";
    for mut command in [prints, shows].into_iter().flat_map(|program| both_ways(home.path(), program)) {
        for (name, number) in &SIGNALS[1..] {
            let mut child = command.spawn().unwrap();
            child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
            let stat = format!("/proc/{}/stat", child.id());
            wait_until(|| fs::read_to_string(&stat).unwrap().contains(") S "));
            signal(&child, name);
            assert_eq!(ended(&mut child).signal(), Some(*number), "{command:?}");
        }
    }
}

#[test]
fn a_write_that_fails_leaves_no_part_of_a_file() {
    let home = tempfile::tempdir().unwrap();
    let program = format!(
        r#"tell(r) >< Ok(_) => r ~ Written; tell(r) >< Err(_) => r ~ Failed; dup long ~ "{}",
        a, w << io.writeFile("new", long, io.World), b, w2 << io.writeFile("old", long, w),
        c, _ << io.writeFile("link", "short", w2), r ~ [@tell(a), @tell(b), @tell(c)]; r;"#,
        "x".repeat(2000)
    );
    both_ways(home.path(), &program);
    fs::write(home.path().join("old"), "old").unwrap();
    std::os::unix::fs::symlink("target", home.path().join("link")).unwrap();
    for words in ["./main", "\"$0\" run main.in"] {
        let script = format!("trap '' XFSZ; ulimit -f 1; exec {words}");
        let ran = feed(Command::new("sh").args(["-c", &script, BINARY]).current_dir(home.path()), "");
        assert_eq!(ran.output(), "[Failed,Failed,Written]\n");
        assert_eq!(
            ["old", "target"].map(|name| fs::read_to_string(home.path().join(name)).unwrap()),
            ["old", "short"]
        );
        fs::remove_file(home.path().join("target")).unwrap();
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 4, "{words}");
    }
}

#[test]
fn at_the_prompt_ctrl_c_ends_only_the_statement_that_waits() {
    let home = tempfile::tempdir().unwrap();
    assert!(Command::new("mkfifo").arg(home.path().join("pipe")).status().unwrap().success());
    let mut prompt = Prompt::start_in(home.path(), "");
    prompt.ask("use io; kept ~ 7;");
    for call in ["readLine(", "readAll(", "readFile(\"pipe\", ", "writeFile(\"pipe\", \"x\", "] {
        prompt.terminal.press(&format!("lost, _ << io.{call}@io.print([87, 72, 79], io.World));\r"));
        prompt.terminal.wait_for("WHO");
        prompt.terminal.press("\x03");
        prompt.terminal.wait_for("interrupted");
        prompt.terminal.wait_for(">>> ");
        assert_eq!(prompt.ask("kept;"), "7");
    }
}

#[test]
fn a_limit_does_not_wait_for_a_later_read() {
    let home = tempfile::tempdir().unwrap();
    let program = format!(
        "use io; {SPIN}later(r) >< w => r, _ << io.readLine(w); spin() ~ Z, line << later(io.World);"
    );
    fs::write(home.path().join("main.in"), program).unwrap();
    let mut command = Command::new(BINARY);
    command.args(["run", "main.in", "-t2", "--max-interactions", "100000000"]).current_dir(home.path());
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(ended(&mut child).code(), Some(3));
}
