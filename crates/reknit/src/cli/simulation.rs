//! Inpla's `-s N`: reduction in steps of at most N interactions, with Inpla's table of the steps.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};

use reknit_core::{Engine, Net, Options, Outcome, Port, RuleBook, Run, Stats, Stop, Symbol, Symbols, View};
use reknit_reference::ReferenceEngine;
use rustc_hash::FxHashMap;

/// The reference engine, stepped as if by several processors.
pub struct Simulation {
    engine: ReferenceEngine,
    /// 0 is as many as there are pairs.
    processors: usize,
    max_table_bytes: u64,
    tables: Sender<Table>,
}

/// The steps of one net.
#[derive(Default)]
pub struct Table {
    /// The agents that are left at the end.
    pub agents: u64,
    processors: usize,
    steps: Vec<Step>,
    /// The column of each interaction, in order.
    fired: Vec<u32>,
    columns: FxHashMap<[Symbol; 2], u32>,
}

struct Step {
    executed: usize,
    stacked: usize,
    agents: u64,
}

impl Simulation {
    /// The receiver gets one table for each reduction.
    pub fn new(options: &Options, processors: usize) -> (Simulation, Receiver<Table>) {
        let (tables, receiver) = mpsc::channel();
        // The table of an endless net grows even if the net does not.
        let max_table_bytes = options.max_memory.map_or(u64::MAX, |bytes| bytes / 2);
        let engine = ReferenceEngine::new(options.clone());
        (Simulation { engine, processors, max_table_bytes, tables }, receiver)
    }

    fn run_steps(&mut self, book: &RuleBook, run: &Run, table: &mut Table) -> Result<(), Stop> {
        let mut ready = VecDeque::from(self.engine.take_ready_pairs(book));
        while !ready.is_empty() {
            let executed = if self.processors == 0 { ready.len() } else { self.processors.min(ready.len()) };
            for pair in ready.drain(..executed) {
                self.check_limits(run, table)?;
                let step = self.engine.fire_in(book, pair, run.outside)?;
                let sides = match (step.rule, step.primitive) {
                    (Some(rule), _) => [rule.sides[0].symbol, rule.sides[1].symbol],
                    (None, Some(walker @ (Symbol::DUP | Symbol::ERASER))) => [walker, Symbol::ARRAY],
                    (None, _) => [Symbol::MERGER, Symbol::ANY],
                };
                let unused = table.columns.len() as u32;
                table.fired.push(*table.columns.entry(sides).or_insert(unused));
            }
            table.steps.push(Step { executed, stacked: ready.len(), agents: self.engine.graph().agents() });
            ready.extend(self.engine.take_ready_pairs(book));
        }
        Ok(())
    }

    fn check_limits(&self, run: &Run, table: &Table) -> Result<(), Stop> {
        let interactions = table.fired.len() as u64;
        let bytes = (size_of_val(&*table.steps) + size_of_val(&*table.fired)) as u64;
        run.control.interactions.store(interactions, Relaxed);
        run.control.bytes.store(bytes, Relaxed);
        if run.control.interrupt.load(Relaxed) {
            Err(Stop::Interrupted)
        } else if run.max_interactions == Some(interactions) {
            Err(Stop::Interactions)
        } else if bytes > self.max_table_bytes {
            Err(Stop::Memory(Vec::new()))
        } else {
            Ok(())
        }
    }
}

impl Table {
    /// Writes `step,exec(N),stacked,agents` and then a column for each rule that fired.
    pub fn write_csv(&self, symbols: &Symbols, out: &mut impl Write) -> io::Result<()> {
        let mut columns = Vec::from_iter(&self.columns);
        columns.sort_unstable_by_key(|&(_, column)| column);
        write!(out, "step,exec({}),stacked,agents", self.processors)?;
        for &(&[left, right], _) in &columns {
            write!(out, ",({}~{})", heading(symbols, left), heading(symbols, right))?;
        }
        writeln!(out)?;
        let mut fired = self.fired.iter();
        for (number, Step { executed, stacked, agents }) in (1_u64..).zip(&self.steps) {
            let mut counts = vec![0_u64; columns.len()];
            fired.by_ref().take(*executed).for_each(|&column| counts[column as usize] += 1);
            write!(out, "{number},{executed},{stacked},{agents}")?;
            counts.iter().try_for_each(|count| write!(out, ",{count}"))?;
            writeln!(out)?;
        }
        out.flush()
    }
}

/// Inpla's name for a symbol, which has no comma in it.
fn heading(symbols: &Symbols, symbol: Symbol) -> String {
    match symbol {
        Symbol::INT => "Int".to_owned(),
        Symbol::FLOAT => "Float".to_owned(),
        Symbol::NIL => "Nil".to_owned(),
        Symbol::CONS => "Cons".to_owned(),
        _ if symbols.name(symbol).starts_with('(') => format!("Tuple{}", symbols.arity(symbol)),
        _ => symbols.name(symbol).to_owned(),
    }
}

impl Engine for Simulation {
    fn open_wire(&mut self) -> Result<[Port; 2], Stop> {
        self.engine.open_wire()
    }

    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop> {
        self.engine.load(book, net, ends)
    }

    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome {
        let mut table = Table { processors: self.processors, ..Table::default() };
        let stop = self.run_steps(book, run, &mut table).err();
        let stats = Stats { interactions: table.fired.len() as u64, memory: None };
        table.agents = self.engine.graph().agents();
        // Nobody has to look at the table.
        let _ = self.tables.send(table);
        Outcome { stats, stop }
    }

    fn view(&self, port: Port) -> View {
        self.engine.view(port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        self.engine.child(port, index)
    }

    fn length(&self, array: Port) -> usize {
        self.engine.length(array)
    }

    fn free(&mut self, book: &RuleBook, end: Port) {
        self.engine.free(book, end);
    }

    fn recover(&mut self, book: &RuleBook, ends: &mut [Port]) {
        self.engine.recover(book, ends);
    }
}
