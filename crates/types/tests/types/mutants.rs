//! Makes the slips that people make, one at a time.

use reknit_core::{Number, Span, Symbol, SymbolKind};
use reknit_front::Program;
use reknit_front::tree::{Body, Choice, Connection, Kind, Node, NodeKind, Notation, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    ArgumentsSwapped,
    OutputsSwapped,
    FieldsSwapped,
    MisspeltConstructor,
    MisspeltPattern,
    MisspeltFunction,
    OtherFunction,
    SomeNotOpened,
    WrapperLeftOut,
    NumberForList,
    ListForNumber,
    FloatForInteger,
    ListForCons,
    FieldTooMany,
    SignLeftOut,
    RuleLeftOut,
}

pub struct Mutant {
    pub slip: Slip,
    pub span: Span,
    pub replacement: String,
}

impl Mutant {
    pub fn text(&self, source: &str) -> String {
        format!(
            "{}{}{}",
            &source[..self.span.start as usize],
            self.replacement,
            &source[self.span.end as usize..]
        )
    }
}

struct Maker<'a> {
    program: &'a Program,
    /// Those that are called as such, each with its word.
    functions: Vec<(Symbol, &'a str)>,
    found: Vec<Mutant>,
}

/// All of them for the main text. Some are refused before types are looked at.
pub fn mutants(program: &Program) -> Vec<Mutant> {
    let trees = || program.trees.iter().filter(|tree| tree.span.file == 0);
    let mut maker = Maker { program, functions: Vec::new(), found: Vec::new() };
    for tree in trees() {
        let mut words: Vec<(Symbol, Span)> =
            calls(tree).iter().map(|call| (call.symbol, call.name)).collect();
        words.extend(tree.nodes.iter().filter_map(called));
        for (symbol, word) in words {
            maker.functions.extend((!maker.is_function(symbol)).then_some((symbol, maker.text(word))));
        }
    }
    trees().for_each(|tree| maker.statement(tree));
    maker.found
}

fn called(node: &Node) -> Option<(Symbol, Span)> {
    let NodeKind::Call { symbol, name_len, .. } = node.kind else { return None };
    Some((symbol, Span { start: node.span.start + 1, end: node.span.start + 1 + name_len, ..node.span }))
}

/// Those that are written with `<<`.
fn calls(tree: &Tree) -> Vec<&reknit_front::tree::Call> {
    fn bodies(choice: &Choice) -> Vec<&Body> {
        match choice {
            Choice::Body(body) => vec![body],
            Choice::Guards(arms, last) => {
                arms.iter().map(|arm| &arm.1).chain([&**last]).flat_map(bodies).collect()
            }
        }
    }
    let bodies = match &tree.kind {
        Kind::Rule(rule) => bodies(&rule.choice),
        Kind::Net(body) => vec![body],
        _ => Vec::new(),
    };
    let connections = bodies.into_iter().flat_map(|body| &body.connections);
    connections.filter_map(|own| if let Connection::Call(call) = own { Some(call) } else { None }).collect()
}

/// The places of the last `count` whole terms among these nodes.
fn terms(mut nodes: &[Node], count: usize) -> Vec<Span> {
    let mut found = Vec::new();
    while let Some(root) = nodes.last().filter(|_| found.len() < count) {
        found.insert(0, root.span);
        let mut missing = 1;
        while let Some((node, before)) = nodes.split_last().filter(|_| missing > 0) {
            (missing, nodes) = (missing + node.kind.operands() - 1, before);
        }
    }
    found
}

