//! Runs a program up to the net that is to be traced.

use reknit_core::{Engine, Options, Outcome, Port, RuleBook, Run, Stats, Strategy, WrittenRule};
use reknit_reference::{Id, Kind, ReferenceEngine, Socket};

use super::Trace;
use crate::TooLarge;
use crate::catalogue::Catalogue;
use crate::shared::{Driver, Shared};

/// An engine that can be told to load a net and leave it unreduced.
pub struct Stage {
    shared: Shared<Holder>,
    options: Options,
}

#[derive(Default)]
struct Holder {
    holds: bool,
    /// The nodes that the latest net was joined to.
    joined: Vec<Id>,
    /// The loose ends that ask for its work.
    interface: Vec<Port>,
}

impl Driver for Holder {
    fn loading(&mut self, engine: &ReferenceEngine, ends: &[Port]) {
        self.joined = ends.iter().filter_map(|&end| Some(engine.graph().peer(end.into())?.node)).collect();
    }

    fn reduce(&mut self, engine: &mut ReferenceEngine, book: &RuleBook, run: &Run) -> Outcome {
        self.interface = run.interface.to_vec();
        if self.holds { Outcome { stats: Stats::default(), stop: None } } else { engine.reduce(book, run) }
    }
}

impl Stage {
    /// A stage with an empty net.
    pub fn new(options: &Options) -> Stage {
        Stage { shared: Shared::new(options.clone(), Holder::default()), options: options.clone() }
    }

    /// The engine for an interpreter.
    pub fn engine(&self) -> Box<dyn Engine> {
        self.shared.engine()
    }

    /// The next net is the one to trace.
    pub fn hold(&self) {
        self.shared.lock().1.holds = true;
    }

    /// Takes the held net, with whatever of the earlier ones it is joined to. `names` are the
    /// interpreter's, oldest first, and the interpreter is of no more use.
    pub fn into_trace<'a>(
        self,
        book: &RuleBook,
        written: &[WrittenRule],
        names: impl Iterator<Item = (&'a str, Port)>,
    ) -> Result<Trace, TooLarge> {
        let names = names.map(|(name, end)| (Socket::from(end).node, name.to_owned())).collect();
        let (engine, holder) = &mut *self.shared.lock();
        let mut engine = std::mem::replace(engine, ReferenceEngine::plain(self.options.clone()));
        // The front end makes a term's root last, and cells are best numbered from the root.
        let mut seeds: Vec<Id> = holder.joined.iter().chain(engine.created().iter().rev()).copied().collect();
        // Two integers that meet are joined to neither.
        let firsts = engine.ready_pairs(book).into_iter().map(|pair| pair.0[0]);
        let is_number = |node| matches!(engine.graph().kind(node), Some(Kind::Number(_)));
        // Under the weak strategy, earlier nets leave pairs that are no part of this one.
        let is_weak = self.options.strategy == Strategy::Weak;
        seeds.extend(firsts.filter(|&node| !is_weak || is_number(node)));
        let catalogue = Catalogue::new(&self.options, &book.symbols, written);
        let interface = is_weak.then(|| holder.interface.clone());
        Ok(Trace { interface, ..Trace::new(engine, catalogue, book.clone(), names, &seeds)? })
    }
}
