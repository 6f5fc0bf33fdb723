//! Terms as text, in Inpla's notation, without recursion.

use std::borrow::Cow;

use crate::primitive::Look;
use crate::{Float, Port, Sharing, Symbol, SymbolKind, Symbols, View};

/// About how much text [`Printer::fill`] makes at a time.
const CHUNK: usize = 32 * 1024;

/// The root of a term.
pub enum Head<'a> {
    /// An integer.
    Int(i64),
    /// A float.
    Float(Float),
    /// A name, or the label of a wire.
    Open(Cow<'a, str>),
    /// `[]`.
    Nil,
    /// `x:xs`.
    Cons,
    /// A tuple of this width.
    Tuple(usize),
    /// An array of this length. Its children are its elements.
    Array(usize),
    /// An agent with so many ports.
    Agent(&'a str, usize),
    /// An agent that needs no brackets, whatever its first letter, as `map.Empty`.
    Bare(&'a str),
    /// `%f`, without the sign.
    Function(&'a str),
}

/// Something that holds terms.
pub trait Tree {
    /// A place in it.
    type At: Copy;
    /// The root of the term there.
    fn head(&mut self, at: Self::At) -> Head<'_>;
    /// A part of the term there.
    fn child(&self, at: Self::At, index: usize) -> Self::At;
    /// What is known of the term there.
    fn sharing_at(&self, _at: Self::At) -> Sharing {
        Sharing::Unknown
    }
}

/// An engine's terms, where no wire has a name.
#[derive(Clone, Copy)]
pub struct Closed<'a> {
    /// The terms.
    pub look: &'a dyn Look,
    /// Their symbols.
    pub symbols: &'a Symbols,
}

impl<'a> Head<'a> {
    /// The root of the term at a port, which shows `view`.
    #[inline]
    pub fn of(view: View, at: Port, look: &dyn Look, symbols: &'a Symbols) -> Head<'a> {
        match view {
            View::Int(value) => Head::Int(value),
            View::Float(value) => Head::Float(value),
            View::Open(_) => Head::Open(Cow::Borrowed("_")),
            View::Agent(Symbol::NIL) => Head::Nil,
            View::Agent(Symbol::CONS) => Head::Cons,
            View::Agent(Symbol::ARRAY) => Head::Array(look.length(at)),
            View::Agent(symbol) => match symbols.kind(symbol) {
                SymbolKind::Tuple => Head::Tuple(symbols.arity(symbol)),
                SymbolKind::Percent(function) => Head::Function(symbols.name(function)),
                _ if symbols.arity(symbol) == 0 && symbols.is_capital(symbol) => {
                    Head::Bare(symbols.name(symbol))
                }
                _ => Head::Agent(symbols.name(symbol), symbols.arity(symbol)),
            },
        }
    }
}

impl Tree for Closed<'_> {
    type At = Port;

    fn head(&mut self, at: Port) -> Head<'_> {
        Head::of(self.look.view(at), at, self.look, self.symbols)
    }

    fn child(&self, at: Port, index: usize) -> Port {
        self.look.child(at, index)
    }

    fn sharing_at(&self, at: Port) -> Sharing {
        self.look.sharing(at)
    }
}

enum Task<At> {
    Term(At),
    Ports {
        parent: At,
        next: usize,
        arity: usize,
    },
    Tail {
        at: At,
        shown: usize,
    },
    /// Closing brackets are counted, so that a long unary number needs no stack.
    Close(usize),
    CloseArray {
        is_cut: bool,
    },
}

/// Prints one term, a part at a time.
pub struct Printer<At> {
    tasks: Vec<Task<At>>,
    max_elements: usize,
    /// Whether a list or an array had more elements than were printed.
    pub has_cut: bool,
}

impl<At: Copy> Printer<At> {
    /// Starts on the term at `root`.
    pub fn new(root: At, max_elements: Option<usize>) -> Self {
        Printer {
            tasks: vec![Task::Term(root)],
            max_elements: max_elements.unwrap_or(usize::MAX),
            has_cut: false,
        }
    }

    /// The memory that it holds for the way back up the term.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.tasks[..])
    }

    /// Replaces `text` with the next part of the term; false when there is none.
    pub fn fill(&mut self, tree: &mut impl Tree<At = At>, text: &mut String) -> bool {
        text.clear();
        while text.len() < CHUNK
            && let Some(task) = self.tasks.pop()
        {
            match task {
                Task::Term(at) => self.term(tree, at, text),
                Task::Ports { parent, next, arity } => {
                    text.push(',');
                    self.port(tree, parent, next, arity);
                }
                Task::Tail { at, shown } => self.tail(tree, at, shown, text),
                Task::Close(count) => text.extend(std::iter::repeat_n(')', count)),
                Task::CloseArray { is_cut } => text.push_str(if is_cut { ",...|]" } else { "|]" }),
            }
        }
        !text.is_empty()
    }

    fn term(&mut self, tree: &mut impl Tree<At = At>, at: At, text: &mut String) {
        let (name, arity) = match tree.head(at) {
            Head::Int(value) => return text.push_str(itoa::Buffer::new().format(value)),
            Head::Float(value) => return text.push_str(&value.to_string()),
            Head::Array(length) => {
                let shown = length.min(self.max_elements);
                self.has_cut |= shown < length;
                text.push_str("[|");
                self.tasks.push(Task::CloseArray { is_cut: shown < length });
                return if shown > 0 {
                    self.port(tree, at, 0, shown)
                };
            }
            Head::Open(name) => return text.push_str(&name),
            Head::Bare(name) => return text.push_str(name),
            Head::Function(name) => return text.extend(["%", name]),
            Head::Nil => return text.push_str("[]"),
            Head::Cons => {
                text.push('[');
                return self.element(tree, at, 0);
            }
            Head::Agent(name, 0) if name.starts_with(char::is_uppercase) => return text.push_str(name),
            Head::Agent(name, arity) => (name, arity),
            Head::Tuple(width) => ("", width),
        };
        text.extend([name, "("]);
        match self.tasks.last_mut() {
            Some(Task::Close(count)) => *count += 1,
            _ => self.tasks.push(Task::Close(1)),
        }
        if arity > 0 {
            self.port(tree, at, 0, arity);
        }
    }

    fn port(&mut self, tree: &impl Tree<At = At>, parent: At, index: usize, arity: usize) {
        if index + 1 < arity {
            self.tasks.push(Task::Ports { parent, next: index + 1, arity });
        }
        self.tasks.push(Task::Term(tree.child(parent, index)));
    }

    fn element(&mut self, tree: &impl Tree<At = At>, cell: At, shown: usize) {
        self.tasks.push(Task::Tail { at: tree.child(cell, 1), shown: shown + 1 });
        self.tasks.push(Task::Term(tree.child(cell, 0)));
    }

    /// As in Inpla, a list that does not end in `[]` gets no closing bracket.
    fn tail(&mut self, tree: &mut impl Tree<At = At>, mut at: At, mut shown: usize, text: &mut String) {
        // Large results are mostly lists of integers, which need no tasks.
        while text.len() < CHUNK
            && shown < self.max_elements
            && matches!(tree.head(at), Head::Cons)
            && let Head::Int(value) = tree.head(tree.child(at, 0))
        {
            text.push(',');
            text.push_str(itoa::Buffer::new().format(value));
            (at, shown) = (tree.child(at, 1), shown + 1);
        }
        match tree.head(at) {
            Head::Nil => text.push(']'),
            Head::Open(name) => text.extend([",", &name, "..."]),
            Head::Cons if shown == self.max_elements => {
                self.has_cut = true;
                text.push_str(",...]");
            }
            Head::Cons => {
                text.push(',');
                self.element(tree, at, shown);
            }
            _ => {
                text.push(':');
                self.tasks.push(Task::Term(at));
            }
        }
    }
}
