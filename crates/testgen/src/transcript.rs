//! Runs a program on an engine and records all that must not depend on the engine.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Write;
use std::sync::Arc;

use reknit_core::{Control, Engine, Fault, Net, Options, Port, Rule, RuleBook, Run, Stop, View};
use reknit_front::{Action, Name, Program};
use reknit_reference::ReferenceEngine;

/// The end of one net. After any but the first kind, every name is freed and the program goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// It reduced.
    Reduced {
        /// The count.
        interactions: u64,
        /// Every name with its term. Wires are numbered as they first appear.
        interface: String,
    },
    /// It stopped at one of these faults, depending on the order of reduction.
    Fault(BTreeSet<String>),
    /// It reached a limit.
    Stopped(Stop),
}

/// The limit on interactions that an engine is checked under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// None, and the engine need not count what sharing saves.
    Uncounted,
    /// No limit.
    None,
    /// Just what each net needs, which must not stop it.
    Exact,
    /// One too few for the last net that does any work, which must stop it.
    OneShort,
}

/// What the nets of a program give, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcript {
    /// One for each net.
    pub events: Vec<Event>,
}

impl Transcript {
    /// From the reference reducer; none if a net takes long.
    pub fn expected(program: &Program) -> Option<Transcript> {
        Transcript::within(program, crate::BUDGET)
    }

    pub(crate) fn within(program: &Program, budget: u64) -> Option<Transcript> {
        let mut engine = ReferenceEngine::new(Options::default());
        let (mut driver, mut events) = (Driver::new(program), Vec::new());
        while let Some((net, free)) = driver.next_net(&mut engine) {
            let mut event = driver.reduce(&mut engine, net, free, Some(budget));
            match &mut event {
                Event::Reduced { .. } => {}
                Event::Stopped(_) => return None,
                Event::Fault(faults) => {
                    faults.extend(all_faults(&mut engine, &driver.book, budget)?);
                    driver.start_afresh(&mut engine);
                }
            }
            events.push(event);
        }
        Some(Transcript { events })
    }

    /// The total over the nets that reduced.
    pub fn interactions(&self) -> u64 {
        self.events.iter().filter_map(Event::interactions).sum()
    }

    /// Runs the program on a new engine. The error describes the first difference.
    pub fn check(&self, program: &Program, engine: &mut dyn Engine, limit: Limit) -> Result<(), String> {
        let last_at_work = self.events.iter().rposition(|event| event.interactions() > Some(0));
        let mut driver = Driver::new(program);
        for (index, expected) in self.events.iter().enumerate() {
            let (net, free) = driver.next_net(engine).ok_or("the program has too few nets")?;
            let short = limit == Limit::OneShort && Some(index) == last_at_work;
            let most = expected.interactions().filter(|_| matches!(limit, Limit::Exact | Limit::OneShort));
            let mut found = driver.reduce(engine, net, free, most.map(|most| most - u64::from(short)));
            if let (Limit::Uncounted, Event::Reduced { interactions, .. }) = (limit, &mut found) {
                *interactions = expected.interactions().unwrap_or(0);
            }
            let expected = if short { &Event::Stopped(Stop::Interactions) } else { expected };
            let agrees = match (&found, expected) {
                (Event::Fault(found), Event::Fault(possible)) => found.is_subset(possible),
                _ => found == *expected,
            };
            if !agrees {
                return Err(format!("net {}:\nexpected {expected:?}\n   found {found:?}", index + 1));
            }
            if found.interactions().is_none() {
                driver.start_afresh(engine);
            }
            if short {
                break;
            }
        }
        Ok(())
    }
}

impl Event {
    fn interactions(&self) -> Option<u64> {
        match self {
            Event::Reduced { interactions, .. } => Some(*interactions),
            _ => None,
        }
    }
}

/// Fires every pair that can be fired, to learn each fault that some order would meet first.
fn all_faults(engine: &mut ReferenceEngine, book: &RuleBook, budget: u64) -> Option<Vec<String>> {
    let (mut faults, mut faulty, mut steps) = (Vec::new(), HashSet::new(), 0);
    while steps < budget {
        let mut pairs = engine.ready_pairs(book);
        pairs.retain(|pair| !faulty.contains(pair));
        // Each round lists the faulty pairs again, which must not go on for ever either.
        steps += faulty.len() as u64 / 8;
        if pairs.is_empty() {
            return Some(faults);
        }
        for pair in pairs {
            steps += 1;
            if let Err(Stop::Fault(fault)) = engine.fire(book, pair) {
                faults.push(describe(&fault, book));
                faulty.insert(pair);
            }
        }
    }
    None
}

