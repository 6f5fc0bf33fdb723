//! From the resolved tree to [templates](crate::template).

use reknit_core::{Mark, Net, Number, Span, Symbol, SymbolKind, Term};
use reknit_front::tree::{
    Binding, Body, Choice, Connection, FormKind, NameId, NameKind, Node, NodeKind, Notation, Rule, Terms,
    Tree,
};
use rustc_hash::FxHashMap;

use crate::graph::{End, Role, far};
use crate::head::{CONS, Head, NIL, PAIR};
use crate::matching::{Outcome, Pattern, Row, Test};
use crate::program::Program;
use crate::sides::Side;
use crate::template::{Call, Callee, Need, Op, Reason, Template};

/// The elements of a longer list literal share one cell.
const KEPT_APART: usize = 16;

#[derive(Clone, Copy)]
enum Operand {
    /// The end that the place around it holds.
    Term(End),
    /// A function, with the number of its call in the block.
    Function(End, usize),
    Int(Role),
    Float(Role),
    /// A number of the kinds in this set.
    Number(End),
}

pub struct Lowering<'a, 'p> {
    program: &'a mut Program<'p>,
    tree: &'a Tree,
    /// What the statement has been translated to, if it is a net.
    net: Option<&'a Net>,
    template: Template,
    block: usize,
    is_guarded: bool,
    /// By name, what a use of it stands for.
    names: Vec<Option<Operand>>,
    /// By wire, the place of its first end.
    first_places: FxHashMap<NameId, usize>,
    /// The forms around the term at hand, outermost first, each with the number of its node.
    forms: Vec<(usize, usize)>,
}

impl<'a, 'p> Lowering<'a, 'p> {
    pub fn new(program: &'a mut Program<'p>, tree: &'a Tree, net: Option<&'a Net>) -> Lowering<'a, 'p> {
        let template = Template::new(tree.span);
        let (names, first_places) = (vec![None; tree.names.len()], FxHashMap::default());
        Lowering {
            program,
            tree,
            net,
            template,
            block: 0,
            is_guarded: false,
            names,
            first_places,
            forms: Vec::new(),
        }
    }

    /// With the roots of its two patterns. It is guarded if it, or a rule before it, has a literal.
    pub fn rule(mut self, rule: &Rule, is_guarded: &mut bool) -> (Template, [usize; 2]) {
        *is_guarded |= self.has_literal(&rule.patterns);
        self.is_guarded = *is_guarded;
        let roots = [0, 1].map(|side| self.pattern(&rule.patterns[side], Some(Test::Agents)));
        self.bindings(&rule.bindings);
        self.choice(&rule.choice);
        (self.template, roots)
    }

    fn has_literal(&self, patterns: &[Terms]) -> bool {
        let mut nodes = patterns.iter().flat_map(|terms| &self.tree.nodes[terms.clone()]);
        nodes.any(|node| matches!(node.kind, NodeKind::Number(_) | NodeKind::Text(_)))
    }

    pub fn net(mut self, body: &Body) -> Template {
        self.body(body);
        self.template
    }

    pub fn test(mut self, terms: &[Terms]) -> Template {
        terms.iter().for_each(|terms| _ = self.end_of(terms));
        self.template
    }

    fn emit(&mut self, op: Op) {
        self.template.blocks[self.block].push(op);
    }

    fn wire(&mut self) -> End {
        self.template.wires += 1;
        2 * (self.template.wires - 1)
    }

    fn choice(&mut self, choice: &Choice) {
        match choice {
            Choice::Body(body) => self.body(body),
            Choice::Guards(arms, otherwise) => {
                for (guard, arm) in arms {
                    self.condition(guard);
                    self.is_guarded = true;
                    self.choice(arm);
                }
                self.choice(otherwise);
            }
        }
    }

    fn condition(&mut self, terms: &Terms) {
        let operand = self.terms(terms)[0];
        self.number(operand, Need::Condition);
    }

    fn bindings(&mut self, bindings: &[Binding]) {
        for Binding { name, value } in bindings {
            let operand = self.terms(value)[0];
            self.names[*name] = Some(self.number(operand, Need::Operand));
        }
    }

