//! The machine on which a run was measured, and how far it can be trusted.

use std::{env, fs, thread};

use crate::compilers;
use crate::row::{Contender, Row};

/// Processor time since the machine started, where Linux tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticks {
    pub used: u64,
    /// Asked for, but given to another guest of a virtual machine's host.
    pub stolen: u64,
}

impl Ticks {
    pub fn now() -> Option<Ticks> {
        Ticks::parse(&fs::read_to_string("/proc/stat").ok()?)
    }

    pub fn parse(stat: &str) -> Option<Ticks> {
        let fields: Vec<u64> =
            stat.split_whitespace().skip(1).map_while(|field| field.parse().ok()).collect();
        let &[user, nice, system, _idle, _waiting, irq, soft_irq, stolen, ..] = &fields[..] else {
            return None;
        };
        Some(Ticks { used: user + nice + system + irq + soft_irq, stolen })
    }

    /// The part of the time asked for since `start` that was stolen, in percent.
    pub fn stolen_since(self, start: Ticks) -> f64 {
        let (used, stolen) = (self.used.saturating_sub(start.used), self.stolen.saturating_sub(start.stolen));
        100.0 * stolen as f64 / (used + stolen).max(1) as f64
    }
}

pub fn describe(rows: &[Row], start: Option<Ticks>) -> String {
    let cpus = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        cpus.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let stolen = Ticks::now().zip(start).map(|(now, start)| now.stolen_since(start));
    let host = stolen.filter(|&stolen| stolen > 0.0).map_or(String::new(), |stolen| {
        format!(
            "\nIt is a virtual machine, whose host withheld {stolen:.1}% of the processor time asked for."
        )
    });
    let compiler = |contender, words: &str, version: fn() -> Option<String>| {
        let version = rows.iter().any(|row| row.has(contender)).then(version).flatten();
        version.map_or(String::new(), |version| format!("\n{words} {version}."))
    };
    let ocaml = compiler(Contender::OCaml, "OCaml has the version", compilers::ocaml_version);
    let c = compiler(Contender::C, "The twins in C are built by", compilers::c_version);
    // The time may have been up before the last round that was asked for.
    let samples = rows.iter().flat_map(|row| &row.entries).flat_map(|entry| &entry.samples);
    let rounds = samples.map(|(round, _)| round + 1).max().unwrap_or(0);
    let plural = if rounds == 1 { "" } else { "s" };
    format!(
        "Measured on {}, {cores} cores, {}, in {rounds} round{plural}.{host}{ocaml}{c}",
        model.unwrap_or(env::consts::ARCH),
        env::consts::OS,
    )
}
