//! The ways to set up the native engine, none of which may change an answer.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use reknit::internal::{Transcript, run_text};
use reknit_core::{Engine, Layout, Options, Reuse, Strategy};
use reknit_native::{NativeEngine, Tuning};

#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub options: Options,
    /// The seed of `Tuning::stress`; none for the tuning that users get.
    pub stress: Option<u64>,
}

/// So many optimisations can be turned off.
pub const PASSES: u32 = 12;

/// Each reuse mode with each layout.
pub fn cell_options() -> impl Iterator<Item = Options> + Clone {
    [Reuse::Auto, Reuse::Manual, Reuse::Off].into_iter().flat_map(|reuse| {
        [Layout::Sized, Layout::Fixed].map(|layout| Options { reuse, layout, ..Options::default() })
    })
}

impl Setting {
    pub fn new(threads: usize, stress: Option<u64>) -> Setting {
        Setting { options: Options { threads, ..Options::default() }, stress }
    }

    /// Every combination. The first is the default one, under stress.
    pub fn all(seed: u64) -> Vec<Setting> {
        let mut all = Vec::new();
        for cells in cell_options() {
            for (strategy, threads) in
                [(Strategy::Fast, 1), (Strategy::Fast, 2), (Strategy::Fast, 8), (Strategy::Space, 1)]
            {
                let options = Options { strategy, threads, ..cells.clone() };
                all.extend([Some(seed), None].map(|stress| Setting { options: options.clone(), stress }));
            }
        }
        all
    }

    pub fn engine(&self) -> Box<dyn Engine> {
        self.engine_with(u64::MAX)
    }

    /// An engine with one bit for each optimisation.
    pub fn engine_with(&self, passes: u64) -> Box<dyn Engine> {
        let tuning = self.stress.map_or_else(Tuning::default, Tuning::stress);
        Box::new(NativeEngine::with_tuning(self.options.clone(), tuning.with_passes(passes)))
    }

    pub fn run(&self, text: &str, max_interactions: Option<u64>) -> Transcript {
        let (setting, text) = (self.clone(), text.to_owned());
        guarded(move || run_text(&text, setting.engine(), &setting.options, max_interactions))
            .unwrap_or_else(|why| panic!("{why} under {self:?}"))
    }

    /// Runs a program that must end well.
    pub fn succeed(&self, text: &str) -> Transcript {
        let transcript = self.run(text, None);
        assert_eq!((transcript.status, &*transcript.errors), (0, ""), "{self:?}");
        transcript
    }
}

/// Turns a panic or a hang into an error, so that the caller can say what was running.
pub fn guarded<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> Result<T, String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(job()).is_ok());
    receiver.recv_timeout(Duration::from_mins(3)).map_err(|error| match error {
        RecvTimeoutError::Timeout => "a hang".to_owned(),
        RecvTimeoutError::Disconnected => "a panic".to_owned(),
    })
}
