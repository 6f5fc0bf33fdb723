//! Reads the constraints off the rules.

use std::collections::HashMap;
use std::sync::Arc;

use reknit_core::{Mark, Net, Rule, RuleBook, Symbol, SymbolKind, Term};

use crate::classes::Class;
use crate::signs::{Habit, Sign};
use crate::tuples::Tuple;
use crate::{End, Flow, is_structure};

impl End {
    /// What is connected to a port of the pair plays the port's opposite, and so does the slot's user.
    fn opposite(self) -> End {
        End { gives: !self.gives, ..self }
    }
}

impl Flow {
    fn end(&mut self, gives: Sign) -> End {
        End { gives, class: self.classes.fresh() }
    }

    fn open_end(&mut self) -> End {
        let gives = self.signs.fresh();
        self.end(gives)
    }

    fn number(&mut self, gives: Sign, kind: Mark) -> End {
        let end = self.end(gives);
        self.classes.add(end.class, if kind == Mark::Float { Symbol::FLOAT } else { Symbol::INT });
        end
    }

    fn join(&mut self, a: End, b: End) {
        self.contradictions += usize::from(!self.signs.equate(a.gives, !b.gives));
        self.classes.unify(a.class, b.class);
    }

    pub(crate) fn declare_symbols(&mut self, book: &RuleBook, new: &[Arc<Rule>]) {
        self.is_written.resize(book.symbols.count().max(self.is_written.len()), false);
        for side in new.iter().flat_map(|rule| &rule.sides) {
            self.is_written[side.symbol.index()] = true;
        }
        for symbol in (self.ports.len() as u32..book.symbols.count() as u32).map(Symbol) {
            self.is_written[symbol.index()] |= book.symbols.primitive(symbol).is_some();
            let ports = self.declare(book, symbol);
            self.ports.push(ports);
        }
    }

