//! Interaction rules.

use crate::{ArithmeticError, Expr, Mark, Net, Number, Overflow, Rng, Scope, Span, Symbol, Symbols};

/// One side of an active pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// `*L`.
    Left,
    /// `*R`.
    Right,
}

impl Side {
    /// Left, then right.
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    /// The opposite side.
    pub fn other(self) -> Side {
        Side::BOTH[1 - self as usize]
    }
}

/// A name that a pattern binds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    /// As written.
    pub name: Box<str>,
    /// What it asks for.
    pub mark: Mark,
    /// Where it is written.
    pub span: Span,
}

impl Slot {
    /// Whether it holds a number, which may be used any number of times.
    #[inline]
    pub fn is_number(&self) -> bool {
        self.mark != Mark::None
    }
}

/// One agent of a left-hand side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// May be [`Symbol::INT`], [`Symbol::FLOAT`] or [`Symbol::ANY`], or [`Symbol::ARRAY`] where a wildcard has
    /// taken one.
    pub symbol: Symbol,
    /// One for each port; for a number, an array or a wildcard, one for the thing itself.
    pub slots: Vec<Slot>,
    /// Where it is written.
    pub span: Span,
}

/// How a rule picks its right-hand side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decision {
    /// An index into [`Rule::branches`].
    Branch(usize),
    /// The first arm whose guard is not zero, or else the last field.
    Guards(Vec<(Expr, Decision)>, Box<Decision>),
}

impl Decision {
    /// This decision, for when none of these guards holds.
    pub fn after(self, guards: Vec<(Expr, Decision)>) -> Decision {
        if guards.is_empty() { self } else { Decision::Guards(guards, Box::new(self)) }
    }

    /// Visits the leaves of all guards.
    pub fn each_leaf(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        if let Decision::Guards(arms, otherwise) = self {
            for (guard, arm) in arms {
                guard.each_leaf(visit);
                arm.each_leaf(visit);
            }
            otherwise.each_leaf(visit);
        }
    }

    /// Adds to the number of each branch.
    pub fn shift_branches(&mut self, by: usize) {
        match self {
            Decision::Branch(branch) => *branch += by,
            Decision::Guards(arms, otherwise) => {
                arms.iter_mut().for_each(|(_, arm)| arm.shift_branches(by));
                otherwise.shift_branches(by);
            }
        }
    }
}

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Written in the program.
    User,
    /// A written wildcard rule, made concrete for one symbol.
    Wildcard,
    /// Part of the language.
    Builtin,
}

/// The order of the space strategy: a pair runs only when none of an earlier class is ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// Every branch leaves fewer nodes than the rule takes.
    Shrinks,
    /// No branch leaves more.
    Keeps,
    /// Some branch leaves more.
    Grows,
}

/// A checked rule. Slots are numbered through the left pattern, then the right one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// The left and the right pattern.
    pub sides: [Pattern; 2],
    /// The guards.
    pub decision: Decision,
    /// The right-hand sides as written, in source order.
    pub branches: Vec<Net>,
    /// Where it comes from.
    pub origin: Origin,
    /// The whole rule.
    pub span: Span,
}

impl Rule {
    /// One pattern.
    pub fn side(&self, side: Side) -> &Pattern {
        &self.sides[side as usize]
    }

    /// The number of a pattern's first slot.
    pub fn first_slot(&self, side: Side) -> usize {
        if side == Side::Left { 0 } else { self.sides[0].slots.len() }
    }

    /// All slots, in the order of their numbers.
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.sides.iter().flat_map(|pattern| &pattern.slots)
    }

    /// The pattern and the port that a slot stands for.
    pub fn locate(&self, slot: usize) -> (Side, usize) {
        match slot.checked_sub(self.sides[0].slots.len()) {
            Some(port) => (Side::Right, port),
            None => (Side::Left, slot),
        }
    }

    /// The pair as the user wrote it: for a helper's rule, the pair that the helper works for.
    pub fn written_pair(&self, symbols: &Symbols) -> [Symbol; 2] {
        let own = [self.sides[0].symbol, self.sides[1].symbol];
        symbols.helper(own[0]).and_then(|helper| helper.pair).unwrap_or(own)
    }

    /// The written rule that a branch comes from.
    pub fn written_span(&self, branch: usize) -> Span {
        self.branches[branch].source.unwrap_or(self.span)
    }

    /// The written pair, as in `Add><S`.
    pub fn title(&self, symbols: &Symbols) -> String {
        self.written_pair(symbols).map(|symbol| symbols.full_name(symbol)).join("><")
    }

    /// Runs the guards and returns the number of the branch to take.
    pub fn choose(
        &self,
        slots: &[Number],
        rng: &mut Rng,
        overflow: Overflow,
    ) -> Result<usize, ArithmeticError> {
        let scope = Scope { slots, values: &[], overflow };
        let mut decision = &self.decision;
        'nested: loop {
            match decision {
                Decision::Branch(branch) => return Ok(*branch),
                Decision::Guards(arms, otherwise) => {
                    for (guard, arm) in arms {
                        if guard.eval(&scope, rng)?.is_true() {
                            decision = arm;
                            continue 'nested;
                        }
                    }
                    decision = otherwise;
                }
            }
        }
    }

    /// The rule's class under the space strategy. Numbers are no nodes, and an array that a wildcard takes lives on.
    pub fn urgency(&self) -> Urgency {
        let taken = self.sides.iter().filter(|side| side.symbol.is_agent()).count();
        let left = self.branches.iter().map(|net| net.nodes.len()).max().unwrap_or(0);
        match left.cmp(&taken) {
            std::cmp::Ordering::Less => Urgency::Shrinks,
            std::cmp::Ordering::Equal => Urgency::Keeps,
            std::cmp::Ordering::Greater => Urgency::Grows,
        }
    }
}
