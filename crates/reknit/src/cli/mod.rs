//! The command line. Each subcommand has a file with its `Args` and its `run`.

mod completions;
mod failure;
mod flags;
mod input;
mod output;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use failure::{Done, Failure};

/// Runs interaction nets as native code that rewrites them in place.
#[derive(Parser, Debug)]
#[command(name = "reknit", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand, Debug)]
enum Command {
    /// Run a program
    Run(run::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Done {
        match self {
            Command::Run(args) => run::run(args),
            Command::Completions(args) => completions::run(args),
        }
    }
}

pub fn main() -> ExitCode {
    let done = Cli::parse().command.run();
    ExitCode::from(done.map_or_else(Failure::report, |()| 0))
}
