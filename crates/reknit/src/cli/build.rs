//! `reknit build`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use clap::ValueHint;
use reknit::internal::RunWording;
use reknit_cgen::{LibraryFiles, Options, Refusal};
use reknit_core::{Overflow, Span};
use reknit_front::{Diagnostic, Program};

use super::input::Input;
use super::settings::{overflow, parse_size};
use super::{Done, Failure, output};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit build sort.in -o sort                  an executable, by way of $CC or cc
  reknit build sort.in -d N=1000 -o sort.c      one file of C99 that prints what `reknit run` prints
  reknit build sort.in --entry IS -o sort.c     a library and its header, which work in a buffer of yours")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// C if it ends in .c or is `-`, or else an executable
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Write a library that calls this agent, as in `IS` or `IS/1`, and a header beside it; may be repeated
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,
    /// The seed of `rand`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What becomes of an integer that needs more than 63 bits
    #[arg(long, default_value = "error", value_parser = overflow())]
    overflow: Overflow,
    /// Stop with status 3 when the net needs more, as in 500M or 2G [default: a share of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, conflicts_with = "entry")]
    max_memory: Option<u64>,
}

pub fn run(args: Args) -> Done {
    let is_c = args.output.extension().is_some_and(|extension| extension == "c");
    if !args.entry.is_empty() && !is_c {
        return Err(Failure::Usage(
            "a library is a C file and its header; name the first, as in `-o sort.c`".to_owned(),
        ));
    }
    let (program, options) = (
        args.input.load()?,
        Options { seed: args.seed, overflow: args.overflow, max_memory: args.max_memory },
    );
    output::spare_sources(program.front.sources(), &args.output)?;
    if !args.entry.is_empty() {
        return library(&program, &args, options);
    }
    let source = reknit_cgen::program(&program, &RunWording, options);
    match &args.output {
        path if path == Path::new("-") => output::print(source),
        path if is_c => output::write_file(path, source),
        path => compile(&source, path),
    }
}

fn library(program: &Program, args: &Args, options: Options) -> Done {
    let (prefix, header_path) =
        (args.output.file_stem().unwrap_or_default().to_string_lossy(), args.output.with_extension("h"));
    // The command line does not name the header, so one that somebody wrote must not be lost.
    if fs::read(&header_path)
        .is_ok_and(|old| !old.is_empty() && !String::from_utf8_lossy(&old).contains("`reknit build`"))
    {
        return Err(Failure::Usage(format!(
            "{} was not written by `reknit build`; move it, or choose another output",
            header_path.display()
        )));
    }
    let LibraryFiles { source, header, unbounded } =
        reknit_cgen::library(program, &args.entry, &prefix, options).map_err(|refusal| match refusal {
            Refusal::Name(message) => Failure::Usage(message),
            Refusal::Unsupported(error) => {
                output::report(program.front.sources(), &[*error]);
                Failure::Reported
            }
        })?;
    output::write_files(&[(&args.output, source.as_bytes()), (&header_path, header.as_bytes())], || Ok(()))?;
    if let Some(reason) = unbounded {
        let warning = Diagnostic::warning(
            Span::NONE,
            format!("the header has no macro for the size of the buffer: {reason}"),
        );
        let help =
            "a buffer that is too small gives an error code; `reknit check --in-place --details` says more";
        output::report(program.front.sources(), &[warning.with_help(help)]);
    }
    Ok(())
}

/// The compiler reads a pipe, so no file is left behind.
fn compile(source: &str, path: &Path) -> Done {
    let named = env::var("CC").ok().filter(|command| !command.trim().is_empty());
    let command = named.as_deref().unwrap_or("cc");
    // A path may have spaces, and the first word may only start the compiler, as in `ccache gcc`.
    let words = shlex::split(command).filter(|words| !words.is_empty() && !Path::new(command).is_file());
    let words = words.unwrap_or_else(|| vec![command.to_owned()]);
    let has_level = words.iter().any(|word| word.starts_with("-O"));
    let started = Command::new(&words[0])
        .args(&words[1..])
        .args((!has_level).then_some("-O2"))
        .args(["-x", "c", "-", "-lm", "-o"])
        .arg(Path::new(".").join(path))
        .stdin(Stdio::piped())
        .spawn();
    let mut compiler = started.map_err(|error| {
        Failure::Error(match error.kind() {
            io::ErrorKind::NotFound => format!(
                "there is no C compiler `{}`; install one (`apt install gcc`, `dnf install gcc` or `xcode-select --install`), \
                 name it in CC, or write the C with `-o {}`",
                words[0],
                path.with_extension("c").display()
            ),
            _ => format!("cannot start the C compiler `{}`: {error}", words[0]),
        })
    })?;
    // A compiler that stops reading has failed, and its status says so.
    let _ = compiler.stdin.take().map(|mut pipe| pipe.write_all(source.as_bytes()));
    match compiler.wait() {
        Ok(status) if status.success() => Ok(()),
        _ => Err(Failure::Error(format!("the C compiler `{command}` did not make {}", path.display()))),
    }
}
