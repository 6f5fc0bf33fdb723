//! Rules and nets as source text.

use std::fmt::Write;

use reknit_core::{BinaryOp, Decision, Expr, Net, NodeId, Rule, Side, Symbol, SymbolKind, Symbols, Term};
use rustc_hash::FxHashSet;

/// How the symbols and the slots of one rule or net are written.
pub(crate) struct Notation<'a> {
    symbols: &'a Symbols,
    /// By symbol, in a program that is to be read back.
    words: Option<&'a [String]>,
    /// They differ from each other and from all wires.
    slots: Vec<String>,
    /// With a number, it makes no name of the rule.
    prefix: String,
}

/// Writes the parts of one branch.
pub(crate) struct Printer<'a> {
    notation: &'a Notation<'a>,
    net: &'a Net,
    /// The names of the values that cannot stand where they are used.
    values: Vec<Option<String>>,
}

enum Piece {
    Text(&'static str),
    Term(Term),
    /// A term to the left of `:`.
    Head(Term),
}

pub(crate) fn mark(side: Side) -> &'static str {
    if side == Side::Left { "*L" } else { "*R" }
}

impl<'a> Notation<'a> {
    pub fn new(slots: &[&str], nets: &[Net], symbols: &'a Symbols, words: Option<&'a [String]>) -> Self {
        let mut taken: FxHashSet<&str> = nets.iter().flat_map(|net| &net.wires).map(|name| &**name).collect();
        let lead = |name: &&str| match name.trim_start_matches('v') {
            rest if rest.trim_start_matches(['_', 'p']).starts_with(|next: char| next.is_ascii_digit()) => {
                name.len() - rest.len()
            }
            _ => 0,
        };
        let prefix = "v".repeat(slots.iter().chain(&taken).map(lead).max().unwrap_or(0) + 1);
        let name = |(&name, number): (&&'_ str, usize)| match name != "_" && !taken.contains(name) {
            true => name.to_owned(),
            false => format!("{prefix}p{number}"),
        };
        let mut names: Vec<String> = slots.iter().zip(1..).map(name).collect();
        taken.clear();
        for (number, _) in slots.iter().enumerate().filter(|&(_, name)| !taken.insert(name)) {
            names[number] = format!("{prefix}p{}", number + 1);
        }
        Notation { symbols, words, slots: names, prefix }
    }

    pub fn of_rule(rule: &Rule, symbols: &'a Symbols, words: Option<&'a [String]>) -> Self {
        Notation::new(
            &rule.slots().map(|slot| &*slot.name).collect::<Vec<_>>(),
            &rule.branches,
            symbols,
            words,
        )
    }

    pub fn slot(&self, slot: u32) -> &str {
        &self.slots[slot as usize]
    }

    /// What stands before the ports, and whether these need brackets even if there are none.
    pub fn head(&self, symbol: Symbol) -> (&str, bool) {
        match self.words {
            _ if self.symbols.kind(symbol) == SymbolKind::Tuple => ("", true),
            Some(words) => (&words[symbol.index()], words[symbol.index()].starts_with(char::is_lowercase)),
            None => {
                let name = self.symbols.name(symbol);
                (name, name.starts_with(char::is_lowercase) && !self.symbols.is_capital(symbol))
            }
        }
    }

    pub fn printer(&'a self, net: &'a Net) -> Printer<'a> {
        let mut uses = vec![0; net.values.len()];
        let ports = (0..net.nodes.len() as NodeId).flat_map(|node| net.ports(node).iter().copied());
        for term in ports.chain(net.links.iter().flat_map(|&(left, right)| [left, right])) {
            if let Term::Value(value) = term {
                uses[value as usize] += 1;
            }
        }
        net.values.iter().for_each(|value| note_shared(value, &mut uses));
        // Bindings keep the order in which random numbers are drawn.
        let is_ordered = net.values.iter().filter(|value| draws(value)).count() > 1;
        let name = |(index, uses): (usize, usize)| {
            (uses != 1 || is_ordered).then(|| format!("{}{}", self.prefix, index + 1))
        };
        Printer { notation: self, net, values: uses.into_iter().enumerate().map(name).collect() }
    }

    pub fn guard(&self, guard: &Expr) -> String {
        Printer { notation: self, net: &Net::default(), values: Vec::new() }.expr(guard, 0)
    }

    /// By branch, the guards that lead to it, outermost first. `_` is an arm that takes the rest.
    pub fn guards(&self, rule: &Rule) -> Vec<Vec<String>> {
        let mut guards = vec![Vec::new(); rule.branches.len()];
        let mut pending = vec![(&rule.decision, Vec::new())];
        while let Some((decision, path)) = pending.pop() {
            match decision {
                Decision::Branch(branch) => guards[*branch] = path,
                Decision::Guards(arms, otherwise) => {
                    let arms = arms.iter().map(|(guard, arm)| (self.guard(guard), arm));
                    for (guard, arm) in arms.chain([("_".to_owned(), &**otherwise)]) {
                        pending.push((arm, path.iter().cloned().chain([guard]).collect()));
                    }
                }
            }
        }
        guards
    }
}

