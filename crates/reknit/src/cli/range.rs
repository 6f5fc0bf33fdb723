//! The values that `profile --over` gives to a constant.

use std::str::FromStr;

use reknit_core::{MAX_INT, MIN_INT};

/// Each is a run of its own.
const MAX_VALUES: usize = 1_000;

/// As in `N=1..20`, `N=100..1000/100` or `N=1,10,100`.
#[derive(Clone, Debug)]
pub struct Range {
    pub constant: String,
    pub values: Vec<i64>,
}

impl FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Result<Range, String> {
        let form = "write it as `N=1..20`, `N=100..1000/100` or `N=1,10,100`";
        let (constant, parts) = text.split_once('=').ok_or(form)?;
        let mut values = Vec::new();
        for part in parts.split(',') {
            let run = run(part.trim())
                .ok_or_else(|| format!("`{part}` is no integer and no rising range: {form}"))?;
            values.extend(run.take(MAX_VALUES + 1));
        }
        if values.len() > MAX_VALUES {
            return Err(format!(
                "that is more than {MAX_VALUES} runs; take a stride, as in `N=0..100000/10000`"
            ));
        }
        Ok(Range { constant: constant.to_owned(), values })
    }
}

fn run(text: &str) -> Option<impl Iterator<Item = i64> + use<>> {
    let (range, stride) = text.split_once('/').unwrap_or((text, "1"));
    let (first, last) = range.split_once("..").unwrap_or((range, range));
    let [first, last] =
        [first, last].map(|end| end.parse().ok().filter(|end| (MIN_INT..=MAX_INT).contains(end)));
    let (first, last, stride) = (first?, last?, stride.parse().ok()?);
    (first <= last && stride > 0).then(|| (first..=last).step_by(stride))
}
