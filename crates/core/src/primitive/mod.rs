//! Agents that are written in Rust. Each is one entry of a module's table, and that entry is all that the
//! front end, the engines, the compiler and the proofs know of it.
//!
//! A [`Formula`] computes a number, and so can stand in an ordinary built-in rule. Any other primitive has no
//! rule: the engine asks what it [waits for](Primitive::obstacle), and then [runs](Primitive::run) it on a
//! [`Heap`]. Either is one interaction, besides those of the `Dup`s and `Eraser`s that it starts.

pub mod array;
mod bits;
mod call;
mod format;
mod heap;
mod io;
pub mod key;
mod math;
pub mod text;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub use call::{Call, Wait, first_open};
pub use heap::{Heap, Held, Look, OwnedPort};
pub use io::{Muted, Outside, Stream, print_text};

use crate::{ArithmeticKind, Mark, Number, Overflow, Stop};

/// The primitives of each standard module that has some. `list` and `map` have an `order` of their own and load no
/// other module, whose name a program may have given to a file.
pub static MODULES: [(&str, &[Primitive]); 8] = [
    ("math", &math::TABLE),
    ("bits", &bits::TABLE),
    ("text", &text::TABLE),
    ("array", &array::TABLE),
    ("term", &key::TABLE),
    ("list", key::TABLE.split_at(1).1),
    ("map", key::TABLE.split_at(1).1),
    ("io", &io::TABLE),
];

/// The common constructors, with their arities. A program that has a primitive has these.
pub const CONSTRUCTORS: [(&str, usize); 6] =
    [("Some", 1), ("None", 0), ("Ok", 1), ("Err", 1), ("True", 0), ("False", 0)];

/// What a primitive needs of one input before it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// A number, as a port with this mark takes it.
    Number(Mark),
    /// Nothing: the term is only moved or copied.
    Any,
    /// A term without an open wire.
    Whole,
    /// An integer that is a position in the array.
    Index,
    /// An array, whose elements may be yet to come.
    Array,
    /// The token of effects.
    World,
}

const INT: Input = Input::Number(Mark::Int);

/// A function from numbers to a number.
#[derive(Clone, Copy)]
pub struct Formula {
    /// No two have the same. A back end may know it, and then needs no call.
    pub name: &'static str,
    /// With [`Mark::Number`], it gives a float if it takes one.
    pub gives: Mark,
    /// The number of its operands: 1 or 2.
    pub operands: usize,
    /// Its operands are what the marks of its inputs accept.
    pub compute: fn(&[Number]) -> Result<Number, ArithmeticKind>,
}

/// The work of a primitive that an embedder defines.
pub type HostWork = Arc<dyn Fn(&mut Call) -> Result<(), Stop> + Send + Sync>;

/// What a primitive does.
#[derive(Clone)]
pub enum Work {
    /// Nothing: it is the token of effects.
    Token,
    /// It has one output and one or two numbers as inputs.
    Formula(Formula),
    /// It reads or moves its inputs, and gives each output.
    Terms(fn(&mut Call) -> Result<(), Stop>),
    /// The same, for a host function.
    Host(HostWork),
}

/// One agent. Its ports are its outputs and then its inputs, but the last input meets its principal port.
#[derive(Clone)]
pub struct Primitive {
    /// As in `x, a2 << get(i, a)`, or `sqrt(x)` where there is one output.
    pub call: &'static str,
    /// What it gives, in Markdown. One that only its module needs has none, and is not listed as a member.
    pub summary: &'static str,
    /// The number of its outputs.
    pub outputs: usize,
    /// Its inputs.
    pub inputs: Cow<'static, [Input]>,
    /// What it does.
    pub work: Work,
}

const fn formula(
    call: &'static str,
    summary: &'static str,
    inputs: &'static [Input],
    gives: Mark,
    compute: fn(&[Number]) -> Result<Number, ArithmeticKind>,
) -> Primitive {
    let work = Work::Formula(Formula { name: name_in(call), gives, operands: inputs.len(), compute });
    Primitive { call, summary, outputs: 1, inputs: Cow::Borrowed(inputs), work }
}

const fn on_terms(
    call: &'static str,
    summary: &'static str,
    outputs: usize,
    inputs: &'static [Input],
    work: fn(&mut Call) -> Result<(), Stop>,
) -> Primitive {
    Primitive { call, summary, outputs, inputs: Cow::Borrowed(inputs), work: Work::Terms(work) }
}

/// The word before the bracket.
const fn name_in(call: &str) -> &str {
    let (bytes, mut start, mut end) = (call.as_bytes(), 0, 0);
    while end < bytes.len() && bytes[end] != b'(' {
        end += 1;
        if bytes[end - 1] == b' ' {
            start = end;
        }
    }
    call.split_at(end).0.split_at(start).1
}

/// The primitives of a standard module.
pub fn of_module(name: &str) -> &'static [Primitive] {
    MODULES.iter().find(|module| module.0 == name).map_or(&[], |module| module.1)
}

impl Primitive {
    /// Its name in its module; empty for a host function.
    pub fn name(&self) -> &'static str {
        name_in(self.call)
    }

    /// The number of its auxiliary ports.
    pub fn arity(&self) -> usize {
        (self.outputs + self.inputs.len()).saturating_sub(1)
    }

    /// Whether the engines run it by [`Primitive::run`], and not by a rule.
    pub fn works_on_terms(&self) -> bool {
        matches!(self.work, Work::Terms(_) | Work::Host(_))
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.call)
    }
}

impl Formula {
    /// Those of all modules.
    pub fn all() -> impl Iterator<Item = Formula> {
        let work = MODULES.iter().flat_map(|module| module.1).map(|primitive| &primitive.work);
        work.filter_map(|work| if let Work::Formula(formula) = work { Some(*formula) } else { None })
    }

    /// The one of this name, which must exist.
    pub fn named(name: &str) -> Formula {
        Formula::all().find(|formula| formula.name == name).expect("the table has it")
    }

    /// Computes it. Only `abs` gives an integer that has too many bits, and those that it keeps are its operand's.
    pub fn apply(self, operands: &[Number], overflow: Overflow) -> Result<Number, ArithmeticKind> {
        match (self.compute)(operands) {
            Err(_) if overflow == Overflow::Wrap && self.name == "abs" => Ok(operands[0]),
            result => result,
        }
    }

    /// Its position among [all](Formula::all).
    pub fn number(self) -> usize {
        Formula::all().position(|other| other == self).expect("each is in the table")
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        self.name == other.name
    }
}

impl Eq for Formula {}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
