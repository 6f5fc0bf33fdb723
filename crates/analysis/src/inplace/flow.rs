//! Finds every pair that a call can give rise to, in any order of reduction.
//!
//! The nodes of all runs fall into finitely many classes. A constructor's class is the port that it
//! was hung from: a place in a right-hand side, or an input of the call. A function's class is the
//! chain of calls that led to it, with recursion folded, so that two uses of one function are kept
//! apart. The analysis computes which ports of which classes can ever be joined. It starts from the
//! wires of the call and closes them under what an interaction does: add the edges of each branch, and
//! hand whatever was on a port of the pair over to the place where the branch puts that slot.
//! By induction on a run, every wire of every net that arises is among the links found.

use std::rc::Rc;
use std::sync::Arc;

use reknit_core::{Side, Span, Symbol, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::allowance::RULE;
use super::catalogue::{Catalogue, Concrete};
use super::letters::Letters;
use super::network::{Class, ClassId, ENTRY, INTEGER, Meeting, Network, Point, PointId, Root};
use super::{Call, Obstacle};
use crate::wiring::End;

/// How far to look.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The longest chain of calls that is told apart from others.
    pub depth: usize,
    pub steps: usize,
    pub meetings: usize,
}

/// Which constructors of the inputs get classes of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Each,
    /// One stands for all that are [alike](super::letters).
    Distinct,
}

/// An input: its port of the call, and its point.
type Source = (Root, PointId);

/// What meets whichever constructor an input has.
#[derive(Clone, Copy)]
enum Reader {
    Class(ClassId),
    /// Another input.
    Input(Source),
}

/// Where the far end of a port goes when its node interacts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Exit {
    To(PointId),
    /// To whatever is on this other port of the pair.
    Through(PointId),
}

enum Event {
    Link(PointId, PointId),
    Exit(PointId, Exit),
    /// The inputs are to be tried with one more constructor.
    Letter(Symbol),
}

/// One call in a chain of calls.
struct Context {
    function: Symbol,
    caller: Option<usize>,
    depth: usize,
}

/// By branch and node, the classes that a rule makes in one context.
pub(super) type Made = Rc<Vec<Vec<ClassId>>>;

struct Flow<'a, 'b> {
    catalogue: &'a mut Catalogue<'b>,
    call: &'a Call,
    letters: Letters,
    readers: Vec<(Reader, Source)>,
    /// The functions whose written rules have named their constructors.
    reached: FxHashSet<Symbol>,
    effort: Effort,
    /// The steps since the last look at the limits.
    unpaid: usize,
    /// The catalogue's pairs then.
    pairs: usize,
    network: Network,
    contexts: Vec<Context>,
    functions: FxHashMap<(Symbol, usize), ClassId>,
    inputs: FxHashMap<(Root, Symbol), ClassId>,
    made: FxHashMap<((Symbol, Symbol), usize), Made>,
    met: FxHashSet<(ClassId, ClassId)>,
    links: FxHashSet<(PointId, PointId)>,
    exits: FxHashMap<PointId, Vec<Exit>>,
    known_exits: FxHashSet<(PointId, Exit)>,
    events: Vec<Event>,
}

