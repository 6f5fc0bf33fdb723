//! `reknit run`.

use std::path::PathBuf;

use clap::ValueHint;
use reknit_native::Emit;

use super::data::{self, Files};
use super::input::Input;
use super::runner::Runner;
use super::settings::Settings;
use super::signals::CtrlC;
use super::timing::Timing;
use super::{Done, Failure, emit};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit run sort.in                     print what the program prints
  reknit run sort.in -d N=1000 --stats   set a constant, and count interactions and memory
  reknit run sort.in --profile           see which rules take the time
  reknit run sort.in --backtrace         see which calls led to an error
  reknit run loop.in --max-memory 500M   give up early on a net that grows
  reknit run sort.in --emit ir           see the loops that the rules become
  reknit run mean.in --input rows=in.csv --output mean=out.json
  echo 'r << Add(1, 2); r;' | reknit run -")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    settings: Settings,
    /// Print the code of the rules, and run nothing
    #[arg(long, value_name = "FORM", value_parser = emit::form())]
    emit: Option<Emit>,
    /// Report the time of each rule on standard error; --profile=FILE also writes folded stacks for a flame graph
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["emit", "backtrace"])]
    profile: Option<Option<PathBuf>>,
    /// What `io.args` gives
    #[arg(last = true, value_name = "ARGUMENT")]
    arguments: Vec<String>,
    #[command(flatten)]
    data: Box<data::Flags>,
}

pub fn run(mut args: Args, ctrl_c: &CtrlC) -> Done {
    args.settings.arguments = args.arguments;
    let program = args.input.load()?;
    if let Some(form) = args.emit {
        return emit::print(&program.final_book(), &args.settings, form);
    }
    let files = Files::new(&args.data, &program, args.input.is_stdin())?;
    if let Some(stacks) = args.profile {
        stacks.iter().try_for_each(|path| files.check_other_output(path, &program, args.input.is_stdin()))?;
        let (timing, engine) = Timing::start(&program, &args.settings, stacks)?;
        let mut runner =
            Runner::with_engine(Box::new(engine), timing.options(), &args.settings, program.book, ctrl_c);
        let done = runner.run_program(program.statements, program.front.sources(), &files);
        let reported = timing.report(&runner.interpreter.book.symbols, program.front.sources());
        runner.exit(match done {
            Err(Failure::Exited(0) | Failure::ClosedPipe) => reported,
            done => done.and(reported),
        });
    }
    Runner::new(&args.settings, program.book, ctrl_c).run_to_exit(
        program.statements,
        program.front.sources(),
        &files,
    )
}
