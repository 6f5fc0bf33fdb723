//! Small programs near the edge of what can be proved: most rules neither grow nor shrink by much.

use reknit_core::Rng;

const CONSTRUCTORS: [(&str, usize); 4] = [("Z", 0), ("S", 1), ("T", 1), ("P", 2)];

struct Body<'a> {
    rng: &'a mut Rng,
    /// Each is to be used once.
    values: Vec<String>,
    equations: Vec<String>,
    names: usize,
}

/// Functions `f0`, `f1`, and so on, each with one output and a rule for every constructor.
pub fn program(seed: u64) -> String {
    let rng = &mut Rng::new(seed);
    let inputs: Vec<usize> = (0..1 + rng.below(4)).map(|_| usize::from(rng.below(3) == 0)).collect();
    let mut text = String::new();
    for (function, &extra) in inputs.iter().enumerate() {
        for (name, arity) in CONSTRUCTORS {
            let names =
                |prefix: &str, count| (0..count).map(|port| format!("{prefix}{port}")).collect::<Vec<_>>();
            let (own, fields) = (names("a", extra), names("x", arity));
            let head = [vec!["r".to_owned()], own.clone()].concat().join(", ");
            let body = Body { rng, values: [own, fields.clone()].concat(), equations: Vec::new(), names: 0 };
            let body = body.finish(function, &inputs);
            text += &format!("f{function}({head}) >< {name}({}) => {body};\n", fields.join(", "));
        }
    }
    text
}

/// A term of about `size` nodes.
pub fn tree(rng: &mut Rng, size: usize) -> String {
    match (size, rng.below(5)) {
        (0, _) => "Z".to_owned(),
        (_, 0) => {
            let left = rng.below(size as i64) as usize;
            format!("P({}, {})", tree(rng, left), tree(rng, size - 1 - left))
        }
        (_, roll) => format!("{}({})", if roll == 1 { "T" } else { "S" }, tree(rng, size - 1)),
    }
}

impl Body<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.below(bound as i64) as usize
    }

    fn take(&mut self) -> String {
        let index = self.below(self.values.len());
        if self.values.is_empty() { "Z".to_owned() } else { self.values.swap_remove(index) }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        self.values.push(format!("w{}", self.names));
        format!("w{}", self.names)
    }

    fn construct(&mut self) -> String {
        let (name, arity) = CONSTRUCTORS[[0, 1, 1, 2, 2, 3][self.below(6)]];
        format!("{name}({})", (0..arity).map(|_| self.take()).collect::<Vec<_>>().join(", "))
    }

    fn call(&mut self, function: usize, extra: usize, argument: String) {
        let others: String = (0..extra).map(|_| format!(", {}", self.take())).collect();
        let result = self.name();
        self.equations.push(format!("f{function}({result}{others}) ~ {argument}"));
    }

    fn finish(mut self, own: usize, inputs: &[usize]) -> String {
        for _ in 0..self.below(3) {
            let later = own + self.below(inputs.len() - own);
            match self.below(12) {
                0..3 => {
                    let term = self.construct();
                    self.values.push(term);
                }
                3..9 => {
                    let (function, argument) =
                        (if self.below(4) == 0 { self.below(inputs.len()) } else { own }, self.take());
                    self.call(function, inputs[function], argument);
                }
                9..11 => {
                    let argument = self.construct();
                    self.call(later, inputs[later], argument);
                }
                _ => {
                    let (argument, first, second) = (self.take(), self.name(), self.name());
                    self.equations.push(format!("Dup({first}, {second}) ~ {argument}"));
                }
            }
        }
        let mut result = self.take();
        while let Some(value) = self.values.pop() {
            match self.below(2) {
                0 => self.equations.push(format!("Eraser ~ {value}")),
                _ => result = format!("P({value}, {result})"),
            }
        }
        self.equations.push(format!("r ~ {result}"));
        self.equations.join(", ")
    }
}
