//! The types and the signatures of one program.

use std::ops::Range;

use crate::Dice;
use crate::term::Head;

/// An index into [`Universe::types`].
pub type Ty = usize;
pub const INT: Ty = 0;

pub struct Constructor {
    pub head: Head,
    pub fields: Vec<Ty>,
}

pub enum Type {
    Int,
    /// The first constructor does not mention the type itself.
    Data(Vec<Constructor>),
    /// Functions with the signature of this one.
    Function(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    Output,
}

#[derive(Clone, PartialEq)]
pub struct Signature {
    pub ports: Vec<(Ty, Role)>,
    pub principal: Ty,
}

pub struct Function {
    pub name: String,
    pub signature: Signature,
    pub group: Range<usize>,
}

pub struct Universe {
    pub types: Vec<Type>,
    /// The first `digests` of them fold a whole value of each data type into an integer.
    pub functions: Vec<Function>,
    pub digests: usize,
    /// See [`Numbers::risk`](crate::numbers::Numbers::risk).
    pub risk: usize,
    /// The chance, in percent, that two wires of a branch are crossed.
    pub tangles: usize,
}

impl Universe {
    pub fn new(dice: &mut Dice) -> Universe {
        let risk = dice.pick(&[0, 0, 0, 0, 2, 10]);
        let tangles = dice.pick(&[0, 0, 5, 20]);
        let mut universe =
            Universe { types: vec![Type::Int], functions: Vec::new(), digests: 0, risk, tangles };
        for _ in 0..dice.between(1, 3) {
            universe.add_data(dice);
        }
        for principal in 1..universe.types.len() {
            let signature = Signature { ports: vec![(INT, Role::Output), (INT, Role::Input)], principal };
            let name = format!("digest{principal}");
            universe.functions.push(Function { name, signature, group: principal - 1..principal });
        }
        universe.digests = universe.functions.len();
        for _ in 0..dice.between(2, 4) {
            universe.add_group(dice);
        }
        universe
    }

    pub fn constructors(&self, ty: Ty) -> &[Constructor] {
        match &self.types[ty] {
            Type::Data(constructors) => constructors,
            _ => &[],
        }
    }

    /// The type of a list's elements.
    pub fn element(&self, ty: Ty) -> Option<Ty> {
        self.constructors(ty).iter().find(|cell| cell.head == Head::Cons).map(|cell| cell.fields[0])
    }

    pub fn list_of(&self, element: Ty) -> Option<Ty> {
        (0..self.types.len()).find(|&list| self.element(list) == Some(element))
    }

    /// The fields of a tuple type.
    pub fn tuple(&self, ty: Ty) -> Option<&[Ty]> {
        self.constructors(ty).first().filter(|only| only.head == Head::Tuple).map(|only| &only.fields[..])
    }

    /// Whether a function of this principal type can count down: an integer, or a tuple that starts with one.
    pub fn counts(&self, ty: Ty) -> bool {
        ty == INT || self.tuple(ty).is_some_and(|fields| fields.first() == Some(&INT))
    }

    fn add_list(&mut self, element: Ty) {
        if self.list_of(element).is_none() {
            let cell = Constructor { head: Head::Cons, fields: vec![element, self.types.len()] };
            self.types.push(Type::Data(vec![Constructor { head: Head::Nil, fields: Vec::new() }, cell]));
        }
    }

    fn add_tuple(&mut self, fields: Vec<Ty>) {
        self.types.push(Type::Data(vec![Constructor { head: Head::Tuple, fields }]));
    }

    fn add_data(&mut self, dice: &mut Dice) {
        let own = self.types.len();
        let field = |dice: &mut Dice| if dice.percent(65) { INT } else { dice.below(own) };
        let named = |name: &str, fields| Constructor { head: Head::Named(format!("{name}{own}")), fields };
        match dice.below(12) {
            0..=2 => self.add_list(INT),
            3 => self.add_list(own - 1),
            4..=5 => self.types.push(Type::Data(vec![named("Z", Vec::new()), named("S", vec![own])])),
            6 => {
                let width = dice.pick(&[2, 2, 3, 3, 4, 9]);
                self.add_tuple((0..width).map(|_| field(dice)).collect());
            }
            7 => {
                // What `Zip` needs.
                self.add_tuple(vec![INT, INT]);
                self.add_list(own);
                self.add_list(INT);
            }
            _ => {
                let mut constructors = Vec::new();
                // With many, a function needs a jump table, and gets too large for one piece.
                for index in 0..dice.pick(&[2, 2, 3, 3, 4, 4, 8, 11]) {
                    let children = [0, dice.pick(&[1, 2, 2, 4]), dice.below(3), 0][index % 4];
                    let name = format!("{}{index}x", ["Leaf", "Node", "Knot", "Twig"][index % 4]);
                    let mut fields = vec![own; children];
                    fields.extend((0..dice.pick(&[0, 0, 1, 1, 1, 2, 2, 8])).map(|_| field(dice)));
                    dice.shuffle(&mut fields);
                    constructors.push(named(&name, fields));
                }
                self.types.push(Type::Data(constructors));
            }
        }
    }

    fn add_group(&mut self, dice: &mut Dice) {
        let start = self.functions.len();
        if start > self.digests && dice.percent(35) {
            self.types.push(Type::Function(dice.between(self.digests, start - 1)));
        }
        let group = start..start + dice.pick(&[1, 1, 1, 2, 2, 3]);
        // Most types of a group are one favourite, so that values fit many ports.
        let data = self.digests + 1;
        let favourite = dice.between(1, data - 1);
        let choose = |dice: &mut Dice| match dice.below(10) {
            0..=4 => favourite,
            5..=7 => INT,
            _ => dice.below(data),
        };
        let outputs: Vec<Ty> = (0..dice.pick(&[1, 1, 1, 1, 2, 2, 3])).map(|_| choose(dice)).collect();
        for index in group.clone() {
            let mut ports: Vec<(Ty, Role)> = outputs.iter().map(|&ty| (ty, Role::Output)).collect();
            ports
                .extend((0..dice.pick(&[0, 0, 0, 1, 1, 1, 2, 2, 3, 8])).map(|_| (choose(dice), Role::Input)));
            if self.types.len() > data && dice.percent(50) {
                ports.push((dice.between(data, self.types.len() - 1), Role::Input));
            }
            if dice.percent(40) {
                dice.shuffle(&mut ports);
            }
            let signature = Signature { ports, principal: choose(dice) };
            self.functions.push(Function { name: format!("f{index}"), signature, group: group.clone() });
        }
    }
}
