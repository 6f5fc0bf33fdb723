//! The weak strategy on endless process networks.

use crate::support::*;

/// The powers of two: a stream that is its own double, one place on.
const POWERS: &str = "
    twice(r) >< (int n):ns => r ~ (2 * n):rest, twice(rest) ~ ns;
    split(a, b) >< (int n):ns => a ~ n:x, b ~ n:y, split(x, y) ~ ns;
    split(s0, back) ~ 1:doubled, twice(doubled) ~ back;
";

fn take(count: usize) -> String {
    (0..count).map(|at| format!("e{at}:s{} ~ s{at}; e{at};\n", at + 1)).collect()
}

#[test]
fn a_feedback_loop_yields_one_element_for_each_demand() {
    for flags in ["-w", "--strategy weak", "-w -t 4 --engine native"] {
        let ran = run(&format!("{flags} --stats=json"), &format!("{POWERS}{}", take(5)));
        let counts: Vec<u64> = ran.stats().iter().map(|net| net["interactions"].as_u64().unwrap()).collect();
        assert_eq!(counts, [1, 3, 3, 3, 3, 3]);
        assert_eq!(ran.output(), "1\n2\n4\n8\n16\n");
    }
}

#[test]
fn the_same_net_runs_away_under_the_fast_strategy() {
    run("", POWERS).fails(1, "integer overflow");
}

#[test]
fn a_pair_that_no_name_waits_for_does_not_run() {
    assert_eq!(run("-w", &format!("{SPIN}{INC}spin() ~ Z, A ~ B, inc(r) ~ 1; r;")).output(), "2\n");
}

#[test]
fn a_merger_draws_on_endless_streams() {
    let program = "from(r) >< (int n) => r ~ n:rest, from(rest) ~ n + 1;
                   from(a) ~ 0, Merger(s0) ~ (a, []);";
    assert_eq!(run("-w", &format!("{program}{}", take(3))).output(), "0\n1\n2\n");
}

#[test]
fn a_name_inside_an_array_follows_it_through_each_primitive() {
    let text =
        "use array; _ ~ @array.set(0, 1, @array.set(0, 2, @array.set(1, hole, @array.new(2, 0)))); hole;";
    assert_eq!(run("-w", text).output(), "Eraser\n");
}
