//! The process among others: signals, the memory that the system sees, and a system that refuses.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs, thread};

use reknit::internal::{new_engine, run_program};
use reknit_core::{Decision, Options};
use reknit_front::Action;

use crate::prompt::Prompt;
use crate::support::*;

const FIB: &str =
    "fib(r) >< (int n) | n < 2 => r ~ n | _ => Add(r, b) ~ a, fib(a) ~ n - 1, fib(b) ~ n - 2;\n";
const SIGINT: i32 = 2;

/// Runs a program after a shell command, and waits until it has printed its first line.
fn started(before: &str, flags: &str, program: &str) -> Child {
    let script = format!("{before}; exec \"$0\" run - {flags} <<'.'\nready ~ 1; ready; {program}\n.");
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", "sh", "-c", &script, BINARY]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

/// The processor time that a child has used.
pub fn ticks(child: &Child) -> u64 {
    let stat = fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    let mut fields = stat.rsplit(')').next().unwrap().split_whitespace();
    assert_ne!(fields.next(), Some("Z"), "it has ended");
    fields.nth(10).unwrap().parse().unwrap()
}

pub fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success()
    );
}

#[test]
fn a_run_reports_ctrl_c_and_then_dies_of_it() {
    let mut child = started(":", "", &format!("{SPIN}spin() ~ Z;"));
    // The first line comes just before the net starts, and until then there is nothing to report.
    let printed_at = ticks(&child);
    while ticks(&child) < printed_at + 5 {
        thread::sleep(Duration::from_millis(10));
    }
    signal(&child, "INT");
    assert_eq!(ended(&mut child).signal(), Some(SIGINT));
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("error: interrupted"), "{output:?}");
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let mut child =
        started("trap '' INT", "--engine reference --max-interactions 500000", &format!("{SPIN}spin() ~ Z;"));
    signal(&child, "INT");
    assert_eq!(ended(&mut child).code(), Some(3));
}

#[test]
fn a_small_program_runs_in_a_tiny_address_space() {
    // A debug build's own code takes much of the space, so the limit is counted from there.
    let mut prompt = Prompt::start("-t 1");
    prompt.ask("ifce;");
    let kibibytes = prompt.kibibytes("VmSize:") + 32_000;
    for flags in ["", "-t 1", "-t 64"] {
        let script = format!("ulimit -v {kibibytes} && exec \"$0\" run - {flags}");
        let ran = feed(Command::new("sh").args(["-c", &script, BINARY]), &format!("{FIB}fib(r) ~ 20; r;"));
        assert_eq!(ran.output(), "6765\n");
    }
}

/// How much the process grows at the most while it answers, in units of the limit.
fn growth(mebibytes: u64, flags: &str, converse: impl FnOnce(&mut Prompt)) -> f64 {
    let mut prompt = Prompt::start(&format!("--max-memory {mebibytes}M {flags}"));
    prompt.ask(&format!("{} fib(warm) ~ 20;", FIB.trim()));
    let before = prompt.kibibytes("VmHWM:");
    converse(&mut prompt);
    (prompt.kibibytes("VmHWM:") - before) as f64 / (mebibytes << 10) as f64
}

#[test]
fn the_limit_on_memory_holds_on_many_threads() {
    for mebibytes in [128, 384] {
        let growth = growth(mebibytes, "-t 64", |prompt| {
            prompt.answers("g() >< (int n) => g() ~ n + 1, g() ~ n + 1; g() ~ 0;", "out of memory");
        });
        assert!(growth <= 1.15, "{growth}");
    }
}

#[test]
fn the_limit_on_memory_covers_the_counts_of_shared_cells() {
    for step in ["loop(Box(n), (x, x):kept)", "loop((n, n), (x, x, Big(n, n, n, n)):kept)"] {
        let growth = growth(64, "-t 1", |prompt| {
            prompt.answers(
                &format!("loop(dup x, kept) >< (int n) => {step} ~ n + 1; loop(A, []) ~ 0;"),
                "out of memory",
            );
        });
        assert!(growth <= 1.12, "{growth}");
    }
}

#[test]
fn an_error_needs_no_second_copy_of_what_names_hold() {
    let growth = growth(48, "-t 1", |prompt| {
        prompt.ask(&format!("{} {} down(long) ~ 2600000;", DOWN.trim(), GROW.trim()));
        prompt.answers("Div(lost, 1) ~ 0;", "division by zero");
        prompt.answers("grow(lost) ~ Z;", "out of memory");
        prompt.ask("sum(r, int s) >< [] => r ~ s; sum(r, int s) >< (int x):xs => sum(r, s + x) ~ xs;");
        prompt.answers(
            "down(short) ~ 100000; sum(a, 0) ~ short, sum(b, 0) ~ long; a b;",
            "5000050000 3380001300000",
        );
    });
    assert!(growth <= 1.15, "{growth}");
}

#[test]
fn a_system_that_refuses_executable_memory_is_named_once() {
    const REFUSAL: &str =
        "#include <errno.h>\n#include <sys/mman.h>\n#include <sys/syscall.h>\n#include <unistd.h>
        int mprotect(void *at, size_t size, int access) {
            if (access & PROT_EXEC) return errno = EACCES, -1;
            return syscall(SYS_mprotect, at, size, access);
        }";
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("refusal.so");
    feed(Command::new("cc").args(["-shared", "-fPIC", "-xc", "-", "-o"]).arg(&library), REFUSAL).output();
    let program = format!("{FIB}fib(a) ~ 17; {INC}fib(b) ~ 18; a b;");
    let ran = feed(Command::new(BINARY).args(["run", "-"]).env("LD_PRELOAD", &library), &program);
    assert_eq!(ran.err.matches("warning: this system does not run generated code").count(), 1, "{ran:?}");
    assert_eq!(ran.output(), "1597 2584\n");
    assert_eq!(run("", &program).err, "");
}

/// No program makes a worker panic, so this test runs itself again, with a rule that it has broken.
#[test]
fn a_panic_in_one_worker_ends_the_process() {
    const BROKEN: &str = "REKNIT_TEST_BREAKS_A_RULE";
    if env::var_os(BROKEN).is_some() {
        let text = format!(
            "bad() >< Z => ; {FIB}late() >< (int n) => bad() ~ Z; {SPIN}late() ~ r, fib(r) ~ 27, spin() ~ Z;"
        );
        let mut program = reknit_front::compile(&text).unwrap();
        let Action::Rule { rule, .. } = &mut program.statements[0].action else { unreachable!() };
        Arc::make_mut(rule).decision = Decision::Branch(7);
        let options = Options { threads: 4, ..Options::default() };
        run_program(&program, new_engine(reknit::Engine::Native, &options), &options, None);
        return;
    }
    let mut command = Command::new("timeout");
    command.arg("60").arg(env::current_exe().unwrap()).args(["--nocapture", "a_panic_in_one_worker"]);
    let folder = tempfile::tempdir().unwrap();
    let output = command.env(BROKEN, "1").current_dir(&folder).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("panicked"), "{output:?}");
    assert!(!matches!(output.status.code(), Some(0 | 124)), "{output:?}");
}

impl Prompt {
    fn kibibytes(&self, key: &str) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.terminal.process_id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        line.trim_end_matches("kB").trim().parse().unwrap()
    }
}
