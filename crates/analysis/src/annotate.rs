//! Writes `(*L)` and `(*R)` into source text, or takes them out, and touches nothing else.

use std::cmp::Reverse;

use reknit_core::{CellSizes, MAX_PORTS, NodeId, Rule, Side, Span, Symbol, SymbolKind, Symbols};
use reknit_front::{Action, Annotation, Diagnostic, Form, Front, NodeSyntax, RuleSyntax, Statement};
use reknit_plan::{Cell, plan_where};

use crate::show::mark;
use crate::words::count;

/// Inpla's nodes: one size for all, those without ports too, and the symbol in the cell.
const INPLA: CellSizes = CellSizes { min_words: MAX_PORTS, boxed_leaves: true };

/// The text of `file` with the best annotations for Inpla, in place of any that it has.
pub fn annotate(text: &str, file: u32, statements: &[Statement], symbols: &Symbols) -> String {
    rewrite(text, file, statements, symbols, true)
}

/// The text of `file` without annotations.
pub fn strip(text: &str, file: u32, statements: &[Statement], symbols: &Symbols) -> String {
    rewrite(text, file, statements, symbols, false)
}

/// A warning, if the program has shorthand. Rules that have any get no annotations.
pub fn unreadable_for_inpla(front: &Front) -> Option<Diagnostic> {
    let places: Vec<_> = front.shorthand().iter().filter(|(span, _)| !front.is_standard(*span)).collect();
    let mut firsts: Vec<(Span, &str)> = Vec::new();
    for &&(span, form) in &places {
        if firsts.iter().all(|&(_, seen)| seen != form) {
            firsts.push((span, form));
        }
    }
    let (&(span, form), others) = firsts.split_first()?;
    let message = format!(
        "Inpla cannot read this program: it has shorthand in {}, and no such rule is annotated",
        count(places.len(), "statement")
    );
    let warning = Diagnostic::warning(span, message).with_label(format!("Inpla cannot read {form}"));
    let warning = others
        .iter()
        .fold(warning, |warning, &(span, form)| warning.with_related(span, format!("nor {form}")));
    Some(warning.with_help("for Inpla, annotate the expansion: `reknit expand FILE | reknit annotate -`"))
}

/// The plan never looks at the annotations that are there, and one that is right is left alone, so
/// rewriting twice changes nothing more.
fn rewrite(text: &str, file: u32, statements: &[Statement], symbols: &Symbols, derive: bool) -> String {
    let mut editor = Editor { text, symbols, edits: Vec::new() };
    for statement in statements.iter().filter(|statement| statement.span.file == file) {
        let Action::Rule { rule, syntax } = &statement.action else { continue };
        for (branch, nodes) in syntax.branches.iter().enumerate() {
            let allowed =
                |side, node: NodeId| derive && can_carry(rule, syntax, &nodes[node as usize], side, symbols);
            let plan = plan_where(rule, branch, symbols, INPLA, allowed);
            for ((written, node), cell) in nodes.iter().zip(&plan.net.nodes).zip(&plan.cells) {
                let wanted = if let Cell::Reused(side) = *cell { Some(side) } else { None };
                editor.node(written, node.symbol, wanted);
            }
        }
        let mut on_nodes: Vec<u32> =
            syntax.branches.iter().flatten().filter_map(|node| Some(node.annotation?.span.start)).collect();
        on_nodes.sort_unstable();
        for stray in
            syntax.annotations.iter().filter(|stray| on_nodes.binary_search(&stray.span.start).is_err())
        {
            editor.replace(stray.span, "");
        }
    }
    editor.finish()
}

/// Whether an annotation can stand on the node as it is written, and would be obeyed.
fn can_carry(rule: &Rule, syntax: &RuleSyntax, node: &NodeSyntax, side: Side, symbols: &Symbols) -> bool {
    match node.form {
        Form::Named | Form::Nil | Form::BracketCons | Form::List | Form::Call => true,
        // In the paper's notation, brackets after an annotation keep the symbol of the pair.
        Form::Tuple => !syntax.paper,
        Form::Cons => !syntax.paper || symbols.arity(rule.side(side).symbol) != 1,
        Form::Kept => {
            node.annotation.is_some_and(|annotation| annotation.side == side)
                || !is_tuple_text(rule, node, symbols)
        }
        Form::ListRest | Form::ListEnd | Form::Percent | Form::MergerCall | Form::MergerPair => false,
    }
}

/// Whether a node of [`Form::Kept`] would be spelt out as a tuple.
fn is_tuple_text(rule: &Rule, node: &NodeSyntax, symbols: &Symbols) -> bool {
    node.annotation
        .is_some_and(|annotation| symbols.kind(rule.side(annotation.side).symbol) == SymbolKind::Tuple)
}

struct Edit {
    start: usize,
    end: usize,
    text: String,
    /// The end of the term that this text opens. Of two at one place, the longer term opens first.
    reach: u32,
}

struct Editor<'a> {
    text: &'a str,
    symbols: &'a Symbols,
    edits: Vec<Edit>,
}

