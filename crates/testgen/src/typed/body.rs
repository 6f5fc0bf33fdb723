//! Well-typed nets, in which every value is used exactly once.

use super::types::{Constructor, INT, Role, Signature, Ty, Type, Universe};
use crate::Dice;
use crate::numbers::Numbers;
use crate::term::{Equations, Head, Term};

pub struct Body<'a> {
    universe: &'a Universe,
    /// Decides which agents there are.
    shape: Dice,
    /// Decides numbers, and which of two values of one type goes where.
    detail: Dice,
    /// The functions numbered below this may be called freely.
    callable: usize,
    /// Values not yet used.
    pub pool: Vec<(Term, Ty)>,
    pub numbers: Numbers,
    pub net: Equations,
    /// The chance, in thousandths, that a part of an input is left open or is of the wrong type.
    pub flaws: usize,
    /// The names that stand for what a later net will supply.
    pub promised: Vec<(Term, Ty)>,
}

impl<'a> Body<'a> {
    pub fn new(universe: &'a Universe, shape: Dice, detail: Dice, callable: usize) -> Body<'a> {
        let numbers = Numbers { variables: Vec::new(), risk: universe.risk };
        let (pool, promised, net) = (Vec::new(), Vec::new(), Equations::default());
        Body { universe, shape, detail, callable, pool, numbers, net, flaws: 0, promised }
    }

    pub fn promise(&mut self, ty: Ty) -> Term {
        let name = self.net.fresh();
        self.promised.push((name.clone(), ty));
        name
    }

    fn has(&self, ty: Ty) -> bool {
        self.pool.iter().any(|value| value.1 == ty)
    }

    /// A value from the pool, or now and then a copy of one.
    pub fn take(&mut self, ty: Ty) -> Option<Term> {
        let fitting = (0..self.pool.len()).filter(|&index| self.pool[index].1 == ty);
        let index = self.detail.pick_from(fitting)?;
        let value = self.pool.remove(index).0;
        let is_function = matches!(self.universe.types[ty], Type::Function(_));
        if !self.shape.percent(if is_function { 70 } else { 8 }) {
            return Some(value);
        }
        let [kept, used] = [self.net.fresh(), self.net.fresh()];
        self.net.link(Term::agent("Dup", vec![kept.clone(), used.clone()]), value);
        self.pool.push((kept, ty));
        Some(used)
    }

    /// A term of this type, made from the pool where that is possible.
    pub fn value(&mut self, ty: Ty, depth: usize) -> Term {
        if (depth == 0 || self.shape.percent(55))
            && let Some(value) = self.take(ty)
        {
            return value;
        }
        if depth > 0
            && self.shape.percent(25)
            && let Some(result) = self.computed(ty, depth - 1)
        {
            return result;
        }
        match &self.universe.types[ty] {
            Type::Int => Term::Atom(self.numbers.expression(&mut self.detail, 2)),
            Type::Function(model) => self.function_value(*model),
            Type::Data(constructors) => {
                let grows = depth > 0 && (self.has(ty) || self.shape.percent(40));
                let choice = if grows { self.shape.below(constructors.len() - 1) + 1 } else { 0 };
                let Constructor { head, fields } = &constructors[choice.min(constructors.len() - 1)];
                let fields = fields.iter().map(|&field| self.value(field, depth.saturating_sub(1)));
                Term::Node(head.clone(), fields.collect())
            }
        }
    }

    /// A closed term, large enough to give real work.
    pub fn input(&mut self, ty: Ty) -> Term {
        let size = self.shape.pick(&[3, 10, 25, 40, 60]);
        self.literal(ty, size)
    }

    fn literal(&mut self, ty: Ty, size: usize) -> Term {
        if self.flaws > 0 && self.detail.below(1000) < self.flaws {
            return match self.detail.percent(90) {
                true => self.promise(ty),
                false => Term::Atom(self.detail.pick(&["Stray", "Eraser", "3", "Stray2(1, [])"]).into()),
            };
        }
        let constructors = match &self.universe.types[ty] {
            Type::Int if size > 2 => return Term::Atom(self.shape.pick(&[7, 9, 11, size]).to_string()),
            Type::Int => return Term::Atom(self.numbers.expression(&mut self.detail, 0)),
            Type::Function(model) => return self.function_value(*model),
            Type::Data(constructors) => constructors,
        };
        let fitting = constructors.iter().filter(|choice| choice.fields.contains(&ty) == (size > 0));
        let Constructor { head, fields } = self.shape.pick_from(fitting).unwrap_or(&constructors[0]);
        let children = fields.iter().filter(|&&field| field == ty).count();
        let field = |&field: &Ty| match field == ty {
            true => self.literal(ty, (size - 1) / children),
            false => self.literal(field, if children == 0 { size / 2 } else { size % 3 }),
        };
        Term::Node(head.clone(), fields.iter().map(field).collect())
    }

    /// `%f`, or the same written out, which makes `Dup` copy an agent with open wires.
    fn function_value(&mut self, model: usize) -> Term {
        let functions = &self.universe.functions;
        let alike = functions[..=model].iter().filter(|other| other.signature == functions[model].signature);
        let function = self.shape.pick_from(alike).unwrap_or(&functions[model]);
        if self.shape.percent(75) {
            return Term::Atom(format!("%{}", function.name));
        }
        let ports: Vec<Term> = function.signature.ports.iter().map(|_| self.net.fresh()).collect();
        Term::Node(Head::Tuple, vec![packed(ports.clone()), Term::agent(&function.name, ports)])
    }

    /// The subject of a call that counts down.
    pub fn counter(&mut self, ty: Ty, count: &str) -> Term {
        let count = Term::Atom(count.into());
        let Some(fields) = self.universe.tuple(ty) else { return count };
        let rest = fields[1..].iter().map(|&field| self.value(field, 1));
        Term::Node(Head::Tuple, std::iter::once(count).chain(rest).collect())
    }

    /// Calls a function; its results go to the pool.
    pub fn call(&mut self, function: usize, subject: Term, depth: usize) {
        let inputs = self.inputs(&self.universe.functions[function].signature, depth);
        self.call_with(function, inputs, subject);
    }

    /// `inputs` has none for each output.
    pub fn call_with(&mut self, function: usize, inputs: Vec<Option<Term>>, subject: Term) {
        let function = &self.universe.functions[function];
        let ports = self.with_results(&function.signature, inputs);
        self.net.link(Term::agent(&function.name, ports), subject);
    }

    fn inputs(&mut self, signature: &Signature, depth: usize) -> Vec<Option<Term>> {
        signature
            .ports
            .iter()
            .map(|&(ty, role)| (role == Role::Input).then(|| self.value(ty, depth)))
            .collect()
    }

    fn with_results(&mut self, signature: &Signature, inputs: Vec<Option<Term>>) -> Vec<Term> {
        let port = |(input, &(ty, _)): (Option<Term>, &(Ty, Role))| {
            input.unwrap_or_else(|| {
                let result = self.net.fresh();
                self.pool.push((result.clone(), ty));
                result
            })
        };
        inputs.into_iter().zip(&signature.ports).map(port).collect()
    }

    /// `name(result, operand) ~ subject`.
    fn binary(&mut self, name: &str, operand: Term, subject: Term) -> Term {
        let result = self.net.fresh();
        self.net.link(Term::agent(name, vec![result.clone(), operand]), subject);
        result
    }

    /// The result of some call or built-in agent, if one gives this type.
    fn computed(&mut self, ty: Ty, depth: usize) -> Option<Term> {
        let universe = self.universe;
        if self.shape.percent(45)
            && let Some(result) = self.builtin(ty, depth)
        {
            return Some(result);
        }
        let gives =
            |&function: &usize| universe.functions[function].signature.ports.contains(&(ty, Role::Output));
        let function = self.shape.pick_from((universe.digests..self.callable).filter(gives))?;
        let subject = self.value(universe.functions[function].signature.principal, depth);
        self.call(function, subject, depth);
        self.take(ty)
    }

    fn builtin(&mut self, ty: Ty, depth: usize) -> Option<Term> {
        let universe = self.universe;
        if ty == INT {
            let name = self.shape.pick(&["Add", "Add", "Sub", "Mul", "Div", "Mod"]);
            let operand = self.value(INT, depth);
            let subject = match name {
                "Add" | "Sub" => self.value(INT, depth),
                _ => Term::Atom(self.detail.pick(&["1", "2", "3", "(-1)"]).into()),
            };
            return Some(self.binary(name, operand, subject));
        }
        let element = universe.element(ty)?;
        if let Some(&[first, second]) = universe.tuple(element)
            && let (Some(firsts), Some(seconds)) = (universe.list_of(first), universe.list_of(second))
        {
            let (firsts, seconds) = (self.value(firsts, depth), self.value(seconds, depth));
            return Some(self.binary("Zip", firsts, seconds));
        }
        let mappings = (0..self.callable).filter_map(|function| {
            let Signature { ports, principal } = &universe.functions[function].signature;
            Some((function, universe.list_of(*principal)?)).filter(|_| ports[..] == [(element, Role::Output)])
        });
        let (name, operand, subject) = match self.shape.pick_from(mappings) {
            Some((function, list)) => ("Map", self.function_value(function), list),
            None => ("Append", self.value(ty, depth), ty),
        };
        let subject = self.value(subject, depth);
        Some(self.binary(name, operand, subject))
    }

    /// Applies the functions in the pool and takes its tuples apart, each perhaps.
    fn open_values(&mut self) {
        let universe = self.universe;
        for (value, ty) in std::mem::take(&mut self.pool) {
            match universe.tuple(ty) {
                Some(fields) if self.shape.percent(40) => {
                    let names: Vec<Term> = fields.iter().map(|_| self.net.fresh()).collect();
                    self.pool.extend(names.iter().cloned().zip(fields.iter().copied()));
                    self.net.link(Term::Node(Head::Tuple, names), value);
                }
                _ => self.pool.push((value, ty)),
            }
        }
        for (ty, kind) in universe.types.iter().enumerate() {
            if let Type::Function(model) = kind
                && let Some(function) = self.take(ty)
            {
                let signature = &universe.functions[*model].signature;
                let (subject, inputs) = (self.value(signature.principal, 0), self.inputs(signature, 0));
                let ports = packed(self.with_results(signature, inputs));
                self.net.link(function, Term::Node(Head::Tuple, vec![ports, subject]));
            }
        }
    }

    /// Gives each output a value, and uses up the pool.
    pub fn finish(&mut self, outputs: Vec<(Term, Ty)>) {
        self.open_values();
        let depth = self.shape.pick(&[0, 1, 1, 1, 2]);
        let mut values: Vec<Term> = outputs.iter().map(|&(_, ty)| self.value(ty, depth)).collect();
        // What is erased cannot show in the answer, so most of what is left joins an output.
        while let Some((spare, spare_ty)) = self.pool.pop() {
            let index = self.shape.below(outputs.len());
            let value = values.remove(index);
            values.insert(index, self.absorb(value, outputs[index].1, spare, spare_ty));
        }
        for ((output, _), value) in outputs.into_iter().zip(values) {
            self.net.link(output, value);
        }
    }

    fn absorb(&mut self, value: Term, ty: Ty, spare: Term, spare_ty: Ty) -> Term {
        let universe = self.universe;
        let holder = |wanted: Ty| {
            universe.constructors(ty).iter().find_map(|constructor| {
                let own = constructor.fields.iter().position(|&field| field == ty)?;
                let mut places = 0..constructor.fields.len();
                Some((constructor, own, places.find(|&at| at != own && constructor.fields[at] == wanted)?))
            })
        };
        let is_data = !universe.constructors(spare_ty).is_empty();
        if self.shape.percent(80) {
            if ty == INT && spare_ty == INT {
                let name = self.shape.pick(&["Add", "Sub"]);
                return self.binary(name, value, spare);
            } else if ty == INT && is_data {
                return self.binary(&format!("digest{spare_ty}"), value, spare);
            } else if ty == spare_ty && universe.element(ty).is_some() {
                return self.binary("Append", value, spare);
            } else if let Some((Constructor { head, fields }, own, other)) = holder(spare_ty) {
                let field = |(at, &field): (usize, &Ty)| match at {
                    _ if at == own => value.clone(),
                    _ if at == other => spare.clone(),
                    _ => self.literal(field, 0),
                };
                return Term::Node(head.clone(), fields.iter().enumerate().map(field).collect());
            } else if is_data && holder(INT).is_some() {
                let digest = self.binary(&format!("digest{spare_ty}"), Term::Atom("0".into()), spare);
                return self.absorb(value, ty, digest, INT);
            }
        }
        self.net.link(Term::agent("Eraser", Vec::new()), spare);
        value
    }
}

/// The ports of a function as its value takes them: one alone, more in a tuple.
fn packed(mut ports: Vec<Term>) -> Term {
    if ports.len() == 1 { ports.remove(0) } else { Term::Node(Head::Tuple, ports) }
}
