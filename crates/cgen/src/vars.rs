//! What C must know of a function's variables: which are read.

use reknit_ir::{Block, End, Function, Inst, Op, Var};

/// Whether the instruction makes any code.
pub fn is_silent(inst: &Inst) -> bool {
    inst.op.is_silent() || matches!(inst.op, Op::Count(_) | Op::CountRest | Op::Weigh)
}

pub fn inst_reads(inst: &Inst) -> Vec<Var> {
    let mut vars = Vec::new();
    inst.clone().visit_vals(&mut |val| vars.extend(val.var()));
    vars
}

pub fn end_reads(block: &Block) -> Vec<Var> {
    let mut vars = Vec::new();
    block.end.clone().visit_vals(&mut |val| vars.extend(val.var()));
    vars
}

/// By variable, whether any code needs it. A compiler warns of one that is only written. `given` are read
/// anyway, and `reads` has the operands that the C for an instruction or for another end than a jump names.
pub fn needed(
    function: &Function,
    given: &[Var],
    inst_reads: impl Fn(&Inst) -> Vec<Var>,
    end_reads: impl Fn(&Block) -> Vec<Var>,
) -> Vec<bool> {
    let (mut sources, mut pending) = (vec![Vec::new(); function.kinds.len()], given.to_vec());
    for block in &function.blocks {
        for inst in block.code.iter().filter(|inst| !is_silent(inst)) {
            if inst.op.is_pure() { &mut sources[inst.results[0].0 as usize] } else { &mut pending }
                .extend(inst_reads(inst));
        }
        match &block.end {
            End::Jump(target, args) => {
                for (param, &arg) in function.blocks[*target].params.iter().zip(args) {
                    sources[param.0 as usize].extend(arg.var());
                }
            }
            end => pending.extend(end_reads(block).into_iter().chain(end.defines())),
        }
    }
    let mut is_needed = vec![false; sources.len()];
    while let Some(Var(index)) = pending.pop() {
        is_needed[index as usize] = true;
        pending.append(&mut sources[index as usize]);
    }
    is_needed
}
