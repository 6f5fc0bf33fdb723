//! The built-in agents, as ordinary rules made for each pair of symbols.

use crate::primitive::{Input, Work};
use crate::{
    Decision, Expr, Mark, Net, Origin, Pattern, Rule, Side, Slot, Span, Symbol, SymbolKind, Symbols, Term,
};

/// The built-in rule for a pair, with the function-like agent on its left.
pub fn rule(symbols: &Symbols, a: Symbol, b: Symbol) -> Option<Rule> {
    // `Eraser` is numbered before `Dup`, and so erases it whichever side it comes from.
    let rank = |symbol: Symbol| (!matches!(symbol, Symbol::ERASER | Symbol::DUP), symbol);
    let (a, b) = if b == Symbol::RUN || (a != Symbol::RUN && rank(a) <= rank(b)) { (a, b) } else { (b, a) };
    directed(symbols, a, b).or_else(|| directed(symbols, b, a))
}

/// All that the symbol may have a built-in rule with, and some more.
pub(crate) fn partners(symbols: &Symbols, symbol: Symbol) -> impl Iterator<Item = Symbol> {
    use Symbol as S;
    let common = [S::DUP, S::ERASER, S::INT, S::FLOAT, S::NIL, S::CONS, S::PAIR];
    let meets_any = common.contains(&symbol);
    common
        .into_iter()
        .chain([symbol])
        .chain(symbols.iter().filter(|&other| other != S::ANY).take_while(move |_| meets_any))
}

struct Builder(Net);

impl Builder {
    fn node(&mut self, symbol: Symbol, ports: &[Term]) -> Term {
        self.0.add_node(symbol, ports, None, Span::NONE)
    }

    /// Built-in rules are annotated, so that `--reuse manual` treats them as Inpla does.
    fn reusing(&mut self, side: Side, symbol: Symbol, ports: &[Term]) -> Term {
        self.0.add_node(symbol, ports, Some(side), Span::NONE)
    }

    fn wires(&mut self, count: usize) -> Vec<Term> {
        (0..count).map(|_| self.0.add_wire("")).collect()
    }

    fn link(&mut self, a: Term, b: Term) {
        self.0.links.push((a, b));
    }

    fn link_node(&mut self, symbol: Symbol, ports: &[Term], other: Term) {
        let node = self.node(symbol, ports);
        self.link(node, other);
    }

    fn link_reusing(&mut self, side: Side, symbol: Symbol, ports: &[Term], other: Term) {
        let node = self.reusing(side, symbol, ports);
        self.link(node, other);
    }

    fn erase(&mut self, terms: &[Term]) {
        terms.iter().for_each(|&term| self.link_node(Symbol::ERASER, &[], term));
    }

    fn copy(&mut self, symbol: Symbol, outputs: &[Term], ports: &[Term]) {
        let (firsts, seconds) = (self.wires(ports.len()), self.wires(ports.len()));
        self.link_reusing(Side::Right, symbol, &firsts, outputs[0]);
        self.link_node(symbol, &seconds, outputs[1]);
        for (index, &port) in ports.iter().enumerate() {
            let annotation = (index + 1 == ports.len()).then_some(Side::Left);
            let dup = self.0.add_node(Symbol::DUP, &[firsts[index], seconds[index]], annotation, Span::NONE);
            self.link(dup, port);
        }
    }

    fn apply(&mut self, symbols: &Symbols, function: Symbol, arguments: Term, last: Term) -> Option<()> {
        match symbols.arity(function) {
            0 => return None,
            1 => self.link_node(function, &[arguments], last),
            arity => {
                let ports = self.wires(arity);
                self.link_node(symbols.find_tuple(arity)?, &ports, arguments);
                self.link_node(function, &ports, last);
            }
        }
        Some(())
    }

    fn list_step(&mut self, function: Symbol, l: &[Term], head: Term, tail: Term) -> Option<()> {
        if function == Symbol::ZIP {
            self.link_node(Symbol::ZIP_CONS, &[l[0], head, tail], l[1]);
            return Some(());
        }
        let rest = self.0.add_wire("");
        let (element, next, carried, input) = match function {
            Symbol::APPEND => (head, function, l[1], tail),
            Symbol::ZIP_CONS => (self.node(Symbol::PAIR, &[head, l[1]]), Symbol::ZIP, tail, l[2]),
            Symbol::MAP => {
                let [result, now, later] = [(); 3].map(|()| self.0.add_wire(""));
                self.link_node(Symbol::DUP, &[now, later], l[1]);
                self.link_node(Symbol::PAIR, &[result, head], now);
                (result, function, later, tail)
            }
            _ => return None,
        };
        self.link_reusing(Side::Right, Symbol::CONS, &[element, rest], l[0]);
        self.link_reusing(Side::Left, next, &[rest, carried], input);
        Some(())
    }
}