    fn body(&mut self, body: &Body) {
        self.bindings(&body.bindings);
        for connection in &body.connections {
            match connection {
                Connection::Link(terms) => {
                    let operands = self.terms(terms);
                    self.link(operands[0], operands[1]);
                }
                Connection::Call(call) => {
                    let operands = self.terms(&call.terms);
                    self.call(call.symbol, operands, call.outputs, call.name, call.name.to(call.inputs));
                }
            }
        }
    }

    fn link(&mut self, a: (Operand, Span), b: (Operand, Span)) {
        for (own, other) in [(a, b), (b, a)] {
            if let Operand::Function(_, at) = own.0
                && let Op::Call(call) = &mut self.template.blocks[self.block][at]
                && let Some(principal) = call.ports.last_mut()
            {
                principal.1 = other.1;
            }
        }
        let (a, b) = (self.end(a), self.end(b));
        self.emit(Op::Link(a, b));
    }

    fn call(
        &mut self,
        symbol: Symbol,
        mut ports: Vec<(Operand, Span)>,
        outputs: usize,
        name: Span,
        span: Span,
    ) {
        let inputs = ports.len() - outputs;
        if self.program.symbols.key(symbol) == "Append" && inputs > 1 {
            ports.swap(outputs, outputs + 1);
        }
        if ports.len() > self.program.symbols.arity(symbol) + 1 {
            let merged = ports.split_off(outputs);
            ports.push((self.tuple(merged, span), span));
        }
        let Some(last) = ports.pop() else { return };
        let agent = if self.program.is_undefined(symbol) {
            self.program.undefined.push((symbol, name));
            self.unjudged(ports, span, Reason::Undefined)
        } else {
            self.agent(symbol, ports, span)
        };
        self.link((agent, span), last);
    }

    fn end_of(&mut self, terms: &Terms) -> End {
        let operand = self.terms(terms)[0];
        self.end(operand)
    }

    fn terms(&mut self, terms: &Terms) -> Vec<(Operand, Span)> {
        let mut stack: Vec<(Operand, Span)> = Vec::new();
        for at in terms.clone() {
            let node = &self.tree.nodes[at];
            let operands = stack.split_off(stack.len() - node.kind.operands());
            stack.push((self.node(node, at, operands), node.span));
        }
        stack
    }

    fn node(&mut self, node: &Node, at: usize, mut operands: Vec<(Operand, Span)>) -> Operand {
        let span = node.span;
        match node.kind {
            NodeKind::Name(name) => self.name(name, at),
            NodeKind::Bind(name) => Operand::Term(self.bind(name)),
            NodeKind::Number(Number::Int(number)) => {
                Operand::Int(if matches!(number, 0 | -1) { Role::Filler } else { Role::Plain })
            }
            NodeKind::Number(number) => {
                Operand::Float(if number.is_true() { Role::Plain } else { Role::Filler })
            }
            NodeKind::Text(ref letters) => {
                let letters = (!letters.is_empty()).then_some((Operand::Int(Role::Plain), span));
                self.folded_list(letters.into_iter().collect(), span)
            }
            NodeKind::Agent { symbol, notation: Notation::Percent | Notation::Closure, .. } => {
                self.function_value(symbol, operands, span)
            }
            NodeKind::Agent { symbol, .. } => self.agent(symbol, operands, span),
            NodeKind::List(count) if count as usize > KEPT_APART => self.folded_list(operands, span),
            NodeKind::List(_) => {
                let nil = self.make(NIL, Vec::new(), span);
                operands
                    .into_iter()
                    .rev()
                    .fold(nil, |tail, head| self.make(CONS, vec![head, (tail, span)], span))
            }
            NodeKind::LongList => self.long_list(span),
            NodeKind::Call { symbol, name_len, .. } => {
                let (result, name) =
                    (self.wire(), Span { start: span.start + 1, end: span.start + 1 + name_len, ..span });
                operands.insert(0, (Operand::Term(result), span));
                self.call(symbol, operands, 1, name, span);
                Operand::Term(far(result))
            }
            NodeKind::Apply { function, .. } => {
                let (result, last) = (self.wire(), operands.pop());
                operands.insert(0, (Operand::Term(result), span));
                let first = (self.tuple(operands, span), span);
                let pair = self.make(PAIR, [first].into_iter().chain(last).collect(), span);
                let function = self.name(function, at);
                self.link((function, span), (pair, span));
                Operand::Term(far(result))
            }
            NodeKind::Group | NodeKind::Annotated(_) => operands[0].0,
            NodeKind::Binary(op) => {
                let [a, b] = [0, 1].map(|side| self.number(operands[side], Need::Operand));
                if op.gives_truth() { Operand::Int(Role::Plain) } else { self.arithmetic(a, b) }
            }
            NodeKind::Negate | NodeKind::Rand => {
                let number = self.number(operands[0], Need::Operand);
                self.arithmetic(number, Operand::Int(Role::Plain))
            }
            NodeKind::Not => {
                self.number(operands[0], Need::Operand);
                Operand::Int(Role::Plain)
            }
            NodeKind::Form(form) => self.form(form, at, span),
            NodeKind::Refused(_) => self.unjudged(operands, span, Reason::Undefined),
        }
    }