/// All of a fault, but for the order of its pair.
fn describe(fault: &Fault, book: &RuleBook) -> String {
    let name = |symbol| book.symbols.name(symbol);
    let title =
        |rule: &Rule| format!("{} at byte {}", book.as_written(rule).title(&book.symbols), rule.span.start);
    match fault {
        Fault::NoRule(a, b) => format!("no rule for {} and {}", name(*a.min(b)), name(*a.max(b))),
        Fault::NumberPair(a, b) => {
            format!("{} meets {}", a.to_string().min(b.to_string()), a.to_string().max(b.to_string()))
        }
        Fault::Primitive { symbol, problem } => format!("{} {problem}", name(*symbol)),
        Fault::Failure(message) => message.clone(),
        Fault::Effect(symbol) => format!("the effect {}", name(*symbol)),
        // The slot is left out: in a rule of a symbol with itself it depends on the side.
        Fault::NotAnInteger { rule, found, .. } => format!("{found:?} in {}", title(rule)),
        Fault::Arithmetic { rule, error } => {
            let rule = rule.as_deref().map_or("a net".into(), title);
            format!("{:?} at bytes {}..{} in {rule}", error.kind, error.span.start, error.span.end)
        }
    }
}

/// The least that a session must do, on top of the engine contract alone.
pub(crate) struct Driver<'a> {
    statements: std::slice::Iter<'a, reknit_front::Statement>,
    pub book: RuleBook,
    pub names: BTreeMap<&'a str, Port>,
}

impl<'a> Driver<'a> {
    pub fn new(program: &'a Program) -> Driver<'a> {
        Driver { statements: program.statements.iter(), book: program.book.clone(), names: BTreeMap::new() }
    }

    /// Carries out the statements before the next net.
    fn next_net(&mut self, engine: &mut dyn Engine) -> Option<(&'a Net, &'a [Name])> {
        loop {
            match &self.statements.next()?.action {
                Action::Net { net, free } => return Some((net, free)),
                Action::Rule { rule, .. } => self.book.define(Arc::clone(rule)),
                Action::Free(names) => {
                    for end in names.iter().filter_map(|name| self.names.remove(&*name.text)) {
                        engine.free(&self.book, end);
                    }
                }
                _ => {}
            }
        }
    }

    /// The count of the next net, if there is one.
    pub fn reduce_next(&mut self, engine: &mut dyn Engine) -> Option<Result<u64, Stop>> {
        let (net, free) = self.next_net(engine)?;
        Some(self.try_reduce(engine, net, free, None))
    }

    fn reduce(&mut self, engine: &mut dyn Engine, net: &Net, free: &'a [Name], most: Option<u64>) -> Event {
        match self.try_reduce(engine, net, free, most) {
            Ok(interactions) => Event::Reduced { interactions, interface: self.interface(engine) },
            Err(Stop::Fault(fault)) => Event::Fault([describe(&fault, &self.book)].into()),
            Err(stop) => Event::Stopped(stop),
        }
    }

    fn try_reduce(
        &mut self,
        engine: &mut dyn Engine,
        net: &Net,
        free: &'a [Name],
        max_interactions: Option<u64>,
    ) -> Result<u64, Stop> {
        let mut ends = Vec::new();
        for name in free {
            ends.push(match self.names.remove(&*name.text) {
                Some(end) => end,
                None => {
                    let [inner, outer] = engine.open_wire()?;
                    self.names.insert(&name.text, outer);
                    inner
                }
            });
        }
        engine.load(&self.book, net, &ends)?;
        let interface: Vec<Port> = self.names.values().copied().collect();
        let run =
            Run { max_interactions, control: &Control::default(), interface: &interface, outside: None };
        let outcome = engine.reduce(&self.book, &run);
        outcome.stop.map_or(Ok(outcome.stats.interactions), Err)
    }

    /// What survives a stop depends on the order, so it is only walked, and then freed.
    fn start_afresh(&mut self, engine: &mut dyn Engine) {
        let mut ends: Vec<Port> = std::mem::take(&mut self.names).into_values().collect();
        engine.recover(&self.book, &mut ends);
        reknit_core::count_nodes(&&*engine, &self.book.symbols, &ends);
        ends.into_iter().for_each(|end| engine.free(&self.book, end));
    }

    /// In prefix form: the arities tell where each term ends.
    fn interface(&self, engine: &dyn Engine) -> String {
        let (mut text, mut wires) = (String::new(), HashMap::new());
        for (name, &end) in &self.names {
            let _ = write!(text, "{name} =");
            let mut pending = vec![end];
            while let Some(port) = pending.pop() {
                let next_wire = wires.len();
                let _ = match engine.view(port) {
                    View::Int(number) => write!(text, " {number}"),
                    View::Float(number) => write!(text, " {number}"),
                    View::Open(wire) => write!(text, " <{}>", wires.entry(wire).or_insert(next_wire)),
                    View::Agent(symbol) => {
                        let ports = 0..engine.arity(port, &self.book.symbols);
                        if symbol == reknit_core::Symbol::ARRAY {
                            let _ = write!(text, " {}-element", ports.len());
                        }
                        pending.extend(ports.rev().map(|index| engine.child(port, index)));
                        write!(text, " {}", self.book.symbols.name(symbol))
                    }
                };
            }
            text += "; ";
        }
        text
    }
}
