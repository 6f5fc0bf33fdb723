//! `reknit profile`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueHint;
use reknit::internal::{Interpreter, grouped};
use reknit_core::primitive::Muted;
use reknit_core::{Options, Span, Stop, Strategy};
use reknit_native::NativeEngine;
use reknit_visual::{MAX_LISTED_STEPS, Profiler};

use super::draw::{net_positions, pick_net, program_name, spare_input, unknown_extension};
use super::explain::slow_paths::section;
use super::input::Input;
use super::stepping::{Stepping, Stopped, run_quietly};
use super::timing::own_files;
use super::{CtrlC, Done, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit profile fib.in                            work, depth, rules and parallelism
  reknit profile fib.in -p 8                       the same on 8 processors
  reknit profile fib.in -o fib.svg -o steps.csv    also a chart, and a line for each step
  reknit profile fib.in -o rules.csv --by rule     a line for each rule")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Also write an .svg chart or a .csv table; may be repeated
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Vec<PathBuf>,
    /// What a line of the CSV stands for
    #[arg(long, value_name = "LINE", default_value = "step")]
    by: Line,
    /// Run at most N pairs in each step; 0 is no limit
    #[arg(short, long, value_name = "N", default_value_t = 0)]
    processors: usize,
    /// Count only the Nth net of the program, after running those before it [default: all]
    #[arg(long, value_name = "N")]
    net: Option<NonZeroUsize>,
    /// Stop with status 3 after N interactions, and report those
    #[arg(long, value_name = "N")]
    max_interactions: Option<u64>,
    #[command(flatten)]
    stepping: Stepping,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Line {
    Step,
    Rule,
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub fn run(args: Args, ctrl_c: &CtrlC) -> Done {
    for path in &args.output {
        spare_input(&args.input, path)?;
        if !has_extension(path, "svg") && !has_extension(path, "csv") {
            return Err(unknown_extension(path, ".svg or .csv"));
        }
    }
    let program = args.input.load()?;
    let last = pick_net(&net_positions(&program), args.net)?;
    let (setup, counted) = program.statements[..=last].split_at(if args.net.is_some() { last } else { 0 });
    let options = args.stepping.options(Strategy::Fast);
    let profiler =
        Profiler::new(&options, NonZeroUsize::new(args.processors), own_files(program.front.sources()));
    let outside = Arc::new(Muted::default());
    let mut interpreter = Interpreter::new(profiler.engine(), &options, program.book.clone());
    interpreter.outside = Some(outside.clone());
    interpreter.budget = args.max_interactions;
    run_quietly(&mut interpreter, setup, ctrl_c).or_else(|stopped| stopped.report(&program, &interpreter))?;
    profiler.take();
    let ran = run_quietly(&mut interpreter, counted, ctrl_c);
    let (profile, sources) = (profiler.take(), program.front.sources());

    let place = |span: Span| {
        sources.locate(span).map_or("built in".to_owned(), |place| format!("{}:{}", place.file, place.line))
    };
    for path in &args.output {
        let contents = match args.by {
            _ if has_extension(path, "svg") => profile.chart(&program_name(sources)),
            Line::Rule => profile.rules_csv(&place),
            Line::Step => {
                if profile.steps() > MAX_LISTED_STEPS as u64 {
                    let listed = grouped(MAX_LISTED_STEPS as u64);
                    output::note(&format!("{} lists only the first {listed} steps.\n", path.display()));
                }
                profile.steps_csv()
            }
        };
        output::write_file(path, contents)?;
    }
    output::print(profile.table(&place))?;
    if !matches!(ran, Err(Stopped { stop: Stop::Interrupted })) {
        let mut engine = NativeEngine::new(Options { threads: 1, ..options.clone() });
        let slow_paths = engine.watch_slow_paths();
        let mut native = Interpreter::new(Box::new(engine), &options, program.book.clone());
        native.budget = args.max_interactions;
        // It stops where the run above did, and that one reports it.
        run_quietly(&mut native, &program.statements[..=last], ctrl_c).ok();
        output::print(section(&slow_paths.take(), &program.final_book().symbols, sources, |_| true))?;
    }
    if outside.was_asked() {
        output::note("note: `profile` gives a program no input and no files; `reknit run --profile` does\n");
    }
    ran.or_else(|stopped| stopped.report(&program, &interpreter))
}
