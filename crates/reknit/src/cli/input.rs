//! The program that a command is given.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use reknit_core::{MAX_INT, MIN_INT, Number, RuleBook};
use reknit_front::{Front, MAX_SOURCE_BYTES, Program};

use super::{Failure, output};

/// `FILE` and `-d`, for `#[command(flatten)]`.
#[derive(Args, Debug)]
pub struct Input {
    /// The program; `-` reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub constants: Constants,
    /// What was typed at the prompt.
    #[arg(skip)]
    typed: Option<Box<Program>>,
}

#[derive(Args, Debug, Default)]
pub struct Constants {
    /// Set a constant; it wins over a `const` in the file
    #[arg(short = 'd', value_name = "NAME=N", value_parser = constant)]
    definitions: Vec<(String, Number)>,
}

fn constant(text: &str) -> Result<(String, Number), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=N, as in `-d SIZE=100`")?;
    let is_float = value.contains(['.', 'e', 'E']);
    match (value.parse(), value.parse::<f64>()) {
        (Ok(number @ MIN_INT..=MAX_INT), _) => Ok((name.to_owned(), Number::Int(number))),
        (_, Ok(number)) if is_float && number.is_finite() => Ok((name.to_owned(), number.into())),
        _ => Err(format!("`{value}` is not an integer of at most 63 bits, nor a float")),
    }
}

impl Constants {
    /// A front end that knows them.
    pub fn front(&self) -> Result<Front, Failure> {
        let mut front = Front::default();
        front.review_by(reknit_types::review);
        for (name, value) in &self.definitions {
            front.set_constant(name, *value).map_err(Failure::Usage)?;
        }
        Ok(front)
    }
}

impl Input {
    pub fn new(file: PathBuf, constants: Constants) -> Input {
        Input { file, constants, typed: None }
    }

    /// Stands for this program, whatever `file` is.
    pub fn supply(&mut self, program: Program) {
        self.typed = Some(Box::new(program));
    }

    /// Whether it can be read again with other constants.
    pub fn is_file(&self) -> bool {
        !self.is_stdin() && self.typed.is_none()
    }

    pub fn is_stdin(&self) -> bool {
        self.file == Path::new("-")
    }

    /// Reads and checks the program, and shows its errors and warnings.
    pub fn load(&self) -> Result<Program, Failure> {
        self.load_with(self.constants.front()?)
    }

    /// The same, with a front end that has been set up.
    pub fn load_with(&self, front: Front) -> Result<Program, Failure> {
        self.read(front, true)
    }

    /// The same for a program whose warnings have been shown.
    pub fn load_again(&self, front: Front) -> Result<Program, Failure> {
        self.read(front, false)
    }

    fn read(&self, mut front: Front, warns: bool) -> Result<Program, Failure> {
        if let Some(program) = &self.typed {
            return Ok(Program::clone(program));
        }
        let mut book = RuleBook::default();
        let checked = if self.is_stdin() {
            let mut bytes = Vec::new();
            // One byte more than the front end takes, so that it refuses an endless stream.
            io::stdin()
                .take(MAX_SOURCE_BYTES as u64 + 1)
                .read_to_end(&mut bytes)
                .map(|_| front.load_bytes("<stdin>", &bytes, &mut book.symbols))
        } else {
            front.load_file(&self.file, &mut book.symbols)
        };
        let checked = checked
            .map_err(|error| Failure::Usage(format!("cannot read {}: {error}", self.file.display())))?;
        if warns || checked.has_errors() {
            output::report(front.sources(), &checked.diagnostics);
        }
        if checked.has_errors() {
            return Err(Failure::Reported);
        }
        Ok(Program::of(front, book, checked))
    }
}
