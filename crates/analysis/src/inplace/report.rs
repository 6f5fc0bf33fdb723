//! Proofs as text.

use std::fmt::Write;

use reknit_core::{Origin, Span, Symbol, Symbols};
use reknit_front::Sources;
use reknit_front::contracts::Promise;

use super::bound::gcd;
use super::{Bound, Call, Growth, Obstacle, Proof, Prover, Verdict};
use crate::words::{count, place, unique_name};

/// The most terms of a bound, growing rules, and symbols to spell out.
const TERMS_SHOWN: usize = 4;
const RULES_SHOWN: usize = 3;
const SYMBOLS_SHOWN: usize = 24;

impl Prover<'_> {
    /// A line for each proof, and a total.
    pub fn summary(&self, proofs: &[Proof], sources: &Sources) -> String {
        if proofs.is_empty() {
            return "No function has rules.\n".to_owned();
        }
        let line = |proof: &Proof| {
            let symbols = &self.catalogue.book.symbols;
            let grows = proof.growth.first().map(|growth| growth_text(growth, symbols, sources));
            let reason = match (proof.verdict(), self.obstacle_text(proof, sources).or(grows)) {
                (Verdict::NotProved, Some(reason)) => format!(": {reason}"),
                (Verdict::Bounded, Some(reason)) => format!("\n  {reason}"),
                _ => String::new(),
            };
            // A contract says more where the verdict is a failure, or leaves the stack out.
            let says_more =
                |promise: &Promise| promise.terms.with_stack || proof.verdict() > Verdict::InPlaceInOrder;
            let contract =
                self.contract_text(proof).filter(|_| proof.contract.as_ref().is_some_and(says_more));
            let contract = contract.map_or(String::new(), |text| format!("\n  this contract holds: {text}"));
            format!("{}{reason}{contract}\n", self.headline(proof))
        };
        let total = |verdict: Verdict| match proofs.iter().filter(|proof| proof.verdict() == verdict).count()
        {
            0 => None,
            number if verdict == Verdict::Bounded => Some(format!("{number} only bounded")),
            number => Some(format!("{number} {}", words(verdict))),
        };
        let verdicts = [
            Verdict::InPlace,
            Verdict::InPlaceInOrder,
            Verdict::InPlaceUnderSpace,
            Verdict::Bounded,
            Verdict::NotProved,
        ];
        let totals: Vec<String> = verdicts.into_iter().filter_map(total).collect();
        let lines: String = proofs.iter().map(line).collect();
        format!("{lines}{}: {}\n", count(proofs.len(), "function"), totals.join(", "))
    }

    /// A paragraph for each proof, and one on what they cover.
    pub fn text(&self, proofs: &[Proof], sources: &Sources) -> String {
        if proofs.is_empty() {
            return self.summary(proofs, sources);
        }
        let paragraphs: String = proofs.iter().map(|proof| self.paragraph(proof, sources) + "\n").collect();
        format!(
            "{paragraphs}A verdict covers the live nodes of one call and their cells, against those at its start, under\n\
             the rules in force at the end of the file. Wires and pending pairs have the bounds shown.\n\
             A freed cell is reused only at the same size. A float counts as an integer does, but one that\n\
             needs a cell (beyond about 1e38, or nearer to 0 than 1e-38) takes 16 bytes more.\n\
             Agents that only drop terms have no cell, and count as pending pairs: {}.\n\
             Bounds hold in any order and on any number of threads, but for those that name the space\n\
             strategy, which hold on its one thread, in runs without errors.\n\
             A contract bounds data in any order, and pending work in the serial order, which a run follows.\n\
             A call on data that `Dup` has shared also pays for the part that it changes, and never more\n\
             than the copy would have cost.\n\
             Outputs are free names. Inputs are any trees of integers and {}.\n",
            self.list(self.erasers()),
            self.list(&self.catalogue.constructors)
        )
    }

    fn say(&self, proof: &Proof, bound: &Option<Bound>, noun: &str) -> String {
        match bound {
            Some(bound) => self.phrase(bound, noun, &self.port_names(proof.call.function), &proof.call),
            None => "no linear bound found".to_owned(),
        }
    }

    fn contract_text(&self, proof: &Proof) -> Option<String> {
        let promise = proof.contract.as_ref()?;
        let written = promise.terms.written(self.catalogue.book.symbols.name(proof.call.function));
        Some(format!(
            "`{written}`{}",
            if promise.is_conditional { " if what it applies is in place" } else { "" }
        ))
    }

    fn headline(&self, proof: &Proof) -> String {
        let (deciding, noun) = match &proof.one_size {
            Some((_, extra)) => (extra, "extra word"),
            None if proof.nodes.verdict() == proof.verdict() => (&proof.nodes, "extra node"),
            None => (&proof.words, "extra word"),
        };
        let cells = in_cells(proof.one_size.as_ref().map(|&(size, _)| size));
        let bound = match proof.verdict() {
            Verdict::Bounded if deciding.any_order.is_some() => {
                format!(": {}{cells}", self.say(proof, &deciding.any_order, noun))
            }
            Verdict::Bounded => {
                format!(" under the space strategy: {}{cells}", self.say(proof, &deciding.under_space, noun))
            }
            _ => String::new(),
        };
        let name = unique_name(&self.catalogue.book.symbols, proof.call.function);
        format!("{name}: {}{bound}", words(proof.verdict()))
    }

    pub(super) fn obstacle_text(&self, proof: &Proof, sources: &Sources) -> Option<String> {
        Some(match proof.obstacle? {
            Obstacle::Merger(span) => {
                format!("it can start a Merger ({}), whose steps are not rules", place(sources, span))
            }
            Obstacle::Primitive(symbol, span) => {
                let name = self.catalogue.book.symbols.name(symbol);
                format!("it can call `{name}` ({}), whose work is not a rule", place(sources, span))
            }
            Obstacle::Floats(span) => format!(
                "it can make more floats than it takes ({}), and each has a cell",
                place(sources, span)
            ),
            Obstacle::UnknownFunction(port) => {
                let input = port.map_or("its input".to_owned(), |port| {
                    format!("`{}`", self.port_names(proof.call.function)[port])
                });
                format!("it calls a function that is given in {input}, and that may be any")
            }
            Obstacle::TooLarge => "it reaches too many pairs to follow".to_owned(),
            Obstacle::Crowded => format!(
                "it reaches too much to be followed among so many; `--entry {}` follows it alone",
                unique_name(&self.catalogue.book.symbols, proof.call.function)
            ),
        })
    }

    fn paragraph(&self, proof: &Proof, sources: &Sources) -> String {
        let symbols = &self.catalogue.book.symbols;
        let names = self.port_names(proof.call.function);
        let say = |bound: &Option<Bound>, noun: &str| self.say(proof, bound, noun);
        let mut rows = vec![("call", call(symbols, &proof.call, &names))];
        let others = &proof.call.functions;
        if !others.is_empty() {
            rows.push(("", format!("inputs may also hold {}", self.list(others))));
        }
        if proof.verdict_of_bounds() != Verdict::NotProved {
            let totals =
                [("nodes", &proof.nodes, "extra node", None), ("cells", &proof.words, "extra word", None)];
            let one_size =
                proof.one_size.as_ref().map(|(size, extra)| ("one size", extra, "extra word", Some(*size)));
            for (label, extra, noun, size) in totals.into_iter().chain(one_size) {
                let say = |bound: &Option<Bound>, noun: &str| say(bound, noun) + &in_cells(size);
                if extra.under_space.is_some() {
                    rows.push((
                        label,
                        format!("{}, under the space strategy", say(&extra.under_space, noun)),
                    ));
                    rows.push(("", format!("{}, in any order", say(&extra.any_order, noun))));
                } else {
                    rows.push((label, say(&extra.any_order, noun)));
                }
            }
            rows.push(("open wires", say(&proof.open_wires, "wire")));
            rows.push(("wires made", say(&proof.wires_made, "wire")));
            rows.push(("pending", say(&proof.pairs, "pair")));
        }
        if proof.verdict() != Verdict::InPlaceInOrder {
            let shown = proof.growth.iter().take(RULES_SHOWN);
            rows.extend(shown.map(|growth| ("grows", growth_text(growth, symbols, sources))));
            if proof.growth.len() > RULES_SHOWN {
                rows.push(("", format!("and {} more", proof.growth.len() - RULES_SHOWN)));
            }
            rows.extend(self.obstacle_text(proof, sources).map(|reason| ("reason", reason)));
        }
        rows.extend(self.contract_text(proof).map(|text| ("contract", text)));
        let mut text = self.headline(proof) + "\n";
        for (label, row) in rows {
            let _ = writeln!(text, "  {label:<12}{row}");
        }
        text
    }

    fn list(&self, symbols: &[Symbol]) -> String {
        let name = |&symbol: &Symbol| format!("`{}`", unique_name(&self.catalogue.book.symbols, symbol));
        let list = symbols.iter().take(SYMBOLS_SHOWN).map(name).collect::<Vec<_>>().join(" ");
        if symbols.len() > SYMBOLS_SHOWN {
            format!("{list} and {} more", symbols.len() - SYMBOLS_SHOWN)
        } else {
            list
        }
    }

    /// As in the first rule that names the port. The shorthand leaves some unnamed.
    fn port_names(&self, function: Symbol) -> Vec<String> {
        let book = self.catalogue.book;
        let rules = book.partners(function).iter().filter_map(|&partner| book.written(function, partner));
        let patterns: Vec<_> =
            rules.map(|rule| &rule.sides[usize::from(rule.sides[0].symbol != function)]).collect();
        let name = |port: usize| {
            let mut names = patterns.iter().map(|pattern| &*pattern.slots[port].name);
            names.find(|&name| name != "_").map_or_else(|| format!("x{}", port + 1), str::to_owned)
        };
        (0..book.symbols.arity(function)).map(name).collect()
    }

    /// As in "at most 2 extra nodes per input `S` + 1". A long bound is rounded up to a shorter one.
    fn phrase(&self, bound: &Bound, noun: &str, names: &[String], call: &Call) -> String {
        let symbols = &self.catalogue.book.symbols;
        let mut parts: Vec<(u64, String)> = Vec::new();
        for terms in bound.terms().chunk_by(|a, b| a.port == b.port) {
            let per = |what: &str| match terms[0].port {
                None => format!(" per input {what}"),
                Some(port) => format!(" per {what} in {}", names[port]),
            };
            let most = terms.iter().map(|term| term.amount).max().unwrap_or(0);
            let is_uniform =
                terms.len() == call.alphabet.len() && terms.iter().all(|term| term.amount == most);
            if is_uniform || terms.len() > TERMS_SHOWN {
                parts.push((most, per("node")));
            } else {
                parts.extend(
                    terms
                        .iter()
                        .map(|term| (term.amount, per(&format!("`{}`", unique_name(symbols, term.symbol))))),
                );
            }
        }
        if parts.len() > TERMS_SHOWN {
            let most = parts.iter().map(|&(amount, _)| amount).max().unwrap_or(0);
            parts = vec![(most, " per node of any input".to_owned())];
        }
        if bound.constant > 0 {
            parts.push((bound.constant, String::new()));
        }
        let Some(((first, per), rest)) = parts.split_first() else { return format!("no {noun}s") };
        let plural = if *first > bound.denominator { "s" } else { "" };
        let mut text = format!("at most {} {noun}{plural}{per}", fraction(*first, bound.denominator));
        for (amount, per) in rest {
            let _ = write!(text, " + {}{per}", fraction(*amount, bound.denominator));
        }
        text
    }
}

