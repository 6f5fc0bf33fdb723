//! The module `dict`.

use std::collections::HashMap;

use reknit_core::Rng;

use crate::assert_prints;
use crate::support::*;

/// The hash of its n-th multiple is about n, so small multiples want the same slot at any size.
const CROWDING: i64 = 0x8ee_d51b_5182_55cd;

fn crowded(n: i64) -> i64 {
    n.wrapping_mul(CROWDING) & ((1 << 62) - 1)
}

/// A key as it prints. Those that are 2^62 apart have one hash.
fn random_key(rng: &mut Rng, range: i64) -> String {
    let n = rng.below(range);
    match rng.below(8) {
        0 => (n - range / 2).to_string(),
        1 | 2 => crowded(n).to_string(),
        3 => (crowded(n) - (1 << 62)).to_string(),
        4 => format!("[{},{}]", 97 + n % 5, n / 5),
        5 => format!("({},Tag({}))", n % 3, n / 3),
        6 => format!("{n}.0"),
        // A hash does not see the width of a constructor, and so these all collide.
        _ => ["A(A,A,A)", "A(A(A),A)", "A(A,A(A))", "A(A(A,A))", "A(A(A(A)))"][n as usize % 5].to_owned(),
    }
}

/// Each key with its first step and its value.
#[derive(Clone, Default)]
struct Model(HashMap<String, (i64, i64)>);

impl Model {
    fn pairs(&self) -> String {
        let mut pairs: Vec<_> = self.0.iter().collect();
        pairs.sort_by_key(|(_, (first, _))| first);
        let pairs: Vec<_> = pairs.iter().map(|(key, (_, value))| format!("({key},{value})")).collect();
        format!("[{}]", pairs.join(","))
    }
}

/// A program that grows and empties a dict in turns, and sometimes goes back to an old version; and its output.
fn random_steps(seed: u64, count: i64, range: i64) -> (String, String) {
    let (mut rng, mut model, mut old) = (Rng::new(seed), Model::default(), Model::default());
    let (mut steps, mut log) = (Vec::new(), Vec::new());
    for step in 0..count {
        let (key, empties) = (random_key(&mut rng, range), step * 4 / count % 2 == 1);
        let (roll, entries) = (rng.below(400), &mut model.0);
        steps.push(match roll {
            0 => {
                std::mem::swap(&mut model, &mut old);
                "Swap".to_owned()
            }
            1..5 => {
                old = model.clone();
                log.push(model.pairs());
                "Keep".to_owned()
            }
            5..100 => {
                let found = entries.get(&key).map_or("None".to_owned(), |entry| format!("Some({})", entry.1));
                log.push(format!("({found},{})", entries.len()));
                format!("Get({key})")
            }
            _ if roll < if empties { 390 } else { 130 } => {
                let oldest = entries.iter().min_by_key(|(_, entry)| entry.0).filter(|_| roll % 2 == 0);
                let key = oldest.map_or(key, |(key, _)| key.clone());
                entries.remove(&key);
                format!("Remove({key})")
            }
            _ if roll % 2 == 0 => {
                entries.entry(key.clone()).or_insert((step, 0)).1 = step;
                format!("Insert({key}, {step})")
            }
            _ => {
                entries.entry(key.clone()).or_insert((step, 7)).1 += step;
                format!("Update({key}, {step})")
            }
        });
    }
    log.extend([model.pairs(), old.pairs()]);
    let program = format!(
        "use dict;
         go(r, d, old) >< [] => r ~ [@dict.toList(d), @dict.toList(old)];
         go(r, d, old) >< Swap:rest => r << go(old, d, rest);
         go(r, dup d, _) >< Keep:rest => r ~ @dict.toList(d) : @go(d, d, rest);
         go(r, dup d, old) >< Get(k):rest => r ~ (@dict.get(k, d), @dict.size(d)) : @go(d, old, rest);
         go(r, d, old) >< Remove(k):rest => r << go(@dict.remove(k, d), old, rest);
         go(r, d, old) >< Insert(k, v):rest => r << go(@dict.insert(k, v, d), old, rest);
         go(r, d, old) >< Update(k, v):rest => r << go(@dict.update(k, 7, %Add(v), d), old, rest);
         log << go(dict.Empty, dict.Empty, [{}]); log;",
        steps.join(", ")
    );
    (program, format!("[{}]\n", log.join(",")))
}

fn interactions(flags: &str, program: &str) -> u64 {
    let ran = run(&format!("{flags} --stats=json"), program);
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.stats().last().unwrap()["interactions"].as_u64().unwrap()
}

#[test]
fn a_dict_does_what_a_hash_map_does() {
    for (seed, count, range, flags) in
        [(1, 600, 12, "--engine reference"), (2, 12_000, 400, "-t 1"), (3, 6000, 30, "-t 8")]
    {
        let (program, expected) = random_steps(seed, count, range);
        assert_eq!(run(flags, &program).out, expected, "{flags}");
    }
}

