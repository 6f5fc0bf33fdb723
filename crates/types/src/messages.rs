//! What to tell the user: where a value is not understood, where it is made, and the likely mend.

use reknit_core::{Mark, Span, Symbol};
use reknit_syntax::{Diagnostic, spelling};

use crate::declared::{Form, TypeId};
use crate::graph::{EntryId, Step, far};
use crate::head::{ARRAY, CONS, Head, NIL};
use crate::matching::Decision;
use crate::program::Program;
use crate::refusals::Answer;
use crate::sides::Side;
use crate::slips::Sifter;
use crate::solver::{Cause, Listener, Solver, Task};
use crate::template::{Callee, Need, Reason};

/// The most things that one sentence lists.
const LISTED: usize = 4;

fn listed(mut words: Vec<String>, conjunction: &str) -> String {
    let mut seen = rustc_hash::FxHashSet::default();
    words.retain(|word| seen.insert(word.clone()));
    if words.len() > LISTED {
        words.truncate(LISTED - 1);
        words.push("others".to_owned());
    }
    match words.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

fn head_words(program: &Program, head: Head, among: &[Head]) -> String {
    let symbols = &*program.symbols;
    let has = |head| among.contains(&head);
    match head {
        Head::Int | Head::Float if has(Head::Int) && has(Head::Float) => "a number".to_owned(),
        Head::Int | Head::MaybeInt => "an integer".to_owned(),
        Head::Float => "a float".to_owned(),
        Head::Number => "a number".to_owned(),
        NIL | CONS if has(NIL) && has(CONS) => "a list".to_owned(),
        NIL => "`[]`".to_owned(),
        CONS => "a list `_:_`".to_owned(),
        ARRAY => "an array".to_owned(),
        Head::Agent(symbol) => match symbols.arity(symbol) {
            0 if head.is_tuple(symbols) => "`()`".to_owned(),
            2 if head.is_tuple(symbols) => "a pair".to_owned(),
            width if head.is_tuple(symbols) => format!("a tuple of {width}"),
            0 => format!("`{}`", symbols.full_name(symbol)),
            ports @ ..=LISTED => format!("`{}({})`", symbols.full_name(symbol), vec!["_"; ports].join(", ")),
            _ => format!("`{}(...)`", symbols.full_name(symbol)),
        },
        Head::Function => "a function".to_owned(),
        Head::Opaque(_) => "a value of any type".to_owned(),
        Head::Eraser => "an `Eraser`".to_owned(),
        Head::Taker | Head::Copier | Head::Unknown | Head::Excuse => "another input".to_owned(),
    }
}

fn heads_words(program: &Program, heads: &[Head], conjunction: &str) -> String {
    listed(heads.iter().map(|&head| head_words(program, head, heads)).collect(), conjunction)
}

/// The words for a type that has a name of its own.
fn type_name(program: &Program, id: TypeId) -> Option<String> {
    match program.declared.get(id).0 {
        Form::Text => Some("a text".to_owned()),
        Form::Named(number) => Some(format!("a `{}`", program.declared.definitions[number].name.key)),
        _ => None,
    }
}

/// Offers to write another word at the start of `span`.
pub fn with_new_name(
    diagnostic: Diagnostic,
    program: &Program,
    span: Span,
    [old, new]: [Symbol; 2],
) -> Diagnostic {
    let (old, new) = (program.symbols.member_name(old), program.symbols.member_name(new));
    let word = program.text(span).split('(').next().unwrap_or_default().trim_end();
    let Some(start) = word.strip_suffix(old).map(|prefix| span.start + prefix.len() as u32) else {
        return diagnostic;
    };
    diagnostic.with_mend(Span { start, end: start + old.len() as u32, ..span }, new)
}

pub fn undefined(program: &Program, symbol: Symbol, span: Span) -> Diagnostic {
    let symbols = &*program.symbols;
    let (name, key) = (symbols.full_name(symbol), symbols.key(symbol));
    let warning = Diagnostic::warning(span, format!("`{name}` is called, but it has no rules"));
    let functions = || symbols.iter().filter(|&own| program.sides.of(own) == Side::Function);
    if let Some(twin) = functions().find(|&own| symbols.key(own) == key) {
        let (here, there) = (symbols.arity(symbol) + 1, symbols.arity(twin) + 1);
        let warning =
            Diagnostic::warning(span, format!("`{name}` has {there} inputs and outputs, not {here}"));
        let place = program.function(twin).span.unwrap_or(Span::NONE);
        return warning.with_related(place, "it is defined here").with_help("add or remove an argument");
    }
    let module = key.split_once('.').map(|parts| parts.0);
    if let Some(module) =
        module.filter(|module| reknit_front::STANDARD_MODULES.iter().any(|own| own.name == *module))
    {
        return warning.with_help(format!("write `use {module};` first"));
    }
    let member = functions()
        .find(|&own| symbols.member_name(own) == key && symbols.arity(own) == symbols.arity(symbol));
    let near = spelling::nearest(key, functions().map(|own| symbols.key(own)));
    match (member, near.and_then(|near| functions().find(|&own| symbols.key(own) == near))) {
        (Some(member), _) => warning.with_help(format!("did you mean `{}`?", symbols.full_name(member))),
        (None, Some(meant)) => {
            let warning = warning.with_help(format!("did you mean `{}`?", symbols.full_name(meant)));
            with_new_name(warning, program, span, [symbol, meant])
        }
        (None, None) => warning.with_help("write its rules, or `use` the file that has them"),
    }
}

pub fn unjudged(span: Span, reason: Reason) -> Diagnostic {
    let error = |why: &str| Diagnostic::error(span, format!("cannot judge this part: {why}"));
    match reason {
        Reason::Undirected(rule) => error("it has no direction of flow")
            .with_related(rule, "this rule does not join a function and its data")
            .with_help("that is no mistake, but types cannot vouch for it"),
        Reason::OwnCopying => error("the program has its own rule for `Dup` or `Eraser`"),
        Reason::Undefined => error("the function has no rules"),
        Reason::TooManyPatterns => error("its patterns have too many combinations"),
        Reason::Unseen => error("the type of a function in it is not known"),
        Reason::Freed => {
            error("an earlier `free` may have taken this name along").with_help("choose a new name")
        }
    }
}

pub fn too_large() -> Diagnostic {
    Diagnostic::warning(
        Span::NONE,
        "the types of this program were not judged: inference would take too long",
    )
    .with_help("signatures cut the work, since each declared function is judged by itself")
}

pub fn too_early(solver: &Solver, site: u32) -> Diagnostic {
    let site = &solver.sites[site as usize];
    let late =
        if let Callee::Function(own) = site.callee { solver.program.function(own).late_rule } else { None };
    Diagnostic::error(
        site.span,
        format!("{} may be called before its rule is defined", name_of(solver, site.callee)),
    )
    .with_related(late.unwrap_or(Span::NONE), "this rule comes after a net that may need it")
    .with_help("move the rule above the nets")
}

fn name_of(solver: &Solver, callee: Callee) -> String {
    match callee {
        Callee::Function(symbol) => format!("`{}`", solver.program.symbols.full_name(symbol)),
        Callee::Arms(_) => "this `match`".to_owned(),
    }
}

/// One listener, with the values that it refuses.
pub struct Refusal<'r, 'a, 'p> {
    pub solver: &'r Solver<'a, 'p>,
    pub sifter: &'r Sifter<'r, 'a, 'p>,
    pub listener: &'r Listener,
    /// At least one.
    pub entries: Vec<EntryId>,
}

