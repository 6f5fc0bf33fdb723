//! Explanations as text and as JSON.

use std::fmt::Write;

use reknit_core::{Rule, Side, Symbols};
use reknit_front::Sources;
use reknit_plan::{Cost, matches};
use serde_json::{Value, json};

use super::{Branch, Case, Explanation};
use crate::show::mark;
use crate::words::{count, place, place_json};

/// A paragraph for each rule, with the lists of `Match` if `scores` is set.
pub fn text(explanations: &[Explanation], symbols: &Symbols, sources: &Sources, scores: bool) -> String {
    if explanations.is_empty() {
        return "There are no rules.\n".to_owned();
    }
    let paragraphs = explanations.iter().map(|explanation| explanation.paragraph(symbols, sources, scores));
    paragraphs.collect::<Vec<String>>().join("\n")
}

impl Explanation {
    fn paragraph(&self, symbols: &Symbols, sources: &Sources, scores: bool) -> String {
        let mut text = format!("{} ({})\n", self.rule.title(symbols), place(sources, self.rule.span));
        for (index, piece) in [self].into_iter().chain(&self.parts).enumerate() {
            piece.write_branches(&mut text, if index == 0 { "" } else { "in " }, scores);
        }
        text
    }

    fn write_branches(&self, text: &mut String, lead: &str, scores: bool) {
        if let Some(shorthand) = &self.shorthand {
            let _ = writeln!(text, "  {lead}{}", shorthand.text);
        }
        for (index, branch) in self.branches.iter().enumerate() {
            let guards: String = branch.guards.iter().map(|guard| format!("| {guard} ")).collect();
            let _ = writeln!(text, "  {}", format!("{guards}=> {}", branch.annotated).trim_end());
            let mut rows = rows(branch);
            if scores && self.shorthand.is_none() {
                rows.push(("match *L", score_list(&self.rule, Side::Left, index)));
                rows.push(("match *R", score_list(&self.rule, Side::Right, index)));
            }
            for (label, row) in rows {
                let _ = writeln!(text, "    {label:<12}{row}");
            }
        }
    }
}

fn rows(branch: &Branch) -> Vec<(&'static str, String)> {
    let repaid = match &branch.case {
        Case::Repaid(pairs) => format!(", repaid by {}", pairs.join(", ")),
        _ => String::new(),
    };
    let port =
        |(side, port, name): &(Side, usize, String)| format!("{name} ({} port {})", mark(*side), port + 1);
    let kept: Vec<String> = branch.kept.iter().map(port).collect();
    let mut rows = vec![
        ("case", format!("{} ({}{repaid})", branch.case.number(), count(branch.nodes, "node"))),
        ("kept", if kept.is_empty() { "no port".to_owned() } else { kept.join(", ") }),
        ("with reuse", cost_text(branch.with_reuse)),
        ("without", cost_text(branch.without_reuse)),
    ];
    if branch.guard_allocations > 0 {
        let cells = count(branch.guard_allocations, "allocation");
        rows.push(("guards", format!("{cells} before that, for calls and copies, either way")));
    }
    if branch.with_reuse.wires > 0 {
        rows.push(("wires", format!("{} new, either way", branch.with_reuse.wires)));
    }
    let notes = branch.notes.iter().enumerate();
    rows.extend(notes.map(|(index, note)| (if index == 0 { "note" } else { "" }, note.clone())));
    rows
}

fn cost_text(cost: Cost) -> String {
    let parts = [(cost.allocations, "allocation"), (cost.frees, "free"), (cost.stores, "store")];
    parts.map(|(number, noun)| count(number, noun)).join(", ")
}

fn score_list(rule: &Rule, side: Side, branch: usize) -> String {
    format!("[{}]", matches(rule, side, branch).map(|entry| entry.to_string()).collect::<Vec<_>>().join(", "))
}

/// The rules as one JSON document, with the lists of `Match` if `scores` is set.
pub fn json(explanations: &[Explanation], symbols: &Symbols, sources: &Sources, scores: bool) -> String {
    let piece = |Explanation { rule, shorthand, branches, .. }: &Explanation| {
        let scores = scores && shorthand.is_none();
        let branches =
            branches.iter().enumerate().map(|(index, branch)| branch_json(rule, index, branch, scores));
        let mut value = json!({
            "rule": rule.title(symbols),
            "source": place_json(sources, rule.span),
            "branches": branches.collect::<Vec<Value>>(),
        });
        if let Some(shorthand) = shorthand {
            value["patterns"] = json!(shorthand.text);
        }
        value
    };
    let rule = |explanation: &Explanation| {
        let mut value = piece(explanation);
        if !explanation.parts.is_empty() {
            value["parts"] = explanation.parts.iter().map(piece).collect();
        }
        value
    };
    format!("{:#}\n", json!({"rules": explanations.iter().map(rule).collect::<Vec<Value>>()}))
}

fn branch_json(rule: &Rule, index: usize, branch: &Branch, scores: bool) -> Value {
    let cost =
        |cost: Cost| json!({"allocations": cost.allocations, "frees": cost.frees, "stores": cost.stores});
    let port = |(side, port, name): &(Side, usize, String)| json!({"cell": mark(*side), "port": port + 1, "name": name});
    let (allocations, frees) = branch.paper;
    let mut value = json!({
        "guards": branch.guards,
        "case": branch.case.number(),
        "nodes": branch.nodes,
        "annotated": branch.annotated,
        "kept": branch.kept.iter().map(port).collect::<Vec<Value>>(),
        "with_reuse": cost(branch.with_reuse),
        "without_reuse": cost(branch.without_reuse),
        "guard_allocations": branch.guard_allocations,
        "paper": {"allocations": allocations, "frees": frees},
        "wires": branch.with_reuse.wires,
        "notes": branch.notes,
    });
    if scores {
        let list = |side| -> Vec<Value> {
            matches(rule, side, index)
                .map(|entry| json!({"score": [entry.score.agent, entry.score.names], "path": entry.path.to_string()}))
                .collect()
        };
        value["match"] = json!({"left": list(Side::Left), "right": list(Side::Right)});
    }
    value
}
