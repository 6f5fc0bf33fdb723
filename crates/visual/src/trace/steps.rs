//! A choice of steps, as in `0,3-5,10-100/10,last`.

use std::str::FromStr;

/// Which steps of a trace are shown. The default is all of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Steps {
    runs: Vec<Run>,
    has_last: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Run {
    first: u64,
    /// None for the end of the trace.
    last: Option<u64>,
    stride: u64,
}

impl Default for Steps {
    fn default() -> Steps {
        Steps { runs: vec![Run { first: 0, last: None, stride: 1 }], has_last: false }
    }
}

impl FromStr for Steps {
    type Err = String;

    fn from_str(text: &str) -> Result<Steps, String> {
        let mut steps = Steps { runs: Vec::new(), has_last: false };
        for part in text.split(',').map(str::trim) {
            let wrong = || {
                format!(
                    "`{part}` is not a step such as `3` or `last`, nor a range such as `3-5` or `0-last/10`"
                )
            };
            match part {
                "last" => steps.has_last = true,
                _ => steps.runs.push(Run::parse(part).ok_or_else(wrong)?),
            }
        }
        Ok(steps)
    }
}

impl Run {
    fn parse(text: &str) -> Option<Run> {
        let (range, stride) = text.split_once('/').unwrap_or((text, "1"));
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let last = if last == "last" { None } else { Some(last.parse().ok()?) };
        let run = Run { first: first.parse().ok()?, last, stride: stride.parse().ok()? };
        (run.stride > 0 && last.is_none_or(|last| run.first <= last)).then_some(run)
    }
}

impl Steps {
    /// The highest step that is named by its number.
    pub fn furthest(&self) -> Option<u64> {
        self.runs.iter().map(|run| run.last.unwrap_or(run.first)).max()
    }

    /// The first step or start of a range that lies beyond a trace with this last step.
    pub fn first_missing(&self, last: u64) -> Option<u64> {
        self.runs.iter().map(|run| run.first).filter(|&first| first > last).min()
    }

    pub(super) fn contains(&self, step: u64) -> bool {
        self.runs.iter().any(|run| {
            (run.first..=run.last.unwrap_or(step)).contains(&step)
                && (step - run.first).is_multiple_of(run.stride)
        })
    }

    pub(super) fn wants_last(&self) -> bool {
        self.has_last
    }

    /// Whether no later step is wanted.
    pub(super) fn end_at(&self, step: u64) -> bool {
        !self.has_last && self.runs.iter().all(|run| run.last.is_some_and(|last| last <= step))
    }
}
