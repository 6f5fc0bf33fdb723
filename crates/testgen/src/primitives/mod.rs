//! Programs on floats, bits, arrays, dicts and texts. None can fail.

mod arrays;
mod dicts;
mod floats;
mod loops;
mod tables;
mod texts;

use crate::Dice;

pub const SUBJECTS: [fn(&mut Dice) -> String; 7] = [
    loops::program,
    arrays::program,
    texts::program,
    floats::program,
    arrays::program,
    tables::program,
    dicts::program,
];
