//! What to tell the user when a reduction stops.

use reknit_core::primitive::Input;
use reknit_core::{
    ArithmeticError, ArithmeticKind, Fault, MAX_INT, MIN_INT, Mark, Number, Origin, Rule, RuleBook, Span,
    Stop, Symbol, SymbolKind, Symbols, View,
};
use reknit_front::{Diagnostic, STANDARD_MODULES};

use super::mistakes::suggestion;
use super::unmatched;

/// The most symbols that one message lists.
pub(super) const LISTED: usize = 5;

/// The error for a stop in the net statement at `net`.
pub fn describe_stop(stop: &Stop, book: &RuleBook, net: Span, max_memory: Option<u64>) -> Diagnostic {
    let here = |message: String| Diagnostic::error(net, message).with_label(WHILE_REDUCING);
    match stop {
        Stop::Fault(Fault::NoRule(a, b)) => unmatched::no_rule(&book.symbols, [*a, *b], net, None)
            .unwrap_or_else(|| no_rule(book, *a, *b, net)),
        Stop::Fault(Fault::NumberPair(a, b)) => {
            let kind = if let (Number::Int(_), Number::Int(_)) = (a, b) { "integers" } else { "numbers" };
            here(format!("two {kind} cannot interact: `{a} ~ {b}`"))
                .with_help("a wire joins two results; one of its ends should be an agent that takes a number")
        }
        Stop::Fault(Fault::Primitive { symbol, problem }) => {
            here(format!("{} {problem}", agent(&book.symbols, *symbol)))
        }
        Stop::Fault(Fault::Effect(symbol)) => here(format!(
            "{} has an effect, and none is allowed here",
            agent(&book.symbols, *symbol)
        ))
        .with_help(
            "effects happen under `reknit run`, at the prompt, and in a `Session` whose `Config` allows them",
        ),
        // It is for the program's user, who has no use for a place.
        Stop::Fault(Fault::Failure(message)) => Diagnostic::error(Span::NONE, message.clone()),
        Stop::Exit(status) => here(format!("the program has exited with status {status}")),
        Stop::Fault(Fault::NotAnInteger { rule, slot, found }) => {
            not_an_integer(book, rule, *slot, *found, net)
        }
        Stop::Fault(Fault::Arithmetic { rule, error }) => {
            arithmetic(&book.symbols, rule.as_deref().map(|rule| book.as_written(rule)), *error, net)
        }
        Stop::Interactions => here("the limit on interactions was reached".to_owned()),
        Stop::Memory(census) => {
            let limit = max_memory.map(|bytes| format!(" (the limit is {})", byte_size(bytes)));
            let cause = match stop.greedy_primitive() {
                Some(symbol) => format!(": the result of {} does not fit", agent(&book.symbols, symbol)),
                None => heap(&book.symbols, census),
            };
            here(format!("out of memory{}{cause}", limit.unwrap_or_default()))
        }
        Stop::Interrupted => here("interrupted".to_owned()),
    }
}

pub(super) const WHILE_REDUCING: &str = "while reducing this net";

fn heap(symbols: &Symbols, census: &[(Symbol, u64)]) -> String {
    let total: u64 = census.iter().map(|(_, count)| count).sum();
    // Several symbols go by one name, such as those that an array is made of.
    let mut kinds: Vec<(String, u64)> = Vec::new();
    for (name, count) in census.iter().map(|&(symbol, count)| (agent(symbols, symbol), count)) {
        match kinds.iter_mut().find(|kind| kind.0 == name) {
            Some(kind) => kind.1 += count,
            None => kinds.push((name, count)),
        }
    }
    kinds.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let shares: Vec<String> = kinds
        .into_iter()
        .map(|(name, count)| (name, (count * 100 + total / 2) / total.max(1)))
        .take_while(|&(_, percent)| percent > 0)
        .take(LISTED)
        .map(|(name, percent)| format!("{name} ({percent}%)"))
        .collect();
    if shares.is_empty() { String::new() } else { format!(": the heap is full of {}", shares.join(", ")) }
}

/// Engines meet a pair from either side; its message names the symbol with the lower rank first.
pub(super) fn rank(book: &RuleBook, symbol: Symbol) -> impl Ord + use<> {
    let symbols = &book.symbols;
    let name = symbols.name(written(symbols, symbol));
    let is_named = symbols.kind(written(symbols, symbol)) == SymbolKind::Named;
    (
        !is_named,
        !name.starts_with(char::is_lowercase) && !symbol.is_builtin(),
        std::cmp::Reverse(book.partners(symbol).len()),
        symbol,
    )
}

