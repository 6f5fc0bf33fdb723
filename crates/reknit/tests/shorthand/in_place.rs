//! In place stays in place.

use crate::example;
use crate::support::*;

#[test]
fn what_is_in_place_is_proved() {
    let lists = ["reverse", "concat", "length", "take", "drop", "sum"]
        .map(|name| ("use list;".to_owned(), format!("list.{name}")));
    for (program, entry) in lists
        .into_iter()
        .chain([(example("splay"), "splay".to_owned()), (example("red_black"), "balance".to_owned())])
    {
        let report = reknit(&format!("check - --in-place --entry {entry}"), &program).output();
        assert!(report.starts_with(&format!("{entry}: in place\n")), "{report}");
    }
}

const KEYS: u64 = 100_000;

/// The allocations of `KEYS` insertions of new keys, and the bytes that they add at the peak.
fn insertions(name: &str, empty: &str, insert: &str) -> (u64, u64) {
    let net = format!(
        "fill(o, t) >< 0 => o ~ t; fill(o, t) >< (int n) => o << fill(@{insert}(n * 7919 % 1000003, t), n - 1);
         full << fill({empty}, {KEYS});"
    );
    let stats = run("-t 1 --stats=json", &(example(name) + &net)).stats().pop().unwrap();
    let [allocations, start, peak] =
        ["allocations", "start_bytes", "peak_bytes"].map(|field| stats[field].as_u64().unwrap());
    (allocations, peak - start)
}

/// The first thousand interactions of each rule are interpreted, and each quantum ends in a few cells.
fn assert_only_the_new_node(count: u64, each: u64) {
    assert!((KEYS * each..KEYS * each * 5 / 4).contains(&count), "{count} for {KEYS} keys");
}

#[test]
fn the_trees_grow_by_only_the_new_node() {
    assert_only_the_new_node(insertions("red_black", "E", "insert").1, 24);
    assert_only_the_new_node(insertions("splay", "Leaf", "splay").1, 24);
}

#[test]
fn insertion_into_a_red_black_tree_allocates_only_the_new_node() {
    assert_only_the_new_node(insertions("red_black", "E", "insert").0, 1);
}

#[test]
fn splaying_allocates_only_the_new_node() {
    assert_only_the_new_node(insertions("splay", "Leaf", "splay").0, 1);
}
