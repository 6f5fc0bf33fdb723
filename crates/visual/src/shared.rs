//! A reference engine that an interpreter drives while its owner keeps a handle on it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use reknit_core::{Engine, Net, Options, Outcome, Port, RuleBook, Run, Stop, View};
use reknit_reference::ReferenceEngine;

/// What the owner does in the engine's place.
pub trait Driver: Send + 'static {
    /// Called before a net is joined to these loose ends.
    fn loading(&mut self, _engine: &ReferenceEngine, _ends: &[Port]) {}

    /// Called after that.
    fn loaded(&mut self, _engine: &ReferenceEngine, _net: &Net) {}

    fn reduce(&mut self, engine: &mut ReferenceEngine, book: &RuleBook, run: &Run) -> Outcome;
}

pub struct Shared<D>(Arc<Mutex<(ReferenceEngine, D)>>);

impl<D: Driver> Shared<D> {
    pub fn new(options: Options, driver: D) -> Shared<D> {
        Shared(Arc::new(Mutex::new((ReferenceEngine::plain(options), driver))))
    }

    pub fn lock(&self) -> MutexGuard<'_, (ReferenceEngine, D)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn engine(&self) -> Box<dyn Engine> {
        Box::new(Shared(Arc::clone(&self.0)))
    }
}

impl<D: Driver> Engine for Shared<D> {
    fn open_wire(&mut self) -> Result<[Port; 2], Stop> {
        self.lock().0.open_wire()
    }

    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
        let (engine, driver) = &mut *self.lock();
        driver.loading(engine, ends);
        engine.load(book, net, ends).map(|()| driver.loaded(engine, net))
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        let (engine, driver) = &mut *self.lock();
        driver.reduce(engine, book, run)
    }

    fn view(&self, port: Port) -> View {
        self.lock().0.view(port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        self.lock().0.child(port, index)
    }

    fn length(&self, array: Port) -> usize {
        self.lock().0.length(array)
    }

    fn free(&mut self, book: &RuleBook, end: Port) {
        self.lock().0.free(book, end);
    }

    fn recover(&mut self, book: &RuleBook, ends: &mut [Port]) {
        self.lock().0.recover(book, ends);
    }
}
