//! The promise of `--strict`, on generated programs and their mutants. `REKNIT_PROGRAMS=5000` tries that many.

use reknit_core::Stop;
use reknit_front::Program;
use reknit_testgen::Family;
use reknit_types::Rigour;

use crate::mutants::mutants;
use crate::*;

/// Of each program.
const MUTANTS: usize = 3;
const INTERACTIONS: u64 = 3_000;

/// Whether it passes, which the run must then bear out.
fn passes_rightly(program: &Program, source: &str, seed: u64) -> bool {
    let passes = passes_strictly(program);
    if passes && let (_, Some(Stop::Fault(fault))) = run(program, INTERACTIONS) {
        assert!(!is_promised_against(&fault), "seed {seed} passes, and stops for {fault:?}:\n{source}");
    }
    passes
}

#[test]
fn no_program_that_passes_strictly_wants_a_rule_a_pattern_or_a_number() {
    let (mut directed, mut passing, mut mutated, mut passing_mutants) = (0, 0, 0, 0);
    let (first, count) = (setting("REKNIT_FIRST", 0) as u64, setting("REKNIT_PROGRAMS", 44) as u64);
    for seed in first..first + count {
        let family = match seed % 11 {
            9 => Family::Primitives,
            10 => Family::Overrides,
            _ => Family::of(seed),
        };
        let source = family.draft(seed);
        let program = load(&source, &[]).unwrap();
        let errors = check(&program, Rigour::Strict);
        let has_direction = !errors.iter().any(|error| error.message.contains("no direction of flow"));
        let passes = passes_rightly(&program, &source, seed);
        (directed, passing) = (directed + usize::from(has_direction), passing + usize::from(passes));
        if has_direction && !passes {
            println!(
                "{family:?} {seed} fails: {}",
                errors.iter().find(|error| error.is_error()).unwrap().message
            );
        }
        let all = mutants(&program);
        for number in (0..MUTANTS).filter(|_| !all.is_empty()) {
            let text = all[(seed as usize * MUTANTS + number) * 7919 % all.len()].text(&source);
            if let Ok(mutant) = load(&text, &[]) {
                (mutated, passing_mutants) =
                    (mutated + 1, passing_mutants + usize::from(passes_rightly(&mutant, &text, seed)));
            }
        }
    }
    println!(
        "of {count}, {directed} have a direction and {passing} pass; of {mutated} mutants, {passing_mutants} pass"
    );
    assert!(2 * passing >= directed && passing_mutants > 0);
}
