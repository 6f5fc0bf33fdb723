//! Checks a certificate against the rules themselves, one branch at a time. It uses nothing of the search.
//!
//! It runs each branch as a straight program, in the order that the certificate gives. A node must find each of its
//! inputs given and not yet taken, and in the end only the function's outputs may be left. That holds of the first call, and
//! so of each net after it: each pair is a function with data, and has its rule among those that are checked.
//!
//! **Cells.** For each size, add the cells of data that are live to the needs of the calls that are pending. If no
//! branch makes and hands on more than its call needs and takes, and no copy is one of data, no interaction raises that sum.
//! So the cells of each size never exceed those of the input by more than the first call needs.
//!
//! **Pending work.** No call raises the rank, and a call that keeps it is the last work of its branch. So one branch
//! at most is unfinished for each rank, whatever the input.

use reknit_core::primitive::Input;
use reknit_core::primitive::array::Operation;
use reknit_core::{Net, NodeId, Origin, Rule, Side, Symbol, Term};
use reknit_infer::order::{arrange_branch, waits_in_cells};
use rustc_hash::{FxHashMap, FxHashSet};

use super::agents::Agents;
use super::certificate::{APPLIED, Certificate, Claim, ENDLESS, Fate, Id, Kind, Role, Traits};

pub(super) fn holds(agents: &Agents, certificate: &Certificate) -> bool {
    let mut claims = certificate.claims.iter().filter(|&(&id, _)| id != APPLIED).map(|(_, claim)| claim);
    claims.all(|own| {
        own.traits.contains(Traits::BLOCKED) || Checker { agents, certificate, own }.function().is_some()
    })
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

/// Checks one claim. Each method gives none if it does not hold.
#[derive(Clone, Copy)]
struct Checker<'a> {
    agents: &'a Agents<'a>,
    certificate: &'a Certificate,
    own: &'a Claim,
}

impl Checker<'_> {
    fn admits(self, traits: Traits) -> Option<()> {
        require(self.own.traits.contains(traits))
    }

    fn function(self) -> Option<()> {
        let (Checker { agents, own, .. }, book, function) = (self, self.agents.book, self.own.function);
        require(
            agents.is_function(function)
                && !matches!(function, Symbol::DUP | Symbol::ERASER | Symbol::MERGER),
        )?;
        require(own.given.len() == agents.arity(function) + 1 && own.fates.len() == own.given.len())?;
        let mut parameters = own.given.iter().zip(&own.fates);
        require(parameters.all(|(kind, fate)| *kind != Kind::Copied || fate.is_of_no_data()))?;
        if book.symbols.ruleless(function).is_some() {
            return self.primitive();
        }
        let (mut branches, mut recursive, mut are_last) = (Vec::new(), Vec::new(), true);
        let wildcard = book.written(function, Symbol::ANY).map(|rule| rule.span);
        for (partner, rule) in agents.rules_of(function) {
            if agents.is_function(partner) {
                require(book.written(function, partner).is_none())?;
            } else if rule.origin != Origin::Wildcard || wildcard != Some(rule.span) {
                for (index, written) in rule.branches.iter().enumerate() {
                    let net = written.substituted();
                    let mut run = Run::new(self, &rule, &net);
                    run.branch(partner, own.readings.get(&(partner, index))?)?;
                    are_last &= run.ends_with_recursion();
                    recursive.extend(run.recursive.iter().map(|&node| net.nodes[node as usize].symbol));
                    branches.push((rule.clone(), net));
                }
            }
        }
        let nets = branches.iter().map(|(rule, net)| (&**rule, net));
        let is_loop =
            are_last || (recursive == [function] && waits_in_cells(book, &agents.flow, function, nets));
        if is_loop { Some(()) } else { self.admits(Traits::STACK) }
    }

    /// Only those that reach one place of an array are in place.
    fn primitive(self) -> Option<()> {
        let (book, function) = (self.agents.book, self.own.function);
        let (operation, primitive) = (self.agents.operation(function)?, book.symbols.primitive(function)?);
        let allowed = |input: &Input| match (input, operation) {
            (Input::Index, _) => Fate::all(),
            (Input::Any, _) => Fate::SHELVED,
            (_, Operation::At) => Fate::READ,
            _ => Fate::empty(),
        };
        let mut inputs = primitive.inputs.iter().zip(&self.own.fates[primitive.outputs..]);
        require(
            book.partners(function).is_empty() && inputs.all(|(input, &fate)| allowed(input).contains(fate)),
        )?;
        require(self.own.given.iter().all(|kind| !matches!(kind, Kind::Value(..))))?;
        let reads = matches!(operation, Operation::Get | Operation::At | Operation::Length);
        if reads { Some(()) } else { self.admits(Traits::CHANGES) }
    }
}

