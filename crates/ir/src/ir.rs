//! The IR: blocks with parameters, in static single assignment. The only loop goes back to the first block.

use std::sync::Arc;

use reknit_core::primitive::Formula;
use reknit_core::{BinaryOp, Mark, Rule, Span, Symbol};

use crate::{Callee, Kind, Premise, Provenance, Provenances, Snapshot, Val, Var};

/// An index into [`Function::blocks`].
pub type BlockId = usize;

/// A comparison of two integers. Equality also tests for a [bare](Val::Bare) result, and for the address 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compare(pub BinaryOp, pub Val, pub Val);

/// An operation that can fail, as the user wrote it.
#[derive(Clone, Debug)]
pub struct Source {
    /// Its rule.
    pub rule: Arc<Rule>,
    /// Its place.
    pub span: Span,
}

/// Which source to blame when an instruction fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Site {
    /// An index into [`Function::sources`].
    At(u32),
    /// The instruction serves two merged branches.
    Either(Compare, Box<[Site; 2]>),
}

/// A formula of a primitive, for operands of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Applied {
    /// The formula.
    pub formula: Formula,
    /// Whether the operands are floats, and not integers.
    pub on_floats: bool,
    /// What to blame if it should give an integer, and cannot.
    pub site: Site,
}

impl Applied {
    /// Whether the result is a float.
    pub fn gives_float(&self) -> bool {
        self.formula.gives == Mark::Float || (self.formula.gives == Mark::Number && self.on_floats)
    }
}

/// What is wanted of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// An element of an array that the function owns, to be copied.
    Copy,
    /// The same, if it is likely to be a number.
    Number,
    /// An element of a lent array.
    Read,
    /// An element that may be changed.
    Write,
}

/// What an instruction does. Its arguments are in square brackets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    /// \[agent\] Takes an agent of this symbol apart, and gives its cell of so many words. The agent is not frozen.
    Cell(Symbol, u32),
    /// \[address\] Takes the word so many words further.
    Load(u32),
    /// \[agent\] Borrows a port of a frozen agent of this symbol.
    Read(Symbol, u32),
    /// \[address, word\] Writes so many words further.
    Store(u32),
    /// The same, but the word is there already. It makes no code, unless it is merged with a store.
    Keep(u32),
    /// \[address\] The address so many words further.
    Offset(u32),
    /// The address of a word of the function's own, which a call fills.
    Local(u32),
    /// \[address\] The agent of this symbol in that cell, whose ports are then to be filled.
    Agent(Symbol),
    /// \[address, agent\] The same for the agent that the cell came from, whose word serves again. It makes no code.
    Restore,
    /// Takes a cell of so many words.
    Alloc(u32),
    /// \[address\] Gives back a cell of so many words.
    Free(u32),
    /// Makes a wire; the word is both of its ends.
    Wire,
    /// \[a, b\] Checked arithmetic.
    Arithmetic(BinaryOp, Site),
    /// \[a, b\] Arithmetic that cannot fail. A division has no negative operand.
    Exact(BinaryOp),
    /// \[bound\] `rand`.
    Rand(Site),
    /// \[a, b\] `+`, `-`, `*` or `/` on floats; or a comparison of them, which gives an integer.
    Float(BinaryOp),
    /// \[integer\] The nearest float.
    ToFloat,
    /// \[float\] Its word, which rarely takes a cell.
    Box,
    /// \[word\] Uses up the word of a float, and gives the float.
    Unbox,
    /// \[word\] The same for one that is lent.
    ReadFloat,
    /// \[word\] The same for one that has been found to have no cell.
    Decode,
    /// \[integer\] The entry of a table whose first entry is for this integer. The table has it.
    LookUp(i64, Arc<[i64]>),
    /// \[operands\] A formula.
    Formula(Applied),
    /// \[word\] The length of an array, or -1 if the word is no array as it is.
    Length,
    /// \[word, index\] Gives the place of an element, which is 0 if the word is no array yet, or lacks the index.
    /// Unless it is lent, the word comes back too, since the runtime may have read through wires or thawed it. To
    /// write, a third argument shows the word that is to come.
    Element(Access),
    /// \[word, index, index\] Swaps two elements. Gives 1, or 0 if one has no place, and the word as that does.
    Swap,
    /// \[array, word\] Uses up the word and gives it back, frozen if it can be and the array is. Writing it then
    /// leaves the array frozen. The array is only shown.
    Seal,
    /// \[place\] Borrows the element of a lent array. One that is to be copied is lent until the next access.
    ReadAt,
    /// \[address\] Does what `Dup` does to the element there. It gives one copy,
    /// and leaves the other.
    CopyAt,
    /// \[inputs\] The integer 1 if the primitive of this symbol can run on them now, or else 0. They are only shown.
    Ready(Symbol),
    /// \[inputs\] Runs that primitive, which uses them up and counts itself. Gives its outputs.
    Primitive(Symbol),
    /// \[closed words\] The `hash` of one key, or the `order` of two. They are only read.
    Keys,
    /// \[a, b\] The integer 1 if the comparison holds, or else 0.
    Truth(BinaryOp),
    /// \[a, b, yes, no\] Chooses by a comparison, without a branch.
    Select(BinaryOp),
    /// Counts interactions.
    Count(u32),
    /// \[integer\] Counts so many, but for the first.
    CountRest,
    /// \[closed word\] Makes the function one more owner.
    Acquire,
    /// \[closed word\] Makes it one fewer, and frees the term if it was the last.
    Release,
    /// \[closed word\] Counts the interactions, but for the first, that copying or erasing it would take.
    Weigh,
    /// \[word\] Does what `Eraser` does, and counts all but the first interaction.
    Erase,
    /// \[word\] The same for `Dup`. Gives the two copies.
    Copy,
    /// \[a, b\] Leaves a pair with the runtime, to wait for an integer.
    Wait,
    /// Calls. When it returns, every place that it was given has been filled.
    Call(Callee),
}

