//! Subcommands such as `explain`, run on what was typed in place of a file.

use reknit_front::Program;

use crate::cli::{Cli, Command, CtrlC, Done, Failure, output};

/// `borrowed` is a name of the program's net whose term the program lacks.
pub fn run(tool: &str, arguments: &str, program: Program, borrowed: Option<&str>, ctrl_c: &CtrlC) -> Done {
    let mut arguments =
        shlex::split(arguments).ok_or_else(|| Failure::Usage("a quote is not closed".to_owned()))?;
    if tool == "explain" && arguments.first().is_some_and(|first| !first.starts_with('-')) {
        arguments.insert(0, "--rule".to_owned());
    }
    let line = ["reknit", tool, "<input>"].into_iter().map(str::to_owned).chain(arguments);
    let mut command = match Cli::read(line) {
        Ok(cli) => cli.command.expect("the line starts with a subcommand"),
        Err(refusal) if refusal.use_stderr() => {
            output::note(&refusal.to_string());
            return Err(Failure::Reported);
        }
        Err(help) => return output::print(help.to_string()),
    };
    let input = match &mut command {
        Command::Check(args) => &mut args.input,
        Command::Draw(args) if args.output.is_none() => {
            return Err(Failure::Usage("name the picture, as in `draw -o net.svg`".to_owned()));
        }
        Command::Draw(args) => &mut args.input,
        Command::Trace(args) => &mut args.input,
        Command::Profile(args) => &mut args.input,
        Command::Explain(args) => &mut args.input,
        _ => unreachable!("the prompt does not offer `{tool}`"),
    };
    input.supply(program);
    if let (Command::Trace(_) | Command::Profile(_), Some(name)) = (&command, borrowed) {
        output::note(&format!("(this is the last net alone, so `{name}` is open in it)\n"));
    }
    command.run(ctrl_c)
}