fn no_rule(book: &RuleBook, a: Symbol, b: Symbol, net: Span) -> Diagnostic {
    let symbols = &book.symbols;
    let (a, b) = if rank(book, a) <= rank(book, b) { (a, b) } else { (b, a) };
    let mut error = plain_no_rule(book, a, b, net);
    for (side, other) in [(a, b), (b, a)] {
        for &twin in symbols.with_name(symbols.key(side)) {
            if let Some(rule) = book.written(twin, other) {
                let label = format!("this `{}` has another number of ports", symbols.full_name(twin));
                error = error.with_related(rule.sides[0].span.to(rule.sides[1].span), label);
            }
        }
    }
    let expectation = [a, b].into_iter().find_map(|symbol| builtin_expectation(book, symbol));
    let suggestions = [(a, b), (b, a)].map(|(side, other)| suggestion(book, side, other));
    let advice: Vec<String> = [expectation].into_iter().chain(suggestions).flatten().collect();
    if advice.is_empty() { error } else { error.with_help(advice.join("; ")) }
}

/// The same for a pair in its order, without a guess at the cause.
pub(super) fn plain_no_rule(book: &RuleBook, a: Symbol, b: Symbol, net: Span) -> Diagnostic {
    let symbols = &book.symbols;
    let pair = format!(
        "{} >< {}",
        pattern(symbols, written(symbols, a), 'x'),
        pattern(symbols, written(symbols, b), 'y')
    );
    let error = Diagnostic::error(net, format!("no rule for `{pair}`")).with_label(WHILE_REDUCING);
    error.with_help(match book.partners(a) {
        [] => format!("define it before this net: `{pair} => ...;`"),
        partners => {
            let name = |&other: &Symbol| match symbols.arity(other) {
                width @ 1.. if symbols.kind(other) == SymbolKind::Tuple => format!("a tuple of {width}"),
                _ => agent(symbols, other),
            };
            let known: Vec<String> = partners.iter().take(LISTED).map(name).collect();
            let more = if partners.len() > LISTED { " and more" } else { "" };
            let owner = agent(symbols, a);
            match inner_part_of(&symbols.full_name(written(symbols, a))) {
                Some(module) => format!(
                    "a function of `{module}` was given what it does not take; {owner} has rules for {}{more}",
                    known.join(", ")
                ),
                None => format!("{owner} has rules for {}{more}; add `{pair} => ...;`", known.join(", ")),
            }
        }
    })
}

/// The standard module that has an agent of this name, which is none of its documented members.
fn inner_part_of(name: &str) -> Option<&str> {
    let (prefix, member) = name.split_once('.')?;
    let module = STANDARD_MODULES.iter().find(|module| module.name == prefix)?;
    module.members().all(|known| known.name != member).then_some(prefix)
}

/// What a built-in agent takes, unless the user has given it rules and can add to them.
pub(super) fn builtin_expectation(book: &RuleBook, symbol: Symbol) -> Option<String> {
    let (symbols, name) = (&book.symbols, agent(&book.symbols, symbol));
    match written(symbols, symbol) {
        _ if symbols.name(symbol).starts_with('%') => {
            Some(format!("{name} is applied to a pair: `(result, argument)`"))
        }
        _ if !book.partners(symbol).is_empty() => None,
        Symbol::ZIP | Symbol::MERGER | Symbol::APPEND => Some(format!("{name} takes two lists")),
        Symbol::MAP => Some(format!("{name} takes a function and a list")),
        _ if let Some(Input::Number(mark)) =
            symbols.primitive(symbol).and_then(|primitive| primitive.inputs.last()) =>
        {
            Some(format!("{name} takes {}", mark.wish()))
        }
        _ => symbol.arithmetic().map(|_| format!("{name} takes two numbers")),
    }
}

fn not_an_integer(book: &RuleBook, rule: &Rule, slot: usize, found: View, net: Span) -> Diagnostic {
    let (symbols, (side, port)) = (&book.symbols, rule.locate(slot));
    let (owner, slot) = (rule.side(side), &rule.side(side).slots[port]);
    let (found, advice) = match found {
        View::Float(value) => (
            format!("the float {value}"),
            Some("`math.floor` and `math.round` make an integer of it".to_owned()),
        ),
        View::Agent(symbol) => (agent(symbols, symbol), suggestion(book, symbol, Symbol::INT)),
        View::Int(_) | View::Open(_) => unreachable!("neither is refused"),
    };
    if let Some(helper) = symbols.helper(rule.sides[0].symbol) {
        return unmatched::not_an_integer(symbols, helper, (slot.span, slot.mark), &found, net);
    }
    let (wish, word) = (slot.mark.wish(), slot.mark.prefix().trim_end());
    if rule.origin == Origin::Builtin {
        let message = format!("{} needs {wish}, but found {found}", agent(symbols, rule.sides[0].symbol));
        let usual = if slot.mark == Mark::Int { "it takes integers" } else { "arithmetic takes numbers" };
        return Diagnostic::error(net, message)
            .with_label(WHILE_REDUCING)
            .with_help(advice.unwrap_or_else(|| usual.to_owned()));
    }
    let message = format!(
        "the rule `{}` needs {wish} on port {} of {}, but found {found}",
        book.as_written(rule).title(symbols),
        port + 1,
        agent(symbols, owner.symbol),
    );
    Diagnostic::error(slot.span, message)
        .with_label(format!("this is {found}"))
        .with_related(net, WHILE_REDUCING)
        .with_help(format!(
            "pass {wish}, or remove `{word}` from `{}` if it may be any agent{}",
            slot.name,
            advice.map_or(String::new(), |advice| format!("; {advice}"))
        ))
}