    /// The result is a float if either operand is, and so is of a kind that one of them has.
    fn arithmetic(&mut self, a: Operand, b: Operand) -> Operand {
        match (a, b) {
            (Operand::Float(_), _) | (_, Operand::Float(_)) => Operand::Float(Role::Plain),
            (Operand::Number(a), Operand::Number(b)) => {
                let both = self.wire();
                self.emit(Op::Flow(a, both));
                self.emit(Op::Flow(b, both));
                Operand::Number(both)
            }
            (Operand::Number(set), _) | (_, Operand::Number(set)) => Operand::Number(set),
            _ => Operand::Int(Role::Plain),
        }
    }

    fn number(&mut self, (operand, span): (Operand, Span), need: Need) -> Operand {
        let (Operand::Term(end) | Operand::Function(end, _)) = operand else { return operand };
        let to = self.wire();
        self.emit(Op::Number { end, need, to: Some(to), span, is_guarded: self.is_guarded });
        Operand::Number(to)
    }

    fn end(&mut self, (operand, span): (Operand, Span)) -> End {
        let (head, role) = match operand {
            Operand::Term(end) | Operand::Function(end, _) => return end,
            Operand::Int(role) => (Head::Int, role),
            Operand::Float(role) => (Head::Float, role),
            Operand::Number(set) => {
                let end = self.wire();
                self.emit(Op::Flow(set, end));
                self.emit(Op::Outlet(end));
                return far(end);
            }
        };
        let end = self.wire();
        self.emit(Op::Make { end, head, fields: Vec::new(), span, role, is_guarded: self.is_guarded });
        far(end)
    }

    fn make(&mut self, head: Head, fields: Vec<(Operand, Span)>, span: Span) -> Operand {
        let (fields, end) = (fields.into_iter().map(|field| self.end(field)).collect(), self.wire());
        let role = if head == NIL { Role::Filler } else { Role::Plain };
        self.emit(Op::Make { end, head, fields, span, role, is_guarded: self.is_guarded });
        Operand::Term(far(end))
    }

    /// A tuple of one is its term.
    fn tuple(&mut self, terms: Vec<(Operand, Span)>, span: Span) -> Operand {
        let (symbols, width) = (&mut self.program.symbols, terms.len());
        match symbols
            .find_tuple(width)
            .or_else(|| (width != 1).then(|| symbols.to_mut().tuple(width).ok())?)
        {
            Some(symbol) => self.agent(symbol, terms, span),
            None => terms[0].0,
        }
    }

    fn unjudged(&mut self, ports: Vec<(Operand, Span)>, span: Span, reason: Reason) -> Operand {
        let own = self.wire();
        let ends = ports.into_iter().map(|port| self.end(port)).chain([own]).collect();
        self.emit(Op::Unjudged(ends, span, reason));
        Operand::Term(far(own))
    }

