//! Rules that are ready to be built.

use std::sync::{Arc, OnceLock};

use reknit_core::{BinaryOp, Decision, Expr, NodeId, Number, Rule, RuleBook, Side, Symbol, Term};
use reknit_infer::Flow;
use reknit_infer::order::{Role, arrange_branch};
use reknit_plan::{Bytecode, Cell, Plan};
use rustc_hash::FxHashMap;

use crate::Settings;

/// One right-hand side, ready to be built.
#[derive(Debug)]
pub struct Branch {
    /// Its net has its links in the order of work.
    pub plan: Plan,
    pub(crate) roles: Vec<Role>,
    holders: OnceLock<FxHashMap<Term, Vec<(NodeId, usize)>>>,
}

/// A rule with its branches.
#[derive(Debug)]
pub struct Planned {
    /// The rule.
    pub rule: Arc<Rule>,
    /// In the rule's order.
    pub branches: Vec<Branch>,
    /// The slot that the first guards compare with literals, and the branch for each of those.
    table: Option<(u32, FxHashMap<i64, usize>)>,
    bytecode: OnceLock<Bytecode>,
}

fn table(decision: &Decision) -> Option<(u32, FxHashMap<i64, usize>)> {
    let Decision::Guards(arms, _) = decision else { return None };
    let case = |arm: &(Expr, Decision)| {
        let (Expr::Binary(BinaryOp::Eq, operands, _), Decision::Branch(branch)) = arm else { return None };
        match **operands {
            [Expr::Slot(slot), Expr::Int(key)] | [Expr::Int(key), Expr::Slot(slot)] => {
                Some((slot, key, *branch))
            }
            _ => None,
        }
    };
    let ((slot, ..), mut branches) = (case(arms.get(1)?)?, FxHashMap::default());
    for (_, key, branch) in arms.iter().map_while(case).take_while(|case| case.0 == slot) {
        branches.entry(key).or_insert(branch);
    }
    Some((slot, branches))
}

impl Planned {
    pub(crate) fn new(rule: Arc<Rule>, branches: Vec<Branch>) -> Planned {
        Planned { table: table(&rule.decision), rule, branches, bytecode: OnceLock::new() }
    }

    /// The form that the interpreter runs.
    #[inline]
    pub fn bytecode(&self) -> &Bytecode {
        let plans = || Vec::from_iter(self.branches.iter().map(|branch| &branch.plan));
        self.bytecode.get_or_init(|| Bytecode::new(&self.rule, &plans()))
    }

    /// The branch that [`Rule::choose`] would come to, if a table has it.
    pub fn look_up(&self, slots: &[Number]) -> Option<usize> {
        let (slot, branches) = self.table.as_ref()?;
        let Number::Int(key) = slots[*slot as usize] else { return None };
        branches.get(&key).copied()
    }

    /// The rule for a pair, with its plans. With [`Symbol::ANY`] it is the other symbol's wildcard rule, as written.
    pub fn of(book: &RuleBook, flow: &Flow, settings: Settings, [a, b]: [Symbol; 2]) -> Option<Arc<Planned>> {
        let is_wildcard = a == Symbol::ANY || b == Symbol::ANY;
        let rule = if is_wildcard { Arc::clone(book.written(a, b)?) } else { book.find(a, b)?.rule };
        let branch = |index: usize| {
            let mut plan = reknit_plan::plan(&rule, index, &book.symbols, settings.reuse, settings.sizes);
            let roles = arrange_branch(&mut plan.net, &rule, book, flow);
            Branch::new(plan, roles)
        };
        let branches = (0..rule.branches.len()).map(branch).collect();
        Some(Arc::new(Planned::new(rule, branches)))
    }

    /// Whether any branch has a call.
    pub fn makes_calls(&self) -> bool {
        self.branches.iter().any(|branch| branch.calls().next().is_some())
    }

    /// The side that a symbol is on; the left one if it is on both.
    pub fn side_of(&self, symbol: Symbol) -> Side {
        if self.rule.sides[0].symbol == symbol { Side::Left } else { Side::Right }
    }

    /// The symbol that the rule pairs with this one.
    pub fn partner_of(&self, symbol: Symbol) -> Symbol {
        self.rule.side(self.side_of(symbol).other()).symbol
    }

    /// The symbols of the two sides.
    pub fn sides(&self) -> [Symbol; 2] {
        [0, 1].map(|side| self.rule.sides[side].symbol)
    }
}

impl Branch {
    pub(crate) fn new(plan: Plan, roles: Vec<Role>) -> Branch {
        Branch { plan, roles, holders: OnceLock::new() }
    }

    /// The other side of the link that a node hangs from, if the node is a whole side.
    pub(crate) fn partner(&self, node: NodeId) -> Option<Term> {
        let (left, right) = self.plan.net.links[self.roles[node as usize].rank as usize];
        [(left, right), (right, left)].into_iter().find(|side| side.0 == Term::Node(node)).map(|side| side.1)
    }

    /// Whether a node is data that the rule gives, rather than part of an argument.
    pub(crate) fn is_given_out(&self, node: NodeId) -> bool {
        let role = self.roles[node as usize];
        let (left, right) = self.plan.net.links[role.rank as usize];
        !role.is_in_call && [left, right].iter().any(|side| matches!(side, Term::Slot(_)))
    }

    /// The nodes and the ports that hold a term.
    pub(crate) fn holders(&self, term: Term) -> impl Iterator<Item = (NodeId, usize)> {
        let index = self.holders.get_or_init(|| {
            let mut index: FxHashMap<Term, Vec<(NodeId, usize)>> = FxHashMap::default();
            for node in 0..self.roles.len() as NodeId {
                for (port, &held) in self.plan.net.ports(node).iter().enumerate() {
                    index.entry(held).or_default().push((node, port));
                }
            }
            index
        });
        index.get(&term).into_iter().flatten().copied()
    }

    /// Whether the branch takes no new node.
    pub fn fits(&self) -> bool {
        !self.plan.cells.contains(&Cell::Fresh)
    }

    /// The nodes that are calls, with their symbols.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (u32, Symbol)> {
        let nodes = (0..).zip(&self.plan.net.nodes).zip(&self.roles);
        nodes.filter(|(_, role)| role.acts).map(|((id, node), _)| (id, node.symbol))
    }
}
