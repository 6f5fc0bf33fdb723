//! What is proved about one call.

use std::sync::Arc;

use reknit_core::{Rule, Span, Symbol};
use reknit_front::contracts::Promise;

use super::plain::Rise;
use super::{Bound, Call};

/// What is proved about the nodes of a call and their cells, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// At most a constant more of both than at the start, in any order.
    InPlace,
    /// The same in the serial order, which the engines follow: it has a contract without a stack.
    InPlaceInOrder,
    /// The same under the space strategy.
    InPlaceUnderSpace,
    /// At most linearly more, in any order or at least under the space strategy.
    Bounded,
    /// Nothing.
    NotProved,
}

/// Why the pairs of a call could not be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// It can start the merger that is written here.
    Merger(Span),
    /// It can call this primitive, which has no rule, and is written here.
    Primitive(Symbol, Span),
    /// What is written here makes more floats than it takes, and each has a cell.
    Floats(Span),
    /// It calls a function value from this input: an auxiliary port, or else the principal one.
    UnknownFunction(Option<usize>),
    /// There are too many.
    TooLarge,
    /// There are too many for its share of the work on a whole program.
    Crowded,
}

/// A branch that leaves more than it takes.
#[derive(Clone, Debug)]
pub struct Growth {
    /// Its rule.
    pub rule: Arc<Rule>,
    /// Its number.
    pub branch: usize,
    /// What is counted: `node` or `word`.
    pub unit: &'static str,
    /// The size of the cells whose words are counted, if not all are.
    pub cell: Option<usize>,
    /// The count for the pair.
    pub taken: usize,
    /// The count for the branch.
    pub left: usize,
    /// The rule; for a built-in rule, a term that calls it.
    pub span: Span,
}

/// How far a quantity can rise above its start.
#[derive(Clone, Debug, Default)]
pub struct Extra {
    /// In any order of reduction.
    pub any_order: Option<Bound>,
    /// Under the space strategy, in a run without errors. Present only if it says more.
    pub under_space: Option<Bound>,
}

impl Extra {
    /// The verdict, if this quantity were the only one.
    pub fn verdict(&self) -> Verdict {
        match (&self.any_order, &self.under_space) {
            (Some(bound), _) if bound.is_constant() => Verdict::InPlace,
            (_, Some(bound)) if bound.is_constant() => Verdict::InPlaceUnderSpace,
            (None, None) => Verdict::NotProved,
            _ => Verdict::Bounded,
        }
    }
}

/// The bounds of a call. None means that none was found. The last three hold in any order.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The call.
    pub call: Call,
    /// Live agents, but for the [erasers](super::Prover::erasers).
    pub nodes: Extra,
    /// The words of their cells.
    pub words: Extra,
    /// A freed cell only serves another of its size. This is a size, in words, with the words in such cells, if
    /// those make the verdict worse.
    pub one_size: Option<(usize, Extra)>,
    /// Wires between two auxiliary ports, at one time.
    pub open_wires: Option<Bound>,
    /// Such wires that rules make, over the whole run.
    pub wires_made: Option<Bound>,
    /// Pairs that have a rule, ready or waiting, at one time.
    pub pairs: Option<Bound>,
    /// The rules that keep the verdict from being better.
    pub growth: Vec<Growth>,
    /// Why there are no bounds at all.
    pub obstacle: Option<Obstacle>,
    /// The weakest contract that is proved of the call.
    pub contract: Option<Promise>,
}

impl Proof {
    pub(super) fn empty(call: Call) -> Proof {
        Proof {
            call,
            nodes: Extra::default(),
            words: Extra::default(),
            one_size: None,
            open_wires: None,
            wires_made: None,
            pairs: None,
            growth: Vec::new(),
            obstacle: None,
            contract: None,
        }
    }

    pub(super) fn of_rise(call: Call, Rise { nodes, words }: Rise) -> Proof {
        let extra = |constant: u64| Extra { any_order: Some(Bound::of(constant)), under_space: None };
        Proof { nodes: extra(nodes), words: extra(words), ..Proof::empty(call) }
    }

    /// The better of what the bounds and the contract say. A contract may rest on a function that the call is given,
    /// and a verdict is about any input.
    pub fn verdict(&self) -> Verdict {
        let is_in_place = |promise: &Promise| !promise.terms.with_stack && !promise.is_conditional;
        match self.contract.as_ref().is_some_and(is_in_place) {
            true => self.verdict_of_bounds().min(Verdict::InPlaceInOrder),
            false => self.verdict_of_bounds(),
        }
    }

    /// The worst of what holds for nodes, for words, and for the cells of each size. A node has few words, so a
    /// bound on nodes is one on words too.
    pub fn verdict_of_bounds(&self) -> Verdict {
        let cells = self.one_size.as_ref().map_or(&self.words, |(_, extra)| extra);
        self.nodes.verdict().max(cells.verdict().min(Verdict::Bounded))
    }
}