    fn agent(&mut self, symbol: Symbol, ports: Vec<(Operand, Span)>, span: Span) -> Operand {
        match (symbol, self.program.sides.of(symbol)) {
            (Symbol::ERASER, _) => {
                let end = self.wire();
                self.emit(Op::Send(end, Head::Eraser, span));
                Operand::Term(far(end))
            }
            (Symbol::DUP, _) => {
                let end = self.wire();
                for port in ports {
                    let to = self.end(port);
                    self.emit(Op::Copy { end, to, span });
                }
                Operand::Term(far(end))
            }
            (_, Side::Undirected(rule)) => self.unjudged(ports, span, Reason::Undirected(rule)),
            (_, Side::Function) => {
                let end = self.wire();
                let ports =
                    ports.into_iter().map(|port| (self.end(port), port.1)).chain([(end, span)]).collect();
                self.template.calls.push(symbol);
                self.emit(Op::Call(Call {
                    callee: Callee::Function(symbol),
                    ports,
                    span,
                    is_guarded: self.is_guarded,
                }));
                Operand::Function(far(end), self.template.blocks[self.block].len() - 1)
            }
            _ if self.program.symbols.primitive(symbol).is_some()
                && !self.program.symbols.is_token(symbol) =>
            {
                self.unjudged(ports, span, Reason::Unseen)
            }
            _ => {
                self.program.built.entry(symbol).or_insert(span);
                self.make(Head::Agent(symbol), ports, span)
            }
        }
    }

    /// A list that is not empty if it has elements, whose tail is any such list.
    fn folded_list(&mut self, elements: Vec<(Operand, Span)>, span: Span) -> Operand {
        if elements.is_empty() {
            return self.make(NIL, Vec::new(), span);
        }
        let (head, tail) = (self.wire(), self.wire());
        for element in elements {
            self.link(element, (Operand::Term(head), span));
        }
        let cell = |own: &mut Self| {
            own.make(CONS, [head, tail].map(|end| (Operand::Term(far(end)), span)).into(), span)
        };
        for rest in [cell(self), self.make(NIL, Vec::new(), span)] {
            self.link((rest, span), (Operand::Term(tail), span));
        }
        cell(self)
    }

    /// The tree does not hold its elements, so they are read from the net. Those that are alike become one.
    fn long_list(&mut self, span: Span) -> Operand {
        let Some((net, first)) = self.net.and_then(|net| {
            Some((net, net.nodes.iter().position(|node| node.span == span && node.symbol == Symbol::CONS)?))
        }) else {
            return self.unjudged(Vec::new(), span, Reason::Unseen);
        };
        let (root, mut made) = (self.wire(), FxHashMap::<(End, Head), Vec<End>>::default());
        let mut pending = vec![(Term::Node(first as u32), root, false, span)];
        while let Some((term, end, is_tail, mut span)) = pending.pop() {
            let (head, ports) = match term {
                Term::Int(_) => (Head::Int, &[][..]),
                Term::Float(_) => (Head::Float, &[][..]),
                Term::Value(_) if !net.has_float() => (Head::Int, &[][..]),
                Term::Node(node) if self.program.is_plain_data(net.nodes[node as usize].symbol) => {
                    span = net.nodes[node as usize].span;
                    (Head::Agent(net.nodes[node as usize].symbol), net.ports(node))
                }
                _ => (Head::Excuse, &[][..]),
            };
            let fields = made.entry((end, head)).or_insert_with(|| {
                let mut fields: Vec<End> = ports.iter().map(|_| self.wire()).collect();
                if is_tail && head == CONS {
                    fields[1] = end;
                }
                let (held, role) = (fields.iter().map(|&field| far(field)).collect(), Role::Plain);
                self.emit(match head {
                    Head::Excuse => Op::Unjudged(vec![end], span, Reason::Unseen),
                    _ => Op::Make { end, head, fields: held, span, role, is_guarded: false },
                });
                if let Head::Agent(symbol) = head {
                    self.program.built.entry(symbol).or_insert(span);
                }
                fields
            });
            let is_tail = |port| head == CONS && port == 1;
            pending.extend(
                ports
                    .iter()
                    .zip(&*fields)
                    .zip(0..)
                    .map(|((&term, &end), port)| (term, end, is_tail(port), span)),
            );
        }
        Operand::Term(far(root))
    }