/// Follows all runs of the call, on all inputs.
pub(super) fn follow(
    catalogue: &mut Catalogue,
    call: &Call,
    effort: Effort,
    detail: Detail,
) -> Result<Network, Obstacle> {
    let function = call.function;
    let mut flow = Flow {
        network: Network::new(
            function,
            catalogue.book.symbols.arity(function),
            Rc::clone(&catalogue.allowance),
        ),
        letters: Letters::new(&catalogue.kinds),
        pairs: catalogue.pairs(),
        catalogue,
        call,
        readers: Vec::new(),
        reached: FxHashSet::default(),
        effort,
        unpaid: 0,
        contexts: vec![Context { function, caller: None, depth: 0 }],
        functions: FxHashMap::default(),
        inputs: FxHashMap::default(),
        made: FxHashMap::default(),
        met: FxHashSet::default(),
        links: FxHashSet::default(),
        exits: FxHashMap::default(),
        known_exits: FxHashSet::default(),
        events: Vec::new(),
    };
    if detail == Detail::Each {
        call.alphabet.iter().for_each(|&symbol| _ = flow.letters.name(symbol));
    }
    flow.reach(function);
    flow.open_call(&call.outputs);
    while let Some(event) = flow.events.pop() {
        match event {
            Event::Link(a, b) => flow.on_link(a, b)?,
            Event::Exit(port, exit) => flow.on_exit(port, exit),
            Event::Letter(symbol) => flow.on_letter(symbol)?,
        }
        flow.spend()?;
    }
    flow.network.letters = Arc::new(flow.letters);
    Ok(flow.network)
}

impl Flow<'_, '_> {
    fn spend(&mut self) -> Result<(), Obstacle> {
        let steps = 1 + std::mem::take(&mut self.unpaid);
        let within = self.effort.steps >= steps && self.network.meetings.len() <= self.effort.meetings;
        self.effort.steps = self.effort.steps.saturating_sub(steps);
        let rules = self.catalogue.pairs() - std::mem::replace(&mut self.pairs, self.catalogue.pairs());
        if within && self.network.allowance.spend(steps + rules * RULE) {
            Ok(())
        } else {
            Err(Obstacle::TooLarge)
        }
    }

    fn open_call(&mut self, outputs: &[bool]) {
        let input = self.network.add_point(Point::Input(None));
        self.link(self.network.principal(ENTRY), input);
        for (port, &is_output) in outputs.iter().enumerate() {
            let point = if is_output { Point::Free(port) } else { Point::Input(Some(port)) };
            let point = self.network.add_point(point);
            self.link(self.network.auxiliary(ENTRY, port), point);
        }
    }

    fn link(&mut self, a: PointId, b: PointId) {
        self.unpaid += 1;
        if self.links.insert((a.min(b), a.max(b))) {
            self.events.push(Event::Link(a, b));
        }
    }

    fn exit(&mut self, port: PointId, exit: Exit) {
        self.unpaid += 1;
        if self.known_exits.insert((port, exit)) {
            self.events.push(Event::Exit(port, exit));
        }
    }

    fn leave(&mut self, far: PointId, exit: Exit) {
        match exit {
            Exit::To(point) => self.link(far, point),
            Exit::Through(port) => self.exit(port, Exit::To(far)),
        }
    }

    fn on_exit(&mut self, port: PointId, exit: Exit) {
        self.exits.entry(port).or_default().push(exit);
        for index in 0..self.network.neighbours[port].len() {
            self.leave(self.network.neighbours[port][index], exit);
        }
    }

    fn on_link(&mut self, a: PointId, b: PointId) -> Result<(), Obstacle> {
        for (port, far) in [(a, b), (b, a)] {
            self.network.neighbours[port].push(far);
            for index in 0..self.exits.get(&port).map_or(0, Vec::len) {
                self.leave(far, self.exits[&port][index]);
            }
        }
        match (self.network.points[a], self.network.points[b]) {
            (Point::Principal(a), Point::Principal(b)) => self.meet(a, b),
            (Point::Principal(class), Point::Input(root)) => self.meet_input(class, (root, b)),
            (Point::Input(root), Point::Principal(class)) => self.meet_input(class, (root, a)),
            (Point::Input(first), Point::Input(second)) => {
                self.meet_input(INTEGER, (second, b))?;
                self.add_reader(Reader::Input((first, a)), (second, b))
            }
            _ => Ok(()),
        }
    }

    fn meet_input(&mut self, class: ClassId, source: Source) -> Result<(), Obstacle> {
        self.meet(class, INTEGER)?;
        match self.catalogue.candidates(self.network.classes[class].symbol, self.call) {
            Some(few) => few.into_iter().try_for_each(|other| self.read(Reader::Class(class), source, other)),
            None => self.add_reader(Reader::Class(class), source),
        }
    }

