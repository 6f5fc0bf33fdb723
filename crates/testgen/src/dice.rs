//! Random choices.

use reknit_core::Rng;

#[derive(Clone)]
pub struct Dice(Rng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(Rng::new(seed))
    }

    pub fn seed(&mut self) -> u64 {
        self.0.bits()
    }

    /// Dice whose use does not disturb these.
    pub fn fork(&mut self) -> Dice {
        Dice::new(self.seed())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound as i64) as usize
    }

    /// Both bounds are included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn pick_from<T>(&mut self, items: impl Iterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.collect();
        let index = self.below(items.len());
        (index < items.len()).then(|| items.swap_remove(index))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
