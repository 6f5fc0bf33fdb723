//! The result of following a call: classes of nodes, the ports that can be joined, and the pairs.

use std::rc::Rc;
use std::sync::Arc;

use reknit_core::{Span, Symbol};

use super::allowance::Allowance;
use super::catalogue::Concrete;
use super::flow::Made;
use super::letters::Letters;

pub(super) type ClassId = usize;
pub(super) type PointId = usize;
/// An input of the call, by its auxiliary port. None is the one on the principal port.
pub(super) type Root = Option<usize>;

/// Every integer. It is no node, and has no weight.
pub(super) const INTEGER: ClassId = 0;
/// The agent that the call starts with, and no other node.
pub(super) const ENTRY: ClassId = 1;

#[derive(Clone, Copy)]
pub(super) struct Class {
    pub symbol: Symbol,
    pub arity: usize,
    pub context: usize,
    /// A term of the program that makes such a node, or calls the built-in that does.
    pub origin: Span,
    /// For nodes that are there from the start, their input.
    pub input: Option<Root>,
}

#[derive(Clone, Copy)]
pub(super) enum Point {
    Principal(ClassId),
    Auxiliary(ClassId, usize),
    /// The principal port of any constructor or integer of this input.
    Input(Root),
    /// This port of the call, which is an output.
    Free(usize),
}

/// Two classes that can form a pair with a rule.
pub(super) struct Meeting {
    pub rule: Rc<Concrete>,
    /// By the sides of the rule.
    pub sides: [ClassId; 2],
    /// One of the sides, and never the integer.
    pub actor: ClassId,
    pub made: Made,
}

#[derive(Default)]
pub(super) struct Network {
    pub classes: Vec<Class>,
    pub points: Vec<Point>,
    /// By point, all that a wire can join it to.
    pub neighbours: Vec<Vec<PointId>>,
    pub meetings: Vec<Meeting>,
    /// Whether a greater depth would tell more calls apart.
    pub merges_calls: bool,
    /// Which constructors the classes of the inputs stand for.
    pub letters: Arc<Letters>,
    /// What following the call, and then solving for its weights, draws on.
    pub allowance: Rc<Allowance>,
    principals: Vec<PointId>,
}

impl Network {
    pub fn new(function: Symbol, arity: usize, allowance: Rc<Allowance>) -> Network {
        let mut network = Network { allowance, ..Network::default() };
        for (symbol, arity) in [(Symbol::INT, 0), (function, arity)] {
            network.add_class(Class { symbol, arity, context: 0, origin: Span::NONE, input: None });
        }
        network
    }

    pub fn add_point(&mut self, point: Point) -> PointId {
        self.points.push(point);
        self.neighbours.push(Vec::new());
        self.points.len() - 1
    }

    pub fn add_class(&mut self, class: Class) -> ClassId {
        let id = self.classes.len();
        let principal = self.add_point(Point::Principal(id));
        for port in 0..class.arity {
            self.add_point(Point::Auxiliary(id, port));
        }
        self.principals.push(principal);
        self.classes.push(class);
        id
    }

    pub fn principal(&self, class: ClassId) -> PointId {
        self.principals[class]
    }

    pub fn auxiliary(&self, class: ClassId, port: usize) -> PointId {
        self.principals[class] + 1 + port
    }

    /// Whether an agent or an integer is on this port at all times.
    pub fn is_always_filled(&self, point: PointId) -> bool {
        let is_term = |&far: &PointId| matches!(self.points[far], Point::Principal(_) | Point::Input(_));
        self.neighbours[point].iter().all(is_term)
    }
}
