//! Carries out checked statements on any engine.

mod allowance;
mod commands;
mod data;
mod difference;
mod draft;
mod messages;
mod mistakes;
mod names;
mod notices;
mod outside;
mod place;
mod promises;
mod streams;
mod transcript;
mod unmatched;
mod view;
#[cfg(feature = "cli")]
mod wording;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;
#[cfg(not(target_family = "wasm"))]
use std::time::{Duration, Instant};

pub use difference::Difference;
pub use draft::{Draft, replace_file};
pub use messages::{byte_size, describe_stop, grouped};
use mistakes::{Ending, History};
use names::{GroupId, NameId, Names, Place};
pub use notices::describe_notice;
pub use outside::{Printer, System};
pub use place::{Channel, Identity};
pub(crate) use promises::Promises;
use reknit_core::primitive::Outside;
pub(crate) use reknit_core::print;
use reknit_core::{
    Control, Engine, Net, Options, Outcome, Port, RuleBook, Run, Span, Stats, Stop, Strategy, Term,
};
use reknit_front::{Action, Diagnostic, Name, Statement};
pub use streams::{Output, send};
pub use transcript::{Transcript, run_program, run_text, stream_program};
#[cfg(target_family = "wasm")]
use web_time::{Duration, Instant};
#[cfg(feature = "cli")]
pub use wording::RunWording;

/// The end of one net statement.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The engine's counts.
    pub stats: Stats,
    /// The time to load and reduce the net.
    pub elapsed: Duration,
    /// Why it ended early, if it did.
    pub stop: Option<Stop>,
    /// The statement.
    pub span: Span,
}

/// What a statement leaves for its caller to show or to do.
#[derive(Debug)]
pub enum Event {
    /// Nothing.
    Done,
    /// A net was reduced, or stopped.
    Reduced(Reduction),
    /// Something was printed, and a list in it was cut.
    Cut,
    /// Ctrl-C ended the printing.
    Interrupted,
    /// Printing or counting a term needs more memory than is left.
    Full(Diagnostic),
    /// Some names could not be freed.
    Warned(Vec<Diagnostic>),
    /// `prnat` failed.
    NotUnary(Diagnostic),
    /// `exit;`
    Exit,
}

/// The rules, the names and the net of a running program.
pub struct Interpreter {
    /// The symbols, and the rules defined so far.
    pub book: RuleBook,
    /// Stops and watches reductions and printing.
    pub control: Arc<Control>,
    /// The interactions that are left; each net uses some up.
    pub budget: Option<u64>,
    /// The most elements to print of one list.
    pub max_elements: Option<usize>,
    /// Whether `free` gives the cells back. It need not if no net follows, and only forgets the names.
    pub reclaims: bool,
    /// Where effects happen. Without it, each is an error.
    pub outside: Option<Arc<dyn Outside>>,
    pub(crate) promises: Promises,
    engine: Box<dyn Engine>,
    options: Options,
    names: Names,
    history: History,
    has_stopped: bool,
}

impl Interpreter {
    /// `options` are those that the engine was made with.
    pub fn new(engine: Box<dyn Engine>, options: &Options, book: RuleBook) -> Interpreter {
        Interpreter {
            book,
            control: Arc::default(),
            budget: None,
            max_elements: None,
            reclaims: true,
            outside: None,
            promises: Promises::default(),
            engine,
            options: options.clone(),
            names: Names::default(),
            history: History::default(),
            has_stopped: false,
        }
    }

    /// The options of the engine.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Carries out one statement. The error comes from writing to `out`.
    pub fn execute(&mut self, statement: Statement, out: &mut dyn Write) -> io::Result<Event> {
        self.recover();
        match statement.action {
            Action::Rule { rule, .. } => self.book.define(rule),
            Action::Net { net, free } => {
                let reduction = self.reduce(net, &free, statement.span);
                if reduction.stop.is_none() {
                    self.after_net();
                }
                return Ok(Event::Reduced(reduction));
            }
            Action::Print(names) => {
                self.note_printed(&names);
                return self.print(&names, out);
            }
            Action::PrintNat(name) => {
                self.note_printed(std::slice::from_ref(&name));
                return self.print_nat(&name, out);
            }
            Action::Free(names) => {
                self.history.note_for_replay(Action::Free(names.clone()), statement.span);
                self.note_freed(self.used(&names));
                return Ok(self.free_names(&names));
            }
            Action::FreeAll => {
                self.history.script.clear();
                self.before_free_all();
                self.free_all();
            }
            Action::Interface => return self.print_interface(out),
            Action::MemStat => return self.print_memory(statement.span, out),
            Action::Exit => return Ok(Event::Exit),
        }
        Ok(Event::Done)
    }

