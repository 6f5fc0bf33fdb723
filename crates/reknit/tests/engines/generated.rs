//! The property test: on generated programs, the native engine gives the reference reducer's terms, counts
//! and errors, and stops at exactly the same limit on interactions.
//!
//! `REKNIT_SEEDS=500` or `REKNIT_SEEDS=100..500` runs more seeds, and names each as it starts, in case one
//! kills the process. `REKNIT_SEED=7` runs one seed under every setting, counted and not, or only under
//! `REKNIT_SETTING=12`; `REKNIT_PROGRAM=FILE` puts a program of your own in place of the seed's.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, iter, panic, thread};

use reknit::internal::run_text;
use reknit_core::{Options, Overflow, Strategy};
use reknit_reference::ReferenceEngine;
use reknit_testgen::{Case, Family, Limit, check_weak};

use crate::setting::{PASSES, Setting, cell_options, guarded};

/// Enough to reach every setting.
const DEFAULT_SEEDS: Range<u64> = 0..48;

/// One seed in so many also has long runs.
const LONG_STRIDE: u64 = 48;

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn number(text: &str) -> u64 {
    text.parse().unwrap_or_else(|_| panic!("`{text}` is not a number"))
}

fn seeds() -> Range<u64> {
    match (variable("REKNIT_SEED"), variable("REKNIT_SEEDS")) {
        (Some(seed), _) => number(&seed)..number(&seed) + 1,
        (_, Some(seeds)) => {
            let (start, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
            number(start)..number(end)
        }
        _ => DEFAULT_SEEDS,
    }
}

/// The settings of a seed, each with whether it counts. There are two for each of the fast strategy on one thread,
/// on several, and the space strategy. The first is mostly what users run, under stress.
fn chosen(seed: u64) -> Vec<(usize, bool)> {
    let settings = Setting::all(seed);
    let choose = |turn: usize| {
        let fitting = (0..settings.len()).filter(|&index| {
            let Options { strategy, threads, .. } = settings[index].options;
            turn / 2 == if strategy == Strategy::Space { 2 } else { usize::from(threads > 1) }
        });
        // Families take turns of three seeds, and each must meet every setting.
        let step = seed as usize / 3 * 5 + seed as usize % 3 * 8 + turn * 7;
        (
            fitting.cycle().nth(if turn == 0 && seed / 3 % 4 != 3 { 0 } else { step % 24 }).unwrap(),
            turn % 2 == 1,
        )
    };
    (0..6).map(choose).collect()
}

fn check(case: &Case, setting: &Setting, limit: Limit) -> Result<(), String> {
    let (expected, program, mut setting) = (case.expected.clone(), case.program.clone(), setting.clone());
    setting.options.count_exactly = limit != Limit::Uncounted;
    guarded(move || expected.check(&program, &mut *setting.engine(), limit))?
}

fn check_seed(seed: u64) {
    announce(seed, "starts");
    let own = |path| Case::new(&fs::read_to_string(path).unwrap()).unwrap().expect("it runs too long");
    let (family, case) = variable("REKNIT_PROGRAM")
        .map_or_else(|| Case::generate_any(seed), |path| (Family::Untyped, own(path)));
    let settings = Setting::all(seed);
    let both_ways = |index: usize| [(index, false), (index, true)];
    let runs = match (variable("REKNIT_SETTING"), variable("REKNIT_SEED")) {
        (Some(index), _) => both_ways(number(&index) as usize).into(),
        (_, Some(_)) => (0..settings.len()).flat_map(both_ways).collect(),
        _ => chosen(seed),
    };
    for &(index, counts) in &runs {
        // Counting memory and counting towards a limit each change the generated code.
        let (mut setting, turn) = (settings[index].clone(), seed as usize / 3 + index / 2);
        setting.options.count_memory = turn % 4 == 3 && (counts || index > 0);
        let limit =
            if counts { [Limit::Exact, Limit::None, Limit::OneShort][turn % 3] } else { Limit::Uncounted };
        insist(seed, &case, &setting, limit);
    }
    check_weak(&case.program).unwrap_or_else(|why| panic!("REKNIT_SEED={seed}: {why}\n\n{}", case.source));
    match family {
        Family::Primitives | Family::Overrides => {
            check_for_leaks(seed, &case, &runs[seed as usize / 3 % runs.len()..][..1])
        }
        Family::Classic | Family::Sharing => check_for_leaks(seed, &case, &runs),
        _ => {}
    }
    if !matches!(family, Family::Primitives | Family::Overrides) || seed.is_multiple_of(5) {
        check_passes(seed, &case);
    }
}

fn announce(seed: u64, how: &str) {
    if seeds() != DEFAULT_SEEDS {
        // Not `eprintln!`, whose text the test harness holds back.
        let _ = writeln!(io::stderr(), "seed {seed}, {how}");
    }
}

/// The first failure shows its program, without the statements that it does not need.
fn insist(seed: u64, case: &Case, setting: &Setting, limit: Limit) {
    static HAS_SHOWN: AtomicBool = AtomicBool::new(false);
    let Err(why) = check(case, setting, limit) else { return };
    let title = format!("REKNIT_SEED={seed} fails under {setting:?}, limit {limit:?}");
    assert!(!HAS_SHOWN.swap(true, Ordering::Relaxed), "{title}\n\n{why:.300}");
    let small = case.clone().shrink(|smaller| why != "a hang" && check(smaller, setting, limit).is_err());
    let why =
        if small.source == case.source { why } else { check(&small, setting, limit).err().unwrap_or(why) };
    panic!("{title}\n\n{}\n\n{why}", small.source);
}

#[test]
fn all_seeds_agree_with_the_reference() {
    let left = Mutex::new(seeds());
    let next = || left.lock().unwrap().next();
    let fails = |&seed: &u64| panic::catch_unwind(|| check_seed(seed)).is_err();
    let mut failures: Vec<u64> = thread::scope(|scope| {
        let threads: Vec<_> = (0..thread::available_parallelism().map_or(1, usize::from))
            .map(|_| scope.spawn(|| Vec::from_iter(iter::from_fn(next).filter(fails))))
            .collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    failures.sort_unstable();
    assert!(failures.is_empty(), "the seeds {failures:?} fail");
}

/// Tuples with rules of their own: with `int` ports that the rule for two tuples lacks, or that make more tuples.
#[test]
fn tuples_that_act_neither_wait_nor_unfold_without_end() {
    for seed in [506, 631] {
        insist(seed, &Case::generate(seed), &Setting::new(1, Some(seed)), Limit::None);
    }
}

#[test]
fn a_fault_in_a_wildcard_rule_names_it_as_it_is_written() {
    insist(976, &Case::generate(976), &Setting::new(1, Some(976)), Limit::Exact);
}

#[test]
fn wrapping_agrees_with_the_reference() {
    let options = Options { overflow: Overflow::Wrap, ..Options::default() };
    for seed in seeds().filter(|seed| seed % 3 == 0).map(|seed| seed / 3) {
        let source = Family::Arithmetic.draft(seed).replace(";\n", "; ifce;\n");
        let expected = run_text(&source, Box::new(ReferenceEngine::new(options.clone())), &options, None);
        let run = Setting { options: options.clone(), stress: Some(seed) }.run(&source, None);
        assert!(!expected.errors.contains("overflow"));
        assert_eq!((run.output, run.status), (expected.output, expected.status), "{source}");
    }
}

/// Each optimisation may be off, or alone.
fn check_passes(seed: u64, case: &Case) {
    let (Case { expected, program, source }, bit) = (case.clone(), 1 << (seed / 3 % u64::from(PASSES)));
    let run = move |passes: u64| {
        let mut engine = Setting::new(1, Some(seed)).engine_with(passes);
        expected.check(&program, &mut *engine, Limit::None).map_err(|why| format!("passes {passes:b}: {why}"))
    };
    let outcome = guarded(move || [bit, !bit].into_iter().try_for_each(run)).flatten();
    outcome.unwrap_or_else(|why| panic!("REKNIT_SEED={seed}: {why}\n\n{source}"));
}

#[test]
fn long_runs_agree_under_the_default_tuning() {
    for seed in seeds().filter(|seed| seed % LONG_STRIDE == 0) {
        let cases = [Case::generate_long(seed), Case::generate_long_sharing(seed)];
        let cells = cell_options().cycle().nth((seed / LONG_STRIDE) as usize).unwrap();
        for threads in [1, 2, 8] {
            announce(seed, &format!("long, on {threads} threads"));
            let setting = Setting { options: Options { threads, ..cells.clone() }, stress: None };
            let limit = if threads == 2 { Limit::None } else { Limit::Uncounted };
            cases.iter().for_each(|case| insist(seed, case, &setting, limit));
        }
    }
}

/// For programs that leave no cycle behind, so that `free` reaches all that is live.
fn check_for_leaks(seed: u64, Case { source, .. }: &Case, runs: &[(usize, bool)]) {
    for &(index, counts) in runs {
        let mut setting = Setting::all(seed).swap_remove(index);
        (setting.options.count_memory, setting.options.count_exactly) = (true, counts);
        let run = setting.run(&format!("probe ~ 1; free ifce;\n{source}free ifce; probe ~ 1;"), None);
        let [first, last] = [0, run.nets.len() - 1].map(|net| run.nets[net].memory.unwrap().start_bytes);
        assert!(
            run.status != 0 || first == last,
            "REKNIT_SEED={seed} loses {} bytes: {setting:?}",
            last - first
        );
    }
}

#[test]
fn the_default_seeds_reach_every_setting() {
    let count = Setting::all(0).len();
    let reached: Vec<(usize, bool)> = DEFAULT_SEEDS.flat_map(chosen).collect();
    assert!((0..count).all(|index| reached.contains(&(index, true))));
    // On one thread, the run without counting is mostly the one that users get.
    let is_left_out = |Options { strategy, threads, .. }: Options| strategy == Strategy::Fast && threads == 1;
    for (index, setting) in Setting::all(0).into_iter().enumerate() {
        assert!(reached.contains(&(index, false)) || is_left_out(setting.options), "{index}");
    }
}
