//! `run --profile`. No test asserts a time: copies are counted, and the rule that must come first has nearly all the work.

use std::fs;
use std::process::Command;

use crate::support::*;

/// The rows of a table of the report, as cells. Those of no rule are left out.
fn rows(ran: &Ran, column: &str) -> Vec<Vec<String>> {
    let is_it = |table: &&str| table.starts_with("rule") && table.lines().next().unwrap().contains(column);
    let lines = ran.err.split("\n\n").find(is_it).unwrap_or_default().lines().skip(1);
    let cells = |line: &str| {
        line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).map(str::to_owned).collect()
    };
    lines.filter(|line| !line.starts_with('(')).map(cells).collect()
}

#[track_caller]
fn costliest(flags: &str, program: &str) -> Vec<String> {
    let ran = run(&format!("--profile {flags}"), program);
    assert_eq!(ran.status, 0, "{ran:?}");
    eprintln!("{}", ran.err);
    rows(&ran, "share").swap_remove(0)
}

const FIB: &str = "fib(r) >< (int n) | n < 2 => r ~ n | _ => r ~ @fib(n - 1) + @fib(n - 2);\n";

#[test]
fn the_rule_that_does_the_work_comes_first_on_any_number_of_threads() {
    let program = format!("{INC}{FIB}r << inc(@fib(38)); r;");
    for threads in ["-t 1", "-t 4"] {
        assert_eq!(costliest(threads, &program)[..2], ["fib><int", "<stdin>:2"]);
    }
    let ran = run("--profile", &program);
    assert!(ran.out == "39088170\n" && ran.err.contains("\n(compiling) "), "{ran:?}");
}

#[test]
fn one_rule_of_an_inlined_function_is_told_from_the_others() {
    let divisions = " / (n % 7 + 1) * 5".repeat(12);
    let program = format!(
        "work(r, int n) >< Light => r ~ n;
        work(r, int n) >< Heavy => r ~ n % 1000{divisions};
        pick(r) >< (int n) | n % 8 == 0 => r ~ Light | _ => r ~ Heavy;
        loop(r, int sum) >< (int n) | n == 0 => r ~ sum | _ => r << loop(@work(n, @pick(n)), n - 1);
        r << loop(0, 5000000);"
    );
    assert_eq!(costliest("", &program)[..2], ["work><Heavy", "<stdin>:2"]);
}

/// Two rules end in the same standard function, and only the second gives it much to do.
const SUMS: &str = "use list;
    few(r) >< Job(xs) => r << list.sum(xs);
    many(r) >< Job(xs) => r << list.sum(xs);
    loop(r, dup xs, int total) >< (int n) | n == 0 => r ~ total | _ => r << loop(xs, @few(Job([n])) + @many(Job(xs)), n - 1);\n";

#[test]
fn a_standard_function_is_charged_to_the_rule_that_calls_it() {
    let row = costliest("", &format!("{SUMS}r << loop(@list.range(0, 2000), 0, 50000);"));
    assert_eq!(row[..2], ["many><Job", "<stdin>:3"]);
    assert!(row.last().unwrap().starts_with("list.sum "), "{row:?}");
}

#[test]
fn a_task_is_charged_to_the_rule_that_made_it() {
    // The two rules run once, in the interpreter, and so are never on a stack.
    let program = "use list;
        first(r) >< Job(xs) => r << list.sort(xs);
        second(r) >< Job(xs) => r << list.sort(xs);
        mix(r) >< (int n) => r ~ n * 7919 % 100003;
        xs << list.map(%mix, @list.range(0, 400000));\n";
    for threads in ["-t 1", "-t 3"] {
        for (net, line) in [
            ("first(Job([2, 1])), b << second(Job(xs));", 3),
            ("first(Job(xs)), b << second(Job([2, 1]));", 2),
        ] {
            assert_eq!(costliest(threads, &format!("{program}a << {net}"))[1], format!("<stdin>:{line}"));
        }
    }
    assert_eq!(
        costliest("", &format!("{program}a << list.sort(xs), b << first(Job([2, 1]));"))[..2],
        ["a net", "<stdin>:6"]
    );
}

#[test]
fn a_call_in_last_place_keeps_its_rule() {
    let program = "use list;
        down(r, xs) >< (int n) | n == 0 => r << finish(Job(xs)) | _ => r << down(xs, n - 1);
        finish(r) >< Job(xs) => r << list.sum(xs);
        loop(r, dup xs, int total) >< (int n) | n == 0 => r ~ total | _ => r << loop(xs, @down(xs, n % 5), n - 1);
        r << loop(@list.range(0, 2000), 0, 50000);";
    assert_eq!(costliest("", program)[..2], ["finish><Job", "<stdin>:3"]);
}

