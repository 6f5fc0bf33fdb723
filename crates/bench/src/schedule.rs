//! The order of the runs. A round takes each program in turn and runs its contenders one after another,
//! so that a drift in the machine's speed touches them alike.

use std::io;
use std::time::{Duration, Instant};

use crate::group::Group;
use crate::process::{self, Caps};
use crate::row::{Contender, Dropped, Entry, Row};

/// A form of Inpla that takes this many times as long as the other is not run again.
const CLEARLY_SLOWER: f64 = 1.15;

/// How much is run.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Schedule {
    /// The most runs of each contender
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    pub rounds: u8,
    /// Let no contender sit out a round, however slow it is
    #[arg(long)]
    pub every_round: bool,
    /// After the first round, start no run that may end later than this
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub minutes: u16,
    #[command(flatten)]
    pub caps: Caps,
}

/// A run that failed, or gave a wrong answer.
pub struct Failure {
    pub title: String,
    pub contender: Contender,
    /// The command, and what went wrong.
    pub message: String,
}

impl Schedule {
    /// How often an entry runs in a round, counted from 0.
    pub fn turns(&self, row: &Row, entry: &Entry, round: usize) -> usize {
        let contender = entry.contender;
        let takes_part = match contender {
            _ if matches!(row.group, Group::StartUp | Group::Editor) => return 5,
            Contender::Counting | Contender::CountingReuseOff => round == 0,
            Contender::InplaTwoThreads(form) => round == 1 && form == row.best_form(),
            Contender::Inpla(_)
                if row.ratio(contender, row.inpla()).is_some_and(|ratio| ratio > CLEARLY_SLOWER) =>
            {
                false
            }
            _ if self.every_round => true,
            Contender::ReuseOff | Contender::Manual if !row.has(Contender::CountingReuseOff) => {
                round.is_multiple_of(4)
            }
            // About a second for each round. With powers of two, a slow one meets each faster one in all its rounds.
            _ => round.is_multiple_of((entry.last_seconds().ceil() as usize).next_power_of_two()),
        };
        usize::from(takes_part)
    }

    pub fn run(&self, rows: &mut [Row]) -> io::Result<Vec<Failure>> {
        let (started, mut failures) = (Instant::now(), Vec::new());
        let budget = Duration::from_mins(self.minutes.into());
        for round in 0..usize::from(self.rounds) {
            for row in rows.iter_mut() {
                let mut has_run = false;
                // The first run after another program is often slower, so the contenders swap ends.
                let last = row.entries.len() - 1;
                for index in
                    (0..=last).map(|index| if round.is_multiple_of(2) { index } else { last - index })
                {
                    for _ in 0..self.turns(row, &row.entries[index], round) {
                        let entry = &row.entries[index];
                        let ends = started.elapsed() + Duration::from_secs_f64(entry.last_seconds() * 1.25);
                        if entry.dropped.is_some() || (round > 0 && ends > budget) {
                            break;
                        }
                        has_run = true;
                        failures.extend(self.run_entry(row, index, round)?);
                    }
                }
                if has_run {
                    let seconds = started.elapsed().as_secs();
                    eprintln!("{seconds:4} s  round {} of {}  {}", round + 1, self.rounds, row.title);
                }
            }
        }
        Ok(failures)
    }

    fn run_entry(&self, row: &mut Row, index: usize, round: usize) -> io::Result<Option<Failure>> {
        let Entry { command, contender, .. } = &row.entries[index];
        let (text, contender) = (command.join(" ".as_ref()).display().to_string(), *contender);
        let start = if contender == Contender::TwoProcesses { process::run_twice } else { process::run };
        let run = start(command, &row.setting, self.caps)
            .map_err(|error| io::Error::other(format!("{text}: {error}")))?;
        let (dropped, why) = match run.map(|run| row.record(index, round, &run)) {
            Ok(Ok(())) => return Ok(None),
            Ok(Err(why)) => (Dropped::Failed, Some(why)),
            Err(passed) => (Dropped::Passed(passed), None),
        };
        row.entries[index].dropped = Some(dropped);
        Ok(why.map(|why| Failure { title: row.title.clone(), contender, message: format!("{text}: {why}") }))
    }
}
