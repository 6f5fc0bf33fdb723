//! Checks what back ends rely on, without trusting the passes.
//!
//! Every block comes after all that lead to it, but for the first. So one sweep finds each block's
//! dominator, and a variable is usable just where its definition dominates. Each jump, call and return
//! passes as many words as are taken, and a block that a test leads to has no other way in.

use crate::{BlockId, End, Function, Library, Op, Operand, Val, Var};

struct Verifier {
    /// By block, the nearest one that every way to it passes.
    dominators: Vec<BlockId>,
    /// By variable, the block that defines it.
    homes: Vec<Option<BlockId>>,
}

fn demand(holds: bool, flaw: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(flaw()) }
}

impl Verifier {
    fn common_dominator(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            (a, b) = (a.min(b), self.dominators[a.max(b)]);
        }
        a
    }

    fn define(&mut self, var: Var, block: BlockId) -> Result<(), String> {
        demand(self.homes[var.0 as usize].replace(block).is_none(), || format!("v{} is defined twice", var.0))
    }

    fn read(&self, vals: &[Val], block: BlockId) -> Result<(), String> {
        vals.iter().try_for_each(|&val| {
            let Val::Var(Var(index)) = val else { return Ok(()) };
            let is_usable =
                self.homes[index as usize].is_some_and(|home| self.common_dominator(home, block) == home);
            demand(is_usable, || format!("v{index} is not defined in b{block}"))
        })
    }
}

pub(crate) fn verify(function: &Function, library: &Library) -> Result<(), String> {
    let mut verifier = Verifier { dominators: Vec::new(), homes: vec![None; function.vars as usize] };
    let own = library.target(function.callee);
    demand(function.blocks[0].params.len() == own.params(), || "the parameters are not the shape's".into())?;
    for ((id, block), sources) in function.blocks.iter().enumerate().zip(function.predecessors()) {
        demand(id == 0 || sources.iter().all(|&source| source < id), || format!("b{id} is out of order"))?;
        let jumps = |&source: &BlockId| id == 0 || matches!(function.blocks[source].end, End::Jump(..));
        demand(sources.len() == 1 || sources.iter().all(jumps), || {
            format!("a test leads to the join b{id}")
        })?;
        let sources = sources.into_iter().filter(|_| id > 0);
        verifier.dominators.push(sources.reduce(|a, b| verifier.common_dominator(a, b)).unwrap_or(0));
        block.params.iter().try_for_each(|&param| verifier.define(param, id))?;
        for inst in &block.code {
            let mut vals = Vec::new();
            inst.clone().visit_vals(&mut |val| vals.push(*val));
            verifier.read(&vals, id)?;
            inst.results.iter().try_for_each(|&result| verifier.define(result, id))?;
            if let Op::Call(callee) = inst.op {
                let callee = library.target(callee);
                let fits = (inst.args.len(), inst.results.len()) == (callee.params(), callee.results());
                demand(fits, || format!("a call in b{id} does not fit its callee"))?;
            }
        }
        let mut vals = Vec::new();
        block.end.clone().visit_vals(&mut |val| vals.push(*val));
        verifier.read(&vals, id)?;
        block.end.defines().into_iter().try_for_each(|var| verifier.define(var, id))?;
        demand(fits(function, library, &block.end), || {
            format!("the end of b{id} passes the wrong number of words")
        })?;
    }
    Ok(())
}

fn fits(function: &Function, library: &Library, end: &End) -> bool {
    match end {
        End::Jump(target, args) => args.len() == function.blocks[*target].params.len(),
        End::Return(results) => results.len() == function.results,
        End::TailCall(callee, args) => {
            let callee = library.target(*callee);
            (args.len(), function.results) == (callee.params(), callee.results())
        }
        End::Bail(residue, args) => {
            function.residues[*residue as usize].operands().all(|operand| match operand {
                Operand::Arg(index) | Operand::Half(index, _) => (index as usize) < args.len(),
                Operand::Const(_) => true,
            })
        }
        _ => end.targets().into_iter().all(|target| function.blocks[target].params.is_empty()),
    }
}
