//! A program without its shorthand and its modules, as text that runs by itself.

mod order;
mod words;

use std::fmt::Write;

use reknit_core::{Decision, Mark, Net, Rule, Side, Symbol};
use reknit_front::{Action, Name, Program};

use crate::show::Notation;
use words::Words;

/// The ordinary rules and nets that a program stands for. Constants are replaced by their values.
pub fn expand(program: &Program) -> String {
    let (symbols, actions) = (&program.book.symbols, order::arrange(program));
    let words = Words::new(symbols, &actions);
    let mut text = words.preamble(symbols, &actions);
    // Where all numbers are integers, the text is also one for Inpla.
    let number = if program.has_only_integers() { Mark::Int } else { Mark::Number };
    let list = |names: &[Name]| names.iter().map(|name| &*name.text).collect::<Vec<_>>().join(" ");
    for action in actions {
        text += &match action {
            Action::Rule { rule, .. } => {
                rule_text(rule, &Notation::of_rule(rule, symbols, Some(&words.by_symbol)), number)
            }
            Action::Net { net, free } => {
                let names: Vec<&str> = free.iter().map(|name| &*name.text).collect();
                net_text(
                    net,
                    &Notation::new(&names, std::slice::from_ref(net), symbols, Some(&words.by_symbol)),
                )
            }
            Action::Print(names) => list(names),
            Action::PrintNat(name) => format!("prnat {}", name.text),
            Action::Free(names) => format!("free {}", list(names)),
            Action::FreeAll => "free ifce".to_owned(),
            Action::Interface => "ifce".to_owned(),
            Action::MemStat => "memstat".to_owned(),
            Action::Exit => "exit".to_owned(),
        };
        text += ";\n";
    }
    text
}

fn net_text(net: &Net, notation: &Notation) -> String {
    notation.printer(net).branch(|node| net.nodes[node as usize].annotation)
}

/// `number` is the mark that is written for [`Mark::Number`].
fn rule_text(rule: &Rule, notation: &Notation, number: Mark) -> String {
    let mut text = Side::BOTH.map(|side| pattern(rule, side, notation, number)).join(" >< ");
    // A guard after an empty branch would be read as a part of that branch.
    if rule.branches.len() == 1 || rule.branches.iter().any(|net| net.links.is_empty()) {
        return format!("{text} => {}", conditional(&rule.decision, rule, notation));
    }
    guards(&rule.decision, rule, notation, 1, &mut text);
    text
}

fn pattern(rule: &Rule, side: Side, notation: &Notation, for_number: Mark) -> String {
    let pattern = rule.side(side);
    let port = |(slot, number): (&reknit_core::Slot, u32)| match (
        if slot.mark == Mark::Number { for_number } else { slot.mark },
        pattern.symbol,
    ) {
        (Mark::None, _) => notation.slot(number).to_owned(),
        (mark, Symbol::INT | Symbol::FLOAT | Symbol::CONS) => {
            format!("({}{})", mark.prefix(), notation.slot(number))
        }
        (mark, _) => format!("{}{}", mark.prefix(), notation.slot(number)),
    };
    let ports: Vec<String> = pattern.slots.iter().zip(rule.first_slot(side) as u32..).map(port).collect();
    match (pattern.symbol, notation.head(pattern.symbol)) {
        (Symbol::INT | Symbol::FLOAT | Symbol::ANY | Symbol::CONS, _) => ports.join(":"),
        (_, (name, false)) if ports.is_empty() => name.to_owned(),
        (_, (name, _)) => format!("{name}({})", ports.join(", ")),
    }
}

fn guards(decision: &Decision, rule: &Rule, notation: &Notation, depth: usize, text: &mut String) {
    let Decision::Guards(arms, otherwise) = decision else {
        text.extend([" ", &conditional(decision, rule, notation)]);
        return;
    };
    let arms = arms.iter().map(|(guard, arm)| (notation.guard(guard), arm));
    for (guard, arm) in arms.chain([("_".to_owned(), &**otherwise)]) {
        let _ = write!(text, "\n{}| {guard} =>", "  ".repeat(depth));
        guards(arm, rule, notation, depth + 1, text);
    }
}

fn conditional(decision: &Decision, rule: &Rule, notation: &Notation) -> String {
    match decision {
        Decision::Branch(branch) => net_text(&rule.branches[*branch], notation),
        Decision::Guards(arms, otherwise) => {
            let arm = |(guard, arm): &(_, _)| {
                format!("if {} then {} else ", notation.guard(guard), conditional(arm, rule, notation))
            };
            arms.iter().map(arm).chain([conditional(otherwise, rule, notation)]).collect()
        }
    }
}
