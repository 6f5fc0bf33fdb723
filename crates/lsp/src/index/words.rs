//! What the tokens around each word of a statement say of it.

use reknit_core::BinaryOp;
use reknit_syntax::tokens::{Kind, Token};

use super::Form;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Without brackets.
    Bare,
    /// Left of the `=` of a binding.
    Bound,
    /// With this many ports.
    Agent(usize),
    /// After `@`, with this many ports. It may be a name that holds a function.
    Called(usize),
    /// After `%`.
    Quoted,
}

pub struct Word {
    pub token: Token,
    pub shape: Shape,
    /// 0 in the patterns of a rule. Each guard and each branch has a number of its own.
    pub branch: usize,
    /// Whether it is outside all brackets and lists.
    pub is_outermost: bool,
}

pub fn words(text: &str, tokens: &[Token], form: Form) -> Vec<Word> {
    let kind_at = |index: usize| tokens.get(index).map(|token| token.kind);
    let mut words: Vec<Word> = Vec::new();
    // For each open bracket, the word whose ports it holds.
    let mut brackets: Vec<Option<usize>> = Vec::new();
    let (mut branch, mut in_bindings) = (usize::from(!matches!(form, Form::Rule(_))), false);
    // The terms of the connection so far, until it has its `~` or `<<`; and the outputs of that `<<`.
    let (mut terms, mut outputs) = (Some(1), None);
    for (index, &token) in tokens.iter().enumerate() {
        let (before, next) = (kind_at(index.wrapping_sub(1)), kind_at(index + 1));
        match token.kind {
            Kind::Lower | Kind::Upper => {
                let word = &text[token.start as usize..token.end as usize];
                let is_mark = reknit_syntax::mark_of(word).is_some()
                    && next == Some(Kind::Lower)
                    && form != Form::Command;
                let is_annotation = before == Some(Kind::Operator(BinaryOp::Mul))
                    && kind_at(index.wrapping_sub(2)) == Some(Kind::OpenRound);
                if is_annotation || (is_mark && !(in_bindings && kind_at(index + 2) == Some(Kind::Equals))) {
                    continue;
                }
                let inputs = usize::from(kind_at(index + 2) != Some(Kind::CloseRound));
                let shape = match (before, next) {
                    (Some(Kind::Operator(BinaryOp::Rem)), _) if !ends_operand(&tokens[..index - 1]) => {
                        Shape::Quoted
                    }
                    (Some(Kind::At), _) => Shape::Called(1),
                    // The last input meets the principal port, and `Merger` takes two as one.
                    (_, Some(Kind::OpenRound)) => match outputs.take() {
                        Some(_) if word == "Merger" => Shape::Agent(0),
                        outputs => Shape::Agent(outputs.unwrap_or(inputs)),
                    },
                    (_, Some(Kind::Equals)) if in_bindings => Shape::Bound,
                    _ => Shape::Bare,
                };
                let is_outermost =
                    brackets.is_empty() && before != Some(Kind::Colon) && next != Some(Kind::Colon);
                words.push(Word { token, shape, branch, is_outermost });
            }
            Kind::OpenRound if matches!(before, Some(Kind::Lower | Kind::Upper)) => {
                brackets.push(words.len().checked_sub(1))
            }
            Kind::OpenRound | Kind::OpenSquare => brackets.push(None),
            Kind::CloseRound | Kind::CloseSquare => drop(brackets.pop()),
            Kind::Comma => match brackets.last() {
                Some(&Some(word))
                    if let Shape::Agent(ports) | Shape::Called(ports) = &mut words[word].shape =>
                {
                    *ports += 1
                }
                Some(_) => {}
                None => terms = Some(terms.map_or(1, |count| count + 1)),
            },
            Kind::Tilde | Kind::Equals => terms = None,
            Kind::Feed => {
                let is_last_empty = !ends_operand(&tokens[..index]);
                outputs = terms.take().map(|count| count - usize::from(is_last_empty));
            }
            Kind::Let | Kind::OpenBrace | Kind::Where => in_bindings = true,
            Kind::In | Kind::CloseBrace => (in_bindings, terms) = (false, Some(1)),
            Kind::Bar if brackets.is_empty() => (branch, in_bindings) = (branch + 1, false),
            Kind::Arrow | Kind::Then | Kind::Else => {
                (branch, in_bindings, terms) = (branch + 1, false, Some(1));
                brackets.clear();
            }
            _ => {}
        }
    }
    words
}

/// Whether the last token ends a term. An annotation only starts one.
fn ends_operand(tokens: &[Token]) -> bool {
    match tokens {
        [.., open, star, _, _]
            if open.kind == Kind::OpenRound && star.kind == Kind::Operator(BinaryOp::Mul) =>
        {
            false
        }
        [.., last] => matches!(
            last.kind,
            Kind::Lower
                | Kind::Upper
                | Kind::Number
                | Kind::String
                | Kind::Underscore
                | Kind::CloseRound
                | Kind::CloseSquare
        ),
        [] => false,
    }
}