#[test]
fn a_key_that_comes_and_goes_costs_no_more_each_time() {
    let each = |keys: u64| {
        let program = format!(
            "use dict;
             go(r, d) >< (int n)
               | n == 0 => r << dict.size(d)
               | _ => r << go(@dict.insert(n, n, @dict.remove(-(n % {keys}), @dict.insert(-(n % {keys}), n, d))), n - 1);
             r << go(dict.Empty, 3000);"
        );
        interactions("-t 1", &program)
    };
    assert!(each(2) * 10 <= each(3000) * 12);
}

#[test]
fn counts_are_the_same_in_each_engine_and_in_the_expansion() {
    let program = random_steps(4, 300, 12).0;
    let count = interactions("--engine reference", &program);
    assert_eq!(interactions("-t 8", &program), count);
    assert_eq!(interactions("-t 1", &reknit("expand -", &program).output()), count);
}

#[test]
fn keys_are_the_same_if_they_are_built_alike() {
    assert_prints(
        r#"use array; use dict; use list;
           inc(r) >< (int n) => r ~ n + 1;
           count(r, d) >< dup key => r << dict.update(key, 0, %inc, d);
           keys ~ [1, 1.0, 0.0, 0.0 * -1, 0.0 / 0, -(0.0 / 0), 1e300, 1e300, "a", [97], 97, (), [], (1, late), (1, A),
                   @array.new(2, 0), @array.fromList([0, 0]), %inc, %inc, Some(1.0), Some(1)];
           r << dict.toList(@list.fold(%count, dict.Empty, keys)); late ~ A; r;
           e ~ (@dict.size(dict.Empty), @dict.get(1, dict.Empty), @dict.toList(@dict.remove(1, dict.Empty))); e;"#,
        "[(1,1),(1.0,1),(0.0,2),(nan,2),(1e300,2),([97],2),(97,1),((),1),([],1),((1,A),2),([|0,0|],2),(%inc,2),\
         (Some(1.0),1),(Some(1),1)]\n(0,None,[])",
    );
}

#[test]
fn keys_at_the_edges_of_exact_hashes_stay_apart() {
    let edges: [i64; 9] = [0, 1, -1, (1 << 29) - 1, 1 << 29, -(1 << 29), -(1 << 29) - 1, 1 << 30, 1 << 61];
    let mut keys = Vec::from_iter(edges.iter().flat_map(|x| edges.map(|y| format!("({x}, {y})"))));
    for (length, letter) in (0..11).flat_map(|length| [0, 1, 127, 128, -1].map(|letter| (length, letter))) {
        for before in ["0, ", "127, "].into_iter().take(1 + length) {
            keys.push(format!("[{}{letter}]", before.repeat(length)));
        }
    }
    keys.extend(
        ["[]", "1", "1:1", "1:A", "[1, A]", "[A, 1]", "(1, A)", "(A, 1)", "[1.0]"].map(str::to_owned),
    );
    assert_prints(
        &format!(
            "use dict; use list;
             count(r, d) >< dup key => r << dict.update(key, 0, %Add(1), d);
             dup keys ~ [{}], r << dict.values(@list.fold(%count, dict.Empty, @Append(keys, keys))); r;",
            keys.join(", ")
        ),
        &format!("[{}]", vec!["2"; keys.len()].join(",")),
    );
}

#[test]
fn the_order_of_keys_is_total_and_extends_that_of_map() {
    let rising = r#"[-1.0 / 0, -1, -0.5, 0, 0.0, 9007199254740992, 9007199254740992.0, 9007199254740993, 9007199254740995,
        9007199254740996.0, 1.0 / 0, 0.0 / 0, "", "a", "ab", "b", [A], (1, 2), (1, A), (2, 1), A, B(1), B(1.0), C]"#;
    let row = |at: i32| (0..24).map(|other| (at - other).signum()).collect::<Vec<_>>();
    assert_prints(
        &format!(
            "use term; use list;
             row(r, keys) >< dup key => r << list.map(%term.compare(key), keys);
             dup keys ~ {rising}, r << list.map(%row(keys), keys); r;"
        ),
        &format!("{:?}", (0..24).map(row).collect::<Vec<_>>()).replace(' ', ""),
    );
}

#[test]
fn work_is_constant_for_each_key_and_a_logarithm_if_all_collide() {
    let each = |key: &str, count: u64| {
        let program = format!(
            "use bits; use dict;
             fill(r, d) >< (int n) | n == 0 => r ~ d | _ => r << fill(@dict.insert({key}, n, d), n - 1);
             r << fill(dict.Empty, {count});"
        );
        interactions("-t 1", &program) / count
    };
    for key in ["n", "(n / 64, n % 64)", "[n % 26, n / 26 % 26, n / 676]", "[n % 26, n / 26 + 128]"] {
        assert!(each(key, 16_000) * 10 <= each(key, 1000) * 12, "{key}");
    }
    for n in ["n", "20_000 - n", "n * 7919 % 16_001"] {
        let key = format!("@bits.wrapMul({n}, {CROWDING})");
        let [few, many] = [500, 4000].map(|count| each(&key, count));
        assert!(few > 2 * each("n", 1000) && many < 2 * few, "{n}: {few} grow to {many}");
    }
}
