//! Harmless rewrites of a program, which should take about as long as the original.

use crate::text::{self, file_text};
use crate::tools::prose;

/// Two ways to the same answer.
pub struct Cliff {
    pub title: &'static str,
    pub size: i64,
    /// The original and its rewrite, at a size.
    pub texts: fn(i64) -> [String; 2],
    /// What the rewrite runs with.
    pub flags: &'static [&'static str],
    /// Makes the standard input for a size.
    pub input: Option<fn(i64) -> String>,
}

macro_rules! rewrite {
    ($folder:literal, $name:literal, $how:literal, $size:literal) => {
        Cliff {
            title: concat!($name, ".", $how),
            size: $size,
            texts: |size| {
                [file_text!($folder, $name, ".in"), file_text!("cliffs/", $name, ".", $how, ".in")]
                    .map(|text| text::plain(&text::sized(text, size)))
            },
            flags: &[],
            input: None,
        }
    };
}

/// One of the paper's programs with a large input, under the space strategy.
macro_rules! space {
    ($name:literal, $size:literal) => {
        Cliff {
            title: concat!($name, ".space"),
            size: $size,
            texts: |size| {
                let rules = include_str!(concat!("../../../examples/paper/", $name, ".in"));
                let text = text::sized(&[rules, file_text!("paper/", $name, ".in")].join("\n"), size);
                [text.clone(), text]
            },
            flags: &["--strategy=space"],
            input: None,
        }
    };
}

pub static CLIFFS: &[Cliff] = &[
    rewrite!("", "insertion", "lower_case_data", 14_000),
    rewrite!("", "insertion", "tuple_of_arguments", 14_000),
    rewrite!("", "unary", "data_on_the_left", 400),
    rewrite!("cliffs/", "guards", "one_more", 20_000_000),
    rewrite!("cliffs/", "literal", "longer", 20_000_000),
    rewrite!("cliffs/", "tally", "read_through_dup", 20_000_000),
    rewrite!("cliffs/", "lookups", "other_order", 2_000_000),
    rewrite!("cliffs/", "lookups", "unused_eraser_rule", 2_000_000),
    rewrite!("cliffs/", "lookups", "late_eraser_rule", 2_000_000),
    rewrite!("cliffs/", "growing", "bound_first", 2_000_000),
    rewrite!("cliffs/", "record", "getters", 2_000_000),
    rewrite!("twins/", "rbtree", "shorthand", 400_000),
    rewrite!("twins/", "interp", "shorthand", 7000),
    rewrite!("tools/", "ledger", "expressions", 300_000),
    rewrite!("tools/", "matmul", "expressions", 500),
    rewrite!("tools/", "minimax", "expressions", 7),
    rewrite!("tools/", "spectral", "expressions", 1500),
    Cliff { input: Some(prose), ..rewrite!("tools/", "wf", "expressions", 2_000_000) },
    Cliff { title: "jobs.alternating", size: 500, texts: jobs, flags: &[], input: None },
    space!("add", 1000),
    space!("ackermann", 9),
    space!("insertion_sort", 14_000),
    space!("reverse", 1000),
];

/// As many rules as nets: first with all the rules ahead, and then with each just before its net.
/// Each net sorts a list, by rules that all of them share.
fn jobs(count: i64) -> [String; 2] {
    let rule = |job: i64| {
        format!(
            "job{job}(r, int sum) >< (int n) => numbers(xs, {job}) ~ n, isort(ys, []) ~ xs, check(r, sum) ~ ys;\n"
        )
    };
    let net = |job: i64| format!("job{job}(sum{job}, sum{}) ~ {count};\n", job - 1);
    let rules_first: String = (1..=count).map(rule).chain((1..=count).map(net)).collect();
    let alternating: String = (1..=count).flat_map(|job| [rule(job), net(job)]).collect();
    let sort = text::plain(text::definitions(file_text!("insertion.in")));
    [rules_first, alternating].map(|jobs| format!("{sort}sum0 ~ 0;\n{jobs}answer ~ sum{count};\nanswer;\n"))
}
