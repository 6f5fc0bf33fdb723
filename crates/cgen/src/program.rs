//! A whole program: its statements are a table, which `runtime/statements.c` carries out.

use std::collections::BTreeSet;
use std::sync::Arc;

use reknit_core::{Net, RuleBook, Symbol, SymbolKind, Term};
use reknit_front::{Action, Name, Program, Statement};
use reknit_ir::arrange_net;

use crate::compile::{Code, Expectations};
use crate::messages::{Messages, Wording};
use crate::options::Options;
use crate::reachable::{Reachable, made};
use crate::text::{Pool, comment, harmless, rows, runtime, table};
use crate::unit::{Runtime, Unit};

/// Statements whose nets all do what they would do under the rules of the last.
struct Epoch<'a> {
    book: RuleBook,
    /// Those of all nets so far, since an earlier net may have left any of them.
    symbols: BTreeSet<Symbol>,
    statements: &'a [Statement],
}

#[derive(Default)]
struct Script {
    statements: Vec<String>,
    mentions: Vec<String>,
    names: Pool,
    last_net: usize,
}

fn epochs(program: &Program) -> Vec<Epoch<'_>> {
    let (mut epochs, mut book, mut symbols) = (Vec::new(), program.book.clone(), BTreeSet::new());
    let (mut reachable, mut start) = (None::<Reachable>, 0);
    let last_net =
        program.statements.iter().rposition(|statement| matches!(statement.action, Action::Net { .. }));
    for (index, statement) in program.statements.iter().enumerate().take(last_net.map_or(0, |last| last + 1))
    {
        match &statement.action {
            Action::Rule { rule, .. } => {
                if reachable
                    .take_if(|reachable| {
                        rule.sides.iter().all(|side| side.symbol.is_number() || reachable.has(side.symbol))
                    })
                    .is_some()
                {
                    epochs.push(Epoch {
                        book: book.clone(),
                        symbols: symbols.clone(),
                        statements: &program.statements[start..index],
                    });
                    start = index;
                }
                book.define(Arc::clone(rule));
            }
            Action::Net { net, .. } => {
                symbols.extend(made(net));
                let reachable =
                    reachable.get_or_insert_with(|| Reachable::of(&book, symbols.iter().copied()));
                reachable.add(&book, made(net));
            }
            _ => {}
        }
    }
    epochs.push(Epoch { book, symbols, statements: &program.statements[start..] });
    epochs
}

/// One file of C that does what `reknit run` does with the program.
pub fn program(program: &Program, wording: &dyn Wording, options: Options) -> String {
    let (epochs, sources) = (epochs(program), program.front.sources());
    let reachables: Vec<Reachable> =
        epochs.iter().map(|epoch| Reachable::of(&epoch.book, epoch.symbols.iter().copied())).collect();
    // A term that is frozen stays so under later rules, of which the last book has all.
    let book = &epochs.last().expect("there is always one").book;
    let shares = reachables.iter().any(|reachable| reachable.has(Symbol::DUP));
    let messages = Messages::new(wording, sources, options.max_memory);
    let mut unit = Unit::new(Runtime::Program, book, Some(messages));
    unit.shares = shares;
    unit.has_floats = reachables.iter().any(|reachable| reachable.has(Symbol::FLOAT));
    let mut script = Script::default();
    for (number, (epoch, reachable)) in epochs.iter().zip(&reachables).enumerate() {
        let expectations = Expectations { freezes: shares, ..Expectations::of(reachable) };
        let mut code = Code::fitted(
            &epoch.book,
            &expectations,
            &Vec::from_iter(epoch.symbols.iter().copied()),
            reachable,
        );
        unit.messages.iter_mut().for_each(|messages| messages.start_epoch(number, &epoch.book, reachable));
        unit.add_epoch(&mut code, reachable);
        for statement in epoch.statements {
            script.add(&mut unit, &code, number, statement, sources.text(statement.span));
        }
    }
    let mut settings = options.settings();
    if unit.primitives.has_texts() {
        let common =
            [("RK_SOME", "Some", 1), ("RK_NONE", "None", 0), ("RK_FINE", "Ok", 1), ("RK_ERR", "Err", 1)];
        let common = common.map(|(setting, name, arity)| (setting, book.symbols.find(name, arity)));
        for (setting, symbol) in common.into_iter().chain([("RK_UNIT", book.symbols.find_tuple(0))]) {
            settings.push((setting, unit.symbol(symbol.expect("it comes with every primitive")).to_owned()));
        }
    }
    settings.extend([
        ("RK_MAX_MEMORY", format!("UINT64_C({})", options.max_memory.unwrap_or(0))),
        ("RK_STATEMENTS", (script.statements.len() + 1).to_string()),
        ("RK_LAST_NET", script.last_net.to_string()),
        ("RK_NAMES", (script.names.rows.len() + 1).to_string()),
    ]);
    let name = harmless(sources.file(0).map_or("", |file| &file.name));
    [
        &*format!(
            "/* {name} as C99, written by `reknit build`.\n * Compile it with: cc -O2 FILE.c -lm */\n\n"
        ),
        runtime!("system"),
        &*unit.text(&settings),
        runtime!("script"),
        &*script.tables(book, unit.messages.as_mut().expect("a program has them")),
        runtime!("numerals", "output", "errors", "heap", "names", "print"),
        if unit.primitives.has_texts() { runtime!("texts", "formats") } else { "" },
        runtime!("statements").trim_end(),
        "\n",
    ]
    .concat()
}