/// One step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inst {
    /// What it defines.
    pub results: Vec<Var>,
    /// What it does.
    pub op: Op,
    /// What it reads.
    pub args: Vec<Val>,
    /// Where it comes from.
    pub provenance: Provenance,
}

/// What a word may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// An integer, or an agent of the symbol. If the word is owned, so is that agent's cell.
    Is(Symbol),
    /// A float that has no cell.
    Unboxed,
    /// An agent that no other arm names, and that [any wildcard takes](crate::is_plain).
    Plain,
    /// A frozen agent that has other owners.
    Shared,
    /// A wire that is still open.
    Open,
}

/// How a match makes an owned word fit its arms: it reads through filled wires, and thaws a frozen cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settle {
    /// The word after that.
    pub word: Var,
    /// The address and the port at which the old word lies, and the new one is stored.
    pub home: Option<(Val, u32)>,
    /// The snapshot that the match bails with. The runtime counts its thaws there.
    pub snapshot: u32,
}

/// A branch on what a word is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// The word.
    pub word: Val,
    /// Whether it is borrowed, so that [`Test::Is`] takes frozen agents.
    pub is_lent: bool,
    /// None if the word is tested as it is.
    pub settle: Option<Settle>,
    /// The likeliest first.
    pub arms: Vec<(Test, BlockId)>,
    /// A symbol that [`Test::Plain`] is known to take, and that is worth a test of its own.
    pub likely: Option<Symbol>,
    /// For any other word.
    pub otherwise: BlockId,
}

/// A branch on an integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Switch {
    /// The integer.
    pub value: Val,
    /// In rising order.
    pub cases: Vec<(i64, BlockId)>,
    /// For any other.
    pub otherwise: BlockId,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// Goes to a join point, or back to the top.
    Jump(BlockId, Vec<Val>),
    /// Goes to the first block if the comparison holds.
    Branch(Compare, [BlockId; 2]),
    /// Branches on a word.
    Match(Box<Match>),
    /// Branches on an integer.
    Switch(Box<Switch>),
    /// Freezes an owned word into the variable, and goes to the first block; to the second if it is open.
    Freeze(Val, Var, [BlockId; 2]),
    /// Ends the first block. If the quantum is over, the runtime gets the parameters instead.
    Poll(BlockId),
    /// Every place has been filled.
    Return(Vec<Val>),
    /// The callee's results are the function's.
    TailCall(Callee, Vec<Val>),
    /// Leaves the rest to the runtime: an index into [`Function::snapshots`], and its operands.
    Bail(u32, Vec<Val>),
}

/// Instructions and an end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// What a jump passes.
    pub params: Vec<Var>,
    /// In order.
    pub code: Vec<Inst>,
    /// The end.
    pub end: End,
    /// Where the end comes from.
    pub provenance: Provenance,
}

