//! The flags that set up an engine, and the engine that they describe.

use clap::builder::{RangedU64ValueParser, TypedValueParser};
use reknit::Engine;
use reknit::internal::{MAX_THREADS, available_memory, default_memory_limit, default_threads};
use reknit_core::{Options, Overflow, Strategy};

use super::flags::{self, Cells, choice};
use super::stats::Format;

#[derive(clap::Args, Debug)]
pub struct Settings {
    /// The most threads to use [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = threads())]
    threads: Option<usize>,
    /// What reduces the net
    #[arg(long, default_value = "native", value_parser = engine())]
    pub engine: Engine,
    #[command(flatten)]
    cells: Cells,
    /// The order of reduction
    #[arg(long, default_value = "fast", value_parser = flags::strategy())]
    strategy: Strategy,
    /// The same as --strategy weak
    #[arg(short, conflicts_with = "strategy")]
    weak: bool,
    /// The seed of `rand`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What becomes of an integer that needs more than 63 bits
    #[arg(long, default_value = "error", value_parser = overflow())]
    overflow: Overflow,
    /// Stop with status 3 when the net needs more, as in 500M or 2G [default: 3/4 of what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Stop with status 3 when the nets together need more interactions
    #[arg(long, value_name = "N")]
    pub max_interactions: Option<u64>,
    /// After an error, list the calls that led to it; the program runs on the reference engine
    #[arg(long)]
    pub backtrace: bool,
    /// Report each net's counts on standard error; --stats=json prints one object a line
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "text", hide_possible_values = true)]
    pub stats: Option<Format>,
    /// What `io.args` gives.
    #[arg(skip)]
    pub arguments: Vec<String>,
    /// Whether each net is followed by Inpla's `(N interactions, T sec)`.
    #[arg(skip)]
    pub shows_counts: bool,
}

/// Where the limit on memory comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemoryLimit {
    Default,
    Given,
    /// The system may refuse before it is reached.
    AboveAvailable,
}

fn threads() -> impl TypedValueParser<Value = usize> {
    RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS as u64)
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    choice(&[
        ("native", Engine::Native, "Machine code, compiled as rules are needed"),
        ("plans", Engine::Plans, "No machine code: each rule alone, as `reknit explain` plans it"),
        ("reference", Engine::Reference, "A plain, slow interpreter on one thread"),
    ])
}

pub fn overflow() -> impl TypedValueParser<Value = Overflow> {
    choice(&[
        ("error", Overflow::Error, "It stops the run"),
        ("wrap", Overflow::Wrap, "It keeps its low 63 bits, as in Inpla"),
    ])
}

impl Settings {
    /// It must be asked before the net takes the memory.
    pub fn memory_limit(&self, options: &Options) -> MemoryLimit {
        match self.max_memory {
            None => MemoryLimit::Default,
            Some(bytes) if bytes > available_memory(options.threads) => MemoryLimit::AboveAvailable,
            Some(_) => MemoryLimit::Given,
        }
    }

    pub fn options(&self, engine: Engine) -> Options {
        let options = Options {
            reuse: self.cells.reuse,
            layout: self.cells.layout,
            strategy: if self.weak { Strategy::Weak } else { self.strategy },
            threads: self.threads.unwrap_or_else(default_threads),
            seed: self.seed,
            overflow: self.overflow,
            count_memory: self.stats.is_some(),
            count_exactly: self.shows_counts || self.stats.is_some() || self.max_interactions.is_some(),
            keeps_calls: self.backtrace,
            max_memory: None,
        };
        let engine = if self.backtrace { Engine::Reference } else { engine };
        let max_memory = self.max_memory.unwrap_or_else(|| default_memory_limit(engine, &options));
        Options { max_memory: Some(max_memory), ..options }
    }
}

/// Parses `100M`, `1.5GiB` or `4096`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let unit = unit.trim_start().to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").filter(|rest| !rest.is_empty()).or(unit.strip_suffix('B'));
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix.unwrap_or(&unit));
    match (number.parse::<f64>(), power) {
        (Ok(amount), Some(power)) if amount > 0.0 => {
            Ok((amount * (1_u64 << (10 * power)) as f64).ceil() as u64)
        }
        _ => Err("write a size above zero, such as 500M or 2G".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_powers_of_1024() {
        let sizes = ["4096", "100M", "100mb", "1.5GiB", "2 k"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [4096, 100 << 20, 100 << 20, 1536 << 20, 2048]);
        for text in ["", "0", "M", "-1", "1X", "1.2.3", "1iB", "1MM"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
