//! Generated programs print what an oracle says, which matches their patterns directly.
//! `REKNIT_SEEDS=500` runs more of them.

use reknit_testgen::Matched;

use crate::support::*;

#[test]
fn the_engines_and_the_expansion_agree_with_the_oracle() {
    let seeds = std::env::var("REKNIT_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(40);
    let (mut results, mut faults) = (0, 0);
    for seed in 0..seeds {
        let Matched { source, output, fails } = Matched::generate(seed);
        let expansion = reknit("expand -", &source).output();
        for (flags, text) in
            [("-t 1", &source), ("-t 8", &source), ("--engine reference", &source), ("-t 1", &expansion)]
        {
            let ran = run(flags, text);
            assert_eq!(
                (&ran.out, ran.status),
                (&output, i32::from(fails)),
                "seed {seed}, {flags}:\n{text}\n{}",
                ran.err
            );
        }
        (results, faults) = (results + output.lines().count() as u64, faults + u64::from(fails));
    }
    assert!(results >= 10 * seeds && faults > 0, "{results} results and {faults} faults");
}

#[test]
fn expressions_agree_with_the_oracle_also_when_expanded_or_formatted() {
    let seeds = std::env::var("REKNIT_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(16);
    let mut results = 0;
    for seed in 0..seeds {
        let Matched { source, output, .. } = Matched::with_expressions(seed);
        let [expansion, tidy] = ["expand -", "fmt -"].map(|tool| {
            let ran = reknit(tool, &source);
            assert_eq!(ran.status, 0, "seed {seed}, {tool}:\n{source}\n{}", ran.err);
            ran.out
        });
        assert_eq!(reknit("fmt -", &tidy).output(), tidy, "seed {seed}");
        for (flags, text) in
            [("-t 1", &source), ("-t 8", &tidy), ("--engine reference", &source), ("-t 1", &expansion)]
        {
            let ran = run(flags, text);
            assert_eq!((&ran.out, ran.status), (&output, 0), "seed {seed}, {flags}:\n{text}\n{}", ran.err);
        }
        results += output.lines().count() as u64;
    }
    assert!(results >= 6 * seeds, "{results} results");
}