/// A compiled function.
#[derive(Clone, Debug)]
pub struct Function {
    /// What it is.
    pub callee: Callee,
    /// The number of words that it returns.
    pub results: usize,
    /// The parameters of the first are the function's.
    pub blocks: Vec<Block>,
    /// A parameter at which the partner is stored on entry. It holds the partner at each top after that.
    pub carrier: Option<usize>,
    /// By variable.
    pub kinds: Vec<Kind>,
    /// What they are likely to be.
    pub hints: crate::Hints,
    /// The operations that can fail.
    pub sources: Vec<Source>,
    /// Empty, unless the library [keeps them](crate::Library::keeps_provenance).
    pub provenances: Provenances,
    /// The nets that it may bail with.
    pub snapshots: Vec<Arc<Snapshot>>,
    /// What it rests on.
    pub premises: Vec<Premise>,
    /// The leaves that it must not take for closed terms. See [`reknit_core::RuleBook::unshareable_leaves`].
    pub unshareable_leaves: Vec<Symbol>,
    /// Whether arrays keep the weight of their elements. See [`Settings::weighs`](crate::Settings::weighs).
    pub weighs: bool,
}

impl Compare {
    /// The comparison that holds when this one does not.
    pub fn negated(self) -> Compare {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        let opposites = [(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Gt, Le), (Le, Gt)];
        let (_, op) = opposites.into_iter().find(|pair| pair.0 == self.0).expect("it is a comparison");
        Compare(op, self.1, self.2)
    }
}

impl Op {
    /// Whether the instruction may go if nothing reads its results.
    pub fn is_pure(&self) -> bool {
        use Op::{
            Agent, Cell, Float, Length, Load, Local, LookUp, Offset, Read, ReadAt, ReadFloat, Select,
            ToFloat, Truth,
        };
        matches!(self, Cell(..) | Load(_) | Read(..) | Offset(_) | Local(_) | Agent(_) | Truth(_) | Select(_))
            || matches!(self, Float(_) | ToFloat | ReadFloat | LookUp(..) | Length | ReadAt)
            || matches!(self, Op::Exact(_) | Op::Decode)
    }

    /// Whether it is only there for the checker and the passes.
    pub fn is_silent(&self) -> bool {
        matches!(self, Op::Keep(_) | Op::Restore)
    }

    /// The kind of its result, if it has just one, and that does not depend on more than the operation.
    pub fn gives(&self) -> Option<Kind> {
        Some(match self {
            Op::Cell(_, words) | Op::Alloc(words) => Kind::Cell(*words),
            Op::Offset(_) | Op::Local(_) => Kind::Place,
            Op::Load(_) | Op::Agent(_) | Op::Wire | Op::Box | Op::CopyAt | Op::Seal => Kind::Owned,
            Op::Read(..) | Op::ReadAt => Kind::Lent,
            Op::Float(op) if op.gives_truth() => Kind::Int,
            Op::Formula(applied) if applied.gives_float() => Kind::Float,
            Op::Float(_) | Op::ToFloat | Op::Unbox | Op::ReadFloat | Op::Decode => Kind::Float,
            Op::Arithmetic(..)
            | Op::Exact(_)
            | Op::Rand(_)
            | Op::Formula(_)
            | Op::Truth(_)
            | Op::LookUp(..)
            | Op::Ready(_)
            | Op::Keys
            | Op::Length => Kind::Int,
            _ => return None,
        })
    }
}

impl Site {
    fn visit_vals(&mut self, visit: &mut impl FnMut(&mut Val)) {
        if let Site::Either(Compare(_, a, b), sites) = self {
            [a, b].into_iter().for_each(&mut *visit);
            sites.iter_mut().for_each(|site| site.visit_vals(visit));
        }
    }
}

impl Inst {
    /// Shows each operand.
    pub fn visit_vals(&mut self, visit: &mut impl FnMut(&mut Val)) {
        self.args.iter_mut().for_each(&mut *visit);
        if let Op::Arithmetic(_, site) | Op::Rand(site) = &mut self.op {
            site.visit_vals(visit);
        }
    }
}