/// A connection is named by one of the terms that stand for it.
type Connection = Term;

/// What has taken a term, and what becomes of it there.
#[derive(Clone, Copy)]
struct Taker {
    node: NodeId,
    fate: Fate,
}

/// One branch as it runs.
struct Run<'a> {
    checker: Checker<'a>,
    rule: &'a Rule,
    net: &'a Net,
    is_number: Vec<bool>,
    /// One side of each link, with the other.
    aliases: FxHashMap<Term, Connection>,
    /// The terms that are given and not yet taken, each with the node that gave it.
    given: FxHashMap<Connection, (Kind, Option<NodeId>)>,
    takers: FxHashMap<Connection, Taker>,
    /// By node, those whose terms it has taken.
    sources: Vec<Vec<NodeId>>,
    roles: Vec<Option<Role>>,
    /// Each `Dup` with its input, and whether that is an unknown term that no other `Dup` gave.
    copies: Vec<(NodeId, Connection, bool)>,
    /// The elements that primitives give.
    elements: Vec<(Operation, Term)>,
    /// By size, the cells that are built in or handed on.
    spent: FxHashMap<usize, u128>,
    recursive: Vec<NodeId>,
}

impl<'a> Run<'a> {
    fn new(checker: Checker<'a>, rule: &'a Rule, net: &'a Net) -> Run<'a> {
        let (aliases, given, takers, copies, elements, spent, recursive) = Default::default();
        let (sources, roles) = (vec![Vec::new(); net.nodes.len()], vec![None; net.nodes.len()]);
        let is_number = rule.slots().map(|slot| slot.is_number()).collect();
        let mut run = Run {
            checker,
            rule,
            net,
            is_number,
            aliases,
            given,
            takers,
            sources,
            roles,
            copies,
            elements,
            spent,
            recursive,
        };
        let sides = |&(a, b): &(Term, Term)| if run.is_number(a) { (b, a) } else { (a, b) };
        run.aliases = net.links.iter().map(sides).collect();
        run
    }

    fn is_number(&self, term: Term) -> bool {
        match term {
            Term::Slot(slot) => self.is_number[slot as usize],
            term => !matches!(term, Term::Node(_) | Term::Wire(_)),
        }
    }

    fn connection(&self, term: Term) -> Connection {
        self.aliases.get(&term).copied().unwrap_or(term)
    }

    fn give(&mut self, term: Term, kind: Kind, node: Option<NodeId>) -> Option<()> {
        let connection = self.connection(term);
        let is_new = !self.is_number(connection) && !self.takers.contains_key(&connection);
        require(is_new && self.given.insert(connection, (kind, node)).is_none())
    }

    fn take(&mut self, term: Term, node: NodeId, fate: Fate) -> Option<Kind> {
        let connection = self.connection(term);
        if self.is_number(connection) {
            return Some(Kind::Leaf);
        }
        let (kind, source) = self.given.remove(&connection)?;
        self.sources[node as usize].extend(source);
        self.takers.insert(connection, Taker { node, fate });
        Some(kind)
    }

    fn fate(&self, term: Term) -> Fate {
        let connection = self.connection(term);
        let found = self.takers.get(&connection).map_or(Fate::empty(), |taker| taker.fate);
        if self.is_number(connection) { Fate::all() } else { found }
    }

    fn spend(&mut self, size: usize, count: u64) {
        *self.spent.entry(size).or_default() += if count == ENDLESS { 2 << u64::BITS } else { count.into() };
    }

    fn branch(&mut self, partner: Symbol, reading: &[(NodeId, Role, Id)]) -> Option<()> {
        let Checker { agents, own, .. } = self.checker;
        let side = if self.rule.sides[0].symbol == own.function { Side::Left } else { Side::Right };
        let (mut outputs, mut parameters) = (Vec::new(), Vec::new());
        for slot in 0..self.is_number.len() {
            let ((at, port), term) = (self.rule.locate(slot), Term::Slot(slot as u32));
            let parameter =
                if at == side { Some(port) } else { (partner == Symbol::ANY).then_some(own.given.len() - 1) };
            parameters.extend(parameter.map(|parameter| (term, own.fates[parameter])));
            if at == side && agents.is_output(own.function, port) && !self.is_number[slot] {
                outputs.push(self.connection(term));
            } else if !self.is_number[slot] {
                let kind = parameter
                    .map(|parameter| &own.given[parameter])
                    .filter(|kind| matches!(kind, Kind::Value(..)));
                self.give(term, kind.cloned().unwrap_or(Kind::Any), None)?;
            }
        }
        for &(node, role, callee) in reading.iter().filter(|step| step.1 != Role::Arguments) {
            require(self.roles.get_mut(node as usize)?.replace(role).is_none())?;
            self.node(node, role, callee)?;
        }
        for &output in &outputs {
            let kind = if self.is_number(output) { Kind::Leaf } else { self.given.remove(&output)?.0 };
            self.escape(kind)?;
        }
        require(self.given.is_empty() && self.roles.iter().all(Option::is_some))?;

        self.copies_and_elements()?;
        require(parameters.into_iter().all(|(term, claimed)| self.fate(term).contains(claimed)))?;
        let size = if partner.is_agent() { agents.arity(partner) } else { 0 };
        require(size == 0 || own.fates.last()?.is_empty())?;
        let taken = if agents.is_value(partner) { 0 } else { size };
        require(taken == 0 || own.traits.contains(Traits::CHANGES))?;
        require(self.spent.iter().filter(|(size, _)| **size > 0).all(|(&size, &count)| {
            own.need(size) == ENDLESS || count <= u128::from(own.need(size)) + u128::from(size == taken)
        }))
    }

    fn node(&mut self, node: NodeId, role: Role, callee: Id) -> Option<()> {
        let (agents, book, net) = (self.checker.agents, self.checker.agents.book, self.net);
        let (symbol, ports, principal) = (net.nodes[node as usize].symbol, net.ports(node), Term::Node(node));
        let is_built_in = |own: Symbol| symbol == own && book.partners(symbol).is_empty();
        match role {
            Role::Data => {
                require(!agents.is_function(symbol) && !agents.is_value(symbol))?;
                require(
                    [Symbol::PAIR, Symbol::ANY].iter().all(|&other| book.written(symbol, other).is_none()),
                )?;
                ports.iter().try_for_each(|&port| self.store(port, node))?;
                self.spend(ports.len(), 1);
                self.give(principal, if ports.is_empty() { Kind::Leaf } else { Kind::Any }, Some(node))
            }
            Role::Value => {
                require(agents.is_value(symbol) && agents.function_in(symbol).is_some())?;
                let held = ports.iter().map(|&port| match self.take(port, node, Fate::empty())? {
                    kind if kind.may_be_held() => Some(kind),
                    kind => self.escape(kind).map(|()| Kind::Any),
                });
                let kind = Kind::Value(symbol, held.collect::<Option<_>>()?);
                self.give(principal, kind, Some(node))
            }
            Role::Drop => {
                require(is_built_in(Symbol::ERASER)).and(self.take(principal, node, !Fate::LEAF)).map(drop)
            }
            Role::Copy => {
                let kind = self.take(principal, node, Fate::empty()).filter(|_| is_built_in(Symbol::DUP))?;
                let is_copy = |&source: &NodeId| self.roles[source as usize] == Some(Role::Copy);
                let is_first = kind == Kind::Any && !self.sources[node as usize].iter().any(is_copy);
                self.copies.push((node, self.connection(principal), is_first));
                ports.iter().try_for_each(|&port| self.give(port, kind.copied(), Some(node)))
            }
            Role::Unpack => {
                require(agents.is_tuple(symbol)).and(self.checker.admits(Traits::CHANGES))?;
                self.store(principal, node)?;
                ports.iter().try_for_each(|&port| self.give(port, Kind::Any, Some(node)))
            }
            Role::Call => self.call(node, symbol, callee, Vec::new(), &[ports, &[principal]].concat()),
            Role::Apply => require(symbol == Symbol::PAIR).and_then(|()| self.apply(node, callee)),
            Role::Arguments => None,
        }
    }

    /// Takes a term that is not followed further.
    fn store(&mut self, term: Term, node: NodeId) -> Option<()> {
        let kind = self.take(term, node, Fate::empty())?;
        self.escape(kind)
    }

    /// A function value that becomes unknown is data, and an unknown application must cover it.
    fn escape(&mut self, kind: Kind) -> Option<()> {
        let Kind::Value(symbol, held) = kind.copied() else { return Some(()) };
        let Checker { agents, certificate, .. } = self.checker;
        kind.values().into_iter().for_each(|value| self.spend(agents.arity(value), 1));
        let (callee, applied) =
            (certificate.claims.get(certificate.escaped.get(&kind)?)?, certificate.claims.get(&APPLIED)?);
        require(Some(callee.function) == agents.function_in(symbol) && callee.rank <= applied.rank)?;
        require(applied.traits.contains(callee.traits))?;
        require(callee.needs.iter().all(|(&size, &need)| need <= applied.need(size)))?;
        require(callee.given.len() == held.len() + 2 || self.checker.own.traits.contains(Traits::WIDE))?;
        let arguments = held.into_iter().chain(std::iter::repeat(Kind::Any));
        arguments.zip(&callee.given[1..]).try_for_each(|(kind, expected)| self.pass(kind, expected))
    }

    fn pass(&mut self, kind: Kind, expected: &Kind) -> Option<()> {
        match kind == *expected {
            true => Some(()),
            false => require(*expected == Kind::Any && kind != Kind::Copied).and_then(|()| self.escape(kind)),
        }
    }

    fn charge(&mut self, node: NodeId, callee: &Claim) -> Option<()> {
        let own = self.checker.own;
        callee.needs.iter().for_each(|(&size, &need)| self.spend(size, need));
        self.recursive.extend((callee.rank == own.rank).then_some(node));
        require(callee.rank <= own.rank).and(self.checker.admits(callee.traits))
    }

    /// `terms` are the parameters, but for those that a closure has `held` behind the first.
    fn call(
        &mut self,
        node: NodeId,
        function: Symbol,
        callee: Id,
        held: Vec<Kind>,
        terms: &[Term],
    ) -> Option<()> {
        let Checker { agents, certificate, .. } = self.checker;
        let claim = certificate
            .claims
            .get(&callee)
            .filter(|claim| callee != APPLIED && claim.function == function)?;
        let (count, arity) = (held.len(), agents.arity(function));
        require(terms.len() + count == arity + 1 && claim.given.len() == arity + 1)?;
        held.into_iter().zip(&claim.given[1..]).try_for_each(|(kind, expected)| self.pass(kind, expected))?;
        let parameters = [0].into_iter().chain(1 + count..).zip(terms.iter().copied());
        let (outputs, inputs): (Vec<_>, Vec<_>) = parameters
            .partition(|&(parameter, _)| parameter < arity && agents.is_output(function, parameter));
        for (parameter, term) in inputs {
            let only_reads = parameter == arity && agents.drops_array(self.net, node);
            let kind =
                self.take(term, node, if only_reads { Fate::READ } else { *claim.fates.get(parameter)? })?;
            self.pass(kind, &claim.given[parameter])?;
        }
        outputs.into_iter().try_for_each(|(_, term)| self.give(term, Kind::Any, Some(node)))?;
        self.elements.extend(agents.operation(function).map(|operation| (operation, terms[0])));
        self.charge(node, claim)
    }

    fn apply(&mut self, node: NodeId, callee: Id) -> Option<()> {
        let (Checker { agents, certificate, .. }, net) = (self.checker, self.net);
        let mut terms = net.ports(node).to_vec();
        if let Term::Node(tuple) = terms[0]
            && agents.is_tuple(net.nodes[tuple as usize].symbol)
            && net.ports(tuple).len() > 1
        {
            require(self.roles[tuple as usize].replace(Role::Arguments).is_none())?;
            terms.splice(..1, net.ports(tuple).iter().copied());
        }
        if let Kind::Value(symbol, held) = self.take(Term::Node(node), node, Fate::APPLIED)? {
            return self.call(node, agents.function_in(symbol)?, callee, held, &terms);
        }
        terms[1..].iter().try_for_each(|&term| self.store(term, node))?;
        self.give(terms[0], Kind::Any, Some(node))?;
        self.checker.admits(if terms.len() == 2 {
            Traits::UNKNOWN | Traits::UNARY
        } else {
            Traits::UNKNOWN
        })?;
        // With two arguments, it may be a function of one whose result takes the other.
        (0..=usize::from(terms.len() == 3))
            .try_for_each(|_| self.charge(node, certificate.claims.get(&APPLIED)?))
    }

    /// The nodes on whose terms this one depends.
    fn before(&self, node: NodeId) -> FxHashSet<NodeId> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![node]);
        while let Some(node) = pending.pop() {
            pending.extend(self.sources[node as usize].iter().filter(|&&source| seen.insert(source)));
        }
        seen
    }

    fn copies_and_elements(&mut self) -> Option<()> {
        for (node, input, is_first) in std::mem::take(&mut self.copies).into_iter().rev() {
            let fate = self.fate(self.net.ports(node)[0]).and(self.fate(self.net.ports(node)[1]));
            self.takers.entry(input).and_modify(|taker| taker.fate = fate);
            if is_first && !fate.contains(Fate::LEAF) && self.loan(node).is_none() {
                require(fate.is_of_no_data()).and(self.checker.admits(Traits::UNKNOWN))?;
            }
        }
        self.elements.iter().try_for_each(|&(operation, element)| {
            let fate = self.fate(element);
            self.checker.admits(match operation {
                Operation::Get | Operation::At if fate.contains(Fate::LEAF) => Traits::empty(),
                Operation::Get | Operation::At if fate.contains(Fate::SHELVED) => Traits::SHELVES,
                Operation::Get | Operation::At => Traits::SHARES,
                Operation::Replace if !fate.contains(Fate::SHELVED) => Traits::TAKES_OUT,
                _ => Traits::empty(),
            })
        })
    }

    /// All copies but one are only read, and what takes that one depends on all that read.
    fn loan(&self, copy: NodeId) -> Option<()> {
        let (mut pending, mut readers, mut owner) = (self.net.ports(copy).to_vec(), Vec::new(), None);
        while let Some(term) = pending.pop() {
            let Taker { node, fate } = *self.takers.get(&self.connection(term))?;
            match self.roles[node as usize]? {
                Role::Copy => pending.extend(self.net.ports(node)),
                Role::Drop => {}
                _ if fate.contains(Fate::READ) => readers.push(node),
                _ => require(owner.replace(node).is_none())?,
            }
        }
        let before = owner.map(|owner| self.before(owner));
        require(before.is_none_or(|before| readers.iter().all(|reader| before.contains(reader))))?;
        let is_local =
            readers.iter().all(|&reader| self.checker.agents.handing_back(self.net, reader).is_some());
        if is_local { Some(()) } else { self.checker.admits(Traits::LENDS) }
    }

    /// Whether no work comes after a call that keeps the rank.
    fn ends_with_recursion(&self) -> bool {
        let (agents, [call]) = (self.checker.agents, &self.recursive[..]) else {
            return self.recursive.is_empty();
        };
        let order = arrange_branch(&mut self.net.clone(), self.rule, agents.book, &agents.flow);
        let (before, own) = (self.before(*call), order[*call as usize].rank);
        let mut waiting = FxHashSet::from_iter([*call]);
        let mut takers = vec![Vec::new(); self.roles.len()];
        (0..)
            .zip(&self.sources)
            .for_each(|(node, from)| from.iter().for_each(|&from| takers[from as usize].push(node)));
        let mut pending = vec![*call];
        while let Some(node) = pending.pop() {
            pending.extend(takers[node as usize].iter().filter(|&&taker: &&NodeId| waiting.insert(taker)));
        }
        let is_over = |node: NodeId, role: Role| {
            let rank = order[node as usize].rank;
            !waiting.contains(&node)
                && (before.contains(&node) || rank < own || (rank == own && role == Role::Drop))
        };
        let mut others = (0..).zip(&self.roles).filter_map(|(node, &role)| Some((node, role?)));
        self.roles[*call as usize] == Some(Role::Call)
            && others.all(|(node, role)| node == *call || !role.is_work() || is_over(node, role))
    }
}

