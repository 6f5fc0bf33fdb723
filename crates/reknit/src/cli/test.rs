//! `reknit test`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueHint;
use reknit_core::RuleBook;
use reknit_front::{Action, Diagnostic, Name, Sources, Statement, Test};

use super::input::{Constants, Input};
use super::runner::Runner;
use super::settings::Settings;
use super::signals::CtrlC;
use super::{Done, Failure, output};

/// The interface of a test's net.
const NAMES: [&str; 2] = ["found", "expected"];

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  reknit test tree.in queue.in                   run each `test` of these files
  reknit test tree.in --only insert              those whose names hold `insert`
  reknit test app.in --modules                   also those of the modules that it uses
  reknit test tree.in --max-interactions 100000  fail a test that does not end")]
pub struct Args {
    /// The programs or modules; `-` reads standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Only the tests whose names hold this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Also the tests of the modules that the files use
    #[arg(long)]
    modules: bool,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: Args, ctrl_c: &CtrlC) -> Done {
    let (mut passed, mut failed, mut is_refused) = (0, 0, false);
    for file in args.files {
        let mut front = args.constants.front()?;
        if args.modules {
            front.read_tests_of_modules();
        }
        let program = match Input::new(file, Constants::default()).load_with(front) {
            Err(Failure::Reported) => {
                is_refused = true;
                continue;
            }
            loaded => loaded?,
        };
        let (book, sources) = (program.final_book(), program.front.sources());
        for test in program.tests.iter().filter(|test| args.only.iter().all(|text| test.name.contains(text)))
        {
            match failure(test, book.clone(), sources, &args.settings, ctrl_c)? {
                None => passed += 1,
                Some(error) => {
                    failed += 1;
                    output::report(sources, &[error]);
                }
            }
        }
    }
    let printed = output::print(format!("{passed} passed, {failed} failed\n"));
    // A closed pipe is a success, and must not hide a failed test.
    if failed > 0 || is_refused { Err(Failure::Reported) } else { printed }
}

/// Runs a test on an engine of its own.
fn failure(
    test: &Test,
    mut book: RuleBook,
    sources: &Sources,
    settings: &Settings,
    ctrl_c: &CtrlC,
) -> Result<Option<Diagnostic>, Failure> {
    test.rules.iter().for_each(|rule| book.define(Arc::clone(rule)));
    let mut runner = Runner::new(settings, book, ctrl_c);
    let free = NAMES.iter().zip(test.terms).map(|(&text, span)| Name { text: text.into(), span }).collect();
    let net = Statement { action: Action::Net { net: test.net.clone(), free }, span: test.span };
    let judged = ctrl_c.caught(|| {
        let ran = runner.run(net, sources);
        runner.out.flush()?;
        ran.map(|()| runner.interpreter.difference(NAMES))
    });
    if runner.interpreter.take_interrupt() {
        return Err(Failure::Interrupted);
    }
    let title = format!("the test \"{}\" fails", test.name.escape_debug());
    Ok(match judged {
        Ok(None) => None,
        Ok(Some(difference)) => {
            let [found, expected] = difference.terms;
            let error = Diagnostic::error(test.terms[0], title).with_label(format!("this is {found}"));
            let error = error.with_related(test.terms[1], format!("this is {expected}"));
            Some(Diagnostic { help: difference.remark, ..error })
        }
        Err(Failure::Reported | Failure::Limit) => {
            Some(Diagnostic::error(test.span, title).with_label("it stops, as shown above"))
        }
        Err(Failure::Exited(status)) => {
            Some(Diagnostic::error(test.span, title).with_label(format!("it exits with status {status}")))
        }
        Err(failure) => return Err(failure),
    })
}
