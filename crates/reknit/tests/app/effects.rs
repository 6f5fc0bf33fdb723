//! The module `io`, as a process shows it.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use reknit::{Config, ErrorKind, Session, Term};

use crate::support::*;

const USES: &str = "use io; use list; use text;\n";
const SETTINGS: [&str; 4] = ["-t 1", "-t 8", "--strategy space", "--engine reference"];

/// A command in a folder where `main.in` is the program.
fn command(home: &Path, words: &str, program: &str) -> Command {
    fs::write(home.join("main.in"), format!("{USES}{program}")).unwrap();
    let mut command = Command::new(BINARY);
    command.args(words.split_whitespace()).current_dir(home);
    command
}

fn run_with(flags: &str, program: &str, input: &str) -> Ran {
    let home = tempfile::tempdir().unwrap();
    feed(&mut command(home.path(), &format!("run main.in {flags}"), program), input)
}

#[test]
fn each_effect_happens_once_and_in_order_while_its_texts_are_made_in_parallel() {
    let program = "fib(r) >< (int n) | n < 2 => r ~ n | _ => r ~ @fib(n - 1) + @fib(n - 2);
        say(r, w) >< (int n) => r << io.printLine(@text.show((n, @fib(n % 11))), w);
        _ << list.fold(%say, io.World, @list.range(0, 2000));";
    let fib = [0, 1, 1, 2, 3, 5, 8, 13, 21, 34, 55];
    let expected: String = (0..2000).map(|n| format!("({n},{})\n", fib[n % 11])).collect();
    for flags in SETTINGS {
        assert!(run_with(flags, program, "").output() == expected, "{flags}");
    }
}

#[test]
fn effects_and_commands_print_in_the_order_of_the_statements() {
    let program = r#"x ~ 1; x; w << io.print("a", io.World); x; _ << io.eprint("b", @io.print("c\n", w));"#;
    let ran = run_with("", program, "");
    assert_eq!((&*ran.out, &*ran.err), ("1\na1\nc\n", "b"));
}

const ECHO: &str = r#"next(done) >< w => line, w2 << io.readLine(w), done << echo(w2, line);
    echo(done, w) >< Ok(line) => done << next(@io.printLine(@list.reverse(line), w));
    echo(done, w) >< Err(why) => done << io.print(why, w);
    _ << next(io.World);"#;

#[test]
fn lines_are_read_without_their_ends() {
    for flags in SETTINGS {
        assert_eq!(
            run_with(flags, ECHO, "\u{feff}ab\r\n\né😀\nlast").output(),
            "ba\n\n😀é\ntsal\nend of input"
        );
    }
}

#[test]
fn an_answer_is_seen_before_the_next_line_is_awaited_and_a_closed_pipe_ends_the_run_quietly() {
    let home = tempfile::tempdir().unwrap();
    let mut command = command(home.path(), "run main.in", ECHO);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut input, mut answer) = (child.stdin.take().unwrap(), String::new());
    input.write_all(b"abc\n").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(answer, "cba\n");
    // The input never ends, so only the closed pipe can end the run.
    while input.write_all(b"more\n").is_ok() {}
    assert!(ended(&mut child).success());
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_ends_a_program_that_waits_for_input() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("main.in"), format!("{USES}{ECHO}")).unwrap();
    // A test that runs in the background has the signal ignored.
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", BINARY, "run", "main.in"]).current_dir(home.path());
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    input.write_all(b"abc\n").unwrap();
    output.read_line(&mut String::new()).unwrap();
    assert!(Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    assert!(!ended(&mut child).success());
}

