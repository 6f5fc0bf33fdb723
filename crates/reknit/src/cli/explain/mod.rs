//! `reknit explain`.

pub(super) mod slow_paths;

use std::collections::HashSet;

use reknit_analysis::explain::{Explainer, Settings, json, listed, select_all, text};
use reknit_core::{Options, Rule};
use reknit_native::foresee_slow_paths;

use super::flags::Cells;
use super::input::Input;
use super::{Done, Failure, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit explain ack.in                           every rule
  reknit explain ack.in --rule 'A2><S' --match    one rule, with the paper's score lists
  reknit explain ack.in --layout fixed --json     the plans for cells of one size, for a tool")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Only this pair, as in 'A2><S', or all the rules of one agent; may be repeated
    #[arg(long, value_name = "PAIR")]
    rule: Vec<String>,
    /// Add the score lists of the paper's Match function
    #[arg(long = "match")]
    scores: bool,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    cells: Cells,
}

pub fn run(args: Args) -> Done {
    let program = args.input.load()?;
    let book = program.final_book();
    let rules = match &args.rule[..] {
        [] => listed(&program.front),
        queries => select_all(&book, program.front.written_rules(), queries).map_err(Failure::Usage)?,
    };
    let explainer = Explainer::new(&book, Settings { reuse: args.cells.reuse, layout: args.cells.layout });
    let explanations: Vec<_> = rules.iter().map(|rule| explainer.explain(rule)).collect();
    let render = if args.json { json } else { text };
    let mut report = render(&explanations, &book.symbols, program.front.sources(), args.scores);
    if !args.json {
        let options = Options { reuse: args.cells.reuse, layout: args.cells.layout, ..Options::default() };
        let pairs: HashSet<_> =
            rules.iter().map(|written| written.rule.written_pair(&book.symbols)).collect();
        let is_shown = |rule: &Rule| pairs.contains(&rule.written_pair(&book.symbols));
        report += &slow_paths::section(
            &foresee_slow_paths(&book, &options),
            &book.symbols,
            program.front.sources(),
            is_shown,
        );
    }
    output::print(report)
}
