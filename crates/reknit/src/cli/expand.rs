//! `reknit expand`.

use reknit_analysis::expand;

use super::input::Input;
use super::{Done, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit expand tree.in                see the ordinary rules that the shorthand stands for
  reknit expand tree.in > plain.in     one file that needs no module and no other file")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
}

pub fn run(args: Args) -> Done {
    output::print(expand(&args.input.load()?))
}