#[cfg(test)]
mod tests {
    use super::super::credits::solve;
    use super::super::ledger::Ledger;
    use super::*;

    /// Every claim but that of unknown applications is as weak as its rules force it to be.
    #[test]
    fn a_certificate_that_claims_more_in_any_way_is_refused() {
        let text = "use array;
            f(r, a, u) >< (int n) => r ~ [@g(%h, n), %k(n), @u(@walk(@array.set(0, x, b)))], x, b << array.get(1, a);
            g(r, dup v) >< (int n) => r ~ @v(@v(n));
            h(r) >< x => r ~ Some(x);
            k(r, int a, b) >< x => r ~ Two(b, x);
            walk(r) >< Two(a, b) => r ~ Two(@walk(a), @walk(b));";
        let book = crate::compile(text).unwrap().final_book();
        let f = book.symbols.find("f", 3).unwrap();
        let ledger = Ledger::new(&book, &[f]);
        let sound = solve(&ledger, &[ledger.root(f)]).certificate;
        assert!(holds(&ledger.agents, &sound));
        let mut tried = 0;
        for (&id, claim) in &sound.claims {
            let mut refused = |what: &str, change: &dyn Fn(&mut Claim)| {
                let mut wrong = sound.clone();
                change(wrong.claims.get_mut(&id).unwrap());
                assert!(!holds(&ledger.agents, &wrong), "{what} of {}", book.symbols.name(claim.function));
                tried += 1;
            };
            for &size in claim.needs.keys() {
                refused("a need", &|claim| _ = claim.needs.entry(size).and_modify(|need| *need -= 1));
            }
            claim.traits.iter().for_each(|own| refused("a trait", &|claim| claim.traits -= own));
            for (parameter, _) in claim.fates.iter().enumerate().filter(|(_, fate)| !fate.is_all()) {
                refused("a fate", &|claim| claim.fates[parameter] = Fate::all());
            }
            if id != ledger.root(f) && id != APPLIED {
                refused("the rank", &|claim| claim.rank = usize::MAX);
            }
            if claim.readings.values().any(|reading| reading.len() > 1) {
                refused("the order", &|claim| {
                    claim.readings.values_mut().for_each(|reading| reading.reverse())
                });
            }
        }
        assert!(tried > 30, "{tried}");
    }
}
