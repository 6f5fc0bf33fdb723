//! The charges as tables, and as the folded stacks that viewers of flame graphs read.

use std::collections::BTreeMap;

use reknit::internal::byte_size;
use reknit_core::{Symbol, SymbolKind, Symbols};
use reknit_front::Sources;
use reknit_native::Activity;
use reknit_visual::aligned;

use super::blame::{Charge, Level};
use super::outline::{ItemId, Outline};

/// The most rows of each table.
const TIME_ROWS: usize = 20;
const COPY_ROWS: usize = 8;

/// What a rule's time is spent on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Own,
    Library,
    Copying,
    Dropping,
    Runtime,
}

const PARTS: [Part; 5] = [Part::Own, Part::Library, Part::Copying, Part::Dropping, Part::Runtime];

/// An item of the user's, or work that belongs to none.
type Row = Result<ItemId, &'static str>;

pub struct Report<'a> {
    pub charges: &'a [Charge],
    pub outline: &'a Outline,
    pub symbols: &'a Symbols,
    pub sources: &'a Sources,
}

fn row(charge: &Charge) -> Row {
    charge.payer.ok_or(match charge.activity {
        Activity::Reading => "(reading the program and its data)",
        Activity::Printing => "(printing and freeing results)",
        Activity::Compiling => "(compiling)",
        Activity::Waiting => "(threads looking for work)",
        _ => "(the runtime)",
    })
}

fn duration(nanoseconds: f64) -> String {
    if nanoseconds < 1e10 {
        format!("{:.0} ms", nanoseconds / 1e6)
    } else {
        format!("{:.1} s", nanoseconds / 1e9)
    }
}

/// Adds up the charges by a key, highest first.
fn ranked<'a, K: Ord>(
    charges: impl Iterator<Item = &'a Charge>,
    key: impl Fn(&Charge) -> K,
) -> Vec<(K, f64)> {
    let mut sums = BTreeMap::new();
    charges.for_each(|charge| *sums.entry(key(charge)).or_insert(0.0) += charge.amount);
    let mut sums = Vec::from_iter(sums);
    sums.sort_by(|a, b| b.1.total_cmp(&a.1));
    sums
}

