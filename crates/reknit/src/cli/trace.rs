//! `reknit trace`.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use reknit::internal::{Interpreter, grouped};
use reknit_core::{Options, Stop, Strategy};
use reknit_front::{Diagnostic, Program};
use reknit_visual::{
    Ending, Figure, Format, Host, MAX_TRACED_NODES, Order, Pace, Stage, Steps, Subject, TooLarge, Trace,
    draw_side_by_side, net_title, page, write_side_by_side,
};

use super::draw::{Look, net_positions, pick_net, program_name, render, spare_input, unknown_extension};
use super::flags::choice;
use super::input::Input;
use super::stepping::{Stepping, Stopped, run_quietly};
use super::{CtrlC, Done, Failure, output};

const DEFAULT_STEPS: u64 = 5_000;
/// For pictures, in which every step takes room.
const DEFAULT_PICTURES: u64 = 50;
const MAX_STEPS: u64 = 100_000;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit trace sort.in                  print each step as equations
  reknit trace sort.in -o sort.html     a page that plays the steps, and works offline
  reknit trace fib.in --parallel        all ready pairs at once
  reknit trace fib.in --order 1,2,2     these pairs first
  reknit trace add.in -o steps.tex      one picture for each step
  reknit trace sort.in --steps 0,5-7,last --columns 3 --plain -o steps.svg")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// An .html page, a .json file, or a grid of pictures: .svg, .tex or .dot [default: text on standard output]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Trace the Nth net of the program, after running those before it [default: the last]
    #[arg(long, value_name = "N")]
    net: Option<NonZeroUsize>,
    /// Fire all ready pairs in each step; a page holds both paces, and opens at this one
    #[arg(long)]
    parallel: bool,
    /// Fire these pairs first, by number or by name, as in `2,1,put`; if repeated, the traces stand side by side
    #[arg(long, value_name = "PAIRS", conflicts_with = "parallel")]
    order: Vec<Order>,
    /// Start no step once N interactions are done [default: 5000, or 50 for pictures without --steps]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=MAX_STEPS))]
    max_steps: Option<u64>,
    /// Show only these steps, as in `0,3-5,last`, or `0-100/10` for every tenth
    #[arg(long, value_name = "LIST")]
    steps: Option<Steps>,
    /// The pictures in each row [default: as many as give the shape of a page]
    #[arg(long, value_name = "N")]
    columns: Option<NonZeroUsize>,
    #[command(flatten)]
    look: Look,
    /// The order of single steps
    #[arg(long, default_value = "fast", value_parser = choice(&[
        ("fast", Strategy::Fast, "The newest pair first"),
        ("space", Strategy::Space, "Shrinking pairs first"),
        ("weak", Strategy::Weak, "Only the pairs that a name is waiting for"),
    ]))]
    strategy: Strategy,
    #[command(flatten)]
    stepping: Stepping,
}

