//! What the functions on the C stack can hold, beyond the net that the proof speaks of.

use std::collections::BTreeMap;

use reknit_ir::{Function, Kind, Op, Val, Var};
use rustc_hash::FxHashSet;

use crate::compile::Code;
use crate::unit::{Runtime, Unit};
use crate::vars::{end_reads, inst_reads};

/// What the C stack holds however deep the calls are: the call from C, a `jmp_buf`, and the deepest helper.
const BASE_BYTES: usize = 1024;
/// What a frame holds besides its variables, with the runtime's frames between it and the next.
const DIRECT_FRAME_BYTES: usize = 320;
const GENERAL_FRAME_BYTES: usize = 640;
const WORD_BYTES: usize = 8;

/// The most of any one function.
#[derive(Default)]
pub struct Frames {
    /// How many there can be. None if only the header's limit says so.
    pub depth: Option<usize>,
    /// By size, the cells that it has while something is allocated. They may be spare.
    pub cells: BTreeMap<usize, usize>,
    /// Its live variables then, each of which may be the end of a wire.
    pub words: usize,
    /// An estimate of its C stack that leaves room for any level of optimisation, and of the rest.
    pub frame_bytes: usize,
    pub base_bytes: usize,
}

impl Frames {
    pub fn of(code: &Code, unit: &Unit, depth: Option<usize>) -> Frames {
        let mut frames =
            Frames { depth, base_bytes: BASE_BYTES + 3 * WORD_BYTES * unit.widest, ..Frames::default() };
        code.functions.iter().for_each(|function| frames.add(function));
        let vars = code.functions.iter().map(|function| function.kinds.len()).max().unwrap_or(0);
        let overhead = if unit.runtime == Runtime::Direct { DIRECT_FRAME_BYTES } else { GENERAL_FRAME_BYTES };
        Frames { frame_bytes: overhead + WORD_BYTES * (vars + unit.registers), ..frames }
    }

    fn add(&mut self, function: &Function) {
        let mut live_in = vec![FxHashSet::<Var>::default(); function.blocks.len()];
        for (id, block) in function.blocks.iter().enumerate().rev() {
            let mut live: FxHashSet<Var> =
                block.end.targets().into_iter().flat_map(|next| &live_in[next]).copied().collect();
            block.end.defines().iter().for_each(|var| _ = live.remove(var));
            live.extend(end_reads(block));
            for inst in block.code.iter().rev() {
                if matches!(
                    inst.op,
                    Op::Call(_) | Op::Alloc(_) | Op::Wire | Op::Copy | Op::CopyAt | Op::Wait | Op::Box
                ) {
                    self.note(&live, function);
                }
                inst.results.iter().for_each(|var| _ = live.remove(var));
                live.extend(inst_reads(inst));
            }
            block.params.iter().for_each(|var| _ = live.remove(var));
            live_in[id] = live;
        }
        self.words = self.words.max(function.results);
    }

    fn note(&mut self, live: &FxHashSet<Var>, function: &Function) {
        let mut cells: BTreeMap<usize, usize> = BTreeMap::new();
        for &var in live {
            if let Kind::Cell(words) = function.kind(Val::Var(var)) {
                *cells.entry(words as usize).or_default() += 1;
            }
        }
        for (size, count) in cells {
            self.cells.entry(size).and_modify(|most| *most = count.max(*most)).or_insert(count);
        }
        self.words = self.words.max(live.len() + function.results);
    }
}
