//! `reknit profile`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueHint;
use reknit::internal::{Interpreter, grouped};
use reknit_core::primitive::Muted;
use reknit_core::{Options, Span, Stop, Strategy};
use reknit_front::Program;
use reknit_native::NativeEngine;
use reknit_visual::{MAX_LISTED_STEPS, Profile, Profiler, Sweep};

use super::draw::{net_positions, pick_net, program_name, spare_input, unknown_extension};
use super::explain::slow_paths::section;
use super::input::Input;
use super::range::Range;
use super::stepping::{Stepping, Stopped, run_quietly};
use super::timing::own_files;
use super::{CtrlC, Done, Failure, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit profile fib.in                            work, depth, rules and parallelism
  reknit profile fib.in -p 8                       the same on 8 processors
  reknit profile fib.in -o fib.svg -o steps.csv    also a chart, and a line for each step
  reknit profile fib.in -o rules.csv --by rule     a line for each rule
  reknit profile fib.in --over N=1..15 -o cost.svg interactions and peak cells against N")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Also write an .svg chart or a .csv table; may be repeated
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Vec<PathBuf>,
    /// What a line of the CSV stands for
    #[arg(long, value_name = "LINE", default_value = "step")]
    by: Line,
    /// Run once for each value of a constant, as in N=1..20, N=100..1000/100 or N=1,10,100
    #[arg(long, value_name = "NAME=VALUES", conflicts_with = "by")]
    over: Option<Range>,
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
    if let Some(range) = &args.over {
        return run_over(&args, range, ctrl_c);
    }
    let program = args.input.load()?;
    let Counted { profile, ran, interpreter, outside, last } = count(&args, &program, ctrl_c)?;
    let (options, sources) = (args.stepping.options(Strategy::Fast), program.front.sources());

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

/// One run of a program.
struct Counted {
    profile: Profile,
    ran: Result<(), Stopped>,
    interpreter: Interpreter,
    outside: Arc<Muted>,
    /// The position of the last net that ran.
    last: usize,
}

fn count(args: &Args, program: &Program, ctrl_c: &CtrlC) -> Result<Counted, Failure> {
    let last = pick_net(&net_positions(program), args.net)?;
    let (setup, counted) = program.statements[..=last].split_at(if args.net.is_some() { last } else { 0 });
    let (options, front) = (args.stepping.options(Strategy::Fast), &program.front);
    let profiler = Profiler::new(
        &options,
        front.written_rules(),
        NonZeroUsize::new(args.processors),
        own_files(front.sources()),
    );
    let outside = Arc::new(Muted::default());
    let mut interpreter = Interpreter::new(profiler.engine(), &options, program.book.clone());
    interpreter.outside = Some(outside.clone());
    interpreter.budget = args.max_interactions;
    run_quietly(&mut interpreter, setup, ctrl_c).or_else(|stopped| stopped.report(program, &interpreter))?;
    profiler.take();
    let ran = run_quietly(&mut interpreter, counted, ctrl_c);
    Ok(Counted { profile: profiler.take(), ran, interpreter, outside, last })
}

/// A run that stops ends the series. Those before it are reported.
fn run_over(args: &Args, Range { constant, values }: &Range, ctrl_c: &CtrlC) -> Done {
    if !args.input.is_file() {
        return Err(Failure::Usage(
            "--over reads the program once for each value, so it needs a file".to_owned(),
        ));
    }
    let (mut sweep, mut name) = (Sweep::new(constant), None);
    let done = values.iter().try_for_each(|&value| {
        let mut front = args.input.constants.front()?;
        front.set_constant(constant, value).map_err(Failure::Usage)?;
        let program =
            if name.is_none() { args.input.load_with(front) } else { args.input.load_again(front) }?;
        if name.is_none() && !mentions(&program, constant) {
            return Err(Failure::Usage(format!("the program has no constant `{constant}`")));
        }
        let ran = count(args, &program, ctrl_c).and_then(|Counted { profile, ran, interpreter, .. }| {
            ran.or_else(|stopped| stopped.report(&program, &interpreter)).map(|()| sweep.add(value, &profile))
        });
        ran.inspect_err(|_| output::note(&format!("note: this was the run with {constant}={value}\n")))?;
        name = Some(program_name(program.front.sources()));
        Ok(())
    });
    let Some(name) = name else { return done };
    for path in &args.output {
        output::write_file(path, if has_extension(path, "svg") { sweep.chart(&name) } else { sweep.csv() })?;
    }
    output::print(sweep.table()).and(done)
}

fn mentions(program: &Program, constant: &str) -> bool {
    let member = constant.rsplit('.').next().unwrap_or(constant);
    let mut files = (0..).map_while(|file| program.front.sources().file(file));
    files.any(|file| {
        file.text
            .split(|letter: char| !letter.is_alphanumeric() && !"_'".contains(letter))
            .any(|word| word == member)
    })
}
