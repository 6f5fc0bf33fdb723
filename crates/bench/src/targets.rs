//! The project's targets for speed and memory, each with its verdict.

use crate::programs::{INPLA, Set};
use crate::row::Contender::{AllCores, Baseline, Manual, Reknit, TwoThreads};
use crate::row::Row;
use crate::tables::digits;

#[derive(Clone, Copy)]
enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

pub struct Verdict {
    pub target: String,
    pub measured: String,
    /// None if the run did not measure it.
    pub is_met: Option<bool>,
}

struct Verdicts<'a> {
    rows: &'a [Row],
    list: Vec<Verdict>,
}

impl Verdicts<'_> {
    fn figure(&self, title: &str, figure: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
        figure(self.rows.iter().find(|row| row.title == title)?)
    }

    fn judge(&mut self, what: &str, bound: Bound, unit: &str, value: Option<f64>, note: &str) {
        let (words, limit, is_met) = match bound {
            Bound::AtLeast(least) => ("at least", least, value.map(|value| value >= least)),
            Bound::AtMost(most) => ("at most", most, value.map(|value| value <= most)),
        };
        let measured = value.map_or(String::new(), |value| format!("{}{unit}{note}", digits(value)));
        self.list.push(Verdict { target: format!("{what}: {words} {limit}{unit}"), measured, is_met });
    }

    fn each(
        &mut self,
        titles: &[&str],
        what: &str,
        bound: Bound,
        unit: &str,
        figure: fn(&Row) -> Option<f64>,
    ) {
        for title in titles {
            self.judge(&format!("{title}, {what}"), bound, unit, self.figure(title, figure), "");
        }
    }

    /// Judges the highest ratio of all programs, start-up aside.
    fn worst(&mut self, what: &str, most: f64, ratio: fn(&Row) -> Option<f64>) {
        let rows = self.rows.iter().filter(|row| row.set != Set::StartUp);
        let worst = rows.filter_map(|row| Some((ratio(row)?, &row.title))).max_by(|a, b| a.0.total_cmp(&b.0));
        let note = worst.map_or(String::new(), |(_, title)| format!(" ({title})"));
        self.judge(what, Bound::AtMost(most), "×", worst.map(|(ratio, _)| ratio), &note);
    }
}

pub fn verdicts(rows: &[Row]) -> Vec<Verdict> {
    use Bound::{AtLeast, AtMost};
    const AGAINST: &str = "speed against Inpla";
    let mut all = Verdicts { rows, list: Vec::new() };
    let titles = INPLA.map(|(_, title, _)| title);
    let (seven, long_sorts, unary) = (&titles[..7], &titles[7..9], &titles[9..]);

    let logs: Option<Vec<f64>> =
        seven.iter().map(|title| Some(all.figure(title, Row::speed_up)?.ln())).collect();
    let mean = logs.map(|logs| (logs.iter().sum::<f64>() / logs.len() as f64).exp());
    all.judge(&format!("Geometric mean of the next seven, {AGAINST}"), AtLeast(6.0), "×", mean, "");
    all.each(seven, AGAINST, AtLeast(2.5), "×", Row::speed_up);
    all.each(unary, AGAINST, AtLeast(4.0), "×", Row::speed_up);
    all.each(&["library-200000"], AGAINST, AtLeast(4.0), "×", Row::speed_up);
    all.each(long_sorts, AGAINST, AtLeast(1.0), "×", Row::speed_up);

    let memory = |row: &Row| row.megabytes(Reknit);
    all.each(long_sorts, "peak memory", AtMost(40.0), " MB", memory);
    all.each(&["hanoi19"], "peak memory", AtMost(400.0), " MB", memory);
    let milliseconds = |row: &Row| Some(row.seconds(Reknit)? * 1000.0);
    all.each(&["ten-lines-10"], "whole process", AtMost(15.0), " ms", milliseconds);
    all.each(&["library-wide-80"], "whole process", AtMost(150.0), " ms", milliseconds);

    // Within noise: the fastest run with derived reuse is no slower than the median annotated one, and 5%.
    all.worst("Any program, fastest `--reuse auto` over median `--reuse manual`", 1.05, |row| {
        Some(row.summary(Reknit)?.fastest / row.seconds(Manual)?)
    });

    let scaling = |row: &Row| row.ratio(Reknit, TwoThreads);
    all.each(&["fib-38", "nqueen-12"], "speed on two threads against one", AtLeast(1.7), "×", scaling);
    all.each(&["bsort-20000", "isort-20000"], "speed on two threads against one", AtLeast(1.5), "×", scaling);
    all.worst("Any program, time on two threads over time on one", 1.05, |row| {
        row.ratio(TwoThreads, Reknit).filter(|_| row.set != Set::Large)
    });
    all.worst("Any program, memory on two threads, less 8 MB, over memory on one", 1.5, |row| {
        Some((row.megabytes(TwoThreads)? - 8.0).max(0.0) / row.megabytes(Reknit)?)
    });
    all.worst("A sequential loop, time on all cores over time on one", 1.1, |row| {
        row.ratio(AllCores, Reknit)
    });
    all.worst("A sequential loop on all cores, processor time over elapsed time", 1.1, |row| {
        Some(row.summary(AllCores)?.cores)
    });
    all.worst("Any program, time over that of `--baseline`", 1.03, |row| row.ratio(Reknit, Baseline));
    all.list
}
