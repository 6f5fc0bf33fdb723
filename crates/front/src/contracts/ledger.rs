//! What each branch makes and calls. A function has an instance for each choice of the function values that it is given.

use std::rc::Rc;

use reknit_core::{NodeId, RuleBook, Span, Symbol};
use reknit_infer::Flow;
use rustc_hash::{FxHashMap, FxHashSet};

use super::agents::Agents;
use super::certificate::{APPLIED, Fate, Id, Kind, Role, Traits};
use super::functions::{Branch, Cell, Function};
use super::wiring::{End, Obstacle, Wiring};

/// The nodes that the instances for known function values may have in all: so many, and so many for each node of the
/// rules. Past that a value is not followed into a call, so the work stays linear.
const ALLOWANCE: (usize, usize) = (20_000, 8);

/// One branch of one instance.
#[derive(Default)]
pub(super) struct Entry {
    pub made: Vec<Cell>,
    pub calls: Vec<(Id, NodeId)>,
    /// The function values that become unknown here, since they are stored or returned.
    pub escapes: Vec<(Kind, Id)>,
    /// The parameter that each argument is.
    pub arguments: FxHashMap<End, (Id, usize)>,
    /// The first `Dup` of each term that is not known.
    pub copies: Vec<NodeId>,
}

pub(super) struct Instance {
    pub symbol: Symbol,
    pub given: Vec<Kind>,
    pub function: Rc<Function>,
    /// By branch.
    pub entries: Vec<Entry>,
    pub fates: Vec<Fate>,
    /// What its own rules do, and where.
    pub traits: Vec<(Traits, Span)>,
    pub obstacle: Option<Obstacle>,
}

/// All instances that some functions can reach.
pub(super) struct Ledger<'a> {
    pub agents: Agents<'a>,
    pub instances: Vec<Instance>,
    /// Where a value of each function is first made.
    pub values: FxHashMap<Symbol, Span>,
    /// The function values that are made.
    pub kinds: FxHashSet<Kind>,
    functions: FxHashMap<Symbol, Rc<Function>>,
    numbers: FxHashMap<(Symbol, Vec<Kind>), Id>,
    escaped: FxHashMap<Kind, Id>,
    allowance: usize,
}

