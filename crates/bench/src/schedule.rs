//! The order of the runs. A round takes each program in turn and runs its contenders one after another,
//! so that a drift in the machine's speed touches them alike.

use std::io;
use std::time::{Duration, Instant};

use crate::process::{self, TIMEOUT};
use crate::programs::Set;
use crate::row::{Contender, Row};

/// A form of Inpla that takes this many times as long as the other is not run again.
const CLEARLY_SLOWER: f64 = 1.15;

/// How often an entry runs in a round, counted from 0. The slow ones sit some rounds out.
fn turns(row: &Row, contender: Contender, round: usize, rounds: usize) -> usize {
    let takes_part = match (row.set, contender) {
        (Set::StartUp, _) => return 5,
        (Set::Large, Contender::Inpla(_)) => round == rounds - 1 && round > 2,
        (Set::Large, _) => round == 2.min(rounds - 1),
        (_, Contender::Counting) => round == 0,
        (_, Contender::ReuseOff) => round.is_multiple_of(3),
        (_, Contender::Inpla(_)) => {
            let has_lost = row.ratio(contender, row.inpla()).is_some_and(|ratio| ratio > CLEARLY_SLOWER);
            round == 0 || (matches!(round, 2 | 4) && !has_lost)
        }
        (_, Contender::InplaTwoThreads(form)) => round == 1 && form == row.best_form(),
        _ => true,
    };
    usize::from(takes_part)
}

/// A run that gave no answer, or a wrong one.
pub struct Failure {
    pub title: String,
    pub contender: Contender,
    /// The command, and what went wrong.
    pub message: String,
}

/// After the first round, starts no run that may end past the `budget`.
pub fn run(rows: &mut [Row], rounds: usize, budget: Duration) -> io::Result<Vec<Failure>> {
    let (started, mut failures) = (Instant::now(), Vec::new());
    for round in 0..rounds {
        for row in rows.iter_mut() {
            let mut has_run = false;
            // The first run after another program is often slower, so the contenders swap ends.
            let last = row.entries.len() - 1;
            for index in (0..=last).map(|index| if round.is_multiple_of(2) { index } else { last - index }) {
                for _ in 0..turns(row, row.entries[index].contender, round, rounds) {
                    let entry = &row.entries[index];
                    let needs =
                        entry.samples.last().map_or(TIMEOUT, |(_, run)| Duration::from_secs_f64(run.seconds));
                    if entry.has_dropped_out
                        || (round > 0 && started.elapsed() + needs.mul_f64(1.25) > budget)
                    {
                        break;
                    }
                    has_run = true;
                    failures.extend(run_entry(row, index, round)?);
                }
            }
            if has_run {
                eprintln!(
                    "{:4} s  round {} of {rounds}  {}",
                    started.elapsed().as_secs(),
                    round + 1,
                    row.title
                );
            }
        }
    }
    Ok(failures)
}

fn run_entry(row: &mut Row, index: usize, round: usize) -> io::Result<Option<Failure>> {
    let command = &row.entries[index].command;
    let text = command.join(" ".as_ref()).display().to_string();
    let run = process::run(command).map_err(|error| io::Error::other(format!("{text}: {error}")))?;
    let failure = match run.map(|run| row.record(index, round, &run)) {
        Some(Ok(())) => return Ok(None),
        Some(Err(why)) => Some(format!("{text}: {why}")),
        None if row.set == Set::Large => None,
        None => Some(format!("{text}: no answer in {} s", TIMEOUT.as_secs())),
    };
    row.entries[index].has_dropped_out = true;
    let contender = row.entries[index].contender;
    Ok(failure.map(|message| Failure { title: row.title.clone(), contender, message }))
}
