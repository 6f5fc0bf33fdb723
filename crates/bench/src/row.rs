//! One program, the ways in which it is run, and what they measured.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use crate::group::Group;
use crate::process::{Finished, Passed, Sample, Setting};
use crate::qtree;
use crate::reuse::Counts;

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
    OCaml,
    C,
    /// The program of which the row has a rewrite.
    Original,
    /// `reknit check`.
    Check,
    /// The same shape of program, at a tenth of the size.
    Tenth,
    /// `--engine reference`.
    Reference,
    Reknit,
    /// With `--profile`.
    Profiled,
    /// `reknit lsp`. Its client tells the time, which is that of one edit.
    Server,
    /// The Python package. It tells the time too, and so does its peer, Python's `json`.
    Package,
    Json,
    /// What `reknit build` makes of the file.
    Built,
    TwoThreads,
    /// Two runs on one thread, at once. It shows what the machine can give to two threads.
    TwoProcesses,
    EightThreads,
    AllCores,
    ReuseOff,
    /// `--reuse manual` on the annotated file.
    Manual,
    /// With `--stats`, for the counts. Its time is not reported.
    Counting,
    CountingReuseOff,
    /// Another build of Reknit.
    Baseline,
    BaselineTwoThreads,
    Inpla(Form),
    InplaTwoThreads(Form),
}

/// The contenders that can be asked for together. Reknit on one thread always runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Rust, OCaml, C, the original of a rewrite, a tenth of the size, the reference engine, `reknit check`, or `json`
    Peer,
    /// Two threads, and two processes
    Two,
    /// Eight threads, or all cores
    Many,
    /// The program built to C
    Built,
    /// The run with `--profile`
    Profile,
    /// The other build
    Baseline,
    /// Inpla, in both forms
    Inpla,
    /// The other modes of reuse, and the counts
    Reuse,
}

impl Contender {
    pub fn kind(self) -> Option<Kind> {
        Some(match self {
            Contender::Reknit | Contender::Server | Contender::Package => return None,
            Contender::Rust
            | Contender::OCaml
            | Contender::C
            | Contender::Original
            | Contender::Tenth
            | Contender::Reference
            | Contender::Json
            | Contender::Check => Kind::Peer,
            Contender::Profiled => Kind::Profile,
            Contender::Built => Kind::Built,
            Contender::TwoThreads | Contender::TwoProcesses => Kind::Two,
            Contender::EightThreads | Contender::AllCores => Kind::Many,
            Contender::Baseline | Contender::BaselineTwoThreads => Kind::Baseline,
            Contender::Inpla(_) | Contender::InplaTwoThreads(_) => Kind::Inpla,
            Contender::ReuseOff | Contender::Manual | Contender::Counting | Contender::CountingReuseOff => {
                Kind::Reuse
            }
        })
    }

    pub fn is_inpla(self) -> bool {
        self.kind() == Some(Kind::Inpla)
    }
}

/// Why an entry is not run again, and has no figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dropped {
    Failed,
    Passed(Passed),
}

pub struct Entry {
    pub contender: Contender,
    pub command: Vec<OsString>,
    /// Each with the round in which it was taken.
    pub samples: Vec<(usize, Sample)>,
    pub dropped: Option<Dropped>,
}

impl Entry {
    pub fn last_seconds(&self) -> f64 {
        self.samples.last().map_or(0.0, |(_, run)| run.seconds)
    }
}

/// Medians over the runs of one entry, the range of their times, and the highest peak of memory.
#[derive(Clone, Copy)]
pub struct Summary {
    pub seconds: f64,
    pub fastest: f64,
    pub slowest: f64,
    pub cores: f64,
    pub megabytes: f64,
    pub runs: usize,
}

/// Makes the text of a file.
pub type Writer = Box<dyn Fn() -> io::Result<String>>;

