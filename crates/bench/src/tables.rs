//! The report, in Markdown.

use crate::group::{COMPARED, Group, NAMES};
use crate::reuse;
use crate::row::Contender::{
    self, Baseline, BaselineTwoThreads, Built, C, Check, EightThreads, InplaTwoThreads, Json, Manual, OCaml,
    Original, Package, Profiled, Reference, Reknit, ReuseOff, Rust, Server, Tenth, TwoThreads,
};
use crate::row::{Dropped, Row};

/// A heading, and the cell for a row.
pub type Column = (&'static str, fn(&Row) -> Option<String>);

/// Three significant digits, or all of a whole part that has more.
pub fn digits(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&limit| value < limit).count();
    format!("{value:.decimals$}")
}

pub fn times(ratio: Option<f64>) -> Option<String> {
    Some(format!("{}×", digits(ratio?)))
}

/// A figure, or why there is none.
fn cell(row: &Row, contender: Contender, figure: Option<String>) -> Option<String> {
    figure.or_else(|| match row.dropped(contender)? {
        Dropped::Failed => Some("failed".to_owned()),
        Dropped::Passed(cap) => Some(cap.to_string()),
    })
}

fn seconds(row: &Row, contender: Contender) -> Option<String> {
    cell(row, contender, row.seconds(contender).map(digits))
}

fn megabytes(row: &Row, contender: Contender) -> Option<String> {
    cell(row, contender, row.megabytes(contender).map(|megabytes| format!("{megabytes:.0}")))
}

fn milliseconds(row: &Row, contender: Contender) -> Option<String> {
    cell(row, contender, row.seconds(contender).map(|seconds| digits(seconds * 1000.0)))
}

const ONE_THREAD: &[Column] = &[
    ("Reknit, s", |row| seconds(row, Reknit)),
    ("spread", |row| {
        let runs = row.summary(Reknit).filter(|runs| runs.runs > 1)?;
        Some(format!("{:.0}%", (runs.slowest - runs.fastest) / runs.seconds * 100.0))
    }),
    ("OCaml, s", |row| seconds(row, OCaml)),
    ("Reknit / OCaml", |row| times(row.ratio(Reknit, OCaml))),
    ("C, s", |row| seconds(row, C)),
    ("Reknit / C", |row| times(row.ratio(Reknit, C))),
    ("Rust, s", |row| seconds(row, Rust)),
    ("Reknit / Rust", |row| times(row.ratio(Reknit, Rust))),
    ("Inpla, s", |row| seconds(row, row.inpla())),
    ("Inpla / Reknit", |row| times(row.speed_up())),
    ("million interactions a second", |row| {
        let counts = row.counts.filter(|_| row.group != Group::Twins)?;
        Some(digits(counts.interactions as f64 / row.seconds(Reknit)? / 1e6))
    }),
    ("Reknit, MB", |row| megabytes(row, Reknit)),
    ("OCaml, MB", |row| megabytes(row, OCaml)),
    ("Rust, MB", |row| megabytes(row, Rust)),
    ("Inpla, MB", |row| megabytes(row, row.inpla())),
];

const TWO_THREADS: &[Column] = &[
    ("Reknit, s", |row| seconds(row, TwoThreads)),
    ("speed against one thread", |row| times(row.ratio(Reknit, TwoThreads))),
    ("two processes against one", |row| times(row.gain_of_processes())),
    ("threads / processes", |row| times(row.share_of_gain())),
    ("8 threads against one", |row| times(row.ratio(Reknit, EightThreads))),
    ("Inpla, s", |row| seconds(row, InplaTwoThreads(row.best_form()))),
    ("Inpla / Reknit", |row| times(row.ratio(InplaTwoThreads(row.best_form()), TwoThreads))),
];

const THREADS: [Contender; 3] = [Reknit, TwoThreads, EightThreads];

const MEMORY: &[Column] = &[
    ("1 thread, MB", |row| megabytes(row, EightThreads).and(megabytes(row, Reknit))),
    ("2 threads, MB", |row| megabytes(row, EightThreads).and(megabytes(row, TwoThreads))),
    ("8 threads, MB", |row| megabytes(row, EightThreads)),
    ("runs of each, at least", |row| {
        let runs = THREADS.into_iter().filter_map(|threads| Some(row.summary(threads)?.runs));
        megabytes(row, EightThreads).and(Some(runs.min()?.to_string()))
    }),
];

const CLIFFS: &[Column] = &[
    ("rewrite, s", |row| seconds(row, Reknit)),
    ("original, s", |row| seconds(row, Original)),
    ("rewrite / original", |row| times(row.ratio(Reknit, Original))),
];

const BUILT: &[Column] = &[
    ("built, s", |row| seconds(row, Built)),
    ("built / run", |row| times(row.ratio(Built, Reknit))),
    ("built, MB", |row| megabytes(row, Built)),
];

const PROFILED: &[Column] = &[
    ("`--profile`, s", |row| seconds(row, Profiled)),
    ("`--profile` / plain", |row| times(row.ratio(Profiled, Reknit))),
];