/// What a built-in agent asks of a port, or of its partner if that is a number.
fn mark(symbols: &Symbols, function: Symbol, port: Option<usize>) -> Mark {
    let inputs = symbols.primitive(function).map_or(&[][..], |primitive| &primitive.inputs);
    let input = port.map_or(inputs.last(), |port| inputs.get(port.checked_sub(1)?));
    match (input, port) {
        (Some(&Input::Number(mark)), _) => mark,
        (_, None) => Mark::Number,
        (_, Some(1)) if function.arithmetic().is_some_and(|(_, second_stage)| second_stage) => Mark::Number,
        _ => Mark::None,
    }
}

fn patterns(symbols: &Symbols, left: Symbol, right: Symbol) -> [Pattern; 2] {
    let pattern = |symbol: Symbol, prefix: char, marks: Vec<Mark>| {
        let slot = |(mark, port)| Slot { name: format!("{prefix}{port}").into(), mark, span: Span::NONE };
        Pattern { symbol, slots: marks.into_iter().zip(1..).map(slot).collect(), span: Span::NONE }
    };
    let own = (0..symbols.arity(left)).map(|port| mark(symbols, left, Some(port))).collect();
    let mut other = match right.is_number() {
        true => vec![mark(symbols, left, None)],
        false => vec![Mark::None; symbols.arity(right)],
    };
    if right == Symbol::RUN {
        other[0] = Mark::Int;
    }
    [pattern(left, 'x', own), pattern(right, 'y', other)]
}

fn directed(symbols: &Symbols, left: Symbol, right: Symbol) -> Option<Rule> {
    let count = symbols.arity(left) + if right.is_number() { 1 } else { symbols.arity(right) };
    let slots: Vec<Term> = (0..count as u32).map(Term::Slot).collect();
    let (l, r) = slots.split_at(symbols.arity(left));
    let mut net = Builder(Net::default());
    let matches_itself =
        matches!(left, Symbol::NIL | Symbol::CONS | Symbol::DUP) || symbols.kind(left) == SymbolKind::Tuple;
    match (left, right) {
        _ if !left.is_agent() => return None,
        (Symbol::ERASER, Symbol::INT | Symbol::FLOAT) => {}
        (Symbol::ERASER, _) => net.erase(r),
        _ if left == right && matches_itself => l.iter().zip(r).for_each(|(&a, &b)| net.link(a, b)),
        (Symbol::DUP, Symbol::INT | Symbol::FLOAT) => l.iter().for_each(|&output| net.link(output, r[0])),
        (Symbol::DUP, _) => net.copy(right, l, r),
        (_, Symbol::RUN) => {
            let (rest, (&tail, letters)) = (net.0.add_wire(""), r.split_last()?);
            net.link_reusing(Side::Right, right, &[letters, &[rest]].concat(), *l.first()?);
            net.link_reusing(Side::Left, left, &[&[rest], &l[1..]].concat(), tail);
        }
        (Symbol::APPEND, Symbol::NIL) => net.link(l[0], l[1]),
        (Symbol::ZIP | Symbol::ZIP_CONS | Symbol::MAP, Symbol::NIL) => {
            net.link_node(Symbol::NIL, &[], l[0]);
            net.erase(&l[1..]);
        }
        (_, Symbol::CONS) => net.list_step(left, l, r[0], r[1])?,
        (_, Symbol::INT | Symbol::FLOAT) if let Some(primitive) = symbols.primitive(left) => {
            let Work::Formula(formula) = primitive.work else { return None };
            let result =
                net.0.add_value(Expr::Apply(formula, (1..slots.len() as u32).map(Expr::Slot).collect()));
            net.link(l[0], result);
        }
        (_, Symbol::INT | Symbol::FLOAT) => match left.arithmetic()? {
            (_, false) => net.link_reusing(Side::Left, Symbol(left.0 + 1), &[l[0], r[0]], l[1]),
            (op, true) => {
                let result = net.0.add_value(Expr::binary(op, Expr::Slot(2), Expr::Slot(1), Span::NONE));
                net.link(l[0], result);
            }
        },
        (_, Symbol::PAIR) => match symbols.kind(left) {
            SymbolKind::Percent(function) => net.apply(symbols, function, r[0], r[1])?,
            _ => return None,
        },
        _ => return None,
    }
    let (sides, branches) = (patterns(symbols, left, right), vec![net.0]);
    Some(Rule { sides, decision: Decision::Branch(0), branches, origin: Origin::Builtin, span: Span::NONE })
}