    /// `%f(k)` holds the call of `f` that a pair makes of it.
    fn function_value(&mut self, symbol: Symbol, held: Vec<(Operand, Span)>, span: Span) -> Operand {
        let symbols = &self.program.symbols;
        let function = match symbols.kind(symbol) {
            SymbolKind::Percent(function) => Some(function),
            _ => {
                let named = symbols.with_name(symbols.key(symbol).trim_start_matches('%'));
                named.iter().copied().rfind(|&function| symbols.arity(function) > held.len())
            }
        };
        let Some(function) = function.filter(|&function| symbols.arity(function) > held.len()) else {
            return self.unjudged(held, span, Reason::Undefined);
        };
        let open: Vec<End> = (held.len()..symbols.arity(function)).map(|_| self.wire()).collect();
        let at = |end| (Operand::Term(end), span);
        let mut ports: Vec<(Operand, Span)> = vec![at(open[0])];
        for term in held {
            let end = self.end(term);
            self.emit(Op::Send(end, Head::Copier, term.1));
            ports.push((Operand::Term(end), term.1));
        }
        ports.extend(open[1..].iter().copied().map(at));
        let call = if self.program.is_undefined(function) {
            self.program.undefined.push((function, span));
            self.unjudged(ports, span, Reason::Undefined)
        } else {
            self.agent(function, ports, span)
        };
        let first = self.tuple(open.into_iter().map(far).map(at).collect(), span);
        self.make(Head::Function, vec![(first, span), (call, span)], span)
    }

    fn name(&mut self, name: NameId, at: usize) -> Operand {
        let known = self.names[name].unwrap_or_else(|| Operand::Term(far(self.wire())));
        self.names[name] = Some(known);
        match (self.tree.names[name].kind, known) {
            (NameKind::Wire, Operand::Term(end)) => {
                let captures =
                    |form: usize| self.tree.forms[form].captures.iter().any(|capture| capture.0 == name);
                let place = self.forms.iter().find(|form| captures(form.0)).map_or(at, |form| form.1);
                Operand::Term(if *self.first_places.entry(name).or_insert(place) == place {
                    end
                } else {
                    far(end)
                })
            }
            (NameKind::Interface, Operand::Term(end)) => {
                if self.first_places.insert(name, at).is_none() {
                    self.template.interface.push((self.tree.names[name].span, far(end)));
                }
                known
            }
            _ => known,
        }
    }

    /// The end by which a name gets its value.
    fn bind(&mut self, name: NameId) -> End {
        let (own, span) = (self.wire(), self.tree.names[name].span);
        match self.tree.names[name].kind {
            NameKind::Copied => {
                let used = self.name(name, 0);
                let to = far(self.end((used, span)));
                self.emit(Op::Copy { end: far(own), to, span });
            }
            NameKind::Port(mark) if mark != Mark::None => {
                let to = (mark == Mark::Number).then(|| self.wire());
                self.emit(Op::Number {
                    end: far(own),
                    need: Need::Port(mark),
                    to,
                    span,
                    is_guarded: self.is_guarded,
                });
                let fixed =
                    if mark == Mark::Int { Operand::Int(Role::Plain) } else { Operand::Float(Role::Plain) };
                self.names[name] = Some(to.map_or(fixed, Operand::Number));
            }
            _ => self.names[name] = Some(Operand::Term(far(own))),
        }
        own
    }

    /// If it is a whole side, `plain` is what a name without a mark tests for.
    fn pattern(&mut self, terms: &Terms, plain: Option<Test>) -> usize {
        let (mut stack, mut name) = (Vec::new(), None);
        for node in self.tree.nodes[terms.clone()].iter().filter(|node| node.kind != NodeKind::Group) {
            let mut fields = stack.split_off(stack.len() - node.kind.operands());
            name = if let NodeKind::Bind(name) = node.kind { Some(name) } else { None };
            let (bind, program) = (name.map(|name| self.bind(name)), &mut *self.program);
            let mut add = |test, fields| {
                program.patterns.push(Pattern { test, fields, bind, span: node.span });
                program.patterns.len() - 1
            };
            if let NodeKind::Text(letters) = &node.kind {
                fields = letters.iter().map(|&letter| add(Test::Literal(letter), Vec::new())).collect();
            }
            stack.push(match node.kind {
                NodeKind::Agent { symbol, .. } => add(Test::Agent(symbol), fields),
                NodeKind::Number(Number::Int(number)) => add(Test::Literal(number), fields),
                NodeKind::List(_) | NodeKind::Text(_) => {
                    let nil = add(Test::Agent(Symbol::NIL), Vec::new());
                    fields
                        .into_iter()
                        .rev()
                        .fold(nil, |tail, head| add(Test::Agent(Symbol::CONS), vec![head, tail]))
                }
                _ => add(Test::None, Vec::new()),
            });
        }
        if let Some((name, plain)) = name.zip(plain) {
            self.program.patterns[stack[0]].test = match self.tree.names[name].kind {
                NameKind::Port(Mark::Int) => Test::Int,
                NameKind::Port(Mark::Float) => Test::Float,
                NameKind::Port(Mark::Number) => Test::Number,
                NameKind::Copied => Test::Anything,
                _ => plain,
            };
        }
        stack[0]
    }