impl End {
    /// The blocks that may come next, the likeliest first.
    pub fn targets(&self) -> Vec<BlockId> {
        let mut targets = Vec::new();
        match self {
            End::Jump(target, _) | End::Poll(target) => targets.push(*target),
            End::Branch(_, both) | End::Freeze(_, _, both) => targets.extend(both),
            End::Match(tests) => targets.extend(tests.arms.iter().map(|arm| arm.1).chain([tests.otherwise])),
            End::Switch(switch) => {
                targets.extend(switch.cases.iter().map(|case| case.1).chain([switch.otherwise]))
            }
            End::Return(_) | End::TailCall(..) | End::Bail(..) => {}
        }
        targets
    }

    /// Lets `change` replace each of the targets.
    pub fn retarget(&mut self, mut change: impl FnMut(BlockId) -> BlockId) {
        let mut visit = |target: &mut BlockId| *target = change(*target);
        match self {
            End::Jump(target, _) | End::Poll(target) => visit(target),
            End::Branch(_, both) | End::Freeze(_, _, both) => both.iter_mut().for_each(visit),
            End::Match(tests) => {
                tests.arms.iter_mut().map(|arm| &mut arm.1).chain([&mut tests.otherwise]).for_each(visit);
            }
            End::Switch(switch) => {
                switch
                    .cases
                    .iter_mut()
                    .map(|case| &mut case.1)
                    .chain([&mut switch.otherwise])
                    .for_each(visit);
            }
            End::Return(_) | End::TailCall(..) | End::Bail(..) => {}
        }
    }

    /// Shows each operand.
    pub fn visit_vals(&mut self, visit: &mut impl FnMut(&mut Val)) {
        match self {
            End::Jump(_, vals) | End::Return(vals) | End::TailCall(_, vals) | End::Bail(_, vals) => {
                vals.iter_mut().for_each(visit);
            }
            End::Branch(Compare(_, a, b), _) => [a, b].into_iter().for_each(visit),
            End::Match(tests) => {
                visit(&mut tests.word);
                tests
                    .settle
                    .iter_mut()
                    .flat_map(|settle| &mut settle.home)
                    .for_each(|home| visit(&mut home.0));
            }
            End::Switch(switch) => visit(&mut switch.value),
            End::Freeze(word, ..) => visit(word),
            End::Poll(_) => {}
        }
    }

    /// The variable that the end defines for its targets.
    pub fn defines(&self) -> Option<Var> {
        match self {
            End::Match(tests) => tests.settle.as_ref().map(|settle| settle.word),
            End::Freeze(_, var, _) => Some(*var),
            _ => None,
        }
    }
}

impl Block {
    /// A block that is only an end.
    pub fn new(end: End) -> Block {
        Block { params: Vec::new(), code: Vec::new(), end, provenance: Provenance::default() }
    }
    /// Shows each operand of the code and of the end.
    pub fn visit_vals(&mut self, visit: &mut impl FnMut(&mut Val)) {
        self.code.iter_mut().for_each(|inst| inst.visit_vals(visit));
        self.end.visit_vals(visit);
    }
}

impl Function {
    /// A new variable.
    pub fn var(&mut self, kind: Kind) -> Var {
        self.kinds.push(kind);
        Var(self.kinds.len() as u32 - 1)
    }

    /// What an operand is.
    pub fn kind(&self, val: Val) -> Kind {
        Kind::of(val, &self.kinds)
    }

    /// By block, the blocks that lead to it, each once. The entry leads to the first block too.
    pub fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        predecessors[0].push(0);
        for (id, block) in self.blocks.iter().enumerate() {
            for target in block.end.targets() {
                if predecessors[target].last() != Some(&id) {
                    predecessors[target].push(id);
                }
            }
        }
        predecessors
    }

    /// The number of blocks, instructions and operands of ends: roughly, what compiling it costs.
    pub fn size(&self) -> usize {
        let operands = |block: &Block| if let End::Bail(_, vals) = &block.end { vals.len() / 2 } else { 0 };
        self.blocks.iter().map(|block| 2 + block.code.len() + operands(block)).sum()
    }

    /// The callee of each call.
    pub fn callees(&self) -> impl Iterator<Item = Callee> {
        self.blocks.iter().flat_map(|block| {
            let calls = block
                .code
                .iter()
                .filter_map(|inst| if let Op::Call(callee) = inst.op { Some(callee) } else { None });
            calls.chain(if let End::TailCall(callee, _) = block.end { Some(callee) } else { None })
        })
    }
}