impl<'a> Maker<'a> {
    fn text(&self, span: Span) -> &'a str {
        self.program.front.sources().text(span)
    }

    fn is_function(&self, symbol: Symbol) -> bool {
        self.functions.iter().any(|own| own.0 == symbol)
    }

    fn add(&mut self, slip: Slip, span: Span, replacement: String) {
        self.found.extend((replacement != self.text(span)).then_some(Mutant { slip, span, replacement }));
    }

    fn swap(&mut self, slip: Slip, places: &[Span]) {
        for pair in places.windows(2).filter(|pair| pair[0].end <= pair[1].start) {
            let between = Span { start: pair[0].end, end: pair[1].start, ..pair[0] };
            self.add(
                slip,
                pair[0].to(pair[1]),
                [pair[1], between, pair[0]].map(|span| self.text(span)).concat(),
            );
        }
    }

    fn misspell(&mut self, slip: Slip, word: Span) {
        let mut letters: Vec<char> = self.text(word).chars().collect();
        match letters.len() {
            ..=2 => letters.push('e'),
            length if word.start.is_multiple_of(2) => letters.swap(length - 1, length - 2),
            length => drop(letters.remove(length - 2)),
        }
        self.add(slip, word, letters.into_iter().collect());
    }

    fn call(&mut self, symbol: Symbol, word: Span, inputs: &[Span]) {
        self.swap(Slip::ArgumentsSwapped, inputs);
        self.misspell(Slip::MisspeltFunction, word);
        let arity = |symbol| self.program.book.symbols.arity(symbol);
        let others: Vec<_> =
            self.functions.iter().filter(|own| own.0 != symbol && arity(own.0) == arity(symbol)).collect();
        if let Some(other) = others.get(word.start as usize % others.len().max(1)) {
            self.add(Slip::OtherFunction, word, other.1.to_owned());
        }
        if let Some(&input) = inputs.get(word.start as usize % inputs.len().max(1)) {
            self.add(Slip::SomeNotOpened, input, format!("Some({})", self.text(input)));
        }
    }

    fn statement(&mut self, tree: &Tree) {
        for call in calls(tree) {
            let ports = terms(&tree.nodes[call.terms.clone()], usize::MAX);
            self.swap(Slip::OutputsSwapped, &ports[..call.outputs]);
            self.call(call.symbol, call.name, &ports[call.outputs..]);
        }
        let patterns = if let Kind::Rule(rule) = &tree.kind { &rule.patterns[..] } else { &[] };
        if !patterns.is_empty() {
            self.add(Slip::RuleLeftOut, tree.span, String::new());
        }
        for (at, node) in tree.nodes.iter().enumerate() {
            let is_pattern = patterns.iter().any(|terms| terms.contains(&at));
            self.node(node, &terms(&tree.nodes[..at], node.kind.operands()), is_pattern);
        }
    }

    fn node(&mut self, node: &Node, operands: &[Span], is_pattern: bool) {
        let (span, text, symbols) = (node.span, self.text(node.span), &self.program.book.symbols);
        let word = Span { end: span.start + text.find('(').unwrap_or(text.len()) as u32, ..span };
        if let Some((symbol, word)) = called(node) {
            self.call(symbol, word, operands);
        }
        match node.kind {
            NodeKind::Call { .. }
            | NodeKind::Agent { notation: Notation::Percent | Notation::Closure, .. } => {
                self.add(Slip::SignLeftOut, span, text[1..].to_owned());
            }
            NodeKind::Agent { symbol, notation: Notation::Named, .. }
                if symbols.kind(symbol) == SymbolKind::Named
                    && symbols.is_capital(symbol)
                    && !symbol.is_builtin() =>
            {
                self.swap(Slip::FieldsSwapped, operands);
                self.misspell(
                    if is_pattern { Slip::MisspeltPattern } else { Slip::MisspeltConstructor },
                    word,
                );
                if let [only] = *operands {
                    self.add(Slip::WrapperLeftOut, span, format!("({})", self.text(only)));
                }
            }
            NodeKind::Agent { notation: Notation::Tuple, .. } if !operands.is_empty() => {
                self.swap(Slip::FieldsSwapped, operands);
                let more = if is_pattern { "_" } else { "0" };
                self.add(Slip::FieldTooMany, span, format!("{}, {more})", &text[..text.len() - 1]));
            }
            NodeKind::Agent { notation: Notation::Cons, .. } if !is_pattern => {
                self.add(
                    Slip::ListForCons,
                    span,
                    format!("[{}, {}]", self.text(operands[0]), self.text(operands[1])),
                );
            }
            NodeKind::List(0) if !is_pattern => self.add(Slip::NumberForList, span, "0".to_owned()),
            NodeKind::Number(Number::Int(number)) if !is_pattern => {
                self.add(Slip::ListForNumber, span, format!("[{text}]"));
                self.add(Slip::FloatForInteger, span, format!("{number}.0"));
            }
            _ => {}
        }
    }
}
