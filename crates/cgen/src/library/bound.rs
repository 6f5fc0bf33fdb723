//! The bytes that a call needs. `docs/c-internals.md` has the argument.
//!
//! A free cell only serves another of its size, so the buffer needs the sum over the sizes of the most cells that
//! are live at once. The prover bounds each of those, with wires among the cells of one word, and tasks among
//! those of three.

use std::collections::{BTreeMap, BTreeSet};

use reknit_analysis::inplace::Footprint;
use reknit_core::Symbol;

use super::entry::Entry;
use super::frames::Frames;
use crate::compile::Code;
use crate::unit::{RECORD_WORDS, Runtime, Unit};

pub const WORD_BYTES: u128 = 8;
/// Cells are counted in halves, since each end of a wire that is held stands for up to one and a half.
const CELL: u64 = 2;
const END: u64 = 3;
/// A float is no node, so one is counted for each end that is held.
const FLOAT_WORDS: usize = 2;
/// The machine's fields that are no arrays, and those that it has for tasks.
const FIXED_FIELDS: usize = 6;
const TASK_FIELDS: usize = 3;

/// A linear bound.
#[derive(Default)]
pub struct Bytes {
    pub fixed: u128,
    /// For each function that may be on the C stack, if their number is the header's to choose.
    pub per_frame: u128,
    /// For each node of the input.
    pub per_node: BTreeMap<Symbol, u128>,
    /// The symbols among those that inputs are expected to have.
    pub inspected: BTreeSet<Symbol>,
    /// If floats are counted apart: how many there may be beside those on the ports of nodes, once and for each frame.
    pub floats: Option<[u128; 2]>,
    /// Whether an input may hold arrays.
    pub has_arrays: bool,
    /// What must hold of the call.
    pub conditions: Vec<&'static str>,
}

/// The words of the cells of one size.
#[derive(Default)]
struct Words {
    fixed: u128,
    per_node: BTreeMap<Symbol, u128>,
}

pub fn state_words(unit: &Unit) -> usize {
    let tasks = if unit.runtime == Runtime::Direct { 0 } else { TASK_FIELDS };
    FIXED_FIELDS + tasks + unit.results + unit.registers + unit.widest + 1
}

struct Sizer<'a> {
    code: &'a Code<'a>,
    has_tasks: bool,
    has_floats: bool,
    alphabet: &'a [Symbol],
}

impl Bytes {
    /// The error says why there is no bound.
    pub fn of(
        code: &Code,
        unit: &Unit,
        entries: &[Entry],
        alphabet: &[Symbol],
        frames: &Frames,
    ) -> Result<Bytes, String> {
        let (sizer, symbols) = (
            Sizer { code, has_tasks: frames.depth.is_none(), has_floats: unit.has_floats, alphabet },
            &code.book.symbols,
        );
        let sizes: BTreeSet<usize> =
            symbols.iter().map(|symbol| symbols.arity(symbol)).chain([1, RECORD_WORDS]).collect();
        // The buffer may start anywhere.
        let mut bytes = Bytes { fixed: WORD_BYTES * (state_words(unit) as u128 + 1), ..Bytes::default() };
        for size in sizes.into_iter().filter(|size| (1..=unit.widest).contains(size)) {
            let mut most = Words::default();
            for entry in entries {
                let words =
                    entry.footprint.as_ref().and_then(|footprint| sizer.words(entry, footprint, size));
                let Words { fixed, per_node } = words.ok_or_else(|| entry.excuse.clone())?;
                most.fixed = most.fixed.max(fixed);
                for (symbol, words) in per_node {
                    most.per_node.entry(symbol).and_modify(|most| *most = words.max(*most)).or_insert(words);
                }
            }
            bytes.fixed += WORD_BYTES * most.fixed;
            most.per_node
                .into_iter()
                .for_each(|(symbol, words)| *bytes.per_node.entry(symbol).or_default() += WORD_BYTES * words);
        }
        let spare: usize = frames.cells.iter().map(|(size, count)| size * count).sum();
        match frames.depth {
            Some(depth) => bytes.fixed += WORD_BYTES * (depth * spare) as u128,
            None => {
                let floats = if unit.has_floats { FLOAT_WORDS } else { 0 };
                let held = |ends: usize| {
                    (END as u128 * ends as u128).div_ceil(CELL.into()) + (floats * ends) as u128
                };
                bytes.per_frame = WORD_BYTES * (spare as u128 + held(frames.words));
                // A recipe holds words too, and a call on the last level still gets its frame.
                bytes.fixed += WORD_BYTES * held(2 * unit.registers) + bytes.per_frame;
            }
        }
        let inspected = entries.iter().flat_map(|entry| &entry.footprint).flat_map(Footprint::inspected);
        bytes.inspected = inspected.filter(|symbol| bytes.per_node.contains_key(symbol)).collect();
        Ok(bytes)
    }
}

impl Sizer<'_> {
    fn words(&self, entry: &Entry, footprint: &Footprint, size: usize) -> Option<Words> {
        let (book, actors) = (self.code.book, footprint.actors());
        let halves = |symbol: Symbol| {
            let is_erased_at_once = symbol == Symbol::ERASER && !book.has_own_rules(symbol);
            let is_task =
                !is_erased_at_once && (actors.contains(&symbol) || self.code.library.flow.keeps_turn(symbol));
            let (arity, tasks) = (book.symbols.arity(symbol), u64::from(is_task));
            let others = match size {
                1 if self.has_tasks => END * (arity as u64 + tasks),
                FLOAT_WORDS if self.has_floats => CELL * (arity as u64 + tasks),
                RECORD_WORDS if self.has_tasks => CELL * tasks,
                _ => 0,
            };
            CELL * u64::from(arity == size) + others
        };
        let bound = footprint.extra(halves)?;
        let scale = u128::from(bound.denominator);
        let weight = |symbol: Symbol| {
            let amounts =
                bound.terms().into_iter().filter(|term| term.symbol == symbol).map(|term| term.amount);
            u128::from(halves(symbol)) * scale + u128::from(amounts.max().unwrap_or(0))
        };
        let words = |weight: u128| (size as u128 * weight).div_ceil(u128::from(CELL) * scale);
        // A tree has one leaf, and one more for each port of a node but its first. So nobody need count them.
        let (leaves, nodes): (Vec<Symbol>, Vec<Symbol>) =
            self.alphabet.iter().partition(|&&symbol| book.symbols.arity(symbol) == 0);
        let leaf = leaves.into_iter().map(weight).max().unwrap_or(0);
        let per_node = nodes
            .into_iter()
            .map(|symbol| (symbol, words(weight(symbol) + (book.symbols.arity(symbol) as u128 - 1) * leaf)));
        let outputs = entry.call.outputs.iter().filter(|&&is_output| is_output).count() as u128;
        let inputs = 1 + entry.call.outputs.len() as u128 - outputs;
        let output_wires = match size {
            1 => outputs * u128::from(if self.has_tasks { END } else { CELL }),
            FLOAT_WORDS if self.has_floats => outputs * u128::from(CELL),
            _ => 0,
        };
        let start = (u128::from(halves(entry.call.function)) + output_wires) * scale + inputs * leaf;
        Some(Words { fixed: words(start + u128::from(bound.constant)), per_node: per_node.collect() })
    }
}
