//! Nets that never end, in time or in space.

use std::process::Command;

use crate::support::*;

fn run_within(kibibytes: u32, flags: &str, program: &str) -> Ran {
    let script = format!("ulimit -v {kibibytes} && exec \"$0\" run - {flags}");
    feed(Command::new("sh").args(["-c", &script, BINARY]), program)
}

#[test]
fn an_endless_loop_stops_at_the_limit_on_interactions() {
    for flags in ["-t 1", "-t 4", "--strategy space", "--engine reference"] {
        let ran =
            run(&format!("{flags} --max-interactions 10000 --stats=json"), &format!("{SPIN}spin() ~ Z;"));
        ran.fails(3, "raise `--max-interactions 10000`");
        assert_eq!(ran.stats()[0]["stop"], "max_interactions");
    }
}

#[test]
fn the_limit_is_exact_and_covers_all_nets() {
    let program = format!("{DOWN}down(a) ~ 49; down(b) ~ 49;");
    for engine in ENGINES {
        assert_eq!(run(&format!("--engine {engine} --max-interactions 100"), &program).status, 0);
        run(&format!("--engine {engine} --max-interactions 99"), &program).fails(3, "limit on interactions");
    }
}

#[test]
fn a_growing_net_stops_at_the_memory_limit_and_is_named() {
    for (flags, limit) in [("-t 1", 100), ("-t 4", 100), ("--strategy space", 100), ("--engine reference", 2)]
    {
        let ran = run(&format!("{flags} --max-memory {limit}M"), &format!("{GROW}grow(Z) ~ Z;"));
        ran.fails(3, &format!("out of memory (the limit is {limit} MiB): the heap is full of `Brick`"));
    }
}

#[test]
fn a_net_that_grows_in_other_ways_stops_too() {
    let pending_work = "fork() >< Z => fork() ~ Z, fork() ~ Z; fork() ~ Z;";
    let recursion = "deep(r) >< (int n) => deep(x) ~ n + 1, Add(r, 1) ~ x; deep(r) ~ 0;";
    let stream = "from(r) >< (int n) => r ~ n:rest, from(rest) ~ n + 1; from(r) ~ 0;";
    for program in [pending_work, recursion, stream] {
        for threads in [1, 2] {
            run_within(500_000, &format!("-t {threads} --max-memory 20M"), program).fails(3, "out of memory");
        }
    }
}

#[test]
fn a_growing_net_stops_before_the_address_space_ends() {
    for flags in ["-t 1", "-t 2", "-t 64"] {
        run_within(500_000, flags, &format!("{GROW}grow(Z) ~ Z;")).fails(3, "the heap is full of `Brick`");
    }
}

#[test]
fn a_limit_that_the_system_cannot_meet_is_not_blamed() {
    let ran = run_within(300_000, "--max-memory 10G", &format!("{GROW}grow(Z) ~ Z;"));
    ran.fails(3, "out of memory: the heap is full of `Brick`");
    ran.fails(3, "above what the system has available");
}

#[test]
fn a_small_program_runs_in_a_small_address_space() {
    for flags in ["", "-t 64", "--engine reference"] {
        assert_eq!(run_within(500_000, flags, &format!("{INC}inc(x) ~ 41; x;")).output(), "42\n");
    }
}

#[test]
fn a_long_countdown_needs_no_more_memory_than_a_short_one() {
    let program = "count(r) >< (int n) | n == 0 => r ~ Done | _ => count(r) ~ n - 1; count(r) ~ N; r;";
    let peak = |steps: u64| {
        let ran = run(&format!("-t 1 -d N={steps} --max-memory 8M --stats=json"), program);
        let stats = ran.stats().remove(0);
        assert_eq!((ran.output().as_str(), &stats["interactions"]), ("Done\n", &(steps + 1).into()));
        stats["peak_bytes"].as_u64().unwrap()
    };
    assert!(peak(1_000_000_000) <= peak(10) + 256);
}

#[test]
fn a_limit_on_data_is_a_limit_on_address_space() {
    for flags in ["", "-t 1", "-t 64"] {
        let script = format!("ulimit -d 100000 && exec \"$0\" run - {flags}");
        let run = |program: &str| feed(Command::new("sh").args(["-c", &script, BINARY]), program);
        assert_eq!(run(&format!("{INC}inc(x) ~ 41; x;")).output(), "42\n");
        run(&format!("{GROW}grow(Z) ~ Z;")).fails(3, "the heap is full of `Brick`");
    }
}

#[test]
fn a_full_heap_names_each_kind_once_and_a_large_result_names_its_primitive() {
    let ran = run(
        "--max-memory 8M",
        "use array; more(all) >< (int n) => more((@array.new(40, n), (n, n, all))) ~ n + 1; more(Z) ~ 0;",
    );
    ran.fails(3, "the heap is full of an array");
    assert_eq!(["an array (", "a tuple ("].map(|kind| ran.err.matches(kind).count()), [1, 1], "{ran:?}");
    for engine in ENGINES {
        let flags = format!("--engine {engine} --max-memory 2M");
        run(&flags, "use array; a << array.new(1000000000, 0), _ ~ a;")
            .fails(3, "the result of `array.new` does not fit");
        run(&flags, "use io; all, _ << io.readFile(\"/dev/zero\", io.World);")
            .fails(3, "the result of `io.readFile` does not fit");
    }
}
