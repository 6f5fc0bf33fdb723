//! Compiles a function by running its rules on a symbolic net.
//!
//! Along each path, [`inline`] applies rules while their pairs are visible or one test away. Then
//! [`schedule`] picks what to do with the rest, and [`emit`] builds it in the heap and makes the calls.

mod emit;
mod expr;
mod graph;
mod inline;
mod schedule;

use std::sync::Arc;

use reknit_core::{RuleBook, Symbol};

use crate::{
    Block, Callee, Compare, Cond, Exit, Function, Inst, Library, Mode, Place, Planned, Signature, Source,
    Val, Var,
};
use graph::{Agent, Cell, End, Graph, Kind};

/// A symbol with at most this many written rules gets them all at once, met or not.
const FEW_RULES: usize = 6;
/// So many partners are tested one by one; the rest go through a table.
const TESTED_IN_TURN: usize = 4;
/// Past this many instructions, further partners get functions of their own.
const FUNCTION_SIZE: usize = 350;

/// What the runtime has seen so far.
pub trait Profile {
    /// The symbols that `symbol` has met as the one that runs the rule, most often first.
    fn partners(&self, symbol: Symbol) -> Vec<Symbol>;
}

struct Fuser<'a> {
    library: &'a mut Library,
    book: &'a RuleBook,
    profile: &'a dyn Profile,
    callee: Callee,
    symbol: Symbol,
    integers: Vec<Var>,
    vars: u32,
    sources: Vec<Source>,
}

/// How freely a path inlines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Effort {
    Full,
    /// Only branches that call nothing.
    Leaves,
    /// Not at all, which is always possible.
    None,
}

/// One path through the function, up to the point being compiled.
#[derive(Clone, Debug)]
struct Path {
    graph: Graph,
    /// The instructions since the last branch.
    code: Vec<Inst>,
    /// Cells that no node has.
    spare: Vec<Cell>,
    integers: Vec<Val>,
    facts: Vec<(Compare, bool)>,
    /// Interactions not yet counted in the code.
    uncounted: u32,
    locals: u32,
    effort: Effort,
    /// Whether cells are handed out in the order in which they came, whatever that costs in stores.
    in_order: bool,
    /// The rules inlined so far.
    steps: usize,
    /// The product of their numbers of branches, which bounds the number of paths.
    width: usize,
    /// The number of inlined calls around this point.
    depth: usize,
}

impl Path {
    fn is_int(&self, val: Val) -> bool {
        matches!(val, Val::Const(word) if word.is_int()) || self.integers.contains(&val)
    }

    /// A copy for one side of a branch.
    fn fork(&self) -> Path {
        Path { code: Vec::new(), ..self.clone() }
    }

    fn end(self, exit: Exit) -> Block {
        Block { code: self.code, exit, cold: false }
    }

    /// Ends the path by going on with a block.
    fn then(mut self, next: Block) -> Block {
        self.code.extend(next.code);
        self.end(next.exit)
    }
}

/// Compiles any callee but [`Link`](Callee::Link).
pub fn compile(library: &mut Library, book: &RuleBook, profile: &dyn Profile, callee: Callee) -> Function {
    let symbol = callee.symbol().expect("linking is not made from rules");
    let mut fuser =
        Fuser { library, book, profile, callee, symbol, integers: Vec::new(), vars: 0, sources: Vec::new() };
    let mut path = Path {
        graph: Graph::default(),
        code: Vec::new(),
        spare: Vec::new(),
        integers: Vec::new(),
        facts: Vec::new(),
        uncounted: 0,
        locals: 0,
        effort: Effort::Full,
        in_order: false,
        steps: 0,
        width: 1,
        depth: 0,
    };
    let signature = fuser.signature(symbol);
    let params = match callee {
        Callee::Entry(_) => 2,
        _ => 1 + signature.modes.len() as u32 + u32::from(signature.keeps_cell),
    };
    let args: Vec<Val> = (0..params).map(|_| Val::Var(fuser.var())).collect();
    let (body, partners) = if let Callee::Entry(_) = callee {
        let agent = fuser.unpack(&mut path, args[1], symbol, &signature.modes);
        path.graph.attach(Kind::Value(args[0]), End::principal(agent));
        (fuser.enter(path, agent), Vec::new())
    } else {
        let places = |index: usize| Kind::Place(Place::Field(args[index], 0), None);
        let agent = fuser.receive(&mut path, symbol, &|index| args[index], &places);
        match callee {
            Callee::Block(_) => {
                let exit = fuser.perform_link(&mut path, [agent + 1, agent]).expect("nothing else is left");
                (path.end(exit), Vec::new())
            }
            _ => fuser.dispatch(path, agent, &args),
        }
    };
    let Fuser { integers, vars, sources, .. } = fuser;
    let mut function = Function { callee, params, integers, carrier: None, partners, body, vars, sources };
    crate::carry::choose(&mut function);
    function
}