fn arithmetic(symbols: &Symbols, rule: Option<&Rule>, error: ArithmeticError, net: Span) -> Diagnostic {
    let (what, label, help) = match error.kind {
        ArithmeticKind::Overflow => (
            "integer overflow",
            "the result needs more than 63 bits",
            format!(
                "integers go from {MIN_INT} to {MAX_INT}; with `--overflow wrap` they wrap round, as in Inpla"
            ),
        ),
        ArithmeticKind::NoInteger => (
            "a result that is no integer of 63 bits",
            "this is too large, or no number",
            format!("integers go from {MIN_INT} to {MAX_INT}"),
        ),
        ArithmeticKind::DivisionByZero => {
            ("division by zero", "the divisor is 0", "test the divisor in a guard first".to_owned())
        }
        ArithmeticKind::RandOfZero => (
            "`rand` of zero",
            "the bound is 0",
            "`rand(n)` picks from 0 to n-1, so n must not be 0".to_owned(),
        ),
    };
    let message = match rule {
        None => what.to_owned(),
        Some(rule) if rule.origin == Origin::Builtin => {
            format!("{what} in the built-in {}", agent(symbols, rule.sides[0].symbol))
        }
        Some(rule) if symbols.helper(rule.sides[0].symbol).is_some_and(|helper| helper.pair.is_none()) => {
            what.to_owned()
        }
        Some(rule) => format!("{what} in the rule `{}`", rule.title(symbols)),
    };
    let diagnostic = match (error.span, rule) {
        (Span::NONE, _) => Diagnostic::error(net, message).with_label(WHILE_REDUCING),
        (span, None) => Diagnostic::error(span, message).with_label(label),
        (span, Some(_)) => {
            Diagnostic::error(span, message).with_label(label).with_related(net, WHILE_REDUCING)
        }
    };
    diagnostic.with_help(help)
}

/// The symbol that a program writes: for the later stage of a built-in agent, the first, and for a
/// helper, its function.
pub(super) fn written(symbols: &Symbols, symbol: Symbol) -> Symbol {
    match (symbol, symbol.arithmetic()) {
        _ if let Some(pair) = symbols.helper(symbol).and_then(|helper| helper.pair) => {
            symbols.function_of(pair)
        }
        (Symbol::ZIP_CONS, _) => Symbol::ZIP,
        (Symbol::MERGER_INLET, _) => Symbol::MERGER,
        (_, Some(_)) if symbols.kind(symbol) == SymbolKind::Internal => Symbol(symbol.0 - 1),
        _ => symbol,
    }
}

/// A symbol in a sentence.
pub(super) fn agent(symbols: &Symbols, symbol: Symbol) -> String {
    match symbol {
        Symbol::INT => "an integer".to_owned(),
        Symbol::FLOAT => "a float".to_owned(),
        _ if symbol == Symbol::ARRAY || symbol.is_chunk() => "an array".to_owned(),
        Symbol::RUN => "a text".to_owned(),
        Symbol::ANY => "any agent".to_owned(),
        Symbol::CONS => "`x:xs`".to_owned(),
        _ if symbols.helper(symbol).is_some_and(|helper| helper.pair.is_none()) => "an expression".to_owned(),
        _ if symbols.kind(symbol) == SymbolKind::Tuple && symbols.arity(symbol) > 0 => "a tuple".to_owned(),
        _ => format!("`{}`", symbols.full_name(written(symbols, symbol))),
    }
}

/// A symbol as the side of a rule.
pub(super) fn pattern(symbols: &Symbols, symbol: Symbol, letter: char) -> String {
    let (name, arity) = (symbols.full_name(symbol), symbols.arity(symbol));
    let ports = match arity {
        1 => letter.to_string(),
        ..=LISTED => (1..=arity).map(|port| format!("{letter}{port}")).collect::<Vec<_>>().join(","),
        _ => format!("{letter}1,...,{letter}{arity}"),
    };
    match (symbol, symbols.kind(symbol)) {
        (Symbol::INT, _) => "(int n)".to_owned(),
        (Symbol::FLOAT, _) => format!("(float {letter})"),
        (Symbol::ARRAY, _) => "array".to_owned(),
        (Symbol::CONS, _) => format!("{letter}:{letter}s"),
        (_, SymbolKind::Tuple) => format!("({ports})"),
        _ if arity == 0 && (symbols.is_capital(symbol) || !name.starts_with(char::is_lowercase)) => {
            name.into_owned()
        }
        _ => format!("{name}({ports})"),
    }
}

/// A size in the units of `--max-memory`, as in `1.5 GiB`.
pub fn byte_size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(4);
    let amount = format!("{:.1}", bytes as f64 / (1_u64 << (10 * power)) as f64);
    format!("{} {}", amount.trim_end_matches(".0"), ["bytes", "KiB", "MiB", "GiB", "TiB"][power as usize])
}

/// A count with commas, as in `1,000,000`.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
