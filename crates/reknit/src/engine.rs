//! The choice of engine.

use reknit_core::{Options, Strategy};
use reknit_reference::ReferenceEngine;

/// What reduces a net. All give the same results and the same counts of interactions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, compiled as rules are needed.
    #[default]
    Native,
    /// A plain interpreter on one thread, which generates no code.
    Reference,
    /// The native engine without machine code. Each rule is applied alone, by its plan of reuse.
    Plans,
}

impl Engine {
    /// The engine that does the work: only the reference engine follows demand.
    pub(crate) fn under(self, strategy: Strategy) -> Engine {
        if strategy == Strategy::Weak { Engine::Reference } else { self }
    }
}

/// An engine with an empty net.
pub fn new_engine(engine: Engine, options: &Options) -> Box<dyn reknit_core::Engine> {
    match engine.under(options.strategy) {
        #[cfg(not(target_family = "wasm"))]
        Engine::Native if !options.keeps_calls => Box::new(reknit_native::NativeEngine::new(options.clone())),
        #[cfg(not(target_family = "wasm"))]
        Engine::Plans if !options.keeps_calls => Box::new(reknit_native::NativeEngine::with_tuning(
            options.clone(),
            reknit_native::Tuning::without_code(),
        )),
        // WebAssembly has no other.
        _ => Box::new(ReferenceEngine::new(options.clone())),
    }
}

/// The cores that this process may use.
pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Far above any machine, and low enough that a slip in typing gets an answer.
pub const MAX_THREADS: usize = 1024;