    /// Joins a net to the names that it shares with earlier ones, and reduces.
    pub fn reduce(&mut self, net: Net, free: &[Name], span: Span) -> Reduction {
        self.recover();
        let started = Instant::now();
        let group = self.names.join(self.used(free).into_iter());
        self.history.held = self.held_for(&net, free);
        let loaded = self.load(&net, free, group);
        self.history.note_net(net, free, span);
        let Outcome { stats, stop } = match loaded {
            Ok(()) => self.reduce_fully(group),
            Err(stop) => Outcome { stats: Stats::default(), stop: Some(stop) },
        };
        self.budget = self.budget.map(|left| left.saturating_sub(stats.interactions));
        if let Some(stop) = &stop {
            self.used(free).into_iter().for_each(|id| _ = self.names.remove(id));
            free.iter().for_each(|name| self.history.note_ending(&name.text, Ending::Dropped));
            self.has_stopped = !self.must_keep_pairs(stop, group);
        }
        Reduction { stats, elapsed: started.elapsed(), stop, span }
    }

    /// Under the weak strategy an unrelated name lives on pairs that have not run, and recovery would
    /// drop them. The stopped net can stay instead: the reference engine stops between interactions,
    /// and runs no pair that nothing asks for.
    fn must_keep_pairs(&self, stop: &Stop, stopped: GroupId) -> bool {
        self.options.strategy == Strategy::Weak
            && !matches!(stop, Stop::Memory(_))
            && self.names.has_group_besides(stopped)
    }

    /// Clears away what a stopped net has left. It is put off until the next statement, so that a
    /// process that is about to exit does not pay for it.
    pub fn recover(&mut self) {
        if std::mem::take(&mut self.has_stopped) {
            self.names.replace_ports(|ports| self.engine.recover(&self.book, ports));
            self.history.forget_leftovers();
        }
    }

    /// The live names, oldest first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.ids().into_iter().map(|id| &*self.names.entry(id).text)
    }

    /// The live names with their loose ends, oldest first.
    pub fn ends(&self) -> impl Iterator<Item = (&str, Port)> {
        self.names.ids().into_iter().map(|id| self.names.entry(id)).map(|entry| (&*entry.text, entry.port))
    }

    /// Whether a name is live.
    pub fn has_name(&self, name: &str) -> bool {
        self.names.find(name).is_some()
    }

    fn used(&self, free: &[Name]) -> Vec<NameId> {
        free.iter().filter_map(|name| self.names.find(&name.text)).collect()
    }

    fn load(&mut self, net: &Net, free: &[Name], group: GroupId) -> Result<(), Stop> {
        let mut places = vec![Place::InPort; free.len()];
        for &(left, right) in &net.links {
            for (term, place) in [(left, Place::LeftOfLink), (right, Place::RightOfLink)] {
                if let Term::Slot(slot) = term {
                    places[slot as usize] = place;
                }
            }
        }
        let mut ends = Vec::with_capacity(free.len());
        for (name, place) in free.iter().zip(places) {
            ends.push(match self.names.find(&name.text).and_then(|id| self.names.remove(id)) {
                Some(end) => {
                    self.history.note_ending(&name.text, Ending::UsedUp(name.span));
                    end
                }
                None => {
                    let [kept, end] = self.engine.open_wire()?;
                    self.names.insert(name, kept, place, group);
                    end
                }
            });
        }
        self.engine.load(&self.book, net, &ends)
    }

    /// `spent` is what the net has used of the budget already.
    fn reduce_group(&mut self, group: GroupId, spent: u64) -> Outcome {
        // The names of other groups have got what they were waiting for.
        let interface: Vec<Port> = match self.options.strategy {
            Strategy::Weak => self.names.members(group).map(|id| self.names.entry(id).port).collect(),
            _ if self.engine.wants_interface() => self.names.entries().map(|entry| entry.port).collect(),
            Strategy::Fast | Strategy::Space => Vec::new(),
        };
        self.control.interactions.store(0, Ordering::Relaxed);
        let (max_interactions, outside) =
            (self.budget.map(|left| left.saturating_sub(spent)), self.outside.as_deref());
        let run = Run { max_interactions, control: &self.control, interface: &interface, outside };
        self.engine.reduce(&self.book, &run)
    }

    /// Whether a stop has been asked for. The request is then dealt with.
    pub fn take_interrupt(&self) -> bool {
        self.control.interrupt.swap(false, Ordering::Relaxed)
    }

    fn is_interrupted(&self) -> bool {
        self.control.interrupt.load(Ordering::Relaxed)
    }
}
