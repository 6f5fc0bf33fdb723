//! Statements as written. Terms are flat and in postfix order, so no depth needs recursion.
//! Names and numbers are spans of the source.

use std::ops::Range;

use reknit_core::{BinaryOp, Mark, Side, Span};

/// One or more whole terms, as a range of [`Statement::items`], or inside a form of [`Form::items`].
pub type Terms = Range<usize>;

/// One step of a term in postfix order: it takes its operands from the terms before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    /// What it is.
    pub kind: ItemKind,
    /// The whole term that it heads.
    pub span: Span,
}

/// The forms of terms and of expressions, which only the checker can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// `x`.
    Name,
    /// `int x`, `float x` or `number x`.
    Marked {
        /// Which.
        mark: Mark,
        /// The bytes of the name, which ends the span.
        name_len: u32,
    },
    /// `dup x`.
    DupName {
        /// The bytes of the name, which ends the span.
        name_len: u32,
    },
    /// `_`.
    Drop,
    /// An integer, a float or a character.
    Number,
    /// `"text"`.
    Text,
    /// `-` and a number: the least integer has no positive twin to negate.
    NegativeNumber {
        /// The bytes of the digits, which end the span.
        digits: u32,
    },
    /// `Z`, `S(x)` or `f()`; without ports it may be a constant.
    Agent {
        /// The bytes of the name, which starts the span.
        name_len: u32,
        /// Its operands.
        ports: u32,
    },
    /// `%f`.
    Percent {
        /// The bytes of the name, which ends the span.
        name_len: u32,
    },
    /// `%f(a, b)`.
    Closure {
        /// The bytes of the name, which follows the first byte of the span.
        name_len: u32,
        /// Its operands; at least one.
        ports: u32,
    },
    /// `@f(a, b)`.
    Call {
        /// The bytes of the name, which follows the first byte of the span.
        name_len: u32,
        /// Its operands; at least one.
        inputs: u32,
    },
    /// Round brackets around this many terms. Around one, they only group.
    Round(u32),
    /// Square brackets around this many terms.
    List(u32),
    /// A list literal in a net, which is yet to be parsed by [`Elements`](crate::Elements). It has no names.
    LongList,
    /// `h:t`.
    Cons,
    /// `[h | t]`.
    BracketCons,
    /// `(*L)t`.
    Annotated {
        /// Which.
        side: Side,
        /// The bytes of the annotation, which starts the span.
        len: u32,
    },
    /// The empty operand of an annotation that stands alone.
    Nothing,
    /// `a + b`.
    Binary(BinaryOp),
    /// `-a`.
    Negate,
    /// `!a`.
    Not,
    /// `rand(a)`.
    Rand,
    /// An index into [`Statement::forms`].
    Form(u32),
}

impl ItemKind {
    /// How many terms before it are its operands.
    pub fn operands(self) -> usize {
        match self {
            ItemKind::Agent { ports: count, .. }
            | ItemKind::Closure { ports: count, .. }
            | ItemKind::Call { inputs: count, .. }
            | ItemKind::Round(count)
            | ItemKind::List(count) => count as usize,
            ItemKind::Cons | ItemKind::BracketCons | ItemKind::Binary(_) => 2,
            ItemKind::Annotated { .. } | ItemKind::Negate | ItemKind::Not | ItemKind::Rand => 1,
            ItemKind::Name
            | ItemKind::Marked { .. }
            | ItemKind::DupName { .. }
            | ItemKind::Drop
            | ItemKind::Number
            | ItemKind::Text
            | ItemKind::NegativeNumber { .. }
            | ItemKind::Percent { .. }
            | ItemKind::LongList
            | ItemKind::Form(_)
            | ItemKind::Nothing => 0,
        }
    }

    /// What the form is called, if it is shorthand that Inpla lacks.
    pub fn shorthand(self) -> Option<&'static str> {
        match self {
            ItemKind::Drop => Some("`_`"),
            ItemKind::DupName { .. } => Some("`dup`"),
            ItemKind::Call { .. } => Some("a call as a term"),
            ItemKind::Closure { .. } => Some("a closure"),
            ItemKind::Text => Some("a text"),
            ItemKind::Form(_) => Some("this form of term"),
            _ => None,
        }
    }
}