#[test]
fn files_are_written_and_read_and_a_failure_is_a_value() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("latin1.txt"), b"ok\ncaf\xe9").unwrap();
    let program = r#"tell(r, w) >< Ok(())   => r << io.printLine("written", w);
        tell(r, w) >< Ok(all) => r << io.printLine(all, w);
        tell(r, w) >< Err(why) => r << io.printLine(why, w);
        write(r, w) >< path => done, w2 << io.writeFile(path, "thé", w), r << tell(w2, done);
        read(r, w) >< path => all, w2 << io.readFile(path, w), r << tell(w2, all);
        paths, w << io.args(io.World), w2 << list.fold(%write, w, ["new.txt", "no/such.txt"]),
          _ << list.fold(%read, w2, paths);"#;
    let printed =
        feed(&mut command(home.path(), "run main.in -- new.txt latin1.txt -t", program), "").output();
    let starts = ["written", "no/such.txt: ", "thé", "latin1.txt: not UTF-8, on line 2", "-t: "];
    assert!(
        printed.lines().count() == 5
            && printed.lines().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{printed}"
    );
    assert_eq!(fs::read_to_string(home.path().join("new.txt")).unwrap(), "thé");
}

#[test]
fn the_file_may_follow_the_dashes() {
    let home = tempfile::tempdir().unwrap();
    assert_eq!(
        feed(&mut command(home.path(), "run -- main.in a", "r, _ << io.args(io.World); r;"), "").output(),
        "[[97]]\n"
    );
}

#[test]
fn exit_gives_its_status_after_what_was_printed() {
    for flags in SETTINGS {
        let ran = run_with(flags, r#"_ << io.exit(7, @io.print("bye", io.World)); never ~ 1; never;"#, "");
        assert_eq!((ran.status, &*ran.out, &*ran.err), (7, "bye", ""));
    }
    run_with("", "_ << io.exit(256, io.World);", "").fails(1, "not from 0 to 255");
}

#[test]
fn what_does_not_fit_in_memory_is_status_3() {
    for engine in ENGINES {
        let flags = format!("--engine {engine} --max-memory 2M");
        // The reference engine keeps equal elements once, so it refuses only what could never fit.
        for size in [if engine == "native" { "260_000" } else { "270_000" }, "4_000_000_000_000_000_000"] {
            run_with(&flags, &format!("use array; a << array.new({size}, 0);"), "").fails(3, "out of memory");
        }
        run_with(&flags, "all, _ << io.readAll(io.World);", &"a".repeat(1_500_000)).fails(3, "out of memory");
    }
}

const WRITES: &str = r#"mark(r) >< w => _, r << io.writeFile("made.txt", "x", @io.print("EFFECT", w));
    done << mark(io.World); next << mark(done);"#;

#[test]
fn only_a_run_has_effects() {
    let home = tempfile::tempdir().unwrap();
    let tools = [
        "check",
        "check --in-place",
        "explain",
        "annotate",
        "expand",
        "draw",
        "draw --net 2",
        "trace",
        "profile",
    ];
    for tool in tools {
        let ran = feed(&mut command(home.path(), &format!("{tool} main.in"), WRITES), "");
        let is_refused = ran.err.contains("has an effect, and none is allowed here");
        assert!(ran.status == 0 || (ran.status == 1 && is_refused), "{tool}: {ran:?}");
        assert!(!ran.out.starts_with("EFFECT") && !home.path().join("made.txt").exists(), "{tool}");
    }
    assert_eq!(feed(&mut command(home.path(), "run main.in", WRITES), "").output(), "EFFECTEFFECT");
    assert!(home.path().join("made.txt").exists());
}

#[test]
fn a_session_has_effects_only_if_its_config_allows_them() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("made.txt");
    let program =
        format!(r#"use io; done, w << io.writeFile({path:?}, "x", io.World), given, _ << io.args(w);"#);
    let mut session = Session::new();
    assert_eq!(session.load(&program).unwrap_err().kind(), ErrorKind::EffectRefused);
    assert!(!path.exists() && session.load("x ~ 1;").is_ok());

    let mut session = Session::with_config(Config::new().effects(true).arguments(["a"]));
    session.load(&program).unwrap();
    assert!(path.exists() && session.take("given") == Some(Term::list([Term::text("a")])));
    let error = session.load("_ << io.exit(4, io.World);").unwrap_err();
    assert_eq!((error.kind(), error.exit_status()), (ErrorKind::Exited, Some(4)));
}
