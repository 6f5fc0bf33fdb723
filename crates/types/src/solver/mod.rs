//! Runs a program on sets of values. A rule is given an instance once what it matches can arrive.

mod inspect;
mod nets;
mod typed;

use std::rc::Rc;

use reknit_core::{Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::inspect::Position;
pub use self::typed::Port;
use crate::declared::TypeId;
use crate::graph::{End, EntryId, Graph, Step, Target, ValueId, far};
use crate::head::{Head, PAIR};
use crate::program::Program;
use crate::template::{Call, Callee, Need, Op, Reason};

/// Why a part of the program is being looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A net may run it.
    Net,
    /// This function must be what its signature says.
    Signature(Symbol),
    /// Nothing calls it.
    Library,
    /// It is a rule that no call of its function reaches.
    DeadRule,
}

/// One instance of a template.
#[derive(Clone, Copy)]
pub struct Frame {
    base: End,
    pub template: usize,
    /// That of the functions which call each other, with the number of their group.
    instance: Option<(u32, usize)>,
    /// A test of numbers may keep it from happening, here or in a caller.
    pub is_guarded: bool,
    pub cause: Cause,
}

/// One instance of a call.
pub struct Site {
    pub callee: Callee,
    /// The last is the principal one.
    pub ports: Vec<(End, Span)>,
    pub span: Span,
    pub frame: Frame,
    /// That of the callee.
    instance: Option<(u32, usize)>,
    pub has_matched: bool,
}

/// What waits for the values of a set.
pub struct Listener {
    pub set: End,
    pub task: Task,
    pub span: Span,
    pub frame: Frame,
    /// Where it has sent the fields of [`Head::Unknown`], for each head that it takes.
    pub opened: Vec<(Head, Vec<End>)>,
    /// Where it sends what it has no case for.
    pub passes: Vec<End>,
}

impl Listener {
    /// Whether it listens at the very port of this term.
    pub fn is_at_maker(&self, graph: &Graph, value: ValueId) -> bool {
        graph.find(far(self.set), graph.value(value).head).is_some_and(|own| graph.path(own).nth(1).is_none())
    }
}

#[derive(Clone)]
pub enum Task {
    /// It is a term, which meets them.
    Meet(ValueId),
    /// They come against the values that leave by `end`. Signs go on to `back`.
    Outlet {
        end: End,
        back: Option<End>,
    },
    Copy,
    Number {
        need: Need,
        to: Option<End>,
    },
    Inspect {
        site: u32,
        decision: usize,
        positions: Rc<[Position]>,
    },
    /// They must have this type. The port is an index into [`Solver::ports`].
    Typed {
        port: usize,
        wanted: TypeId,
    },
}

pub struct Solver<'a, 'p> {
    pub program: &'a Program<'p>,
    pub graph: Graph,
    pub listeners: Vec<Listener>,
    pub sites: Vec<Site>,
    pub ports: Vec<Port>,
    pub unjudged: Vec<(Span, Reason, Cause)>,
    /// The sites that may come before the rule that they need.
    pub early: Vec<u32>,
    /// The terms that have met their like.
    pub joined: FxHashSet<ValueId>,
    /// The rules that have an instance.
    pub reached: FxHashSet<usize>,
    joins: FxHashSet<[ValueId; 2]>,
    instances: u32,
    /// The first end of each instance of a template, in order.
    bases: Vec<(End, usize)>,
    shared: FxHashMap<usize, u32>,
    /// By instance and template.
    frames: FxHashMap<(u32, usize), Frame>,
    /// By base.
    open_blocks: FxHashSet<(End, usize)>,
    /// The blocks that are yet to be added.
    pending: Vec<(Frame, usize)>,
    limit: usize,
}