#[test]
fn work_that_is_woken_in_a_wire_is_not_charged_to_what_woke_it() {
    // The sort waits for the list, which the next net makes.
    let program = "use list;
        order(r, xs) >< Go => r << list.sort(xs);
        give(r) >< Job(xs) => r << list.reverse(xs);
        mix(r) >< (int n) => r ~ n * 7919 % 100003;
        order(r, later) ~ Go, xs << list.map(%mix, @list.range(0, 400000));
        later << give(Job(xs));";
    let row = costliest("-t 1", program);
    assert_eq!(row[..2], ["order><Go", "<stdin>:2"]);
    assert!(row.last().unwrap().starts_with("list.sort "), "{row:?}");
}

#[test]
fn copies_are_counted_where_another_owner_is_alive() {
    let program =
        "bump(r) >< Box(int n, tag) => r ~ Box(n + 1, tag);\na, b << Dup(Box(0, [1, 2, 3])), r << bump(a);";
    let ran = run("--profile", program);
    assert_eq!(rows(&ran, "copied"), [["bump><Box", "<stdin>:1", "16 bytes", "Box"]], "{ran:?}");
    let ran = run(
        "--profile",
        "bump(r) >< Box(int n) => r ~ Box(n + 1); a, b << Dup(Box(0)); Eraser ~ b; r << bump(a);",
    );
    assert!(ran.err.starts_with("profile: ") && !ran.err.contains("another owner"), "{ran:?}");
}

#[test]
fn an_array_that_is_set_while_it_is_shared_is_named() {
    let program = "use array;
        last(r, _) >< b => r ~ b;
        loop(r, a) >< (int i) | i == 20000 => r ~ a | _ => r << loop(@step(a, i), i + 1);
        step(r, dup a) >< (int i) => r << last(@array.set(i % 5000, i, a), @array.set(i % 5000, 0, a));
        r << loop(@array.new(5000, 0), 0);";
    let [ran, again] = [(); 2].map(|()| run("--profile -t 1", program));
    let copies = rows(&ran, "copied");
    assert_eq!(
        [0, 1, 3, 4].map(|cell| &*copies[0][cell]),
        ["step><int", "<stdin>:4", "arrays", "array.set"],
        "{ran:?}"
    );
    assert_eq!(copies[0], rows(&again, "copied")[0]);
}

#[test]
fn the_run_is_the_real_one_and_its_stacks_are_written() {
    let home = tempfile::tempdir().unwrap();
    let program = format!(
        "use io; {FIB}line, w << io.readLine(io.World), _ << io.print(\"hello \", w), r << fib(n); line;"
    );
    fs::write(home.path().join("a;b.in"), &program).unwrap();
    fs::write(home.path().join("n.json"), "35").unwrap();
    let run = |flag: &str| {
        let arguments = ["run", "a;b.in", "--input", "n=n.json", "--output", "r=r.json", flag];
        feed(Command::new(BINARY).args(arguments).current_dir(home.path()), "you\n")
    };
    let read = |name: &str| fs::read_to_string(home.path().join(name)).unwrap();
    run("--profile=a;b.in").fails(2, "part of the program");
    run("--profile=n.json").fails(2, "holds data of this run");
    run("--profile=r.json").fails(2, "holds data of this run");
    run("--profile=no/such").fails(1, "cannot write no/such");
    assert_eq!([read("a;b.in"), read("n.json")], [&program, "35"]);

    assert_eq!(run("--profile=stacks").output(), run("--seed=0").output());
    assert_eq!(read("r.json").trim(), "9227465");
    let stacks = read("stacks");
    let stacks = Vec::from_iter(stacks.lines().map(|line| line.rsplit_once(' ').unwrap()));
    assert!(
        stacks.iter().all(|(stack, time)| !stack.is_empty() && time.parse::<u64>().is_ok()),
        "{stacks:?}"
    );
    assert!(
        stacks.iter().any(|(stack, _)| stack.split(';').any(|frame| frame == "fib><int (a,b.in:1)")),
        "{stacks:?}"
    );
}

#[test]
fn a_run_that_stops_is_reported_too() {
    let ran = run("--profile --max-interactions 300000000", &format!("{SPIN}spin() ~ Z;"));
    ran.fails(3, "limit on interactions");
    assert_eq!(rows(&ran, "share")[0][..2], ["spin><Z", "<stdin>:1"]);
    run("--profile", "f(r) >< (int n) => r ~ 1 / n; r << f(0);").fails(1, "\nprofile: ");
    run("--profile", "use io; _ << io.exit(7, io.World);").fails(7, "profile: ");
    run("--profile", "").fails(0, "profile: ");
}

#[test]
fn a_recursion_deeper_than_the_stack_is_sampled() {
    let program =
        "depth(r) >< (int n) | n == 0 => r ~ 0 | _ => r ~ @depth(n - 1) * 3 % 1001;\nr << depth(1200000);";
    assert_eq!(costliest("", program)[..2], ["depth><int", "<stdin>:1"]);
}

#[test]
fn only_the_native_engine_is_sampled() {
    for flags in ["--engine reference", "--strategy weak"] {
        run(&format!("--profile {flags}"), "r ~ 1;").fails(2, "samples the native engine");
    }
    run("--profile --emit ir", "r ~ 1;").fails(2, "cannot be used with");
}
