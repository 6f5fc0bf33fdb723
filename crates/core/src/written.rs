//! Rules as the user wrote them, for the reports and pictures that must not speak of helpers.

use std::sync::Arc;

use crate::{Net, NodeId, Rule};

/// One rule statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenRule {
    /// The rule. With `shorthand`, only its symbols, spans and slots count; the slots are then the names at
    /// any depth of its patterns.
    pub rule: Arc<Rule>,
    /// Present if it takes helpers to carry the rule out.
    pub shorthand: Option<Arc<Shorthand>>,
}

impl From<Arc<Rule>> for WrittenRule {
    fn from(rule: Arc<Rule>) -> WrittenRule {
        WrittenRule { rule, shorthand: None }
    }
}

/// A rule with nested patterns, or with expressions that wait.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shorthand {
    /// The pair as it is written, on one line; for a part, how that starts.
    pub text: String,
    /// The pair, as the one link of a net. The nodes of the left side come first.
    pub pair: Net,
    /// In source order.
    pub branches: Vec<WrittenBranch>,
    /// Each `if`, arm, function value and `where` before guards in it, as a rule of its helper; in source order.
    pub parts: Vec<WrittenRule>,
    /// The guards that make calls or copies, in source order.
    pub waiting_guards: Vec<WaitingGuard>,
}

/// A guard that builds a net, and waits for its results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WaitingGuard {
    /// As it is written, on one line.
    pub text: String,
    /// The calls and copies.
    pub net: Net,
    /// The helper in that net, which stands for the pair until the results come.
    pub waiter: NodeId,
}

/// One of the nets of a written rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Portion {
    /// A right-hand side, by its place in the source.
    Branch(usize),
    /// An index into [`Shorthand::waiting_guards`].
    Guard(usize),
}

/// One right-hand side of such a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenBranch {
    /// The guards that lead to it, outermost first.
    pub guards: Vec<String>,
    /// Those of [`Shorthand::waiting_guards`] that have been tried before it is taken.
    pub after_guards: Vec<usize>,
    /// As it is written, on one line.
    pub text: String,
    /// What it builds. An expression that waits is one node.
    pub net: Net,
}
