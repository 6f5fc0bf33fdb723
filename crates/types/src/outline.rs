//! The type of one function, read off a solved call of it with unknown inputs.
//!
//! An input is described by the listeners that it reaches, and an output by its values. That is exact but long, so what
//! flows from one place to another is given one type, as in ML, and a type that holds its like is made recursive.

use std::collections::BTreeMap;

use reknit_core::{Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declared::Form;
use crate::graph::{End, Target, far};
use crate::head::{CONS, Head, PAIR};
use crate::program::Program;
use crate::solver::{Cause, Listener, Solver, Task};

pub type ClassId = usize;

/// Places that have one type.
#[derive(Default)]
pub struct Class {
    parent: Option<ClassId>,
    /// The fields of each head. A function has its inputs and then its result.
    pub fields: BTreeMap<Head, Vec<ClassId>>,
    /// The heads that an input of this class may have, and those that the rules make.
    pub takes: FxHashSet<Head>,
    pub gives: FxHashSet<Head>,
    /// An input of this class may be anything else too.
    pub is_open: bool,
    pub is_text: bool,
}

pub struct Outline {
    classes: Vec<Class>,
    /// By port.
    pub ports: Vec<ClassId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Input(End),
    Output(End),
}

struct Reader<'s, 'a, 'p> {
    solver: &'s Solver<'a, 'p>,
    outline: Outline,
    known: FxHashMap<Place, ClassId>,
    pending: Vec<(Place, ClassId)>,
    /// Each input with the sets that it reaches.
    reach: Vec<(ClassId, Vec<End>)>,
    steps: usize,
}

impl Outline {
    /// None if it takes more steps than are left.
    pub fn new(
        program: &Program,
        function: Symbol,
        are_outputs: &[bool],
        steps: &mut usize,
    ) -> Option<Outline> {
        let mut solver = Solver::new(program, *steps);
        let ends = solver.call_from_outside(function, Cause::Library);
        for (&end, _) in ends.iter().zip(are_outputs).filter(|port| !port.1) {
            solver.graph.put_leaf(end, Head::Unknown, Span::NONE);
        }
        solver.solve();
        apply_functions(
            &mut solver,
            ends.iter().zip(are_outputs).filter(|port| *port.1).map(|port| far(*port.0)).collect(),
        );
        *steps = steps.checked_sub(solver.graph.work)?;
        let outline = Outline { classes: Vec::new(), ports: Vec::new() };
        let mut reader = Reader {
            solver: &solver,
            outline,
            known: FxHashMap::default(),
            pending: Vec::new(),
            reach: Vec::new(),
            steps: 0,
        };
        for (&end, &is_output) in ends.iter().zip(are_outputs) {
            let class = reader.class(if is_output { Place::Output(far(end)) } else { Place::Input(end) });
            reader.outline.ports.push(class);
        }
        while let Some((place, class)) = reader.pending.pop() {
            match place {
                Place::Input(set) => reader.read_input(set, class),
                Place::Output(set) => reader.read_output(set, class),
            }
            *steps = steps.checked_sub(std::mem::take(&mut reader.steps))?;
        }
        let mut outline = reader.outline;
        for (input, sets) in reader.reach {
            sets.iter()
                .filter_map(|&set| reader.known.get(&Place::Output(set)))
                .for_each(|&output| outline.unify(input, output));
        }
        while let Some([a, b]) = outline.repetition(program) {
            *steps = steps.checked_sub(outline.classes.len())?;
            outline.unify(a, b);
        }
        Some(outline)
    }

    pub fn root(&self, mut id: ClassId) -> ClassId {
        while let Some(parent) = self.classes[id].parent {
            id = parent;
        }
        id
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[self.root(id)]
    }

    fn unify(&mut self, a: ClassId, b: ClassId) {
        let mut pending = vec![[a, b]];
        while let Some([a, b]) = pending.pop().map(|pair| pair.map(|own| self.root(own))) {
            if a == b {
                continue;
            }
            let (kept, gone) = (a.min(b), a.max(b));
            let gone =
                std::mem::replace(&mut self.classes[gone], Class { parent: Some(kept), ..Class::default() });
            let kept = &mut self.classes[kept];
            kept.is_open = match (kept.takes.is_empty(), gone.takes.is_empty()) {
                (false, false) => kept.is_open && gone.is_open,
                (true, true) => kept.is_open || gone.is_open,
                (true, false) => gone.is_open,
                (false, true) => kept.is_open,
            };
            kept.takes.extend(gone.takes);
            kept.gives.extend(gone.gives);
            kept.is_text |= gone.is_text;
            for (head, fields) in gone.fields {
                pending.extend(
                    kept.fields
                        .entry(head)
                        .or_insert(fields.clone())
                        .iter()
                        .zip(fields)
                        .map(|(&a, b)| [a, b]),
                );
            }
        }
    }

