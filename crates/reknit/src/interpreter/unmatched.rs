//! Faults of helpers, told as faults of the rules that the user wrote.

use std::slice::Iter;

use reknit_core::{Engine, Helper, Mark, Part, Port, Span, Symbol, SymbolKind, Symbols, View, Work};
use reknit_front::Diagnostic;

use super::messages::{WHILE_REDUCING, agent};

/// How much of a term a message shows: the levels that no pattern has looked at, and the bytes in all.
const DEPTH: usize = 3;
const LENGTH: usize = 200;

/// A term as far as it is known.
enum Shown {
    Text(String),
    Agent(Symbol, Vec<Shown>),
}

struct Reader<'a> {
    symbols: &'a Symbols,
    parts: Iter<'a, Part>,
    met: Symbol,
    /// The engine, with the helper and what it met.
    net: Option<(&'a dyn Engine, [Port; 2])>,
    next_port: usize,
    /// The agents that may still be shown.
    room: usize,
}

const ARRAY: &str = "[|...|]";

impl Reader<'_> {
    fn part(&mut self) -> Shown {
        let part = self.parts.next().filter(|_| self.room > 0);
        self.room = self.room.saturating_sub(1);
        match (part, self.net) {
            (None, _) => Shown::Text("...".to_owned()),
            (Some(&Part::Int(number)), _) => Shown::Text(number.to_string()),
            (Some(&Part::Node(symbol)), _) => {
                Shown::Agent(symbol, (0..self.symbols.arity(symbol)).map(|_| self.part()).collect())
            }
            (Some(Part::Inspected), Some((engine, [_, met]))) => self.look(engine, met, DEPTH),
            (Some(Part::Inspected), None) if self.met.is_number() => {
                Shown::Text(format!("({} _)", self.symbols.name(self.met)))
            }
            (Some(Part::Inspected), None) if self.met == Symbol::ARRAY => Shown::Text(ARRAY.to_owned()),
            (Some(Part::Inspected), None) => {
                Shown::Agent(self.met, (0..self.symbols.arity(self.met)).map(|_| unknown()).collect())
            }
            (Some(Part::Port), Some((engine, [helper, _]))) => {
                self.next_port += 1;
                self.look(engine, engine.child(helper, self.next_port - 1), DEPTH)
            }
            (Some(Part::Port), None) => unknown(),
        }
    }

    fn look(&mut self, engine: &dyn Engine, port: Port, depth: usize) -> Shown {
        match engine.view(port) {
            View::Int(number) => Shown::Text(number.to_string()),
            View::Float(number) => Shown::Text(number.to_string()),
            View::Agent(Symbol::ARRAY) => Shown::Text(ARRAY.to_owned()),
            View::Agent(symbol) if self.symbols.helper(symbol).is_none() => {
                let arity = self.symbols.arity(symbol);
                if arity > 0 && (depth == 0 || self.room == 0) {
                    return Shown::Text("...".to_owned());
                }
                self.room = self.room.saturating_sub(1);
                let below = |index| depth - usize::from(symbol != Symbol::CONS || index == 0);
                Shown::Agent(
                    symbol,
                    (0..arity)
                        .map(|index| self.look(engine, engine.child(port, index), below(index)))
                        .collect(),
                )
            }
            _ => unknown(),
        }
    }
}

fn unknown() -> Shown {
    Shown::Text("_".to_owned())
}

impl Shown {
    fn text(&self, symbols: &Symbols) -> String {
        let (symbol, ports) = match self {
            Shown::Text(text) => return text.clone(),
            Shown::Agent(symbol, ports) => {
                (*symbol, ports.iter().map(|port| port.text(symbols)).collect::<Vec<_>>())
            }
        };
        let name = symbols.full_name(symbol);
        match symbols.kind(symbol) {
            _ if symbol == Symbol::CONS => match ports[1].strip_prefix('[') {
                Some("]") => format!("[{}]", ports[0]),
                Some(rest) => format!("[{}, {rest}", ports[0]),
                None => format!("[{} | {}]", ports[0], ports[1]),
            },
            SymbolKind::Tuple => format!("({})", ports.join(", ")),
            _ if ports.is_empty()
                && (symbols.is_capital(symbol) || !name.starts_with(char::is_lowercase)) =>
            {
                name.into_owned()
            }
            _ => format!("{name}({})", ports.join(", ")),
        }
    }
}

