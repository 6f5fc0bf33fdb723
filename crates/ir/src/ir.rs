//! The rule IR. A function is a tree of blocks; its only loop goes back to the top.

use std::sync::Arc;

use reknit_core::{BinaryOp, Rule, Span, Symbol};

use crate::Word;

/// A value that is assigned once. The first ones are the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Val {
    /// A word or an address.
    Var(Var),
    /// An integer, or an agent without ports.
    Const(Word),
}

/// Where a word can be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// So many words after an address.
    Field(Val, u32),
    /// A slot of the function's own, which receives a result.
    Local(u32),
}

/// An argument of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arg {
    /// A word or an address.
    Val(Val),
    /// The address of a local.
    Local(u32),
}

/// What can be called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// Reduces an agent that is in registers. Takes the term on its principal port, then its ports
    /// as its [`Signature`](crate::Signature) says.
    Agent(Symbol),
    /// The same, for one partner only: keeps the rarer rules of `Dup` and its like out of line.
    Pair(Symbol, Symbol),
    /// Reduces an agent that is in the heap. Takes its partner, then the agent.
    Entry(Symbol),
    /// Moves an agent to the heap, to wait in the open wire on its principal port. Called as `Agent` is.
    Block(Symbol),
    /// Connects any two words, and reduces the pair that this may make.
    Link,
}

/// A comparison of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compare(pub BinaryOp, pub Val, pub Val);

/// A test.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cond {
    /// Decided already.
    Known(bool),
    /// A comparison.
    Compare(Compare),
    /// The word is an agent of the symbol, or an integer for [`Symbol::INT`].
    Is(Val, Symbol),
    /// The word is an integer or an agent without a cell.
    IsLeaf(Val),
    /// Each holds; stops at the first that does not.
    All(Vec<Cond>),
    /// One holds; stops at the first that does.
    Any(Vec<Cond>),
    /// Runs the instructions, then tests.
    After(Vec<Inst>, Box<Cond>),
}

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

/// One step. The first field of most is the variable that it defines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inst {
    /// Reads a word.
    Load(Var, Place),
    /// Writes a word.
    Store(Place, Val),
    /// The place holds this word already. It makes no code, unless it is merged with a store.
    Keep(Place, Val),
    /// The address of an agent's cell.
    Cell(Var, Val),
    /// An address so many words further.
    Offset(Var, Val, u32),
    /// The agent of this symbol whose cell is at the address.
    Agent(Var, Symbol, Val),
    /// Takes a cell of so many words.
    Alloc(Var, u32),
    /// Gives back a cell of so many words.
    Free(Val, u32),
    /// Makes a wire; the word is both of its ends.
    Wire(Var),
    /// If the first word is an open wire, leaves the second in it. The result is what remains to be
    /// linked to the second: the first word, or else [`Word::EMPTY`], for which linking does nothing.
    Fill(Var, Val, Val),
    /// Checked arithmetic.
    Arithmetic(Var, BinaryOp, Val, Val, Site),
    /// `rand`.
    Rand(Var, Val, Site),
    /// The integer 1 if the test holds, or else 0.
    Truth(Var, Cond),
    /// The first value if the comparison holds, or else the second, without a branch.
    Select(Var, Compare, Val, Val),
    /// Counts interactions.
    Count(u32),
    /// Calls. When it returns, every output has been stored.
    Call(Callee, Vec<Arg>),
    /// An inlined call: a `Return` in the block goes on after it.
    Inline(Block),
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Every output has been stored.
    Return,
    /// A tail call.
    Jump(Callee, Vec<Val>),
    /// Goes back to the top with new parameters.
    Loop {
        /// The parameters.
        args: Vec<Val>,
        /// Whether those in [`Function::integers`] are known to be integers.
        checked: bool,
    },
    /// Nothing was changed since the top: hands the parameters to the runtime.
    Miss,
    /// Branches.
    If(Cond, Box<[Block; 2]>),
    /// Branches on an agent's symbol; any other word is a miss.
    Switch(Val, Vec<(Symbol, Block)>),
}

/// Instructions and an exit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// In order.
    pub code: Vec<Inst>,
    /// The end.
    pub exit: Exit,
    /// Whether the block is the fallback of a failed guess.
    pub cold: bool,
}

/// A compiled function. Each time it passes its top it misses if the fuel has run out.
#[derive(Clone, Debug)]
pub struct Function {
    /// What it is.
    pub callee: Callee,
    /// The number of parameters.
    pub params: u32,
    /// The parameters that must be integers, or else it misses.
    pub integers: Vec<Var>,
    /// An output in which the partner is stored on entry. It holds the partner at each top after that.
    pub carrier: Option<Var>,
    /// The partners for which it does not miss, if their `int` ports hold integers.
    pub partners: Vec<Symbol>,
    /// The code.
    pub body: Block,
    /// The number of variables.
    pub vars: u32,
    /// The operations that can fail.
    pub sources: Vec<Source>,
}

impl Callee {
    /// The symbol whose rules it applies.
    #[inline]
    pub fn symbol(self) -> Option<Symbol> {
        match self {
            Callee::Agent(symbol)
            | Callee::Pair(symbol, _)
            | Callee::Entry(symbol)
            | Callee::Block(symbol) => Some(symbol),
            Callee::Link => None,
        }
    }
}

impl Block {
    /// A block that is only an exit.
    pub fn of(exit: Exit) -> Block {
        Block { code: Vec::new(), exit, cold: false }
    }

    /// The blocks that the exit chooses from.
    pub fn successors(&self) -> Vec<&Block> {
        match &self.exit {
            Exit::If(_, arms) => arms.iter().collect(),
            Exit::Switch(_, cases) => cases.iter().map(|(_, block)| block).collect(),
            _ => Vec::new(),
        }
    }

    /// The number of instructions and exits in the whole tree.
    pub fn size(&self) -> usize {
        let size = |inst: &Inst| if let Inst::Inline(block) = inst { block.size() } else { 1 };
        1 + self.code.iter().map(size).sum::<usize>()
            + self.successors().into_iter().map(Block::size).sum::<usize>()
    }

    /// Shows the callee of each call and jump in the whole tree.
    pub fn visit_callees(&self, visit: &mut dyn FnMut(Callee)) {
        for inst in &self.code {
            match inst {
                Inst::Call(callee, _) => visit(*callee),
                Inst::Inline(block) => block.visit_callees(visit),
                _ => {}
            }
        }
        if let Exit::Jump(callee, _) = self.exit {
            visit(callee);
        }
        self.successors().into_iter().for_each(|block| block.visit_callees(visit));
    }

    /// Whether some path goes back to the top.
    pub fn loops(&self) -> bool {
        matches!(self.exit, Exit::Loop { .. }) || self.successors().into_iter().any(Block::loops)
    }
}
