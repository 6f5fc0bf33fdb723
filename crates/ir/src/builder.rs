//! A function that is being written.

use reknit_core::Symbol;

use crate::{
    Block, BlockId, Callee, Compare, End, Function, Inst, Kind, Op, Provenance, Provenances, Target, Val,
};

pub(crate) struct Builder {
    pub function: Function,
    /// Its blocks, and the instructions that make code.
    pub size: usize,
    /// That of all that is emitted next.
    pub provenance: Provenance,
    locals: u32,
}

impl Builder {
    /// A function whose first block has the parameters.
    pub fn new(callee: Callee, target: &Target, unshareable_leaves: &[Symbol]) -> Builder {
        let function = Function {
            callee,
            results: target.results(),
            blocks: Vec::new(),
            carrier: None,
            kinds: Vec::new(),
            hints: crate::Hints::default(),
            sources: Vec::new(),
            provenances: Provenances::default(),
            snapshots: Vec::new(),
            premises: Vec::new(),
            unshareable_leaves: unshareable_leaves.to_vec(),
            weighs: false,
        };
        let mut builder = Builder { function, size: 0, provenance: Provenance::default(), locals: 0 };
        let top = builder.block();
        target.params().into_iter().for_each(|kind| _ = builder.param(top, kind));
        builder
    }

    pub fn block(&mut self) -> BlockId {
        self.size += 1;
        self.function.blocks.push(Block::new(End::Return(Vec::new())));
        self.function.blocks.len() - 1
    }

    pub fn param(&mut self, block: BlockId, kind: Kind) -> Val {
        let var = self.function.var(kind);
        self.function.blocks[block].params.push(var);
        Val::Var(var)
    }

    pub fn end(&mut self, block: BlockId, end: End) {
        self.function.blocks[block].end = end;
        self.function.blocks[block].provenance = self.provenance;
    }

    /// Ends a block with a test. Returns where the code goes on if it holds, and if it does not.
    pub fn branch(&mut self, block: BlockId, compare: Compare) -> [BlockId; 2] {
        let arms = [self.block(), self.block()];
        self.end(block, End::Branch(compare, arms));
        arms
    }

    pub fn emit_many(&mut self, block: BlockId, op: Op, args: &[Val], kinds: &[Kind]) -> Vec<Val> {
        let results: Vec<_> = kinds.iter().map(|&kind| self.function.var(kind)).collect();
        let vals = results.iter().copied().map(Val::Var).collect();
        self.size += usize::from(!op.is_silent() && !matches!(op, Op::Count(_)));
        self.function.blocks[block].code.push(Inst {
            results,
            op,
            args: args.to_vec(),
            provenance: self.provenance,
        });
        vals
    }

    pub fn emit(&mut self, block: BlockId, op: Op, args: &[Val]) {
        self.emit_many(block, op, args, &[]);
    }

    /// Emits an instruction that has one result.
    pub fn define(&mut self, block: BlockId, op: Op, args: &[Val]) -> Val {
        let kind = op.gives().expect("the instruction says what it gives");
        self.emit_many(block, op, args, &[kind])[0]
    }

    /// A word of the function's own, for a call to fill.
    pub fn local(&mut self, block: BlockId) -> Val {
        self.locals += 1;
        self.define(block, Op::Local(self.locals - 1), &[])
    }
}
