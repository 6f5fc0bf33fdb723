//! What only real concurrency can break.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use std::{env, io, thread};

use reknit::internal::{Event, Interpreter, run_text};
use reknit_core::{Fault, Options, Stop, Strategy};
use reknit_reference::ReferenceEngine;

use crate::setting::{Setting, guarded};

/// Two and eight threads, each as users get them and under stress.
fn parallel() -> [Setting; 4] {
    [(2, None), (8, None), (2, Some(1)), (8, Some(2))].map(|(threads, stress)| Setting::new(threads, stress))
}

/// A thousand runs on eight threads, a hundred on each of ten engines, which are tuned differently.
/// `REKNIT_REPEATS` replaces the hundred.
fn repeat(rules: &str, net: &str) {
    let repeats = env::var("REKNIT_REPEATS").map_or(100, |text| text.parse().unwrap());
    let options = Options::default();
    let once =
        run_text(&[rules, net].concat(), Box::new(ReferenceEngine::new(options.clone())), &options, None);
    assert!(once.status == 0 && once.interactions() > 500, "{once:?}");
    for seed in 0..10 {
        let run = Setting::new(8, Some(seed)).succeed(&[rules, &net.repeat(repeats)].concat());
        assert_eq!(run.output, once.output.repeat(repeats), "seed {seed}");
        assert_eq!(run.nets, once.nets.repeat(repeats), "seed {seed}");
    }
}

#[test]
fn a_thousand_runs_of_fib_agree() {
    repeat(
        "fib(r) >< (int n) | n < 2 => r ~ n | _ => fib(a) ~ n - 1, fib(b) ~ n - 2, Add(r, b) ~ a;",
        "fib(r) ~ 12; r; free r;",
    );
}

#[test]
fn a_thousand_runs_of_a_sort_agree() {
    // A tree of calls, whose result goes through a pipeline.
    repeat(
        "mixed(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ (n * 37 % 101):w, mixed(w) ~ n - 1;
         quick(r) >< [] => r ~ [];
         quick(r) >< (int x):xs => part(x, a, b) ~ xs, quick(c) ~ a, quick(d) ~ b, Append(r, x:d) ~ c;
         part(int x, a, b) >< [] => a ~ [], b ~ [];
         part(int x, a, b) >< (int y):ys | y < x => a ~ y:w, part(x, w, b) ~ ys | _ => b ~ y:w, part(x, a, w) ~ ys;
         down(r) >< [] => r ~ [];
         down(r) >< x:xs => insert(r, x) ~ w, down(w) ~ xs;
         insert(r, int x) >< [] => r ~ [x];
         insert(r, int x) >< (int y):ys | x >= y => r ~ x:y:ys | _ => r ~ y:w, insert(w, x) ~ ys;",
        "mixed(a) ~ 30, quick(b) ~ a, down(r) ~ b; r; free r;",
    );
}

