//! Tells slips from what only may go wrong.
//!
//! A set holds all that can arrive, and often more. So a refusal alone proves nothing: the key may be known to be there,
//! a guard may have looked, or an array may hold data of several kinds. Each such way of being right has its test here.

use std::cell::OnceCell;

use reknit_core::{Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declared::Form;
use crate::graph::{End, Entry, EntryId, Role, Step, Target, far};
use crate::head::{CONS, Head, NIL, PAIR};
use crate::program::{Program, groups};
use crate::refusals::Answer;
use crate::solver::{Cause, Listener, Solver, Task};
use crate::template::Callee;

/// A search for a taker gives up after this many sets, and supposes that there is one.
const SEARCHED: usize = 20_000;
const FAMILIES: [[&str; 2]; 3] = [["Some", "None"], ["Ok", "Err"], ["True", "False"]];

/// Constructors are of one family if a function or a declared type has cases for both.
pub struct Families {
    /// By symbol.
    numbers: Vec<usize>,
    is_matched: Vec<bool>,
}

impl Families {
    pub fn new(program: &Program) -> Families {
        let symbols = &*program.symbols;
        let named =
            |heads: Vec<Head>| heads.into_iter().filter_map(|head| head.constructor(symbols)).collect();
        let common =
            FAMILIES.map(|names| names.iter().flat_map(|name| symbols.with_name(name)).copied().collect());
        let declared = program.declared.definitions.iter().map(|own| program.declared.shape(own.body));
        let sets: Vec<Vec<Symbol>> = ((0..program.decisions.all.len())
            .map(|own| program.decisions.heads(own)))
        .chain(declared.map(|shape| shape.heads.iter().map(|own| own.0).collect()))
        .map(named)
        .chain(common)
        .collect();
        let pairs = sets.iter().flat_map(|set| set.windows(2)).map(|pair| (pair[0].index(), pair[1].index()));
        let mut is_matched = vec![false; symbols.count()];
        sets.iter().flatten().for_each(|symbol| is_matched[symbol.index()] = true);
        Families { numbers: groups(symbols.count(), pairs.flat_map(|(a, b)| [(a, b), (b, a)])).1, is_matched }
    }

    pub fn is_matched(&self, symbol: Symbol) -> bool {
        self.is_matched[symbol.index()]
    }

    fn are_alike(&self, a: Head, b: Head) -> bool {
        match (a, b) {
            _ if a.is_list() && b.is_list() => true,
            (Head::Agent(a), Head::Agent(b)) => self.numbers[a.index()] == self.numbers[b.index()],
            (Head::Float, _) => b == Head::Float,
            _ => a == b || a.is_number() && b.is_number(),
        }
    }
}

pub struct Sifter<'s, 'a, 'p> {
    solver: &'s Solver<'a, 'p>,
    families: &'s Families,
    /// The places at which some instance understands something.
    understanding: OnceCell<FxHashSet<Span>>,
    /// By entry, the entries that come of it and whose kind a function asks for.
    tested: OnceCell<FxHashMap<EntryId, Vec<EntryId>>>,
}

fn is_direct(step: Step) -> bool {
    matches!(step, Step::Wire | Step::In { .. })
}

