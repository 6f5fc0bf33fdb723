//! A program as functions, each with its rules and its place among the calls.

use std::borrow::Cow;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use reknit_core::{Net, Span, Symbol, SymbolKind, Symbols};
use reknit_front::tree::{Kind, NodeKind, Tree};
use reknit_front::{Action, Sources, Subject};
use reknit_syntax::Parser;
use reknit_syntax::ast::StatementKind;
use rustc_hash::FxHashMap;

use crate::declared::{Declared, Signature};
use crate::head::Head;
use crate::lower::Lowering;
use crate::matching::{Decisions, Outcome, Pattern, Row, Test};
use crate::sides::{Side, Sides, root};
use crate::template::{Call, Callee, Op, Template};

/// The inputs of `Append` are in the order of its ports.
const BUILT_IN: &str = "Add :: (number, number) -> number; Sub :: (number, number) -> number;
    Mul :: (number, number) -> number; Div :: (number, number) -> number; Mod :: (number, number) -> number;
    Append :: ([a], [a]) -> [a]; Zip :: ([a], [b]) -> [(a, b)]; Map :: (a -> b, [a]) -> [b];
    Merger :: (([a], [a])) -> [a];";

/// A function with more constraints than this, counting those that it calls, is inferred once for all its callers.
pub const MAX_COPIED: usize = 1_000;
/// The steps that inference may take: for any program, and for each term of it.
const BUDGET: (usize, usize) = (3_000_000, 600);

#[derive(Default)]
pub struct Function {
    /// Its templates, in order.
    pub rules: Vec<usize>,
    /// None if it has no rules, or too many patterns.
    pub decision: Option<usize>,
    /// The functions that call each other have one number.
    pub group: usize,
    pub is_shared: bool,
    /// A rule that comes after a net which may call the function.
    pub late_rule: Option<Span>,
    /// The function's side of its first rule.
    pub span: Option<Span>,
}

/// A statement that runs.
pub enum Command {
    Net(usize),
    /// No names stand for all.
    Free(Vec<Span>),
}

struct Clause {
    template: usize,
    /// The patterns of the function and of the data.
    roots: [usize; 2],
    is_data_first: bool,
    /// How many nets come before it.
    nets: usize,
}

pub struct Program<'p> {
    sources: &'p Sources,
    pub symbols: Cow<'p, Symbols>,
    pub declared: Declared,
    pub sides: Sides,
    pub patterns: Vec<Pattern>,
    pub decisions: Decisions,
    pub templates: Vec<Template>,
    /// By symbol.
    pub functions: Vec<Function>,
    /// Those that have rules, with each before those that it calls.
    pub callers_first: Vec<Symbol>,
    pub commands: Vec<Command>,
    /// The calls of agents that no rule names.
    pub undefined: Vec<(Symbol, Span)>,
    /// The constructors that a term has, with the first place.
    pub built: FxHashMap<Symbol, Span>,
    /// The steps that inference may take.
    pub budget: usize,
}

/// The sets of nodes that reach each other, each after those that it reaches; and by node, the number of its set.
pub fn groups(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    edges.for_each(|(from, to)| _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ()));
    let groups: Vec<Vec<usize>> = kosaraju_scc(&graph)
        .into_iter()
        .map(|group| group.into_iter().map(NodeIndex::index).collect())
        .collect();
    let mut numbers = vec![0; nodes];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|&node| numbers[node] = number);
    }
    (groups, numbers)
}

