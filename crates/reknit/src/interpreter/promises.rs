//! Results of host functions that have new symbols, and so must wait until the engine rests.

use std::sync::{Arc, Mutex, PoisonError};

use reknit_core::{Fault, Net, Outcome, Port, Stop, Symbol, Symbols};

use super::Interpreter;
use super::names::GroupId;

/// Makes a net that gives a term to its only slot, or else the problem of the host function.
type Maker = Box<dyn FnOnce(&mut Symbols) -> Result<Net, String> + Send>;

/// Each with its loose end and its host function.
#[derive(Clone, Default)]
pub struct Promises(Arc<Mutex<Vec<(Port, Symbol, Maker)>>>);

impl Promises {
    pub(crate) fn add(
        &self,
        end: Port,
        function: Symbol,
        make: impl FnOnce(&mut Symbols) -> Result<Net, String> + Send + 'static,
    ) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((end, function, Box::new(make)));
    }

    fn take(&self) -> Vec<(Port, Symbol, Maker)> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Interpreter {
    /// Reduces, and goes on for as long as there are promises to keep.
    pub(super) fn reduce_fully(&mut self, group: GroupId) -> Outcome {
        let mut total = self.reduce_group(group, 0);
        loop {
            let due = self.promises.take();
            if due.is_empty() || total.stop.is_some() {
                return total;
            }
            let kept = due.into_iter().try_for_each(|(end, symbol, make)| {
                let net = make(&mut self.book.symbols)
                    .map_err(|problem| Stop::Fault(Fault::Primitive { symbol, problem }))?;
                self.engine.load(&self.book, &net, &[end])
            });
            if let Err(stop) = kept {
                return Outcome { stop: Some(stop), ..total };
            }
            let next = self.reduce_group(group, total.stats.interactions);
            total.stop = next.stop;
            total.stats.interactions += next.stats.interactions;
            if let Some((memory, more)) = total.stats.memory.as_mut().zip(next.stats.memory) {
                memory.allocations += more.allocations;
                memory.stores = memory.stores.zip(more.stores).map(|(before, more)| before + more);
                memory.shared_bytes += more.shared_bytes;
                memory.peak_bytes = memory.peak_bytes.max(more.peak_bytes);
            }
        }
    }
}
