//! If-conversion. Two branches of a loop that differ only in their operands become one that selects
//! them, so that a comparison of data, which no CPU can predict, costs no misprediction.

use reknit_core::BinaryOp;
use rustc_hash::FxHashMap;

use crate::{Block, Compare, Cond, Exit, Inst, Place, Site, Val, Var};

/// With more selections, the branch is cheaper even when mispredicted half of the time.
const MAX_SELECTS: usize = 8;

struct Merger<'a> {
    compare: Compare,
    vars: &'a mut u32,
    /// The second branch's variables go by the names of the first's.
    names: FxHashMap<Var, Var>,
    /// The selections made on the way to the current instruction.
    selects: Vec<(Val, Val, Var)>,
}

/// Whether this is an unpredictable branch in a loop. A test against a constant, or for equality, nearly
/// always goes the same way.
pub(crate) fn is_wanted(cond: &Cond, arms: &[Block; 2]) -> bool {
    matches!(cond, Cond::Compare(Compare(op, Val::Var(_), Val::Var(_))) if !matches!(op, BinaryOp::Eq | BinaryOp::Ne))
        && arms[0].loops()
}

/// The number of selections in the whole tree.
pub(crate) fn selects(block: &Block) -> usize {
    block.code.iter().filter(|inst| matches!(inst, Inst::Select(..))).count()
        + block.successors().into_iter().map(selects).sum::<usize>()
}

/// One block that does what `arms[0]` does if the test holds, and what `arms[1]` does if not.
pub(crate) fn branches(cond: &Cond, arms: &[Block; 2], vars: &mut u32) -> Option<Block> {
    let (&Cond::Compare(compare), true) = (cond, is_wanted(cond, arms)) else { return None };
    Merger { compare, vars, names: FxHashMap::default(), selects: Vec::new() }.block(&arms[0], &arms[1])
}

impl Merger<'_> {
    fn rename(&self, val: Val) -> Val {
        if let Val::Var(var) = val { Val::Var(*self.names.get(&var).unwrap_or(&var)) } else { val }
    }

    fn val(&mut self, a: Val, b: Val, code: &mut Vec<Inst>) -> Val {
        let b = self.rename(b);
        if a == b {
            return a;
        }
        let made = self.selects.iter().find(|select| (select.0, select.1) == (a, b)).map(|select| select.2);
        Val::Var(made.unwrap_or_else(|| {
            let var = Var(*self.vars);
            *self.vars += 1;
            self.selects.push((a, b, var));
            code.push(Inst::Select(var, self.compare, a, b));
            var
        }))
    }

    fn vals(&mut self, a: &[Val], b: &[Val], code: &mut Vec<Inst>) -> Vec<Val> {
        a.iter().zip(b).map(|(&a, &b)| self.val(a, b, code)).collect()
    }

    fn var(&mut self, a: Var, b: Var) -> Var {
        self.names.insert(b, a);
        a
    }

    fn place(&mut self, a: Place, b: Place, code: &mut Vec<Inst>) -> Option<Place> {
        match (a, b) {
            (Place::Field(a, i), Place::Field(b, j)) if i == j => Some(Place::Field(self.val(a, b, code), i)),
            _ => None,
        }
    }

    fn inst(&mut self, a: &Inst, b: &Inst, code: &mut Vec<Inst>) -> Option<Inst> {
        use Inst::{Agent, Alloc, Arithmetic, Cell, Count, Free, Keep, Load, Offset, Store, Wire};
        Some(match (a, b) {
            (&Load(x, p), &Load(y, q)) => Load(self.var(x, y), self.place(p, q, code)?),
            // What is kept makes no code, so it needs no selection either.
            (&Keep(p, a), &Keep(q, b)) if self.same_store((p, a), (q, b)) => Keep(p, a),
            (&(Store(p, a) | Keep(p, a)), &(Store(q, b) | Keep(q, b))) => {
                Store(self.place(p, q, code)?, self.val(a, b, code))
            }
            (&Cell(x, a), &Cell(y, b)) => Cell(self.var(x, y), self.val(a, b, code)),
            (&Offset(x, a, i), &Offset(y, b, j)) if i == j => Offset(self.var(x, y), self.val(a, b, code), i),
            (&Agent(x, s, a), &Agent(y, t, b)) if s == t => Agent(self.var(x, y), s, self.val(a, b, code)),
            (&Alloc(x, m), &Alloc(y, n)) if m == n => Alloc(self.var(x, y), m),
            (&Free(a, m), &Free(b, n)) if m == n => Free(self.val(a, b, code), m),
            (&Wire(x), &Wire(y)) => Wire(self.var(x, y)),
            (&Count(m), &Count(n)) if m == n => Count(m),
            (Arithmetic(x, op, a, c, s), Arithmetic(y, other, b, d, Site::At(t))) if op == other => {
                let site = Site::Either(self.compare, Box::new([s.clone(), Site::At(*t)]));
                Arithmetic(self.var(*x, *y), *op, self.val(*a, *b, code), self.val(*c, *d, code), site)
            }
            _ => return None,
        })
    }

    fn same_store(&self, first: (Place, Val), second: (Place, Val)) -> bool {
        matches!(second.0, Place::Field(address, index) if first == (Place::Field(self.rename(address), index), self.rename(second.1)))
    }

    fn code(&mut self, a: &[Inst], b: &[Inst]) -> Option<Vec<Inst>> {
        let mut code = Vec::new();
        for (a, b) in (a.len() == b.len()).then_some(a.iter().zip(b))? {
            let merged = self.inst(a, b, &mut code)?;
            code.push(merged);
        }
        Some(code)
    }

    fn block(&mut self, a: &Block, b: &Block) -> Option<Block> {
        let selects = self.selects.len();
        let mut code = self.code(&a.code, &b.code)?;
        let exit = match (&a.exit, &b.exit) {
            (Exit::Return, Exit::Return) => Exit::Return,
            (Exit::Jump(f, a), Exit::Jump(g, b)) if f == g => Exit::Jump(*f, self.vals(a, b, &mut code)),
            (Exit::Loop { args: a, checked: p }, Exit::Loop { args: b, checked: q }) => {
                Exit::Loop { args: self.vals(a, b, &mut code), checked: *p && *q }
            }
            (
                &Exit::If(Cond::Compare(Compare(op, a, c)), ref x),
                &Exit::If(Cond::Compare(Compare(other, b, d)), ref y),
            ) if op == other => {
                let compare = Compare(op, self.val(a, b, &mut code), self.val(c, d, &mut code));
                Exit::If(
                    Cond::Compare(compare),
                    Box::new([self.block(&x[0], &y[0])?, self.block(&x[1], &y[1])?]),
                )
            }
            _ => return None,
        };
        let affordable = self.selects.len() <= MAX_SELECTS;
        self.selects.truncate(selects);
        affordable.then_some(Block { code, exit, cold: a.cold && b.cold })
    }
}
