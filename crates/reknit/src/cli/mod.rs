//! The command line. Each subcommand has a file with its `Args` and its `run`.

mod annotate;
mod build;
mod check;
mod completions;
mod data;
mod draw;
mod emit;
mod expand;
mod explain;
mod failure;
mod flags;
mod fmt;
mod inpla;
mod input;
mod lsp;
mod output;
mod profile;
mod progress;
mod range;
mod repl;
mod run;
mod runner;
mod settings;
mod signals;
mod simulation;
mod stats;
mod stepping;
mod test;
mod timing;
mod trace;

use std::ffi::OsString;
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use failure::{Done, Failure};
use signals::CtrlC;

const USAGE: &str = "reknit <COMMAND>
       reknit [OPTIONS]            a prompt, or the program on a pipe
       reknit -f <FILE> [OPTIONS]  Inpla's command line and output";

const EXAMPLES: &str = "Examples:
  reknit                            type rules and nets at a prompt
  reknit run sort.in --stats        run a program, and count interactions and memory
  reknit explain sort.in            see which nodes each rule reuses
  reknit check --in-place sort.in   prove that it needs no more nodes than its input
  reknit trace sort.in -o out.html  watch it step by step
  reknit -f sort.in -d N=1000       run it where a script expects Inpla

Exit status: 0 success, 1 an error in the program, 2 wrong usage, 3 a limit was reached, 130 interrupted.";

/// Runs interaction nets as native code that rewrites them in place.
#[derive(Parser, Debug)]
#[command(name = "reknit", version, args_conflicts_with_subcommands = true)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten, next_help_heading = "Options of the prompt and of -f")]
    inpla: inpla::Args,
}

impl Cli {
    fn read(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Cli, clap::Error> {
        Cli::from_arg_matches(&flags::later_settings_win(Cli::command()).try_get_matches_from(arguments)?)
    }
}

#[derive(Subcommand, Debug)]
enum Command {
    /// Run a program
    Run(run::Args),
    /// Run the tests of programs and modules
    Test(test::Args),
    /// Build a program into C or an executable, or an agent into a library that needs no heap
    Build(build::Args),
    /// Report errors without running, and prove bounds on memory
    Check(check::Args),
    /// Show how each rule reuses its two nodes, and what that saves
    Explain(explain::Args),
    /// Write the best (*L) and (*R) for Inpla into a program
    Annotate(annotate::Args),
    /// Print a program without its shorthand and its modules
    Expand(expand::Args),
    /// Draw rules and nets as SVG, TikZ or DOT
    Draw(draw::Args),
    /// Show a reduction step by step, as text or as an animated page
    Trace(trace::Args),
    /// Count the work of each rule, and the parallelism of each step
    Profile(profile::Args),
    /// Lay out programs in one style
    Fmt(fmt::Args),
    /// Serve an editor, by the Language Server Protocol
    Lsp(lsp::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

impl Command {
    fn run(self, ctrl_c: &CtrlC) -> Done {
        match self {
            Command::Run(args) => run::run(args, ctrl_c),
            Command::Test(args) => test::run(args, ctrl_c),
            Command::Build(args) => build::run(args),
            Command::Check(args) => check::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Annotate(args) => annotate::run(args),
            Command::Expand(args) => expand::run(args),
            Command::Draw(args) => draw::run(args),
            Command::Trace(args) => trace::run(args, ctrl_c),
            Command::Profile(args) => profile::run(args, ctrl_c),
            Command::Fmt(args) => fmt::run(args),
            Command::Lsp(args) => lsp::run(args),
            Command::Completions(args) => completions::run(args),
        }
    }
}

/// What follows `--` is for the program, except that it starts with the file if none comes before.
fn parse(mut arguments: Vec<OsString>) -> Cli {
    Cli::read(&arguments).unwrap_or_else(|error| {
        let dashes =
            arguments.iter().position(|argument| argument == "--").filter(|&at| at + 1 < arguments.len());
        let Some(at) = dashes.filter(|_| error.kind() == ErrorKind::MissingRequiredArgument) else {
            error.exit()
        };
        let file = arguments.remove(at + 1);
        let looks_like_flag = file.len() > 1 && file.as_encoded_bytes().starts_with(b"-");
        arguments.insert(at, if looks_like_flag { Path::new(".").join(file).into() } else { file });
        Cli::read(arguments).unwrap_or_else(|error| error.exit())
    })
}

pub fn main() -> ! {
    let ctrl_c = CtrlC::install();
    exit(inpla::translate(std::env::args_os()).and_then(|arguments| {
        let cli = parse(arguments);
        match cli.command {
            Some(command) => command.run(&ctrl_c),
            None => inpla::run(cli.inpla, &ctrl_c),
        }
    }))
}

fn exit(done: Done) -> ! {
    if let Err(Failure::Interrupted) = done {
        signals::die_of_ctrl_c();
    }
    std::process::exit(done.map_or_else(Failure::report, |()| 0).into())
}
