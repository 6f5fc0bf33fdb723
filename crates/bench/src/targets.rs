//! The project's targets for speed and memory, with a verdict on each that the run has measured.

use crate::data::TABLES;
use crate::group::{COMPARED, Group};
use crate::kernels::INPLA;
use crate::row::Contender::{
    self, AllCores, Baseline, BaselineTwoThreads, Built, C, Check, EightThreads, Json, OCaml, Original,
    Package, Profiled, Reference, Reknit, Rust, Server, Tenth, TwoThreads,
};
use crate::row::Row;
use crate::tables::{digits, geometric_mean, line};
use crate::twins::{CYCLE, STEADY, TWINS};

/// The most megabytes that these may hold, on any number of threads.
pub const MEMORY: [(&str, f64); 15] = [
    ("nested_lists-1000000", 50.0),
    ("nested_lists-10000000", 50.0),
    ("text_pipeline-1000000", 50.0),
    ("text_pipeline-10000000", 50.0),
    ("cycle-2000000", 50.0),
    ("cycle-20000000", 50.0),
    ("wf-2000000", 50.0),
    ("copy_and_drop-4000", 40.0),
    ("copy_and_drop-40000", 40.0),
    ("stream-16000000", 40.0),
    ("stream-160000000", 40.0),
    ("pipeline-200", 40.0),
    ("interp-7000", 40.0),
    ("triangles-1138_bus", 100.0),
    ("triangles-G57", 150.0),
];

/// How far two peaks of one program can lie apart by chance: one huge page.
const NOISE_MEGABYTES: f64 = 2.0;

#[derive(Clone, Copy)]
enum Bound {
    AtLeast(f64),
    AtMost(f64),
}
use Bound::{AtLeast, AtMost};

/// A run that was given up counts as endless, in time and in memory.
fn or_endless(row: &Row, contender: Contender, figure: Option<f64>) -> Option<f64> {
    figure.or(row.dropped(contender).map(|_| f64::INFINITY))
}

fn time_over(ours: Contender, theirs: Contender) -> impl Fn(&Row) -> Option<f64> {
    move |row| row.summary(theirs).and(or_endless(row, ours, row.ratio(ours, theirs)))
}

fn peak(row: &Row) -> Option<f64> {
    let peaks =
        [Reknit, TwoThreads, EightThreads].map(|threads| or_endless(row, threads, row.megabytes(threads)));
    peaks.into_iter().flatten().reduce(f64::max)
}

struct Verdicts<'a> {
    rows: &'a [Row],
    table: String,
}

