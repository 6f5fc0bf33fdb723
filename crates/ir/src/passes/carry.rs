//! A loop that passes a list on unchanged would write each cell's address over itself. If instead the
//! output is made to hold the partner on entry, and each turn leaves it so, the loop only reads. That
//! keeps cache lines clean, and lets two workers walk cells that share a line.

use rustc_hash::FxHashMap;

use crate::{End, Function, Op, Val, Var};

/// Chooses [`Function::carrier`], and drops the stores that it makes needless.
pub(crate) fn run(function: &mut Function) {
    let params = function.blocks[0].params.clone();
    let Some(End::Match(tests)) = function.blocks.get(1).map(|block| &block.end) else { return };
    let Some(partner) = tests
        .settle
        .as_ref()
        .filter(|_| Some(tests.word) == params.first().copied().map(Val::Var))
        .map(|settle| settle.word)
    else {
        return;
    };
    let (mut loaded, mut offsets) = (FxHashMap::default(), FxHashMap::default());
    for inst in function.blocks.iter().flat_map(|block| &block.code) {
        match inst.op {
            Op::Load(offset) => loaded.insert(Val::Var(inst.results[0]), (inst.args[0], offset)),
            Op::Offset(offset) => offsets.insert(Val::Var(inst.results[0]), (inst.args[0], offset)),
            _ => None,
        };
    }
    let turns = function
        .blocks
        .iter()
        .filter_map(|block| if let End::Jump(0, args) = &block.end { Some(args.clone()) } else { None });
    let turns: Vec<Vec<Val>> = turns.collect();
    // Such a place is still to be filled, so nothing has written it since the partner was read from it.
    let carries = |&param: &usize| {
        turns
            .iter()
            .all(|args| loaded.get(&args[0]) == Some(offsets.get(&args[param]).unwrap_or(&(args[param], 0))))
    };
    if let Some(param) = (1..params.len()).filter(|_| !turns.is_empty()).find(carries)
        && keep(function, params[param], partner)
    {
        function.carrier = Some(param);
        if let End::Match(tests) = &mut function.blocks[1].end {
            tests.settle.iter_mut().for_each(|settle| settle.home = Some((Val::Var(params[param]), 0)));
        }
    }
}

/// Returns whether there was a store of the partner in the place, which shows that it is an output.
fn keep(function: &mut Function, place: Var, partner: Var) -> bool {
    let code = function.blocks.iter_mut().flat_map(|block| &mut block.code);
    let stores =
        code.filter(|inst| inst.op == Op::Store(0) && inst.args == [Val::Var(place), Val::Var(partner)]);
    stores.map(|inst| inst.op = Op::Keep(0)).count() > 0
}
