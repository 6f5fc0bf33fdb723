//! Terms and expressions.

use reknit_core::BinaryOp;
use reknit_syntax::tokens::{Kind, Token};

use crate::pieces::{Breaking, Gap, Writer};

const INDENT: usize = 2;
/// Deeper than a body, which may come next.
const OPERAND_INDENT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A name, a literal, or the end of `(*L)`.
    Operand,
    /// All the tokens of an `if`, a `match`, a `let` or a function value.
    Form,
    /// Written against what follows, as in `-a` and `(*L)`.
    Prefix,
    /// `int`, `dup` and `not`.
    Mark,
    Infix,
    /// With spaces if an operand is an expression or a call.
    Cons {
        is_spaced: bool,
    },
    /// With how the bracket breaks. One around a single term never does.
    Open(Option<Breaking>),
    Comma,
    Close,
}

struct Part {
    role: Role,
    /// Whether a chain of operators starts here.
    starts_chain: bool,
}

/// A bracket being read, or the whole term.
#[derive(Default)]
struct Level {
    open: usize,
    is_list: bool,
    has_commas: bool,
    has_brackets: bool,
    /// Where the current operand of the bracket starts, and what stands in it at this level.
    start: usize,
    colons: Vec<usize>,
    has_infix: bool,
    has_call: bool,
}

impl Level {
    fn end_operand(&mut self, parts: &mut [Part]) {
        if self.has_infix || !self.colons.is_empty() {
            parts[self.start].starts_chain = true;
        }
        for colon in self.colons.drain(..) {
            parts[colon].role = Role::Cons { is_spaced: self.has_infix || self.has_call };
        }
        (self.start, self.has_infix, self.has_call) = (parts.len() + 1, false, false);
    }
}

impl Writer<'_> {
    /// Writes the term that starts here, if one does.
    pub fn term(&mut self, first_gap: Gap) {
        // For each open bracket, and the term itself: whether it is a group, and whether a chain is open in it.
        let mut levels = vec![(false, false)];
        let mut gap = first_gap;
        for Part { role, starts_chain } in self.parts() {
            let (is_group, in_chain) = levels.last_mut().expect("brackets are balanced");
            let is_group = *is_group;
            if matches!(role, Role::Comma | Role::Close) && std::mem::take(in_chain) {
                self.close();
            }
            if role == Role::Close && is_group {
                self.close();
            }
            self.gap(match role {
                Role::Infix | Role::Cons { is_spaced: true } => Gap::Space,
                Role::Comma if self.at(Kind::Bar) => Gap::Space,
                Role::Close if is_group => Gap::Tight(0),
                _ => gap,
            });
            if starts_chain {
                *in_chain = true;
                self.open(Breaking::AsNeeded);
            }
            if let Role::Open(Some(_)) = role {
                self.open(Breaking::Everywhere);
            }
            if role == Role::Form {
                self.form();
            } else {
                self.word(gap);
            }
            gap = match role {
                Role::Mark => Gap::Space,
                Role::Infix | Role::Cons { is_spaced: true } => Gap::Soft(OPERAND_INDENT),
                Role::Cons { .. } => Gap::Tight(OPERAND_INDENT),
                Role::Comma => Gap::Soft(0),
                _ => Gap::Nothing,
            };
            match role {
                Role::Open(breaking) => {
                    levels.push((breaking.is_some(), false));
                    if let Some(breaking) = breaking {
                        self.gap(Gap::Tight(INDENT));
                        self.open(breaking);
                    }
                }
                Role::Close => {
                    levels.pop();
                    if is_group {
                        self.close();
                    }
                }
                _ => {}
            }
        }
        if levels[0].1 {
            self.close();
        }
    }

    /// Reads ahead to the end of the term.
    fn parts(&self) -> Vec<Part> {
        let (mut lexer, mut token) = (self.lexer.clone(), self.token);
        let (mut parts, mut levels) = (Vec::<Part>::new(), vec![Level::default()]);
        // The tokens of an annotation that are still to come.
        let (mut wants_operand, mut in_annotation) = (true, 0);
        loop {
            let end_of_form = self.end_of_form(token).filter(|_| wants_operand);
            end_of_form.into_iter().for_each(|end| lexer.jump(end));
            let (next, is_outermost, index) = (lexer.token(), levels.len() == 1, parts.len());
            let level = levels.last_mut().expect("brackets are balanced");
            let role = match token.kind {
                _ if end_of_form.is_some() => {
                    (level.has_brackets, level.has_call) = (true, true);
                    Role::Form
                }
                _ if in_annotation > 0 => {
                    in_annotation -= 1;
                    if in_annotation == 0 && !next.kind.starts_term() { Role::Operand } else { Role::Prefix }
                }
                Kind::OpenRound if next.kind == Kind::Operator(BinaryOp::Mul) => {
                    in_annotation = 3;
                    Role::Prefix
                }
                Kind::OpenRound | Kind::OpenSquare => {
                    level.has_brackets = true;
                    let is_list = token.kind == Kind::OpenSquare;
                    levels.push(Level { open: index, is_list, start: index + 1, ..Level::default() });
                    Role::Open(None)
                }
                Kind::Comma | Kind::Bar if !is_outermost => {
                    level.end_operand(&mut parts);
                    level.has_commas = true;
                    Role::Comma
                }
                Kind::CloseRound | Kind::CloseSquare if !is_outermost => {
                    level.end_operand(&mut parts);
                    let is_tall = level.has_brackets && !level.is_list;
                    let breaking = if is_tall { Breaking::Everywhere } else { Breaking::AsNeeded };
                    parts[level.open].role = Role::Open(level.has_commas.then_some(breaking));
                    levels.pop();
                    Role::Close
                }
                Kind::Colon => {
                    level.colons.push(index);
                    Role::Cons { is_spaced: false }
                }
                Kind::Operator(_) if !wants_operand => {
                    level.has_infix = true;
                    Role::Infix
                }
                kind if !wants_operand || !kind.starts_term() => {
                    level.end_operand(&mut parts);
                    return parts;
                }
                _ if self.is_mark(token, next, || lexer.clone().token()) => Role::Mark,
                Kind::At => {
                    level.has_call = true;
                    Role::Prefix
                }
                Kind::Operator(_) | Kind::Not => Role::Prefix,
                _ => Role::Operand,
            };
            wants_operand = !matches!(role, Role::Operand | Role::Form | Role::Close);
            parts.push(Part { role, starts_chain: false });
            token = next;
        }
    }

    /// In `where a = dup b = 1`, `dup` is a name.
    fn is_mark(&self, token: Token, next: Token, after_next: impl FnOnce() -> Token) -> bool {
        match self.text_of(token) {
            "int" | "not" => true,
            word if reknit_syntax::mark_of(word).is_some() => {
                next.kind == Kind::Lower && after_next().kind != Kind::Equals
            }
            _ => false,
        }
    }
}
