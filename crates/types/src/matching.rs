//! The rules of a function, or the arms of a `match`, as a tree of tests. It inspects ports in the order of a run, so a
//! branch without a rule is a term on which a run stops.

use reknit_core::{Span, Symbol};
use rustc_hash::FxHashMap;

use crate::graph::End;
use crate::head::Head;

/// What a pattern asks of the term in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// Nothing: the term is not even waited for.
    None,
    Agent(Symbol),
    Literal(i64),
    Int,
    /// `(number x)`, which leaves floats to a rule for `(float x)`.
    Number,
    Float,
    /// A plain name as a whole side, which takes integers only if another rule does.
    Agents,
    Anything,
}

pub struct Pattern {
    pub test: Test,
    /// Indexes among all patterns.
    pub fields: Vec<usize>,
    /// The end that gets the whole term.
    pub bind: Option<End>,
    pub span: Span,
}

/// What happens once a row has matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    /// The rule with this template.
    Rule(usize),
    /// This block of the template that holds the `match`.
    Block(usize),
    /// What the signature of a built-in or standard function says.
    Signature,
}

#[derive(Clone)]
pub struct Row {
    /// Ports with their patterns, the principal one first.
    pub patterns: Vec<(usize, usize)>,
    pub outcome: Outcome,
    /// A net may call the function before this rule is defined.
    pub is_late: bool,
    /// The fields of what the principal port meets are inspected before the other ports.
    pub is_data_first: bool,
}

/// What a test tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Head(Head),
    Literal(i64),
}

/// Positions are the ports, and then the fields of each term that has been taken apart on the way.
pub enum Decision {
    Inspect {
        position: usize,
        /// In the order of their keys.
        arms: Vec<(Key, usize)>,
        otherwise: usize,
        /// The first pattern that looks here.
        span: Span,
    },
    Matched {
        outcome: Outcome,
        binds: Vec<(usize, End)>,
        /// What happens instead, while a late rule is not yet defined.
        before: Option<usize>,
    },
    Fail,
}

/// The number of the one [`Decision::Fail`].
pub const FAIL: usize = 0;

/// A row that is still possible. Its next test is the last.
#[derive(Clone)]
struct Candidate {
    row: usize,
    tests: Vec<(usize, usize)>,
    binds: Vec<(usize, End)>,
}

impl Candidate {
    fn expect(
        &mut self,
        new: impl DoubleEndedIterator<Item = (usize, usize)>,
        at: usize,
        patterns: &[Pattern],
    ) {
        let mut tests = Vec::new();
        for (position, pattern) in new.rev() {
            self.binds.extend(patterns[pattern].bind.map(|end| (position, end)));
            tests.extend((patterns[pattern].test != Test::None).then_some((position, pattern)));
        }
        self.tests.splice(at..at, tests);
    }
}

pub struct Decisions {
    pub all: Vec<Decision>,
    /// The steps that building may still take.
    budget: usize,
}

impl Decisions {
    pub fn new(budget: usize) -> Decisions {
        Decisions { all: vec![Decision::Fail], budget }
    }

    /// The root of the tree for these rows, unless it is too large.
    pub fn build(&mut self, rows: &[Row], ports: usize, patterns: &[Pattern]) -> Option<usize> {
        let candidates = rows.iter().enumerate().map(|(row, Row { patterns: own, .. })| {
            let mut candidate = Candidate { row, tests: Vec::new(), binds: Vec::new() };
            candidate.expect(own.iter().copied(), 0, patterns);
            candidate
        });
        let mut pending = Vec::new();
        let root = self.reserve(candidates.collect(), ports, &mut pending);
        while let Some((id, mut candidates, positions)) = pending.pop() {
            self.all[id] = match candidates[0].tests.last() {
                Some(&(position, pattern)) => {
                    let (arms, rest) = self.split(candidates, position, positions, rows, patterns)?;
                    let arms = arms
                        .into_iter()
                        .map(|(key, fields, own)| (key, self.reserve(own, positions + fields, &mut pending)))
                        .collect();
                    let otherwise = self.reserve(rest, positions, &mut pending);
                    Decision::Inspect { position, arms, otherwise, span: patterns[pattern].span }
                }
                None => {
                    let Candidate { row, binds, .. } = candidates.remove(0);
                    let before = rows[row].is_late.then(|| self.reserve(candidates, positions, &mut pending));
                    Decision::Matched { outcome: rows[row].outcome, binds, before }
                }
            };
        }
        Some(root)
    }

    /// What a decision has cases for.
    pub fn heads(&self, decision: usize) -> Vec<Head> {
        let Decision::Inspect { arms, .. } = &self.all[decision] else { return Vec::new() };
        let head = |&(key, _): &(Key, usize)| if let Key::Head(head) = key { head } else { Head::Int };
        let mut heads: Vec<Head> = arms.iter().filter(|arm| arm.1 != FAIL).map(head).collect();
        heads.sort_unstable();
        heads.dedup();
        heads
    }

