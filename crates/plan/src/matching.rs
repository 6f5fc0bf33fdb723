//! The paper's `Match`: how much each term of a right-hand side resembles one agent of the pair.

use std::fmt;

use reknit_core::{Net, Rule, Side, Term};

/// The resemblance of two terms. A name or an integer scores `(0,0)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// 1 if the symbols are the same.
    pub agent: usize,
    /// The number of positions at which both have the same name.
    pub names: usize,
}

/// The place of a term in a sequence of equations, such as `2L:12`. All numbers start at 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TermPath {
    /// The equation.
    pub equation: usize,
    /// Its side.
    pub side: Side,
    /// The argument to take at each agent on the way down.
    pub arguments: Vec<usize>,
}

/// One entry of the list that `Match` returns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// How well the term matches.
    pub score: Score,
    /// Where it is.
    pub path: TermPath,
    /// The term.
    pub term: Term,
}

/// The score of one term of `net` against one agent of the rule's pair.
pub fn score(rule: &Rule, side: Side, net: &Net, term: Term) -> Score {
    let pattern = rule.side(side);
    let Term::Node(node) = term else { return Score::default() };
    if !pattern.symbol.is_agent() {
        return Score::default();
    }
    let names = (rule.first_slot(side) as u32..).take(pattern.slots.len()).map(Term::Slot);
    Score {
        agent: usize::from(net.nodes[node as usize].symbol == pattern.symbol),
        names: names.zip(net.ports(node)).filter(|(name, argument)| name == *argument).count(),
    }
}

/// `Match` of one agent of the pair against a branch as it is written: every term, outermost first
/// and from left to right.
pub fn matches(rule: &Rule, side: Side, branch: usize) -> impl Iterator<Item = Match> {
    let net = &rule.branches[branch];
    net.links.iter().zip(1..).flat_map(move |(&(left, right), equation)| {
        [(left, Side::Left), (right, Side::Right)].into_iter().flat_map(move |(root, at)| {
            subterms(net, root).map(move |(term, arguments)| Match {
                score: score(rule, side, net, term),
                path: TermPath { equation, side: at, arguments },
                term,
            })
        })
    })
}

fn subterms(net: &Net, root: Term) -> impl Iterator<Item = (Term, Vec<usize>)> {
    let mut path = Vec::new();
    let mut pending = vec![(root, 0, None)];
    std::iter::from_fn(move || {
        let (term, parent_depth, argument) = pending.pop()?;
        path.truncate(parent_depth);
        path.extend(argument);
        if let Term::Node(node) = term {
            let ports = net.ports(node).iter().enumerate().rev();
            pending.extend(ports.map(|(port, &child)| (child, path.len(), Some(port + 1))));
        }
        Some((term, path.clone()))
    })
}

impl fmt::Display for TermPath {
    /// The paper has one digit for each argument. A number of more digits goes in braces.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}:", self.equation, if self.side == Side::Left { 'L' } else { 'R' })?;
        self.arguments.iter().try_for_each(|argument| match argument {
            ..10 => write!(f, "{argument}"),
            _ => write!(f, "{{{argument}}}"),
        })
    }
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "(({},{}),{})", self.score.agent, self.score.names, self.path)
    }
}
