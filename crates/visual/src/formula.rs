//! Guards and integer expressions as labels.

use reknit_core::{BinaryOp, Decision, Expr};

/// Where a label is cut. Values are written out at each use, so their text can be exponential.
const MAX_LENGTH: usize = 200;

/// The names that an expression may use.
pub struct Scope<'a> {
    pub slots: &'a [&'a str],
    pub values: &'a [Expr],
}

fn precedence(op: BinaryOp) -> u8 {
    match op {
        BinaryOp::Or => 1,
        BinaryOp::And => 2,
        BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => 3,
        BinaryOp::Add | BinaryOp::Sub => 4,
        BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem => 5,
    }
}

impl Scope<'_> {
    pub fn text(&self, expr: &Expr) -> String {
        let mut text = String::new();
        self.write(expr, 0, 0, &mut text);
        text
    }

    fn write(&self, expr: &Expr, outer: u8, depth: usize, text: &mut String) {
        if text.len().max(depth) > MAX_LENGTH {
            if !text.ends_with('…') {
                text.push('…');
            }
            return;
        }
        match expr {
            Expr::Int(number) => text.push_str(&number.to_string()),
            Expr::Float(number) => text.push_str(&number.to_string()),
            Expr::Apply(formula, operands) => {
                let operands: Vec<String> = operands.iter().map(|operand| self.text(operand)).collect();
                text.extend([formula.name, "(", &operands.join(", "), ")"]);
            }
            Expr::Slot(slot) => text.push_str(self.slots[*slot as usize]),
            Expr::Value(value) => self.write(&self.values[*value as usize], outer, depth + 1, text),
            Expr::Rand(bound, _) => {
                text.push_str("rand(");
                self.write(bound, 0, depth + 1, text);
                text.push(')');
            }
            Expr::Binary(op, operands, _) => {
                let own = precedence(*op);
                text.extend((own < outer).then_some('('));
                self.write(&operands[0], own, depth + 1, text);
                text.extend([" ", op.sign(), " "]);
                self.write(&operands[1], own + 1, depth + 1, text);
                text.extend((own < outer).then_some(')'));
            }
        }
    }

    /// The condition under which each branch is taken, if no earlier one is.
    pub fn guards(&self, decision: &Decision, branches: usize) -> Vec<String> {
        let mut guards = vec![String::new(); branches];
        let mut pending = vec![(decision, Vec::new())];
        while let Some((decision, path)) = pending.pop() {
            match decision {
                Decision::Branch(branch) => guards[*branch] = path.join(", "),
                Decision::Guards(arms, otherwise) => {
                    let arms = arms.iter().map(|(guard, arm)| (self.text(guard), arm));
                    for (guard, arm) in arms.chain([("otherwise".to_owned(), &**otherwise)]) {
                        pending.push((arm, [&path[..], &[guard]].concat()));
                    }
                }
            }
        }
        guards
    }
}