    fn add_fields(&mut self, class: ClassId, head: Head, fields: Vec<ClassId>) {
        let root = self.root(class);
        let own = self.classes[root].fields.entry(head).or_insert(fields.clone()).clone();
        own.into_iter().zip(fields).for_each(|(a, b)| self.unify(a, b));
    }

    /// A list and its tail, or a class and one inside it that has one of its constructors.
    fn repetition(&self, program: &Program) -> Option<[ClassId; 2]> {
        let is_recursive = |head: &Head| {
            head.constructor(&program.symbols)
                .is_some_and(|own| !reknit_front::COMMON_CONSTRUCTORS.contains(&program.symbols.key(own)))
        };
        let mut pending: Vec<(ClassId, usize)> =
            self.ports.iter().map(|&port| (self.root(port), 0)).collect();
        let (mut seen, mut path) = (FxHashSet::default(), Vec::<ClassId>::new());
        while let Some((id, depth)) = pending.pop() {
            path.truncate(depth);
            let class = &self.classes[id];
            let shares = |&&outer: &&ClassId| {
                outer != id
                    && class
                        .fields
                        .keys()
                        .any(|head| is_recursive(head) && self.classes[outer].fields.contains_key(head))
            };
            if let Some(&outer) = path.iter().find(shares) {
                return Some([outer, id]);
            }
            if let Some(tail) =
                class.fields.get(&CONS).map(|fields| self.root(fields[1])).filter(|&tail| tail != id)
            {
                return Some([id, tail]);
            }
            if seen.insert(id) {
                path.push(id);
                pending.extend(class.fields.values().flatten().map(|&field| (self.root(field), depth + 1)));
            }
        }
        None
    }
}

/// Gives unknown inputs to the function values that these sets hold, at any depth.
fn apply_functions(solver: &mut Solver, mut pending: Vec<End>) {
    let mut seen = FxHashSet::default();
    while let Some(set) = pending.pop() {
        let entries: Vec<_> = solver.graph.entries(set).filter(|own| seen.insert(own.1.value)).collect();
        for (_, entry) in entries {
            if entry.head == Head::Function {
                let (result, inputs) = application(solver, entry.value);
                inputs.into_iter().for_each(|end| solver.graph.put_leaf(end, Head::Unknown, Span::NONE));
                solver.solve();
                pending.push(far(result));
            } else {
                pending.extend(solver.graph.fields(entry.value).iter().copied().map(far));
            }
        }
    }
}

/// The ends of the result and of the inputs, for a function value or for the pair that applies one.
fn application(solver: &Solver, value: u32) -> (End, Vec<End>) {
    let (graph, fields) = (&solver.graph, solver.graph.fields(value));
    let is_own_tuple = |entry: &crate::graph::Entry| {
        let is_made_there = entry.step == crate::graph::Step::Wire && graph.fields(entry.value).len() > 1;
        let span = graph.value(value).span;
        entry.head.is_tuple(&solver.program.symbols)
            && is_made_there
            && crate::holds(span, graph.value(entry.value).span)
    };
    let is_first = |id| graph.path(id).count() == 1;
    match graph.entries(far(fields[0])).find(|(id, entry)| is_own_tuple(entry) && is_first(*id)) {
        Some((_, tuple)) => {
            let ports = graph.fields(tuple.value);
            (ports[0], ports[1..].iter().copied().chain([fields[1]]).collect())
        }
        None => (fields[0], vec![fields[1]]),
    }
}

