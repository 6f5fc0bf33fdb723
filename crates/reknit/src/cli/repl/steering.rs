//! `pairs`, `step` and `back`: the last net, rewritten by hand.

use std::num::NonZeroUsize;

use reknit::internal::Interpreter;
use reknit_core::{Options, Strategy};
use reknit_front::Program;
use reknit_visual::Hand;

use crate::cli::draw::net_positions;
use crate::cli::trace::{describe, load};
use crate::cli::{CtrlC, Done, Failure, output};

pub struct Steering {
    hand: Hand,
    /// It has loaded the net, and knows what its errors mean.
    interpreter: Interpreter,
}

impl Steering {
    pub fn new(program: &Program, options: &Options, ctrl_c: &CtrlC) -> Result<Steering, Failure> {
        let Some(&position) = net_positions(program).last() else {
            return Err(Failure::Usage(
                "there is no net yet; give one, as in `pairs r << Add(1, 2)`".to_owned(),
            ));
        };
        let options = Options { strategy: Strategy::Fast, threads: 1, ..options.clone() };
        let (trace, interpreter) = load(&options, program, position, ctrl_c)?;
        Ok(Steering { hand: Hand::new(trace), interpreter })
    }

    pub fn show(&mut self) -> Done {
        output::print(self.hand.listing())
    }

    pub fn step(&mut self, pairs: &str) -> Done {
        let order = pairs.parse().map_err(Failure::Usage)?;
        let done = self.hand.rewrite(&order, &|stop| describe(&self.interpreter, stop));
        self.show().and(done.map_err(Failure::Usage))
    }

    pub fn back(&mut self, steps: &str) -> Done {
        let steps = if steps.is_empty() { Ok(NonZeroUsize::MIN) } else { steps.parse() };
        let steps = steps.map_err(|_| Failure::Usage("say how many steps, as in `back 2`".to_owned()))?;
        if self.hand.undo(steps) {
            self.show()
        } else {
            Err(Failure::Usage("this is the net as it was given".to_owned()))
        }
    }
}
