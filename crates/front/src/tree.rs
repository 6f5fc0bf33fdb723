//! The resolved tree: a statement as it is written, in which each word knows its definition.
//!
//! Terms are flat and in postfix order, so a loop with a stack walks any depth. Only guards and [`Form`]s need
//! recursion, and the parser bounds their nesting.

use std::ops::Range;

use reknit_core::{BinaryOp, Mark, Number, Span, Symbol};
use reknit_syntax::ast::Annotation;
use reknit_syntax::declaration::Declaration;

/// One or more whole terms, as a range of [`Tree::nodes`].
pub type Terms = Range<usize>;
/// An index into [`Tree::names`].
pub type NameId = usize;

/// One statement.
#[derive(Clone, Debug)]
pub struct Tree {
    /// What it is.
    pub kind: Kind,
    /// With its `;`.
    pub span: Span,
    /// All of its terms.
    pub nodes: Vec<Node>,
    /// Its ports, wires and bindings. Two that are spelt alike in different branches are two entries.
    pub names: Vec<Name>,
    /// Its `if`s, `match`es, `let`s and function values.
    pub forms: Vec<Form>,
}

/// The kinds of statement.
#[derive(Clone, Debug)]
pub enum Kind {
    /// A rule.
    Rule(Rule),
    /// A net.
    Net(Body),
    /// `test "NAME": t is u;`
    Test {
        /// The string.
        name: Span,
        /// `t` and `u`.
        terms: [Terms; 2],
    },
    /// `a b;` or `prnat a;`. Each node is a name of the interface.
    Print,
    /// `free a b;`, with those names as its nodes; or `free ifce;`, with none.
    Free,
    /// `type T = ...;` or `f :: ...;`, with the keys of its words.
    Declaration(Declaration),
    /// Any other statement.
    Other,
}

/// A rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// One term for each side.
    pub patterns: [Terms; 2],
    /// Whether the pair is written with `=`.
    pub paper: bool,
    /// Those of a `where` before the guards.
    pub bindings: Vec<Binding>,
    /// The guards and right-hand sides.
    pub choice: Choice,
}

/// All that follows an active pair.
#[derive(Clone, Debug)]
pub enum Choice {
    /// No guards.
    Body(Body),
    /// Guards or `if`s with their arms, and what is left.
    Guards(Vec<(Terms, Choice)>, Box<Choice>),
}

/// A net, a right-hand side, or what stands between `let` and `in`.
#[derive(Clone, Debug)]
pub struct Body {
    /// The outputs that it marks `dup`.
    pub copied: Vec<NameId>,
    /// In order.
    pub bindings: Vec<Binding>,
    /// In order.
    pub connections: Vec<Connection>,
    /// All of it; if it is empty, the token before it.
    pub span: Span,
}

/// `name = value`, which names a number.
#[derive(Clone, Debug)]
pub struct Binding {
    /// What it defines.
    pub name: NameId,
    /// One term.
    pub value: Terms,
}

/// One connection.
#[derive(Clone, Debug)]
pub enum Connection {
    /// Two terms, joined by `~` or `=`.
    Link(Terms),
    /// `outputs << f(inputs)`.
    Call(Call),
}

/// `a << f(b, c)`, which is `f(a, b) ~ c`. But `a << Append(b, c)` is `Append(a, c) ~ b`, and `a << Merger(b, c)` is
/// `Merger(a) ~ (b, c)`.
#[derive(Clone, Debug)]
pub struct Call {
    /// The outputs, then at least one input.
    pub terms: Terms,
    /// How many of the terms are outputs.
    pub outputs: usize,
    /// The agent.
    pub symbol: Symbol,
    /// The agent's name.
    pub name: Span,
    /// The inputs with their brackets.
    pub inputs: Span,
    /// Before the name.
    pub annotation: Option<Annotation>,
}

/// The ports of the agent in a [`Call`]. The last input meets the principal port, and `Merger` takes its inputs as one.
pub fn ports_of_call(name: &str, outputs: usize, inputs: usize) -> usize {
    outputs + if name == "Merger" { 0 } else { inputs - 1 }
}

/// One step of a term in postfix order: it takes [its operands](NodeKind::operands) from the terms before it.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it is.
    pub kind: NodeKind,
    /// The whole term that it heads.
    pub span: Span,
}

/// The forms of terms and of patterns.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    /// A use of a name, or either end of a wire.
    Name(NameId),
    /// Where a name gets its value: a name or a `_` in a pattern, or an output that is marked `dup`.
    Bind(NameId),
    /// A literal, or the value of a constant.
    Number(Number),
    /// The code points of `"text"`.
    Text(Box<[i64]>),
    /// An agent with its ports: also a tuple, `h:t`, `%f`, `%f(k)`, and `_` as a term, which is an `Eraser`.
    Agent { symbol: Symbol, ports: u32, notation: Notation },
    /// Square brackets around this many terms.
    List(u32),
    /// A long list literal of a net, which has no names, calls or forms. It is not taken apart, unless
    /// [`Front::read_whole`](crate::Front::read_whole) is set. In the net, its first cell has its span.
    LongList,
    /// `@f(a, b)` for an agent, whose name has this many bytes. It is a [`Call`] with one output.
    Call { symbol: Symbol, name_len: u32, inputs: u32 },
    /// `@f(x)` for a name, which is `f ~ (result, x)`; `@f(a, x)` is `f ~ ((result, a), x)`.
    Apply { function: NameId, inputs: u32 },
    /// Round brackets around one term.
    Group,
    /// `(*L)t`.
    Annotated(Annotation),
    /// `a + b`.
    Binary(BinaryOp),
    /// `-a`.
    Negate,
    /// `!a`.
    Not,
    /// `rand(a)`.
    Rand,
    /// An index into [`Tree::forms`]. Its terms lie outside the range that holds this node.
    Form(usize),
    /// Something with this many operands, for which an error has been reported.
    Refused(u32),
}

