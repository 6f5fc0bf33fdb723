//! Faults that show in the text: pairs that are sure to form and cannot interact.

use std::sync::Arc;

use reknit_core::{Mark, Net, Rule, RuleBook, Side, Span, Symbol, Symbols, Term, Work};
use reknit_front::{Action, Diagnostic, Name, Program, Statement};
use reknit_types::Rigour;
use rustc_hash::FxHashMap;

use crate::explain::{number_symbol, visible_pairs};

/// An agent or an integer on one side of an equation.
#[derive(Clone, Copy)]
struct Head {
    symbol: Symbol,
    span: Span,
    /// Its term in the net at hand; none if an earlier statement made it.
    term: Option<Term>,
}

/// All that `reknit check` adds to the front end's messages: the certain faults, and what types find.
pub fn faults(program: &Program, rigour: Rigour) -> Vec<Diagnostic> {
    if program.warnings.iter().any(Diagnostic::is_error) {
        return Vec::new();
    }
    let mut found = certain_faults(program);
    if rigour == Rigour::Strict {
        found.iter_mut().for_each(|fault| fault.severity = reknit_front::Severity::Error);
    }
    reknit_types::add_to(&mut found, program.subject(), rigour, &program.warnings);
    found.sort_by_key(|fault| (fault.span.file, fault.span.start));
    found
}

/// Errors for the pairs of top-level nets, under the rules in force there, and warnings for those of
/// right-hand sides that no rule of the program serves.
pub fn certain_faults(program: &Program) -> Vec<Diagnostic> {
    let (last, mut book) = (program.final_book(), program.book.clone());
    let mut found: Vec<Diagnostic> = as_written(program).flat_map(|rule| rule_faults(&last, rule)).collect();
    let mut named: FxHashMap<&str, Head> = FxHashMap::default();
    for Statement { action, span } in &program.statements {
        match action {
            Action::Rule { rule, .. } => book.define(Arc::clone(rule)),
            Action::Net { net, free } => {
                let net = net.substituted();
                for pair in net_pairs(&net, free, *span, &mut named) {
                    let Some(fault) = fault(&book, &net, pair) else { continue };
                    found.push(match last.written(pair[0].symbol, pair[1].symbol) {
                        Some(rule) if book.find(pair[0].symbol, pair[1].symbol).is_none() => fault
                            .with_related(rule.span, "this rule comes too late")
                            .with_help("move the rule above the net"),
                        _ => fault,
                    });
                }
            }
            Action::Free(names) => {
                for name in names {
                    named.remove(&*name.text);
                }
            }
            Action::FreeAll => named.clear(),
            _ => {}
        }
    }
    found.sort_by_key(|fault| (fault.span.file, fault.span.start));
    found
}

/// The rules that hold the right-hand sides of the text, each once. The translation of patterns is left out:
/// it repeats a branch for all that a name might be, whether any run makes such a term or not.
fn as_written(program: &Program) -> impl Iterator<Item = &Arc<Rule>> {
    let goes_on_with_an_operand = |rule: &&Arc<Rule>| {
        let helper = program.book.symbols.helper(rule.sides[0].symbol);
        helper.is_some_and(|helper| matches!(helper.work, Work::Compute(_)))
    };
    let written = program.front.written_rules().iter().map(|written| &written.rule);
    written.chain(program.rules().filter(goes_on_with_an_operand))
}

fn head(net: &Net, (term, symbol): (Term, Symbol), otherwise: Span) -> Head {
    let span = if let Term::Node(node) = term { net.nodes[node as usize].span } else { otherwise };
    Head { symbol, span, term: Some(term) }
}

fn rule_faults(book: &RuleBook, rule: &Rule) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for net in rule.branches.iter().map(Net::substituted) {
        let is_written =
            |pair: &[(Term, Symbol); 2]| pair.iter().all(|&(_, side)| book.symbols.helper(side).is_none());
        for pair in visible_pairs(Some(rule), &net).filter(is_written) {
            found.extend(fault(book, &net, pair.map(|side| head(&net, side, rule.span))).map(|fault| {
                let message =
                    format!("{}, whenever {} runs this branch", fault.message, rule.title(&book.symbols));
                Diagnostic { severity: reknit_front::Severity::Warning, message, ..fault }
            }));
        }
    }
    found
}

