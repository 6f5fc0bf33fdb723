//! Agents that wait for each other, so that no later net can free them.

use reknit_core::{Leftover, Port, Side, Span, Symbol, View};
use reknit_front::Diagnostic;
use rustc_hash::FxHashMap;

use super::feedback;
use crate::interpreter::Interpreter;
use crate::interpreter::messages::{LISTED, agent, written};

/// More warnings of one kind than this would not be shown.
pub const SHOWN: usize = 20;

/// A pair that waits for a number, or a primitive that waits for an input.
pub struct Pair {
    pub sides: [Port; 2],
    /// The agent with the `int` port, and that port in its rule.
    pub agent: Symbol,
    pub slot: Span,
    pub wire: u64,
    /// The open wires of both sides.
    pub wires: Vec<u64>,
    /// The pair that has the other end of `wire`.
    pub giver: Option<usize>,
}

#[derive(Default)]
pub struct Leftovers {
    circles: Vec<Port>,
    pub pairs: Vec<Pair>,
}

impl Leftovers {
    pub fn sort(found: Vec<Leftover>, net: &Interpreter) -> Leftovers {
        let (mut all, limit) = (Leftovers::default(), net.share(found.len()));
        for leftover in found.into_iter().take_while(|_| !net.is_interrupted()) {
            match leftover {
                Leftover::Circle(port) => all.circles.push(port),
                Leftover::Waiting(sides) => all.pairs.extend(net.waiting_pair(sides, limit)),
            }
        }
        let mut waiters = FxHashMap::<u64, Vec<usize>>::default();
        all.pairs
            .iter()
            .enumerate()
            .for_each(|(index, pair)| waiters.entry(pair.wire).or_default().push(index));
        for holder in 0..all.pairs.len() {
            let Pair { wire: own, wires, .. } = &all.pairs[holder];
            let has_both_ends = wires.iter().filter(|&wire| wire == own).count() > 1;
            let served: Vec<usize> =
                wires.iter().filter_map(|wire| waiters.get(wire)).flatten().copied().collect();
            for waiter in served.into_iter().filter(|&waiter| waiter != holder || has_both_ends) {
                all.pairs[waiter].giver = Some(holder);
            }
        }
        all
    }

    /// The cycles among the pairs.
    fn rings(&self) -> Vec<Vec<&Pair>> {
        let (mut rings, mut reached_from) = (Vec::new(), vec![None; self.pairs.len()]);
        let onward = |from: usize| std::iter::successors(Some(from), |&pair| self.pairs[pair].giver);
        for start in 0..self.pairs.len() {
            let again = onward(start).find(|&pair| {
                let is_seen = reached_from[pair].is_some();
                reached_from[pair].get_or_insert(start);
                is_seen
            });
            if let Some(first) = again.filter(|&pair| reached_from[pair] == Some(start)) {
                let rest = onward(first).skip(1).take_while(|&pair| pair != first);
                rings.push([first].into_iter().chain(rest).map(|pair| &self.pairs[pair]).collect());
            }
        }
        rings
    }
}

/// As in "a, b and c".
fn listing(words: impl Iterator<Item = String>) -> String {
    let mut words: Vec<String> = words.take(LISTED + 1).collect();
    let last = if words.len() > LISTED { words.pop().map(|_| "others".to_owned()) } else { words.pop() };
    let last = last.unwrap_or_default();
    if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
}

impl Interpreter {
    fn waiting_pair(&self, sides: [Port; 2], limit: usize) -> Option<Pair> {
        let [a, b] = sides.map(|side| self.engine.view(side).symbol().unwrap_or(Symbol::INT));
        if let Some(own) = [a, b].iter().position(|&symbol| self.book.symbols.ruleless(symbol).is_some()) {
            let (agent, ports) = ([a, b][own], 0..self.book.symbols.arity([a, b][own]));
            let inputs = ports
                .skip(self.book.symbols.ruleless(agent)?.outputs)
                .map(|port| self.engine.child(sides[own], port));
            let wire =
                *self.walk(&inputs.chain([sides[1 - own]]).collect::<Vec<_>>(), limit).wires.first()?;
            return Some(Pair {
                sides,
                agent,
                slot: Span::NONE,
                wire,
                wires: self.walk(&sides, limit).wires,
                giver: None,
            });
        }
        let found = self.book.find(a, b)?;
        let (agent, slot, wire) = Side::BOTH.into_iter().find_map(|side| {
            let (pattern, port) = (found.rule.side(side), sides[usize::from(side != found.first)]);
            let slots = pattern
                .slots
                .iter()
                .enumerate()
                .filter(|(_, slot)| slot.is_number() && pattern.symbol.is_agent());
            slots.into_iter().find_map(|(index, slot)| {
                match self.engine.view(self.engine.child(port, index)) {
                    View::Open(wire) => Some((pattern.symbol, slot.span, wire)),
                    _ => None,
                }
            })
        })?;
        Some(Pair { sides, agent, slot, wire, wires: self.walk(&sides, limit).wires, giver: None })
    }