    fn form(&mut self, form: usize, at: usize, span: Span) -> Operand {
        let (tree, result, was_guarded) = (self.tree, self.wire(), self.is_guarded);
        let subject = match &tree.forms[form].kind {
            FormKind::Match { subject, .. } => Some((self.end_of(subject), tree.span_of(subject))),
            _ => None,
        };
        self.forms.push((form, at));
        let mut value = Operand::Term(far(result));
        match &tree.forms[form].kind {
            FormKind::If { arms, otherwise } => {
                for (condition, value) in arms {
                    self.condition(condition);
                    self.is_guarded = true;
                    self.give(value, result);
                }
                self.give(otherwise, result);
            }
            FormKind::Let { body, value } => {
                self.body(body);
                self.give(value, result);
            }
            FormKind::Match { arms, .. } => {
                let arms = arms.iter().map(|(pattern, value)| (std::slice::from_ref(pattern), value));
                self.arms(arms, subject.into_iter().collect(), result, span);
            }
            FormKind::Function { parameters, value: body } => {
                for &(name, place) in &tree.forms[form].captures {
                    if let Operand::Term(end) = self.name(name, at) {
                        self.emit(Op::Send(end, Head::Copier, place));
                    }
                }
                let ports: Vec<(End, Span)> =
                    parameters.iter().map(|terms| (self.wire(), tree.span_of(terms))).collect();
                let mut outer: Vec<_> =
                    ports.iter().map(|&(end, span)| (Operand::Term(far(end)), span)).collect();
                self.arms([(&parameters[..], body)].into_iter(), ports, result, span);
                let last = outer.pop();
                outer.insert(0, (value, span));
                let first = (self.tuple(outer, span), span);
                value = self.make(Head::Function, [first].into_iter().chain(last).collect(), span);
            }
        }
        self.forms.pop();
        self.is_guarded = was_guarded;
        value
    }

    fn give(&mut self, terms: &Terms, result: End) {
        let end = self.end_of(terms);
        self.emit(Op::Link(end, result));
    }

    fn arms<'t>(
        &mut self,
        arms: impl Iterator<Item = (&'t [Terms], &'t Terms)>,
        ports: Vec<(End, Span)>,
        result: End,
        span: Span,
    ) {
        let (outer, is_guarded, last, mut rows) = (self.block, self.is_guarded, ports.len() - 1, Vec::new());
        for (patterns, value) in arms {
            self.block = self.template.blocks.len();
            self.template.blocks.push(Vec::new());
            let outcome = Outcome::Block(self.block);
            self.is_guarded |= self.has_literal(patterns);
            let patterns = ([last].into_iter().chain(0..last))
                .map(|port| (port, self.pattern(&patterns[port], (port == last).then_some(Test::Anything))))
                .collect();
            self.give(value, result);
            rows.push(Row { patterns, outcome, is_late: false, is_data_first: false });
        }
        self.block = outer;
        let op = match self.program.decisions.build(&rows, ports.len(), &self.program.patterns) {
            Some(root) => Op::Call(Call { callee: Callee::Arms(root), ports, span, is_guarded }),
            None => {
                let ends = ports.iter().map(|port| port.0).chain([result]).collect();
                Op::Unjudged(ends, span, Reason::TooManyPatterns)
            }
        };
        self.emit(op);
    }
}
