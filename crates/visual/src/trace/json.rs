//! A trace for other programs to read. docs/trace-format.md describes it.

use std::io::{self, Write};

use reknit_core::Portion;
use reknit_syntax::Sources;
use serde_json::{Value, json};

use super::firing::Firing;
use super::{Ending, Host, Pace, Steps, Subject, Trace, calculus};
use crate::diagram::{End, Shape};

/// Rises when a field goes, or changes its meaning.
const VERSION: u32 = 1;

impl Trace {
    /// Runs the trace, and writes the chosen steps, one on each line.
    pub fn write_json(&mut self, steps: &Steps, subject: &Subject, out: &mut dyn Write) -> io::Result<()> {
        let pace = if self.pace == Pace::OnePair { "single" } else { "parallel" };
        let [name, title] = [subject.name, subject.title].map(Value::from);
        write!(out, r#"{{"format":"reknit-trace","version":{VERSION},"program":{name},"net":{title},"#)?;
        write!(out, r#""pace":"{pace}","steps":["#)?;
        let mut separator = "";
        let see = |trace: &mut Trace| trace.step_json(subject.sources);
        self.visit(steps, see, |_, step| write!(out, "{}\n{step}", std::mem::replace(&mut separator, ",")))?;
        let ending = self.ending().map(|ending| {
            let kind = match ending {
                Ending::Finished => "finished",
                Ending::Stuck(_) => "stuck",
                Ending::TooLong | Ending::TooLarge => "cut",
                Ending::NoSuchPair(_) | Ending::Stopped(_) => "failed",
            };
            json!({ "kind": kind, "message": self.full_ending(subject, Host::File) })
        });
        writeln!(out, "\n],\"ending\":{}}}", ending.unwrap_or_default())
    }

    /// The latest step, as the file has it.
    pub fn step_json(&mut self, sources: &Sources) -> Value {
        let (snapshot, ready) = (self.snapshot(), self.ready_pairs());
        let (diagram, identities, now) = (&snapshot.diagram, snapshot.identities(), &self.now);
        let nodes = diagram.nodes.iter().enumerate().map(|(index, node)| {
            let kind = match node.shape {
                Shape::Agent | Shape::Cons => "agent",
                Shape::Value => "number",
                Shape::Name => "port",
                Shape::Hub => "merger",
            };
            let cell = snapshot.tags.get(index).and_then(|tag| tag.cell);
            json!({ "id": identities[index], "kind": kind, "label": node.label, "mark": node.role.badge(), "cell": cell })
        });
        let end = |end: End| [identities[end.node], end.port as i32];
        let ready = ready.iter().filter_map(|pair| snapshot.node(now.live.get(&pair.0[0])?.identity));
        let ready = ready.map(|node| [node, diagram.nodes[node].peers[0].node].map(|node| identities[node]));
        json!({
            "step": now.steps,
            "fired": now.fired.iter().map(|firing| self.firing_json(firing, sources)).collect::<Value>(),
            "equations": calculus::equations(diagram),
            "nodes": nodes.collect::<Value>(),
            "wires": diagram.wires().map(|ends| ends.map(end)).collect::<Vec<_>>(),
            "ready": ready.collect::<Vec<_>>(),
            "interactions": now.interactions,
            "allocations": now.allocations,
            "allocations_without_reuse": now.allocations_without_reuse,
            "cells": now.heap.live,
        })
    }

    /// For each pair of the latest step, a number that is the same whenever that branch of that rule is taken.
    pub fn fired_branches(&self) -> impl Iterator<Item = usize> {
        self.now.fired.iter().map(|firing| firing.branch)
    }

    /// The cells that are in use.
    pub fn cells(&self) -> usize {
        self.now.heap.live
    }

    fn firing_json(&self, firing: &Firing, sources: &Sources) -> Value {
        let branch = &self.catalogue.branches[firing.branch];
        let rule = branch.rule.as_ref().filter(|_| branch.is_written).map(|written| {
            let source = sources.locate(written.rule.span);
            let number = match branch.building.as_ref().map(|building| building.portion) {
                Some(Portion::Branch(number)) => Some(number),
                Some(Portion::Guard(_)) | None => None,
            };
            json!({
                "rule": written.rule.title(&self.book.symbols),
                "source": source.map(|at| json!({ "file": at.file, "line": at.line, "column": at.column })),
                "branch": number,
            })
        });
        json!({
            "pair": branch.title,
            "event": firing.event.name(),
            "written": rule,
            "built": firing.built,
            "allocations": firing.allocations,
            "allocations_without_reuse": firing.allocations_without_reuse,
            "frees": firing.freed.len(),
        })
    }
}
