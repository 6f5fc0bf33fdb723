//! Seeded, valid programs as source text, and the means to compare what two engines make of them.
//!
//! No program uses `rand`, `Merger` or an asymmetric rule of a symbol with itself, so each has one right
//! answer and one right count. Each statement stands on a line of its own.

mod arithmetic;
mod classic;
mod contracts;
mod dice;
mod disguise;
mod expressions;
mod literals;
mod numbers;
mod overrides;
mod primitives;
mod script;
mod sharing;
mod shorthand;
mod term;
mod transcript;
mod typed;
mod untyped;
mod weak;

pub use contracts::{NUMBERS, Subject};
use dice::Dice;
use reknit_front::Program;
pub use shorthand::Matched;
pub use transcript::{Event, Limit, Transcript};
pub use weak::check_weak;

/// The most interactions of one generated net.
const BUDGET: u64 = 40_000;
/// Each copy of an array takes one for each element.
const PRIMITIVES_BUDGET: u64 = 200_000;
const LONG_BUDGET: u64 = 1_500_000;

/// A kind of program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Functions over random data types, with every feature that real programs use.
    Typed,
    /// Random rules with arbitrary wiring: cycles, and no sense of input or output.
    Untyped,
    /// Well-known algorithms with random comparisons, expressions and compositions.
    Classic,
    /// Every operator near the edges of 63 bits. Many of its nets end in an error.
    Arithmetic,
    /// Trees, lists, tuples and closures that are copied, read, updated and dropped, with old versions kept.
    Sharing,
    /// Nested patterns, calls as terms, copies and closures. See [`Matched`].
    Shorthand,
    /// Floats, bits, arrays and texts, and tables of literal patterns.
    Primitives,
    /// Rules for `Dup`, `Eraser`, wildcards and built-in agents, which come while names hold shared data.
    Overrides,
}

impl Family {
    /// The family that a seed stands for, of those that use no standard module.
    pub fn of(seed: u64) -> Family {
        use Family::*;
        [Typed, Untyped, Typed, Classic, Shorthand, Untyped, Arithmetic, Sharing, Sharing]
            [(seed % 9) as usize]
    }

    /// A program of this family. It is valid, but it may do little, or never end.
    pub fn draft(self, seed: u64) -> String {
        let dice = &mut Dice::new(seed);
        let text = match self {
            Family::Typed => typed::program(dice),
            Family::Untyped => untyped::program(dice),
            Family::Classic => classic::program(dice, 1),
            Family::Arithmetic => arithmetic::program(dice),
            Family::Sharing => sharing::program(dice, 1),
            Family::Primitives => {
                return primitives::SUBJECTS[seed as usize % primitives::SUBJECTS.len()](dice);
            }
            Family::Overrides => return overrides::program(dice),
            Family::Shorthand => return Matched::roll(dice).source,
        };
        disguise::recased(&text, dice)
    }

    /// A draft is kept only if its nets that end well take this many interactions.
    pub fn least_work(self) -> u64 {
        match self {
            Family::Typed | Family::Classic | Family::Sharing | Family::Shorthand => 1000,
            Family::Primitives | Family::Overrides => 500,
            Family::Untyped => 150,
            Family::Arithmetic => 20,
        }
    }
}

/// A program that ends, with what the reference reducer makes of it.
#[derive(Clone)]
pub struct Case {
    /// The text.
    pub source: String,
    /// The text, checked.
    pub program: Program,
    /// The right answer.
    pub expected: Transcript,
}

impl Case {
    /// The case of a seed: the first of the seed's drafts that ends and does enough work.
    pub fn generate(seed: u64) -> Case {
        Case::generate_in(Family::of(seed), seed)
    }

    /// The same among all families, for the tests of engines: of three seeds in a row, the second is of
    /// [`Family::Primitives`] and the third of [`Family::Overrides`].
    pub fn generate_any(seed: u64) -> (Family, Case) {
        let family = [Family::of(seed / 3), Family::Primitives, Family::Overrides][(seed % 3) as usize];
        (family, Case::generate_in(family, seed / 3))
    }

    /// The same, in a family of one's choice.
    pub fn generate_in(family: Family, seed: u64) -> Case {
        let mut dice = Dice::new(seed);
        loop {
            let case = if family == Family::Primitives {
                // The subjects take turns, so that a few seeds reach them all.
                let subject = primitives::SUBJECTS[seed as usize % primitives::SUBJECTS.len()];
                Case::valid(&subject(&mut dice.fork()), PRIMITIVES_BUDGET)
            } else {
                Case::valid(&family.draft(dice.seed()), BUDGET)
            };
            if let Some(case) = case.filter(|case| case.expected.interactions() >= family.least_work()) {
                return case;
            }
        }
    }

    /// A classic program that runs long enough to be compiled and shared under an engine's default tuning.
    pub fn generate_long(seed: u64) -> Case {
        Case::long(seed, classic::program)
    }

    /// The same for [`Family::Sharing`]: many tasks read and update copies of one structure at once.
    pub fn generate_long_sharing(seed: u64) -> Case {
        Case::long(seed, sharing::program)
    }