impl Fuser<'_> {
    fn var(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    fn define(&mut self, code: &mut Vec<Inst>, inst: impl FnOnce(Var) -> Inst) -> Val {
        let var = self.var();
        code.push(inst(var));
        Val::Var(var)
    }

    fn signature(&mut self, symbol: Symbol) -> Arc<Signature> {
        self.library.signature(self.book, symbol)
    }

    fn is_function(&mut self, symbol: Symbol) -> bool {
        self.library.is_function(self.book, symbol)
    }

    fn words(&self, symbol: Symbol) -> u32 {
        self.library.sizes.words(self.book.symbols.arity(symbol)) as u32
    }

    fn rule(&mut self, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        self.library.rule(self.book, a, b).filter(|rule| rule.is_compilable())
    }

    /// The partners to expect for a symbol, likeliest first.
    fn likely(&mut self, symbol: Symbol) -> Vec<(Symbol, Arc<Planned>)> {
        let mut partners = self.profile.partners(symbol);
        let mut written = Library::written_partners(self.book, symbol);
        if written.len() <= FEW_RULES {
            written.retain(|partner| !partners.contains(partner));
            // Without a profile, a recursive case is the better bet than one that ends the recursion.
            written.sort_by_key(|&partner| self.book.symbols.arity(partner) == 0);
            partners.extend(written);
        }
        if self.treats_leaves_alike(symbol) {
            let is_leaf = |partner: &Symbol| self.book.symbols.arity(*partner) == 0;
            let first = partners.iter().position(is_leaf).unwrap_or(partners.len());
            partners.retain(|partner| !is_leaf(partner));
            partners.insert(first, Symbol::INT);
        }
        partners.into_iter().filter_map(|partner| Some((partner, self.rule(symbol, partner)?))).collect()
    }

    /// Whether the symbol's rule for integers also serves every agent without ports.
    fn treats_leaves_alike(&self, symbol: Symbol) -> bool {
        let has_ports = |&partner: &Symbol| self.book.symbols.arity(partner) > 0;
        matches!(symbol, Symbol::DUP | Symbol::ERASER) && self.book.partners(symbol).iter().all(has_ports)
    }

    /// Adds the agent that a call passes, given its arguments by position. The next node is its partner.
    fn receive(
        &mut self,
        path: &mut Path,
        symbol: Symbol,
        val: &dyn Fn(usize) -> Val,
        place: &dyn Fn(usize) -> Kind,
    ) -> usize {
        let signature = self.signature(symbol);
        let arity = signature.modes.len();
        let cell = signature.keeps_cell.then(|| Cell {
            address: val(arity + 1),
            words: self.words(symbol),
            contents: Vec::new(),
            former: None,
        });
        let agent = path.graph.add(Kind::Agent(Agent { symbol, cell, lineage: Vec::new() }), arity);
        path.graph.attach(Kind::Value(val(0)), End::principal(agent));
        for (port, mode) in signature.modes.iter().enumerate() {
            let kind = match mode {
                Mode::Input => Kind::Value(val(port + 1)),
                Mode::Continuation => Kind::Waiter(val(port + 1)),
                Mode::Output => place(port + 1),
            };
            path.graph.attach(kind, End::auxiliary(agent, port));
        }
        agent
    }

    /// Adds the agent that a word is known to be, with its ports loaded. Ports past `modes` are inputs.
    fn unpack(&mut self, path: &mut Path, word: Val, symbol: Symbol, modes: &[Mode]) -> usize {
        let arity = self.book.symbols.arity(symbol);
        let cell = (arity > 0).then(|| {
            let address = self.define(&mut path.code, |var| Inst::Cell(var, word));
            let load =
                |port: u32| self.define(&mut path.code, |var| Inst::Load(var, Place::Field(address, port)));
            let contents = (0..arity as u32).map(load).collect();
            Cell { address, words: self.words(symbol), contents, former: Some((symbol, word)) }
        });
        let contents = cell.as_ref().map_or(Vec::new(), |cell| cell.contents.clone());
        let agent = path.graph.add(Kind::Agent(Agent { symbol, cell, lineage: Vec::new() }), arity);
        for (port, val) in contents.into_iter().enumerate() {
            let is_input = modes.get(port).is_none_or(|&mode| mode == Mode::Input);
            path.graph.attach(
                if is_input { Kind::Value(val) } else { Kind::Waiter(val) },
                End::auxiliary(agent, port),
            );
        }
        agent
    }

    /// The body of an entry: rules that do not loop are applied here, to spare a call and its results.
    fn enter(&mut self, path: Path, agent: usize) -> Block {
        let symbol = self.symbol;
        let mut cases = self.likely(symbol);
        cases.truncate(TESTED_IN_TURN);
        cases.retain(|(_, rule)| {
            rule.plans.iter().flat_map(|plan| &plan.net.nodes).all(|node| node.symbol != symbol)
        });
        if !self.signature(symbol).modes.contains(&Mode::Output) {
            cases.clear();
        }
        self.speculate(Path { effort: Effort::None, ..path }, agent, &cases, &mut |fuser, mut path| {
            let tail = fuser.call(&mut path, agent);
            match tail {
                Some(exit) => path.end(exit),
                None => fuser.reduce(path),
            }
        })
    }

    /// The body of an agent's function, and the partners that it covers.
    fn dispatch(&mut self, mut path: Path, agent: usize, args: &[Val]) -> (Block, Vec<Symbol>) {
        let symbol = self.symbol;
        let mut cases = match self.callee {
            Callee::Pair(_, partner) => {
                self.rule(symbol, partner).map(|rule| (partner, rule)).into_iter().collect()
            }
            _ => self.likely(symbol),
        };
        // An integer has no tag to look up in a table.
        if let Some(position) =
            cases.iter().position(|(partner, _)| *partner == Symbol::INT).filter(|&at| at >= TESTED_IN_TURN)
        {
            cases[TESTED_IN_TURN - 1..=position].rotate_right(1);
        }
        for (port, mode) in self.signature(symbol).modes.iter().enumerate() {
            let is_int =
                |(_, rule): &(Symbol, Arc<Planned>)| rule.rule.side(rule.side_of(symbol)).slots[port].is_int;
            if *mode == Mode::Input && !cases.is_empty() && cases.iter().all(is_int) {
                self.integers.push(Var(port as u32 + 1));
                path.integers.push(args[port + 1]);
            }
        }
        let (mut size, mut partners, mut arms) = (0, Vec::new(), Vec::new());
        for (partner, rule) in cases {
            let Some((mut tests, case)) = self.assume(&path, agent, partner, &rule) else { continue };
            let block = if size > FUNCTION_SIZE {
                tests.truncate(1);
                Block::of(Exit::Jump(Callee::Pair(symbol, partner), args.to_vec()))
            } else {
                self.apply(case, agent, &rule)
            };
            size += block.size();
            partners.push(partner);
            arms.push((partner, tests, block));
        }
        let branch = |tests: Vec<Cond>, block: Block, otherwise: Block| {
            if tests.is_empty() {
                block
            } else {
                Block::of(Exit::If(Cond::All(tests), Box::new([block, otherwise])))
            }
        };
        let tabled = arms.split_off(
            if arms.len() > TESTED_IN_TURN + 2 && !partners[TESTED_IN_TURN..].contains(&Symbol::INT) {
                TESTED_IN_TURN
            } else {
                arms.len()
            },
        );
        let mut body = Block::of(Exit::Miss);
        if !tabled.is_empty() {
            let case = |(partner, tests, block): (Symbol, Vec<Cond>, Block)| {
                (partner, branch(tests[1..].to_vec(), block, Block::of(Exit::Miss)))
            };
            body = Block::of(Exit::Switch(args[0], tabled.into_iter().map(case).collect()));
        }
        for (_, tests, block) in arms.into_iter().rev() {
            body = branch(tests, block, body);
        }
        (body, partners)
    }

    /// Compiles all that is left of a path.
    fn reduce(&mut self, mut path: Path) -> Block {
        loop {
            if let Some((agent, rule)) = self.visible_pair(&path) {
                return self.inline(path, agent, &rule);
            }
            let action = self.next_action(&path);
            if let Some((agent, cases)) = self.guess(&path, action) {
                return self.speculate(path, agent, &cases, &mut |fuser, path| {
                    fuser.reduce(Path { effort: Effort::None, ..path })
                });
            }
            if let Some(exit) = self.perform(&mut path, action) {
                return path.end(exit);
            }
        }
    }
}
