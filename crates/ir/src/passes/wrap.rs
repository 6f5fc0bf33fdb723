//! Under `--overflow wrap`, replaces checked arithmetic with the formulas of `bits`.

use reknit_core::BinaryOp;
use reknit_core::primitive::Formula;

use crate::{Applied, Function, Inst, Kind, Op, Site, Val};

fn wrapping(name: &str, site: &Site) -> Op {
    Op::Formula(Applied { formula: Formula::named(name), on_floats: false, site: site.clone() })
}

pub(crate) fn run(function: &mut Function) {
    for id in 0..function.blocks.len() {
        for Inst { results, op, args, provenance } in std::mem::take(&mut function.blocks[id].code) {
            let mut define = |op: Op, args: &[Val]| {
                let result = function.var(Kind::Int);
                function.blocks[id].code.push(Inst {
                    results: vec![result],
                    op,
                    args: args.to_vec(),
                    provenance,
                });
                Val::Var(result)
            };
            let (op, args) = match (&op, &args[..]) {
                (Op::Arithmetic(BinaryOp::Add, site), _) => (wrapping("wrapAdd", site), args),
                (Op::Arithmetic(BinaryOp::Sub, site), _) => (wrapping("wrapSub", site), args),
                (Op::Arithmetic(BinaryOp::Mul, site), _) => (wrapping("wrapMul", site), args),
                // Only a division by -1 can overflow, and that is a negation.
                (Op::Arithmetic(BinaryOp::Div, site), &[a, b @ (Val::Var(_) | Val::Int(-1))]) => {
                    let negated = define(wrapping("wrapSub", site), &[Val::Int(0), a]);
                    let operands = [(negated, a), (Val::Int(1), b)]
                        .map(|(yes, no)| define(Op::Select(BinaryOp::Eq), &[b, Val::Int(-1), yes, no]));
                    (op, operands.to_vec())
                }
                (Op::Formula(Applied { formula, on_floats: false, site }), &[a]) if formula.name == "abs" => {
                    let negated = define(wrapping("wrapSub", site), &[Val::Int(0), a]);
                    (Op::Select(BinaryOp::Lt), vec![a, Val::Int(0), negated, a])
                }
                _ => (op, args),
            };
            function.blocks[id].code.push(Inst { results, op, args, provenance });
        }
    }
}