/// A term with names or branches of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form {
    /// Which.
    pub kind: FormKind,
    /// All of its terms.
    pub items: Vec<Item>,
    /// All of it.
    pub span: Span,
}

/// The kinds of form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormKind {
    /// The conditions of a chain of `else if` with their values, and what is left.
    If(Vec<(Terms, Terms)>, Terms),
    /// The subject of a `match`, and its patterns with their values.
    Match(Terms, Vec<(Terms, Terms)>),
    /// `let body in value`.
    Let(Body, Terms),
    /// `%(a, x) => value`.
    Function(Vec<Terms>, Terms),
}

/// One written `(*L)` or `(*R)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Annotation {
    /// Which.
    pub side: Side,
    /// From its `(` to its `)`.
    pub span: Span,
}

/// `outputs << name(inputs)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The outputs, then at least one input.
    pub terms: Terms,
    /// How many of the terms are outputs.
    pub outputs: usize,
    /// Before the name.
    pub annotation: Option<Annotation>,
    /// The agent's name.
    pub name: Span,
    /// The inputs with their brackets.
    pub inputs: Span,
}

/// One connection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Equation {
    /// Two terms, joined by `~` or `=`.
    Link(Terms),
    /// The `<<` form.
    Call(Call),
}

/// `name = value`, after `where` or `let`, or in braces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    /// The name.
    pub name: Span,
    /// One term.
    pub value: Terms,
}

/// A net, or one right-hand side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    /// In order.
    pub bindings: Vec<Binding>,
    /// In order.
    pub equations: Vec<Equation>,
    /// All of it; if it is empty, the token before it.
    pub span: Span,
}

/// All that follows an active pair.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// No guards.
    Body(Body),
    /// Guards or `if`s with their arms, and what is left. A chain of them is one list.
    Guards(Vec<(Terms, Choice)>, Box<Choice>),
}

/// A rule.
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// `use "file" as t;`, `use "file" (a, B);`, `use list;` and their like.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// None for a standard module.
    pub path: Option<String>,
    /// The string, or the name of the standard module.
    pub module: Span,
    /// The word after `as`.
    pub alias: Option<Span>,
    /// The words in brackets.
    pub members: Vec<Span>,
}

/// `in place f, g plus 2 with stack;`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    /// At least one.
    pub functions: Vec<Span>,
    /// The new cells that a call may take.
    pub plus: u32,
    /// Whether pending work may grow.
    pub with_stack: bool,
}

/// The kinds of statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// A rule.
    Rule(Rule),
    /// A net.
    Net(Body),
    /// `a b;`
    Print(Vec<Span>),
    /// `prnat a;`
    PrintNat(Span),
    /// `free a b;`
    Free(Vec<Span>),
    /// `free ifce;`
    FreeAll,
    /// `ifce;`
    Interface,
    /// `memstat;`
    MemStat,
    /// `exit;`
    Exit,
    /// `use "path";`, with the place of the string.
    Use(String, Span),
    /// A `use` that loads a module.
    Import(Import),
    /// `const NAME = value;`
    Const(Binding),
    /// `in place f;`
    Contract(Contract),
    /// `type T = ...;` or `f :: ...;`
    Declaration(crate::declaration::Declaration),
    /// `test "NAME": t is u;`, with the place of the string.
    Test(Span, [Terms; 2]),
}

/// One statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// What it is.
    pub kind: StatementKind,
    /// All of its terms, but those inside forms.
    pub items: Vec<Item>,
    /// Each after those inside it.
    pub forms: Vec<Form>,
    /// With its `;`.
    pub span: Span,
}

impl Statement {
    /// Whether it has a term or a `where` that Inpla lacks.
    pub fn has_shorthand(&self) -> bool {
        matches!(&self.kind, StatementKind::Rule(rule) if !rule.bindings.is_empty())
            || self.items.iter().any(|item| item.kind.shorthand().is_some())
    }
}
