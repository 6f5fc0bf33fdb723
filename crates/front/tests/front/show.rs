//! Checked programs as text in which nothing is implicit: `$x` is a slot and `#0` a computed value.

use reknit_core::{Decision, Expr, Net, Side, Symbols, Term};
use reknit_front::{Action, Diagnostic, Front, Name, Statement, compile};

pub fn show(source: &str) -> String {
    let program = compile(source).unwrap_or_else(|report| panic!("{report}"));
    show_statements(&program.statements, &program.book.symbols)
}

pub fn show_statements(statements: &[Statement], symbols: &Symbols) -> String {
    statements.iter().map(|statement| action(&statement.action, symbols)).collect::<Vec<_>>().join("; ")
}

/// Each diagnostic as `kind at «source text»: message`.
pub fn diagnose(source: &str) -> Vec<String> {
    let mut front = Front::default();
    let checked = front.load_text("input", source, &mut Symbols::default());
    let brief = |diagnostic: &Diagnostic| {
        let kind = if diagnostic.is_error() { "error" } else { "warning" };
        format!("{kind} at «{}»: {}", front.sources().text(diagnostic.span), diagnostic.message)
    };
    checked.diagnostics.iter().map(brief).collect()
}

/// Each source has just one diagnostic: of this kind, at this text, with these words.
pub fn assert_each(kind: &str, cases: &[(&str, &str, &str)]) {
    for (source, place, words) in cases {
        let found = diagnose(source);
        let fits = |one: &String| one.starts_with(&format!("{kind} at «{place}»")) && one.contains(words);
        assert!(found.len() == 1 && fits(&found[0]), "{source}\n{found:#?}");
    }
}

fn action(action: &Action, symbols: &Symbols) -> String {
    let texts = |names: &[Name]| names.iter().map(|name| &*name.text).collect::<Vec<_>>().join(" ");
    match action {
        Action::Net { net, free } => {
            Scene { symbols, slots: free.iter().map(|name| &*name.text).collect() }.net(net)
        }
        Action::Rule { rule, .. } => {
            let scene = Scene { symbols, slots: rule.slots().map(|slot| &*slot.name).collect() };
            let slots = rule.slots().map(|slot| format!("{}{}", slot.mark.prefix(), slot.name));
            let slots = slots.collect::<Vec<_>>().join(",");
            format!("{} [{slots}] {}", rule.title(symbols), scene.decision(&rule.decision, &rule.branches))
        }
        Action::Print(names) => format!("print {}", texts(names)),
        Action::PrintNat(name) => format!("prnat {}", name.text),
        Action::Free(names) => format!("free {}", texts(names)),
        other => format!("{other:?}"),
    }
}

struct Scene<'a> {
    symbols: &'a Symbols,
    slots: Vec<&'a str>,
}

impl Scene<'_> {
    fn decision(&self, decision: &Decision, branches: &[Net]) -> String {
        match decision {
            Decision::Branch(branch) => self.net(&branches[*branch]),
            Decision::Guards(arms, otherwise) => {
                let arm = |(guard, arm): &(Expr, Decision)| {
                    format!("{} ? {} | ", self.expr(guard), self.decision(arm, branches))
                };
                format!(
                    "{{{}{}}}",
                    arms.iter().map(arm).collect::<String>(),
                    self.decision(otherwise, branches)
                )
            }
        }
    }

    fn net(&self, net: &Net) -> String {
        let values =
            net.values.iter().enumerate().map(|(index, value)| format!("#{index}={}", self.expr(value)));
        let links = net.links.iter().map(|&(a, b)| format!("{}~{}", self.term(net, a), self.term(net, b)));
        values.chain(links).collect::<Vec<_>>().join(", ")
    }

    fn term(&self, net: &Net, term: Term) -> String {
        match term {
            Term::Node(id) => {
                let node = &net.nodes[id as usize];
                let mark = node.annotation.map_or("", |side| if side == Side::Left { "*L" } else { "*R" });
                let ports: Vec<_> = net.ports(id).iter().map(|&port| self.term(net, port)).collect();
                let ports = if ports.is_empty() { String::new() } else { format!("({})", ports.join(",")) };
                format!("{mark}{}{ports}", self.symbols.name(node.symbol))
            }
            Term::Slot(slot) => format!("${}", self.slots[slot as usize]),
            Term::Wire(wire) => net.wires[wire as usize].to_string(),
            Term::Int(number) => number.to_string(),
            Term::Float(number) => number.to_string(),
            Term::Value(index) => format!("#{index}"),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Int(number) => number.to_string(),
            Expr::Float(number) => number.to_string(),
            Expr::Apply(..) => unreachable!("no program has one"),
            Expr::Slot(slot) => self.slots[*slot as usize].to_owned(),
            Expr::Value(index) => format!("#{index}"),
            Expr::Binary(op, operands, _) => {
                format!("({}{}{})", self.expr(&operands[0]), op.sign(), self.expr(&operands[1]))
            }
            Expr::Rand(bound, _) => format!("rand({})", self.expr(bound)),
        }
    }
}
