//! The flags and exit statuses of `reknit run`.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn standard_output_holds_only_what_the_program_prints() {
    let ran = run("--stats", &format!("{INC}inc(x) ~ 41; x;"));
    assert_eq!(ran.out, "42\n");
    assert!(ran.err.starts_with("<stdin>:2: 1 interaction, "), "{ran:?}");
}

#[test]
fn a_pipe_is_run_as_a_program() {
    assert_eq!(reknit("", &format!("{INC}inc(x) ~ 41; x;")).output(), "42\n");
    assert_eq!(reknit("", "").output(), "");
}

#[test]
fn a_constant_on_the_command_line_wins() {
    assert_eq!(run("-d N=-7 -d M=2", "const N = 1; x ~ (N, M); x;").output(), "(-7,2)\n");
}

#[test]
fn every_setting_gives_the_same_result_and_count() {
    let program = format!("{DOWN}down(a) ~ 3, r << Append(a, [0]); r;");
    for flags in [
        "-t 1",
        "--threads 8",
        "--engine reference",
        "--reuse manual",
        "--reuse off",
        "--layout fixed",
        "--strategy space",
    ] {
        let ran = run(&format!("{flags} --stats=json"), &program);
        assert_eq!(
            (ran.out.as_str(), &ran.stats()[0]["interactions"]),
            ("[3,2,1,0]\n", &8.into()),
            "{flags}"
        );
    }
}

#[test]
fn json_has_one_object_for_each_net() {
    for engine in ENGINES {
        let stats =
            run(&format!("--stats=json --engine {engine}"), &format!("{DOWN}down(a) ~ 100;\nb ~ Z;")).stats();
        let number = |net: usize, field: &str| stats[net][field].as_u64().unwrap();
        assert_eq!((stats.len(), number(0, "line"), number(1, "line")), (2, 2, 3));
        assert_eq!((number(0, "interactions"), number(1, "interactions")), (101, 0));
        assert!(number(0, "allocations") >= 100 && number(1, "allocations") == 0, "{stats:?}");
        assert!(number(0, "peak_bytes") >= number(0, "start_bytes") + 1500, "{stats:?}");
        assert!(number(1, "start_bytes") >= 1600, "{stats:?}");
        assert!(stats[0]["seconds"].is_f64() && stats[0]["stop"].is_null());
    }
}

#[test]
fn emit_prints_code_and_runs_nothing() {
    let program = "flip(r) >< S(x) => r ~ T(x); a ~ Printed; a; A ~ B;";
    let [ir, asm, without_reuse] =
        ["ir", "asm", "ir --reuse off"].map(|flags| run(&format!("--emit {flags}"), program).output());
    assert!([&ir, &asm].iter().all(|code| code.contains("flip") && !code.contains("Printed")), "{ir}{asm}");
    assert!(asm.contains("ret") && ir != asm && ir != without_reuse, "{ir}{asm}");
}

#[test]
fn a_seed_repeats_its_numbers() {
    let program = "pick(r) >< Z => r ~ [a, b] where a = rand(1000000) b = rand(1000000); pick(x) ~ Z; x;";
    let pick = |seed: u32| run(&format!("-t 1 --seed {seed}"), program).output();
    assert_eq!(pick(1), pick(1));
    assert_ne!(pick(1), pick(2));
}

#[test]
fn a_static_error_stops_everything_and_a_fault_stops_the_rest() {
    let refused = run("", "a ~ 1; a; A(x, x, x) ~ B;");
    refused.fails(1, "<stdin>:1:");
    assert_eq!(refused.out, "");
    let stopped = run("--stats=json", "a ~ 1; a; A ~ B; a;");
    stopped.fails(1, "no rule for `A >< B`");
    assert_eq!((stopped.out.as_str(), &stopped.stats()[1]["stop"]), ("1\n", &"error".into()));
}

#[test]
fn wrong_usage_has_status_2() {
    for (arguments, message) in [
        ("run", "<FILE>"),
        ("run no-such-file.in", "cannot read no-such-file.in"),
        ("run .", "cannot read ."),
        ("run - -t 0", "--threads"),
        ("run - -d N", "NAME=N"),
        ("run - -d n=1", "capital letter"),
        ("run - -d N=9999999999999999999", "63 bits"),
        ("run - --max-memory lots", "500M"),
        ("run - --engine fast", "reference"),
        ("run - --stats=xml", "json"),
        ("-w sort.in", "reknit run sort.in"),
        ("rum -", "'run'"),
        ("Cargo.toml", "reknit run Cargo.toml"),
    ] {
        reknit(arguments, "").fails(2, message);
    }
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    for arguments in ["-h", "--help", "run --help"] {
        assert!(reknit(arguments, "").output().contains("Examples:\n  reknit "), "{arguments}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(reknit(&format!("completions {shell}"), "").output().contains("max-memory"), "{shell}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut command = Command::new(BINARY);
    command.args(["run", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    write!(child.stdin.take().unwrap(), "{DOWN}{SPIN}down(a) ~ 100000; a; spin() ~ Z;").unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let ran = feed(Command::new("sh").args(["-c", "exec \"$0\" run - >/dev/full", BINARY]), "a ~ 1; a;");
    ran.fails(1, "cannot write the output");
}

#[test]
fn reuse_saves_allocations_and_stores_rule_by_rule() {
    let text =
        "use list; xs << list.range(0, 5000); rev(r, a) >< [] => r ~ a; rev(r, a) >< x:t => rev(r, x:a) ~ t;
                rev(r, []) ~ xs;";
    let counts = |flags: &str| {
        let ran = reknit(&format!("run - -t 1 --stats=json {flags}"), text);
        let net: serde_json::Value = ran.err.lines().last().unwrap().parse().unwrap();
        ["allocations", "stores"].map(|field| net[field].as_u64())
    };
    assert_eq!(counts("--engine plans"), [Some(0), Some(10_000)]);
    assert_eq!(counts("--engine plans --reuse off"), [Some(10_000), Some(20_000)]);
    // Machine code keeps the call in registers, so it writes only the link.
    assert!(matches!(counts(""), [Some(0), Some(5_000..6_000)]), "{:?}", counts(""));
    assert_eq!(counts("--engine reference")[1], None);
}
