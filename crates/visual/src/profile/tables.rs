//! A profile as text and as CSV.

use std::cmp::Reverse;
use std::fmt::Write;

use reknit_core::Span;

use super::{Profile, RuleCount};
use crate::render::printable;
use crate::words::{counted, grouped};

/// The most lines for parallelism over time.
const STRETCHES: usize = 24;
const BAR_WIDTH: f64 = 30.0;

/// Aligns columns: those of `numbers` to the right, the others to the left.
pub fn aligned<const N: usize>(
    head: [&str; N],
    rows: Vec<[String; N]>,
    numbers: std::ops::Range<usize>,
) -> String {
    let rows = [vec![head.map(str::to_owned)], rows].concat();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
            if numbers.contains(&column) { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A field of RFC 4180. A leading sign of a formula is defused, since spreadsheets would run it.
fn csv_field(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text: String = guard.chars().chain(printable(text)).collect();
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl Profile {
    pub(super) fn busiest_rules(&self) -> Vec<&RuleCount> {
        let mut rules: Vec<&RuleCount> = self.rules.iter().collect();
        rules.sort_by_key(|rule| Reverse(rule.interactions));
        rules
    }

    /// Each total with its name.
    pub(super) fn totals(&self) -> [[String; 2]; 4] {
        let total = self.series.total();
        let length = match self.processors {
            None => ["depth".to_owned(), counted(total.steps, "step")],
            Some(count) => {
                let processors = counted(count.get() as u64, "processor");
                ["time".to_owned(), format!("{} on {processors}", counted(total.steps, "step"))]
            }
        };
        let [with, without] = <[u64; 2]>::from(self.allocations()).map(grouped);
        [
            ["work".to_owned(), counted(total.interactions, "interaction")],
            length,
            [
                "parallelism".to_owned(),
                format!("{:.2} on average, {} at most", total.mean(), grouped(total.widest)),
            ],
            ["allocations".to_owned(), format!("{with}, against {without} without reuse")],
        ]
    }

    /// The report for a terminal. `place` names where a rule is written.
    pub fn table(&self, place: &dyn Fn(Span) -> String) -> String {
        let work = self.work();
        let mut report: String = self.totals().map(|[name, value]| format!("{name:13}{value}\n")).concat();
        _ = writeln!(report, "{:13}{} at most", "agents", grouped(self.peak_agents));
        if work == 0 {
            return report;
        }
        let rules = self.busiest_rules().into_iter().map(|rule| {
            [
                rule.title.clone(),
                grouped(rule.interactions),
                format!("{:.1}%", 100.0 * rule.interactions as f64 / work as f64),
                grouped(rule.allocations),
                grouped(rule.allocations_without_reuse),
                printable(&place(rule.span)).collect(),
            ]
        });
        let head = ["rule", "interactions", "share", "allocations", "without reuse", "defined at"];
        let tables = [
            Some(report),
            Some(aligned(head, rules.collect(), 1..5)),
            self.cause_table(place),
            Some(self.stretch_table()),
        ];
        Vec::from_iter(tables.into_iter().flatten()).join("\n")
    }

    fn cause_table(&self, place: &dyn Fn(Span) -> String) -> Option<String> {
        let rows = self.causes.iter().map(|cause| {
            let share = 100.0 * (cause.copies + cause.drops) as f64 / self.work() as f64;
            let place = printable(&place(cause.span)).collect();
            [cause.title.clone(), grouped(cause.copies), grouped(cause.drops), format!("{share:.1}%"), place]
        });
        let head = ["caused by", "Dup", "Eraser", "share", "defined at"];
        (!self.causes.is_empty()).then(|| aligned(head, rows.collect(), 1..4))
    }

    fn stretch_table(&self) -> String {
        let stretches = self.series.at_most(STRETCHES);
        let highest = stretches.iter().map(|stretch| stretch.mean()).fold(1.0, f64::max);
        let mut last = 0;
        let rows = stretches.iter().map(|stretch| {
            let first = last + 1;
            last += stretch.steps;
            [
                if first == last { grouped(first) } else { format!("{}-{}", grouped(first), grouped(last)) },
                grouped(stretch.most_ready),
                format!("{:.1}", stretch.mean()),
                "#".repeat((stretch.mean() / highest * BAR_WIDTH.min(highest)).ceil() as usize),
            ]
        });
        aligned(["steps", "most ready", "run per step", ""], rows.collect(), 0..3)
    }

    /// One line for each rule.
    pub fn rules_csv(&self, place: &dyn Fn(Span) -> String) -> String {
        let mut csv = "rule,interactions,allocations,allocations_without_reuse,defined_at\n".to_owned();
        for RuleCount { title, span, interactions, allocations, allocations_without_reuse } in
            self.busiest_rules()
        {
            let (title, place) = (csv_field(title), csv_field(&place(*span)));
            _ = writeln!(csv, "{title},{interactions},{allocations},{allocations_without_reuse},{place}");
        }
        csv
    }

    /// One line for each of the first [`MAX_LISTED_STEPS`](super::MAX_LISTED_STEPS) steps.
    pub fn steps_csv(&self) -> String {
        let mut csv = "step,ready,interactions,allocations,agents\n".to_owned();
        for (number, step) in (1..).zip(&self.steps) {
            _ = writeln!(
                csv,
                "{number},{},{},{},{}",
                step.ready, step.interactions, step.allocations, step.agents
            );
        }
        csv
    }
}
