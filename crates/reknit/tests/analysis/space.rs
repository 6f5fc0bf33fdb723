//! The space strategy, by the bytes that each engine counts.

use crate::{ACKERMANN, INSERTION_SORT, PAIRED, reknit, unary};

const ENGINES: [&str; 2] = ["reference", "native"];

/// `peak_bytes - start_bytes` of the last net.
pub fn growth(text: &str, engine: &str, strategy: &str) -> u64 {
    let ran =
        reknit(&["run", "-", "--stats=json", "-t", "1", "--engine", engine, "--strategy", strategy], text);
    assert_eq!(ran.status, 0, "{}", ran.err);
    let stats: serde_json::Value = serde_json::from_str(ran.err.lines().last().unwrap()).unwrap();
    stats["peak_bytes"].as_u64().unwrap() - stats["start_bytes"].as_u64().unwrap()
}

#[test]
fn the_peak_is_constant_where_another_order_grows_with_the_input() {
    let peaks = |engine, strategy| {
        [500, 5_000]
            .map(|size| growth(&format!("{PAIRED} n ~ {}; count(out) ~ n;", unary(size)), engine, strategy))
    };
    for engine in ENGINES {
        let [small, large] = peaks(engine, "space");
        assert!(small == large && large <= 256, "{engine}: {small}, then {large}");
    }
    let [small, large] = peaks("reference", "fast");
    assert!(small >= 500 * 8 && large >= 9 * small, "{small}, then {large}");
}

#[test]
fn a_loop_that_writes_a_list_leaves_no_wires_behind() {
    let numbers: Vec<String> = (0..300).map(|index| (index * 7919 % 1009).to_string()).collect();
    let text = format!("{INSERTION_SORT} list ~ [{}]; IS(sorted) ~ list;", numbers.join(","));
    assert!(growth(&text, "native", "space") <= 256);
}

/// The cell of `A` is freed and used again while the wire that it held is still open.
#[test]
fn a_freed_port_is_not_written_through() {
    let text = "f(a, b) >< Z => a ~ A(w), b ~ w; f(a, b) ~ Z; free a; c ~ C(1); b ~ B; c;";
    assert_eq!(reknit(&["run", "-", "--strategy", "space"], text).out, "C(1)\n");
}

#[test]
fn on_ackermann_the_peak_is_no_higher_than_the_fast_strategys() {
    for (m, n) in [(1, 2), (2, 1), (2, 9), (3, 2), (3, 4)] {
        let text = format!("{ACKERMANN} A({}, out) ~ {};", unary(n), unary(m));
        for engine in ENGINES {
            let [space, fast] = ["space", "fast"].map(|strategy| growth(&text, engine, strategy));
            println!("ack({m},{n}) on {engine}: space {space}, fast {fast}");
            assert!(space <= fast, "ack({m},{n}) on {engine}: {space} against {fast}");
        }
    }
}
