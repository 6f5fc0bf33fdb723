//! The space strategy, by the bytes that each engine counts.

use crate::{ACKERMANN, PAIRED, reknit, unary};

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
fn on_ackermann_the_peak_is_no_higher_than_the_fast_strategys() {
    for (m, n) in [(2, 9), (3, 3), (3, 4)] {
        let text = format!("{ACKERMANN} A({}, out) ~ {};", unary(n), unary(m));
        for engine in ENGINES {
            let [space, fast] = ["space", "fast"].map(|strategy| growth(&text, engine, strategy));
            println!("ack({m},{n}) on {engine}: space {space}, fast {fast}");
            assert!(space <= fast, "ack({m},{n}) on {engine}: {space} against {fast}");
        }
    }
}
