//! The bounds that `docs/concurrency.md` argues for.

use reknit_schedule::Terms;
use reknit_schedule::graph::Graph;
use reknit_simulator::shapes::{Loop, each, phases, stream, tree};
use reknit_simulator::{Machine, simulate, speed_up};

const CREWS: [usize; 5] = [2, 4, 8, 16, 64];

/// Costs between a half and one and a half times the mean.
fn uneven(mean: u64) -> impl FnMut() -> u64 {
    let mut state = 2026_u64;
    move || {
        state = state * 48271 % 2_147_483_647;
        mean / 2 + state % mean + 1
    }
}

fn assert_efficient(name: &str, graph: impl Fn(usize) -> Graph) {
    for workers in CREWS {
        let share = speed_up(&graph(workers), Machine::with(workers)) / workers as f64;
        println!("{name}: {share:.2} of each of {workers} cores");
        assert!(share >= 0.8, "{name} gets {share:.2} of each of {workers} cores");
    }
}

#[test]
fn a_tree_of_calls_uses_every_core() {
    assert_efficient("a tree", |workers| tree(9 + workers.ilog2(), uneven(100_000), 0));
}

#[test]
fn a_map_uses_every_core() {
    assert_efficient("a map", |workers| each(Loop::Map, 1000 * workers, uneven(50_000)));
}

#[test]
fn a_fold_of_costly_elements_uses_every_core() {
    assert_efficient("a fold", |workers| each(Loop::Fold, 1000 * workers, uneven(50_000)));
}

fn awkward_graphs() -> [(&'static str, Graph); 7] {
    [
        ("a chain", each(Loop::Chain, 20_000, uneven(2000))),
        ("a map of slight elements", each(Loop::Map, 100_000, uneven(4))),
        ("a fold of slight elements", each(Loop::Fold, 100_000, uneven(4))),
        ("a tree", tree(10, uneven(50_000), 0)),
        ("a stream", stream(10_000, 2000, 3)),
        ("many short trees", phases(&tree(3, uneven(4000), 0), 1000)),
        ("many short maps", phases(&each(Loop::Map, 20, uneven(1000)), 1000)),
    ]
}

#[test]
fn sharing_loses_little_whatever_it_costs() {
    for (name, graph) in awkward_graphs() {
        for usual in [2, 8].map(Machine::with) {
            let alone = simulate(&graph, Machine { workers: 1, ..usual }).time;
            for machine in
                [usual, Machine { hand_over: 500_000, ..usual }, Machine { company: 20.0, ..usual }]
            {
                let time = simulate(&graph, machine).time;
                println!("{name}: {:.2} times as fast on {machine:?}", alone as f64 / time as f64);
                let most = alone + alone / 10 + 4 * Terms::USUAL.advance as u64;
                assert!(time <= most, "{name} takes {time} ns on {machine:?}, and {alone} alone");
            }
        }
    }
}

#[test]
fn a_stream_takes_the_same_memory_at_any_length() {
    for workers in [1, 2, 8] {
        for pieces in [2000, 20_000] {
            let peak = simulate(&stream(pieces, 2000, 3), Machine::with(workers)).peak;
            assert!(peak <= 2 * Terms::USUAL.batch, "{peak} bytes for {pieces} pieces on {workers} workers");
        }
    }
}

#[test]
fn memory_grows_at_most_with_the_workers() {
    let graph = tree(10, uneven(200_000), 4 << 20);
    let alone = simulate(&graph, Machine::with(1)).peak;
    for workers in CREWS {
        let peak = simulate(&graph, Machine::with(workers)).peak;
        assert!(peak <= workers as i64 * alone, "{peak} bytes on {workers} workers, and {alone} alone");
    }
}

#[test]
fn a_simulation_is_repeatable_and_one_worker_hands_nothing_over() {
    let graph = each(Loop::Map, 2000, uneven(20_000));
    let outcome = simulate(&graph, Machine::with(8));
    assert!(outcome.hand_overs > 8);
    assert_eq!(simulate(&graph, Machine::with(8)), outcome);
    assert_eq!(simulate(&graph, Machine::with(1)).hand_overs, 0);
}