pub struct Row {
    pub title: String,
    pub group: Group,
    /// If it is not known beforehand, the first run supplies it.
    pub answer: Option<String>,
    /// The same for [`Contender::Tenth`].
    pub answer_of_tenth: Option<String>,
    pub counts: Option<Counts>,
    pub counts_without_reuse: Option<Counts>,
    pub entries: Vec<Entry>,
    /// What must be written before the commands can run.
    pub files: Vec<(PathBuf, Writer)>,
    pub setting: Setting,
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

impl Row {
    pub fn new(title: &str, group: Group, answer: Option<&str>) -> Row {
        let (title, answer) = (title.to_owned(), answer.map(str::to_owned));
        Row {
            title,
            group,
            answer,
            answer_of_tenth: None,
            counts: None,
            counts_without_reuse: None,
            entries: Vec::new(),
            files: Vec::new(),
            setting: Setting::default(),
        }
    }

    pub fn add(&mut self, contender: Contender, command: Vec<OsString>) {
        self.entries.push(Entry { contender, command, samples: Vec::new(), dropped: None });
    }

    pub fn has(&self, contender: Contender) -> bool {
        self.entries.iter().any(|entry| entry.contender == contender)
    }

    /// Keeps the run of an entry if its answer is right.
    pub fn record(&mut self, entry: usize, round: usize, run: &Finished) -> Result<(), String> {
        let contender = self.entries[entry].contender;
        // Inpla writes its counts in brackets, and JSON is never an answer.
        let is_statistic =
            |line: &str| line.starts_with('{') || (contender.is_inpla() && line.starts_with('('));
        let is_answer = |line: &&str| !line.is_empty() && !is_statistic(line);
        let answer = run.output.lines().map(str::trim).rfind(is_answer).unwrap_or_default();
        let answer = qtree::as_twin_prints(answer).unwrap_or(answer);
        // Inpla's exit status is 255 at the end of a good file.
        if !run.succeeded && !contender.is_inpla() {
            return Err(format!("it failed:\n{}{}", run.output, run.errors));
        }
        let right = if contender == Contender::Tenth { &mut self.answer_of_tenth } else { &mut self.answer };
        let right = right.get_or_insert_with(|| answer.to_owned());
        if right != answer {
            return Err(format!("it answered `{answer}`, not `{right}`"));
        }
        let counts = || Some(Counts::of(run.output.lines().chain(run.errors.lines())));
        match contender {
            Contender::Counting => self.counts = counts(),
            Contender::CountingReuseOff => self.counts_without_reuse = counts(),
            _ => {}
        }
        let mut sample = run.sample;
        if matches!(contender, Contender::Server | Contender::Package | Contender::Json) {
            let told = run
                .output
                .lines()
                .find_map(|line| line.parse::<serde_json::Value>().ok()?["seconds"].as_f64());
            sample.seconds = told.ok_or("it told no time")?;
        }
        self.entries[entry].samples.push((round, sample));
        Ok(())
    }

    /// None if it has no runs that count.
    fn entry(&self, contender: Contender) -> Option<&Entry> {
        let entry = self.entries.iter().find(|entry| entry.contender == contender)?;
        (entry.dropped.is_none() && !entry.samples.is_empty()).then_some(entry)
    }

    pub fn dropped(&self, contender: Contender) -> Option<Dropped> {
        self.entries.iter().find(|entry| entry.contender == contender)?.dropped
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
            megabytes: samples().map(|sample| sample.megabytes).fold(0.0, f64::max),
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

    /// The work that two processes do in a time, over that of one.
    pub fn gain_of_processes(&self) -> Option<f64> {
        Some(2.0 * self.ratio(Contender::Reknit, Contender::TwoProcesses)?)
    }

    /// The gain of two threads, over that of two processes.
    pub fn share_of_gain(&self) -> Option<f64> {
        Some(self.ratio(Contender::TwoProcesses, Contender::TwoThreads)? / 2.0)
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
