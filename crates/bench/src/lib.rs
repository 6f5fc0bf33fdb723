//! `cargo benchmark`: Reknit side by side with OCaml, C, hand-written Rust and Inpla. See `docs/benchmarks.md`.

mod chart;
mod cliffs;
mod compilers;
mod conditions;
mod data;
mod editor;
mod group;
mod kernels;
mod library;
mod parallel;
mod peers;
mod process;
mod qtree;
mod reuse;
mod row;
mod schedule;
mod shapes;
mod suite;
mod tables;
mod targets;
#[cfg(test)]
mod tests;
mod text;
mod tools;
mod twins;

use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use clap::Parser;
use group::Group;
use kernels::KERNELS;
use row::{Contender, Kind, Row};
use schedule::{Failure, Schedule};
use suite::Suite;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// What follows this line in `docs/benchmarks.md` is replaced.
const MARK: &str = "<!-- `cargo benchmark --docs` writes everything below. -->\n";

/// Runs Reknit side by side with OCaml, C, hand-written Rust and Inpla, and checks every answer.
#[derive(Parser)]
#[command(bin_name = "cargo benchmark")]
struct Args {
    /// What to run: inpla, kernels, twins, tools, fresh, nets, qtree, memory, cliffs, compiling, data, start-up,
    /// editor, python,
    /// large, all, or a part of a program's name [default: all but large]
    parts: Vec<String>,
    /// Beside Reknit on one thread, run only these contenders
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    against: Vec<Kind>,
    /// A checkout of QTreeInpla
    #[arg(long, value_name = "FOLDER")]
    qtree: Option<PathBuf>,
    /// Inpla's executable, at the top of its checkout, or that folder
    #[arg(long, value_name = "PATH")]
    inpla: Option<PathBuf>,
    /// The same for an Inpla built with `make thread`
    #[arg(long, value_name = "PATH", requires = "inpla")]
    inpla_threaded: Option<PathBuf>,
    /// A Python that has the package `reknit`
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
    /// The executable to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    reknit: Option<PathBuf>,
    /// Another build of Reknit to compare with
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,
    #[command(flatten)]
    schedule: Schedule,
    /// Put the tables and the chart in docs/
    #[arg(long)]
    docs: bool,
    /// Only write our programs to this folder
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
    /// Only run the Rust peer of this program, or of this CSV file
    #[arg(long, value_name = "PROGRAM")]
    peer: Option<String>,
    /// Only time the language server's diagnostics after an edit of this file
    #[arg(long, value_name = "FILE", requires = "reknit")]
    edit: Option<PathBuf>,
}

impl Args {
    fn suite(&self, reknit: PathBuf, folder: PathBuf) -> Fallible<Suite> {
        let given =
            |path: &Option<PathBuf>, name| path.as_deref().map(|path| executable(path, name)).transpose();
        let suite = Suite {
            own: env::current_exe()?,
            baseline: given(&self.baseline, "reknit")?,
            inpla: given(&self.inpla, "inpla")?,
            inpla_threaded: given(&self.inpla_threaded, "inpla")?,
            qtree: self.qtree.as_deref().map(std::path::absolute).transpose()?,
            // A link in a virtual environment must not be followed.
            python: self.python.clone(),
            reknit,
            folder,
        };
        match suite.inpla.as_ref().filter(|inpla| !inpla.with_file_name("comparison").is_dir()) {
            Some(inpla) => {
                Err(format!("{} is not in a checkout of Inpla, which holds its programs", inpla.display())
                    .into())
            }
            None => Ok(suite),
        }
    }

    /// The rows and the contenders that are asked for.
    fn rows(&self, suite: &Suite) -> Fallible<Vec<Row>> {
        let mut rows = suite.rows()?;
        if let Some(part) = self.parts.iter().find(|part| !rows.iter().any(|row| group::selects(part, row))) {
            let groups = group::NAMES.map(|(name, _)| name).join(", ");
            let titles = rows.iter().map(|row| &*row.title).collect::<Vec<_>>().join(", ");
            return Err(format!(
                "no program matches `{part}`\nThe groups are {groups}; inpla, qtree and python need the flag of that name.\n\
                 The programs are {titles}."
            )
            .into());
        }
        rows.retain(|row| match &self.parts[..] {
            [] => row.group != Group::Large,
            parts => parts.iter().any(|part| group::selects(part, row)),
        });
        let is_wanted = |kind| self.against.is_empty() || self.against.contains(&kind);
        for row in &mut rows {
            row.entries.retain(|entry| entry.contender.kind().is_none_or(is_wanted));
        }
        Ok(rows)
    }
}