impl<'a, 'p> Solver<'a, 'p> {
    /// It takes about `limit` steps at most.
    pub fn new(program: &'a Program<'p>, limit: usize) -> Solver<'a, 'p> {
        Solver {
            program,
            graph: Graph::default(),
            listeners: Vec::new(),
            sites: Vec::new(),
            ports: Vec::new(),
            unjudged: Vec::new(),
            early: Vec::new(),
            joined: FxHashSet::default(),
            reached: FxHashSet::default(),
            joins: FxHashSet::default(),
            instances: 0,
            bases: Vec::new(),
            shared: FxHashMap::default(),
            frames: FxHashMap::default(),
            open_blocks: FxHashSet::default(),
            pending: Vec::new(),
            limit,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.graph.work > self.limit
    }

    pub fn solve(&mut self) {
        while !self.is_exhausted() {
            if let Some((frame, block)) = self.pending.pop() {
                self.program.templates[frame.template].blocks[block]
                    .iter()
                    .for_each(|op| self.add(op, frame));
            } else if let Some((listener, entry)) = self.graph.next_news(self.limit) {
                self.hear(listener as usize, entry);
            } else {
                return;
            }
        }
    }

    /// The rule or the net whose instance has this set.
    pub fn template_of(&self, set: End) -> Option<usize> {
        let &(base, template) = self.bases[..self.bases.partition_point(|own| own.0 <= set)].last()?;
        (set < base + 2 * self.program.templates[template].wires).then_some(template)
    }

    fn outer_frame(cause: Cause) -> Frame {
        Frame { base: 0, template: usize::MAX, instance: None, is_guarded: false, cause }
    }

    /// A new call of a function from nowhere. Returns the far ends of its ports.
    pub fn call_from_outside(&mut self, function: Symbol, cause: Cause) -> Vec<End> {
        let span = self.program.function(function).span.unwrap_or(Span::NONE);
        let ports: Vec<_> =
            (0..=self.program.symbols.arity(function)).map(|_| (self.graph.wires(1), span)).collect();
        let ends = ports.iter().map(|port| far(port.0)).collect();
        let site = self.new_site(Callee::Function(function), ports, span, Solver::outer_frame(cause));
        self.apply_rules(site, function);
        ends
    }

    fn add(&mut self, op: &Op, frame: Frame) {
        let base = frame.base;
        let guarded = |is_guarded: bool| Frame { is_guarded: frame.is_guarded || is_guarded, ..frame };
        match *op {
            Op::Link(a, b) => self.graph.link(base + a, base + b, [Step::Wire; 2]),
            Op::Flow(from, to) => self.graph.flow(base + from, base + to, Step::Wire),
            Op::Make { end, head, ref fields, span, role, is_guarded } => {
                let value = self.make(
                    base + end,
                    head,
                    fields.iter().map(|field| base + field),
                    span,
                    guarded(is_guarded),
                );
                let value = self.graph.value_mut(value);
                (value.role, value.is_certain) = (role, frame.instance.is_none() && !is_guarded);
            }
            Op::Send(end, head, span) => self.graph.put_leaf(base + end, head, span),
            Op::Copy { end, to, span } => {
                self.graph.flow(far(base + end), base + to, Step::Wire);
                self.graph.put_leaf(base + end, Head::Copier, span);
                self.listen(far(base + end), Task::Copy, span, frame);
                self.outlet(base + to, None, frame);
                if let Some(rule) = self.program.sides.own_copying {
                    self.graph.put_leaf(base + to, Head::Excuse, rule);
                }
            }
            Op::Number { end, need, to, span, is_guarded } => {
                self.graph.put_leaf(base + end, Head::Taker, span);
                let task = Task::Number { need, to: to.map(|to| base + to) };
                self.listen(far(base + end), task, span, guarded(is_guarded));
            }
            Op::Outlet(end) => self.outlet(base + end, None, frame),
            Op::Call(Call { callee, ref ports, span, is_guarded }) => {
                let ports = ports.iter().map(|&(end, span)| (base + end, span)).collect();
                let site = self.new_site(callee, ports, span, guarded(is_guarded));
                self.call(site);
            }
            Op::Unjudged(ref ends, span, reason) => {
                self.excuse(ends.iter().map(|end| base + end), span, reason, frame)
            }
        }
    }

    fn excuse(&mut self, ends: impl IntoIterator<Item = End>, span: Span, reason: Reason, frame: Frame) {
        ends.into_iter().for_each(|end| self.graph.put_leaf(end, Head::Excuse, span));
        self.unjudged.push((span, reason, frame.cause));
    }

    fn make(
        &mut self,
        end: End,
        head: Head,
        fields: impl IntoIterator<Item = End>,
        span: Span,
        frame: Frame,
    ) -> ValueId {
        let value = self.graph.new_value(head, fields, span);
        self.graph.put(end, value);
        self.listen(far(end), Task::Meet(value), span, frame);
        value
    }

    fn outlet(&mut self, end: End, back: Option<End>, frame: Frame) {
        self.listen(far(end), Task::Outlet { end, back }, Span::NONE, frame);
    }

    fn listen(&mut self, set: End, task: Task, span: Span, frame: Frame) {
        self.graph.connect(set, Target::Listener(self.listeners.len() as u32));
        self.listeners.push(Listener { set, task, span, frame, opened: Vec::new(), passes: Vec::new() });
    }

    fn new_site(&mut self, callee: Callee, ports: Vec<(End, Span)>, span: Span, frame: Frame) -> u32 {
        self.sites.push(Site { callee, ports, span, frame, instance: None, has_matched: false });
        self.sites.len() as u32 - 1
    }

    fn call(&mut self, site: u32) {
        match self.sites[site as usize].callee {
            Callee::Arms(decision) => self.start_matching(site, decision),
            Callee::Function(function) => match self.program.signature(function) {
                Some(signature)
                    if !signature.is_trusted || self.program.function(function).rules.is_empty() =>
                {
                    let ends: Vec<End> = self.sites[site as usize].ports.iter().map(|port| port.0).collect();
                    self.apply_signature(site, function, &ends);
                }
                _ => self.apply_rules(site, function),
            },
        }
    }

    fn apply_rules(&mut self, site: u32, symbol: Symbol) {
        let function = self.program.function(symbol);
        let Site { frame, span, .. } = self.sites[site as usize];
        let ends: Vec<End> = self.sites[site as usize].ports.iter().map(|port| port.0).collect();
        let Some(decision) = function.decision else {
            // It may have lost its rules to an agent without a direction.
            let reason = if function.rules.is_empty() { Reason::Unseen } else { Reason::TooManyPatterns };
            return self.excuse(ends, span, reason, frame);
        };
        self.instances += 1;
        let instance = match frame.instance {
            Some((own, group)) if group == function.group => own,
            _ if function.is_shared => *self.shared.entry(function.group).or_insert(self.instances),
            _ => self.instances,
        };
        self.sites[site as usize].instance = Some((instance, function.group));
        if function.late_rule.is_some() {
            // Its rules of all times are taken together, so what it gives is no ground for a warning.
            ends.into_iter().for_each(|end| self.graph.put_leaf(end, Head::Excuse, span));
        }
        self.start_matching(site, decision);
    }

    fn hear(&mut self, listener: usize, entry: EntryId) {
        let Listener { frame, span, .. } = self.listeners[listener];
        let heard = self.graph.entry(entry);
        match self.listeners[listener].task.clone() {
            Task::Meet(value) => self.meet(value, entry),
            Task::Outlet { end, .. } if heard.head.is_data() => {
                self.listen(end, Task::Meet(heard.value), self.graph.value(heard.value).span, frame);
            }
            Task::Outlet { back: Some(back), .. } => self.graph.pass(entry, back, Step::Wire),
            Task::Number { to: Some(to), .. } => match heard.head {
                head if head.is_number() => self.graph.pass(entry, to, Step::Wire),
                Head::Unknown => self.graph.put_leaf(to, Head::Number, span),
                Head::Excuse => self.graph.pass(entry, to, Step::Wire),
                _ => {}
            },
            Task::Inspect { site, decision, positions } => {
                self.inspect(listener, site, decision, &positions, entry)
            }
            Task::Typed { port, wanted } => self.hear_typed(listener, port, wanted, entry),
            Task::Outlet { .. } | Task::Copy | Task::Number { .. } => {}
        }
    }

    /// Whether a built-in rule joins the fields of two such terms.
    pub fn joins(&self, a: Head, b: Head) -> bool {
        (a == b && (a.is_list() || a.is_tuple(&self.program.symbols)))
            || [(a, b), (b, a)].contains(&(PAIR, Head::Function))
    }

    fn meet(&mut self, own: ValueId, entry: EntryId) {
        let (head, heard) = (self.graph.value(own).head, self.graph.entry(entry));
        let fields = 0..self.graph.fields(own).len();
        match heard.head {
            // The fields of a function only come to be when it is applied.
            Head::Copier | Head::Eraser if head == Head::Function => {}
            Head::Copier | Head::Eraser | Head::Unknown | Head::Excuse => {
                self.joined.extend((heard.head.is_wild() && self.joins(head, head)).then_some(own));
                fields.for_each(|field| self.graph.pass(entry, self.graph.fields(own)[field], Step::Field));
            }
            other
                if self.joins(head, other)
                    && self.joins.insert([own.min(heard.value), own.max(heard.value)]) =>
            {
                self.joined.extend([own, heard.value]);
                let step = if head == other { Step::Field } else { Step::Wire };
                for field in fields {
                    let [a, b] = [own, heard.value].map(|value| self.graph.fields(value)[field]);
                    self.graph.link(a, b, [step; 2]);
                }
            }
            _ => {}
        }
    }
}
