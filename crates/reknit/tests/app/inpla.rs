//! Inpla's command line, and the shape of its output.

use std::fs;
use std::process::Command;

use crate::support::*;

/// The output after the banner line.
fn body(ran: Ran) -> String {
    let output = ran.output();
    let (banner, rest) = output.split_once('\n').unwrap();
    assert!(banner.starts_with("Reknit "), "{banner}");
    without_times(rest)
}

#[test]
fn a_count_follows_each_net() {
    let ran = reknit("-f - -d N=5 -t 2", &format!("{INC}inc(a) ~ N, inc(b) ~ a; b; c ~ Z; c; exit;"));
    assert_eq!(body(ran), "(2 interactions, T sec)\n7\n(0 interactions, T sec)\nZ\n");
}

#[test]
fn tuning_flags_are_accepted() {
    let flags = "-Xms 20 -Xmt 0 -f - -Xes 1024 -foptimise-tail-calls -fverbose-simulation-info";
    assert_eq!(body(reknit(flags, "a ~ 1; a;")), "(0 interactions, T sec)\n1\n");
    reknit("-f - -Xms big", "").fails(2, "`-Xms` takes a number");
    reknit("-fsort.in", "").fails(2, "`-f FILE`");
    assert!(reknit("-v", "").output().contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn memory_usage_follows_each_net_on_request() {
    let ran = reknit("-fverbose-memory-usage -f -", "a ~ S(Z);");
    assert_eq!(body(ran), "(0 interactions, T sec)\nUsing 2 agent nodes and 1 name nodes.\n\n");
}

#[test]
fn code_comes_before_the_run_on_request() {
    let code = run("--emit ir", INC).output();
    assert_eq!(
        body(reknit("-c -f -", &format!("{INC}inc(a) ~ 1; a;"))),
        code + "(1 interactions, T sec)\n2\n"
    );
}

#[test]
fn the_extension_may_be_left_out() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("one.in"), "a ~ 1; a;").unwrap();
    let ran = feed(Command::new(BINARY).args(["-f", "one"]).current_dir(&directory), "");
    assert_eq!(body(ran), "(0 interactions, T sec)\n1\n");
}

#[test]
fn a_simulation_tabulates_its_steps() {
    let program = format!("{INC}inc(a) ~ 1, inc(b) ~ 2, inc(c) ~ a, Eraser ~ (); b c;");
    let unbounded = reknit("-f - -s 0", &program);
    assert_eq!(
        unbounded.err,
        "step,exec(0),stacked,agents,(Eraser~Tuple0),(inc~Int)\n1,3,0,1,1,2\n2,1,0,0,0,1\n"
    );
    assert_eq!(body(unbounded), "(4 interactions, T sec, 0 agents)\n3 3\n");

    let two = reknit("-f - -s 2", &format!("{INC}inc(a) ~ 1, inc(b) ~ 2, inc(c) ~ 3;"));
    let rows: Vec<&str> = two.err.lines().skip(1).map(|row| &row[..5]).collect();
    assert_eq!(rows, ["1,2,1", "2,1,0"]);
}

#[test]
fn a_simulation_obeys_the_limits() {
    let endless = format!("{SPIN}spin() ~ Z;");
    reknit("-f - -s 0 --max-interactions 100", &endless).fails(3, "limit on interactions");
    reknit("-f - -s 0 --max-memory 100K", &endless).fails(3, "out of memory");
    reknit("-f - -s 1", "A ~ B;").fails(1, "no rule");
}
