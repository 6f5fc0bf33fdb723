//! What each word of a statement is: as its resolved tree says, or as it looks if the statement is unfinished.

use reknit_core::{BinaryOp, Span};
use reknit_front::Resolution;
use reknit_front::tree::{
    Body, Choice, Connection, FormKind, Kind, NameId, NameKind, NodeKind, Notation, Terms, Tree,
    ports_of_call,
};
use reknit_syntax::declaration::{Declaration, Type, TypeKind};
use reknit_syntax::tokens::{self, Token};
use rustc_hash::FxHashMap;

use super::{Form, Role};

#[derive(Clone, Copy)]
pub enum Word {
    /// A port, a wire or a binding, with the offset of its definition.
    Local {
        definition: u32,
        is_port: bool,
    },
    Interface,
    /// An agent or a constant, with its ports if they are known.
    Global(Option<usize>, Role),
}

/// By offset. A word that is not among them is a keyword.
pub type Words = FxHashMap<u32, Word>;

pub fn resolved(tree: &Tree, text: &str, resolution: &Resolution) -> Words {
    let mut words = Words::default();
    for (name, defined) in tree.names.iter().enumerate() {
        words.insert(defined.span.start, local(tree, name));
    }
    for node in &tree.nodes {
        let start = node.span.start;
        let used = |ports| Word::Global(ports, Role::Used);
        let (offset, word) = match node.kind {
            NodeKind::Name(name) => (node.span.end - length(tree.names[name].span), local(tree, name)),
            NodeKind::Apply { function, .. } => (start + 1, local(tree, function)),
            NodeKind::Number(_) => (start, used(Some(0))),
            NodeKind::Agent { notation: Notation::Named, ports, .. } => (start, used(Some(ports as usize))),
            NodeKind::Agent { notation: Notation::Percent, symbol, .. } => {
                let written = &text[start as usize..node.span.end as usize];
                let name = written.bytes().rev().take_while(|&byte| reknit_syntax::continues_name(byte));
                (node.span.end - name.count() as u32, used(resolution.ports_behind(symbol)))
            }
            NodeKind::Agent { notation: Notation::Closure, .. } => (start + 1, used(None)),
            NodeKind::Call { name_len, inputs, .. } => {
                let name = &text[start as usize + 1..][..name_len as usize];
                (start + 1, used(Some(ports_of_call(name, 1, inputs as usize))))
            }
            _ => continue,
        };
        words.insert(offset, word);
    }
    let (mut bodies, mut patterns) = (Vec::new(), Vec::new());
    match &tree.kind {
        Kind::Rule(rule) => {
            bodies_of(&rule.choice, &mut bodies);
            patterns.extend(&rule.patterns);
        }
        Kind::Net(body) => bodies.push(body),
        Kind::Declaration(declaration) => declared(declaration, text, &mut words),
        _ => {}
    }
    for form in &tree.forms {
        match &form.kind {
            FormKind::Let { body, .. } => bodies.push(body),
            FormKind::Match { arms, .. } => patterns.extend(arms.iter().map(|(pattern, _)| pattern)),
            FormKind::Function { parameters, .. } => patterns.extend(parameters),
            FormKind::If { .. } => {}
        }
    }
    for connection in bodies.into_iter().flat_map(|body| &body.connections) {
        let Connection::Call(call) = connection else { continue };
        let terms =
            tree.nodes[call.terms.clone()].iter().fold(0, |terms, node| terms + 1 - node.kind.operands());
        let name = &text[call.name.start as usize..call.name.end as usize];
        let ports = ports_of_call(name, call.outputs, terms - call.outputs);
        words.insert(call.name.start, Word::Global(Some(ports), Role::Used));
    }
    let matched = patterns.into_iter().flat_map(|pattern| &tree.nodes[pattern.clone()]);
    let matched =
        matched.filter(|node| matches!(node.kind, NodeKind::Agent { notation: Notation::Named, .. }));
    let leader = if let Kind::Rule(rule) = &tree.kind { leader(tree, &rule.patterns, text) } else { None };
    for start in matched.map(|node| node.span.start) {
        if let Some(Word::Global(_, role)) = words.get_mut(&start) {
            *role = if leader == Some(start) { Role::Defines } else { Role::Matched };
        }
    }
    words
}

fn length(span: Span) -> u32 {
    span.end - span.start
}