    fn reserve(&mut self, rows: Vec<Candidate>, positions: usize, pending: &mut Vec<Pending>) -> usize {
        if rows.is_empty() {
            return FAIL;
        }
        pending.push((self.all.len(), rows, positions));
        self.all.push(Decision::Fail);
        self.all.len() - 1
    }

    /// The rows that are left for each key with its number of fields, and for all other terms.
    fn split(
        &mut self,
        candidates: Vec<Candidate>,
        position: usize,
        positions: usize,
        rows: &[Row],
        patterns: &[Pattern],
    ) -> Option<(Vec<Arm>, Vec<Candidate>)> {
        let place = |candidate: &Candidate| candidate.tests.iter().rposition(|test| test.0 == position);
        let tested: Vec<(&Pattern, bool)> = (candidates.iter())
            .filter_map(|own| Some((&patterns[own.tests[place(own)?].1], rows[own.row].is_late)))
            .collect();
        let has = |wanted: fn(Test) -> bool| tested.iter().any(|(own, is_late)| !is_late && wanted(own.test));
        let has_floats = has(|test| test == Test::Float);
        let has_ints = has(|test| !matches!(test, Test::Agent(_) | Test::Agents));
        let mut keys: Vec<(Key, usize)> = Vec::new();
        for (pattern, _) in &tested {
            match pattern.test {
                Test::Agent(symbol) => keys.push((Key::Head(Head::Agent(symbol)), pattern.fields.len())),
                Test::Literal(number) => keys.push((Key::Literal(number), 0)),
                Test::Int => keys.push((Key::Head(Head::Int), 0)),
                Test::Number | Test::Float => {
                    keys.extend([Head::Int, Head::Float].map(|head| (Key::Head(head), 0)))
                }
                Test::Agents if !has_ints => keys.push((Key::Head(Head::Int), 0)),
                Test::Agents | Test::Anything | Test::None => {}
            }
        }
        keys.sort_unstable();
        keys.dedup();
        let numbers: FxHashMap<Key, usize> =
            keys.iter().zip(0..).map(|(key, number)| (key.0, number)).collect();
        let mut arms: Vec<Arm> = keys.into_iter().map(|(key, fields)| (key, fields, Vec::new())).collect();
        let mut rest = Vec::new();
        for mut candidate in candidates {
            let at = place(&candidate);
            let pattern = at.map(|at| &patterns[candidate.tests.remove(at).1]);
            if let Some((at, pattern)) = at.zip(pattern) {
                let row = &rows[candidate.row];
                let at = if position == row.patterns[0].0 && !row.is_data_first { 0 } else { at };
                candidate.expect(
                    pattern.fields.iter().enumerate().map(|(n, &own)| (positions + n, own)),
                    at,
                    patterns,
                );
            }
            let size = 1 + candidate.tests.len() + candidate.binds.len();
            let mut add = |list: &mut Vec<Candidate>| {
                let is_closed =
                    list.last().is_some_and(|last| last.tests.is_empty() && !rows[last.row].is_late);
                list.extend((!is_closed).then(|| candidate.clone()));
                self.budget = self.budget.checked_sub(size)?;
                Some(())
            };
            let test = pattern.map_or(Test::None, |pattern| pattern.test);
            let takes = |key: Key| match (test, key) {
                (Test::Agents, Key::Literal(_) | Key::Head(Head::Int)) => has_ints,
                (Test::Int | Test::Number | Test::Float, Key::Literal(_) | Key::Head(Head::Int)) => true,
                (Test::Number, Key::Head(Head::Float)) => !has_floats,
                (Test::Float, Key::Head(Head::Float)) => true,
                _ => matches!(test, Test::Agents | Test::Anything | Test::None),
            };
            match test {
                Test::Agent(symbol) => add(&mut arms[numbers[&Key::Head(Head::Agent(symbol))]].2)?,
                Test::Literal(number) => add(&mut arms[numbers[&Key::Literal(number)]].2)?,
                _ => arms.iter_mut().filter(|arm| takes(arm.0)).try_for_each(|arm| add(&mut arm.2))?,
            }
            if matches!(test, Test::Agents | Test::Anything | Test::None) {
                add(&mut rest)?;
            }
        }
        Some((arms, rest))
    }
}

type Pending = (usize, Vec<Candidate>, usize);
type Arm = (Key, usize, Vec<Candidate>);

/// The decision for a head, apart from those for literals.
pub fn arm(arms: &[(Key, usize)], head: Head) -> Option<usize> {
    let head = if head.is_number() && head != Head::Float { Head::Int } else { head };
    arms.binary_search_by_key(&Key::Head(head), |arm| arm.0).ok().map(|at| arms[at].1)
}

pub fn literals(arms: &[(Key, usize)]) -> &[(Key, usize)] {
    &arms[arms.partition_point(|arm| matches!(arm.0, Key::Head(_)))..]
}