    fn long(seed: u64, program: fn(&mut Dice, usize) -> String) -> Case {
        let mut dice = Dice::new(seed);
        loop {
            // The data of one draft doubles until it works enough, or too much.
            let draft = dice.fork();
            let scaled = |power: usize| {
                let dice = &mut draft.clone();
                Case::valid(&disguise::recased(&program(dice, 1 << power), dice), LONG_BUDGET)
            };
            let is_long = |case: &Case| case.expected.interactions() >= LONG_BUDGET / 4;
            if let Some(case) = (2..10).map_while(scaled).find(is_long) {
                return case;
            }
        }
    }

    fn valid(source: &str, budget: u64) -> Option<Case> {
        Case::within(source, budget).unwrap_or_else(|report| panic!("an invalid draft:\n{source}\n{report}"))
    }

    /// None if the reference reducer does not finish within its budget. The error is a static one.
    pub fn new(source: &str) -> Result<Option<Case>, String> {
        Case::within(source, LONG_BUDGET)
    }

    fn within(source: &str, budget: u64) -> Result<Option<Case>, String> {
        let program = reknit_front::compile(source)?;
        let expected = Transcript::within(&program, budget);
        Ok(expected.map(|expected| Case { source: source.into(), program, expected }))
    }

    /// Drops statements for as long as the case still `fails`.
    pub fn shrink(mut self, mut fails: impl FnMut(&Case) -> bool) -> Case {
        let mut run = self.source.lines().count() / 2;
        while run > 0 {
            let mut end = self.source.lines().count();
            while end > 0 {
                let start = end.saturating_sub(run);
                let mut lines: Vec<&str> = self.source.lines().collect();
                lines.drain(start..end);
                if let Some(smaller) = Case::new(&lines.join("\n")).ok().flatten().filter(&mut fails) {
                    self = smaller;
                }
                end = start;
            }
            run /= 2;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use reknit_core::{Options, Strategy};
    use reknit_reference::ReferenceEngine;

    use super::*;

    #[test]
    fn a_seed_always_gives_the_same_program() {
        assert_eq!(Case::generate(0).source, Case::generate(0).source);
        assert_ne!(Case::generate(0).source, Case::generate(7).source);
    }

    /// If this fails, a generated program is not confluent, and is no fair test of another engine.
    #[test]
    fn the_order_of_reduction_changes_no_answer() {
        for seed in 0..14 {
            let case = Case::generate(seed);
            for limit in [Limit::Exact, Limit::OneShort] {
                let options = Options { strategy: Strategy::Space, ..Options::default() };
                let verdict = case.expected.check(&case.program, &mut ReferenceEngine::new(options), limit);
                assert_eq!(verdict, Ok(()), "seed {seed}:\n{}", case.source);
            }
        }
    }

    #[test]
    fn the_programs_that_share_end_without_a_fault() {
        let cases = (0..12).map(|seed| Case::generate_in(Family::Sharing, seed));
        for case in cases.chain([Case::generate_long_sharing(0)]) {
            let ends_well = case.expected.events.iter().all(|event| matches!(event, Event::Reduced { .. }));
            assert!(ends_well, "{}\n{:?}", case.source, case.expected.events.last());
        }
    }

    /// A net that fails by mistake would free every name, and leave the later nets nothing to test.
    #[test]
    fn the_programs_with_modules_fail_only_where_they_mean_to() {
        for (seed, family) in (0..12).flat_map(|seed| [(seed, Family::Primitives), (seed, Family::Overrides)])
        {
            let Case { source, expected, .. } = Case::generate_in(family, seed);
            let may_fail = source.lines().last().is_some_and(|net| net.starts_with("_ ~"));
            let events = &expected.events[..expected.events.len() - usize::from(may_fail)];
            let failure = events.iter().find(|event| !matches!(event, Event::Reduced { .. }));
            assert_eq!(failure, None, "{source}");
        }
    }

    #[test]
    fn a_wrong_answer_or_count_is_noticed() {
        let case = |source: &str| Case::new(source).unwrap().unwrap();
        let right = case("f(r) >< Z => r ~ A(x, x, y, y); f(r) ~ Z;");
        for wrong in [
            "f(r) >< Z => r ~ A(x, y, x, y); f(r) ~ Z;",
            "f(r) >< Z => r ~ A(x, x, y, y), () ~ (); f(r) ~ Z;",
            "f(r) >< Z => r ~ A(x, x, y, y), 1 ~ 2; f(r) ~ Z;",
        ] {
            let engine = &mut ReferenceEngine::new(Options::default());
            assert!(right.expected.check(&case(wrong).program, engine, Limit::None).is_err(), "{wrong}");
        }
    }

    #[test]
    fn shrinking_keeps_only_what_the_failure_needs() {
        let case = Case::new("a ~ A;\nb ~ B;\n1 ~ 2;\nc ~ C;\nd ~ D;").unwrap().unwrap();
        let faults = |case: &Case| case.expected.events.iter().any(|event| matches!(event, Event::Fault(_)));
        assert_eq!(case.shrink(faults).source, "1 ~ 2;");
    }
}
