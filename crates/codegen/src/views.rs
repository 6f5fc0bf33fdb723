//! The arrays that a loop passes round. Their length and their block are found once, before the loop, and go round
//! with them. Only the runtime moves a block, and it then tells where to.

use cranelift_codegen::ir::{InstBuilder, Value};
use reknit_ir::{Access, End, Function, Op, Test, Val, Var, Word, array};

use crate::assembler::{Assembler, WORD};

/// The length and the block of a flat array, and perhaps the length again if it has no other owner. A length of 0
/// is always right, since it only sends each access to the runtime.
pub(crate) type View = Vec<Value>;

/// By variable, the number of words of its view; 0 if it has none. `loops` tells the blocks that lead back to the top.
pub(crate) fn sizes(function: &Function, loops: &[bool]) -> Vec<usize> {
    let (origins, params) = (origins(function), &function.blocks[0].params);
    let origin = |val: Val| origins[val.var()?.0 as usize];
    let repeated = || function.blocks.iter().zip(loops).filter(|block| *block.1).map(|block| block.0);
    let code = || repeated().flat_map(|block| &block.code);
    let adds_owners = code().any(|inst| matches!(inst.op, Op::Acquire | Op::Call(_) | Op::Copy));
    let mut sizes = vec![0; params.len()];
    for inst in code().filter(|inst| matches!(inst.op, Op::Element(_) | Op::Swap)) {
        let writes = matches!(inst.op, Op::Element(Access::Write) | Op::Swap);
        if let Some(param) = origin(inst.args[0]) {
            sizes[param] = sizes[param].max(2 + usize::from(writes && !adds_owners));
        }
    }
    for block in repeated() {
        let End::Jump(0, args) = &block.end else { continue };
        (0..args.len())
            .filter(|&param| origin(args[param]) != Some(param))
            .for_each(|param| sizes[param] = 0);
    }
    origins.iter().map(|origin| origin.map_or(0, |param| sizes[param])).collect()
}

/// The word that an end gives under a new name, if it leaves an array where it is.
pub(crate) fn renamed(end: &End) -> Option<(Val, Var)> {
    match end {
        End::Freeze(word, frozen, _) => Some((*word, *frozen)),
        // That arm takes an array as it is.
        End::Match(tests) if tests.arms.iter().any(|arm| arm.0 == Test::Plain) => {
            Some((tests.word, tests.settle.as_ref()?.word))
        }
        _ => None,
    }
}

/// By variable, the parameter that it is a later version of on every path.
fn origins(function: &Function) -> Vec<Option<usize>> {
    let (mut origins, mut is_reached) =
        (vec![None; function.kinds.len()], vec![false; function.blocks.len()]);
    let of = |origins: &[Option<usize>], val: Val| origins[val.var()?.0 as usize];
    for (index, param) in function.blocks[0].params.iter().enumerate() {
        origins[param.0 as usize] = Some(index);
    }
    for block in &function.blocks {
        let accesses = block.code.iter().filter(|inst| matches!(inst.op, Op::Element(_) | Op::Swap));
        let versions = accesses.filter_map(|inst| Some((inst.args[0], *inst.results.get(1)?)));
        for (old, new) in versions.chain(renamed(&block.end)) {
            origins[new.0 as usize] = of(&origins, old);
        }
        if let End::Jump(target @ 1.., args) = &block.end {
            let is_first = !std::mem::replace(&mut is_reached[*target], true);
            for (&Var(param), &arg) in function.blocks[*target].params.iter().zip(args) {
                let origin = of(&origins, arg);
                origins[param as usize] = origin.filter(|_| is_first || origins[param as usize] == origin);
            }
        }
    }
    origins
}

impl Assembler<'_> {
    /// The view of any word, of so many words.
    pub(crate) fn view(&mut self, word: Value, size: usize) -> View {
        if size == 0 {
            return Vec::new();
        }
        let (other, done) = (self.cold_block(0), self.block(size));
        let differs = self.lacks_bits(word, Word::TAG, crate::arrays::TAG);
        self.leave_if(differs, other, &[]);
        let cell = self.any_cell(word);
        let mut view = vec![self.flat_length(cell), self.load(cell, array::BLOCK * WORD)];
        if size > view.len() {
            let (obstacles, none) = (self.obstacles(cell), self.constant(0));
            view.push(self.builder.ins().select(obstacles, none, view[0]));
        }
        self.jump(done, &view);
        self.switch_to(other);
        let none = self.constant(0);
        self.jump(done, &vec![none; size]);
        self.switch_to(done)
    }
}
