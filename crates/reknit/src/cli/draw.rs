//! `reknit draw`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use reknit::internal::Identity;
use reknit::internal::grouped;
use reknit_analysis::explain::{listed, select_all};
use reknit_core::{CellSizes, Span};
use reknit_front::{Action, Diagnostic, Program, Sources};
use reknit_visual::{Direction, Figure, Format, Label, MAX_DRAWN_NODES, Shaping, Style, TooLarge, net_title};

use super::flags::{Cells, choice};
use super::input::Input;
use super::{Done, Failure, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit draw sort.in -o sort.svg                         every rule and net
  reknit draw ack.in --rule 'A2><S' --plain -o rule.tex   one rule, for a paper
  reknit draw sort.in --net 1 -o net.dot                  the first net, for Graphviz
  reknit draw comb.in --label G=γ --shape triangle        Lafont's look")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The picture: .svg, .tex (TikZ) or .dot [default: SVG on standard output]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Only this pair, as in 'A2><S', or all the rules of one agent; may be repeated
    #[arg(long, value_name = "PAIR")]
    rule: Vec<String>,
    /// Only the Nth net of the program, counting from 1; may be repeated
    #[arg(long, value_name = "N")]
    net: Vec<NonZeroUsize>,
    #[command(flatten)]
    cells: Cells,
    #[command(flatten)]
    look: Look,
}

/// How pictures look, for `#[command(flatten)]`.
#[derive(clap::Args, Debug)]
pub struct Look {
    /// Black and white, without the marks of reuse
    #[arg(long)]
    plain: bool,
    /// Where terms grow [default: down for trees, right for lists]
    #[arg(long, value_parser = choice(&[
        ("down", Direction::Down, "Roots on top"),
        ("right", Direction::Right, "Roots on the left"),
    ]))]
    direction: Option<Direction>,
    /// Write this for an agent or a free port, as in G=γ, or in TeX as in 'G=$\gamma$'; may be repeated
    #[arg(long, value_name = "NAME=LABEL")]
    label: Vec<Label>,
    /// round, box or triangle: for all agents with ports, or for one as in G=triangle; may be repeated
    #[arg(long, value_name = "[NAME=]SHAPE")]
    shape: Vec<Shaping>,
}

impl Look {
    pub fn style(&self) -> Style {
        Style {
            is_plain: self.plain,
            direction: self.direction,
            labels: self.label.clone(),
            shapes: self.shape.clone(),
        }
    }

    /// Whether it asks for more than labels.
    pub fn is_for_print(&self) -> bool {
        self.plain || self.direction.is_some() || !self.shape.is_empty()
    }

    pub fn has_labels(&self) -> bool {
        !self.label.is_empty()
    }
}

/// The text of the file. One set of labels may serve many pictures, so a name that this one lacks is no error.
pub fn render(figure: &Figure, format: Format) -> String {
    figure
        .missing_names()
        .for_each(|name| output::note(&format!("note: nothing in the picture is called `{name}`\n")));
    figure.render(format)
}

pub fn run(args: Args) -> Done {
    let format = args.output.as_deref().map_or(Ok(Format::Svg), |path| {
        Format::of_path(path).ok_or_else(|| unknown_extension(path, ".svg, .tex or .dot"))
    })?;
    args.output.iter().try_for_each(|path| spare_input(&args.input, path))?;
    let program = args.input.load()?;
    let picture = render(&figure(&args, &program)?, format);
    match &args.output {
        Some(path) => output::write_file(path, picture),
        None => output::print(picture),
    }
}

fn figure(args: &Args, program: &Program) -> Result<Figure, Failure> {
    let (book, sources) = (program.final_book(), program.front.sources());
    let mut rules: Vec<_> = listed(&program.front);
    let mut nets = net_positions(program);
    let wants_all = args.rule.is_empty() && args.net.is_empty();
    if !wants_all {
        rules = select_all(&book, program.front.written_rules(), &args.rule).map_err(Failure::Usage)?;
        nets = args.net.iter().map(|&number| pick_net(&nets, Some(number))).collect::<Result<_, _>>()?;
    }
    let mut figure = Figure::new(&program_name(sources), args.look.style());
    let mut left_out = Vec::new();
    let sizes = CellSizes::new(args.cells.layout, &book.symbols);
    for rule in &rules {
        let added = figure.add_rule(rule, &book.symbols, args.cells.reuse, sizes);
        left_out.extend(added.err().map(|size| (rule.rule.span, size)));
    }
    for statement in nets.into_iter().map(|position| &program.statements[position]) {
        if let Action::Net { net, free } = &statement.action {
            let names: Vec<&str> = free.iter().map(|name| &*name.text).collect();
            let added = figure.add_net(&net_title(sources.text(statement.span)), net, &names, &book.symbols);
            left_out.extend(added.err().map(|size| (statement.span, size)));
        }
    }
    let is_refused = !left_out.is_empty() && (figure.is_empty() || !wants_all);
    let report: Vec<_> = left_out.into_iter().map(|(span, size)| too_large(span, size, is_refused)).collect();
    output::report(sources, &report);
    match figure {
        _ if is_refused => Err(Failure::Limit),
        _ if figure.is_empty() => {
            Err(Failure::Usage("the program has no rule and no net to draw".to_owned()))
        }
        _ => Ok(figure),
    }
}

fn too_large(span: Span, TooLarge(nodes): TooLarge, is_refused: bool) -> Diagnostic {
    let limit = grouped(MAX_DRAWN_NODES as u64);
    let message = format!("this has {} agents, and a picture holds {limit}", grouped(nodes as u64));
    if is_refused {
        Diagnostic::error(span, message).with_help("draw a smaller instance")
    } else {
        Diagnostic::warning(span, message).with_label("left out")
    }
}

pub fn unknown_extension(path: &Path, known: &str) -> Failure {
    Failure::Usage(format!("cannot tell the format of `{}`: end the name in {known}", path.display()))
}

/// Refuses to write over the program.
pub fn spare_input(input: &Input, path: &Path) -> Done {
    if path.is_file() && Identity::of(&input.file) == Identity::of(path) {
        return Err(Failure::Usage(format!(
            "`{}` is the program itself; choose another output",
            path.display()
        )));
    }
    Ok(())
}

/// The main file's name without its directory, since pictures get passed around.
pub fn program_name(sources: &Sources) -> String {
    let name = sources.file(0).and_then(|file| Path::new(&file.name).file_name());
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// The indices of the statements that are nets.
pub fn net_positions(program: &Program) -> Vec<usize> {
    let is_net = |&position: &usize| matches!(program.statements[position].action, Action::Net { .. });
    (0..program.statements.len()).filter(is_net).collect()
}

/// The position of the net with this number, or else of the last one.
pub fn pick_net(positions: &[usize], number: Option<NonZeroUsize>) -> Result<usize, Failure> {
    let picked = number.map_or(positions.last(), |number| positions.get(number.get() - 1));
    picked.copied().ok_or_else(|| match (number, positions.len()) {
        (Some(number), count @ 1..) => {
            Failure::Usage(format!("there is no net {number}: the program has {count}"))
        }
        _ => Failure::Usage("the program has no net; add one, as in `r << Add(1, 2);`".to_owned()),
    })
}