const COMPILING: &[Column] = &[
    ("Reknit, s", |row| seconds(row, Reknit)),
    ("Reknit, MB", |row| megabytes(row, Reknit)),
    ("a tenth of the size, s", |row| seconds(row, Tenth)),
    ("a tenth, MB", |row| megabytes(row, Tenth)),
    ("full / tenth", |row| times(row.ratio(Reknit, Tenth))),
    ("reference engine, s", |row| seconds(row, Reference)),
    ("Reknit / reference", |row| times(row.ratio(Reknit, Reference))),
];

const BASELINE: &[Column] = &[
    ("Reknit, s", |row| seconds(row, Baseline).and(seconds(row, Reknit))),
    ("baseline, s", |row| seconds(row, Baseline)),
    ("Reknit / baseline", |row| times(row.ratio(Reknit, Baseline))),
    ("on two threads", |row| times(row.ratio(TwoThreads, BaselineTwoThreads))),
    ("Reknit, MB", |row| megabytes(row, Baseline).and(megabytes(row, Reknit))),
    ("baseline, MB", |row| megabytes(row, Baseline)),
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

const EDITOR: &[Column] = &[
    ("diagnostics after an edit, ms", |row| milliseconds(row, Server)),
    ("`reknit check`, ms", |row| milliseconds(row, Check)),
    ("edit / `check`", |row| times(row.ratio(Server, Check))),
];

const PYTHON: &[Column] = &[
    ("to Reknit and back, ms", |row| milliseconds(row, Package)),
    ("to JSON and back, ms", |row| milliseconds(row, Json)),
    ("Reknit / JSON", |row| times(row.ratio(Package, Json))),
];

pub fn line<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    format!("| {} |\n", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

/// Leaves out the rows and the columns that have no figure.
fn table(heading: &str, rows: &[Row], groups: &[Group], columns: &[Column]) -> String {
    let has_figure =
        |row: &&Row| groups.contains(&row.group) && columns.iter().any(|column| column.1(row).is_some());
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
    use Group::{
        Cliffs, Compiling, Data, Editor, Fresh, FreshParallel, Inpla, Kernels, Large, Memory, Nets, Parallel,
        Plans, Python, Qtree, StartUp, Tools, Twins,
    };
    [
        table("Programs with a twin in OCaml, one thread", rows, &[Twins, Qtree], ONE_THREAD),
        table("Tools on arrays, floats and text, one thread", rows, &[Tools], ONE_THREAD),
        table("Fresh programs, one thread", rows, &[Fresh], ONE_THREAD),
        table("Nets without a direction of flow, one thread", rows, &[Nets], ONE_THREAD),
        table("Inpla's programs, one thread", rows, &[Inpla], ONE_THREAD),
        table("Kernels, one thread", rows, &[Kernels], ONE_THREAD),
        table("Long runs, one thread", rows, &[Memory, Large], ONE_THREAD),
        table(
            "Two threads",
            rows,
            &[Twins, Tools, Fresh, Nets, Qtree, Inpla, Kernels, Memory, Large],
            TWO_THREADS,
        ),
        table("Two threads against two processes", rows, &[Parallel, FreshParallel], TWO_THREADS),
        table("The highest peak of memory", rows, &[Twins, Tools, Qtree, Memory, Large], MEMORY),
        table("Built to C, against one thread", rows, &[Twins, Tools, Cliffs], BUILT),
        table("What profiling costs, one thread", rows, &[Tools], PROFILED),
        table("Rewrites, one thread", rows, &[Cliffs], CLIFFS),
        table("Programs that are costly to compile", rows, &[Compiling], COMPILING),
        table("Loading a CSV file, against the `csv` crate alone", rows, &[Data], ONE_THREAD),
        table("Without reuse → with it, rule by rule", rows, &[Plans], reuse::COLUMNS),
        reuse::mean(rows.iter().filter(|row| row.group == Plans)),
        table("Without reuse → with it, rules fused", rows, &[Kernels, Twins], reuse::COLUMNS),
        reuse::mean(rows.iter().filter(|row| row.group != Plans)),
        table("The modes of reuse, one thread", rows, &[Inpla, Kernels], REUSE),
        table("Start-up", rows, &[StartUp], START_UP),
        table("The language server", rows, &[Editor], EDITOR),
        table("A list of integers from Python", rows, &[Python], PYTHON),
    ]
    .concat()
}

pub fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (!ratios.is_empty()).then(|| (logarithms / ratios.len() as f64).exp())
}

/// The comparison with another build. A reader of the docs could not repeat it, so it stays out of them.
pub fn against_baseline(rows: &[Row]) -> String {
    let mean = |name: &str, groups: &[Group]| {
        let rows = rows.iter().filter(|row| groups.contains(&row.group));
        let ratios: Vec<f64> = rows.filter_map(|row| row.ratio(Reknit, Baseline)).collect();
        Some(line([name, &ratios.len().to_string(), &format!("{:.3}×", geometric_mean(&ratios)?)]))
    };
    let groups = NAMES.iter().filter(|(_, group)| COMPARED.contains(group));
    let means: String = groups
        .filter_map(|&(name, group)| mean(name, &[group]))
        .chain(mean("all of these", &COMPARED))
        .collect();
    let text = table("Against the baseline", rows, &NAMES.map(|(_, group)| group), BASELINE);
    if means.is_empty() {
        return text;
    }
    format!(
        "{text}| group | programs | geometric mean of Reknit / baseline |\n| --- | ---: | ---: |\n{means}\n"
    )
}
