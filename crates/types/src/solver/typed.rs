//! A signature as constraints: it makes the values of what it gives, and listens for those of what it takes.

use reknit_core::{Span, Symbol};
use rustc_hash::FxHashMap;

use super::{Cause, Frame, Site, Solver, Task};
use crate::declared::{Form, Shape, TypeId};
use crate::graph::{End, EntryId, Role, Step, far};
use crate::head::{ANY, Head};

/// One port of one instance of a signature.
pub struct Port {
    pub function: Symbol,
    pub number: usize,
    /// None if the function's own rules are being checked. Its variables then stand for anything.
    pub site: Option<u32>,
    /// The first of the wires that hold the values of its variables. The one before it holds the numbers that it takes.
    variables: End,
    span: Span,
    frame: Frame,
    is_trusted: bool,
    taken: FxHashMap<TypeId, End>,
    given: FxHashMap<TypeId, End>,
}

impl Port {
    pub fn takes(&self, shape: &Shape, head: Head) -> bool {
        let has = |head| shape.fields(head).is_some();
        match head {
            Head::Opaque(variable) => self.site.is_none() && shape.variables.contains(&variable),
            Head::Int | Head::MaybeInt | Head::Number => has(Head::Int) || has(Head::Float),
            _ => has(head),
        }
    }

    /// Whether it takes all other values too.
    pub fn is_open(&self, shape: &Shape) -> bool {
        shape.has_any || (self.site.is_some() && !shape.variables.is_empty())
    }

    fn variable(&self, number: u32) -> End {
        self.variables + 2 * number
    }

    fn numbers(&self) -> End {
        self.variables - 2
    }
}

impl Solver<'_, '_> {
    /// Gives the rules of a function all that its signature takes.
    pub fn check_signature(&mut self, function: Symbol) {
        let cause = Cause::Signature(function);
        let ends = self.call_from_outside(function, cause);
        self.connect_signature(function, None, &ends, Solver::outer_frame(cause));
    }

    pub(super) fn apply_signature(&mut self, site: u32, function: Symbol, ends: &[End]) {
        self.connect_signature(function, Some(site), ends, self.sites[site as usize].frame);
    }

    fn connect_signature(&mut self, function: Symbol, site: Option<u32>, ends: &[End], frame: Frame) {
        let Some(signature) = self.program.signature(function) else { return };
        let variables = self.graph.wires(signature.variables.len() as u32 + 1) + 2;
        for (number, (&end, &(wanted, written))) in ends.iter().zip(&signature.ports).enumerate() {
            let is_output = number < signature.outputs;
            let span = match site.map(|site| &self.sites[site as usize]) {
                Some(Site { span, .. }) if is_output => *span,
                Some(Site { ports, .. }) => ports[number].1,
                None => written,
            };
            let (port, is_trusted, taken, given) =
                (self.ports.len(), signature.is_trusted, FxHashMap::default(), FxHashMap::default());
            self.ports.push(Port {
                function,
                number,
                site,
                variables,
                span,
                frame,
                is_trusted,
                taken,
                given,
            });
            if is_output == site.is_some() {
                self.give(port, wanted, end);
            } else {
                self.take(port, wanted, end);
            }
        }
    }

    fn take(&mut self, port: usize, wanted: TypeId, end: End) {
        let Port { span, frame, .. } = self.ports[port];
        self.graph.put_leaf(end, Head::Copier, span);
        self.listen(far(end), Task::Typed { port, wanted }, span, frame);
    }

    /// The set for the fields that must have this type.
    fn taker(&mut self, port: usize, wanted: TypeId) -> End {
        if let Some(&set) = self.ports[port].taken.get(&wanted) {
            return set;
        }
        let (set, Port { span, frame, .. }) = (self.graph.wires(1), &self.ports[port]);
        self.listen(set, Task::Typed { port, wanted }, *span, *frame);
        self.ports[port].taken.insert(wanted, set);
        set
    }

    fn give(&mut self, port: usize, given: TypeId, end: End) {
        let (declared, mut pending) = (&self.program.declared, vec![(given, end)]);
        let Port { span, frame, is_trusted, site, .. } = self.ports[port];
        while let Some((given, end)) = pending.pop().filter(|_| !self.is_exhausted()) {
            let (form, shape) = (declared.get(given).0, declared.shape(given));
            self.outlet(end, None, frame);
            if shape.has_any {
                self.graph.put_leaf(end, ANY, span);
            }
            for &variable in &shape.variables {
                match site {
                    Some(_) => self.graph.flow(self.ports[port].variable(variable), end, Step::Held),
                    None => self.graph.put_leaf(end, Head::Opaque(variable), span),
                }
            }
            match form {
                // A standard function gives a float only if it is given one.
                Form::Number if is_trusted => {
                    self.graph.flow(self.ports[port].numbers(), end, Step::Wire);
                    self.graph.put_leaf(end, Head::MaybeInt, span);
                    continue;
                }
                _ if !is_trusted
                    && shape.fields(Head::Float).is_some()
                    && shape.fields(Head::Int).is_none() =>
                {
                    self.graph.put_leaf(end, Head::MaybeInt, span);
                }
                _ => {}
            }
            for (head, types) in &shape.heads {
                let fields = match head {
                    Head::Function => self.function_fields(port, types[0], true).0.into(),
                    _ => types
                        .iter()
                        .map(|&field| self.given_field(port, field, &mut pending))
                        .collect::<Vec<_>>(),
                };
                let value = self.graph.new_value(*head, fields, span);
                let own = self.graph.value_mut(value);
                own.declared = Some(given);
                if matches!(form, Form::Union | Form::Number | Form::Named(_)) {
                    own.role = Role::Alternative;
                }
                self.graph.put(end, value);
            }
        }
    }