impl<'a> Ledger<'a> {
    pub fn new(book: &'a RuleBook, roots: &[Symbol]) -> Ledger<'a> {
        let nodes: usize =
            book.rules().iter().flat_map(|rule| &rule.branches).map(|net| net.nodes.len()).sum();
        let (values, kinds, functions, numbers, escaped) = Default::default();
        let mut ledger = Ledger {
            agents: Agents::new(book, Flow::of(book)),
            instances: vec![Instance::new(Symbol::PAIR, Vec::new(), Rc::default())],
            values,
            kinds,
            functions,
            numbers,
            escaped,
            allowance: ALLOWANCE.0 + ALLOWANCE.1 * nodes,
        };
        for &root in roots {
            ledger.instance(root, vec![Kind::Any; ledger.agents.arity(root) + 1], &mut Entry::default());
        }
        let mut next = APPLIED + 1;
        while let Some(function) = ledger.instances.get(next).map(|instance| Rc::clone(&instance.function)) {
            ledger.instances[next].entries =
                function.branches.iter().map(|branch| ledger.enter(next, branch)).collect();
            next += 1;
        }
        ledger.find_fates();
        ledger
    }

    /// The instance of a root.
    pub fn root(&self, symbol: Symbol) -> Id {
        self.numbers[&(symbol, vec![Kind::Any; self.agents.arity(symbol) + 1])]
    }

    /// The instance for these arguments. A function value that it is not told of escapes.
    fn instance(&mut self, symbol: Symbol, mut given: Vec<Kind>, entry: &mut Entry) -> Id {
        let agents = &self.agents;
        let function =
            Rc::clone(self.functions.entry(symbol).or_insert_with(|| Rc::new(Function::new(agents, symbol))));
        given.iter_mut().filter(|kind| **kind == Kind::Leaf).for_each(|kind| *kind = Kind::Any);
        let mut key = (symbol, given);
        let is_known = |kind: &Kind| matches!(kind, Kind::Value(..));
        if key.1.iter().any(is_known) && !self.numbers.contains_key(&key) {
            let size: usize = function.branches.iter().map(|branch| 1 + branch.wiring.roles.len()).sum();
            match self.allowance.checked_sub(size).filter(|_| size > 0) {
                Some(left) => self.allowance = left,
                None => {
                    for kind in key.1.iter_mut().filter(|kind| is_known(kind)) {
                        self.escape(std::mem::replace(kind, Kind::Any), entry);
                    }
                }
            }
        }
        *self.numbers.entry(key).or_insert_with_key(|(_, given)| {
            self.instances.push(Instance::new(symbol, given.clone(), function));
            self.instances.len() - 1
        })
    }

    fn function_in(&self, value: Symbol) -> Symbol {
        self.agents.function_in(value).expect("the function that makes the value has checked it")
    }

    /// From here on the value is data, and any unknown application may be of a copy of it.
    fn escape(&mut self, kind: Kind, entry: &mut Entry) {
        let Kind::Value(symbol, mut given) = kind.copied() else { return };
        let cell = |value: Symbol| Cell::of(&self.agents, value, self.values[&self.function_in(value)]);
        entry.made.extend(kind.values().into_iter().filter_map(cell));
        let function = self.function_in(symbol);
        given.insert(0, Kind::Any);
        given.resize(self.agents.arity(function) + 1, Kind::Any);
        let found = self.instance(function, given, entry);
        let callee = *self.escaped.entry(kind.clone()).or_insert(found);
        entry.escapes.push((kind, callee));
    }

    fn enter(&mut self, id: Id, branch: &Branch) -> Entry {
        let (wiring, mut entry) = (&branch.wiring, Entry::default());
        let mut known = Known { wiring, kinds: FxHashMap::default() };
        for (parameter, kind) in branch.parameters.iter().zip(&self.instances[id].given) {
            if let (Some(slot @ End::Slot(_)), Kind::Value(..)) = (*parameter, kind) {
                known.give(slot, kind.clone());
            }
        }
        for &node in &wiring.order {
            let (symbol, span, principal) = (wiring.symbol(node), wiring.span(node), End::Principal(node));
            match wiring.role(node) {
                Role::Data => match Cell::of(&self.agents, symbol, span) {
                    Some(cell) => entry.made.push(cell),
                    None => known.give(principal, Kind::Leaf),
                },
                Role::Value => {
                    let function = self.function_in(symbol);
                    self.values.entry(function).or_insert(span);
                    let mut held: Vec<Kind> = wiring.ports(node).map(|port| known.take(port)).collect();
                    for kind in held.iter_mut().filter(|kind| !kind.may_be_held()) {
                        self.escape(std::mem::replace(kind, Kind::Any), &mut entry);
                    }
                    let kind = Kind::Value(symbol, held);
                    self.kinds.insert(kind.clone());
                    known.give(principal, kind);
                }
                Role::Copy => {
                    let (kind, source) = (known.take(principal), wiring.far(principal).node());
                    if kind == Kind::Any && source.is_none_or(|source| wiring.role(source) != Role::Copy) {
                        entry.copies.push(node);
                    }
                    wiring.ports(node).for_each(|port| known.give(port, kind.copied()));
                }
                Role::Drop => _ = known.take(principal),
                Role::Call => {
                    let ends: Vec<End> = wiring.ports(node).chain([principal]).collect();
                    self.call(symbol, Vec::new(), &ends, node, &mut known, &mut entry);
                }
                Role::Apply => self.apply(id, node, &mut known, &mut entry),
                Role::Unpack => self.instances[id].traits.push((Traits::CHANGES, span)),
                Role::Arguments => {}
            }
        }
        known.kinds.into_values().for_each(|kind| self.escape(kind, &mut entry));
        let is_wide = |&&(ref kind, callee): &&(Kind, Id)| matches!(kind, Kind::Value(_, held) if self.instances[callee].given.len() > held.len() + 2);
        if entry.escapes.iter().any(|escape| is_wide(&escape)) {
            self.instances[id].traits.push((Traits::WIDE, Span::NONE));
        }
        entry
    }

    /// The callee's first parameters are `given`, and the terms at `ends` follow.
    fn call(
        &mut self,
        function: Symbol,
        mut given: Vec<Kind>,
        ends: &[End],
        node: NodeId,
        known: &mut Known,
        entry: &mut Entry,
    ) {
        let first = given.len();
        given.extend(ends.iter().map(|&end| known.take(end)));
        let callee = self.instance(function, given, entry);
        entry.arguments.extend((first..).zip(ends).map(|(parameter, &end)| (end, (callee, parameter))));
        entry.calls.push((callee, node));
    }

    fn apply(&mut self, id: Id, node: NodeId, known: &mut Known, entry: &mut Entry) {
        let (wiring, span) = (known.wiring, known.wiring.span(node));
        let others = wiring.arguments(node).into_iter().flat_map(|tuple| wiring.ports(tuple).skip(1));
        let ends: Vec<End> = others.chain([End::Port(node, 1)]).collect();
        let Kind::Value(symbol, mut given) = known.take(End::Principal(node)) else {
            let unary = if ends.len() == 1 { Traits::UNARY } else { Traits::empty() };
            self.instances[id].traits.push((Traits::UNKNOWN | unary, span));
            // `f ~ ((r, y), x)` also calls what a function of one argument gives.
            return entry
                .calls
                .extend(std::iter::repeat_n((APPLIED, node), 1 + usize::from(ends.len() == 2)));
        };
        let function = self.function_in(symbol);
        given.insert(0, Kind::Any);
        if given.len() + ends.len() == self.agents.arity(function) + 1 {
            return self.call(function, given, &ends, node, known, entry);
        }
        self.instances[id].obstacle.get_or_insert(Obstacle {
            span: self.values[&function],
            reason: "this function is applied to another number of arguments than it takes".to_owned(),
            help: "fill in the first ones where its value is made, as in `%f(k)`",
        });
    }
}

impl Instance {
    fn new(symbol: Symbol, given: Vec<Kind>, function: Rc<Function>) -> Instance {
        let (fates, obstacle) = (vec![Fate::all(); given.len()], function.obstacle.clone());
        Instance { symbol, given, function, entries: Vec::new(), fates, traits: Vec::new(), obstacle }
    }

    /// Each branch with its entry.
    pub fn branches(&self) -> impl Iterator<Item = (&Branch, &Entry)> {
        self.function.branches.iter().zip(&self.entries)
    }
}

/// What is known of the terms of a branch that nothing has taken yet, by the ends at which they arrive.
struct Known<'a> {
    wiring: &'a Wiring,
    kinds: FxHashMap<End, Kind>,
}

impl Known<'_> {
    fn give(&mut self, giver: End, kind: Kind) {
        self.kinds.insert(self.wiring.far(giver), kind);
    }

    fn take(&mut self, taker: End) -> Kind {
        let unknown = if self.wiring.far(taker) == End::Number { Kind::Leaf } else { Kind::Any };
        self.kinds.remove(&taker).unwrap_or(unknown)
    }
}