    /// Whether the symbol means what the language says, and so may be used on any data.
    fn is_generic(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::DUP | Symbol::ERASER)
            || (symbol.is_builtin() && !self.is_written[symbol.index()])
    }

    fn declare(&mut self, book: &RuleBook, symbol: Symbol) -> Vec<End> {
        let arity = book.symbols.arity(symbol);
        if is_structure(book, symbol) {
            return (0..=arity).map(|port| self.end(Sign::of(port == 0))).collect();
        } else if let Some(primitive) = book.symbols.primitive(symbol) {
            return (0..=arity)
                .map(|port| self.end(Sign::of((1..=primitive.outputs).contains(&port))))
                .collect();
        } else if self.is_generic(symbol) {
            return self.builtin(symbol, arity, Sign::TAKES);
        }
        let ports: Vec<End> = (0..=arity).map(|_| self.open_end()).collect();
        if book.symbols.name(symbol).starts_with('%') {
            self.signs.equate(ports[0].gives, Sign::GIVES);
        } else if arity == 0 {
            self.signs.vote(ports[0].gives, Habit::Shape);
        }
        let is_function = self.is_written[symbol.index()];
        for (port, end) in ports.iter().enumerate().skip(1) {
            self.signs.vote(end.gives.flipped(port != 1 || !is_function), Habit::Spelling);
        }
        ports
    }

    /// The ports of one use of a built-in function.
    fn builtin(&mut self, symbol: Symbol, arity: usize, principal: Sign) -> Vec<End> {
        let gives = |port: usize| principal.flipped(port == 1 || (port == 2 && symbol == Symbol::DUP));
        let ports: Vec<End> = (0..=arity).map(|port| self.end(gives(port))).collect();
        for (index, port) in ports.iter().enumerate() {
            match symbol {
                Symbol::DUP | Symbol::APPEND => self.classes.unify(port.class, ports[0].class),
                Symbol::MAP | Symbol::ZIP | Symbol::MERGER if index == 1 => {
                    [Symbol::NIL, Symbol::CONS]
                        .into_iter()
                        .for_each(|list| self.classes.add(port.class, list));
                }
                _ if symbol.arithmetic().is_some() => self.classes.add(port.class, Symbol::INT),
                _ => {}
            }
        }
        if symbol == Symbol::MAP {
            let applied = self.classes.fields(ports[2].class, Symbol::PAIR, 2).to_vec();
            for (list, field) in [ports[1], ports[0]].into_iter().zip(applied) {
                let element = self.classes.fields(list.class, Symbol::CONS, 2)[0].class;
                self.classes.unify(element, field.class);
            }
        }
        ports
    }

    /// The ports of a tuple or a list cell, each use of which has its own directions.
    fn structure(&mut self, symbol: Symbol, arity: usize, gives: Sign, class: Class) -> Vec<End> {
        let fields: Vec<Class> =
            self.classes.fields(class, symbol, arity).iter().map(|field| field.class).collect();
        let field = |class: Class| End {
            class,
            gives: if symbol == Symbol::CONS { !gives } else { self.signs.fresh() },
        };
        let ports: Vec<End> =
            [End { gives, class }].into_iter().chain(fields.into_iter().map(field)).collect();
        if symbol != Symbol::CONS && arity > 0 {
            let fields = ports[1..].iter().map(|end| end.gives).collect();
            self.tuples.push(Tuple { symbol, class, gives, fields, faces_slot: false, is_written: false });
        }
        ports
    }

    /// `%f` behaves as the tuple `(r, f(r))`, or `((r, a), f(r, a))`.
    fn function_value(&mut self, book: &RuleBook, function: Symbol, class: Class) {
        let ports = self.occurrence(book, function);
        let outer = self.structure(Symbol::PAIR, 2, Sign::GIVES, class);
        self.join(outer[2], ports[0]);
        match (&ports[1..], book.symbols.find_tuple(ports.len() - 1)) {
            (&[only], _) => self.join(outer[1], only),
            (several @ [_, ..], Some(tuple)) => {
                let inner = self.structure(tuple, several.len(), !outer[1].gives, outer[1].class);
                inner[1..].iter().zip(several).for_each(|(&field, &port)| self.join(field, port));
            }
            _ => {}
        }
    }

    /// The ports of one agent of a rule, the principal one first.
    fn occurrence(&mut self, book: &RuleBook, symbol: Symbol) -> Vec<End> {
        let arity = book.symbols.arity(symbol);
        if matches!(symbol, Symbol::DUP | Symbol::ERASER) {
            let principal = self.signs.fresh();
            self.signs.vote(!principal, Habit::Use);
            return self.builtin(symbol, arity, principal);
        } else if book.symbols.primitive(symbol).is_some() {
            // Each use may be on other data.
            return self.declare(book, symbol);
        } else if !is_structure(book, symbol) {
            return match self.is_generic(symbol) {
                true => self.builtin(symbol, arity, Sign::TAKES),
                false => self.ports[symbol.index()].clone(),
            };
        }
        let End { gives, class } = self.open_end();
        if arity == 0 || symbol == Symbol::CONS {
            self.classes.add(class, symbol);
        }
        match book.symbols.kind(symbol) {
            SymbolKind::Percent(function) => {
                self.function_value(book, function, class);
                vec![End { gives: Sign::GIVES, class }]
            }
            SymbolKind::Tuple if arity > 0 => {
                let ports = self.structure(symbol, arity, gives, class);
                self.tuples.last_mut().expect("it has just been added").is_written = true;
                ports
            }
            _ => {
                self.signs.vote(gives, Habit::Shape);
                if arity == 0 {
                    vec![End { gives, class }]
                } else {
                    self.structure(symbol, arity, gives, class)
                }
            }
        }
    }

    /// The two principal ports of a pair face each other. This is read before any right-hand side.
    pub(crate) fn read_pair(&mut self, book: &RuleBook, rule: &Rule) {
        let [a, b] = [0, 1].map(|side| rule.sides[side].symbol);
        let is_named = |symbol: Symbol| !is_structure(book, symbol) && !self.is_generic(symbol);
        let (named, principals) = ([a, b].map(is_named), [a, b].map(|symbol| self.ports[symbol.index()][0]));
        if a != b && named == [true; 2] {
            self.join(principals[0], principals[1]);
        }
        for (side, other) in [(0, b), (1, a)].into_iter().filter(|&(side, _)| named[side] && a != b) {
            let (own, pattern) = (principals[side], &rule.sides[side]);
            self.signs.vote(own.gives.flipped(side == 0), Habit::Spelling);
            match other {
                Symbol::INT | Symbol::FLOAT | Symbol::NIL | Symbol::CONS => {
                    _ = self.signs.equate(own.gives, Sign::TAKES)
                }
                _ if is_structure(book, other) => self.signs.vote(!own.gives, Habit::Shape),
                _ => {}
            }
            for port in (0..pattern.slots.len()).filter(|&port| pattern.slots[port].is_number()) {
                let integer = self.number(Sign::GIVES, pattern.slots[port].mark);
                self.join(self.ports[pattern.symbol.index()][port + 1], integer);
            }
        }
    }

    pub(crate) fn read_branches(&mut self, book: &RuleBook, rule: &Rule) {
        let [a, b] = [0, 1].map(|side| rule.sides[side].symbol);
        let mut sides = [a, b].map(|symbol| match symbol {
            Symbol::INT => vec![self.number(Sign::GIVES, Mark::Int)],
            Symbol::FLOAT => vec![self.number(Sign::GIVES, Mark::Float)],
            Symbol::ANY => vec![self.open_end()],
            _ => self.occurrence(book, symbol),
        });
        // Two like agents, or two functions, that meet say nothing of directions.
        if a != b
            && self
                .signs
                .known(sides[0][0].gives)
                .is_none_or(|gives| self.signs.known(sides[1][0].gives) != Some(gives))
        {
            self.join(sides[0][0], sides[1][0]);
        }
        let mut slots = Vec::new();
        for (pattern, ports) in rule.sides.iter().zip(&mut sides) {
            match pattern.symbol {
                Symbol::INT | Symbol::FLOAT | Symbol::ARRAY | Symbol::ANY => slots.push(ports[0]),
                symbol => {
                    if book.symbols.kind(symbol) == SymbolKind::Tuple {
                        self.signs.vote(ports[0].gives, Habit::Shape);
                    } else if !is_structure(book, symbol)
                        && !self.is_generic(symbol)
                        && !self.is_function(symbol)
                    {
                        self.classes.add(ports[0].class, symbol);
                    }
                    slots.extend(ports[1..].iter().map(|end| end.opposite()));
                }
            }
        }
        for (end, slot) in slots.clone().into_iter().zip(rule.slots()).filter(|(_, slot)| slot.is_number()) {
            let integer = self.number(Sign::TAKES, slot.mark);
            self.join(end, integer);
        }
        let marks: Vec<Mark> = rule.slots().map(|slot| slot.mark).collect();
        rule.branches.iter().for_each(|net| self.read_net(book, net, &slots, &marks));
    }

    pub(crate) fn read_top_nets(&mut self, book: &RuleBook, nets: &[(&Net, Vec<usize>)]) {
        let mut first_ends = HashMap::new();
        for (net, names) in nets {
            let end = |name: &usize| match first_ends.remove(name) {
                Some(first) => End::opposite(first),
                None => *first_ends.entry(*name).or_insert(self.open_end()),
            };
            let slots: Vec<End> = names.iter().map(end).collect();
            self.read_net(book, net, &slots, &[]);
        }
    }

    fn read_net(&mut self, book: &RuleBook, written: &Net, slots: &[End], marks: &[Mark]) {
        let (net, mut kinds) = (written.substituted(), Vec::new());
        net.add_kinds(|slot| marks[slot as usize], &mut kinds);
        let (mut nodes, mut tuples) = (Vec::new(), Vec::new());
        for node in &net.nodes {
            // A built-in function that the program also has rules for may be meant in either way.
            let is_overloaded = node.symbol.is_builtin()
                && self.is_written[node.symbol.index()]
                && !is_structure(book, node.symbol);
            nodes.push(if is_overloaded && !self.is_function(node.symbol) {
                (0..=book.symbols.arity(node.symbol)).map(|_| self.open_end()).collect()
            } else {
                self.occurrence(book, node.symbol)
            });
            let is_tuple =
                book.symbols.kind(node.symbol) == SymbolKind::Tuple && nodes[nodes.len() - 1].len() > 1;
            tuples.push(is_tuple.then(|| self.tuples.len() - 1));
            if !is_structure(book, node.symbol) && !self.is_function(node.symbol) {
                self.classes.add(nodes[nodes.len() - 1][0].class, node.symbol);
            }
        }
        let mut first_ends: Vec<Option<End>> = vec![None; net.wires.len()];
        let mut end_of = |flow: &mut Flow, term: Term| match term {
            Term::Node(node) => nodes[node as usize][0],
            Term::Slot(slot) => slots[slot as usize],
            Term::Int(_) => flow.number(Sign::GIVES, Mark::Int),
            Term::Float(_) => flow.number(Sign::GIVES, Mark::Float),
            Term::Value(value) => flow.number(Sign::GIVES, kinds[value as usize]),
            Term::Wire(wire) => match first_ends[wire as usize] {
                Some(first) => first.opposite(),
                None => *first_ends[wire as usize].insert(flow.open_end()),
            },
        };
        for (node, ports) in (0..).zip(&nodes) {
            for (&port, &term) in ports[1..].iter().zip(net.ports(node)) {
                let other = end_of(self, term);
                self.join(port, other);
            }
        }
        for &(left, right) in &net.links {
            let (a, b) = (end_of(self, left), end_of(self, right));
            self.join(a, b);
            if let (Term::Node(node), Term::Slot(_)) | (Term::Slot(_), Term::Node(node)) = (left, right)
                && let Some(tuple) = tuples[node as usize]
            {
                self.tuples[tuple].faces_slot = true;
            }
        }
    }
}
