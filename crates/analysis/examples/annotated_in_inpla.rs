//! Times the output of `annotate` in Inpla, against the files that Inpla's authors annotated.
//!
//! `cargo run -p reknit-analysis --example annotated_in_inpla -- INPLA_DIR [ROUNDS]`, where `INPLA_DIR`
//! is a checkout with `inpla` built in it.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PROGRAMS: [&str; 7] =
    ["nqueen-12", "fib-38", "ack-stream_3-11", "bsort-20000", "isort-20000", "qsort-260000", "msort-260000"];

fn main() -> Result<()> {
    let mut arguments = env::args().skip(1);
    let checkout = PathBuf::from(arguments.next().ok_or("usage: annotated_in_inpla INPLA_DIR [ROUNDS]")?);
    let rounds = arguments.next().map_or(Ok(3), |text| text.parse::<usize>())?.max(1);
    let scratch = tempfile::tempdir()?;
    println!(
        "| program | plain | authors' | `annotate` | `annotate` / authors' |\n| --- | --- | --- | --- | --- |"
    );
    let mut product = 1.0;
    for name in PROGRAMS {
        let [plain, authors] =
            ["", "-reuse"].map(|end| checkout.join(format!("comparison/Inpla/src/{name}{end}.in")));
        let derived = scratch.path().join(format!("{name}.in"));
        fs::write(&derived, annotated(&plain)?)?;
        let [plain, authors, derived] =
            medians(&checkout.join("inpla"), [&plain, &authors, &derived], rounds)?;
        println!("| {name} | {plain:.2} s | {authors:.2} s | {derived:.2} s | {:.2} |", derived / authors);
        product *= derived / authors;
    }
    println!("| geometric mean | | | | {:.2} |", f64::powf(product, 1.0 / PROGRAMS.len() as f64));
    Ok(())
}

fn annotated(path: &Path) -> Result<String> {
    let program = reknit_front::compile_file(path)?;
    let text = &program.front.sources().file(0).ok_or("no source")?.text;
    Ok(reknit_analysis::annotate(text, 0, &program.statements, &program.book.symbols))
}

/// Interleaves the runs. The last file must print what the first does, counts of interactions included.
fn medians(inpla: &Path, files: [&Path; 3], rounds: usize) -> Result<[f64; 3]> {
    let mut seconds: [Vec<f64>; 3] = Default::default();
    for _ in 0..rounds {
        let mut printed = Vec::new();
        for (file, seconds) in files.iter().zip(&mut seconds) {
            let start = Instant::now();
            let output = Command::new(inpla).arg("-f").arg(file).stdin(Stdio::null()).output()?;
            seconds.push(start.elapsed().as_secs_f64());
            printed.push(without_times(&String::from_utf8_lossy(&output.stdout)));
        }
        if printed[0] != printed[2] || !printed[0].contains(" interactions") {
            return Err(format!(
                "{} prints\n{}\nand annotated\n{}",
                files[0].display(),
                printed[0],
                printed[2]
            )
            .into());
        }
    }
    Ok(seconds.map(|mut runs| {
        runs.sort_by(f64::total_cmp);
        runs[runs.len() / 2]
    }))
}

fn without_times(text: &str) -> String {
    let lines = text.lines().map(|line| line.split_inclusive(" interactions").next().unwrap_or(line));
    lines.collect::<Vec<&str>>().join("\n")
}