    fn add_reader(&mut self, reader: Reader, source: Source) -> Result<(), Obstacle> {
        self.readers.push((reader, source));
        let mut letters: Vec<Symbol> =
            self.letters.all().chain(self.call.functions.iter().copied()).collect();
        letters.sort_unstable();
        letters.into_iter().try_for_each(|letter| self.read(reader, source, letter))
    }

    /// The readers that come meanwhile have been given the letter.
    fn on_letter(&mut self, letter: Symbol) -> Result<(), Obstacle> {
        (0..self.readers.len())
            .try_for_each(|index| self.read(self.readers[index].0, self.readers[index].1, letter))
    }

    fn read(&mut self, reader: Reader, (root, point): Source, letter: Symbol) -> Result<(), Obstacle> {
        self.spend()?;
        match reader {
            Reader::Class(class) => {
                let symbol = self.network.classes[class].symbol;
                if self.catalogue.rule(symbol, letter).is_none() && !is_merger(symbol, letter) {
                    return Ok(());
                }
                let input = self.input(root, point, letter);
                self.meet(class, input)
            }
            Reader::Input((own_root, own_point)) => {
                let class = self.input(own_root, own_point, letter);
                self.meet_input(class, (root, point))
            }
        }
    }

    /// A function tells apart the constructors that it has written rules for.
    fn reach(&mut self, symbol: Symbol) {
        if self.catalogue.is_function(symbol) && self.reached.insert(symbol) {
            let partners = self.catalogue.book.partners(symbol).iter();
            self.events.extend(partners.filter_map(|&partner| self.letters.name(partner)).map(Event::Letter));
        }
    }

    /// The class of the nodes of one symbol in one input. More of that input hangs from each.
    fn input(&mut self, root: Root, point: PointId, symbol: Symbol) -> ClassId {
        if let Some(&class) = self.inputs.get(&(root, symbol)) {
            return class;
        }
        let class = self.add_class(symbol, 0, Span::NONE);
        self.network.classes[class].input = Some(root);
        self.inputs.insert((root, symbol), class);
        for port in 0..self.network.classes[class].arity {
            self.link(self.network.auxiliary(class, port), point);
        }
        class
    }

    fn add_class(&mut self, symbol: Symbol, context: usize, origin: Span) -> ClassId {
        self.reach(symbol);
        let arity = self.catalogue.book.symbols.arity(symbol);
        self.network.add_class(Class { symbol, arity, context, origin, input: None })
    }

    fn meet(&mut self, a: ClassId, b: ClassId) -> Result<(), Obstacle> {
        let symbol = |class: ClassId| self.network.classes[class].symbol;
        let (first, second) = (symbol(a), symbol(b));
        let Some(rule) = self.catalogue.rule(first, second) else {
            let mut sides = [a, b].map(|class| self.network.classes[class]).into_iter();
            if let Some(class) =
                sides.find(|class| self.catalogue.book.symbols.ruleless(class.symbol).is_some())
            {
                return Err(Obstacle::Primitive(class.symbol, class.origin));
            }
            let merger = if first == Symbol::MERGER { a } else { b };
            // Any other pair without a rule never interacts.
            return match is_merger(first, second) {
                true => Err(Obstacle::Merger(self.network.classes[merger].origin)),
                false => Ok(()),
            };
        };
        if rule.adds_floats {
            let origin = self.network.classes[self.actor([a, b])].origin;
            return Err(Obstacle::Floats(if rule.rule.span == Span::NONE { origin } else { rule.rule.span }));
        }
        // In a rule of a symbol with itself, either node may be the left one.
        for (sides, left) in [([a, b], first), ([b, a], second)] {
            if rule.rule.sides[0].symbol == left && self.met.insert((sides[0], sides[1])) {
                self.interact(&rule, sides);
            }
        }
        Ok(())
    }