impl Refusal<'_, '_, '_> {
    fn found(&self) -> String {
        let (program, graph) = (self.solver.program, &self.solver.graph);
        let heads: Vec<Head> = self.entries.iter().map(|&own| graph.entry(own).head).collect();
        let expected = self.solver.expected(self.listener);
        let words = self.entries.iter().zip(&heads).map(|(&own, &head)| {
            let value = graph.value(graph.entry(own).value);
            let is_whole =
                |&id: &TypeId| program.declared.shape(id).heads.iter().all(|own| !expected.contains(&own.0));
            match (head, self.listener.frame.cause) {
                (Head::Opaque(variable), Cause::Signature(function))
                    if let Some(name) =
                        program.signature(function).and_then(|own| own.variables.get(variable as usize)) =>
                {
                    format!("a value of any type `{name}`")
                }
                _ if self.solver.answer(self.listener, head) == Answer::Partly => "other integers".to_owned(),
                _ if let Some(name) =
                    value.declared.filter(is_whole).and_then(|id| type_name(program, id)) =>
                {
                    name
                }
                (CONS | NIL, _) if !expected.iter().any(|own| own.is_list()) => {
                    if program.text(value.span).starts_with('"') { "a text" } else { "a list" }.to_owned()
                }
                (Head::MaybeInt, _) if heads.contains(&Head::Float) => "a float".to_owned(),
                _ => head_words(program, head, &heads),
            }
        });
        listed(words.collect(), "or")
    }

    fn wanted(&self) -> String {
        let name = if let Task::Typed { wanted, .. } = self.listener.task {
            type_name(self.solver.program, wanted)
        } else {
            None
        };
        name.unwrap_or_else(|| heads_words(self.solver.program, &self.solver.expected(self.listener), "or"))
    }

    /// The calls that the value is an argument of, with their ports; the last one first.
    pub fn passes(&self) -> impl Iterator<Item = (u32, usize)> {
        let (solver, set) = (self.solver, self.listener.set);
        let own = solver.site_of(self.listener).and_then(|site| {
            Some((site, solver.sites[site as usize].ports.iter().position(|port| far(port.0) == set)?))
        });
        own.into_iter().chain(solver.graph.path(self.entries[0]).filter_map(|(_, entry)| match entry.step {
            Step::In { site, port } => Some((site, usize::from(port))),
            _ => None,
        }))
    }

    /// Whether each takes what the other refuses, and both values go through one statement: they are swapped there.
    pub fn mirrors(&self, other: &Refusal) -> bool {
        let (solver, graph) = (self.solver, &self.solver.graph);
        let takes = |a: &Refusal, b: &Refusal| {
            solver.answer(a.listener, graph.entry(b.entries[0]).head) == Answer::Understood
        };
        let statements = |entry| graph.path(entry).filter_map(|(_, entry)| solver.template_of(entry.set));
        takes(self, other) && takes(other, self) && {
            let own: rustc_hash::FxHashSet<usize> = statements(self.entries[0]).collect();
            statements(other.entries[0]).any(|statement| own.contains(&statement))
        }
    }

    /// The argument by which the value comes among others that are right, or else the last one that it is.
    fn blamed(&self) -> Option<(u32, usize)> {
        match self.sifter.junction(self.listener, self.entries[0]).map(|(_, entry)| entry.step) {
            Some(Step::In { site, port }) => Some((site, usize::from(port))),
            _ => self.passes().next(),
        }
    }

    /// `is_sure` if it is a slip, and not only a risk.
    pub fn message(&self, is_sure: bool) -> Diagnostic {
        let (solver, listener) = (self.solver, self.listener);
        let (program, first) = (solver.program, solver.graph.entry(self.entries[0]));
        let origin = solver.origin(self.entries[0]);
        if matches!(first.head, Head::Taker | Head::Copier) {
            let message = match is_sure {
                true => "two inputs are joined, and nothing gives them a value",
                false => "cannot judge this part: it has no direction of flow",
            };
            return Diagnostic::warning(listener.span, message)
                .with_label("this takes a value")
                .with_related(
                    if origin == listener.span { Span::NONE } else { origin },
                    "and so does this, at the other end",
                )
                .with_help("one end of a wire should be a result; look at the order of the ports");
        }
        let (found, wanted) = (self.found(), self.wanted());
        let is =
            if is_sure && self.sifter.first_fit(listener, listener.set).is_none() { "is" } else { "may be" };
        let at = |span: Span, message: String| {
            Diagnostic::warning(span, message).with_label(format!("this {is} {found}"))
        };
        let mut diagnostic = match listener.task {
            Task::Inspect { site, decision, .. } => self.unmatched(site, decision, &found, &wanted, is),
            Task::Typed { port, .. } => self.mistyped(port, &found, &wanted, is),
            Task::Number { need: Need::Port(mark), .. } => {
                let message = format!(
                    "`{}{}` needs {wanted}, but {is} given {found}",
                    mark.prefix(),
                    program.text(listener.span)
                );
                let direct =
                    solver.graph.path(self.entries[0]).map(|own| own.1.step).find(|&step| step != Step::Wire);
                match (direct, self.passes().next()) {
                    (Some(Step::In { .. }), Some((site, port)))
                        if listener.frame.cause != Cause::DeadRule || is_sure =>
                    {
                        at(solver.sites[site as usize].ports[port].1, message)
                            .with_related(listener.span, format!("this needs {wanted}"))
                    }
                    _ => at(listener.span, message),
                }
            }
            Task::Number { need: Need::Condition, .. } => {
                at(listener.span, format!("a condition is a number, but this {is} {found}"))
            }
            Task::Number { .. } => {
                at(listener.span, format!("an operand is a number, but this {is} {found}"))
            }
            Task::Meet(own) => {
                let own = solver.graph.value(own).head;
                let ruleless = |head: Head| {
                    head.constructor(&program.symbols)
                        .filter(|&own| program.is_undefined(own) && program.symbols.arity(own) > 0)
                };
                let looks_called = |&(symbol, _): &(Symbol, Span)| {
                    let help = undefined(program, symbol, Span::NONE).help.unwrap_or_default();
                    !program.symbols.is_capital(symbol) || !help.starts_with("write its rules")
                };
                let sides = [(own, listener.span), (first.head, origin)];
                if let Some((symbol, span)) = sides
                    .into_iter()
                    .filter_map(|(head, span)| Some((ruleless(head)?, span)))
                    .find(looks_called)
                {
                    return undefined(program, symbol, span);
                }
                let text = program.text(listener.span);
                let (message, label) = match own {
                    _ if text.starts_with('@') && own == crate::head::PAIR => {
                        (format!("{found} {is} applied as a function"), "it is applied here".to_owned())
                    }
                    _ => {
                        let own = head_words(program, own, &[NIL, CONS]);
                        (
                            format!(
                                "{own} and {found} {} joined, and have no rule",
                                if is == "is" { "are" } else { is }
                            ),
                            format!("this is {own}"),
                        )
                    }
                };
                Diagnostic::warning(listener.span, message).with_label(label)
            }
            Task::Outlet { .. } | Task::Copy => at(listener.span, format!("{found} {is} out of place")),
        };
        let is_shown = |diagnostic: &Diagnostic, span: Span| {
            diagnostic.span == span || diagnostic.related.iter().any(|own| own.0 == span)
        };
        if !is_shown(&diagnostic, origin) {
            let is_declared =
                solver.graph.value(first.value).declared.is_some() || matches!(first.head, Head::Opaque(_));
            let verb = if is_declared { "comes from" } else { "is made" };
            let what = Refusal { entries: vec![self.entries[0]], ..*self }.found();
            diagnostic = diagnostic.with_related(
                origin,
                format!("{} {verb} here", if what == "other integers" { "the integer" } else { &what }),
            );
        }
        let passed = self.blamed().map(|(site, port)| (&solver.sites[site as usize], port));
        if let Some((site, port)) = passed.filter(|(site, port)| {
            !is_shown(&diagnostic, site.ports[*port].1) && site.frame.template != usize::MAX
        }) {
            diagnostic = diagnostic.with_related(
                site.ports[port].1,
                format!("it is passed to {} here", name_of(solver, site.callee)),
            );
        }
        self.with_mend(diagnostic, is_sure)
    }

    fn unmatched(&self, site: u32, decision: usize, found: &str, wanted: &str, is: &str) -> Diagnostic {
        let (solver, site) = (self.solver, &self.solver.sites[site as usize]);
        let Decision::Inspect { position, span: pattern, .. } = solver.program.decisions.all[decision] else {
            return Diagnostic::warning(site.span, "no rule matches");
        };
        let (name, case) =
            (name_of(solver, site.callee), if let Callee::Arms(_) = site.callee { "arm" } else { "rule" });
        let place = if position + 1 == site.ports.len() { "" } else { " in the place of this pattern" };
        let message = format!("{name} has no {case} for {found}{place}");
        let takes = if wanted.is_empty() {
            "this takes any agent, but no integer".to_owned()
        } else {
            format!("it has {case}s for {wanted}")
        };
        match site.ports.get(position).filter(|_| site.frame.template != usize::MAX) {
            Some(&(_, argument)) => {
                Diagnostic::warning(argument, format!("{name} has no {case} for {found}"))
                    .with_label(format!("this {is} {found}"))
                    .with_related(pattern, takes)
            }
            None => {
                let call = if site.frame.template == usize::MAX { Span::NONE } else { site.span };
                Diagnostic::warning(pattern, message).with_label(takes).with_related(call, "in this call")
            }
        }
    }

    fn mistyped(&self, port: usize, found: &str, wanted: &str, is: &str) -> Diagnostic {
        let (program, port, span) = (self.solver.program, &self.solver.ports[port], self.listener.span);
        let (name, signature) =
            (name_of(self.solver, Callee::Function(port.function)), program.signature(port.function));
        let Some(signature) = signature else { return Diagnostic::warning(span, "this has the wrong type") };
        let (whole, written) = signature.ports[port.number];
        let is_whole = matches!(self.listener.task, Task::Typed { wanted, .. } if wanted == whole);
        let wanted = if wanted.is_empty() { "a value of another type" } else { wanted };
        let (shown, holds) = (
            crate::print::written(program, whole, &signature.variables),
            if is == "is" { "holds" } else { "may hold" },
        );
        if port.site.is_none() {
            let verb = if is == "is" { "gives" } else { "may give" };
            let message = match is_whole {
                true => format!("{name} is declared to give `{shown}`, but {verb} {found}"),
                false => format!("{name} {verb} {found} where `{shown}` has {wanted}"),
            };
            return Diagnostic::warning(span, message).with_label("declared here");
        }
        let is_at_root = self.solver.graph.entry(self.entries[0]).step != Step::Field || is_whole;
        let diagnostic = match is_whole && is_at_root {
            true => Diagnostic::warning(span, format!("{name} takes {wanted} here, but {is} given {found}"))
                .with_label(format!("this {is} {found}")),
            false => Diagnostic::warning(
                span,
                format!("{name} takes `{shown}` here, but finds {found} in place of {wanted}"),
            )
            .with_label(if matches!(program.declared.get(whole).0, Form::Function(_)) {
                format!("this {} {found}", if is == "is" { "gives" } else { "may give" })
            } else {
                format!("this {holds} {found}")
            }),
        };
        if signature.is_trusted { diagnostic } else { diagnostic.with_related(written, "as declared here") }
    }

    /// Another argument of a call on the value's way that would be right in its place.
    fn swap(&self) -> Option<[Span; 2]> {
        let (solver, graph) = (self.solver, &self.solver.graph);
        let is_direct = |step| matches!(step, Step::Wire | Step::In { .. });
        let steps = graph.path(self.entries[0]).take_while(|own| is_direct(own.1.step));
        let passes = steps.filter(|own| own.1.step != Step::Wire).count();
        let (site, port) =
            self.blamed().filter(|own| self.passes().take(passes + 1).any(|pass| pass == *own))?;
        let (ports, head) = (&solver.sites[site as usize].ports, graph.entry(self.entries[0]).head);
        let is_refused = |end| {
            let first = graph.entries(far(end)).filter(|own| own.1.head.is_data()).last();
            first.is_some_and(|(_, own)| solver.answer(self.listener, own.head) == Answer::Understood)
        };
        let mut others = ports.iter().filter(|other| other.1 != ports[port].1 && is_refused(other.0));
        let wants_this = |other: &&(u32, Span)| self.sifter.is_wanted_at(far(other.0), head);
        let other = others.find(wants_this)?;
        let is_written = |span| {
            crate::holds(solver.program.templates[solver.sites[site as usize].frame.template].span, span)
        };
        (solver.sites[site as usize].frame.template != usize::MAX && is_written(other.1))
            .then_some([ports[port].1, other.1])
    }

    fn with_mend(&self, diagnostic: Diagnostic, is_sure: bool) -> Diagnostic {
        let (solver, symbols) = (self.solver, &*self.solver.program.symbols);
        let (head, expected) = (solver.graph.entry(self.entries[0]).head, solver.expected(self.listener));
        if let Some([a, b]) = self.swap().filter(|_| is_sure) {
            let [first, second] = if a.start < b.start { [a, b] } else { [b, a] };
            let [x, y] = [first, second].map(|span| solver.program.text(span));
            if first.end <= second.start {
                let between = solver.program.text(Span { start: first.end, end: second.start, ..first });
                let help = match x.len() + y.len() < 60 && !x.contains('\n') && !y.contains('\n') {
                    true => format!("are `{x}` and `{y}` swapped?"),
                    false => "are two arguments swapped?".to_owned(),
                };
                return diagnostic.with_help(help).with_mend(first.to(second), format!("{y}{between}{x}"));
            }
        }
        let is_wrapper = |&entry: &EntryId| {
            let entry = solver.graph.entry(entry);
            let name = entry.head.constructor(symbols).filter(|&own| symbols.arity(own) == 1)?;
            let fit = self.sifter.first_fit(self.listener, far(solver.graph.fields(entry.value)[0]));
            (fit.is_some() || symbols.key(name) == "Some").then(|| symbols.full_name(name))
        };
        let wrapper = expected
            .iter()
            .filter_map(|own| own.constructor(symbols))
            .find(|&own| symbols.key(own) == "Some");
        let constant = head.constructor(symbols).filter(|&own| {
            symbols.arity(own) == 0 && solver.program.is_undefined(own) && symbols.key(own) != "None"
        });
        let is_declared =
            matches!(self.listener.task, Task::Typed { port, .. } if solver.ports[port].site.is_none());
        diagnostic.with_help(match head {
            _ if let Some(name) = self.entries.iter().find_map(is_wrapper) => {
                format!("take the value out of `{name}(x)` first, with a rule or a `match`")
            }
            Head::Float if expected.contains(&Head::Int) => {
                "`math.floor` and `math.round` make an integer of a float".to_owned()
            }
            Head::Eraser => "`_` drops a result; it cannot stand for an input".to_owned(),
            _ if is_declared => "change the rule, or the signature".to_owned(),
            _ if let Some(name) =
                constant.filter(|_| expected.contains(&Head::Int)).map(|own| symbols.name(own)) =>
            {
                format!("if `{name}` is a constant, give it with `-d {name}=10` or `const {name} = 10;`")
            }
            _ if head.is_number() && self.wanted() == "a text" => {
                "`@text.show(n)` is the text of a number".to_owned()
            }
            _ if expected.contains(&Head::Function) && head.constructor(symbols).is_some() => {
                "a function as a value is written `%f`".to_owned()
            }
            _ if wrapper.is_some() && head.constructor(symbols).is_none() => "wrap it: `Some(x)`".to_owned(),
            _ if expected.is_empty() && matches!(self.listener.task, Task::Inspect { .. }) => {
                "a whole side `_` or `dup x` takes integers too".to_owned()
            }
            _ => match self.listener.task {
                Task::Inspect { site, .. } => {
                    let case = if let Callee::Arms(_) = solver.sites[site as usize].callee {
                        "an arm"
                    } else {
                        "a rule"
                    };
                    let add = format!("add {case} for {}", self.found());
                    if is_sure { format!("pass {}, or {add}", self.wanted()) } else { add }
                }
                Task::Number { need: Need::Port(mark), .. } if mark != Mark::None => {
                    format!(
                        "pass {}, or remove `{}` if it may be anything",
                        self.wanted(),
                        mark.prefix().trim_end()
                    )
                }
                Task::Meet(_) => "one end of a wire gives a value, and the other takes it".to_owned(),
                _ => format!("give it {}", self.wanted()),
            },
        })
    }
}
