//! The property test: on generated programs, the native engine gives the reference reducer's terms, counts
//! and errors, and stops at exactly the same limit on interactions.
//!
//! `REKNIT_SEEDS=500` or `REKNIT_SEEDS=100..500` runs more seeds, and names each as it starts, in case one
//! kills the process. `REKNIT_SEED=7` runs one seed under every setting, or only under
//! `REKNIT_SETTING=12`; `REKNIT_PROGRAM=FILE` puts a program of your own in place of the seed's.

use std::io::{self, Write};
use std::ops::Range;
use std::{env, fs};

use reknit::internal::run_text;
use reknit_core::{Options, Overflow};
use reknit_reference::ReferenceEngine;
use reknit_testgen::{Case, Family, Limit};

use crate::setting::{PASSES, Setting, cell_options, guarded};

/// Each seed runs under the first setting and under this many others.
const SETTINGS_PER_SEED: usize = 3;

/// Enough to reach every setting.
const DEFAULT_SEEDS: Range<u64> = 0..16;

/// Prime to the number of settings, so that the settings of one seed differ widely.
const STRIDE: usize = 13;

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

fn chosen(seed: u64, settings: usize) -> Vec<usize> {
    let others =
        (0..SETTINGS_PER_SEED).map(|turn| (seed as usize * SETTINGS_PER_SEED + turn) * STRIDE % settings);
    [0].into_iter().chain(others.filter(|&index| index != 0)).collect()
}

fn check(case: &Case, setting: &Setting, limit: Limit) -> Result<(), String> {
    let (expected, program, mut setting) = (case.expected.clone(), case.program.clone(), setting.clone());
    setting.options.count_exactly = limit != Limit::Uncounted;
    guarded(move || expected.check(&program, &mut *setting.engine(), limit))?
}

fn check_seed(seed: u64) {
    check_family(Family::of(seed), seed);
}

fn check_family(family: Family, seed: u64) {
    let own = |path| Case::new(&fs::read_to_string(path).unwrap()).unwrap().expect("it runs too long");
    let (case, settings) =
        (variable("REKNIT_PROGRAM").map_or_else(|| Case::generate_in(family, seed), own), Setting::all(seed));
    let indices = match (variable("REKNIT_SETTING"), variable("REKNIT_SEED")) {
        (Some(index), _) => vec![number(&index) as usize],
        (_, Some(_)) => (0..settings.len()).collect(),
        _ => chosen(seed, settings.len()),
    };
    for index in indices {
        // Counting memory and counting towards a limit each change the generated code.
        let (mut setting, turn) = (settings[index].clone(), seed as usize + index / 2);
        setting.options.count_memory = turn % 3 == 2;
        let limit =
            [Limit::Uncounted, Limit::Exact, Limit::None, Limit::OneShort, Limit::Uncounted][turn % 5];
        announce(seed, &format!("setting {index}"));
        insist(seed, &case, &setting, limit);
    }
}

fn announce(seed: u64, how: &str) {
    if seeds() != DEFAULT_SEEDS {
        // Not `eprintln!`, whose text the test harness holds back.
        let _ = writeln!(io::stderr(), "seed {seed}, {how}");
    }
}

/// A failure shows the program, without the statements that it does not need.
fn insist(seed: u64, case: &Case, setting: &Setting, limit: Limit) {
    let Err(why) = check(case, setting, limit) else { return };
    let small = case.clone().shrink(|smaller| why != "a hang" && check(smaller, setting, limit).is_err());
    let why =
        if small.source == case.source { why } else { check(&small, setting, limit).err().unwrap_or(why) };
    panic!("REKNIT_SEED={seed} fails under {setting:?}, limit {limit:?}\n\n{}\n\n{why}", small.source);
}

#[test]
fn even_seeds_agree_with_the_reference() {
    seeds().filter(|seed| seed % 2 == 0).for_each(check_seed);
}

#[test]
fn odd_seeds_agree_with_the_reference() {
    seeds().filter(|seed| seed % 2 == 1).for_each(check_seed);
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
fn programs_with_primitives_agree_with_the_reference() {
    seeds().for_each(|seed| check_family(Family::Primitives, seed));
}

#[test]
fn programs_with_primitives_lose_no_cell() {
    seeds().filter(|seed| seed % 4 == 0).for_each(|seed| check_for_leaks(Family::Primitives, seed));
}

#[test]
fn wrapping_agrees_with_the_reference() {
    let options = Options { overflow: Overflow::Wrap, ..Options::default() };
    for seed in seeds() {
        let source = Family::Arithmetic.draft(seed).replace(";\n", "; ifce;\n");
        let expected = run_text(&source, Box::new(ReferenceEngine::new(options.clone())), &options, None);
        let run = Setting { options: options.clone(), stress: Some(seed) }.run(&source, None);
        assert!(!expected.errors.contains("overflow"));
        assert_eq!(
            (run.output, run.status),
            (expected.output, expected.status),
            "REKNIT_SEED={seed}\n{source}"
        );
    }
}

#[test]
fn each_optimisation_may_be_off_or_alone() {
    for seed in seeds() {
        let (Case { expected, program, source, .. }, bit) =
            (Case::generate(seed), 1 << (seed % u64::from(PASSES)));
        let run = move |passes: u64| {
            let mut engine = Setting::new(1, Some(seed)).engine_with(passes);
            expected
                .check(&program, &mut *engine, Limit::None)
                .map_err(|why| format!("passes {passes:b}: {why}"))
        };
        announce(seed, "with other passes");
        let outcome = guarded(move || [bit, !bit].into_iter().try_for_each(run)).flatten();
        outcome.unwrap_or_else(|why| panic!("REKNIT_SEED={seed}: {why}\n\n{source}"));
    }
}

#[test]
fn long_runs_agree_under_the_default_tuning() {
    for seed in seeds().filter(|seed| seed % DEFAULT_SEEDS.end == 0) {
        let cases = [Case::generate_long(seed), Case::generate_long_sharing(seed)];
        let cells = cell_options().cycle().nth((seed / DEFAULT_SEEDS.end) as usize).unwrap();
        for threads in [1, 2, 8] {
            announce(seed, &format!("long, on {threads} threads"));
            let setting = Setting { options: Options { threads, ..cells.clone() }, stress: None };
            let limit = if threads == 2 { Limit::None } else { Limit::Uncounted };
            cases.iter().for_each(|case| insist(seed, case, &setting, limit));
        }
    }
}

/// These programs leave no cycle behind, so `free` reaches all that is live.
#[test]
fn no_cell_or_wire_is_lost() {
    for seed in seeds().filter(|&seed| matches!(Family::of(seed), Family::Classic | Family::Sharing)) {
        check_for_leaks(Family::of(seed), seed);
    }
}

fn check_for_leaks(family: Family, seed: u64) {
    let (source, settings) = (Case::generate_in(family, seed).source, Setting::all(seed));
    for index in chosen(seed, settings.len()) {
        let mut setting = settings[index].clone();
        (setting.options.count_memory, setting.options.count_exactly) = (true, index % 2 == 0);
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
    let reached: Vec<usize> = DEFAULT_SEEDS.flat_map(|seed| chosen(seed, count)).collect();
    assert!((0..count).all(|index| reached.contains(&index)));
}