/// How an agent is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `Z`, `f(a, b)` or `_`.
    Named,
    /// `()` or `(a, b)`.
    Tuple,
    /// `h:t`.
    Cons,
    /// `[h | t]`.
    BracketCons,
    /// `%f`. The symbol's kind is `Percent(f)`.
    Percent,
    /// `%f(k)`. The symbol's key is `%` and the key of `f`.
    Closure,
    /// The paper's `(*L)(a, b)`.
    Kept,
}

impl NodeKind {
    /// How many terms before it are its operands.
    pub fn operands(&self) -> usize {
        match *self {
            NodeKind::Agent { ports: count, .. }
            | NodeKind::List(count)
            | NodeKind::Call { inputs: count, .. }
            | NodeKind::Apply { inputs: count, .. }
            | NodeKind::Refused(count) => count as usize,
            NodeKind::Binary(_) => 2,
            NodeKind::Group | NodeKind::Annotated(_) | NodeKind::Negate | NodeKind::Not | NodeKind::Rand => 1,
            NodeKind::Name(_)
            | NodeKind::Bind(_)
            | NodeKind::Number(_)
            | NodeKind::Text(_)
            | NodeKind::LongList
            | NodeKind::Form(_) => 0,
        }
    }
}

/// A term with names or branches of its own.
#[derive(Clone, Debug)]
pub struct Form {
    /// Which.
    pub kind: FormKind,
    /// The names from around it that it uses, each with its first place there.
    pub captures: Vec<(NameId, Span)>,
}

/// The kinds of form. Each [`Terms`] is one term.
#[allow(missing_docs)]
#[derive(Clone, Debug)]
pub enum FormKind {
    /// Conditions with their values. A chain of `else if` is one list.
    If { arms: Vec<(Terms, Terms)>, otherwise: Terms },
    /// Patterns with their values. Unlike a side of a rule, a pattern that is only a name takes integers too.
    Match { subject: Terms, arms: Vec<(Terms, Terms)> },
    /// `let body in value`.
    Let { body: Body, value: Terms },
    /// `%(a, x) => value`, with at least one pattern. It is applied as [`NodeKind::Apply`] says.
    Function { parameters: Vec<Terms>, value: Terms },
}

/// The definition of a name.
#[derive(Clone, Debug)]
pub struct Name {
    /// What it is.
    pub kind: NameKind,
    /// The word that defines it, without a mark. For a wire it is the end that is an output of `<<`, or else the first.
    pub span: Span,
    /// The text in which it can be used.
    pub scope: Span,
    /// Where its last mention starts.
    pub last: u32,
    /// An error has been reported for it, so the number of its uses says nothing.
    pub is_refused: bool,
}

/// The kinds of name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// A name in a pattern. Without a mark it is used once in each branch. One that an expression reads has a mark here,
    /// even if none is written.
    Port(Mark),
    /// `dup x` or `_` in a pattern, or `dup x` as an output. It is used any number of times.
    Copied,
    /// A number from a [`Binding`].
    Bound,
    /// It joins two places. The branches of a form count as one place.
    Wire,
    /// A name that a net mentions once, and so shares with other statements by its spelling.
    Interface,
}

impl NameKind {
    /// Whether it is sure to stand for a number, which may be used any number of times.
    pub fn is_number(self) -> bool {
        matches!(self, NameKind::Port(Mark::Int | Mark::Float | Mark::Number) | NameKind::Bound)
    }
}

impl Tree {
    pub(crate) fn empty(span: Span) -> Tree {
        Tree { kind: Kind::Other, span, nodes: Vec::new(), names: Vec::new(), forms: Vec::new() }
    }

    /// The head of a term, inside any brackets and annotations; of several, that of the last.
    pub fn root(&self, terms: &Terms) -> &Node {
        let is_head = |node: &&Node| !matches!(node.kind, NodeKind::Group | NodeKind::Annotated(_));
        self.nodes[terms.clone()].iter().rfind(is_head).expect("a term has a head")
    }

    /// The symbol of that head, if it is an agent.
    pub fn agent(&self, terms: &Terms) -> Option<Symbol> {
        match &self.root(terms).kind {
            NodeKind::Agent { symbol, .. } => Some(*symbol),
            NodeKind::List(0) => Some(Symbol::NIL),
            NodeKind::Text(letters) if letters.is_empty() => Some(Symbol::NIL),
            NodeKind::List(_) | NodeKind::LongList | NodeKind::Text(_) => Some(Symbol::CONS),
            _ => None,
        }
    }

    /// The place of a term; of several, that of the last.
    pub fn span_of(&self, terms: &Terms) -> Span {
        self.nodes[terms.end - 1].span
    }
}
