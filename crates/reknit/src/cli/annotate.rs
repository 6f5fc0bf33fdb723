//! `reknit annotate`.

use std::fs;

use reknit_analysis::{annotate, strip, unreadable_for_inpla};

use super::input::Input;
use super::{Done, Failure, output};

/// The number of the file that is named on the command line. Those that it uses are left alone.
const MAIN_FILE: u32 = 0;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit annotate sort.in > sort-reuse.in   a copy with (*L) and (*R), for Inpla
  reknit annotate sort.in --write           annotate the file itself
  reknit annotate sort.in --strip --write   take its annotations out")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Replace the file, whole or not at all, and print nothing
    #[arg(long)]
    write: bool,
    /// Remove annotations, and add none
    #[arg(long)]
    strip: bool,
}

pub fn run(args: Args) -> Done {
    if args.write && args.input.is_stdin() {
        return Err(Failure::Usage("--write needs a file, not standard input".to_owned()));
    }
    let program = args.input.load()?;
    if !args.strip {
        output::report(program.front.sources(), unreadable_for_inpla(&program.front).as_slice());
    }
    let source = program.front.sources().file(MAIN_FILE).expect("a program has a main file");
    let rewrite = if args.strip { strip } else { annotate };
    let text = rewrite(&source.text, MAIN_FILE, &program.statements, &program.book.symbols);
    if !args.write {
        return output::print(source.encoding.encode(&text));
    }
    if text == *source.text {
        return Ok(());
    }
    let path = &args.input.file;
    if !path.is_file() || fs::read(path).ok() != Some(source.encoding.encode(&source.text)) {
        return Err(Failure::Error(format!(
            "{} is left as it is: it is no plain file, has just changed, or is not valid in its encoding",
            path.display()
        )));
    }
    output::write_file(path, source.encoding.encode(&text))
}
