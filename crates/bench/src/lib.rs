//! `cargo benchmark`: Reknit side by side with hand-written Rust and with Inpla. See `docs/benchmarks.md`.

mod chart;
mod conditions;
mod library;
mod peers;
mod process;
mod programs;
mod row;
mod schedule;
mod suite;
mod tables;
mod targets;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;
use std::{env, fs};

use clap::Parser;
use programs::{OWN, Set};
use schedule::Failure;
use suite::Suite;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// What follows this line in `docs/benchmarks.md` is replaced.
const MARK: &str = "<!-- `cargo benchmark --docs` writes everything below. -->\n";

/// Runs Reknit side by side with hand-written Rust and with Inpla, and checks every answer.
#[derive(Parser)]
#[command(bin_name = "cargo benchmark")]
struct Args {
    /// Run only the programs whose name contains one of these
    filters: Vec<String>,
    /// Inpla's executable, at the top of its checkout, or that folder
    #[arg(long, value_name = "PATH")]
    inpla: Option<PathBuf>,
    /// The same for an Inpla built with `make thread`
    #[arg(long, value_name = "PATH", requires = "inpla")]
    inpla_threaded: Option<PathBuf>,
    /// The executable to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    reknit: Option<PathBuf>,
    /// Another build of Reknit to compare with
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,
    /// The most runs of each contender
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = clap::value_parser!(u8).range(1..))]
    rounds: u8,
    /// After the first round, start no run that may end later than this
    #[arg(long, value_name = "N", default_value_t = 12)]
    minutes: u16,
    /// Leave out the runs at ten times the size
    #[arg(long)]
    no_large: bool,
    /// Put the tables and the chart in docs/
    #[arg(long)]
    docs: bool,
    /// Only write our programs to this folder
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
    /// Only run the Rust peer of this program
    #[arg(long, value_name = "PROGRAM")]
    peer: Option<String>,
}

impl Args {
    fn wants(&self, title: &str, set: Set) -> bool {
        let matches = self.filters.is_empty() || self.filters.iter().any(|filter| title.contains(filter));
        matches && !(self.no_large && set == Set::Large)
    }
}

/// Fails on a wrong answer, but not on a target that is missed.
pub fn main() -> ExitCode {
    let args = Args::parse();
    let done = match (&args.peer, &args.write) {
        (Some(title), _) => peer(title),
        (_, Some(folder)) => {
            programs::write_all(folder, |title, set| args.wants(title, set)).map_err(Into::into)
        }
        _ => benchmark(&args),
    };
    done.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn peer(title: &str) -> Fallible<()> {
    let found = title.rsplit_once('-').and_then(|(name, size)| {
        Some((OWN.iter().find(|program| program.name == name)?, size.parse().ok()?))
    });
    let (program, size) = found.ok_or("name a program and its size, as in queens-12")?;
    Ok(writeln!(io::stdout(), "{}", (program.peer)(size))?)
}

fn benchmark(args: &Args) -> Fallible<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let own = env::current_exe()?;
    let given = |path: &Option<PathBuf>, name| path.as_deref().map(|path| executable(path, name)).transpose();
    let suite = Suite {
        baseline: given(&args.baseline, "reknit")?,
        inpla: given(&args.inpla, "inpla")?,
        inpla_threaded: given(&args.inpla_threaded, "inpla")?,
        reknit: given(&args.reknit, "reknit")?.map_or_else(|| build_reknit(&root), Ok)?,
        folder: own.with_file_name("benchmark-programs"),
        own,
    };
    if let Some(inpla) = suite.inpla.as_ref().filter(|inpla| !inpla.with_file_name("comparison").is_dir()) {
        return Err(
            format!("{} is not in a checkout of Inpla, which holds its programs", inpla.display()).into()
        );
    }
    let mut rows = suite.rows();
    rows.retain(|row| args.wants(&row.title, row.set));
    if rows.is_empty() {
        let titles: Vec<String> = suite.rows().into_iter().map(|row| row.title).collect();
        return Err(format!("no program matches; there are {}", titles.join(", ")).into());
    }
    // A child's peak memory is never reported below its parent's, so the large texts are made elsewhere.
    let mut writer = Command::new(&suite.own);
    if !writer.arg("--write").arg(&suite.folder).args(env::args_os().skip(1)).status()?.success() {
        return Err(format!("cannot write the programs to {}", suite.folder.display()).into());
    }

    let ticks = conditions::Ticks::now();
    let failures = schedule::run(&mut rows, args.rounds.into(), Duration::from_mins(args.minutes.into()))?;
    let mut report = format!("{}\n\n{}", conditions::describe(&rows, ticks), tables::report(&rows));
    for Failure { title, contender, message } in &failures {
        report += &format!("\nA run of {title} by `{contender:?}` failed, and its figures are left out.\n");
        eprintln!("{message}");
    }
    write!(io::stdout(), "{report}")?;
    if failures.iter().any(|failure| !failure.contender.is_inpla()) {
        return Err("a run failed, or gave a wrong answer".into());
    }
    if args.docs {
        let page = root.join("docs/benchmarks.md");
        let text = fs::read_to_string(&page)?;
        let (method, _) = text.split_once(MARK).ok_or("docs/benchmarks.md has lost its mark")?;
        fs::write(page.with_extension("svg"), chart::svg(&rows))?;
        fs::write(
            &page,
            format!("{method}{MARK}\n![The speed of each program](benchmarks.svg)\n\n{report}"),
        )?;
    }
    Ok(())
}

/// A file, or the file of this name in a folder.
fn executable(path: &Path, name: &str) -> Fallible<PathBuf> {
    let file = if path.is_dir() { path.join(name) } else { path.to_owned() };
    file.canonicalize().map_err(|error| format!("{}: {error}", file.display()).into())
}

fn build_reknit(root: &Path) -> Fallible<PathBuf> {
    let build = Command::new(env!("CARGO"))
        .args(["build", "--release", "--package", "reknit", "--message-format=json-render-diagnostics"])
        .current_dir(root)
        .stderr(Stdio::inherit())
        .output()?;
    let messages = serde_json::Deserializer::from_slice(&build.stdout).into_iter::<serde_json::Value>();
    let built = messages.flatten().find_map(|message| Some(message["executable"].as_str()?.into()));
    built.filter(|_| build.status.success()).ok_or_else(|| "reknit does not build".into())
}
