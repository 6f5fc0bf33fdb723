//! The settings of a session.

use reknit_core::{Options, Overflow};

use crate::Engine;
use crate::engine::default_threads;
use crate::memory::default_memory_limit;

/// The order of reduction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Whatever is quickest.
    #[default]
    Fast,
    /// Shrinking pairs first, on one thread.
    Space,
    /// Only until each name shows an agent or an integer, on one thread. This is for endless nets.
    /// It always runs on [`Engine::Reference`].
    Weak,
}

/// The settings of a [`Session`](crate::Session), fixed for its life. The defaults are those of
/// `reknit run`, except that there are no effects.
///
/// ```
/// use reknit::{Config, Session};
///
/// let mut session = Session::with_config(Config::new().threads(1).max_memory(100 << 20).count_memory(true));
/// let report = session.load("a, b << Dup([1, 2, 3]);")?;
/// assert!(report.nets[0].memory.unwrap().shared_bytes > 0);
/// # Ok::<(), reknit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Config {
    pub(super) engine: Engine,
    strategy: Strategy,
    threads: Option<usize>,
    seed: u64,
    max_memory: Option<u64>,
    count_memory: bool,
    wrap_overflow: bool,
    pub(super) effects: bool,
    pub(super) arguments: Vec<String>,
}

impl Config {
    /// The defaults.
    pub fn new() -> Config {
        Config::default()
    }

    /// What reduces the net.
    pub fn engine(self, engine: Engine) -> Config {
        Config { engine, ..self }
    }

    /// The order of reduction.
    pub fn strategy(self, strategy: Strategy) -> Config {
        Config { strategy, ..self }
    }

    /// The most threads to use, of which the caller's is one. The default, and 0, is all cores.
    pub fn threads(self, threads: usize) -> Config {
        Config { threads: (threads > 0).then_some(threads), ..self }
    }

    /// The seed of `rand`.
    pub fn seed(self, seed: u64) -> Config {
        Config { seed, ..self }
    }

    /// The most bytes for cells, wires and pending work. The default is three quarters of what is
    /// available when the session is made, so give each its share if you run several.
    pub fn max_memory(self, bytes: u64) -> Config {
        Config { max_memory: Some(bytes), ..self }
    }

    /// Whether to fill in [`Stats::memory`](crate::Stats::memory), which costs time.
    pub fn count_memory(self, count_memory: bool) -> Config {
        Config { count_memory, ..self }
    }

    /// Whether integers wrap round at 63 bits, as under `--overflow wrap`.
    pub fn wrap_overflow(self, wrap_overflow: bool) -> Config {
        Config { wrap_overflow, ..self }
    }

    /// Whether the module `io` may use the files and the standard streams of the process. By default an effect
    /// ends its call with [`ErrorKind::EffectRefused`](crate::ErrorKind::EffectRefused).
    pub fn effects(self, effects: bool) -> Config {
        Config { effects, ..self }
    }

    /// What `io.args` gives.
    pub fn arguments<T: Into<String>>(self, arguments: impl IntoIterator<Item = T>) -> Config {
        Config { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    pub(super) fn options(&self) -> Options {
        let threads = self.threads.unwrap_or_else(default_threads).min(crate::engine::MAX_THREADS);
        let options = Options {
            strategy: match self.strategy {
                Strategy::Fast => reknit_core::Strategy::Fast,
                Strategy::Space => reknit_core::Strategy::Space,
                Strategy::Weak => reknit_core::Strategy::Weak,
            },
            threads,
            seed: self.seed,
            overflow: if self.wrap_overflow { Overflow::Wrap } else { Overflow::Error },
            count_memory: self.count_memory,
            ..Options::default()
        };
        let max_memory = self.max_memory.unwrap_or_else(|| default_memory_limit(self.engine, &options));
        Options { max_memory: Some(max_memory), ..options }
    }
}