/// The pairs of a top-level net, also those through a name that an earlier one bound to an agent.
fn net_pairs<'a>(
    net: &Net,
    free: &'a [Name],
    span: Span,
    named: &mut FxHashMap<&'a str, Head>,
) -> Vec<[Head; 2]> {
    let earlier: Vec<Option<Head>> = free.iter().map(|name| named.remove(&*name.text)).collect();
    let mut kinds = Vec::new();
    net.add_kinds(|_| Mark::None, &mut kinds);
    let side = |term: Term| match term {
        Term::Node(node) => Some(head(net, (term, net.nodes[node as usize].symbol), span)),
        Term::Int(_) | Term::Float(_) | Term::Value(_) => {
            Some(head(net, (term, number_symbol(term, &kinds)?), span))
        }
        Term::Slot(slot) => earlier[slot as usize],
        Term::Wire(_) => None,
    };
    let mut pairs = Vec::new();
    for &(left, right) in &net.links {
        match ((left, side(left)), (right, side(right))) {
            ((_, Some(a)), (_, Some(b))) => pairs.push([a, b]),
            ((Term::Slot(slot), None), (_, Some(head))) | ((_, Some(head)), (Term::Slot(slot), None)) => {
                named.insert(&free[slot as usize].text, Head { term: None, ..head });
            }
            _ => {}
        }
    }
    pairs
}

fn fault(book: &RuleBook, net: &Net, [a, b]: [Head; 2]) -> Option<Diagnostic> {
    let symbols = &book.symbols;
    if let Some(found) = book.find(a.symbol, b.symbol) {
        let sides = if found.first == Side::Left { [a, b] } else { [b, a] };
        return (a.symbol != b.symbol).then(|| agent_on_int_port(&found.rule, sides, net, symbols))?;
    }
    if [a, b].iter().any(|side| symbols.ruleless(side.symbol).is_some()) {
        return None;
    }
    let (a, b) = if a.symbol.is_number() { (b, a) } else { (a, b) };
    let fault = match (a.symbol, b.symbol) {
        (Symbol::MERGER, Symbol::PAIR) | (Symbol::PAIR, Symbol::MERGER) => return None,
        (Symbol::INT | Symbol::FLOAT, _) => {
            let kind =
                if a.symbol == Symbol::INT && b.symbol == Symbol::INT { "integers" } else { "numbers" };
            return Some(
                Diagnostic::error(a.span, format!("two {kind} meet"))
                    .with_help("join each to an agent or a name"),
            );
        }
        _ => Diagnostic::error(
            a.span,
            format!("no rule for {}><{}", symbols.full_name(a.symbol), symbols.full_name(b.symbol)),
        ),
    };
    let fault =
        fault.with_help("define a rule for the pair, or check the agents' names and their numbers of ports");
    Some(match b.symbol {
        Symbol::FLOAT => fault.with_label("this agent meets a float"),
        Symbol::INT => fault.with_label("this agent meets an integer"),
        _ => fault.with_label("this agent").with_related(b.span, "meets this one"),
    })
}

/// Ports are looked at in order, and the pair may wait for ever at one that holds a name.
fn agent_on_int_port(rule: &Rule, sides: [Head; 2], net: &Net, symbols: &Symbols) -> Option<Diagnostic> {
    for (index, slot) in rule.slots().enumerate().filter(|(_, slot)| slot.is_number()) {
        let (side, port) = rule.locate(index);
        let Term::Node(node) = sides[side as usize].term? else { continue };
        let (span, found) = match net.ports(node)[port] {
            Term::Node(agent) => (
                net.nodes[agent as usize].span,
                symbols.full_name(net.nodes[agent as usize].symbol).into_owned(),
            ),
            Term::Float(value) if slot.mark == Mark::Int => (sides[side as usize].span, value.to_string()),
            Term::Int(_) | Term::Float(_) | Term::Value(_) => continue,
            Term::Slot(_) | Term::Wire(_) => return None,
        };
        let article = if slot.mark == Mark::Int { "an" } else { "a" };
        let message = format!(
            "`{found}` is on {article} `{}` port of {}",
            slot.mark.prefix().trim_end(),
            rule.title(symbols)
        );
        return Some(
            Diagnostic::error(span, message)
                .with_related(slot.span, format!("this port needs {}", slot.mark.wish())),
        );
    }
    None
}
