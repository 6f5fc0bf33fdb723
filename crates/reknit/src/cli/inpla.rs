//! The command line without a subcommand, which is Inpla's: a file with `-f`, a pipe, or the prompt.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Subcommand, ValueHint};
use reknit_core::RuleBook;
use reknit_native::Emit;

use super::data::Files;
use super::input::{Constants, Input};
use super::runner::Runner;
use super::settings::Settings;
use super::{Command, CtrlC, Done, Failure, emit, output, repl};

pub const BANNER: &str =
    concat!("Reknit ", env!("CARGO_PKG_VERSION"), " : interaction nets, rewritten in place");

#[derive(clap::Args, Debug)]
#[group(id = "inpla")]
pub struct Args {
    /// Run FILE, or else FILE.in, with a banner line and a count after each net, as Inpla does
    #[arg(short = 'f', value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    #[command(flatten)]
    constants: Constants,
    /// Reduce in steps of at most N pairs (0: all), and write the steps as CSV on standard error
    #[arg(short = 's', value_name = "N", conflicts_with_all = ["weak", "strategy", "engine", "stats"])]
    processors: Option<usize>,
    /// Print the IR of the rules before they run
    #[arg(short = 'c')]
    shows_code: bool,
    /// Stands for `-fverbose-memory-usage`, which clap would read as `-f FILE`.
    #[arg(long, hide = true)]
    verbose_memory_usage: bool,
    #[command(flatten)]
    settings: Settings,
}

/// Rewrites the flags of Inpla's that clap cannot express, and drops those that only tune Inpla.
pub fn translate(mut given: impl Iterator<Item = OsString>) -> Result<Vec<OsString>, Failure> {
    let mut kept = Vec::from_iter(given.next());
    let mut given = given.peekable();
    if let Some(first) = given.peek().filter(|first| !first.as_encoded_bytes().starts_with(b"-")) {
        let word = first.to_string_lossy();
        let is_file = word.ends_with(".in") || Path::new(first).is_file();
        if is_file && !Command::has_subcommand(&word) && word != "help" {
            return Err(stray_file(&word));
        }
        return Ok(kept.into_iter().chain(given).collect());
    }
    while let Some(argument) = given.next() {
        match argument.to_str().unwrap_or_default() {
            "-f" => kept.extend([Some(argument), given.next()].into_iter().flatten()),

            "-v" => kept.push("--version".into()),
            "-?" => kept.push("-h".into()),
            "-fverbose-memory-usage" => kept.push("--verbose-memory-usage".into()),
            "-foptimise-tail-calls" | "-fverbose-simulation-info" => {}
            flag if flag.starts_with("-f") => {
                return Err(Failure::Usage(format!("unknown flag `{flag}`; a file is given as `-f FILE`")));
            }
            flag if flag.starts_with("-X") => {
                if given.next().and_then(|number| number.to_str()?.parse::<u64>().ok()).is_none() {
                    return Err(Failure::Usage(format!("`{flag}` takes a number, as in `{flag} 12`")));
                }
            }
            file if file.ends_with(".in") => return Err(stray_file(file)),
            _ => kept.push(argument),
        }
    }
    Ok(kept)
}

fn stray_file(file: &str) -> Failure {
    Failure::Usage(format!("`{file}` is no command; run it with `reknit run {file}` or `reknit -f {file}`"))
}

pub fn run(args: Args, ctrl_c: &CtrlC) -> Done {
    let Args { file, constants, processors, shows_code, verbose_memory_usage, mut settings } = args;
    settings.shows_counts = file.is_some() || io::stdin().is_terminal();
    let runner = |book: RuleBook| {
        let mut runner = match processors {
            Some(processors) => Runner::simulating(processors, &settings, book, ctrl_c),
            None => Runner::new(&settings, book, ctrl_c),
        };
        runner.shows_memory = verbose_memory_usage;
        runner
    };
    if file.is_none() && io::stdin().is_terminal() {
        return repl::run(&|| runner(RuleBook::default()), constants.front()?, shows_code, ctrl_c);
    }
    if file.is_some() {
        output::print(format!("{BANNER}\n"))?;
    }
    let file = file.map_or_else(|| "-".into(), with_extension_if_missing);
    let program = Input::new(file, constants).load()?;
    if shows_code {
        emit::print(&program.final_book(), &settings, Emit::Ir)?;
    }
    runner(program.book).run_to_exit(program.statements, program.front.sources(), &Files::default())
}

fn with_extension_if_missing(file: PathBuf) -> PathBuf {
    let longer = file.with_added_extension("in");
    if file != Path::new("-") && !file.is_file() && longer.is_file() { longer } else { file }
}
