//! The paper's classes of rule.

use reknit_core::{Mark, Net, Rule, RuleBook, Symbol, Term};

use crate::words::{nodes_left, nodes_taken};

/// The class of one branch, by the number of its nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Case {
    /// Two nodes.
    Keeps,
    /// Fewer.
    Shrinks,
    /// More, but it forms these shrinking pairs, which leave at most two.
    Repaid(Vec<String>),
    /// More.
    Grows,
}

impl Case {
    /// The class of a branch. Only the pairs that it is sure to form count towards [`Case::Repaid`].
    pub fn of(book: &RuleBook, rule: &Rule, branch: usize) -> Case {
        match nodes_left(rule, branch) {
            ..2 => Case::Shrinks,
            2 => Case::Keeps,
            nodes => {
                let net = rule.branches[branch].substituted();
                let shrinking = visible_pairs(Some(rule), &net).filter_map(|[(_, a), (_, b)]| {
                    let next = book.find(a, b)?.rule;
                    let most = (0..next.branches.len()).map(|branch| nodes_left(&next, branch)).max()?;
                    (most < nodes_taken(&next))
                        .then(|| (nodes_taken(&next) - most, next.title(&book.symbols)))
                });
                let (savings, pairs): (Vec<usize>, Vec<String>) = shrinking.unzip();
                if nodes <= 2 + savings.iter().sum::<usize>() { Case::Repaid(pairs) } else { Case::Grows }
            }
        }
    }

    /// The paper's number for it.
    pub fn number(&self) -> &'static str {
        match self {
            Case::Keeps => "1",
            Case::Shrinks => "2",
            Case::Repaid(_) => "3.1",
            Case::Grows => "3.2",
        }
    }
}

/// The equations of a substituted net that have an agent or an integer on both sides.
pub(crate) fn visible_pairs<'a>(
    rule: Option<&Rule>,
    net: &'a Net,
) -> impl Iterator<Item = [(Term, Symbol); 2]> + use<'a> {
    let marks: Vec<Mark> = rule.iter().flat_map(|rule| rule.slots()).map(|slot| slot.mark).collect();
    let mut kinds = Vec::new();
    net.add_kinds(|slot| marks[slot as usize], &mut kinds);
    let head = move |term: Term| match term {
        Term::Node(node) => Some((term, net.nodes[node as usize].symbol)),
        Term::Int(_) | Term::Float(_) | Term::Value(_) => Some((term, number_symbol(term, &kinds)?)),
        Term::Slot(slot) => Some((term, marks.get(slot as usize)?.symbol()?)),
        Term::Wire(_) => None,
    };
    net.links.iter().filter_map(move |&(left, right)| Some([head(left)?, head(right)?]))
}

/// The symbol of a literal or a value, if its kind is known. `kinds` are those of the values.
pub(crate) fn number_symbol(term: Term, kinds: &[Mark]) -> Option<Symbol> {
    match term {
        Term::Float(_) => Some(Symbol::FLOAT),
        Term::Value(value) => kinds[value as usize].symbol(),
        _ => Some(Symbol::INT),
    }
}
