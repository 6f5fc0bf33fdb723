//! Samples where a run spends its time, and where it copies shared cells. `docs/tools-internals.md` has the method.
//!
//! A thread notes raw addresses in its `probe`, at each signal of its `timer`. This module keeps them, with the map
//! from code to rules that gives them their meaning.

mod probe;
mod timer;

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use reknit_core::{Span, Symbol};
pub use reknit_ir::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::sync::lock;
use probe::Moment;
pub(crate) use probe::{Probe, doing, trampoline};
pub use timer::Timer;

/// What a thread is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Activity {
    /// Reading the program and its data, and loading nets.
    Reading,
    /// All that follows a net: printing and writing results, and freeing them.
    Printing,
    /// Inference, and making machine code.
    Compiling,
    /// Looking for work that another thread may give.
    Waiting,
    /// Running the machine code of rules.
    Rules,
    /// Freezing, thawing and copying.
    Copying,
    /// Erasing and releasing.
    Dropping,
    /// A primitive that machine code has called.
    Primitive,
    /// The interpreter, wires, tasks and the allocator.
    Runtime,
}

/// The state in which a thread was found.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sample {
    /// For a sample of copying, and not of time, the agent whose cell was copied.
    pub copied: Option<Symbol>,
    /// What the thread was doing.
    pub activity: Activity,
    /// The last step of the user's that is known to have led to the running task.
    pub cause: Option<Step>,
    /// The calls, outermost first, each with the steps that were inlined into it. Recursion is cut out.
    pub frames: Vec<Vec<Step>>,
}

/// What the user wrote, as against the standard modules and the built-in rules.
#[derive(Clone, Debug, Default)]
pub struct Authored {
    /// By [`Span::file`].
    pub files: FxHashSet<u32>,
    /// The agents whose rules are all there.
    pub agents: FxHashSet<Symbol>,
}

/// What a piece of machine code is.
pub(crate) enum Piece {
    /// The way in from the runtime. The frames beyond it are not generated code.
    Entrance,
    Stub(Activity),
    /// From each of these offsets on, the code does those steps.
    Function(Vec<(u32, Vec<Step>)>),
}

#[derive(Default)]
struct Records {
    /// By start, with the end.
    code: BTreeMap<u64, (u64, Piece)>,
    amounts: FxHashMap<Sample, u64>,
    /// What the tasks of this reduction name by a number, from 1.
    causes: Vec<Step>,
    rules_run: FxHashSet<Span>,
}

/// Collects the samples of all threads of one engine.
#[derive(Clone)]
pub struct Sampler(Arc<(Authored, Mutex<Records>)>);

impl Authored {
    /// Whether the step is the user's.
    pub fn has(&self, step: Step) -> bool {
        step.rule.map_or(self.agents.contains(&step.agent), |rule| self.files.contains(&rule.file))
    }
}

impl Records {
    fn piece(&self, address: u64) -> Option<(u32, &Piece)> {
        let (start, (end, piece)) = self.code.range(..=address).next_back()?;
        (address < *end).then(|| ((address - start) as u32, piece))
    }

    fn sample(&self, moment: &Moment) -> Sample {
        let (mut activity, mut frames) =
            (moment.activity, Vec::from_iter(moment.step.map(|step| vec![step])));
        for (offset, piece) in moment.addresses().iter().filter_map(|&address| self.piece(address)) {
            match piece {
                Piece::Entrance => break,
                Piece::Stub(own) if activity == Activity::Rules && frames.is_empty() => activity = *own,
                Piece::Stub(_) => {}
                Piece::Function(map) => frames.push(steps_at(map, offset).to_vec()),
            }
        }
        frames.extend(moment.task.map(|agent| vec![Step { agent, rule: None }]));
        frames.reverse();
        let cause =
            moment.cause.checked_sub(1).and_then(|index| self.causes.get(usize::from(index))).copied();
        Sample { copied: moment.copied, activity, cause, frames }
    }
}

fn steps_at(map: &[(u32, Vec<Step>)], offset: u32) -> &[Step] {
    map[..map.partition_point(|&(start, _)| start <= offset)].last().map_or(&[], |(_, steps)| steps)
}

impl Sampler {
    /// A sampler without samples.
    pub fn new(authored: Authored) -> Sampler {
        Sampler(Arc::new((authored, Mutex::default())))
    }

    /// Samples the calling thread until the timer is dropped. The time that the thread has used so far counts as what
    /// it is doing now. It takes over the signal `SIGPROF` for good, and fails on any system but Linux.
    pub fn start(&self) -> io::Result<Timer> {
        Timer::start(self.clone())
    }

    /// The samples of the threads whose timers have ended, each with its nanoseconds or its bytes.
    pub fn take_samples(&self) -> Vec<(Sample, u64)> {
        lock(&self.0.1).amounts.drain().collect()
    }

    /// Places in the rules that the interpreter has applied, or that have code.
    pub fn rules_run(&self) -> Vec<Span> {
        lock(&self.0.1).rules_run.iter().copied().collect()
    }

    pub(crate) fn authored(&self) -> &Authored {
        &self.0.0
    }

    pub(crate) fn note_rule(&self, rule: Span) {
        lock(&self.0.1).rules_run.insert(rule);
    }

    pub(crate) fn note_code(&self, addresses: Range<u64>, piece: Piece) {
        let mut records = lock(&self.0.1);
        if let Piece::Function(map) = &piece {
            records
                .rules_run
                .extend(map.iter().flat_map(|(_, steps)| steps.iter()).filter_map(|step| step.rule));
        }
        records.code.insert(addresses.start, (addresses.end, piece));
    }

    /// The innermost step of the user's at an address.
    pub(crate) fn authored_at(&self, address: u64) -> Option<Step> {
        let records = lock(&self.0.1);
        let (offset, Piece::Function(map)) = records.piece(address)? else { return None };
        steps_at(map, offset).iter().copied().rfind(|&step| self.authored().has(step))
    }

    /// The number by which a task names its cause; 0 once all numbers are taken.
    pub(crate) fn number(&self, cause: Step) -> u8 {
        let causes = &mut lock(&self.0.1).causes;
        if causes.len() < u8::MAX.into() && !causes.contains(&cause) {
            causes.push(cause);
        }
        causes.iter().position(|&known| known == cause).map_or(0, |index| index as u8 + 1)
    }

    /// Takes in the samples of the calling thread.
    pub(crate) fn drain(&self) {
        Probe::with(|probe| {
            probe.drain(|moments| {
                let mut records = lock(&self.0.1);
                for (moment, amount) in moments {
                    let sample = records.sample(&moment);
                    *records.amounts.entry(sample).or_default() += amount;
                }
            })
        });
    }

    /// Frees the numbers of causes. No task is left that has one.
    pub(crate) fn end_reduction(&self) {
        self.drain();
        lock(&self.0.1).causes.clear();
    }
}
