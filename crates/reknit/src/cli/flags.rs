//! Flags that several commands share.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Command};
use reknit_core::{Layout, Reuse, Strategy};

/// `--reuse` and `--layout`, for `#[command(flatten)]`.
#[derive(clap::Args, Clone, Copy, Debug, Default)]
pub struct Cells {
    /// Where the reuse of nodes comes from
    #[arg(long, value_name = "MODE", default_value = "auto", value_parser = reuse())]
    pub reuse: Reuse,
    /// How large cells are
    #[arg(long, default_value = "sized", value_parser = layout())]
    pub layout: Layout,
}

/// Parses one of a few words, each given with its value and its line of help.
pub fn choice<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T, &'static str)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(word, _, help)| PossibleValue::new(word).help(help)))
        .try_map(|given| choices.iter().find(|(word, ..)| *word == given).map(|found| found.1).ok_or(given))
}

fn reuse() -> impl TypedValueParser<Value = Reuse> {
    choice(&[
        ("auto", Reuse::Auto, "Derive the best plan"),
        ("manual", Reuse::Manual, "Obey only (*L) and (*R)"),
        ("off", Reuse::Off, "Always allocate"),
    ])
}

/// The value parser of `--layout`.
pub fn layout() -> impl TypedValueParser<Value = Layout> {
    choice(&[
        ("sized", Layout::Sized, "One word for each port"),
        ("fixed", Layout::Fixed, "One size for all nodes, as in the paper"),
    ])
}

/// The value parser of `--strategy`.
pub fn strategy() -> impl TypedValueParser<Value = Strategy> {
    choice(&[
        ("fast", Strategy::Fast, "Whatever order is quickest"),
        ("space", Strategy::Space, "Shrinking pairs first, on one thread"),
        ("weak", Strategy::Weak, "Only the pairs that a name is waiting for, on one thread"),
    ])
}

/// Lets a later setting win over an earlier one, as a wrapper script needs. A flag that names something to
/// read, show or write is refused the second time instead, unless it takes many: one of the two would be lost.
pub fn later_settings_win(command: Command) -> Command {
    const NAME_THINGS: [&str; 4] = ["file", "output", "net", "emit"];
    let command = command.mut_args(|flag| {
        let id = flag.get_id().clone();
        let takes_many = matches!(flag.get_action(), ArgAction::Append);
        let is_setting = !flag.is_positional() && !takes_many && !NAME_THINGS.contains(&id.as_str());
        if is_setting { flag.overrides_with(id) } else { flag }
    });
    command.mut_subcommands(later_settings_win)
}
