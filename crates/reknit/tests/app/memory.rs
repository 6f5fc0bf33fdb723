//! What sharing and the order of work promise, in allocations and bytes.

use crate::support::*;

const LISTS: &str = "
    count(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, count(w) ~ n - 1;
    sum(r, int s) >< [] => r ~ s;
    sum(r, int s) >< (int x):xs => sum(r, s + x) ~ xs;
    inc(r) >< (int n) => r ~ n + 1;
    plus(r) >< (a, b) => r << Add(a, b);";

const TREES: &str = "
    tree(r, int low) >< (int high)
      | low == high => r ~ Leaf
      | _ => r ~ Node(s, mid, t), tree(s, low) ~ mid, tree(t, mid + 1) ~ high where mid = (low + high) / 2;
    has(r, int x) >< Leaf => r ~ 0;
    has(r, int x) >< Node(s, int k, t)
      | x < k => has(r, x) ~ s, Eraser ~ t
      | x > k => has(r, x) ~ t, Eraser ~ s
      | _ => r ~ 1, Eraser ~ s, Eraser ~ t;
    add(r, int x) >< Leaf => r ~ Node(Leaf, x, Leaf);
    add(r, int x) >< Node(s, int k, t) | x < k => r ~ Node(w, k, t), add(w, x) ~ s | _ => r ~ Node(s, k, w), add(w, x) ~ t;
    search(r, t, int found) >< (int n)
      | n == 0 => r ~ found, Eraser ~ t
      | _ => Dup(a, b) ~ t, has(x, n) ~ a, Add(y, found) ~ x, search(r, b, y) ~ n - 1;
    tree(t, 0) ~ 65535;";

/// What the program prints, and a figure of its last net.
fn measure(flags: &str, program: &str, field: &str) -> (String, u64) {
    let ran = run(&format!("--stats=json {flags}"), program);
    assert_eq!(ran.status, 0, "{}", ran.err);
    (ran.out.trim().to_owned(), ran.stats().last().unwrap()[field].as_u64().unwrap())
}

#[test]
fn streams_run_in_constant_memory() {
    for (net, answer) in [
        ("xs << count(N), ys << Map(%inc, xs), r << sum(0, ys);", "500001500000"),
        (
            "xs << count(N), Dup(ys, zs) ~ xs, a << sum(0, ys), b << sum(0, zs), r << Add(a, b);",
            "1000001000000",
        ),
        (
            "xs << count(N), ys << count(N), zs << Zip(xs, ys), ws << Map(%plus, zs), r << sum(0, ws);",
            "1000001000000",
        ),
    ] {
        for threads in [1, 2, 8] {
            let (printed, peak) =
                measure(&format!("-d N=1000000 -t {threads}"), &format!("{LISTS}{net}r;"), "peak_bytes");
            assert_eq!(printed, answer);
            assert!(peak < 8 << 20, "{peak} bytes on {threads} threads: {net}");
        }
    }
}

#[test]
fn a_stream_through_stages_that_are_made_on_the_way_runs_in_constant_memory() {
    let program = "stages(r, int k) >< x:xs | k == 0 => r ~ x:xs | _ => r << stages(k - 1, @Map(%inc, x:xs));
        xs << count(N), ys << stages(200, xs), r << sum(0, ys); r;";
    let (printed, peak) = measure("-d N=1000000 -t 1", &format!("{LISTS}{program}"), "peak_bytes");
    assert_eq!(printed, "500200500000");
    assert!(peak < 8 << 20, "{peak} bytes");
}

#[test]
fn a_list_that_is_read_many_times_in_turn_is_not_copied_for_each_reader() {
    let program = "use list; total(r, xs, int s) >< _ => r << sum(s, xs);
        r << list.fold(%total(@count(N)), 0, @list.range(0, 12)); r;";
    let (printed, peak) = measure("-d N=1000000 -t 1", &format!("{LISTS}{program}"), "peak_bytes");
    assert_eq!(printed, "6000006000000");
    assert!(peak < 1_000_000 * 16 * 3 / 2, "{peak} bytes");
}

#[test]
fn readers_that_lag_behind_take_no_more_memory_on_a_longer_stream() {
    for windows in
        ["@Zip(@list.drop(50000, xs), xs)", "@Zip(@Zip(@list.drop(100000, xs), @list.drop(50000, xs)), xs)"]
    {
        let program = format!("use list; dup xs << list.range(0, N), r << list.length({windows}); r;");
        let [short, long] =
            [6_000_000, 12_000_000].map(|n| measure(&format!("-d N={n} -t 1"), &program, "peak_bytes").1);
        assert!(long < short + (1 << 20), "{short} and {long} bytes: {windows}");
    }
}

#[test]
fn a_sort_of_an_unfinished_list_does_not_spread_out() {
    let sort = "
        mixed(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ (n * 7919 % 100003):w, mixed(w) ~ n - 1;
        sort(r, rest) >< [] => r ~ rest;
        sort(r, rest) >< x:xs => Dup(p, q) ~ x, part(p, a, b) ~ xs, sort(r, q:w) ~ a, sort(w, rest) ~ b;
        part(int p, a, b) >< [] => a ~ [], b ~ [];
        part(int p, a, b) >< (int x):xs | x < p => a ~ x:w, part(p, w, b) ~ xs | _ => b ~ x:w, part(p, a, w) ~ xs;
        xs << mixed(100000), ys << sort([], xs), r << sum(0, ys);";
    let (_, peak) = measure("-t 1", &format!("{LISTS}{sort}"), "peak_bytes");
    assert!(peak < 100_000 * 16 * 3 / 2, "{peak} bytes");
}

#[test]
fn reading_through_a_copy_allocates_nothing_once_it_is_compiled() {
    let [short, long] = [20_000, 60_000].map(|lookups| {
        let (printed, allocations) =
            measure("-t 1", &format!("{TREES}search(r, t, 0) ~ {lookups}; r;"), "allocations");
        assert_eq!(printed, lookups.to_string());
        allocations
    });
    assert!(long < short + 1000, "{short} and {long}");
}

#[test]
fn an_update_of_a_shared_tree_pays_for_its_path() {
    let program = format!(
        "{TREES}Dup(a, old) ~ t, add(new, 70000) ~ a; has(x, 70000) ~ old, has(y, 70000) ~ new; x y;"
    );
    let ran = run("--stats=json", &program);
    assert_eq!(ran.out.trim(), "0 1");
    assert!(ran.stats()[1]["allocations"].as_u64().unwrap() < 64, "{}", ran.err);
    assert_eq!(ran.stats()[1]["shared_bytes"], 65535 * 24);
}
