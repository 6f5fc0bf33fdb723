//! `reknit run --profile`: samples the run, and says which of the user's rules its time goes to.

mod blame;
mod outline;
mod report;

use std::path::{Path, PathBuf};

use reknit::Engine;
use reknit_core::{Options, Strategy, Symbols};
use reknit_front::{Program, Sources};
use reknit_native::{NativeEngine, Sampler, Timer};

use super::settings::Settings;
use super::{Done, Failure, output};
use outline::Outline;
pub use outline::own_files;

pub struct Timing {
    options: Options,
    outline: Outline,
    sampler: Sampler,
    timer: Timer,
    /// The file for folded stacks.
    stacks: Option<PathBuf>,
}

impl Timing {
    /// Starts to sample this thread. The program is to run on the engine that comes with it.
    pub fn start(
        program: &Program,
        settings: &Settings,
        stacks: Option<PathBuf>,
    ) -> Result<(Timing, NativeEngine), Failure> {
        let options = settings.options(settings.engine);
        if settings.engine != Engine::Native || options.strategy == Strategy::Weak {
            let refusal = "--profile samples the native engine, which has no weak strategy; `reknit profile` counts on the reference engine";
            return Err(Failure::Usage(refusal.to_owned()));
        }
        let outline = Outline::new(program);
        let sampler = Sampler::new(outline.authored.clone());
        let timer =
            sampler.start().map_err(|error| Failure::Usage(format!("cannot sample the run: {error}")))?;
        let mut engine = NativeEngine::new(options.clone());
        engine.sample(sampler.clone());
        Ok((Timing { options, outline, sampler, timer, stacks }, engine))
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Ends the sampling, and shows what it has found.
    pub fn report(self, symbols: &Symbols, sources: &Sources) -> Done {
        drop(self.timer);
        let charges = blame::charges(&self.outline, &self.sampler.take_samples(), &self.sampler.rules_run());
        let report = report::Report { charges: &charges, outline: &self.outline, symbols, sources };
        output::note(&report.tables());
        match self.stacks {
            Some(path) if path == Path::new("-") => output::print(report.folded_stacks()),
            Some(path) => output::write_file(&path, report.folded_stacks()),
            None => Ok(()),
        }
    }
}
