//! `reknit completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Done, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit completions bash > ~/.local/share/bash-completion/completions/reknit
  reknit completions fish > ~/.config/fish/completions/reknit.fish")]
pub struct Args {
    /// The shell to write them for
    shell: Shell,
}

pub fn run(args: Args) -> Done {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "reknit", &mut script);
    output::print(script)
}