fn local(tree: &Tree, name: NameId) -> Word {
    let name = &tree.names[name];
    match name.kind {
        NameKind::Interface => Word::Interface,
        kind => Word::Local {
            definition: name.span.start,
            is_port: matches!(kind, NameKind::Port(_) | NameKind::Copied),
        },
    }
}

fn bodies_of<'a>(choice: &'a Choice, bodies: &mut Vec<&'a Body>) {
    match choice {
        Choice::Body(body) => bodies.push(body),
        Choice::Guards(arms, otherwise) => {
            arms.iter().map(|(_, arm)| arm).chain([&**otherwise]).for_each(|arm| bodies_of(arm, bodies));
        }
    }
}

/// The offset of the agent that a rule is for: the left one, unless only the right one looks like a function.
fn leader(tree: &Tree, patterns: &[Terms; 2], text: &str) -> Option<u32> {
    let sides = patterns.iter().map(|side| tree.root(side)).filter_map(|root| match root.kind {
        NodeKind::Agent { notation: Notation::Named, ports, .. } => Some((root.span.start, ports)),
        _ => None,
    });
    let is_capital = |start: u32| text[start as usize..].starts_with(char::is_uppercase);
    sides.min_by_key(|&(start, ports)| (is_capital(start), ports == 0)).map(|(start, _)| start)
}

/// A type counts as an agent with its parameters for ports, and a variable belongs to its declaration.
fn declared(declaration: &Declaration, text: &str, words: &mut Words) {
    let (ports, role, mut variables, mut pending): (_, _, Vec<Span>, Vec<&Type>) = match declaration {
        Declaration::Type { parameters, body, .. } => {
            (parameters.len(), Role::Matched, parameters.iter().map(|word| word.span).collect(), vec![body])
        }
        Declaration::Signature { inputs, outputs, .. } => {
            (inputs.len() + outputs.len() - 1, Role::Used, Vec::new(), inputs.iter().chain(outputs).collect())
        }
    };
    words.insert(declaration.name().span.start, Word::Global(Some(ports), role));
    // The constructors of a `type` are found there, as they are in a pattern.
    while let Some(Type { kind, parts, .. }) = pending.pop() {
        match kind {
            TypeKind::Named(word) => _ = words.insert(word.span.start, Word::Global(Some(parts.len()), role)),
            TypeKind::Lower(word) if !["int", "float", "number", "text", "any"].contains(&&*word.key) => {
                variables.push(word.span)
            }
            _ => {}
        }
        pending.extend(parts);
    }
    variables.sort_by_key(|span| span.start);
    let mut firsts = FxHashMap::default();
    for Span { start, end, .. } in variables {
        let definition = *firsts.entry(&text[start as usize..end as usize]).or_insert(start);
        words.insert(start, Word::Local { definition, is_port: false });
    }
}

/// A statement that cannot be parsed has no scopes: names that are spelt alike belong together.
pub fn guessed(tokens: &[Token], form: Form, text: &str, resolution: &Resolution) -> Words {
    use tokens::Kind::{At, Lower, OpenRound, Operator, Upper};
    let (mut words, mut firsts) = (Words::default(), FxHashMap::default());
    let kind_at = |index: usize| tokens.get(index).map(|token| token.kind);
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| matches!(token.kind, Lower | Upper)) {
        let word = &text[token.start as usize..token.end as usize];
        let (before, next) = (kind_at(index.wrapping_sub(1)), kind_at(index + 1));
        let is_mark = (reknit_syntax::mark_of(word).is_some() || word == "match") && next == Some(Lower);
        let is_annotation =
            before == Some(Operator(BinaryOp::Mul)) && kind_at(index.wrapping_sub(2)) == Some(OpenRound);
        let is_quoted = before == Some(Operator(BinaryOp::Rem)) && tokens[index - 1].end == token.start;
        let in_head = matches!(form, Form::Rule(end) if token.start < end);
        let role = match index {
            0 if in_head => Role::Defines,
            _ if in_head => Role::Matched,
            _ => Role::Used,
        };
        let is_global = token.kind == Upper || resolution.global(word, None).alias.is_some();
        let is_held = firsts.contains_key(word) && (before == Some(At) || next != Some(OpenRound));
        let found = if is_mark || is_annotation {
            continue;
        } else if !is_held && (next == Some(OpenRound) || is_quoted) {
            Word::Global(None, role)
        } else if is_global {
            Word::Global(Some(0), role)
        } else {
            let (definition, is_port) = *firsts.entry(word).or_insert((token.start, in_head));
            Word::Local { definition, is_port }
        };
        words.insert(token.start, found);
    }
    words
}
