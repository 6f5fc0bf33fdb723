//! Parallelism over time, in bounded memory: the longer the run, the more steps to each entry.

const MAX_STRETCHES: usize = 1024;

/// Consecutive steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stretch {
    pub steps: u64,
    pub interactions: u64,
    /// The most interactions in one step.
    pub widest: u64,
    /// The most pairs that were ready at one step.
    pub most_ready: u64,
}

impl Stretch {
    pub fn of_step(interactions: u64, ready: u64) -> Stretch {
        Stretch { steps: 1, interactions, widest: interactions, most_ready: ready }
    }

    pub fn mean(self) -> f64 {
        self.interactions as f64 / self.steps.max(1) as f64
    }

    fn joined(stretches: &[Stretch]) -> Stretch {
        stretches.iter().fold(Stretch::default(), |all, next| Stretch {
            steps: all.steps + next.steps,
            interactions: all.interactions + next.interactions,
            widest: all.widest.max(next.widest),
            most_ready: all.most_ready.max(next.most_ready),
        })
    }
}

/// Every stretch but the last is as long as the first.
#[derive(Clone, Debug, Default)]
pub struct Series(Vec<Stretch>);

impl Series {
    pub fn push(&mut self, step: Stretch) {
        match &mut self.0[..] {
            [first, .., last] if last.steps < first.steps => *last = Stretch::joined(&[*last, step]),
            full if full.len() == MAX_STRETCHES => {
                self.0 = self.at_most(MAX_STRETCHES / 2);
                self.0.push(step);
            }
            _ => self.0.push(step),
        }
    }

    pub fn total(&self) -> Stretch {
        Stretch::joined(&self.0)
    }

    pub fn at_most(&self, count: usize) -> Vec<Stretch> {
        self.0.chunks(self.0.len().div_ceil(count).max(1)).map(Stretch::joined).collect()
    }
}