/// The error for a pair without a rule, if one of its sides is a helper. An engine can say more of the term.
pub fn no_rule(
    symbols: &Symbols,
    pair: [Symbol; 2],
    net: Span,
    engine: Option<&dyn Engine>,
) -> Option<Diagnostic> {
    let [own, met] = if symbols.helper(pair[0]).is_some() { pair } else { [pair[1], pair[0]] };
    let helper = symbols.helper(own)?;
    let whole =
        || [vec![Part::Node(own)], vec![Part::Port; symbols.arity(own)], vec![Part::Inspected]].concat();
    let shape = match &helper.work {
        Work::Match(shape) => shape.clone(),
        Work::Arms { .. } => whole(),
        Work::Compute(_) => {
            return Some(not_an_integer(
                symbols,
                helper,
                (helper.span, Mark::Number),
                &agent(symbols, met),
                net,
            ));
        }
    };
    let sides = |engine: &dyn Engine| {
        let [a, b] = engine.faulty_pair()?;
        [[a, b], [b, a]].into_iter().find(|&[first, _]| engine.view(first) == View::Agent(own))
    };
    let mut reader = Reader {
        symbols,
        parts: shape.iter(),
        met,
        net: engine.zip(engine.and_then(sides)),
        next_port: 0,
        room: LENGTH / 4,
    };
    let [left, right] = [(); 2].map(|()| reader.part());
    let shortened = |mut term: String| {
        if term.len() > LENGTH {
            term.replace_range(term.floor_char_boundary(LENGTH).., "...");
        }
        term
    };
    if let Shown::Agent(symbol, ports) = &left
        && let Some(Helper { span, work: Work::Arms { title, inputs }, .. }) = symbols.helper(*symbol)
    {
        let terms = ports[ports.len() + 1 - inputs..].iter().chain([&right]).map(|term| term.text(symbols));
        let term = shortened(terms.collect::<Vec<_>>().join(", "));
        let error = Diagnostic::error(*span, format!("no pattern of `{title}` fits `{term}`"));
        let help = match title.starts_with('%') {
            true => "name the parameter, and take it apart with `match`",
            false => "add an arm for this term, or a last one `_ => ...`",
        };
        return Some(error.with_related(net, WHILE_REDUCING).with_help(help));
    }
    let term = shortened([left, right].map(|side| side.text(symbols)).join(" >< "));
    let error = Diagnostic::error(net, format!("no rule matches `{term}`")).with_label(WHILE_REDUCING);
    Some(
        error
            .with_related(helper.span, format!("the last test finds {} here", agent(symbols, met)))
            .with_help(format!(
                "give {} a rule for this term, or a last one that takes any",
                agent(symbols, own)
            )),
    )
}

/// The error for an agent where a helper waits for the number that is written at `place`.
pub fn not_an_integer(
    symbols: &Symbols,
    helper: &Helper,
    (place, mark): (Span, Mark),
    met: &str,
    net: Span,
) -> Diagnostic {
    let wish = mark.wish();
    let who = match helper.pair {
        Some(pair) => format!("the rule `{}`", pair.map(|side| symbols.full_name(side)).join("><")),
        None => "an expression".to_owned(),
    };
    let error = Diagnostic::error(place, format!("{who} needs {wish}, but found {met}"))
        .with_label(format!("this is {met}"));
    error.with_related(net, WHILE_REDUCING).with_help(match helper.work {
        Work::Match(_) | Work::Arms { .. } => "pass such a number, or remove the mark if it may be any agent",
        Work::Compute(_) => "an operand or a guard must be a number; a test gives 0 for false",
    })
}
