//! What `trace` and `profile` share: running a program on the reference reducer without its output.

use std::io;
use std::sync::Arc;

use reknit::Engine;
use reknit::internal::{Event, Interpreter, default_memory_limit};
use reknit_core::primitive::Muted;
use reknit_core::{Options, Stop, Strategy};
use reknit_front::{Action, Program, Statement};

use super::flags::Cells;
use super::progress::Progress;
use super::{CtrlC, Done, Failure, output};

#[derive(clap::Args, Debug)]
pub struct Stepping {
    #[command(flatten)]
    cells: Cells,
    /// The seed of `rand`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Stepping {
    pub fn options(&self, strategy: Strategy) -> Options {
        let Cells { reuse, layout } = self.cells;
        let options = Options { reuse, layout, strategy, seed: self.seed, ..Options::default() };
        Options { max_memory: Some(default_memory_limit(Engine::Reference, &options)), ..options }
    }
}

/// A net statement that did not run to its end.
pub struct Stopped {
    pub stop: Stop,
}

/// Carries out the statements that change the rules or the net.
pub fn run_quietly(
    interpreter: &mut Interpreter,
    statements: &[Statement],
    ctrl_c: &CtrlC,
) -> Result<(), Stopped> {
    interpreter.control = Arc::clone(&ctrl_c.control);
    interpreter.outside.get_or_insert_with(|| Arc::new(Muted::default()));
    let progress = Progress::new(&ctrl_c.control);
    for statement in statements {
        if !matches!(
            statement.action,
            Action::Rule { .. } | Action::Net { .. } | Action::Free(_) | Action::FreeAll
        ) {
            continue;
        }
        progress.start();
        let event = ctrl_c.caught(|| interpreter.execute(statement.clone(), &mut io::sink()));
        progress.finish();
        let interrupt = interpreter.take_interrupt().then_some(Stop::Interrupted);
        let stop = if let Ok(Event::Reduced(reduction)) = event { reduction.stop } else { None };
        if let Some(stop) = stop.or(interrupt) {
            return Err(Stopped { stop });
        }
    }
    Ok(())
}

impl Stopped {
    /// Shows the error, and returns the failure that goes with it.
    pub fn report(&self, program: &Program, interpreter: &Interpreter) -> Done {
        if let Stop::Exit(status) = self.stop {
            return Err(Failure::Exited(status));
        }
        let error = interpreter.describe(&self.stop, interpreter.options().max_memory);
        output::report(program.front.sources(), &[error]);
        Err(match self.stop {
            Stop::Fault(_) | Stop::Exit(_) => Failure::Reported,
            Stop::Interrupted => Failure::Interrupted,
            Stop::Interactions | Stop::Memory(_) => Failure::Limit,
        })
    }
}