/// Fails on a wrong answer, but not on a target that is missed.
pub fn main() -> ExitCode {
    let args = Args::parse();
    let done = match (&args.peer, &args.write) {
        (Some(title), _) => peer(title),
        (_, Some(folder)) => write(&args, folder),
        _ if let Some((reknit, file)) = args.reknit.as_ref().zip(args.edit.as_ref()) => edit(reknit, file),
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
    if title.ends_with(".csv") {
        return Ok(writeln!(io::stdout(), "{}", data::peer(Path::new(title))?)?);
    }
    let found = title.rsplit_once('-').and_then(|(name, size)| {
        Some((KERNELS.iter().find(|program| program.name == name)?, size.parse().ok()?))
    });
    let (program, size) = found.ok_or("name a program and its size, as in queens-12")?;
    Ok(writeln!(io::stdout(), "{}", (program.peer)(size))?)
}

fn edit(reknit: &Path, file: &Path) -> Fallible<()> {
    let seconds = editor::time_edit(&executable(reknit, "reknit")?, &std::path::absolute(file)?)?;
    Ok(writeln!(io::stdout(), "{}", serde_json::json!({"seconds": seconds}))?)
}

fn write(args: &Args, folder: &Path) -> Fallible<()> {
    let rows = args.rows(&args.suite(PathBuf::new(), folder.to_owned())?)?;
    fs::create_dir_all(folder)?;
    Ok(rows.iter().flat_map(|row| &row.files).try_for_each(|(path, text)| fs::write(path, text()?))?)
}

/// Writes and builds what the rows run.
fn prepare(rows: &mut [Row], suite: &Suite) -> Fallible<()> {
    // A child's peak memory is never reported below its parent's, so the large texts are made elsewhere.
    let mut writer = Command::new(&suite.own);
    if !writer.arg("--write").arg(&suite.folder).args(env::args_os().skip(1)).status()?.success() {
        return Err(format!("cannot write the programs to {}", suite.folder.display()).into());
    }
    let help = Command::new(&suite.reknit).args(["run", "--help"]).output()?.stdout;
    if !String::from_utf8_lossy(&help).contains("--profile") {
        compilers::skip(rows, Contender::Profiled, "this Reknit has no `run --profile`, so that is skipped");
    }
    Ok(compilers::build_all(rows, &suite.reknit)?)
}

fn benchmark(args: &Args) -> Fallible<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut suite = args.suite(PathBuf::new(), env::current_exe()?.with_file_name("benchmark-programs"))?;
    // A mistake in the arguments should not wait for the build.
    args.rows(&suite)?;
    suite.reknit =
        args.reknit.as_deref().map_or_else(|| build_reknit(&root), |path| executable(path, "reknit"))?;
    let mut rows = args.rows(&suite)?;
    prepare(&mut rows, &suite)?;

    let ticks = conditions::Ticks::now();
    let failures = args.schedule.run(&mut rows)?;
    let conditions = conditions::describe(&rows, ticks);
    let mut report = format!("{conditions}\n\n{}", tables::report(&rows));
    // An earlier build may lack what a program uses. Its own table says that it failed.
    let is_baseline = |failure: &Failure| failure.contender.kind() == Some(Kind::Baseline);
    for failure @ Failure { title, contender, message } in &failures {
        if !is_baseline(failure) {
            report +=
                &format!("A run of {title} by `{contender:?}` failed, and its figures are left out.\n\n");
        }
        eprintln!("{message}");
    }
    write!(io::stdout(), "{report}{}{}", tables::against_baseline(&rows), targets::report(&rows))?;
    if failures.iter().any(|failure| !failure.contender.is_inpla() && !is_baseline(failure)) {
        return Err("a run failed, or gave a wrong answer".into());
    }
    if args.docs {
        let page = root.join("docs/benchmarks.md");
        let text = fs::read_to_string(&page)?;
        let (method, _) = text.split_once(MARK).ok_or("docs/benchmarks.md has lost its mark")?;
        fs::write(page.with_extension("svg"), chart::svg(&rows))?;
        fs::write(
            &page,
            format!(
                "{method}{MARK}\n![The speed of each program](benchmarks.svg)\n\n{}\n",
                report.trim_end()
            ),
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
