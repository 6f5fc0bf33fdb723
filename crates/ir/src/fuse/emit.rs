//! Turns the symbolic net into stores and calls.

use reknit_core::{Decision, Expr, Symbol};

use super::graph::{Cell, End, Graph, Kind};
use super::inline::Cases;
use super::schedule::Action;
use super::{Effort, Fuser, Path};
use crate::{Arg, Callee, Exit, Inst, Mode, Place, Val, Word};

/// The most cases without calls that are tested for before a call.
const MAX_LEAVES: usize = 3;
/// A function on integers with at most so many nodes is inlined into itself once.
const UNROLLED_NODES: usize = 4;

impl Fuser<'_> {
    /// Stores all that has a place, then does the action. Returns the exit once nothing is left.
    pub(super) fn perform(&mut self, path: &mut Path, action: Option<Action>) -> Option<Exit> {
        for node in path.graph.nodes().collect::<Vec<_>>() {
            if let Some(symbol) = path.graph.symbol(node)
                && self.will_be_called(path, node)
                && !self.signature(symbol).keeps_cell
                && let Some(cell) = path.graph.take_cell(node)
            {
                self.release(path, cell);
            }
        }
        self.deliver(path);
        match action {
            Some(Action::Call(agent)) => self.call(path, agent),
            Some(Action::Link(a, b)) => self.perform_link(path, [a, b]),
            None => {
                let Some(circular) = path.graph.nodes().find(|&node| path.graph.agent(node).is_some()) else {
                    self.settle(path);
                    return Some(Exit::Return);
                };
                let end = End::principal(circular);
                let wire = self.cut(path, path.graph.peer(end));
                path.graph.attach(Kind::Waiter(wire), end);
                None
            }
        }
    }

    /// A link may wake an agent, which then runs at once. So that it does not block on results that are
    /// already at hand, all of those go into their wires first.
    pub(super) fn perform_link(&mut self, path: &mut Path, mut nodes: [usize; 2]) -> Option<Exit> {
        nodes.sort_by_key(|&node| match path.graph.kind(node) {
            Kind::Filled(_) => 0,
            Kind::Waiter(_) => 1,
            Kind::Value(val) if !path.is_int(*val) => 2,
            _ => 3,
        });
        let may_be_wire = matches!(path.graph.kind(nodes[0]), Kind::Waiter(_) | Kind::Value(_));
        let fills = may_be_wire && self.has_other_link(path, nodes[0]);
        let [end, term] = nodes.map(|node| self.build(path, node));
        if !fills {
            return self.invoke(path, Callee::Link, vec![Arg::Val(end), Arg::Val(term)], &[]);
        }
        let rest = self.define(&mut path.code, |var| Inst::Fill(var, end, term));
        let filled = path.graph.add(Kind::Filled(rest), 0);
        path.graph.attach(Kind::Waiter(term), End::principal(filled));
        None
    }

    /// Fills every place that faces a principal port. A new cell's ports are places in their turn.
    fn deliver(&mut self, path: &mut Path) {
        let is_place = |path: &Path, node: usize| matches!(path.graph.kind(node), Kind::Place(..));
        loop {
            let mut roots = path.graph.roots().into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
            let Some((place, term)) = roots.find(|&(place, _)| is_place(path, place)) else { return };
            let word = if path.graph.agent(term).is_some() {
                let (word, places) = self.house(path, term);
                for (index, place) in places.into_iter().enumerate() {
                    path.graph.attach(place, path.graph.peer(End::auxiliary(term, index)));
                }
                word
            } else {
                self.build(path, term)
            };
            let place = path.graph.remove(place);
            Self::store(path, &place, word);
        }
    }

    fn store(path: &mut Path, place: &Kind, word: Val) {
        if let Kind::Place(place, held) = *place {
            path.code.push(if held == Some(word) {
                Inst::Keep(place, word)
            } else {
                Inst::Store(place, word)
            });
        }
    }

    /// A cell for an agent: its planned one, or else the spare one that needs the fewest stores.
    fn cell_for(&mut self, path: &mut Path, node: usize, symbol: Symbol) -> Cell {
        let words = self.words(symbol);
        let graph = &path.graph;
        let kept = |cell: &Cell| {
            let holds = |&(index, held): &(usize, &Val)| {
                index < graph.arity(node)
                    && matches!(graph.kind(graph.peer(End::auxiliary(node, index)).node), Kind::Value(val) if val == held)
            };
            (
                cell.contents.iter().enumerate().filter(holds).count(),
                cell.former.is_some_and(|(former, _)| former == symbol),
            )
        };
        let mut fitting = (0..path.spare.len()).filter(|&at| path.spare[at].words == words);
        let best =
            if path.in_order { fitting.next() } else { fitting.max_by_key(|&at| kept(&path.spare[at])) };
        path.graph.take_cell(node).or_else(|| best.map(|at| path.spare.remove(at))).unwrap_or_else(|| {
            let address = self.define(&mut path.code, |var| Inst::Alloc(var, words));
            Cell { address, words, contents: Vec::new(), former: None }
        })
    }

    /// Removes an agent and gives it a cell. Returns its word, and its ports as places to fill.
    fn house(&mut self, path: &mut Path, node: usize) -> (Val, Vec<Kind>) {
        let symbol = path.graph.symbol(node).expect("only agents are housed");
        let cell = (path.graph.arity(node) > 0).then(|| self.cell_for(path, node, symbol));
        path.graph.remove(node);
        let Some(cell) = cell else { return (Val::Const(Word::agent(symbol, 0)), Vec::new()) };
        let word = match cell.former {
            Some((former, word)) if former == symbol => word,
            _ => self.define(&mut path.code, |var| Inst::Agent(var, symbol, cell.address)),
        };
        let place = |index: usize| {
            Kind::Place(Place::Field(cell.address, index as u32), cell.contents.get(index).copied())
        };
        (word, (0..path.graph.arity(node)).map(place).collect())
    }

    /// Makes a wire, puts one end on `end`, and returns the other.
    fn cut(&mut self, path: &mut Path, end: End) -> Val {
        let wire = self.define(&mut path.code, Inst::Wire);
        path.graph.attach(Kind::Waiter(wire), end);
        wire
    }

    /// Removes the tree under a principal port, and returns it as a word.
    fn build(&mut self, path: &mut Path, node: usize) -> Val {
        if path.graph.agent(node).is_some() {
            let (word, places) = self.house(path, node);
            for (index, place) in places.iter().enumerate() {
                let child = self.take(path, End::auxiliary(node, index));
                Self::store(path, place, child);
            }
            return word;
        }
        match path.graph.remove(node) {
            Kind::Value(word) | Kind::Waiter(word) | Kind::Filled(word) => word,
            place => {
                let wire = self.define(&mut path.code, Inst::Wire);
                Self::store(path, &place, wire);
                wire
            }
        }
    }

    /// The word for what is connected to a port.
    fn take(&mut self, path: &mut Path, port: End) -> Val {
        match path.graph.peer(port) {
            End { node, port: 0 } => self.build(path, node),
            other => self.cut(path, other),
        }
    }

    /// Calls an agent's function. An output goes straight to its place, or else to a local.
    pub(super) fn call(&mut self, path: &mut Path, agent: usize) -> Option<Exit> {
        let symbol = path.graph.symbol(agent).expect("only agents are called");
        let signature = self.signature(symbol);
        let cell = signature.keeps_cell.then(|| Arg::Val(self.cell_for(path, agent, symbol).address));
        if let Some(cell) = path.graph.take_cell(agent) {
            self.release(path, cell);
        }
        path.graph.remove(agent);
        let mut args = vec![Arg::Val(self.take(path, End::principal(agent))); 1 + signature.modes.len()];
        let (outputs, inputs): (Vec<usize>, Vec<usize>) =
            (0..signature.modes.len()).partition(|&port| signature.modes[port] == Mode::Output);
        for port in inputs {
            args[port + 1] = Arg::Val(self.take(path, End::auxiliary(agent, port)));
        }
        let (mut results, mut held) = (Vec::new(), vec![None; args.len()]);
        for port in outputs {
            let peer = path.graph.peer(End::auxiliary(agent, port));
            let place = if let Kind::Place(place, word) = *path.graph.kind(peer.node) {
                path.graph.remove(peer.node);
                held[port + 1] = word;
                place
            } else {
                let (result, local) = (self.var(), Place::Local(path.locals));
                path.locals += 1;
                path.graph.attach(Kind::Value(Val::Var(result)), peer);
                results.push(Inst::Load(result, local));
                local
            };
            args[port + 1] = match place {
                Place::Local(local) => Arg::Local(local),
                Place::Field(address, 0) => Arg::Val(address),
                Place::Field(address, index) => {
                    Arg::Val(self.define(&mut path.code, |var| Inst::Offset(var, address, index)))
                }
            };
        }
        args.extend(cell);
        let exit = self.invoke(path, Callee::Agent(symbol), args, &held);
        path.code.extend(results);
        exit
    }

    /// Frees the spare cells that no remaining agent can use, and counts the interactions so far.
    fn settle(&mut self, path: &mut Path) {
        let mut wanted = Vec::new();
        for node in path.graph.nodes() {
            if let Some(agent) = path.graph.agent(node).filter(|agent| agent.cell.is_none())
                && (!self.will_be_called(path, node) || self.signature(agent.symbol).keeps_cell)
            {
                wanted.push(self.words(agent.symbol));
            }
        }
        for cell in std::mem::take(&mut path.spare) {
            match wanted.iter().position(|&words| words == cell.words) {
                Some(at) => {
                    wanted.swap_remove(at);
                    path.spare.push(cell);
                }
                None => path.code.push(Inst::Free(cell.address, cell.words)),
            }
        }
        if path.uncounted > 0 {
            path.code.push(Inst::Count(std::mem::take(&mut path.uncounted)));
        }
    }

    /// `held` has, by argument, what an output is known to hold already.
    fn invoke(
        &mut self,
        path: &mut Path,
        callee: Callee,
        args: Vec<Arg>,
        held: &[Option<Val>],
    ) -> Option<Exit> {
        self.settle(path);
        let is_last = path.graph.nodes().next().is_none();
        if is_last && path.depth == 0 {
            let val =
                |arg: Arg| if let Arg::Val(val) = arg { val } else { unreachable!("a local has a reader") };
            let args: Vec<Val> = args.into_iter().map(val).collect();
            if callee != self.callee {
                return Some(Exit::Jump(callee, args));
            }
            let checked = self.integers.iter().all(|param| path.is_int(args[param.0 as usize]));
            return Some(Exit::Loop { args, checked });
        }
        let inlined = match callee {
            Callee::Agent(symbol) if path.effort == Effort::Full => {
                self.inline_call(path, symbol, &args, held)
            }
            _ => None,
        };
        path.code.push(inlined.unwrap_or(Inst::Call(callee, args)));
        is_last.then_some(Exit::Return)
    }

    /// Half the calls over a tree reach a leaf, so those cases are done here rather than called.
    fn inline_call(
        &mut self,
        path: &Path,
        symbol: Symbol,
        args: &[Arg],
        held: &[Option<Val>],
    ) -> Option<Inst> {
        if symbol != self.symbol && !matches!(symbol, Symbol::DUP | Symbol::ERASER) {
            return None;
        }
        let val = |index: usize| {
            if let Arg::Val(val) = args[index] { val } else { unreachable!("a local is an output") }
        };
        let mut cases: Cases = self.likely(symbol);
        let nodes: usize =
            cases.iter().flat_map(|(_, rule)| &rule.plans).map(|plan| plan.net.nodes.len()).sum();
        let unrolls = path.depth == 0 && path.is_int(val(0)) && cases.len() == 1 && nodes <= UNROLLED_NODES;
        if !unrolls {
            cases.retain(|(_, rule)| {
                is_repeatable(&rule.rule.decision) && rule.plans.iter().any(|plan| self.is_leaf(plan))
            });
            cases.truncate(MAX_LEAVES);
        }
        if cases.is_empty() {
            return None;
        }
        let effort = if unrolls { Effort::Full } else { Effort::Leaves };
        let mut inner =
            Path { graph: Graph::default(), spare: Vec::new(), effort, depth: path.depth + 1, ..path.fork() };
        let place = |index: usize| match args[index] {
            Arg::Val(address) => Kind::Place(Place::Field(address, 0), held[index]),
            Arg::Local(local) => Kind::Place(Place::Local(local), None),
        };
        let agent = self.receive(&mut inner, symbol, &val, &place);
        let mut call = |fuser: &mut Self, path: Path| fuser.reduce(Path { effort: Effort::None, ..path });
        Some(Inst::Inline(self.speculate(inner, agent, &cases, &mut call)))
    }
}

/// Whether the guards can be run before a call and again inside it.
fn is_repeatable(decision: &Decision) -> bool {
    fn is_pure(expr: &Expr) -> bool {
        match expr {
            Expr::Rand(..) => false,
            Expr::Binary(_, operands, _) => operands.iter().all(is_pure),
            _ => true,
        }
    }
    match decision {
        Decision::Branch(_) => true,
        Decision::Guards(arms, last) => {
            is_repeatable(last) && arms.iter().all(|(guard, arm)| is_pure(guard) && is_repeatable(arm))
        }
    }
}