impl Report<'_> {
    fn times(&self) -> impl Iterator<Item = &Charge> {
        self.charges.iter().filter(|charge| charge.copied.is_none())
    }

    fn title(&self, row: Row) -> String {
        match row.map(|item| self.outline.items[item].pair) {
            Ok(Some(pair)) => pair.map(|symbol| self.symbols.full_name(symbol)).join("><"),
            Ok(None) => "a net".to_owned(),
            Err(work) => work.to_owned(),
        }
    }

    fn place(&self, row: Row) -> String {
        let place = row.ok().and_then(|item| self.sources.locate(self.outline.items[item].span));
        place.map_or(String::new(), |place| {
            format!("{}:{}", place.file, place.line).replace(char::is_control, " ")
        })
    }

    /// The function of a standard module, or the primitive, that the payer has called.
    fn library_call(&self, charge: &Charge) -> Option<Symbol> {
        let is_library = |agent: &Symbol| {
            let is_in_module =
                self.symbols.full_name(*agent).contains('.') && !self.outline.authored.agents.contains(agent);
            is_in_module || matches!(*agent, Symbol::APPEND | Symbol::ZIP | Symbol::MAP | Symbol::MERGER)
        };
        charge.callees.iter().filter_map(|&level| self.function(level)).find(is_library)
    }

    /// The function that is at work on a level, unless that is only a tuple or the like.
    fn function(&self, level: Level) -> Option<Symbol> {
        let pair = match level {
            Level::Item(item) => self.outline.items[item].pair?,
            Level::Agent(agent) => {
                self.symbols.helper(agent).map_or(Some([agent; 2]), |helper| helper.pair)?
            }
        };
        let function = self.symbols.function_of(pair);
        let is_named = function.is_agent()
            && !matches!(self.symbols.kind(function), SymbolKind::Tuple | SymbolKind::Percent(_));
        (is_named && !matches!(function, Symbol::DUP | Symbol::ERASER)).then_some(function)
    }

    fn part(&self, charge: &Charge) -> Part {
        match (charge.activity, charge.callees.last()) {
            (Activity::Copying, _) | (_, Some(Level::Agent(Symbol::DUP))) => Part::Copying,
            (Activity::Dropping, _) | (_, Some(Level::Agent(Symbol::ERASER))) => Part::Dropping,
            (Activity::Primitive, _) => Part::Library,
            (_, Some(&Level::Agent(agent))) if self.symbols.primitive(agent).is_some() => Part::Library,
            (Activity::Rules, _) if self.library_call(charge).is_some() => Part::Library,
            (Activity::Rules, _) => Part::Own,
            _ => Part::Runtime,
        }
    }

    pub fn tables(&self) -> String {
        let (rows, total) =
            (ranked(self.times(), row), self.times().map(|charge| charge.amount).sum::<f64>());
        let share = |time: f64| format!("{:.1}%", 100.0 * time / total.max(1.0));
        let line = |&(key, time): &(Row, f64)| {
            let charges = || self.times().filter(|charge| key.is_ok() && row(charge) == key);
            let [own, library, copying, dropping, runtime] = PARTS.map(|part| {
                let time: f64 =
                    charges().filter(|charge| self.part(charge) == part).map(|charge| charge.amount).sum();
                if time > 0.0 { share(time) } else { String::new() }
            });
            let calls = ranked(charges(), |charge| self.library_call(charge));
            let call = calls
                .into_iter()
                .find_map(|(call, time)| Some(format!("{} {}", self.symbols.full_name(call?), share(time))));
            [
                self.title(key),
                self.place(key),
                duration(time),
                share(time),
                own,
                library,
                copying,
                dropping,
                runtime,
                call.unwrap_or_default(),
            ]
        };
        let mut lines: Vec<_> = rows.iter().take(TIME_ROWS).map(line).collect();
        if let Some(rest) = rows.get(TIME_ROWS..).filter(|rest| !rest.is_empty()) {
            let (title, time) = (format!("({} more)", rest.len()), rest.iter().map(|row| row.1).sum());
            lines.push(line(&(Err(""), time)));
            lines[TIME_ROWS][0] = title;
        }
        let head = [
            "rule",
            "defined at",
            "time",
            "share",
            "own",
            "library",
            "copying",
            "dropping",
            "runtime",
            "costliest call",
        ];
        format!(
            "profile: {} of processor time\n\n{}{}",
            duration(total),
            aligned(head, lines, 2..9),
            self.copies()
        )
    }

    fn copies(&self) -> String {
        let charges = self.charges.iter().filter(|charge| charge.copied.is_some());
        let what = |symbol: Symbol| match symbol {
            _ if symbol == Symbol::ARRAY || symbol.is_chunk() => "arrays".to_owned(),
            Symbol::CONS => "lists".to_owned(),
            Symbol::FLOAT => "floats".to_owned(),
            _ => self.symbols.full_name(symbol).into_owned(),
        };
        let key = |charge: &Charge| (row(charge), charge.copied.map(what), self.library_call(charge));
        let lines = ranked(charges, key).into_iter().take(COPY_ROWS).map(|((row, what, call), bytes)| {
            let call = call.map(|call| self.symbols.full_name(call).into_owned());
            [
                self.title(row),
                self.place(row),
                byte_size(bytes.round() as u64),
                what.unwrap_or_default(),
                call.unwrap_or_default(),
            ]
        });
        match Vec::from_iter(lines) {
            lines if lines.is_empty() => String::new(),
            lines => {
                let table = aligned(["rule", "defined at", "copied", "cells of", "in"], lines, 2..3);
                format!("\nshared data that was copied because another owner was still alive:\n\n{table}")
            }
        }
    }

    /// One line for each stack: its frames with `;` between, a space, and its microseconds.
    pub fn folded_stacks(&self) -> String {
        let stack = |charge: &Charge| {
            let frame = |&level: &Level| match level {
                Level::Item(item) if self.outline.is_own(item) => {
                    Some(format!("{} ({})", self.title(Ok(item)), self.place(Ok(item))))
                }
                _ => self.function(level).map(|function| self.symbols.full_name(function).into_owned()),
            };
            let mut frames: Vec<String> = row(charge).err().map(str::to_owned).into_iter().collect();
            frames.extend(charge.callers.iter().chain(&charge.callees).filter_map(frame));
            frames.extend(charge.payer.and(match self.part(charge) {
                Part::Copying => Some("(copying)".to_owned()),
                Part::Dropping => Some("(dropping)".to_owned()),
                Part::Runtime => Some("(the runtime)".to_owned()),
                Part::Own | Part::Library => None,
            }));
            frames.dedup();
            Vec::from_iter(frames.iter().map(|frame| frame.replace(';', ","))).join(";")
        };
        let mut stacks = ranked(self.times(), stack);
        stacks.sort_by(|a, b| a.0.cmp(&b.0));
        stacks.iter().map(|(stack, time)| format!("{stack} {}\n", (time / 1e3).ceil())).collect()
    }
}
