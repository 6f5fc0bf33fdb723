//! `type` declarations and `::` signatures.

use reknit_core::Span;

/// The name of a function, a type, a constructor or a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// As written, until the front end makes it the key that its symbols have.
    pub key: Box<str>,
    /// Its place.
    pub span: Span,
}

/// A written type. The parser bounds its depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    /// What it is.
    pub kind: TypeKind,
    /// Its arguments, fields, element or alternatives. A function has its inputs, and then its result.
    pub parts: Vec<Type>,
    /// All of it.
    pub span: Span,
}

/// The forms of types.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    /// `int`, `float`, `number`, `text`, `any`, or a variable.
    Lower(Word),
    /// A declared type, or a constructor.
    Named(Word),
    /// `[t]`.
    List,
    /// `[|t|]`.
    Array,
    /// `()` or `(t, u)`.
    Tuple,
    /// `t -> u` or `(s, t) -> u`.
    Function,
    /// `t | u`.
    Union,
}

/// A statement about types.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Declaration {
    /// `type Name(parameters) = body;`
    #[allow(missing_docs)]
    Type { name: Word, parameters: Vec<Word>, body: Type },
    /// `name :: (inputs) -> outputs;`, with at least one input.
    #[allow(missing_docs)]
    Signature { name: Word, inputs: Vec<Type>, outputs: Vec<Type> },
}

impl Declaration {
    /// What it declares.
    pub fn name(&self) -> &Word {
        let (Declaration::Type { name, .. } | Declaration::Signature { name, .. }) = self;
        name
    }

    /// Visits the words that a module can own, each with the number of its ports if that is known.
    pub fn each_word(&mut self, visit: &mut impl FnMut(&mut Word, Option<usize>)) {
        let mut pending: Vec<&mut Type> = match self {
            Declaration::Type { name, body, .. } => {
                visit(name, None);
                vec![body]
            }
            Declaration::Signature { name, inputs, outputs } => {
                visit(name, Some(inputs.len() + outputs.len() - 1));
                inputs.iter_mut().chain(outputs).collect()
            }
        };
        while let Some(Type { kind, parts, .. }) = pending.pop() {
            if let TypeKind::Named(word) = kind {
                visit(word, Some(parts.len()));
            }
            pending.extend(parts);
        }
    }
}
