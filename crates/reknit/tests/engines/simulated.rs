//! The policy on graphs that were recorded from real programs.

use std::sync::{Arc, Mutex};

use reknit::internal::run_text;
use reknit_core::Options;
use reknit_native::{NativeEngine, Tuning};
use reknit_simulator::{Machine, speed_up, stretch};

const COUNT: &str = "use list;
    count(r, int sum) >< (int n) | n == 0 => r ~ sum | _ => r << count(sum + n, n - 1);
    element(r) >< (int i) => r << count(i, 100);
    add(r, int sum) >< (int i) => r ~ sum + @element(i);";

fn speed_up_on(workers: usize, net: &str) -> f64 {
    let (recording, options) = (Arc::new(Mutex::default()), Options { threads: 1, ..Options::default() });
    let engine = NativeEngine::with_tuning(options.clone(), Tuning::recording(Arc::clone(&recording)));
    let transcript = run_text(&format!("{COUNT}\n{net}"), Box::new(engine), &options, None);
    assert_eq!((transcript.status, &*transcript.errors), (0, ""));
    let mut graph = recording.lock().unwrap();
    stretch(&mut graph, 500_000_000);
    speed_up(&graph, Machine::with(workers))
}

#[test]
fn recursions_and_loops_are_shared() {
    for net in [
        "fib(r) >< (int n) | n < 2 => r ~ n | _ => r ~ @fib(n - 1) + @fib(n - 2); r << fib(21);",
        "r << list.sum(@list.map(%element, @list.range(0, 600)));",
        "loop(r, sum) >< (int i) | i == 600 => r ~ sum | _ => r << loop(@Add(sum, @element(i)), i + 1);
         r << loop(0, 0);",
    ] {
        let gain = speed_up_on(4, net);
        assert!(gain >= 3.0, "{gain:.2} for {net}");
    }
}

#[test]
fn a_recording_knows_what_must_wait() {
    let gain = speed_up_on(
        4,
        "chain(r, int sum) >< (int i) | i == 600 => r ~ sum | _ => r << chain(@element(sum), i + 1);
         r << chain(0, 0);",
    );
    assert!((0.9..1.05).contains(&gain), "{gain:.2}");
}