impl<'s, 'a, 'p> Sifter<'s, 'a, 'p> {
    pub fn new(solver: &'s Solver<'a, 'p>, families: &'s Families) -> Sifter<'s, 'a, 'p> {
        Sifter { solver, families, understanding: OnceCell::new(), tested: OnceCell::new() }
    }

    /// Whether a listener takes this head, or would.
    fn fits(&self, listener: &Listener, head: Head) -> bool {
        matches!(head, Head::Unknown | Head::Opaque(_))
            || head != Head::MaybeInt
                && matches!(
                    self.solver.answer(listener, head),
                    Answer::Understood | Answer::Partly | Answer::Passed
                )
    }

    /// The first value of a set that a listener takes.
    pub fn first_fit(&self, listener: &Listener, set: End) -> Option<(EntryId, Entry)> {
        self.solver.graph.entries(set).filter(|(_, entry)| self.fits(listener, entry.head)).last()
    }

    pub fn is_slip(&self, listener: &Listener, id: EntryId) -> bool {
        let (solver, graph) = (self.solver, &self.solver.graph);
        let head = graph.entry(id).head;
        if graph.has(listener.set, Head::Excuse) || solver.is_unsteady(listener) {
            return false;
        }
        if self.is_an_idiom(listener, id) {
            return false;
        }
        if !head.is_data() {
            // Two inputs are joined, where one should be a result.
            let is_sign = |(_, entry): (_, Entry)| matches!(entry.head, Head::Taker | Head::Copier);
            return head == Head::Taker
                && solver.site_of(listener).is_some()
                && graph.entries(listener.set).all(is_sign);
        }
        if matches!(head, Head::Opaque(_)) || solver.answer(listener, head) != Answer::Refused {
            return false;
        }
        let expected = solver.expected(listener);
        let fitting = match listener.task {
            // The term that takes the other apart has the say.
            Task::Meet(own)
                if !solver.joined.contains(&own) && solver.joined.contains(&graph.entry(id).value) =>
            {
                return false;
            }
            // And it has it where it is made, since all that it can meet arrives there.
            Task::Meet(own) if solver.joined.contains(&own) && !listener.is_at_maker(graph, own) => {
                return false;
            }
            _ => self.first_fit(listener, listener.set),
        };
        if expected.iter().any(|&other| self.families.are_alike(head, other)) {
            let site = solver.site_of(listener).filter(|_| matches!(listener.task, Task::Inspect { .. }));
            let has_matched = site.is_some_and(|site| solver.sites[site as usize].has_matched);
            return fitting.is_none() && !has_matched && !listener.frame.is_guarded && !head.is_number();
        }
        if listener.frame.is_guarded && self.is_tested(id) {
            return false;
        }
        match fitting {
            None => !self.depends_on_another_port(listener, id),
            Some((_, fitting)) => self.is_stray(listener, id, fitting, &expected),
        }
    }

    /// Whether it comes of a way to use nets that types do not follow.
    fn is_an_idiom(&self, listener: &Listener, id: EntryId) -> bool {
        let (solver, graph, entry) = (self.solver, &self.solver.graph, self.solver.graph.entry(id));
        match (entry.head, &listener.task) {
            // An agent without ports that has a wildcard rule is data too.
            (Head::Taker, _) => {
                let own = solver.site_of(listener).map(|site| solver.sites[site as usize].span);
                let is_side = |span| span == solver.origin(id) || Some(span) == own;
                solver.sites.iter().any(|site| {
                    site.ports.len() == 1 && matches!(site.callee, Callee::Function(_)) && is_side(site.span)
                })
            }
            // `(w, f(w))` is applied as `%f` is.
            (PAIR, Task::Typed { .. }) => {
                solver.expected(listener).contains(&Head::Function)
                    && graph.entries(far(graph.fields(entry.value)[1])).any(|own| own.1.head == Head::Taker)
            }
            // Two lists with holes fill each other's.
            (head, &Task::Meet(own)) => {
                graph.value(own).head == head && graph.path(id).any(|own| own.1.step == Step::Field)
            }
            _ => false,
        }
    }

    /// Whether a function that tells kinds apart is given a copy of the value, as a guard would do.
    fn is_tested(&self, id: EntryId) -> bool {
        let (solver, graph) = (self.solver, &self.solver.graph);
        let tested = self.tested.get_or_init(|| {
            let mut tested: FxHashMap<EntryId, Vec<EntryId>> = FxHashMap::default();
            for listener in solver.listeners.iter().filter(|own| matches!(own.task, Task::Inspect { .. })) {
                let expected = solver.expected(listener);
                let Some(&first) = expected.first() else { continue };
                if expected.iter().all(|&other| {
                    self.families.are_alike(first, other) || other.is_number() && first.is_number()
                }) && solver.answer(listener, Head::Function) == Answer::Refused
                {
                    continue;
                }
                for (heard, _) in graph.entries(listener.set) {
                    let steps = graph.path(heard).take_while(|(_, entry)| is_direct(entry.step)).count();
                    graph
                        .path(heard)
                        .take(steps + 1)
                        .for_each(|(own, _)| tested.entry(own).or_default().push(heard));
                }
            }
            tested
        });
        let path: FxHashSet<EntryId> = graph.path(id).map(|(own, _)| own).collect();
        path.iter().filter_map(|own| tested.get(own)).flatten().any(|test| !path.contains(test))
    }

    /// Whether another rule of a function that the value is passed to takes it, while this place takes others.
    fn depends_on_another_port(&self, listener: &Listener, id: EntryId) -> bool {
        let (solver, graph) = (self.solver, &self.solver.graph);
        let understanding = self.understanding.get_or_init(|| {
            let understands = |own: &&Listener| {
                graph.entries(own.set).any(|(_, entry)| solver.answer(own, entry.head) == Answer::Understood)
            };
            solver.listeners.iter().filter(understands).map(|own| own.span).collect()
        });
        if listener.frame.cause == Cause::Net && !understanding.contains(&listener.span) {
            return false;
        }
        let path: Vec<Entry> = graph.path(id).map(|(_, entry)| entry).collect();
        let passed = path.windows(2).find(|pair| pair[0].step != Step::Wire);
        passed.is_some_and(|pair| {
            matches!(pair[0].step, Step::In { .. })
                && self.has_taker(pair[1].set, pair[0].head, Some(pair[0].set))
        })
    }

    /// Whether something that this set leads to has a case for the head. The way through `avoided` does not count.
    fn has_taker(&self, from: End, head: Head, avoided: Option<End>) -> bool {
        let (mut pending, mut seen) = (vec![from], FxHashSet::from_iter([from].into_iter().chain(avoided)));
        while let Some(set) = pending.pop() {
            for target in self.solver.graph.targets(set) {
                match target {
                    Target::Set(next, _) => pending.extend(seen.insert(next).then_some(next)),
                    Target::Listener(number) => {
                        let listener = &self.solver.listeners[number as usize];
                        if self.solver.answer(listener, head) == Answer::Understood {
                            return true;
                        }
                        pending.extend(listener.passes.iter().filter(|&&next| seen.insert(next)));
                    }
                }
            }
            if seen.len() > SEARCHED {
                return true;
            }
        }
        false
    }

    /// Whether what a set leads to has a case for the head, or has no cases at all yet.
    pub fn is_wanted_at(&self, set: End, head: Head) -> bool {
        self.has_taker(set, head, None)
            || self.solver.graph.entries(set).all(|(_, own)| !self.has_taker(set, own.head, None))
    }

    /// The entry on the way of a value at which it joins those that the listener takes.
    pub fn junction(&self, listener: &Listener, id: EntryId) -> Option<(EntryId, Entry)> {
        let path = || self.solver.graph.path(id);
        let comes_second = |&(id, entry): &(EntryId, Entry)| {
            self.first_fit(listener, entry.set).is_some_and(|own| own.0 < id)
        };
        path()
            .filter(comes_second)
            .last()
            .or_else(|| path().filter(|(_, own)| self.first_fit(listener, own.set).is_some()).last())
    }

    /// Whether a value of another kind is there by mistake, among values that are right.
    fn is_stray(&self, listener: &Listener, id: EntryId, fitting: Entry, expected: &[Head]) -> bool {
        let (solver, graph) = (self.solver, &self.solver.graph);
        let (symbols, value) = (&*solver.program.symbols, graph.value(graph.entry(id).value));
        let mixed = graph.path(id).filter(|(_, own)| self.first_fit(listener, own.set).is_some());
        // A field that is put in the wrong place soon spoils all the sets before it too.
        let in_field = self.junction(listener, id).filter(|own| own.1.step == Step::Field);
        let Some((at, junction)) = in_field.or(mixed.last()) else { return false };
        let is_passed_on =
            graph.path(id).take_while(|own| own.0 != at).all(|(_, entry)| is_direct(entry.step));
        let is_argument = is_passed_on && matches!(junction.step, Step::In { .. });

        let mut is_unopened = false;
        if let Some(symbol) = value.head.constructor(symbols) {
            let is_signal = symbols.arity(symbol) == 0 || symbols.key(symbol) == "Err";
            let is_missing_case = expected.iter().any(|other| other.constructor(symbols).is_some());
            is_unopened = matches!(symbols.key(symbol), "Some" | "Ok") && !is_signal;
            if !self.families.is_matched(symbol) {
                // No rule of the program has it, though it holds data and is sure to be made.
                return is_missing_case && !is_signal && value.is_certain;
            }
            // A first `None` may be a stand-in, which a guard keeps from being read.
            let is_stand_in = is_signal && listener.frame.is_guarded;
            if is_stand_in || !is_argument && !is_unopened && (is_signal || is_missing_case) {
                return false;
            }
        }
        match value.role {
            _ if value.head == Head::MaybeInt => return false,

            _ if is_unopened => {}
            // A float stands for nothing only among what is no number.
            Role::Filler if value.head == Head::Float && expected.contains(&Head::Int) => {}
            Role::Alternative if !is_argument || value.head.is_number() => return false,
            Role::Filler if !self.is_in_tail(listener, id, expected) => {
                let is_stored = graph.path(id).any(|(_, entry)| entry.step == Step::Held);
                if is_stored || !self.have_one_maker(value.span, graph.value(fitting.value).span) {
                    return false;
                }
            }
            _ => {}
        }
        // One function may give several kinds, each to a caller that has asked for it.
        let is_asked_for = || {
            let takes = |other: &Listener| {
                graph.find(other.set, value.head).is_some_and(|own| solver.origin(own) == value.span)
                    && solver.answer(other, value.head) == Answer::Understood
            };
            graph.path(id).take_while(|own| own.0 != at).all(|(_, own)| own.step != Step::Field)
                && junction.step != Step::Field
                && self.have_one_maker(value.span, graph.value(fitting.value).span)
                && solver.listeners.iter().any(takes)
        };
        // The field itself is one step before, if the value has just been taken out of it.
        let from = in_field.and_then(|_| graph.path(at).nth(1)).map_or(junction.set, |own| own.1.set);
        is_argument || !self.has_taker(from, value.head, None) && !is_asked_for()
    }

    /// Whether the value has been the rest of a list.
    fn is_in_tail(&self, listener: &Listener, id: EntryId, expected: &[Head]) -> bool {
        let graph = &self.solver.graph;
        let is_typed_tail = matches!(listener.task, Task::Typed { wanted, .. }
            if matches!(self.solver.program.declared.get(wanted).0, Form::List | Form::Text));
        let tails: FxHashSet<End> = (self.solver.listeners.iter())
            .filter_map(|own| match own.task {
                Task::Meet(value) if graph.value(value).head == CONS => Some(far(graph.fields(value)[1])),
                _ => None,
            })
            .collect();
        (is_typed_tail || expected.contains(&CONS) || expected.contains(&NIL))
            && graph.path(id).any(|(_, entry)| tails.contains(&entry.set))
    }

    fn have_one_maker(&self, a: Span, b: Span) -> bool {
        let program = self.solver.program;
        let has = |function: &crate::program::Function, span: Span| {
            function.rules.iter().any(|&rule| crate::holds(program.templates[rule].span, span))
        };
        program.functions.iter().any(|function| has(function, a) && has(function, b))
    }
}