impl Printer<'_> {
    /// The branch, with the annotations that `annotation` gives.
    pub fn branch(&self, annotation: impl Fn(NodeId) -> Option<Side>) -> String {
        let mut pending = Vec::new();
        for &(left, right) in self.net.links.iter().rev() {
            pending.extend([Piece::Term(right), Piece::Text(" ~ "), Piece::Term(left), Piece::Text(", ")]);
        }
        pending.pop();
        let mut text = String::new();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(piece) => text.push_str(piece),
                Piece::Head(term @ Term::Node(node)) if annotation(node).is_some() || self.is_cons(node) => {
                    pending.extend([Piece::Text(")"), Piece::Term(term), Piece::Text("(")]);
                }
                Piece::Head(term) | Piece::Term(term) => match term {
                    Term::Node(node) => self.node(node, &annotation, &mut text, &mut pending),
                    Term::Slot(slot) => text.push_str(self.notation.slot(slot)),
                    Term::Wire(wire) => match &*self.net.wires[wire as usize] {
                        "" => text.push_str(&format!("{}_{}", self.notation.prefix, wire + 1)),
                        name => text.push_str(name),
                    },
                    Term::Int(number) => text.push_str(&number.to_string()),
                    Term::Float(number) => text.push_str(&number.source()),
                    Term::Value(value) => text.push_str(&self.expr(&Expr::Value(value), 0)),
                },
            }
        }
        let named = self
            .values
            .iter()
            .zip(&self.net.values)
            .filter_map(|(name, value)| Some((name.as_ref()?, value)));
        for (index, (name, value)) in named.enumerate() {
            let _ =
                write!(text, "{} {name} = {}", if index == 0 { " where" } else { "" }, self.expr(value, 0));
        }
        text
    }

    fn is_cons(&self, node: NodeId) -> bool {
        self.net.nodes[node as usize].symbol == Symbol::CONS
    }

    fn node(
        &self,
        node: NodeId,
        annotation: &impl Fn(NodeId) -> Option<Side>,
        text: &mut String,
        pending: &mut Vec<Piece>,
    ) {
        if let Some(side) = annotation(node) {
            let _ = write!(text, "({})", mark(side));
        }
        if self.is_cons(node) {
            return self.list(node, annotation, text, pending);
        }
        let ((name, needs_brackets), ports) =
            (self.notation.head(self.net.nodes[node as usize].symbol), self.net.ports(node));
        text.push_str(name);
        if !ports.is_empty() || needs_brackets {
            text.push('(');
            push_separated(ports, ")", pending);
        }
    }

    /// All the cells from `first` on, up to one with an annotation.
    fn list(
        &self,
        first: NodeId,
        annotation: &impl Fn(NodeId) -> Option<Side>,
        text: &mut String,
        pending: &mut Vec<Piece>,
    ) {
        let (mut heads, mut tail) = (vec![self.net.ports(first)[0]], self.net.ports(first)[1]);
        while let Term::Node(cell) = tail
            && annotation(cell).is_none()
        {
            if self.net.nodes[cell as usize].symbol == Symbol::NIL && self.notation.words.is_some() {
                text.push('[');
                return push_separated(&heads, "]", pending);
            }
            if !self.is_cons(cell) {
                break;
            }
            heads.push(self.net.ports(cell)[0]);
            tail = self.net.ports(cell)[1];
        }
        if annotation(first).is_some() {
            text.push('(');
            pending.push(Piece::Text(")"));
        }
        pending.push(Piece::Term(tail));
        pending.extend(heads.into_iter().rev().flat_map(|head| [Piece::Text(":"), Piece::Head(head)]));
    }

    /// In brackets if it binds less tightly than `least`.
    fn expr(&self, expr: &Expr, least: u8) -> String {
        match expr {
            Expr::Int(number) if *number < 0 && least > 0 => format!("({number})"),
            Expr::Int(number) => number.to_string(),
            Expr::Float(number) if number.source().starts_with('-') && least > 0 => format!("({number})"),
            Expr::Float(number) => number.source(),
            Expr::Apply(formula, operands) => {
                let operands: Vec<String> = operands.iter().map(|operand| self.expr(operand, 0)).collect();
                format!("{}({})", formula.name, operands.join(", "))
            }
            Expr::Slot(slot) => self.notation.slot(*slot).to_owned(),
            Expr::Value(value) => match &self.values[*value as usize] {
                Some(name) => name.clone(),
                None => self.expr(&self.net.values[*value as usize], least),
            },
            Expr::Rand(bound, _) => format!("rand({})", self.expr(bound, 0)),
            Expr::Binary(op, operands, _) => {
                let own = tightness(*op);
                let left = self.expr(&operands[0], own + u8::from(own == COMPARISON));
                let text = format!("{left} {} {}", op.sign(), self.expr(&operands[1], own + 1));
                if own < least { format!("({text})") } else { text }
            }
        }
    }
}

fn push_separated(terms: &[Term], close: &'static str, pending: &mut Vec<Piece>) {
    pending.push(Piece::Text(close));
    pending.extend(terms.iter().rev().flat_map(|&term| [Piece::Text(", "), Piece::Term(term)]).skip(1));
}

fn draws(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(_, operands, _) => operands.iter().any(draws),
        _ => matches!(expr, Expr::Rand(..)),
    }
}

const COMPARISON: u8 = 3;

fn tightness(op: BinaryOp) -> u8 {
    match op {
        BinaryOp::Or => 1,
        BinaryOp::And => 2,
        BinaryOp::Add | BinaryOp::Sub => 4,
        BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem => 5,
        _ => COMPARISON,
    }
}

/// A value that another one reads gets a name, so that no chain of them is written out in place.
fn note_shared(expr: &Expr, uses: &mut [usize]) {
    match expr {
        Expr::Value(value) => uses[*value as usize] += 2,
        Expr::Binary(_, operands, _) => operands.iter().for_each(|operand| note_shared(operand, uses)),
        Expr::Rand(bound, _) => note_shared(bound, uses),
        Expr::Int(_) | Expr::Float(_) | Expr::Slot(_) | Expr::Apply(..) => {}
    }
}