fn words(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::InPlace => "in place",
        Verdict::InPlaceInOrder => "in place in the serial order",
        Verdict::InPlaceUnderSpace => "in place under the space strategy",
        Verdict::Bounded => "not proved in place, only bounded",
        Verdict::NotProved => "not proved",
    }
}

fn in_cells(size: Option<usize>) -> String {
    size.map_or(String::new(), |size| format!(" in cells of {}", count(size, "word")))
}

fn fraction(amount: u64, denominator: u64) -> String {
    match gcd(amount, denominator) {
        common if common == denominator => (amount / common).to_string(),
        common => format!("{}/{}", amount / common, denominator / common),
    }
}

fn call(symbols: &Symbols, call: &Call, names: &[String]) -> String {
    let port =
        |(name, &is_output): (&String, &bool)| format!("{} {name}", if is_output { "out" } else { "in" });
    let ports: Vec<String> = names.iter().zip(&call.outputs).map(port).collect();
    format!("{}({}) ~ input", symbols.full_name(call.function), ports.join(", "))
}

fn growth_text(growth: &Growth, symbols: &Symbols, sources: &Sources) -> String {
    let rule = &growth.rule;
    let at = match rule.origin {
        Origin::Builtin if growth.span == Span::NONE => "built in".to_owned(),
        Origin::Builtin => format!("built in, called at {}", place(sources, growth.span)),
        Origin::User | Origin::Wildcard => place(sources, growth.span),
    };
    let branch = if rule.branches.len() > 1 && !growth.is_translated(symbols) {
        format!(" in branch {}", growth.branch + 1)
    } else {
        String::new()
    };
    format!(
        "{} ({at}) turns {} into {}{}{branch}",
        rule.title(symbols),
        count(growth.taken, growth.unit),
        growth.left,
        in_cells(growth.cell)
    )
}
