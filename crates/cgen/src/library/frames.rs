//! What the functions on the C stack can hold, beyond the net that the proof speaks of.

use std::collections::{BTreeMap, BTreeSet};

use reknit_core::Symbol;
use reknit_ir::{End, Function, Op, Target, Test, Val, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::Code;
use crate::unit::{Runtime, Unit};
use crate::vars::{addresses, as_var, end_reads, inst_reads};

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

/// The sizes of the cells that a variable may be the address of.
type Sizes = FxHashMap<Var, BTreeSet<usize>>;

impl Frames {
    pub fn of(code: &Code, unit: &Unit, depth: Option<usize>) -> Frames {
        let mut frames =
            Frames { depth, base_bytes: BASE_BYTES + 3 * WORD_BYTES * unit.widest, ..Frames::default() };
        code.functions.iter().for_each(|function| frames.add(code, function));
        let vars = code.functions.iter().map(|function| function.vars as usize).max().unwrap_or(0);
        let overhead = if unit.runtime == Runtime::Direct { DIRECT_FRAME_BYTES } else { GENERAL_FRAME_BYTES };
        Frames { frame_bytes: overhead + WORD_BYTES * (vars + unit.registers), ..frames }
    }

    fn add(&mut self, code: &Code, function: &Function) {
        let (sizes, mut live_in) =
            (cell_sizes(code, function), vec![FxHashSet::<Var>::default(); function.blocks.len()]);
        for (id, block) in function.blocks.iter().enumerate().rev() {
            let mut live: FxHashSet<Var> =
                block.end.targets().into_iter().flat_map(|next| &live_in[next]).copied().collect();
            block.end.defines().iter().for_each(|var| _ = live.remove(var));
            live.extend(end_reads(block));
            for inst in block.code.iter().rev() {
                if matches!(inst.op, Op::Call(_) | Op::Alloc(_) | Op::Wire | Op::Copy | Op::Wait) {
                    self.note(&live, &sizes, function.results);
                }
                inst.results.iter().for_each(|var| _ = live.remove(var));
                live.extend(inst_reads(inst));
            }
            block.params.iter().for_each(|var| _ = live.remove(var));
            live_in[id] = live;
        }
        self.words = self.words.max(function.results);
    }

    fn note(&mut self, live: &FxHashSet<Var>, sizes: &Sizes, results: usize) {
        let mut cells: BTreeMap<usize, usize> = BTreeMap::new();
        live.iter()
            .filter_map(|var| sizes.get(var))
            .flatten()
            .for_each(|&size| *cells.entry(size).or_default() += 1);
        for (size, count) in cells {
            self.cells.entry(size).and_modify(|most| *most = count.max(*most)).or_insert(count);
        }
        self.words = self.words.max(live.len() + results);
    }
}

fn cell_sizes(code: &Code, function: &Function) -> Sizes {
    let (target, symbols) = (code.library.target(function.callee), &code.book.symbols);
    let (params, is_address, mut sizes) =
        (&function.blocks[0].params, addresses(function, target), Sizes::default());
    // By block, a word that is known to be an agent of a symbol.
    let mut tested: FxHashMap<(usize, Val), Symbol> = FxHashMap::default();
    if let Target::Function(shape) = &**target {
        sizes.extend(
            params
                .iter()
                .rev()
                .zip(shape.cells.iter().rev())
                .map(|(&var, &size)| (var, [size as usize].into())),
        );
    }
    for (id, block) in function.blocks.iter().enumerate() {
        for inst in &block.code {
            let of = |val: Val| as_var(val).and_then(|var| sizes.get(&var)).into_iter().flatten().copied();
            let found: BTreeSet<usize> = match (&inst.op, &**target) {
                (Op::Alloc(size), _) => [*size as usize].into(),
                (Op::Cell, Target::Entry(symbol)) if inst.args[0] == Val::Var(params[1]) => {
                    [symbols.arity(*symbol)].into()
                }
                (Op::Cell, _) => match tested.get(&(id, inst.args[0])) {
                    Some(&symbol) => [symbols.arity(symbol)].into(),
                    None => {
                        symbols.iter().map(|symbol| symbols.arity(symbol)).filter(|&size| size > 0).collect()
                    }
                },
                (Op::Select(_), _) => of(inst.args[2]).chain(of(inst.args[3])).collect(),
                _ => continue,
            };
            sizes.insert(inst.results[0], found);
        }
        match &block.end {
            End::Match(tests) => {
                let word = tests.settle.as_ref().map_or(tests.word, |settle| Val::Var(settle.word));
                let arms = tests.arms.iter();
                tested.extend(arms.filter_map(|&(test, arm)| {
                    if let Test::Is(symbol) = test { Some(((arm, word), symbol)) } else { None }
                }));
            }
            End::Jump(next @ 1.., args) => {
                for (param, arg) in function.blocks[*next]
                    .params
                    .iter()
                    .zip(args)
                    .filter(|(param, _)| is_address[param.0 as usize])
                {
                    let found = as_var(*arg).and_then(|var| sizes.get(&var)).cloned().unwrap_or_default();
                    sizes.entry(*param).or_default().extend(found);
                }
            }
            _ => {}
        }
    }
    sizes
}