impl<'p> Program<'p> {
    pub fn new(subject: Subject<'p>) -> Program<'p> {
        let is_trusted = |span| subject.is_standard(span);
        let built_in: Vec<_> = Parser::new(BUILT_IN, Span::NONE.file).flatten().map(|own| own.kind).collect();
        let built_in = built_in.iter().filter_map(|kind| match kind {
            StatementKind::Declaration(declaration) => Some((declaration, true)),
            _ => None,
        });
        let written = subject.trees().filter_map(|tree| match &tree.kind {
            Kind::Declaration(declaration) => Some((declaration, is_trusted(tree.span))),
            _ => None,
        });
        let mut symbols = Cow::Borrowed(subject.symbols);
        let declared = Declared::new(&built_in.chain(written).collect::<Vec<_>>(), &mut symbols);
        let trees: Vec<&Tree> = subject.trees().filter(|tree| !is_trusted(tree.span)).collect();
        let mut functions: Vec<Symbol> = declared.signatures.keys().copied().collect();
        functions.sort_unstable();
        let size = |tree: &&Tree| {
            let letters =
                |kind: &NodeKind| if let NodeKind::Text(letters) = kind { letters.len() } else { 0 };
            tree.nodes.iter().map(|node| 1 + letters(&node.kind)).sum::<usize>()
        };
        let budget = BUDGET.0 + BUDGET.1 * trees.iter().map(size).sum::<usize>();
        let mut program = Program {
            sources: subject.sources,
            sides: Sides::new(&trees, &symbols, functions.into_iter()),
            functions: symbols.iter().map(|_| Function::default()).collect(),
            symbols,
            declared,
            patterns: Vec::new(),
            decisions: Decisions::new(budget / 8),
            templates: Vec::new(),
            callers_first: Vec::new(),
            commands: Vec::new(),
            undefined: Vec::new(),
            built: FxHashMap::default(),
            budget,
        };
        let nets = subject.statements.iter().filter_map(|statement| match &statement.action {
            Action::Net { net, .. } => Some((statement.span, net)),
            _ => None,
        });
        let clauses = program.read(&trees, &nets.collect());
        let first_calls = program.first_calls();
        for (symbol, clauses) in clauses.into_iter().enumerate().filter(|(_, clauses)| !clauses.is_empty()) {
            program.define(Symbol(symbol as u32), clauses, first_calls[symbol]);
        }
        program.group();
        program
    }

    /// Returns the clauses by symbol.
    fn read(&mut self, trees: &[&Tree], translated: &FxHashMap<Span, &Net>) -> Vec<Vec<Clause>> {
        let mut clauses: Vec<Vec<Clause>> = self.functions.iter().map(|_| Vec::new()).collect();
        let (mut nets, mut tests, mut with_literals) = (0, Vec::new(), vec![false; clauses.len()]);
        for tree in trees {
            let number = self.templates.len();
            let template = match &tree.kind {
                Kind::Rule(rule) => {
                    let pair = [0, 1].map(|side| root(tree, &rule.patterns[side]));
                    let is_data_first = match pair.map(|symbol| self.sides.of(symbol)) {
                        [Side::Function, Side::Data] => false,
                        [Side::Data, Side::Function] => true,
                        _ => continue,
                    };
                    let function = pair[usize::from(is_data_first)].index();
                    let (template, mut roots) =
                        Lowering::new(self, tree, None).rule(rule, &mut with_literals[function]);
                    roots.rotate_left(usize::from(is_data_first));
                    clauses[function].push(Clause { template: number, roots, is_data_first, nets });
                    self.functions[function].rules.push(number);
                    template
                }
                Kind::Net(body) => {
                    nets += 1;
                    self.commands.push(Command::Net(number));
                    Lowering::new(self, tree, translated.get(&tree.span).copied()).net(body)
                }
                Kind::Test { terms, .. } => {
                    tests.push(Command::Net(number));
                    Lowering::new(self, tree, None).test(terms)
                }
                Kind::Free => {
                    self.commands.push(Command::Free(tree.nodes.iter().map(|node| node.span).collect()));
                    continue;
                }
                _ => continue,
            };
            self.templates.push(template);
        }
        self.commands.extend(tests);
        clauses
    }

    fn callees(&self, function: usize) -> impl Iterator<Item = usize> {
        self.functions[function]
            .rules
            .iter()
            .flat_map(|&rule| &self.templates[rule].calls)
            .map(|callee| callee.index())
    }

    /// By symbol, the number of the first net that may call it.
    fn first_calls(&self) -> Vec<usize> {
        let mut first = vec![usize::MAX; self.functions.len()];
        let nets = self
            .commands
            .iter()
            .filter_map(|own| if let Command::Net(net) = own { Some(*net) } else { None });
        for (number, net) in nets.enumerate() {
            let mut pending: Vec<usize> =
                self.templates[net].calls.iter().map(|callee| callee.index()).collect();
            while let Some(function) = pending.pop() {
                if first[function] == usize::MAX {
                    first[function] = number;
                    pending.extend(self.callees(function));
                }
            }
        }
        first
    }

    fn define(&mut self, symbol: Symbol, written: Vec<Clause>, first_call: usize) {
        let (arity, span) = (self.symbols.arity(symbol), Some(self.patterns[written[0].roots[0]].span));
        let (mut clauses, mut places) = (Vec::<Clause>::new(), FxHashMap::default());
        for clause in written {
            let outline = (clause.nets <= first_call).then(|| self.outline(clause.roots));
            match outline.map(|outline| *places.entry(outline).or_insert(clauses.len())) {
                Some(place) if place < clauses.len() => clauses[place] = clause,
                _ => clauses.push(clause),
            }
        }
        let late = clauses.iter().find(|clause| clause.nets > first_call);
        let late_rule = late.map(|clause| self.patterns[clause.roots[0]].span);
        let mut rows: Vec<Row> =
            clauses.iter().map(|clause| self.row(clause, clause.nets > first_call)).collect();
        for (test, ports) in
            self.signature(symbol).filter(|own| own.is_trusted).map_or(Vec::new(), |own| self.tests_of(own))
        {
            let pattern = |test, fields| Pattern { test, fields, bind: None, span: Span::NONE };
            let name = self.patterns.len();
            self.patterns.extend([pattern(Test::None, Vec::new()), pattern(test, vec![name; ports])]);
            rows.push(Row {
                patterns: vec![(arity, name + 1)],
                outcome: Outcome::Signature,
                is_late: false,
                is_data_first: false,
            });
        }
        // The order of a run. A late rule hides no other, so it can stand first.
        rows.sort_by_key(|row| match self.patterns[row.patterns[0].1].test {
            _ if row.is_late => 0,
            _ if row.outcome == Outcome::Signature => 3,
            Test::Agents | Test::Anything => 4,
            Test::Float => 2,
            _ => 1,
        });
        let decision = self.decisions.build(&rows, arity + 1, &self.patterns);
        let rules = clauses.iter().map(|clause| clause.template).collect();
        self.functions[symbol.index()] = Function { rules, decision, late_rule, span, ..Function::default() };
    }

    /// What a built-in or standard function has rules for, each with its number of ports.
    fn tests_of(&self, signature: &Signature) -> Vec<(Test, usize)> {
        let shape = self.declared.shape(signature.ports[signature.ports.len() - 1].0);
        let test = |(head, fields): &(Head, Vec<_>)| match *head {
            Head::Agent(symbol) => (Test::Agent(symbol), fields.len()),
            Head::Int => (Test::Int, 0),
            Head::Float => (Test::Float, 0),
            _ => (Test::Anything, 0),
        };
        if shape.heads.is_empty() {
            vec![(Test::Anything, 0)]
        } else {
            shape.heads.iter().map(test).collect()
        }
    }

    /// Equal for two rules of which the later replaces the earlier.
    fn outline(&self, roots: [usize; 2]) -> Vec<Test> {
        let (mut outline, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(pattern) = pending.pop().map(|pattern| &self.patterns[pattern]) {
            outline.push(match pattern.test {
                Test::Number => Test::Int,
                Test::Anything => Test::Agents,
                test => test,
            });
            pending.extend(&pattern.fields);
        }
        outline
    }

    fn row(&self, clause: &Clause, is_late: bool) -> Row {
        let ports = &self.patterns[clause.roots[0]].fields;
        let mut patterns = vec![(ports.len(), clause.roots[1])];
        patterns.extend(ports.iter().copied().enumerate());
        Row {
            patterns,
            outcome: Outcome::Rule(clause.template),
            is_late,
            is_data_first: clause.is_data_first,
        }
    }

    fn group(&mut self) {
        let is_inferred =
            |function: usize| self.signature(Symbol(function as u32)).is_none_or(|own| own.is_trusted);
        let calls = |from| self.callees(from).filter(|&to| is_inferred(to)).map(move |to| (from, to));
        let (groups, numbers) = groups(self.functions.len(), (0..self.functions.len()).flat_map(calls));
        // What a call of each group adds to the size of its caller.
        let (mut sizes, mut are_shared) = (vec![0; groups.len()], Vec::new());
        for (number, group) in groups.iter().enumerate() {
            let rules = group.iter().flat_map(|&function| &self.functions[function].rules);
            let own: usize = rules.flat_map(|&rule| &self.templates[rule].blocks).map(Vec::len).sum();
            let called: usize =
                group.iter().flat_map(|&from| calls(from)).map(|(_, to)| sizes[numbers[to]]).sum();
            are_shared.push(own + called > MAX_COPIED);
            sizes[number] = if own + called > MAX_COPIED { 0 } else { own + called };
        }
        for (function, number) in self.functions.iter_mut().zip(numbers) {
            (function.group, function.is_shared) = (number, are_shared[number]);
        }
        let all = groups.into_iter().rev().flat_map(|mut group| {
            group.sort_unstable();
            group
        });
        self.callers_first =
            all.filter(|&own| !self.functions[own].rules.is_empty()).map(|own| Symbol(own as u32)).collect();
    }

    pub fn function(&self, symbol: Symbol) -> &Function {
        &self.functions[symbol.index()]
    }

    pub fn signature(&self, symbol: Symbol) -> Option<&Signature> {
        self.declared.signatures.get(&symbol)
    }

    /// The function that a word of a call, of a pattern or of a signature names.
    pub fn function_named_at(&self, word: Span) -> Option<Symbol> {
        let ops = self.templates.iter().flat_map(|template| &template.blocks).flatten();
        let calls = ops.filter_map(|op| match *op {
            Op::Call(Call { callee: Callee::Function(symbol), span, .. }) => Some((symbol, span)),
            _ => None,
        });
        let patterns = self.patterns.iter().filter_map(|pattern| match pattern.test {
            Test::Agent(symbol) if self.sides.of(symbol) == Side::Function => Some((symbol, pattern.span)),
            _ => None,
        });
        let declared = self.declared.signatures.iter().map(|(&symbol, signature)| (symbol, signature.span));
        let starts_there = |span: Span| {
            span.file == word.file
                && span.start + u32::from(self.text(span).starts_with(['@', '%'])) == word.start
        };
        calls.chain(patterns).chain(declared).find(|&(_, span)| starts_there(span)).map(|(symbol, _)| symbol)
    }

    pub fn is_undefined(&self, symbol: Symbol) -> bool {
        self.sides.of(symbol) == Side::Unused
            && !symbol.is_builtin()
            && self.symbols.primitive(symbol).is_none()
    }

    pub fn is_plain_data(&self, symbol: Symbol) -> bool {
        matches!(self.sides.of(symbol), Side::Data | Side::Unused)
            && !matches!(symbol, Symbol::ERASER | Symbol::DUP)
            && !matches!(self.symbols.kind(symbol), SymbolKind::Percent(_))
            && !self.symbols.key(symbol).starts_with('%')
    }

    pub fn text(&self, span: Span) -> &'p str {
        self.sources.text(span)
    }
}