impl Reader<'_, '_, '_> {
    fn class(&mut self, place: Place) -> ClassId {
        *self.known.entry(place).or_insert_with(|| {
            self.outline.classes.push(Class::default());
            self.pending.push((place, self.outline.classes.len() - 1));
            self.outline.classes.len() - 1
        })
    }

    fn add_fields(&mut self, class: ClassId, head: Head, places: Vec<Place>) {
        let fields = places.into_iter().map(|place| self.class(place)).collect();
        self.outline.add_fields(class, head, fields);
    }

    fn is_text(&self, id: u32) -> bool {
        self.solver.program.declared.get(id).0 == Form::Text
    }

    fn read_output(&mut self, set: End, class: ClassId) {
        let (solver, graph) = (self.solver, &self.solver.graph);
        for (_, entry) in graph.entries(set).filter(|own| own.1.head.is_data()) {
            let places = match entry.head {
                Head::Function => {
                    let (result, inputs) = application(solver, entry.value);
                    inputs.into_iter().map(Place::Input).chain([Place::Output(far(result))]).collect()
                }
                _ => graph.fields(entry.value).iter().map(|&field| Place::Output(far(field))).collect(),
            };
            self.add_fields(class, entry.head, places);
            let value = graph.value(entry.value);
            let is_text = value
                .declared
                .map_or_else(|| solver.program.text(value.span).starts_with('"'), |id| self.is_text(id));
            let root = self.outline.root(class);
            self.outline.classes[root].gives.insert(entry.head);
            self.outline.classes[root].is_text |= is_text;
            self.steps += 1;
        }
    }

    /// The heads that a listener takes, each with its fields.
    fn cases(&self, listener: &Listener) -> Vec<(Head, Vec<Place>)> {
        let graph = &self.solver.graph;
        match listener.task {
            Task::Meet(own)
                if graph.value(own).head == PAIR
                    && graph
                        .entries(far(graph.fields(own)[1]))
                        .any(|(_, entry)| entry.head.is_data() || entry.head.is_wild()) =>
            {
                let (result, inputs) = application(self.solver, own);
                let inputs = inputs.into_iter().map(|end| Place::Output(far(end)));
                vec![(Head::Function, inputs.chain([Place::Input(result)]).collect())]
            }
            Task::Meet(own) => {
                vec![(graph.value(own).head, graph.fields(own).iter().copied().map(Place::Input).collect())]
            }
            Task::Number { .. } => {
                self.solver.expected(listener).into_iter().map(|head| (head, Vec::new())).collect()
            }
            _ => (listener.opened.iter())
                .map(|(head, sets)| {
                    let is_given = |number| *head == Head::Function && number + 1 < sets.len();
                    let place = |(number, &set)| {
                        if is_given(number) { Place::Output(set) } else { Place::Input(set) }
                    };
                    (*head, sets.iter().enumerate().map(place).collect())
                })
                .collect(),
        }
    }

    fn read_input(&mut self, from: End, class: ClassId) {
        // With each set, whether all of the input gets there.
        let (solver, mut pending, mut seen) = (self.solver, vec![(from, true)], FxHashSet::from_iter([from]));
        let (mut common, mut all, mut is_text) = (None::<FxHashSet<Head>>, FxHashSet::default(), false);
        while let Some((set, is_whole)) = pending.pop() {
            for target in solver.graph.targets(set) {
                self.steps += 1;
                let listener = match target {
                    Target::Set(next, _) => {
                        pending.extend(seen.insert(next).then_some((next, is_whole)));
                        continue;
                    }
                    Target::Listener(number) => &solver.listeners[number as usize],
                };
                let cases = self.cases(listener);
                let heads: FxHashSet<Head> = cases.iter().map(|case| case.0).collect();
                let passed = listener.passes.iter().filter(|&&next| seen.insert(next));
                pending.extend(passed.map(|&next| (next, is_whole && heads.is_empty())));
                is_text |= matches!(listener.task, Task::Typed { wanted, .. } if self.is_text(wanted));
                cases.into_iter().for_each(|(head, places)| self.add_fields(class, head, places));
                all.extend(&heads);
                if !heads.is_empty() && listener.passes.is_empty() && is_whole {
                    common = Some(common.map_or(heads.clone(), |common| &common & &heads));
                }
            }
        }
        let is_open = common.is_none();
        let takes = common.filter(|common| !common.is_empty()).unwrap_or(all);
        self.outline.classes.push(Class { takes, is_open, is_text, ..Class::default() });
        self.outline.unify(class, self.outline.classes.len() - 1);
        self.reach.push((class, seen.into_iter().collect()));
    }
}
