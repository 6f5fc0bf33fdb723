//! One program, the ways in which it is run, and what they measured.

use std::ffi::OsString;

use crate::process::{Finished, Sample};
use crate::programs::Set;

/// One of the two ways that Inpla's authors run a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The plain file, with `-foptimise-tail-calls`.
    TailCalls,
    Annotated,
}

/// Reknit has one thread and the plain file, unless a variant says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    Rust,
    Reknit,
    TwoThreads,
    AllCores,
    ReuseOff,
    /// `--reuse manual` on the annotated twin.
    Manual,
    /// With `--stats`, for the count of interactions. Its time is not reported.
    Counting,
    /// Another build of Reknit.
    Baseline,
    Inpla(Form),
    InplaTwoThreads(Form),
}

impl Contender {
    pub fn is_inpla(self) -> bool {
        matches!(self, Contender::Inpla(_) | Contender::InplaTwoThreads(_))
    }
}

pub struct Entry {
    pub contender: Contender,
    pub command: Vec<OsString>,
    /// Each with the round in which it was taken.
    pub samples: Vec<(usize, Sample)>,
    /// It failed or took too long, and is not run again.
    pub has_dropped_out: bool,
}

impl Entry {
    pub fn new(contender: Contender, command: Vec<OsString>) -> Entry {
        Entry { contender, command, samples: Vec::new(), has_dropped_out: false }
    }
}

/// Medians over the runs of one entry, and the range of their times.
#[derive(Clone, Copy)]
pub struct Summary {
    pub seconds: f64,
    pub fastest: f64,
    pub slowest: f64,
    pub cores: f64,
    pub megabytes: f64,
    pub runs: usize,
}

pub struct Row {
    pub title: String,
    pub set: Set,
    /// For our programs, the Rust peer runs first and supplies it.
    pub answer: Option<String>,
    pub interactions: Option<u64>,
    pub entries: Vec<Entry>,
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

impl Row {
    /// Keeps the run of an entry if its answer is right.
    pub fn record(&mut self, entry: usize, round: usize, run: &Finished) -> Result<(), String> {
        let contender = self.entries[entry].contender;
        let is_answer = |line: &&str| !line.is_empty() && !line.starts_with(['(', '{']);
        let answer = run.output.lines().map(str::trim).rfind(is_answer).unwrap_or_default();
        // Inpla's exit status is 255 at the end of a good file.
        if !run.succeeded && !contender.is_inpla() {
            return Err(format!("it failed:\n{}", run.output));
        }
        if contender == Contender::Rust {
            self.answer.get_or_insert_with(|| answer.to_owned());
        }
        match &self.answer {
            Some(right) if right == answer => {}
            Some(right) => return Err(format!("it answered `{answer}`, not `{right}`")),
            None => return Err("there is no answer from Rust to check it against".to_owned()),
        }
        if contender == Contender::Counting {
            let nets = run.output.lines().filter_map(|line| line.parse::<serde_json::Value>().ok());
            self.interactions = Some(nets.filter_map(|net| net["interactions"].as_u64()).sum());
        }
        self.entries[entry].samples.push((round, run.sample));
        Ok(())
    }

    /// None if it has no runs that count.
    fn entry(&self, contender: Contender) -> Option<&Entry> {
        let entry = self.entries.iter().find(|entry| entry.contender == contender)?;
        (!entry.has_dropped_out && !entry.samples.is_empty()).then_some(entry)
    }

    pub fn summary(&self, contender: Contender) -> Option<Summary> {
        let entry = self.entry(contender)?;
        let samples = || entry.samples.iter().map(|(_, sample)| sample);
        let times = || samples().map(|sample| sample.seconds);
        Some(Summary {
            seconds: median(times()),
            fastest: times().fold(f64::INFINITY, f64::min),
            slowest: times().fold(0.0, f64::max),
            cores: median(samples().map(|sample| sample.cpu_seconds / sample.seconds)),
            megabytes: median(samples().map(|sample| sample.megabytes)),
            runs: entry.samples.len(),
        })
    }

    pub fn seconds(&self, contender: Contender) -> Option<f64> {
        Some(self.summary(contender)?.seconds)
    }

    pub fn megabytes(&self, contender: Contender) -> Option<f64> {
        Some(self.summary(contender)?.megabytes)
    }

    /// How many times as long the first takes as the second. Runs of the same round are compared,
    /// if there are any, so that a drift in the machine's speed cancels.
    pub fn ratio(&self, first: Contender, second: Contender) -> Option<f64> {
        let others = &self.entry(second)?.samples;
        let mut ratios = Vec::new();
        for (round, run) in &self.entry(first)?.samples {
            let beside = others.iter().filter(|(other_round, _)| other_round == round);
            ratios.extend(beside.map(|(_, other)| run.seconds / other.seconds));
        }
        if ratios.is_empty() {
            return Some(self.seconds(first)? / self.seconds(second)?);
        }
        Some(median(ratios.into_iter()))
    }

    /// The form in which Inpla is faster on one thread.
    pub fn best_form(&self) -> Form {
        let seconds = |form| self.seconds(Contender::Inpla(form)).unwrap_or(f64::INFINITY);
        if seconds(Form::Annotated) < seconds(Form::TailCalls) { Form::Annotated } else { Form::TailCalls }
    }

    /// Inpla at its best.
    pub fn inpla(&self) -> Contender {
        Contender::Inpla(self.best_form())
    }

    /// How many times as fast Reknit is as Inpla at its best.
    pub fn speed_up(&self) -> Option<f64> {
        self.ratio(self.inpla(), Contender::Reknit)
    }
}