impl Verdicts<'_> {
    fn row(&self, title: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.title == title)
    }

    fn judge(&mut self, what: &str, bound: Bound, unit: &str, value: Option<f64>) {
        let Some(value) = value else { return };
        let (words, limit, is_met) = match bound {
            AtLeast(least) => ("at least", least, value >= least),
            AtMost(most) => ("at most", most, value <= most),
        };
        let measured =
            if value.is_finite() { format!("{}{unit}", digits(value)) } else { "given up".to_owned() };
        let verdict = if is_met { "met" } else { "**not met**" };
        self.table += &line([&*format!("{what}: {words} {limit}{unit}"), &measured, verdict]);
    }

    /// Judges a ratio of each program that has a bound.
    fn each(
        &mut self,
        what: &str,
        ratio: impl Fn(&Row) -> Option<f64>,
        bound: impl Fn(&Row) -> Option<Bound>,
    ) {
        for (row, bound) in self.rows.iter().filter_map(|row| Some((row, bound(row)?))) {
            self.judge(&format!("{}, {what}", row.title), bound, "×", ratio(row));
        }
    }

    fn mean(&mut self, what: &str, titles: &[&str], bound: Bound, ratio: impl Fn(&Row) -> Option<f64>) {
        let ratios: Option<Vec<f64>> = titles.iter().map(|title| ratio(self.row(title)?)).collect();
        let mean = ratios.and_then(|ratios| geometric_mean(&ratios));
        self.judge(&format!("Geometric mean of {what}"), bound, "×", mean);
    }

    /// The same over whichever of these programs have run. It says how many those are.
    fn mean_of_some(
        &mut self,
        what: &str,
        is_among: impl Fn(&Row) -> bool,
        bound: Bound,
        ratio: impl Fn(&Row) -> Option<f64>,
    ) {
        let ratios: Vec<f64> = self.rows.iter().filter(|row| is_among(row)).filter_map(ratio).collect();
        let what = format!("Geometric mean of {what}, of {} measured", ratios.len());
        self.judge(&what, bound, "×", geometric_mean(&ratios));
    }

    fn speed(&mut self) {
        let against_ocaml = time_over(Reknit, OCaml);
        self.each("time over OCaml's", &against_ocaml, |row| {
            match (row.group, row.title.split('-').next()) {
                (Group::Twins, Some("lookup" | "versions")) => Some(AtMost(3.0)),
                (Group::Fresh, _) => Some(AtMost(3.0)),
                (Group::Twins, Some("interp")) => Some(AtMost(1.3)),
                (Group::Twins | Group::Tools | Group::Qtree, _) => Some(AtMost(2.0)),
                _ => None,
            }
        });
        let is_tool = |row: &Row| row.group == Group::Tools;
        self.mean_of_some("the tools, time over OCaml's", is_tool, AtMost(1.0), &against_ocaml);
        let is_fresh = |row: &Row| row.group == Group::Fresh;
        self.mean_of_some("the fresh programs, time over OCaml's", is_fresh, AtMost(1.2), &against_ocaml);
        self.each("time over C's", time_over(Reknit, C), |_| Some(AtMost(2.0)));
        self.each("time with `--profile` over time without", time_over(Profiled, Reknit), |_| {
            Some(AtMost(1.1))
        });
        for twins in [&TWINS[..4], &TWINS[6..11]] {
            let titles: Vec<String> =
                twins.iter().map(|twin| format!("{}-{}", twin.name, twin.size)).collect();
            let titles: Vec<&str> = titles.iter().map(String::as_str).collect();
            self.mean(
                &format!("{}, time over OCaml's", titles.join(", ")),
                &titles,
                AtMost(0.8),
                &against_ocaml,
            );
        }
        let titles: Vec<String> =
            TWINS[..5].iter().map(|twin| format!("{}-{}", twin.name, twin.size)).collect();
        let titles: Vec<&str> = titles.iter().map(String::as_str).collect();
        let what = format!("{}, time built over time run", titles.join(", "));
        self.mean(&what, &titles, AtMost(1.5), time_over(Built, Reknit));
        self.each("time over Rust's", time_over(Reknit, Rust), |row| {
            (row.group == Group::Kernels).then_some(AtMost(1.5))
        });
        self.each("time over the original's", time_over(Reknit, Original), |row| {
            let is_shorthand = row.title.ends_with(".shorthand") || row.title.ends_with(".expressions");
            (row.group != Group::Plans).then_some(AtMost(if is_shorthand { 1.1 } else { 2.0 }))
        });

        let seven = &INPLA.map(|(_, title, _)| title)[..7];
        self.mean("Inpla's seven, speed against Inpla", seven, AtLeast(15.0), Row::speed_up);
        self.each("time over `reknit check`'s", time_over(Server, Check), |_| Some(AtMost(1.0)));
    }

    fn baseline(&mut self) {
        let (ratio, bound) = (time_over(Reknit, Baseline), AtMost(1.03));
        let is_compared = |row: &Row| COMPARED.contains(&row.group);
        self.mean_of_some("all programs, time over the baseline's", is_compared, bound, &ratio);
        for (name, group) in [("twins", Group::Twins), ("nets", Group::Nets)] {
            let what = format!("the {name}, time over the baseline's");
            self.mean_of_some(&what, |row| row.group == group, bound, &ratio);
        }
        let seven = &INPLA.map(|(_, title, _)| title)[..7];
        let what = "Inpla's seven, time over the baseline's";
        self.mean(what, seven, bound, &ratio);
        self.mean(
            &format!("{what} on two threads"),
            seven,
            AtMost(1.05),
            time_over(TwoThreads, BaselineTwoThreads),
        );
        self.each("time of `check` over the baseline's", time_over(Check, Baseline), |row| {
            (row.group == Group::Editor).then_some(AtMost(3.0))
        });
        self.each("time over the baseline's", &ratio, |row| {
            (row.group == Group::StartUp).then_some(AtMost(1.5))
        });
    }

    fn compiling(&mut self) {
        // A shape that is given up at both sizes has missed its bound too.
        let growth = |row: &Row| or_endless(row, Tenth, time_over(Reknit, Tenth)(row));
        self.each("time over that at a tenth of the size", growth, |row| {
            Some(AtMost(if row.title.starts_with("table-") { 3.0 } else { 15.0 }))
        });
        self.each("time over the reference engine's", time_over(Reknit, Reference), |_| Some(AtMost(2.0)));
        for row in self.rows.iter().filter(|row| row.has(Tenth)) {
            self.judge(&format!("{}, highest peak", row.title), AtMost(200.0), " MB", peak(row));
        }
    }

    fn threads(&mut self) {
        let what = "gain of two threads over that of two processes";
        self.each(what, Row::share_of_gain, |_| Some(AtLeast(0.7)));
        for (name, group) in [("the", Group::Parallel), ("the fresh", Group::FreshParallel)] {
            let what = format!("{name} parallel programs, {what}");
            self.mean_of_some(&what, |row| row.group == group, AtLeast(0.85), Row::share_of_gain);
        }
        for (count, threads) in [(2, TwoThreads), (8, EightThreads)] {
            let scaling = |row: &Row| time_over(threads, Reknit)(row).map(f64::recip);
            // Each program that misses it, or else the closest.
            let least = self.rows.iter().filter_map(scaling).fold(f64::INFINITY, f64::min);
            self.each(&format!("speed on {count} threads against one"), scaling, |row| {
                scaling(row).filter(|&ratio| ratio < 0.9 || ratio <= least).map(|_| AtLeast(0.9))
            });
        }
        self.each("time on all cores over time on one", time_over(AllCores, Reknit), |_| Some(AtMost(1.1)));
        let busy = |row: &Row| Some(row.summary(AllCores)?.cores);
        self.each("processor time over elapsed time on all cores", busy, |_| Some(AtMost(1.1)));
    }

    fn data(&mut self) {
        self.each("time over that of Python's `json`", time_over(Package, Json), |_| Some(AtMost(3.0)));
        self.each("time over the csv crate's", time_over(Reknit, Rust), |row| {
            (row.group == Group::Data && row.title.ends_with("-1000000")).then_some(AtMost(3.0))
        });
        let [_, small, large] = TABLES.each_ref().map(|table| table.title());
        for (what, figure) in
            [("time", Row::seconds as fn(&Row, Contender) -> Option<f64>), ("memory", Row::megabytes)]
        {
            let [small, large] = [&small, &large].map(|title| figure(self.row(title)?, Reknit));
            let growth = large.zip(small).map(|(large, small)| large / small);
            self.judge(
                &format!("A table with ten times the rows, growth of {what}"),
                AtMost(12.0),
                "×",
                growth,
            );
        }
    }

    fn memory(&mut self) {
        for (title, most) in MEMORY {
            self.judge(
                &format!("{title}, highest peak"),
                AtMost(most),
                " MB",
                self.row(title).and_then(peak),
            );
        }
        for (name, size) in
            STEADY.iter().map(|program| (program.name, program.size)).chain([("cycle", CYCLE.1)])
        {
            let peak = |size| self.row(&format!("{name}-{size}")).and_then(peak);
            let growth = peak(10 * size).zip(peak(size)).map(|(large, small)| match large.is_finite() {
                true => (large - small).max(0.0),
                false => large,
            });
            let what = format!("{name}, growth of the peak at ten times the size");
            self.judge(&what, AtMost(NOISE_MEGABYTES), " MB", growth);
        }
        for (title, most) in [("qsort-800000", 40.0), ("msort-800000", 40.0), ("hanoi19", 400.0)] {
            let peak = self.row(title).and_then(|row| row.megabytes(Reknit));
            self.judge(&format!("{title}, highest peak on one thread"), AtMost(most), " MB", peak);
        }
    }
}

/// A table in Markdown. It is for whoever runs the benchmark, and stays out of the docs.
pub fn report(rows: &[Row]) -> String {
    let mut all = Verdicts { rows, table: String::new() };
    all.speed();
    all.baseline();
    all.compiling();
    all.threads();
    all.memory();
    all.data();
    match &*all.table {
        "" => String::new(),
        table => format!("### Targets\n\n| target | measured | verdict |\n| --- | --- | --- |\n{table}"),
    }
}