/// By slot, where each free name of a net stands.
fn positions(net: &Net, slots: usize) -> Vec<&'static str> {
    let mut positions = vec!["RK_IN_PORT"; slots];
    for &(left, right) in &net.links {
        for (term, position) in [(left, "RK_LEFT_OF_LINK"), (right, "RK_RIGHT_OF_LINK")] {
            if let Term::Slot(slot) = term {
                positions[slot as usize] = position;
            }
        }
    }
    positions
}

impl Script {
    fn add(&mut self, unit: &mut Unit, code: &Code, epoch: usize, statement: &Statement, source: &str) {
        let (action, names): (&str, &[Name]) = match &statement.action {
            Action::Rule { .. } | Action::Exit => return,
            Action::Net { free, .. } => ("RK_NET", free),
            Action::Print(names) => ("RK_PRINT", names),
            Action::PrintNat(name) => ("RK_PRINT_NAT", std::slice::from_ref(name)),
            Action::Free(names) => ("RK_FREE_NAMES", names),
            Action::FreeAll => ("RK_FREE_ALL", &[]),
            Action::Interface => ("RK_INTERFACE", &[]),
            Action::MemStat => ("RK_MEMSTAT", &[]),
        };
        let net = if let Action::Net { net, .. } = &statement.action { Some(net) } else { None };
        let recipe = net.map_or(0, |net| {
            unit.net(code.book, &arrange_net(net, code.book, &code.library.flow), names.len())
        });
        let messages = unit.messages.as_mut().expect("a program has them");
        let (first, may_be_blamed) =
            (self.mentions.len(), matches!(statement.action, Action::PrintNat(_) | Action::Free(_)));
        for (name, position) in names.iter().zip(positions(net.unwrap_or(&Net::default()), names.len())) {
            let place = if may_be_blamed { messages.place(name.span) } else { 0 };
            self.mentions.push(format!("{{{}, {position}, {place}}}", self.names.number(&name.text)));
        }
        let place = net.map_or(0, |_| messages.place(statement.span));
        self.last_net = net.map_or(self.last_net, |_| self.statements.len());
        self.statements.push(format!(
            "{} {{{action}, {first}, {}, {place}, {epoch}, {recipe}}}",
            comment(source),
            names.len()
        ));
    }

    /// Each has a row more than it needs, since C has no empty arrays.
    fn tables(self, book: &RuleBook, messages: &mut Messages) -> String {
        let spelling = |name: &String| {
            format!("{{{}, {}}}", messages.texts.number(name), messages.wording.interface_rank(name))
        };
        let spellings: Vec<String> =
            self.names.rows.iter().map(spelling).chain(["{0, 0}".to_owned()]).collect();
        let looks: Vec<String> = book.symbols.iter().map(|symbol| look(book, messages, symbol)).collect();
        [
            table(
                "rk_statement rk_statements",
                self.statements.into_iter().chain(["{RK_PRINT, 0, 0, 0, 0, 0}".to_owned()]),
            ),
            rows(
                "rk_mention rk_mentions",
                self.mentions.into_iter().chain(["{0, RK_IN_PORT, 0}".to_owned()]),
            ),
            rows("rk_spelling rk_spellings", spellings),
            rows("rk_look rk_looks", looks),
            messages.tables(),
        ]
        .concat()
    }
}

fn look(book: &RuleBook, messages: &mut Messages, symbol: Symbol) -> String {
    let symbols = &book.symbols;
    let (name, style) = match (symbols.kind(symbol), symbols.member_name(symbol), symbols.arity(symbol)) {
        (SymbolKind::Tuple, ..) => (String::new(), "RK_BRACKETS"),
        (SymbolKind::Percent(function), ..) => (format!("%{}", symbols.name(function)), "RK_BARE"),
        (_, member, arity) => {
            let style = match (member, arity) {
                ("Z", 0) => "RK_ZERO",
                ("S", 1) => "RK_SUCCESSOR",
                (_, 0) if symbol == Symbol::NIL || symbols.is_capital(symbol) => "RK_BARE",
                _ => "RK_BRACKETS",
            };
            (symbols.name(symbol).to_owned(), style)
        }
    };
    let [phrase, pattern] = messages.wording.phrases(book, symbol).map(|text| messages.texts.number(&text));
    format!("{{{}, {style}, {phrase}, {pattern}}}", messages.texts.number(&name))
}
