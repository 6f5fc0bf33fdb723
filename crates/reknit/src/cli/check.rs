//! `reknit check`.

use clap::ArgGroup;
use clap::builder::TypedValueParser;
use reknit_analysis::inplace::{Proof, Prover, Verdict};
use reknit_analysis::{certain_faults, faults};
use reknit_core::{Layout, Strategy};
use reknit_front::{Diagnostic, Program};
use reknit_types::Rigour;

use super::flags::{self, choice};
use super::input::Input;
use super::{Done, Failure, output};

#[derive(clap::Args, Debug)]
#[command(group = ArgGroup::new("proof").args(["in_place", "entry"]).multiple(true))]
#[command(after_help = "Examples:
  reknit check sort.in                          errors and warnings
  reknit check sort.in --strict                 fail on all that may go wrong, such as a missing case
  reknit check sort.in --types                  the signature of each function
  reknit check sort.in --in-place               a verdict on memory for each function
  reknit check sort.in --in-place --details     the bounds behind each verdict
  reknit check sort.in --in-place --entry IS    succeed only if IS is proved in place")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Succeed only if no run can stop for want of a rule, a pattern or a number
    #[arg(long)]
    strict: bool,
    /// Print the signature of each function
    #[arg(long, conflicts_with = "json")]
    types: bool,
    /// Prove bounds on the memory of each function
    #[arg(long)]
    in_place: bool,
    /// Only this agent, as in `IS` or `IS/1`; exit with status 1 unless it is proved in place; may be repeated
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,
    /// The order that --entry may rely on
    #[arg(long, default_value = "fast", value_parser = strategy(), requires = "entry")]
    strategy: Strategy,
    /// How large cells are
    #[arg(long, default_value = "sized", value_parser = flags::layout(), requires = "proof")]
    layout: Layout,
    /// Follow the verdicts with all their bounds, as --entry does
    #[arg(long, requires = "proof", conflicts_with = "json")]
    details: bool,
    /// Print the verdicts as one JSON document
    #[arg(long, requires = "proof")]
    json: bool,
}

fn strategy() -> impl TypedValueParser<Value = Strategy> {
    choice(&[
        ("fast", Strategy::Fast, "It must be in place in the order of a plain run"),
        ("space", Strategy::Space, "In place under the space strategy is enough"),
    ])
}

pub fn run(args: Args) -> Done {
    let program = args.input.load()?;
    let proves = args.in_place || !args.entry.is_empty();
    let faults = match args.strict {
        true => faults(&program, Rigour::Strict),
        // A proof is about memory, and does not pay for types.
        false if proves => certain_faults(&program),
        false => faults(&program, Rigour::Slips),
    };
    output::report(program.front.sources(), &faults);
    let has_errors = faults.iter().any(Diagnostic::is_error);
    if args.types {
        let printed = output::print(reknit_types::signatures(program.subject()));
        // A closed pipe is a success, and must not hide an error.
        printed.map_err(|failure| if has_errors { Failure::Reported } else { failure })?;
    }
    if proves {
        prove(&args, &program)?;
    }
    if has_errors { Err(Failure::Reported) } else { Ok(()) }
}

fn prove(args: &Args, program: &Program) -> Done {
    let book = program.final_book();
    let mut prover =
        Prover::with_nets(&book, &program.statements, args.layout).for_own_agents(&program.front);
    let entries: Result<Vec<_>, _> = args.entry.iter().map(|name| prover.called(name)).collect();
    let entries = entries.map_err(Failure::Usage)?;
    if !entries.is_empty() {
        prover = prover.for_agents(entries.concat());
    }
    let is_brief = !args.json && !args.details && entries.is_empty();
    let proofs = if is_brief { prover.verdicts() } else { prover.prove_all() };
    let sources = program.front.sources();
    let printed = output::print(match args {
        Args { json: true, .. } => prover.json(&proofs, sources),
        _ if !entries.is_empty() => prover.text(&proofs, sources),
        _ if proofs.is_empty() => prover.summary(&proofs, sources),
        Args { details: true, .. } => {
            prover.summary(&proofs, sources) + "\n" + &prover.text(&proofs, sources)
        }
        _ => {
            prover.summary(&proofs, sources)
                + "`--entry NAME` or `--details` shows the bounds, and what they cover.\n"
        }
    });
    let complaints: Vec<String> = (args.entry.iter().zip(&entries))
        .filter_map(|(name, agents)| {
            let own = proofs.iter().filter(|proof| agents.contains(&proof.call.function));
            complaint(name, own.map(Proof::verdict).max(), args.strategy)
        })
        .collect();
    // A closed pipe is a success, and must not hide a failed proof.
    if complaints.is_empty() { printed } else { Err(Failure::Error(complaints.join("; "))) }
}

fn complaint(name: &str, worst: Option<Verdict>, strategy: Strategy) -> Option<String> {
    match worst {
        Some(Verdict::InPlace | Verdict::InPlaceInOrder) => None,
        Some(Verdict::InPlaceUnderSpace) if strategy == Strategy::Space => None,
        Some(Verdict::InPlaceUnderSpace) => Some(format!(
            "`{name}` is in place only under the space strategy; add `--strategy space` if you run it so"
        )),
        _ => Some(format!("`{name}` is not proved in place")),
    }
}
