//! Joins straight runs of blocks, drops what nothing reads, and puts the blocks in order: each after all
//! that lead to it, and a likely one before an unlikely one.

use rustc_hash::FxHashMap;

use crate::{Block, BlockId, End, Function, Inst, Op, Val, Var};

pub(crate) fn run(function: &mut Function) {
    order(function);
    skip_relays(function);
    order(function);
    straighten(function);
    order(function);
    drop_unread(function);
    function.blocks.iter_mut().for_each(sum_counts);
}

/// Reverse postorder, without the blocks that cannot be reached.
pub(super) fn order(function: &mut Function) {
    let (mut is_seen, mut postorder) = (vec![false; function.blocks.len()], Vec::new());
    let mut path = vec![(0, function.blocks[0].end.targets())];
    is_seen[0] = true;
    while let Some((block, targets)) = path.last_mut() {
        match targets.pop() {
            Some(next) if std::mem::replace(&mut is_seen[next], true) => {}
            Some(next) => path.push((next, function.blocks[next].end.targets())),
            None => {
                postorder.push(*block);
                path.pop();
            }
        }
    }
    let mut numbers = vec![0; function.blocks.len()];
    postorder.iter().rev().enumerate().for_each(|(number, &block)| numbers[block] = number);
    let mut old: Vec<Option<Block>> = std::mem::take(&mut function.blocks).into_iter().map(Some).collect();
    function.blocks.extend(postorder.into_iter().rev().filter_map(|block| old[block].take()));
    function.blocks.iter_mut().for_each(|block| block.end.retarget(|target| numbers[target]));
}

/// Lets each jump to a block that only jumps on go straight there. Joins are made two at a time, so the first of
/// many arms would else go through all of them.
fn skip_relays(function: &mut Function) {
    let mut reads = vec![0_u32; function.kinds.len()];
    for block in &mut function.blocks {
        block.visit_vals(&mut |val| val.var().into_iter().for_each(|var| reads[var.0 as usize] += 1));
    }
    let mut relays: FxHashMap<BlockId, (Vec<Var>, BlockId, Vec<Val>)> = FxHashMap::default();
    for (id, block) in function.blocks.iter_mut().enumerate().rev() {
        let End::Jump(target, args) = &mut block.end else { continue };
        let is_local = |param: &Var| {
            args.iter().filter(|arg| arg.var() == Some(*param)).count() == reads[param.0 as usize] as usize
        };
        let is_relay = *target != 0 && block.code.is_empty() && block.params.iter().all(is_local);
        if let Some((params, next, passed)) = relays.get(target) {
            let given = |val: &Val| {
                params.iter().position(|&param| Val::Var(param) == *val).map_or(*val, |at| args[at])
            };
            (*args, *target) = (passed.iter().map(given).collect(), *next);
        }
        if is_relay {
            relays.insert(id, (block.params.clone(), *target, args.clone()));
        }
    }
}

/// Follows each jump to a block that has no other way in.
fn straighten(function: &mut Function) {
    let (predecessors, mut names) = (function.predecessors(), FxHashMap::<Var, Val>::default());
    let is_private = |block: BlockId| block != 0 && predecessors[block].len() == 1;
    for id in 0..function.blocks.len() {
        while let End::Jump(target, args) = &function.blocks[id].end
            && is_private(*target)
        {
            let (target, args) = (*target, args.clone());
            let husk = Block::new(End::Return(Vec::new()));
            let next = std::mem::replace(&mut function.blocks[target], husk);
            names.extend(next.params.into_iter().zip(args));
            function.blocks[id].code.extend(next.code);
            function.blocks[id].end = next.end;
            function.blocks[id].provenance = next.provenance;
        }
    }
    let mut rename = |val: &mut Val| {
        while let Val::Var(var) = *val
            && let Some(&name) = names.get(&var)
        {
            *val = name;
        }
    };
    function.blocks.iter_mut().for_each(|block| block.visit_vals(&mut rename));
}

fn drop_unread(function: &mut Function) {
    let mut is_read = vec![false; function.kinds.len()];
    for block in function.blocks.iter_mut().rev() {
        block.end.visit_vals(&mut |val| note(&mut is_read, *val));
        for mut inst in std::mem::take(&mut block.code).into_iter().rev() {
            if !inst.op.is_pure() || inst.results.iter().any(|var| is_read[var.0 as usize]) {
                inst.visit_vals(&mut |val| note(&mut is_read, *val));
                block.code.push(inst);
            }
        }
        block.code.reverse();
    }
}

fn note(is_read: &mut [bool], val: Val) {
    if let Val::Var(var) = val {
        is_read[var.0 as usize] = true;
    }
}

/// Counts once before each call, and once at the end.
fn sum_counts(block: &mut Block) {
    let (mut sum, provenance) = (0, block.provenance);
    let count = |sum: u32| {
        (sum > 0).then(|| Inst { results: Vec::new(), op: Op::Count(sum), args: Vec::new(), provenance })
    };
    for inst in std::mem::take(&mut block.code) {
        match inst.op {
            Op::Count(more) => sum += more,
            Op::Call(_) => block.code.extend(count(std::mem::take(&mut sum)).into_iter().chain([inst])),
            _ => block.code.push(inst),
        }
    }
    block.code.extend(count(sum));
}