#[test]
fn a_thousand_runs_of_a_map_agree() {
    repeat(
        "steps(r, int k) >< (int n)
           | n == 1 => r ~ k | n % 2 == 0 => steps(r, k + 1) ~ n / 2 | _ => steps(r, k + 1) ~ 3 * n + 1;
         all(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ s:w, steps(s, 0) ~ n, all(w) ~ n - 1;
         sum(r) >< [] => r ~ 0;
         sum(r) >< x:xs => Add(r, w) ~ x, sum(w) ~ xs;",
        "all(a) ~ 60, sum(r) ~ a; r; free r;",
    );
}

#[test]
fn mergers_lose_nothing_and_keep_the_order_of_each_input() {
    // Source k sends 4n + k for falling n. `check` holds the n that it expects next from each.
    let text = |length: u64| {
        format!(
            "source(r, int k) >< (int n) | n == 0 => r ~ [] | _ => r ~ (4 * n + k):w, source(w, k) ~ n - 1;
             check(r, int a, int b, int c, int d) >< [] => r ~ (a, b, c, d);
             check(r, int a, int b, int c, int d) >< (int x):xs
               | x == 4 * a     => check(r, a - 1, b, c, d) ~ xs
               | x == 4 * b + 1 => check(r, a, b - 1, c, d) ~ xs
               | x == 4 * c + 2 => check(r, a, b, c - 1, d) ~ xs
               | x == 4 * d + 3 => check(r, a, b, c, d - 1) ~ xs
               | _              => r ~ OutOfOrder(x), Eraser ~ xs;
             const N = {length};
             Merger(left) ~ (a, b), Merger(right) ~ (c, d), Merger(all) ~ (left, right), check(r, N, N, N, N) ~ all,
             source(a, 0) ~ N, source(b, 1) ~ N, source(c, 2) ~ N, source(d, 3) ~ N;
             r;"
        )
    };
    for setting in parallel() {
        let length = if setting.stress.is_some() { 2000 } else { 50_000 };
        let run = setting.succeed(&text(length));
        assert_eq!(run.output.trim(), "(0,0,0,0)", "{setting:?}");
        // An element is made, merged twice and checked. Then 4 sources, 6 inlets and `check` meet their
        // ends, and the 3 mergers have started.
        assert_eq!(run.interactions(), 4 * length * 4 + 11 + 3, "{setting:?}");
    }
}

/// `tree(r, n) ~ depth` starts 2^depth loops. Each divides by zero after n steps, or never if n is negative.
const LOOPS: &str = "
    tree(r, int n) >< (int depth)
      | depth == 0 => loop(r) ~ n
      | _          => tree(a, n) ~ depth - 1, tree(b, n) ~ depth - 1, Add(r, b) ~ a;
    loop(r) >< (int n) | n == 0 => r ~ 1 / n | _ => loop(r) ~ n - 1;";

fn assert_reported_once(errors: &str, setting: &Setting) {
    assert_eq!(errors.matches("error").count(), 1, "{setting:?}\n{errors}");
}

#[test]
fn an_error_in_one_worker_stops_the_others() {
    for setting in parallel() {
        for net in ["loop(a) ~ (-1), loop(b) ~ 500000;", "loop(b) ~ 500000, loop(a) ~ (-1);"] {
            let run = setting.run(&[LOOPS, net].concat(), None);
            assert!(matches!(run.stop, Some(Stop::Fault(Fault::Arithmetic { .. }))), "{setting:?}: {run:?}");
            assert_reported_once(&run.errors, &setting);
        }
    }
}

#[test]
fn an_error_in_every_worker_is_reported_once() {
    for setting in parallel() {
        let run = setting.run(&[LOOPS, "tree(r, 500000) ~ 4; r;"].concat(), None);
        assert_eq!((run.status, &*run.output), (1, ""), "{setting:?}");
        assert_reported_once(&run.errors, &setting);
    }
}

#[test]
fn the_limit_on_interactions_stops_every_worker() {
    const LIMIT: u64 = 1_000_000;
    for setting in parallel() {
        let run = setting.run(&[LOOPS, "tree(r, -1) ~ 4;"].concat(), Some(LIMIT));
        assert_eq!((run.status, &run.stop), (3, &Some(Stop::Interactions)), "{setting:?}");
        assert!((LIMIT / 2..2 * LIMIT).contains(&run.interactions()), "{setting:?}: {run:?}");
        assert_reported_once(&run.errors, &setting);
    }
}

#[test]
fn the_limit_on_memory_stops_every_worker() {
    let text = "grow(r, all) >< (int n) => grow(r, Big(n, n, n, n, n, n, n, all)) ~ n + 1;
                grow(a, Z) ~ 0, grow(b, Z) ~ 0, grow(c, Z) ~ 0, grow(d, Z) ~ 0;";
    for mut setting in parallel() {
        setting.options.max_memory = Some(32 << 20);
        let run = setting.run(text, None);
        assert!(
            matches!(run.stop, Some(Stop::Memory(_))) && run.errors.contains("Big"),
            "{setting:?}: {run:?}"
        );
        assert_reported_once(&run.errors, &setting);
    }
}

#[test]
fn an_interrupt_stops_every_worker_and_the_session_goes_on() {
    let text = [LOOPS, "kept ~ [1, 2]; tree(r, -1) ~ 4; Append(both, [3]) ~ kept; both;"].concat();
    for setting in parallel() {
        let program = reknit_front::compile(&text).unwrap();
        let mut interpreter = Interpreter::new(setting.engine(), &setting.options, program.book);
        let control = Arc::clone(&interpreter.control);
        thread::spawn(move || {
            while control.interactions.load(Relaxed) < 1_000_000 {
                thread::sleep(Duration::from_millis(1));
            }
            control.interrupt.store(true, Relaxed);
        });
        let session = move || {
            let (mut output, mut stops) = (Vec::new(), Vec::new());
            for statement in program.statements {
                if let Event::Reduced(reduction) = interpreter.execute(statement, &mut output)?
                    && let Some(stop) = reduction.stop
                {
                    stops.push(stop);
                    interpreter.control.interrupt.store(false, Relaxed);
                }
            }
            io::Result::Ok((String::from_utf8_lossy(&output).into_owned(), stops))
        };
        let (output, stops) = guarded(session).unwrap().unwrap();
        assert_eq!((output.trim(), &stops[..]), ("[1,2,3]", &[Stop::Interrupted][..]), "{setting:?}");
    }
}

#[test]
fn a_producer_and_a_consumer_run_in_bounded_memory() {
    // The whole list would take 160 MB. With work for each element, the consumer is the slower one.
    let rules = "produce(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, produce(w) ~ n - 1;
                 consume(r, int sum) >< [] => r ~ sum;
                 consume(r, int sum) >< (int x):xs => consume(r, (sum * 31 + x) % 1000003) ~ xs;";
    let sum = (1..=10_000_000_u64).rev().fold(0, |sum, x| (sum * 31 + x) % 1_000_003);
    for threads in [1, 2, 8] {
        let mut setting = Setting::new(threads, None);
        setting.options.max_memory = Some(32 << 20);
        for net in
            ["produce(list) ~ 10000000, consume(r, 0) ~ list; r;", "produce(consume(r, 0)) ~ 10000000; r;"]
        {
            assert_eq!(setting.succeed(&[rules, net].concat()).output.trim(), sum.to_string(), "{net}");
        }
    }
}

#[test]
fn nested_streams_and_those_through_modules_run_in_bounded_memory() {
    let programs = [
        (include_str!("../../../bench/programs/memory/nested_lists.in"), "6000000"),
        (include_str!("../../../bench/programs/memory/text_pipeline.in"), "500000"),
    ];
    for (text, answer) in programs {
        for threads in [1, 2] {
            let mut setting = Setting::new(threads, None);
            setting.options.max_memory = Some(16 << 20);
            assert_eq!(setting.succeed(text).output.trim(), answer);
        }
    }
}

#[test]
fn a_cycle_stays_small_under_the_space_strategy() {
    let mut setting = Setting::new(1, None);
    (setting.options.strategy, setting.options.max_memory) = (Strategy::Space, Some(2 << 20));
    let run = setting.run(include_str!("../../../bench/programs/memory/cycle.in"), Some(300_000));
    assert_eq!(run.stop, Some(Stop::Interactions));
}

#[test]
fn the_heap_does_not_grow_with_each_reduction_that_is_shared() {
    let rules = "tree(r) >< (int n) | n == 0 => r ~ L | _ => r ~ N(@tree(n - 1), @tree(n - 1));
                 count(r) >< L => r ~ 1;
                 count(r) >< N(a, b) => r ~ @count(a) + @count(b);
                 all(r) >< (int n) | n == 0 => r << count(@tree(16)) | _ => r ~ @all(n - 1) + @all(n - 1);";
    let program = reknit_front::compile(&[rules, &"_ << all(3);".repeat(40)].concat()).unwrap();
    let setting = Setting::new(2, None);
    let mut interpreter = Interpreter::new(setting.engine(), &setting.options, program.book);
    for statement in program.statements {
        interpreter.execute(statement, &mut Vec::new()).unwrap();
    }
    let bytes = interpreter.control.bytes.load(Relaxed);
    assert!((1..16 << 20).contains(&bytes), "{bytes}");
}