    /// Only types that may be recursive are shared, since a field may come to hold more than its type says.
    fn given_field(&mut self, port: usize, given: TypeId, pending: &mut Vec<(TypeId, End)>) -> End {
        if let Some(&end) = self.ports[port].given.get(&given) {
            return far(end);
        }
        let end = self.graph.wires(1);
        if matches!(self.program.declared.get(given).0, Form::List | Form::Text | Form::Named(_)) {
            self.ports[port].given.insert(given, end);
        }
        pending.push((given, end));
        far(end)
    }

    /// The fields of a function of this type if it `is_given`, or else of the pair that applies one. With them come the
    /// sets of its inputs and of its result.
    fn function_fields(&mut self, port: usize, function: TypeId, is_given: bool) -> ([End; 2], Vec<End>) {
        let (form, parts) = self.program.declared.get(function);
        let (mut ends, mut sets) = (Vec::new(), Vec::new());
        for (number, &part) in parts.iter().enumerate() {
            let gives = (number + 1 == parts.len()) == is_given;
            let mut pending = Vec::new();
            let end = if gives { self.given_field(port, part, &mut pending) } else { self.graph.wires(1) };
            pending.into_iter().for_each(|(part, end)| self.give(port, part, end));
            if !gives {
                let set = self.taker(port, part);
                self.graph.put_leaf(far(end), Head::Copier, self.ports[port].span);
                self.graph.flow(end, set, Step::Wire);
            }
            ends.push(end);
            sets.push(if gives { far(end) } else { end });
        }
        let (result, last) = (ends[ends.len() - 1], ends[ends.len() - 2]);
        let Form::Function(Some(tuple)) = form else { return ([result, last], sets) };
        let (first, Port { span, frame, .. }) = (self.graph.wires(1), &self.ports[port]);
        let fields = [result].into_iter().chain(ends[..ends.len() - 2].iter().copied());
        self.make(first, Head::Agent(tuple), fields, *span, *frame);
        ([far(first), last], sets)
    }

    pub(super) fn hear_typed(&mut self, listener: usize, port: usize, wanted: TypeId, entry: EntryId) {
        let (shape, heard) = (self.program.declared.shape(wanted), self.graph.entry(entry));
        let is_wild = heard.head.is_wild();
        for (head, types) in shape.heads.iter().filter(|own| is_wild || own.0 == heard.head) {
            let sets = if *head == Head::Function {
                let (fields, sets) = self.function_fields(port, types[0], false);
                match sets.last() {
                    Some(&result) if is_wild => self.graph.pass(entry, result, Step::Field),
                    _ => (0..2).for_each(|n| {
                        self.graph.link(fields[n], self.graph.fields(heard.value)[n], [Step::Held; 2])
                    }),
                }
                sets
            } else {
                let sets: Vec<End> = types.iter().map(|&field| self.taker(port, field)).collect();
                for (field, &set) in sets.iter().enumerate() {
                    match is_wild {
                        true => self.graph.pass(entry, set, Step::Field),
                        false => {
                            self.graph.flow(far(self.graph.fields(heard.value)[field]), set, Step::Field)
                        }
                    }
                }
                sets
            };
            self.listeners[listener].opened.extend((heard.head == Head::Unknown).then_some((*head, sets)));
        }
        let own = &self.ports[port];
        if self.program.declared.get(wanted).0 == Form::Number {
            match heard.head {
                Head::Unknown => self.graph.put_leaf(own.numbers(), Head::Number, own.span),
                head if head.is_number() || head == Head::Excuse => {
                    self.graph.pass(entry, own.numbers(), Step::Wire)
                }
                _ => {}
            }
        }
        if own.site.is_some() && (is_wild || heard.head.is_data() && !own.takes(&shape, heard.head)) {
            let sets: Vec<End> = shape.variables.iter().map(|&variable| own.variable(variable)).collect();
            sets.iter().for_each(|&set| self.graph.pass(entry, set, Step::Held));
            self.listeners[listener].passes = sets;
        }
    }
}