enum Target<'a> {
    Text,
    Page(&'a Path),
    Json(&'a Path),
    Pictures(&'a Path, Format),
}

impl Args {
    fn target(&self) -> Result<Target<'_>, Failure> {
        let Some(path) = &self.output else { return Ok(Target::Text) };
        spare_input(&self.input, path)?;
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match Format::of_path(path) {
            Some(format) => Ok(Target::Pictures(path, format)),
            None if extension == "html" || extension == "htm" => Ok(Target::Page(path)),
            None if extension == "json" => Ok(Target::Json(path)),
            None => Err(unknown_extension(path, ".html, .json, .svg, .tex or .dot")),
        }
    }

    fn check_flags(&self, target: &Target) -> Done {
        let refusal = match target {
            Target::Page(_) if self.steps.is_some() => {
                "a page holds every step; --steps is for text and pictures"
            }
            Target::Page(_) | Target::Json(_) if self.order.len() > 1 => {
                "only text and pictures hold several orders side by side; give one --order"
            }
            Target::Pictures(..) if self.order.len() > 1 && self.columns.is_some() => {
                "each --order has a column of its own; leave out --columns"
            }
            Target::Pictures(..) => return Ok(()),
            _ if self.columns.is_some() || self.look.is_for_print() => {
                "--columns, --plain, --shape and --direction are for pictures: add `-o steps.svg` or `-o steps.tex`"
            }
            Target::Text | Target::Json(_) if self.look.has_labels() => {
                "--label is for pictures and pages: add `-o steps.svg` or `-o steps.html`"
            }
            _ => return Ok(()),
        };
        Err(Failure::Usage(refusal.to_owned()))
    }
}

pub fn run(args: Args, ctrl_c: &CtrlC) -> Done {
    let target = args.target()?;
    args.check_flags(&target)?;
    let program = args.input.load()?;
    let position = pick_net(&net_positions(&program), args.net)?;
    let (sources, net) = (program.front.sources(), program.statements[position].span);
    let (name, title) = (program_name(sources), net_title(sources.text(net)));
    let draws_all = matches!(target, Target::Pictures(..)) && args.steps.is_none();
    let steps = args.steps.clone().unwrap_or_default();
    let default_steps = match steps.furthest() {
        _ if draws_all => DEFAULT_PICTURES,
        Some(furthest) if furthest > DEFAULT_STEPS => MAX_STEPS,
        _ => DEFAULT_STEPS,
    };
    let pace = if args.parallel { Pace::AllPairs } else { Pace::OnePair };
    let start = |order: &Order| {
        let (trace, interpreter) = load(&args.stepping.options(args.strategy), &program, position, ctrl_c)?;
        let trace = trace.paced(pace, args.max_steps.unwrap_or(default_steps)).following(order.clone());
        Ok::<_, Failure>((trace, interpreter))
    };
    let (first, interpreter) = start(&args.order.first().cloned().unwrap_or_default())?;
    let others = args.order.iter().skip(1).map(|order| Ok(start(order)?.0));
    let mut traces = [Ok(first)].into_iter().chain(others).collect::<Result<Vec<Trace>, Failure>>()?;
    let describe = &|stop: &Stop| describe(&interpreter, stop);
    let subject = Subject { name: &name, title: &title, sources, describe, style: args.look.style() };
    match target {
        Target::Text => {
            let mut out = BufWriter::new(io::stdout());
            match &mut traces[..] {
                [only] => only.write_text(&steps, &mut out)?,
                several => write_side_by_side(several, &steps, &mut out)?,
            }
            out.flush()?;
        }
        Target::Pictures(path, format) => {
            let mut figure = Figure::new(&name, args.look.style());
            match &mut traces[..] {
                [only] => only.draw(&mut figure, &title, &steps, args.columns),
                several => draw_side_by_side(several, &mut figure, &title, &steps),
            }
            if !figure.is_empty() {
                output::write_file(path, render(&figure, format))?;
            }
        }
        Target::Page(path) => output::write_file(path, page(&mut traces[0], &subject, Host::File))?,
        Target::Json(path) => {
            let mut json = Vec::new();
            traces[0].write_json(&steps, &subject, &mut json)?;
            output::write_file(path, json)?;
        }
    }
    traces.iter().try_for_each(|trace| {
        match trace.ending() {
            Some(Ending::Stopped(stop)) => Stopped { stop: stop.clone() }.report(&program, &interpreter)?,
            Some(Ending::NoSuchPair(refusal)) => return Err(Failure::Usage(refusal.clone())),
            Some(Ending::TooLong | Ending::TooLarge | Ending::Stuck(_)) if args.output.is_some() => {
                output::note(&format!("{}\n", trace.closing()))
            }
            _ => {}
        }
        match steps.first_missing(trace.steps()) {
            Some(step) => {
                Err(Failure::Usage(format!("there is no step {step}: the last is {}", trace.steps())))
            }
            None => Ok(()),
        }
    })
}

/// An error in one line.
pub fn describe(interpreter: &Interpreter, stop: &Stop) -> String {
    interpreter.describe(stop, interpreter.options().max_memory).message
}

/// Runs the statements before a net, and loads that net.
pub fn load(
    options: &Options,
    program: &Program,
    position: usize,
    ctrl_c: &CtrlC,
) -> Result<(Trace, Interpreter), Failure> {
    let stage = Stage::new(options);
    let mut interpreter = Interpreter::new(stage.engine(), options, program.book.clone());
    let loaded = run_quietly(&mut interpreter, &program.statements[..position], ctrl_c).and_then(|()| {
        stage.hold();
        run_quietly(&mut interpreter, &program.statements[position..=position], ctrl_c)
    });
    loaded.or_else(|stopped| stopped.report(program, &interpreter))?;
    let trace = stage.into_trace(&interpreter.book, program.front.written_rules(), interpreter.ends());
    let trace = trace.map_err(|TooLarge(nodes)| {
        let [nodes, limit] = [nodes, MAX_TRACED_NODES].map(|count| grouped(count as u64));
        let message = format!("this net has {nodes} nodes, and a trace follows at most {limit}");
        let error = Diagnostic::error(program.statements[position].span, message)
            .with_help("trace a smaller input; `reknit profile` takes nets of any size");
        output::report(program.front.sources(), &[error]);
        Failure::Limit
    })?;
    Ok((trace, interpreter))
}
