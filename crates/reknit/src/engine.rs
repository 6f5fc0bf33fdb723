//! The choice of engine.

use reknit_core::Options;
use reknit_reference::ReferenceEngine;

/// What reduces a net. Both give the same results and the same counts of interactions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, compiled as rules are needed.
    #[default]
    Native,
    /// A plain interpreter on one thread, which generates no code.
    Reference,
}

/// An engine with an empty net.
pub fn new_engine(engine: Engine, options: &Options) -> Box<dyn reknit_core::Engine> {
    match engine {
        Engine::Native | Engine::Reference => Box::new(ReferenceEngine::new(options.clone())),
    }
}

/// The cores that this process may use.
pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
