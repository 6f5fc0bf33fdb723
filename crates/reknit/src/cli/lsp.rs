//! `reknit lsp`.

use super::{Done, Failure};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit lsp   the command to give your editor for files that end in .in")]
pub struct Args {
    /// Some clients pass this; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(_: Args) -> Done {
    reknit_lsp::serve().map_err(Failure::Error)
}
