//! The command line. Each subcommand has a file with its `Args` and its `run`.

mod completions;
mod failure;
mod flags;
mod input;
mod output;
mod progress;
mod run;
mod runner;
mod settings;
mod signals;
mod stats;

use clap::{Parser, Subcommand};
use failure::{Done, Failure};
use signals::CtrlC;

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
    fn run(self, ctrl_c: &CtrlC) -> Done {
        match self {
            Command::Run(args) => run::run(args, ctrl_c),
            Command::Completions(args) => completions::run(args),
        }
    }
}

pub fn main() -> ! {
    let ctrl_c = CtrlC::install();
    exit(Cli::parse().command.run(&ctrl_c))
}

fn exit(done: Done) -> ! {
    std::process::exit(done.map_or_else(Failure::report, |()| 0).into())
}
