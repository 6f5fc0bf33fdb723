//! What C must know of a function's variables: which are addresses, and which are read.

use reknit_ir::{Arg, Block, End, Function, Inst, Op, Target, Val, Var};

/// Whether the instruction makes any code.
pub fn is_silent(inst: &Inst) -> bool {
    matches!(inst.op, Op::Keep(_) | Op::Count(_) | Op::Weigh)
}

/// By parameter, whether it is an address.
pub fn address_params(target: &Target) -> Vec<bool> {
    fn add(arg: &Arg, params: &mut Vec<bool>) {
        match arg {
            Arg::Known(_, ports) => ports.iter().for_each(|port| add(port, params)),
            Arg::Result(_) => {}
            arg => params.push(*arg == Arg::Place),
        }
    }
    let Target::Function(shape) = target else { return vec![false; target.params()] };
    let mut params = Vec::new();
    shape.ports.iter().for_each(|port| add(port, &mut params));
    params.resize(target.params(), true);
    params
}

/// By variable, whether it is an address.
pub fn addresses(function: &Function, target: &Target) -> Vec<bool> {
    let mut is_address = vec![false; function.vars as usize];
    let is_one =
        |is_address: &[bool], val: Val| matches!(val, Val::Var(Var(index)) if is_address[index as usize]);
    for (param, is_place) in function.blocks[0].params.iter().zip(address_params(target)) {
        is_address[param.0 as usize] = is_place;
    }
    for block in &function.blocks {
        for inst in &block.code {
            let gives_address = match inst.op {
                Op::Cell | Op::Offset(_) | Op::Local(_) | Op::Alloc(_) | Op::Element(_) => true,
                Op::Select(_) => is_one(&is_address, inst.args[2]),
                _ => false,
            };
            inst.results
                .iter()
                .rev()
                .take(1)
                .for_each(|result| is_address[result.0 as usize] = gives_address);
        }
        if let End::Jump(target @ 1.., args) = &block.end {
            for (param, &arg) in function.blocks[*target].params.iter().zip(args) {
                is_address[param.0 as usize] = is_one(&is_address, arg);
            }
        }
    }
    is_address
}

pub fn inst_reads(inst: &Inst) -> Vec<Var> {
    let mut vars = Vec::new();
    inst.clone().visit_vals(&mut |val| vars.extend(as_var(*val)));
    vars
}

pub fn end_reads(block: &Block) -> Vec<Var> {
    let mut vars = Vec::new();
    block.end.clone().visit_vals(&mut |val| vars.extend(as_var(*val)));
    vars
}

pub fn as_var(val: Val) -> Option<Var> {
    if let Val::Var(var) = val { Some(var) } else { None }
}

/// By variable, whether any code needs it. A compiler warns of one that is only written. `given` are read
/// anyway, and `reads` has the operands that the C for an instruction or for another end than a jump names.
pub fn needed(
    function: &Function,
    given: &[Var],
    inst_reads: impl Fn(&Inst) -> Vec<Var>,
    end_reads: impl Fn(&Block) -> Vec<Var>,
) -> Vec<bool> {
    let (mut sources, mut pending) = (vec![Vec::new(); function.vars as usize], given.to_vec());
    for block in &function.blocks {
        for inst in block.code.iter().filter(|inst| !is_silent(inst)) {
            if inst.op.is_pure() { &mut sources[inst.results[0].0 as usize] } else { &mut pending }
                .extend(inst_reads(inst));
        }
        match &block.end {
            End::Jump(target, args) => {
                for (param, &arg) in function.blocks[*target].params.iter().zip(args) {
                    sources[param.0 as usize].extend(as_var(arg));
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