impl Editor<'_> {
    fn edit(&mut self, start: u32, end: u32, text: &str, reach: u32) {
        self.edits.push(Edit { start: start as usize, end: end as usize, text: text.to_owned(), reach });
    }

    fn replace(&mut self, span: Span, text: &str) {
        self.edit(span.start, span.end, text, 0);
    }

    fn wrap(&mut self, span: Span, before: &str, after: &str) {
        self.edit(span.start, span.start, before, span.end);
        self.edit(span.end, span.end, after, u32::MAX);
    }

    fn node(&mut self, node: &NodeSyntax, symbol: Symbol, wanted: Option<Side>) {
        let label = wanted.map_or_else(String::new, |side| format!("({})", mark(side)));
        match node.annotation {
            old if old.map(|old| old.side) == wanted => {}
            None => self.add(node, &label),
            Some(old) if node.form == Form::Kept => self.spell_out(node, old, symbol, &label),
            Some(old) if wanted.is_some() => self.replace(old.span, &label),
            Some(old) => self.remove(node, old),
        }
    }

    /// Inpla reads `(*L)` before a single item only, and no annotated term before `:`.
    fn add(&mut self, node: &NodeSyntax, label: &str) {
        let (outer, outer_end) = if node.heads_cons { ("(", ")") } else { ("", "") };
        match (node.form, node.brackets) {
            (Form::Cons, Some(brackets)) => self.wrap(brackets, &format!("{outer}{label}"), outer_end),
            (Form::Cons, None) => self.wrap(node.span, &format!("{label}("), ")"),
            (_, Some(_)) => self.wrap(node.span, label, ""),
            (_, None) => self.wrap(node.span, &format!("{outer}{label}"), outer_end),
        }
    }

    /// Also takes out the brackets that only the annotation needed.
    fn remove(&mut self, node: &NodeSyntax, old: Annotation) {
        let byte = |at: u32| self.text.as_bytes().get(at as usize).copied();
        let item = match node.brackets {
            Some(brackets) if node.form == Form::Cons && brackets.start >= old.span.end => brackets,
            _ => node.span,
        };
        let is_tight = item.start == old.span.end;
        let is_wrapped = byte(old.span.start - 1) == Some(b'(') && byte(item.end) == Some(b')');
        if node.heads_cons && is_tight && is_wrapped {
            self.edit(old.span.start - 1, old.span.end, "", 0);
            self.edit(item.end, item.end + 1, "", 0);
        } else if !node.heads_cons && is_tight && item != node.span {
            self.edit(old.span.start, item.start + 1, self.gap(old), 0);
            self.edit(item.end - 1, item.end, if byte(item.end).is_some_and(is_word) { " " } else { "" }, 0);
        } else {
            self.replace(old.span, self.gap(old));
        }
    }

    /// What keeps the word before an annotation, as in `then(*L)f(x)`, apart from the next one.
    fn gap(&self, old: Annotation) -> &'static str {
        if self.text[..old.span.start as usize].bytes().next_back().is_some_and(is_word) { " " } else { "" }
    }

    /// Turns the paper's `(*L)(a,b)` into a term with its symbol.
    fn spell_out(&mut self, node: &NodeSyntax, old: Annotation, symbol: Symbol, label: &str) {
        let lead = if label.is_empty() { self.gap(old) } else { label };
        let Span { start, end, .. } = node.span;
        self.replace(old.span, lead);
        match (symbol, self.symbols.kind(symbol)) {
            (Symbol::CONS, _) => {
                let comma = start + first_comma(&self.text[start as usize..end as usize]) as u32;
                for (at, text) in [(start, "["), (comma, " |"), (end - 1, "]")] {
                    self.edit(at, at + 1, text, 0);
                }
            }
            (Symbol::NIL, _) | (_, SymbolKind::Percent(_)) => {
                self.replace(node.span, self.symbols.name(symbol))
            }
            (_, kind) => {
                let name = if kind == SymbolKind::Tuple { "" } else { self.symbols.name(symbol) };
                let needs_brackets = start == end && !name.starts_with(|first: char| first.is_uppercase());
                self.edit(
                    start,
                    start,
                    &format!("{name}{}", if needs_brackets { "()" } else { "" }),
                    u32::MAX,
                );
            }
        }
    }

    fn finish(mut self) -> String {
        self.edits.sort_by_key(|edit| (edit.start, edit.end, Reverse(edit.reach)));
        let (mut result, mut copied) = (String::with_capacity(self.text.len()), 0);
        for edit in &self.edits {
            result.push_str(&self.text[copied..edit.start]);
            result.push_str(&edit.text);
            copied = edit.end;
        }
        result + &self.text[copied..]
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'' | b'.')
}

/// The offset of the comma in `(a, b)`.
fn first_comma(text: &str) -> usize {
    let (mut at, mut depth) = (0, 0);
    while let Some(rest) = text.as_bytes().get(at..).filter(|rest| !rest.is_empty()) {
        at += match rest {
            [b',', ..] if depth == 1 => break,
            [b'/', b'/', ..] => rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len()),
            [b'/', b'*', inside @ ..] => {
                inside.windows(2).position(|end| end == b"*/").map_or(rest.len(), |end| end + 4)
            }
            _ => {
                depth += i32::from(b"([".contains(&rest[0])) - i32::from(b")]".contains(&rest[0]));
                1
            }
        };
    }
    at
}
