//! Right-hand sides and guards as source text.

use std::fmt::Write;

use reknit_core::{BinaryOp, Decision, Expr, Net, NodeId, Rule, Side, Symbol, SymbolKind, Symbols, Term};

/// Writes the parts of one branch.
pub(crate) struct Printer<'a> {
    symbols: &'a Symbols,
    net: &'a Net,
    slots: Vec<&'a str>,
    /// The names of the values that are not used exactly once, as a term.
    values: Vec<Option<String>>,
    /// Begins no name of the rule.
    prefix: String,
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

impl<'a> Printer<'a> {
    pub fn new(rule: &'a Rule, branch: usize, symbols: &'a Symbols) -> Self {
        let net = &rule.branches[branch];
        let slots: Vec<&str> = rule.slots().map(|slot| &*slot.name).collect();
        let names = || slots.iter().copied().chain(net.wires.iter().map(|name| &**name));
        let longest = names().map(|name| name.bytes().take_while(|&byte| byte == b'v').count()).max();
        let prefix = "v".repeat(longest.unwrap_or(0) + 1);
        let mut uses = vec![0; net.values.len()];
        for term in net.clone().terms_mut() {
            if let Term::Value(value) = *term {
                uses[value as usize] += 1;
            }
        }
        net.values.iter().for_each(|value| note_shared(value, &mut uses));
        let name = |(index, uses): (usize, usize)| (uses != 1).then(|| format!("{prefix}{}", index + 1));
        let values = uses.into_iter().enumerate().map(name).collect();
        Printer { symbols, net, slots, values, prefix }
    }

    pub fn slot(&self, slot: u32) -> &str {
        self.slots[slot as usize]
    }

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
                Piece::Head(term @ Term::Node(node))
                    if annotation(node).is_some() || self.net.nodes[node as usize].symbol == Symbol::CONS =>
                {
                    pending.extend([Piece::Text(")"), Piece::Term(term), Piece::Text("(")]);
                }
                Piece::Head(term) | Piece::Term(term) => match term {
                    Term::Node(node) => self.node(node, annotation(node), &mut text, &mut pending),
                    Term::Slot(slot) => text.push_str(self.slot(slot)),
                    Term::Wire(wire) => match &*self.net.wires[wire as usize] {
                        "" => text.push_str(&format!("{}_{}", self.prefix, wire + 1)),
                        name => text.push_str(name),
                    },
                    Term::Int(number) => text.push_str(&number.to_string()),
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

    fn node(&self, node: NodeId, annotation: Option<Side>, text: &mut String, pending: &mut Vec<Piece>) {
        let (symbol, ports) = (self.net.nodes[node as usize].symbol, self.net.ports(node));
        if let Some(side) = annotation {
            let _ = write!(text, "({})", mark(side));
        }
        let kind = self.symbols.kind(symbol);
        if symbol == Symbol::CONS {
            if annotation.is_some() {
                text.push('(');
                pending.push(Piece::Text(")"));
            }
            pending.extend([Piece::Term(ports[1]), Piece::Text(":"), Piece::Head(ports[0])]);
            return;
        }
        let name = if kind == SymbolKind::Tuple { "" } else { self.symbols.name(symbol) };
        text.push_str(name);
        // Without brackets, a word in lower case is a name.
        if !ports.is_empty() || name.is_empty() || name.starts_with(|first: char| first.is_lowercase()) {
            text.push('(');
            pending.push(Piece::Text(")"));
            for (index, &port) in ports.iter().enumerate().rev() {
                pending.push(Piece::Term(port));
                pending.extend((index > 0).then_some(Piece::Text(", ")));
            }
        }
    }

    /// In brackets if it binds less tightly than `least`.
    fn expr(&self, expr: &Expr, least: u8) -> String {
        match expr {
            Expr::Int(number) if *number < 0 && least > 0 => format!("({number})"),
            Expr::Int(number) => number.to_string(),
            Expr::Slot(slot) => self.slot(*slot).to_owned(),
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

    /// By branch, the guards that lead to it, outermost first. `_` is an arm that takes the rest.
    pub fn guards(&self, rule: &Rule) -> Vec<Vec<String>> {
        let mut guards = vec![Vec::new(); rule.branches.len()];
        let mut pending = vec![(&rule.decision, Vec::new())];
        while let Some((decision, path)) = pending.pop() {
            match decision {
                Decision::Branch(branch) => guards[*branch] = path,
                Decision::Guards(arms, otherwise) => {
                    let arms = arms.iter().map(|(guard, arm)| (self.expr(guard, 0), arm));
                    for (guard, arm) in arms.chain([("_".to_owned(), &**otherwise)]) {
                        pending.push((arm, path.iter().cloned().chain([guard]).collect()));
                    }
                }
            }
        }
        guards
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
        Expr::Int(_) | Expr::Slot(_) => {}
    }
}
