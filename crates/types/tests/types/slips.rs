//! Slips in the benchmark's programs. A sample is tried, and `REKNIT_MUTANTS=1` tries each; with `--nocapture` it lists
//! those that were missed.

use std::collections::BTreeMap;

use reknit_core::Stop;
use reknit_types::Rigour;

use crate::mutants::{Slip, mutants};
use crate::*;

type Sized = (&'static str, &'static [(&'static str, i64)]);

/// Each with constants at which it is quick.
const PROGRAMS: [Sized; 14] = [
    ("tools/edit", &[("N", 4)]),
    ("tools/ledger", &[("N", 3)]),
    ("tools/mandel", &[("N", 3), ("LIMIT", 5)]),
    ("tools/matmul", &[("N", 3)]),
    ("tools/minimax", &[("N", 1)]),
    ("tools/ray", &[("N", 4)]),
    ("tools/spectral", &[("N", 2)]),
    ("tools/vm", &[("N", 3)]),
    ("tools/wf", &[]),
    ("twins/bitonic", &[("N", 3)]),
    ("twins/interp", &[("N", 3)]),
    ("twins/lookup", &[("N", 5), ("KEYS", 10)]),
    ("twins/pipeline", &[("N", 2), ("LEN", 10)]),
    ("twins/rbtree", &[("N", 30)]),
];

/// Programs of other kinds, which `REKNIT_MUTANTS` adds.
const OTHERS: [Sized; 14] = [
    ("tools/anagrams", &[("N", 10)]),
    ("tools/bignum", &[("N", 20)]),
    ("tools/dijkstra", &[("N", 10)]),
    ("tools/floyd", &[("N", 3)]),
    ("tools/gravity", &[("N", 2)]),
    ("tools/heapsort", &[("N", 10)]),
    ("tools/heat", &[("N", 3)]),
    ("tools/json", &[("N", 3)]),
    ("tools/kmeans", &[("N", 12)]),
    ("tools/lzw", &[("N", 4)]),
    ("tools/maze", &[("N", 5)]),
    ("tools/regex", &[("N", 3)]),
    ("tools/unionfind", &[("N", 10)]),
    ("twins/deriv", &[("N", 2)]),
];

/// By kind, how many slips make a run fail, and how many of those `check` reports.
fn tally(programs: &[Sized], step: usize) -> BTreeMap<Slip, [usize; 2]> {
    let mut counts: BTreeMap<Slip, [usize; 2]> = BTreeMap::new();
    for &(name, constants) in programs {
        let source =
            std::fs::read_to_string(in_project(&format!("crates/bench/programs/{name}.in"))).unwrap();
        let original = load(&source, constants).unwrap();
        let (interactions, stop) = run(&original, 1_000_000);
        assert_eq!((stop, check(&original, Rigour::Slips)), (None, Vec::new()), "{name}");
        for mutant in mutants(&original).into_iter().step_by(step) {
            // What the front end refuses is no merit of types.
            let Ok(program) = load(&mutant.text(&source), constants) else { continue };
            let (_, Some(Stop::Fault(fault))) = run(&program, 2 * interactions) else { continue };
            let place = original.front.sources().locate(mutant.span).unwrap();
            let old = original.front.sources().text(mutant.span);
            let title =
                format!("{:?} in {name}:{}: `{old}` as `{}`", mutant.slip, place.line, mutant.replacement);
            assert!(!is_promised_against(&fault) || !passes_strictly(&program), "{title} passes --strict");
            let messages = check(&program, Rigour::Slips).len();
            match messages {
                0 => println!(
                    "missed {title}{}",
                    if is_promised_against(&fault) { "" } else { ", a wrong value" }
                ),
                1 => {}
                _ => println!("{messages} messages for {title}"),
            }
            let count = counts.entry(mutant.slip).or_default();
            *count = [count[0] + 1, count[1] + usize::from(messages > 0)];
        }
    }
    counts
}

fn assert_most_are_reported(counts: &BTreeMap<Slip, [usize; 2]>) {
    let [failing, reported] = [0, 1].map(|column| counts.values().map(|count| count[column]).sum::<usize>());
    println!("{reported} of {failing} reported: {counts:?}");
    assert!(counts.len() >= 8 && 10 * reported >= 9 * failing);
}

#[test]
fn check_reports_nine_in_ten_of_the_slips_that_make_a_run_fail() {
    assert_most_are_reported(&tally(&PROGRAMS, setting("REKNIT_MUTANTS", 11)));
}

#[test]
fn it_does_as_well_on_other_programs() {
    assert_most_are_reported(&tally(&OTHERS, setting("REKNIT_MUTANTS", 23)));
}