    pub(super) fn warn_of_deadlocks(&mut self, leftovers: &Leftovers) {
        let mut warnings = Vec::new();
        let circles: Vec<Port> = leftovers
            .circles
            .iter()
            .copied()
            .filter(|&circle| self.history.reported.insert([circle; 2]))
            .collect();
        for &circle in circles.iter().take(SHOWN) {
            let mut walk = self.walk(&[circle], self.share(circles.len().min(SHOWN)));
            if let (View::Agent(symbol), true) = (self.engine.view(circle), walk.circle.is_empty()) {
                walk.circle = vec![symbol; 2];
            }
            warnings.push(self.deadlock(walk.circle, &walk.wires));
        }
        for ring in leftovers.rings() {
            let new = ring.iter().filter(|pair| self.history.reported.insert(pair.sides)).count();
            if new > 0 && warnings.len() < SHOWN {
                let wires: Vec<u64> = ring.iter().flat_map(|pair| pair.wires.iter().copied()).collect();
                let warning = self.deadlock(ring.iter().map(|pair| pair.agent).collect(), &wires);
                warnings.push(warning.with_related(ring[0].slot, "this integer never comes"));
            }
        }
        warnings.sort_by(|a, b| {
            (a.span.file, a.span.start, &a.message).cmp(&(b.span.file, b.span.start, &b.message))
        });
        warnings.dedup();
        self.history.warnings.extend(warnings);
        self.history.unsearched_nets = 0;
    }

    fn deadlock(&mut self, agents: Vec<Symbol>, wires: &[u64]) -> Diagnostic {
        self.history.flow.update(&self.book);
        let mut kinds: Vec<Symbol> =
            agents.iter().map(|&symbol| written(&self.book.symbols, symbol)).collect();
        kinds.sort_unstable();
        kinds.dedup();
        let flow = &self.history.flow;
        // The data on a circle only carries the wait along.
        let functions: Vec<Symbol> =
            kinds.iter().copied().filter(|&symbol| flow.is_function(symbol)).collect();
        let named = if functions.is_empty() { &kinds } else { &functions };
        let who = listing(named.iter().map(|&symbol| agent(&self.book.symbols, symbol)));
        let (message, help) = if functions.is_empty() {
            (
                format!("a vicious circle: a term of {who} contains itself"),
                "nothing can reach or free such a term; build it from other names than its own",
            )
        } else {
            let wait = match (named.len() == 1, agents.len()) {
                (true, 1) => format!("{who} waits for its own result"),
                (true, _) => format!("agents of {who} wait for each other"),
                (false, _) => format!("{who} wait for each other"),
            };
            (
                format!("deadlock: {wait}, in a vicious circle"),
                "a result is fed back into what computes it; give one of these its input from elsewhere",
            )
        };
        let (net, is_last) = (self.history.last_span(), self.history.unsearched_nets == 1);
        let last = self.history.last_net.iter().filter(|_| is_last);
        let through: Vec<&str> = last.flat_map(|(_, net)| feedback::names(net, flow)).collect();
        let help = match &through[..] {
            [] => help.to_owned(),
            names => format!(
                "the loop goes through {}: {help}",
                listing(names.iter().map(|name| format!("`{name}`")))
            ),
        };
        let (place, label) = match self.name_among(wires) {
            Some(name) => (name.span, format!("`{}` never gets its value", name.text)),
            None if is_last => (net, "this net ends stuck".to_owned()),
            None => match named.iter().find_map(|&symbol| self.history.agent(symbol)) {
                Some(agent) => (agent, "the last net with such an agent".to_owned()),
                None => (net, "this net, or an earlier one, ends stuck".to_owned()),
            },
        };
        Diagnostic::warning(place, message).with_label(label).with_help(help)
    }
}