    /// The side that does the calling.
    fn actor(&self, sides: [ClassId; 2]) -> ClassId {
        let rank = |class: ClassId| {
            let Class { symbol, input, .. } = self.network.classes[class];
            let is_percent = matches!(self.catalogue.book.symbols.kind(symbol), SymbolKind::Percent(_));
            let is_generic = matches!(symbol, Symbol::DUP | Symbol::ERASER);
            (class != INTEGER, is_generic, self.catalogue.is_function(symbol), input.is_none(), is_percent)
        };
        if rank(sides[1]) > rank(sides[0]) { sides[1] } else { sides[0] }
    }

    fn interact(&mut self, rule: &Rc<Concrete>, sides: [ClassId; 2]) {
        let actor = self.actor(sides);
        let made = self.make(rule, actor);
        for (edges, made) in rule.edges.iter().zip(made.iter()) {
            // A point of the branch, or else a port of the pair.
            let point = |network: &Network, end: End| match end {
                End::Principal(node) => Ok(network.principal(made[node as usize])),
                End::Auxiliary(node, port) => Ok(network.auxiliary(made[node as usize], port)),
                End::Slot(slot) if !rule.is_number[slot] => {
                    let (side, port): (Side, usize) = rule.rule.locate(slot);
                    Err(network.auxiliary(sides[side as usize], port))
                }
                End::Slot(_) | End::Int => Ok(network.principal(INTEGER)),
            };
            for &(a, b) in edges {
                match (point(&self.network, a), point(&self.network, b)) {
                    (Ok(a), Ok(b)) => self.link(a, b),
                    (Ok(point), Err(port)) | (Err(port), Ok(point)) => self.exit(port, Exit::To(point)),
                    (Err(first), Err(second)) => self.exit(first, Exit::Through(second)),
                }
            }
        }
        self.network.meetings.push(Meeting { rule: Rc::clone(rule), sides, actor, made });
    }

    fn make(&mut self, rule: &Concrete, actor: ClassId) -> Made {
        let Class { context, origin, .. } = self.network.classes[actor];
        if let Some(made) = self.made.get(&(rule.key, context)) {
            return Rc::clone(made);
        }
        let mut class_of = |node: &reknit_core::Node| {
            let origin = if node.span == Span::NONE { origin } else { node.span };
            match self.catalogue.is_function(node.symbol) {
                true => self.call(node.symbol, context, origin),
                false => self.add_class(node.symbol, context, origin),
            }
        };
        let branches = rule.rule.branches.iter().map(|net| net.nodes.iter().map(&mut class_of).collect());
        let made: Made = Rc::new(branches.collect());
        self.made.insert((rule.key, context), Rc::clone(&made));
        made
    }

    /// The class of a function called from a context. Any choice here is sound.
    fn call(&mut self, function: Symbol, caller: usize, origin: Span) -> ClassId {
        let mut chain = std::iter::successors(Some(caller), |&context| self.contexts[context].caller);
        let depth = self.contexts[caller].depth + 1;
        let context = match chain.find(|&context| self.contexts[context].function == function) {
            Some(recursive) => recursive,
            None if depth > self.effort.depth => {
                self.network.merges_calls = true;
                caller
            }
            None => {
                self.contexts.push(Context { function, caller: Some(caller), depth });
                self.contexts.len() - 1
            }
        };
        if let Some(&class) = self.functions.get(&(function, context)) {
            return class;
        }
        let class = self.add_class(function, context, origin);
        self.functions.insert((function, context), class);
        class
    }
}

/// Whether the pair, if it has no rule, starts a merger, whose steps are not rules.
fn is_merger(a: Symbol, b: Symbol) -> bool {
    matches!((a, b), (Symbol::MERGER, Symbol::PAIR) | (Symbol::PAIR, Symbol::MERGER))
}
