//! What reuse buys: each program with and without it, rule by rule as in the paper, and with its rules fused.

use serde_json::Value;

use crate::row::Contender::{Reknit, ReuseOff};
use crate::row::Row;
use crate::tables::{Column, digits, geometric_mean, times};

/// The kernels and twins of the study. Rule by rule they have this size, and fused their usual one.
pub const STUDIED: [(&str, i64); 8] = [
    ("insertion", 3000),
    ("bubble", 2000),
    ("quick", 50_000),
    ("merge", 50_000),
    ("unary", 100),
    ("rbtree", 30_000),
    ("bitonic", 13),
    ("pipeline", 4),
];

pub fn is_studied(name: &str) -> bool {
    STUDIED.iter().any(|&(studied, _)| studied == name)
}

/// What `--stats=json` says of all the nets of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub interactions: u64,
    allocations: u64,
    stores: u64,
    peak_bytes: u64,
}

impl Counts {
    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Counts {
        let nets: Vec<Value> = lines.filter_map(|line| line.parse().ok()).collect();
        let all = |field: &'static str| nets.iter().filter_map(move |net| net[field].as_u64());
        Counts {
            interactions: all("interactions").sum(),
            allocations: all("allocations").sum(),
            stores: all("stores").sum(),
            peak_bytes: all("peak_bytes").max().unwrap_or(0),
        }
    }
}

fn off_and_on(row: &Row, figure: fn(Counts) -> String) -> Option<String> {
    Some(format!("{} → {}", figure(row.counts_without_reuse?), figure(row.counts?)))
}

fn each(count: u64, counts: Counts) -> String {
    format!("{:.2}", count as f64 / counts.interactions as f64)
}

fn gain(row: &Row) -> Option<f64> {
    row.counts_without_reuse.and(row.ratio(ReuseOff, Reknit))
}

/// Each has the figure without reuse, and then with it.
pub const COLUMNS: &[Column] = &[
    ("allocations an interaction", |row| off_and_on(row, |counts| each(counts.allocations, counts))),
    ("stores an interaction", |row| off_and_on(row, |counts| each(counts.stores, counts))),
    ("peak, KiB", |row| off_and_on(row, |counts| counts.peak_bytes.div_ceil(1024).to_string())),
    ("time, s", |row| {
        let [off, on] = [ReuseOff, Reknit].map(|contender| row.seconds(contender).map(digits));
        row.counts_without_reuse.and(Some(format!("{} → {}", off?, on?)))
    }),
    ("times as fast", |row| times(gain(row))),
];

/// The sentence under a table of these rows.
pub fn mean<'a>(rows: impl Iterator<Item = &'a Row>) -> String {
    let mean = times(geometric_mean(&rows.filter_map(gain).collect::<Vec<_>>()));
    mean.map_or(String::new(), |mean| format!("In the geometric mean, reuse makes these {mean} as fast.\n\n"))
}
