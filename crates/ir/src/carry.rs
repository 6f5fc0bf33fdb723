//! A loop that passes a list on unchanged would write each cell's address over itself. If instead the
//! output is made to hold the partner on entry, and each turn leaves it so, the loop only reads. That
//! keeps cache lines clean, and lets two workers walk cells that share a line.

use rustc_hash::FxHashMap;

use crate::{Block, Cond, Exit, Function, Inst, Place, Val, Var};

const PARTNER: Val = Val::Var(Var(0));

/// The places that variables were loaded from, and those that they point to.
#[derive(Default)]
struct Origins {
    loaded: FxHashMap<Var, Place>,
    offsets: FxHashMap<Var, Place>,
}

/// Chooses [`Function::carrier`], and drops the stores that it makes needless.
pub(crate) fn choose(function: &mut Function) {
    let mut origins = Origins::default();
    origins.gather(&function.body);
    let carries = |&param: &u32| origins.always_holds(&function.body, param as usize);
    if let Some(param) = (1..function.params).filter(|_| function.body.loops()).find(carries)
        && keep(&mut function.body, Place::Field(Val::Var(Var(param)), 0))
    {
        function.carrier = Some(Var(param));
    }
}

impl Origins {
    fn gather(&mut self, block: &Block) {
        self.code(&block.code);
        if let Exit::If(cond, _) = &block.exit {
            self.cond(cond);
        }
        block.successors().into_iter().for_each(|next| self.gather(next));
    }

    fn cond(&mut self, cond: &Cond) {
        match cond {
            Cond::All(conds) => conds.iter().for_each(|cond| self.cond(cond)),
            Cond::After(code, _) => self.code(code),
            _ => {}
        }
    }

    fn code(&mut self, code: &[Inst]) {
        for inst in code {
            match *inst {
                Inst::Load(var, place) => self.loaded.insert(var, place),
                Inst::Offset(var, address, index) => self.offsets.insert(var, Place::Field(address, index)),
                _ => None,
            };
        }
    }

    /// Whether each turn passes, as `param`, the place that its new partner was read from. Such a place
    /// is still to be filled, so nothing has written it since.
    fn always_holds(&self, block: &Block, param: usize) -> bool {
        let Exit::Loop { args, .. } = &block.exit else {
            return block.successors().into_iter().all(|next| self.always_holds(next, param));
        };
        let (Val::Var(partner), Val::Var(address)) = (args[0], args[param]) else { return false };
        let place = self.offsets.get(&address).copied().unwrap_or(Place::Field(args[param], 0));
        self.loaded.get(&partner) == Some(&place)
    }
}

/// Returns whether there was a store of the partner in the place, which shows that it is an output.
fn keep(block: &mut Block, place: Place) -> bool {
    let mut found = false;
    for inst in block.code.iter_mut().filter(|inst| **inst == Inst::Store(place, PARTNER)) {
        (*inst, found) = (Inst::Keep(place, PARTNER), true);
    }
    match &mut block.exit {
        Exit::If(_, arms) => arms.iter_mut().fold(found, |found, arm| keep(arm, place) | found),
        Exit::Switch(_, cases) => cases.iter_mut().fold(found, |found, (_, case)| keep(case, place) | found),
        _ => found,
    }
}
