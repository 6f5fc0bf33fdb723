//! How the nodes of a rule are written, for tools that insert and strip `(*L)` and `(*R)`.

use reknit_core::Span;
use reknit_syntax::ast::Annotation;

/// The written form of a rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleSyntax {
    /// Whether the active pair is written with `=`. Then `(*L)(a,b)` is [`Form::Kept`], not a tuple,
    /// and so is `(*L)(t)` if the left agent has one port.
    pub paper: bool,
    /// By branch, then by [`NodeId`](reknit_core::NodeId).
    pub branches: Vec<Vec<NodeSyntax>>,
    /// Every annotation in source order, also those that the checker dropped.
    pub annotations: Vec<Annotation>,
    /// Whether the rule comes from shorthand. Then its nodes are not the written ones, and none is listed.
    pub is_translated: bool,
}

impl RuleSyntax {
    pub(crate) fn translated() -> RuleSyntax {
        RuleSyntax { is_translated: true, ..RuleSyntax::default() }
    }
}

/// The written form of one node.
///
/// Inpla's grammar asks for brackets in two places: `(*L)(x:xs)` and `((*L)A(x)):xs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeSyntax {
    /// Its notation.
    pub form: Form,
    /// The same as [`Node::span`](reknit_core::Node::span): no annotation, no brackets around it.
    pub span: Span,
    /// The innermost brackets that hold nothing but this term and its annotation, as in `(x:xs)`.
    pub brackets: Option<Span>,
    /// Whether the term, with any brackets around it, is the left operand of `:`.
    pub heads_cons: bool,
    /// Its annotation, even if the checker dropped it.
    pub annotation: Option<Annotation>,
}

/// The notations for a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `Z` or `f(a,b)`.
    Named,
    /// `()` or `(a,b)`.
    Tuple,
    /// `[]`.
    Nil,
    /// `h:t`.
    Cons,
    /// `[h | t]`.
    BracketCons,
    /// The first cell of `[a,b,c]`. The span is the whole literal.
    List,
    /// A later cell of a list literal. The span runs from its element through the `]`. It cannot
    /// be annotated as it is written.
    ListRest,
    /// The `[]` that ends a list literal. The span is the `]`. It cannot be annotated as it is written.
    ListEnd,
    /// `%f`. Inpla ignores an annotation on it.
    Percent,
    /// The agent of `r << f(a,b)`. The span is `f(a,b)`.
    Call,
    /// The agent of `r << Merger(a,b)`. Inpla ignores an annotation on it.
    MergerCall,
    /// The pair of `r << Merger(a,b)`. The span is `(a,b)`. It cannot be annotated as it is written.
    MergerPair,
    /// The paper's `(*L)(a,b)`. The span is `(a,b)`, or empty after a bare `(*L)`. Stripping the
    /// annotation means writing the symbol in its place.
    Kept,
}
