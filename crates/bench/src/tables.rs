//! The report, in Markdown.

use crate::programs::Set;
use crate::row::Contender::{self, Baseline, InplaTwoThreads, Manual, Reknit, ReuseOff, Rust, TwoThreads};
use crate::row::Row;
use crate::targets::{Verdict, verdicts};

/// A heading, and the cell for a row.
type Column = (&'static str, fn(&Row) -> Option<String>);

/// Three significant digits, or all of a whole part that has more.
pub fn digits(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&limit| value < limit).count();
    format!("{value:.decimals$}")
}

fn times(ratio: Option<f64>) -> Option<String> {
    Some(format!("{}×", digits(ratio?)))
}

fn seconds(row: &Row, contender: Contender) -> Option<String> {
    row.seconds(contender).map(digits)
}

fn megabytes(row: &Row, contender: Contender) -> Option<String> {
    Some(format!("{:.0}", row.megabytes(contender)?))
}

fn milliseconds(row: &Row, contender: Contender) -> Option<String> {
    Some(digits(row.seconds(contender)? * 1000.0))
}

const ONE_THREAD: &[Column] = &[
    ("Reknit, s", |row| seconds(row, Reknit)),
    ("spread", |row| {
        let runs = row.summary(Reknit).filter(|runs| runs.runs > 1)?;
        Some(format!("{:.0}%", (runs.slowest - runs.fastest) / runs.seconds * 100.0))
    }),
    ("Inpla, s", |row| seconds(row, row.inpla())),
    ("Inpla / Reknit", |row| times(row.speed_up())),
    ("Rust, s", |row| seconds(row, Rust)),
    ("Reknit / Rust", |row| times(row.ratio(Reknit, Rust))),
    ("million interactions a second", |row| {
        Some(digits(row.interactions? as f64 / row.seconds(Reknit)? / 1e6))
    }),
    ("Reknit, MB", |row| megabytes(row, Reknit)),
    ("Inpla, MB", |row| megabytes(row, row.inpla())),
    ("Rust, MB", |row| megabytes(row, Rust)),
    ("Reknit / baseline", |row| times(row.ratio(Reknit, Baseline))),
];

const TWO_THREADS: &[Column] = &[
    ("Reknit, s", |row| seconds(row, TwoThreads)),
    ("speed against one thread", |row| times(row.ratio(Reknit, TwoThreads))),
    ("Reknit, MB", |row| megabytes(row, TwoThreads)),
    ("Inpla, s", |row| seconds(row, InplaTwoThreads(row.best_form()))),
    ("Inpla / Reknit", |row| times(row.ratio(InplaTwoThreads(row.best_form()), TwoThreads))),
];

const REUSE: &[Column] = &[
    ("`off`, s", |row| seconds(row, ReuseOff)),
    ("`off` / `auto`", |row| times(row.ratio(ReuseOff, Reknit))),
    ("`off`, MB", |row| megabytes(row, ReuseOff)),
    ("`manual`, s", |row| seconds(row, Manual)),
    ("`manual` / `auto`", |row| times(row.ratio(Manual, Reknit))),
];

const START_UP: &[Column] = &[
    ("Reknit, ms", |row| milliseconds(row, Reknit)),
    ("Inpla, ms", |row| milliseconds(row, row.inpla())),
    ("Rust, ms", |row| milliseconds(row, Rust)),
    ("Reknit, MB", |row| megabytes(row, Reknit)),
];

fn line<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    format!("| {} |\n", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

/// Leaves out the rows and the columns that have no figure.
fn table(heading: &str, rows: &[Row], sets: &[Set], columns: &[Column]) -> String {
    let has_figure =
        |row: &&Row| sets.contains(&row.set) && columns.iter().any(|column| column.1(row).is_some());
    let rows: Vec<&Row> = rows.iter().filter(has_figure).collect();
    if rows.is_empty() {
        return String::new();
    }
    let columns: Vec<_> =
        columns.iter().filter(|column| rows.iter().any(|row| column.1(row).is_some())).collect();
    let mut text = format!("### {heading}\n\n");
    text += &line(["program"].into_iter().chain(columns.iter().map(|column| column.0)));
    text += &line(["---"].into_iter().chain(columns.iter().map(|_| "---:")));
    for row in rows {
        let cells: Vec<String> = columns.iter().map(|column| column.1(row).unwrap_or("–".into())).collect();
        text += &line([&row.title].into_iter().chain(&cells).map(String::as_str));
    }
    text + "\n"
}

pub fn report(rows: &[Row]) -> String {
    let mut text = [
        table("Inpla's programs, one thread", rows, &[Set::Inpla], ONE_THREAD),
        table("Our programs, one thread", rows, &[Set::Own], ONE_THREAD),
        table("Ten times the size, one thread", rows, &[Set::Large], ONE_THREAD),
        table("Two threads", rows, &[Set::Inpla, Set::Own, Set::Large], TWO_THREADS),
        table("What reuse buys, one thread", rows, &[Set::Inpla, Set::Own], REUSE),
        table("Start-up", rows, &[Set::StartUp], START_UP),
    ]
    .concat();
    text += "### Targets\n\n| target | measured | verdict |\n| --- | --- | --- |\n";
    for Verdict { target, measured, is_met } in verdicts(rows) {
        let verdict = is_met.map_or("not measured", |is_met| if is_met { "met" } else { "**not met**" });
        text += &line([&*target, &*measured, verdict]);
    }
    text
}
