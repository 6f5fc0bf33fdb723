//! Turns a chain of comparisons of one integer with constants into a [`Switch`]. Where its arms differ only in
//! the integers that they give, it becomes a look-up in a table, which needs no jump and little code.

use std::collections::BTreeMap;

use reknit_core::BinaryOp;

use super::simplify;
use crate::{Block, BlockId, Compare, End, Function, Inst, Kind, Op, Switch, Val};

/// Fewer comparisons are quicker one after another.
const LEAST_CASES: usize = 4;

pub(crate) fn run(function: &mut Function) {
    let (mut is_absorbed, mut has_changed) = (vec![false; function.blocks.len()], false);
    for id in 0..is_absorbed.len() {
        let Some((value, ..)) = comparison(&function.blocks[id].end).filter(|_| !is_absorbed[id]) else {
            continue;
        };
        let (mut cases, mut otherwise) = (BTreeMap::new(), id);
        while let Some((tested, constant, [yes, no])) = comparison(&function.blocks[otherwise].end)
            && tested == value
            && (otherwise == id || function.blocks[otherwise].code.is_empty())
        {
            cases.entry(constant).or_insert(yes);
            (is_absorbed[otherwise], otherwise) = (true, no);
        }
        if cases.len() >= LEAST_CASES {
            let switch = Switch { value, cases: cases.into_iter().collect(), otherwise };
            function.blocks[id].end = look_up(function, &switch).unwrap_or(End::Switch(Box::new(switch)));
            has_changed = true;
        }
    }
    if has_changed {
        simplify::run(function);
    }
}

fn comparison(end: &End) -> Option<(Val, i64, [BlockId; 2])> {
    match *end {
        End::Branch(Compare(BinaryOp::Eq, value, Val::Int(constant)), arms)
        | End::Branch(Compare(BinaryOp::Eq, Val::Int(constant), value), arms) => {
            Some((value, constant, arms))
        }
        _ => None,
    }
}

/// What a block passes on, if it ends with a jump or a return.
fn passed(end: &mut End) -> Option<&mut Vec<Val>> {
    if let End::Jump(_, vals) | End::Return(vals) = end { Some(vals) } else { None }
}

/// A test of the range and one arm with a table, if the cases have no gap and their arms are alike.
fn look_up(function: &mut Function, Switch { value, cases, otherwise }: &Switch) -> Option<End> {
    let (least, most) = (cases[0].0, cases[cases.len() - 1].0);
    (most.abs_diff(least) == cases.len() as u64 - 1).then_some(())?;
    let mut arms: Vec<Block> = cases.iter().map(|case| function.blocks[case.1].clone()).collect();
    let rows: Vec<Vec<Val>> =
        arms.iter_mut().map(|arm| passed(&mut arm.end).map(std::mem::take)).collect::<Option<_>>()?;
    arms.iter().all(|arm| *arm == arms[0]).then_some(())?;
    let mut arm = arms.swap_remove(0);
    for (position, &first) in rows[0].iter().enumerate() {
        let column = rows.iter().map(|row| row[position]);
        let val = if column.clone().all(|val| val == first) {
            first
        } else {
            let table = column.map(|val| if let Val::Int(entry) = val { Some(entry) } else { None });
            let (op, result) = (Op::LookUp(least, table.collect::<Option<_>>()?), function.var(Kind::Int));
            arm.code.push(Inst { results: vec![result], op, args: vec![*value], provenance: arm.provenance });
            Val::Var(result)
        };
        passed(&mut arm.end)?.push(val);
    }
    let [inside, below, above, rest, upper] = std::array::from_fn(|index| function.blocks.len() + index);
    // The old block is an arm of a test, and a join may not be one.
    let outside = [rest, rest, *otherwise].map(|target| Block::new(End::Jump(target, Vec::new())));
    let test = End::Branch(Compare(BinaryOp::Le, *value, Val::Int(most)), [inside, above]);
    function.blocks.extend([arm].into_iter().chain(outside).chain([Block::new(test)]));
    Some(End::Branch(Compare(BinaryOp::Ge, *value, Val::Int(least)), [upper, below]))
}
